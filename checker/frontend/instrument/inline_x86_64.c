// What the user may write in x86-64 inline assembly: the instructions that compilers write, but for
// calls and returns, and those from which locks are made.
#include "frontend/instrument/syntax_x86_64.h"

const char dialect_prefixes[] = "lock rep repz repe xacquire xrelease";
const char dialect_jump[] = "jmp";

const char *dialect_spell_bytes(const char *bytes) {
    static const char *const spellings[][2] = {{"0xf3 0x90", "pause"},
                                               {"0xf0", "lock"},
                                               {"0x0f 0x31", "rdtsc"},
                                               {"0x0f 0x01 0xf9", "rdtscp"},
                                               {"0x0f 0xae 0xf0", "mfence"}};
    for (size_t index = 0; index < COUNT_OF(spellings); index++)
        if (strcmp(bytes, spellings[index][0]) == 0) return spellings[index][1];
    return NULL;
}

static Action action_of(const Split *split) {
    static const char *const stems[] = {
        [ACTION_EXCHANGE] = "xchg",   [ACTION_ADD] = "add xadd",
        [ACTION_SUBTRACT] = "sub",    [ACTION_INCREMENT] = "inc",
        [ACTION_DECREMENT] = "dec",   [ACTION_AND] = "and",
        [ACTION_OR] = "or",           [ACTION_XOR] = "xor",
        [ACTION_NEGATE] = "neg",      [ACTION_INVERT] = "not",
        [ACTION_COMPARE] = "cmpxchg", [ACTION_COMPARE_PAIR] = "cmpxchg8b cmpxchg16b",
        [ACTION_TEST_BIT] = "bt",     [ACTION_SET_BIT] = "bts",
        [ACTION_CLEAR_BIT] = "btr",   [ACTION_FLIP_BIT] = "btc"};
    for (Action action = ACTION_NONE + 1; action < COUNT_OF(stems); action++)
        if (x86_has_stem(split, stems[action])) return action;
    return ACTION_NONE;
}

// Segment, control and x87 registers belong to the checker's own thread too.
static bool has_ordinary_registers(const Split *split) {
    for (size_t index = 0; index < split->count; index++) {
        const Span operand = split->operands[index];
        if (operand.start[0] == '%' && x86_register(operand).size == 0 &&
            !string_starts_with(operand.start, "%xmm"))
            return false;
    }
    return true;
}

// Gives the rest of the line. Lock elision changes no outcome.
static const char *take_prefixes(const char *line, bool *is_locked) {
    for (size_t length = 0; is_among(line, length = strcspn(line, " "), "lock xacquire xrelease") &&
                            line[length] == ' ';
         line += length + 1)
        *is_locked |= string_starts_with(line, "lock");
    return line;
}

static bool is_hint(const char *line) {
    static const char *const hints[] = {"pause",    "nop",    "rep nop", "repz nop",
                                        "repe nop", "lfence", "sfence"};
    for (size_t index = 0; index < COUNT_OF(hints); index++)
        if (strcmp(line, hints[index]) == 0) return true;
    return string_starts_with(line, "prefetch");
}

static void add_action(const Split *split, bool is_locked, Instruction *instruction) {
    const Action action = action_of(split);
    if (is_locked && (action == ACTION_NONE || instruction->access != GUARD_MODIFY))
        instruction->kind = INSTRUCTION_UNSUPPORTED;
    // %rbx is the first of the registers that calls preserve.
    if (action == ACTION_COMPARE_PAIR) instruction->registers_read |= 1;
    instruction->is_locked = is_locked || action == ACTION_EXCHANGE;
    if (!instruction->is_locked && action < ACTION_TEST_BIT) return;
    instruction->action = action;
    if (split->count == 2)
        instruction->source = split->operands[x86_is_memory(split->operands[0]) ? 1 : 0];
    // The number of a bit can lead anywhere in the frame, and a guard must know if it is shared.
    instruction->takes_frame_address |= instruction->is_local && action >= ACTION_TEST_BIT;
}

Instruction dialect_decode_inline(const char *line) {
    const Instruction unsupported = {.kind = INSTRUCTION_UNSUPPORTED};
    bool is_locked = false;
    line = take_prefixes(line, &is_locked);
    if (!is_locked && is_hint(line)) return (Instruction){.kind = INSTRUCTION_NONE};
    Split split;
    if (!x86_split(line, &split) || !has_ordinary_registers(&split)) return unsupported;
    Instruction instruction = x86_decode(line);
    // The GNU assembler takes four bytes where nothing tells the size.
    if (instruction.access != 0 && instruction.size == 0 && !instruction.uses_vectors &&
        !span_has(instruction.operand, ":")) {
        instruction.kind = INSTRUCTION_ACCESS;
        instruction.size = sizeof(uint32_t);
    }
    switch (instruction.kind) {
    case INSTRUCTION_ACCESS:
        // The guards use the stack below the pointer. An operand such as `4+-8(%rbp)` is somewhere
        // in the frame.
        if (!is_locked && span_has(instruction.operand, "(%rsp") &&
            span_has(instruction.operand, "-"))
            return unsupported;
        instruction.takes_frame_address |=
            !instruction.is_local && span_has(instruction.operand, "(%rbp");
        add_action(&split, is_locked, &instruction);
        return instruction;
    case INSTRUCTION_CALL: return instruction.is_served && !is_locked ? instruction : unsupported;
    case INSTRUCTION_RETURN:
    case INSTRUCTION_COMPUTED_JUMP: return unsupported;
    default: return is_locked ? unsupported : instruction;
    }
}

void dialect_emit_operands(const Instruction *access, Text *output) {
    const Span source = access->source.length > 0 ? access->source : span_of("$0");
    const Register held = x86_register(source);
    if (held.size != 0)
        text_format(output, "pushq %s\n", x86_register_names[held.number][0]);
    else
        text_format(
            output,
            "pushq %%rax\npushq %%rax\nmovabsq %.*s, %%rax\nmovq %%rax, 8(%%rsp)\npopq %%rax\n",
            (int)source.length, source.start);
    const uint32_t form = access->action | (access->is_locked ? FORM_IS_LOCKED : 0) |
                          (held.size != 0 ? FORM_HAS_REGISTER : 0) |
                          (held.is_high_byte ? FORM_HAS_HIGH_BYTE : 0);
    text_format(output, "pushq $%u\ncall picklock_operands\n", form);
}
