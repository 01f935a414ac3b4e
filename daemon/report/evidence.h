/* What the probe found out about one hang, as plain data. docs/report-format.md names it all. */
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
	const char *noun; /* what is waited for, in a sentence */
};

extern const struct wait_kind wait_kinds[WAIT_TYPE_COUNT];
extern const char *const activity_names[ACTIVITY_COUNT];

struct wait {
	enum wait_type type;
	char object[128];
	uint64_t key; /* a lock's address, or a descriptor's inode */
	int fd;
	pid_t owner;     /* a thread or child, as the waiter's PID namespace names it; or 0 */
	bool shared;     /* a lock that may be held from another process */
	bool writing;    /* for room, not for data */
	bool polled;     /* in poll() or the like, which is how servers idle */
	bool for_anrd;   /* that poll has libanr's descriptor in it */
	bool reclaiming; /* held up in the kernel's reclaim of memory */
};

enum module_role {
	MODULE_OWN,
	MODULE_RUNTIME, /* the C and C++ runtimes, and libanr */
	MODULE_LIBRARY,
};

struct module {
	const char *path;
	char build_id[2 * 32 + 1];
	enum module_role role;
};

struct stack_frame {
	const struct module *module; /* or NULL */
	uint64_t offset, entry;      /* entry is 0 if unknown */
	const char *function, *file; /* each may be NULL */
	const char *label; /* its name as a culprit; NULL for a frame that cannot be one */
	int line;
	bool inlined, tail_call, own;
};

struct stack {
	size_t count;
	bool partial;
	const struct stack_frame *frames[EVIDENCE_MAX_FRAMES]; /* innermost first */
};

/* Since the thread started. */
struct usage {
	uint64_t cpu, user, kernel, runqueue, major_faults, preemptions;
};

struct thread {
	pid_t pid, tid;
	char name[EVIDENCE_NAME_SIZE], wchan[EVIDENCE_NAME_SIZE];
	char state;
	const char *syscall; /* or NULL */
	enum activity activity;
	bool polling; /* it is inside poll() or the like */
	struct wait wait;
	struct usage usage;
	struct stack stack;
};

struct task {
	char name[EVIDENCE_NAME_SIZE];
	uint64_t begin, end; /* an open one ends at the ANR */
	uint32_t depth;
	bool is_event, open;
};

/* Stands for the time from begin until it was taken, at end. */
struct sample {
	uint64_t begin, end;
	struct thread thread;
	struct task task; /* the innermost that is open, if its flag says so */
	uint32_t tasks_done;
};

struct tasks {
	bool known;
	struct task items[EVIDENCE_MAX_TASKS]; /* by start */
	size_t count;
	uint64_t complete_since; /* short ones that began before this have been overwritten */
	uint64_t last_read;
	uint32_t unfinished; /* events that were taken and put aside */
};

struct chain_link {
	const struct thread *thread;
	char process[EVIDENCE_NAME_SIZE];
	struct wait wait;
	pid_t next_pid, next_tid; /* 0 where the chain ends */
	uint64_t peer_inode;      /* of a socket's other end */
	bool certain;             /* of next_tid */
	bool no_peer;    /* the other end is in the same process, which has no other thread */
	bool owner_gone; /* the lock's holder has exited */
};

struct chain {
	struct chain_link links[EVIDENCE_MAX_LINKS];
	size_t count;
	bool deadlock;
};

/* The share of the interval in which some task stalled, from 0 to 1. */
struct pressure {
	bool known;
	double cpu, memory, io;
};

struct system {
	char kernel[80], machine[80];
	long cpus;
	double load[3];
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

/* Over a megabyte, of which a hang touches little: allocate it zeroed. */
struct evidence {
	uint64_t since, until; /* the wait that ran out */
	uint64_t timeout;      /* or 0 */
	char kind[32];         /* of the ANR */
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

/* The first reason given for each thing stays. */
void evidence_note_missing(struct evidence *evidence, const char *what, const char *why);

/* A zeroed sample at the end. When there is no room, old ones are merged to make it. */
struct sample *evidence_add_sample(struct evidence *evidence);

/* Sets the wait, and cuts off the samples' time before it. */
void evidence_set_wait(struct evidence *evidence, uint64_t since, uint64_t until);

/* The innermost frame that has a label, or NULL. */
const struct stack_frame *stack_get_own_frame(const struct stack *stack);
