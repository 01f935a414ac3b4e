/*
 * Parses the YAML of `libinput record`. It uses libyaml's event parser and builds no document tree,
 * which would take far more memory than the recorded events.
 */
#include "recording-parser.h"

#include <errno.h>
#include <string.h>
#include <strings.h>
#include <yaml.h>

#include "cleanup.h"
#include "nsec.h"

#define FORMAT_VERSION 1
#define MAX_DEPTH 32
#define CALIBRATION_PREFIX "LIBINPUT_CALIBRATION_MATRIX="

struct record_reader {
	struct recording_parser *parser;
	yaml_parser_t yaml;
	/*
	 * The current YAML event. A function that reads a value finds the value's first event in
	 * this member, and leaves the value's last event in it.
	 */
	yaml_event_t event;
	unsigned depth;
	unsigned type; /* the event type whose codes are being read */
};

typedef int read_item(struct record_reader *reader);
typedef int read_member(struct record_reader *reader, const char *key);

static int advance(struct record_reader *reader)
{
	yaml_event_delete(&reader->event);
	if (!yaml_parser_parse(&reader->yaml, &reader->event)) {
		reader->parser->line = reader->yaml.problem_mark.line + 1;
		return parser_fail(reader->parser, "bad YAML: %s",
				   reader->yaml.problem ? reader->yaml.problem : "out of memory");
	}
	reader->parser->line = reader->event.start_mark.line + 1;

	switch (reader->event.type) {
	case YAML_SEQUENCE_START_EVENT:
	case YAML_MAPPING_START_EVENT:
		if (++reader->depth > MAX_DEPTH)
			return parser_fail(reader->parser, "nested more than %d deep", MAX_DEPTH);
		return 0;
	case YAML_SEQUENCE_END_EVENT:
	case YAML_MAPPING_END_EVENT:
		reader->depth--;
		return 0;
	default:
		return 0;
	}
}

/* Returns the text of the current value, or NULL if the value is a list or a mapping. */
static const char *scalar(const struct record_reader *reader)
{
	if (reader->event.type != YAML_SCALAR_EVENT)
		return NULL;
	return (const char *)reader->event.data.scalar.value;
}

static bool is_empty(const struct record_reader *reader)
{
	const char *text = scalar(reader);

	return text && (!*text || strcmp(text, "null") == 0 || strcmp(text, "~") == 0);
}

static int skip(struct record_reader *reader)
{
	const unsigned depth = reader->depth;
	int r = 0;

	if (reader->event.type == YAML_SEQUENCE_START_EVENT ||
	    reader->event.type == YAML_MAPPING_START_EVENT)
		while (r == 0 && reader->depth >= depth)
			r = advance(reader);
	return r;
}

static int read_list(struct record_reader *reader, const char *what, read_item *item)
{
	if (is_empty(reader))
		return 0;
	if (reader->event.type != YAML_SEQUENCE_START_EVENT)
		return parser_fail(reader->parser, "%s must be a list", what);
	for (;;) {
		int r = advance(reader);

		if (r < 0 || reader->event.type == YAML_SEQUENCE_END_EVENT)
			return r;
		r = item(reader);
		if (r < 0)
			return r;
	}
}

static int read_mapping(struct record_reader *reader, const char *what, read_member *member)
{
	if (is_empty(reader))
		return 0;
	if (reader->event.type != YAML_MAPPING_START_EVENT)
		return parser_fail(reader->parser, "%s must be a mapping", what);
	for (;;) {
		char key[32];
		int r = advance(reader);

		if (r < 0 || reader->event.type == YAML_MAPPING_END_EVENT)
			return r;
		if (!scalar(reader))
			return parser_fail(reader->parser, "a key in %s is not a word", what);
		snprintf(key, sizeof(key), "%s", scalar(reader));
		r = advance(reader);
		if (r == 0)
			r = member(reader, key);
		if (r < 0)
			return r;
	}
}

/* Decimal, even with leading zeros, unless it starts with 0x. */
static int parse_number(struct record_reader *reader, const char *word, const char *what,
			int64_t min, int64_t max, int64_t *number)
{
	const int base = word && strncasecmp(word, "0x", 2) == 0 ? 16 : 10;

	return parser_number(reader->parser, word, base, min, max, what, number);
}

