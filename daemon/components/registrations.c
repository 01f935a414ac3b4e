/* Adds, changes and removes an app's services, receivers, providers, deadlines and ping mode. */
#include <errno.h>
#include <stdlib.h>

#include "components-private.h"

#define SHORTEST_PING_INTERVAL (100 * MSEC)

struct registration *registration_find(const struct component_app *app, enum registration_type type,
				       const char *name)
{
	list_for_each(struct registration, registration, &app->registrations, link)
		if (registration->type == type && strcmp(registration->name, name) == 0)
			return registration;
	return NULL;
}

static struct registration *find_by_id(const struct component_app *app, uint32_t id)
{
	list_for_each(struct registration, registration, &app->registrations, link)
		if (registration->id == id)
			return registration;
	return NULL;
}

void registration_destroy(struct registration *registration)
{
	struct component_app *app = registration->app;

	list_for_each_safe(struct work, work, &app->works, link)
		if (work->registration == registration)
			work_remove(app, work);
	if (registration->type == REGISTRATION_PING)
		app->ping_interval = 0;
	service_forget_bindings(registration);
	list_remove(&registration->link);
	app->registration_count--;
	free(registration);
}

int components_expect_provider(struct component_app *app, const char *name, uint64_t now)
{
	return work_add(app, WORK_PUBLISH, name, app->policy.publish, now) ? 0 : -ENOMEM;
}

static int begin_deadline(struct registration *deadline, int32_t milliseconds, uint64_t now)
{
	const double limit = (double)MAX(milliseconds, 1) * (double)MSEC;
	struct work *work = work_add(deadline->app, WORK_DEADLINE, deadline->name,
				     (uint64_t)(limit * deadline->app->policy.multiplier), now);

	if (!work)
		return -ENOMEM;
	work->registration = deadline;
	return 0;
}

static int add(struct component_app *app, uint32_t id, const struct call_body *body, uint64_t now,
	       struct registration **added)
{
	struct registration *registration = malloc(sizeof(*registration));

	if (!registration)
		return -ENOMEM;
	*registration = (struct registration){ .app = app, .id = id, .type = body->type };
	copy_name(registration->name, body->name);
	list_init(&registration->bindings);
	list_append(&app->registrations, &registration->link);
	app->registration_count++;
	*added = registration;

	if (body->type == REGISTRATION_DEADLINE)
		return begin_deadline(registration, body->value, now);
	if (body->type == REGISTRATION_SERVICE) {
		registration->created = registration->started = body->flags & CALL_CREATED;
		service_restore(registration, now);
	}
	if (body->type == REGISTRATION_PROVIDER)
		list_for_each_safe(struct work, work, &app->works, link)
			if (work->type == WORK_PUBLISH && strcmp(work->name, body->name) == 0)
				work_remove(app, work);
	return 0;
}

int components_register(struct component_app *app, uint32_t id, const struct call_body *body,
			uint64_t now, struct error *error)
{
	struct registration *registration = find_by_id(app, id);

	if (body->type < REGISTRATION_SERVICE || body->type > REGISTRATION_PING)
		return error_set(error, -EOPNOTSUPP,
				 "'%s' is of a kind that this anrd does not know", body->name);
	if (!registration && app->registration_count == CALL_MAX_REGISTRATIONS)
		return error_set(error, -EMFILE,
				 "'%s' is past the limit of %d registrations and deadlines",
				 body->name, CALL_MAX_REGISTRATIONS);
	if (!registration && add(app, id, body, now, &registration) < 0)
		return error_set(error, -ENOMEM, "no memory to register '%s'", body->name);

	registration->priority = body->value;
	if (registration->type == REGISTRATION_PING)
		app->ping_interval =
			MAX((uint64_t)MAX(body->value, 0) * MSEC, SHORTEST_PING_INTERVAL);
	if (registration->type == REGISTRATION_SERVICE && (body->flags & CALL_FOREGROUND)) {
		registration->foreground = registration->created;
		service_end_foreground_wait(registration);
	}
	components_reschedule(app->components);
	return 0;
}

void components_unregister(struct component_app *app, uint32_t id)
{
	struct registration *registration = find_by_id(app, id);

	if (registration)
		registration_destroy(registration);
}
