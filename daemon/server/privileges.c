/* Finds the user of --user, creates folders for that user, and drops root's privileges. */
#include "privileges.h"

#include <dirent.h>
#include <grp.h>
#include <limits.h>
#include <pwd.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>

#include "capabilities.h"
#include "cleanup.h"

bool account_find_uid(const char *user, uid_t *uid)
{
	char *end;
	const unsigned long long number = strtoull(user, &end, 10);

	if (user[0] >= '0' && user[0] <= '9' && !*end && number < UINT_MAX) {
		*uid = (uid_t)number;
		return true;
	}

	const struct passwd *entry = getpwnam(user);
	if (entry)
		*uid = entry->pw_uid;
	return entry != NULL;
}

int account_init(struct account *account, const char *user, struct error *error)
{
	uid_t uid;

	*account = (struct account){ .uid = geteuid(), .gid = getegid() };
	if (!user)
		return 0;

	const struct passwd *entry = account_find_uid(user, &uid) ? getpwuid(uid) : NULL;
	if (!entry)
		return error_set(error, -ENOENT, "--user: there is no user '%s'", user);
	if (uid == account->uid)
		return 0;
	if (account->uid != 0)
		return error_set(error, -EPERM, "--user: only root can become '%s'", user);
	account->uid = uid;
	account->gid = entry->pw_gid;
	snprintf(account->name, sizeof(account->name), "%s", entry->pw_name);
	return 0;
}

static int make_dir(const char *path, mode_t mode)
{
	/* chmod() undoes the umask, which could keep apps from reaching the sockets. */
	if (mkdir(path, mode) == 0)
		return chmod(path, mode) < 0 ? -errno : 0;
	return errno == EEXIST ? 0 : -errno;
}

static bool is_empty(const char *path)
{
	DIR *dir = opendir(path);
	int entries = 0;

	if (!dir)
		return false;
	while (entries <= 2 && readdir(dir))
		entries++;
	closedir(dir);
	return entries <= 2; /* "." and ".." */
}

int account_make_dir(const struct account *account, const char *path, mode_t mode,
		     struct error *error)
{
	AUTO_FREE char *parent = strdup(path);
	struct stat status;

	if (!parent)
		return error_set(error, -ENOMEM, "out of memory");
	for (char *slash = parent; (slash = strchr(slash + 1, '/'));) {
		if (!slash[strspn(slash, "/")])
			break;
		*slash = '\0';
		make_dir(parent, 0755);
		*slash = '/';
	}

	int result = make_dir(path, mode);
	if (result == 0)
		result = stat(path, &status) < 0 ? -errno : S_ISDIR(status.st_mode) ? 0 : -ENOTDIR;

	/*
	 * Only an empty folder that is not world-writable changes its owner, so never /tmp or /run.
	 */
	if (result == 0 && account->name[0] && status.st_uid != account->uid &&
	    !(status.st_mode & S_IWOTH) && is_empty(path) &&
	    chown(path, account->uid, account->gid) < 0)
		result = -errno;
	if (result < 0)
		return error_set(error, result, "cannot set up %s: %s", path, strerror(-result));
	return 0;
}

int privileges_drop(const struct account *account, struct error *error)
{
	if (!account->name[0])
		return 0;
	/*
	 * Empties the bounding set. prctl() fails after the last capability, or at once without
	 * CAP_SETPCAP.
	 */
	for (unsigned long capability = 0; prctl(PR_CAPBSET_DROP, capability, 0UL, 0UL, 0UL) == 0;)
		capability++;
	if (initgroups(account->name, account->gid) < 0 ||
	    setresgid(account->gid, account->gid, account->gid) < 0 ||
	    setresuid(account->uid, account->uid, account->uid) < 0 ||
	    capabilities_keep_only(0) < 0 || prctl(PR_SET_NO_NEW_PRIVS, 1UL, 0UL, 0UL, 0UL) < 0)
		return error_set(error, -errno, "cannot become the user %s: %s", account->name,
				 strerror(errno));
	return 0;
}