struct column {
	const char *name;
	int64_t min, max;
};

/* Reads a list's first count numbers, and skips any more that a later format may add. */
static int read_row(struct record_reader *reader, const char *what, const struct column *columns,
		    size_t count, int64_t *numbers)
{
	if (reader->event.type != YAML_SEQUENCE_START_EVENT)
		return parser_fail(reader->parser, "%s must be a list of numbers", what);
	for (size_t i = 0;; i++) {
		int r = advance(reader);

		if (r == 0 && i < count)
			r = parse_number(reader, scalar(reader), columns[i].name, columns[i].min,
					 columns[i].max, &numbers[i]);
		else if (r == 0 && reader->event.type == YAML_SEQUENCE_END_EVENT)
			return 0;
		else if (r == 0)
			r = skip(reader);
		if (r < 0)
			return r;
	}
}

static struct description *description(const struct record_reader *reader)
{
	return &parser_device(reader->parser)->description;
}

static int read_ids(struct record_reader *reader)
{
	static const struct column columns[] = {
		{ "bus", 0, UINT16_MAX },
		{ "vendor", 0, UINT16_MAX },
		{ "product", 0, UINT16_MAX },
	};
	int64_t ids[ARRAY_LENGTH(columns)] = { 0 };
	const int r = read_row(reader, "id", columns, ARRAY_LENGTH(columns), ids);

	description(reader)->bus = (uint16_t)ids[0];
	description(reader)->vendor = (uint16_t)ids[1];
	description(reader)->product = (uint16_t)ids[2];
	return r;
}

static int parse_code(struct record_reader *reader, const char *word, const char *what,
		      unsigned *code)
{
	int64_t number = 0;
	const int r = parse_number(reader, word, what, 0, UINT16_MAX, &number);

	*code = (unsigned)number;
	return r;
}

static int read_code(struct record_reader *reader)
{
	unsigned code;
	const int r = parse_code(reader, scalar(reader), "event code", &code);

	if (r == 0)
		description_add(description(reader), reader->type, code);
	return r;
}

static int read_codes(struct record_reader *reader, const char *key)
{
	const int r = parse_code(reader, key, "event type", &reader->type);

	return r < 0 ? r : read_list(reader, "a type's codes", read_code);
}

static int read_property(struct record_reader *reader)
{
	unsigned property;
	const int r = parse_code(reader, scalar(reader), "property", &property);

	if (r == 0)
		description_add_property(description(reader), property);
	return r;
}

static int read_axis(struct record_reader *reader, const char *key)
{
	static const struct column columns[] = {
		{ "minimum", INT32_MIN, INT32_MAX },
		{ "maximum", INT32_MIN, INT32_MAX },
		{ "fuzz", INT32_MIN, INT32_MAX },
		{ "flat zone", INT32_MIN, INT32_MAX },
	};
	int64_t row[ARRAY_LENGTH(columns)] = { 0 };
	unsigned code;
	int r = parse_code(reader, key, "axis", &code);

	if (r == 0)
		r = read_row(reader, "an axis", columns, ARRAY_LENGTH(columns), row);
	if (r < 0 || code >= ABS_CNT)
		return r;
	description_add(description(reader), EV_ABS, code);
	description(reader)->ranges[code] =
		(struct range){ (int32_t)row[0], (int32_t)row[1], (int32_t)row[3] };
	return 0;
}

static int read_description_member(struct record_reader *reader, const char *key)
{
	if (strcasecmp(key, "name") == 0 && scalar(reader))
		snprintf(description(reader)->name, sizeof(description(reader)->name), "%s",
			 scalar(reader));
	else if (strcasecmp(key, "id") == 0)
		return read_ids(reader);
	else if (strcasecmp(key, "codes") == 0)
		return read_mapping(reader, "codes", read_codes);
	else if (strcasecmp(key, "absinfo") == 0)
		return read_mapping(reader, "absinfo", read_axis);
	else if (strcasecmp(key, "properties") == 0)
		return read_list(reader, "properties", read_property);
	return skip(reader);
}

