/*
 * Finds the frame pointer of a blocked thread's frame, where the next step needs it and no inner
 * frame has saved it.
 *
 * A plain search of the stack for a frame record is not safe. The local variables that a function
 * has not written yet still hold the records of calls that have returned, and those also unwind to
 * the start of the thread. Which of them are left depends even on the CPU, because the dynamic
 * linker saves the vector registers on the stack. So:
 *
 * 1. The function's code gives the distance from sp to the frame pointer. That is exact, or
 *    within a few bytes if the function aligns its stack. Nothing below it is tried.
 * 2. After alloca(), or if the code cannot be followed, the frame pointer is further up. There a
 *    value is accepted only if its return address follows a call that is known to go to the
 *    function, and if it unwinds to the start of the thread.
 */
#include "unwinder.h"

enum {
	/* Each try unwinds the whole stack. */
	MAX_TRIES = 32
};

struct fp_search {
	const struct unwinder *unwinder;
	struct frame_state frame; /* with the value that is being tried */
	struct function function;
	struct frame_state *caller;
};

static bool step_with(struct fp_search *search, uint64_t fp)
{
	registers_set(&search->frame.registers, frame_fp_register(search->unwinder, &search->frame),
		      fp);
	return unwinder_step(search->unwinder, &search->frame, search->caller) == STEP_DONE;
}

/* The record of an earlier, deeper call can lead back into the frame of the function itself. */
static bool passes_through(const struct fp_search *search, const struct address_trace *trace)
{
	for (size_t i = 0; i < trace->count; i++) {
		const struct cached_address *cached =
			frame_cache_get(search->unwinder->modules, trace->steps[i].address);

		if (cached && cached->entry && cached->entry == search->function.entry)
			return true;
	}
	return false;
}

/* Tries each frame pointer from lowest to highest, whose return address is link_offset above it. */
static bool scan(struct fp_search *search, uint64_t lowest, uint64_t highest, int64_t link_offset,
		 enum caller_fit least_fit)
{
	const struct unwinder *unwinder = search->unwinder;
	struct address_trace trace;
	struct frame_state candidate;
	uint64_t word;
	int tries = 0;

	for (uint64_t fp = lowest; fp <= highest && tries < MAX_TRIES &&
				   unwinder_read_word(unwinder, fp + (uint64_t)link_offset, &word);
	     fp += unwinder->arch->word_size) {
		unwinder_set_return_address(unwinder, &candidate, word);
		if (caller_rate(unwinder, &candidate, &search->function) < least_fit)
			continue;
		tries++;
		if (step_with(search, fp) && unwinder_try(unwinder, search->caller, &trace) &&
		    !passes_through(search, &trace))
			return true;
	}
	return false;
}

bool search_frame_pointer(const struct unwinder *unwinder, const struct frame_state *frame,
			  struct frame_state *caller, bool *exact)
{
	struct fp_search search = { .unwinder = unwinder, .frame = *frame, .caller = caller };
	uint64_t lowest = frame_sp(unwinder, frame);
	int64_t link_offset = unwinder->arch->word_size;
	struct frame_layout layout;

	if (!function_find(unwinder, frame, &search.function))
		return false;
	if (function_get_layout(&search.function, &layout) && layout.has_fp) {
		lowest += (uint64_t)(int64_t)layout.fp_offset;
		if (layout.cfa_base == CFA_FROM_FP)
			link_offset = layout.cfa_offset + layout.saved[TRACKED_LINK].offset;
		*exact = !layout.dynamic && layout.padding == 0 && step_with(&search, lowest) &&
			 caller_is_plausible(unwinder, caller);
		if (*exact ||
		    (!layout.dynamic && scan(&search, lowest, lowest + (uint64_t)layout.padding,
					     link_offset, CALLER_POSSIBLE)))
			return true;
	}
	return scan(&search, lowest, lowest + CAPTURE_STACK_BYTES, link_offset, CALLER_CERTAIN);
}
