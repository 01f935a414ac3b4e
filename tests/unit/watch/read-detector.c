/* Tests which programs count as reading their input, and which of their devices count. */
#include "rig.h"

static struct rig rig;

static void use(size_t device)
{
	rig_input(&rig, device);
	rig_read(&rig, device);
	rig_run(&rig, 100);
}

TEST(without_input_there_is_no_poll)
{
	rig_init(&rig, 1);
	use(0);
	rig_run(&rig, 60000);
	ck_assert_uint_eq(rig.polls, 1);
}

TEST(a_flood_of_input_causes_one_poll_per_step)
{
	rig_init(&rig, 1);
	rig.input_every[0] = rig.read_every[0] = 1;
	rig_run(&rig, 10000);
	ck_assert_uint_eq(rig.polls, 10 * SEC / DETECTOR_STEP);
}

static const unsigned inputs[] = { 1, 8, 33, 100, 170, 250, 1000 };
static const unsigned noises[] = { 0, 1, 16, 130, 900 };

/* Sets up one combination of input rate, reads of other files, and another reader. */
static void init_mix(size_t index)
{
	rig_init(&rig, 1);
	rig.shared = index % 2;
	rig.input_every[0] = inputs[index / 2 % ARRAY_LENGTH(inputs)];
	rig.noise_every = noises[index / 2 / ARRAY_LENGTH(inputs)];
}

#define MIXES (2 * ARRAY_LENGTH(inputs) * ARRAY_LENGTH(noises))

TEST(a_program_that_keeps_reading_is_never_overdue)
{
	static const unsigned reads[] = { 1, 17, 103, 311, 1009 };

	for (size_t i = 0; i < MIXES * 2 * ARRAY_LENGTH(reads); i++) {
		init_mix(i % MIXES);
		rig.one_at_a_time = i / MIXES % 2;
		rig.read_every[0] = reads[i / MIXES / 2];
		rig_run(&rig, 20000);
		ck_assert_msg(rig.worst < LATENESS_STALLED,
			      "input %u, read %u, noise %u, shared %d, one at a time %d",
			      rig.input_every[0], rig.read_every[0], rig.noise_every, rig.shared,
			      rig.one_at_a_time);
	}
}

TEST(reads_of_other_files_and_by_other_processes_do_not_hide_a_hang)
{
	for (size_t i = 0; i < MIXES; i++) {
		init_mix(i);
		/* The two together do hide a hang, until the input pauses for 100 ms. */
		if (rig.shared && rig.noise_every && rig.input_every[0] <= 100) {
			rig_run(&rig, 1000);
			rig.input_every[0] = 500;
		}
		ck_assert_msg(rig_run(&rig, 10000) == LATENESS_ANR, "input %u, noise %u, shared %d",
			      rig.input_every[0], rig.noise_every, rig.shared);
	}
}

TEST(reads_by_other_threads_do_not_hide_a_hang_even_in_a_flood)
{
	for (size_t i = 0; i < MIXES; i++) {
		init_mix(i);
		rig.noise_off_main = true;

		const unsigned period = rig.input_every[0];
		rig.input_every[0] = 0;
		use(0);
		rig.input_every[0] = period;
		ck_assert_int_eq(rig_run(&rig, 7100), LATENESS_ANR);
	}
}

TEST(a_slow_reader_need_not_be_the_main_thread)
{
	rig_init(&rig, 1);
	rig.reads_off_main = true;
	use(0);
	rig.one_at_a_time = true;
	rig.input_every[0] = 100;
	rig.read_every[0] = 300;
	rig_run(&rig, 20000);
	ck_assert_int_eq(rig.worst, LATENESS_NONE);
}

TEST(a_device_that_is_never_read_does_not_count_if_another_is_read)
{
	rig_init(&rig, 2);
	use(0);
	rig.input_every[1] = 1000;
	rig_run(&rig, 20000);
	ck_assert_int_eq(rig.worst, LATENESS_NONE);
	ck_assert_uint_eq(rig.poll_at, NEVER);

	rig.input_every[0] = 1000;
	ck_assert_int_eq(rig_run(&rig, 7000), LATENESS_ANR);
	ck_assert_uint_eq(rig.detector.head, 0);
}

TEST(a_device_that_is_never_read_does_not_count_after_the_other_is_unplugged)
{
	rig_init(&rig, 2);
	use(1);
	rig.detector.count = 1;
	rig.input_every[0] = 1000;
	rig_run(&rig, 20000);
	ck_assert_int_eq(rig.worst, LATENESS_NONE);
}

TEST(a_device_that_the_configuration_names_counts_from_the_start)
{
	rig_init(&rig, 2);
	rig.detector.all_count = rig.listening = true;
	use(0);
	rig.input_every[1] = 1000;
	ck_assert_int_eq(rig_run(&rig, 7000), LATENESS_ANR);
}

TEST(before_its_first_read_a_program_that_waits_in_poll_is_not_late)
{
	rig_init(&rig, 2);
	rig.listening = true;
	rig.input_every[1] = 1000;
	rig_run(&rig, 20000);
	ck_assert_int_eq(rig.worst, LATENESS_NONE);
	ck_assert_uint_eq(rig.poll_at, NEVER);
}

TEST_LOOP(a_program_that_hangs_before_its_first_read_is_caught, 2)
{
	rig_init(&rig, _i + 1);
	/* With only one device, waiting in poll() is no reason to ignore that device. */
	rig.listening = _i == 0;
	rig.input_every[0] = 1000;
	ck_assert_int_eq(rig_run(&rig, 7000), LATENESS_ANR);
}

TEST(an_ignored_device_counts_again_once_it_is_read)
{
	rig_init(&rig, 2);
	use(0);
	use(1);
	rig.input_every[0] = 1000;
	rig_run(&rig, 4000);
	use(1);
	rig_run(&rig, 20000);
	ck_assert_int_lt(rig.worst, LATENESS_STALLED);

	rig_run(&rig, 100);
	use(0);
	ck_assert_int_eq(rig_run(&rig, 8000), LATENESS_ANR);
}

TEST(a_hang_in_the_handler_of_one_device_is_seen_on_the_other)
{
	rig_init(&rig, 2);
	use(0);
	use(1);
	rig.input_every[0] = 1000;
	rig_run(&rig, 1000);
	use(1);
	ck_assert_int_eq(rig_run(&rig, 7000), LATENESS_ANR);
}

TEST(a_read_that_shows_before_the_emptied_queue_is_still_the_main_threads)
{
	rig_init(&rig, 1);
	rig_input(&rig, 0);
	rig.has_read = rig.main_has_read = true;
	rig_run(&rig, 1);
	rig_read(&rig, 0);
	rig.has_read = rig.main_has_read = false;
	rig_run(&rig, 1000);
	rig_input(&rig, 0);
	rig_run(&rig, 100);
	ck_assert(rig.detector.queues[0].used && !rig.detector.off_main);
}

TEST(unread_events_are_counted_from_zero_after_a_read)
{
	rig_init(&rig, 1);
	rig_input(&rig, 0);
	rig_run(&rig, 1);
	rig_read(&rig, 0);
	rig_input(&rig, 0);
	rig_run(&rig, 1000);
	ck_assert_uint_eq(rig.detector.poll.waiting, 1);
}
