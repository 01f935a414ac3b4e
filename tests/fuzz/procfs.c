/*
 * Fuzzes the parsers of /proc files, since an app controls much of their text, such as its thread
 * names and paths. Every parser gets every input.
 */
#include "proc/procfs.h"

#include <string.h>

#include "cleanup.h"
#include "fuzz.h"

static void parse_line(const char *line)
{
	struct procfs_mapping mapping;
	struct procfs_lock lock;
	char peer[24];

	if (procfs_parse_mapping(line, &mapping)) {
		REQUIRE(mapping.start < mapping.end);
		REQUIRE(strnlen(mapping.path, mapping.path_length) == mapping.path_length);
	}
	procfs_parse_lock(line, &lock);
	if (procfs_parse_inet_peer(line, 7, peer, sizeof(peer)))
		REQUIRE(strlen(peer) > 0);
}

static void parse_file(const char *text)
{
	struct procfs_stat stat;
	struct procfs_status status;
	struct procfs_syscall call;
	uint64_t first, second;
	unsigned priority;
	char out[24];

	if (procfs_parse_stat(text, &stat))
		REQUIRE(strlen(stat.name) < sizeof(stat.name));
	procfs_parse_status(text, &status);
	procfs_parse_schedstat(text, &first, &second);
	if (procfs_parse_syscall(text, &call))
		REQUIRE(call.number >= PROCFS_NO_CALL);
	procfs_parse_pressure(text, &first);
	if (procfs_parse_cgroup(text, "", out, sizeof(out)) ||
	    procfs_parse_cgroup(text, "freezer", out, sizeof(out)))
		REQUIRE(strstr(text, out));
	if (procfs_parse_kmsg(text, &priority, &first, out, sizeof(out)))
		REQUIRE(!strchr(out, '\n'));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	AUTO_FREE char *text = fuzz_string((struct bytes){ data, size });

	parse_file(text);
	for (const char *line = text; line; line = procfs_next_line(line))
		parse_line(line);
	return 0;
}
