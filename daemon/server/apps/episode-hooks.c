/*
 * Carries out what an app's episode decides: starts sampling, declares the ANR, asks the probe for
 * the report, and sends signals. It logs each step, and handles the probe's results.
 */
#include "episode-hooks.h"

#include <inttypes.h>
#include <signal.h>
#include <string.h>

#include "app-json.h"
#include "cleanup.h"
#include "describe.h"
#include "notify.h"
#include "text.h"

/*
 * An app that always stays a little behind never ends its hang. Log its slow events after this
 * long.
 */
#define SLOW_LOG_LIMIT (10 * SEC)

enum {
	/* The bits of awaited_signals.forced. Only a probe that does not run leaves so many. */
	MAX_AWAITED_SIGNALS = 64,
};

/* A log line that waits for a result of the probe. It has copies, as the app may be freed first. */
struct pending_line {
	struct list link;
	uint64_t hang;
	/* The number of the report's ANR, counted from 1; 0 for a slow event. */
	uint64_t anr;
	char app[NAME_SIZE];
	pid_t pid;
	struct slow_note slow;
};

static struct app *app_of(struct episode *episode)
{
	return container_of(episode, struct app, episode);
}

static bool log_after_result(struct app *app)
{
	struct pending_line *pending_line = malloc(sizeof(*pending_line));

	if (!pending_line)
		return false;
	*pending_line = (struct pending_line){ .hang = app->hang.number,
					       .pid = app->peer.pid,
					       .slow = app->slow };
	if (app->episode.state == EPISODE_NOT_RESPONDING)
		pending_line->anr = app->apps->anr_count;
	memcpy(pending_line->app, app->name, NAME_SIZE);
	list_append(&app->apps->pending_lines, &pending_line->link);
	return true;
}

static void log_slow(struct journal_fields fields, const struct slow_note *slow)
{
	const bool known = fields.culprit && fields.culprit[0];
	char more[48] = "";

	fields.duration = slow->duration;
	if (slow->count > 1)
		snprintf(more, sizeof(more), "; %u more were slow", slow->count - 1);
	journal_write(JOURNAL_SLOW, &fields, "was slow: %s spent %" PRIu64 "ms on %s%s%s%s",
		      slow->window, slow->duration / MSEC, slow->what, known ? ", mostly in " : "",
		      known ? fields.culprit : "", more);
}

void hang_note_slow(struct app *app, const char *window, const char *what, uint64_t duration)
{
	struct slow_note *slow = &app->slow;

	app->stats->slow++;
	if (slow->count++ == 0)
		slow->noted_at = apps_now(app->apps);
	if (duration > slow->duration) {
		slow->duration = duration;
		slow->what = what;
		snprintf(slow->window, sizeof(slow->window), "%s", window);
	}
	app_mark_dirty(app);
}

static void flush_slow(struct app *app)
{
	if (app->slow.count > 0)
		log_slow(app_get_fields(app), &app->slow);
	app->slow = (struct slow_note){ 0 };
}

void hang_log_slow(struct app *app)
{
	if (app->slow.count > 0 &&
	    (!app->episode.hang.sampled || app->episode.state == EPISODE_NOT_RESPONDING ||
	     apps_now(app->apps) - app->slow.noted_at >= SLOW_LOG_LIMIT))
		flush_slow(app);
}

static bool is_suspended(struct episode *episode)
{
	return app_may_be_suspended(app_of(episode));
}

static void clock_changed(struct episode *episode)
{
	struct app *app = app_of(episode);

	dispatch_reschedule(&app->apps->dispatcher);
	components_reschedule(&app->apps->components);
	app_mark_dirty(app);
}

static void begin_sampling(struct episode *episode)
{
	struct app *app = app_of(episode);
	const struct probe_target target = app_get_target(app);
	const uint64_t number = ++app->apps->last_hang;
	const int result =
		probe_begin(app->apps->probe, number, &target, episode->hang.counts_from);

	if (result < 0)
		log_warning("cannot sample %s: %s", app->name, strerror(-result));
	app->hang.superseded = app->hang.number;
	app->hang.number = number;
}

