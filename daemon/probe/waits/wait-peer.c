/* Searches /proc for the process that has the other end of a pipe or socket, or holds a lock. */
#include "wait-peer.h"

#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/socket.h>

#include "cleanup.h"
#include "proc/unix-diag.h"

/* A search for a process that has a descriptor for object. */
struct holder_search {
	const char *object; /* as readlink() gives it for /proc/PID/fd/N */
	const struct target *waiter;
	const struct wait *wait;
	pid_t daemon;
};

/*
 * Whether a descriptor for the object is one that can end the wait. For a pipe it must be the other
 * end. For a locked file, a lock must be held through it.
 */
static bool is_counterpart(const struct holder_search *search, int dir, int fd)
{
	char info[1024];

	if (search->wait->type == WAIT_UNIX_SOCKET)
		return true;
	file_read(dir, info, sizeof(info), "fdinfo/%d", fd);
	if (search->wait->type == WAIT_FILE_LOCK)
		return procfs_find(info, "lock:") != NULL;

	const char *flags = procfs_find(info, "flags:");
	return flags && (strtoul(flags, NULL, 8) & O_ACCMODE) !=
				(search->wait->writing ? O_WRONLY : O_RDONLY);
}

/*
 * Rates a process from 0 (it does not have the other end) to 4. Descriptors leak across fork(), so
 * a process that has only the other end is more likely the peer than one with both ends.
 */
static int rate_holder(const struct holder_search *search, pid_t pid)
{
	AUTO_CLOSE int dir = pid == search->daemon ? -1 : process_open(pid);
	AUTO_CLOSEDIR DIR *fds = dir < 0 ? NULL : folder_open(dir, "fd");
	char object[sizeof(search->wait->object)];
	bool has_other_end = false, has_same_end = false;

	for (int fd; fds && (fd = folder_next_number(fds)) >= 0;) {
		if (file_read_link(dirfd(fds), object, sizeof(object), "%d", fd) < 0)
			continue;
		if (strcmp(object, search->object) == 0 && is_counterpart(search, dir, fd))
			has_other_end = true;
		else if (strcmp(object, search->wait->object) == 0)
			has_same_end = true;
	}
	if (!has_other_end)
		return 0;
	/* PID 1 rates low, because systemd keeps copies of its services' sockets. */
	return pid == search->waiter->pid ? 1 : pid == 1 ? 2 : has_same_end ? 3 : 4;
}

static pid_t find_holder(const struct holder_search *search)
{
	AUTO_CLOSEDIR DIR *processes = folder_open(AT_FDCWD, "/proc");
	int best_rating = 0;
	pid_t best = 0;

	/* On a tie the highest PID wins: a shell's child does the work, and not the shell. */
	for (pid_t pid; (pid = folder_next_number(processes)) >= 0;) {
		const int rating = rate_holder(search, pid);

		if (rating > 0 && rating >= best_rating) {
			best = pid;
			best_rating = rating;
		}
	}
	return best;
}

/*
 * SO_PEERCRED gives the process that called listen() or socketpair(). Another process may have the
 * socket by now, so this is only a fallback.
 */
static pid_t ask_peer_credentials(const struct target *waiter, int fd, pid_t daemon)
{
	AUTO_CLOSE int socket = target_dup_fd(waiter, fd);
	struct ucred peer = { 0 };

	getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){ sizeof(peer) });
	return peer.pid > 1 && peer.pid != daemon && peer.pid != waiter->pid ? peer.pid : 0;
}

static struct wait_peer find_socket_peer(struct holder_search search)
{
	const int64_t inode = unix_diag_get_peer(search.wait->key);
	struct wait_peer peer = { .inode = (uint64_t)MAX(inode, 0) };
	char object[32];

	snprintf(object, sizeof(object), "socket:[%" PRIu64 "]", peer.inode);
	search.object = object;
	peer.pid = inode > 0 ? find_holder(&search)
			     : ask_peer_credentials(search.waiter, search.wait->fd, search.daemon);
	if (inode < 0 && peer.pid == 0)
		peer.failure =
			"a socket's other end is unknown: the kernel lacks unix_diag, or the "
			"socket is in another network namespace";
	return peer;
}

