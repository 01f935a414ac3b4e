/*
 * Connects the parts of anr-dialog: it gets prompts and input from libanr, draws the view through
 * the overlay, and sends the user's answer to anrd.
 *
 * 1. ANR_EVENT_PROMPT opens a prompt. show() draws it, and makes the touch-modal window visible.
 * 2. Every 500 ms, refresh() repaints what an app has drawn over the card. If the dialog cannot be
 *    drawn, it is hidden, and show() is tried at that interval instead.
 * 3. When the user chooses a button, the answer is sent. The dialog stays visible.
 * 4. ANR_EVENT_PROMPT_END restores the app's picture and hides the window.
 */
#include "dialog.h"

#include <errno.h>
#include <string.h>

#include "clock.h"
#include "log.h"

/*
 * How often to check whether another program has drawn over the dialog, has panned to another page
 * of the framebuffer, or has become DRM master.
 */
#define CHECK_INTERVAL (500 * MSEC)

int dialog_init(struct dialog *dialog, const struct dialog_settings *settings, struct error *error)
{
	struct error cause;

	*dialog = (struct dialog){ .settings = *settings };

	/*
	 * The framebuffer is opened for each prompt. Try it here too, so that a wrong path is
	 * reported at start-up.
	 */
	int result = framebuffer_open(&dialog->framebuffer, settings->framebuffer, &cause);
	framebuffer_close(&dialog->framebuffer);
	if (result < 0)
		return error_set(error, result, "cannot draw on %s: %s", settings->framebuffer,
				 cause.message);
	result = font_create(settings->font, &dialog->font, error);
	if (result < 0)
		return result;

	result = anr_connect("anr-dialog", &dialog->client);
	if (result == 0)
		result = anr_dialog_register(dialog->client);
	if (result == 0)
		result = anr_window_create_hidden(dialog->client, "prompt", &dialog->window);
	if (result == 0)
		result = anr_window_set_layer(dialog->window, ANR_LAYER_DIALOG);
	if (result == 0)
		result = anr_window_set_flags(dialog->window, ANR_WINDOW_TOUCH_MODAL);
	return result < 0 ? error_set(error, result, "cannot set up libanr: %s", strerror(-result))
			  : 0;
}

static void erase(struct dialog *dialog)
{
	if (dialog->overlay.framebuffer)
		overlay_restore(&dialog->overlay);
	overlay_finish(&dialog->overlay);
	framebuffer_close(&dialog->framebuffer);
}

static void hide(struct dialog *dialog)
{
	/*
	 * Restore the picture before hiding the window, because the app may start to draw as soon
	 * as it has focus again.
	 */
	erase(dialog);
	if (dialog->shown)
		anr_window_set_visible(dialog->window, false);
	dialog->shown = false;
}

void dialog_finish(struct dialog *dialog)
{
	hide(dialog);
	anr_disconnect(dialog->client);
	font_destroy(dialog->font);
}

static int paint(struct dialog *dialog, struct box box, struct error *error)
{
	const int result = overlay_paint(&dialog->overlay, box);

	return result < 0 ? error_set(error, result, "%s", strerror(-result)) : 0;
}

static int draw(struct dialog *dialog, struct box box, struct error *error)
{
	struct canvas *canvas = &dialog->overlay.canvas;

	canvas->clip = box_intersect(box, canvas_bounds(canvas));
	dialog->drawn = dialog->state;
	if (box_is_empty(canvas->clip))
		return 0;
	view_draw(&dialog->view, &dialog->state, canvas);
	return paint(dialog, canvas->clip, error);
}

/*
 * A framebuffer that is a plain file is assumed to have the size of anrd's display. Width and
 * height are swapped for --rotate 90 or 270 without --rotate-input, because anrd's display size is
 * then that of the picture as the user sees it.
 */
static int get_page(const struct dialog *dialog, struct page *page, struct error *error)
{
	const bool swap_sides = dialog->settings.rotation % 2 && !dialog->settings.rotate_input;
	int32_t width = 0, height = 0;

	anr_get_display_size(dialog->client, swap_sides ? &height : &width,
			     swap_sides ? &width : &height);
	return framebuffer_get_page(&dialog->framebuffer, width, height, page, error);
}

/*
 * Fails if the framebuffer is not on the screen. The dialog must then stay hidden, or the user
 * could tap buttons that are invisible.
 */
static int check_no_drm_master(const struct dialog *dialog, struct error *error)
{
	return framebuffer_has_drm_master(&dialog->framebuffer)
		       ? error_set(error, -EBUSY, "a DRM master has the display")
		       : 0;
}

static int draw_on_new_page(struct dialog *dialog, struct error *error)
{
	const struct canvas *canvas = &dialog->overlay.canvas;

	erase(dialog);

	int result = framebuffer_open(&dialog->framebuffer, dialog->settings.framebuffer, error);
	if (result == 0)
		result = get_page(dialog, &dialog->framebuffer.page, error);
	if (result == 0)
		result = check_no_drm_master(dialog, error);
	if (result < 0)
		return result;
	if (overlay_init(&dialog->overlay, &dialog->framebuffer, dialog->settings.rotation) < 0)
		return error_set(error, -ENOMEM, "out of memory");

	view_init(&dialog->view, dialog->font, canvas->width, canvas->height, dialog->name,
		  dialog->summary);
	return draw(dialog, canvas_bounds(canvas), error);
}

