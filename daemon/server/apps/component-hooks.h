/* Ties the components to the configuration, the control connections and systemd. */
#pragma once

#include "app.h"

extern const struct components_hooks request_hooks;

void requests_add_app(struct app *app);

/* False if it is no message for the components. */
bool requests_take_message(struct app *app, const struct control_message *message);

/* Checks the caller's grants, finds what the configuration says, and makes the request. */
void requests_submit(struct server *server, struct caller *caller, uint32_t grants,
		     const struct control_message *request);

void requests_take_result(struct server *server, const struct probe_result *result);
