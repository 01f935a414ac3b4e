/* Injected gestures that take time. Each runs to its release, whatever becomes of its caller. */
#pragma once

#include "server.h"

uint64_t injections_run(struct server *server);
void injections_finish(struct server *server);
