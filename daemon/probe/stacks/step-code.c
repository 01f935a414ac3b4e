/*
 * Finds the caller of a frame that has no DWARF call frame information: by .ARM.exidx, by the
 * function's machine code, by a signal frame or by a frame record. A return address is checked
 * against the code there, which must follow a call.
 */
#include "exidx.h"
#include "unwinder.h"

/* An address outside every module cannot be checked. It may be JIT-compiled code. */
static enum step_result check_leniently(const struct unwinder *unwinder,
					const struct frame_state *caller)
{
	return !modules_find(unwinder->modules, frame_address(caller)) ||
			       caller_is_plausible(unwinder, caller)
		       ? STEP_DONE
		       : STEP_FAILED;
}

static bool read_for_exidx(void *context, uint32_t address, uint32_t *word)
{
	uint64_t wide;
	const bool read = unwinder_read_word(context, address, &wide);

	*word = (uint32_t)wide;
	return read;
}

enum step_result step_by_exidx(const struct unwinder *unwinder, Dwfl_Module *module,
			       const struct frame_state *frame, struct frame_state *caller)
{
	struct unwinder context = *unwinder;
	struct exidx_machine machine = { .known = (uint32_t)frame->registers.known,
					 .read = read_for_exidx,
					 .context = &context };
	struct exidx_program program;

	if (!isa_is_arm32(frame->isa) || !module_find_exidx(module, frame_address(frame), &program))
		return STEP_NO_TABLE;
	for (size_t i = 0; i < ARRAY_LENGTH(machine.registers); i++)
		machine.registers[i] = (uint32_t)frame->registers.values[i];

	const enum exidx_result result = exidx_run(&program, &machine);
	if (result != EXIDX_DONE)
		return result == EXIDX_NEEDS_REGISTER ? STEP_NEEDS_FP : STEP_FAILED;
	caller->registers.known = machine.known;
	for (size_t i = 0; i < ARRAY_LENGTH(machine.registers); i++)
		caller->registers.values[i] = machine.registers[i];

	/* Only the code that a signal handler returns to restores both lr and pc. */
	const bool has_lr = machine.popped >> ARM_LR & 1, has_pc = machine.popped >> ARM_PC & 1;
	if (has_lr && has_pc) {
		unwinder_set_interrupted(unwinder, caller, machine.registers[ARM_PC] & ~1U);
		return STEP_DONE;
	}
	if (!has_lr && !has_pc && (frame->after_call || !(machine.known >> ARM_LR & 1)))
		return frame->after_call ? STEP_FAILED : STEP_NEEDS_LINK;
	unwinder_set_return_address(unwinder, caller, machine.registers[has_pc ? ARM_PC : ARM_LR]);
	return check_leniently(unwinder, caller);
}

/* Returns false if the value is lost, or is in a register that is not known. */
static bool read_saved(const struct unwinder *unwinder, const struct frame_state *frame,
		       unsigned number, const struct saved_register *saved, uint64_t cfa,
		       uint64_t *value)
{
	if (saved->where == SAVED_ON_STACK)
		return unwinder_read_word(unwinder, cfa + (uint64_t)(int64_t)saved->offset, value);
	*value = frame->registers.values[number];
	return saved->where == SAVED_IN_REGISTER && registers_has(&frame->registers, number);
}

static enum step_result apply_layout(const struct unwinder *unwinder,
				     const struct frame_state *frame,
				     const struct frame_layout *layout, struct frame_state *caller)
{
	const struct arch *arch = unwinder->arch;
	const struct saved_register *saved = layout->saved;
	const unsigned base =
		layout->cfa_base == CFA_FROM_FP ? frame_fp_register(unwinder, frame) : arch->sp;
	const uint64_t cfa = frame->registers.values[base] + (uint64_t)(int64_t)layout->cfa_offset;
	uint64_t value;

	if (layout->cfa_base == CFA_UNKNOWN || saved[TRACKED_LINK].where == SAVED_NOWHERE)
		return STEP_FAILED;
	if (!registers_has(&frame->registers, base))
		return STEP_NEEDS_FP;
	if (!read_saved(unwinder, frame, arch->link, &saved[TRACKED_LINK], cfa, &value))
		return saved[TRACKED_LINK].where == SAVED_IN_REGISTER ? STEP_NEEDS_LINK
								      : STEP_FAILED;

	caller->registers = (struct registers){ 0 };
	unwinder_set_return_address(unwinder, caller, value);
	registers_set(&caller->registers, arch->sp, cfa);
	if (read_saved(unwinder, frame, arch->fp, &saved[TRACKED_FP], cfa, &value))
		registers_set(&caller->registers, arch->fp, value);
	if (isa_is_arm32(arch->isa) &&
	    read_saved(unwinder, frame, ARM_THUMB_FP, &saved[TRACKED_THUMB_FP], cfa, &value))
		registers_set(&caller->registers, ARM_THUMB_FP, value);
	return STEP_DONE;
}

struct return_trial {
	const struct unwinder *unwinder;
	const struct frame_state *frame;
	struct frame_state *caller;
	enum step_result result;
};

