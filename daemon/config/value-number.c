/*
 * Parses and prints values that are numbers, with or without a unit. strtod() expects a decimal
 * point here, because anrd runs in the C locale.
 */
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "config.h"
#include "nsec.h"
#include "spelling.h"
#include "syntax.h"
#include "value.h"

#define DIGITS "0123456789"
#define MINUTE (60 * SEC)
#define HOUR (60 * MINUTE)
#define KIB UINT64_C(1024)

struct quantity {
	const char *description;
	const struct choice *units; /* largest first; the unit "" allows a bare number */
	bool is_time;               /* may have several parts, as in 1min 30s */
	bool is_whole;
};

/* clang-format off */
static const struct choice time_units[] = {
	{ "h", HOUR }, { "hr", HOUR }, { "hour", HOUR }, { "hours", HOUR },
	{ "min", MINUTE }, { "m", MINUTE }, { "mins", MINUTE },
	{ "minute", MINUTE }, { "minutes", MINUTE },
	{ "s", SEC }, { "sec", SEC }, { "secs", SEC }, { "second", SEC }, { "seconds", SEC },
	{ "ms", MSEC }, { "msec", MSEC }, { "millisecond", MSEC }, { "milliseconds", MSEC },
	{ "us", USEC }, { "usec", USEC }, { "\u00b5s", USEC }, { "\u03bcs", USEC },
	{ "ns", 1 },
	{ 0 },
};

static const struct choice byte_units[] = {
	{ "G", KIB * KIB * KIB }, { "GB", KIB * KIB * KIB }, { "GiB", KIB * KIB * KIB },
	{ "M", KIB * KIB }, { "MB", KIB * KIB }, { "MiB", KIB * KIB },
	{ "K", KIB }, { "KB", KIB }, { "KiB", KIB },
	{ "", 1 }, { "B", 1 }, { "bytes", 1 },
	{ 0 },
};
/* clang-format on */

static const struct choice no_units[] = { { "", 1 }, { 0 } };

static const struct quantity times = { "a time such as 5s, 500ms or 2min", time_units, true,
				       false };
static const struct quantity bytes = { "a size such as 512K or 8M", byte_units, false, false };
static const struct quantity counts = { "a whole number", no_units, false, true };

/* Reads a number with an optional decimal point or comma. Moves *text past it and any spaces. */
static int take_number(const char **text, double *number, const char *expected, struct error *error)
{
	const char *start = *text + (**text == '+');
	const size_t whole = strspn(start, DIGITS);
	const char mark = start[whole];
	const size_t decimals = mark == '.' || mark == ',' ? strspn(start + whole + 1, DIGITS) : 0;
	const size_t length = decimals > 0 ? whole + 1 + decimals : whole;
	char digits[40];

	if (length == 0 || length >= sizeof(digits))
		return error_set(error, -EINVAL, "'%.60s' is not %s", *text, expected);
	if (mark == ',' && decimals == 3 && whole > 0 && *start != '0')
		return error_set(error, -EINVAL,
				 "the comma in '%.*s' could mark decimals or thousands; write a "
				 "point or nothing",
				 (int)length, start);

	memcpy(digits, start, length);
	digits[whole] = '.';
	digits[length] = '\0';
	*number = strtod(digits, NULL);
	*text = start + length + strspn(start + length, SYNTAX_SPACE);
	return 0;
}

static const struct choice *take_unit(const char **text, const struct choice *units)
{
	const size_t length = strcspn(*text, DIGITS SYNTAX_SPACE);
	char name[16];

	snprintf(name, sizeof(name), "%.*s", (int)length, *text);
	*text += length + strspn(*text + length, SYNTAX_SPACE);
	return choice_find(units, name);
}

/* Formats value in the largest unit that gives a whole number. */
static const char *format_quantity(char *out, size_t size, const struct quantity *quantity,
				   uint64_t value)
{
	const struct choice *unit = quantity->units;

	/* 60s and 0s read better than 1min and 0h. */
	while (value % unit->value != 0 ||
	       (quantity->is_time && unit->value > SEC && value <= unit->value))
		unit++;
	snprintf(out, size, "%" PRIu64 "%s", value / unit->value, unit->name);
	return out;
}

static int parse_quantity(const struct key *key, const struct quantity *quantity, const char *text,
			  uint64_t *value, struct error *error)
{
	const struct choice *word = choice_find(key->choices, text);
	char min[32], max[32];
	double sum = 0;

	if (word) {
		*value = word->value;
		return 0;
	}

	for (const char *at = text; *at;) {
		double number = 0;

		if (take_number(&at, &number, quantity->description, error) < 0)
			return -EINVAL;
		if (quantity->is_time && *at == '\0' && number == 0)
			break;
		if (quantity->is_time && *at == '\0')
			return error_set(error, -EINVAL,
					 "'%.60s' has no unit; write %.60ss or %.60sms", text, text,
					 text);

		const struct choice *unit = take_unit(&at, quantity->units);
		if (!unit || (*at && !quantity->is_time) ||
		    (quantity->is_whole && number != floor(number)))
			return error_set(error, -EINVAL, "'%.60s' is not %s", text,
					 quantity->description);
		sum += round(number * (double)unit->value);
	}

	if (sum < (double)key->min || sum > (double)key->max)
		return error_set(error, -EINVAL, "'%.60s' is not between %s and %s", text,
				 format_quantity(min, sizeof(min), quantity, key->min),
				 format_quantity(max, sizeof(max), quantity, key->max));
	*value = (uint64_t)sum;
	return 0;
}

