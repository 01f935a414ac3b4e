/*
 * The status socket's command "inject". A gesture that takes time is sent step by step from the
 * main loop. Its release is always sent, even if the connection that asked for it closes.
 */
#include <errno.h>
#include <libevdev/libevdev.h>
#include <stdlib.h>
#include <string.h>

#include "status-private.h"

#define SWIPE_STEP (10 * MSEC)

enum {
	MAX_INJECTIONS = 64,
	MAX_DURATION_MS = 60000,
	DEFAULT_SWIPE_MS = 300,
	/*
	 * The highest touch id that a request with "action" may choose. A tap or swipe without
	 * "action" gets a higher id, so the two never have the same id.
	 */
	MAX_TOUCH_ID = 31,
};

struct injection {
	struct list link;
	struct status_connection *connection; /* NULL once the connection has closed */
	struct event press;
	int32_t to_x, to_y;
	uint64_t start, duration, next;
};

static void emit(struct status *status, struct event event)
{
	event.time = status_now(status);
	event.flags |= EVENT_INJECTED;
	status->input(status->context, &event);
}

static void emit_release(struct status *status, struct event event)
{
	event.flags = 0;
	if (event_is_touch(&event))
		event.type = EVENT_TOUCH_UP;
	emit(status, event);
}

static int32_t between(int32_t from, int32_t to, double part)
{
	return from + (int32_t)((to - from) * part);
}

/* Sends the gesture's next event. Returns whether the gesture has ended. */
static bool advance(struct status *status, struct injection *injection)
{
	const uint64_t now = status_now(status), end = injection->start + injection->duration;
	const double part =
		now >= end ? 1 : (double)(now - injection->start) / (double)injection->duration;
	const bool moves =
		injection->to_x != injection->press.x || injection->to_y != injection->press.y;
	struct event event = injection->press;

	event.x = between(event.x, injection->to_x, part);
	event.y = between(event.y, injection->to_y, part);
	if (moves && part > 0) {
		event.type = EVENT_TOUCH_MOVE;
		emit(status, event);
	}
	if (now >= end)
		emit_release(status, event);
	injection->next = moves ? nsec_min(now + SWIPE_STEP, end) : end;
	return now >= end;
}

uint64_t status_run_injections(struct status *status)
{
	uint64_t deadline = NEVER;

	list_for_each_safe(struct injection, injection, &status->injections, link) {
		if (status_now(status) < injection->next || !advance(status, injection)) {
			deadline = nsec_min(deadline, injection->next);
			continue;
		}
		if (injection->connection)
			status_reply(injection->connection, status_new_reply());
		list_remove(&injection->link);
		free(injection);
	}
	return deadline;
}

void injections_finish(struct status *status)
{
	list_for_each_safe(struct injection, injection, &status->injections, link)
		free(injection);
}

static void abandon(struct status_connection *connection)
{
	((struct injection *)connection->deferred)->connection = NULL;
}

static int begin(struct status_connection *connection, const struct injection *plan,
		 struct error *error)
{
	struct status *status = connection->status;
	size_t count = 0;

	list_for_each(const struct injection, other, &status->injections, link)
		count++;
	if (count == MAX_INJECTIONS)
		return error_set(error, -ENOBUFS, "%d gestures are under way already",
				 MAX_INJECTIONS);

	struct injection *injection = malloc(sizeof(*injection));
	if (!injection)
		return error_set(error, -ENOMEM, "anrd is out of memory");
	*injection = *plan;
	injection->connection = connection;
	injection->start = injection->next = status_now(status);
	list_append(&status->injections, &injection->link);
	connection->deferred = injection;
	connection->cancel = abandon;
	emit(status, plan->press);
	return STATUS_LATER;
}

static int get_point(const struct status *status, const json_t *request, const char *x_key,
		     const char *y_key, int32_t *x, int32_t *y, struct error *error)
{
	const struct dispatch_settings *display = &apps_get_dispatcher(status->apps)->settings;
	double across = 0, down = 0;

	if (status_get_number(request, x_key, true, 0, display->width, &across, error) < 0 ||
	    status_get_number(request, y_key, true, 0, display->height, &down, error) < 0) {
		const size_t used = strlen(error->message);

		snprintf(error->message + used, sizeof(error->message) - used,
			 " (the display is %ux%u)", display->width, display->height);
		return -EINVAL;
	}
	*x = MIN((int32_t)(across * FIXED_ONE + 0.5), (int32_t)display->width * FIXED_ONE - 1);
	*y = MIN((int32_t)(down * FIXED_ONE + 0.5), (int32_t)display->height * FIXED_ONE - 1);
	return 0;
}

/*
 * Reads a key code: a number, or a name such as KEY_A, in any case and with or without the prefix.
 * On entry, *code is the default, or 0 if the JSON member `key` is required.
 */
static int get_code(const json_t *request, const char *key, const char *prefix, uint32_t *code,
		    struct error *error)
{
	const char *name = json_string_value(json_object_get(request, key));
	double number = *code;
	char full[64];

	if (!name) {
		if (status_get_number(request, key, *code == 0, 1, KEY_MAX, &number, error) < 0)
			return -EINVAL;
		*code = (uint32_t)number;
		return 0;
	}

	snprintf(full, sizeof(full), "%s%s", prefix, name);
	for (char *at = full; *at; at++)
		if (*at >= 'a' && *at <= 'z')
			*at = (char)(*at - 'a' + 'A');

