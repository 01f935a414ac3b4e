/*
 * `anrctl export`: writes a report as a trace (see trace.c) or as folded stacks. Folded stacks are
 * the input of flamegraph.pl: one line "app;outer;inner MILLISECONDS" for each stack.
 */
#include <inttypes.h>
#include <sys/stat.h>

#include "cleanup.h"
#include "read.h"
#include "symbolize.h"
#include "trace.h"

/* Writes an escaped name. ';' is escaped too, because it separates the frames of a folded stack. */
static void put_name(FILE *out, const char *name)
{
	char escaped[TEXT_ESCAPED_SIZE(LABEL_SIZE)];

	for (const char *at = text_escape(escaped, sizeof(escaped), name); *at; at++)
		if (*at == ';')
			fputs("\\x3b", out);
		else
			fputc(*at, out);
}

/* Adds weight to the stack's total. `weights` maps each "app;outer;inner" to its total. */
static void fold(json_t *weights, const char *app, const json_t *frames, int64_t weight)
{
	AUTO_FREE char *line = NULL;
	char label[LABEL_SIZE];
	size_t size;

	FILE *out = open_memstream(&line, &size);
	if (!out)
		return;
	put_name(out, app);
	for (size_t i = json_array_size(frames); i-- > 0;) {
		fputc(';', out);
		put_name(out, frame_get_label(json_array_get(frames, i), label));
	}
	if (json_array_size(frames) == 0)
		fputs(";[no stack]", out);
	if (fclose(out) == 0 && weight > 0)
		jsonx_set_number(weights, line, jsonx_get_number(weights, line) + weight);
}

static json_t *fold_report(const json_t *report)
{
	const json_t *last = json_object_get(get_item(report, "threads", 0), "frames");
	const char *app = jsonx_get_text(report, "app");
	json_t *weights = json_object();

	for_each_in(sample, report, "samples") {
		json_auto_t *frames = report_get_sample_frames(report, sample);

		fold(weights, app, frames, get_end(sample) - get_msec(sample, "at_ms"));
	}
	if (json_object_size(weights) == 0 && json_array_size(last) > 0) {
		print_notice(
			"the report has no samples; this is the stack at the ANR, with a weight of "
			"1");
		fold(weights, app, last, 1);
	}
	return weights;
}

static void write_folded(FILE *out, json_t *weights)
{
	const json_t *weight;
	const char *stack;

	json_object_foreach(weights, stack, weight)
		fprintf(out, "%s %" JSON_INTEGER_FORMAT "\n", stack, json_integer_value(weight));
}

static int write_out(const struct invocation *invocation, json_t *content, bool as_lines)
{
	const char *path = invocation_get(invocation, "output");
	FILE *out = path && strcmp(path, "-") != 0 ? fopen(path, "we") : stdout;

	if (!out)
		return fail(invocation, "cannot write %s: %s", path, strerror(errno));
	if (as_lines)
		write_folded(out, content);
	else
		write_json(out, content);
	if (out == stdout)
		return EXIT_SUCCESS;

	const bool failed = ferror(out);
	if (fclose(out) != 0 || failed)
		return fail(invocation, "cannot write %s: %s", path, strerror(errno));
	return EXIT_SUCCESS;
}

static bool is_same_file(const char *left, const char *right)
{
	struct stat a, b;

	return left && right && stat(left, &a) == 0 && stat(right, &b) == 0 && S_ISREG(a.st_mode) &&
	       a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

static int run(const struct invocation *invocation)
{
	const char *format = invocation_get(invocation, "format");
	const bool folded =
		invocation_get(invocation, "folded") || (format && strcmp(format, "folded") == 0);

	if (format && strcmp(format, "trace") != 0 && strcmp(format, "folded") != 0)
		return fail(invocation, "unknown format '%s'; the formats are trace and folded",
			    format);
	if (format && folded && strcmp(format, "folded") != 0)
		return fail(invocation, "--folded and --format=%s contradict each other", format);
	if (invocation->count > 0 &&
	    is_same_file(invocation->arguments[0], invocation_get(invocation, "output")))
		return fail(invocation, "--output would overwrite the report itself");

	json_auto_t *report = report_fetch(invocation), *notes = json_array();
	if (!report || report_symbolize(invocation, report, notes) != 0)
		return EXIT_ERROR;
	print_notices(notes);

	json_auto_t *content = folded ? fold_report(report) : trace_create(report);
	if (json_object_size(content) == 0)
		return fail(invocation, content ? "the report has no stacks" : "out of memory");
	return write_out(invocation, content, folded && !invocation->json);
}

const struct verb verb_export = {
	.name = "export",
	.usage = "[ID]",
	.summary = "convert a report to a trace or folded stacks",
	.help = REPORT_HELP
	"  --format FORMAT   trace (the default), for ui.perfetto.dev; or folded, for\n"
	"                    flame graphs: each sampled stack with its milliseconds\n"
	"  --folded          the same as --format=folded\n"
	"  --output FILE     write to FILE instead of standard output\n",
	.max_arguments = 1,
	.flags = { REPORT_FLAGS, "format=", "folded", "output=" },
	.run = run,
};
