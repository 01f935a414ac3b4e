/*
 * Runs the real daemon in the fuzzer's own thread, on real sockets and a virtual clock. The probe
 * is never forked: daemon.c answers the messages for it. So no input can make the daemon trace or
 * signal a process, or start a unit.
 */
#pragma once

#include <jansson.h>

#include "fuzz.h"

/*
 * Starts the daemon. In its configuration, the apps "a" and "b" have every grant, "b" is killed
 * when it hangs, and the name "c" belongs to another user.
 */
void daemon_start(void);
/* Aborts unless the daemon still answers a request, and then stops it. */
void daemon_stop(void);

/*
 * Runs the daemon until `duration` ns of virtual time have passed and it has nothing to do. Aborts
 * if its loop spins.
 */
void daemon_run(uint64_t duration);
/* Advances the clock by `duration` ns as if the daemon had been stopped, and then runs it. */
void daemon_skip_time(uint64_t duration);
void daemon_reload(void);

/* Connects to the socket "client" or "status", as an admin or not. Returns the descriptor. */
int daemon_connect(const char *name, bool admin);

/*
 * Reads the replies on a status socket, and returns their number. Aborts unless each is one line of
 * JSON in ASCII.
 */
size_t daemon_read_replies(int socket);
