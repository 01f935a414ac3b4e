/*
 * Looks up a report's frames in debug files, with libdw:
 *
 * 1. For each module, debug_file_find() searches for a file with its symbols.
 * 2. A frame without a function name, or a frame of the app's own without a source line, is looked
 *    up by its offset. Inlined calls turn one frame into several, so the indices in "stacks" are
 *    rewritten.
 * 3. Labels such as "kiosk+0x1a40" are replaced by the names found, in "culprit", "function", the
 *    wait chain and the summary. The signature does not change.
 */
#include "symbolize.h"

#include <ctype.h>

#include "cleanup.h"
#include "debug-files.h"
#include "read.h"
#include "report.h"
#include "symbol-names.h"
#include "symbols.h"
#include "terminal.h"

enum {
	MAX_MODULES = 256,
};

/* The debug file of one module (a program or library) of the report. */
struct module_symbols {
	const json_t *frame; /* the first frame seen in the module; gives its path and build id */
	Dwfl *dwfl;
	Dwfl_Module *module; /* or NULL */
	/* note_missing_symbols() has already added a note for this module. */
	bool noted;
	struct debug_file file;
};

struct symbolizer {
	struct debug_search_paths places;
	bool is_static;
	json_t *notes;
	json_t *labels; /* maps old labels to new: "kiosk+0x1a40" to "load_prices" */
	json_t *kept;   /* holds a reference to each module_symbols.frame */
	struct module_symbols *modules[MAX_MODULES];
	size_t count;
};

/*
 * Turns off libdw's search for debug info. That search would ask debuginfod servers, and
 * debug_file_find() has already found the right file.
 */
static int find_no_debuginfo(Dwfl_Module *module UNUSED, void **data UNUSED,
			     const char *name UNUSED, Dwarf_Addr base UNUSED,
			     const char *file UNUSED, const char *link UNUSED, GElf_Word crc UNUSED,
			     char **found UNUSED)
{
	return -1;
}

static void open_symbols(struct module_symbols *symbols, const struct debug_search_paths *places)
{
	static const Dwfl_Callbacks callbacks = { .find_debuginfo = find_no_debuginfo };
	const char *path = symbols->file.path;

	debug_file_find(places, jsonx_get_text(symbols->frame, "module"),
			jsonx_get_text(symbols->frame, "build_id"), &symbols->file);
	symbols->dwfl = path[0] ? dwfl_begin(&callbacks) : NULL;
	if (!symbols->dwfl)
		return;
	/* Load the file at base 0, so that a frame's "offset" can be used as the address. */
	symbols->module = dwfl_report_elf(symbols->dwfl, path, path, -1, 0, true);
	dwfl_report_end(symbols->dwfl, NULL, NULL);
}

static struct module_symbols *get_symbols(struct symbolizer *symbolizer, json_t *frame)
{
	for (size_t i = 0; i < symbolizer->count; i++) {
		struct module_symbols *symbols = symbolizer->modules[i];

		if (has_text(symbols->frame, "module", jsonx_get_text(frame, "module")) &&
		    has_text(symbols->frame, "build_id", jsonx_get_text(frame, "build_id")))
			return symbols;
	}

	struct module_symbols *symbols =
		symbolizer->count < MAX_MODULES ? calloc(1, sizeof(*symbols)) : NULL;
	if (!symbols || json_array_append(symbolizer->kept, frame) < 0) {
		free(symbols);
		return NULL;
	}
	symbols->frame = frame;
	open_symbols(symbols, &symbolizer->places);
	return symbolizer->modules[symbolizer->count++] = symbols;
}

