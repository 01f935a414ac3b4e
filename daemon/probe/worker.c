/* Forks and kills workers, and reduces their descriptors, priority and privileges. */
#include "worker.h"

#include <dirent.h>
#include <grp.h>
#include <linux/capability.h>
#include <sched.h>
#include <signal.h>
#include <stdbool.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/syscall.h>

#include "capabilities.h"
#include "cleanup.h"
#include "macros.h"
#include "nsec.h"

enum {
	/*
	 * Added to the nice value. A worker yields to the apps, but still gets enough CPU time to
	 * make a report on an overloaded machine.
	 */
	WORKER_NICE = 5,
	MAX_KEPT = 4,
};

void close_other_fds(const int *keep, size_t count)
{
	AUTO_CLOSEDIR DIR *folder = opendir("/proc/self/fd");

	for (const struct dirent *entry; folder && (entry = readdir(folder));) {
		const int fd = (int)strtol(entry->d_name, NULL, 10);
		bool kept = fd <= STDERR_FILENO || fd == dirfd(folder);

		for (size_t i = 0; i < count; i++)
			kept |= fd == keep[i];
		if (!kept)
			close(fd);
	}
}

static void die_with_parent(pid_t parent)
{
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	if (getppid() != parent)
		_exit(EXIT_FAILURE);
}

int worker_start(struct worker *worker, const char *name, const int *keep, size_t count)
{
	const pid_t probe = getpid();
	int pair[2];

	if (count >= MAX_KEPT)
		return -EINVAL;
	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, pair) < 0)
		return -errno;

	AUTO_CLOSE int ours = pair[0];
	AUTO_CLOSE int theirs = pair[1];
	const pid_t pid = fork();
	if (pid < 0)
		return -errno;
	if (pid > 0) {
		*worker = (struct worker){ pid, take_fd(&ours), NEVER };
		return 1;
	}

	int kept[MAX_KEPT] = { theirs };
	for (size_t i = 0; i < count; i++)
		kept[i + 1] = keep[i];
	close_fd(&ours);
	close_other_fds(kept, count + 1);
	die_with_parent(probe);
	setpgid(0, 0);
	prctl(PR_SET_NAME, name);
	/* Under hidepid, suspension.c tells a worker from a debugger by this policy. */
	sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){ 0 });
	setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + WORKER_NICE);
	worker->socket = take_fd(&theirs);
	return 0;
}

void worker_stop(struct worker *worker)
{
	if (worker->pid > 0) {
		kill(worker->pid, SIGKILL);
		kill(-worker->pid, SIGKILL);
	}
	close_fd(&worker->socket);
	worker->pid = 0;
	worker->deadline = NEVER;
}

int worker_drop_privileges(uid_t uid, gid_t gid)
{
	const pid_t probe = getppid();

	if (uid == geteuid() && uid == 0)
		return 0;
	if (uid != geteuid() && (setgroups(0, NULL) < 0 || setresgid(gid, gid, gid) < 0 ||
				 setresuid(uid, uid, uid) < 0))
		return -errno;
	/* A change of user clears PR_SET_PDEATHSIG, so set it again. */
	die_with_parent(probe);
	return capabilities_keep_only(0);
}

void worker_limit_caps_to_tracing(void)
{
	prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
	capabilities_keep_only(CAPABILITY_BIT(CAP_SYS_PTRACE) |
			       CAPABILITY_BIT(CAP_DAC_READ_SEARCH) | CAPABILITY_BIT(CAP_PERFMON) |
			       CAPABILITY_BIT(CAP_SYSLOG));
}
