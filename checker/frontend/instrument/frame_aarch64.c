// Which accesses of an AArch64 function are to its own locals.
//
// No operand shows that by itself. GCC puts x29 below the locals and counts them from sp; Clang
// puts it above, and counts from either. So the prologue is followed to learn where both point,
// and each slot is named by its distance from x29. Whatever is in doubt is not local, and keeps
// its guard.
#include "frontend/instrument/syntax_aarch64.h"

#include <stdlib.h>

// Places are counted from the stack pointer at the call, so those in the frame are negative.
typedef struct Frame {
    int32_t stack;
    int32_t frame;
    bool knows_stack; // sp is at `stack` all through the body
    bool knows_frame;
} Frame;

typedef struct Line {
    Instruction *instruction;
    Split split;
    bool is_in_body;
    bool is_jumped_to;
} Line;

typedef ARRAY(Line) Lines;

static uint32_t operand_register(const Split *split, size_t index) {
    return syntax_register(split->operands[index]).number;
}

static uint32_t base_register(const Split *split) {
    return syntax_register(split->address.base).number;
}

static bool is_frame_register(uint32_t number) {
    return number == REGISTER_STACK || number == REGISTER_FRAME;
}

static bool writes(const Line *line, uint32_t number) {
    const Split *split = &line->split;
    if (split->address.step != 0 && base_register(split) == number) return true;
    if (line->instruction->access == GUARD_WRITE) return false;
    return operand_register(split, 0) == number ||
           (split->has_address && operand_register(split, 1) == number);
}

// The registers among the operands that a function must give back as it found them.
static uint32_t kept_registers(const Split *split, size_t index) {
    const uint32_t number = operand_register(split, index);
    if (number == REGISTER_FRAME || number == REGISTER_LINK) return 1U << number;
    return syntax_preserved_bit(number);
}

// The first store of such a register saves it, and the last load restores it. `seen` has those
// that were met nearer the function's entry or return.
static bool accept_transfer(Line *line, GuardEvent direction, uint32_t *seen) {
    const Split *split = &line->split;
    if (line->instruction->access != direction || base_register(split) != REGISTER_STACK ||
        !split->address.is_fixed)
        return false;
    for (size_t index = 0; index < split->count; index++)
        if ((kept_registers(split, index) & ~*seen) == 0) return false;
    for (size_t index = 0; index < split->count; index++) *seen |= kept_registers(split, index);
    line->instruction->kind = INSTRUCTION_PLAIN;
    return true;
}

// Whether the line may stand in a prologue or an epilogue, which it then does.
static bool accept_edge(Line *line, GuardEvent direction, uint32_t *seen) {
    if (line->instruction->kind == INSTRUCTION_ACCESS) {
        if (!accept_transfer(line, direction, seen)) return false;
    } else if (line->instruction->kind == INSTRUCTION_PLAIN) {
        *seen |= kept_registers(&line->split, 0);
    } else {
        return false;
    }
    line->is_in_body = false;
    return true;
}

// What `mov`, `add` or `sub` adds to sp. GCC moves a large constant into a register just before.
static bool distance_from_stack(const Split *split, const Split *previous, int32_t *distance) {
    *distance = 0;
    if (operand_register(split, 1) != REGISTER_STACK) return false;
    if (mnemonic_is(split, "mov")) return true;
    const bool was_moved =
        mnemonic_is(previous, "mov") && operand_register(previous, 0) == operand_register(split, 2);
    if (!mnemonic_is(split, "add sub") ||
        !syntax_constant(was_moved ? previous->operands[1] : split->operands[2], distance))
        return false;
    if (split->count > 3) {
        if (was_moved || !span_is(split->operands[3], "lsl #12")) return false;
        *distance *= 1 << 12;
    }
    if (mnemonic_is(split, "sub")) *distance = -*distance;
    return true;
}

static void follow(Frame *frame, const Line *line, const Split *previous) {
    int32_t distance = line->split.address.step;
    const bool is_known = frame->knows_stack &&
                          (distance != 0 || distance_from_stack(&line->split, previous, &distance));
    if (writes(line, REGISTER_STACK)) {
        frame->knows_stack = is_known;
        frame->stack += distance;
    } else if (writes(line, REGISTER_FRAME)) {
        frame->knows_frame = is_known;
        frame->frame = frame->stack + distance;
    }
}

