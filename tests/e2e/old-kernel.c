/*
 * Runs a command as if the kernel were older: a seccomp filter makes the named system calls fail
 * with ENOSYS. The name SO_PEERGROUPS makes that socket option fail with ENOPROTOOPT.
 *
 *   old-kernel NAME[,NAME]... PROGRAM [ARGUMENT]...
 */
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#define LOAD(member) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, member))
#define UNLESS_EQUAL_SKIP(value, count) BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, value, 0, count)
#define RETURN(action) BPF_STMT(BPF_RET | BPF_K, action)

static const struct {
	const char *name;
	unsigned number;
} calls[] = {
	{ "pidfd_open", SYS_pidfd_open },
	{ "pidfd_send_signal", SYS_pidfd_send_signal },
	{ "pidfd_getfd", SYS_pidfd_getfd },
	{ "process_vm_readv", SYS_process_vm_readv },
};

static int install(struct sock_filter *filter, size_t size)
{
	const struct sock_fprog program = { (unsigned short)(size / sizeof(*filter)), filter };

	return prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program);
}

static int remove_call(unsigned number)
{
	struct sock_filter filter[] = {
		LOAD(nr),
		UNLESS_EQUAL_SKIP(number, 1),
		RETURN(SECCOMP_RET_ERRNO | ENOSYS),
		RETURN(SECCOMP_RET_ALLOW),
	};

	return install(filter, sizeof(filter));
}

/* The load takes the low half of the argument on a little-endian machine. */
static int remove_peer_groups(void)
{
	struct sock_filter filter[] = {
		LOAD(nr),
		UNLESS_EQUAL_SKIP(SYS_getsockopt, 3),
		LOAD(args[2]),
		UNLESS_EQUAL_SKIP(SO_PEERGROUPS, 1),
		RETURN(SECCOMP_RET_ERRNO | ENOPROTOOPT),
		RETURN(SECCOMP_RET_ALLOW),
	};

	return install(filter, sizeof(filter));
}

static int remove_named(const char *name)
{
	if (strcmp(name, "SO_PEERGROUPS") == 0)
		return remove_peer_groups();
	for (size_t i = 0; i < sizeof(calls) / sizeof(calls[0]); i++)
		if (strcmp(name, calls[i].name) == 0)
			return remove_call(calls[i].number);
	errno = EINVAL;
	return -1;
}

int main(int argc, char **argv)
{
	int result = argc > 2 ? prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) : -1;

	for (const char *name; result == 0 && (name = strsep(&argv[1], ","));)
		result = remove_named(name);
	if (result == 0)
		execv(argv[2], argv + 2);
	perror(argv[0]);
	return 127;
}
