/* Ties the components to the configuration, the control connections and systemd. */
#pragma once

#include "app.h"

extern const struct components_hooks app_component_hooks;

void component_hooks_add_app(struct app *app);

/* False if it is no message for the components. */
bool component_hooks_take_message(struct app *app, const struct control_message *message);

/* Checks the caller's grants, finds what the configuration says, and makes the request. */
void component_hooks_submit(struct server *server, struct caller *caller, uint32_t grants,
			    const struct control_message *request);

void component_hooks_take_result(struct server *server, const struct probe_result *result);