	int found = libevdev_event_code_from_name(EV_KEY, full + strlen(prefix));
	if (found <= 0)
		found = libevdev_event_code_from_name(EV_KEY, full);
	if (found <= 0)
		return error_set(error, -EINVAL, "there is no %s '%.64s'; names are like %s", key,
				 name, *code ? "BTN_LEFT" : "KEY_A");
	*code = (uint32_t)found;
	return 0;
}

/* Sends a press and later its release. If the request has "action", sends only that one event. */
static int press(struct status_connection *connection, const json_t *request,
		 struct injection *plan, double duration_ms, struct error *error)
{
	static uint32_t gestures;
	const char *action = status_get_string(request, "action", "", error);
	struct event event = plan->press;

	if (!action || status_get_number(request, "duration_ms", false, 0, MAX_DURATION_MS,
					 &duration_ms, error) < 0)
		return -EINVAL;
	if (!action[0]) {
		if (event_is_touch(&event))
			plan->press.code = MAX_TOUCH_ID + 1 + gestures++ % 0x10000;
		plan->duration = (uint64_t)(duration_ms * (double)MSEC);
		return begin(connection, plan, error);
	}

	if (strcmp(action, "up") == 0) {
		emit_release(connection->status, event);
		return 0;
	}
	if (strcmp(action, "move") == 0 && event_is_touch(&event))
		event.type = EVENT_TOUCH_MOVE;
	else if (strcmp(action, "down") != 0)
		return error_set(error, -EINVAL,
				 "\"action\" must be down, up or, for a touch, move");
	emit(connection->status, event);
	return 0;
}

static int inject_touch(struct status_connection *connection, const json_t *request,
			struct injection *plan, struct error *error)
{
	double id = 0;

	if (status_get_number(request, "id", false, 0, MAX_TOUCH_ID, &id, error) < 0)
		return -EINVAL;
	plan->press.code = (uint32_t)id;
	return press(connection, request, plan, 0, error);
}

static int inject_swipe(struct status_connection *connection, const json_t *request,
			struct injection *plan, struct error *error)
{
	if (get_point(connection->status, request, "to_x", "to_y", &plan->to_x, &plan->to_y,
		      error) < 0)
		return -EINVAL;
	return press(connection, request, plan, DEFAULT_SWIPE_MS, error);
}

static int inject_key(struct status_connection *connection, const json_t *request,
		      struct injection *plan, struct error *error)
{
	plan->press.flags = EVENT_PRESSED;
	if (get_code(request, "key", "KEY_", &plan->press.code, error) < 0)
		return -EINVAL;
	return press(connection, request, plan, 0, error);
}

static int inject_click(struct status_connection *connection, const json_t *request,
			struct injection *plan, struct error *error)
{
	plan->press.flags = EVENT_PRESSED;
	plan->press.code = BTN_LEFT;
	if (get_code(request, "button", "BTN_", &plan->press.code, error) < 0)
		return -EINVAL;
	return press(connection, request, plan, 0, error);
}

static int inject_motion(struct status_connection *connection, const json_t *request,
			 struct injection *plan, struct error *error)
{
	double dx = 0, dy = 0;

	if (status_get_number(request, "dx", false, -AXIS_MAX, AXIS_MAX, &dx, error) < 0 ||
	    status_get_number(request, "dy", false, -AXIS_MAX, AXIS_MAX, &dy, error) < 0)
		return -EINVAL;
	plan->press.dx = (int32_t)(dx * FIXED_ONE);
	plan->press.dy = (int32_t)(dy * FIXED_ONE);
	emit(connection->status, plan->press);
	return 0;
}

static int inject_encoder(struct status_connection *connection, const json_t *request,
			  struct injection *plan, struct error *error)
{
	double steps = 0;

	if (status_get_number(request, "steps", true, -AXIS_MAX, AXIS_MAX, &steps, error) < 0)
		return -EINVAL;
	plan->press.code = REL_DIAL;
	plan->press.value = (int32_t)steps;
	emit(connection->status, plan->press);
	return 0;
}

int status_inject(struct status_connection *connection, const json_t *request, json_t *reply UNUSED,
		  struct error *error)
{
	static const struct {
		const char *name;
		enum event_type type;
		bool has_position;
		int (*run)(struct status_connection *connection, const json_t *request,
			   struct injection *plan, struct error *error);
	} kinds[] = {
		{ "tap", EVENT_TOUCH_DOWN, true, inject_touch },
		{ "swipe", EVENT_TOUCH_DOWN, true, inject_swipe },
		{ "key", EVENT_KEY, false, inject_key },
		{ "click", EVENT_BUTTON, true, inject_click },
		{ "move", EVENT_POINTER_MOTION, true, inject_motion },
		{ "scroll", EVENT_SCROLL, true, inject_motion },
		{ "turn", EVENT_ENCODER, false, inject_encoder },
	};
	const char *name = status_get_string(request, "type", NULL, error);

	if (!name)
		return -EINVAL;
	for (size_t i = 0; i < ARRAY_LENGTH(kinds); i++) {
		struct injection plan = { .press.type = (uint16_t)kinds[i].type };

		if (strcmp(kinds[i].name, name) != 0)
			continue;
		if (kinds[i].has_position && get_point(connection->status, request, "x", "y",
						       &plan.press.x, &plan.press.y, error) < 0)
			return -EINVAL;
		plan.to_x = plan.press.x;
		plan.to_y = plan.press.y;
		return kinds[i].run(connection, request, &plan, error);
	}
	return error_set(error, -EINVAL,
			 "\"type\" must be tap, swipe, key, click, move, scroll or turn");
}
