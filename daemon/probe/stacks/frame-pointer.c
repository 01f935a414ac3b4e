/*
 * Recovers the frame pointer of a blocked x86-64 thread that may not be stopped.
 *
 * /proc/PID/task/TID/syscall gives only the stack pointer and the program counter. Unwinding from
 * those two ends at the first function whose unwind table needs %rbp; it is called "the last
 * function" here. %rbp points to that function's frame record: the saved %rbp of its caller, and
 * the return address.
 *
 * A plain search for such a record is not safe. The local variables that the last function has not
 * written yet still hold the records of calls that have returned, and those also unwind to the
 * start of the thread. Which of them are left depends even on the CPU, because the dynamic linker
 * saves the vector registers on the stack. So:
 *
 * 1. The prologue of the last function gives the size of its frame, and thus the place of the
 *    record. Nothing below that place is tried. The record there is accepted if its return address
 *    follows a call that can have led to the last function.
 * 2. After alloca(), or a prologue that was not decoded to its end, the record is further up. There
 *    a record is accepted only if its call is known to go to the last function.
 *
 * If no record is accepted, the stack stays short. That is better than a wrong caller.
 */
#include "macros.h"
#include "unwind-private.h"
#include "unwind.h"

#ifdef ARCH_FRAME_POINTER
#include "x86-code.h"

enum {
	/* Each try unwinds the whole stack. */
	MAX_TRIES = 32,
	WORD = sizeof(uint64_t),
	RECORD_ALIGNMENT = 16,
};

/* How well a return address fits the last function. A later value is stronger evidence. */
enum caller_fit {
	CALLER_NONE,     /* it follows no call, or a call into another module */
	CALLER_POSSIBLE, /* a call through a register, or to a function that may have jumped on */
	CALLER_CERTAIN,
};

struct last_function {
	Dwfl_Module *module;
	uint64_t entry;
	/* By its prologue, its frame record is from lowest to highest. highest is 0 if unknown. */
	uint64_t lowest, highest;
};

static bool read_code(const struct modules *modules, uint64_t address, uint8_t *code, size_t size)
{
	return target_read(modules->target, address, code, size) == size;
}

/* The stack pointer in the last function: just above the return address that leads into it. */
static uint64_t find_last_stack_pointer(const struct modules *modules,
					const struct address_trace *known)
{
	uint64_t address = modules->capture->registers.values[ARCH_SP], word;

	for (size_t i = 1; i < known->count && unwind_read_word(modules, address, &word);
	     address += WORD)
		i += word == known->steps[i].address + known->steps[i].is_call;
	return address;
}

static bool find_last_function(const struct modules *modules, const struct address_trace *known,
			       struct last_function *last)
{
	const uint64_t address = known->steps[known->count - 1].address;
	uint8_t code[X86_PROLOGUE_BYTES];
	struct x86_frame_size frame;

	*last = (struct last_function){ .module = modules_find(modules, address) };
	last->entry = last->module ? module_find_entry(last->module, address) : 0;
	if (last->entry == 0)
		return false;

	const size_t size = (size_t)MIN(address - last->entry, sizeof(code));
	last->lowest = find_last_stack_pointer(modules, known);
	if (read_code(modules, last->entry, code, size) &&
	    x86_decode_prologue(code, size, &frame)) {
		last->lowest += frame.least;
		last->highest = last->lowest + frame.padding;
	}
	return true;
}

/* Follows a call through the PLT or the GOT. 0 if the target cannot be known. */
static uint64_t find_call_target(const struct modules *modules, Dwfl_Module *module,
				 struct x86_call call)
{
	uint8_t stub[X86_STUB_BYTES];
	uint64_t target = 0;

	/* A direct call never leaves its module. If this one does, the bytes are not a call. */
	if (call.target && modules_find(modules, call.target) != module)
		return 0;
	if (call.target && !module_is_stub(module, call.target))
		return call.target;
	if (call.target && read_code(modules, call.target, stub, sizeof(stub)))
		call.slot = x86_decode_stub(stub, call.target);
	if (call.slot)
		unwind_read_word(modules, call.slot, &target);
	return target;
}

static enum caller_fit rate_caller(const struct modules *modules, const struct last_function *last,
				   uint64_t return_address)
{
	Dwfl_Module *module = modules_find(modules, return_address);
	uint8_t code[X86_CALL_BYTES];
	struct x86_call call;

	if (!module || !read_code(modules, return_address - sizeof(code), code, sizeof(code)) ||
	    !x86_decode_call(code, return_address, &call))
		return CALLER_NONE;

	const uint64_t target = find_call_target(modules, module, call);
	if (target == last->entry)
		return CALLER_CERTAIN;
	return target == 0 || modules_find(modules, target) == last->module ? CALLER_POSSIBLE
									    : CALLER_NONE;
}

/* The record of an earlier, deeper call can lead back into the frame of the last function. */
static bool returns_to(const struct modules *modules, const struct last_function *last,
		       const struct address_trace *trace, size_t first)
{
	for (size_t i = first; i < trace->count; i++)
		if (modules_find(modules, trace->steps[i].address) == last->module &&
		    module_find_entry(last->module, trace->steps[i].address) == last->entry)
			return true;
	return false;
}

void unwind_by_search(struct target *target, struct capture *capture, struct stack *stack)
{
	struct modules *modules = modules_get(target);
	struct last_function last;
	struct address_trace known, found;
	uint64_t return_address;
	int tries = 0;

	if (!modules)
		return;
	unwind_walk(modules, capture, &known);
	if (!find_last_function(modules, &known, &last))
		return;

	capture->registers.known |= UINT64_C(1) << ARCH_FRAME_POINTER;
	for (uint64_t record = last.lowest + -last.lowest % RECORD_ALIGNMENT;
	     record - last.lowest < CAPTURE_STACK_BYTES && tries < MAX_TRIES &&
	     unwind_read_word(modules, record + WORD, &return_address);
	     record += RECORD_ALIGNMENT) {
		const bool predicted = record <= last.highest;

		if (rate_caller(modules, &last, return_address) <
		    (predicted ? CALLER_POSSIBLE : CALLER_CERTAIN))
			continue;
		tries++;
		capture->registers.values[ARCH_FRAME_POINTER] = record;
		unwind_walk(modules, capture, &found);
		if (found.count > known.count && unwind_is_whole(modules, &found) &&
		    (predicted || !returns_to(modules, &last, &found, known.count))) {
			unwind_name_frames(modules, &found, stack);
			stack->partial = true;
			return;
		}
	}
}
#else
void unwind_by_search(UNUSED struct target *target, UNUSED struct capture *capture,
		      UNUSED struct stack *stack)
{
}
#endif
