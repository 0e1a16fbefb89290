#include "frontend/shadow/arithmetic_aarch64.h"

static uint64_t low_bits(uint32_t count) {
    return count >= 64 ? UINT64_MAX : (UINT64_C(1) << count) - 1;
}

static bool subtracts(const Cpu *cpu) { return cpu_bit(cpu, 30); }

static bool sets_flags(const Cpu *cpu) { return cpu_bit(cpu, 29); }

static void note_sum(Cpu *cpu, Datum left, Datum right) {
    if (subtracts(cpu))
        flags_compare(&cpu->flags, left, right);
    else
        flags_note(&cpu->flags, FLAGS_OF_SUM, left, right);
}

static bool add_or_subtract(Cpu *cpu, Datum left, Datum right, bool may_be_on_stack) {
    if (!subtracts(cpu)) shadow_settle_index(cpu->shadow, &left, &right);
    if (sets_flags(cpu)) note_sum(cpu, left, right);
    if (cpu_number(cpu, TARGET) != STACK_POINTER || (may_be_on_stack && !sets_flags(cpu)))
        cpu_put_or_stack(
            cpu, TARGET,
            datum_combine(cpu->terms, subtracts(cpu) ? TERM_SUBTRACT : TERM_ADD, left, right));
    return true;
}

static bool combine_bits(Cpu *cpu, Datum right, bool may_be_on_stack) {
    enum { AND, OR, XOR, AND_WITH_FLAGS };
    static const TermKind kinds[] = {TERM_AND, TERM_OR, TERM_XOR, TERM_AND};
    const uint32_t which = cpu_field(cpu, 29, 2);
    const Datum result =
        datum_combine(cpu->terms, kinds[which], cpu_get(cpu, FIRST, right.size), right);
    if (which == AND_WITH_FLAGS) flags_note(&cpu->flags, FLAGS_OF_LOGIC, result, result);
    if (may_be_on_stack && which != AND_WITH_FLAGS)
        cpu_put_or_stack(cpu, TARGET, result);
    else
        cpu_put(cpu, TARGET, result);
    return true;
}

static bool take_address(Cpu *cpu) {
    enum { PAGE_BITS = 12 };
    const uint32_t shift = cpu_bit(cpu, 31) ? PAGE_BITS : 0;
    const uint64_t distance = cpu_signed_field(cpu, 5, 19) << 2 | cpu_field(cpu, 29, 2);
    cpu_put(cpu, TARGET, datum_plain(((cpu->address >> shift) + distance) << shift, WORD_SIZE));
    return true;
}

static bool add_constant(Cpu *cpu) {
    const uint32_t size = cpu_size(cpu);
    const uint64_t constant = (uint64_t)cpu_field(cpu, 10, 12) << (cpu_bit(cpu, 22) ? 12 : 0);
    return add_or_subtract(cpu, cpu_get_or_stack(cpu, FIRST, size), datum_plain(constant, size),
                           true);
}

// The constant is a run of ones that is rotated within some power of two of bits, and repeated.
static bool combine_with_pattern(Cpu *cpu) {
    const uint32_t ones = cpu_field(cpu, 10, 6);
    const uint32_t lengths = cpu_field(cpu, 22, 1) << 6 | (~ones & 63);
    if (lengths < 2) return false;
    const uint32_t length = 1U << (31 - __builtin_clz(lengths));
    const uint32_t rotation = cpu_field(cpu, 16, 6) % length;
    const uint64_t run = low_bits(ones % length + 1);
    uint64_t pattern = (run >> rotation | run << (length - rotation) % length) & low_bits(length);
    for (uint32_t done = length; done < 64; done *= 2) pattern |= pattern << done;
    return combine_bits(cpu, datum_plain(pattern, cpu_size(cpu)), true);
}

static bool move_constant(Cpu *cpu) {
    enum { INVERTED, ALONE = 2, KEEPING };
    const uint32_t which = cpu_field(cpu, 29, 2);
    const uint32_t size = cpu_size(cpu);
    const uint32_t first = 2 * cpu_field(cpu, 21, 2);
    if (first >= size || (which != INVERTED && which < ALONE)) return false;
    const Datum result = datum_replace(
        cpu->terms, which == KEEPING ? cpu_get(cpu, TARGET, size) : datum_plain(0, size), first,
        datum_plain(cpu_field(cpu, 5, 16), 2));
    cpu_put(cpu, TARGET, which == INVERTED ? datum_invert(cpu->terms, result) : result);
    return true;
}

