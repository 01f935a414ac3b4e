/* The names that select a keyboard layout: what the [keyboard] section gives to xkbcommon. */
#pragma once

#include <stdbool.h>

/* As in xkeyboard-config; an empty string takes xkbcommon's default. */
struct keymap_names {
	const char *layout, *variant, *model, *options;
};

static inline bool keymap_names_are_default(const struct keymap_names *names)
{
	return !names->layout[0] && !names->variant[0] && !names->model[0] && !names->options[0];
}
