/* Finds the function that a frame is in, and checks whether a return address can be its caller. */
#include <string.h>

#include "unwinder.h"

enum {
	/* How far a call's target is followed, to see whether it jumps to the function. */
	TAIL_CALL_INSTRUCTIONS = 2048
};

static bool find_code(const struct unwinder *unwinder, const struct frame_state *frame,
		      Dwfl_Module **module, struct code *code)
{
	*module = modules_find(unwinder->modules, frame_address(frame));
	return *module && module_get_code(*module, frame_address(frame), code);
}

bool function_find(const struct unwinder *unwinder, const struct frame_state *frame,
		   struct function *function)
{
	if (!unwinder->arch->has_decoder ||
	    !find_code(unwinder, frame, &function->module, &function->code))
		return false;

	const struct cached_address *cached =
		frame_cache_get(unwinder->modules, frame_address(frame));
	function->point = (struct code_point){ &function->code, frame->isa, frame->registers.pc,
					       frame->after_call };
	function->entry = cached ? cached->entry : 0;
	function->end = cached ? cached->end : 0;
	return true;
}

bool function_get_layout(const struct function *function, struct frame_layout *layout)
{
	return function->entry &&
	       frame_layout_from_entry(&function->point, function->entry, function->end, layout);
}

uint64_t call_resolve_target(const struct unwinder *unwinder, Dwfl_Module *module,
			     const struct instruction *call, enum isa *isa)
{
	const uint64_t thumb_bit = isa_is_arm32(*isa);
	uint64_t target = call->target, slot = call->slot;
	struct code code;

	if (target && module_is_stub(module, target & ~thumb_bit)) {
		if (module_get_code(module, target, &code))
			slot = instruction_find_stub_slot(&code, *isa, target & ~thumb_bit);
		target = 0;
	}
	if (slot && !unwinder_read_word(unwinder, slot, &target))
		return 0;
	if (thumb_bit)
		*isa = target & 1 ? ISA_THUMB : ISA_ARM;
	return target & ~thumb_bit;
}

enum caller_fit caller_rate(const struct unwinder *unwinder, const struct frame_state *caller,
			    const struct function *callee)
{
	enum isa isa = caller->isa;
	struct instruction call;
	Dwfl_Module *module;
	struct code code;

	if (!find_code(unwinder, caller, &module, &code) ||
	    !instruction_find_call(&code, caller->isa, caller->registers.pc, &call))
		return CALLER_NONE;

	const uint64_t target = callee ? call_resolve_target(unwinder, module, &call, &isa) : 0;
	if (target == 0)
		return CALLER_POSSIBLE;
	return target == callee->entry ||
			       (isa == callee->point.isa &&
				code_leads_to(&callee->point, target, TAIL_CALL_INSTRUCTIONS))
		       ? CALLER_CERTAIN
		       : CALLER_ELSEWHERE;
}

/* A signal handler returns to two instructions: one sets the number, and one makes the call. */
enum signal_return frame_get_signal_return(const struct unwinder *unwinder,
					   const struct frame_state *frame)
{
	enum {
		ARM_SIGRETURN = 119
	};
	const uint64_t pc = frame->registers.pc;
	Dwfl_Module *module;
	struct code code;

	if (!frame->after_call || !unwinder->arch->has_decoder ||
	    !find_code(unwinder, frame, &module, &code))
		return SIGNAL_RETURN_NONE;

	const size_t length = instruction_decode(&code, frame->isa, pc).length;
	if (!instruction_decode(&code, frame->isa, pc + length).is_syscall ||
	    caller_rate(unwinder, frame, NULL) != CALLER_NONE)
		return SIGNAL_RETURN_NONE;
	/* In each form of mov, the constant is one byte of the instruction. */
	return isa_is_arm32(frame->isa) &&
			       memchr(code.bytes + (pc - code.start), ARM_SIGRETURN, length)
		       ? SIGNAL_RETURN_PLAIN
		       : SIGNAL_RETURN_RT;
}

bool caller_is_plausible(const struct unwinder *unwinder, const struct frame_state *caller)
{
	return !unwinder->arch->has_decoder || caller_rate(unwinder, caller, NULL) != CALLER_NONE ||
	       frame_get_signal_return(unwinder, caller) != SIGNAL_RETURN_NONE;
}
