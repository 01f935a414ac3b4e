/* Scales sticks and triggers to axis events, and turns rings and strips into encoder steps. */
#include "axes.h"

#include <math.h>
#include <string.h>

#include "macros.h"

#define VENDOR_WACOM 0x056a
#define WACOM_RING_STEPS 72

static bool is_trigger(const struct description *description, unsigned code)
{
	if (description->ranges[code].min < 0)
		return false;
	/*
	 * ABS_Z and ABS_RZ are triggers if ABS_RX and ABS_RY exist. Otherwise they are the
	 * gamepad's second stick.
	 */
	if (code == ABS_Z || code == ABS_RZ)
		return has_abs(description, ABS_RX) && has_abs(description, ABS_RY);
	return code == ABS_THROTTLE || code == ABS_GAS || code == ABS_BRAKE;
}

static void add_tablet_axes(struct axes *axes, const struct description *description)
{
	axes->on_tablet = true;
	axes->rings = bit(ABS_WHEEL) | bit(ABS_THROTTLE);
	if (description->vendor != VENDOR_WACOM)
		return;
	axes->strips = bit(ABS_RX) | bit(ABS_RY);
	/*
	 * If a tablet's pen and its pad (buttons and rings) share one device node, the declared
	 * range is for the airbrush pen's wheel.
	 */
	axes->ranges[ABS_WHEEL] = (struct range){ .max = WACOM_RING_STEPS - 1 };
	axes->ranges[ABS_THROTTLE] = axes->ranges[ABS_WHEEL];
}

void axes_init(struct axes *axes, const struct description *description, const struct kind *kind)
{
	*axes = (struct axes){ 0 };
	memcpy(axes->ranges, description->ranges, sizeof(axes->ranges));
	if (kind->axes_role == AXES_ROLE_PAD ||
	    (kind->axes_role == AXES_ROLE_PEN && has_key(description, BTN_0)))
		add_tablet_axes(axes, description);

	for (unsigned code = 0; code <= ABS_HAT3Y; code++) {
		if (!has_abs(description, code) || range_span(&axes->ranges[code]) == 0)
			continue;
		if (kind->axes_role == AXES_ROLE_ENCODER)
			axes->rings |= bit(code);
		else if (kind->axes_role == AXES_ROLE_GAMEPAD && is_trigger(description, code))
			axes->triggers |= bit(code);
		else if (kind->axes_role == AXES_ROLE_GAMEPAD)
			axes->sticks |= bit(code);
	}
}

/* Returns -AXIS_MAX to AXIS_MAX for a stick (centred), and 0 to AXIS_MAX for a trigger. */
static int32_t deflection(const struct range *range, int32_t value, bool centred)
{
	const double span = fabs(range_span(range));
	const double fraction = range_fraction(range, value);
	const double offset = centred ? 2 * fraction - 1 : MAX(fraction, 0);
	/* The centre of a range such as 0 to 255 is 127.5. Treat both 127 and 128 as at rest. */
	const double rest = MAX(range->flat, 0) + (centred && span > 1 ? 0.501 : 0);

	if (fabs(offset) * (centred ? span / 2 : span) <= rest)
		return 0;
	return (int32_t)lround(CLAMP(offset, -1, 1) * AXIS_MAX);
}

static void emit_position_change(struct axes *axes, unsigned code, int32_t position,
				 struct emitter *emitter)
{
	const double period = fabs(range_span(&axes->ranges[code])) + 1;
	double steps = (double)position - axes->last_positions[code];

	/* A ring wraps, so take the shorter direction: from the maximum to 0 is one step. */
	if ((axes->rings & bit(code)) && period > 2)
		steps = remainder(steps, period);
	if (axes->tracked & bit(code))
		emit_encoder_steps(emitter, code, (int32_t)CLAMP(steps, -AXIS_MAX, AXIS_MAX));
	axes->tracked |= bit(code);
	axes->last_positions[code] = position;
}

/*
 * Whether to ignore this frame's ring and strip values. A tablet pad sets its rings and ABS_MISC to
 * 0 when the finger lifts. While a pen is in proximity, ABS_WHEEL is the pen's wheel, not a ring.
 */
static bool is_untouched(const struct evdev_frame *frame)
{
	return frame->origin != FRAME_DEVICE || frame->pen_in_proximity ||
	       ((frame->changed_axes & bit(ABS_MISC)) && frame->values[ABS_MISC] == 0);
}

void axes_end_frame(struct axes *axes, const struct evdev_frame *frame, struct emitter *emitter)
{
	uint64_t changed_axes =
		frame->changed_axes & (axes->sticks | axes->triggers | axes->rings | axes->strips);

	if (axes->on_tablet && is_untouched(frame)) {
		axes->tracked = 0;
		return;
	}
	while (changed_axes) {
		const unsigned code = bit_take(&changed_axes);
		const int32_t value = frame->values[code];

		if (axes->rings & bit(code))
			emit_position_change(axes, code, value, emitter);
		else if ((axes->strips & bit(code)) && value > 0)
			emit_position_change(axes, code, ilogb(value), emitter);
		else if (axes->strips & bit(code))
			axes->tracked &= ~bit(code);
		/*
		 * Skip the initial state: until a stick first reports, the kernel has 0 for it,
		 * which can be one end of its range.
		 */
		else if (frame->origin != FRAME_INITIAL)
			emit_axis(emitter, code,
				  deflection(&axes->ranges[code], value, axes->sticks & bit(code)));
	}
}
