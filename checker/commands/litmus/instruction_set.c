#include "commands/litmus/instruction_set.h"

#include <ctype.h>
#include <strings.h>

enum { SIZE_COUNT = 4, REGISTERS_IN_32_BITS = 7 };

// Each under the names of its low 1, 2, 4 and 8 bytes.
static const struct {
    const char *names[SIZE_COUNT];
    uint8_t encoding;
} registers[REGISTER_COUNT] = {
    {{"al", "ax", "eax", "rax"}, 0},       {{"bl", "bx", "ebx", "rbx"}, 3},
    {{"cl", "cx", "ecx", "rcx"}, 1},       {{"dl", "dx", "edx", "rdx"}, 2},
    {{"sil", "si", "esi", "rsi"}, 6},      {{"dil", "di", "edi", "rdi"}, 7},
    {{"bpl", "bp", "ebp", "rbp"}, 5},      {{"r8b", "r8w", "r8d", "r8"}, 8},
    {{"r9b", "r9w", "r9d", "r9"}, 9},      {{"r10b", "r10w", "r10d", "r10"}, 10},
    {{"r11b", "r11w", "r11d", "r11"}, 11}, {{"r12b", "r12w", "r12d", "r12"}, 12},
    {{"r13b", "r13w", "r13d", "r13"}, 13}, {{"r14b", "r14w", "r14d", "r14"}, 14},
    {{"r15b", "r15w", "r15d", "r15"}, 15},
};

Register register_find(const char *name, bool is_intel) {
    const uint32_t count = is_intel ? REGISTERS_IN_32_BITS : REGISTER_COUNT;
    const uint32_t sizes = is_intel ? SIZE_COUNT - 1 : SIZE_COUNT;
    for (uint32_t number = 0; number < count; number++)
        for (uint32_t power = 0; power < sizes; power++)
            if (strcasecmp(name, registers[number].names[power]) == 0)
                return (Register){(uint8_t)number, (uint8_t)(1U << power)};
    return (Register){0};
}

void register_spell(Text *text, Register named, bool is_intel) {
    for (const char *at = registers[named.number].names[__builtin_ctz(named.size)]; *at; at++)
        text_append_char(text, (char)(is_intel ? toupper(*at) : *at));
}

uint8_t register_encoding(uint8_t number) { return registers[number].encoding; }

static const Mnemonic mnemonics[] = {
    {"mov", OPCODE_MOVE, 2, UPDATE_EXCHANGE, 0x88, 0xc6, 0},
    {"add", OPCODE_COMPUTE, 2, UPDATE_ADD, 0x00, 0x80, 0},
    {"sub", OPCODE_COMPUTE, 2, UPDATE_SUBTRACT, 0x28, 0x80, 5},
    {"inc", OPCODE_COMPUTE, 1, UPDATE_ADD, 0x00, 0x80, 0},
    {"dec", OPCODE_COMPUTE, 1, UPDATE_SUBTRACT, 0x28, 0x80, 5},
    {"and", OPCODE_COMPUTE, 2, UPDATE_AND, 0x20, 0x80, 4},
    {"or", OPCODE_COMPUTE, 2, UPDATE_OR, 0x08, 0x80, 1},
    {"xor", OPCODE_COMPUTE, 2, UPDATE_XOR, 0x30, 0x80, 6},
    {"xchg", OPCODE_EXCHANGE, 2, UPDATE_EXCHANGE, 0x86, 0, 0},
    {"xadd", OPCODE_EXCHANGE_ADD, 2, UPDATE_ADD, 0x0fc0, 0, 0},
    {"cmpxchg", OPCODE_COMPARE_EXCHANGE, 2, UPDATE_COMPARE, 0x0fb0, 0, 0},
    {"mfence", OPCODE_FULL_FENCE, .with_register = 0x0faef0},
    // x86 already keeps loads in order, and stores too, so lfence and sfence add nothing.
    {"lfence", OPCODE_NOTHING, .with_register = 0x0faee8},
    {"sfence", OPCODE_NOTHING, .with_register = 0x0faef8},
    {"nop", OPCODE_NOTHING, .with_register = 0x90},
};

const Mnemonic *mnemonic_find(const char *name, uint8_t *size) {
    static const char suffixes[] = "bwlq"; // for 1, 2, 4 and 8 bytes
    for (const Mnemonic *each = mnemonics; each < mnemonics + COUNT_OF(mnemonics); each++) {
        if (strncasecmp(name, each->name, strlen(each->name)) != 0) continue;
        const char *rest = name + strlen(each->name);
        if (rest[0] == '\0') return each;
        const char *suffix = strchr(suffixes, tolower(rest[0]));
        if (suffix == NULL || rest[1] != '\0' || each->term_count == 0) continue;
        *size = (uint8_t)(1U << (suffix - suffixes));
        return each;
    }
    return NULL;
}
