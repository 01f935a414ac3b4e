/* Binds a Unix socket, or takes it from systemd, and accepts its connections. */
#include "listener.h"

#include <fcntl.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "cleanup.h"
#include "link.h"
#include "systemd.h"

/*
 * Removes a socket file that nobody listens on. Fails for a socket in use, and for any other file.
 */
static int clear_path(const struct sockaddr_un *address, int type, struct error *error)
{
	const char *path = address->sun_path;
	struct stat status;

	if (lstat(path, &status) < 0)
		return 0;
	if (!S_ISSOCK(status.st_mode))
		return error_set(error, -EEXIST, "%s is in the way: it is not a socket", path);

	AUTO_CLOSE int fd = socket(AF_UNIX, type | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (connect(fd, (const struct sockaddr *)address, sizeof(*address)) == 0 || errno == EAGAIN)
		return error_set(error, -EADDRINUSE, "another anrd is listening on %s", path);
	unlink(path);
	return 0;
}

static int bind_socket(struct listener *listener, const char *dir, const char *name, int type,
		       struct error *error)
{
	struct sockaddr_un address;

	if (link_address(dir, name, &address) < 0)
		return error_set(error, -ENAMETOOLONG,
				 "%s/%s is too long for a socket's path (%zu bytes at most)", dir,
				 name, sizeof(address.sun_path) - 1);

	const int result = clear_path(&address, type, error);
	if (result < 0)
		return result;

	listener->fd = socket(AF_UNIX, type | SOCK_CLOEXEC, 0);
	if (listener->fd >= 0) {
		/*
		 * The mode is 0666. The daemon checks rights after accept(), so that it can tell a
		 * refused peer why.
		 */
		const mode_t mask = umask(0111);

		if (bind(listener->fd, (const struct sockaddr *)&address, sizeof(address)) == 0)
			listener->bound = address;
		umask(mask);
	}
	if (!listener->bound.sun_path[0] || listen(listener->fd, SOMAXCONN) < 0)
		return error_set(error, -errno, "cannot listen on %s: %s", address.sun_path,
				 strerror(errno));
	return 0;
}

int listener_init(struct listener *listener, const char *dir, const char *name, int type,
		  struct error *error)
{
	const int on = 1;

	*listener = (struct listener){ .fd = systemd_find_socket(type), .spare_fd = -1 };
	if (listener->fd < 0) {
		const int result = bind_socket(listener, dir, name, type, error);

		if (result < 0)
			return result;
	}
	listener->spare_fd = fcntl(listener->fd, F_DUPFD_CLOEXEC, 3);
	if (listener->spare_fd < 0 || fcntl(listener->fd, F_SETFL, O_NONBLOCK) < 0 ||
	    (type == SOCK_SEQPACKET &&
	     setsockopt(listener->fd, SOL_SOCKET, SO_PASSCRED, &on, sizeof(on)) < 0))
		return error_set(error, -errno, "cannot set up the %s socket: %s", name,
				 strerror(errno));
	return 0;
}

static void on_ready(struct loop_source *source, uint32_t events UNUSED)
{
	struct listener *listener = container_of(source, struct listener, source);
	int fd = accept4(listener->fd, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
	int error = 0;

	if (fd < 0 && (errno == EMFILE || errno == ENFILE)) {
		error = -EMFILE;
		close_fd(&listener->spare_fd);
		fd = accept4(listener->fd, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
	}
	if (fd >= 0)
		listener->handler(listener->context, fd, error);
	if (listener->spare_fd < 0)
		listener->spare_fd = fcntl(listener->fd, F_DUPFD_CLOEXEC, 3);
}

int listener_start(struct listener *listener, struct loop *loop, listener_handler *handler,
		   void *context, struct error *error)
{
	listener->loop = loop;
	listener->handler = handler;
	listener->context = context;

	const int result = loop_add(loop, &listener->source, listener->fd, EPOLLIN, on_ready);
	return result < 0 ? error_set(error, result, "cannot watch a socket: %s", strerror(-result))
			  : 0;
}

void listener_finish(struct listener *listener)
{
	if (listener->fd == listener->spare_fd)
		return;
	loop_remove(listener->loop, &listener->source);
	if (listener->bound.sun_path[0])
		unlink(listener->bound.sun_path);
	close_fd(&listener->fd);
	close_fd(&listener->spare_fd);
}