static int show(struct dialog *dialog, struct error *error)
{
	dialog->state = (struct view_state){ 0 };

	const int result = draw_on_new_page(dialog, error);
	if (result < 0)
		return result;
	dialog->shown = true;
	choice_init(&dialog->choice, clock_now());
	anr_window_set_visible(dialog->window, true);
	return 0;
}

static int refresh(struct dialog *dialog, struct error *error)
{
	struct page page;

	if (get_page(dialog, &page, error) < 0 ||
	    memcmp(&page, &dialog->framebuffer.page, sizeof(page)) != 0)
		return draw_on_new_page(dialog, error);

	const int result = check_no_drm_master(dialog, error);
	return result < 0 ? result : paint(dialog, dialog->view.card, error);
}

/* Shows or redraws the open prompt. Returns the time at which to call it again. */
static uint64_t update(struct dialog *dialog, uint64_t now)
{
	const struct choice *choice = &dialog->choice;
	struct view_state *state = &dialog->state;
	struct error error;
	int result = 0;

	if (now >= dialog->check_at) {
		result = dialog->shown ? refresh(dialog, &error) : show(dialog, &error);
		dialog->check_at = clock_now() + CHECK_INTERVAL;
	}
	if (result == 0 && dialog->shown) {
		state->ready = now >= choice->ready_at;
		state->focused = choice->focused;
		state->hovered = choice->hovered;
		state->pressed = choice->slid_off ? BUTTON_NONE : choice->held;
		result =
			draw(dialog, view_difference(&dialog->view, &dialog->drawn, state), &error);
	}
	if (result < 0) {
		hide(dialog);
		if (!dialog->warning_logged)
			log_warning("cannot ask about %s on %s: %s", dialog->name,
				    dialog->settings.framebuffer, error.message);
		dialog->warning_logged = true;
	}
	return nsec_min(dialog->check_at,
			dialog->shown && !state->ready ? choice->ready_at : NEVER);
}

/*
 * Returns the event's position on the canvas. It is scaled, because anrd's display may have a
 * different size from the framebuffer.
 */
static struct point position_of(const struct dialog *dialog, const struct anr_event *event)
{
	const struct canvas *canvas = &dialog->overlay.canvas;
	int32_t width = 1, height = 1;

	anr_get_display_size(dialog->client, &width, &height);

	struct point point = { (float)(anr_event_get_x(event) / width),
			       (float)(anr_event_get_y(event) / height) };
	if (dialog->settings.rotate_input)
		point = rotation_undo(dialog->settings.rotation, point);
	return (struct point){ point.x * (float)canvas->width, point.y * (float)canvas->height };
}

static void handle_input(struct dialog *dialog, const struct anr_event *event)
{
	const enum anr_event_type type = anr_event_get_type(event);
	const bool touch = type >= ANR_EVENT_TOUCH_DOWN && type <= ANR_EVENT_TOUCH_CANCEL;
	const struct point point = position_of(dialog, event);
	const struct choice_input input = {
		.type = type,
		.time = anr_event_get_time_usec(event) * USEC,
		.device = anr_event_get_device(event),
		.code = touch ? (uint32_t)anr_event_get_touch_id(event) : anr_event_get_code(event),
		.value = anr_event_get_value(event),
		.pressed = anr_event_is_pressed(event),
		.repeated = anr_event_get_repeat(event) > 0,
		.cancelled = anr_event_is_cancelled(event),
		.over = view_button_at(&dialog->view, point),
	};
	const enum button chosen = choice_handle_input(&dialog->choice, &input);

	if (type == ANR_EVENT_POINTER_MOTION) {
		dialog->state.has_pointer = true;
		dialog->state.pointer = point;
	}
	if (!chosen)
		return;
	log_info("the user chose to %s %s", chosen == BUTTON_CLOSE ? "close" : "wait for",
		 dialog->name);
	anr_dialog_answer(dialog->client, dialog->id,
			  chosen == BUTTON_CLOSE ? ANR_ANSWER_CLOSE : ANR_ANSWER_WAIT);
}

static void handle_event(struct dialog *dialog, const struct anr_event *event)
{
	switch (anr_event_get_type(event)) {
	case ANR_EVENT_PROMPT:
		dialog->id = anr_event_get_id(event);
		dialog->check_at = 0;
		dialog->warning_logged = false;
		snprintf(dialog->name, sizeof(dialog->name), "%s", anr_event_get_name(event));
		snprintf(dialog->summary, sizeof(dialog->summary), "%s", anr_event_get_text(event));
		break;
	case ANR_EVENT_PROMPT_END:
		dialog->id = 0;
		hide(dialog);
		break;
	default:
		if (dialog->shown)
			handle_input(dialog, event);
	}
}

int dialog_run(struct dialog *dialog, uint64_t *deadline)
{
	struct anr_event *event;
	int result;

	while ((result = anr_next_event(dialog->client, &event)) > 0) {
		handle_event(dialog, event);
		anr_event_finish(event);
	}
	*deadline = dialog->id ? update(dialog, clock_now()) : NEVER;
	return result;
}
