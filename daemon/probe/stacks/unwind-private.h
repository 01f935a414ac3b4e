/* The steps of unwinding that unwind.c shares with frame-pointer.c. */
#pragma once

#include "capture.h"
#include "modules.h"

/* The addresses of a stack, innermost first. */
struct address_trace {
	struct trace_step {
		uint64_t address; /* for a caller, the return address minus 1 */
		bool is_call;
	} steps[EVIDENCE_MAX_FRAMES];
	size_t count;
};

/* Follows the unwind tables from the capture's registers, as far as they lead. */
void unwind_walk(struct modules *modules, const struct capture *capture,
		 struct address_trace *trace);

/* Reads from the stack copy of the last walk if the address is in it, and else from the process. */
bool unwind_read_word(const struct modules *modules, uint64_t address, uint64_t *result);

/* Whether the trace ends at the start of the thread. */
bool unwind_is_whole(const struct modules *modules, const struct address_trace *trace);

/* Fills the stack with the functions of the trace. */
void unwind_name_frames(struct modules *modules, const struct address_trace *trace,
			struct stack *stack);