static void declare(struct app *app, const struct app_wait *wait)
{
	struct apps *apps = app->apps;
	struct journal_fields fields = app_get_fields(app);
	char wait_reason[WAIT_REASON_SIZE];

	apps->anr_count++;
	app->stats->anrs++;
	app->hang.kind = describe_kind(wait);
	describe_reason(app, wait, app->hang.reason, sizeof(app->hang.reason));
	fields.kind = app->hang.kind;
	fields.reason = app->hang.reason;
	fields.wait_reason = describe_app_wait_reason(app, wait, wait_reason);
	journal_write(JOURNAL_ANR, &fields, "is not-responding: ANR: %s", app->hang.reason);

	json_t *context = app_json_report_context(app, wait);
	const int result =
		context ? probe_report(apps->probe, app->hang.number,
				       MAX(wait->since, app->episode.hang.counts_from), context)
			: -ENOMEM;
	json_decref(context);
	if (result < 0) {
		log_warning("there will be no report on %s: %s", app->name, strerror(-result));
		episode_report_done(&app->episode, false);
	} else {
		log_after_result(app);
	}
}

static void state_changed(struct episode *episode)
{
	struct app *app = app_of(episode);
	const struct app_wait wait = app_get_wait(app);

	if (episode->state == EPISODE_NOT_RESPONDING) {
		declare(app, &wait);
	} else if (episode->state == EPISODE_STALLED) {
		const struct journal_fields fields = app_get_fields(app);

		journal_write(JOURNAL_STALLED, &fields,
			      "is stalled: it is %" PRIu64 "ms behind, and no new event has come",
			      wait.waited / MSEC);
	}
	notify_state(app, "state");
}

static void ended(struct episode *episode, enum outcome outcome, uint64_t duration)
{
	struct app *app = app_of(episode);
	struct journal_fields fields = app_get_fields(app);
	const bool declared = episode->state == EPISODE_NOT_RESPONDING;
	const bool told = episode->hang.sampled &&
			  probe_end(app->apps->probe, app->hang.number, outcome, duration) >= 0;

	if (app->hang.superseded)
		probe_end(app->apps->probe, app->hang.superseded, outcome, duration);
	if (told && !declared && app->slow.count > 0 && log_after_result(app))
		app->slow.count = 0;
	flush_slow(app);
	if (declared && outcome == OUTCOME_RECOVERED) {
		fields.duration = duration;
		fields.report = app->hang.report;
		journal_write(JOURNAL_RECOVERED, &fields,
			      "is responsive again: it recovered after %.1f s",
			      (double)duration / SEC);
	}
	memset(&app->hang, 0, sizeof(app->hang));
}

/* why is NULL if the process had already exited. */
static void note_failed_signal(struct app *app, bool force, const char *why)
{
	if (why)
		log_warning("cannot kill %s (pid %d): %s", app->name, (int)app->peer.pid, why);
	if (!force)
		episode_kill_failed(&app->episode);
	app_mark_dirty(app);
}

static void kill_app(struct episode *episode, bool force)
{
	struct app *app = app_of(episode);
	const struct probe_target target = app_get_target(app);
	const int number = force ? SIGKILL : app_get_policy(app)->kill_signal;
	const int result = app->awaited_signals.count < MAX_AWAITED_SIGNALS
				   ? probe_signal(app->apps->probe, &target, number)
				   : -EBUSY;

	if (result < 0)
		note_failed_signal(app, force, strerror(-result));
	else
		app->awaited_signals.forced |= (uint64_t)force << app->awaited_signals.count++;
}

void hang_take_signal_result(struct app *app, const struct probe_result *result)
{
	struct journal_fields fields = app_get_fields(app);
	const bool force = app->awaited_signals.forced & 1;

	if (app->awaited_signals.count == 0)
		return;
	app->awaited_signals.count--;
	app->awaited_signals.forced >>= 1;
	if (result->code < 0) {
		note_failed_signal(app, force, result->code == -ESRCH ? NULL : result->error);
		return;
	}

	app->stats->kills += !force;
	fields.report = app->hang.report;
	journal_write(JOURNAL_KILL, &fields, "is being killed with signal %d (%s)", result->signal,
		      strsignal(result->signal));
	notify(app->apps, "kill", &fields, json_pack("{si}", "signal", result->signal));
	app_mark_dirty(app);
}

