// Follows x86-64 code. An instruction that is not here loses the run, and so can hide nothing.
#include "frontend/shadow/arithmetic_x86_64.h"
#include "frontend/shadow/vectors_x86_64.h"
#include "frontend/shadow/x87_x86_64.h"

static const FlagsLayout flags_layout = {.usual = 0x202,

                                         .bits = {[CONDITION_CARRY] = 0x1,
                                                  [CONDITION_PARITY] = 0x4,
                                                  [CONDITION_ZERO] = 0x40,
                                                  [CONDITION_SIGN] = 0x80,
                                                  [CONDITION_OVERFLOW] = 0x800}};

static Datum fetch_constant(Cpu *cpu, uint32_t length, uint32_t size) {
    return datum_plain(cpu_fetch(cpu, length), size);
}

// In most opcodes the lowest bit tells a byte from the usual size.
static uint32_t size_of(const Cpu *cpu, uint32_t opcode) {
    return (opcode & 1) != 0 ? cpu->size : 1;
}

static uint32_t constant_length(uint32_t size) { return size < 4 ? size : 4; }

static Operand register_in_opcode(const Cpu *cpu, uint32_t opcode) {
    return cpu_register((opcode & 7) | (cpu->rex & 1) << 3);
}

static void compute_into(Cpu *cpu, Arithmetic arithmetic, const Operand *target, Datum right) {
    const Datum result =
        arithmetic_compute(cpu, arithmetic, cpu_get(cpu, target, right.size), right);
    if (arithmetic != ARITHMETIC_COMPARE) cpu_put(cpu, target, result);
}

static void execute_arithmetic(Cpu *cpu, uint32_t opcode) {
    const Arithmetic arithmetic = (Arithmetic)(opcode >> 3);
    const uint32_t size = size_of(cpu, opcode);
    if ((opcode & 4) != 0) {
        const Operand first = cpu_register(RAX);
        compute_into(cpu, arithmetic, &first, fetch_constant(cpu, constant_length(size), size));
        return;
    }
    cpu_fetch_operands(cpu, 0);
    const bool is_to_register = (opcode & 2) != 0;
    compute_into(cpu, arithmetic, is_to_register ? &cpu->reg : &cpu->other,
                 cpu_get(cpu, is_to_register ? &cpu->other : &cpu->reg, size));
}

static Datum fetch_operands_and_constant(Cpu *cpu, uint32_t length, uint32_t size) {
    cpu_fetch_operands(cpu, length);
    return fetch_constant(cpu, length, size);
}

static void exchange(Cpu *cpu, const Operand *one, const Operand *other, uint32_t size) {
    const Datum first = cpu_get(cpu, one, size);
    const Datum second = cpu_get(cpu, other, size);
    cpu_put(cpu, one, second);
    cpu_put(cpu, other, first);
}

static void jump_if(Cpu *cpu, Datum condition, uint32_t length) {
    const uint64_t distance = cpu_fetch(cpu, length);
    if (shadow_settle(cpu->shadow, condition) != 0) cpu->next += distance;
}

static void call(Cpu *cpu, uint64_t target) {
    cpu_push(cpu, datum_plain(cpu->next, 8));
    cpu->next = target;
}

static void go_back(Cpu *cpu, uint64_t popped) {
    cpu->next = shadow_settle(cpu->shadow, cpu_pop(cpu));
    cpu->registers[RSP].bits += popped;
}

// movs and stos, upwards, since nothing here sets the direction flag.
static void execute_string(Cpu *cpu, uint32_t opcode) {
    const uint32_t size = size_of(cpu, opcode);
    const bool copies = opcode < 0xaa;
    const uint64_t count = cpu->repeat != 0 ? shadow_settle(cpu->shadow, cpu->registers[RCX]) : 1;
    const uint64_t to = shadow_settle(cpu->shadow, cpu->registers[RDI]);
    const uint64_t from = copies ? shadow_settle(cpu->shadow, cpu->registers[RSI]) : 0;
    for (uint64_t done = 0; done < count * size; done += size)
        shadow_store(cpu->shadow, to + done,
                     copies ? shadow_load(cpu->shadow, from + done, size)
                            : datum_bytes(cpu->terms, cpu->registers[RAX], 0, size));
    cpu->registers[RDI] = datum_plain(to + count * size, 8);
    if (copies) cpu->registers[RSI] = datum_plain(from + count * size, 8);
    if (cpu->repeat != 0) cpu->registers[RCX] = datum_plain(0, 8);
}

