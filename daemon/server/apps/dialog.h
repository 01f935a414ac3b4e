/*
 * The dialog is an app with the dialog role. It gets one question at a time. If several apps have
 * the role, the one that connected last is asked.
 */
#pragma once

#include "app.h"

void dialog_set_dialog(struct app *app, bool is_dialog);
/* Whether there is a dialog to ask about this app. */
bool dialog_can_ask(const struct app *app);
/* Ends the present question if its app or its dialog has changed, and asks about the next app. */
void dialog_update(struct apps *apps);
void dialog_take_answer(struct app *dialog, uint32_t id, enum control_answer answer);
void dialog_remove_app(struct app *app);