// Some bits of the datum, moved to its low end.
static Datum extract(Terms *terms, Datum datum, uint32_t first, uint32_t count, bool has_sign) {
    const uint32_t bits = 8 * datum.size;
    if (first + count == bits)
        return datum_combine_with(terms, has_sign ? TERM_SIGNED_SHIFT_RIGHT : TERM_SHIFT_RIGHT,
                                  datum, first);
    if (!has_sign)
        return datum_combine_with(terms, TERM_AND,
                                  datum_combine_with(terms, TERM_SHIFT_RIGHT, datum, first),
                                  low_bits(count));
    if (first % 8 == 0 && count % 8 == 0)
        return datum_sign_extend(terms, datum_bytes(terms, datum, first / 8, count / 8),
                                 datum.size);
    const Datum raised = datum_combine_with(terms, TERM_SHIFT_LEFT, datum, bits - first - count);
    return datum_combine_with(terms, TERM_SIGNED_SHIFT_RIGHT, raised, bits - count);
}

// Shifts by a constant and extensions are forms of this too.
static bool move_field(Cpu *cpu) {
    enum { SIGNED, KEEPING, UNSIGNED };
    Terms *terms = cpu->terms;
    const uint32_t which = cpu_field(cpu, 29, 2);
    const uint32_t size = cpu_size(cpu);
    const uint32_t rotation = cpu_field(cpu, 16, 6);
    const uint32_t last = cpu_field(cpu, 10, 6);
    if (which > UNSIGNED || rotation >= 8 * size || last >= 8 * size) return false;
    const uint32_t from = last >= rotation ? rotation : 0;
    const uint32_t to = last >= rotation ? 0 : 8 * size - rotation;
    const uint32_t count = last + 1 - from;
    Datum field = cpu_get(cpu, FIRST, size);
    if (to + count < 8 * size) field = extract(terms, field, from, count, which == SIGNED);
    field = datum_combine_with(terms, TERM_SHIFT_LEFT, field, to);
    if (which == KEEPING) {
        const Datum kept = datum_combine_with(terms, TERM_AND, cpu_get(cpu, TARGET, size),
                                              ~(low_bits(count) << to));
        field = datum_combine(terms, TERM_OR, kept, field);
    }
    cpu_put(cpu, TARGET, field);
    return true;
}

static bool shift_pair(Cpu *cpu) {
    const uint32_t size = cpu_size(cpu);
    const uint32_t count = cpu_field(cpu, 10, 6);
    if (count >= 8 * size) return false;
    cpu_put(
        cpu, TARGET,
        datum_shift_pair(cpu->terms, cpu_get(cpu, FIRST, size), cpu_get(cpu, SECOND, size), count));
    return true;
}

bool arithmetic_with_constant(Cpu *cpu) {
    static const Encoding encodings[] = {
        {0x1f800000, 0x11000000, add_constant},         {0x1f800000, 0x12800000, move_constant},
        {0x1f000000, 0x10000000, take_address},         {0x1f800000, 0x13000000, move_field},
        {0x1f800000, 0x12000000, combine_with_pattern}, {0x7fa00000, 0x13800000, shift_pair}};
    return cpu_execute(cpu, encodings, COUNT_OF(encodings));
}

// `which` is for lsl, lsr, asr or ror.
static Datum shift(Terms *terms, uint32_t which, Datum datum, uint32_t count) {
    static const TermKind kinds[] = {TERM_SHIFT_LEFT, TERM_SHIFT_RIGHT, TERM_SIGNED_SHIFT_RIGHT};
    if (count == 0) return datum;
    return which < COUNT_OF(kinds) ? datum_combine_with(terms, kinds[which], datum, count)
                                   : datum_shift_pair(terms, datum, datum, count);
}

static Datum get_shifted(Cpu *cpu) {
    const uint32_t size = cpu_size(cpu);
    return shift(cpu->terms, cpu_field(cpu, 22, 2), cpu_get(cpu, SECOND, size),
                 cpu_field(cpu, 10, 6) % (8 * size));
}

