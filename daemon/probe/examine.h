/* Makes a report without a daemon, a probe process or a store, for `anrctl doctor`. */
#pragma once

#include "error.h"
#include "probe.h"

/*
 * Forks the worker that the probe uses, lets it sample the target for `duration`, and sets *report
 * to a new reference. It blocks until the worker is gone. Returns 0 or a negative errno.
 */
int probe_examine(const struct probe_target *target, uint64_t duration, json_t **report,
		  struct error *error);
