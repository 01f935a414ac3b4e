/*
 * Delivers broadcasts. A broadcast that is not ordered goes to all registered receivers at once,
 * and is not timed. An ordered broadcast, and any broadcast to receivers that the configuration
 * declares, goes to one receiver at a time. Such broadcasts wait in the foreground or the
 * background queue, and only the first broadcast of each queue is in progress.
 *
 * Each receiver gets at most one timeout for its app to start, and one timeout to answer. These two
 * are measured on components->clock, which keeps running while the app is suspended. So a broadcast
 * ends within 2 x timeout x receivers after it reaches the front of its queue.
 */
#include <errno.h>

#include "components-private.h"

static bool is_foreground(const struct component_call *call)
{
	return call->body.flags & CALL_FOREGROUND;
}

static void send_receipt(const struct component_call *call, const struct receiver *receiver,
			 int error, uint32_t flags)
{
	struct control_message receipt = { .opcode = CONTROL_RECEIPT, .id = call->id };

	if (!call->caller)
		return;
	receipt.call.error = (uint32_t)-error;
	receipt.call.flags = flags;
	receipt.call.pid = receiver->pid;
	copy_name(receipt.call.app, receiver->target.app);
	call->caller->answer(call->caller, &receipt, -1);
}

static int deliver(struct component_call *call, struct component_app *app, uint64_t timeout,
		   struct work **work, uint64_t now)
{
	struct call_body body = call->body;

	body.type = WORK_BROADCAST;
	if (timeout != NEVER && app->work_count >= COMPONENTS_MAX_WORK)
		return -ENOBUFS;
	return work_deliver(app, &body, timeout, NULL, work, now);
}

/* Inserts by priority, highest first. Receivers of equal priority stay in the order of adding. */
static void add_receiver(struct component_call *call, const struct receiver *receiver)
{
	size_t at = call->receiver_count++;

	for (; at > 0 && call->receivers[at - 1].target.priority < receiver->target.priority; at--)
		call->receivers[at] = call->receivers[at - 1];
	call->receivers[at] = *receiver;
}

static bool is_declared(const struct components *components, const struct component_app *app,
			const struct call_target *declared, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (components_find_app(components, declared[i].app, NULL) == app)
			return true;
	return false;
}

void broadcast_begin(struct components *components, struct component_call *call,
		     const struct call_target *declared, size_t declared_count, uint64_t now)
{
	struct list *queue = &components->queues[is_foreground(call)];
	const bool ordered = call->body.flags & CALL_ORDERED;
	size_t queued = 0;

	if (call->body.flags & CALL_REGISTERED_ONLY)
		declared_count = 0;
	list_for_each(struct component_call, other, queue, link)
		queued++;
	if (queued == COMPONENTS_MAX_QUEUED && (ordered || declared_count > 0)) {
		snprintf(call->body.text, sizeof(call->body.text),
			 "%zu broadcasts are in the %s queue already", queued,
			 is_foreground(call) ? "foreground" : "background");
		call_end(call, -ENOBUFS, 0, -1);
		return;
	}

	list_for_each(struct component_app, app, &components->apps, link) {
		const struct registration *registration =
			registration_find(app, REGISTRATION_RECEIVER, call->body.name);
		struct receiver receiver = { .serial = app->serial, .pid = app->caller.pid };

		if (!registration || is_declared(components, app, declared, declared_count))
			continue;
		receiver.target.priority = registration->priority;
		copy_name(receiver.target.app, app->caller.name);
		if (ordered)
			add_receiver(call, &receiver);
		else
			send_receipt(call, &receiver, deliver(call, app, NEVER, NULL, now),
				     CALL_UNTIMED);
	}
	for (size_t i = 0; i < declared_count; i++)
		add_receiver(call, &(struct receiver){ .target = declared[i], .declared = true });

	if (call->receiver_count > 0)
		list_append(queue, &call->link);
	else
		call_end(call, 0, 0, -1);
}

/* Sends the caller a receipt for the current receiver, and moves on to the next receiver. */
static void finish_receiver(struct component_call *call, int error, uint32_t flags)
{
	send_receipt(call, &call->receivers[call->next++], error, flags);
	call->work_id = 0;
	call->due = 0;
}

