/*
 * Writes apps, their windows and the dispatcher as JSON, for status, dump and reports.
 * docs/status.md lists the fields.
 */
#include "app-json.h"

#include "app-window.h"
#include "cleanup.h"
#include "describe.h"
#include "jsonx.h"
#include "watched-app.h"

enum {
	ENTRIES_SHOWN = 16
};

static void put_queue(json_t *object, const char *key, const struct ring *queue, uint64_t now)
{
	json_t *entries = jsonx_add(object, key, json_array());

	for (size_t i = 0; i < MIN(queue->length, ENTRIES_SHOWN); i++) {
		const struct entry *entry = ring_at(queue, i);
		json_t *item = jsonx_add_item(entries);

		jsonx_set_text(item, "type", event_type_name(entry->event.type));
		jsonx_set_msec(item, "age_ms", nsec_since(entry->since, now));
	}
}

static void put_window_detail(json_t *object, const struct window *window, uint64_t now)
{
	static const char *const flags[] = {
		"hidden",      "not-focusable", "not-touchable", "paused",
		"touch-modal", "watch-outside", "spy",           "no-split",
	};
	static const char *const channels[] = {
		[CHANNEL_UNOPENED] = "unopened",
		[CHANNEL_OPEN] = "open",
		[CHANNEL_BROKEN] = "broken",
	};
	json_t *names = jsonx_add(object, "flags", json_array());

	for (size_t i = 0; i < ARRAY_LENGTH(flags); i++)
		if (window->state.flags & (1U << i))
			json_array_append_new(names, json_string(flags[i]));
	jsonx_add(object, "rect",
		  json_pack("{si si si si}", "x", window->state.x, "y", window->state.y, "width",
			    (window->bounds.right - window->bounds.left) / FIXED_ONE, "height",
			    (window->bounds.bottom - window->bounds.top) / FIXED_ONE));
	jsonx_set_count(object, "layer", window->state.layer);
	jsonx_set_text(object, "channel", channels[window->channel]);
	jsonx_set_count(object, "held", window->hold_count);
	put_queue(object, "outbound_queue", &window->outbound, now);
	put_queue(object, "wait_queue", &window->waiting, now);
}

static void add_window(json_t *windows, const struct app_window *app_window, bool detail)
{
	const struct window *window = &app_window->window;
	const uint64_t now = apps_now(app_window->app->apps);
	json_t *object = jsonx_add_item(windows);
	char wait_reason[WAIT_REASON_SIZE];

	jsonx_set_text(object, "name", app_window->name);
	jsonx_set_bool(object, "focused", window->dispatcher->focused == window);
	jsonx_set_bool(object, "visible", !(window->state.flags & WINDOW_HIDDEN));
	jsonx_set_count(object, "outbound", window->outbound.length);
	jsonx_set_count(object, "waiting", window->waiting.length);
	jsonx_set_msec(object, "head_age_ms", window_head_age(window, now));
	jsonx_set_count(object, "dropped", window->dropped);
	jsonx_set_text(object, "wait_reason", describe_wait_reason(window, now, wait_reason));
	if (detail)
		put_window_detail(object, window, now);
}

static void put_pending(json_t *object, const struct app *app)
{
	json_t *pending = jsonx_add(object, "pending", json_array());

	list_for_each(const struct work, work, &app->component.works, link) {
		json_t *item = jsonx_add_item(pending);

		jsonx_set_text(item, "type", work_type_name(work->type));
		jsonx_set_text(item, "name", work->name);
		jsonx_set_msec(item, "age_ms", nsec_since(work->since, apps_now(app->apps)));
		jsonx_set_msec(item, "timeout_ms", work->timeout);
	}
}

static void put_registrations(json_t *object, const struct app *app)
{
	json_t *services = jsonx_add(object, "services", json_array());
	json_t *receivers = jsonx_add(object, "receivers", json_array());
	json_t *providers = jsonx_add(object, "providers", json_array());

	list_for_each(const struct registration, registration, &app->component.registrations,
		      link) {
		const enum registration_type type = registration->type;
		json_t *item = jsonx_add_item(type == REGISTRATION_SERVICE    ? services
					      : type == REGISTRATION_RECEIVER ? receivers
					      : type == REGISTRATION_PROVIDER ? providers
									      : NULL);

		jsonx_set_text(item, "name", registration->name);
		if (type == REGISTRATION_RECEIVER)
			jsonx_add(item, "priority", json_integer(registration->priority));
		if (type == REGISTRATION_SERVICE) {
			jsonx_set_bool(item, "started", registration->started);
			jsonx_set_bool(item, "foreground", registration->foreground);
			jsonx_set_count(item, "bindings", registration->binding_count);
		}
	}
}

