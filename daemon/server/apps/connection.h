/* An app's control connection. */
#pragma once

#include "app.h"

/* Takes what the app has sent so far, ahead of its turn. It may destroy any of its surfaces. */
void connection_drain(struct app *app);

/* fd, unless it is -1, goes along and stays the caller's. A failure drops the app. */
int connection_send(struct app *app, const struct control_message *message, int fd);

/* Tells the app that it cannot have what it has asked for. id is that of the window, or 0. */
PRINTF_LIKE(4, 5)
void connection_deny(struct app *app, uint32_t id, int code, const char *format, ...);

/* Drops the app, and tells it why. libanr tries again a few seconds later. */
void connection_refuse(struct app *app, int code, const struct error *error);

/* Drops an app that has broken the protocol. */
void connection_reject(struct app *app, const char *why);

/* The configuration has changed. */
void connection_reconfigure(struct app *app);