const struct episode_hooks app_episode_hooks = {
	.is_suspended = is_suspended,
	.clock_changed = clock_changed,
	.begin_sampling = begin_sampling,
	.state_changed = state_changed,
	.ended = ended,
	.kill = kill_app,
};

void hang_app_gone(struct app *app)
{
	const bool killed = app->exited && episode_has_killed(&app->episode);
	const bool left_unfinished = app->left[0];
	const struct journal_fields fields = app_get_fields(app);
	const enum outcome outcome = killed        ? OUTCOME_KILLED
				     : app->exited ? OUTCOME_DIED
						   : OUTCOME_DISCONNECTED;
	const char *left_alive = app->watch ? "is watched no more" : "has disconnected";

	episode_finish(&app->episode, app->exited, apps_now(app->apps));
	journal_write(app->exited ? JOURNAL_DIED : JOURNAL_DISCONNECTED, &fields, "%s%s%s",
		      killed            ? "was killed"
		      : !app->exited    ? left_alive
		      : left_unfinished ? "has died"
					: "has exited",
		      left_unfinished ? ", leaving unfinished " : "", app->left);
	notify(app->apps, "gone", &fields, json_pack("{ss}", "outcome", outcome_name(outcome)));
}

static void log_report(struct apps *apps, const struct pending_line *pending_line,
		       const struct probe_result *result)
{
	const struct journal_fields fields = {
		.app = pending_line->app,
		.pid = pending_line->pid,
		.report = result->report_id,
		.cause = cause_name(result->cause),
		.culprit = result->culprit,
		.signature = result->signature,
	};

	if (result->report_id[0])
		journal_write(JOURNAL_REPORT, &fields, "has the report %s: %s", result->report_id,
			      result->summary);
	else
		journal_write(JOURNAL_REPORT, &fields, "has no stored report (%s): %s",
			      result->error, result->summary);
	notify(apps, "report", &fields,
	       json_pack("{ss* ss}", "report", result->report_id[0] ? result->report_id : NULL,
			 "cause", fields.cause));
}

static void take_evidence(struct app *app, const struct probe_result *result)
{
	const bool starved =
		result->cause == CAUSE_CPU_STARVED || result->cause == CAUSE_MEMORY_PRESSURE;

	text_escape(app->hang.summary, sizeof(app->hang.summary), result->summary);
	text_escape(app->hang.report, sizeof(app->hang.report), result->report_id);
	episode_report_done(&app->episode, starved);
	app_mark_dirty(app);
}

static void forget(struct pending_line *pending_line)
{
	list_remove(&pending_line->link);
	free(pending_line);
}

void hangs_take_result(struct apps *apps, const struct probe_result *result)
{
	const bool report = result->type == PROBE_RESULT_REPORT;

	list_for_each(struct app, app, &apps->list, link)
		if (report && app->hang.number == result->hang)
			take_evidence(app, result);
	list_for_each_safe(struct pending_line, pending_line, &apps->pending_lines, link) {
		if (pending_line->hang != result->hang)
			continue;
		if (report)
			log_report(apps, pending_line, result);
		else
			log_slow((struct journal_fields){ .app = pending_line->app,
							  .pid = pending_line->pid,
							  .culprit = result->culprit },
				 &pending_line->slow);
		forget(pending_line);
	}
}

bool apps_have_pending_report(const struct apps *apps, uint64_t anr_count)
{
	list_for_each(const struct pending_line, pending_line, &apps->pending_lines, link)
		if (pending_line->anr > 0 && pending_line->anr <= anr_count)
			return true;
	return false;
}

void hangs_finish(struct apps *apps)
{
	list_for_each_safe(struct pending_line, pending_line, &apps->pending_lines, link)
		forget(pending_line);
}
