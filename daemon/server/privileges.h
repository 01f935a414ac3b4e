/* The user that the daemon runs as, and the folders that belong to that user. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

#include "error.h"

struct account {
	uid_t uid;
	gid_t gid;
	char name[256]; /* empty if the daemon keeps its present user */
};

/* user is a name or a number. Returns false if there is no such name. */
bool account_find_uid(const char *user, uid_t *uid);

/* If user is NULL, the account is that of the present effective user. */
int account_init(struct account *account, const char *user, struct error *error);

/* Creates the folder and its parents. A folder that already exists keeps its mode. */
int account_make_dir(const struct account *account, const char *path, mode_t mode,
		     struct error *error);

/* Changes to the account's user and groups, drops every capability and sets no_new_privs. */
int privileges_drop(const struct account *account, struct error *error);
