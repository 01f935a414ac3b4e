/* The probe process: it keeps the privileges, forks a worker for each job, and limits its time. */
#pragma once

#include "nsec.h"
#include "probe.h"

/* How long the workers may continue after the daemon has closed its socket. */
#define SUPERVISOR_GRACE (2 * SEC)

/* Serves the daemon until it closes the socket. Returns an exit status. */
int supervisor_run(const struct probe_options *options, int socket);
