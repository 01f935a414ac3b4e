/* A temporary folder for unit tests that need files. */
#pragma once

#include <jansson.h>

/* Creates the folder and returns its path. It is removed at exit. Call it once per process. */
const char *scratch_create(void);

void scratch_write(const char *dir, const char *name, const char *text);

/*
 * Loads a report from the store in dir, or fails the test. name is as for store_find(). The caller
 * must json_decref() the result.
 */
json_t *scratch_load(const char *dir, const char *name);
