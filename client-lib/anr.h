/*
 * libanr: the client library of anrd. An app uses it to receive input from the daemon, and to let
 * the daemon detect when the app stops responding. This header is the library's manual.
 *
 *	struct anr_client *client;
 *	struct anr_window *window;
 *	struct anr_event *event;
 *
 *	anr_connect("kiosk", &client);
 *	anr_window_create(client, "main", &window);
 *
 *	struct pollfd fd = { anr_get_fd(client), POLLIN, 0 };
 *	while (poll(&fd, 1, -1) >= 0)
 *		while (anr_next_event(client, &event) > 0) {
 *			handle(event);
 *			anr_event_finish(event);
 *		}
 *	anr_disconnect(client);
 *
 * Build with `pkg-config --cflags --libs anr`.
 *
 * Terms:
 *
 * - To "finish" an event is to tell the daemon that the app has handled it. The daemon measures the
 *   time from the delivery of each event to its finish.
 * - An "ANR" (application not responding) is the daemon's decision that the app hangs. For input,
 *   the daemon by default declares an ANR when an event has been unfinished for `timeout` (5 s) and
 *   another event comes for the same window. It then writes a report, and may ask the user or kill
 *   the app.
 * - A "grant" is a permission that the daemon's configuration gives to an app, with `grants` in the
 *   section [app NAME]. Admins (root, the daemon's own user and the group anr-admin) have every
 *   grant except `spy`.
 * - Settings such as `timeout` are described in anrd.conf(5). The times given here are defaults.
 *
 * Rules for all functions:
 *
 * - No function blocks, even when the daemon is stopped. The library starts no thread, installs no
 *   signal handler and never ends the process.
 * - A function that can fail returns a negative errno: -EINVAL for a NULL argument or a value out
 *   of range, -ENOMEM, or an error that its comment lists. On success it returns 0, unless its
 *   comment says otherwise.
 * - It is not an error if the daemon is not running or restarts. The library connects when it can,
 *   and then restores the windows, their stacking order, the focus and the registrations.
 * - Only one thread at a time may use a client, its windows and its events. The thread that calls
 *   anr_next_event() is the "UI thread": a report explains why that thread hung.
 * - After fork(), the child may only call anr_disconnect(). All descriptors are close-on-exec.
 * - A name has 1 to 63 bytes and should be UTF-8. A longer name gives -ENAMETOOLONG. The library
 *   copies every name.
 * - Later releases may add event types. Finish an event even if you do not know its type.
 */
/* SPDX-License-Identifier: MIT */
#ifndef ANR_H
#define ANR_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#pragma GCC visibility push(default)
#endif

struct anr_client;
struct anr_window;
struct anr_event;

/* ---- The client ---- */

/*
 * Creates a client, stores it in *client, and starts to connect to the daemon. name is the app's
 * name in `anrctl status`, in reports and in the configuration section [app NAME]. The daemon's
 * socket is in $ANR_RUNTIME_DIR or, if that is not set, in /run/anrd.
 *
 * It fails only if the name is invalid, the socket's path is too long, or the process is out of
 * memory or descriptors. *client is then NULL. It succeeds while the daemon is not running; use
 * anr_get_error() to learn the state of the connection.
 *
 * If the daemon runs as the same user as this process, and that user is not root, the library calls
 * prctl(PR_SET_PTRACER) with the daemon's PID. The Yama security module then allows the daemon to
 * read this process's stacks.
 */
int anr_connect(const char *name, struct anr_client **client);

/*
 * Disconnects, and frees the client with all its windows and events, including unfinished events.
 * Does nothing if client is NULL.
 */
void anr_disconnect(struct anr_client *client);

/*
 * Returns the descriptor to poll for POLLIN. It is readable whenever anr_next_event() has work to
 * do. It stays the same until anr_disconnect(), even if the daemon restarts. Do not read from it or
 * close it.
 */
int anr_get_fd(const struct anr_client *client);

/*
 * Returns 1 and stores the next event in *event, or returns 0 if no event is available. The library
 * also reads the daemon's other messages and reconnects in this function, so call it whenever the
 * descriptor of anr_get_fd() is readable, until it returns 0.
 *
 * The event stays valid until you pass it to anr_event_finish().
 */
int anr_next_event(struct anr_client *client, struct anr_event **event);

