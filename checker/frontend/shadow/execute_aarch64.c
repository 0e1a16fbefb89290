// Follows AArch64 code. An instruction that is not here loses the run, and so can hide nothing.
#include "frontend/shadow/arithmetic_aarch64.h"
#include "frontend/shadow/transfers_aarch64.h"
#include "frontend/shadow/vectors_aarch64.h"
#include "guest/guest.h"

enum { INSTRUCTION_SIZE = 4 };

static bool do_nothing(Cpu *cpu) {
    (void)cpu;
    return true;
}

// The distance has `count` bits from `first` on.
static bool jump_if(Cpu *cpu, bool does, uint32_t first, uint32_t count) {
    if (does) cpu->next = cpu->address + INSTRUCTION_SIZE * cpu_signed_field(cpu, first, count);
    return true;
}

static bool jump_or_call(Cpu *cpu) {
    if (cpu_bit(cpu, 31)) cpu->registers[LINK_REGISTER] = datum_plain(cpu->next, WORD_SIZE);
    return jump_if(cpu, true, 0, 26);
}

static bool jump_or_call_by_register(Cpu *cpu) {
    const uint64_t target = shadow_settle(cpu->shadow, cpu_get(cpu, FIRST, WORD_SIZE));
    if (cpu_bit(cpu, 21)) cpu->registers[LINK_REGISTER] = datum_plain(cpu->next, WORD_SIZE);
    cpu->next = target;
    return true;
}

static bool jump_on_flags(Cpu *cpu) {
    return jump_if(cpu, shadow_settle(cpu->shadow, cpu_test(cpu, 0)) != 0, 5, 19);
}

static bool jump_on_zero(Cpu *cpu) {
    const Datum is_zero =
        datum_combine_with(cpu->terms, TERM_EQUAL, cpu_get(cpu, TARGET, cpu_size(cpu)), 0);
    return jump_if(cpu, shadow_settle(cpu->shadow, is_zero) != cpu_bit(cpu, 24), 5, 19);
}

static bool jump_on_bit(Cpu *cpu) {
    const Datum bit = datum_bit(cpu->terms, cpu_get(cpu, TARGET, cpu_size(cpu)),
                                cpu_field(cpu, 31, 1) << 5 | cpu_field(cpu, 19, 5));
    return jump_if(cpu, shadow_settle(cpu->shadow, bit) == cpu_bit(cpu, 24), 5, 14);
}

static bool move_flags(Cpu *cpu) {
    if (cpu_bit(cpu, 21))
        cpu_put(cpu, TARGET, cpu_save_flags(cpu));
    else
        cpu_restore_flags(cpu, cpu_get(cpu, TARGET, WORD_SIZE));
    return true;
}

// The routines for long double ask how to round, which nobody changes from its default. They also
// read the record of exceptions, and drop it.
static bool read_floating_state(Cpu *cpu) {
    cpu_put(cpu, TARGET, datum_plain(0, WORD_SIZE));
    return true;
}

// A hint that signs a return address is undone by the one that checks it, before anyone looks.
static bool execute_control(Cpu *cpu) {
    static const Encoding encodings[] = {{0x7c000000, 0x14000000, jump_or_call},
                                         {0xff000010, 0x54000000, jump_on_flags},
                                         {0x7e000000, 0x34000000, jump_on_zero},
                                         {0x7e000000, 0x36000000, jump_on_bit},
                                         {0xffdffc1f, 0xd61f0000, jump_or_call_by_register},
                                         {0xfffffc1f, 0xd65f0000, jump_or_call_by_register},
                                         {0xffdfffe0, 0xd51b4200, move_flags},
                                         {0xfffff01f, 0xd503201f, do_nothing},
                                         {0xffffffc0, 0xd53b4400, read_floating_state}};
    return cpu_execute(cpu, encodings, COUNT_OF(encodings));
}

static bool execute(Cpu *cpu) {
    static const Encoding groups[] = {{0x0a000000, 0x08000000, transfers_execute},
                                      {0x1c000000, 0x10000000, arithmetic_with_constant},
                                      {0x0e000000, 0x0a000000, arithmetic_on_registers},
                                      {0x1c000000, 0x14000000, execute_control},
                                      {0x0e000000, 0x0e000000, vectors_execute}};
    cpu->address = cpu->next;
    if (cpu->address == (uintptr_t)guest_glance) {
        cpu->registers[0] = shadow_glance(cpu->shadow, cpu->registers[0]);
        cpu->next = shadow_settle(cpu->shadow, cpu->registers[LINK_REGISTER]);
        return true;
    }
    if (cpu->address % INSTRUCTION_SIZE != 0 || !shadow_may_execute(cpu->shadow, cpu->address))
        return false;
    cpu->code = (uint32_t)shadow_peek(cpu->address, INSTRUCTION_SIZE);
    cpu->next += INSTRUCTION_SIZE;
    return cpu_execute(cpu, groups, COUNT_OF(groups));
}

// These instructions are so easily taken apart that nothing is kept of them.
void shadow_execute(Shadow *shadow, KnownCode **known, void (*function)(void)) {
    (void)known;
    uint64_t stack[32] = {0}; // for what the function saves before it takes the thread's own
    const Datum zero = datum_plain(0, WORD_SIZE);
    Cpu cpu = {.shadow = shadow,
               .terms = shadow->terms,
               .next = (uintptr_t)function,
               .flags.is_carry_reversed = true};
    for (uint32_t number = 0; number < REGISTER_COUNT; number++)
        cpu.registers[number] = cpu.vectors[number][0] = cpu.vectors[number][1] = zero;
    const uint64_t way_back = (uintptr_t)stack; // which no code can come to by chance
    cpu.registers[LINK_REGISTER].bits = way_back;
    cpu.registers[STACK_POINTER].bits = (uintptr_t)&stack[COUNT_OF(stack)];
    cpu_restore_flags(&cpu, zero);
    while (cpu.next != way_back && shadow_goes_on(shadow, cpu.next))
        if (!execute(&cpu)) shadow_lose(shadow);
}
