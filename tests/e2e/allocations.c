/*
 * A library for LD_PRELOAD that counts a process's allocations and makes chosen ones fail. It
 * shares its counters with allocations.py through the mapped file $ANR_ALLOCATIONS. The children of
 * the process are not affected.
 */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define EXPORT __attribute__((visibility("default")))

/*
 * The real allocators: a sanitizer's if one is loaded, else glibc's. They are not looked up with
 * dlsym(), because that would disturb the sanitizer's own dlsym() calls, which allocate.
 */
__typeof__(malloc) __libc_malloc, __attribute__((weak)) __interceptor_malloc;
__typeof__(calloc) __libc_calloc, __attribute__((weak)) __interceptor_calloc;
__typeof__(realloc) __libc_realloc, __attribute__((weak)) __interceptor_realloc;

#define ALLOCATE(function, ...)                                               \
	return fails() ? NULL                                                 \
		       : (__interceptor_##function ? __interceptor_##function \
						   : __libc_##function)(__VA_ARGS__)

/*
 * The shared file. count is the number of allocations so far. Those numbered first to last fail,
 * and the first allocation is number 1.
 */
static struct {
	_Atomic uint64_t count, first, last;
} * plan;

static _Thread_local bool exempt;

static void forget_plan(void)
{
	plan = NULL;
}

__attribute__((constructor)) static void map_plan(void)
{
	const char *path = getenv("ANR_ALLOCATIONS");
	const int fd = path ? open(path, O_RDWR) : -1;

	if (fd < 0)
		return;
	pthread_atfork(NULL, NULL, forget_plan);
	plan = mmap(NULL, sizeof(*plan), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (plan == MAP_FAILED)
		abort();
	close(fd);
	unsetenv("ANR_ALLOCATIONS");
}

static bool fails(void)
{
	if (!plan || exempt)
		return false;

	const uint64_t number = ++plan->count;
	if (number < plan->first || number > plan->last)
		return false;
	errno = ENOMEM;
	return true;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's are reserved
EXPORT void *malloc(size_t size)
{
	ALLOCATE(malloc, size);
}

EXPORT void *calloc(size_t count, size_t size)
{
	ALLOCATE(calloc, count, size);
}

EXPORT void *realloc(void *old, size_t size)
{
	ALLOCATE(realloc, old, size);
}

/*
 * A sanitizer's versions of the next three functions would bypass malloc(), calloc() and realloc()
 * above, so they are replaced too.
 */
EXPORT void *reallocarray(void *old, size_t count, size_t size)
{
	size_t bytes;

	return __builtin_mul_overflow(count, size, &bytes) ? NULL : realloc(old, bytes);
}

EXPORT char *strdup(const char *text)
{
	return strndup(text, strlen(text));
}

EXPORT char *strndup(const char *text, size_t size)
{
	const size_t length = strnlen(text, size);
	char *copy = calloc(length + 1, 1);

	return copy ? memcpy(copy, text, length) : NULL;
}

/*
 * A sanitizer calls this function as each thread starts, and ends the process if the call fails. So
 * the allocations that it makes never fail, and are not counted.
 */
EXPORT int pthread_getattr_np(pthread_t thread, pthread_attr_t *attributes)
{
	exempt = true;

	__typeof__(pthread_getattr_np) *real = dlsym(RTLD_NEXT, "pthread_getattr_np");
	const int result = real(thread, attributes);

	exempt = false;
	return result;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
