/*
 * The SDL2 adapter's public functions: the replacements for SDL's event functions, and the event
 * filter that drops the input that SDL reads from the devices itself.
 *
 * The adapter handles one event from anrd at a time:
 *
 * 1. It translates the event into SDL events, and pushes those into SDL's queue.
 * 2. The app reads them with anr_sdl2_poll_event().
 * 3. The first poll that finds no input left in SDL's queue finishes the event, and takes the next.
 *
 * A "batch" is the series of polls up to the one that returns no event, which in most apps is one
 * frame.
 */
#include <poll.h>
#include <time.h>

#include "adapter.h"
#include "private.h"

enum {
	/*
	 * SDL has no descriptor that could be polled together with libanr's. So in input mode, a
	 * wait blocks on libanr and checks SDL every 5 ms. In ping mode, it blocks in SDL and
	 * checks libanr every 100 ms. (Without a display server, SDL's own wait polls every 1 ms.)
	 */
	INPUT_SLICE_MS = 5,
	PING_SLICE_MS = 100,
};

static struct state {
	struct adapter base;
	Uint32 window_id;
	struct keys keys;
	struct pointers pointers;

	/* The unfinished event, or NULL. Its SDL events are queued or being handled by the app. */
	struct anr_event *current_event;
	uint64_t batch_start; /* when the batch began, in microseconds; 0 between batches */
	bool batch_done;      /* take no more events from anrd in this batch */
	bool returned_cancel; /* for anr_sdl2_is_cancel() */

	SDL_EventFilter app_filter;
	void *app_filter_data;
} state;

/* True inside anr_sdl2_push_event(), so that filter() lets the pushed event through. */
static _Thread_local bool pushing;

static bool is_device_input(Uint32 type)
{
	return type == SDL_KEYDOWN || type == SDL_KEYUP || type == SDL_TEXTINPUT ||
	       (type >= SDL_MOUSEMOTION && type <= SDL_MOUSEWHEEL) ||
	       (type >= SDL_FINGERDOWN && type <= SDL_FINGERMOTION);
}

static int filter(void *data, SDL_Event *event)
{
	/*
	 * The event that the app's filter is looking at. That filter may call the one that it
	 * replaced, which is this function, so this guards against endless recursion.
	 */
	static _Thread_local const SDL_Event *in_app_filter;
	const SDL_Event *outer = in_app_filter;

	(void)data;
	if (!pushing && is_device_input(event->type))
		return 0;
	if (!state.app_filter || in_app_filter == event)
		return 1;
	in_app_filter = event;

	const int keep = state.app_filter(state.app_filter_data, event);
	in_app_filter = outer;
	return keep;
}

/*
 * SDL_SetEventFilter() empties SDL's queue. So save the queued events, and afterwards put back
 * those that are not device input.
 */
static void set_filter(SDL_EventFilter function, void *data)
{
	int count = SDL_PeepEvents(NULL, 0, SDL_PEEKEVENT, SDL_FIRSTEVENT, SDL_LASTEVENT);
	SDL_Event *saved = count > 0 ? SDL_calloc((size_t)count, sizeof(*saved)) : NULL;

	count = saved ? SDL_PeepEvents(saved, count, SDL_GETEVENT, SDL_FIRSTEVENT, SDL_LASTEVENT)
		      : 0;
	SDL_SetEventFilter(function, data);
	for (int i = 0; i < count; i++)
		if (!is_device_input(saved[i].type))
			SDL_PeepEvents(&saved[i], 1, SDL_ADDEVENT, 0, 0);
	SDL_free(saved);
}

/*
 * SDL has only one event filter, and the app may set its own at any time. If it has done so,
 * install filter() again, which then calls the app's filter.
 */
static void ensure_filter_installed(void)
{
	SDL_EventFilter current;
	void *data;

	SDL_GetEventFilter(&current, &data);
	if (current == filter)
		return;
	state.app_filter = current;
	state.app_filter_data = data;
	set_filter(filter, NULL);
}

int anr_sdl2_init(const char *name, SDL_Window *window)
{
	const char *driver = SDL_GetCurrentVideoDriver();
	int result = state.base.client ? -EALREADY : -EINVAL;

	if (!state.base.client && window && driver) {
		const bool desktop = strcmp(driver, "x11") == 0 || strcmp(driver, "wayland") == 0;

		result = adapter_connect(&state.base, name, adapter_wants_input(!desktop));
	}
	if (result < 0) {
		SDL_SetError("anr_sdl2_init: %s", strerror(-result));
		return result;
	}
	state.window_id = SDL_GetWindowID(window);
	if (state.base.window)
		ensure_filter_installed();
	return 0;
}

void anr_sdl2_quit(void)
{
	SDL_EventFilter current;

	if (SDL_GetEventFilter(&current, NULL) && current == filter)
		set_filter(state.app_filter, state.app_filter_data);
	anr_disconnect(state.base.client);
	state = (struct state){ 0 };
}

struct anr_client *anr_sdl2_get_client(void)
{
	return state.base.client;
}

struct anr_window *anr_sdl2_get_window(void)
{
	return state.base.window;
}

int anr_sdl2_push_event(SDL_Event *event)
{
	const bool outer = pushing;

	pushing = true;

	const int result = SDL_PushEvent(event);
	pushing = outer;
	return result;
}

void push_if_enabled(SDL_Event *event)
{
	if (SDL_GetEventState(event->type) == SDL_ENABLE)
		anr_sdl2_push_event(event);
}