static void put_action(json_t *object, const struct app *app)
{
	const struct episode *episode = &app->episode;
	const uint64_t app_now = app_clock_read(&episode->clock, apps_now(app->apps));

	if (episode->kill != EPISODE_KILL_NONE)
		jsonx_set_text(object, "action", "killing");
	else if (episode->hang.asking)
		jsonx_set_text(object, "action", "asking");
	else if (episode->hang.kill_at)
		jsonx_set_msec(object, "kill_in_ms", nsec_since(app_now, episode->hang.kill_at));
}

void app_json_add_state(json_t *object, struct app *app)
{
	const struct app_wait wait = app_get_wait(app);
	char text[WAIT_REASON_SIZE];

	jsonx_set_count(object, "pid", (uint64_t)app->peer.pid);
	jsonx_set_text(object, "state", describe_state(app->episode.state));
	if (app->episode.state == EPISODE_NOT_RESPONDING) {
		jsonx_set_text(object, "kind", app->hang.kind);
		jsonx_set_text(object, "reason", app->hang.reason);
		jsonx_set_text(object, "report", app->hang.report);
	}
	if (wait.lateness != LATENESS_NONE)
		jsonx_set_msec(object, "behind_ms", wait.waited);
	jsonx_set_text(object, "wait_reason", describe_app_wait_reason(app, &wait, text));
}

void app_add_name_json(json_t *object, const struct app *app)
{
	jsonx_set_text(object, "app", app->name);
	jsonx_set_count(object, "pid", (uint64_t)app->peer.pid);
}

static void add_app(json_t *array, struct app *app, bool detail, uint64_t suspension_age)
{
	json_t *object = jsonx_add_item(array);

	jsonx_set_text(object, "name", app->name);
	app_json_add_state(object, app);
	jsonx_set_count(object, "uid", app->peer.uid);
	jsonx_set_text(object, "suspended",
		       describe_suspension(app_get_suspension(app, suspension_age)));
	if (app->episode.clock.paused && !app->episode.suspended)
		jsonx_set_bool(object, "busy", true);
	if (app->component.ping_interval)
		jsonx_set_msec(object, "ping_interval_ms", app->component.ping_interval);
	put_action(object, app);
	jsonx_set_msec(object, "timeout_ms", app->dispatch.policy.timeout);

	json_t *windows = jsonx_add(object, "windows", json_array());
	list_for_each(const struct app_window, app_window, &app->windows, link)
		add_window(windows, app_window, detail);
	if (app->watch) {
		jsonx_set_bool(object, "watched", true);
		watch_add_window(windows, app);
	}
	put_pending(object, app);
	put_registrations(object, app);
}

static void add_calls(json_t *array, const struct list *calls, uint64_t now)
{
	static const char *const types[] = {
		[REQUEST_START] = "start-service", [REQUEST_STOP] = "stop-service",
		[REQUEST_BIND] = "bind-service",   [REQUEST_BROADCAST] = "broadcast",
		[REQUEST_PROVIDER] = "provider",
	};

	list_for_each(const struct component_call, call, calls, link) {
		const bool broadcast = call->body.type == REQUEST_BROADCAST;
		json_t *item = jsonx_add_item(array);

		jsonx_set_text(item, "type", types[call->body.type]);
		jsonx_set_text(item, "name", call->body.name);
		jsonx_set_text(item, "app",
			       broadcast ? call->receivers[call->next].target.app
					 : call->target.app);
		jsonx_set_count(item, "caller_pid", call->body.pid);
		jsonx_set_msec(item, "age_ms", nsec_since(call->since, now));
		if (broadcast) {
			jsonx_set_text(item, "queue",
				       call->body.flags & CALL_FOREGROUND ? "foreground"
									  : "background");
			jsonx_set_count(item, "receivers_left", call->receiver_count - call->next);
		}
	}
}

static void put_dispatcher(json_t *object, const struct apps *apps)
{
	const struct dispatcher *dispatcher = &apps->dispatcher;
	const uint64_t count = dispatcher->recent_count;

	jsonx_set_count(object, "inbound", hub_queue_length(apps->hub));
	jsonx_set_count(object, "pending_keys", dispatcher->pending.length);
	jsonx_set_count(object, "events", count);
	if (dispatcher->focused_app)
		jsonx_set_text(object, "focused_app",
			       container_of(dispatcher->focused_app, struct app, dispatch)->name);
	if (dispatcher->focused)
		jsonx_set_text(object, "focused_window", app_window_of(dispatcher->focused)->name);

	json_t *recent = jsonx_add(object, "recent", json_array());
	for (uint64_t i = count - MIN(count, DISPATCH_RECENT); i < count; i++) {
		const struct recent_event *event = &dispatcher->recent[i % DISPATCH_RECENT];
		json_t *item = jsonx_add_item(recent);

		jsonx_set_text(item, "type", event_type_name(event->type));
		jsonx_set_count(item, "device", event->device);
		jsonx_set_msec(item, "age_ms", nsec_since(event->time, apps_now(apps)));
	}
}

