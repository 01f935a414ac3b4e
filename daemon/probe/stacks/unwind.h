/* Turns a capture of registers and stack memory into a list of named frames. */
#pragma once

#include "capture.h"

/* Fills in stack. Its frames stay valid for as long as the worker lives. */
void unwind(struct target *target, const struct capture *capture, struct stack *stack);

/*
 * For a capture that lacks the frame pointer: makes a partial stack longer, if the frame pointer
 * can be found on the stack. The stack stays marked as partial. See frame-pointer.c.
 */
void unwind_by_search(struct target *target, struct capture *capture, struct stack *stack);