static void execute_unary_group(Cpu *cpu, uint32_t opcode) {
    const uint32_t size = size_of(cpu, opcode);
    const bool is_test = (cpu_fetch(cpu, 1) >> 3 & 7) < 2;
    cpu->next--;
    if (is_test) {
        const Datum mask = fetch_operands_and_constant(cpu, constant_length(size), size);
        arithmetic_compute(cpu, ARITHMETIC_AND, cpu_get(cpu, &cpu->other, size), mask);
        return;
    }
    cpu_fetch_operands(cpu, 0);
    arithmetic_of_one_operand(cpu, size);
}

static bool execute_last_group(Cpu *cpu, uint32_t opcode) {
    enum { CALL = 2, JUMP = 4, PUSH = 6 };
    const uint32_t which = cpu->reg.number & 7;
    if (which < CALL) {
        arithmetic_step(cpu, size_of(cpu, opcode));
        return true;
    }
    if (opcode != 0xff || which % 2 != 0 || cpu->has_size_prefix) return false;
    const Datum operand = cpu_get(cpu, &cpu->other, 8);
    if (which == PUSH) cpu_push(cpu, operand);
    if (which == CALL) call(cpu, shadow_settle(cpu->shadow, operand));
    if (which == JUMP) cpu->next = shadow_settle(cpu->shadow, operand);
    return true;
}

// Those that have a ModRM byte, and no constant after it.
static bool execute_on_operands(Cpu *cpu, uint32_t opcode) {
    const uint32_t size = size_of(cpu, opcode);
    cpu_fetch_operands(cpu, 0);
    switch (opcode) {
    case 0x63:
        cpu_put(cpu, &cpu->reg, datum_sign_extend(cpu->terms, cpu_get(cpu, &cpu->other, 4), 8));
        return cpu->size == 8;
    case 0x84:
    case 0x85:
        arithmetic_compute(cpu, ARITHMETIC_AND, cpu_get(cpu, &cpu->other, size),
                           cpu_get(cpu, &cpu->reg, size));
        return true;
    case 0x86:
    case 0x87: exchange(cpu, &cpu->other, &cpu->reg, size); return true;
    case 0x88:
    case 0x89: cpu_put(cpu, &cpu->other, cpu_get(cpu, &cpu->reg, size)); return true;
    case 0x8a:
    case 0x8b: cpu_put(cpu, &cpu->reg, cpu_get(cpu, &cpu->other, size)); return true;
    case 0x8d:
        cpu_put(cpu, &cpu->reg, datum_bytes(cpu->terms, cpu->other.address, 0, cpu->size));
        return true;
    case 0xd0:
    case 0xd1: arithmetic_shift(cpu, size, datum_plain(1, 1)); return true;
    case 0xd2:
    case 0xd3:
        arithmetic_shift(cpu, size, datum_bytes(cpu->terms, cpu->registers[RCX], 0, 1));
        return true;
    case 0xfe:
    case 0xff: return execute_last_group(cpu, opcode);
    default: return false;
    }
}

// Those that have a ModRM byte and a constant.
static bool execute_with_constant(Cpu *cpu, uint32_t opcode) {
    const uint32_t size = size_of(cpu, opcode);
    const bool is_short = opcode == 0x6b || opcode == 0x83 || opcode == 0xc1;
    const Datum constant =
        fetch_operands_and_constant(cpu, is_short ? 1 : constant_length(size), size);
    if (opcode <= 0x6b)
        cpu_put(cpu, &cpu->reg,
                arithmetic_multiply(cpu, cpu_get(cpu, &cpu->other, size), constant));
    else if (opcode <= 0x83)
        compute_into(cpu, (Arithmetic)(cpu->reg.number & 7), &cpu->other, constant);
    else if (opcode <= 0xc1)
        arithmetic_shift(cpu, size, constant);
    else
        cpu_put(cpu, &cpu->other, constant);
    return opcode < 0xc6 || (cpu->reg.number & 7) == 0;
}

