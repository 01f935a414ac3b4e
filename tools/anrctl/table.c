/* Collects the cells of a table, and pads each column to the width of its widest cell. */
#include "table.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "anrctl.h"
#include "text.h"

enum {
	MAX_COLUMNS = 16
};

void table_add(struct table *table, const char *text)
{
	char escaped[TEXT_ESCAPED_SIZE(512)];
	char **cells = reallocarray(table->cells, table->count + 1, sizeof(*cells));
	char *cell = strdup(text_escape(escaped, sizeof(escaped), text && text[0] ? text : "-"));

	if (!cells || !cell) {
		fputs("anrctl: out of memory\n", stderr);
		exit(EXIT_ERROR);
	}
	table->cells = cells;
	cells[table->count++] = cell;
}

void table_init(struct table *table, const char *headings)
{
	char copy[256], *rest = copy;

	*table = (struct table){ 0 };
	snprintf(copy, sizeof(copy), "%s", headings);
	while (rest && table->count < MAX_COLUMNS)
		table_add(table, strsep(&rest, "\t"));
	table->columns = table->count;
}

void table_add_number(struct table *table, int64_t number)
{
	char digits[24];

	snprintf(digits, sizeof(digits), "%" PRId64, number);
	table_add(table, digits);
}

void table_add_msec(struct table *table, int64_t msec)
{
	char text[24];

	table_add(table, format_msec(text, msec));
}

static int width_of(const char *text)
{
	int width;

	fit_columns(text, INT32_MAX, &width);
	return width;
}

void table_print(struct table *table)
{
	int widths[MAX_COLUMNS] = { 0 };

	for (size_t i = 0; i < table->count; i++) {
		const int width = width_of(table->cells[i]);

		widths[i % table->columns] = MAX(widths[i % table->columns], width);
	}
	for (size_t i = 0; i < table->count; i++) {
		const size_t column = i % table->columns;
		char *cell = table->cells[i];

		if (column + 1 == table->columns)
			puts(cell);
		else
			printf("%s%*s", cell, widths[column] - width_of(cell) + 2, "");
		free(cell);
	}
	free(table->cells);
}