static bool try_layout(const struct frame_layout *layout, void *context)
{
	struct return_trial *trial = context;

	trial->result = apply_layout(trial->unwinder, trial->frame, layout, trial->caller);
	if (trial->result == STEP_DONE && !caller_is_plausible(trial->unwinder, trial->caller))
		trial->result = STEP_FAILED;
	return trial->result != STEP_FAILED;
}

enum step_result step_by_code(const struct unwinder *unwinder, const struct frame_state *frame,
			      struct frame_state *caller)
{
	struct return_trial trial = { unwinder, frame, caller, STEP_FAILED };
	struct frame_layout layout = { .cfa_base = CFA_FROM_SP };
	struct function function;

	if (!function_find(unwinder, frame, &function))
		return STEP_FAILED;
	/* A PLT entry has no frame, and leaves the link register alone. */
	if (!frame->after_call && frame->isa != ISA_X86_64 &&
	    module_is_stub(function.module, frame->registers.pc)) {
		try_layout(&layout, &trial);
		return trial.result;
	}
	/* With a symbol, the entry is certain. */
	if (function.end && function_get_layout(&function, &layout)) {
		trial.result = apply_layout(unwinder, frame, &layout, caller);
		if (trial.result == STEP_DONE)
			trial.result = check_leniently(unwinder, caller);
		if (trial.result != STEP_FAILED)
			return trial.result;
	}
	if (!frame_layout_from_return(&function.point, try_layout, &trial) && !function.end &&
	    isa_is_arm32(frame->isa) && function_get_layout(&function, &layout))
		try_layout(&layout, &trial);
	return trial.result;
}

/* sp points to the kernel's struct ucontext. For rt_sigreturn on ARM, a siginfo_t comes first. */
enum step_result step_by_signal_frame(const struct unwinder *unwinder,
				      const struct frame_state *frame, struct frame_state *caller)
{
	enum {
		SIGINFO_BYTES = 128
	};
	/* Where struct ucontext has the registers, and which of them is pc. */
	static const struct {
		uint8_t offset, pc;
	} contexts[] = {
		[ISA_X86_64] = { 40, 16 },
		[ISA_ARM64] = { 184, 32 },
		[ISA_ARM] = { 32, 15 },
	};
	/* On ARM, the order is that of the DWARF numbers. */
	static const uint8_t x86_order[] = { 13, 12, 14, 11, 9, 8, 10, 15, 0, 1, 2, 3, 4, 5, 6, 7 };
	const enum signal_return kind = frame_get_signal_return(unwinder, frame);
	const struct arch *arch = unwinder->arch;
	const bool is_x86 = arch->isa == ISA_X86_64;
	const uint64_t first = frame_sp(unwinder, frame) + contexts[arch->isa].offset +
			       (kind == SIGNAL_RETURN_RT && !is_x86 ? SIGINFO_BYTES : 0);
	uint64_t value;

	if (kind == SIGNAL_RETURN_NONE)
		return STEP_NO_TABLE;
	caller->registers = (struct registers){ 0 };
	for (unsigned i = 0; i < arch->register_count; i++)
		if (unwinder_read_word(unwinder,
				       first + (uint64_t)arch->word_size *
						       (is_x86 ? x86_order[i] : i),
				       &value))
			registers_set(&caller->registers, i, value);
	if (!unwinder_read_word(unwinder,
				first + (uint64_t)arch->word_size * contexts[arch->isa].pc, &value))
		return STEP_FAILED;
	unwinder_set_interrupted(unwinder, caller, value);
	return STEP_DONE;
}

/* A frame record is the caller's frame pointer, followed by the return address. */
enum step_result step_by_frame_record(const struct unwinder *unwinder,
				      const struct frame_state *frame, struct frame_state *caller)
{
	const struct arch *arch = unwinder->arch;
	const uint64_t record = frame->registers.values[arch->fp];
	uint64_t caller_fp, return_address;
	struct frame_layout layout;
	struct function function;

	if (isa_is_arm32(arch->isa) || !registers_has(&frame->registers, arch->fp) ||
	    record < frame_sp(unwinder, frame) || record % arch->word_size != 0 ||
	    !unwinder_read_word(unwinder, record, &caller_fp) ||
	    !unwinder_read_word(unwinder, record + arch->word_size, &return_address) ||
	    !return_address)
		return STEP_FAILED;

	caller->registers = (struct registers){ 0 };
	unwinder_set_return_address(unwinder, caller, return_address);
	registers_set(&caller->registers, arch->fp, caller_fp);
	registers_set(&caller->registers, arch->sp, record + 2 * (uint64_t)arch->word_size);
	/* On arm64 a record may be anywhere in its frame. Take sp from the caller's layout. */
	if (arch->isa == ISA_ARM64 && function_find(unwinder, caller, &function) &&
	    function_get_layout(&function, &layout) && layout.has_fp)
		registers_set(&caller->registers, arch->sp,
			      caller_fp - (uint64_t)(int64_t)layout.fp_offset);
	return check_leniently(unwinder, caller);
}