/* Adds one note for a module that has no debug file, or whose file was matched only by name. */
static void note_missing_symbols(struct symbolizer *symbolizer, struct module_symbols *symbols)
{
	const char *id = jsonx_get_text(symbols->frame, "build_id");
	char text[2 * PATH_MAX] = "";

	if (symbols->noted || (symbols->module && id[0]))
		return;
	symbols->noted = true;
	APPEND(text, "%s ", jsonx_get_text(symbols->frame, "module"));
	if (symbols->module)
		APPEND(text, "has no build id, so %s was matched by its name alone.",
		       symbols->file.path);
	else if (symbols->file.other_build[0])
		APPEND(text, "is stripped, and %s is of another build than %s.",
		       symbols->file.other_build, id[0] ? id : "this, which has no build id");
	else
		APPEND(text,
		       "is stripped. Give --debug-dir or --sysroot a folder with its symbols%s%s.",
		       id[0] ? ", of build id " : "", id);
	json_array_append_new(symbolizer->notes, jsonx_text(text));
}

static uint64_t get_address(const json_t *frame, const char *key)
{
	return strtoull(jsonx_get_text(frame, key), NULL, 16);
}

/*
 * Looks the frame up in its module's debug file, and fills in *resolved, whose frames point to
 * *module. Returns true if those frames should replace `frame`.
 */
static bool look_up_frame(struct symbolizer *symbolizer, json_t *frame, struct module *module,
			  struct address_frames *resolved)
{
	const bool named = json_object_get(frame, "function"), own = is_set(frame, "own");

	if (!json_object_get(frame, "module") || is_set(frame, "inlined") ||
	    json_object_get(frame, "file") || (named && !own))
		return false;

	struct module_symbols *symbols = get_symbols(symbolizer, frame);
	if (symbols && !named && own)
		note_missing_symbols(symbolizer, symbols);
	if (!symbols || !symbols->module)
		return false;

	*module = (struct module){ .path = jsonx_get_text(frame, "module"),
				   .role = own ? MODULE_OWN : MODULE_LIBRARY };
	APPEND(module->build_id, "%s", jsonx_get_text(frame, "build_id"));

	const struct symbol_source code = { symbols->module, module, symbolizer->is_static };
	const uint64_t reported_entry = get_address(frame, "entry");
	const uint64_t entry = symbols_describe(&code, get_address(frame, "offset"),
						!is_set(frame, "tail_call"), resolved);
	resolved->frames[0].tail_call = is_set(frame, "tail_call");

	/*
	 * Without a build id, the file may be from another build. The only possible check is that
	 * the function starts at the address that the report gives as "entry".
	 */
	return resolved->frames[resolved->count - 1].function &&
	       (module->build_id[0] || !reported_entry || reported_entry == entry);
}

/* If the frame had no function name, maps its old label to the new one for rename_culprit(). */
static void remember_label(json_t *labels, const json_t *frame,
			   const struct address_frames *resolved)
{
	const char *label = NULL;
	char old[LABEL_SIZE], plain[NAME_MAX_LABEL];

	for (size_t i = 0; i < resolved->count && !label; i++)
		label = resolved->frames[i].label;
	if (json_object_get(frame, "function") ||
	    (!label && json_object_get(labels, frame_get_label(frame, old))))
		return;
	name_shorten(resolved->frames[resolved->count - 1].function, plain, sizeof(plain));
	jsonx_set_text(labels, frame_get_label(frame, old), label ? label : plain);
}

/*
 * Replaces the array "frames" of `owner`, which is a thread or the report. One frame may become
 * several, so for each old frame an array of its new indices is appended to new_indices, unless
 * that is NULL.
 */
static void symbolize_frames(struct symbolizer *symbolizer, json_t *owner, json_t *new_indices)
{
	json_t *old = json_object_get(owner, "frames"), *frame;
	json_auto_t *frames = json_array();
	size_t index;

	json_array_foreach(old, index, frame) {
		size_t first = json_array_size(frames);
		json_auto_t *indices = json_array();
		struct module module;
		struct address_frames resolved;

		if (look_up_frame(symbolizer, frame, &module, &resolved)) {
			remember_label(symbolizer->labels, frame, &resolved);
			for (size_t i = 0; i < resolved.count; i++)
				report_append_frame(frames, &resolved.frames[i]);
		} else {
			json_array_append(frames, frame);
		}
		while (first < json_array_size(frames))
			json_array_append_new(indices, json_integer((json_int_t)first++));
		json_array_append(new_indices, indices);
	}
	if (json_is_array(old))
		json_object_set(owner, "frames", frames);
}

