/*
 * Finds out which kind of lock a futex belongs to, and which thread holds it. The system call gives
 * only an address, but the C libraries store the owner's thread id near that address: see
 * locks-glibc.c and locks-musl.c. A lock that passes neither's checks stays a plain WAIT_FUTEX.
 */
#include <inttypes.h>
#include <linux/futex.h>
#include <string.h>

#include "locks.h"
#include "macros.h"
#include "thread-state.h"

#ifndef FUTEX_LOCK_PI2
#define FUTEX_LOCK_PI2 13
#endif

void wait_describe_futex(const struct target *target, const uint64_t *arguments, struct wait *wait)
{
	const uint32_t operation = (uint32_t)arguments[1];
	const uint32_t command = operation & (uint32_t)FUTEX_CMD_MASK;
	const bool inherits_priority = command == FUTEX_LOCK_PI || command == FUTEX_LOCK_PI2;
	struct futex futex = {
		.address = arguments[0],
		.expected = (uint32_t)arguments[2],
		.shared = !(operation & FUTEX_PRIVATE_FLAG),
	};

	wait->type = WAIT_FUTEX;
	wait->key = futex.address;
	wait->shared = futex.shared;
	snprintf(wait->object, sizeof(wait->object), "0x%" PRIx64, futex.address);
	target_read(target, futex.address, &futex.word, sizeof(futex.word));

	/* The kernel requires the owner's thread id in the word of a priority-inheriting futex. */
	if (inherits_priority && futex_get_waited_owner(futex.word))
		wait_set_lock(wait, WAIT_MUTEX, futex_get_waited_owner(futex.word));
	else if (!locks_describe_musl(target, &futex, wait))
		locks_describe_glibc(target, &futex, wait);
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
		{ "mutex_lock", WAIT_MUTEX },        { "mutex_timedlock", WAIT_MUTEX },
		{ "QBasicMutex::lock", WAIT_MUTEX },
	};

	for (size_t i = 0; i < stack->count && !stack->frames[i]->own; i++)
		for (size_t j = 0; wait->type == WAIT_FUTEX && j < ARRAY_LENGTH(functions); j++)
			if (stack->frames[i]->function &&
			    strstr(stack->frames[i]->function, functions[j].word))
				wait->type = functions[j].type;
}
