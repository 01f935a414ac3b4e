/* Hands the configuration to the parts that it is for. */
#pragma once

#include "server.h"

/* Without XKB's data and with no layout asked for, it warns and gives NULL. */
int settings_load_keymap(const struct config *config, struct keymap **keymap, struct error *error);

/* The display's size is the configured one, or else what the kernel reports. */
struct hub_settings settings_for_hub(const struct config *config);

/* Gives server->config to the access rules, the probe and the apps. */
void settings_apply(struct server *server, const struct hub_settings *display);

/* Any fault leaves the running settings as they are. */
void settings_reload(struct server *server);