static void push_window_event(const struct target *target, Uint8 what)
{
	push_if_enabled(&(SDL_Event){
		.window = { .type = SDL_WINDOWEVENT, .windowID = target->id, .event = what } });
}

static void translate(const struct anr_event *event)
{
	struct target target = { .window = SDL_GetWindowFromID(state.window_id) };

	if (!target.window)
		target.window = SDL_GetKeyboardFocus();
	if (!target.window || anr_event_get_window(event) != state.base.window ||
	    anr_get_display_size(state.base.client, &target.display_width, &target.display_height))
		return;
	target.id = SDL_GetWindowID(target.window);
	SDL_GetWindowSize(target.window, &target.width, &target.height);

	switch (anr_event_get_type(event)) {
	case ANR_EVENT_KEY:
		keys_translate(&state.keys, &target, event);
		break;
	case ANR_EVENT_FOCUS:
		push_window_event(&target, anr_event_get_value(event) ? SDL_WINDOWEVENT_FOCUS_GAINED
								      : SDL_WINDOWEVENT_FOCUS_LOST);
		break;
	case ANR_EVENT_POINTER_LEAVE:
		push_window_event(&target, SDL_WINDOWEVENT_LEAVE);
		break;
	default:
		pointers_translate(&state.pointers, &target, event);
	}
}

static bool has_unread_input(void)
{
	return SDL_HasEvent(SDL_WINDOWEVENT) || SDL_HasEvents(SDL_KEYDOWN, SDL_MOUSEWHEEL) ||
	       SDL_HasEvents(SDL_FINGERDOWN, SDL_FINGERMOTION);
}

static uint64_t get_time_usec(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

/*
 * Once the app has read all SDL events of current_event, finishes that event and translates the
 * next one. The batch ends with the first event that happened after the batch began. Otherwise a
 * continuous drag could keep the app from drawing.
 */
static void finish_and_take_next(void)
{
	if (state.batch_start == 0) {
		state.batch_start = get_time_usec();
		state.batch_done = false;
	}
	while (!state.current_event || !has_unread_input()) {
		if (state.current_event)
			anr_event_finish(state.current_event);
		state.current_event = state.batch_done ? NULL : adapter_next_event(&state.base);
		state.batch_done = !state.current_event ||
				   anr_event_get_time_usec(state.current_event) > state.batch_start;
		if (!state.current_event)
			return;
		translate(state.current_event);
	}
}

/*
 * Takes the first event from SDL's queue, which is not empty. SDL_PollEvent() is not used, because
 * it returns 0 at SDL_POLLSENTINEL, and the translated events may be queued behind that.
 */
static int take_queued(SDL_Event *event)
{
	if (!event)
		return 1;
	if (SDL_PeepEvents(event, 1, SDL_GETEVENT, SDL_FIRSTEVENT, SDL_LASTEVENT) <= 0)
		return 0;
	state.returned_cancel = is_device_input(event->type) &&
				(anr_event_is_cancelled(state.current_event) ||
				 anr_event_get_type(state.current_event) == ANR_EVENT_TOUCH_CANCEL);
	/*
	 * SDL_Renderer's event watcher clamps a finger's position to the viewport, where the
	 * release could hit a button. Move the cancelled finger outside again.
	 */
	if (state.returned_cancel && event->type == SDL_FINGERUP)
		event->tfinger.x = event->tfinger.y = -1;
	return 1;
}

int anr_sdl2_poll_event(SDL_Event *event)
{
	if (!state.base.client)
		return SDL_PollEvent(event);
	if (state.base.window)
		ensure_filter_installed();
	state.returned_cancel = false;
	finish_and_take_next();

	const int found = state.current_event ? take_queued(event) : SDL_PollEvent(event);
	if (!found)
		state.batch_start = 0;
	/* Set the modifiers on every poll, because SDL overwrites them for keys that it reads. */
	if (state.base.window)
		SDL_SetModState(keys_get_modifiers(&state.keys));
	return found;
}

int anr_sdl2_wait_event_timeout(SDL_Event *event, int milliseconds)
{
	if (!state.base.client)
		return SDL_WaitEventTimeout(event, milliseconds);

	const Uint64 end = SDL_GetTicks64() + (Uint64)SDL_max(milliseconds, 0);
	struct pollfd fd = { .fd = anr_get_fd(state.base.client), .events = POLLIN };

	while (!anr_sdl2_poll_event(event)) {
		const Sint64 left = milliseconds < 0 ? INT32_MAX : (Sint64)(end - SDL_GetTicks64());

		if (left <= 0 || !SDL_WasInit(SDL_INIT_EVENTS))
			return 0;
		if (state.base.window)
			poll(&fd, 1, (int)SDL_min(left, INPUT_SLICE_MS));
		else if (SDL_WaitEventTimeout(event, (int)SDL_min(left, PING_SLICE_MS)))
			break;
	}
	return 1;
}

int anr_sdl2_wait_event(SDL_Event *event)
{
	return anr_sdl2_wait_event_timeout(event, -1);
}

bool anr_sdl2_is_cancel(void)
{
	return state.returned_cancel;
}

const Uint8 *anr_sdl2_get_keyboard_state(int *count)
{
	const Uint8 *own = SDL_GetKeyboardState(count);

	return state.base.window ? state.keys.down : own;
}

Uint32 anr_sdl2_get_mouse_state(int *x, int *y)
{
	if (!state.base.window)
		return SDL_GetMouseState(x, y);
	if (x)
		*x = state.pointers.position.x;
	if (y)
		*y = state.pointers.position.y;
	return state.pointers.buttons;
}
