/*
 * The life of one device node. node_update() runs when the node appears, and again when its
 * permissions, its udev entry or the settings change. Its steps are:
 *
 *   1. Open the node and read its description.
 *   2. If udevd runs and has not processed the node, wait for that, for at most 2 s.
 *   3. Work out the settings. Close the node if the device is to be ignored.
 *   4. Start libinput or the direct decoder, unless the right one already runs.
 *   5. Take or release the grab.
 *
 * For the direct decoder, read_events() reads the node. libinput does its own reading.
 */
#include "node.h"

#include <fcntl.h>
#include <libevdev/libevdev.h>
#include <string.h>
#include <sys/ioctl.h>

#include "clock.h"
#include "kernel-state.h"
#include "log.h"
#include "udev.h"

/*
 * How long a new node waits for udev to set its permissions and properties. Changes that udev makes
 * later are still applied.
 */
#define UDEV_WAIT_TIMEOUT (2 * SEC)
/*
 * How long to wait before opening a node again after an error such as EMFILE. No inotify event says
 * when such an error has gone away.
 */
#define RETRY_INTERVAL (2 * SEC)
#define DIRECT_EVENTS (EPOLLIN | EPOLLET)

static void feed_state(struct node *node, enum frame_origin origin)
{
	node->device.emitter.time = clock_now();
	kernel_state_feed(node->state, node->device.decoder, origin);
	libevdev_free(TAKE(node->state));
}

/*
 * Handles SYN_DROPPED: gives the decoder the kernel's state, or cancels all held keys and touches
 * if that state cannot be read.
 */
static void resync(struct node *node)
{
	device_note_overrun(&node->device);
	if (kernel_state_take(node->fd, &node->state) == 0) {
		feed_state(node, FRAME_RESYNC);
		return;
	}
	node->device.emitter.time = clock_now();
	decoder_feed(node->device.decoder, (struct raw_event){ EV_SYN, SYN_DROPPED, 0 });
}

/*
 * The descriptor is edge-triggered (EPOLLET), and this calls read() once for each wake-up. If the
 * buffer comes back full, more events may be waiting, so epoll is asked to report the descriptor
 * again.
 */
static void read_events(struct reader_source *source)
{
	struct node *node = container_of(source, struct node, source);
	struct device *device = &node->device;
	struct input_event events[128];

	/* With libinput, this descriptor is in epoll only for EPOLLHUP and EPOLLERR: an unplug. */
	if (!device->decoder) {
		node_mark_gone(node);
		return;
	}

	const ssize_t size = read(node->fd, events, sizeof(events));

	if (size <= 0) {
		if (size == 0 || (errno != EAGAIN && errno != EINTR))
			node_mark_gone(node);
		return;
	}
	if (size == sizeof(events))
		reader_source_rearm(node->host->epoll_fd, node->fd, DIRECT_EVENTS, source);
	for (size_t i = 0; i < (size_t)size / sizeof(events[0]); i++) {
		const struct raw_event event = { events[i].type, events[i].code, events[i].value };

		if (raw_is_overrun(event)) {
			resync(node);
			break;
		}
		device->emitter.time = (uint64_t)events[i].input_event_sec * SEC +
				       (uint64_t)events[i].input_event_usec * USEC;
		decoder_feed(device->decoder, event);
	}
	device_note_activity(device);
}

struct node *node_create(struct node_host *host, const char *path, const struct stat *status,
			 uint64_t now)
{
	struct node *node = calloc(1, sizeof(*node));

	if (!node)
		return NULL;
	node->host = host;
	node->number = status->st_rdev;
	node->inode = status->st_ino;
	node->source.ready = read_events;
	node->fd = -1;
	node->udev_deadline = now + UDEV_WAIT_TIMEOUT;
	grab_init(&node->grab, &node->device, host->epoll_fd);
	device_add(&node->device, host->registry, path, false);
	node_schedule(node, 0);
	return node;
}

static void stop_reading(struct node *node)
{
	libinput_decoder_remove(&node->host->libinput, &node->member);
	if (node->fd >= 0)
		epoll_ctl(node->host->epoll_fd, EPOLL_CTL_DEL, node->fd, NULL);
}

static void close_node(struct node *node)
{
	stop_reading(node);
	grab_release(&node->grab);
	libevdev_free(TAKE(node->state));
	close_fd(&node->fd);
}

void node_destroy(struct node *node)
{
	if (!node)
		return;
	device_remove(&node->device);
	close_node(node);
	free(node);
}

