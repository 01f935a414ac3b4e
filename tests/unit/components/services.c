/* Tests services, named deadlines and pings. */
#include "rig.h"

static struct test_app *host, *caller;
static struct call_target target = { .app = "host", .wait_timeout = 20 * SEC };
static uint32_t service;

static void begin(void)
{
	caller = add_app("caller");
	host = add_app("host");
	service = add_registration(host, REGISTRATION_SERVICE, "sync", 0);
}

static uint32_t call(enum request_type type, uint32_t flags)
{
	return send_request(caller, type, "sync", flags, &target, 1);
}

static void declare_foreground(void)
{
	const struct call_body body = { .type = REGISTRATION_SERVICE,
					.flags = CALL_FOREGROUND,
					.name = "sync" };
	struct error error;

	ck_assert_int_eq(components_register(&host->app, service, &body, now, &error), 0);
	run();
}

TEST(a_service_is_created_once_and_stopped_once)
{
	begin();
	call(REQUEST_START, 0);
	call(REQUEST_START, 0);
	call(REQUEST_STOP, 0);
	call(REQUEST_STOP, 0);
	SAW(host, "service-create service-start service-start service-stop");
	SAW(caller, "reply:ok reply:ok reply:ok reply:ok");
}

TEST_LOOP(each_step_has_20_s_or_200_in_the_background, 10)
{
	static const enum work_type steps[] = { WORK_CREATE, WORK_START, WORK_BIND, WORK_UNBIND,
						WORK_STOP };
	const uint32_t flags = _i % 2 ? CALL_BACKGROUND : 0;

	begin();
	call(REQUEST_START, flags);
	components_unbind(&components, &caller->app.caller, call(REQUEST_BIND, flags), now);
	call(REQUEST_STOP, 0);
	for (int i = 0; i < _i / 2; i++)
		finish_oldest(host, NULL);
	overdue_after(host, flags ? 200000 : 20000, steps[_i / 2]);
	finish_all(host);
	ck_assert_ptr_null(components_most_overdue(&host->app));
}

TEST(repeated_starts_do_not_postpone_the_anr)
{
	begin();
	call(REQUEST_START, 0);
	finish_oldest(host, NULL);
	advance(15000);
	call(REQUEST_START, CALL_BACKGROUND);
	overdue_after(host, 5000, WORK_START);
}

TEST(a_paused_clock_postpones_a_service_anr)
{
	begin();
	call(REQUEST_START, 0);
	app_clock_pause(&host->clock, now);
	advance(100000);
	app_clock_resume(&host->clock, now);
	components_reschedule(&components);
	run();
	overdue_after(host, 20000, WORK_CREATE);
}

TEST(a_binding_keeps_a_service_until_its_caller_goes)
{
	begin();
	call(REQUEST_BIND, 0);
	SAW(caller, "reply:ok+socket");
	call(REQUEST_START, 0);
	call(REQUEST_STOP, 0);
	SAW(host, "service-create service-bind service-start");
	remove_app(caller);
	SAW(host, "service-unbind service-stop");
}

TEST(a_started_service_is_created_again_when_its_app_returns)
{
	begin();
	add_registration(host, REGISTRATION_SERVICE, "idle", 0);
	call(REQUEST_START, 0);
	remove_app(host);

	struct test_app *other_user = add_app("host");
	other_user->app.uid = 1000;
	add_registration(other_user, REGISTRATION_SERVICE, "sync", 0);
	SAW(other_user, "");
	remove_app(other_user);

	host = add_app("host");
	add_registration(host, REGISTRATION_SERVICE, "idle", 0);
	add_registration(host, REGISTRATION_SERVICE, "sync", 0);
	SAW(host, "service-create");
	ck_assert_int_eq(host->last.value, 1);
}

TEST(a_service_stopped_while_its_app_was_gone_is_not_created_again)
{
	begin();
	call(REQUEST_START, 0);
	remove_app(host);
	call(REQUEST_STOP, 0);
	SAW(caller, "reply:ok reply:ok");
	host = add_app("host");
	add_registration(host, REGISTRATION_SERVICE, "sync", 0);
	SAW(host, "");
}

TEST(a_service_that_is_not_foreground_in_10_s_is_stopped)
{
	begin();
	call(REQUEST_START, CALL_FOREGROUND);
	call(REQUEST_BIND, 0);
	finish_all(host);
	advance(5000);
	call(REQUEST_START, CALL_FOREGROUND);
	finish_all(host);
	host->seen[0] = '\0';
	overdue_after(host, 5000, WORK_FOREGROUND);
	SAW(host, "service-unbind service-stop");
	finish_all(host);
	ck_assert_uint_eq(overdue(host), 0);
}

