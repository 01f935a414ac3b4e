/* The scaling of lengths, which layout.c and view.c share. */
#pragma once

#include "view.h"

/* Converts a length for an 800x480 display to pixels on this display. The result is at least 1. */
static inline int32_t scaled(const struct view *view, int32_t length)
{
	return MAX((int32_t)((float)length * view->scale + 0.5F), 1);
}