static int open_node(struct node *node)
{
	const int clock = CLOCK_MONOTONIC;
	AUTO_CLOSE int fd =
		open(node->device.info.path, O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
	int r;

	if (fd < 0 || ioctl(fd, EVIOCSCLOCKID, &clock) < 0)
		return -errno;
	r = kernel_state_take(fd, &node->state);
	if (r < 0)
		return r;
	kernel_state_describe(node->state, &node->device.description);
	node->fd = take_fd(&fd);
	return 0;
}

static void fail(struct node *node, int r, const struct udev_info *udev, uint64_t now)
{
	struct device *device = &node->device;
	char why[sizeof(device->info.ignored)];

	device_stop(device);
	close_node(node);
	if (r == -ENODEV || r == -ENOENT || r == -ENXIO) {
		node_mark_gone(node);
		return;
	}
	if (r == -ENOTTY || r == -EINVAL) {
		snprintf(why, sizeof(why), "it is not an input device");
	} else if (r == -EACCES || r == -EPERM) {
		snprintf(why, sizeof(why),
			 "permission denied: anrd's user must be able to read it");
	} else {
		snprintf(why, sizeof(why), "cannot open it: %s", strerror(-r));
		node_schedule(node, now + RETRY_INTERVAL);
	}
	if (!device->description.name[0])
		memcpy(device->description.name, udev->name, sizeof(udev->name));
	device_status_set_ignored(device, why);
}

static bool prefers_libinput(const struct device *device)
{
	const struct kind *kind = &device->kind;

	if (device->settings.decoder != DEVICE_DECODER_AUTO)
		return device->settings.decoder == DEVICE_DECODER_LIBINPUT;
	/* Only the direct decoder implements "axes" and "relative". */
	if (device->settings.given & (DEVICE_SET_AXES | DEVICE_SET_RELATIVE))
		return false;
	/* If pad and pen share a node (BTN_0), libinput would drop the pad's keys and rings. */
	if (kind->axes_role == AXES_ROLE_PEN)
		return !has_key(&device->description, BTN_0);
	return kind->axes_role == AXES_ROLE_TOUCHPAD ||
	       (kind->axes_role == AXES_ROLE_NONE && kind->mouse);
}

static int start_direct(struct node *node)
{
	int r = node->state ? 0 : kernel_state_take(node->fd, &node->state);

	if (r == 0)
		r = reader_source_add(node->host->epoll_fd, node->fd, DIRECT_EVENTS, &node->source);
	if (r == 0)
		r = device_start_direct(&node->device);
	if (r == 0)
		feed_state(node, FRAME_INITIAL);
	return r;
}

static int start(struct node *node)
{
	struct device *device = &node->device;
	int r;

	if (node->wants_libinput) {
		libevdev_free(TAKE(node->state));
		if (libinput_decoder_add(&node->host->libinput, &node->member, device, node->fd) ==
		    0) {
			r = reader_source_add(node->host->epoll_fd, node->fd, 0, &node->source);
			if (r == 0)
				device_status_set_decoder(device, "libinput");
			return r;
		}
	}
	if (device->settings.decoder == DEVICE_DECODER_LIBINPUT)
		log_warning("%s uses the direct decoder instead of libinput: %s", device->info.path,
			    node->wants_libinput ? "libinput does not accept the device"
						 : "udev has no entry for the device");
	return start_direct(node);
}

static int configure(struct node *node, const struct udev_info *udev)
{
	struct device *device = &node->device;
	const struct device_paths paths = { device->info.path, udev->sysfs, udev->phys,
					    node->number };
	struct device_settings defaults = { .ignore = udev->ignore };

	settings_parse_calibration(&defaults, udev->calibration, device->description.name);

	const bool rescaled = kernel_update_ranges(node->fd, &device->description);
	const bool changed = device_configure(device, &paths, defaults) || rescaled;
	/* libinput needs udev's entry to add a device, but not to keep one that it has. */
	const bool wants_libinput = prefers_libinput(device) &&
				    (udev->initialized || (!changed && node->wants_libinput));

	if (device->ignore_reason[0]) {
		close_node(node);
		return 0;
	}
	if (!changed && wants_libinput == node->wants_libinput &&
	    (device->decoder || node->member.handle))
		return 0;
	node->wants_libinput = wants_libinput;
	device_stop(device);
	stop_reading(node);
	return start(node);
}

void node_update(struct node *node, uint64_t now)
{
	struct udev_info udev;
	/* Open before the wait for udev, so that the kernel buffers the events of that time. */
	int r = node->fd >= 0 ? 0 : open_node(node);

	node->due = NEVER;
	udev_info_read(node->number, &udev);
	/*
	 * Wait after EACCES even if udev has an entry: the entry may be left from the previous
	 * device with this number.
	 */
	if (udev.udevd_running && (!udev.initialized || r == -EACCES) &&
	    now < node->udev_deadline) {
		node_schedule(node, node->udev_deadline);
		return;
	}
	node->udev_deadline = 0;
	if (r == 0)
		r = configure(node, &udev);
	if (r < 0)
		fail(node, r, &udev, now);
	else if (node->fd >= 0 && node->device.settings.grab)
		grab_take(&node->grab, node->fd);
	else
		grab_release(&node->grab);
}
