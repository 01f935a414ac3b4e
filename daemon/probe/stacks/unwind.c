/*
 * Unwinds a capture with libdw's dwfl_getthread_frames(), and turns the addresses into frames. The
 * callbacks give libdw the registers and the memory, so libdw never uses ptrace itself.
 */
#include "unwind.h"

#include <string.h>

#include "cleanup.h"
#include "unwind-private.h"

static pid_t next_thread(UNUSED Dwfl *dwfl, UNUSED void *data, UNUSED void **thread)
{
	return 0;
}

static bool get_thread(UNUSED Dwfl *dwfl, UNUSED pid_t tid, void *data, void **thread)
{
	*thread = data;
	return true;
}

bool unwind_read_word(const struct modules *modules, uint64_t address, uint64_t *result)
{
	const struct capture *capture = modules->capture;
	const uint64_t offset = address - capture->registers.values[ARCH_SP];
	uintptr_t word;

	if (capture->size >= sizeof(word) && offset <= capture->size - sizeof(word))
		memcpy(&word, capture->stack + offset, sizeof(word));
	else if (target_read(modules->target, address, &word, sizeof(word)) != sizeof(word))
		return false;
	*result = word;
	return true;
}

static bool read_word(UNUSED Dwfl *dwfl, Dwarf_Addr address, Dwarf_Word *result, void *data)
{
	return unwind_read_word(data, address, result);
}

static bool set_registers(Dwfl_Thread *thread, void *data)
{
	const struct registers *registers = &((const struct modules *)data)->capture->registers;

	for (int i = 0; i < ARCH_REGISTERS; i++)
		if (registers->known >> i & 1)
			dwfl_thread_state_registers(thread, i, 1, &registers->values[i]);
	dwfl_thread_state_register_pc(thread, registers->pc);
	return true;
}

static int add_step(Dwfl_Frame *frame, void *data)
{
	struct address_trace *trace = data;
	Dwarf_Addr pc;
	bool interrupted;

	if (!dwfl_frame_pc(frame, &pc, &interrupted) || pc == 0)
		return DWARF_CB_ABORT;
	trace->steps[trace->count++] = (struct trace_step){ pc - !interrupted, !interrupted };
	return trace->count < EVIDENCE_MAX_FRAMES ? DWARF_CB_OK : DWARF_CB_ABORT;
}

void unwind_walk(struct modules *modules, const struct capture *capture,
		 struct address_trace *trace)
{
	static const Dwfl_Thread_Callbacks callbacks = {
		.next_thread = next_thread,
		.get_thread = get_thread,
		.memory_read = read_word,
		.set_initial_registers = set_registers,
	};

	trace->count = 0;
	modules->capture = capture;
	if (!modules->attached)
		modules->attached = dwfl_attach_state(modules->dwfl, NULL, modules->target->pid,
						      &callbacks, modules);
	if (modules->attached)
		dwfl_getthread_frames(modules->dwfl, capture->tid, add_step, trace);
	if (trace->count == 0)
		trace->steps[trace->count++] = (struct trace_step){ capture->registers.pc, false };
}

/*
 * libdw stops in the same way at the start of a thread and at a register that it does not know.
 * Only at the start of a thread does .eh_frame mark the return address as undefined.
 */
bool unwind_is_whole(const struct modules *modules, const struct address_trace *trace)
{
	const uint64_t address = trace->steps[trace->count - 1].address;
	Dwfl_Module *module = modules_find(modules, address);
	Dwarf_Addr bias;
	Dwarf_CFI *table = module ? dwfl_module_eh_cfi(module, &bias) : NULL;
	AUTO_FREE Dwarf_Frame *rules = NULL;
	Dwarf_Op room[3], *operations;
	size_t count;

	return table && dwarf_cfi_addrframe(table, address - bias, &rules) == 0 &&
	       dwarf_frame_register(rules, dwarf_frame_info(rules, NULL, NULL, NULL), room,
				    &operations, &count) == 0 &&
	       count == 0 && operations != NULL;
}

/* The target of the caller's call instruction, if that is a direct call within its module; or 0. */
static uint64_t find_callee(const struct modules *modules, const struct trace_step *caller)
{
	Dwfl_Module *module = modules_find(modules, caller->address);
	const uint64_t after = caller->address + 1;
	uint8_t code[ARCH_CALL_BYTES];

	if (!caller->is_call || !module ||
	    target_read(modules->target, after - sizeof(code), code, sizeof(code)) != sizeof(code))
		return 0;

	const uint64_t callee = arch_decode_call(code, after);
	return callee && modules_find(modules, callee) == module ? callee : 0;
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

void unwind_name_frames(struct modules *modules, const struct address_trace *trace,
			struct stack *stack)
{
	const struct cached_address *inner = NULL;

	stack->count = 0;
	stack->partial = !unwind_is_whole(modules, trace);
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

static bool leaves_known_code(const struct modules *modules, const struct address_trace *trace)
{
	for (size_t i = 0; i < trace->count; i++)
		if (!modules_find(modules, trace->steps[i].address))
			return true;
	return false;
}

void unwind(struct target *target, const struct capture *capture, struct stack *stack)
{
	struct modules *modules = modules_get(target);
	struct address_trace trace;

	if (!modules)
		return;
	unwind_walk(modules, capture, &trace);
	/* An address outside every module may be in a library that was just loaded. */
	if (leaves_known_code(modules, &trace) && modules_refresh(modules))
		unwind_walk(modules, capture, &trace);
	unwind_name_frames(modules, &trace, stack);
}
