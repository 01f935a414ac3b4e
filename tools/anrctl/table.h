/* A text table with aligned columns. Add the cells row by row, from left to right. */
#pragma once

#include <stddef.h>
#include <stdint.h>

struct table {
	size_t columns, count;
	char **cells;
};

/* The headings are separated by tabs. */
void table_init(struct table *table, const char *headings);
/* Adds the next cell, escaped; an empty one is shown as "-". */
void table_add(struct table *table, const char *text);
void table_add_number(struct table *table, int64_t number);
void table_add_msec(struct table *table, int64_t msec);
/* Prints the table and frees its cells. */
void table_print(struct table *table);
