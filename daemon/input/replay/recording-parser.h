/* What the parsers of the two formats share. */
#pragma once

#include "recording.h"

struct recording_parser {
	const char *name;
	size_t line;
	struct recording *recording;
	struct error *error;
};

/* The text is valid UTF-8 with LF line ends. */
int evemu_parse(struct recording_parser *parser, char *text);
int libinput_record_parse(struct recording_parser *parser, const char *text);

/* A copy that is YAML, line for line, for the caller to free. NULL without memory. */
char *libinput_record_fixup(const char *text);

int parser_out_of_memory(struct recording_parser *parser);
/* Sets the error, at the current line. Returns -EINVAL. */
PRINTF_LIKE(2, 3) int parser_fail(struct recording_parser *parser, const char *format, ...);

/* Reads a whole word as a number from min to max. what names it in the error. */
int parser_number(struct recording_parser *parser, const char *word, int base, int64_t min,
		  int64_t max, const char *what, int64_t *number);

int parser_add_device(struct recording_parser *parser);
int parser_add_event(struct recording_parser *parser, uint64_t time, struct raw_event event);

/* The one added last. */
static inline struct recorded_device *parser_device(const struct recording_parser *parser)
{
	return &parser->recording->devices[parser->recording->count - 1];
}