static void put_stack(json_t *object, const struct dispatcher *dispatcher)
{
	json_t *stack = jsonx_add(object, "stack", json_array());

	for (size_t i = 0; i < dispatcher->window_count; i++) {
		const struct app_window *app_window = app_window_of(dispatcher->stack[i]);
		json_t *item = jsonx_add_item(stack);

		jsonx_set_text(item, "app", app_window->app->name);
		jsonx_set_count(item, "pid", (uint64_t)app_window->app->peer.pid);
		jsonx_set_text(item, "window", app_window->name);
	}
}

void apps_add_json(json_t *object, struct apps *apps, bool detail)
{
	const struct components *components = &apps->components;
	const uint64_t now = apps_now(apps);
	uint64_t count = 0;

	jsonx_set_count(object, "anr_count", apps->anr_count);
	json_t *array = jsonx_add(object, "apps", json_array());

	/*
	 * Checking whether an app is suspended reads /proc. So a result is reused for a time that
	 * grows with the number of apps: 0.5 ms times that number.
	 */
	list_for_each(const struct app, app, &apps->list, link)
		count++;
	list_for_each(struct app, app, &apps->list, link)
		if (app_is_listed(app))
			add_app(array, app, detail, count * MSEC / 2);

	json_t *requests = jsonx_add(object, "requests", json_array());
	add_calls(requests, &components->waiting, now);
	add_calls(requests, &components->queues[1], now);
	add_calls(requests, &components->queues[0], now);
}

void apps_add_dispatcher_json(json_t *object, const struct apps *apps)
{
	put_dispatcher(object, apps);
	put_stack(object, &apps->dispatcher);
}

static void add_await(json_t *awaits, const struct component_app *provider, const char *name,
		      uint64_t age)
{
	json_t *item = jsonx_add_item(awaits);

	jsonx_set_count(item, "pid", provider->caller.pid);
	jsonx_set_text(item, "app", provider->caller.name);
	jsonx_set_text(item, "provider", name);
	jsonx_set_msec(item, "age_ms", age);
}

/*
 * Adds "awaits": the providers that the app has asked for, and whose own apps have not finished
 * that request yet.
 */
static void put_awaits(json_t *object, const struct app *app)
{
	const struct components *components = &app->apps->components;
	const struct caller *caller = &app->component.caller;
	const uint64_t now = apps_now(app->apps);
	json_t *awaits = jsonx_add(object, "awaits", json_array());

	list_for_each(const struct component_call, call, &components->waiting, link) {
		const struct component_app *provider =
			components_find_app(components, call->target.app, NULL);

		if (provider && call->caller == caller && call->body.type == REQUEST_PROVIDER)
			add_await(awaits, provider, call->body.name, nsec_since(call->since, now));
	}
	list_for_each(const struct component_app, provider, &components->apps, link)
		list_for_each(const struct work, work, &provider->works, link)
			if (work->type == WORK_PROVIDE && work->caller_pid == caller->pid)
				add_await(awaits, provider, work->name,
					  nsec_since(work->since, now));
}

json_t *app_json_report_context(struct app *app, const struct app_wait *wait)
{
	json_t *context = json_object();
	char text[WAIT_REASON_SIZE];

	jsonx_set_text(context, "app", app->name);
	jsonx_set_count(context, "pid", (uint64_t)app->peer.pid);
	jsonx_set_count(context, "uid", app->peer.uid);
	jsonx_set_text(context, "kind", app->hang.kind);
	jsonx_set_text(context, "reason", app->hang.reason);
	jsonx_set_text(context, "wait_reason", describe_app_wait_reason(app, wait, text));
	jsonx_set_text(context, "window", describe_window(app, wait));
	jsonx_set_msec(context, "waited_ms", wait->waited);
	jsonx_set_msec(context, "timeout_ms", wait->timeout);

	json_t *dispatcher = jsonx_add(context, "dispatcher", json_object());
	json_t *windows = jsonx_add(dispatcher, "windows", json_array());
	list_for_each(const struct app_window, app_window, &app->windows, link) {
		const bool late = &app_window->window == wait->window;

		if (late || json_array_size(windows) < ENTRIES_SHOWN)
			add_window(windows, app_window, true);
	}
	if (app->watch)
		watch_add_window(windows, app);
	put_dispatcher(dispatcher, app->apps);
	put_pending(dispatcher, app);
	put_awaits(dispatcher, app);
	return context;
}
