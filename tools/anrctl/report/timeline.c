/*
 * The section "Timeline" of `anrctl show`: a bar chart of the hang, with time from left to right.
 * It has three groups of rows: one row for input events, one for each name in the task log, and one
 * for each pair of function and activity in the samples. A cell is one character of a bar. Times
 * are in milliseconds since the start of the wait, like at_ms.
 */
#include <inttypes.h>

#include "show.h"

enum {
	MAX_CELLS = 160,
	MAX_ROWS = 64,
	ROWS_SHOWN = 6, /* the most rows that are printed for each group */
	TAG_WIDTH = 8,
	TOTAL_WIDTH = 15,
	SHORT_TOTAL_WIDTH = 7,
	TICK_SPACING = 7,
};

struct bar_style {
	const char *activity, *unicode, *ascii;
	enum style style;
};

static const struct bar_style input_bar = { "", "▲", "^", STYLE_BOLD };
static const struct bar_style task_bar = { "", "━", "-", STYLE_CYAN };
static const struct bar_style waiting_bar = { "", "▒", "=", STYLE_YELLOW };
static const struct bar_style activity_bars[] = {
	{ "running", "█", "#", STYLE_RED }, { "sleep", "▒", "=", STYLE_BLUE },
	{ "idle", "░", ":", STYLE_GREEN },  { "suspended", "░", ":", STYLE_DIM },
	{ "unknown", "?", "?", STYLE_DIM },
};

struct row {
	const char *tag, *activity;
	const struct bar_style *bar;
	char name[LABEL_SIZE];
	int64_t total, count;
	bool cells[MAX_CELLS];
};

struct row_group {
	struct row rows[MAX_ROWS];
	size_t count;
};

struct chart {
	int64_t begin, end;
	int name_width, cells, total_width;
	struct row_group input, tasks, samples;
};

static int get_cell(const struct chart *chart, int64_t time)
{
	const int64_t cell = (time - chart->begin) * chart->cells / (chart->end - chart->begin);

	return (int)CLAMP(cell, 0, chart->cells - 1);
}

/*
 * Finds the row with the same name, tag and activity as `prototype`, or adds a copy of `prototype`.
 * When the group is full, its last row is renamed "(others)" and takes every further name.
 */
static struct row *get_row(struct row_group *group, const struct row *prototype)
{
	for (struct row *row = group->rows; row < group->rows + group->count; row++)
		if (strcmp(row->name, prototype->name) == 0 &&
		    strcmp(row->tag, prototype->tag) == 0 &&
		    strcmp(row->activity, prototype->activity) == 0)
			return row;
	if (group->count < MAX_ROWS)
		group->rows[group->count++] = *prototype;
	else
		strcpy(group->rows[MAX_ROWS - 1].name, "(others)");
	return &group->rows[group->count - 1];
}

/*
 * Fills the cells from time `begin` to time `end` in the row that matches `prototype`, and adds to
 * that row's totals.
 */
static void paint(const struct chart *chart, struct row_group *group, const struct row *prototype,
		  int64_t begin, int64_t end)
{
	if (end < chart->begin || begin > chart->end)
		return;

	struct row *row = get_row(group, prototype);
	for (int cell = get_cell(chart, begin); cell <= get_cell(chart, MAX(begin, end - 1));
	     cell++)
		row->cells[cell] = true;
	/* Count only the time until the ANR. The last sample ends a little later. */
	row->total += MIN(end, chart->end) - begin;
	row->count++;
}

static void add_input(struct chart *chart, const json_t *report)
{
	const struct row prototype = { .tag = "input", .activity = "", .bar = &input_bar };

	for_each_in(event, json_object_get(report, "dispatcher"), "recent") {
		const int64_t time = chart->end - get_msec(event, "age_ms");
		/*
		 * The event that started the wait arrived just before its delivery, which is time
		 * 0. So draw events from up to 50 ms before the chart in its first cell.
		 */
		const int64_t shown = time < chart->begin - 50 ? time : MAX(time, chart->begin);

		paint(chart, &chart->input, &prototype, shown, shown);
	}
}

static void add_tasks(struct chart *chart, const json_t *report)
{
	for_each_in(task, report, "tasks") {
		struct row prototype = { .tag = has_text(task, "kind", "event") ? "event" : "task",
					 .activity = "",
					 .bar = &task_bar };

		APPEND(prototype.name, "%s", jsonx_get_text(task, "name"));
		if (get_end(task) > chart->begin)
			paint(chart, &chart->tasks, &prototype, get_msec(task, "at_ms"),
			      get_end(task));
	}
}

static void add_samples(struct chart *chart, const json_t *report)
{
	for_each_in(sample, report, "samples") {
		json_auto_t *frames = report_get_sample_frames(report, sample);
		const json_t *frame = frames_find_own(frames);
		struct row prototype = { .tag = "in",
					 .name = "(no stack)",
					 .activity = jsonx_get_text(sample, "activity"),
					 .bar = &waiting_bar };

		if (frame)
			frame_get_label(frame, prototype.name);
		for (size_t i = 0; i < ARRAY_LENGTH(activity_bars); i++)
			if (strcmp(prototype.activity, activity_bars[i].activity) == 0)
				prototype.bar = &activity_bars[i];
		paint(chart, &chart->samples, &prototype, get_msec(sample, "at_ms"),
		      get_end(sample));
	}
}

/*
 * If the group has more than ROWS_SHOWN (6) rows, keeps the 5 with the most time, in their order,
 * and merges the rest into one row "(others)".
 */
