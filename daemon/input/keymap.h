/* Adds modifiers, keysyms and text to events, using xkbcommon. All keyboards share one state. */
#pragma once

#include "error.h"
#include "event.h"
#include "keymap-names.h"

struct keymap;

int keymap_create(const struct keymap_names *names, struct keymap **result, struct error *error);
void keymap_destroy(struct keymap *keymap);

/*
 * Call it for every event, in order. It sets the event's modifiers. A key event also gets its
 * keysym. A key press also gets its text, and EVENT_REPEATS if the key repeats. If keymap is NULL,
 * only EVENT_REPEATS is set.
 */
void keymap_apply(struct keymap *keymap, struct event *event);
