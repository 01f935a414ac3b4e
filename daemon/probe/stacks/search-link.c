/*
 * Finds the caller of a leaf function on ARM, for a blocked thread that may not be stopped. The
 * return address is then only in lr or x30, which /proc does not show. ioctl() is such a function,
 * and with glibc 2.41 or musl so is the code that makes every blocking system call.
 *
 * 1. Search the code for the calls that lead to the leaf: directly, through the PLT or by
 *    tail calls.
 * 2. Take each of them in turn for the return address, and unwind. The frame of that call's
 *    function must fit the stack: it must have a return address in the right place, and go on to
 *    the start of the thread.
 * 3. Prefer a function that its own caller is known to call, over one that is called through a
 *    pointer. Then prefer a chain of frames over one large frame that happens to end where that
 *    chain ends.
 *
 * If several functions fit equally well and have the same caller, the stack goes on at that caller,
 * without any of them.
 */
#include <stdlib.h>

#include "cleanup.h"
#include "clock.h"
#include "symbol-names.h"
#include "unwinder.h"

/* A PLT entry that was not bound at the time of a search may be bound later. */
#define SITES_FRESH_FOR SEC

enum {
	MAX_MODULES = 32,
	MAX_SITES = 512,
	MAX_CODE_BYTES = 32 << 20,
	/* A function that only passes its arguments on to the leaf is shorter than this. */
	TAIL_CALL_INSTRUCTIONS = 96,
	REMEMBERED_TARGETS = 4096,
};

/* The calls to one leaf. The last result is kept, as many threads block in the same leaf. */
struct call_sites {
	uint64_t leaf, found_at;
	size_t count;
	uint64_t return_addresses[MAX_SITES]; /* with the Thumb bit */
};

struct site_search {
	const struct unwinder *unwinder;
	const struct function *leaf;
	struct call_sites *sites;
	Dwfl_Module *modules[MAX_MODULES];
	size_t module_count;
	/* Call targets that do not lead to the leaf, indexed by a hash. */
	uint64_t rejected[REMEMBERED_TARGETS];
};

static void add_module(struct site_search *search, Dwfl_Module *module)
{
	for (size_t i = 0; i < search->module_count; i++)
		if (search->modules[i] == module)
			return;
	if (module && search->module_count < MAX_MODULES)
		search->modules[search->module_count++] = module;
}

static int add_if_own(Dwfl_Module *module, UNUSED void **data, const char *name,
		      UNUSED Dwarf_Addr start, void *context)
{
	struct site_search *search = context;

	if (name_get_module_role(name, search->unwinder->modules->executable) == MODULE_OWN)
		add_module(search, module);
	return DWARF_CB_OK;
}

/* The leaf's module, the app's own, and those that a return address on the stack is in or calls. */
static void choose_modules(struct site_search *search)
{
	const struct unwinder *unwinder = search->unwinder;
	const uint64_t sp = unwinder->capture->registers.values[unwinder->arch->sp];
	struct instruction call;
	struct frame_state frame;
	struct code code;
	uint64_t word;

	add_module(search, search->leaf->module);
	dwfl_getmodules(unwinder->modules->dwfl, add_if_own, search, 0);
	for (size_t at = 0;
	     at < unwinder->capture->size && unwinder_read_word(unwinder, sp + at, &word);
	     at += unwinder->arch->word_size) {
		unwinder_set_return_address(unwinder, &frame, word);

		Dwfl_Module *module = modules_find(unwinder->modules, frame_address(&frame));
		if (!module || !module_get_code(module, frame_address(&frame), &code) ||
		    !instruction_find_call(&code, frame.isa, frame.registers.pc, &call))
			continue;
		add_module(search, module);
		add_module(search,
			   modules_find(unwinder->modules,
					call_resolve_target(unwinder, module, &call, &frame.isa)));
	}
}

static bool leads_to_leaf(struct site_search *search, Dwfl_Module *module,
			  const struct instruction *call, enum isa isa)
{
	const struct code_point *leaf = &search->leaf->point;
	uint64_t *rejected = &search->rejected[call->target / 4 % REMEMBERED_TARGETS];

	if (*rejected == call->target)
		return false;

	const uint64_t target = call_resolve_target(search->unwinder, module, call, &isa);
	if (isa == leaf->isa && code_contains(leaf->code, target) &&
	    (target == search->leaf->entry || code_leads_to(leaf, target, TAIL_CALL_INSTRUCTIONS)))
		return true;
	*rejected = call->target;
	return false;
}

static void search_module(struct site_search *search, Dwfl_Module *module, enum isa isa)
{
	struct call_sites *sites = search->sites;
	struct instruction call;
	struct code code;

	if (!module_get_code(module, 0, &code) || code.size > MAX_CODE_BYTES)
		return;
	for (uint64_t at = code.start;
	     sites->count < MAX_SITES && (at = instruction_next_call(&code, isa, at, &call));
	     at += isa_alignment(isa))
		if (leads_to_leaf(search, module, &call, isa))
			sites->return_addresses[sites->count++] =
				at + call.length + (isa == ISA_THUMB);
}