/* Returns whether the daemon has accepted the client, as of the last anr_next_event(). */
bool anr_is_connected(const struct anr_client *client);

/*
 * Returns 0 if nothing is wrong, or else a negative errno. While the client is not connected, the
 * error says why, and the library keeps trying to connect. While it is connected, the error is for
 * the last request that the daemon denied on this connection, such as a window's layer.
 *
 * If message is not NULL, *message is set to a description of the error. The text is valid until
 * the next call of anr_next_event(). The usual errors are:
 *
 *	-EINPROGRESS	the daemon has not answered yet
 *	-ENOENT, -ECONNREFUSED, -ECONNRESET
 *			the daemon is not running
 *	-EACCES		the user may not connect or use this app name, or a permission is missing
 *	-EMFILE		the daemon's limit on clients or windows is reached
 */
int anr_get_error(const struct anr_client *client, const char **message);

/*
 * Stores the display's size in pixels. Returns -ENOTCONN until anr_next_event() has received the
 * size from the daemon for the first time.
 */
int anr_get_display_size(const struct anr_client *client, int32_t *width, int32_t *height);

/*
 * Makes this app the focused app. Of its windows that can have focus, the one that asked for focus
 * last gets it. If the app has no such window, keys wait until it has one. A key that waits longer
 * than `timeout` causes an ANR of the kind `no-focused-window`.
 *
 * Call this at start-up, before the first window exists, so that keys stop going to the app that
 * had focus before.
 */
int anr_request_focus(struct anr_client *client);

/* ---- Tasks, busy periods, deadlines and pings ---- */

/*
 * Mark the beginning and the end of a task: a piece of work in the main loop. A report can then
 * name the task, and show whether one long task or many short ones delayed the app. Tasks may nest.
 * Up to 8 levels are recorded, and the event being handled counts as one level. Only the first 39
 * bytes of name are kept. Both functions only read the clock and write to shared memory.
 *
 * anr_task_end() ends the innermost task. It returns -EINVAL if no task is open.
 */
int anr_task_begin(struct anr_client *client, const char *name);
int anr_task_end(struct anr_client *client);

/*
 * anr_busy_begin() declares that the app will deliberately not handle events for up to the given
 * time. anr_busy_end() ends that period early. The period does not count towards an ANR. The
 * setting `max-busy` (60 s) limits each period, and also the total for one hang, so calling
 * anr_busy_begin() again and again does not prevent an ANR.
 */
int anr_busy_begin(struct anr_client *client, uint32_t milliseconds);
int anr_busy_end(struct anr_client *client);

/*
 * anr_deadline_begin() sets a time limit for work of your own, and returns a positive id. If you do
 * not pass that id to anr_deadline_end() within the limit, the daemon declares an ANR of the kind
 * `deadline`. milliseconds must be from 1 to INT32_MAX. Several deadlines may be open at once;
 * -EMFILE means that the app has 128 registrations and open deadlines already.
 *
 * anr_deadline_end() returns -ENOENT if no open deadline has this id.
 */
int anr_deadline_begin(struct anr_client *client, const char *name, uint32_t milliseconds);
int anr_deadline_end(struct anr_client *client, int id);

/*
 * Makes the daemon ping the main loop at this interval. This is for an app that gets its input
 * elsewhere, such as from Wayland, and so creates no window. An interval below 100 ms counts as 100
 * ms, and 0 stops the pings. anr_next_event() answers each ping and returns no event for it. A ping
 * that is not answered within `timeout` causes an ANR of the kind `ping`.
 */
int anr_set_ping_interval(struct anr_client *client, uint32_t milliseconds);

/* ---- Windows ---- */

/*
 * A window is a rectangle of the display that receives input. anrd draws nothing: the app draws by
 * its own means.
 *
 * A touch or click goes to the topmost window under it, and that window gets all its events until
 * the finger or button is released.
 *
 * Keys, encoders, switches and axes go to the focused window. Of the windows that can have focus,
 * that is the one that asked for focus last. Windows below a focusable window with
 * ANR_WINDOW_TOUCH_MODAL cannot have focus. Touching a window does not give it focus.
 */

