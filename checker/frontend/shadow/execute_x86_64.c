// Follows x86-64 code. An instruction that is not here loses the run, and so can hide nothing.
#include "frontend/shadow/arithmetic_x86_64.h"
#include "frontend/shadow/vectors_x86_64.h"
#include "frontend/shadow/x87_x86_64.h"
#include "guest/guest.h"

static const FlagsLayout flags_layout = {.usual = 0x202,
                                         .bits = {[CONDITION_CARRY] = 0x1,
                                                  [CONDITION_PARITY] = 0x4,
                                                  [CONDITION_HALF_CARRY] = 0x10,
                                                  [CONDITION_ZERO] = 0x40,
                                                  [CONDITION_SIGN] = 0x80,
                                                  [CONDITION_OVERFLOW] = 0x800}};

static bool do_nothing(Cpu *cpu, const Decoded *instruction) {
    (void)cpu, (void)instruction;
    return true;
}

// Of its group, only the fences do nothing.
static bool fence(Cpu *cpu, const Decoded *instruction) {
    (void)cpu;
    return !instruction->other.is_memory && instruction->digit >= 5 && instruction->repeat == 0;
}

static bool move_to_other(Cpu *cpu, const Decoded *instruction) {
    cpu_put(cpu, instruction->other, cpu_get(cpu, instruction->reg, instruction->size));
    return true;
}

static bool move_from_other(Cpu *cpu, const Decoded *instruction) {
    cpu_put(cpu, instruction->reg, cpu_get(cpu, instruction->other, instruction->size));
    return true;
}

static bool move_constant(Cpu *cpu, const Decoded *instruction) {
    cpu_put(cpu, instruction->other, constant_of(instruction));
    return instruction->digit == 0;
}

static bool move_if(Cpu *cpu, const Decoded *instruction) {
    cpu_put(cpu, instruction->reg,
            shadow_choose(cpu->shadow, cpu_test(cpu, instruction->opcode),
                          cpu_get(cpu, instruction->other, instruction->size),
                          cpu_get(cpu, instruction->reg, instruction->size)));
    return true;
}

static bool set_if(Cpu *cpu, const Decoded *instruction) {
    cpu_put(cpu, instruction->other, cpu_test(cpu, instruction->opcode));
    return true;
}

static bool take_address(Cpu *cpu, const Decoded *instruction) {
    cpu_put(cpu, instruction->reg, datum_bytes(cpu->terms, cpu->address, 0, instruction->size));
    return instruction->other.is_memory;
}

static bool widen(Cpu *cpu, const Decoded *instruction) {
    const Datum narrow = cpu_get(cpu, instruction->other, 1 + instruction->opcode % 2);
    cpu_put(cpu, instruction->reg, datum_zero_extend(cpu->terms, narrow, instruction->size));
    return true;
}

static bool widen_with_sign(Cpu *cpu, const Decoded *instruction) {
    const uint32_t size = instruction->opcode == 0x63   ? 4
                          : instruction->opcode == 0x98 ? instruction->size / 2
                                                        : 1 + instruction->opcode % 2;
    if (size > instruction->size) return false;
    cpu_put(
        cpu, instruction->reg,
        datum_sign_extend(cpu->terms, cpu_get(cpu, instruction->other, size), instruction->size));
    return true;
}

static bool spread_sign(Cpu *cpu, const Decoded *instruction) {
    cpu_put(cpu, cpu_register(RDX),
            datum_sign_bits(cpu->terms, cpu_get(cpu, cpu_register(RAX), instruction->size)));
    return true;
}

static bool reverse_bytes(Cpu *cpu, const Decoded *instruction) {
    cpu_put(cpu, instruction->other,
            datum_reverse_bytes(cpu->terms, cpu_get(cpu, instruction->other, instruction->size)));
    return instruction->size >= 4;
}

// The short form on %eax itself is `nop`, which does not clear the upper half.
static bool exchange(Cpu *cpu, const Decoded *instruction) {
    if (instruction->opcode == 0x90 && instruction->other.number == RAX) return true;
    const Datum first = cpu_get(cpu, instruction->other, instruction->size);
    cpu_put(cpu, instruction->other, cpu_get(cpu, instruction->reg, instruction->size));
    cpu_put(cpu, instruction->reg, first);
    return true;
}

