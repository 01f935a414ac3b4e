/* Modifiers, keysyms and text, through xkbcommon. All keyboards share one state. */
#pragma once

#include "error.h"
#include "event.h"
#include "keymap-names.h"

struct keymap;

int keymap_create(const struct keymap_names *names, struct keymap **result, struct error *error);
void keymap_destroy(struct keymap *keymap);

/*
 * Takes every event, in order, and sets its modifiers. A key also gets its keysym, and a press its
 * text and EVENT_REPEATS. With a NULL keymap, only EVENT_REPEATS is set.
 */
void keymap_apply(struct keymap *keymap, struct event *event);
