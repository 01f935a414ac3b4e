/*
 * The dialog is an app with the dialog role. It gets one prompt ("Wait or Close?") at a time. If
 * several apps have the role, the one that connected last is asked.
 */
#pragma once

#include "app.h"

void dialog_set_dialog(struct app *app, bool is_dialog);
/* Whether there is a dialog to ask about this app. */
bool dialog_can_ask(const struct app *app);
/*
 * Ends the open prompt if the user no longer needs to be asked about its app, or if its dialog is
 * no longer the one to ask. If no prompt is open then, asks about the next app that needs it.
 */
void dialog_update(struct apps *apps);
void dialog_take_answer(struct app *dialog, uint32_t id, enum control_answer answer);
void dialog_remove_app(struct app *app);
