/* Finds the owner of a mutex, an rwlock, a FILE's lock or a joined thread in glibc 2.25+. */
#include <sys/syscall.h>

#include "cleanup.h"
#include "locks.h"

/* The value of a plain lock that is held and has waiters. */
enum {
	CONTENDED = 2
};

static bool is_tid(uint32_t number)
{
	return number > 0 && number <= MAX_TID;
}

static pid_t find_mutex_owner(const struct target *target, const struct futex *futex)
{
	enum {
		KIND_BITS = 0x3ff,
		RECURSIVE = 1,
		MAX_USERS = 1 << 16
	};
	/* The last two are __nusers and __kind on 64 bits, and __kind and __nusers on 32 bits. */
	struct {
		uint32_t lock, count, owner, last[2];
	} mutex;
	const bool narrow = target_word_size(target) == 4;

	if (futex->expected != CONTENDED ||
	    target_read(target, futex->address, &mutex, sizeof(mutex)) != sizeof(mutex))
		return 0;

	const uint32_t users = mutex.last[narrow], kind = mutex.last[!narrow];
	const bool plausible = mutex.lock == CONTENDED && is_tid(mutex.owner) && users > 0 &&
			       users < MAX_USERS && kind <= KIND_BITS &&
			       (mutex.count == 0 || (kind & RECURSIVE));
	return plausible ? (pid_t)mutex.owner : 0;
}

/*
 * Readers and writers wait on different futex words of the rwlock, so both are tried. Only a writer
 * stores its thread id, so readers that hold the lock cannot be found.
 */
static pid_t find_rwlock_writer(const struct target *target, const struct futex *futex)
{
	enum {
		WRITE_LOCKED = 3,
		HELD_AND_WAITED_FOR = 3
	};
	/* __cur_writer is last[0] on 64 bits, and last[1] on 32 bits. */
	struct rwlock {
		uint32_t readers, writers, phase_futex, writers_futex, padding[2], last[2];
	} lock;
	static const size_t offsets[] = { offsetof(struct rwlock, phase_futex),
					  offsetof(struct rwlock, writers_futex) };
	const bool narrow = target_word_size(target) == 4;

	for (size_t i = 0; futex->expected == HELD_AND_WAITED_FOR && i < ARRAY_LENGTH(offsets); i++)
		if (target_read(target, futex->address - offsets[i], &lock, sizeof(lock)) ==
			    sizeof(lock) &&
		    (lock.readers & WRITE_LOCKED) == WRITE_LOCKED && (lock.phase_futex & 1) &&
		    (lock.writers_futex & 1) && lock.padding[0] == 0 && lock.padding[1] == 0 &&
		    is_tid(lock.last[narrow]))
			return (pid_t)lock.last[narrow];
	return 0;
}

/*
 * Returns the id of the thread whose struct pthread is at this address, or 0. That struct contains
 * the thread's list of robust mutexes, whose address get_robust_list() gives. So it is the thread
 * whose list is less than 1024 bytes above the address.
 */
static pid_t find_thread_by_struct(const struct target *target, uint64_t address)
{
	enum {
		LIST_WITHIN = 1024,
		COMPAT_TID_OFFSET = 0x68, /* on both 32-bit ARM and i386 */
	};
	struct procfs_status status;
	pid_t id = 0;

	/* To a 64-bit caller, get_robust_list() does not give the list of a 32-bit thread. */
	if (target->abi == ABI_COMPAT) {
		target_read(target, address + COMPAT_TID_OFFSET, &id, sizeof(id));
		return target_find_thread(target, id) ? id : 0;
	}

	AUTO_CLOSEDIR DIR *tasks = folder_open(target->dir, "task");
	for (pid_t tid; (tid = folder_next_number(tasks)) >= 0;) {
		uintptr_t list = 0;

		if (syscall(SYS_get_robust_list, tid, &list, &(size_t){ 0 }) == 0 &&
		    list > address && list - address < LIST_WITHIN &&
		    process_read_status(target->dir, tid, &status))
			return target->own_pid_namespace ? status.inner_id : tid;
	}
	return 0;
}

/* The lock of a FILE stores the address of the owner's struct pthread, and no thread id. */
static pid_t find_stream_owner(const struct target *target, const struct futex *futex)
{
	enum {
		MAX_DEPTH = 16
	};
	struct stream_lock {
		uint32_t word, depth;
		uintptr_t owner;
	} lock = { 0 };
	const size_t size = offsetof(struct stream_lock, owner) + target_word_size(target);

	if (futex->expected != CONTENDED ||
	    target_read(target, futex->address, &lock, size) != size || lock.word != CONTENDED ||
	    lock.depth > MAX_DEPTH || lock.owner == 0)
		return 0;
	return find_thread_by_struct(target, lock.owner);
}

bool locks_describe_glibc(const struct target *target, const struct futex *futex, struct wait *wait)
{
	/* glibc waits for a robust mutex, and for a thread to exit, without FUTEX_PRIVATE_FLAG. */
	const bool unchanged_and_shared = futex->shared && futex->word == futex->expected;
	pid_t owner = unchanged_and_shared ? futex_get_waited_owner(futex->word) : 0;

	if (!owner)
		owner = find_mutex_owner(target, futex);
	if (!owner)
		owner = find_stream_owner(target, futex);
	if (owner)
		return wait_set_lock(wait, WAIT_MUTEX, owner);
	owner = find_rwlock_writer(target, futex);
	if (owner)
		return wait_set_lock(wait, WAIT_RWLOCK, owner);
	/* pthread_join() waits on a word that holds the other thread's id until the kernel clears
	 * it. */
	return unchanged_and_shared && is_tid(futex->word) &&
	       target_find_thread(target, (pid_t)futex->word) &&
	       wait_set_lock(wait, WAIT_JOIN, (pid_t)futex->word);
}