static void compare_and_exchange(Cpu *cpu, uint32_t size) {
    const Operand first = cpu_register(RAX);
    const Datum found = cpu_get(cpu, &cpu->other, size);
    arithmetic_compute(cpu, ARITHMETIC_COMPARE, cpu_get(cpu, &first, size), found);
    if (shadow_settle(cpu->shadow, flags_condition(cpu->terms, &cpu->flags, CONDITION_ZERO)) != 0)
        cpu_put(cpu, &cpu->other, cpu_get(cpu, &cpu->reg, size));
    else
        cpu_put(cpu, &first, found);
}

// cmpxchg8b and cmpxchg16b, on %rdx:%rax and %rcx:%rbx.
static bool compare_and_exchange_pair(Cpu *cpu) {
    if (!cpu->other.is_memory || (cpu->reg.number & 7) != 1) return false;
    const uint32_t size = cpu->size == 8 ? 8 : 4;
    const uint64_t address = shadow_settle(cpu->shadow, cpu->other.address);
    const Operand expected[] = {cpu_register(RAX), cpu_register(RDX)};
    const Operand desired[] = {cpu_register(RBX), cpu_register(RCX)};
    const Datum found[] = {shadow_load(cpu->shadow, address, size),
                           shadow_load(cpu->shadow, address + size, size)};
    bool is_equal = true;
    for (uint32_t half = 0; half < 2 && is_equal; half++)
        is_equal =
            shadow_settle(cpu->shadow, datum_combine(cpu->terms, TERM_EQUAL, found[half],
                                                     cpu_get(cpu, &expected[half], size))) != 0;
    for (uint32_t half = 0; half < 2; half++) {
        if (is_equal)
            shadow_store(cpu->shadow, address + half * size, cpu_get(cpu, &desired[half], size));
        else
            cpu_put(cpu, &expected[half], found[half]);
    }
    flags_set(cpu->terms, &cpu->flags, CONDITION_ZERO, datum_plain(is_equal, 1));
    return true;
}

static void exchange_and_add(Cpu *cpu, uint32_t size) {
    const Datum found = cpu_get(cpu, &cpu->other, size);
    const Datum sum = arithmetic_compute(cpu, ARITHMETIC_ADD, found, cpu_get(cpu, &cpu->reg, size));
    cpu_put(cpu, &cpu->reg, found);
    cpu_put(cpu, &cpu->other, sum);
}

// In memory, the number of a bit may lead away from the operand.
static void on_bit_in_register(Cpu *cpu, uint32_t action) {
    const uint64_t relevant = cpu->other.is_memory ? UINT64_MAX : 8 * cpu->size - 1;
    const uint64_t bit = shadow_settle(
        cpu->shadow,
        datum_combine_with(cpu->terms, TERM_AND, cpu_get(cpu, &cpu->reg, cpu->size), relevant));
    const uint64_t bytes = (uint64_t)(with_sign(bit, cpu->size) >> 3) & ~(uint64_t)(cpu->size - 1);
    if (cpu->other.is_memory)
        cpu->other.address = datum_combine_with(cpu->terms, TERM_ADD, cpu->other.address, bytes);
    arithmetic_on_bit(cpu, action, bit);
}

static void move_if(Cpu *cpu, uint32_t opcode) {
    const bool moves = shadow_settle(cpu->shadow, cpu_test(cpu, opcode)) != 0;
    cpu_put(cpu, &cpu->reg, cpu_get(cpu, moves ? &cpu->other : &cpu->reg, cpu->size));
}

static void widen(Cpu *cpu, uint32_t opcode) {
    const Datum narrow = cpu_get(cpu, &cpu->other, 1 + (opcode & 1));
    cpu_put(cpu, &cpu->reg,
            opcode < 0xbe ? datum_zero_extend(cpu->terms, narrow, cpu->size)
                          : datum_sign_extend(cpu->terms, narrow, cpu->size));
}

