/* The dialog role: one question at a time, to the dialog that has connected last. */
#pragma once

#include "app.h"

void dialog_set_dialog(struct app *app, bool is_dialog);
/* Whether there is a dialog to ask about this app. */
bool dialog_can_ask(const struct app *app);
/* Takes back a question that no longer stands, and asks the next. */
void dialog_update(struct apps *apps);
void dialog_take_answer(struct app *dialog, uint32_t id, enum control_answer answer);
void dialog_remove_app(struct app *app);
