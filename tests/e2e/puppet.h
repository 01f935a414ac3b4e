/*
 * What puppet.c and puppet-commands.c share. The puppet is a test app that a test controls through
 * its standard input.
 */
#pragma once

#include <anr.h>
#include <jansson.h>

enum {
	MAX_WORDS = 16
};

extern struct anr_client *client;
/* The event that is being handled. The command "keep" sets it to NULL, so it is not finished. */
extern struct anr_event *current;
/* The socket of the last event that carried one, for the commands "read" and "write"; or -1. */
extern int last_socket;

/* Prints the value as one line of JSON, and frees it. */
void print(json_t *line);

/* Runs one command, and prints {"done": RESULT}. */
void run_line(const char *line);
/* Runs, once, the commands that "on TYPE COMMAND" has stored for this event type. */
void run_triggers(const char *type);