static void shorten(struct row_group *group)
{
	struct row others = { .tag = "", .activity = "", .bar = &task_bar, .name = "(others)" };

	if (group->count <= ROWS_SHOWN)
		return;
	for (; group->count >= ROWS_SHOWN; group->count--) {
		struct row *least = group->rows, *end = group->rows + group->count;

		for (struct row *row = group->rows; row < end; row++)
			if (row->total < least->total)
				least = row;
		for (size_t cell = 0; cell < MAX_CELLS; cell++)
			others.cells[cell] |= least->cells[cell];
		others.total += least->total;
		memmove(least, least + 1, (size_t)(end - least - 1) * sizeof(*least));
	}
	group->rows[group->count++] = others;
}

static void print_total(const struct chart *chart, const struct row *row)
{
	char text[LABEL_SIZE] = "", total[24];

	if (row->bar == &input_bar)
		APPEND(text, "%6" PRId64 " event%s", row->count, row->count == 1 ? "" : "s");
	else
		APPEND(text, "%6s", format_msec(total, row->total));
	if (row->activity[0])
		APPEND(text, " %s", row->activity);
	else if (row->bar == &task_bar && row->count > 1)
		APPEND(text, " %s%" PRId64, terminal_glyph("×", "x"), row->count);

	if (chart->total_width == SHORT_TOTAL_WIDTH)
		text[SHORT_TOTAL_WIDTH - 1] = '\0';
	putchar(' ');
	terminal_print_cut(STYLE_PLAIN, chart->total_width - 1, text);
}

static void print_row(const struct chart *chart, const struct row *row, const json_t *report)
{
	const bool is_culprit = row->name[0] && (has_text(report, "culprit", row->name) ||
						 has_text(report, "function", row->name));

	terminal_print(STYLE_DIM, "  %-*s", TAG_WIDTH - 2, row->tag);

	const int gap = terminal_print_cut(is_culprit ? STYLE_BOLD : STYLE_PLAIN, chart->name_width,
					   row->name);
	printf("%*s", gap + 1, "");
	for (int cell = 0; cell < chart->cells;) {
		const bool filled = row->cells[cell];
		char run[4 * MAX_CELLS] = "";

		for (; cell < chart->cells && row->cells[cell] == filled; cell++)
			APPEND(run, "%s",
			       filled ? terminal_glyph(row->bar->unicode, row->bar->ascii) : " ");
		terminal_print(filled ? row->bar->style : STYLE_PLAIN, "%s", run);
	}
	print_total(chart, row);
	putchar('\n');
}

/*
 * The milliseconds between two ticks of the axis: the smallest of 1, 2, 5, 10, 20, 50 and so on
 * that is at least TICK_SPACING cells wide.
 */
static int64_t get_tick_step(const struct chart *chart)
{
	static const int factors[] = { 1, 2, 5 };

	for (int64_t power = 1;; power *= 10)
		for (size_t i = 0; i < ARRAY_LENGTH(factors); i++)
			if (factors[i] * power * chart->cells >=
			    TICK_SPACING * (chart->end - chart->begin))
				return factors[i] * power;
}

static void print_axis(const struct chart *chart)
{
	const int indent = TAG_WIDTH + chart->name_width + 1;
	const int64_t step = get_tick_step(chart);
	char labels[MAX_CELLS + 1] = "", line[4 * MAX_CELLS] = "", label[32];
	bool ticks[MAX_CELLS] = { false };

	for (int64_t time = chart->begin / step * step; time < chart->end; time += step) {
		const int cell = get_cell(chart, time), used = (int)strlen(labels);
		const int length = snprintf(label, sizeof(label), "%gs", (double)time / 1000);

		ticks[cell] = true;
		if ((cell > used || used == 0) && cell + length < chart->cells - 1)
			APPEND(labels, "%*s%s", cell - used, "", label);
	}
	for (int cell = 0; cell < chart->cells - 1; cell++)
		APPEND(line, "%s",
		       ticks[cell] ? terminal_glyph("┬", "+") : terminal_glyph("─", "-"));

	printf("%*s", indent, "");
	terminal_print(STYLE_DIM, "%-*s", chart->cells - 1, labels);
	terminal_print(STYLE_RED, "ANR");
	if (chart->total_width == TOTAL_WIDTH)
		terminal_print(STYLE_RED, " at %s", format_msec(label, chart->end));
	printf("\n%*s", indent, "");
	terminal_print(STYLE_DIM, "%s", line);
	terminal_print(STYLE_RED, "%s", terminal_glyph("┤", "|"));
	putchar('\n');
}

static void lay_out(struct chart *chart, const json_t *report)
{
	const int width = terminal_get_width();

	/*
	 * Start before time 0 if a task was already running then, but give that part at most half
	 * of the chart.
	 */
	chart->end = report_get_anr_time(report);
	for_each_in(task, report, "tasks")
		if (get_end(task) > 0)
			chart->begin = CLAMP(get_msec(task, "at_ms"), -chart->end, chart->begin);
	chart->total_width = width >= 60 ? TOTAL_WIDTH : SHORT_TOTAL_WIDTH;
	chart->name_width = width / 4 - 2;
	chart->cells = width - TAG_WIDTH - chart->name_width - 1 - chart->total_width;
}

void show_timeline(const json_t *report)
{
	struct chart chart = { 0 };
	struct row_group *const groups[] = { &chart.input, &chart.tasks, &chart.samples };

	lay_out(&chart, report);
	add_input(&chart, report);
	add_tasks(&chart, report);
	add_samples(&chart, report);
	if (chart.input.count + chart.tasks.count + chart.samples.count == 0)
		return;

	terminal_print_heading("Timeline");
	print_axis(&chart);
	for (size_t i = 0; i < ARRAY_LENGTH(groups); i++) {
		shorten(groups[i]);
		for (size_t row = 0; row < groups[i]->count; row++)
			print_row(&chart, &groups[i]->rows[row], report);
	}
}
