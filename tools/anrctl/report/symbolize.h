/* Adds function names and source lines to the report of a stripped program, from debug files. */
#pragma once

#include "anrctl.h"

/*
 * Fills in the report's frames, and replaces the culprit's address by its name throughout the
 * report. Appends a string to notes for each of the app's modules whose debug file is missing or
 * was matched only by name. Returns 0, or prints an error and returns EXIT_ERROR if --debug-dir or
 * --sysroot cannot be used.
 */
int report_symbolize(const struct invocation *invocation, json_t *report, json_t *notes);
