/*
 * The two searches for a module's debug file. They differ in what is known about the module.
 *
 * anrctl has only the path and the build id from a report. debug_file_find() tries the sysroot,
 * then each given directory, and then this machine's own root. It stops at the first matching file
 * that has .debug_info.
 *
 * The probe has the module itself, and so the file name in its .gnu_debuglink section.
 * debug_file_open_linked() tries that name in three directories.
 */
#include "debug-files.h"

#include <fcntl.h>
#include <gelf.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>

#include "build-id.h"
#include "cleanup.h"
#include "symbols.h"
#include "text.h"

#define SYSTEM_DEBUG_DIR "/usr/lib/debug"

enum {
	MAX_DEPTH = 16,
};

enum debug_content {
	CONTENT_NONE,
	CONTENT_SYMBOLS,
	CONTENT_DEBUG_INFO,
};

struct debug_search {
	const char *module, *base, *build_id;
	enum debug_content best;
	struct debug_file *file;
};

static bool is_named_alike(const struct debug_search *search, const char *path)
{
	const char *base = text_base_name(path);
	const size_t length = strlen(search->base);

	return strncmp(base, search->base, length) == 0 &&
	       (!base[length] || strcmp(base + length, ".debug") == 0);
}

static void rate_file(struct debug_search *search, Elf *elf, const char *path)
{
	const enum debug_content content = elf_has_section(elf, ".debug_info") ? CONTENT_DEBUG_INFO
					   : elf_has_section(elf, ".symtab")   ? CONTENT_SYMBOLS
									       : CONTENT_NONE;

	if (!elf_has_build_id(elf, search->build_id)) {
		if (is_named_alike(search, path) && !search->file->other_build[0])
			APPEND(search->file->other_build, "%s", path);
	} else if (content > search->best &&
		   (search->build_id[0] || is_named_alike(search, path))) {
		search->best = content;
		snprintf(search->file->path, sizeof(search->file->path), "%s", path);
	}
}

/*
 * Rates the file at a path. Only a regular file is opened: a report may name any path, and opening
 * a device can have side effects.
 */
PRINTF_LIKE(2, 3) static void try_file(struct debug_search *search, const char *format, ...)
{
	char path[PATH_MAX];
	struct stat status;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(path, sizeof(path), format, arguments);
	va_end(arguments);
	if (search->best == CONTENT_DEBUG_INFO || stat(path, &status) < 0 ||
	    !S_ISREG(status.st_mode) || status.st_size == 0)
		return;

	AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	Elf *elf = fd < 0 ? NULL : elf_begin(fd, ELF_C_READ_MMAP, NULL);
	if (elf_kind(elf) == ELF_K_ELF)
		rate_file(search, elf, path);
	elf_end(elf);
}

/* Searches a directory that has the layout of /usr/lib/debug. */
static void search_debug_tree(struct debug_search *search, const char *root, const char *dir)
{
	const char *id = search->build_id;

	if (strlen(id) > 2)
		try_file(search, "%s%s/.build-id/%.2s/%s.debug", root, dir, id, id + 2);
	try_file(search, "%s%s%s.debug", root, dir, search->module);
	try_file(search, "%s%s%s", root, dir, search->module);
}

static void search_root(struct debug_search *search, const char *root)
{
	const int folder = (int)(search->base - search->module);

	search_debug_tree(search, root, SYSTEM_DEBUG_DIR);
	search_debug_tree(search, root, "");
	try_file(search, "%s%.*s.debug/%s", root, folder, search->module, search->base);
	try_file(search, "%s%.*s.debug/%s.debug", root, folder, search->module, search->base);
}

/*
 * Tries every file below dir, because in a build directory the file may have any name. Symbolic
 * links to directories are not followed.
 */
// NOLINTNEXTLINE(misc-no-recursion): MAX_DEPTH bounds it
static void search_below(struct debug_search *search, const char *dir, int depth)
{
	AUTO_CLOSEDIR DIR *folder = depth < MAX_DEPTH ? opendir(dir) : NULL;
	char path[PATH_MAX];
	struct stat status;

	for (const struct dirent *entry;
	     folder && search->best < CONTENT_DEBUG_INFO && (entry = readdir(folder));) {
		if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0 ||
		    (size_t)snprintf(path, sizeof(path), "%s/%s", dir, entry->d_name) >=
			    sizeof(path))
			continue;
		if (lstat(path, &status) == 0 && S_ISDIR(status.st_mode))
			search_below(search, path, depth + 1);
		else
			try_file(search, "%s", path);
	}
}

void debug_file_find(const struct debug_search_paths *places, const char *module,
		     const char *build_id, struct debug_file *file)
{
	struct debug_search search = { module, text_base_name(module), build_id, CONTENT_NONE,
				       file };
	AUTO_FREE char *dirs = places->dirs ? strdup(places->dirs) : NULL;

	file->path[0] = file->other_build[0] = '\0';
	if (module[0] != '/' || build_id[strspn(build_id, "0123456789abcdef")])
		return;
	elf_version(EV_CURRENT);
	if (places->sysroot)
		search_root(&search, places->sysroot);
	for (char *rest = dirs, *dir; (dir = strsep(&rest, ":"));) {
		try_file(&search, "%s", dir);
		search_debug_tree(&search, "", dir);
		search_below(&search, dir, 0);
	}
	if (build_id[0])
		search_root(&search, "");
}

static bool file_has_build_id(int fd, const char *build_id)
{
	Elf *elf = elf_begin(fd, ELF_C_READ_MMAP, NULL);
	const bool same = elf && elf_has_build_id(elf, build_id);

	elf_end(elf);
	return same;
}

int debug_file_open_linked(const struct debug_link *link, debug_file_opener *open_file,
			   const void *data, char **found)
{
	/* Each goes around the module's directory. */
	static const struct {
		const char *before, *after;
	} dirs[] = { { "", "" }, { "", "/.debug" }, { SYSTEM_DEBUG_DIR, "" } };
	const char *slash = strrchr(link->module, '/');
	char path[PATH_MAX];

	if (!slash || !link->build_id[0])
		return -1;
	for (size_t i = 0; i < ARRAY_LENGTH(dirs); i++) {
		snprintf(path, sizeof(path), "%s%.*s%s/%s", dirs[i].before,
			 (int)(slash - link->module), link->module, dirs[i].after, link->name);

		AUTO_CLOSE int fd = strcmp(path, link->module) == 0 ? -1 : open_file(data, path);
		if (fd >= 0 && file_has_build_id(fd, link->build_id)) {
			*found = strdup(path);
			return take_fd(&fd);
		}
	}
	return -1;
}
