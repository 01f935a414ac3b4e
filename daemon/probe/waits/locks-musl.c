/*
 * Recognises a mutex, a FILE's lock or a joined thread in musl 1.2. A default mutex and an rwlock
 * record no owner. A recursive, error-checking or robust mutex does.
 */
#include <errno.h>

#include "locks.h"

static bool read_before(const struct target *target, const struct futex *futex, size_t distance,
			uint32_t *word)
{
	return target_read(target, futex->address - distance, word, sizeof(*word)) == sizeof(*word);
}

/* The word before the futex is the mutex's type. The futex has EBUSY, or the owner's thread id. */
static bool describe_mutex(const struct target *target, const struct futex *futex,
			   struct wait *wait)
{
	enum {
		KIND_BITS = 3, /* 0 is the default, 1 recursive and 2 error-checking */
		ROBUST = 4,
		PROCESS_SHARED = 128,
	};
	const pid_t owner = futex_get_waited_owner(futex->word);
	uint32_t type;

	if (!owner || !read_before(target, futex, sizeof(type), &type) ||
	    (type & ~(uint32_t)(KIND_BITS | ROBUST)) != (futex->shared ? PROCESS_SHARED : 0) ||
	    (type & KIND_BITS) == KIND_BITS)
		return false;
	if (type & (KIND_BITS | ROBUST))
		return wait_set_lock(wait, WAIT_MUTEX, owner);
	return owner == EBUSY && wait_set_lock(wait, WAIT_MUTEX, 0);
}

/* The lock of a FILE has the owner's thread id, and bit 30 when a thread waits. */
static bool describe_stream(const struct target *target, const struct futex *futex,
			    struct wait *wait)
{
	const pid_t owner = (pid_t)(futex->word & FUTEX_TID_MASK);

	return !futex->shared && futex->word >> 30 == 1 && target_find_thread(target, owner) &&
	       wait_set_lock(wait, WAIT_MUTEX, owner);
}

/*
 * pthread_join() waits on the member detach_state of the other thread's struct. The thread id is 8
 * bytes before it. The struct begins 4 to 7 words before the id, with a pointer to itself.
 */
static bool describe_join(const struct target *target, const struct futex *futex, struct wait *wait)
{
	enum {
		JOINABLE = 2,
		TID_DISTANCE = 8
	};
	const size_t word_size = target_word_size(target);
	uint32_t tid;

	if (futex->shared || futex->word != JOINABLE ||
	    !read_before(target, futex, TID_DISTANCE, &tid) || tid > MAX_TID ||
	    !target_find_thread(target, (pid_t)tid))
		return false;
	for (size_t words = 4; words <= 7; words++) {
		const uint64_t start = futex->address - TID_DISTANCE - words * word_size;
		uint64_t self = 0;

		if (target_read(target, start, &self, word_size) == word_size && self == start)
			return wait_set_lock(wait, WAIT_JOIN, (pid_t)tid);
	}
	return false;
}

bool locks_describe_musl(const struct target *target, const struct futex *futex, struct wait *wait)
{
	return futex->word == futex->expected &&
	       (describe_mutex(target, futex, wait) || describe_stream(target, futex, wait) ||
		describe_join(target, futex, wait));
}
