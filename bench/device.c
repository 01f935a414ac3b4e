/* Creates the benchmarks' keyboard or touchscreen, and writes the evdev events of each gesture. */
#include "device.h"

#include <fcntl.h>
#include <libevdev/libevdev-uinput.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "clock.h"
#include "must.h"

enum {
	CONTACTS = 10,
	LONGEST_FRAME = 5,
};

static void add_axis(struct libevdev *model, unsigned code, int maximum)
{
	libevdev_enable_event_code(model, EV_ABS, code,
				   &(struct input_absinfo){ .maximum = maximum });
}

struct libevdev *device_describe(bool touchscreen)
{
	struct libevdev *model = libevdev_new();

	if (!model)
		return NULL;
	libevdev_set_name(model, touchscreen ? "bench touchscreen" : "bench keyboard");
	if (!touchscreen) {
		for (unsigned code = KEY_ESC; code <= KEY_KPDOT; code++)
			libevdev_enable_event_code(model, EV_KEY, code, NULL);
		return model;
	}
	libevdev_enable_property(model, INPUT_PROP_DIRECT);
	libevdev_enable_event_code(model, EV_KEY, BTN_TOUCH, NULL);
	add_axis(model, ABS_X, DISPLAY_WIDTH - 1);
	add_axis(model, ABS_Y, DISPLAY_HEIGHT - 1);
	add_axis(model, ABS_MT_SLOT, CONTACTS - 1);
	add_axis(model, ABS_MT_POSITION_X, DISPLAY_WIDTH - 1);
	add_axis(model, ABS_MT_POSITION_Y, DISPLAY_HEIGHT - 1);
	add_axis(model, ABS_MT_TRACKING_ID, UINT16_MAX);
	return model;
}

static void create_in_kernel(struct device *device)
{
	struct libevdev *model = device_describe(device->gesture != GESTURE_KEY);
	struct libevdev_uinput *uinput;

	errno = -libevdev_uinput_create_from_device(model, LIBEVDEV_UINPUT_OPEN_MANAGED, &uinput);
	MUST(errno == 0);
	device->fd = libevdev_uinput_get_fd(uinput);
	snprintf(device->path, sizeof(device->path), "%s", libevdev_uinput_get_devnode(uinput));
	libevdev_free(model);
}

/*
 * anrd takes a pipe with no writer for an unplugged device. So create the pipe under a temporary
 * name, open it, and only then rename it.
 */
static void create_pipe(struct device *device, const char *folder)
{
	char temporary[sizeof(device->path)];

	snprintf(temporary, sizeof(temporary), "%s/draft-%d", folder, (int)getpid());
	snprintf(device->path, sizeof(device->path), "%s/event-%s-%d", folder,
		 device->gesture == GESTURE_KEY ? "keys" : "touch", (int)getpid());
	MUST(mkfifo(temporary, 0600) == 0);
	device->fd = open(temporary, O_RDWR | O_CLOEXEC);
	MUST(device->fd >= 0 && rename(temporary, device->path) == 0);
}

void device_create(struct device *device, enum gesture gesture, const char *folder)
{
	device->gesture = gesture;
	if (folder)
		create_pipe(device, folder);
	else
		create_in_kernel(device);
}

static struct input_event *put(struct input_event *next, uint16_t type, uint16_t code, int value)
{
	*next = (struct input_event){ .type = type, .code = code, .value = value };
	return next + 1;
}

static struct input_event *put_contact(struct input_event *next, bool down, int x)
{
	next = put(next, EV_ABS, ABS_MT_TRACKING_ID, down ? 1 : -1);
	if (down) {
		next = put(next, EV_ABS, ABS_MT_POSITION_X, x);
		next = put(next, EV_ABS, ABS_MT_POSITION_Y, DISPLAY_HEIGHT - 2);
	}
	return put(next, EV_KEY, BTN_TOUCH, down);
}

static struct input_event *put_frame(struct input_event *next, enum gesture gesture, size_t number)
{
	if (gesture == GESTURE_KEY)
		next = put(next, EV_KEY, KEY_A, number % 2 == 0);
	else if (gesture == GESTURE_TAP)
		next = put_contact(next, number % 2 == 0, DISPLAY_WIDTH - 2);
	else if (number == 0)
		next = put_contact(next, true, 0);
	else
		next = put(next, EV_ABS, ABS_MT_POSITION_X, (int)(number % STROKE_LENGTH));
	return put(next, EV_SYN, SYN_REPORT, 0);
}

void device_send(const struct device *device, size_t first, size_t count)
{
	struct input_event events[DEVICE_MAX_BURST * LONGEST_FRAME], *end = events;
	const struct timespec now = clock_timespec(clock_now());

	for (size_t i = 0; i < count; i++)
		end = put_frame(end, device->gesture, first + i);
	/* The kernel adds timestamps to uinput events, but a pipe needs them from us. */
	for (struct input_event *event = events; event < end; event++) {
		event->input_event_sec = now.tv_sec;
		event->input_event_usec = now.tv_nsec / 1000;
	}
	MUST(write(device->fd, events, (size_t)(end - events) * sizeof(*end)) > 0);
}
