/*
 * The top level of the direct decoder. It collects raw events until SYN_REPORT ends the frame.
 * end_frame() then emits, in this order: positions (position.c), other absolute axes (axes.c),
 * relative motion and wheels, and keys. Switches are emitted at once.
 */
#include "decoder.h"

#include <stdlib.h>
#include <string.h>

#include "axes.h"
#include "codes.h"
#include "macros.h"
#include "position.h"

struct key_change {
	uint16_t code;
	bool pressed;
};

struct decoder {
	struct emitter *emitter;
	struct kind kind;
	struct evdev_frame frame;
	bool skipping;      /* after SYN_DROPPED, until the next SYN_REPORT */
	bool only_releases; /* this frame has had nothing but key releases */
	bool has_press;     /* this frame has had a key press */
	/*
	 * The last frame with a press ended in a SYN_REPORT of value 1. On such a device, the value
	 * 1 does not mean that the kernel has released the keys (see end_frame()).
	 */
	bool marks_every_frame;

	/* Keys are emitted at the end of the frame, so that a click follows the frame's motion. */
	struct key_change changes[32];
	size_t change_count;

	uint64_t changed_rel_axes; /* a bit for each REL_ code in this frame */
	uint64_t hi_res_seen;      /* a bit for each _HI_RES wheel that has ever reported */
	int64_t distances[REL_CNT];

	struct axes axes;
	struct position_decoder *position; /* NULL if the device reports no position */
};

struct decoder *decoder_create(const struct description *description, const struct kind *kind,
			       const struct device_settings *settings, struct emitter *emitter)
{
	struct decoder *decoder = calloc(1, sizeof(*decoder));

	if (!decoder)
		return NULL;
	decoder->emitter = emitter;
	decoder->kind = *kind;
	decoder->only_releases = true;
	axes_init(&decoder->axes, description, kind);
	if (!kind_has_position(kind))
		return decoder;

	decoder->position = malloc(sizeof(*decoder->position));
	if (!decoder->position ||
	    position_init(decoder->position, description, kind, settings, emitter) < 0) {
		decoder_destroy(decoder);
		return NULL;
	}
	return decoder;
}

void decoder_destroy(struct decoder *decoder)
{
	if (!decoder)
		return;
	if (decoder->position)
		position_finish(decoder->position);
	free(decoder->position);
	free(decoder);
}

static void flush_keys(struct decoder *decoder)
{
	for (size_t i = 0; i < decoder->change_count; i++) {
		const struct key_change *change = &decoder->changes[i];

		/* A press of a key that is already held means that its release was lost. */
		if (change->pressed && decoder->frame.origin == FRAME_DEVICE)
			emit_key_cancel(decoder->emitter, change->code);
		emit_key(decoder->emitter, change->code, change->pressed);
	}
	decoder->change_count = 0;
}

static bool is_contact_signal(const struct decoder *decoder, unsigned code)
{
	return code == BTN_TOUCH || code_is_tool(code) ||
	       (code == BTN_LEFT && decoder->position && decoder->position->contact_by_left_button);
}

static void note_pen(struct evdev_frame *frame, bool entered)
{
	const bool was_near = frame->pen_in_proximity;

	frame->pen_in_proximity =
		entered || bits_count(frame->keys_down, BTN_TOOL_PEN, BTN_TOOL_LENS) >
				   bits_test(frame->keys_down, BTN_TOOL_FINGER);
	frame->pen_left_proximity =
		!frame->pen_in_proximity && (was_near || frame->origin == FRAME_DEVICE);
}

static void feed_key(struct decoder *decoder, uint16_t code, int32_t value)
{
	const bool pressed = value != 0;

	if (code >= KEY_CNT || code == KEY_RESERVED || value == 2)
		return;
	bits_assign(decoder->frame.keys_down, code, pressed);
	decoder->has_press |= pressed;
	if (code_is_pen_tool(code))
		note_pen(&decoder->frame, pressed);
	if (is_contact_signal(decoder, code) || decoder->frame.origin == FRAME_INITIAL)
		return;

	if (decoder->change_count == ARRAY_LENGTH(decoder->changes))
		flush_keys(decoder);
	decoder->changes[decoder->change_count++] = (struct key_change){ code, pressed };
	decoder->frame.has_key_change = true;
}

static void feed_abs(struct decoder *decoder, struct raw_event event)
{
	if (event.code >= ABS_CNT)
		return;
	decoder->frame.values[event.code] = event.value;
	decoder->frame.changed_axes |= bit(event.code);
	if (event.code >= ABS_MT_SLOT && decoder->position)
		position_feed(decoder->position, event);
}

