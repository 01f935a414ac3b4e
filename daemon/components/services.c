/*
 * The life cycle of a service. The first start or bind request creates it. It is stopped when its
 * `started` flag is false and it has no binding. The flags in struct registration are:
 *
 *   created        WORK_CREATE was sent (or the service was registered with CALL_CREATED), and
 *                  WORK_STOP was not sent since.
 *   started        The service was started, restored or registered with CALL_CREATED, and has not
 *                  been stopped since.
 *   foreground     The app has declared the service foreground since it was created.
 *   in_background  The last start or bind request had CALL_BACKGROUND, so each step has the
 *                  background timeout (200 s by default) instead of the normal one (20 s).
 */
#include <errno.h>
#include <stdlib.h>

#include "components-private.h"

struct binding {
	struct list link;
	const struct caller *caller;
	uint32_t request, id;
};

/* A started service whose app has gone. It is created again when the app registers it again. */
struct remembered_service {
	struct list link;
	char app[NAME_SIZE], name[NAME_SIZE];
	uint32_t uid;
	bool in_background;
};

static uint64_t timeout_of(const struct registration *service)
{
	const struct component_policy *policy = &service->app->policy;

	return service->in_background ? policy->background_service : policy->service;
}

/* Sends a life-cycle step that has no socket, with the service's name and timeout. */
static int send_step(struct registration *service, struct call_body *body, struct work **work,
		     uint64_t now)
{
	copy_name(body->name, service->name);
	return work_deliver(service->app, body, timeout_of(service), NULL, work, now);
}

static int create(struct registration *service, bool again, uint64_t now)
{
	if (service->created)
		return 0;

	const int result = send_step(
		service, &(struct call_body){ .type = WORK_CREATE, .value = again }, NULL, now);
	service->created = result == 0;
	return result;
}

void service_end_foreground_wait(struct registration *service)
{
	list_for_each_safe(struct work, work, &service->app->works, link)
		if (work->registration == service)
			work_remove(service->app, work);
}

/*
 * Stops the service if service->started is false and it has no binding. Returns the WORK_STOP that
 * was sent, or NULL.
 */
static struct work *stop_if_unused(struct registration *service, uint64_t now)
{
	struct work *work = NULL;

	if (!service->created || service->started || service->binding_count > 0)
		return NULL;
	service->created = service->foreground = false;
	send_step(service, &(struct call_body){ .type = WORK_STOP }, &work, now);
	return work;
}

static void await_foreground(struct registration *service, uint64_t now)
{
	struct component_app *app = service->app;

	list_for_each(struct work, work, &app->works, link)
		if (work->registration == service)
			return;

	struct work *wait =
		work_add(app, WORK_FOREGROUND, service->name, app->policy.start_foreground, now);
	if (wait)
		wait->registration = service;
}

static int start(struct registration *service, struct call_body *body, uint64_t now)
{
	body->type = WORK_START;

	const int result = send_step(service, body, NULL, now);
	if (result < 0)
		return result;
	service->started = true;
	if ((body->flags & CALL_FOREGROUND) && !service->foreground)
		await_foreground(service, now);
	return 0;
}

static int bind(struct registration *service, const struct component_call *call,
		struct call_body *body, int *socket, uint64_t now)
{
	struct binding *binding = malloc(sizeof(*binding));

	if (!binding)
		return -ENOMEM;
	body->type = WORK_BIND;
	body->binding = components_new_id(service->app->components);

	const int result = work_deliver(service->app, body, timeout_of(service), socket, NULL, now);
	if (result < 0) {
		free(binding);
		return result;
	}
	*binding = (struct binding){ .caller = call->caller,
				     .request = call->id,
				     .id = body->binding };
	list_append(&service->bindings, &binding->link);
	service->binding_count++;
	return 0;
}

