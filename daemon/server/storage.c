/*
 * Sets up the folders for reports. Input matters more than reports, so no fault here keeps the
 * daemon from starting.
 */
#include "storage.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "log.h"

void storage_init(struct storage *storage, const struct options *options,
		  const struct account *account)
{
	snprintf(storage->fallback, sizeof(storage->fallback), "%s/reports", options->runtime_dir);
	storage->dirs = (struct store_dirs){ options->state_dir, storage->fallback };
	if (account_make_dir(account, options->state_dir, 0700, &storage->fault) == 0)
		storage->fault.message[0] = '\0';
}

void storage_check(struct storage *storage)
{
	const char *dir = storage->dirs.state;

	if (!storage->fault.message[0] && access(dir, R_OK | W_OK | X_OK) < 0)
		error_set(&storage->fault, 0, "cannot write to %s: %s", dir, strerror(errno));
	if (storage->fault.message[0])
		log_warning("%s; reports are kept in %s until the next reboot",
			    storage->fault.message, storage->fallback);
}