static bool exchange_and_add(Cpu *cpu, const Decoded *instruction) {
    const Datum found = cpu_get(cpu, instruction->other, instruction->size);
    const Datum sum = arithmetic_compute(cpu, ARITHMETIC_ADD, found,
                                         cpu_get(cpu, instruction->reg, instruction->size));
    cpu_put(cpu, instruction->reg, found);
    cpu_put(cpu, instruction->other, sum);
    return true;
}

static bool are_equal(Cpu *cpu, Datum one, Datum other) {
    return shadow_settle(cpu->shadow, datum_combine(cpu->terms, TERM_EQUAL, one, other)) != 0;
}

static bool compare_and_exchange(Cpu *cpu, const Decoded *instruction) {
    const Datum expected = cpu_get(cpu, cpu_register(RAX), instruction->size);
    const Datum found = cpu_get(cpu, instruction->other, instruction->size);
    flags_compare(&cpu->flags, expected, found);
    if (are_equal(cpu, expected, found))
        cpu_put(cpu, instruction->other, cpu_get(cpu, instruction->reg, instruction->size));
    else
        cpu_put(cpu, cpu_register(RAX), found);
    return true;
}

// cmpxchg8b and cmpxchg16b, on %rdx:%rax and %rcx:%rbx.
static bool compare_and_exchange_pair(Cpu *cpu, const Decoded *instruction) {
    if (!instruction->other.is_memory || instruction->digit != 1) return false;
    const uint32_t size = instruction->size == 8 ? 8 : 4;
    const uint64_t address = shadow_settle(cpu->shadow, cpu->address);
    const Datum low = shadow_load(cpu->shadow, address, size);
    const Datum high = shadow_load(cpu->shadow, address + size, size);
    const bool swaps = are_equal(cpu, low, cpu_get(cpu, cpu_register(RAX), size)) &&
                       are_equal(cpu, high, cpu_get(cpu, cpu_register(RDX), size));
    if (swaps) {
        shadow_store(cpu->shadow, address, cpu_get(cpu, cpu_register(RBX), size));
        shadow_store(cpu->shadow, address + size, cpu_get(cpu, cpu_register(RCX), size));
    } else {
        cpu_put(cpu, cpu_register(RAX), low);
        cpu_put(cpu, cpu_register(RDX), high);
    }
    flags_set(cpu->terms, &cpu->flags, CONDITION_ZERO, datum_plain(swaps, 1));
    return true;
}

// movs and stos, upwards, since nothing here sets the direction flag.
static bool fill_or_copy(Cpu *cpu, const Decoded *instruction) {
    const uint32_t size = instruction->size;
    const bool copies = instruction->opcode < 0xaa;
    const bool repeats = instruction->repeat != 0;
    const uint64_t count = repeats ? shadow_settle(cpu->shadow, cpu->registers[RCX]) : 1;
    const uint64_t to = shadow_settle(cpu->shadow, cpu->registers[RDI]);
    const uint64_t from = copies ? shadow_settle(cpu->shadow, cpu->registers[RSI]) : 0;
    for (uint64_t done = 0; done < count * size; done += size)
        shadow_store(cpu->shadow, to + done,
                     copies ? shadow_load(cpu->shadow, from + done, size)
                            : cpu_get(cpu, cpu_register(RAX), size));
    cpu->registers[RDI] = datum_plain(to + count * size, 8);
    if (copies) cpu->registers[RSI] = datum_plain(from + count * size, 8);
    if (repeats) cpu->registers[RCX] = datum_plain(0, 8);
    return true;
}

static inline void push(Cpu *cpu, Datum datum) {
    const uint64_t top = shadow_settle(cpu->shadow, cpu->registers[RSP]) - WORD_SIZE;
    cpu->registers[RSP] = datum_plain(top, WORD_SIZE);
    shadow_store(cpu->shadow, top, datum);
}

static inline Datum pop(Cpu *cpu) {
    const uint64_t top = shadow_settle(cpu->shadow, cpu->registers[RSP]);
    cpu->registers[RSP] = datum_plain(top + WORD_SIZE, WORD_SIZE);
    return shadow_load(cpu->shadow, top, WORD_SIZE);
}

static bool push_register(Cpu *cpu, const Decoded *instruction) {
    push(cpu, cpu->registers[instruction->other.number]);
    return true;
}

