/* Manages the libinput context: adds and removes devices, reads events, and detects overruns. */
#include "decoder.h"

#include <fcntl.h>
#include <libinput.h>
#include <string.h>

#include "clock.h"
#include "heap-trim.h"

static int open_node(UNUSED const char *path, UNUSED int flags, void *data)
{
	const struct libinput_decoder *decoder = data;
	const int fd = fcntl(decoder->opening_fd, F_DUPFD_CLOEXEC, 0);

	return fd < 0 ? -errno : fd;
}

static void close_node(int fd, UNUSED void *data)
{
	close(fd);
}

/*
 * libinput handles SYN_DROPPED itself and reports it only in a log line, which starts with the
 * node's name, such as "event3". It then generates releases, which an app would see as clicks. So
 * cancel the device's held keys and touches first.
 */
static void note_overrun(struct libinput_decoder *decoder, const char *line)
{
	list_for_each(struct libinput_member, member, &decoder->members, link) {
		const char *name = libinput_device_get_sysname(member->handle);

		if (strncmp(line, name, strlen(name)) != 0 || line[strlen(name)] != ' ')
			continue;
		device_note_overrun(member->device);
		member->device->emitter.time = clock_now();
		emit_reset(&member->device->emitter);
	}
}

/*
 * libinput's log is only searched for overruns, and is not copied to anrd's log: its lines can name
 * the buttons that were pressed, and most are only warnings about timing.
 */
PRINTF_LIKE(3, 0)
static void take_log_line(struct libinput *context, UNUSED enum libinput_log_priority priority,
			  const char *format, va_list arguments)
{
	char line[512];

	vsnprintf(line, sizeof(line), format, arguments);
	if (strstr(line, "SYN_DROPPED event"))
		note_overrun(libinput_get_user_data(context), line);
}

static void drain(struct libinput_decoder *decoder)
{
	for (struct libinput_event *event; (event = libinput_get_event(decoder->context));) {
		struct libinput_member *member =
			libinput_device_get_user_data(libinput_event_get_device(event));

		if (member)
			libinput_translate(event, member);
		libinput_event_destroy(event);
	}
}

static void dispatch(struct reader_source *source)
{
	struct libinput_decoder *decoder = container_of(source, struct libinput_decoder, source);

	libinput_dispatch(decoder->context);
	drain(decoder);
}

void libinput_decoder_init(struct libinput_decoder *decoder, int epoll_fd)
{
	*decoder = (struct libinput_decoder){
		.source.ready = dispatch,
		.epoll_fd = epoll_fd,
		.opening_fd = -1,
	};
	list_init(&decoder->members);
}

static int create_context(struct libinput_decoder *decoder)
{
	static const struct libinput_interface interface = { open_node, close_node };

	decoder->context = libinput_path_create_context(&interface, decoder);
	if (!decoder->context)
		return -ENOMEM;
	libinput_log_set_handler(decoder->context, take_log_line);
	libinput_log_set_priority(decoder->context, LIBINPUT_LOG_PRIORITY_INFO);
	return reader_source_add(decoder->epoll_fd, libinput_get_fd(decoder->context), EPOLLIN,
				 &decoder->source);
}

static void release_idle_context(struct libinput_decoder *decoder)
{
	if (!decoder->context || !list_is_empty(&decoder->members))
		return;
	epoll_ctl(decoder->epoll_fd, EPOLL_CTL_DEL, libinput_get_fd(decoder->context), NULL);
	libinput_unref(TAKE(decoder->context));
}

/* libinput may accept a device but not support its main function, such as its pen or touch. */
static bool has_needed_capability(struct libinput_device *handle, const struct kind *kind)
{
	enum libinput_device_capability needed = LIBINPUT_DEVICE_CAP_POINTER;

	if (kind->axes_role == AXES_ROLE_PEN)
		needed = LIBINPUT_DEVICE_CAP_TABLET_TOOL;
	else if (kind->axes_role == AXES_ROLE_TOUCHSCREEN)
		needed = LIBINPUT_DEVICE_CAP_TOUCH;
	else if (kind->axes_role == AXES_ROLE_NONE && !kind->mouse)
		needed = kind->keys ? LIBINPUT_DEVICE_CAP_KEYBOARD : LIBINPUT_DEVICE_CAP_SWITCH;
	return libinput_device_has_capability(handle, needed);
}

static void add_member(struct libinput_decoder *decoder, struct libinput_member *member)
{
	/* Turn off libinput's calibration. The emitter applies udev's or the configured matrix. */
	static const float identity[6] = { 1, 0, 0, 0, 1, 0 };

	libinput_device_config_calibration_set_matrix(member->handle, identity);
	libinput_device_config_tap_set_enabled(member->handle, LIBINPUT_CONFIG_TAP_ENABLED);
	libinput_device_set_user_data(member->handle, member);
	libinput_device_ref(member->handle);
	list_append(&decoder->members, &member->link);
}

int libinput_decoder_add(struct libinput_decoder *decoder, struct libinput_member *member,
			 struct device *device, int fd)
{
	struct libinput_device *handle = NULL;
	int r = decoder->context ? 0 : create_context(decoder);

	if (r == 0) {
		decoder->opening_fd = fd;
		handle = libinput_path_add_device(decoder->context, device->info.path);
		decoder->opening_fd = -1;
		r = handle && has_needed_capability(handle, &device->kind) ? 0 : -ENOTSUP;
	}
	if (r == 0)
		r = unplug_detector_open(&member->unplug_detector, device->info.path);
	if (r == 0) {
		member->device = device;
		member->handle = handle;
		add_member(decoder, member);
	} else if (handle) {
		libinput_path_remove_device(handle);
	}
	if (decoder->context)
		drain(decoder);
	release_idle_context(decoder);
	heap_trim();
	return r;
}

void libinput_decoder_remove(struct libinput_decoder *decoder, struct libinput_member *member)
{
	if (!member->handle)
		return;
	list_remove(&member->link);
	unplug_detector_close(&member->unplug_detector);
	libinput_device_set_user_data(member->handle, NULL);
	libinput_path_remove_device(member->handle);
	libinput_device_unref(TAKE(member->handle));
	drain(decoder);
	release_idle_context(decoder);
	heap_trim();
}
