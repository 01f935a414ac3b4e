/* Sends work and pings to apps, and computes the lateness of each piece of unfinished work. */
#include <errno.h>
#include <stdlib.h>

#include "components-private.h"

struct work *work_add(struct component_app *app, enum work_type type, const char *name,
		      uint64_t timeout, uint64_t now)
{
	struct work *work = malloc(sizeof(*work));

	if (!work)
		return NULL;
	*work = (struct work){
		.type = type,
		.since = now,
		.timed_from = app_clock_read(app->clock, now),
		.timeout = timeout,
	};
	copy_name(work->name, name);
	list_append(&app->works, &work->link);
	app->work_count += type < WORK_FOREGROUND;
	components_reschedule(app->components);
	return work;
}

void work_remove(struct component_app *app, struct work *work)
{
	if (work->lateness != LATENESS_NONE)
		app->components->hooks->changed(app);
	list_remove(&work->link);
	app->work_count -= work->type < WORK_FOREGROUND;
	components_reschedule(app->components);
	free(work);
}

int work_deliver(struct component_app *app, const struct call_body *body, uint64_t timeout,
		 int *socket, struct work **work, uint64_t now)
{
	struct control_message message = { .opcode = CONTROL_WORK, .call = *body };
	struct work *timed_work = NULL;

	if (timeout != NEVER) {
		timed_work = work_add(app, body->type, body->name, timeout, now);
		if (!timed_work)
			return -ENOMEM;
		message.id = timed_work->id = components_new_id(app->components);
	}

	const int result = app->components->hooks->deliver(app, &message, socket);
	if (result < 0 && timed_work)
		work_remove(app, timed_work);
	else if (work)
		*work = timed_work;
	return result;
}

bool components_done(struct component_app *app, uint32_t id, const struct call_body *body,
		     uint64_t now)
{
	bool found = false;

	list_for_each_safe(struct work, work, &app->works, link) {
		if (id == 0 || work->id != id)
			continue;
		found = true;
		app->components->hooks->finished(
			app, work, nsec_since(work->timed_from, app_clock_read(app->clock, now)));
		if (work->type == WORK_PING)
			app->next_ping = now + app->ping_interval;
		if (work->type == WORK_BROADCAST)
			broadcasts_done(app->components, id, body);
		work_remove(app, work);
	}
	return found;
}

static uint64_t update_work(struct component_app *app, struct work *work, uint64_t now)
{
	/*
	 * Work that was sent to the app is lagging after at most 1 s. For WORK_FOREGROUND,
	 * WORK_PUBLISH and WORK_DEADLINE, the app has no message to answer and may be running
	 * normally. So they are lagging only after a quarter of the timeout.
	 */
	const uint64_t lagging_delay =
		work->type < WORK_FOREGROUND ? lagging_after(work->timeout) : work->timeout / 4;
	const uint64_t lagging_at = nsec_add(work->since, lagging_delay);
	const uint64_t due = nsec_add(work->timed_from, work->timeout);
	const bool overdue = app_clock_read(app->clock, now) >= due &&
			     (!app->clock->paused || work->lateness == LATENESS_ANR);
	const enum lateness lateness = overdue             ? LATENESS_ANR
				       : now >= lagging_at ? LATENESS_LAGGING
							   : LATENESS_NONE;

	if (lateness != work->lateness) {
		work->lateness = lateness;
		app->components->hooks->changed(app);
	}
	if (overdue && work->type == WORK_FOREGROUND && work->registration)
		service_foreground_expired(work, now);
	if (overdue)
		return NEVER;
	return nsec_min(now < lagging_at ? lagging_at : NEVER, app_clock_when(app->clock, due));
}

static uint64_t update_ping(struct component_app *app, uint64_t now)
{
	static const struct call_body ping = { .type = WORK_PING };

	if (app->ping_interval == 0)
		return NEVER;
	if (now >= app->next_ping)
		app->next_ping = work_deliver(app, &ping, app->policy.ping, NULL, NULL, now) < 0
					 ? now + app->ping_interval
					 : NEVER;
	return app->next_ping;
}

uint64_t work_update_app(struct component_app *app, uint64_t now)
{
	uint64_t deadline = update_ping(app, now);

	list_for_each(struct work, work, &app->works, link)
		deadline = nsec_min(deadline, update_work(app, work, now));
	return deadline;
}

const struct work *components_most_overdue(const struct component_app *app)
{
	const struct work *worst = NULL;

	/*
	 * Choose the highest lateness, and of those the oldest work. An overdue WORK_PUBLISH wins
	 * over all other work, because its ANR is fatal.
	 */
	list_for_each(const struct work, work, &app->works, link)
		if (work->lateness > (worst ? worst->lateness : LATENESS_NONE) ||
		    (work->lateness == LATENESS_ANR && work->type == WORK_PUBLISH))
			worst = work;
	return worst;
}
