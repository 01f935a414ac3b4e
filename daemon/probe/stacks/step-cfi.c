/*
 * Finds the caller of a frame by DWARF call frame information. libdw parses the tables, and this
 * file evaluates their rules. libdw's own unwinder is not used, because it cannot say which
 * register it lacks, cannot take turns with other methods, and does not know signed return
 * addresses.
 */
#include <dwarf.h>

#include "cleanup.h"
#include "symbols.h"
#include "unwinder.h"

enum {
	MAX_OPERANDS = 8
};

struct evaluation {
	const struct unwinder *unwinder;
	const struct frame_state *frame;
	uint64_t cfa;
	uint64_t operands[MAX_OPERANDS];
	size_t count;
	bool is_value;       /* the result is the register's value, and not its address */
	bool lacks_register; /* why it has failed */
};

/* As for line numbers, a separate debug file is opened only for the app's own modules. */
static Dwarf_Frame *find_rules(const struct unwinder *unwinder, Dwfl_Module *module,
			       uint64_t address)
{
	Dwarf_Frame *rules = NULL;
	Dwarf_Addr bias;
	Dwarf_CFI *table = dwfl_module_eh_cfi(module, &bias);

	if (table && dwarf_cfi_addrframe(table, address - bias, &rules) == 0)
		return rules;
	if (modules_describe(unwinder->modules, module)->role != MODULE_OWN &&
	    !elf_has_section(dwfl_module_getelf(module, &bias), ".debug_frame"))
		return NULL;
	table = dwfl_module_dwarf_cfi(module, &bias);
	return table && dwarf_cfi_addrframe(table, address - bias, &rules) == 0 ? rules : NULL;
}

static bool push(struct evaluation *evaluation, uint64_t value)
{
	if (evaluation->count == MAX_OPERANDS)
		return false;
	evaluation->operands[evaluation->count++] =
		evaluation->unwinder->arch->word_size == 4 ? (uint32_t)value : value;
	return true;
}

/* On x86, the register after the general ones is the program counter. */
static bool push_register(struct evaluation *evaluation, uint64_t number, uint64_t offset)
{
	const struct registers *registers = &evaluation->frame->registers;

	if (number == evaluation->unwinder->arch->register_count)
		return push(evaluation, registers->pc + offset);
	evaluation->lacks_register =
		number >= ARCH_MAX_REGISTERS || !registers_has(registers, (unsigned)number);
	return !evaluation->lacks_register && push(evaluation, registers->values[number] + offset);
}

static bool apply_binary(struct evaluation *evaluation, uint8_t atom, uint64_t right)
{
	const uint64_t left = evaluation->operands[--evaluation->count];

	switch (atom) {
	case DW_OP_plus:
		return push(evaluation, left + right);
	case DW_OP_minus:
		return push(evaluation, left - right);
	case DW_OP_mul:
		return push(evaluation, left * right);
	case DW_OP_and:
		return push(evaluation, left & right);
	case DW_OP_shl:
		return push(evaluation, left << (right & 63));
	case DW_OP_ge:
		return push(evaluation, (int64_t)left >= (int64_t)right);
	default:
		return false;
	}
}

/* The operations that compilers, linkers and the C libraries use in call frame information. */
static bool apply(struct evaluation *evaluation, const Dwarf_Op *op)
{
	evaluation->is_value = op->atom == DW_OP_regx || op->atom == DW_OP_stack_value;
	if (op->atom >= DW_OP_lit0 && op->atom <= DW_OP_lit31)
		return push(evaluation, (uint64_t)op->atom - DW_OP_lit0);
	if (op->atom >= DW_OP_const1u && op->atom <= DW_OP_consts)
		return push(evaluation, op->number);
	if (op->atom >= DW_OP_breg0 && op->atom <= DW_OP_breg31)
		return push_register(evaluation, (uint64_t)op->atom - DW_OP_breg0, op->number);
	if (op->atom == DW_OP_bregx || op->atom == DW_OP_regx)
		return push_register(evaluation, op->number,
				     op->atom == DW_OP_bregx ? op->number2 : 0);
	if (op->atom == DW_OP_call_frame_cfa)
		return push(evaluation, evaluation->cfa);
	if (evaluation->count == 0)
		return false;

	uint64_t top = evaluation->operands[--evaluation->count];
	switch (op->atom) {
	case DW_OP_drop:
		return true;
	case DW_OP_stack_value:
		return push(evaluation, top);
	case DW_OP_plus_uconst:
		return push(evaluation, top + op->number);
	case DW_OP_deref:
		return unwinder_read_word(evaluation->unwinder, top, &top) && push(evaluation, top);
	default:
		return evaluation->count > 0 && apply_binary(evaluation, op->atom, top);
	}
}

