/* Matches processes and devices against the [watch] sections. */
#include <fcntl.h>
#include <fnmatch.h>
#include <glob.h>
#include <limits.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/stat.h>

#include "cleanup.h"
#include "proc/process.h"
#include "watcher-private.h"

void watcher_find_programs(struct watcher *watcher)
{
	for (size_t i = 0; i < watcher->watch_count; i++) {
		struct program *program = &watcher->programs[i];
		struct stat status;
		char start[3];

		free(program->path);
		program->path = realpath(watcher->watches[i].exe, NULL);
		if (!program->path || stat(program->path, &status) < 0 ||
		    !S_ISREG(status.st_mode) || status.st_ino == program->inode)
			continue;

		/*
		 * Read each executable only once, because the watcher's own open() causes IN_OPEN,
		 * which causes another scan.
		 */
		program->inode = status.st_ino;
		file_read(AT_FDCWD, start, sizeof(start), "%s", program->path);
		program->is_script = strcmp(start, "#!") == 0;
		/*
		 * IN_OPEN on the executable causes a scan when the program starts. That is needed
		 * because the program may inherit its device and never open one.
		 */
		inotify_add_watch(watcher->inotify, program->path, IN_OPEN);
	}
}

/* A script's path is argv[1] of its interpreter, or argv[2] if the #! line has an option. */
static bool runs_script(int dir, const char *path)
{
	char words[2 * PATH_MAX] = "", real[PATH_MAX];
	const char *word = words;

	file_read(dir, words, sizeof(words) - 2, "cmdline");
	for (int i = 0; i < 2; i++) {
		word += strlen(word) + 1;
		if (word[0] == '/' && realpath(word, real) && strcmp(real, path) == 0)
			return true;
	}
	return false;
}

static bool runs(int dir, const char *exe, const struct program *program)
{
	static const char replaced[] = " (deleted)";
	char running[PATH_MAX];

	if (file_read_link(dir, running, sizeof(running), "exe") < 0)
		return false;

	/* The kernel appends " (deleted)" if an update has replaced the executable. */
	char *mark = strstr(running, replaced);
	if (mark && strcmp(mark, replaced) == 0)
		*mark = '\0';
	if (strcmp(running, exe) == 0)
		return true;
	return program->path && (program->is_script ? runs_script(dir, program->path)
						    : strcmp(running, program->path) == 0);
}

static bool is_in_unit(int dir, const char *unit)
{
	char groups[4096], path[1024], *rest = path;

	if (file_read(dir, groups, sizeof(groups), "cgroup") < 0 ||
	    (!procfs_parse_cgroup(groups, "name=systemd", path, sizeof(path)) &&
	     !procfs_parse_cgroup(groups, "", path, sizeof(path))))
		return false;
	/*
	 * systemd prefixes '_' to a cgroup name that could clash with the name of a cgroup control
	 * file.
	 */
	for (const char *part; (part = strsep(&rest, "/"));)
		if (strcmp(part + (part[0] == '_'), unit) == 0)
			return true;
	return false;
}

static bool belongs_to(int dir, uid_t uid)
{
	struct procfs_status status;

	return process_read_status(dir, 0, &status) && status.uid == uid;
}

const struct watcher_watch *watcher_match(const struct watcher *watcher, int dir)
{
	for (size_t i = 0; i < watcher->watch_count; i++) {
		const struct watcher_watch *watch = &watcher->watches[i];

		if ((!watch->exe[0] || runs(dir, watch->exe, &watcher->programs[i])) &&
		    (!watch->unit[0] || is_in_unit(dir, watch->unit)) &&
		    (watch->uid == WATCHER_ANY_USER || belongs_to(dir, watch->uid)))
			return watch;
	}
	return NULL;
}

static bool leads_to(const char *pattern, dev_t device)
{
	CLEANUP(globfree) glob_t paths = { 0 };
	struct stat status;

	if (glob(pattern, GLOB_NOSORT, NULL, &paths) != 0)
		return false;
	for (size_t i = 0; i < paths.gl_pathc; i++)
		if (stat(paths.gl_pathv[i], &status) == 0 && status.st_rdev == device)
			return true;
	return false;
}

static const char *trim(char *text)
{
	for (size_t end = strlen(text); end > 0 && text[end - 1] == ' '; end--)
		text[end - 1] = '\0';
	return text + strspn(text, " \t");
}

bool watcher_match_device(const char *patterns, const struct device_queue *device)
{
	struct watcher_device about = device->about;
	const char *name = trim(about.name);
	char copy[WATCHER_TEXT_SIZE], *rest = copy;

	snprintf(copy, sizeof(copy), "%s", patterns);
	while (rest) {
		const char *pattern = trim(strsep(&rest, ","));

		if (pattern[0] == '/' ? leads_to(pattern, device->rdev)
				      : pattern[0] && fnmatch(pattern, name, 0) == 0)
			return true;
	}
	return false;
}
