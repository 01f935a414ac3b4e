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

bool unwind_read_word(const struct space *space, uint64_t address, uint64_t *result)
{
	const struct snapshot *snapshot = space->snapshot;
	const uint64_t offset = address - snapshot->registers.values[ARCH_SP];
	uintptr_t word;

	if (snapshot->size >= sizeof(word) && offset <= snapshot->size - sizeof(word))
		memcpy(&word, snapshot->stack + offset, sizeof(word));
	else if (subject_read(space->subject, address, &word, sizeof(word)) != sizeof(word))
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
	const struct registers *registers = &((const struct space *)data)->snapshot->registers;

	for (int i = 0; i < ARCH_REGISTERS; i++)
		if (registers->known >> i & 1)
			dwfl_thread_state_registers(thread, i, 1, &registers->values[i]);
	dwfl_thread_state_register_pc(thread, registers->pc);
	return true;
}

static int add_step(Dwfl_Frame *frame, void *data)
{
	struct trace *trace = data;
	Dwarf_Addr pc;
	bool interrupted;

	if (!dwfl_frame_pc(frame, &pc, &interrupted) || pc == 0)
		return DWARF_CB_ABORT;
	trace->steps[trace->count++] = (struct step){ pc - !interrupted, !interrupted };
	return trace->count < EVIDENCE_MAX_FRAMES ? DWARF_CB_OK : DWARF_CB_ABORT;
}

void unwind_walk(struct space *space, const struct snapshot *snapshot, struct trace *trace)
{
	static const Dwfl_Thread_Callbacks callbacks = {
		.next_thread = next_thread,
		.get_thread = get_thread,
		.memory_read = read_word,
		.set_initial_registers = set_registers,
	};

	trace->count = 0;
	space->snapshot = snapshot;
	if (!space->attached)
		space->attached = dwfl_attach_state(space->dwfl, NULL, space->subject->pid,
						    &callbacks, space);
	if (space->attached)
		dwfl_getthread_frames(space->dwfl, snapshot->tid, add_step, trace);
	if (trace->count == 0)
		trace->steps[trace->count++] = (struct step){ snapshot->registers.pc, false };
}

/* libdw ends alike at a thread's start and at a missing register; only the first has no caller. */
bool unwind_is_whole(const struct space *space, const struct trace *trace)
{
	const uint64_t address = trace->steps[trace->count - 1].address;
	Dwfl_Module *module = space_find_module(space, address);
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

/* The function of the same module that a caller's instruction names, or 0. */
static uint64_t find_callee(const struct space *space, const struct step *caller)
{
	Dwfl_Module *module = space_find_module(space, caller->address);
	const uint64_t after = caller->address + 1;
	uint8_t code[ARCH_CALL_BYTES];

	if (!caller->is_call || !module ||
	    subject_read(space->subject, after - sizeof(code), code, sizeof(code)) != sizeof(code))
		return 0;

	const uint64_t callee = arch_decode_call(code, after);
	return callee && space_find_module(space, callee) == module ? callee : 0;
}

/* A function that ends by jumping to another leaves no frame, but its caller still names it. */
static const struct stack_frame *find_departed(struct space *space, const struct step *caller,
					       const struct place *inner)
{
	const uint64_t callee = find_callee(space, caller);
	const char *running = inner->frames[inner->count - 1].function;

	if (!callee || callee == inner->entry ||
	    module_is_stub(space_find_module(space, callee), callee))
		return NULL;

	/* The cold part of a function has another entry and the same name. */
	const struct stack_frame *frame = space_resolve_departed(space, callee);
	return frame && (!running || frame->function != running) ? frame : NULL;
}

static void push(struct stack *stack, const struct stack_frame *frame)
{
	if (stack->count == EVIDENCE_MAX_FRAMES)
		stack->partial = true;
	else if (frame)
		stack->frames[stack->count++] = frame;
}

void unwind_name_frames(struct space *space, const struct trace *trace, struct stack *stack)
{
	const struct place *inner = NULL;

	stack->count = 0;
	stack->partial = !unwind_is_whole(space, trace);
	for (size_t i = 0; i < trace->count; i++) {
		const struct place *place = space_resolve(space, trace->steps[i].address);

		if (!place) {
			stack->partial = true;
			return;
		}
		if (inner && place->frames[0].module && place->frames[0].module->role == MODULE_OWN)
			push(stack, find_departed(space, &trace->steps[i], inner));
		for (size_t j = 0; j < place->count; j++)
			push(stack, &place->frames[j]);
		inner = place;
	}
}

static bool leaves_known_code(const struct space *space, const struct trace *trace)
{
	for (size_t i = 0; i < trace->count; i++)
		if (!space_find_module(space, trace->steps[i].address))
			return true;
	return false;
}

void unwind(struct subject *subject, const struct snapshot *snapshot, struct stack *stack)
{
	struct space *space = space_get(subject);
	struct trace trace;

	if (!space)
		return;
	unwind_walk(space, snapshot, &trace);
	if (leaves_known_code(space, &trace) && space_refresh(space))
		unwind_walk(space, snapshot, &trace);
	unwind_name_frames(space, &trace, stack);
}
