/* The state of the whole machine during a hang. */
#pragma once

#include "target.h"

enum pressure_resource {
	PRESSURE_CPU,
	PRESSURE_MEMORY,
	PRESSURE_IO,
	PRESSURE_RESOURCES,
};

/* The counters at one moment. */
struct system_counters {
	uint64_t time;
	uint64_t throttled; /* how long the CPU limit has throttled the app's cgroup */
	struct stalls {
		bool known;
		uint64_t times[PRESSURE_RESOURCES];
	} machine, cgroup;
	struct cpu_user {
		pid_t pid;
		uint64_t start_ticks, cpu;
		char name[16];
	} * users;
	size_t user_count;
};

void system_read_counters(const struct target *app, struct system_counters *counters);
void system_counters_finish(struct system_counters *counters);

/* Fills in evidence->system for the time since start was read. */
void system_describe(const struct target *app, const struct system_counters *start,
		     struct evidence *evidence);