static bool execute_late_extended(Cpu *cpu, uint32_t opcode) {
    cpu_fetch_operands(cpu, opcode == 0xba || opcode == 0xa4 || opcode == 0xac);
    switch (opcode) {
    case 0xa4:
    case 0xac: arithmetic_shift_pair(cpu, opcode == 0xa4, fetch_constant(cpu, 1, 1)); return true;
    case 0xa5:
    case 0xad:
        arithmetic_shift_pair(cpu, opcode == 0xa5,
                              datum_bytes(cpu->terms, cpu->registers[RCX], 0, 1));
        return true;
    case 0xa3:
    case 0xab:
    case 0xb3:
    case 0xbb: on_bit_in_register(cpu, opcode >> 3 & 3); return true;
    case 0xba: arithmetic_on_bit(cpu, cpu->reg.number & 3, cpu_fetch(cpu, 1)); return true;
    case 0xae: return !cpu->other.is_memory && (cpu->reg.number & 7) >= 5 && cpu->repeat == 0;
    case 0xaf:
        cpu_put(cpu, &cpu->reg,
                arithmetic_multiply(cpu, cpu_get(cpu, &cpu->reg, cpu->size),
                                    cpu_get(cpu, &cpu->other, cpu->size)));
        return true;
    case 0xb0:
    case 0xb1: compare_and_exchange(cpu, size_of(cpu, opcode)); return true;
    case 0xb6:
    case 0xb7:
    case 0xbe:
    case 0xbf: widen(cpu, opcode); return true;
    case 0xb8: arithmetic_count_bits(cpu); return cpu->repeat == 0xf3;
    case 0xbc:
    case 0xbd: arithmetic_find_bit(cpu, opcode); return true;
    case 0xc0:
    case 0xc1: exchange_and_add(cpu, size_of(cpu, opcode)); return true;
    case 0xc7: return compare_and_exchange_pair(cpu);
    default: return false;
    }
}

// Those whose opcode begins with 0x0f.
static bool execute_extended(Cpu *cpu) {
    const uint32_t opcode = (uint8_t)cpu_fetch(cpu, 1);
    const bool is_hint = opcode == 0x0d || opcode == 0x18 || opcode == 0x1e || opcode == 0x1f;
    if (opcode >> 4 == 8) {
        jump_if(cpu, cpu_test(cpu, opcode), 4);
    } else if (is_hint || opcode >> 4 == 4 || opcode >> 4 == 9) {
        cpu_fetch_operands(cpu, 0);
        if (opcode >> 4 == 4) move_if(cpu, opcode);
        if (opcode >> 4 == 9) cpu_put(cpu, &cpu->other, cpu_test(cpu, opcode));
    } else if (opcode >> 3 == 0xc8 >> 3) {
        const Operand named = register_in_opcode(cpu, opcode);
        cpu_put(cpu, &named, datum_reverse_bytes(cpu->terms, cpu_get(cpu, &named, cpu->size)));
        return !cpu->has_size_prefix;
    } else {
        return (opcode >= 0xa3 && opcode <= 0xc1) || opcode == 0xc7
                   ? execute_late_extended(cpu, opcode)
                   : vectors_execute(cpu, opcode);
    }
    return true;
}

// Those that name a register or a condition in their opcode. False if it is none of them.
static bool execute_short_form(Cpu *cpu, uint32_t opcode) {
    const Operand named = register_in_opcode(cpu, opcode);
    const Operand first = cpu_register(RAX);
    switch (opcode >> 3) {
    case 0x50 >> 3: cpu_push(cpu, cpu->registers[named.number]); return !cpu->has_size_prefix;
    case 0x58 >> 3: cpu_put(cpu, &named, cpu_pop(cpu)); return !cpu->has_size_prefix;
    case 0x70 >> 3:
    case 0x78 >> 3: jump_if(cpu, cpu_test(cpu, opcode), 1); return true;
    case 0x90 >> 3:
        if (named.number != RAX) exchange(cpu, &named, &first, cpu->size);
        return true;
    case 0xb0 >> 3: cpu_put(cpu, &named, fetch_constant(cpu, 1, 1)); return true;
    case 0xb8 >> 3: cpu_put(cpu, &named, fetch_constant(cpu, cpu->size, cpu->size)); return true;
    case 0xd8 >> 3: return x87_execute(cpu, opcode);
    default: return execute_on_operands(cpu, opcode);
    }
}

static void extend_first_register(Cpu *cpu, bool is_into_another) {
    const Operand first = cpu_register(RAX);
    const Operand upper = cpu_register(RDX);
    if (is_into_another)
        cpu_put(cpu, &upper, datum_sign_bits(cpu->terms, cpu_get(cpu, &first, cpu->size)));
    else
        cpu_put(cpu, &first,
                datum_sign_extend(cpu->terms, cpu_get(cpu, &first, cpu->size / 2), cpu->size));
}

