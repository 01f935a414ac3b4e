/*
 * Ties a connection to a process. A pidfd that is opened from a PID may belong to a stranger who
 * has got that PID meanwhile, so nothing is traced or killed through it before one of two proofs.
 */
#pragma once

#include "app.h"

/* Opens the pidfd, and then makes the nonce for the welcome. */
void identity_open(struct app *app);

/* Takes the descriptors that are what the hello says: the sender's own pidfd is the first proof. */
void identity_take_hello(struct app *app, struct link_packet *packet);

/* The second: the peer was alive to echo the nonce, so its PID was its own when it was opened. */
bool identity_take_proof(struct app *app, const struct link_packet *packet);
