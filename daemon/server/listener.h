/* A listening socket in the runtime directory, or the one that systemd has passed. */
#pragma once

#include <sys/un.h>

#include "error.h"
#include "loop.h"

/* Takes over fd, which does not block. With error set, it may only say why it refuses. */
typedef void listener_handler(void *context, int fd, int error);

struct listener {
	struct loop_source source;
	struct loop *loop;
	listener_handler *handler;
	void *context;
	int fd;
	int spare_fd;             /* given up to refuse a peer when there is no other descriptor */
	struct sockaddr_un bound; /* to be removed again; empty for systemd's */
};

/* Fails if another daemon listens there. Call listener_finish() either way. */
int listener_init(struct listener *listener, const char *dir, const char *name, int type,
		  struct error *error);
int listener_start(struct listener *listener, struct loop *loop, listener_handler *handler,
		   void *context, struct error *error);
/* Safe on a zeroed listener. */
void listener_finish(struct listener *listener);