enum anr_window_flag {
	/* The window never gets focus. */
	ANR_WINDOW_NOT_FOCUSABLE = 1 << 1,
	/* Touches and clicks pass through the window to the windows below. */
	ANR_WINDOW_NOT_TOUCHABLE = 1 << 2,
	/*
	 * The window gets every touch and click that no window above it takes, even those outside
	 * its rectangle.
	 */
	ANR_WINDOW_TOUCH_MODAL = 1 << 4,
	/*
	 * The window gets ANR_EVENT_TOUCH_OUTSIDE when the first finger of a gesture, or a click,
	 * goes to a window below it.
	 */
	ANR_WINDOW_WATCH_OUTSIDE = 1 << 5,
	/*
	 * Touches and clicks pass through the window, and the window gets a copy of each. It never
	 * gets focus. This flag needs the grant `spy`.
	 */
	ANR_WINDOW_SPY = 1 << 6,
	/*
	 * If the first finger of a gesture goes to this window, all further fingers do too. If the
	 * first finger goes to another window, further fingers on this window are ignored. Without
	 * the flag, each finger goes to the window under it.
	 */
	ANR_WINDOW_NO_SPLIT = 1 << 7
};

/*
 * Windows in a layer with a higher number are above those in a layer with a lower number. Every
 * number from 0 to ANR_LAYER_DIALOG is a valid layer.
 */
enum anr_layer {
	ANR_LAYER_BACKGROUND = 100,
	ANR_LAYER_NORMAL = 200,
	ANR_LAYER_OVERLAY = 300,
	/*
	 * Layers 400 to 499 need the grant `system-layer`. The topmost visible window in these
	 * layers gets the keys in the setting `system-keys`, even if it does not have focus.
	 */
	ANR_LAYER_SYSTEM = 400,
	/* For the app that has called anr_dialog_register(). It needs the grant `dialog`. */
	ANR_LAYER_DIALOG = 500
};

/*
 * Creates a window and stores it in *window. The window fills the display, is the topmost one in
 * ANR_LAYER_NORMAL, and asks for focus. name identifies it in `anrctl status` and in reports.
 */
int anr_window_create(struct anr_client *client, const char *name, struct anr_window **window);

/*
 * Like anr_window_create(), but the window is hidden. Set its rectangle, layer and flags, and then
 * show it with anr_window_set_visible().
 */
int anr_window_create_hidden(struct anr_client *client, const char *name,
			     struct anr_window **window);

/*
 * Destroys the window. anr_next_event() returns no more events for it, not even cancels for keys or
 * fingers that are still down. You must still finish the events that you have received for it;
 * anr_event_get_window() returns NULL for them. Does nothing if window is NULL.
 */
void anr_window_destroy(struct anr_window *window);

/*
 * Sets the window's position and size, in display pixels. x and y are from -1048576 to 1048576, and
 * width and height from 0 to 1048576. A width or height of 0 means that of the display.
 */
int anr_window_set_rect(struct anr_window *window, int32_t x, int32_t y, int32_t width,
			int32_t height);

/*
 * Set the window's layer or its flags. flags is a combination of enum anr_window_flag values, and
 * replaces all earlier flags.
 *
 * If the app does not have the grant that a layer or flag needs, the call still returns 0. The
 * daemon then keeps the window hidden for as long as it has that layer or flag, and anr_get_error()
 * reports -EACCES.
 */
int anr_window_set_layer(struct anr_window *window, enum anr_layer layer);
int anr_window_set_flags(struct anr_window *window, uint32_t flags);

/*
 * Shows or hides the window. Showing a hidden window also raises it and asks for focus. Hiding a
 * window cancels the keys, buttons and touches that are down in it.
 */
int anr_window_set_visible(struct anr_window *window, bool visible);

/*
 * Pauses or resumes the delivery of events to the window. While it is paused, its unfinished events
 * cause no ANR, and new touches and clicks on it are dropped. Keys are queued, but they are
 * discarded if the window stays paused for longer than `drop-input-after` (5 s).
 */
int anr_window_set_paused(struct anr_window *window, bool paused);

/* Puts the window above the other windows in its layer. */
int anr_window_raise(struct anr_window *window);

/*
 * Asks for focus for the window. If you do this in response to an event, call it before you finish
 * that event. The daemon holds the next key back for up to 500 ms until that finish, so the key
 * then goes to the newly focused window.
 */
int anr_window_request_focus(struct anr_window *window);

/* Store and return a pointer for your own use. It is NULL in a new window. */
void anr_window_set_user_data(struct anr_window *window, void *data);
void *anr_window_get_user_data(const struct anr_window *window);

