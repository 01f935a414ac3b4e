/* Turns the addresses of a stack into named frames, with inlined functions and tail calls. */
#include "unwinder.h"

/* The target of the caller's call instruction, if that is a direct call within its module; or 0. */
static uint64_t find_callee(const struct modules *modules, const struct trace_step *caller)
{
	Dwfl_Module *module = modules_find(modules, caller->address);
	struct instruction call;
	struct code code;

	if (!caller->is_call || !module || !module_get_code(module, caller->address, &code) ||
	    !instruction_find_call(&code, caller->isa, caller->address + 1, &call))
		return 0;
	return isa_is_arm32(caller->isa) ? call.target & ~UINT64_C(1) : call.target;
}

/*
 * A function that ends with a tail call leaves no frame on the stack. But the call instruction of
 * its caller still has its address. Returns a frame for such a function, or NULL.
 */
static const struct stack_frame *find_tail_caller(struct modules *modules,
						  const struct trace_step *caller,
						  const struct cached_address *inner)
{
	const uint64_t callee = find_callee(modules, caller);
	const char *running = inner->frames[inner->count - 1].function;

	if (!callee || callee == inner->entry ||
	    module_is_stub(modules_find(modules, callee), callee))
		return NULL;

	/* The .cold part of a function has its own entry but the same name, and is no tail call. */
	const struct stack_frame *frame = frame_cache_get_tail_caller(modules, callee);
	return frame && (!running || frame->function != running) ? frame : NULL;
}

static void push(struct stack *stack, const struct stack_frame *frame)
{
	if (stack->count == EVIDENCE_MAX_FRAMES)
		stack->partial = true;
	else if (frame)
		stack->frames[stack->count++] = frame;
}

void frames_name(struct modules *modules, const struct address_trace *trace, struct stack *stack)
{
	const struct cached_address *inner = NULL;

	stack->count = 0;
	stack->partial = !trace->reaches_start || trace->guessed;
	for (size_t i = 0; i < trace->count; i++) {
		const struct cached_address *cached =
			frame_cache_get(modules, trace->steps[i].address);

		if (!cached) {
			stack->partial = true;
			return;
		}
		if (inner && cached->frames[0].module &&
		    cached->frames[0].module->role == MODULE_OWN)
			push(stack, find_tail_caller(modules, &trace->steps[i], inner));
		for (size_t j = 0; j < cached->count; j++)
			push(stack, &cached->frames[j]);
		inner = cached;
	}
}