TEST(a_service_that_is_foreground_just_in_time_keeps_running)
{
	begin();
	call(REQUEST_START, CALL_FOREGROUND);
	finish_all(host);
	advance(9999);
	declare_foreground();
	call(REQUEST_START, CALL_FOREGROUND);
	finish_all(host);
	advance(100000);
	ck_assert_uint_eq(overdue(host), 0);
	SAW(host, "service-create service-start service-start");
}

TEST(a_missing_app_or_service_is_refused)
{
	caller = add_app("caller");
	call(REQUEST_START, 0);
	SAW(caller, "reply:absent");
	host = add_app("host");
	call(REQUEST_START, 0);
	advance(1000);
	SAW(caller, "reply:unknown");
	ck_assert_str_eq(caller->last.text, "host has no service called sync");
}

TEST(a_shared_name_needs_a_pid)
{
	begin();

	struct test_app *same_name = add_app("host");
	add_registration(same_name, REGISTRATION_SERVICE, "sync", 0);
	call(REQUEST_START, 0);
	snprintf(target.app, sizeof(target.app), "%u", same_name->app.caller.pid);
	call(REQUEST_START, 0);
	SAW(caller, "reply:ambiguous reply:ok");
	SAW(same_name, "service-create service-start");
	SAW(host, "");
}

TEST_LOOP(a_start_waits_20_s_for_the_unit, 2)
{
	caller = add_app("caller");
	target.launchable = true;
	call(REQUEST_START, 0);
	ck_assert_str_eq(launched, "host");
	advance(19999 + _i);
	host = add_app("host");
	add_registration(host, REGISTRATION_SERVICE, "sync", 0);
	SAW(caller, _i ? "reply:late" : "reply:ok");
	SAW(host, _i ? "" : "service-create service-start");
}

TEST(a_unit_that_cannot_start_fails_the_call_at_once)
{
	caller = add_app("caller");
	target.launchable = true;
	call(REQUEST_START, 0);
	components_launch_failed(&components, "host", "no such unit");
	SAW(caller, "reply:absent");
	ck_assert_str_eq(caller->last.text, "cannot start host: no such unit");
}

TEST(calls_past_the_limits_are_refused_but_a_stop_never_is)
{
	begin();
	for (int i = 1; i < COMPONENTS_MAX_WORK; i++)
		call(REQUEST_START, 0);
	ck_assert_uint_eq(caller->last.error, 0);
	call(REQUEST_START, 0);
	ck_assert_uint_eq(caller->last.error, ENOBUFS);
	call(REQUEST_STOP, 0);
	ck_assert_uint_eq(host->last.type, WORK_STOP);

	for (int i = 0; i <= COMPONENTS_MAX_BINDINGS; i++) {
		finish_all(host);
		call(REQUEST_BIND, 0);
		ck_assert_uint_eq(caller->last.error, i < COMPONENTS_MAX_BINDINGS ? 0 : EMFILE);
	}

	remove_app(host);
	target.launchable = true;
	caller->seen[0] = '\0';
	for (int i = 0; i <= COMPONENTS_MAX_CALLS; i++)
		call(REQUEST_START, 0);
	SAW(caller, "reply:full");
}

TEST(registrations_past_the_limit_are_refused)
{
	const struct call_body body = { .type = REGISTRATION_RECEIVER, .name = "more" };
	struct error error;

	host = add_app("host");
	for (int i = 0; i < CALL_MAX_REGISTRATIONS; i++)
		add_registration(host, REGISTRATION_DEADLINE, "job", 1000);
	ck_assert_int_eq(components_register(&host->app, 9999, &body, now, &error), -EMFILE);
}

TEST(a_named_deadline_is_scaled_and_ends_with_its_registration)
{
	host = add_app("host");
	host->app.policy.multiplier = 2;

	const uint32_t id = add_registration(host, REGISTRATION_DEADLINE, "save", 1500);
	overdue_after(host, 3000, WORK_DEADLINE);
	components_unregister(&host->app, id);
	ck_assert_ptr_null(components_most_overdue(&host->app));
}

TEST(only_one_ping_is_unanswered_at_a_time_and_it_is_timed)
{
	host = add_app("host");
	add_registration(host, REGISTRATION_PING, "ping", 1000);
	finish_oldest(host, NULL);
	advance(999);
	SAW(host, "ping");
	advance(1);
	overdue_after(host, 5000, WORK_PING);
	SAW(host, "ping");
}