static void execute_on_flags(Cpu *cpu, uint32_t opcode) {
    enum { PUSH = 0x9c, POP = 0x9d, FLIP_CARRY = 0xf5, SET_CARRY = 0xf9 };
    Terms *terms = cpu->terms;
    Flags *flags = &cpu->flags;
    if (opcode == PUSH)
        cpu_push(cpu, flags_save(terms, flags, &flags_layout, &cpu->saved_flags));
    else if (opcode == POP)
        flags_restore(terms, flags, &flags_layout, &cpu->saved_flags, cpu_pop(cpu));
    else
        flags_set(terms, flags, CONDITION_CARRY,
                  opcode == FLIP_CARRY
                      ? datum_is_false(terms, flags_condition(terms, flags, CONDITION_CARRY))
                      : datum_plain(opcode == SET_CARRY, 1));
}

static bool execute(Cpu *cpu) {
    const uint32_t opcode = cpu_fetch_opcode(cpu);
    const uint32_t size = size_of(cpu, opcode);
    if (opcode < 0x40 && (opcode & 7) < 6) {
        execute_arithmetic(cpu, opcode);
        return true;
    }
    switch (opcode) {
    case 0x0f: return execute_extended(cpu);
    case 0x68: cpu_push(cpu, fetch_constant(cpu, 4, 8)); return !cpu->has_size_prefix;
    case 0x6a: cpu_push(cpu, fetch_constant(cpu, 1, 8)); return !cpu->has_size_prefix;
    case 0x69:
    case 0x6b:
    case 0x80:
    case 0x81:
    case 0x83:
    case 0xc0:
    case 0xc1:
    case 0xc6:
    case 0xc7: return execute_with_constant(cpu, opcode);
    case 0x98:
    case 0x99: extend_first_register(cpu, opcode == 0x99); return true;
    case 0x9c:
    case 0x9d:
    case 0xf5:
    case 0xf8:
    case 0xf9: execute_on_flags(cpu, opcode); return !cpu->has_size_prefix;
    case 0xa4:
    case 0xa5:
    case 0xaa:
    case 0xab: execute_string(cpu, opcode); return true;
    case 0xa8:
    case 0xa9:
        arithmetic_compute(cpu, ARITHMETIC_AND,
                           datum_bytes(cpu->terms, cpu->registers[RAX], 0, size),
                           fetch_constant(cpu, constant_length(size), size));
        return true;
    case 0xc2: go_back(cpu, (uint16_t)cpu_fetch(cpu, 2)); return true;
    case 0xc3: go_back(cpu, 0); return true;
    case 0xc9:
        cpu->registers[RSP] = cpu->registers[RBP];
        cpu->registers[RBP] = cpu_pop(cpu);
        return true;
    case 0xe3:
        jump_if(cpu, datum_combine_with(cpu->terms, TERM_EQUAL, cpu->registers[RCX], 0), 1);
        return true;
    case 0xe8: {
        const uint64_t distance = cpu_fetch(cpu, 4);
        call(cpu, cpu->next + distance);
        return true;
    }
    case 0xe9: jump_if(cpu, datum_plain(1, 1), 4); return true;
    case 0xeb: jump_if(cpu, datum_plain(1, 1), 1); return true;
    case 0xf6:
    case 0xf7: execute_unary_group(cpu, opcode); return true;
    default: return execute_short_form(cpu, opcode);
    }
}

void shadow_execute(Shadow *shadow, void (*function)(void)) {
    uint64_t stack[16] = {0}; // for what the function saves before it takes the thread's own
    Cpu cpu = {.shadow = shadow, .terms = shadow->terms};
    for (uint32_t number = 0; number < REGISTER_COUNT; number++)
        cpu.registers[number] = cpu.vectors[number][0] = cpu.vectors[number][1] = datum_plain(0, 8);
    cpu.registers[RSP].bits = (uintptr_t)&stack[COUNT_OF(stack)];
    arithmetic_compute(&cpu, ARITHMETIC_XOR, cpu.registers[RAX], cpu.registers[RAX]);
    call(&cpu, (uintptr_t)function);
    while (cpu.next != 0 && shadow_goes_on(shadow, cpu.next)) {
        if (shadow_intercepts(shadow, cpu.next, cpu.registers[RDI], &cpu.registers[RAX]))
            go_back(&cpu, 0);
        else if (!execute(&cpu))
            shadow_lose(shadow);
    }
    ARRAY_RELEASE(&cpu.saved_flags);
}
