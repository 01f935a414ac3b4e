/*
 * The dialog's appearance: its layout for a display of any size (layout.c), and drawing (view.c).
 */
#pragma once

#include "choice.h"
#include "font.h"

enum {
	VIEW_MAX_LINES = 8,
	VIEW_LINE_SIZE = 384,
};

struct paragraph {
	struct text_style style;
	int32_t left, top, line_height, count;
	char lines[VIEW_MAX_LINES][VIEW_LINE_SIZE];
};

/* The layout of one prompt, in pixels of the canvas. The card is the box that holds the rest. */
struct view {
	float scale; /* 1 on an 800x480 display */
	struct box card, icon, buttons[BUTTON_COUNT];
	struct paragraph title, summary;
	struct text_style label; /* for the buttons' text */
};

/* The parts of the view that change while the dialog is shown. */
struct view_state {
	enum button focused, hovered, pressed;
	struct point pointer;
	/* Until `ready` is set, input is ignored and the buttons are drawn faded. */
	bool ready, has_pointer;
};

/*
 * Lays the dialog out for a canvas of width x height pixels. name and summary may hold any bytes:
 * control characters and invalid UTF-8 are escaped. Text that does not fit is cut.
 */
void view_init(struct view *view, struct font *font, int32_t width, int32_t height,
	       const char *name, const char *summary);

enum button view_button_at(const struct view *view, struct point point);
/* Returns the area that must be redrawn when the state changes from a to b. */
struct box view_difference(const struct view *view, const struct view_state *a,
			   const struct view_state *b);
/* Redraws the part of the dialog that is inside canvas->clip. */
void view_draw(const struct view *view, const struct view_state *state, struct canvas *canvas);
