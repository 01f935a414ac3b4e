/* The server's side of services, broadcasts, providers and deadlines. */
#pragma once

#include "app.h"

extern const struct components_hooks app_component_hooks;

void component_hooks_add_app(struct app *app);

/*
 * Handles a control message about registrations, requests or finished work. Returns false for any
 * other opcode.
 */
bool component_hooks_take_message(struct app *app, const struct control_message *message);

void component_hooks_take_result(struct apps *apps, const struct probe_result *result);
