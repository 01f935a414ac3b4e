/*
 * Unwinds a capture, one frame at a time. Each step takes the first of these that covers the frame:
 *
 * 1. DWARF call frame information, in .eh_frame or .debug_frame (step-cfi.c).
 * 2. On 32-bit ARM, .ARM.exidx (step-code.c). It does not describe prologues and epilogues, so for
 *    the frame in which the thread was interrupted it comes after method 3.
 * 3. The function's machine code (step-code.c and daemon/code/). C code for 32-bit ARM has no table
 *    by default, and musl has none on any architecture. Where a signal handler returns to, the
 *    kernel's signal frame has the registers.
 * 4. The frame record that the frame pointer leads to, as in JIT-compiled code (step-code.c).
 *
 * For a blocked thread, /proc shows only sp and pc. If a step then needs the frame pointer or the
 * link register, search-fp.c or search-link.c tries to find its value.
 *
 * If no method works, the stack stays short and is marked partial. That is better than a wrong
 * caller.
 */
#include "unwind.h"

#include <string.h>

#include "symbol-names.h"
#include "unwinder.h"

enum {
	/* A candidate of one search may need a second search, but not a third. */
	MAX_SEARCH_DEPTH = 2,
	/* _start makes its call within this many bytes. */
	START_BYTES = 96,
};

bool unwinder_read_word(const struct unwinder *unwinder, uint64_t address, uint64_t *word)
{
	const struct capture *capture = unwinder->capture;
	const uint64_t offset = address - capture->registers.values[unwinder->arch->sp];
	const size_t size = unwinder->arch->word_size;

	/* All the architectures with stacks are little-endian. */
	*word = 0;
	if (capture->size < size || offset > capture->size - size)
		return target_read(unwinder->modules->target, address, word, size) == size;
	memcpy(word, capture->stack + offset, size);
	return true;
}

void unwinder_set_return_address(const struct unwinder *unwinder, struct frame_state *frame,
				 uint64_t address)
{
	const bool thumb = isa_is_arm32(unwinder->arch->isa) && (address & 1);

	frame->registers.pc = arch_strip_signature(address) - thumb;
	frame->isa = thumb ? ISA_THUMB : unwinder->arch->isa;
	frame->after_call = true;
}

/* Neither /proc nor perf gives the CPSR's Thumb bit. So take it from the symbol or the code. */
void unwinder_set_interrupted(const struct unwinder *unwinder, struct frame_state *frame,
			      uint64_t address)
{
	frame->registers.pc = address;
	frame->isa = unwinder->arch->isa;
	frame->after_call = false;
	if (!isa_is_arm32(frame->isa))
		return;

	Dwfl_Module *module = modules_find(unwinder->modules, address);
	const struct cached_address *cached = frame_cache_get(unwinder->modules, address);
	struct code code;

	if (cached && cached->end)
		frame->isa = cached->is_thumb ? ISA_THUMB : ISA_ARM;
	else if (module && module_get_code(module, address, &code))
		frame->isa = instruction_guess_arm_state(&code, address);
}

/* Tries one method and then, unless it has found the caller or the end, the other. */
static enum step_result step_without_cfi(const struct unwinder *unwinder, Dwfl_Module *module,
					 const struct frame_state *frame,
					 struct frame_state *caller)
{
	const enum step_result first = frame->after_call
					       ? step_by_exidx(unwinder, module, frame, caller)
					       : step_by_code(unwinder, frame, caller);

	if (first != STEP_NO_TABLE && first != STEP_FAILED)
		return first;
	return frame->after_call ? step_by_code(unwinder, frame, caller)
				 : step_by_exidx(unwinder, module, frame, caller);
}

enum step_result unwinder_step(const struct unwinder *unwinder, const struct frame_state *frame,
			       struct frame_state *caller)
{
	Dwfl_Module *module = modules_find(unwinder->modules, frame_address(frame));
	enum step_result result =
		module ? step_by_cfi(unwinder, module, frame, caller) : STEP_FAILED;

	if (result == STEP_NO_TABLE)
		result = step_by_signal_frame(unwinder, frame, caller);
	if (result == STEP_NO_TABLE)
		result = step_without_cfi(unwinder, module, frame, caller);
	if (result == STEP_NO_TABLE || result == STEP_FAILED)
		result = step_by_frame_record(unwinder, frame, caller);
	if (result != STEP_DONE)
		return result;
	if (caller->registers.pc == 0)
		return STEP_END;

