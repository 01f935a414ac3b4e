/* `anrctl list`: prints a table with one line for each stored report. */
#include <stdlib.h>

#include "read.h"
#include "table.h"
#include "terminal.h"

static void add_cell(struct table *table, const char *text)
{
	char escaped[TEXT_ESCAPED_SIZE(LABEL_SIZE)];

	table_add(table, terminal_escape(escaped, sizeof(escaped), text));
}

static void print_table(const json_t *list)
{
	struct table table;
	char outcome[LABEL_SIZE];

	table_init(&table, "ID\tTIME\tAPP\tPID\tCAUSE\tCULPRIT\tSEEN\tOUTCOME");
	for_each_in(report, list, "reports") {
		const int64_t count = jsonx_get_number(json_object_get(report, "repeats"), "count");

		table_add_number(&table, strtoll(jsonx_get_text(report, "id"), NULL, 10));
		add_cell(&table, jsonx_get_text(report, "time"));
		add_cell(&table, jsonx_get_text(report, "app"));
		table_add_number(&table, jsonx_get_number(report, "pid"));
		add_cell(&table, jsonx_get_text(report, "cause"));
		add_cell(&table, jsonx_get_text(report, "culprit"));
		table_add_number(&table, MAX(count, 1));
		add_cell(&table, report_describe_outcome(report, outcome));
	}
	table_print(&table);
}

static void keep_app(json_t *reports, const char *app)
{
	json_auto_t *name = jsonx_text(app);

	for (size_t i = json_array_size(reports); i-- > 0;)
		if (!json_equal(json_object_get(json_array_get(reports, i), "app"), name))
			json_array_remove(reports, i);
}

static int run(const struct invocation *invocation)
{
	json_auto_t *list = report_fetch_list(invocation);

	if (!list)
		return EXIT_ERROR;
	if (invocation->count > 0)
		keep_app(json_object_get(list, "reports"), invocation->arguments[0]);

	if (invocation->json)
		print_json(list);
	else if (get_length(list, "reports") > 0)
		print_table(list);
	else
		puts(invocation->count > 0 ? "There are no reports of that app."
					   : "There are no reports.");
	for_each_in(damaged, list, "damaged")
		print_notice(jsonx_get_text(damaged, "error"));
	return EXIT_SUCCESS;
}

const struct verb verb_list = {
	.name = "list",
	.usage = "[APP]",
	.summary = "list the stored reports, oldest first",
	.help = "With APP, only the reports of that app are listed. SEEN counts the ANRs that had\n"
		"the same signature, which means the same hang. Damaged reports are named on\n"
		"standard error.\n\n"
		"  --state-dir DIR   read the reports from DIR instead of asking anrd\n",
	.max_arguments = 1,
	.flags = { "state-dir=" },
	.run = run,
};
