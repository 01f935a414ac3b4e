/*
 * Takes requests from callers, and sends the one reply to each. A request for a service or provider
 * that is not registered yet waits in components->waiting, and the app's unit is started if it has
 * one. Broadcasts are passed on to broadcasts.c.
 */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "components-private.h"

/*
 * An app registers its services just after it connects. For this long after the connection, a
 * request for an unknown service waits instead of failing.
 */
#define REGISTER_GRACE (1 * SEC)

void components_refuse(struct caller *caller, uint32_t id, int error, const char *format, ...)
{
	struct control_message reply = { .opcode = CONTROL_REPLY, .id = id };
	va_list arguments;

	reply.call.error = (uint32_t)-error;
	va_start(arguments, format);
	vsnprintf(reply.call.text, sizeof(reply.call.text), format, arguments);
	va_end(arguments);
	caller->answer(caller, &reply, -1);
}

void call_end(struct component_call *call, int error, uint32_t pid, int socket)
{
	struct control_message reply = { .opcode = CONTROL_REPLY, .id = call->id };

	reply.call = call->body;
	reply.call.flags &= CALL_ABORTED;
	reply.call.error = (uint32_t)-error;
	reply.call.pid = pid;
	list_remove(&call->link);
	if (call->caller) {
		call->caller->call_count--;
		call->caller->answer(call->caller, &reply, socket);
	}
	free(call);
}

PRINTF_LIKE(3, 4)
static void fail(struct component_call *call, int error, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(call->body.text, sizeof(call->body.text), format, arguments);
	va_end(arguments);
	call_end(call, error, 0, -1);
}

static bool is_for_provider(const struct component_call *call)
{
	return call->body.type == REQUEST_PROVIDER;
}

static int provide(struct registration *provider, const struct component_call *call, int *socket,
		   uint64_t now)
{
	struct component_app *app = provider->app;
	struct call_body body = call->body;
	struct work *work = NULL;

	body.type = WORK_PROVIDE;

	const int result = work_deliver(app, &body, app->policy.provider, socket, &work, now);
	if (work)
		work->caller_pid = call->body.pid;
	return result;
}

static void carry_out(struct component_call *call, struct registration *registration, uint64_t now)
{
	const struct component_app *app = registration->app;
	int socket = -1;

	if (call->body.type != REQUEST_STOP && app->work_count >= COMPONENTS_MAX_WORK) {
		fail(call, -ENOBUFS, "%s has %zu unfinished calls already", app->caller.name,
		     app->work_count);
		return;
	}

	const int result = is_for_provider(call) ? provide(registration, call, &socket, now)
						 : service_call(registration, call, &socket, now);
	if (registration->binding_count == COMPONENTS_MAX_BINDINGS && result == -EMFILE)
		fail(call, result, "the service %s has %d bindings already", registration->name,
		     COMPONENTS_MAX_BINDINGS);
	else if (result < 0)
		fail(call, result, "cannot send to %s: %s", app->caller.name, strerror(-result));
	else
		call_end(call, 0, app->caller.pid, socket);
}

struct registration_search {
	struct registration *found;
	size_t matches;
	const struct component_app *newest; /* the last to connect of the apps with that name */
};

static struct registration_search find_registration(const struct components *components,
						    const struct component_call *call)
{
	const enum registration_type type =
		is_for_provider(call) ? REGISTRATION_PROVIDER : REGISTRATION_SERVICE;
	struct registration_search result = { 0 };

	for (const struct component_app *app = NULL;
	     (app = components_find_app(components, call->target.app, app));) {
		struct registration *registration = registration_find(app, type, call->body.name);

		result.newest = app;
		if (registration) {
			result.found = registration;
			result.matches++;
		}
	}
	return result;
}

/* Until when to wait for this connected app to register the service, in real time. */
static uint64_t register_deadline(const struct component_call *call,
				  const struct component_app *app)
{
	return nsec_add(app->connected_at,
			call->target.launchable ? call->target.wait_timeout : REGISTER_GRACE);
}

/* Carries out or fails the call if possible. Returns 0 if it did, or else when to try again. */
static uint64_t try_call(struct components *components, struct component_call *call, uint64_t now)
{
	const struct registration_search result = find_registration(components, call);
	const char *app = call->target.app, *name = call->body.name;
	const bool service = !is_for_provider(call);
	const uint64_t due = app_clock_when(&components->clock, call->due);

	if (result.matches > 1 && service)
		fail(call, -ENOTUNIQ, "%zu processes are called %s; give a PID", result.matches,
		     app);
	else if (result.found)
		carry_out(call, result.found, now);
	else if (call->body.type == REQUEST_STOP && services_forget(components, app, name))
		call_end(call, 0, 0, -1);
	else if (service && !result.newest &&
		 (!call->target.launchable || call->body.type == REQUEST_STOP))
		fail(call, -ESRCH, "no app called %s is running%s", app,
		     call->target.launchable ? "" : ", and the configuration gives no unit for it");
	else if (service && result.newest && now >= register_deadline(call, result.newest))
		fail(call, -ENOENT, "%s has no service called %s", app, name);
	else if (now >= due)
		fail(call, -ETIMEDOUT, "%s has not %s %s within %" PRIu64 " ms", app,
		     service ? "registered the service" : "published the provider", name,
		     call->target.wait_timeout / MSEC);
	else
		return service && result.newest
			       ? nsec_min(due, register_deadline(call, result.newest))
			       : due;
	return 0;
}

