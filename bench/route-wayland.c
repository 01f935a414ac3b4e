/*
 * The route "wayland": events pass through the compositor of $WAYLAND_DISPLAY, to a window that
 * fills the display.
 */
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <wayland-client.h>

#include "macros.h"
#include "must.h"
#include "route.h"

/* wayland-scanner generates this header, and its casts drop const. */
#pragma GCC diagnostic ignored "-Wcast-qual"
#include "xdg-shell.h"

static struct wl_display *display;
static struct wl_compositor *compositor;
static struct wl_shm *shm;
static struct wl_seat *seat;
static struct xdg_wm_base *shell;
static uint32_t capabilities;
static bool configured, focused;
static struct arrivals *counted;

static void bind_global(struct wl_registry *registry, uint32_t name, const char *interface)
{
	if (strcmp(interface, wl_compositor_interface.name) == 0)
		compositor = wl_registry_bind(registry, name, &wl_compositor_interface, 1);
	else if (strcmp(interface, wl_shm_interface.name) == 0)
		shm = wl_registry_bind(registry, name, &wl_shm_interface, 1);
	else if (strcmp(interface, wl_seat_interface.name) == 0)
		seat = wl_registry_bind(registry, name, &wl_seat_interface, 1);
	else if (strcmp(interface, xdg_wm_base_interface.name) == 0)
		shell = wl_registry_bind(registry, name, &xdg_wm_base_interface, 1);
}

static int on_setup(const void *data UNUSED, void *proxy, uint32_t opcode UNUSED,
		    const struct wl_message *message, union wl_argument *arguments)
{
	if (strcmp(message->name, "global") == 0) {
		bind_global(proxy, arguments[0].u, arguments[1].s);
	} else if (strcmp(message->name, "capabilities") == 0) {
		capabilities = arguments[0].u;
	} else if (strcmp(message->name, "ping") == 0) {
		xdg_wm_base_pong(proxy, arguments[0].u);
	} else if (strcmp(message->name, "configure") == 0) {
		xdg_surface_ack_configure(proxy, arguments[0].u);
		configured = true;
	}
	return 0;
}

static void *add_setup_handler(void *proxy)
{
	MUST(proxy && wl_proxy_add_dispatcher(proxy, on_setup, NULL, NULL) == 0);
	return proxy;
}

/*
 * Input events use ordinary listeners, not on_setup(), so that they cost the same as in a toolkit.
 */
#pragma GCC diagnostic ignored "-Wstrict-prototypes"
static void ignore()
{
}

static void on_enter()
{
	focused = true;
}

static void on_input()
{
	arrivals_add(counted, 1);
}

static const struct wl_keyboard_listener keyboard_listener = {
	.keymap = ignore,
	.enter = on_enter,
	.leave = ignore,
	.key = on_input,
	.modifiers = ignore,
};

static const struct wl_touch_listener touch_listener = {
	.down = on_input,
	.up = on_input,
	.motion = on_input,
	.frame = ignore,
	.cancel = ignore,
};

static void receive(struct arrivals *arrivals)
{
	counted = arrivals;
	MUST(wl_display_dispatch(display) >= 0);
}

static struct wl_buffer *create_buffer(void)
{
	const int32_t stride = DISPLAY_WIDTH * 4, size = stride * DISPLAY_HEIGHT;
	const int fd = memfd_create("pixels", MFD_CLOEXEC);

	MUST(fd >= 0 && ftruncate(fd, size) == 0);
	return wl_shm_pool_create_buffer(wl_shm_create_pool(shm, fd, size), 0, DISPLAY_WIDTH,
					 DISPLAY_HEIGHT, stride, WL_SHM_FORMAT_XRGB8888);
}

static void open_window(const struct device *device, unsigned windows)
{
	const bool touch = device->gesture != GESTURE_KEY;

	display = wl_display_connect(NULL);
	MUST(display && windows == 1);
	add_setup_handler(wl_display_get_registry(display));
	MUST(wl_display_roundtrip(display) >= 0 && compositor && shm);
	add_setup_handler(shell);
	add_setup_handler(seat);
	while (!(capabilities & (touch ? WL_SEAT_CAPABILITY_TOUCH : WL_SEAT_CAPABILITY_KEYBOARD)))
		receive(NULL);
	wl_keyboard_add_listener(wl_seat_get_keyboard(seat), &keyboard_listener, NULL);
	if (touch)
		wl_touch_add_listener(wl_seat_get_touch(seat), &touch_listener, NULL);

	struct wl_surface *surface = wl_compositor_create_surface(compositor);
	xdg_surface_get_toplevel(add_setup_handler(xdg_wm_base_get_xdg_surface(shell, surface)));
	wl_surface_commit(surface);
	while (!configured)
		receive(NULL);
	wl_surface_attach(surface, create_buffer(), 0, 0);
	wl_surface_commit(surface);
	while (!focused)
		receive(NULL);
}

const struct route route_wayland = { "wayland", open_window, receive };
