/* The state and helpers that the parsers for evemu and `libinput record` files share. */
#pragma once

#include "recording.h"

struct recording_parser {
	const char *name;
	size_t line;
	struct recording *recording;
	struct error *error;
};

/* text must be valid UTF-8 with LF line ends. Both return 0, or -errno and set parser->error. */
int evemu_parse(struct recording_parser *parser, char *text);
int libinput_record_parse(struct recording_parser *parser, const char *text);

/*
 * Returns a copy of text that is repaired to be valid YAML and has the same line numbers. The
 * caller frees it. Returns NULL if memory runs out.
 */
char *libinput_record_fixup(const char *text);

int parser_out_of_memory(struct recording_parser *parser);
/* Sets the error, at the current line. Returns -EINVAL. */
PRINTF_LIKE(2, 3) int parser_fail(struct recording_parser *parser, const char *format, ...);

/*
 * Parses all of word as a number from min to max. `what` is the name that an error message uses for
 * the number.
 */
int parser_number(struct recording_parser *parser, const char *word, int base, int64_t min,
		  int64_t max, const char *what, int64_t *number);

int parser_add_device(struct recording_parser *parser);
int parser_add_event(struct recording_parser *parser, uint64_t time, struct raw_event event);

/* The device that was added last. */
static inline struct recorded_device *parser_device(const struct recording_parser *parser)
{
	return &parser->recording->devices[parser->recording->count - 1];
}
