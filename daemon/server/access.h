/* Who is at the other end of a socket, according to the kernel, and what that user may do. */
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
	/*
	 * In the group anr; in anr-admin, or root, or the daemon's user. An admin is a member too.
	 */
	bool member, admin;
};

/* What an app may do under its name. */
struct rights {
	uint32_t grants; /* enum config_grant */
	bool focus;
};

/* Looks up the groups anr and anr-admin. */
void access_init(struct access *access, uid_t own_uid);

/* Fills in peer from SO_PEERCRED and SO_PEERGROUPS. -EACCES if that user may not connect. */
int access_identify(struct access *access, int fd, struct credentials *peer, struct error *error);

/* -EACCES if the section [app NAME] reserves the name for another user. */
int access_get_rights(const struct config *config, const struct credentials *peer, const char *name,
		      struct rights *rights, struct error *error);

/* What the peer may ask for on the status socket: the grants of all [app] sections of its user. */
uint32_t access_get_user_grants(const struct config *config, const struct credentials *peer);