// It ends before the first line that a jump can reach.
static Frame read_prologue(Lines lines) {
    Frame frame = {.knows_stack = true};
    uint32_t seen = 0;
    for (size_t index = 0; index < lines.count; index++) {
        Line *line = &lines.items[index];
        if (line->is_jumped_to || !accept_edge(line, GUARD_WRITE, &seen)) break;
        follow(&frame, line, &lines.items[index > 0 ? index - 1 : 0].split);
    }
    return frame;
}

static void read_epilogues(Lines lines) {
    for (size_t end = 0; end < lines.count; end++) {
        if (lines.items[end].instruction->kind != INSTRUCTION_RETURN) continue;
        uint32_t seen = 0;
        for (size_t index = end; index-- > 0;)
            if (!accept_edge(&lines.items[index], GUARD_READ, &seen)) break;
    }
}

// Whether an address in the frame may get into another register or into memory, or be indexed.
static bool takes_frame_address(const Line *line) {
    const Split *split = &line->split;
    if (split->has_address && !line->is_in_body) return false;
    if (is_frame_register(base_register(split)) && !split->address.is_fixed) return true;
    if (!split->has_address && is_frame_register(operand_register(split, 0))) return false;
    for (size_t index = 0; index < split->count; index++)
        if (is_frame_register(operand_register(split, index))) return true;
    return false;
}

static void place_access(Frame frame, const Line *line) {
    const Address *address = &line->split.address;
    const uint32_t base = base_register(&line->split);
    Instruction *access = line->instruction;
    if (access->kind != INSTRUCTION_ACCESS || !is_frame_register(base) || !address->is_fixed ||
        (base == REGISTER_STACK && !frame.knows_stack))
        return;
    const int32_t place = address->offset + (base == REGISTER_STACK ? frame.stack : frame.frame);
    access->names_slot = access->is_local = place < 0; // the caller's arguments lie above
    access->frame_offset = place - frame.frame;
}

// Arguments for a call are stored by sp at the very bottom of the frame, and only the callee reads
// them. So a store below everything that this function reads may be one.
static void keep_outgoing_arguments(Lines lines) {
    int32_t lowest_read = 0;
    for (size_t index = 0; index < lines.count; index++) {
        const Instruction *access = lines.items[index].instruction;
        if (access->is_local && (access->access == GUARD_READ || access->is_spill) &&
            access->frame_offset < lowest_read)
            lowest_read = access->frame_offset;
    }
    for (size_t index = 0; index < lines.count; index++) {
        const Line *line = &lines.items[index];
        if (base_register(&line->split) == REGISTER_STACK &&
            line->instruction->frame_offset < lowest_read)
            line->instruction->is_local = false;
    }
}

// The compiler's own instructions.
static Lines collect_lines(Function *function) {
    Statement *statements = function->statements.items;
    Lines lines = {0};
    bool is_jumped_to = false;
    for (size_t index = 0; index < function->statements.count; index++) {
        Line line = {.instruction = &statements[index].instruction, .is_in_body = true};
        is_jumped_to |= statements[index].is_jumped_to;
        if (line.instruction->kind == INSTRUCTION_NONE || statements[index].site.is_inline)
            continue;
        line.is_jumped_to = is_jumped_to;
        is_jumped_to = false;
        if (!syntax_split(statements[index].text, &line.split)) line.split = (Split){0};
        ARRAY_PUSH(&lines, line);
    }
    return lines;
}

// What x86 does in one instruction takes two here: a load of the local, and a test of its register.
// The last instruction before the branch stands for both.
static void mark_comparisons(Lines lines) {
    static const char register_branches[] = "cbz cbnz tbz tbnz";
    for (size_t index = 0; index + 2 < lines.count; index++) {
        const Line *load = &lines.items[index];
        const Line *test = load + 1;
        const Line *next = load + 2;
        int32_t constant = 0;
        if (!load->instruction->is_local || load->instruction->access != GUARD_READ ||
            load->split.count != 1 || test->is_jumped_to || test->split.count == 0 ||
            operand_register(&test->split, 0) != operand_register(&load->split, 0))
            continue;
        load->instruction->is_compared_with_constant = mnemonic_is(&test->split, register_branches);
        if (mnemonic_is(&test->split, "cmp") && test->split.count == 2 &&
            syntax_constant(test->split.operands[1], &constant) &&
            !mnemonic_is(&next->split, register_branches)) {
            test->instruction->is_compared_with_constant = true;
            test->instruction->frame_offset = load->instruction->frame_offset;
            test->instruction->size = load->instruction->size;
        }
    }
}

