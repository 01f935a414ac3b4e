/*
 * Cases that block in a write() which may not be interrupted, in a function whose frame still holds
 * the frame records of calls that have returned. The unwinder must not take those for its callers.
 */
#include <alloca.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "zoo.h"

/* AddressSanitizer would lay the frames out differently. */
#define PLAIN NOINLINE __attribute__((no_sanitize("address", "undefined")))

/* Keeps a buffer in the frame without writing to it. */
#define KEEP(buffer) __asm__ volatile("" : : "r"(buffer))

static int ends[2];
static char lines[1 << 20];

static void open_pipe(void)
{
	zoo_check(pipe(ends) == 0, "pipe");
}

/* A call through a register does not show which function it went to. */
static void (*volatile next)(int);

static PLAIN void leave_records(int depth)
{
	char padding[96];

	KEEP(padding);
	if (depth > 0)
		next(depth - 1);
	OPTIMISER_BARRIER();
}

/* syscall() has no frame, and no sanitizer intercepts it. So the caller is the first to need %rbp.
 */
#define BLOCK() zoo_check(syscall(SYS_write, ends[1], lines, sizeof(lines)) > 0, "write")

static PLAIN void write_below_array(__attribute__((unused)) int depth)
{
	char unwritten[2048];

	KEEP(unwritten);
	BLOCK();
}

static PLAIN void write_below_alloca(void)
{
	char *unwritten = alloca(2048);

	KEEP(unwritten);
	BLOCK();
}

static PLAIN void flush_by_pointer(void)
{
	next = leave_records;
	next(12);
	next = write_below_array;
	next(0);
	OPTIMISER_BARRIER();
}
ZOO_CASE(flush_by_pointer, "old-frames-in-an-array", open_pipe)

static PLAIN void flush_directly(void)
{
	next = leave_records;
	next(12);
	write_below_alloca();
	OPTIMISER_BARRIER();
}
ZOO_CASE(flush_directly, "old-frames-in-alloca", open_pipe)
