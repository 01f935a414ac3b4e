/* What the files that unwind a stack share. The top of unwind.c describes the methods. */
#pragma once

#include "capture.h"
#include "frame-layout.h"
#include "modules.h"

struct unwinder {
	struct modules *modules;
	const struct capture *capture;
	const struct arch *arch;
	unsigned search_depth; /* how many searches are testing a candidate with this walk */
};

/* The registers of one frame. On 32-bit ARM, registers.pc does not have the Thumb bit. */
struct frame_state {
	struct registers registers;
	enum isa isa;
	bool after_call; /* pc is a return address, and not where the thread was interrupted */
};

/* The addresses of a stack, innermost first. */
struct address_trace {
	struct trace_step {
		uint64_t address; /* for a caller, the return address minus 1 */
		enum isa isa;
		bool is_call;
	} steps[EVIDENCE_MAX_FRAMES];
	size_t count;
	bool reaches_start; /* of the thread */
	bool guessed;       /* a search has supplied a frame that may not be exact */
};

enum step_result {
	STEP_DONE,
	STEP_END, /* the frame is the first of the thread */
	STEP_NO_TABLE,
	STEP_NEEDS_FP,
	STEP_NEEDS_LINK,
	STEP_FAILED,
};

/* An address inside the frame's present instruction. */
static inline uint64_t frame_address(const struct frame_state *frame)
{
	return frame->registers.pc - frame->after_call;
}

static inline uint64_t frame_sp(const struct unwinder *unwinder, const struct frame_state *frame)
{
	return frame->registers.values[unwinder->arch->sp];
}

/* The register that the frame's function uses as its frame pointer, if it has one. */
static inline unsigned frame_fp_register(const struct unwinder *unwinder,
					 const struct frame_state *frame)
{
	return frame->isa == ISA_THUMB ? ARM_THUMB_FP : unwinder->arch->fp;
}

/* unwind.c */

/* Reads from the capture's copy of the stack if the address is in it, and else from the process. */
bool unwinder_read_word(const struct unwinder *unwinder, uint64_t address, uint64_t *word);
/* Sets pc, isa and after_call. The saved address may be signed, or have the Thumb bit. */
void unwinder_set_return_address(const struct unwinder *unwinder, struct frame_state *frame,
				 uint64_t address);
/* Sets pc and isa for an address at which the thread was interrupted. */
void unwinder_set_interrupted(const struct unwinder *unwinder, struct frame_state *frame,
			      uint64_t address);
/* One step, by whichever table or code covers the frame, and without any search. */
enum step_result unwinder_step(const struct unwinder *unwinder, const struct frame_state *frame,
			       struct frame_state *caller);
/* For a search: unwinds from a candidate frame, and returns whether that reaches the start. */
bool unwinder_try(const struct unwinder *unwinder, const struct frame_state *frame,
		  struct address_trace *trace);

/* Each of these finds the caller of a frame by one method. */
enum step_result step_by_cfi(const struct unwinder *unwinder, Dwfl_Module *module,
			     const struct frame_state *frame, struct frame_state *caller);
enum step_result step_by_exidx(const struct unwinder *unwinder, Dwfl_Module *module,
			       const struct frame_state *frame, struct frame_state *caller);
enum step_result step_by_code(const struct unwinder *unwinder, const struct frame_state *frame,
			      struct frame_state *caller);
enum step_result step_by_signal_frame(const struct unwinder *unwinder,
				      const struct frame_state *frame, struct frame_state *caller);
enum step_result step_by_frame_record(const struct unwinder *unwinder,
				      const struct frame_state *frame, struct frame_state *caller);

/* functions.c */

/* The function that a frame is in. entry and end are 0 where they are not known. */
struct function {
	Dwfl_Module *module;
	struct code code;
	struct code_point point; /* points to the member code, so do not copy the struct */
	uint64_t entry, end;
};

/* Returns false if the frame is in no module's code, or if its instruction set has no decoder. */
bool function_find(const struct unwinder *unwinder, const struct frame_state *frame,
		   struct function *function);
/* The layout from the function's entry. Returns false if that is not known or leads elsewhere. */
bool function_get_layout(const struct function *function, struct frame_layout *layout);

/*
 * Where a call in this module goes, also through the PLT or the GOT; 0 if that cannot be known.
 * *isa is the caller's instruction set, and becomes that of the target.
 */
uint64_t call_resolve_target(const struct unwinder *unwinder, Dwfl_Module *module,
			     const struct instruction *call, enum isa *isa);

/* How well a return address fits a function. A later value is stronger evidence. */
enum caller_fit {
	CALLER_NONE,      /* it follows no call */
	CALLER_ELSEWHERE, /* it follows a call to another function (perhaps a tail call followed) */
	CALLER_POSSIBLE,  /* it follows a call through a register */
	CALLER_CERTAIN,
};

/* callee may be NULL; every call is then CALLER_POSSIBLE. */
enum caller_fit caller_rate(const struct unwinder *unwinder, const struct frame_state *caller,
			    const struct function *callee);

/* The system call that is at a signal handler's return address. */
enum signal_return {
	SIGNAL_RETURN_NONE,
	SIGNAL_RETURN_PLAIN, /* sigreturn, which only 32-bit ARM has */
	SIGNAL_RETURN_RT,    /* rt_sigreturn */
};

enum signal_return frame_get_signal_return(const struct unwinder *unwinder,
					   const struct frame_state *frame);
/* Whether the frame's pc follows a call, or is the code that a signal handler returns to. */
bool caller_is_plausible(const struct unwinder *unwinder, const struct frame_state *caller);

/*
 * The searches for a register that /proc does not show. Each gives the caller of the frame, and
 * sets *exact if that is sure to be right. Each returns false if no candidate fits.
 */
bool search_frame_pointer(const struct unwinder *unwinder, const struct frame_state *frame,
			  struct frame_state *caller, bool *exact);
bool search_link_register(const struct unwinder *unwinder, const struct frame_state *frame,
			  struct frame_state *caller, bool *exact);

/* frames.c: fills the stack with the functions of the trace. */
void frames_name(struct modules *modules, const struct address_trace *trace, struct stack *stack);
