/*
 * anrctl's search for a module's debug file. It tries the sysroot, then each given directory, and
 * then this machine's own root. It stops at the first matching file that has .debug_info.
 */
#include "debug-files.h"

#include <elfutils/libdwelf.h>
#include <fcntl.h>
#include <gelf.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>

#include "cleanup.h"
#include "symbols.h"
#include "text.h"

#define SYSTEM_DEBUG_DIR "/usr/lib/debug"

enum {
	MAX_DEPTH = 16,
	MAX_BUILD_ID = 64,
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

static bool has_build_id(Elf *elf, const char *wanted)
{
	char found[2 * MAX_BUILD_ID + 1] = "";
	const void *bytes;
	const ssize_t length = dwelf_elf_gnu_build_id(elf, &bytes);

	for (ssize_t i = 0; i < MIN(length, MAX_BUILD_ID); i++)
		APPEND(found, "%02x", ((const uint8_t *)bytes)[i]);
	return strcmp(found, wanted) == 0;
}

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

	if (!has_build_id(elf, search->build_id)) {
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

void debug_file_find(const struct debug_places *places, const char *module, const char *build_id,
		     struct debug_file *file)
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
