/* The state of the whole machine over a hang. */
#pragma once

#include "target.h"

enum pressure_resource {
	PRESSURE_CPU,
	PRESSURE_MEMORY,
	PRESSURE_IO,
	PRESSURE_RESOURCES,
};

/* The counters at one moment. */
struct system_mark {
	uint64_t time;
	uint64_t throttled; /* the app's cgroup, by its CPU limit */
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

void system_mark(const struct subject *app, struct system_mark *mark);
void system_mark_finish(struct system_mark *mark);

/* Fills in evidence->system for the time since the mark. */
void system_describe(const struct subject *app, const struct system_mark *start,
		     struct evidence *evidence);
