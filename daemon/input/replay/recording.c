/* Loads a recording: detects its format and calls that parser. Also has the parsers' helpers. */
#include "recording-parser.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "cleanup.h"
#include "textfile.h"

int parser_fail(struct recording_parser *parser, const char *format, ...)
{
	char cause[256];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(cause, sizeof(cause), format, arguments);
	va_end(arguments);
	return error_set(parser->error, -EINVAL, "%s:%zu: %s", parser->name, parser->line, cause);
}

int parser_out_of_memory(struct recording_parser *parser)
{
	return error_set(parser->error, -ENOMEM, "%s: out of memory", parser->name);
}

int parser_number(struct recording_parser *parser, const char *word, int base, int64_t min,
		  int64_t max, const char *what, int64_t *number)
{
	char *end;

	if (!word || !*word)
		return parser_fail(parser, "the %s is missing", what);
	errno = 0;
	*number = strtoll(word, &end, base);
	if (*end)
		return parser_fail(parser, "the %s \"%.40s\" is not a %s number", what, word,
				   base == 16 ? "hexadecimal" : "whole");
	if (errno || *number < min || *number > max)
		return parser_fail(parser, "the %s \"%.40s\" is not from %" PRId64 " to %" PRId64,
				   what, word, min, max);
	return 0;
}

int parser_add_device(struct recording_parser *parser)
{
	struct recording *recording = parser->recording;
	struct recorded_device *devices;

	if (recording->count == RECORDING_MAX_DEVICES)
		return parser_fail(parser, "more than %d devices", RECORDING_MAX_DEVICES);
	devices = reallocarray(recording->devices, recording->count + 1, sizeof(*devices));
	if (!devices)
		return parser_out_of_memory(parser);
	recording->devices = devices;
	devices[recording->count++] = (struct recorded_device){ 0 };
	return 0;
}

static int append(struct recorded_device *device, uint64_t time, struct raw_event event)
{
	if (device->count == device->capacity) {
		const size_t capacity = device->capacity * 3 / 2 + 64;
		struct recorded_event *events =
			reallocarray(device->events, capacity, sizeof(*events));

		if (!events)
			return -ENOMEM;
		device->events = events;
		device->capacity = capacity;
	}
	device->events[device->count++] = (struct recorded_event){ time, event };
	return 0;
}

int parser_add_event(struct recording_parser *parser, uint64_t time, struct raw_event event)
{
	struct recorded_device *device = parser_device(parser);

	/*
	 * Declare each code that is used, so that a hand-written file can omit the declarations. An
	 * absolute axis is the exception, because it needs a range.
	 */
	if (event.type != EV_ABS)
		description_add(&device->description, event.type, event.code);
	return append(device, time, event) < 0 ? parser_out_of_memory(parser) : 0;
}

/*
 * Whether the text is from `libinput record`, judged by its first line that is not a comment. In
 * evemu's format, that line starts with one letter and a colon.
 */
static bool is_libinput_record(const char *text)
{
	static const char *const starts[] = { "version:", "ndevices:", "devices:", "libinput:",
					      "system:",  "---",       "%YAML" };

	for (text += strspn(text, " \t\n"); *text == '#'; text += strspn(text, " \t\n"))
		text += strcspn(text, "\n");
	for (size_t i = 0; i < ARRAY_LENGTH(starts); i++)
		if (strncasecmp(text, starts[i], strlen(starts[i])) == 0)
			return true;
	return false;
}

/* Adds a missing SYN_REPORT after each device's last event. Fails if there are no events. */
static int complete_last_frames(struct recording_parser *parser)
{
	const struct recording *recording = parser->recording;
	size_t total = 0;

	for (size_t i = 0; i < recording->count; i++) {
		struct recorded_device *device = &recording->devices[i];

		if (device->count == 0)
			continue;

		const struct recorded_event last = device->events[device->count - 1];

		if (!raw_ends_frame(last.event) &&
		    append(device, last.time, (struct raw_event){ EV_SYN, SYN_REPORT, 0 }) < 0)
			return parser_out_of_memory(parser);
		total += device->count;
	}
	if (total == 0)
		return error_set(parser->error, -EINVAL, "%s: the recording has no events",
				 parser->name);
	return 0;
}

static int parse_text(const char *name, char *text, struct recording *recording,
		      struct error *error)
{
	struct recording_parser parser = { .name = name, .recording = recording, .error = error };
	int r;

	*recording = (struct recording){ 0 };
	r = is_libinput_record(text) ? libinput_record_parse(&parser, text)
				     : evemu_parse(&parser, text);
	if (r == 0)
		r = complete_last_frames(&parser);
	if (r < 0)
		recording_finish(recording);
	return r;
}

int recording_read(const char *path, struct recording *recording, struct error *error)
{
	AUTO_FREE char *text = NULL;
	const int r = textfile_read(path, RECORDING_MAX_BYTES, &text, error);

	return r < 0 ? r : parse_text(path, text, recording, error);
}

int recording_parse(const char *name, const void *data, size_t size, struct recording *recording,
		    struct error *error)
{
	AUTO_FREE char *text = NULL;
	const int r = textfile_decode(name, data, size, &text, error);

	return r < 0 ? r : parse_text(name, text, recording, error);
}

void recording_finish(struct recording *recording)
{
	for (size_t i = 0; i < recording->count; i++)
		free(recording->devices[i].events);
	free(recording->devices);
	*recording = (struct recording){ 0 };
}