static void print_quantity(const struct key *key, const struct quantity *quantity, uint64_t value,
			   FILE *out)
{
	const char *word = choice_name(key->choices, value);
	char text[32];

	fputs(word ? word : format_quantity(text, sizeof(text), quantity, value), out);
}

static int parse_time(const struct key *key, char *text, void *field, struct error *error)
{
	return parse_quantity(key, &times, text, field, error);
}

static void print_time(const struct key *key, const void *field, FILE *out)
{
	print_quantity(key, &times, *(const uint64_t *)field, out);
}

const struct value_type value_time = {
	.size = sizeof(uint64_t),
	.parse = parse_time,
	.print = print_time,
};

static int parse_bytes(const struct key *key, char *text, void *field, struct error *error)
{
	return parse_quantity(key, &bytes, text, field, error);
}

static void print_bytes(const struct key *key, const void *field, FILE *out)
{
	print_quantity(key, &bytes, *(const uint64_t *)field, out);
}

const struct value_type value_bytes = {
	.size = sizeof(uint64_t),
	.parse = parse_bytes,
	.print = print_bytes,
};

static int parse_count(const struct key *key, char *text, void *field, struct error *error)
{
	uint64_t count = 0;
	const int result = parse_quantity(key, &counts, text, &count, error);

	*(uint32_t *)field = (uint32_t)count;
	return result;
}

static void print_count(const struct key *key, const void *field, FILE *out)
{
	print_quantity(key, &counts, *(const uint32_t *)field, out);
}

const struct value_type value_count = {
	.size = sizeof(uint32_t),
	.parse = parse_count,
	.print = print_count,
};

/* The length of the multiplication sign at text, or 0. */
static size_t times_sign(const char *text)
{
	if (strncmp(text, "×", strlen("×")) == 0)
		return strlen("×");
	return *text && strchr("xX*", *text);
}

/* Prints the fewest digits that parse back to the same number. */
static void print_real(double number, bool is_float, FILE *out)
{
	char text[32];

	for (int digits = 6; digits <= 17; digits++) {
		snprintf(text, sizeof(text), "%.*g", digits, number);
		if ((is_float ? strtof(text, NULL) : strtod(text, NULL)) == number)
			break;
	}
	fputs(text, out);
}

static int parse_factor(const struct key *key, char *text, void *field, struct error *error)
{
	static const char expected[] = "a factor such as 2 or 1.5";
	const double max = (double)key->max;
	const char *at = text;
	double *factor = field;

	if (take_number(&at, factor, expected, error) < 0)
		return -EINVAL;
	if (at[times_sign(at)] != '\0')
		return error_set(error, -EINVAL, "'%.60s' is not %s", text, expected);
	if (*factor < 1 / max || *factor > max)
		return error_set(error, -EINVAL, "'%.60s' is not between %g and %g", text, 1 / max,
				 max);
	return 0;
}

static void print_factor(const struct key *key UNUSED, const void *field, FILE *out)
{
	print_real(*(const double *)field, false, out);
}

const struct value_type value_factor = {
	.size = sizeof(double),
	.parse = parse_factor,
	.print = print_factor,
};

static int parse_size(const struct key *key, char *text, void *field, struct error *error)
{
	struct config *config = field;
	char *at = text;

	config->width = config->height = 0;
	if (spelling_equal(text, "auto"))
		return 0;

	const long width = strtol(at, &at, 10);
	at += strspn(at, SYNTAX_SPACE);
	const size_t sign = times_sign(at);
	const long height = strtol(at + sign, &at, 10);

	if (sign == 0 || *at != '\0' || !isdigit((unsigned char)at[-1]))
		return error_set(error, -EINVAL, "'%.60s' is not WIDTHxHEIGHT, such as 800x480",
				 text);
	if (MIN(width, height) < (long)key->min || MAX(width, height) > (long)key->max)
		return error_set(error, -EINVAL, "a side of '%.60s' is not between %ld and %ld",
				 text, (long)key->min, (long)key->max);
	config->width = (uint32_t)width;
	config->height = (uint32_t)height;
	return 0;
}

static void print_size(const struct key *key UNUSED, const void *field, FILE *out)
{
	const struct config *config = field;

	if (config->width == 0)
		fputs("auto", out);
	else
		fprintf(out, "%" PRIu32 "x%" PRIu32, config->width, config->height);
}

const struct value_type value_size = { .parse = parse_size, .print = print_size };

enum {
	MATRIX_SIZE = 6
};

static int parse_matrix(const struct key *key UNUSED, char *text, void *field, struct error *error)
{
	float *matrix = field;
	size_t count = 0;

	for (const char *item; (item = value_next_item(&text)); count++) {
		char *end = NULL;
		const float number = strtof(item, &end);

		if (end == item || *end != '\0' || !isfinite(number))
			return error_set(error, -EINVAL, "'%.60s' is not a number", item);
		if (count < MATRIX_SIZE)
			matrix[count] = number;
	}
	if (count != MATRIX_SIZE)
		return error_set(error, -EINVAL,
				 "expected 6 numbers with decimal points, such as 1 0 0 0 1 0, but "
				 "found %zu",
				 count);
	if ((double)matrix[0] * matrix[4] == (double)matrix[1] * matrix[3])
		return error_set(error, -EINVAL, "this matrix would put every touch on one line");
	return 0;
}

static void print_matrix(const struct key *key UNUSED, const void *field, FILE *out)
{
	const float *matrix = field;

	for (size_t i = 0; i < MATRIX_SIZE; i++) {
		if (i > 0)
			fputc(' ', out);
		print_real(matrix[i], true, out);
	}
}

const struct value_type value_matrix = {
	.form = VALUE_TEXT,
	.parse = parse_matrix,
	.print = print_matrix,
};
