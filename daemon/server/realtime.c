/* Applies the settings realtime-priority (SCHED_FIFO) and lock-memory (mlockall). */
#include "realtime.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include "log.h"
#include "macros.h"

/* Returns whether the soft limit is now at least that high. */
static bool raise_limit(unsigned resource, rlim_t least)
{
	struct rlimit limit;

	if (getrlimit(resource, &limit) < 0)
		return false;
	return limit.rlim_cur >= least ||
	       setrlimit(resource, &(struct rlimit){ least, MAX(least, limit.rlim_max) }) == 0;
}

void realtime_raise_limits(const struct config *config)
{
	raise_limit(RLIMIT_RTPRIO, config->daemon.realtime_priority);
	if (config->daemon.lock_memory)
		raise_limit(RLIMIT_MEMLOCK, RLIM_INFINITY);
}

static void set_priority(struct realtime *realtime, uint32_t priority, pthread_t reader)
{
	const struct sched_param parameters = { .sched_priority = (int)priority };
	const int policy = priority > 0 ? SCHED_FIFO : SCHED_OTHER;

	int error = pthread_setschedparam(pthread_self(), policy, &parameters);
	if (error == 0)
		error = pthread_setschedparam(reader, policy, &parameters);
	if (error == 0)
		realtime->priority = priority;
	else
		log_warning(
			"cannot set realtime-priority %u: %s; it needs an RLIMIT_RTPRIO that high",
			priority, strerror(error));
}

static void set_locked(struct realtime *realtime, bool locked)
{
	/*
	 * With MCL_FUTURE and a finite limit, malloc() would fail once the daemon reached that
	 * limit.
	 */
	if (locked && !raise_limit(RLIMIT_MEMLOCK, RLIM_INFINITY))
		log_warning("cannot lock-memory: it needs an unlimited RLIMIT_MEMLOCK");
	else if ((locked ? mlockall(MCL_CURRENT | MCL_FUTURE) : munlockall()) < 0)
		log_warning("cannot lock-memory: %s", strerror(errno));
	else
		realtime->locked = locked;
}

void realtime_apply(struct realtime *realtime, const struct config *config, pthread_t reader)
{
	realtime_raise_limits(config);
	if (config->daemon.realtime_priority != realtime->priority)
		set_priority(realtime, config->daemon.realtime_priority, reader);
	if (config->daemon.lock_memory != realtime->locked)
		set_locked(realtime, config->daemon.lock_memory);
}
