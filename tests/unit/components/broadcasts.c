/* Tests broadcasts: the order of receivers, timeouts, results, aborts and the two queues. */
#include "rig.h"

static struct test_app *sender, *a, *b, *c;

/* The receivers connect in the order c, a, b, but their priorities give the order a, b, c. */
static void begin(void)
{
	sender = add_app("sender");
	c = add_app("c");
	a = add_app("a");
	b = add_app("b");
	add_registration(a, REGISTRATION_RECEIVER, "save", 10);
	add_registration(b, REGISTRATION_RECEIVER, "save", 0);
	add_registration(c, REGISTRATION_RECEIVER, "save", -10);
}

static void send_ordered(uint32_t flags)
{
	send_request(sender, REQUEST_BROADCAST, "save", CALL_ORDERED | flags, NULL, 0);
}

TEST(a_parallel_broadcast_has_no_deadline)
{
	begin();
	send_request(sender, REQUEST_BROADCAST, "save", CALL_FOREGROUND, NULL, 0);
	send_request(sender, REQUEST_BROADCAST, "other", 0, NULL, 0);
	SAW(sender, "c:ok a:ok b:ok reply:ok reply:ok");
	SAW(b, "broadcast");
	advance(1000000);
	ck_assert_ptr_null(components_most_overdue(&b->app));
}

TEST_LOOP(only_the_stuck_receiver_has_an_anr_after_10_s_or_60_s_in_the_background, 2)
{
	begin();
	send_ordered(_i ? CALL_FOREGROUND : 0);
	advance(3000);
	SAW(b, "");
	finish_oldest(a, NULL);
	advance(1);
	overdue_after(b, _i ? 9999 : 59999, WORK_BROADCAST);
	SAW(c, "broadcast");
	finish_oldest(c, NULL);
	SAW(sender, "a:ok b:late c:ok reply:ok");
	ck_assert_uint_eq(overdue(a) + overdue(c), 0);

	finish_oldest(b, NULL);
	ck_assert_uint_eq(overdue(b), 0);
	SAW(sender, "");
}

TEST(a_receiver_that_finishes_just_in_time_is_not_late)
{
	begin();
	send_ordered(CALL_FOREGROUND);
	advance(9999);
	SAW(b, "");
	finish_oldest(a, NULL);
	SAW(sender, "a:ok");
}

TEST(when_a_receiver_dies_the_next_runs_at_once)
{
	begin();
	send_ordered(0);
	finish_oldest(a, NULL);
	remove_app(b);
	SAW(c, "broadcast");
	SAW(sender, "a:ok b:died");
}

TEST(a_suspended_receiver_times_out_without_an_anr)
{
	begin();
	app_clock_pause(&a->clock, now);
	send_ordered(CALL_FOREGROUND);
	advance(10000);
	SAW(sender, "a:late");
	ck_assert_uint_eq(overdue(a), 0);
}

TEST(a_result_is_handed_on_and_an_abort_skips_the_rest)
{
	begin();
	send_ordered(0);
	finish_oldest(a, &(struct call_body){ .flags = CALL_RESULT, .value = 7, .text = "seven" });
	ck_assert_int_eq(b->last.value, 7);
	finish_oldest(b, &(struct call_body){ .flags = CALL_ABORTED });
	SAW(c, "");
	SAW(sender, "a:ok b:ok c:skipped reply:ok");
	ck_assert_str_eq(sender->last.text, "seven");
	ck_assert_uint_eq(sender->last.flags, CALL_ABORTED);
}

TEST(a_late_receiver_cannot_abort)
{
	begin();
	send_ordered(CALL_FOREGROUND);
	advance(10000);
	finish_oldest(a, &(struct call_body){ .flags = CALL_ABORTED });
	finish_oldest(b, NULL);
	SAW(c, "broadcast");
}

TEST(the_two_queues_are_independent_and_each_runs_one_broadcast_at_a_time)
{
	begin();
	send_ordered(0);
	send_ordered(0);
	SAW(a, "broadcast");
	send_ordered(CALL_FOREGROUND);
	SAW(a, "broadcast");
}

TEST(a_broadcast_goes_on_without_its_sender)
{
	begin();
	send_ordered(0);
	remove_app(sender);
	finish_oldest(a, NULL);
	SAW(b, "broadcast");
	SAW(sender, "");
}

TEST(declared_receivers_are_served_in_order_even_in_a_parallel_broadcast)
{
	const struct call_target declared[] = { { .app = "b", .priority = 1 },
						{ .app = "absent", .priority = 2 },
						{ .app = "d", .priority = 3 } };
	struct test_app *d = add_app("d");

	begin();
	send_request(sender, REQUEST_BROADCAST, "save", 0, declared, 3);
	SAW(sender, "c:ok a:ok");
	SAW(b, "");
	overdue_after(d, 60000, WORK_BROADCAST);
	finish_oldest(b, NULL);
	SAW(sender, "d:late absent:absent b:ok reply:ok");

	send_request(sender, REQUEST_BROADCAST, "save", CALL_REGISTERED_ONLY, declared, 3);
	SAW(sender, "c:ok a:ok b:ok reply:ok");
}

TEST(a_broadcast_takes_at_most_twice_the_timeout_for_each_receiver)
{
	const struct call_target declared[] = {
		{ .app = "a", .launchable = true, .wait_timeout = 10 * SEC },
		{ .app = "b", .launchable = true, .wait_timeout = 10 * SEC },
		{ .app = "c", .launchable = true, .wait_timeout = 10 * SEC }
	};

	sender = add_app("sender");
	send_request(sender, REQUEST_BROADCAST, "save", CALL_FOREGROUND, declared, 3);
	for (size_t i = 0; i < 2; i++) {
		advance(9999);

		struct test_app *late = add_app(declared[i].app);
		SAW(late, "broadcast");
		advance(10000);
	}
	advance(9999);
	SAW(sender, "a:late b:late");
	advance(1);
	SAW(sender, "c:absent reply:ok");
	ck_assert_str_eq(launched, "a b c");
}

TEST(a_full_queue_refuses_a_broadcast)
{
	begin();
	for (int i = 0; i < COMPONENTS_MAX_QUEUED; i++)
		send_request(i % 2 ? b : c, REQUEST_BROADCAST, "save", CALL_ORDERED, NULL, 0);
	send_ordered(0);
	SAW(sender, "reply:full");
	ck_assert_str_eq(sender->last.text, "64 broadcasts are in the background queue already");
	send_ordered(CALL_FOREGROUND);
	SAW(sender, "");
}
