/*
 * Connects daemon/components to the server: sends its work to the apps, checks grants, finds the
 * targets of a request in the configuration, and starts their units.
 */
#include "component-hooks.h"

#include <string.h>
#include <sys/socket.h>

#include "cleanup.h"
#include "connection.h"
#include "episode-hooks.h"

/*
 * A broadcast that has no deadline is not sent to an app whose control connection has this many
 * bytes of unsent messages (its backlog). Otherwise such broadcasts could fill the backlog of a
 * hung app, and so disconnect it.
 */
#define UNTIMED_BACKLOG (LINK_MAX_BACKLOG / 4)

static struct app *app_of(struct component_app *component)
{
	return container_of(component, struct app, component);
}

static int deliver(struct component_app *component, const struct control_message *work, int *socket)
{
	struct app *app = app_of(component);
	int pair[2] = { -1, -1 };

	if (work->id == 0 && app->control.backlog_size >= UNTIMED_BACKLOG)
		return -ENOBUFS;
	if (socket && socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) < 0)
		return -errno;

	const int result = connection_send(app, work, pair[0]);
	close_fd(&pair[0]);
	if (result < 0)
		close_fd(&pair[1]);
	if (socket)
		*socket = pair[1];
	return result;
}

static void launch(struct components *components, const char *name)
{
	struct apps *apps = container_of(components, struct apps, components);
	const struct config_app *section = config_find_app(apps->config, name);

	if (!section || !section->unit)
		return;
	log_info("starting %s for %s", section->unit, name);

	const int result = probe_start_unit(apps->probe, section->unit);
	if (result < 0)
		log_warning("cannot start %s: %s", section->unit, strerror(-result));
}

void component_hooks_take_result(struct apps *apps, const struct probe_result *result)
{
	if (!result->error[0])
		return;
	log_warning("cannot start %s: %s", result->unit, result->error);
	for (size_t i = 0; i < apps->config->app_count; i++) {
		const struct config_app *section = &apps->config->apps[i];

		if (section->unit && strcmp(section->unit, result->unit) == 0)
			components_launch_failed(&apps->components, section->name, result->error);
	}
}

static void note_finished(struct component_app *component, const struct work *work,
			  uint64_t duration)
{
	/* Only pings count as response times. A service or a broadcast may take long by design. */
	if (work->type != WORK_PING)
		return;
	app_stats_add_response(app_of(component)->stats, duration);
	if (duration > SLOW_AFTER)
		hang_note_slow(app_of(component), "its main loop", "ping", duration);
}

static void note_changed(struct component_app *component)
{
	app_mark_dirty(app_of(component));
}

const struct components_hooks app_component_hooks = {
	.deliver = deliver,
	.launch = launch,
	.finished = note_finished,
	.changed = note_changed,
};

static void answer(struct caller *caller, const struct control_message *message, int socket)
{
	struct app *app = container_of(caller, struct app, component.caller);

	if (message->opcode != CONTROL_RECEIPT || !(message->call.flags & CALL_UNTIMED))
		connection_send(app, message, socket);
	close_fd(&socket);
}

void component_hooks_add_app(struct app *app)
{
	struct apps *apps = app->apps;
	const struct config_app *section = config_find_app(apps->config, app->name);

	app->component.caller = (struct caller){
		.answer = answer,
		.name = app->name,
		.pid = (uint32_t)app->peer.pid,
	};
	app->component.uid = app->peer.uid;
	app->component.clock = &app->episode.clock;
	components_add_app(&apps->components, &app->component, apps_now(apps));
	for (size_t i = 0; section && i < section->providers.count; i++)
		components_expect_provider(&app->component, section->providers.items[i],
					   apps_now(apps));
}

static struct call_target target_of(const char *name, const struct config_app *section,
				    uint64_t wait_timeout)
{
	struct call_target target = { .launchable = section && section->unit,
				      .wait_timeout = wait_timeout };

	snprintf(target.app, sizeof(target.app), "%s", name);
	return target;
}

static const struct config_receiver *find_receiver(const struct config_app *section,
						   const char *action)
{
	for (size_t i = 0; i < section->receivers.count; i++)
		if (strcmp(section->receivers.items[i].action, action) == 0)
			return &section->receivers.items[i];
	return NULL;
}

static size_t find_receivers(const struct config *config, const struct call_body *call,
			     struct call_target *targets)
{
	size_t count = 0;

