/* The list of apps, and components_run(), which advances the calls, the broadcasts and the work. */
#include <stdlib.h>

#include "components-private.h"

void components_init(struct components *components, const struct components_hooks *hooks)
{
	*components = (struct components){ .hooks = hooks, .deadline = NEVER };
	list_init(&components->apps);
	list_init(&components->waiting);
	list_init(&components->queues[0]);
	list_init(&components->queues[1]);
	list_init(&components->remembered);
}

void components_finish(struct components *components)
{
	struct list *lists[] = { &components->waiting, &components->queues[0],
				 &components->queues[1] };

	for (size_t i = 0; i < ARRAY_LENGTH(lists); i++)
		list_for_each_safe(struct component_call, call, lists[i], link)
			free(call);
	services_finish(components);
}

uint32_t components_new_id(struct components *components)
{
	components->last_id = components->last_id % INT32_MAX + 1;
	return components->last_id;
}

uint64_t components_due(const struct components *components, uint64_t timeout, uint64_t now)
{
	return nsec_add(app_clock_read(&components->clock, now), timeout);
}

void components_reschedule(struct components *components)
{
	components->deadline = 0;
}

uint64_t components_run(struct components *components, uint64_t now)
{
	if (now < components->deadline)
		return components->deadline;

	uint64_t deadline = nsec_min(calls_run(components, now), broadcasts_run(components, now));
	list_for_each(struct component_app, app, &components->apps, link)
		deadline = nsec_min(deadline, work_update_app(app, now));
	components->deadline = deadline;
	return deadline;
}

void components_add_app(struct components *components, struct component_app *app, uint64_t now)
{
	app->components = components;
	app->serial = ++components->last_serial;
	app->connected_at = now;
	list_init(&app->registrations);
	list_init(&app->works);
	list_append(&components->apps, &app->link);
	components_reschedule(components);
}

void components_remove_app(struct component_app *app, uint64_t now)
{
	list_remove(&app->link);
	components_remove_caller(app->components, &app->caller, now);
	calls_app_gone(app);
	broadcasts_app_gone(app);
	list_for_each_safe(struct registration, registration, &app->registrations, link) {
		if (registration->started)
			service_remember(registration);
		registration_destroy(registration);
	}
	list_for_each_safe(struct work, work, &app->works, link)
		work_remove(app, work);
}

static bool has_name(const struct component_app *app, const char *name)
{
	char *end;

	return strcmp(app->caller.name, name) == 0 ||
	       (name[0] >= '1' && name[0] <= '9' && strtoul(name, &end, 10) == app->caller.pid &&
		!*end);
}

struct component_app *components_find_app(const struct components *components, const char *name,
					  const struct component_app *after)
{
	list_for_each(struct component_app, app, &components->apps, link) {
		if (!after && has_name(app, name))
			return app;
		if (app == after)
			after = NULL;
	}
	return NULL;
}