static bool move_register(Cpu *cpu) {
    cpu_put(cpu, TARGET, cpu_get(cpu, SECOND, cpu_size(cpu)));
    return true;
}

static bool combine_with_shifted(Cpu *cpu) {
    const Datum right = get_shifted(cpu);
    return combine_bits(cpu, cpu_bit(cpu, 21) ? datum_invert(cpu->terms, right) : right, false);
}

static bool add_shifted(Cpu *cpu) {
    const Datum left = cpu_get(cpu, FIRST, cpu_size(cpu));
    return add_or_subtract(cpu, left, get_shifted(cpu), false);
}

static bool add_extended(Cpu *cpu) {
    const Datum left = cpu_get_or_stack(cpu, FIRST, cpu_size(cpu));
    return add_or_subtract(cpu, left, cpu_get_extended(cpu, left.size, cpu_field(cpu, 10, 3)),
                           true);
}

static bool add_with_carry(Cpu *cpu) {
    const uint32_t size = cpu_size(cpu);
    Flags flags = cpu->flags;
    cpu_put(cpu, TARGET,
            flags_compute_with_carry(cpu->terms, &flags, subtracts(cpu), cpu_get(cpu, FIRST, size),
                                     cpu_get(cpu, SECOND, size)));
    if (sets_flags(cpu)) cpu->flags = flags;
    return true;
}

static bool compare_if(Cpu *cpu) {
    const uint32_t size = cpu_size(cpu);
    if (cpu_is_to_compare(cpu))
        note_sum(cpu, cpu_get(cpu, FIRST, size),
                 cpu_bit(cpu, 11) ? datum_plain(cpu_number(cpu, SECOND), size)
                                  : cpu_get(cpu, SECOND, size));
    return true;
}

// cset makes a number of the opposite of its condition, which takes no test.
static bool set_unless(Cpu *cpu) {
    cpu_put(cpu, TARGET, datum_is_false(cpu->terms, cpu_test(cpu, 12)));
    return true;
}

// The second choice may be inverted, and have one added.
static bool select_register(Cpu *cpu) {
    const Datum first = cpu_get(cpu, FIRST, cpu_size(cpu));
    const Datum second = cpu_get(cpu, SECOND, cpu_size(cpu));
    const uint64_t added = cpu_bit(cpu, 10);
    const Datum otherwise =
        cpu_bit(cpu, 30)
            ? datum_combine(cpu->terms, TERM_SUBTRACT, datum_plain(added - 1, second.size), second)
            : datum_combine_with(cpu->terms, TERM_ADD, second, added);
    cpu_put(cpu, TARGET, shadow_choose(cpu->shadow, cpu_test(cpu, 12), first, otherwise));
    return true;
}

static bool divide(Cpu *cpu) {
    const uint32_t size = cpu_size(cpu);
    const uint64_t divisor = shadow_settle(cpu->shadow, cpu_get(cpu, SECOND, size));
    cpu_put(cpu, TARGET,
            divisor == 0
                ? datum_plain(0, size)
                : datum_divide(cpu->terms, cpu_get(cpu, FIRST, size), divisor, cpu_bit(cpu, 10)));
    return true;
}

// Only the low bits of the count matter, so only they are tested.
static bool shift_by_register(Cpu *cpu) {
    const uint32_t size = cpu_size(cpu);
    const uint64_t count =
        shadow_settle(cpu->shadow, datum_combine_with(cpu->terms, TERM_AND, cpu_get(cpu, SECOND, 1),
                                                      8 * size - 1));
    cpu_put(cpu, TARGET,
            shift(cpu->terms, cpu_field(cpu, 10, 2), cpu_get(cpu, FIRST, size), (uint32_t)count));
    return true;
}

static bool reverse_bits(Cpu *cpu) {
    const uint32_t size = cpu_size(cpu);
    const uint64_t bits = shadow_settle(cpu->shadow, cpu_get(cpu, FIRST, size));
    uint64_t result = 0;
    for (uint32_t bit = 0; bit < 8 * size; bit++) result = result << 1 | (bits >> bit & 1);
    cpu_put(cpu, TARGET, datum_plain(result, size));
    return true;
}

