/* Helpers for the configuration tests: write files, load them and print the result. */
#pragma once

#include "cleanup.h"
#include "config.h"
#include "nsec.h"
#include "unit.h"

static inline void cleanup_config(struct config **config)
{
	config_destroy(*config);
}

#define AUTO_CONFIG CLEANUP(cleanup_config)

/* These write a file in the test's temporary folder. The first call makes it the current folder. */
void write_bytes(const char *path, const void *data, size_t size);
void write_text(const char *path, const char *text);

/*
 * These write text to "anrd.conf", unless text is NULL, and load that file. load_good() expects
 * success. load_bad() expects a failure and returns its message.
 */
struct config *load_good(const char *text);
const char *load_bad(const char *text);

/* Returns the output of config_print(). The caller frees it. */
char *printed(const struct config *config);
