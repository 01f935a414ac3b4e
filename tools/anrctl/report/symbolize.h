/* Names for the frames of a stripped device's report, from the files of a workstation. */
#pragma once

#include "anrctl.h"

/*
 * Fills in the report's frames, and renames the culprit wherever it stands. Adds a string to notes
 * for each of the app's modules that stays without names. Fails, and says why, for a bad flag.
 */
int report_symbolize(const struct invocation *invocation, json_t *report, json_t *notes);
