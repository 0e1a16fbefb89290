#include "frontend/shadow/cpu_aarch64.h"

enum { FLAGS_SHIFT = 28 };

static const FlagsLayout flags_layout = {.first_byte = 2,
                                         .usual = 2U << FLAGS_SHIFT,
                                         .bits = {[CONDITION_OVERFLOW] = 1U << FLAGS_SHIFT,
                                                  [CONDITION_CARRY] = 2U << FLAGS_SHIFT,
                                                  [CONDITION_ZERO] = 4U << FLAGS_SHIFT,
                                                  [CONDITION_SIGN] = 8U << FLAGS_SHIFT}};

bool cpu_execute(Cpu *cpu, const Encoding *encodings, size_t count) {
    for (const Encoding *encoding = encodings; encoding < encodings + count; encoding++)
        if ((cpu->code & encoding->mask) == encoding->bits) return encoding->execute(cpu);
    return false;
}

Datum cpu_test(Cpu *cpu, uint32_t first) {
    // Each stands for a pair of opposites: eq, cs, mi, vs, hi, ge and gt come first.
    static const struct {
        Condition condition;
        bool is_first;
    } pairs[] = {{CONDITION_ZERO, true},           {CONDITION_CARRY, false},
                 {CONDITION_SIGN, true},           {CONDITION_OVERFLOW, true},
                 {CONDITION_CARRY_OR_ZERO, false}, {CONDITION_LESS, false},
                 {CONDITION_LESS_OR_ZERO, false}};
    const uint32_t pair = cpu_field(cpu, first + 1, 3);
    if (pair == COUNT_OF(pairs)) return datum_plain(1, 1);
    const Datum truth = flags_condition(cpu->terms, &cpu->flags, pairs[pair].condition);
    return pairs[pair].is_first != cpu_bit(cpu, first) ? truth : datum_is_false(cpu->terms, truth);
}

Datum cpu_save_flags(Cpu *cpu) {
    return flags_save(cpu->terms, &cpu->flags, &flags_layout, &cpu->shadow->saved_flags);
}

void cpu_restore_flags(Cpu *cpu, Datum word) {
    flags_restore(cpu->terms, &cpu->flags, &flags_layout, &cpu->shadow->saved_flags, word);
}

bool cpu_is_to_compare(Cpu *cpu) {
    if (shadow_settle(cpu->shadow, cpu_test(cpu, 12)) != 0) return true;
    cpu_restore_flags(cpu, datum_plain(cpu_field(cpu, 0, 4) << FLAGS_SHIFT, WORD_SIZE));
    return false;
}

Datum cpu_get_extended(Cpu *cpu, uint32_t size, uint32_t shift) {
    const uint32_t taken = 1U << cpu_field(cpu, 13, 2);
    const Datum part = cpu_get(cpu, SECOND, taken < size ? taken : size);
    const Datum whole = cpu_bit(cpu, 15) ? datum_sign_extend(cpu->terms, part, size)
                                         : datum_zero_extend(cpu->terms, part, size);
    return datum_combine_with(cpu->terms, TERM_SHIFT_LEFT, whole, shift);
}
