/* A listening socket in the runtime directory, or the one that systemd has passed. */
#pragma once

#include <sys/un.h>

#include "error.h"
#include "loop.h"

/*
 * Takes over fd, which is non-blocking. If error is not 0, the daemon is out of descriptors: the
 * handler must send a refusal and close fd at once.
 */
typedef void listener_handler(void *context, int fd, int error);

struct listener {
	struct loop_source source;
	struct loop *loop;
	listener_handler *handler;
	void *context;
	int fd;
	/* Closed at EMFILE, so that accept() still works and the peer can be refused. */
	int spare_fd;
	/* The path to unlink at the end; empty for a socket from systemd. */
	struct sockaddr_un bound;
};

/* Fails if another daemon listens there. Call listener_finish() either way. */
int listener_init(struct listener *listener, const char *dir, const char *name, int type,
		  struct error *error);
int listener_start(struct listener *listener, struct loop *loop, listener_handler *handler,
		   void *context, struct error *error);
/* Safe on a zeroed listener. */
void listener_finish(struct listener *listener);