	/* Only a signal handler can run on another stack, and only a leaf function has no frame. */
	const uint64_t sp = frame_sp(unwinder, frame), caller_sp = frame_sp(unwinder, caller);
	return !caller->after_call || caller_sp > sp || (caller_sp == sp && !frame->after_call)
		       ? STEP_DONE
		       : STEP_FAILED;
}

static bool is_in_c_library(const struct unwinder *unwinder, const struct trace_step *step)
{
	Dwfl_Module *module = modules_find(unwinder->modules, step->address);

	return module && name_is_c_library(modules_describe(unwinder->modules, module)->path);
}

/*
 * Only DWARF marks the first frame of a thread. Without it, a trace is taken to be whole if it ends
 * in _start, or in the C library where that has called other code: main() or a thread's function.
 */
static bool ends_at_start(const struct unwinder *unwinder, const struct address_trace *trace)
{
	const struct trace_step *last = &trace->steps[trace->count - 1];
	Dwfl_Module *module = modules_find(unwinder->modules, last->address);
	size_t count = trace->count;

	if (!module || !last->is_call)
		return false;
	if (last->address - module_get_start(module) < START_BYTES)
		return true;
	while (count > 0 && is_in_c_library(unwinder, &trace->steps[count - 1]))
		count--;
	return count > 0 && count < trace->count;
}

static enum step_result step_with_searches(const struct unwinder *unwinder,
					   const struct frame_state *frame,
					   struct frame_state *caller, struct address_trace *trace)
{
	const enum step_result result = unwinder_step(unwinder, frame, caller);
	bool exact = false;

	if ((result != STEP_NEEDS_FP && result != STEP_NEEDS_LINK) ||
	    unwinder->search_depth == MAX_SEARCH_DEPTH ||
	    !(result == STEP_NEEDS_FP ? search_frame_pointer
				      : search_link_register)(unwinder, frame, caller, &exact))
		return result;
	trace->guessed |= !exact;
	return STEP_DONE;
}

static void walk(const struct unwinder *unwinder, struct frame_state frame,
		 struct address_trace *trace)
{
	enum step_result result = STEP_DONE;

	trace->count = 0;
	trace->guessed = false;
	while (result == STEP_DONE && trace->count < ARRAY_LENGTH(trace->steps)) {
		struct frame_state caller = { 0 };

		trace->steps[trace->count++] =
			(struct trace_step){ frame_address(&frame), frame.isa, frame.after_call };
		result = step_with_searches(unwinder, &frame, &caller, trace);
		frame = caller;
	}
	trace->reaches_start =
		result == STEP_END || (result == STEP_FAILED && ends_at_start(unwinder, trace));
}

bool unwinder_try(const struct unwinder *unwinder, const struct frame_state *frame,
		  struct address_trace *trace)
{
	struct unwinder nested = *unwinder;

	nested.search_depth++;
	walk(&nested, *frame, trace);
	return trace->reaches_start || trace->count == ARRAY_LENGTH(trace->steps);
}

static bool leaves_known_code(const struct modules *modules, const struct address_trace *trace)
{
	for (size_t i = 0; i < trace->count; i++)
		if (!modules_find(modules, trace->steps[i].address))
			return true;
	return false;
}

static void walk_capture(const struct unwinder *unwinder, struct address_trace *trace)
{
	struct frame_state frame = { .registers = unwinder->capture->registers };

	unwinder_set_interrupted(unwinder, &frame, frame.registers.pc);
	walk(unwinder, frame, trace);
	if (trace->count > 1 || !isa_is_arm32(frame.isa) || frame.registers.pc % 4 != 0)
		return;

	/* The guess between ARM and Thumb may have been wrong. */
	struct address_trace other;
	frame.isa = frame.isa == ISA_ARM ? ISA_THUMB : ISA_ARM;
	walk(unwinder, frame, &other);
	if (other.reaches_start)
		*trace = other;
}

void unwind(struct target *target, const struct capture *capture, struct stack *stack)
{
	const struct unwinder unwinder = { modules_get(target), capture, arch_get(target), 0 };
	struct address_trace trace;

	if (!unwinder.modules)
		return;
	walk_capture(&unwinder, &trace);
	/* An address outside every module may be in a library that was just loaded. */
	if ((!trace.reaches_start || leaves_known_code(unwinder.modules, &trace)) &&
	    modules_refresh(unwinder.modules))
		walk_capture(&unwinder, &trace);
	frames_name(unwinder.modules, &trace, stack);
}
