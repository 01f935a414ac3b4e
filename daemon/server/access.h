/* Who a peer is, by the kernel's word, and what that allows. */
#pragma once

#include <sys/types.h>

#include "config.h"

struct access {
	uid_t own_uid;
	gid_t member_gid, admin_gid; /* -1 where the group does not exist */
};

struct credentials {
	pid_t pid; /* 0 if it is outside the daemon's PID namespace */
	uid_t uid;
	bool member, admin; /* an admin is a member too */
};

/* What an app may do under its name. */
struct rights {
	uint32_t grants; /* enum config_grant */
	bool focus;
};

/* Looks the groups up. */
void access_init(struct access *access, uid_t own_uid);

/* -EACCES, with the peer filled in, if it may not connect. */
int access_identify(struct access *access, int fd, struct credentials *peer, struct error *error);

/* -EACCES if the name is another user's. */
int access_get_rights(const struct config *config, const struct credentials *peer, const char *name,
		      struct rights *rights, struct error *error);

/* The grants of all the names that are the peer's: what it may ask for on the status socket. */
uint32_t access_get_user_grants(const struct config *config, const struct credentials *peer);
