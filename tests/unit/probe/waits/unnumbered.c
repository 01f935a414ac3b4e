/* Tests how waits are told apart on a 32-bit ARM kernel that shows no system call numbers. */
#include "macros.h"
#include "unit.h"
#include "waits/syscalls.h"

/* /proc/PID/wchan and /proc/PID/syscall of the zoo, from Debian 11's Linux 5.10.223 for armhf. */
static const struct {
	enum syscall_class class;
	const char *wchan, *line;
} captured[] = {
	{ SYSCALL_SLEEP, "hrtimer_nanosleep",
	  "0 0x0 0x0 0xbef44bc4 0xbef44bbc 0x0 0xbef44bbc 0xbef44bb0 0xb6bdf656" },
	{ SYSCALL_SIGNAL, "sys_pause",
	  "0 0x5 0xbeb5aaf0 0x8 0x1 0x9d48e4 0x9d48e4 0xbeb5ac28 0xb6c70656" },
	{ SYSCALL_SIGNAL, "do_sigtimedwait",
	  "0 0xbe9b2ba8 0x0 0xbe9b2b74 0x8 0xbe9b2b74 0x0 0xbe9b2b68 0xb6b91656" },
	{ SYSCALL_SELECT, "do_select", "0 0x0 0x0 0x0 0x0 0xbef61bd8 0x0 0xbef61bc8 0xb6bd2656" },
	{ SYSCALL_READ, "pipe_read",
	  "0 0x5 0xbebc2c37 0x1 0x1 0x9a68e4 0x9a68e4 0xbebc2c18 0xb6bdf656" },
	{ SYSCALL_WRITE, "pipe_write",
	  "0 0x6 0x4ece24 0x100000 0x1 0xa0f8e4 0xa0f8e4 0xbe894c20 0xb6c21656" },
	{ SYSCALL_READ, "unix_stream_read_generic",
	  "0 0x5 0xbefeec37 0x1 0x1 0xa158e4 0xa158e4 0xbefeec18 0xb6ba6656" },
	{ SYSCALL_OTHER_FD, "wait_woken",
	  "0 0x5 0xbea0dc37 0x1 0x0 0xb6d0a318 0x9ff8e4 0xbea0dc10 0xb6c18656" },
	{ SYSCALL_POLL, "do_sys_poll",
	  "0 0xbeac3c28 0x1 0x12c 0x1 0x1 0xbeac3c28 0xbeac3c10 0xb6c37656" },
	{ SYSCALL_OTHER_FD, "tty_send_xchar",
	  "0 0x6 0x540a 0x2 0xbeea3c30 0x9628e4 0x9628e4 0xbeea3c18 0xb6c3d656" },
	{ SYSCALL_FUTEX, "futex_wait_queue_me",
	  "0 0x6e9828 0x80 0x2 0x0 0x6e9828 0x0 0xbe8a2c10 0xb6bd4656" },
	{ SYSCALL_WAIT, "do_wait", "0 0xbf 0xbece7904 0x0 0x0 0x0 0x0 0xbece7888 0xb6bbf656" },
	{ SYSCALL_FLOCK, "locks_lock_inode_wait",
	  "0 0xb 0x2 0x0 0x616828 0xbedccc18 0x9368e4 0xbedccc14 0xb6c9d608" },
	{ SYSCALL_EPOLL, "do_epoll_wait",
	  "0 0xc 0xbed0bbf0 0x1 0x3e8 0xb6c90318 0xc 0xbed0bbc8 0xb6b9e656" },
};

TEST_LOOP(wchan_gives_the_kind_of_call_and_never_allows_a_stop, ARRAY_LENGTH(captured))
{
	struct procfs_syscall syscall;

	ck_assert(procfs_parse_syscall(captured[_i].line, &syscall));
	ck_assert_int_eq(syscall.number, 0);

	const struct syscall_info *call = syscall_guess(&syscall, captured[_i].wchan);
	ck_assert_ptr_nonnull(call);
	ck_assert_int_eq(call->class, captured[_i].class);
	ck_assert(call->stop == STOP_HARMS && !call->name);
}

TEST(a_read_of_a_timerfd_is_not_a_wait_for_a_child)
{
	ck_assert_int_eq(syscall_guess(&(struct procfs_syscall){ 0 }, "do_wait_intr_irq")->class,
			 SYSCALL_READ);
}

TEST(without_a_known_wchan_there_is_no_guess)
{
	ck_assert_ptr_null(syscall_guess(&(struct procfs_syscall){ 0 }, ""));
	ck_assert_ptr_null(syscall_guess(&(struct procfs_syscall){ 0 }, "wait_on_page_bit"));
}

TEST(only_32_bit_arm_before_5_15_hides_the_numbers)
{
	ck_assert(syscall_kernel_hides_numbers("armv7l", "5.10.0-32-armmp"));
	ck_assert(syscall_kernel_hides_numbers("armv6l", "4.19.97+"));
	ck_assert(!syscall_kernel_hides_numbers("armv7l", "5.15.0"));
	ck_assert(!syscall_kernel_hides_numbers("armv7l", "6.1.0-40-armmp"));
	ck_assert(!syscall_kernel_hides_numbers("armv8l", "5.10.0-32-arm64"));
	ck_assert(!syscall_kernel_hides_numbers("aarch64", "5.10.0-32-arm64"));
}