uint64_t calls_run(struct components *components, uint64_t now)
{
	uint64_t deadline = NEVER;

	list_for_each_safe(struct component_call, call, &components->waiting, link) {
		const uint64_t again = try_call(components, call, now);

		if (again)
			deadline = nsec_min(deadline, again);
	}
	return deadline;
}

static void begin_waiting(struct components *components, struct component_call *call, uint64_t now)
{
	size_t count = 0;

	/*
	 * First serve the calls that are already waiting, so that an app gets its calls in order.
	 */
	calls_run(components, now);
	call->due = components_due(components, call->target.wait_timeout, now);
	if (try_call(components, call, now) == 0)
		return;

	list_for_each(struct component_call, other, &components->waiting, link)
		count++;
	if (count == COMPONENTS_MAX_QUEUED) {
		fail(call, -ENOBUFS, "%zu requests are waiting for their apps already", count);
		return;
	}
	list_append(&components->waiting, &call->link);
	if (call->target.launchable && !components_find_app(components, call->target.app, NULL))
		components->hooks->launch(components, call->target.app);
}

void components_request(struct components *components, struct caller *caller,
			const struct control_message *request, const struct call_target *targets,
			size_t target_count, uint64_t now)
{
	const bool broadcast = request->call.type == REQUEST_BROADCAST;
	size_t room = broadcast ? target_count : 0;

	if (caller->call_count == COMPONENTS_MAX_CALLS) {
		components_refuse(caller, request->id, -ENOBUFS,
				  "%d requests of yours are unanswered already",
				  COMPONENTS_MAX_CALLS);
		return;
	}
	list_for_each(struct component_app, app, &components->apps, link)
		room += broadcast &&
			registration_find(app, REGISTRATION_RECEIVER, request->call.name);

	struct component_call *call = malloc(sizeof(*call) + room * sizeof(struct receiver));
	if (!call) {
		components_refuse(caller, request->id, -ENOMEM, "anrd is out of memory");
		return;
	}
	*call = (struct component_call){
		.caller = caller, .id = request->id, .body = request->call, .since = now
	};
	call->body.flags &= CALL_REQUEST_FLAGS;
	call->body.pid = caller->pid;
	copy_name(call->body.app, caller->name);
	list_init(&call->link);
	caller->call_count++;
	components_reschedule(components);
	if (broadcast) {
		broadcast_begin(components, call, targets, target_count, now);
	} else {
		call->target = targets[0];
		begin_waiting(components, call, now);
	}
}

void components_unbind(struct components *components, struct caller *caller, uint32_t id,
		       uint64_t now)
{
	list_for_each_safe(struct component_call, call, &components->waiting, link)
		if (call->caller == caller && call->id == id && call->body.type == REQUEST_BIND)
			fail(call, -ECANCELED,
			     "the bind was cancelled before the service was registered");
	list_for_each(struct component_app, app, &components->apps, link)
		list_for_each(struct registration, service, &app->registrations, link)
			if (service->binding_count > 0)
				service_unbind(service, caller, id, now);
}

void components_remove_caller(struct components *components, struct caller *caller, uint64_t now)
{
	struct list *lists[] = { &components->waiting, &components->queues[0],
				 &components->queues[1] };

	/*
	 * A start, stop or broadcast continues without its caller. A bind or a provider request
	 * ends, because nobody is left to receive its socket.
	 */
	for (size_t i = 0; i < ARRAY_LENGTH(lists); i++) {
		list_for_each_safe(struct component_call, call, lists[i], link) {
			if (call->caller != caller)
				continue;
			call->caller = NULL;
			if (call->body.type == REQUEST_BIND || is_for_provider(call))
				call_end(call, 0, 0, -1);
		}
	}
	components_unbind(components, caller, 0, now);
	components_reschedule(components);
}

void calls_app_gone(struct component_app *app)
{
	struct components *components = app->components;

	if (components_find_app(components, app->caller.name, NULL))
		return;
	list_for_each_safe(struct component_call, call, &components->waiting, link)
		if (strcmp(call->target.app, app->caller.name) == 0)
			fail(call, -ECONNRESET, "%s disconnected before it registered %s",
			     app->caller.name, call->body.name);
}

void components_launch_failed(struct components *components, const char *app, const char *why)
{
	list_for_each_safe(struct component_call, call, &components->waiting, link)
		if (strcmp(call->target.app, app) == 0)
			fail(call, -ESRCH, "cannot start %s: %s", app, why);
	broadcasts_launch_failed(components, app);
	components_reschedule(components);
}
