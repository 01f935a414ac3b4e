#pragma once

#include "capture.h"

/* The frames stay valid for as long as the worker lives. */
void unwind(struct subject *subject, const struct snapshot *snapshot, struct stack *stack);

/*
 * Lengthens a partial stack of a snapshot that lacks the frame pointer, if a search of the stack
 * finds a value for it that leads to the thread's start. The stack stays marked as partial.
 */
void unwind_by_search(struct subject *subject, struct snapshot *snapshot, struct stack *stack);
