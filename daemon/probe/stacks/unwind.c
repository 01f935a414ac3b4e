#include "unwind.h"

#include <string.h>

#include "cleanup.h"
#include "modules.h"

enum {
	MAX_DEPTH = EVIDENCE_MAX_FRAMES,
	MAX_SEARCH_TRIES = 32,
};

/* The addresses of a stack, innermost first. */
struct trace {
	struct step {
		uint64_t address; /* within the instruction */
		bool is_call;
	} steps[MAX_DEPTH];
	size_t count;
};

static pid_t next_thread(UNUSED Dwfl *dwfl, UNUSED void *data, UNUSED void **thread)
{
	return 0;
}

static bool get_thread(UNUSED Dwfl *dwfl, UNUSED pid_t tid, void *data, void **thread)
{
	*thread = data;
	return true;
}

static bool read_word(UNUSED Dwfl *dwfl, Dwarf_Addr address, Dwarf_Word *result, void *data)
{
	const struct space *space = data;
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
	return trace->count < MAX_DEPTH ? DWARF_CB_OK : DWARF_CB_ABORT;
}

static void walk(struct space *space, const struct snapshot *snapshot, struct trace *trace)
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
static bool is_whole(const struct space *space, const struct trace *trace)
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

static void name_frames(struct space *space, const struct trace *trace, struct stack *stack)
{
	const struct place *inner = NULL;

	stack->count = 0;
	stack->partial = !is_whole(space, trace);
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
	walk(space, snapshot, &trace);
	if (leaves_known_code(space, &trace) && space_refresh(space))
		walk(space, snapshot, &trace);
	name_frames(space, &trace, stack);
}

#ifdef ARCH_FRAME_POINTER
/* The stack also holds the records of calls that have returned, which must not pass. */
static bool continues(struct space *space, const struct trace *known, const struct trace *found)
{
	if (found->count <= known->count || !is_whole(space, found))
		return false;

	const uint64_t stuck = known->steps[known->count - 1].address;
	Dwfl_Module *module = space_find_module(space, stuck);
	const uint64_t entry = module ? module_find_entry(module, stuck) : 0;
	const struct step *caller = &found->steps[known->count];

	for (size_t i = known->count; i < found->count; i++)
		if (space_find_module(space, found->steps[i].address) == module &&
		    module_find_entry(module, found->steps[i].address) == entry)
			return false;

	const uint64_t callee = find_callee(space, caller);
	Dwfl_Module *home = space_find_module(space, caller->address);
	return !callee || callee == entry || (home != module && module_is_stub(home, callee));
}

void unwind_by_search(struct subject *subject, struct snapshot *snapshot, struct stack *stack)
{
	struct space *space = space_get(subject);
	struct registers *registers = &snapshot->registers;
	struct trace known, found;
	uintptr_t record[2]; /* the caller's frame pointer, and the return address */
	int tries = 0;

	if (!space)
		return;
	walk(space, snapshot, &known);
	registers->known |= UINT64_C(1) << ARCH_FRAME_POINTER;
	for (size_t at = 0; at + sizeof(record) <= snapshot->size && tries < MAX_SEARCH_TRIES;
	     at += sizeof(record[0])) {
		const uint64_t address = registers->values[ARCH_SP] + at;

		memcpy(record, snapshot->stack + at, sizeof(record));
		if (address % sizeof(record) != 0 || !space_find_module(space, record[1]))
			continue;
		tries++;
		registers->values[ARCH_FRAME_POINTER] = address;
		walk(space, snapshot, &found);
		if (continues(space, &known, &found)) {
			name_frames(space, &found, stack);
			stack->partial = true;
			return;
		}
	}
}
#else
void unwind_by_search(UNUSED struct subject *subject, UNUSED struct snapshot *snapshot,
		      UNUSED struct stack *stack)
{
}
#endif
