/* Reads pressure (PSI), CPU use by process and memory figures for a report. */
#include "system.h"

#include <fcntl.h>
#include <string.h>
#include <sys/utsname.h>

#include "cleanup.h"
#include "clock.h"

static void read_stalls(const struct target *app, struct system_counters *counters)
{
	static const char *const resources[] = { "cpu", "memory", "io" };
	char name[32], text[512] = "";

	process_read_cgroup_file(app->dir, "", "cpu.stat", text, sizeof(text));
	counters->throttled = procfs_get_number(text, "throttled_usec") * USEC;

	counters->machine.known = counters->cgroup.known = true;
	for (size_t i = 0; i < PRESSURE_RESOURCES; i++) {
		file_read(AT_FDCWD, text, sizeof(text), "/proc/pressure/%s", resources[i]);
		counters->machine.known &= procfs_parse_pressure(text, &counters->machine.times[i]);
		snprintf(name, sizeof(name), "%s.pressure", resources[i]);
		counters->cgroup.known &=
			process_read_cgroup_file(app->dir, "", name, text, sizeof(text)) == 0 &&
			procfs_parse_pressure(text, &counters->cgroup.times[i]);
	}
}

/* /proc lists processes by rising PID, and find_top() relies on that order. */
static void read_cpu_users(struct system_counters *counters)
{
	const uint64_t tick = SEC / (uint64_t)sysconf(_SC_CLK_TCK);
	AUTO_CLOSEDIR DIR *processes = folder_open(AT_FDCWD, "/proc");
	struct procfs_stat stat;
	char text[1024];
	size_t room = 0;

	for (pid_t pid; (pid = folder_next_number(processes)) >= 0;) {
		if (file_read(dirfd(processes), text, sizeof(text), "%d/stat", (int)pid) < 0 ||
		    !procfs_parse_stat(text, &stat))
			continue;
		if (counters->user_count == room) {
			room = 2 * room + 128;

			struct cpu_user *grown =
				reallocarray(counters->users, room, sizeof(*grown));
			if (!grown)
				return;
			counters->users = grown;
		}

		struct cpu_user *user = &counters->users[counters->user_count++];
		*user = (struct cpu_user){ pid, stat.start_ticks,
					   (stat.user_ticks + stat.kernel_ticks) * tick, "" };
		memcpy(user->name, stat.name, strnlen(stat.name, sizeof(user->name) - 1));
	}
}

void system_read_counters(const struct target *app, struct system_counters *counters)
{
	*counters = (struct system_counters){ .time = clock_now() };
	read_stalls(app, counters);
	read_cpu_users(counters);
}

void system_counters_finish(struct system_counters *counters)
{
	free(TAKE(counters->users));
}

static struct pressure compare_stalls(const struct stalls *start, const struct stalls *end,
				      uint64_t interval)
{
	double shares[PRESSURE_RESOURCES];

	for (size_t i = 0; i < PRESSURE_RESOURCES; i++)
		shares[i] = (double)nsec_min(nsec_since(start->times[i], end->times[i]), interval) /
			    (double)MAX(interval, 1);
	return (struct pressure){ start->known && end->known, shares[PRESSURE_CPU],
				  shares[PRESSURE_MEMORY], shares[PRESSURE_IO] };
}

/* Inserts the process into system->top, which is sorted by CPU time, highest first. */
static void rank(struct system *system, const struct cpu_user *user, uint64_t cpu)
{
	size_t index = system->top_count;

	while (index > 0 && system->top[index - 1].cpu < cpu)
		index--;
	if (cpu == 0 || index == EVIDENCE_MAX_TOP)
		return;
	system->top_count += system->top_count < EVIDENCE_MAX_TOP;
	memmove(&system->top[index + 1], &system->top[index],
		(system->top_count - 1 - index) * sizeof(system->top[0]));
	system->top[index] = (struct top_user){ .pid = user->pid, .cpu = cpu };
	memcpy(system->top[index].name, user->name, sizeof(user->name));
}

static void find_top(const struct system_counters *start, const struct system_counters *end,
		     struct system *system)
{
	for (size_t i = 0, j = 0; i < end->user_count; i++) {
		const struct cpu_user *user = &end->users[i];

		while (j < start->user_count && start->users[j].pid < user->pid)
			j++;

		const bool known = j < start->user_count && start->users[j].pid == user->pid &&
				   start->users[j].start_ticks == user->start_ticks;
		rank(system, user, nsec_since(known ? start->users[j].cpu : 0, user->cpu));
	}
}

static void read_memory(const struct target *app, struct system *system)
{
	char text[4096];

	file_read(AT_FDCWD, text, sizeof(text), "/proc/meminfo");
	system->memory_kb.total = procfs_get_number(text, "MemTotal:");
	system->memory_kb.available = procfs_get_number(text, "MemAvailable:");
	system->memory_kb.swap_total = procfs_get_number(text, "SwapTotal:");
	system->memory_kb.swap_free = procfs_get_number(text, "SwapFree:");
	file_read(app->dir, text, sizeof(text), "status");
	system->memory_kb.app_rss = procfs_get_number(text, "VmRSS:");
	system->memory_kb.app_swap = procfs_get_number(text, "VmSwap:");
}

void system_describe(const struct target *app, const struct system_counters *start,
		     struct evidence *evidence)
{
	CLEANUP(system_counters_finish) struct system_counters end;
	struct system *system = &evidence->system;
	struct utsname names;

	system_read_counters(app, &end);
	system->interval = end.time - start->time;
	system->throttled = nsec_since(start->throttled, end.throttled);
	system->pressure = compare_stalls(&start->machine, &end.machine, system->interval);
	system->cgroup_pressure = compare_stalls(&start->cgroup, &end.cgroup, system->interval);
	if (!system->pressure.known)
		evidence_note_missing(evidence, "pressure", "the kernel has no /proc/pressure");
	find_top(start, &end, system);
	if (uname(&names) == 0) {
		snprintf(system->kernel, sizeof(system->kernel), "%s", names.release);
		snprintf(system->machine, sizeof(system->machine), "%s", names.machine);
	}
	system->cpus = sysconf(_SC_NPROCESSORS_ONLN);
	getloadavg(system->load, ARRAY_LENGTH(system->load));
	read_memory(app, system);
}
