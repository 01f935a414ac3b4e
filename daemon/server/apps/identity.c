/* Checks the two proofs that identity.h describes, and takes the descriptors of the hello. */
#include "identity.h"

#include <fcntl.h>
#include <sys/random.h>

#include "cleanup.h"
#include "proc/process.h"
#include "syscall-numbers.h"

void identity_open(struct app *app)
{
	if (app->peer.pid > 0)
		app_set_pidfd(app, (int)syscall(SYS_pidfd_open, app->peer.pid, 0));
	/*
	 * Early in a boot, getrandom() may have nothing yet. The nonce is then 0, and is no proof.
	 */
	if (getrandom(&app->nonce, sizeof(app->nonce), GRND_NONBLOCK) != sizeof(app->nonce))
		app->nonce = 0;
}

/* Only a memfd has seals. With F_SEAL_SHRINK, reading it can neither block nor raise SIGBUS. */
static bool is_sealed_memory(int fd)
{
	const int seals = fcntl(fd, F_GET_SEALS);

	return seals >= 0 && (seals & F_SEAL_SHRINK);
}

static bool is_from_peer(const struct app *app, const struct link_packet *packet)
{
	return app->peer.pid > 0 && packet->sender == app->peer.pid;
}

void identity_take_hello(struct app *app, struct link_packet *packet)
{
	const uint32_t requested = packet->message.hello.fds;
	int *fds = packet->fds.items;
	size_t next = 0;

	/*
	 * The client opened this pidfd before sending it. If it still refers to the peer's PID,
	 * that PID has not been reused.
	 */
	if ((requested & HELLO_PIDFD) && next++ < packet->fds.count && is_from_peer(app, packet) &&
	    process_get_pidfd_pid(fds[0]) == app->peer.pid) {
		app_set_pidfd(app, take_fd(&fds[0]));
		app->proven = true;
	}
	if ((requested & HELLO_TASKLOG) && next < packet->fds.count && is_sealed_memory(fds[next]))
		app->tasklog_fd = take_fd(&fds[next]);
}

bool identity_take_proof(struct app *app, const struct link_packet *packet)
{
	if (packet->message.nonce != app->nonce)
		return false;
	app->proven |= app->nonce != 0 && app->pidfd >= 0 && is_from_peer(app, packet);
	return true;
}