/* ---- Events ---- */

/*
 * Each comment below lists the fields that an event of that type has. Read a field with the getter
 * of the same name: "code" is anr_event_get_code(), "pressed" is anr_event_is_pressed(), and "fd"
 * is anr_event_take_fd().
 *
 * Every key press, button press or touch that you receive is followed by exactly one release or
 * cancel, even if the device is unplugged or the daemon dies. You never receive a release or cancel
 * without its press.
 */
enum anr_event_type {
	/*
	 * A key of a keyboard, keypad or gamepad: code, pressed, cancelled, repeat, keysym, text.
	 */
	ANR_EVENT_KEY = 1,
	/* A mouse or other pointer button: code, pressed, cancelled, x, y. */
	ANR_EVENT_BUTTON = 2,
	/* The pointer has moved: x and y are its position, dx and dy the movement in pixels. */
	ANR_EVENT_POINTER_MOTION = 3,
	/*
	 * x and y are the pointer's position. dx and dy are in wheel notches, positive to the right
	 * and down.
	 */
	ANR_EVENT_SCROLL = 4,
	/*
	 * TOUCH_DOWN, TOUCH_MOVE and TOUCH_UP have touch id, x and y. value is the pressure, up to
	 * 32767, or 0 if the device reports no pressure.
	 */
	ANR_EVENT_TOUCH_DOWN = 5,
	ANR_EVENT_TOUCH_MOVE = 6,
	ANR_EVENT_TOUCH_UP = 7,
	/* Ends the touch with this touch id. Do not treat it as a tap. */
	ANR_EVENT_TOUCH_CANCEL = 8,
	/*
	 * See ANR_WINDOW_WATCH_OUTSIDE: x, y. Both are 0 if the touched window belongs to another
	 * user's app.
	 */
	ANR_EVENT_TOUCH_OUTSIDE = 9,
	/* value is 1 when the window gains focus, and 0 when it loses focus. */
	ANR_EVENT_FOCUS = 10,
	/* A rotary encoder has turned: code; value is the number of steps, positive clockwise. */
	ANR_EVENT_ENCODER = 11,
	/* A switch, such as a lid, has changed: code; value is 1 for on and 0 for off. */
	ANR_EVENT_SWITCH = 12,
	/* A joystick or gamepad axis has moved: code; value is from -32767 to 32767, 0 at rest. */
	ANR_EVENT_AXIS = 13,
	/* The pointer has left the window. */
	ANR_EVENT_POINTER_LEAVE = 14,

	/*
	 * Ask the user about a hung app; see anr_dialog_register(). id identifies the prompt. name
	 * and pid are those of the hung app, and text says why it hangs.
	 */
	ANR_EVENT_PROMPT = 64,
	/*
	 * Stop showing the prompt with this id. Every prompt is followed by this event, answered or
	 * not, before the next prompt comes.
	 */
	ANR_EVENT_PROMPT_END = 65,

	/*
	 * The service called name is about to get its first start or binding. value is 1 if the
	 * service is instead being restored: it had been started, and not stopped, when the app
	 * last died.
	 */
	ANR_EVENT_SERVICE_CREATE = 66,
	/*
	 * A caller has started the service called name: args, flags, and app and pid of the caller.
	 */
	ANR_EVENT_SERVICE_START = 67,
	/*
	 * The service called name must end: it has no binding left, and it was stopped or never
	 * started.
	 */
	ANR_EVENT_SERVICE_STOP = 68,
	/*
	 * A caller has bound to the service called name. id identifies the binding, fd is a socket
	 * to the caller, and app and pid are those of the caller.
	 */
	ANR_EVENT_SERVICE_BIND = 69,
	/*
	 * A binding to the service called name has ended. id identifies the binding. app and pid
	 * are those of the caller.
	 */
	ANR_EVENT_SERVICE_UNBIND = 70,
	/*
	 * A broadcast has come. name is its action, text is its data, and result is what earlier
	 * receivers have set. It also has flags, and app and pid of the sender.
	 */
	ANR_EVENT_BROADCAST = 71,
	/*
	 * A caller wants the provider called name. fd is a socket to the caller, and app and pid
	 * are those of the caller.
	 */
	ANR_EVENT_PROVIDER_REQUEST = 72,

