#pragma once

#include <jansson.h>

/* A new folder that goes when the test's process exits. */
const char *scratch_create(void);

void scratch_write(const char *dir, const char *name, const char *text);

/* A new reference to a report that must be there; name is as for store_find(). */
json_t *scratch_load(const char *dir, const char *name);