static bool push_constant(Cpu *cpu, const Decoded *instruction) {
    push(cpu, constant_of(instruction));
    return true;
}

static bool pop_register(Cpu *cpu, const Decoded *instruction) {
    cpu->registers[instruction->other.number] = pop(cpu);
    return true;
}

static bool leave(Cpu *cpu, const Decoded *instruction) {
    (void)instruction;
    cpu->registers[RSP] = cpu->registers[RBP];
    cpu->registers[RBP] = pop(cpu);
    return true;
}

static bool push_or_pop_flags(Cpu *cpu, const Decoded *instruction) {
    if (instruction->opcode == 0x9c)
        push(cpu, flags_save(cpu->terms, &cpu->flags, &flags_layout, &cpu->shadow->saved_flags));
    else
        flags_restore(cpu->terms, &cpu->flags, &flags_layout, &cpu->shadow->saved_flags, pop(cpu));
    return true;
}

static bool jump(Cpu *cpu, const Decoded *instruction) {
    cpu->next += instruction->constant;
    return true;
}

static bool jump_if(Cpu *cpu, const Decoded *instruction) {
    return shadow_settle(cpu->shadow, cpu_test(cpu, instruction->opcode)) == 0 ||
           jump(cpu, instruction);
}

static bool jump_if_no_count(Cpu *cpu, const Decoded *instruction) {
    return !are_equal(cpu, cpu->registers[RCX], datum_plain(0, 8)) || jump(cpu, instruction);
}

static bool call(Cpu *cpu, const Decoded *instruction) {
    push(cpu, datum_plain(cpu->next, WORD_SIZE));
    return jump(cpu, instruction);
}

static bool go_back(Cpu *cpu, const Decoded *instruction) {
    cpu->next = shadow_settle(cpu->shadow, pop(cpu));
    cpu->registers[RSP].bits += (uint16_t)instruction->constant;
    return true;
}

static bool glance(Cpu *cpu, const Decoded *instruction) {
    cpu->registers[RAX] = shadow_glance(cpu->shadow, cpu->registers[RDI]);
    return go_back(cpu, instruction);
}

static bool execute_last_group(Cpu *cpu, const Decoded *instruction) {
    enum { CALL = 2, JUMP = 4, PUSH = 6 };
    const uint32_t which = instruction->digit;
    if (which < CALL) return arithmetic_step(cpu, instruction);
    if (instruction->size < 4 || which % 2 != 0) return false;
    const Datum operand = cpu_get(cpu, instruction->other, WORD_SIZE);
    if (which != JUMP) push(cpu, which == PUSH ? operand : datum_plain(cpu->next, WORD_SIZE));
    if (which != PUSH) cpu->next = shadow_settle(cpu->shadow, operand);
    return true;
}

