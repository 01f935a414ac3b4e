/* An app's control connection: the SOCK_SEQPACKET socket that libanr connects. */
#pragma once

#include "app.h"

/*
 * Reads and handles the messages that the app has already sent, but at most 512
 * (MESSAGES_PER_DRAIN). That may destroy any of the app's windows.
 */
void connection_drain(struct app *app);

/*
 * Sends a message to the app. Unless fd is -1, it is passed with SCM_RIGHTS, and the caller must
 * still close it. If sending fails, the app is disconnected with app_drop(). Returns 0 or a
 * negative errno.
 */
int connection_send(struct app *app, const struct control_message *message, int fd);

/* Refuses one request, and keeps the connection. id is that of the window or registration, or 0. */
PRINTF_LIKE(4, 5)
void connection_deny(struct app *app, uint32_t id, int code, const char *format, ...);

/* Tells the app why it is refused, and disconnects it. libanr connects again 3 s later. */
void connection_refuse(struct app *app, int code, const struct error *error);

/* Disconnects an app that has broken the protocol. */
void connection_reject(struct app *app, const char *why);

/*
 * Applies a new configuration to the app. Disconnects the app if its name now belongs to another
 * user.
 */
void connection_reconfigure(struct app *app);
