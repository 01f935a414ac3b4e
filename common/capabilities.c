/* Reads and drops capabilities. These two system calls are all that anrd would use libcap for. */
#include "capabilities.h"

#include <errno.h>
#include <linux/capability.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "macros.h"

struct capability_sets {
	struct __user_cap_header_struct header;
	struct __user_cap_data_struct words[_LINUX_CAPABILITY_U32S_3]; /* the low 32 bits first */
};

static int read_sets(pid_t pid, struct capability_sets *sets)
{
	*sets = (struct capability_sets){ .header = { _LINUX_CAPABILITY_VERSION_3, pid } };
	return syscall(SYS_capget, &sets->header, sets->words) < 0 ? -errno : 0;
}

int capabilities_get_effective(pid_t pid, uint64_t *mask)
{
	struct capability_sets sets;
	const int result = read_sets(pid, &sets);

	*mask = sets.words[0].effective | (uint64_t)sets.words[1].effective << 32;
	return result;
}

int capabilities_keep_only(uint64_t mask)
{
	struct capability_sets sets;
	const int result = read_sets(0, &sets);

	if (result < 0)
		return result;
	for (size_t i = 0; i < ARRAY_LENGTH(sets.words); i++) {
		sets.words[i].permitted &= (uint32_t)(mask >> (32 * i));
		sets.words[i].effective &= sets.words[i].permitted;
		sets.words[i].inheritable = 0;
	}
	return syscall(SYS_capset, &sets.header, sets.words) < 0 ? -errno : 0;
}
