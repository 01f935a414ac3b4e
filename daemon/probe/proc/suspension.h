#pragma once

#include "probe.h"

/* Tracing by a worker of the process probe does not count. */
enum probe_suspension suspension_get(pid_t pid, pid_t probe);
