/* The dialog as a client of anrd: it shows anrd's prompts, one at a time, and answers them. */
#pragma once

#include "overlay.h"
#include "view.h"

struct dialog_settings {
	const char *framebuffer, *font;
	enum rotation rotation;
	bool rotate_input;
};

struct dialog {
	struct dialog_settings settings;
	struct font *font;
	struct anr_client *client;
	struct anr_window *window;

	/* The open prompt; id is 0 if there is none. */
	uint32_t id;
	char name[64], summary[1024];
	uint64_t check_at;   /* when to check the framebuffer next */
	bool warning_logged; /* a failure to draw this prompt has been logged */

	/* The fields after `shown` are valid only while the prompt is on the display. */
	bool shown;
	struct framebuffer framebuffer;
	struct overlay overlay;
	struct view view;
	struct view_state drawn, state; /* as last drawn, and as it should be */
	struct choice choice;
};

/* Call dialog_finish() afterwards, even if this fails. */
int dialog_init(struct dialog *dialog, const struct dialog_settings *settings, struct error *error);
/* Restores the app's picture if a prompt is shown, and disconnects. */
void dialog_finish(struct dialog *dialog);

/*
 * Handles all pending events from anrd and updates the display. Sets *deadline to the time at which
 * to call it again even if no event comes, or to NEVER. Returns 0 or a negative errno.
 */
int dialog_run(struct dialog *dialog, uint64_t *deadline);
