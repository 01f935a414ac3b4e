/* The sections "System" and "Kernel log" of `anrctl show`: load, CPU use, pressure and memory. */
#include <inttypes.h>
#include <syslog.h>

#include "show.h"

enum {
	LINE_SIZE = 1024,
};

static double get_real(const json_t *object, const char *key)
{
	return json_number_value(json_object_get(object, key));
}

static void show_machine(const json_t *system)
{
	const int64_t cpus = jsonx_get_number(system, "cpus");
	char text[LINE_SIZE] = "";

	APPEND(text, "Linux %s on %s, %" PRId64 " CPU%s", jsonx_get_text(system, "kernel"),
	       jsonx_get_text(system, "machine"), cpus, cpus == 1 ? "" : "s");
	for_each_in(load, system, "load")
		APPEND(text, "%s %.2f", load_index ? "" : ", load", json_number_value(load));
	show_fact("Machine", STYLE_PLAIN, text);
}

static void show_cpu(const json_t *system)
{
	const json_t *usage = json_object_get(system, "ui_thread");
	const int64_t faults = jsonx_get_number(usage, "major_faults");
	char text[LINE_SIZE] = "", top[LINE_SIZE] = "", time[24];

	APPEND(text, "%s on a CPU", format_msec(time, get_msec(usage, "cpu_ms")));
	if (get_msec(usage, "kernel_ms") > 0)
		APPEND(text, " (%s in the kernel)",
		       format_msec(time, get_msec(usage, "kernel_ms")));
	APPEND(text, ", %s waiting for one", format_msec(time, get_msec(usage, "runqueue_ms")));
	if (faults > 0)
		APPEND(text, ", %" PRId64 " major fault%s", faults, faults == 1 ? "" : "s");
	show_fact("UI thread", STYLE_PLAIN, usage ? text : "");

	for_each_in(user, system, "top")
		APPEND(top, "%s%s (%" PRId64 ") %s", user_index ? ", " : "",
		       jsonx_get_text(user, "name"), jsonx_get_number(user, "pid"),
		       format_msec(time, get_msec(user, "cpu_ms")));
	show_fact("Most CPU", STYLE_PLAIN, top);
}

static void show_pressure(const char *label, const json_t *pressure, const char *whose)
{
	char text[LINE_SIZE] = "";

	if (pressure)
		APPEND(text, "CPU %.0f%%, memory %.0f%%, I/O %.0f%% of the time, in %s",
		       get_real(pressure, "cpu"), get_real(pressure, "memory"),
		       get_real(pressure, "io"), whose);
	show_fact(label, STYLE_PLAIN, text);
}

static void show_memory(const json_t *memory)
{
	char text[LINE_SIZE] = "";

	if (!memory)
		return;
	APPEND(text, "%.0f of %.0f MiB available", get_real(memory, "available_kb") / 1024,
	       get_real(memory, "total_kb") / 1024);
	if (get_real(memory, "swap_total_kb") > 0)
		APPEND(text, ", %.0f of %.0f MiB of swap free",
		       get_real(memory, "swap_free_kb") / 1024,
		       get_real(memory, "swap_total_kb") / 1024);
	APPEND(text, "; the app has %.1f MiB", get_real(memory, "app_rss_kb") / 1024);
	if (get_real(memory, "app_swap_kb") > 0)
		APPEND(text, ", and %.1f MiB in swap", get_real(memory, "app_swap_kb") / 1024);
	show_fact("Memory", STYLE_PLAIN, text);
}

static void show_kernel_log(const json_t *system)
{
	if (get_length(system, "kernel_log") > 0)
		terminal_print_heading("Kernel log");
	for_each_in(line, system, "kernel_log") {
		const int64_t level = jsonx_get_number(line, "level");

		terminal_print(STYLE_DIM, "%+9.2fs  ", (double)get_msec(line, "at_ms") / 1000);
		terminal_print_wrapped(level <= LOG_ERR       ? STYLE_RED
				       : level == LOG_WARNING ? STYLE_YELLOW
							      : STYLE_PLAIN,
				       12, "%s", jsonx_get_text(line, "text"));
	}
}

void show_system(const json_t *report)
{
	const json_t *system = json_object_get(report, "system");
	char heading[64], interval[24];

	if (!json_is_object(system))
		return;
	snprintf(heading, sizeof(heading), "System, over the last %s",
		 format_msec(interval, get_msec(system, "interval_ms")));
	terminal_print_heading(heading);
	show_machine(system);
	show_cpu(system);
	show_pressure("Pressure", json_object_get(system, "pressure"), "the system");
	show_pressure("Pressure", json_object_get(system, "cgroup_pressure"), "the app's cgroup");
	show_memory(json_object_get(system, "memory"));
	show_kernel_log(system);
}