// In a large frame, one register may serve as the base for several variables.
static void find_anchors(Function *function, Frame frame, Lines lines) {
    enum { DWARF_X29 = 29, DWARF_SP = 31, LARGEST_PLAIN_FRAME = 256 };
    function->anchors =
        (Anchors){.are_known = true,
                  .is_obscure = !frame.knows_stack || frame.stack < -LARGEST_PLAIN_FRAME,
                  .base_is_below = !function->is_from_clang,
                  .base_register = DWARF_X29,
                  .stack_register = frame.knows_stack ? DWARF_SP : DWARF_X29,
                  .stack = frame.stack - frame.frame,
                  .call_frame = -frame.frame};
    for (const Line *line = lines.items; line != ARRAY_END(&lines); line++) {
        const Split *split = &line->split;
        Instruction *instruction = line->instruction;
        if (!takes_frame_address(line)) continue;
        int32_t distance = 0;
        instruction->points_at_slot =
            !split->has_address && is_frame_register(operand_register(split, 1)) &&
            (frame.knows_stack || operand_register(split, 1) == REGISTER_FRAME) &&
            (mnemonic_is(split, "mov") || (mnemonic_is(split, "add sub") && split->count == 3 &&
                                           syntax_constant(split->operands[2], &distance)));
        instruction->may_point_past = function->is_from_clang;
        instruction->frame_offset =
            (mnemonic_is(split, "sub") ? -distance : distance) +
            (operand_register(split, 1) == REGISTER_STACK ? function->anchors.stack : 0);
        function->anchors.is_obscure |= !instruction->points_at_slot;
    }
}

void dialect_study_frame(Function *function) {
    Lines lines = collect_lines(function);
    Frame frame = read_prologue(lines);
    read_epilogues(lines);
    for (size_t index = 0; index < lines.count; index++) {
        const Line *line = &lines.items[index];
        function->takes_frame_address |= takes_frame_address(line);
        if (line->is_in_body && writes(line, REGISTER_STACK)) frame.knows_stack = false;
        if (line->is_in_body && writes(line, REGISTER_FRAME)) frame.knows_frame = false;
    }
    // Otherwise one slot could be reached both with a guard and without.
    function->takes_frame_address |= !frame.knows_stack;
    for (size_t index = 0; frame.knows_frame && index < lines.count; index++)
        place_access(frame, &lines.items[index]);
    keep_outgoing_arguments(lines);
    mark_comparisons(lines);
    if (frame.knows_frame) find_anchors(function, frame, lines);
    ARRAY_RELEASE(&lines);
}

const uint32_t dialect_stack_register = REGISTER_STACK;
const uint32_t dialect_alignment_of_growth = 16;

static uint32_t bit_of(const Split *split, size_t index) {
    const uint32_t number = operand_register(split, index);
    return number <= REGISTER_STACK ? number : NO_REGISTER;
}

Calculation dialect_calculation(const Statement *statement) {
    static const char *const names[] = {
        [OPERATOR_MOVE] = "mov",      [OPERATOR_ADD] = "add",     [OPERATOR_SUBTRACT] = "sub subs",
        [OPERATOR_ROUND] = "and lsr", [OPERATOR_DIVIDE] = "udiv", [OPERATOR_SCALE] = "lsl"};
    Split split;
    if (statement->instruction.kind != INSTRUCTION_PLAIN || !syntax_split(statement->text, &split))
        return (Calculation){0};
    Calculation calculation = {OPERATOR_SCALE, bit_of(&split, 0), bit_of(&split, 1),
                               bit_of(&split, 2), 0};
    while (calculation.kind != OPERATOR_NONE && !mnemonic_is(&split, names[calculation.kind]))
        calculation.kind--;
    syntax_constant(split.operands[2], &calculation.constant);
    if (span_is(split.operands[3], "lsl #12")) calculation.constant *= 1 << 12;
    return calculation;
}

// GCC gives DWARF's number, which for a vector is 64 more than its own, and Clang the name.
uint32_t dialect_unwound_register(const char *arguments) {
    return (uint32_t)strtoul(arguments + strspn(arguments, "wxbd"), NULL, 10) % UNWOUND_REGISTERS;
}
