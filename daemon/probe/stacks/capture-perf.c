/*
 * Captures running threads with perf_event_open(). Each thread gets a CPU clock event that fires
 * once, and the kernel copies the thread's registers and stack into the event's ring buffer.
 */
#include <linux/perf_event.h>
#include <poll.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#include "capture.h"
#include "cleanup.h"
#include "clock.h"

/* The CPU time before the sample. It is enough for the thread to leave the scheduler's code. */
#define PERIOD (50 * USEC)

enum {
	RING_BYTES = 2 * CAPTURE_STACK_BYTES,
	RECHECK_MSEC = 2,
};

struct perf_capture {
	struct capture *capture;
	struct perf_event_mmap_page *ring;
};

static size_t get_mapped_size(void)
{
	const size_t page = (size_t)sysconf(_SC_PAGESIZE);

	return page + MAX(page, RING_BYTES);
}

static int open_event(pid_t tid)
{
	struct perf_event_attr attributes = {
		.type = PERF_TYPE_SOFTWARE,
		.size = sizeof(attributes),
		.config = PERF_COUNT_SW_CPU_CLOCK,
		.sample_period = PERIOD,
		.sample_type = PERF_SAMPLE_REGS_USER | PERF_SAMPLE_STACK_USER,
		.sample_regs_user = arch_get_perf_mask(),
		.sample_stack_user = CAPTURE_STACK_BYTES,
		.wakeup_events = 1,
		.disabled = true,
	};
	long fd = syscall(SYS_perf_event_open, &attributes, tid, -1, -1, PERF_FLAG_FD_CLOEXEC);

	/*
	 * Without CAP_PERFMON, the kernel may allow samples only while the thread is in user mode.
	 */
	if (fd < 0 && errno == EACCES) {
		attributes.exclude_kernel = true;
		fd = syscall(SYS_perf_event_open, &attributes, tid, -1, -1, PERF_FLAG_FD_CLOEXEC);
	}
	return (int)fd;
}

/* Returns the event's descriptor, or -1. */
static int start(struct perf_capture *event)
{
	AUTO_CLOSE int fd = open_event(event->capture->tid);
	void *ring =
		fd < 0 ? MAP_FAILED
		       : mmap(NULL, get_mapped_size(), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

	if (ring == MAP_FAILED)
		return -1;
	event->ring = ring;
	event->capture->state = CAPTURE_MISSED;
	ioctl(fd, PERF_EVENT_IOC_REFRESH, 1);
	return take_fd(&fd);
}

/*
 * After its header, a PERF_RECORD_SAMPLE has: the ABI of the registers, the registers, the size of
 * the stack buffer, that buffer, and the number of bytes in it that are valid.
 */
static void read_sample(const struct arch *arch, const struct perf_event_header *record,
			struct capture *capture)
{
	const uint64_t expected =
		arch->word_size == 8 ? PERF_SAMPLE_REGS_ABI_64 : PERF_SAMPLE_REGS_ABI_32;
	const uint64_t *words = (const uint64_t *)(const void *)(record + 1);

	if (words[0] != expected)
		return;
	arch_take_sampled(arch, words + 1, &capture->registers);
	words += 1 + __builtin_popcountll(arch_get_perf_mask());
	capture->size = (size_t)MIN(words[0] ? words[1 + words[0] / sizeof(*words)] : 0,
				    sizeof(capture->stack));
	memcpy(capture->stack, words + 1, capture->size);
	capture->state = CAPTURE_TAKEN;
}

/*
 * Reads the sample if it has arrived. Returns true if the wait for this thread is over: the sample
 * has arrived or, with recheck, the thread is no longer runnable.
 */
static bool collect(const struct target *target, const struct perf_capture *event, bool recheck)
{
	const uint64_t head = *(const volatile __u64 *)&event->ring->data_head;
	const char *data = (const char *)event->ring + event->ring->data_offset;
	struct procfs_stat stat;

	atomic_thread_fence(memory_order_acquire);
	for (uint64_t at = 0; at < MIN(head, RING_BYTES - CAPTURE_STACK_BYTES * 3 / 2);) {
		const struct perf_event_header *record = (const void *)(data + at);

		if (record->type == PERF_RECORD_SAMPLE) {
			read_sample(arch_get(target), record, event->capture);
			return true;
		}
		at += MAX(record->size, sizeof(*record));
	}
	return recheck &&
	       (!process_read_stat(target->dir, event->capture->tid, &stat) || stat.state != 'R');
}

void capture_with_perf(const struct target *target, struct capture *captures, size_t count,
		       uint64_t timeout)
{
	struct pollfd fds[EVIDENCE_MAX_THREADS];
	struct perf_capture events[EVIDENCE_MAX_THREADS];
	size_t open = 0;

	for (size_t i = 0; i < count && open < ARRAY_LENGTH(fds); i++) {
		if (captures[i].state != CAPTURE_WANTED || captures[i].blocked_in)
			continue;
		events[open].capture = &captures[i];
		fds[open] = (struct pollfd){ .fd = start(&events[open]), .events = POLLIN };
		open += fds[open].fd >= 0;
	}
	for (const uint64_t deadline = clock_now() + timeout; open > 0;) {
		const bool quiet = poll(fds, open, RECHECK_MSEC) <= 0,
			   late = clock_now() > deadline;

		for (size_t i = open; i-- > 0;) {
			if (!collect(target, &events[i], quiet) && !fds[i].revents && !late)
				continue;
			munmap(events[i].ring, get_mapped_size());
			close(fds[i].fd);
			open--;
			events[i] = events[open];
			fds[i] = fds[open];
		}
	}
}
