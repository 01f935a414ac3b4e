/* Reads a peer's user and groups from its socket, and finds its rights in the configuration. */
#include "access.h"

#include <grp.h>
#include <string.h>
#include <sys/socket.h>

#include "cleanup.h"
#include "privileges.h"

/* A spy window sees every touch, including a PIN. So an admin has every grant but that one. */
#define ADMIN_GRANTS (~(uint32_t)CONFIG_GRANT_SPY)

static gid_t find_group(const char *name)
{
	const struct group *entry = getgrnam(name);

	return entry ? entry->gr_gid : (gid_t)-1;
}

void access_init(struct access *access, uid_t own_uid)
{
	*access = (struct access){
		.own_uid = own_uid,
		.member_gid = find_group("anr"),
		.admin_gid = find_group("anr-admin"),
	};
}

static void note_group(const struct access *access, struct credentials *peer, gid_t gid)
{
	peer->admin |= gid == access->admin_gid;
	peer->member |= peer->admin || gid == access->member_gid;
}

static void note_other_groups(const struct access *access, int fd, struct credentials *peer)
{
	socklen_t size = 0;

	/* With a size of 0, the call fails with ERANGE and returns the size that it needs. */
	if (getsockopt(fd, SOL_SOCKET, SO_PEERGROUPS, NULL, &size) == 0 || size == 0)
		return;

	AUTO_FREE gid_t *groups = malloc(size);
	if (!groups || getsockopt(fd, SOL_SOCKET, SO_PEERGROUPS, groups, &size) < 0)
		return;
	for (size_t i = 0; i < size / sizeof(*groups); i++)
		note_group(access, peer, groups[i]);
}

int access_identify(struct access *access, int fd, struct credentials *peer, struct error *error)
{
	struct ucred credentials;
	socklen_t size = sizeof(credentials);

	*peer = (struct credentials){ .uid = (uid_t)-1 };
	if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &credentials, &size) < 0)
		return error_set(error, -errno, "cannot read SO_PEERCRED: %s", strerror(errno));
	peer->pid = credentials.pid;
	peer->uid = credentials.uid;
	peer->admin = peer->uid == 0 || peer->uid == access->own_uid;
	/* The groups may have been created since the daemon started. */
	if (!peer->admin && (access->member_gid == (gid_t)-1 || access->admin_gid == (gid_t)-1))
		access_init(access, access->own_uid);
	note_group(access, peer, credentials.gid);
	if (!peer->admin)
		note_other_groups(access, fd, peer);
	if (!peer->member)
		return error_set(error, -EACCES,
				 "permission denied: user %u is not in the group anr",
				 (unsigned)peer->uid);
	return 0;
}

static bool is_user(const struct credentials *peer, const char *user)
{
	uid_t uid;

	return account_find_uid(user, &uid) && uid == peer->uid;
}

int access_get_rights(const struct config *config, const struct credentials *peer, const char *name,
		      struct rights *rights, struct error *error)
{
	const struct config_app *section = config_find_app(config, name);

	*rights = (struct rights){ .grants = peer->admin ? ADMIN_GRANTS : 0 };
	if (section && section->user) {
		if (!is_user(peer, section->user))
			return error_set(error, -EACCES,
					 "permission denied: the name '%s' belongs to the user %s",
					 name, section->user);
		rights->grants |= section->grants;
	}

	rights->focus = config->focus_users.count == 0;
	for (size_t i = 0; i < config->focus_users.count && !rights->focus; i++)
		rights->focus = is_user(peer, config->focus_users.items[i]);
	return 0;
}

uint32_t access_get_user_grants(const struct config *config, const struct credentials *peer)
{
	uint32_t grants = 0;

	if (peer->admin)
		return ADMIN_GRANTS;
	for (size_t i = 0; i < config->app_count; i++) {
		const struct config_app *section = &config->apps[i];

		if (section->grants && section->user && is_user(peer, section->user))
			grants |= section->grants;
	}
	return grants;
}
