/* Tests the parsers for /proc on sample texts, both whole and cut short. */
#include "proc/procfs.h"

#include <stdlib.h>
#include <string.h>

#include "macros.h"
#include "nsec.h"
#include "unit.h"

#define STAT "412 (a) R 1 (b\n) S 7 412 412 0 -1 4194560 900 0 31 0 250 75 0 0 20 0 3 0 8800 1 2\n"
#define STATUS                                                                            \
	"Name:\tState:\nState:\tt (tracing stop)\nTgid:\t412\nPid:\t415\nPPid:\t7\n"      \
	"TracerPid:\t99\nUid:\t1000\t1001\t1002\t1003\nNSpid:\t415\t23\t4\nThreads:\t3\n" \
	"voluntary_ctxt_switches:\t18\nnonvoluntary_ctxt_switches:\t5\n"
#define SYSCALL "202 0x5581a0 0x80 0x2 0x0 0x0 0xffffffffffffffff 0x7ffc10 0x7f3a20\n"
#define MAPPING "7f00-8f00 r-xs 00026000 fe:01 1311    /opt/my app/lib.so (deleted)\nnext"
#define LOCK "3:  -> POSIX  ADVISORY  WRITE 412 fe:01:5577 0 EOF\n"
#define PRESSURE "some avg10=1.00 avg60=0.25 avg300=0.35 total=2721614\nfull avg10=0.03 total=9\n"
#define CGROUP "6:freezer:/old\n0::/system.slice/kiosk.service\n"
#define TCP "  1: 0100007F:9C40 0101A8C0:01BB 01 00000000:00000000 00:00000000 00000000 0 0 777 1\n"
#define KMSG "3,812,5210000,-;mmc0: timeout; retrying\n SUBSYSTEM=mmc\n"
#define EPOLL "tfd:        5 events:       19 data:     5  pos:0 ino:61af sdev:7\n"

TEST(a_process_name_is_not_parsed_as_other_fields)
{
	struct procfs_status status;
	struct procfs_stat stat;

	ck_assert(procfs_parse_stat(STAT, &stat));
	ck_assert_str_eq(stat.name, "a) R 1 (b\n");
	ck_assert(stat.state == 'S' && stat.parent == 7 && stat.major_faults == 31);
	ck_assert(stat.user_ticks == 250 && stat.kernel_ticks == 75 && stat.start_ticks == 8800);
	ck_assert(procfs_parse_status(STATUS, &status));
	ck_assert(status.state == 't' && status.process == 412 && status.tracer == 99);
	ck_assert(status.uid == 1001 && status.inner_id == 4);
	ck_assert(status.blocks == 18 && status.preemptions == 5);
}

TEST(the_syscall_file_shows_a_call_a_page_fault_or_running)
{
	struct procfs_syscall call;

	ck_assert(procfs_parse_syscall(SYSCALL, &call));
	ck_assert(call.number == 202 && call.arguments[0] == 0x5581a0);
	ck_assert(call.arguments[5] == UINT64_MAX && call.sp == 0x7ffc10 && call.pc == 0x7f3a20);
	ck_assert(procfs_parse_syscall("-1 0x10 0x20\n", &call));
	ck_assert(call.number == PROCFS_NO_CALL && call.sp == 0x10 && call.pc == 0x20);
	ck_assert(!procfs_parse_syscall("running\n", &call));
}

TEST(lines_of_maps_locks_epoll_and_tcp_are_parsed)
{
	struct procfs_mapping mapping;
	struct procfs_lock lock;
	uint32_t events;
	char peer[64];
	int fd;

	ck_assert(procfs_parse_mapping(MAPPING, &mapping));
	ck_assert(mapping.start == 0x7f00 && mapping.end == 0x8f00 && mapping.offset == 0x26000);
	ck_assert(mapping.executable && mapping.shared && mapping.inode == 1311);
	ck_assert_uint_eq(mapping.path_length, strlen("/opt/my app/lib.so (deleted)"));
	ck_assert(procfs_parse_lock(LOCK, &lock));
	ck_assert(lock.waiting && lock.pid == 412 && lock.inode == 5577);
	ck_assert(procfs_parse_lock("1: OFDLCK ADVISORY READ -1 00:06:1028 0 EOF", &lock));
	ck_assert(!lock.waiting && lock.pid == -1);
	ck_assert(procfs_parse_epoll_item(EPOLL, &fd, &events) && fd == 5 && events == 0x19);
	ck_assert(!procfs_parse_inet_peer(TCP, 778, peer, sizeof(peer)));
	ck_assert(procfs_parse_inet_peer(TCP, 777, peer, sizeof(peer)));
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
	ck_assert_str_eq(peer, "192.168.1.1:443");
#endif
}

TEST(pressure_cgroup_and_kmsg_are_parsed)
{
	char text[64];
	unsigned priority;
	uint64_t time;

	ck_assert(procfs_parse_pressure(PRESSURE, &time) && time == 2721614 * USEC);
	ck_assert(procfs_parse_cgroup(CGROUP, "", text, sizeof(text)));
	ck_assert_str_eq(text, "/system.slice/kiosk.service");
	ck_assert(procfs_parse_cgroup(CGROUP, "freezer", text, sizeof(text)));
	ck_assert_str_eq(text, "/old");
	ck_assert(!procfs_parse_cgroup(CGROUP, "", text, 8));
	ck_assert(procfs_parse_kmsg(KMSG, &priority, &time, text, sizeof(text)));
	ck_assert(priority == 3 && time == 5210 * MSEC);
	ck_assert_str_eq(text, "mmc0: timeout; retrying");
}

static int count_accepting(const char *text)
{
	char out[16];
	uint64_t a, b;

	return procfs_parse_stat(text, &(struct procfs_stat){ 0 }) +
	       procfs_parse_status(text, &(struct procfs_status){ 0 }) +
	       procfs_parse_syscall(text, &(struct procfs_syscall){ 0 }) +
	       procfs_parse_mapping(text, &(struct procfs_mapping){ 0 }) +
	       procfs_parse_lock(text, &(struct procfs_lock){ 0 }) +
	       procfs_parse_schedstat(text, &a, &b) + procfs_parse_pressure(text, &a) +
	       procfs_parse_cgroup(text, "freezer", out, sizeof(out)) +
	       procfs_parse_inet_peer(text, 777, out, sizeof(out)) +
	       procfs_parse_kmsg(text, &(unsigned){ 0 }, &a, out, sizeof(out)) +
	       procfs_parse_epoll_item(text, &(int){ 0 }, &(uint32_t){ 0 });
}

// NOLINTNEXTLINE(bugprone-suspicious-missing-comma): each text has several lines
static const char *const texts[] = { STAT,   STATUS, SYSCALL, MAPPING, LOCK,
				     CGROUP, TCP,    KMSG,    EPOLL,   PRESSURE };

/* Each prefix gets its own allocation, so that a sanitizer detects a read past its end. */
TEST_LOOP(no_parser_reads_past_a_text_that_is_cut_short, ARRAY_LENGTH(texts))
{
	ck_assert_int_eq(count_accepting(""), 0);
	ck_assert_int_ge(count_accepting(texts[_i]), 1);
	for (size_t length = 1; texts[_i][length]; length++) {
		char *cut = strndup(texts[_i], length);

		count_accepting(cut);
		free(cut);
	}
}