static const Encoding encodings[] = {
    {0x00, 0x39, HAS_OPERANDS | MAYBE_ON_BYTES, arithmetic_into_other},
    {0x02, 0x39, HAS_OPERANDS | MAYBE_ON_BYTES, arithmetic_from_other},
    {0x04, 0x39, MAYBE_ON_BYTES | USUAL_CONSTANT, arithmetic_with_constant},
    {0x50, 7, NAMES_REGISTER | ON_WORDS, push_register},
    {0x58, 7, NAMES_REGISTER | ON_WORDS, pop_register},
    {0x63, 0, HAS_OPERANDS, widen_with_sign},
    {0x68, 0, ON_WORDS | USUAL_CONSTANT, push_constant},
    {0x69, 0, HAS_OPERANDS | USUAL_CONSTANT, arithmetic_multiply},
    {0x6a, 0, ON_WORDS | SHORT_CONSTANT, push_constant},
    {0x6b, 0, HAS_OPERANDS | SHORT_CONSTANT, arithmetic_multiply},
    {0x70, 15, ON_WORDS | SHORT_CONSTANT, jump_if},
    {0x80, 1, HAS_OPERANDS | MAYBE_ON_BYTES | USUAL_CONSTANT, arithmetic_with_constant},
    {0x83, 0, HAS_OPERANDS | SHORT_CONSTANT, arithmetic_with_constant},
    {0x84, 1, HAS_OPERANDS | MAYBE_ON_BYTES, arithmetic_test},
    {0x86, 1, HAS_OPERANDS | MAYBE_ON_BYTES, exchange},
    {0x88, 1, HAS_OPERANDS | MAYBE_ON_BYTES, move_to_other},
    {0x8a, 1, HAS_OPERANDS | MAYBE_ON_BYTES, move_from_other},
    {0x8d, 0, HAS_OPERANDS, take_address},
    {0x90, 7, NAMES_REGISTER, exchange},
    {0x98, 0, 0, widen_with_sign},
    {0x99, 0, 0, spread_sign},
    {0x9c, 1, ON_WORDS, push_or_pop_flags},
    {0xa0, 1, HAS_ADDRESS | MAYBE_ON_BYTES, move_from_other},
    {0xa2, 1, HAS_ADDRESS | MAYBE_ON_BYTES, move_to_other},
    {0xa4, 1, MAYBE_ON_BYTES, fill_or_copy},
    {0xa8, 1, MAYBE_ON_BYTES | USUAL_CONSTANT, arithmetic_of_one_operand},
    {0xaa, 1, MAYBE_ON_BYTES, fill_or_copy},
    {0xb0, 7, NAMES_REGISTER | ON_BYTES | FULL_CONSTANT, move_constant},
    {0xb8, 7, NAMES_REGISTER | FULL_CONSTANT, move_constant},
    {0xc0, 1, HAS_OPERANDS | MAYBE_ON_BYTES | SHORT_CONSTANT, arithmetic_shift},
    {0xc2, 0, ON_WORDS | TWO_BYTE_CONSTANT, go_back},
    {0xc3, 0, ON_WORDS, go_back},
    {0xc6, 1, HAS_OPERANDS | MAYBE_ON_BYTES | USUAL_CONSTANT, move_constant},
    {0xc9, 0, ON_WORDS, leave},
    {0xd0, 3, HAS_OPERANDS | MAYBE_ON_BYTES, arithmetic_shift},
    {0xd8, 7, HAS_OPERANDS, x87_execute},
    {0xe3, 0, ON_WORDS | SHORT_CONSTANT, jump_if_no_count},
    {0xe8, 0, ON_WORDS | USUAL_CONSTANT, call},
    {0xe9, 0, ON_WORDS | USUAL_CONSTANT, jump},
    {0xeb, 0, ON_WORDS | SHORT_CONSTANT, jump},
    {0xf5, 0, 0, arithmetic_on_carry},
    {0xf6, 1, HAS_OPERANDS | MAYBE_ON_BYTES | CONSTANT_IN_TEST, arithmetic_of_one_operand},
    {0xf8, 1, 0, arithmetic_on_carry},
    {0xfe, 1, HAS_OPERANDS | MAYBE_ON_BYTES, execute_last_group},
    {0x10d, 0, HAS_OPERANDS, do_nothing},
    {0x118, 0, HAS_OPERANDS, do_nothing},
    {0x11e, 1, HAS_OPERANDS, do_nothing},
    {0x140, 15, HAS_OPERANDS, move_if},
    {0x170, 0, HAS_OPERANDS | SHORT_CONSTANT, vectors_execute},
    {0x180, 15, ON_WORDS | USUAL_CONSTANT, jump_if},
    {0x190, 15, HAS_OPERANDS | ON_BYTES, set_if},
    {0x1a3, 0x18, HAS_OPERANDS, arithmetic_on_bit},
    {0x1a4, 8, HAS_OPERANDS | SHORT_CONSTANT, arithmetic_shift_pair},
    {0x1a5, 8, HAS_OPERANDS, arithmetic_shift_pair},
    {0x1ae, 0, HAS_OPERANDS, fence},
    {0x1af, 0, HAS_OPERANDS, arithmetic_multiply},
    {0x1b0, 1, HAS_OPERANDS | MAYBE_ON_BYTES, compare_and_exchange},
    {0x1b6, 1, HAS_OPERANDS, widen},
    {0x1b8, 0, HAS_OPERANDS, arithmetic_count_bits},
    {0x1ba, 0, HAS_OPERANDS | SHORT_CONSTANT, arithmetic_on_bit},
    {0x1bc, 1, HAS_OPERANDS, arithmetic_find_bit},
    {0x1be, 1, HAS_OPERANDS, widen_with_sign},
    {0x1c0, 1, HAS_OPERANDS | MAYBE_ON_BYTES, exchange_and_add},
    {0x1c2, 4, HAS_OPERANDS | SHORT_CONSTANT, vectors_execute},
    {0x1c7, 0, HAS_OPERANDS, compare_and_exchange_pair},
    {0x1c8, 7, NAMES_REGISTER, reverse_bytes},
    {0x100, 0xff, HAS_OPERANDS, vectors_execute},
};

