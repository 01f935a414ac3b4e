/*
 * Parses the format of evemu-record. Each line is a letter, a colon and values: N name, I ids, P
 * properties, B event codes, A an axis's range, L and S the state of LEDs and switches, E an event.
 */
#include "recording-parser.h"

#include <ctype.h>
#include <string.h>

#include "nsec.h"

#define BLANKS " \t"
#define MAX_SECONDS (INT64_MAX / (int64_t)SEC)

struct evemu {
	struct recording_parser *parser;
	struct description *description;
	char *rest; /* the unread part of the current line */
	bool described;
	/* A bit mask continues over several P: or B: lines. These count the bits read so far. */
	unsigned property_bits, type_bits[EV_CNT];
};

/* Returns NULL at the end of the line, or at a comment. */
static char *next_word(struct evemu *evemu)
{
	char *word = evemu->rest + strspn(evemu->rest, BLANKS);
	char *end = word + strcspn(word, BLANKS "#;");

	if (end == word)
		return NULL;
	evemu->rest = end + (*end == ' ' || *end == '\t');
	*end = '\0';
	return word;
}

static int read_hex(struct evemu *evemu, const char *what, uint16_t *result)
{
	int64_t number = 0;
	const int r =
		parser_number(evemu->parser, next_word(evemu), 16, 0, UINT16_MAX, what, &number);

	*result = (uint16_t)number;
	return r;
}

static int parse_decimal(struct evemu *evemu, const char *word, const char *what, int32_t *result)
{
	int64_t number = 0;
	const int r = parser_number(evemu->parser, word, 10, INT32_MIN, INT32_MAX, what, &number);

	*result = (int32_t)number;
	return r;
}

static int read_time(struct evemu *evemu, uint64_t *time)
{
	char *word = next_word(evemu);
	char *point = word ? strpbrk(word, ".,") : NULL;
	uint64_t unit = SEC;
	int64_t seconds;
	int r;

	if (point && point[1 + strspn(point + 1, "0123456789")])
		return parser_fail(evemu->parser, "the time \"%.40s\" is not in seconds", word);
	if (point)
		*point = '\0';
	r = parser_number(evemu->parser, word, 10, 0, MAX_SECONDS, "time", &seconds);
	if (r < 0)
		return r;
	*time = (uint64_t)seconds * SEC;
	for (const char *digit = point ? point + 1 : ""; *digit; digit++) {
		unit /= 10;
		*time += (uint64_t)(*digit - '0') * unit;
	}
	return 0;
}

static int read_event(struct evemu *evemu)
{
	struct raw_event event = { 0 };
	uint64_t time = 0;
	const char *extra;
	int r;

	if (!evemu->described)
		return parser_fail(evemu->parser,
				   "an event comes before any description of its device; put the "
				   "output of evemu-describe (the .desc file) in front of it");
	r = read_time(evemu, &time);
	if (r == 0)
		r = read_hex(evemu, "event type", &event.type);
	if (r == 0)
		r = read_hex(evemu, "event code", &event.code);
	if (r == 0)
		r = parse_decimal(evemu, next_word(evemu), "event value", &event.value);
	if (r < 0)
		return r;
	extra = next_word(evemu);
	if (extra)
		return parser_fail(evemu->parser, "\"%.40s\" follows the event's value", extra);
	if (event.type == EV_ABS && event.code < ABS_CNT &&
	    !bits_count(evemu->description->absolute, 0, ABS_MAX))
		return parser_fail(evemu->parser, "axis %02x has no \"A:\" line to give its range",
				   event.code);
	return parser_add_event(evemu->parser, time, event);
}