	/*
	 * The outcome of your broadcast for one receiver. id is the one that anr_broadcast_send()
	 * returned, and app and pid are those of the receiver. error is 0 on success. value is 1 if
	 * the receiver aborted the broadcast.
	 */
	ANR_EVENT_BROADCAST_RECEIPT = 80,
	/*
	 * The reply to your request with this id. If error is not 0, text describes the error.
	 * Otherwise the reply to a broadcast has result, and other replies have the pid of the
	 * called app. The reply to a bind or a provider request also has fd.
	 */
	ANR_EVENT_REPLY = 81
};

enum anr_modifier {
	ANR_MODIFIER_SHIFT = 1 << 0,
	ANR_MODIFIER_CTRL = 1 << 1,
	ANR_MODIFIER_ALT = 1 << 2,
	ANR_MODIFIER_SUPER = 1 << 3,
	ANR_MODIFIER_CAPS_LOCK = 1 << 4,
	ANR_MODIFIER_NUM_LOCK = 1 << 5,
	ANR_MODIFIER_ALTGR = 1 << 6
};

/*
 * Tells the daemon that the event has been handled, and frees the event. Finish every event exactly
 * once, on the UI thread, after the work that the event caused.
 *
 * You may finish events in any order. But while a window has an unfinished event, the daemon sends
 * that window no key events. Once the unfinished event is 500 ms old, the daemon holds back the
 * window's other events too.
 */
int anr_event_finish(struct anr_event *event);

/*
 * Tells the daemon that the event has been handled, but does not free the event: you must still
 * call anr_event_finish(). Use it before a handler runs a nested event loop, such as that of a
 * modal dialog, so that the time in that loop does not count as a hang.
 */
int anr_event_acknowledge(struct anr_event *event);

/*
 * Do not pass a NULL event to the getters below. A getter for a field that the event's type does
 * not have returns 0, false or "". A string that belongs to an event is valid until
 * anr_event_finish().
 */

enum anr_event_type anr_event_get_type(const struct anr_event *event);

/*
 * Returns a static string such as "touch-down", or "unknown" for a type that is newer than the
 * library.
 */
const char *anr_event_type_get_name(enum anr_event_type type);

/* Returns NULL if the event is not for a window, or if its window has been destroyed. */
struct anr_window *anr_event_get_window(const struct anr_event *event);

/* Returns when the event happened, in microseconds of CLOCK_MONOTONIC. */
uint64_t anr_event_get_time_usec(const struct anr_event *event);

/* Returns the device's id as `anrctl devices` shows it, or 0 if the event is not from a device. */
uint32_t anr_event_get_device(const struct anr_event *event);
/* Returns whether a program such as `anrctl inject` made the event. */
bool anr_event_is_injected(const struct anr_event *event);

/* Returns a KEY_, BTN_, REL_, ABS_ or SW_ code from <linux/input-event-codes.h>. */
uint32_t anr_event_get_code(const struct anr_event *event);
/* The meaning depends on the event's type: see enum anr_event_type. */
int32_t anr_event_get_value(const struct anr_event *event);
/* Returns true for the press of a key or button, and false for its release. */
bool anr_event_is_pressed(const struct anr_event *event);

/*
 * Returns whether this is a release that the user did not make, for example because the window lost
 * focus. Treat the key or button as released, but do not carry out its action.
 */
bool anr_event_is_cancelled(const struct anr_event *event);

/*
 * Returns 0 for a key's press and release, and 1, 2, ... for its automatic repeats.
 * anr_event_is_pressed() is true for a repeat.
 */
uint32_t anr_event_get_repeat(const struct anr_event *event);

/* Returns the active modifiers, as a combination of enum anr_modifier values. */
uint32_t anr_event_get_modifiers(const struct anr_event *event);

/* Returns an XKB_KEY_ value from <xkbcommon/xkbcommon-keysyms.h>. */
uint32_t anr_event_get_keysym(const struct anr_event *event);

/*
 * For a key press, returns the text to insert, in UTF-8. That is "" for keys such as Enter and
 * Backspace. For other events, see enum anr_event_type.
 */
const char *anr_event_get_text(const struct anr_event *event);

/*
 * Returns the number that identifies a finger from its TOUCH_DOWN to its TOUCH_UP or TOUCH_CANCEL.
 * A new finger gets the lowest number that is not in use in the window.
 */