static void symbolize_samples(struct symbolizer *symbolizer, json_t *report)
{
	json_auto_t *new_indices = json_array();
	json_t *stack;
	size_t position;

	symbolize_frames(symbolizer, report, new_indices);
	json_array_foreach(json_object_get(report, "stacks"), position, stack) {
		json_t *indices = json_array();

		for_each_in(index, stack, "frames")
			json_array_extend(
				indices,
				json_array_get(new_indices, (size_t)json_integer_value(index)));
		json_object_set_new(stack, "frames", indices);
	}
}

static void rename_member(json_t *object, const char *key, const json_t *labels)
{
	jsonx_set_text(object, key, jsonx_get_text(labels, jsonx_get_text(object, key)));
}

static void rename_in_summary(json_t *report, json_t *labels)
{
	const char *summary = jsonx_get_text(report, "summary"), *old;
	char text[4096] = "";
	const json_t *label;

	for (const char *at = summary; *at;) {
		const char *const start = at;

		json_object_foreach(labels, old, label) {
			const size_t length = strlen(old);

			if (at == summary || at[-1] != ' ' || strncmp(at, old, length) != 0 ||
			    isxdigit((unsigned char)at[length]))
				continue;
			APPEND(text, "%s%s", json_string_value(label),
			       strchr(json_string_value(label), '(') ? "" : "()");
			at += length;
			break;
		}
		if (at == start)
			APPEND(text, "%c", *at++);
	}
	jsonx_set_text(report, "summary", text);
}

static void rename_culprit(json_t *report, json_t *labels)
{
	json_t *link;
	size_t index;

	if (json_object_size(labels) == 0)
		return;
	rename_member(report, "culprit", labels);
	rename_member(report, "function", labels);
	json_array_foreach(json_object_get(report, "wait_chain"), index, link)
		rename_member(link, "function", labels);
	rename_in_summary(report, labels);
}

/*
 * Guesses whether the program is linked statically. A complete stack of a dynamically linked
 * program always has a frame in the C library. So the program is static if the UI thread's stack is
 * complete and no thread has a frame in another file.
 */
static bool is_static(const json_t *report)
{
	for_each_in(thread, report, "threads")
		for_each_in(frame, thread, "frames")
			if (!has_text(frame, "module", jsonx_get_text(report, "executable")) &&
			    jsonx_get_text(frame, "module")[0] == '/')
				return false;
	return get_length(get_item(report, "threads", 0), "frames") > 0 &&
	       !is_set(get_item(report, "threads", 0), "partial");
}

static int check_places(const struct invocation *invocation,
			const struct debug_search_paths *places)
{
	AUTO_FREE char *dirs = places->dirs ? strdup(places->dirs) : NULL;

	if (places->sysroot && access(places->sysroot, X_OK) < 0)
		return fail(invocation, "--sysroot: %s: %s", places->sysroot, strerror(errno));
	for (char *rest = dirs, *dir; (dir = strsep(&rest, ":"));)
		if (access(dir, R_OK) < 0)
			return fail(invocation, "--debug-dir: %s: %s", dir, strerror(errno));
	return 0;
}

int report_symbolize(const struct invocation *invocation, json_t *report, json_t *notes)
{
	json_auto_t *labels = json_object(), *kept = json_array();
	struct symbolizer symbolizer = {
		.places = { invocation_get(invocation, "debug-dir"),
			    invocation_get(invocation, "sysroot") },
		.is_static = is_static(report),
		.notes = notes,
		.labels = labels,
		.kept = kept,
	};
	json_t *thread;
	size_t index;

	if (check_places(invocation, &symbolizer.places) != 0)
		return EXIT_ERROR;
	json_array_foreach(json_object_get(report, "threads"), index, thread)
		symbolize_frames(&symbolizer, thread, NULL);
	symbolize_samples(&symbolizer, report);
	rename_culprit(report, labels);
	for (size_t i = 0; i < symbolizer.count; i++) {
		dwfl_end(symbolizer.modules[i]->dwfl);
		free(symbolizer.modules[i]);
	}
	return 0;
}
