/*
 * The helpers of fuzz.h: splitting the input, temporary files, the check for leaked descriptors,
 * and the virtual clock.
 */
#include "fuzz.h"

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>

#include "cleanup.h"
#include "clock.h"
#include "log.h"
#include "text.h"

enum {
	PADDED_SIZE = 1024,
	MAX_FDS = 4,
	WATCHED_FDS = 128,
};

uint64_t fuzz_now;
static char folder[] = "/tmp/anrd-fuzz-XXXXXX";
static int open_before;

/*
 * A quarantine of 16 MB holds the freed memory of many runs. With the default of 256 MB, page
 * faults take most of the time.
 */
__attribute__((visibility("default"))) const char *__asan_default_options(void)
{
	return "quarantine_size_mb=16:allocator_release_to_os_interval_ms=-1";
}

void fuzz_fail(const char *file, int line, const char *what)
{
	fprintf(stderr, "%s:%d: this does not hold: %s\n", file, line, what);
	abort();
}

bool fuzz_take_until(struct bytes *input, const char *separator, struct bytes *part)
{
	if (input->size == 0)
		return false;

	const uint8_t *end = memmem(input->data, input->size, separator, strlen(separator));
	*part = (struct bytes){ input->data, end ? (size_t)(end - input->data) : input->size };

	const size_t taken = part->size + (end ? strlen(separator) : 0);
	*input = (struct bytes){ input->data + taken, input->size - taken };
	return true;
}

uint8_t fuzz_take_byte(struct bytes *input)
{
	if (input->size == 0)
		return 0;
	input->size--;
	return *input->data++;
}

bool fuzz_take_step(struct bytes *script, struct step *step)
{
	if (!fuzz_take_until(script, "\n%", &step->payload))
		return false;
	step->letter = fuzz_take_byte(&step->payload);
	step->operand = fuzz_take_byte(&step->payload);
	return true;
}

char *fuzz_string(struct bytes bytes)
{
	char *string = strndup((const char *)bytes.data, bytes.size);

	REQUIRE(string);
	return string;
}

bool fuzz_is_text(const char *text)
{
	struct bytes rest = { (const uint8_t *)text, strlen(text) }, part;
	bool same = true;

	while (same && fuzz_take_until(&rest, "\n", &part)) {
		const size_t size = TEXT_ESCAPED_SIZE(part.size + 1);
		AUTO_FREE char *line = fuzz_string(part);
		AUTO_FREE char *escaped = malloc(size);

		same = strcmp(text_escape(escaped, size, line), line) == 0;
	}
	return same;
}

static int remove_entry(const char *path, const struct stat *status UNUSED, int type UNUSED,
			struct FTW *place UNUSED)
{
	return remove(path);
}

static void remove_folder(void)
{
	nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

const char *fuzz_path(const char *name)
{
	static char path[PATH_MAX];

	if (!path[0]) {
		REQUIRE(mkdtemp(folder));
		atexit(remove_folder);
	}
	snprintf(path, sizeof(path), "%s/%s", folder, name);
	return path;
}

const char *fuzz_write_file(const char *name, const void *data, size_t size)
{
	const char *path = fuzz_path(name);
	/*
	 * No O_TRUNC: some file systems flush a file to disk at close() if it was truncated to 0
	 * bytes.
	 */
	AUTO_CLOSE int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);

	REQUIRE(write(fd, data, size) == (ssize_t)size && ftruncate(fd, (off_t)size) == 0);
	return path;
}

void fuzz_send(int socket, struct bytes packet, bool pad, const int *fds, size_t fd_count)
{
	static uint8_t zeros[PADDED_SIZE];
	union {
		struct cmsghdr header;
		char bytes[CMSG_SPACE(MAX_FDS * sizeof(int))];
	} control = { .header = { .cmsg_len = CMSG_LEN(fd_count * sizeof(int)),
				  .cmsg_level = SOL_SOCKET,
				  .cmsg_type = SCM_RIGHTS } };
	struct iovec parts[] = { { (void *)packet.data, packet.size },
				 { zeros, PADDED_SIZE - MIN(packet.size, PADDED_SIZE) } };
	struct msghdr message = { .msg_iov = parts, .msg_iovlen = pad ? 2 : 1 };

	REQUIRE(fd_count <= MAX_FDS);
	if (fd_count > 0) {
		memcpy(control.bytes + CMSG_LEN(0), fds, fd_count * sizeof(int));
		message.msg_control = &control;
		message.msg_controllen = CMSG_SPACE(fd_count * sizeof(int));
	}
	sendmsg(socket, &message, MSG_DONTWAIT | MSG_NOSIGNAL);
}

static int count_open(void)
{
	struct pollfd fds[WATCHED_FDS];
	int count = 0;

	for (int i = 0; i < WATCHED_FDS; i++)
		fds[i] = (struct pollfd){ .fd = i };
	REQUIRE(poll(fds, WATCHED_FDS, 0) >= 0);
	for (int i = 0; i < WATCHED_FDS; i++)
		count += !(fds[i].revents & POLLNVAL);
	return count;
}

static void check_line(enum log_level level, const char *line)
{
	if (getenv("ANR_FUZZ_LOG"))
		log_to_stderr(level, line);
	REQUIRE(fuzz_is_text(line) && !strchr(line, '\n'));
}

void fuzz_begin(void)
{
	log_set_sink(check_line);
	fuzz_now = 1000 * SEC;
	open_before = count_open();
}

void fuzz_end(void)
{
	fuzz_now = 0;
	REQUIRE(count_open() == open_before);
}

int __real_clock_gettime(clockid_t clock, struct timespec *now);

int __wrap_clock_gettime(clockid_t clock, struct timespec *now)
{
	if (clock != CLOCK_MONOTONIC || fuzz_now == 0)
		return __real_clock_gettime(clock, now);
	*now = clock_timespec(fuzz_now);
	return 0;
}
