/* The daemon's side of the socket to the watcher. */
#include <fcntl.h>
#include <string.h>
#include <sys/socket.h>

#include "cleanup.h"
#include "message.h"
#include "watcher.h"

int probe_start_watcher(struct probe *probe)
{
	CLEANUP(message_finish) struct message message = MESSAGE_INIT(.type = MESSAGE_WATCHER);
	int pair[2];

	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair) < 0)
		return -errno;

	/* Only the daemon's end is non-blocking. The watcher blocks, so that no update is lost. */
	AUTO_CLOSE int ours = pair[0];
	message.fds[0] = pair[1];
	const int result = fcntl(ours, F_SETFL, O_NONBLOCK) < 0
				   ? -errno
				   : message_send(probe_get_fd(probe), &message);
	return result < 0 ? result : take_fd(&ours);
}

int watcher_configure(int socket, struct watcher_watch *watches, size_t count)
{
	struct message message = MESSAGE_INIT(.type = MESSAGE_WATCH);

	message.payload = watches;
	message.size = count * sizeof(*watches);
	return message_send(socket, &message);
}

int watcher_next_update(int socket, struct watcher_update *update, int *pidfd)
{
	CLEANUP(message_finish) struct message message;
	const int result = message_receive(socket, &message);

	if (result <= 0)
		return result;
	if (message.size != sizeof(*update))
		return -EPIPE;
	memcpy(update, message.payload, sizeof(*update));
	if (update->head >= DETECTOR_MAX_QUEUES || update->device_count > DETECTOR_MAX_QUEUES)
		return -EPIPE;
	*pidfd = take_fd(&message.fds[0]);
	return 1;
}