int service_call(struct registration *service, const struct component_call *call, int *socket,
		 uint64_t now)
{
	struct call_body body = call->body;
	int result = 0;

	if (body.type == REQUEST_BIND && service->binding_count == COMPONENTS_MAX_BINDINGS)
		return -EMFILE;
	if (body.type == REQUEST_STOP) {
		service->started = false;
		service_end_foreground_wait(service);
	} else {
		service->in_background = body.flags & CALL_BACKGROUND;
		result = create(service, false, now);
		if (result == 0)
			result = body.type == REQUEST_START
					 ? start(service, &body, now)
					 : bind(service, call, &body, socket, now);
	}
	stop_if_unused(service, now);
	return result;
}

static void remove_binding(struct registration *service, struct binding *binding)
{
	list_remove(&binding->link);
	service->binding_count--;
	free(binding);
}

static void unbind(struct registration *service, struct binding *binding, uint64_t now)
{
	struct call_body body = {
		.type = WORK_UNBIND,
		.binding = binding->id,
		.pid = binding->caller->pid,
	};

	copy_name(body.app, binding->caller->name);
	send_step(service, &body, NULL, now);
	remove_binding(service, binding);
}

void service_unbind(struct registration *service, const struct caller *caller, uint32_t id,
		    uint64_t now)
{
	list_for_each_safe(struct binding, binding, &service->bindings, link)
		if (binding->caller == caller && (id == 0 || binding->request == id))
			unbind(service, binding, now);
	stop_if_unused(service, now);
}

void service_forget_bindings(struct registration *service)
{
	list_for_each_safe(struct binding, binding, &service->bindings, link)
		remove_binding(service, binding);
}

void service_foreground_expired(struct work *wait, uint64_t now)
{
	struct registration *service = wait->registration;

	service->started = false;
	list_for_each_safe(struct binding, binding, &service->bindings, link)
		unbind(service, binding, now);

	/*
	 * Give the overdue WORK_FOREGROUND the id of the WORK_STOP. One CONTROL_DONE then finishes
	 * both, so the ANR lasts until the app has finished the WORK_STOP.
	 */
	const struct work *stop = stop_if_unused(service, now);
	if (stop) {
		wait->id = stop->id;
		wait->registration = NULL;
	}
}

static void forget(struct remembered_service *remembered)
{
	list_remove(&remembered->link);
	free(remembered);
}

void service_remember(const struct registration *service)
{
	struct list *all = &service->app->components->remembered;
	struct remembered_service *remembered = malloc(sizeof(*remembered));
	size_t count = 0;

	if (!remembered)
		return;
	remembered->uid = service->app->uid;
	remembered->in_background = service->in_background;
	copy_name(remembered->app, service->app->caller.name);
	copy_name(remembered->name, service->name);
	list_append(all, &remembered->link);

	list_for_each(struct remembered_service, other, all, link)
		count++;
	if (count > COMPONENTS_MAX_REMEMBERED)
		forget(list_first(all, struct remembered_service, link));
}

static bool matches(const struct remembered_service *remembered, const char *app, const char *name)
{
	return strcmp(remembered->app, app) == 0 && strcmp(remembered->name, name) == 0;
}

void service_restore(struct registration *service, uint64_t now)
{
	const struct component_app *app = service->app;

	list_for_each(struct remembered_service, remembered, &app->components->remembered, link) {
		if (remembered->uid != app->uid ||
		    !matches(remembered, app->caller.name, service->name))
			continue;
		service->in_background = remembered->in_background;
		service->started = create(service, true, now) == 0;
		forget(remembered);
		return;
	}
}

bool services_forget(struct components *components, const char *app, const char *name)
{
	bool found = false;

	list_for_each_safe(struct remembered_service, remembered, &components->remembered, link) {
		if (matches(remembered, app, name)) {
			forget(remembered);
			found = true;
		}
	}
	return found;
}

void services_finish(struct components *components)
{
	list_for_each_safe(struct remembered_service, remembered, &components->remembered, link)
		forget(remembered);
}