enum { KEPT_INSTRUCTIONS = 16384 };

typedef struct Kept {
    Decoded instruction;
    struct Kept *successor; // the one that came after it last time
} Kept;

// The oldest instruction makes room for a new one, so each pointer is only a guess.
struct KnownCode {
    Kept *by_address[KEPT_INSTRUCTIONS]; // by its last bits
    size_t count;
    Kept ring[KEPT_INSTRUCTIONS];
};

static Decoded decode(const Shadow *shadow, uint64_t address) {
    if (address == (uintptr_t)guest_glance) return (Decoded){.address = address, .execute = glance};
    return shadow_may_execute(shadow, address) ? decode_x86(address, encodings, COUNT_OF(encodings))
                                               : (Decoded){.address = address};
}

static bool is_at(const Kept *guess, uint64_t address) {
    return guess != NULL && guess->instruction.address == address;
}

static Kept *find_or_decode(const Shadow *shadow, KnownCode *code, uint64_t address) {
    Kept **guess = &code->by_address[address % KEPT_INSTRUCTIONS];
    if (is_at(*guess, address)) return *guess;
    *guess = &code->ring[code->count++ % KEPT_INSTRUCTIONS];
    (*guess)->instruction = decode(shadow, address);
    return *guess;
}

static Datum open_address_in(Cpu *cpu, const Decoded *instruction) {
    Datum base = cpu->registers[instruction->base];
    Datum offset = datum_combine_with(cpu->terms, TERM_SHIFT_LEFT,
                                      cpu->registers[instruction->index], instruction->scale);
    shadow_settle_index(cpu->shadow, &base, &offset);
    const Datum sum = datum_combine(cpu->terms, TERM_ADD, base, offset);
    return datum_combine_with(cpu->terms, TERM_ADD, sum, instruction->displacement);
}

static void find_address(Cpu *cpu, const Decoded *instruction) {
    const Datum *base = &cpu->registers[instruction->base];
    const Datum *index = &cpu->registers[instruction->index];
    if (base->term != NO_TERM || index->term != NO_TERM) {
        cpu->address = open_address_in(cpu, instruction);
        return;
    }
    cpu->address = datum_plain(
        base->bits + (index->bits << instruction->scale) + instruction->displacement, WORD_SIZE);
}

void shadow_execute(Shadow *shadow, KnownCode **known, void (*function)(void)) {
    if (*known == NULL) *known = allocate(1, sizeof **known);
    KnownCode *code = *known;
    uint64_t stack[16] = {0}; // for what the function saves before it takes the thread's own
    const Datum zero = datum_plain(0, WORD_SIZE);
    Cpu cpu = {.shadow = shadow, .terms = shadow->terms, .next = (uintptr_t)function};
    for (uint32_t number = 0; number < REGISTER_COUNT; number++)
        cpu.registers[number] = cpu.vectors[number][0] = cpu.vectors[number][1] = zero;
    cpu.registers[NO_REGISTER] = zero;
    cpu.registers[RSP].bits = (uintptr_t)&stack[COUNT_OF(stack)];
    flags_compare(&cpu.flags, zero, zero);
    const uint64_t way_back = (uintptr_t)stack; // which no code can come to by chance
    push(&cpu, datum_plain(way_back, WORD_SIZE));
    Kept *first = NULL;
    Kept **guess = &first;
    while (cpu.next != way_back && shadow_goes_on(shadow, cpu.next)) {
        if (!is_at(*guess, cpu.next)) *guess = find_or_decode(shadow, code, cpu.next);
        Kept *kept = *guess;
        const Decoded *instruction = &kept->instruction;
        cpu.next = instruction->address + instruction->length;
        if (instruction->other.is_memory) find_address(&cpu, instruction);
        if (instruction->execute == NULL || !instruction->execute(&cpu, instruction))
            shadow_lose(shadow);
        guess = &kept->successor;
    }
}