/*
 * A high-resolution wheel reports the same movement twice, as REL_WHEEL_HI_RES and as REL_WHEEL.
 * Once the high-resolution code has been seen, use only that code.
 */
static double wheel_notches(struct decoder *decoder, unsigned coarse, unsigned hi_res)
{
	decoder->hi_res_seen |= decoder->changed_rel_axes & bit(hi_res);
	if (decoder->hi_res_seen & bit(hi_res))
		return (double)decoder->distances[hi_res] / FINE_STEPS_PER_NOTCH;
	return (double)decoder->distances[coarse];
}

static void flush_relative(struct decoder *decoder)
{
	const int64_t *distances = decoder->distances;

	if (decoder->kind.mouse)
		emit_motion_by(decoder->emitter, (struct point){ (double)distances[REL_X],
								 (double)distances[REL_Y] });
	if (decoder->kind.wheels_scroll)
		emit_scroll(decoder->emitter,
			    (struct point){ wheel_notches(decoder, REL_HWHEEL, REL_HWHEEL_HI_RES),
					    -wheel_notches(decoder, REL_WHEEL, REL_WHEEL_HI_RES) });
	for (uint64_t left = decoder->changed_rel_axes; left;) {
		const unsigned code = bit_take(&left);

		if (!(decoder->kind.mouse && code <= REL_Y) &&
		    !(decoder->kind.wheels_scroll && rel_is_wheel(code)))
			emit_encoder_steps(decoder->emitter, code,
					   (int32_t)CLAMP(distances[code], INT32_MIN, INT32_MAX));
	}
}

static void clear_frame(struct decoder *decoder)
{
	if (decoder->changed_rel_axes)
		memset(decoder->distances, 0, sizeof(decoder->distances));
	decoder->changed_rel_axes = 0;
	decoder->change_count = 0;
	decoder->only_releases = true;
	decoder->has_press = false;
	decoder->frame.origin = FRAME_DEVICE;
	decoder->frame.changed_axes = 0;
	decoder->frame.has_key_change = false;
	decoder->emitter->cancelling = false;
}

static void end_frame(struct decoder *decoder, int32_t value)
{
	struct evdev_frame *frame = &decoder->frame;

	/*
	 * At an unplug or a suspend, the kernel releases all held keys, in a frame whose SYN_REPORT
	 * has the value 1. The user did not make those releases, so send them as cancels.
	 */
	if (value == 1 && decoder->only_releases && !decoder->marks_every_frame)
		decoder->emitter->cancelling = true;
	if (decoder->has_press)
		decoder->marks_every_frame = value == 1;
	frame->known_axes |= frame->changed_axes;
	if (decoder->position)
		position_end_frame(decoder->position, frame);
	if (frame->changed_axes)
		axes_end_frame(&decoder->axes, frame, decoder->emitter);
	if (decoder->changed_rel_axes)
		flush_relative(decoder);
	flush_keys(decoder);
	clear_frame(decoder);
}

static void feed_syn(struct decoder *decoder, struct raw_event event)
{
	if (event.code == SYN_REPORT) {
		end_frame(decoder, event.value);
	} else if (event.code == SYN_MT_REPORT && decoder->position) {
		decoder->only_releases = false;
		position_feed(decoder->position, event);
	} else if (event.code == SYN_DROPPED) {
		clear_frame(decoder);
		if (decoder->position)
			position_overrun(decoder->position, false);
		emit_reset(decoder->emitter);
		decoder->skipping = true;
	}
}

void decoder_feed(struct decoder *decoder, struct raw_event event)
{
	if (decoder->skipping) {
		decoder->skipping = !raw_ends_frame(event);
		return;
	}
	if (event.type != EV_SYN && (event.type != EV_KEY || event.value != 0))
		decoder->only_releases = false;

	switch (event.type) {
	case EV_SYN:
		feed_syn(decoder, event);
		break;
	case EV_KEY:
		feed_key(decoder, event.code, event.value);
		break;
	case EV_ABS:
		feed_abs(decoder, event);
		break;
	case EV_REL:
		if (event.code < REL_CNT) {
			decoder->distances[event.code] += event.value;
			decoder->changed_rel_axes |= bit(event.code);
		}
		break;
	case EV_SW:
		emit_switch(decoder->emitter, event.code, event.value != 0);
		break;
	default:
		break;
	}
}

void decoder_begin_state(struct decoder *decoder, enum frame_origin origin)
{
	clear_frame(decoder);
	decoder->skipping = false;
	decoder->frame.origin = origin;
	decoder->emitter->cancelling = true;
	if (decoder->position)
		position_overrun(decoder->position, true);
}
