/* Reports the modules in /proc/PID/maps to libdw, and opens their ELF and debug files for it. */
#include "modules.h"

#include <fcntl.h>
#include <limits.h>
#include <search.h>
#include <string.h>
#include <sys/stat.h>

#include "build-id.h"
#include "cleanup.h"
#include "clock.h"
#include "debug-files.h"
#include "symbol-names.h"

#define MAPS_FRESH_FOR (20 * MSEC)
#define DELETED " (deleted)"

/*
 * Opens only a regular file. The app may have mapped a device, and opening a device can have side
 * effects. O_PATH allows the check without opening the file itself.
 */
static int open_regular(int dir, const char *prefix, const char *path)
{
	char name[PATH_MAX];
	struct stat status;

	if ((size_t)snprintf(name, sizeof(name), "%s%s", prefix, path) >= sizeof(name))
		return -1;

	AUTO_CLOSE int handle = openat(dir, name, O_PATH | O_CLOEXEC);
	if (handle < 0 || fstat(handle, &status) < 0 || !S_ISREG(status.st_mode))
		return -1;
	snprintf(name, sizeof(name), "/proc/self/fd/%d", handle);
	return open(name, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
}

/* Tries the path below /proc/PID/root first, as the app may be in a container, and then ours. */
static int open_as_target(const void *data, const char *path)
{
	const struct target *target = data;
	const int fd = open_regular(target->dir, "root", path);

	return fd >= 0 ? fd : open_regular(AT_FDCWD, "", path);
}

/* What is stored in the userdata pointer of each Dwfl_Module. */
struct known_module {
	const struct modules *modules;
	struct module module;
	bool described;
};

static int find_elf(Dwfl_Module *module, void **data, const char *name, Dwarf_Addr base,
		    char **file_name, Elf **elf)
{
	const struct modules *modules = ((const struct known_module *)*data)->modules;
	int fd = -1;

	if (strcmp(name, modules->executable) == 0)
		fd = open_regular(modules->target->dir, "", "exe");
	if (fd < 0 && name[0] == '/')
		fd = open_as_target(modules->target, name);
	if (fd >= 0) {
		*file_name = strdup(name);
		return fd;
	}
	/* libdw reads the vDSO, and a library whose file was deleted, from the app's memory. */
	return name[0] == '[' || strstr(name, DELETED)
		       ? dwfl_linux_proc_find_elf(module, data, name, base, file_name, elf)
		       : -1;
}

/*
 * Searches by build id, and then by the name in .gnu_debuglink. It finds local files only:
 * dwfl_standard_find_debuginfo() would also ask debuginfod servers.
 */
static int find_debuginfo(Dwfl_Module *module, void **data, const char *name, Dwarf_Addr base,
			  const char *file, const char *link, GElf_Word crc, char **found)
{
	const struct modules *modules = ((const struct known_module *)*data)->modules;
	const unsigned char *id;
	GElf_Addr ignored;

	const int by_id =
		dwfl_build_id_find_debuginfo(module, data, name, base, file, link, crc, found);
	if (by_id >= 0 || !link || !crc)
		return by_id;

	const int length = dwfl_module_build_id(module, &id, &ignored);
	const size_t size = 2 * (size_t)length + 1;
	AUTO_FREE char *build_id = length > 0 ? malloc(size) : NULL;
	if (!build_id)
		return -1;
	build_id_to_hex(id, (size_t)length, build_id, size);
	return debug_file_open_linked(&(struct debug_link){ name, link, build_id }, open_as_target,
				      modules->target, found);
}

/* Neighbouring mappings of one file. */
struct extent {
	struct procfs_mapping first;
	uint64_t end;
	bool executable;
};

static void list_extent(FILE *layout, const struct extent *extent)
{
	if (extent->executable)
		fprintf(layout, "%llx-%llx r-xp 0 0:0 0 %.*s\n",
			(unsigned long long)extent->first.start, (unsigned long long)extent->end,
			(int)extent->first.path_length, extent->first.path);
}

/* Returns /proc/PID/maps reduced to one line for each module, or NULL. The caller frees it. */
static char *read_layout(const struct target *target)
{
	AUTO_FREE char *maps = file_read_long(target->dir, "maps");
	struct procfs_mapping mapping;
	struct extent extent = { 0 };
	char *text = NULL;
	size_t size;

	FILE *layout = maps && maps[0] ? open_memstream(&text, &size) : NULL;
	if (!layout)
		return NULL;
	for (const char *line = maps; line; line = procfs_next_line(line)) {
		if (!procfs_parse_mapping(line, &mapping) ||
		    (mapping.path[0] != '/' && strncmp(mapping.path, "[vdso]", 6) != 0))
			continue;
		/*
		 * Offset 0 starts a new module, unless the mapping directly follows the previous
		 * one: several segments of a small file may all be mapped from offset 0.
		 */
		if (mapping.inode != extent.first.inode || mapping.device != extent.first.device ||
		    (mapping.offset == 0 && mapping.start != extent.end)) {
			list_extent(layout, &extent);
			extent = (struct extent){ .first = mapping };
		}
		extent.end = mapping.end;
		extent.executable |= mapping.executable;
	}
	list_extent(layout, &extent);
	fclose(layout);
	return text;
}

static void report_module(struct modules *modules, const struct procfs_mapping *mapping)
{
	char name[PATH_MAX];
	void **data;

	if (mapping->path[0] == '[')
		snprintf(name, sizeof(name), "[vdso: %d]", (int)modules->target->dir_tid);
	else
		snprintf(name, sizeof(name), "%.*s", (int)mapping->path_length, mapping->path);
	if (name_is_c_library(name))
		modules->is_static = false;

	Dwfl_Module *module = dwfl_report_module(modules->dwfl, name, mapping->start, mapping->end);
	if (!dwfl_module_info(module, &data, NULL, NULL, NULL, NULL, NULL, NULL) || *data)
		return;

	/* Never freed: a stack may still point to it after the module is unloaded. */
	struct known_module *known = calloc(1, sizeof(*known));
	if (!known)
		_exit(EXIT_FAILURE);
	known->modules = modules;
	*data = known;
}

static void do_not_free(UNUSED void *cached)
{
}

bool modules_refresh(struct modules *modules)
{
	struct procfs_mapping mapping;

	if (nsec_since(modules->read_at, clock_now()) < MAPS_FRESH_FOR)
		return false;

	AUTO_FREE char *layout = read_layout(modules->target);
	modules->read_at = clock_now();
	if (!layout || (modules->layout && strcmp(layout, modules->layout) == 0))
		return false;
	file_read_link(modules->target->dir, modules->executable, sizeof(modules->executable),
		       "exe");
	modules->is_static = true;
	dwfl_report_begin(modules->dwfl);
	for (const char *line = layout; line; line = procfs_next_line(line))
		if (procfs_parse_mapping(line, &mapping))
			report_module(modules, &mapping);
	dwfl_report_end(modules->dwfl, NULL, NULL);
	tdestroy(TAKE(modules->frame_cache), do_not_free);
	free(modules->layout);
	modules->layout = TAKE(layout);
	return true;
}

struct modules *modules_get(struct target *target)
{
	static const Dwfl_Callbacks callbacks = { .find_elf = find_elf,
						  .find_debuginfo = find_debuginfo };

	if (!target->modules) {
		AUTO_FREE struct modules *modules = calloc(1, sizeof(*modules));

		if (!modules)
			return NULL;
		unsetenv("DEBUGINFOD_URLS");
		modules->target = target;
		modules->dwfl = dwfl_begin(&callbacks);
		if (!modules->dwfl)
			return NULL;
		modules_refresh(modules);
		target->modules = TAKE(modules);
	}
	return target->modules;
}

Dwfl_Module *modules_find(const struct modules *modules, uint64_t address)
{
	Dwfl_Module *module = dwfl_addrmodule(modules->dwfl, address);
	Dwarf_Addr start, end;

	return dwfl_module_info(module, NULL, &start, &end, NULL, NULL, NULL, NULL) &&
			       address >= start && address < end
		       ? module
		       : NULL;
}

const struct module *modules_describe(const struct modules *modules, Dwfl_Module *module)
{
	void **data;
	const char *name = dwfl_module_info(module, &data, NULL, NULL, NULL, NULL, NULL, NULL);
	struct known_module *known = *data;
	const unsigned char *id;
	GElf_Addr ignored;

	if (known->described)
		return &known->module;
	known->described = true;
	known->module.role = name_get_module_role(name, modules->executable);

	const char *deleted = strstr(name, DELETED);
	const char *path = strndup(name, deleted ? (size_t)(deleted - name) : PATH_MAX);
	known->module.path = !path ? "" : name[0] == '[' ? "[vdso]" : path;

	const int length = dwfl_module_getelf(module, &ignored)
				   ? dwfl_module_build_id(module, &id, &ignored)
				   : 0;
	if (length > 0)
		build_id_to_hex(id, (size_t)length, known->module.build_id,
				sizeof(known->module.build_id));
	return &known->module;
}
