#include "frontend/shadow/transfers_aarch64.h"

typedef struct Transfer {
    uint32_t size;        // in memory; zero for a prefetch
    uint32_t signed_size; // to which a load extends the sign, or zero
    bool loads;
} Transfer;

static void load(Cpu *cpu, Transfer transfer, Role role, uint64_t address) {
    const bool is_whole_vector = transfer.size > WORD_SIZE;
    const Datum datum =
        shadow_load(cpu->shadow, address, is_whole_vector ? WORD_SIZE : transfer.size);
    if (cpu_bit(cpu, 26))
        cpu_put_scalar(cpu, role, datum);
    else if (transfer.signed_size != 0)
        cpu_put(cpu, role, datum_sign_extend(cpu->terms, datum, transfer.signed_size));
    else
        cpu_put(cpu, role, datum);
    if (is_whole_vector)
        cpu->vectors[cpu_number(cpu, role)][1] =
            shadow_load(cpu->shadow, address + WORD_SIZE, WORD_SIZE);
}

// The guards push pairs, and no compiler assigns to an integer from a vector register.
static void store(Cpu *cpu, Transfer transfer, Role role, uint64_t address, bool may_assign) {
    if (cpu_bit(cpu, 26)) {
        const uint32_t size = transfer.size < WORD_SIZE ? transfer.size : WORD_SIZE;
        for (uint32_t half = 0; half * size < transfer.size; half++)
            shadow_store(cpu->shadow, address + half * size, cpu_get_lane(cpu, role, half, size));
    } else if (may_assign) {
        shadow_assign(cpu->shadow, address, cpu_get(cpu, role, transfer.size));
    } else {
        shadow_store(cpu->shadow, address, cpu_get(cpu, role, transfer.size));
    }
}

static Datum base_plus(Cpu *cpu, uint64_t offset) {
    return datum_combine_with(cpu->terms, TERM_ADD, cpu_get_or_stack(cpu, FIRST, WORD_SIZE),
                              offset);
}

static bool transfer_pair(Cpu *cpu) {
    enum { ADDS_AFTER = 1, ADDS_BEFORE = 3 };
    const uint32_t which = cpu_field(cpu, 30, 2);
    const bool has_sign = which == 1 && !cpu_bit(cpu, 26);
    const Transfer transfer = {4U << (cpu_bit(cpu, 26) ? which : which / 2),
                               has_sign ? WORD_SIZE : 0, cpu_bit(cpu, 22)};
    if (which == 3 || (has_sign && !transfer.loads)) return false;
    const uint32_t mode = cpu_field(cpu, 23, 2);
    const Datum moved = base_plus(cpu, cpu_signed_field(cpu, 15, 7) * transfer.size);
    const uint64_t address =
        shadow_settle(cpu->shadow, mode == ADDS_AFTER ? base_plus(cpu, 0) : moved);
    if (transfer.loads) {
        load(cpu, transfer, TARGET, address);
        load(cpu, transfer, THIRD, address + transfer.size);
    } else {
        store(cpu, transfer, TARGET, address, false);
        store(cpu, transfer, THIRD, address + transfer.size, false);
    }
    if (mode == ADDS_AFTER || mode == ADDS_BEFORE) cpu_put_or_stack(cpu, FIRST, moved);
    return true;
}

static Transfer single_transfer(const Cpu *cpu) {
    const uint32_t size = 1U << cpu_field(cpu, 30, 2);
    if (!cpu_bit(cpu, 23)) return (Transfer){size, 0, cpu_bit(cpu, 22)};
    if (cpu_bit(cpu, 26)) return (Transfer){2 * WORD_SIZE, 0, cpu_bit(cpu, 22)};
    return (Transfer){size == WORD_SIZE ? 0 : size, cpu_bit(cpu, 22) ? 4 : WORD_SIZE, true};
}

static bool transfer_at(Cpu *cpu, Transfer transfer, Datum address) {
    if (transfer.size == 0) return true;
    if (transfer.loads)
        load(cpu, transfer, TARGET, shadow_settle(cpu->shadow, address));
    else
        store(cpu, transfer, TARGET, shadow_settle(cpu->shadow, address), true);
    return true;
}

static bool transfer_with_scaled_offset(Cpu *cpu) {
    const Transfer transfer = single_transfer(cpu);
    return transfer_at(cpu, transfer, base_plus(cpu, cpu_field(cpu, 10, 12) * transfer.size));
}

static bool transfer_with_short_offset(Cpu *cpu) {
    const bool moves_base = cpu_bit(cpu, 10);
    const bool adds_after = moves_base && !cpu_bit(cpu, 11);
    const Datum moved = base_plus(cpu, cpu_signed_field(cpu, 12, 9));
    transfer_at(cpu, single_transfer(cpu), adds_after ? base_plus(cpu, 0) : moved);
    if (moves_base) cpu_put_or_stack(cpu, FIRST, moved);
    return true;
}

static bool transfer_with_index(Cpu *cpu) {
    const Transfer transfer = single_transfer(cpu);
    if (transfer.size == 0) return true;
    const uint32_t shift = cpu_bit(cpu, 12) ? (uint32_t)__builtin_ctz(transfer.size) : 0;
    Datum base = base_plus(cpu, 0);
    Datum offset = cpu_get_extended(cpu, WORD_SIZE, shift);
    shadow_settle_index(cpu->shadow, &base, &offset);
    return transfer_at(cpu, transfer, datum_combine(cpu->terms, TERM_ADD, base, offset));
}

// ldar and stlr. Only one thread runs, so the order changes nothing.
static bool transfer_in_order(Cpu *cpu) {
    const Transfer transfer = {1U << cpu_field(cpu, 30, 2), 0, cpu_bit(cpu, 22)};
    return transfer_at(cpu, transfer, base_plus(cpu, 0));
}

static bool load_literal(Cpu *cpu) {
    const uint32_t which = cpu_field(cpu, 30, 2);
    const Transfer transfer = which == 2 && !cpu_bit(cpu, 26) ? (Transfer){4, WORD_SIZE, true}
                                                              : (Transfer){4U << which, 0, true};
    return which != 3 &&
           transfer_at(cpu, transfer,
                       datum_plain(cpu->address + 4 * cpu_signed_field(cpu, 5, 19), WORD_SIZE));
}

bool transfers_execute(Cpu *cpu) {
    static const Encoding encodings[] = {{0x3a000000, 0x28000000, transfer_pair},
                                         {0x3b000000, 0x39000000, transfer_with_scaled_offset},
                                         {0x3b200000, 0x38000000, transfer_with_short_offset},
                                         {0x3b200c00, 0x38200800, transfer_with_index},
                                         {0x3b000000, 0x18000000, load_literal},
                                         {0x3fbffc00, 0x089ffc00, transfer_in_order}};
    return cpu_execute(cpu, encodings, COUNT_OF(encodings));
}