static void find_sites(const struct unwinder *unwinder, const struct function *leaf,
		       struct call_sites *sites)
{
	AUTO_FREE struct site_search *search = calloc(1, sizeof(*search));

	sites->leaf = leaf->point.address;
	sites->count = 0;
	if (!search)
		return;
	search->unwinder = unwinder;
	search->leaf = leaf;
	search->sites = sites;
	choose_modules(search);
	for (size_t i = 0; i < search->module_count; i++) {
		search_module(search, search->modules[i], unwinder->arch->isa);
		if (unwinder->arch->isa == ISA_ARM)
			search_module(search, search->modules[i], ISA_THUMB);
	}
	sites->found_at = clock_now();
}

/* The sites that fit the stack best. */
struct best_sites {
	enum caller_fit fit;
	size_t count;
	/* The first of them, its function, and that function's caller. */
	struct frame_state site, next;
	uint64_t entry;
	bool same_function, same_next;
};

static bool is_same_frame(const struct unwinder *unwinder, const struct frame_state *a,
			  const struct frame_state *b)
{
	return a->registers.pc == b->registers.pc && frame_sp(unwinder, a) == frame_sp(unwinder, b);
}

/*
 * If a frame's function has a frame pointer, that is at a known distance from sp. This tells apart
 * arm64 candidates with frames of different sizes, which all have their return address at sp + 8.
 */
static bool fp_fits_sp(const struct unwinder *unwinder, const struct frame_state *frame)
{
	const unsigned fp = frame_fp_register(unwinder, frame);
	struct frame_layout layout;
	struct function function;

	return frame->isa != ISA_ARM64 || !registers_has(&frame->registers, fp) ||
	       !function_find(unwinder, frame, &function) ||
	       !function_get_layout(&function, &layout) || !layout.has_fp || layout.dynamic ||
	       frame->registers.values[fp] - frame_sp(unwinder, frame) ==
		       (uint64_t)(int64_t)layout.fp_offset;
}

/* Whether `outer` is a caller of `frame`, directly or further up. */
static bool is_called_from(const struct unwinder *unwinder, struct frame_state frame,
			   const struct frame_state *outer)
{
	for (struct frame_state caller;
	     frame_sp(unwinder, &frame) < frame_sp(unwinder, outer) &&
	     unwinder_step(unwinder, &frame, &caller) == STEP_DONE && caller.after_call;
	     frame = caller)
		if (is_same_frame(unwinder, &caller, outer))
			return true;
	return false;
}

static void try_site(const struct unwinder *unwinder, struct frame_state leaf,
		     uint64_t return_address, struct best_sites *best)
{
	struct frame_state site, next;
	struct address_trace trace;
	struct function function;
	bool exact;

	registers_set(&leaf.registers, unwinder->arch->link, return_address);
	if (unwinder_step(unwinder, &leaf, &site) != STEP_DONE ||
	    !function_find(unwinder, &site, &function))
		return;

	const enum step_result result = unwinder_step(unwinder, &site, &next);
	if (result != STEP_DONE &&
	    (result != STEP_NEEDS_FP || !search_frame_pointer(unwinder, &site, &next, &exact)))
		return;

	const enum caller_fit fit = caller_rate(unwinder, &next, &function);
	if (fit < MAX(best->fit, CALLER_POSSIBLE) || !fp_fits_sp(unwinder, &next) ||
	    !unwinder_try(unwinder, &site, &trace))
		return;

	const size_t count = fit == best->fit ? best->count + 1 : 1;
	best->count = count;
	if (fit == best->fit && is_called_from(unwinder, best->next, &next))
		return;
	if (fit > best->fit || (best->same_next && is_called_from(unwinder, next, &best->next)))
		*best = (struct best_sites){ fit, count, site, next, function.entry, true, true };
	best->same_function &= function.entry == best->entry;
	best->same_next &= is_same_frame(unwinder, &next, &best->next);
}

bool search_link_register(const struct unwinder *unwinder, const struct frame_state *frame,
			  struct frame_state *caller, bool *exact)
{
	struct modules *modules = unwinder->modules;
	struct best_sites best = { .fit = CALLER_NONE };
	struct function leaf;

	if (!modules->call_sites)
		modules->call_sites = calloc(1, sizeof(*modules->call_sites));

	struct call_sites *sites = modules->call_sites;
	if (!sites || unwinder->search_depth > 0 || !function_find(unwinder, frame, &leaf))
		return false;
	if (sites->leaf != frame->registers.pc ||
	    nsec_since(sites->found_at, clock_now()) > SITES_FRESH_FOR)
		find_sites(unwinder, &leaf, sites);
	for (size_t i = 0; i < sites->count; i++)
		try_site(unwinder, *frame, sites->return_addresses[i], &best);

	*exact = best.count == 1 && best.fit == CALLER_CERTAIN;
	*caller = best.same_function ? best.site : best.next;
	return best.same_function || best.same_next;
}
