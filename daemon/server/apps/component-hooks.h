/* Ties the components to the configuration, the control connections and systemd. */
#pragma once

#include "app.h"

extern const struct components_hooks app_component_hooks;

void component_hooks_add_app(struct app *app);

/* False if it is no message for the components. */
bool component_hooks_take_message(struct app *app, const struct control_message *message);

void component_hooks_take_result(struct apps *apps, const struct probe_result *result);
