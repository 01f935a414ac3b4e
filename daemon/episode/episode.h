/*
 * The life of one app's hangs: behind, stalled, ANR, action, end. It makes no system call and
 * reads no clock: the facts and the time come in, and episode_update() returns the next deadline.
 */
#pragma once

#include "action.h"
#include "app-clock.h"
#include "lateness.h"
#include "outcome.h"

enum episode_state {
	EPISODE_RESPONSIVE,
	EPISODE_STALLED,
	EPISODE_NOT_RESPONDING,
};

enum episode_kill {
	EPISODE_KILL_NONE,
	EPISODE_KILL_WANTED, /* as soon as the evidence is in */
	EPISODE_KILL_SIGNALLED,
	EPISODE_KILL_FORCED,
};

struct episode_policy {
	uint64_t timeout;
	enum action action, background_action;
	uint64_t kill_after, starved_kill_after, kill_grace;
	uint64_t max_busy;
};

/* The kills of one app, across its restarts. Zeroed is none. */
struct episode_kills {
	uint32_t streak;
	uint64_t last;
};

struct episode_facts {
	enum lateness lateness; /* of the app's latest wait */
	uint64_t since;         /* when that wait began */
	bool fatal;             /* it is to be killed for that ANR, whatever the action */
	bool visible;
	bool can_ask; /* a dialog runs */
};

struct episode;

/* None of them may call back into the episode, but for episode_evidence_is_in(). */
struct episode_hooks {
	bool (*is_suspended)(struct episode *episode);
	/* The app's clock was held or released, so the facts must be worked out again. */
	void (*clock_changed)(struct episode *episode);
	void (*begin_sampling)(struct episode *episode);
	/*
	 * Entering EPISODE_NOT_RESPONDING is the ANR; episode_evidence_is_in() must follow. A fatal
	 * ANR during another enters it again, after another begin_sampling().
	 */
	void (*state_changed)(struct episode *episode);
	/* The episode still describes the hang that has ended. */
	void (*ended)(struct episode *episode, enum outcome outcome, uint64_t duration);
	void (*kill)(struct episode *episode, bool force);
};

/* The caller owns it, fills in the first three members and zeroes the rest, which it may read. */
struct episode {
	const struct episode_hooks *hooks;
	struct episode_policy policy;
	struct episode_kills *kills;

	struct app_clock clock;
	uint64_t resumed_at;
	uint64_t busy_until;
	bool suspended;

	enum episode_state state;
	enum episode_kill kill;
	uint64_t kill_step_at;

	struct {
		bool open, sampled;
		enum lateness lateness;
		uint64_t since;       /* when the app fell behind */
		uint64_t counts_from; /* the same, or the end of what was excused before sampling */
		uint64_t checked_at;

		/* From the ANR on. Times that can be put off are on the app's clock. */
		uint64_t report_due; /* 0 once it is in */
		uint64_t declared_at, postponed_until;
		bool fatal; /* the ANR was declared as such */
		bool starved;
		bool asking;
		bool survived;    /* it was killed, and is still there */
		uint64_t kill_at; /* 0 if no kill is planned */
	} hang;
};

/* Call it when the facts may have changed, after each call below, and at its result. */
uint64_t episode_update(struct episode *episode, const struct episode_facts *facts, uint64_t now);

/* The app will not answer until then; a time in the past ends that. */
void episode_set_busy(struct episode *episode, uint64_t until, uint64_t now);
void episode_evidence_is_in(struct episode *episode, bool starved);

/* Puts the question or the kill off. False if there is no ANR, or the kill has begun. */
bool episode_wait(struct episode *episode, uint64_t now);
/* Kills the app, in any state. */
void episode_close(struct episode *episode);

static inline bool episode_has_killed(const struct episode *episode)
{
	return episode->kill >= EPISODE_KILL_SIGNALLED || episode->hang.survived;
}

/* The app is gone; with process_gone false, only its connection is. */
void episode_finish(struct episode *episode, bool process_gone, uint64_t now);