int32_t anr_event_get_touch_id(const struct anr_event *event);

/*
 * x and y are in pixels from the window's top left corner. During a drag they can be outside the
 * window. For dx and dy, see enum anr_event_type.
 */
double anr_event_get_x(const struct anr_event *event);
double anr_event_get_y(const struct anr_event *event);
double anr_event_get_dx(const struct anr_event *event);
double anr_event_get_dy(const struct anr_event *event);

/* These fields belong to events that are not for a window: see enum anr_event_type. */
uint32_t anr_event_get_id(const struct anr_event *event);
const char *anr_event_get_name(const struct anr_event *event);
int32_t anr_event_get_pid(const struct anr_event *event);
/* Returns the name of the other app, or "" if the caller used the status socket, as anrctl does. */
const char *anr_event_get_app(const struct anr_event *event);
/* Returns the error of a reply or receipt: 0, or a negative errno. */
int anr_event_get_error(const struct anr_event *event);
/* Returns the enum anr_call_flag values that the caller passed. */
uint32_t anr_event_get_flags(const struct anr_event *event);
/* Returns an argument of a service start, counted from 0, or NULL if there is no such argument. */
const char *anr_event_get_arg(const struct anr_event *event, uint32_t index);
/*
 * Returns the result code of an ordered broadcast, as set with anr_broadcast_set_result(). If text
 * is not NULL, *text is set to the result text.
 */
int32_t anr_event_get_result(const struct anr_event *event, const char **text);

/*
 * Returns the event's socket, which is a connected, blocking SOCK_STREAM socket. You must close it.
 * Returns -EBADF if the event has no socket, or if you have taken it already. If you do not take
 * the socket, anr_event_finish() closes it.
 */
int anr_event_take_fd(struct anr_event *event);

/* ---- Offering services, receivers and providers ---- */

/*
 * A service is a named part of an app that other programs can start, stop or bind to. A receiver
 * gets the broadcasts that have a given name, the "action". A provider is a name under which other
 * programs can ask for a socket to the app.
 *
 * The events for all three come from anr_next_event(). Each event has its own timeout, from its
 * delivery to its finish. An event that exceeds its timeout causes an ANR, even if there is no
 * input. The exception is a broadcast without ANR_CALL_ORDERED, which is timed only in apps that
 * have the action in their `receivers` setting.
 *
 * Registering a name a second time has no effect, except that it updates a receiver's priority. An
 * app can have 128 registrations and open deadlines in total; one more gives -EMFILE. The functions
 * that unregister a name, and anr_service_set_foreground(), return -ENOENT if the name is not
 * registered.
 */
int anr_service_register(struct anr_client *client, const char *name);
int anr_service_unregister(struct anr_client *client, const char *name);

/*
 * A service that was started with ANR_CALL_FOREGROUND must call this within
 * `start-foreground-timeout` (10 s). Otherwise the daemon declares an ANR and stops the service.
 */
int anr_service_set_foreground(struct anr_client *client, const char *name);

/* An ordered broadcast goes to the receiver with the highest priority first. */
int anr_receiver_register(struct anr_client *client, const char *action, int32_t priority);
int anr_receiver_unregister(struct anr_client *client, const char *action);

/*
 * A receiver of an ordered broadcast may call these before it finishes the event.
 *
 * anr_broadcast_set_result() sets the result that the next receiver and the sender see. text may be
 * NULL. A text of more than 511 bytes gives -E2BIG.
 *
 * anr_broadcast_abort() keeps the broadcast from going to the remaining receivers.
 */
int anr_broadcast_set_result(struct anr_event *event, int32_t code, const char *text);
int anr_broadcast_abort(struct anr_event *event);

/*
 * Offers a provider. The name must be in the app's `providers` setting. If it is not, the call
 * still returns 0, and anr_get_error() later reports -EACCES. The daemon kills an app that has not
 * published all its `providers` within `publish-timeout` (10 s) of connecting.
 */
int anr_provider_publish(struct anr_client *client, const char *name);

/* ---- Calling services, receivers and providers ---- */

