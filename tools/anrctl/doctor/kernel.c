/*
 * The doctor's checks of what anrd's probe process needs: kernel features, which anrctl tries out
 * itself, and capabilities.
 */
#include <fcntl.h>
#include <linux/capability.h>
#include <linux/magic.h>
#include <linux/perf_event.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <sys/vfs.h>
#include <sys/wait.h>

#include "capabilities.h"
#include "cleanup.h"
#include "doctor.h"
#include "jsonx.h"
#include "process.h"
#include "syscall-numbers.h"
#include "terminal.h"
#include "unix-diag.h"
#include "worker.h"

#define FIX_CAPABILITIES                                                                       \
	"Start anrd as root with --user, as anrd.service does, and allow it the capabilities " \
	"named above."

static void check_pidfd(struct doctor *doctor)
{
	AUTO_CLOSE int self = (int)syscall(SYS_pidfd_open, getpid(), 0);
	AUTO_CLOSE int copy = self < 0 ? -1 : (int)syscall(SYS_pidfd_getfd, self, self, 0);
	const char *fix =
		"Use Linux 5.6 or later, and allow this system call in any seccomp filter.";
	const char *daemons = jsonx_get_text(doctor->daemon, "kernel_error");
	/* A seccomp filter may restrict only the daemon. Its own text names the calls it lacks. */
	const bool daemon_cannot_kill =
		strstr(daemons, "pidfd_open") || strstr(daemons, "pidfd_send_signal");

	if (strstr(daemons, "pidfd_"))
		doctor_note(doctor, "pidfd", daemon_cannot_kill ? FINDING_FAILURE : FINDING_WARNING,
			    fix, "anrd says: %s.", daemons);
	else if (self < 0)
		doctor_note(doctor, "pidfd", FINDING_FAILURE, fix,
			    "No app can be traced or killed: pidfd_open: %s.", strerror(errno));
	else if (syscall(SYS_pidfd_send_signal, self, 0, NULL, 0) < 0)
		doctor_note(doctor, "pidfd", FINDING_FAILURE, fix,
			    "No app can be killed: pidfd_send_signal: %s.", strerror(errno));
	else if (copy < 0)
		doctor_note(doctor, "pidfd", FINDING_WARNING, fix,
			    "An app's file descriptors cannot be inspected: pidfd_getfd: %s.",
			    strerror(errno));
	else
		doctor_note(doctor, "pidfd", FINDING_OK, NULL,
			    "pidfd_open, pidfd_send_signal and pidfd_getfd work.");
}

static void check_unix_diag(struct doctor *doctor)
{
	struct stat status[2];
	int ends[2] = { -1, -1 };
	const bool works = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0 &&
			   fstat(ends[0], &status[0]) == 0 && fstat(ends[1], &status[1]) == 0 &&
			   unix_diag_get_peer(status[0].st_ino) == (int64_t)status[1].st_ino;

	close_fd(&ends[0]);
	close_fd(&ends[1]);
	if (works)
		doctor_note(doctor, "unix_diag", FINDING_OK, NULL,
			    "The peer of a Unix socket can be found.");
	else
		doctor_note(doctor, "unix_diag", FINDING_WARNING,
			    "Run `modprobe unix_diag`, or build the kernel with CONFIG_UNIX_DIAG.",
			    "The peer of a Unix socket cannot be found, so wait chains may be "
			    "incomplete.");
}

static void check_threads(struct doctor *doctor)
{
	char text[256], byte = 0;
	const struct iovec one = { &byte, 1 };
	uint64_t cpu, runqueue;

	if (syscall(SYS_process_vm_readv, getpid(), &one, 1UL, &one, 1UL, 0UL) < 0)
		doctor_note(doctor, "threads", FINDING_WARNING,
			    "Build the kernel with CONFIG_CROSS_MEMORY_ATTACH.",
			    "Stacks and locks may be unreadable: process_vm_readv: %s.",
			    strerror(errno));
	else if (access("/proc/self/syscall", F_OK) < 0)
		doctor_note(doctor, "threads", FINDING_WARNING, "Mount /proc.",
			    "Without /proc/PID/syscall, what a thread waits for is unknown.");
	else if (file_read(AT_FDCWD, text, sizeof(text), "/proc/self/schedstat") < 0 ||
		 !procfs_parse_schedstat(text, &cpu, &runqueue))
		doctor_note(doctor, "threads", FINDING_WARNING,
			    "Build the kernel with CONFIG_SCHEDSTATS.",
			    "Without /proc/PID/schedstat, an app that gets no CPU may be reported "
			    "as a busy loop.");
	else
		doctor_note(doctor, "threads", FINDING_OK, NULL,
			    "A thread's system call, memory and scheduler statistics can be read.");
}

