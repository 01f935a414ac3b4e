/* Simulates the input, the program's reads and the watcher's polls, in steps of 1 ms. */
#include "rig.h"

void rig_init(struct rig *rig, size_t devices)
{
	*rig = (struct rig){
		.now = 1000 * SEC,
		.poll_at = NEVER,
		.detector = { .timeout = 5 * SEC, .count = devices },
		.unread = { .clock = &rig->clock, .timeout = 5 * SEC },
	};
}

void rig_input(struct rig *rig, size_t device)
{
	struct queue_state *state = &rig->detector.queues[device].state;

	rig->length[device]++;
	state->arrived = rig->woken = true;
	state->accessed |= rig->shared;
}

void rig_read(struct rig *rig, size_t device)
{
	if (rig->length[device] == 0)
		return;
	rig->length[device] = rig->one_at_a_time ? rig->length[device] - 1 : 0;
	rig->detector.queues[device].state.accessed = rig->has_read = rig->woken = true;
	rig->main_has_read |= !rig->reads_off_main;
}

static void poll_queues(struct rig *rig)
{
	const struct read_counters counters = { rig->has_read, rig->main_has_read, rig->listening };

	for (size_t i = 0; i < rig->detector.count; i++)
		rig->detector.queues[i].state.unread = rig->length[i] > 0;
	rig->poll_at = read_detector_update(&rig->detector, &counters, rig->now);
	unread_take_poll_result(&rig->unread, &rig->detector.poll, rig->now);

	for (size_t i = 0; i < rig->detector.count; i++)
		rig->detector.queues[i].state = (struct queue_state){ 0 };
	rig->has_read = rig->main_has_read = rig->woken = false;
	rig->polls++;
}

static bool is_time(const struct rig *rig, unsigned period)
{
	return period > 0 && rig->now / MSEC % period == 0;
}

enum lateness rig_run(struct rig *rig, unsigned msec)
{
	for (; msec > 0; msec--, rig->now += MSEC) {
		/*
		 * Read before new input arrives, so that a poll finds as much unread input as
		 * possible.
		 */
		for (size_t i = 0; i < rig->detector.count; i++) {
			if (is_time(rig, rig->read_every[i]))
				rig_read(rig, i);
			if (is_time(rig, rig->input_every[i]))
				rig_input(rig, i);
		}
		rig->has_read |= is_time(rig, rig->noise_every);
		rig->main_has_read |= is_time(rig, rig->noise_every) && !rig->noise_off_main;
		if (rig->now >= rig->poll_at ||
		    (rig->woken &&
		     rig->now >= rig->detector.poll.at + read_detector_get_step(&rig->detector)))
			poll_queues(rig);
		rig->worst = MAX(rig->worst, unread_get_lateness(&rig->unread, rig->now));
	}
	return unread_get_lateness(&rig->unread, rig->now);
}
