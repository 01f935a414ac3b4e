/* The dialog role: shows anrd's prompts, one at a time, and answers them. */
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
	uint64_t check_at;
	bool warning_logged;

	/* While it is on the display. */
	bool shown;
	struct framebuffer framebuffer;
	struct overlay overlay;
	struct view view;
	struct view_state drawn, state;
	struct choice choice;
};

int dialog_init(struct dialog *dialog, const struct dialog_settings *settings, struct error *error);
/* Restores the picture. */
void dialog_finish(struct dialog *dialog);

/* Takes the client's events and draws. *deadline is when to call again without any. */
int dialog_run(struct dialog *dialog, uint64_t *deadline);