/* /proc/locks lists each waiter below the lock that blocks it. */
static pid_t find_lock_holder(const struct holder_search *search)
{
	AUTO_FREE char *text = file_read_long(AT_FDCWD, "/proc/locks");
	struct procfs_lock lock, held = { 0 };

	for (const char *line = text; line; line = procfs_next_line(line)) {
		if (!procfs_parse_lock(line, &lock))
			continue;
		if (!lock.waiting)
			held = lock;
		else if (lock.pid == search->waiter->pid && lock.inode == search->wait->key &&
			 held.pid > 0 && rate_holder(search, held.pid) > 0)
			return held.pid;
	}
	/* The lock has no PID (an OFD lock), or that process has passed its descriptor on. */
	return find_holder(search);
}

/* Returns the child with the PID inner_id or, if inner_id is 0, the youngest child. */
static pid_t find_child(const struct target *parent, pid_t inner_id)
{
	AUTO_CLOSEDIR DIR *processes = folder_open(AT_FDCWD, "/proc");
	struct procfs_status status;
	struct procfs_stat stat;
	uint64_t youngest = 0;
	pid_t best = 0;

	for (pid_t pid; (pid = folder_next_number(processes)) >= 0;) {
		AUTO_CLOSE int dir = process_open(pid);

		if (dir < 0 || !process_read_stat(dir, 0, &stat) || stat.parent != parent->pid ||
		    stat.state == 'Z' || stat.start_ticks < youngest ||
		    !process_read_status(dir, 0, &status) ||
		    (inner_id && inner_id != (parent->own_pid_namespace ? status.inner_id : pid)))
			continue;
		youngest = stat.start_ticks;
		best = pid;
	}
	return best;
}

struct wait_peer wait_peer_find(const struct target *waiter, const struct wait *wait, pid_t daemon)
{
	const struct holder_search search = { wait->object, waiter, wait, daemon };

	if (wait->type == WAIT_CHILD)
		return (struct wait_peer){ .pid = find_child(waiter, wait->owner) };
	if (wait->fd < 0)
		return (struct wait_peer){ 0 };
	switch (wait->type) {
	case WAIT_UNIX_SOCKET:
		return find_socket_peer(search);
	case WAIT_PIPE:
		return (struct wait_peer){ .pid = find_holder(&search) };
	case WAIT_FILE_LOCK:
		return (struct wait_peer){ .pid = find_lock_holder(&search) };
	default:
		return (struct wait_peer){ 0 };
	}
}

/* Finds the shared mapping that contains address or, if twin is given, that maps twin's file. */
static bool find_mapping(int dir, uint64_t address, const struct procfs_mapping *twin,
			 struct procfs_mapping *mapping)
{
	AUTO_FREE char *maps = file_read_long(dir, "maps");

	for (const char *line = maps; line; line = procfs_next_line(line))
		if (procfs_parse_mapping(line, mapping) && mapping->shared &&
		    (twin ? mapping->inode == twin->inode && mapping->device == twin->device
			  : address >= mapping->start && address < mapping->end))
			return true;
	return false;
}

/*
 * An app can write any thread id into its lock. To keep it from having an unrelated process traced,
 * the owner must map the same shared memory.
 */
pid_t wait_peer_find_lock_owner(const struct target *waiter, const struct wait *wait)
{
	AUTO_CLOSE int dir =
		wait->shared && !waiter->own_pid_namespace ? process_open(wait->owner) : -1;
	struct procfs_mapping in_waiter, in_owner;
	struct procfs_status status;

	return dir >= 0 && process_read_status(dir, 0, &status) &&
			       find_mapping(waiter->dir, wait->key, NULL, &in_waiter) &&
			       find_mapping(dir, 0, &in_waiter, &in_owner)
		       ? status.process
		       : 0;
}

void wait_peer_name_host(const struct target *waiter, struct wait *wait)
{
	static const char *const tables[] = { "tcp", "tcp6", "udp", "udp6" };

	for (size_t i = 0; i < ARRAY_LENGTH(tables); i++) {
		AUTO_FREE char *text = file_read_long(waiter->dir, "net/%s", tables[i]);

		for (const char *line = text; line; line = procfs_next_line(line))
			if (procfs_parse_inet_peer(line, wait->key, wait->object,
						   sizeof(wait->object)))
				return;
	}
}
