/* The user that the daemon runs as, and the folders that are its own. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

#include "error.h"

struct account {
	uid_t uid;
	gid_t gid;
	char name[256]; /* empty when the daemon stays who it is */
};

/* By name or number. False if there is no such user. */
bool account_find_uid(const char *user, uid_t *uid);

/* With user NULL, the present one. */
int account_init(struct account *account, const char *user, struct error *error);

/* Creates the folder and its parents. One that is there keeps its mode. */
int account_make_dir(const struct account *account, const char *path, mode_t mode,
		     struct error *error);

/* Becomes the user, with its groups, and gives up every capability for good. */
int privileges_drop(const struct account *account, struct error *error);
