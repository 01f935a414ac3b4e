/*
 * What the probe found out about one hang, as plain data. docs/report-format.md explains the
 * matching members of a report. Times are CLOCK_MONOTONIC, and times and durations are in
 * nanoseconds.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

enum {
	EVIDENCE_NAME_SIZE = 64,
	EVIDENCE_MAX_FRAMES = 128,
	EVIDENCE_MAX_SAMPLES = 512,
	EVIDENCE_MAX_LINKS = 16,
	EVIDENCE_MAX_APP_THREADS = 256,
	EVIDENCE_MAX_THREADS = EVIDENCE_MAX_APP_THREADS + 2 * EVIDENCE_MAX_LINKS,
	EVIDENCE_MAX_TASKS = 168,
	EVIDENCE_MAX_TOP = 5,
	EVIDENCE_MAX_KERNEL_LINES = 32,
	EVIDENCE_MAX_MISSING = 8,
};

/* What a thread is doing. ACTIVITY_RUNNING includes waiting for a CPU. */
enum activity {
	ACTIVITY_UNKNOWN,
	ACTIVITY_RUNNING,
	ACTIVITY_SLEEP,
	ACTIVITY_IO,
	ACTIVITY_LOCK,
	ACTIVITY_IPC,
	ACTIVITY_IDLE,
	ACTIVITY_PAGING,
	ACTIVITY_SUSPENDED,
	ACTIVITY_COUNT,
};

/* What a blocked thread waits for. WAIT_EVENTS means that it is idle in an event loop. */
enum wait_type {
	WAIT_NONE,
	WAIT_MUTEX,
	WAIT_RWLOCK,
	WAIT_CONDITION,
	WAIT_SEMAPHORE,
	WAIT_FUTEX,
	WAIT_JOIN,
	WAIT_FILE_LOCK,
	WAIT_UNIX_SOCKET,
	WAIT_PIPE,
	WAIT_MESSAGE_QUEUE,
	WAIT_CHILD,
	WAIT_PROVIDER,
	WAIT_NETWORK,
	WAIT_DEVICE,
	WAIT_FILE,
	WAIT_PAGE,
	WAIT_TIMER,
	WAIT_SIGNAL,
	WAIT_EVENTS,
	WAIT_TYPE_COUNT,
};

struct wait_kind {
	const char *name;
	enum activity activity;
	const char *noun; /* for use after "waits for", such as "a mutex" */
};

extern const struct wait_kind wait_kinds[WAIT_TYPE_COUNT];
extern const char *const activity_names[ACTIVITY_COUNT];

struct wait {
	enum wait_type type;
	/* An address, a path or a socket's name, as text for the report. */
	char object[128];
	uint64_t key; /* a lock's address, or a descriptor's inode */
	int fd;
	/*
	 * The lock's holder, or the thread or child that is waited for; 0 if unknown. The number is
	 * valid in the PID namespace of the waiting thread.
	 */
	pid_t owner;
	bool shared;     /* another process may hold the lock */
	bool writing;    /* waits for buffer space to write, not for data to read */
	bool polled;     /* in poll(), accept() or similar, as an idle server would be */
	bool for_anrd;   /* the poll includes libanr's descriptor */
	bool reclaiming; /* blocked in the kernel's memory reclaim */
};

enum module_role {
	MODULE_OWN,     /* the app's own code */
	MODULE_RUNTIME, /* the C and C++ runtimes, and libanr */
	MODULE_LIBRARY, /* toolkits and other system libraries */
};

/* A program or shared library that is mapped into a process. */
struct module {
	const char *path;
	char build_id[2 * 32 + 1];
	enum module_role role;
};

struct stack_frame {
	const struct module *module; /* or NULL */
	/*
	 * Addresses in the module's ELF file: of the instruction, and of the function's start (0 if
	 * unknown).
	 */
	uint64_t offset, entry;
	const char *function, *file; /* each may be NULL */
	/*
	 * The short name that is used if this frame is the culprit. NULL for a frame that cannot be
	 * the culprit, such as a library's.
	 */
	const char *label;
	int line;
	bool inlined, tail_call, own;
};

struct stack {
	size_t count;
	bool partial;                                          /* frames may be missing */
	const struct stack_frame *frames[EVIDENCE_MAX_FRAMES]; /* innermost first */
};

/*
 * Counters since the thread started. The first four are times; runqueue is the time spent waiting
 * for a CPU.
 */
struct usage {
	uint64_t cpu, user, kernel, runqueue, major_faults, preemptions;
};

