/* Implements the input tests' helpers: parses events from text and formats events as text. */
#include "rig.h"

#include <libevdev/libevdev.h>
#include <string.h>
#include <sys/mman.h>

#include "cleanup.h"
#include "log.h"
#include "nsec.h"

static char recorded[4096];
static struct device plugged;
static uint64_t now;

PRINTF_LIKE(1, 2) static void append(const char *format, ...)
{
	const size_t length = strlen(recorded);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(recorded + length, sizeof(recorded) - length, format, arguments);
	va_end(arguments);
}

static void append_pair(int32_t x, int32_t y)
{
	append(" %g,%g", (double)x / FIXED_ONE, (double)y / FIXED_ONE);
}

void rig_record_event(const struct event *event)
{
	static const char *const touches[] = { "down", "move", "up", "cancel" };
	static const unsigned types[] = {
		[EVENT_ENCODER] = EV_REL, [EVENT_SWITCH] = EV_SW, [EVENT_AXIS] = EV_ABS
	};

	append("%s", recorded[0] ? "; " : "");
	if (event->type == EVENT_KEY || event->type == EVENT_BUTTON) {
		const char *end = event->flags & EVENT_CANCELLED ? "cancel" : "release";

		append("%s %s", event->flags & EVENT_PRESSED ? "press" : end,
		       libevdev_event_code_get_name(EV_KEY, event->code));
		if (event->type == EVENT_BUTTON)
			append_pair(event->x, event->y);
	} else if (event_is_touch(event)) {
		append("%s %u", touches[event->type - EVENT_TOUCH_DOWN], event->code);
		append_pair(event->x, event->y);
	} else if (event->type == EVENT_POINTER_MOTION) {
		append("motion");
		append_pair(event->x, event->y);
	} else if (event->type == EVENT_SCROLL) {
		append("scroll");
		append_pair(event->dx, event->dy);
	} else if (event->type == EVENT_ENCODER) {
		append("turn %u %d", event->code, event->value);
	} else {
		append("%s %d", libevdev_event_code_get_name(types[event->type], event->code),
		       event->value);
	}
}

const char *rig_take_events(void)
{
	static char taken[sizeof(recorded)];

	memcpy(taken, recorded, sizeof(recorded));
	recorded[0] = '\0';
	return taken;
}

static void deliver(UNUSED void *data, const struct event *event)
{
	rig_record_event(event);
}

struct registry *rig_registry(void)
{
	static struct registry registry = {
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.devices = { &registry.devices, &registry.devices },
		.seat.deliver = deliver,
	};

	if (registry.seat.width == 0)
		seat_resize(&registry.seat, 1000, 1000);
	log_set_level(LOG_LEVEL_ERROR);
	return &registry;
}

/* Parses "CODE" or "CODE=VALUE". Sets *value to the text after the "=", or to NULL. */
static struct raw_event parse_code(char *word, char **value)
{
	*value = word;
	strsep(value, "=");
	ck_assert_msg(libevdev_event_code_from_code_name(word) >= 0, "%s is no code", word);
	return (struct raw_event){ (uint16_t)libevdev_event_type_from_code_name(word),
				   (uint16_t)libevdev_event_code_from_code_name(word), 0 };
}

static int32_t next_number(char **text, int32_t fallback)
{
	const char *word = strsep(text, ":");

	return word ? (int32_t)strtol(word, NULL, 10) : fallback;
}

struct description rig_describe(const char *words)
{
	AUTO_FREE char *copy = strdup(words);
	struct description description = { .name = "Rig", .vendor = 1, .product = 2 };
	char *rest = copy, *value;

	for (char *word; (word = strtok_r(rest, " ", &rest));) {
		if (libevdev_property_from_name(word) >= 0) {
			description_add_property(&description, libevdev_property_from_name(word));
			continue;
		}

		const struct raw_event event = parse_code(word, &value);

		description_add(&description, event.type, event.code);
		if (event.type == EV_ABS) {
			description.ranges[event.code].min = next_number(&value, 0);
			description.ranges[event.code].max = next_number(&value, 1000);
			description.ranges[event.code].flat = next_number(&value, 0);
		}
	}
	return description;
}

struct device *rig_plug(const char *words, struct device_settings settings)
{
	if (plugged.registry)
		device_remove(&plugged);
	rig_take_events();
	plugged = (struct device){ .description = rig_describe(words) };
	device_add(&plugged, rig_registry(), "rig", false);
	device_configure(&plugged, &(struct device_paths){ 0 }, settings);
	ck_assert_int_eq(device_start_direct(&plugged), 0);
	return &plugged;
}

static void feed(struct raw_event event)
{
	if (raw_ends_frame(event))
		plugged.emitter.time = now += 10 * MSEC;
	decoder_feed(plugged.decoder, event);
}

void rig_send_part(const char *frames)
{
	AUTO_FREE char *copy = strdup(frames);

	for (char *left = copy; left;) {
		char *rest = strsep(&left, ";"), *value;

		for (char *word; (word = strtok_r(rest, " ", &rest));) {
			struct raw_event event = parse_code(word, &value);

			event.value = next_number(&value, 0);
			feed(event);
		}
		if (left)
			feed((struct raw_event){ EV_SYN, SYN_REPORT, 0 });
	}
}

void rig_send(const char *frames)
{
	rig_send_part(frames);
	rig_send_part(";");
}

const char *rig_data(const char *name)
{
	static char path[4096];

	ck_assert_ptr_nonnull(getenv("ANR_SOURCE_DIR"));
	snprintf(path, sizeof(path), "%s/tests/data/%s", getenv("ANR_SOURCE_DIR"), name);
	return path;
}

const char *rig_file(const char *text)
{
	static char path[32];
	const int fd = memfd_create("recording", MFD_CLOEXEC);

	ck_assert_int_eq(write(fd, text, strlen(text)), strlen(text));
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	return path;
}
