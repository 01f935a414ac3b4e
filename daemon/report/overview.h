/* The list of stored reports for `anrctl list`. Both anrd and anrctl --state-dir use it. */
#pragma once

#include <jansson.h>

#include "store.h"

/*
 * Adds two arrays to object. "reports" has the main members of each report, oldest first.
 * "damaged" has an {id, error} for each report that cannot be read. Every file is parsed, so this
 * is slow. Returns 0 or a negative errno.
 */
int overview_add(json_t *object, const struct store_dirs *dirs, struct error *error);