static bool reverse_bytes(Cpu *cpu) {
    const uint32_t part_size = 1U << cpu_field(cpu, 10, 2);
    const Datum source = cpu_get(cpu, FIRST, cpu_size(cpu));
    Datum result = datum_plain(0, source.size);
    for (uint32_t first = 0; first + part_size <= source.size; first += part_size) {
        const Datum part = datum_bytes(cpu->terms, source, first, part_size);
        result = datum_replace(cpu->terms, result, first, datum_reverse_bytes(cpu->terms, part));
    }
    cpu_put(cpu, TARGET, result);
    return part_size <= source.size;
}

static bool count_leading_bits(Cpu *cpu) {
    const uint32_t size = cpu_size(cpu);
    const uint64_t bits = shadow_settle(cpu->shadow, cpu_get(cpu, FIRST, size));
    const int zeros = bits == 0 ? 64 : __builtin_clzll(bits);
    const int count = cpu_bit(cpu, 10) ? __builtin_clrsbll(with_sign(bits, size)) : zeros;
    cpu_put(cpu, TARGET, datum_plain((uint64_t)count - 8 * (WORD_SIZE - size), size));
    return true;
}

static bool accumulate(Cpu *cpu, Datum left, Datum right) {
    const bool adds = !cpu_bit(cpu, 15);
    Datum start = cpu_get(cpu, THIRD, left.size);
    Datum product = datum_combine(cpu->terms, TERM_MULTIPLY, left, right);
    if (adds) shadow_settle_index(cpu->shadow, &start, &product);
    cpu_put(cpu, TARGET,
            datum_combine(cpu->terms, adds ? TERM_ADD : TERM_SUBTRACT, start, product));
    return true;
}

static bool multiply(Cpu *cpu) {
    return accumulate(cpu, cpu_get(cpu, FIRST, cpu_size(cpu)), cpu_get(cpu, SECOND, cpu_size(cpu)));
}

static Datum get_widened(Cpu *cpu, Role role) {
    const Datum narrow = cpu_get(cpu, role, 4);
    return cpu_bit(cpu, 23) ? datum_zero_extend(cpu->terms, narrow, WORD_SIZE)
                            : datum_sign_extend(cpu->terms, narrow, WORD_SIZE);
}

static bool multiply_widened(Cpu *cpu) {
    return accumulate(cpu, get_widened(cpu, FIRST), get_widened(cpu, SECOND));
}

static bool multiply_high(Cpu *cpu) {
    cpu_put(cpu, TARGET,
            datum_combine(cpu->terms,
                          cpu_bit(cpu, 23) ? TERM_HIGH_PRODUCT : TERM_SIGNED_HIGH_PRODUCT,
                          cpu_get(cpu, FIRST, WORD_SIZE), cpu_get(cpu, SECOND, WORD_SIZE)));
    return true;
}

bool arithmetic_on_registers(Cpu *cpu) {
    static const Encoding encodings[] = {{0x7fe0ffe0, 0x2a0003e0, move_register},
                                         {0x1f000000, 0x0a000000, combine_with_shifted},
                                         {0x1f200000, 0x0b000000, add_shifted},
                                         {0x1fe00000, 0x0b200000, add_extended},
                                         {0x1fe0fc00, 0x1a000000, add_with_carry},
                                         {0x3fe00410, 0x3a400000, compare_if},
                                         {0x7fff0fe0, 0x1a9f07e0, set_unless},
                                         {0x3fe00800, 0x1a800000, select_register},
                                         {0x7fe0f800, 0x1ac00800, divide},
                                         {0x7fe0f000, 0x1ac02000, shift_by_register},
                                         {0x7ffffc00, 0x5ac00000, reverse_bits},
                                         {0x7ffff000, 0x5ac00000, reverse_bytes},
                                         {0x7ffff800, 0x5ac01000, count_leading_bits},
                                         {0x7fe00000, 0x1b000000, multiply},
                                         {0xff600000, 0x9b200000, multiply_widened},
                                         {0xff608000, 0x9b400000, multiply_high}};
    return cpu_execute(cpu, encodings, COUNT_OF(encodings));
}
