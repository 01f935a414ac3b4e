/* Hands the configuration to the parts that it is for. */
#pragma once

#include "server.h"

/* Without XKB's data and with no layout asked for, it warns and gives NULL. */
int settings_load_keymap(const struct config *config, struct keymap **keymap, struct error *error);

/* Creates the hub and the keymap. */
int settings_init(struct server *server, struct error *error);

/* Any fault leaves the running settings as they are. */
void settings_reload(struct server *server);
