/* The daemon's two folders for reports, and whether the state directory worked at the start. */
#pragma once

#include <limits.h>

#include "options.h"
#include "privileges.h"
#include "store.h"

struct storage {
	struct store_dirs dirs;
	char fallback[PATH_MAX];
	/* Why the state directory could not be used at the start. Empty if it could. */
	struct error fault;
};

/* Creates the state directory. Call it before privileges are dropped. */
void storage_init(struct storage *storage, const struct options *options,
		  const struct account *account);

/* Call it after privileges are dropped. Logs a warning if reports will go to the fallback. */
void storage_check(struct storage *storage);