static int read_udev_property(struct record_reader *reader)
{
	struct recorded_device *device = parser_device(reader->parser);
	const char *text = scalar(reader);

	if (text && strncasecmp(text, CALIBRATION_PREFIX, strlen(CALIBRATION_PREFIX)) == 0)
		snprintf(device->calibration, sizeof(device->calibration), "%s",
			 text + strlen(CALIBRATION_PREFIX));
	return skip(reader);
}

static int read_udev_member(struct record_reader *reader, const char *key)
{
	if (strcasecmp(key, "properties") == 0)
		return read_list(reader, "properties", read_udev_property);
	return skip(reader);
}

static int read_event(struct record_reader *reader)
{
	static const struct column columns[] = {
		{ "time", INT64_MIN, INT64_MAX },        { "count of microseconds", 0, INT32_MAX },
		{ "event type", 0, UINT16_MAX },         { "event code", 0, UINT16_MAX },
		{ "event value", INT32_MIN, INT32_MAX },
	};
	int64_t row[ARRAY_LENGTH(columns)] = { 0 };
	const int r = read_row(reader, "an event", columns, ARRAY_LENGTH(columns), row);

	if (r < 0)
		return r;
	/*
	 * `libinput record` writes times relative to the first event that it read. For an earlier
	 * event of another device, the subtraction wraps to a huge number. Use 0 for such a time.
	 */
	if (row[0] < 0 || row[0] > INT64_MAX / (int64_t)SEC)
		row[0] = row[1] = 0;
	return parser_add_event(
		reader->parser, (uint64_t)row[0] * SEC + (uint64_t)row[1] * USEC,
		(struct raw_event){ (uint16_t)row[2], (uint16_t)row[3], (int32_t)row[4] });
}

/* Reads the kernel's events ("evdev"), and skips libinput's events and HID reports. */
static int read_frame_member(struct record_reader *reader, const char *key)
{
	return strcasecmp(key, "evdev") == 0 ? read_list(reader, "evdev", read_event)
					     : skip(reader);
}

static int read_frame(struct record_reader *reader)
{
	return read_mapping(reader, "an entry of events", read_frame_member);
}

static int read_device_member(struct record_reader *reader, const char *key)
{
	if (strcasecmp(key, "evdev") == 0)
		return read_mapping(reader, "evdev", read_description_member);
	if (strcasecmp(key, "udev") == 0)
		return read_mapping(reader, "udev", read_udev_member);
	if (strcasecmp(key, "events") == 0)
		return read_list(reader, "events", read_frame);
	return skip(reader);
}

static int read_device(struct record_reader *reader)
{
	const int r = parser_add_device(reader->parser);

	return r < 0 ? r : read_mapping(reader, "a device", read_device_member);
}

static int read_file_member(struct record_reader *reader, const char *key)
{
	unsigned version;
	int r;

	if (strcasecmp(key, "devices") == 0)
		return read_list(reader, "devices", read_device);
	if (strcasecmp(key, "version") != 0)
		return skip(reader);
	r = parse_code(reader, scalar(reader), "version", &version);
	if (r == 0 && version != FORMAT_VERSION)
		return parser_fail(reader->parser, "the format is version %u, and only %d is known",
				   version, FORMAT_VERSION);
	return r;
}

static int read_stream(struct record_reader *reader)
{
	int r = 0;

	while (r == 0 && reader->event.type != YAML_STREAM_END_EVENT) {
		const bool at_root = reader->event.type == YAML_DOCUMENT_START_EVENT;

		r = advance(reader);
		if (r == 0 && at_root)
			r = read_mapping(reader, "the recording", read_file_member);
	}
	return r;
}

int libinput_record_parse(struct recording_parser *parser, const char *text)
{
	AUTO_FREE char *fixed = libinput_record_fixup(text);
	struct record_reader reader = { .parser = parser };
	int r;

	if (!fixed || !yaml_parser_initialize(&reader.yaml))
		return parser_out_of_memory(parser);
	yaml_parser_set_input_string(&reader.yaml, (unsigned char *)fixed, strlen(fixed));
	r = read_stream(&reader);
	yaml_event_delete(&reader.event);
	yaml_parser_delete(&reader.yaml);
	return r;
}