struct thread {
	pid_t pid, tid;
	char name[EVIDENCE_NAME_SIZE], wchan[EVIDENCE_NAME_SIZE];
	char state;
	const char *syscall; /* or NULL */
	enum activity activity;
	bool polling; /* its stack shows that it is inside poll(), select() or similar */
	struct wait wait;
	struct usage usage;
	struct stack stack;
};

/* An entry of the app's task log: an event that it handled, or work named by anr_task_begin(). */
struct task {
	char name[EVIDENCE_NAME_SIZE];
	uint64_t begin, end; /* for an open entry, end is the time of the ANR or of the sample */
	uint32_t depth;
	bool is_event, open;
};

/*
 * The UI thread's state at the time `end`. It is assumed to hold for the whole time from `begin`.
 */
struct sample {
	uint64_t begin, end;
	struct thread thread;
	struct task task;    /* the innermost open entry; valid only if task.open is set */
	uint32_t tasks_done; /* how many entries of the task log had ended so far */
};

/* The app's task log at the ANR. `known` is false if the log could not be read. */
struct tasks {
	bool known;
	struct task items[EVIDENCE_MAX_TASKS]; /* sorted by begin */
	size_t count;
	/*
	 * Short entries from before this time may have been overwritten. 0 if the log is not full.
	 */
	uint64_t complete_since;
	/* When the app last called anr_next_event(). */
	uint64_t last_read;
	/* Events that the app has taken and not finished, apart from those it is handling. */
	uint32_t unfinished;
};

/* One thread of the wait chain, and what it waits for. */
struct chain_link {
	const struct thread *thread;
	char process[EVIDENCE_NAME_SIZE];
	struct wait wait;
	pid_t next_pid, next_tid; /* the thread that is waited for; 0 where the chain ends */
	uint64_t peer_inode;      /* the inode of a socket's other end */
	bool certain;             /* false if next_tid is a guess among several threads */
	/* The other end of the pipe or socket is in the same process, which has no other thread. */
	bool no_peer;
	bool owner_gone; /* the lock's holder has exited */
};

/* Who waits for whom. links[0] is the UI thread, and each link waits for the next link. */
struct chain {
	struct chain_link links[EVIDENCE_MAX_LINKS];
	size_t count;
	bool deadlock;
};

/* From PSI: the share of system.interval in which at least one task stalled, from 0 to 1. */
struct pressure {
	bool known;
	double cpu, memory, io;
};

struct system {
	char kernel[80], machine[80];
	long cpus;
	double load[3];
	/*
	 * interval is the time that the pressures and `top` cover. throttled is how long the CPU
	 * limit of the app's cgroup stopped the app in that time.
	 */
	uint64_t interval, throttled;
	struct pressure pressure, cgroup_pressure;
	struct {
		uint64_t total, available, swap_total, swap_free, app_rss, app_swap;
	} memory_kb;
	struct top_user {
		pid_t pid;
		char name[EVIDENCE_NAME_SIZE];
		uint64_t cpu;
	} top[EVIDENCE_MAX_TOP];
	size_t top_count;
	struct kernel_line {
		uint64_t time;
		unsigned level;
		char text[200];
	} kernel_log[EVIDENCE_MAX_KERNEL_LINES];
	size_t kernel_line_count;
};

/*
 * This struct takes over a megabyte, and most hangs use little of it. Allocate it with calloc(), so
 * that unused pages are never touched.
 */
struct evidence {
	uint64_t since, until; /* the start of the wait that timed out, and the ANR */
	uint64_t timeout;      /* 0 if unknown */
	char kind[32];         /* the ANR's kind, such as "input" */
	pid_t pid, ui_tid;
	char executable[256];
	struct tasks tasks;
	struct chain chain;
	struct system system;
	struct missing {
		const char *what;
		char why[200];
	} missing[EVIDENCE_MAX_MISSING];
	size_t missing_count, sample_count, thread_count;
	struct sample samples[EVIDENCE_MAX_SAMPLES];
	struct thread threads[EVIDENCE_MAX_THREADS];
};

/*
 * Records that `what` could not be collected, and why. Only the first reason for each `what` is
 * kept. `what` is not copied, so pass a string literal.
 */
void evidence_note_missing(struct evidence *evidence, const char *what, const char *why);

/* Appends a zeroed sample and returns it. If the list is full, two old samples are merged first. */
struct sample *evidence_add_sample(struct evidence *evidence);

/* Sets since and until, and removes the samples, or the part of a sample, before `since`. */
void evidence_set_wait(struct evidence *evidence, uint64_t since, uint64_t until);

/* The innermost frame that has a label, or NULL. */
const struct stack_frame *stack_get_own_frame(const struct stack *stack);
