#include "commands/litmus/instruction_reader.h"

#include <ctype.h>

// For sizes of 1, 2, 4 and 8 bytes.
static const char *const size_words[] = {"byte", "word", "dword", "qword"};

static void settle_size(Scanner *scanner, Instruction *instruction, uint8_t size) {
    if (instruction->size != 0 && instruction->size != size)
        scanner_fail(scanner, "one instruction has sizes of both %u and %u bytes",
                     instruction->size, size);
    instruction->size = size;
}

// What follows the opening bracket: a register or a variable, and perhaps an offset.
static Argument read_memory(Scanner *scanner, uint64_t offset) {
    Argument argument = {.kind = ARGUMENT_MEMORY, .value = offset};
    if (scanner_sees_register(scanner)) {
        argument.named = scanner_register(scanner);
        if (argument.named.size < sizeof(uint32_t))
            scanner_fail(scanner, "an address needs a register of 32 or 64 bits");
    } else {
        argument.value += variable_address(scanner_variable(scanner, true));
    }
    if (scanner_accept(scanner, "+") || scanner_peek(scanner) == '-')
        argument.value += scanner_number(scanner);
    scanner_expect(scanner, scanner->test->is_intel ? "]" : ")");
    return argument;
}

static Argument read_intel_argument(Scanner *scanner, Instruction *instruction) {
    for (uint32_t power = 0; power < COUNT_OF(size_words); power++) {
        if (!scanner_accept_word(scanner, size_words[power])) continue;
        scanner_accept_word(scanner, "ptr");
        settle_size(scanner, instruction, (uint8_t)(1U << power));
    }
    if (scanner_accept(scanner, "[")) return read_memory(scanner, 0);
    if (scanner_sees_number(scanner))
        return (Argument){.kind = ARGUMENT_CONSTANT, .value = scanner_number(scanner)};
    scanner_miss(scanner, "an Intel operand such as EAX, $1 or [x]");
    return (Argument){0};
}

static Argument read_att_argument(Scanner *scanner) {
    const uint64_t offset = scanner_sees_number(scanner) ? scanner_number(scanner) : 0;
    if (scanner_accept(scanner, "(")) return read_memory(scanner, offset);
    scanner_miss(scanner, "an AT&T operand such as %rax, $1 or (x)");
    return (Argument){0};
}

static Argument read_argument(Scanner *scanner, Instruction *instruction) {
    if (scanner_accept(scanner, "$"))
        return (Argument){.kind = ARGUMENT_CONSTANT, .value = scanner_value(scanner, true)};
    if (scanner->test->is_intel && scanner_peek(scanner) == '%')
        scanner_miss(scanner, "Intel syntax, since the test is X86 and not X86_64");
    if (!scanner_sees_register(scanner))
        return scanner->test->is_intel ? read_intel_argument(scanner, instruction)
                                       : read_att_argument(scanner);
    const Register named = scanner_register(scanner);
    settle_size(scanner, instruction, named.size);
    return (Argument){.kind = ARGUMENT_REGISTER, .named = named};
}

static void read_terms(Scanner *scanner, Instruction *instruction) {
    const Mnemonic *mnemonic = instruction->mnemonic;
    const Argument first = read_argument(scanner, instruction);
    Argument second = {.kind = ARGUMENT_CONSTANT, .value = 1};
    bool target_is_first = true;
    if (mnemonic->term_count == 2) {
        scanner_expect(scanner, ",");
        second = read_argument(scanner, instruction);
        target_is_first = mnemonic->opcode == OPCODE_EXCHANGE ? first.kind == ARGUMENT_MEMORY
                                                              : scanner->test->is_intel;
    }
    instruction->target = target_is_first ? first : second;
    instruction->source = target_is_first ? second : first;
    if (instruction->size == 0) instruction->size = sizeof(uint32_t);
}

// Why no processor would take it, or NULL.
static const char *find_fault(const Instruction *instruction) {
    const Opcode opcode = instruction->mnemonic->opcode;
    const ArgumentKind target = instruction->target.kind;
    const ArgumentKind source = instruction->source.kind;
    if (instruction->is_locked && (target != ARGUMENT_MEMORY || opcode == OPCODE_MOVE))
        return "takes no lock prefix here: that is for reading, changing and writing memory";
    if (target == ARGUMENT_CONSTANT) return "cannot write to a constant; are its operands swapped?";
    if (target == ARGUMENT_MEMORY && source == ARGUMENT_MEMORY)
        return "cannot have two memory operands";
    if (opcode == OPCODE_EXCHANGE && source != ARGUMENT_REGISTER) return "needs a register";
    if ((opcode == OPCODE_EXCHANGE_ADD || opcode == OPCODE_COMPARE_EXCHANGE) &&
        (source != ARGUMENT_REGISTER || target != ARGUMENT_MEMORY))
        return "needs a register as its source and memory as its target";
    if (source == ARGUMENT_CONSTANT && !value_fits(instruction->source.value, instruction->size))
        return "has a constant that is too large for its size";
    return NULL;
}

Instruction instruction_read(Scanner *scanner) {
    Instruction instruction = {.is_locked = scanner_accept_word(scanner, "lock")};
    if (instruction.is_locked) scanner_accept(scanner, ";");
    const Name name = scanner_name(scanner, "an instruction");
    instruction.line = scanner->taken_line;
    const Mnemonic *mnemonic = mnemonic_find(name.text, &instruction.size);
    if (mnemonic == NULL) {
        if (scanner_accept(scanner, ":") || tolower(name.text[0]) == 'j')
            scanner_fail(scanner, "%s: labels and jumps are not supported", name.text);
        scanner_fail(scanner, "the instruction %s is not supported", name.text);
        return instruction;
    }
    instruction.mnemonic = mnemonic;
    if (mnemonic->term_count > 0) read_terms(scanner, &instruction);
    const char *fault = find_fault(&instruction);
    if (fault != NULL) scanner_fail(scanner, "%s %s", name.text, fault);
    if (mnemonic->opcode == OPCODE_EXCHANGE && instruction.target.kind == ARGUMENT_MEMORY)
        instruction.is_locked = true;
    return instruction;
}
