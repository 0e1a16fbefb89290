#include "frontend/shadow/cpu_x86_64.h"

void cpu_put_in_part(Cpu *cpu, Operand operand, Datum datum) {
    const bool is_high = datum.size == 1 && operand.is_high;
    Datum *whole = &cpu->registers[is_high ? operand.number - 4 : operand.number];
    *whole = datum_replace(cpu->terms, *whole, is_high, datum);
}

void cpu_compare_reals(Cpu *cpu, long double one, long double other, Datum one_origin,
                       Datum other_origin) {
    const bool is_unordered = __builtin_isunordered(one, other);
    Datum *flags = cpu->flags.given;
    cpu->flags.kind = FLAGS_GIVEN;
    flags[CONDITION_OVERFLOW] = flags[CONDITION_SIGN] = flags[CONDITION_HALF_CARRY] =
        datum_plain(0, 1);
    flags[CONDITION_PARITY] =
        datum_opaque(cpu->terms, datum_plain(is_unordered, 1), one_origin, other_origin);
    flags[CONDITION_ZERO] = datum_opaque(cpu->terms, datum_plain(is_unordered || one == other, 1),
                                         one_origin, other_origin);
    flags[CONDITION_CARRY] = datum_opaque(cpu->terms, datum_plain(is_unordered || one < other, 1),
                                          one_origin, other_origin);
}

Datum cpu_truncate(long double real, uint32_t size) {
    const uint64_t least = UINT64_C(1) << (8 * size - 1);
    const bool fits = real > -(long double)least && real < (long double)least;
    return datum_plain(fits ? (uint64_t)(int64_t)real : least, size);
}