static struct component_app *find_app(const struct components *components,
				      const struct receiver *receiver)
{
	if (receiver->declared)
		return components_find_app(components, receiver->target.app, NULL);
	list_for_each(struct component_app, app, &components->apps, link)
		if (app->serial == receiver->serial)
			return app;
	return NULL;
}

static void hand_over(struct component_call *call, struct component_app *app, uint64_t now)
{
	struct receiver *receiver = &call->receivers[call->next];
	const uint64_t timeout =
		is_foreground(call) ? app->policy.broadcast : app->policy.background_broadcast;
	struct work *work = NULL;

	receiver->serial = app->serial;
	receiver->pid = app->caller.pid;

	const int result = deliver(call, app, timeout, &work, now);
	if (!work) {
		finish_receiver(call, result, 0);
		return;
	}
	call->work_id = work->id;
	call->due = components_due(app->components, timeout, now);
}

/* Takes one step with the current receiver. Returns false if the broadcast has to wait. */
static bool step(struct components *components, struct component_call *call, uint64_t now)
{
	const struct receiver *receiver = &call->receivers[call->next];
	struct component_app *app = find_app(components, receiver);

	if (call->due && app_clock_read(&components->clock, now) >= call->due) {
		finish_receiver(call, call->work_id ? -ETIMEDOUT : -ESRCH, 0);
	} else if (call->work_id || (call->due && !app)) {
		return false;
	} else if ((call->body.flags & CALL_ABORTED) ||
		   (app && !receiver->declared &&
		    !registration_find(app, REGISTRATION_RECEIVER, call->body.name))) {
		finish_receiver(call, -ECANCELED, 0);
	} else if (app) {
		hand_over(call, app, now);
	} else if (receiver->target.launchable) {
		call->due = components_due(components, receiver->target.wait_timeout, now);
		components->hooks->launch(components, receiver->target.app);
	} else {
		finish_receiver(call, receiver->declared ? -ESRCH : -ECONNRESET, 0);
	}
	return true;
}

static uint64_t run_queue(struct components *components, struct list *queue, uint64_t now)
{
	list_for_each_safe(struct component_call, call, queue, link) {
		while (call->next < call->receiver_count)
			if (!step(components, call, now))
				return app_clock_when(&components->clock, call->due);
		call_end(call, 0, 0, -1);
	}
	return NEVER;
}

uint64_t broadcasts_run(struct components *components, uint64_t now)
{
	const uint64_t foreground = run_queue(components, &components->queues[1], now);

	return nsec_min(foreground, run_queue(components, &components->queues[0], now));
}

/* Returns the first broadcast of the queue if it is waiting for a receiver, or else NULL. */
static struct component_call *waiting_head(struct components *components, size_t queue)
{
	struct component_call *call =
		list_first(&components->queues[queue], struct component_call, link);

	return call && call->due ? call : NULL;
}

void broadcasts_done(struct components *components, uint32_t work_id, const struct call_body *body)
{
	for (size_t i = 0; i < ARRAY_LENGTH(components->queues); i++) {
		struct component_call *call = waiting_head(components, i);

		if (!call || call->work_id != work_id)
			continue;

		const uint32_t flags = call->body.flags & CALL_ORDERED ? body->flags : 0;
		if (flags & CALL_RESULT) {
			call->body.value = body->value;
			memcpy(call->body.text, body->text, sizeof(body->text));
		}
		call->body.flags |= flags & CALL_ABORTED;
		finish_receiver(call, 0, flags & CALL_ABORTED);
	}
}

void broadcasts_app_gone(struct component_app *app)
{
	for (size_t i = 0; i < ARRAY_LENGTH(app->components->queues); i++) {
		struct component_call *call = waiting_head(app->components, i);

		if (call && call->receivers[call->next].serial == app->serial)
			finish_receiver(call, -ECONNRESET, 0);
	}
}

void broadcasts_launch_failed(struct components *components, const char *app)
{
	for (size_t i = 0; i < ARRAY_LENGTH(components->queues); i++) {
		struct component_call *call = waiting_head(components, i);

		if (call && !call->work_id &&
		    strcmp(call->receivers[call->next].target.app, app) == 0)
			finish_receiver(call, -ESRCH, 0);
	}
}