static void check_pressure(struct doctor *doctor)
{
	char text[256];
	uint64_t stalled;

	if (file_read(AT_FDCWD, text, sizeof(text), "/proc/pressure/memory") >= 0 &&
	    procfs_parse_pressure(text, &stalled))
		doctor_note(doctor, "psi", FINDING_OK, NULL, "/proc/pressure can be read.");
	else
		doctor_note(doctor, "psi", FINDING_WARNING,
			    "Build the kernel with CONFIG_PSI; some kernels also need psi=1 on the "
			    "command line.",
			    "Reports will not show CPU, memory and I/O pressure.");
}

static bool is_cgroup2(const char *path)
{
	struct statfs about;

	return statfs(path, &about) == 0 && about.f_type == CGROUP2_SUPER_MAGIC;
}

static void check_cgroups(struct doctor *doctor)
{
	if (is_cgroup2("/sys/fs/cgroup") || is_cgroup2("/sys/fs/cgroup/unified"))
		doctor_note(doctor, "cgroup2", FINDING_OK, NULL, "cgroup2 is mounted.");
	else
		doctor_note(doctor, "cgroup2", FINDING_WARNING,
			    "Run `mount -t cgroup2 none /sys/fs/cgroup` (CONFIG_CGROUPS), or boot "
			    "systemd with systemd.unified_cgroup_hierarchy=1.",
			    "Reports will not show the pressure in an app's own cgroup.");
}

bool doctor_get_capabilities(const struct doctor *doctor, uint64_t *capabilities)
{
	/* Without a daemon the PID is 0, which means anrctl itself. */
	const pid_t pid = (pid_t)jsonx_get_number(doctor->daemon, "probe_pid");

	*capabilities = 0;
	return !doctor->daemon_unreachable && doctor_shares_pids(doctor) &&
	       capabilities_get_effective(pid, capabilities) == 0;
}

static bool has(uint64_t capabilities, int capability)
{
	return capabilities >> capability & 1;
}

/* Reads a number from /proc/sys/kernel. Returns 0 if the file cannot be read. */
static long read_sysctl(const char *name)
{
	char text[32];

	return file_read(AT_FDCWD, text, sizeof(text), "/proc/sys/kernel/%s", name) < 0
		       ? 0
		       : strtol(text, NULL, 10);
}

static void check_ptrace(struct doctor *doctor, bool known, uint64_t capabilities)
{
	const long scope = read_sysctl("yama/ptrace_scope");
	char missing[96] = "";

	APPEND(missing, "%s%s%s", has(capabilities, CAP_SYS_PTRACE) ? "" : ", CAP_SYS_PTRACE",
	       has(capabilities, CAP_DAC_READ_SEARCH) || has(capabilities, CAP_DAC_OVERRIDE)
		       ? ""
		       : ", CAP_DAC_READ_SEARCH",
	       has(capabilities, CAP_KILL) ? "" : ", CAP_KILL");
	if (scope >= 3)
		doctor_note(doctor, "ptrace", FINDING_FAILURE,
			    "Set kernel.yama.ptrace_scope to 2 or less in sysctl.d, and reboot.",
			    "Yama's ptrace_scope is 3: no process may be traced, so reports have "
			    "no stacks.");
	else if (!known)
		doctor_note(doctor, "ptrace", FINDING_UNKNOWN, NULL,
			    "anrd's capabilities cannot be read.");
	else if (scope == 2 && !has(capabilities, CAP_SYS_PTRACE))
		doctor_note(doctor, "ptrace", FINDING_FAILURE, FIX_CAPABILITIES,
			    "Yama's ptrace_scope is 2, so without CAP_SYS_PTRACE reports have no "
			    "stacks.");
	else if (missing[0])
		doctor_note(doctor, "ptrace", FINDING_WARNING, FIX_CAPABILITIES,
			    "Without %s, only apps of anrd's own user%s can be traced and killed.",
			    missing + 2,
			    scope == 1 && !has(capabilities, CAP_SYS_PTRACE)
				    ? " that link libanr (because Yama's ptrace_scope is 1)"
				    : "");
	else
		doctor_note(doctor, "ptrace", FINDING_OK, NULL,
			    "Any app can be traced and killed.");
}

