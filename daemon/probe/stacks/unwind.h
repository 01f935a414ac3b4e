/* Turns a capture of registers and stack memory into a list of named frames. */
#pragma once

#include "capture.h"

/* Fills in stack. Its frames stay valid for as long as the worker lives. */
void unwind(struct target *target, const struct capture *capture, struct stack *stack);
