/* Tests providers: the timeout for publishing one, and requests that wait for one. */
#include "rig.h"

static struct test_app *requester, *store;
static struct call_target target = { .app = "store", .wait_timeout = 20 * SEC };

static void start_store(void)
{
	store = add_app("store");
	ck_assert_int_eq(components_expect_provider(&store->app, "prices", now), 0);
	run();
}

static void request(void)
{
	requester = add_app("asker");
	send_request(requester, REQUEST_PROVIDER, "prices", 0, &target, 1);
}

TEST(a_provider_has_10_s_to_publish)
{
	start_store();
	add_registration(store, REGISTRATION_PROVIDER, "other", 0);
	overdue_after(store, 10000, WORK_PUBLISH);
}

TEST(publishing_just_in_time_serves_a_waiting_request)
{
	start_store();
	request();
	advance(9999);
	SAW(requester, "");
	add_registration(store, REGISTRATION_PROVIDER, "prices", 0);
	SAW(requester, "reply:ok+socket");
	SAW(store, "provider-request");
	overdue_after(store, 20000, WORK_PROVIDE);
}

TEST(a_request_waits_20_s_at_most)
{
	request();
	advance(19999);
	SAW(requester, "");
	advance(1);
	SAW(requester, "reply:late");
	ck_assert_str_eq(launched, "");
}

TEST(time_in_which_the_daemon_did_not_run_does_not_count_for_a_request)
{
	request();
	now += 30 * SEC;
	app_clock_skip(&components.clock, 30 * SEC);
	components_reschedule(&components);
	run();
	advance(19999);
	SAW(requester, "");
}

TEST(a_request_fails_at_once_if_the_app_dies_before_it_publishes)
{
	target.launchable = true;
	request();
	ck_assert_str_eq(launched, "store");
	start_store();
	remove_app(store);
	SAW(requester, "reply:died");
}

TEST(a_request_is_dropped_when_its_caller_disconnects)
{
	start_store();
	request();
	remove_app(requester);
	add_registration(store, REGISTRATION_PROVIDER, "prices", 0);
	SAW(store, "");
}
