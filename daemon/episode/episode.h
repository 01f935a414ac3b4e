/*
 * An episode follows the hangs of one app, from the moment the app lags until it recovers or is
 * gone. It decides when to sample the app, declare the ANR, ask the user and kill the app.
 * episode.c has the table of states and flags.
 *
 * The code in daemon/episode/ makes no system call, reads no clock and does not log. The caller
 * passes the facts and the time to episode_update(), which returns the next deadline.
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
	EPISODE_KILL_WANTED,    /* the signal will be sent when no report is being written */
	EPISODE_KILL_SIGNALLED, /* `kill-signal` was sent */
	EPISODE_KILL_FORCED,    /* SIGKILL was sent */
};

/* The app's settings of the same names; docs/configuration.md describes them. */
struct episode_policy {
	uint64_t timeout;
	enum action action, background_action;
	uint64_t kill_after, starved_kill_after, kill_grace;
	uint64_t max_busy;
};

/* The automatic kills of one app, kept across its restarts. A zeroed struct means none. */
struct episode_kills {
	uint32_t streak; /* how many in a row: see STREAK_GAP in action.c */
	uint64_t last;   /* when the last kill was decided */
};

/* What the caller knows about the app when it calls episode_update(). */
struct episode_facts {
	enum lateness lateness; /* of the app's most overdue wait */
	uint64_t since;         /* when that wait began */
	bool fatal;             /* this ANR must kill the app, whatever `action` says */
	bool visible;           /* if false, background_action replaces ACTION_ASK */
	bool can_ask;           /* a dialog is connected and may ask the user about this app */
};

struct episode;

/* Of the episode's functions, a hook may call only episode_report_done() and _kill_failed(). */
struct episode_hooks {
	/* Whether the process is stopped, frozen or traced at this moment. */
	bool (*is_suspended)(struct episode *episode);
	/* The app's clock was paused or resumed, so the caller must compute the facts again. */
	void (*clock_changed)(struct episode *episode);
	void (*begin_sampling)(struct episode *episode);
	/*
	 * episode->state has been set. If it is EPISODE_NOT_RESPONDING, an ANR is declared: the
	 * hook starts the report, and the server calls episode_report_done() when the report is
	 * done. For a fatal ANR during another ANR, begin_sampling() and then this hook are called
	 * again, with the same state.
	 */
	void (*state_changed)(struct episode *episode);
	/* The hang has ended. episode->state and episode->hang are reset only after this call. */
	void (*ended)(struct episode *episode, enum outcome outcome, uint64_t duration);
	/* Sends SIGKILL if force is true, and the app's `kill-signal` otherwise. */
	void (*kill)(struct episode *episode, bool force);
};

/*
 * The caller owns this struct, sets the members hooks, policy and kills, and zeroes the rest. It
 * may read all members.
 */
struct episode {
	const struct episode_hooks *hooks;
	struct episode_policy policy;
	struct episode_kills *kills;

	struct app_clock clock;
	uint64_t resumed_at; /* when the clock was last resumed */
	uint64_t busy_until; /* from episode_set_busy() */
	bool suspended;

	enum episode_state state;
	enum episode_kill kill;
	uint64_t kill_step_at; /* when EPISODE_KILL_SIGNALLED or EPISODE_KILL_FORCED ends */

	/* The current hang. It is zeroed when the hang ends. episode.c explains the flags. */
	struct {
		bool open, sampled;
		enum lateness lateness;
		uint64_t since; /* when the wait that opened this hang began */
		/*
		 * Where the sampled period starts: `since`, or resumed_at if the clock was resumed
		 * between `since` and the start of sampling.
		 */
		uint64_t counts_from;
		/* When is_suspended() was last called. It starts as `since`. */
		uint64_t checked_at;

		/*
		 * The rest is used from the ANR on. declared_at, postponed_until and kill_at are on
		 * the app's clock.
		 */
		uint64_t report_due; /* when to stop waiting for the report; 0 once it is done */
		uint64_t declared_at;
		uint64_t postponed_until; /* from episode_wait(): no question or kill before this */
		bool fatal;
		bool starved;
		bool asking;
		bool survived;
		bool no_signal;
		bool in_streak;
		uint64_t kill_at; /* 0 if no kill is planned */
	} hang;
};

/*
 * Advances the state machine, and returns the next deadline or NEVER. Call it at that deadline,
 * when the facts may have changed, and after any of the next five functions.
 */
uint64_t episode_update(struct episode *episode, const struct episode_facts *facts, uint64_t now);

/*
 * The app declares itself busy until this time, but for at most max_busy. Its clock is paused
 * meanwhile. A time in the past ends the busy period.
 */
void episode_set_busy(struct episode *episode, uint64_t until, uint64_t now);
/*
 * The report is done or has failed, so the action can be taken. `starved` is true if the report's
 * cause is cpu-starved or memory-pressure.
 */
void episode_report_done(struct episode *episode, bool starved);

/*
 * The answer "Wait": postpones the question or the planned kill. Returns false if there is no ANR,
 * or if the kill has begun.
 */
bool episode_wait(struct episode *episode, uint64_t now);
/* The answer "Close": kills the app, whether or not it hangs. */
void episode_close(struct episode *episode);
/* `kill-signal` could not be sent. The kill ends, and does not count as one. */
void episode_kill_failed(struct episode *episode);

static inline bool episode_has_killed(const struct episode *episode)
{
	return episode->kill >= EPISODE_KILL_SIGNALLED || episode->hang.survived;
}

/*
 * Ends the current hang because the app is gone. process_gone is false if only its connection has
 * closed and the process still runs.
 */
void episode_finish(struct episode *episode, bool process_gone, uint64_t now);
