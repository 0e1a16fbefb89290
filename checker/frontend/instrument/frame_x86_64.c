// Which slot of its frame each instruction of an x86-64 function names. Slots are counted from
// %rbp, unless the frame is realigned: both compilers then count from %rsp.
#include "frontend/instrument/syntax_x86_64.h"

#include <stdlib.h>

enum { DWARF_RBP = 6, DWARF_RSP = 7, FRAME_RECORD_SIZE = 16 };

static bool split_instruction(const Statement *statement, Split *split) {
    return statement->instruction.kind != INSTRUCTION_NONE && x86_split(statement->text, split) &&
           split->count > 0;
}

static bool writes_stack_pointer(const Split *split) {
    return span_is(split->operands[split->count - 1], "%rsp");
}

// A realigned frame has a base only if the stack pointer stands still between its two ends.
static Anchors find_anchors(const Function *function) {
    Anchors anchors = {.are_known = true,
                       .base_register = DWARF_RBP,
                       .stack_register = DWARF_RBP,
                       .call_frame = FRAME_RECORD_SIZE};
    bool is_in_body = false;
    bool moves_stack = false;
    for (size_t index = 0; index < function->statements.count; index++) {
        const Statement *statement = &function->statements.items[index];
        Split split;
        if (!split_instruction(statement, &split)) continue;
        is_in_body |= statement->instruction.kind != INSTRUCTION_PLAIN;
        if (!is_in_body && writes_stack_pointer(&split) && mnemonic_is(&split, "andq"))
            anchors =
                (Anchors){.are_known = true,
                          .counts_from_stack = true,
                          .base_is_below = true,
                          .alignment = -(int32_t)strtol(split.operands[0].start + 1, NULL, 10),
                          .base_register = DWARF_RSP,
                          .stack_register = DWARF_RSP};
        if (!is_in_body && writes_stack_pointer(&split) && mnemonic_is(&split, "subq addq") &&
            anchors.counts_from_stack)
            anchors.call_frame += (int32_t)labs(strtol(split.operands[0].start + 1, NULL, 10));
        moves_stack |=
            is_in_body && (mnemonic_is(&split, "pushq") ||
                           (writes_stack_pointer(&split) && !span_has(split.operands[0], "%rbp") &&
                            !mnemonic_is(&split, "addq")));
    }
    anchors.are_known = !anchors.counts_from_stack || !moves_stack;
    return anchors;
}

// Clang adds a constant to a variable's address in an instruction of its own, except where it
// selects a whole block at once. That is a block that ends with a `switch`, which it compares by
// subtracting or by testing a register against itself, or which has a number of 128 bits in it.
static bool may_fold_offsets(const Function *function, size_t index) {
    if (!function->is_from_clang) return false;
    Split last = {0};
    for (; index < function->statements.count; index++) {
        const Statement *statement = &function->statements.items[index];
        const InstructionKind kind = statement->instruction.kind;
        Split split;
        if (statement->instruction.unwinds) break;
        if (kind == INSTRUCTION_BRANCH)
            return !x86_has_stem(&last, "cmp ucomiss ucomisd") &&
                   !(mnemonic_is(&last, "testb") && span_is(last.operands[0], "$1"));
        if (kind == INSTRUCTION_JUMP || kind == INSTRUCTION_RETURN) break;
        if (!split_instruction(statement, &split) || statement->instruction.is_spill) continue;
        if (x86_has_stem(&split, "adc sbb")) return true;
        last = split;
    }
    return false;
}

static void place_instruction(Function *function, size_t index) {
    Statement *statement = &function->statements.items[index];
    Instruction *instruction = &statement->instruction;
    const char *base = function->anchors.counts_from_stack ? "(%rsp" : "(%rbp";
    Split split;
    if (!split_instruction(statement, &split)) return;
    if (instruction->takes_frame_address)
        function->anchors.is_obscure |=
            statement->site.is_inline ||
            (mnemonic_is(&split, "movq") && span_is(split.operands[0], "%rbp"));
    instruction->points_at_slot = function->anchors.counts_from_stack &&
                                  instruction->takes_frame_address && mnemonic_is(&split, "movq") &&
                                  span_is(split.operands[0], "%rsp");
    for (size_t operand = 0; operand < split.count && !writes_stack_pointer(&split); operand++) {
        char *rest = NULL;
        const long offset = strtol(split.operands[operand].start, &rest, 10);
        if (!string_starts_with(rest, base)) continue;
        instruction->frame_offset = (int32_t)offset;
        instruction->names_slot =
            instruction->kind == INSTRUCTION_ACCESS && rest[strlen(base)] == ')';
        instruction->points_at_slot = !instruction->names_slot;
        instruction->may_point_past =
            instruction->points_at_slot && may_fold_offsets(function, index);
    }
}

void dialect_study_frame(Function *function) {
    function->anchors = find_anchors(function);
    for (size_t index = 0; function->anchors.are_known && index < function->statements.count;
         index++)
        place_instruction(function, index);
}

const uint32_t dialect_stack_register = 11;
const uint32_t dialect_alignment_of_growth = 8;

static uint32_t bit_of(Span operand) {
    const Register named = x86_register(operand);
    return named.size != 0 ? named.number : NO_REGISTER;
}

Calculation dialect_calculation(const Statement *statement) {
    static const char *const stems[] = {
        [OPERATOR_MOVE] = "mov",     [OPERATOR_ADD] = "add lea",
        [OPERATOR_SUBTRACT] = "sub", [OPERATOR_ROUND] = "and shr",
        [OPERATOR_DIVIDE] = "div",   [OPERATOR_SCALE] = "imul sal shl"};
    Split split;
    if (statement->instruction.kind != INSTRUCTION_PLAIN || !split_instruction(statement, &split))
        return (Calculation){0};
    Operator kind = OPERATOR_SCALE;
    while (kind != OPERATOR_NONE && !x86_has_stem(&split, stems[kind])) kind--;
    const Span first = split.operands[0];
    const uint32_t target =
        bit_of(kind == OPERATOR_DIVIDE ? span_of("%rax") : split.operands[split.count - 1]);
    char *rest = NULL;
    const int32_t constant = (int32_t)strtol(first.start + (first.start[0] == '$'), &rest, 10);
    if (kind == OPERATOR_MOVE) return (Calculation){kind, target, bit_of(first), NO_REGISTER, 0};
    if (x86_has_stem(&split, "lea"))
        return (Calculation){kind, target, bit_of((Span){rest + 1, strcspn(rest + 1, ")")}),
                             NO_REGISTER, constant};
    return (Calculation){kind, target, split.count == 3 ? bit_of(split.operands[1]) : target,
                         bit_of(first), constant};
}

// GCC gives DWARF's number, and Clang the name.
uint32_t dialect_unwound_register(const char *arguments) {
    enum { DWARF_RBX = 3 };
    if (string_starts_with(arguments, "%rbx")) return DWARF_RBX;
    if (string_starts_with(arguments, "%rbp")) return DWARF_RBP;
    return (uint32_t)strtoul(arguments + strspn(arguments, "%r"), NULL, 10);
}
