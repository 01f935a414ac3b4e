/* The other end of a Unix socket, which /proc does not show. */
#pragma once

#include <stdint.h>

/*
 * The inode of the socket's peer. Returns 0 if the socket has no peer or is not yet accepted, and
 * -1 on failure: without unix_diag, or for a socket in another network namespace.
 */
int64_t unix_diag_get_peer(uint64_t inode);
