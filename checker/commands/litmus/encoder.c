// Every instruction takes its most general form: prefixes, REX, opcode, ModRM, and for memory a SIB
// byte and a 32-bit displacement. See the Intel Software Developer's Manual, volume 2, chapter 2.
#include "commands/litmus/encoder.h"

enum {
    PREFIX_LOCK = 0xf0,
    PREFIX_16_BITS = 0x66,
    PREFIX_32_BIT_ADDRESS = 0x67,
    REX = 0x40,
    REX_64_BITS = 8,
    REX_REGISTER = 4,
    REX_BASE = 1,
    WIDER_THAN_A_BYTE = 1, // bits of an opcode
    INTO_REGISTER = 2,
    MOVE_64_BIT_CONSTANT = 0xb8,
    PUSH = 0x50,
    POP = 0x58,
    RETURN = 0xc3,
    MODE_DISPLACED = 0x80, // of ModRM
    MODE_REGISTER = 0xc0,
    SIB_FOLLOWS = 4,
    SIB_NO_INDEX = 0x20,
    SIB_NO_BASE = 5,
};

// One byte, or several from the highest on.
static void put(Text *code, uint32_t bytes) {
    if (bytes > UINT8_MAX) put(code, bytes >> 8);
    text_append_char(code, (char)bytes);
}

static void put_number(Text *code, uint64_t number, uint32_t size) {
    for (uint32_t index = 0; index < size; index++) put(code, (uint8_t)(number >> 8 * index));
}

// An opcode that has the register in its low bits.
static void put_short_form(Text *code, uint32_t rex, uint32_t opcode, uint8_t number) {
    const uint32_t encoding = register_encoding(number);
    put(code, rex | (encoding >= 8 ? REX_BASE : 0));
    put(code, opcode | encoding % 8);
}

static void put_load_constant(Text *code, uint8_t number, uint64_t value) {
    put_short_form(code, REX | REX_64_BITS, MOVE_64_BIT_CONSTANT, number);
    put_number(code, value, WORD_SIZE);
}

static void put_operands(Text *code, uint32_t field, const Argument *argument) {
    const uint32_t base = register_encoding(argument->named.number) % 8U;
    if (argument->kind == ARGUMENT_REGISTER) {
        put(code, MODE_REGISTER | field % 8 << 3 | base);
        return;
    }
    const bool has_base = argument->named.size != 0;
    put(code, (has_base ? MODE_DISPLACED : 0U) | field % 8 << 3 | SIB_FOLLOWS);
    put(code, SIB_NO_INDEX | (has_base ? base : SIB_NO_BASE));
    put_number(code, argument->value, sizeof(uint32_t));
}

static void put_general_form(Text *code, const Instruction *instruction) {
    const Mnemonic *mnemonic = instruction->mnemonic;
    const uint32_t size = instruction->size;
    const bool loads = instruction->source.kind == ARGUMENT_MEMORY;
    const Argument *general = loads ? &instruction->source : &instruction->target;
    const Argument *other = loads ? &instruction->target : &instruction->source;
    const bool is_constant = other->kind == ARGUMENT_CONSTANT;
    const uint32_t field =
        is_constant ? mnemonic->extension : register_encoding(other->named.number);
    if (instruction->is_locked) put(code, PREFIX_LOCK);
    if (general->kind == ARGUMENT_MEMORY && general->named.size == sizeof(uint32_t))
        put(code, PREFIX_32_BIT_ADDRESS);
    if (size == sizeof(uint16_t)) put(code, PREFIX_16_BITS);
    put(code, REX | (size == WORD_SIZE ? REX_64_BITS : 0U) | (field >= 8 ? REX_REGISTER : 0U) |
                  (register_encoding(general->named.number) >= 8 ? REX_BASE : 0U));
    const uint32_t opcode = is_constant ? mnemonic->with_constant : mnemonic->with_register;
    put(code, opcode | (size > 1 ? WIDER_THAN_A_BYTE : 0U) | (loads ? INTO_REGISTER : 0U));
    put_operands(code, field, general);
    if (is_constant) put_number(code, other->value, size < WORD_SIZE ? size : sizeof(uint32_t));
}

static bool needs_64_bits(const Argument *argument, uint32_t size) {
    return (argument->kind == ARGUMENT_MEMORY || size == WORD_SIZE) &&
           (uint64_t)value_as_signed(argument->value, sizeof(uint32_t)) != argument->value;
}

static bool put_instruction(Text *code, const Instruction *instruction) {
    const Argument *target = &instruction->target;
    const Argument *source = &instruction->source;
    if (target->kind == ARGUMENT_NONE)
        put(code, instruction->mnemonic->with_register);
    else if (!needs_64_bits(source, instruction->size) && !needs_64_bits(target, instruction->size))
        put_general_form(code, instruction);
    else if (instruction->mnemonic->opcode == OPCODE_MOVE && target->kind == ARGUMENT_REGISTER &&
             source->kind == ARGUMENT_CONSTANT)
        put_load_constant(code, target->named.number, source->value);
    else
        return false;
    return true;
}

bool encoder_append_thread(Text *code, const LitmusTest *test, size_t thread, uint64_t results,
                           Error *error) {
    const LitmusThread *own = &test->threads.items[thread];
    for (uint32_t number = 0; number < REGISTER_COUNT; number++) {
        put_short_form(code, REX, PUSH, (uint8_t)number);
        put_load_constant(code, (uint8_t)number, own->registers[number]);
    }
    for (size_t index = 0; index < own->code.count; index++)
        if (!put_instruction(code, &own->code.items[index]))
            return error_set(error, ERROR_INPUT,
                             "%s:%u: the processor takes a constant of more than 32 bits only in a "
                             "move to a register",
                             test->path, own->code.items[index].line);
    for (uint32_t number = REGISTER_COUNT; number-- > 0;) {
        const Instruction store = {
            .mnemonic = mnemonic_find("mov", &(uint8_t){0}),
            .target = {.kind = ARGUMENT_MEMORY, .value = results + number * WORD_SIZE},
            .source = {.kind = ARGUMENT_REGISTER, .named = {(uint8_t)number, WORD_SIZE}},
            .size = WORD_SIZE};
        put_general_form(code, &store);
        put_short_form(code, REX, POP, (uint8_t)number);
    }
    put(code, RETURN);
    return true;
}
