/*
 * Finds out which kind of lock a futex belongs to, and which thread holds it. The system call gives
 * only an address, but glibc's locks store the owner's thread id near that address. The struct
 * layouts are those of the glibc that anrd was built with. A lock with another layout is expected
 * to fail the plausibility checks, and then stays a plain WAIT_FUTEX.
 */
#include <inttypes.h>
#include <linux/futex.h>
#include <pthread.h>
#include <string.h>
#include <sys/syscall.h>

#include "cleanup.h"
#include "thread-state.h"

#ifndef FUTEX_LOCK_PI2
#define FUTEX_LOCK_PI2 13
#endif

enum {
	MAX_TID = 4 << 20,
	CONTENDED = 2,
};

#ifdef __GLIBC__
static pid_t find_mutex_owner(const struct target *target, uint64_t address, uint32_t value)
{
	enum {
		KIND_BITS = 0x3ff,
		RECURSIVE = 1,
		MAX_USERS = 1 << 16
	};
	pthread_mutex_t mutex;

	if (value != CONTENDED ||
	    target_read(target, address, &mutex, sizeof(mutex)) != sizeof(mutex))
		return 0;

	const bool plausible = mutex.__data.__lock == CONTENDED && mutex.__data.__owner > 0 &&
			       mutex.__data.__owner <= MAX_TID && mutex.__data.__nusers > 0 &&
			       mutex.__data.__nusers < MAX_USERS &&
			       (mutex.__data.__kind & ~KIND_BITS) == 0 &&
			       (mutex.__data.__count == 0 || (mutex.__data.__kind & RECURSIVE));
	return plausible ? mutex.__data.__owner : 0;
}

/*
 * Readers and writers wait on different futex words of the rwlock, so both offsets are tried. Only
 * a writer stores its thread id, so readers that hold the lock cannot be found.
 */
static pid_t find_rwlock_writer(const struct target *target, uint64_t address, uint32_t value)
{
	enum {
		WRITE_LOCKED = 3,
		HELD_AND_WAITED_FOR = 3
	};
	static const size_t offsets[] = { offsetof(pthread_rwlock_t, __data.__wrphase_futex),
					  offsetof(pthread_rwlock_t, __data.__writers_futex) };
	pthread_rwlock_t lock;

	for (size_t i = 0; value == HELD_AND_WAITED_FOR && i < ARRAY_LENGTH(offsets); i++) {
		if (target_read(target, address - offsets[i], &lock, sizeof(lock)) ==
			    sizeof(lock) &&
		    (lock.__data.__readers & WRITE_LOCKED) == WRITE_LOCKED &&
		    (lock.__data.__wrphase_futex & 1) && (lock.__data.__writers_futex & 1) &&
		    lock.__data.__pad3 == 0 && lock.__data.__pad4 == 0 &&
		    lock.__data.__cur_writer > 0 && lock.__data.__cur_writer <= MAX_TID)
			return lock.__data.__cur_writer;
	}
	return 0;
}

/*
 * The lock of a FILE stores the address of the owner's struct pthread, and no thread id. That
 * struct contains the thread's list of robust mutexes, whose address get_robust_list() gives. So
 * the owner is the thread whose list is less than 1024 bytes above the stored address.
 */
static pid_t find_stream_owner(const struct target *target, uint64_t address, uint32_t value)
{
	enum {
		MAX_DEPTH = 16,
		LIST_WITHIN = 1024
	};
	struct {
		int word, depth;
		uintptr_t owner;
	} lock;
	struct procfs_status status;

	if (value != CONTENDED ||
	    target_read(target, address, &lock, sizeof(lock)) != sizeof(lock) ||
	    lock.word != CONTENDED || lock.depth < 0 || lock.depth > MAX_DEPTH || lock.owner == 0)
		return 0;

	AUTO_CLOSEDIR DIR *tasks = folder_open(target->dir, "task");
	for (pid_t tid; (tid = folder_next_number(tasks)) >= 0;) {
		uintptr_t list = 0;

		if (syscall(SYS_get_robust_list, tid, &list, &(size_t){ 0 }) == 0 &&
		    list > lock.owner && list - lock.owner < LIST_WITHIN &&
		    process_read_status(target->dir, tid, &status))
			return target->own_pid_namespace ? status.inner_id : tid;
	}
	return 0;
}
#else
#define find_stream_owner(target, address, value) 0
#define find_mutex_owner(target, address, value) 0
#define find_rwlock_writer(target, address, value) 0
#endif

/* pthread_join() waits on a word that holds the other thread's id until the kernel clears it. */
static bool is_join(const struct target *target, uint32_t operation, uint32_t value)
{
	return !(operation & FUTEX_PRIVATE_FLAG) && value <= MAX_TID &&
	       target_find_thread(target, (pid_t)value) != 0;
}

void wait_describe_futex(const struct target *target, const uint64_t *arguments, struct wait *wait)
{
	const uint64_t address = arguments[0];
	const uint32_t operation = (uint32_t)arguments[1], value = (uint32_t)arguments[2];
	const uint32_t command = operation & (uint32_t)FUTEX_CMD_MASK;
	const bool inherits_priority = command == FUTEX_LOCK_PI || command == FUTEX_LOCK_PI2;
	uint32_t word = 0;

	wait->type = WAIT_FUTEX;
	wait->key = address;
	wait->shared = !(operation & FUTEX_PRIVATE_FLAG);
	snprintf(wait->object, sizeof(wait->object), "0x%" PRIx64, address);
	target_read(target, address, &word, sizeof(word));

	/* A priority-inheriting or robust mutex has the owner's thread id in the futex word. */
	const pid_t holder = (pid_t)(word & FUTEX_TID_MASK);
	if ((word & FUTEX_WAITERS) && holder > 0 && holder <= MAX_TID &&
	    (inherits_priority || (word == value && wait->shared))) {
		wait->type = WAIT_MUTEX;
		wait->owner = holder;
		return;
	}
	wait->owner = find_mutex_owner(target, address, value);
	if (!wait->owner)
		wait->owner = find_stream_owner(target, address, value);
	if (wait->owner) {
		wait->type = WAIT_MUTEX;
		return;
	}
	wait->owner = find_rwlock_writer(target, address, value);
	if (wait->owner) {
		wait->type = WAIT_RWLOCK;
	} else if (word == value && is_join(target, operation, value)) {
		wait->type = WAIT_JOIN;
		wait->owner = (pid_t)value;
	}
}

void wait_refine_futex(struct wait *wait, const struct stack *stack)
{
	static const struct {
		const char *word;
		enum wait_type type;
	} functions[] = {
		{ "pthread_cond_", WAIT_CONDITION }, { "g_cond_wait", WAIT_CONDITION },
		{ "pthread_rwlock_", WAIT_RWLOCK },  { "sem_wait", WAIT_SEMAPHORE },
		{ "sem_timedwait", WAIT_SEMAPHORE }, { "sem_clockwait", WAIT_SEMAPHORE },
		{ "mutex_lock", WAIT_MUTEX },        { "QBasicMutex::lock", WAIT_MUTEX },
	};

	for (size_t i = 0; i < stack->count && !stack->frames[i]->own; i++)
		for (size_t j = 0; wait->type == WAIT_FUTEX && j < ARRAY_LENGTH(functions); j++)
			if (stack->frames[i]->function &&
			    strstr(stack->frames[i]->function, functions[j].word))
				wait->type = functions[j].type;
}