static bool evaluate(struct evaluation *evaluation, const Dwarf_Op *ops, size_t count,
		     uint64_t *result)
{
	evaluation->count = 0;
	evaluation->lacks_register = false;
	for (size_t i = 0; i < count; i++)
		if (!apply(evaluation, &ops[i]))
			return false;
	if (evaluation->count > 0)
		*result = evaluation->operands[evaluation->count - 1];
	return evaluation->count > 0;
}

enum rule_result {
	RULE_UNDEFINED,
	RULE_SAME_VALUE,
	RULE_RESTORED,
	RULE_FAILED,
};

static enum rule_result restore(struct evaluation *evaluation, Dwarf_Frame *rules, int number,
				uint64_t *value)
{
	Dwarf_Op room[3], *ops;
	size_t count;

	if (dwarf_frame_register(rules, number, room, &ops, &count) < 0)
		return RULE_FAILED;
	if (count == 0)
		return ops ? RULE_UNDEFINED : RULE_SAME_VALUE;
	return evaluate(evaluation, ops, count, value) &&
			       (evaluation->is_value ||
				unwinder_read_word(evaluation->unwinder, *value, value))
		       ? RULE_RESTORED
		       : RULE_FAILED;
}

/* A register without a rule keeps its value, as in libgcc. libdw's defaults leave out %rbx. */
static void restore_registers(struct evaluation *evaluation, Dwarf_Frame *rules,
			      struct registers *registers)
{
	const struct arch *arch = evaluation->unwinder->arch;
	uint64_t value;

	*registers = evaluation->frame->registers;
	for (unsigned number = 0; number < arch->register_count; number++) {
		const enum rule_result result = restore(evaluation, rules, (int)number, &value);

		if (result == RULE_RESTORED)
			registers_set(registers, number, value);
		else if (result == RULE_FAILED)
			registers_forget(registers, number);
	}
	registers_set(registers, arch->sp, evaluation->cfa);
}

enum step_result step_by_cfi(const struct unwinder *unwinder, Dwfl_Module *module,
			     const struct frame_state *frame, struct frame_state *caller)
{
	AUTO_FREE Dwarf_Frame *rules = find_rules(unwinder, module, frame_address(frame));
	struct evaluation evaluation = { .unwinder = unwinder, .frame = frame };
	uint64_t return_address = 0;
	bool is_signal_frame;
	Dwarf_Op *ops;
	size_t count;

	if (!rules)
		return STEP_NO_TABLE;

	const int column = dwarf_frame_info(rules, NULL, NULL, &is_signal_frame);
	if (restore(&evaluation, rules, column, &return_address) == RULE_UNDEFINED)
		return STEP_END;
	if (dwarf_frame_cfa(rules, &ops, &count) < 0 ||
	    !evaluate(&evaluation, ops, count, &evaluation.cfa))
		return evaluation.lacks_register ? STEP_NEEDS_FP : STEP_FAILED;

	const enum rule_result result = restore(&evaluation, rules, column, &return_address);
	if (result == RULE_FAILED || (result == RULE_SAME_VALUE && frame->after_call))
		return STEP_FAILED;
	if (result == RULE_SAME_VALUE) {
		if (column >= ARCH_MAX_REGISTERS ||
		    !registers_has(&frame->registers, (unsigned)column))
			return STEP_NEEDS_LINK;
		return_address = frame->registers.values[column];
	}
	restore_registers(&evaluation, rules, &caller->registers);
	if (is_signal_frame)
		unwinder_set_interrupted(unwinder, caller, return_address);
	else
		unwinder_set_return_address(unwinder, caller, return_address);
	return STEP_DONE;
}
