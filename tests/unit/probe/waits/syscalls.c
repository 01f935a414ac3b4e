/* Tests how the call behind restart_syscall is identified. */
#include "waits/syscalls.h"

#include <sys/syscall.h>

#include "unit.h"

static enum syscall_class restarted(uint64_t first, uint64_t second, const char *wchan)
{
	const struct procfs_syscall call = { SYS_restart_syscall, { first, second }, 0, 0 };

	return syscall_identify(syscall_get_table(ABI_NATIVE), &call, wchan)->class;
}

TEST(a_restarted_call_is_known_by_its_arguments)
{
	ck_assert_int_eq(restarted(1, 0, ""), SYSCALL_SLEEP);
	ck_assert_int_eq(restarted(0x7ffe1000, 0x7ffe1090, ""), SYSCALL_SLEEP);
	ck_assert_int_eq(restarted(0x7ffe1000, 0x7ffe1080, ""), SYSCALL_SLEEP);
	ck_assert_int_eq(restarted(0x55001000, 0x189, ""), SYSCALL_FUTEX);
	ck_assert_int_eq(restarted(0x55001000, 9, "futex_wait_queue"), SYSCALL_FUTEX);
#ifdef SYS_poll
	ck_assert_int_eq(restarted(0x7ffe1000, 2, ""), SYSCALL_POLL);
#endif
}