static void check_kernel_log(struct doctor *doctor, bool known, uint64_t capabilities)
{
	if (access("/dev/kmsg", F_OK) < 0)
		doctor_note(
			doctor, "kernel-log", FINDING_WARNING,
			"Build the kernel with CONFIG_PRINTK. In a container, pass /dev/kmsg in.",
			"There is no /dev/kmsg.");
	else if (read_sysctl("dmesg_restrict") == 0 || (known && has(capabilities, CAP_SYSLOG)))
		doctor_note(doctor, "kernel-log", FINDING_OK, NULL, "/dev/kmsg may be read.");
	else if (!known)
		doctor_note(doctor, "kernel-log", FINDING_UNKNOWN, NULL,
			    "anrd's capabilities cannot be read.");
	else
		doctor_note(doctor, "kernel-log", FINDING_WARNING, FIX_CAPABILITIES,
			    "kernel.dmesg_restrict is set, so reading /dev/kmsg needs CAP_SYSLOG.");
}

/* Opens the kind of event that the sampler uses, on anrctl itself. Returns 0 or an errno. */
static int try_perf(void)
{
	struct perf_event_attr attributes = {
		.type = PERF_TYPE_SOFTWARE,
		.size = sizeof(attributes),
		.config = PERF_COUNT_SW_CPU_CLOCK,
		.sample_period = 1000000,
		.sample_type = PERF_SAMPLE_STACK_USER,
		.sample_stack_user = 4096,
		.disabled = true,
		.exclude_kernel = true,
	};
	AUTO_CLOSE int fd =
		(int)syscall(SYS_perf_event_open, &attributes, 0, -1, -1, PERF_FLAG_FD_CLOEXEC);

	return fd < 0 ? errno : 0;
}

/* Calls try_perf() in a child that has only a sampler's capabilities, and only those in `mask`. */
static int try_perf_as_sampler(uint64_t mask)
{
	const pid_t pid = fork();
	int status;

	if (pid == 0) {
		worker_limit_caps_to_tracing();
		capabilities_keep_only(mask);
		_exit(try_perf());
	}
	if (pid < 0 || waitpid(pid, &status, 0) < 0)
		return errno;
	return WIFEXITED(status) ? WEXITSTATUS(status) : EPERM;
}

static void check_perf(struct doctor *doctor, bool known, uint64_t capabilities)
{
	const int error = try_perf_as_sampler(known ? capabilities : 0);
	const bool denied = error == EACCES || error == EPERM;
	uint64_t own = 0;

	capabilities_get_effective(0, &own);
	if (error == 0)
		doctor_note(doctor, "perf", FINDING_OK, NULL,
			    "A running thread's stack can be taken without stopping it.");
	else if (denied && (!known || has(capabilities & ~own, CAP_PERFMON)))
		doctor_note(doctor, "perf", FINDING_UNKNOWN, "Run `anrctl doctor` as root.",
			    "perf_event_open is denied without CAP_PERFMON, which anrd may have.");
	else
		doctor_note(doctor, "perf", FINDING_WARNING,
			    denied ? "Set kernel.perf_event_paranoid to 2 or less, and allow this "
				     "system call in any seccomp filter."
				   : "Build the kernel with CONFIG_PERF_EVENTS.",
			    "A running thread must be stopped with ptrace for each sample: "
			    "perf_event_open: %s.",
			    strerror(error));
}

void doctor_check_kernel(struct doctor *doctor)
{
	uint64_t capabilities;
	const bool known = doctor_get_capabilities(doctor, &capabilities);

	check_ptrace(doctor, known, capabilities);
	check_pidfd(doctor);
	check_threads(doctor);
	check_unix_diag(doctor);
	check_pressure(doctor);
	check_cgroups(doctor);
	check_kernel_log(doctor, known, capabilities);
	check_perf(doctor, known, capabilities);
}
