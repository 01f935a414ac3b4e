/* An app's control connection: the SOCK_SEQPACKET socket that libanr connects. */
#pragma once

#include "app.h"

/* Handles now all that the app has sent so far. That may destroy any of the app's windows. */
void connection_drain(struct app *app);

/*
 * Unless fd is -1, it is passed with SCM_RIGHTS; the caller still closes it. A failure drops the
 * app.
 */
int connection_send(struct app *app, const struct control_message *message, int fd);

/* Refuses one request, and keeps the connection. id is that of the window or registration, or 0. */
PRINTF_LIKE(4, 5)
void connection_deny(struct app *app, uint32_t id, int code, const char *format, ...);

/* Drops the app, and tells it why. libanr tries again a few seconds later. */
void connection_refuse(struct app *app, int code, const struct error *error);

/* Drops an app that has broken the protocol. */
void connection_reject(struct app *app, const char *why);

/* Applies a new configuration to the app. Drops the app if its name now belongs to another user. */
void connection_reconfigure(struct app *app);