static int read_name(struct evemu *evemu)
{
	char *name = evemu->rest + strspn(evemu->rest, BLANKS);
	size_t length = strlen(name);

	if (parser_device(evemu->parser)->count > 0)
		return parser_fail(evemu->parser,
				   "a second device begins; give each a file of its own");
	while (length > 0 && strchr(BLANKS, name[length - 1]))
		length--;
	if (length >= 2 && strchr("\"'", name[0]) && name[length - 1] == name[0]) {
		name++;
		length -= 2;
	}
	name[length] = '\0';
	snprintf(evemu->description->name, sizeof(evemu->description->name), "%s", name);

	/*
	 * Read the bit masks from bit 0 again. If a .desc file was put in front of a full
	 * recording, the masks come twice.
	 */
	evemu->property_bits = 0;
	memset(evemu->type_bits, 0, sizeof(evemu->type_bits));
	return 0;
}

static int read_ids(struct evemu *evemu)
{
	int r = read_hex(evemu, "bus", &evemu->description->bus);

	if (r == 0)
		r = read_hex(evemu, "vendor", &evemu->description->vendor);
	if (r == 0)
		r = read_hex(evemu, "product", &evemu->description->product);
	return r;
}

/* Reads the bytes of a mask, from bit *offset on. type is EV_CNT for the mask of properties. */
static int read_mask(struct evemu *evemu, unsigned type, unsigned *offset)
{
	for (const char *word; (word = next_word(evemu)); *offset = MIN(*offset + 8, KEY_CNT)) {
		int64_t byte;
		const int r = parser_number(evemu->parser, word, 16, 0, UINT8_MAX, "mask", &byte);

		if (r < 0)
			return r;
		for (uint64_t left = (uint64_t)byte; left;) {
			const unsigned code = *offset + bit_take(&left);

			if (type == EV_CNT)
				description_add_property(evemu->description, code);
			else
				description_add(evemu->description, type, code);
		}
	}
	return 0;
}

static int read_codes(struct evemu *evemu)
{
	uint16_t type;
	const int r = read_hex(evemu, "event type", &type);

	return r < 0 || type >= EV_CNT ? r : read_mask(evemu, type, &evemu->type_bits[type]);
}

static int read_axis(struct evemu *evemu)
{
	struct range range = { 0 };
	const char *flat;
	uint16_t code;
	int r = read_hex(evemu, "axis", &code);

	if (r == 0)
		r = parse_decimal(evemu, next_word(evemu), "minimum", &range.min);
	if (r == 0)
		r = parse_decimal(evemu, next_word(evemu), "maximum", &range.max);
	/* Skip the fuzz value: the kernel applied it before the events were recorded. */
	if (r == 0 && next_word(evemu) && (flat = next_word(evemu)))
		r = parse_decimal(evemu, flat, "flat zone", &range.flat);
	if (r < 0 || code >= ABS_CNT)
		return r;
	description_add(evemu->description, EV_ABS, code);
	evemu->description->ranges[code] = range;
	return 0;
}

static int read_line(struct evemu *evemu, char *line)
{
	line += strspn(line, BLANKS);
	if (!*line || *line == '#' || *line == ';')
		return 0;

	const int letter = toupper((unsigned char)*line);
	char *colon = line + 1 + strspn(line + 1, BLANKS);

	if (*colon != ':' || !strchr("NIPBALSE", letter))
		return parser_fail(evemu->parser,
				   "\"%.40s\" is no line of evemu-record or libinput record", line);
	evemu->rest = colon + 1;
	if (letter == 'E')
		return read_event(evemu);

	evemu->described = true;
	switch (letter) {
	case 'N':
		return read_name(evemu);
	case 'I':
		return read_ids(evemu);
	case 'P':
		return read_mask(evemu, EV_CNT, &evemu->property_bits);
	case 'B':
		return read_codes(evemu);
	case 'A':
		return read_axis(evemu);
	default: /* the states of LEDs and switches before the recording began */
		return 0;
	}
}

int evemu_parse(struct recording_parser *parser, char *text)
{
	struct evemu evemu = { .parser = parser };
	int r = parser_add_device(parser);

	if (r < 0)
		return r;
	evemu.description = &parser_device(parser)->description;
	while (r == 0 && text) {
		parser->line++;
		r = read_line(&evemu, strsep(&text, "\n"));
	}
	return r;
}
