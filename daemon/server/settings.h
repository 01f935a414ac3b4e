/* Passes the configuration to the parts of the daemon that use it. */
#pragma once

#include "server.h"

/* If XKB's data is missing and no layout is configured, it warns and sets *keymap to NULL. */
int settings_load_keymap(const struct config *config, struct keymap **keymap, struct error *error);

/* The display's size is the configured one, or else what the kernel reports. */
struct hub_settings settings_for_hub(const struct config *config);

/* Gives server->config to the access rules, the probe and the apps. */
void settings_apply(struct server *server, const struct hub_settings *display);

/* Reads the configuration files again. After any error, the running settings stay as they are. */
void settings_reload(struct server *server);
