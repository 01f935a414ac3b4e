/* Adds event codes and properties to a device's description, with bounds checks. */
#include "description.h"

void description_add(struct description *description, unsigned type, unsigned code)
{
	if (type == EV_KEY && code < KEY_CNT)
		bits_assign(description->keys, code, true);
	else if (type == EV_REL && code < REL_CNT)
		bits_assign(description->relative, code, true);
	else if (type == EV_ABS && code < ABS_CNT)
		bits_assign(description->absolute, code, true);
	else if (type == EV_SW && code < SW_CNT)
		bits_assign(description->switches, code, true);
}

void description_add_property(struct description *description, unsigned property)
{
	if (property < INPUT_PROP_CNT)
		bits_assign(description->properties, property, true);
}