	for (size_t i = 0; i < config->app_count; i++) {
		const struct config_app *section = &config->apps[i];
		const struct config_receiver *receiver = find_receiver(section, call->name);

		if (!receiver)
			continue;
		targets[count] = target_of(section->name, section,
					   call->flags & CALL_FOREGROUND
						   ? section->policy.broadcast_timeout
						   : section->policy.background_broadcast_timeout);
		targets[count++].priority = receiver->priority;
	}
	return count;
}

/* targets has room for config->app_count + 1 items. Returns how many were filled in. */
static size_t find_targets(const struct config *config, const struct call_body *call,
			   struct call_target *targets)
{
	if (call->type == REQUEST_BROADCAST)
		return find_receivers(config, call, targets);
	if (call->type != REQUEST_PROVIDER) {
		targets[0] = target_of(call->app, config_find_app(config, call->app),
				       config_get_policy(config, call->app)->launch_timeout);
		return 1;
	}

	const struct config_app *section = config_find_provider(config, call->name);
	if (section)
		targets[0] = target_of(section->name, section, section->policy.provider_timeout);
	return section ? 1 : 0;
}

static void submit(struct apps *apps, struct caller *caller, uint32_t grants,
		   const struct control_message *request)
{
	static const struct {
		enum config_grant grant;
		const char *name;
	} needs[] = {
		[REQUEST_START] = { CONFIG_GRANT_START_SERVICE, "start-service" },
		[REQUEST_STOP] = { CONFIG_GRANT_START_SERVICE, "start-service" },
		[REQUEST_BIND] = { CONFIG_GRANT_START_SERVICE, "start-service" },
		[REQUEST_BROADCAST] = { CONFIG_GRANT_BROADCAST, "broadcast" },
		[REQUEST_PROVIDER] = { CONFIG_GRANT_USE_PROVIDER, "use-provider" },
	};
	const struct call_body *call = &request->call;

	if (call->type >= ARRAY_LENGTH(needs) || !needs[call->type].name) {
		components_refuse(caller, request->id, -EOPNOTSUPP,
				  "this anrd does not know that kind of request");
		return;
	}
	if (!(grants & needs[call->type].grant)) {
		components_refuse(caller, request->id, -EACCES,
				  "permission denied: that needs an admin, or the grant '%s'",
				  needs[call->type].name);
		return;
	}

	AUTO_FREE struct call_target *targets =
		calloc(apps->config->app_count + 1, sizeof(*targets));
	const size_t count = targets ? find_targets(apps->config, call, targets) : 0;
	if (!targets)
		components_refuse(caller, request->id, -ENOMEM, "anrd is out of memory");
	else if (count == 0 && call->type == REQUEST_PROVIDER)
		components_refuse(caller, request->id, -ENOENT,
				  "no app has %s among its providers in the configuration",
				  call->name);
	else
		components_request(&apps->components, caller, request, targets, count,
				   apps_now(apps));
}

void apps_submit_request(struct apps *apps, struct caller *caller, const struct credentials *peer,
			 const struct control_message *request)
{
	submit(apps, caller, access_get_user_grants(apps->config, peer), request);
}

void apps_remove_caller(struct apps *apps, struct caller *caller)
{
	components_remove_caller(&apps->components, caller, apps_now(apps));
}

static void take_registration(struct app *app, const struct control_message *message)
{
	const struct config *config = app->apps->config;
	const struct call_body *call = &message->call;
	const struct config_app *provider = config_find_provider(config, call->name);
	struct error error;

	if (call->type == REGISTRATION_PROVIDER &&
	    (!provider || strcmp(provider->name, app->name) != 0)) {
		connection_deny(app, message->id, -EACCES,
				"the configuration does not list %s among the providers of %s",
				call->name, app->name);
		return;
	}

	const int result = components_register(&app->component, message->id, call,
					       apps_now(app->apps), &error);
	if (result < 0)
		connection_deny(app, message->id, result, "%s", error.message);
}

bool component_hooks_take_message(struct app *app, const struct control_message *message)
{
	struct apps *apps = app->apps;

	switch (message->opcode) {
	case CONTROL_REGISTER:
		take_registration(app, message);
		return true;
	case CONTROL_UNREGISTER:
		components_unregister(&app->component, message->id);
		return true;
	case CONTROL_REQUEST:
		submit(apps, &app->component.caller, app->rights.grants, message);
		return true;
	case CONTROL_UNBIND:
		components_unbind(&apps->components, &app->component.caller, message->id,
				  apps_now(apps));
		return true;
	case CONTROL_DONE:
		components_done(&app->component, message->id, &message->call, apps_now(apps));
		return true;
	default:
		return false;
	}
}
