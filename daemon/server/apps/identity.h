/*
 * Proves which process a connection belongs to. SO_PEERCRED gives only a PID, and the peer may have
 * exited and its PID been reused before the daemon calls pidfd_open(). So no process is traced or
 * killed until one of two proofs has come.
 */
#pragma once

#include "app.h"

/*
 * Opens a pidfd for the peer's PID. After that, it makes the nonce (a random number) that
 * CONTROL_WELCOME carries.
 */
void identity_open(struct app *app);

/*
 * Checks the first proof: CONTROL_HELLO comes with the sender's own pidfd. Also takes the task
 * log's descriptor from that message.
 */
void identity_take_hello(struct app *app, struct link_packet *packet);

/*
 * Checks the second proof: the peer sends the nonce back in CONTROL_PROOF. So the peer was alive
 * after pidfd_open(), and its PID was not reused. Returns false if the nonce is wrong.
 */
bool identity_take_proof(struct app *app, const struct link_packet *packet);
