/* The commands that return the daemon's state: status, dump, devices and monitor. */
#include <limits.h>
#include <string.h>

#include "cleanup.h"
#include "jsonx.h"
#include "proc/kernel-support.h"
#include "status-private.h"

static void add_status(json_t *object, struct status *status, bool detail)
{
	const struct dispatch_settings *display = &apps_get_dispatcher(status->apps)->settings;

	apps_add_json(object, status->apps, detail);
	jsonx_set_text(object, "version", ANRD_VERSION);
	jsonx_set_msec(object, "uptime_ms", status_now(status) - status->started_at);
	jsonx_add(
		object, "display",
		json_pack("{si si}", "width", (int)display->width, "height", (int)display->height));
	if (detail)
		apps_add_dispatcher_json(jsonx_add(object, "dispatcher", json_object()),
					 status->apps);
}

static void add_device(json_t *devices, const struct hub_device *device, uint64_t now)
{
	json_t *object = jsonx_add_item(devices);

	jsonx_set_count(object, "id", device->id);
	jsonx_add(object, "name", jsonx_text(device->name));
	jsonx_add(object, "path", jsonx_text(device->path));
	jsonx_set_count(object, "bus", device->bus);
	jsonx_set_count(object, "vendor", device->vendor);
	jsonx_set_count(object, "product", device->product);
	jsonx_set_text(object, "kind", device->kind);
	jsonx_set_text(object, "decoder", device->decoder);
	jsonx_set_text(object, "ignored", device->ignored);
	jsonx_set_bool(object, "replay", device->replay);
	jsonx_set_bool(object, "grabbed", device->grabbed);
	jsonx_set_count(object, "events", device->events);
	jsonx_set_count(object, "drops", device->drops);
	if (device->last_event)
		jsonx_set_msec(object, "last_event_age_ms", nsec_since(device->last_event, now));
}

static int add_devices(json_t *object, struct status *status)
{
	AUTO_FREE struct hub_device *devices = NULL;
	const int count = hub_list_devices(status->hub, &devices);
	json_t *array = jsonx_add(object, "devices", json_array());

	for (int i = 0; i < count; i++)
		add_device(array, &devices[i], status_now(status));
	return MIN(count, 0);
}

int status_status(struct status_connection *connection, const json_t *request UNUSED, json_t *reply,
		  struct error *error UNUSED)
{
	add_status(reply, connection->status, false);
	return 0;
}

int status_devices(struct status_connection *connection, const json_t *request UNUSED,
		   json_t *reply, struct error *error)
{
	const int result = add_devices(reply, connection->status);

	return result < 0
		       ? error_set(error, result, "cannot list the devices: %s", strerror(-result))
		       : 0;
}

static void set_path(json_t *object, const char *key, const char *path)
{
	char folder[PATH_MAX], whole[2 * PATH_MAX];
	const bool relative = path[0] != '/' && getcwd(folder, sizeof(folder));

	snprintf(whole, sizeof(whole), "%s%s%s", relative ? folder : "", relative ? "/" : "", path);
	jsonx_set_text(object, key, whole);
}

/* How the daemon was started, so that `anrctl doctor` checks the same paths and processes. */
static void put_daemon(json_t *object, const struct status *status)
{
	char name[PID_NAMESPACE_SIZE];
	struct error why;

	jsonx_set_count(object, "pid", (uint64_t)getpid());
	jsonx_set_text(object, "pid_namespace", kernel_get_pid_namespace(name));
	if (kernel_check_proc(&why) < 0)
		jsonx_set_text(object, "proc_error", why.message);
	if (kernel_check_calls(&why) < 0)
		jsonx_set_text(object, "kernel_error", why.message);
	jsonx_set_count(object, "uid", status->uid);
	jsonx_set_count(object, "probe_pid", (uint64_t)status->probe_pid);
	set_path(object, "config", status->options->config);
	set_path(object, "state_dir", status->options->state_dir);
	set_path(object, "fallback_dir", status->storage->dirs.fallback);
	jsonx_set_text(object, "state_dir_error", status->storage->fault.message);
	jsonx_set_bool(object, "reads_devices", !status->options->no_devices);
}

int status_dump(struct status_connection *connection, const json_t *request, json_t *reply,
		struct error *error)
{
	add_status(reply, connection->status, true);
	put_daemon(jsonx_add(reply, "daemon", json_object()), connection->status);
	return status_devices(connection, request, reply, error);
}

int status_monitor(struct status_connection *connection, const json_t *request, json_t *reply,
		   struct error *error)
{
	connection->monitoring = true;
	return status_status(connection, request, reply, error);
}