enum anr_call_flag {
	/*
	 * For a start: the service must call anr_service_set_foreground(). For a broadcast: use the
	 * foreground queue, in which a receiver has 10 s instead of 60 s.
	 */
	ANR_CALL_FOREGROUND = 1 << 0,
	/* For a start or bind: the service has 200 s for each event instead of 20 s. */
	ANR_CALL_BACKGROUND = 1 << 1,
	/* For a broadcast: deliver it to one receiver at a time, and wait for each to finish it. */
	ANR_CALL_ORDERED = 1 << 2,
	/*
	 * For a broadcast: skip the apps that have the action in their `receivers` setting, so that
	 * it goes only to other apps that have called anr_receiver_register().
	 */
	ANR_CALL_REGISTERED_ONLY = 1 << 3
};

/*
 * Each function below, except anr_service_unbind(), sends a request and returns its id, which is
 * positive. Exactly one ANR_EVENT_REPLY with that id follows. It comes when the daemon has sent the
 * call to the service or provider, or when the broadcast has ended.
 *
 * app is the name of the app to call. The args of a start, or the data of a broadcast, may have
 * 4096 bytes in total, including each string's NUL. More gives -E2BIG.
 *
 * The error of a reply can be:
 *
 *	-EACCES		your app needs the grant `start-service`, `broadcast` or `use-provider`
 *	-ESRCH		the app is not running, and could not be started
 *	-ENOENT		there is no such service or provider
 *	-ENOTUNIQ	several processes have this app name: pass a PID, in decimal, as app
 *	-ETIMEDOUT	the service or provider was not registered in time
 *	-ECONNRESET	the called app or the daemon went away before the reply
 *	-ECANCELED	you called anr_service_unbind() while the bind was still waiting
 *	-ENOTCONN	the client is not connected; the request is not sent later
 *	-ENOBUFS, -EMFILE
 *			a queue in the daemon is full, or the service has 64 bindings
 *
 * Before the reply to a broadcast, you get one ANR_EVENT_BROADCAST_RECEIPT for each receiver that
 * the daemon waits for. With ANR_CALL_ORDERED that is every receiver. Without it, that is only the
 * apps that have the action in their `receivers` setting. The error of a receipt can be:
 *
 *	-ETIMEDOUT	the receiver did not finish the broadcast in time
 *	-ECONNRESET	the receiver died
 *	-ESRCH		the receiver's app is not running
 *	-ENOBUFS	the receiver has too many unfinished calls
 *	-ECANCELED	the receiver had unregistered, or an earlier one aborted the broadcast
 */

/* args is an array of strings that ends with NULL. args itself may be NULL. */
int anr_service_start(struct anr_client *client, const char *app, const char *name,
		      const char *const *args, uint32_t flags);
int anr_service_stop(struct anr_client *client, const char *app, const char *name);

/*
 * Binds to a service. anr_event_take_fd() on the reply returns a socket to the service. The binding
 * lasts until anr_service_unbind(), or until one of the two apps disconnects.
 */
int anr_service_bind(struct anr_client *client, const char *app, const char *name, uint32_t flags);
/*
 * Ends a binding. id is the value that anr_service_bind() returned. No reply follows this call. You
 * must still close the socket yourself.
 */
int anr_service_unbind(struct anr_client *client, int id);

/* Sends a broadcast to every receiver of action. data may be NULL. */
int anr_broadcast_send(struct anr_client *client, const char *action, const char *data,
		       uint32_t flags);

/* Asks for a provider. anr_event_take_fd() on the reply returns a socket to the provider. */
int anr_provider_request(struct anr_client *client, const char *name);

/* ---- The dialog role ---- */

enum anr_answer {
	/* Keep waiting. The daemon asks again if the app still hangs after another `timeout`. */
	ANR_ANSWER_WAIT = 1,
	/* Kill the app. */
	ANR_ANSWER_CLOSE = 2
};

/*
 * Makes this app the dialog: the app that asks the user what to do about a hung app whose `action`
 * setting is `ask`. The dialog gets ANR_EVENT_PROMPT and ANR_EVENT_PROMPT_END. It needs the grant
 * `dialog`. The hung app chose the name in a prompt itself, so show that name as plain text and
 * never as markup.
 */
int anr_dialog_register(struct anr_client *client);

/* Sends the user's answer to the prompt with this id. It is ignored if that prompt has ended. */
int anr_dialog_answer(struct anr_client *client, uint32_t id, enum anr_answer answer);

#if defined(__GNUC__)
#pragma GCC visibility pop
#endif

#ifdef __cplusplus
}
#endif

#endif
