#include "frontend/shadow/vectors_aarch64.h"

#include "frontend/shadow/reals.h"

#include <arm_neon.h>

static uint32_t real_size(const Cpu *cpu) { return cpu_bit(cpu, 22) ? 8 : 4; }

static Datum get_real(Cpu *cpu, Role role) { return cpu_get_lane(cpu, role, 0, real_size(cpu)); }

static bool put_result(Cpu *cpu, Datum datum) {
    cpu_put_scalar(cpu, TARGET, datum);
    return true;
}

static uint64_t sign_bit(Datum real) { return UINT64_C(1) << (8 * real.size - 1); }

static Datum negated(Cpu *cpu, Datum real) {
    return datum_combine_with(cpu->terms, TERM_XOR, real, sign_bit(real));
}

static bool compute_from_one(Cpu *cpu) {
    enum { MOVE, ABSOLUTE, NEGATE, ROOT, TO_FLOAT, TO_DOUBLE };
    enum { NEAREST_EVEN = 8, UP, DOWN, TOWARDS_ZERO, NEAREST, EXACTLY = 14, AS_USUAL };
    const Datum source = get_real(cpu, FIRST);
    float64x1_t real = vdup_n_f64(real_of(source));
    switch (cpu_field(cpu, 15, 6)) {
    case MOVE: return put_result(cpu, source);
    case ABSOLUTE:
        return put_result(cpu, datum_combine_with(cpu->terms, TERM_AND, source, ~sign_bit(source)));
    case NEGATE: return put_result(cpu, negated(cpu, source));
    case TO_FLOAT:
    case TO_DOUBLE: return put_result(cpu, real_of_other_size(cpu->terms, source));
    case ROOT: real = vsqrt_f64(real); break;
    case NEAREST_EVEN:
    case EXACTLY:
    case AS_USUAL: real = vrndn_f64(real); break;
    case UP: real = vrndp_f64(real); break;
    case DOWN: real = vrndm_f64(real); break;
    case TOWARDS_ZERO: real = vrnd_f64(real); break;
    case NEAREST: real = vrnda_f64(real); break;
    default: return false;
    }
    const Datum result = datum_of_real(vget_lane_f64(real, 0), source.size);
    return put_result(cpu, datum_opaque(cpu->terms, result, source, source));
}

static bool compute_from_two(Cpu *cpu) {
    enum { GREATER_NUMBER = 6, LESSER_NUMBER, NEGATED_PRODUCT };
    const uint32_t which = cpu_field(cpu, 12, 4);
    const Datum left = get_real(cpu, FIRST);
    const Datum right = get_real(cpu, SECOND);
    if (which <= REAL_SUBTRACT)
        return put_result(cpu, real_compute(cpu->terms, (RealOperator)which, left, right));
    if (which == NEGATED_PRODUCT)
        return put_result(cpu, negated(cpu, real_compute(cpu->terms, REAL_MULTIPLY, left, right)));
    const float64x1_t one = vdup_n_f64(real_of(left));
    const float64x1_t other = vdup_n_f64(real_of(right));
    const float64x1_t real =
        which == GREATER_NUMBER ? vmaxnm_f64(one, other) : vminnm_f64(one, other);
    const Datum result = datum_of_real(vget_lane_f64(real, 0), left.size);
    return (which == GREATER_NUMBER || which == LESSER_NUMBER) &&
           put_result(cpu, datum_opaque(cpu->terms, result, left, right));
}

// There is one rounding, so floats cannot go by way of doubles.
static bool multiply_and_add(Cpu *cpu) {
    Datum left = get_real(cpu, FIRST);
    const Datum right = get_real(cpu, SECOND);
    Datum added = get_real(cpu, THIRD);
    if (cpu_bit(cpu, 21) != cpu_bit(cpu, 15)) left = negated(cpu, left);
    if (cpu_bit(cpu, 21)) added = negated(cpu, added);
    const double reals[] = {real_of(added), real_of(left), real_of(right)};
    const double real =
        left.size == sizeof(double)
            ? vget_lane_f64(
                  vfma_f64(vdup_n_f64(reals[0]), vdup_n_f64(reals[1]), vdup_n_f64(reals[2])), 0)
            : vget_lane_f32(vfma_f32(vdup_n_f32((float)reals[0]), vdup_n_f32((float)reals[1]),
                                     vdup_n_f32((float)reals[2])),
                            0);
    const Datum result = datum_opaque(cpu->terms, datum_of_real(real, left.size), left, right);
    return put_result(cpu, datum_opaque(cpu->terms, result, result, added));
}

static bool compare_with(Cpu *cpu, Datum right) {
    const Datum left = get_real(cpu, FIRST);
    const double one = real_of(left);
    const double other = real_of(right);
    const uint64_t flags = one < other ? 0x8 : one == other ? 0x6 : one > other ? 0x2 : 0x3;
    cpu_restore_flags(cpu, datum_opaque(cpu->terms, datum_plain(flags << 28, 4), left, right));
    return true;
}

static bool compare(Cpu *cpu) {
    return compare_with(cpu,
                        cpu_bit(cpu, 3) ? datum_plain(0, real_size(cpu)) : get_real(cpu, SECOND));
}

static bool compare_if(Cpu *cpu) {
    return !cpu_is_to_compare(cpu) || compare_with(cpu, get_real(cpu, SECOND));
}

static bool select_real(Cpu *cpu) {
    const bool takes_first = shadow_settle(cpu->shadow, cpu_test(cpu, 12)) != 0;
    return put_result(cpu, get_real(cpu, takes_first ? FIRST : SECOND));
}

// Eight bits give a sign, an exponent from -3 to 4, and four more digits.
static Datum short_real(uint32_t bits, uint32_t size) {
    const double magnitude = (double)((16 + bits % 16) << (bits >> 4 ^ 4) % 8) / 128;
    return datum_of_real(bits >= 128 ? -magnitude : magnitude, size);
}

static bool move_short_real(Cpu *cpu) {
    return put_result(cpu, short_real(cpu_field(cpu, 13, 8), real_size(cpu)));
}

// What does not fit gives the nearest integer that does.
static Datum truncated(Cpu *cpu, Datum source, bool has_sign, uint32_t size) {
    const double real = real_of(source);
    const uint64_t most = size_mask(size) >> has_sign;
    const double past_most = (double)most + 1; // a power of two, to which a long `most` rounds
    uint64_t bits = 0;
    if (real >= 0) bits = real < past_most ? (uint64_t)real : most;
    if (real < 0 && has_sign) bits = real > -past_most ? (uint64_t)(int64_t)real : ~most;
    return datum_opaque(cpu->terms, datum_plain(bits, size), source, source);
}

static bool convert_to_integer(Cpu *cpu) {
    cpu_put(cpu, TARGET, truncated(cpu, get_real(cpu, FIRST), !cpu_bit(cpu, 16), cpu_size(cpu)));
    return true;
}

static bool convert_from_integer(Cpu *cpu) {
    return put_result(cpu, real_of_integer(cpu->terms, cpu_get(cpu, FIRST, cpu_size(cpu)),
                                           !cpu_bit(cpu, 16), real_size(cpu)));
}

// Here the integer is in a vector register too.
static bool convert_in_place(Cpu *cpu) {
    const Datum source = get_real(cpu, FIRST);
    const bool has_sign = !cpu_bit(cpu, 29);
    return put_result(cpu, cpu_bit(cpu, 23)
                               ? truncated(cpu, source, has_sign, source.size)
                               : real_of_integer(cpu->terms, source, has_sign, source.size));
}

static bool move_with_integer_register(Cpu *cpu) {
    const uint32_t size = cpu_size(cpu);
    const bool is_upper_half = cpu_bit(cpu, 19);
    if (!cpu_bit(cpu, 16))
        cpu_put(cpu, TARGET, cpu_get_lane(cpu, FIRST, is_upper_half, size));
    else if (is_upper_half)
        cpu->vectors[cpu_number(cpu, TARGET)][1] = cpu_get(cpu, FIRST, size);
    else
        put_result(cpu, cpu_get(cpu, FIRST, size));
    return true;
}

static uint32_t vector_size(const Cpu *cpu) { return cpu_bit(cpu, 30) ? 16 : 8; }

static bool put_halves(Cpu *cpu, Datum low, Datum high) {
    put_result(cpu, low);
    if (vector_size(cpu) > WORD_SIZE) cpu->vectors[cpu_number(cpu, TARGET)][1] = high;
    return true;
}

static bool put_in_every_lane(Cpu *cpu, Datum lane) {
    Datum half = datum_plain(0, WORD_SIZE);
    for (uint32_t first = 0; first < WORD_SIZE; first += lane.size)
        half = datum_replace(cpu->terms, half, first, lane);
    return put_halves(cpu, half, half);
}

// movi, mvni and fmov; but not the forms that combine the constant with what is there.
static bool move_vector_constant(Cpu *cpu) {
    enum { HALVES = 8, WITH_ONES = 12, BYTES = 14, REALS };
    const uint32_t mode = cpu_field(cpu, 12, 4);
    const bool is_other_form = cpu_bit(cpu, 29);
    const uint64_t byte = cpu_field(cpu, 16, 3) << 5 | cpu_field(cpu, 5, 5);
    uint64_t mask = 0;
    for (uint32_t bit = 0; bit < 8; bit++) mask |= (byte >> bit & 1) * UINT8_MAX << (8 * bit);
    if (mode == REALS)
        return put_in_every_lane(cpu, short_real((uint32_t)byte, is_other_form ? 8 : 4));
    if (mode == BYTES)
        return put_in_every_lane(cpu, is_other_form ? datum_plain(mask, 8) : datum_plain(byte, 1));
    const Datum lane = mode >= WITH_ONES
                           ? datum_plain(((byte + 1) << (8 + 8 * (mode % 2))) - 1, 4)
                           : datum_plain(byte << (4 * (mode % 8)), mode < HALVES ? 4 : 2);
    return (mode >= WITH_ONES || mode % 2 == 0) &&
           put_in_every_lane(cpu, is_other_form ? datum_invert(cpu->terms, lane) : lane);
}

static Datum select_bits(Terms *terms, Datum mask, Datum where_set, Datum where_clear) {
    return datum_combine(terms, TERM_OR, datum_combine(terms, TERM_AND, where_set, mask),
                         datum_combine(terms, TERM_AND, where_clear, datum_invert(terms, mask)));
}

static Datum combine_half(Cpu *cpu, uint32_t half) {
    enum { AND, AND_NOT, OR, OR_NOT, XOR, SELECT, INSERT_IF_SET };
    Terms *terms = cpu->terms;
    const Datum target = cpu->vectors[cpu_number(cpu, TARGET)][half];
    const Datum left = cpu->vectors[cpu_number(cpu, FIRST)][half];
    const Datum right = cpu->vectors[cpu_number(cpu, SECOND)][half];
    switch (cpu_field(cpu, 29, 1) << 2 | cpu_field(cpu, 22, 2)) {
    case AND: return datum_combine(terms, TERM_AND, left, right);
    case AND_NOT: return datum_combine(terms, TERM_AND, left, datum_invert(terms, right));
    case OR: return datum_combine(terms, TERM_OR, left, right);
    case OR_NOT: return datum_combine(terms, TERM_OR, left, datum_invert(terms, right));
    case XOR: return datum_combine(terms, TERM_XOR, left, right);
    case SELECT: return select_bits(terms, target, left, right);
    case INSERT_IF_SET: return select_bits(terms, right, left, target);
    default: return select_bits(terms, right, target, left);
    }
}

static bool combine_bits(Cpu *cpu) {
    const Datum low = combine_half(cpu, 0);
    return put_halves(cpu, low, combine_half(cpu, 1));
}

// dup, ins, smov and umov. The lowest bit that is set tells the size, and those above it the lane.
static bool copy_lane(Cpu *cpu) {
    enum { FROM_LANE_TO_ALL, TO_ALL, TO_LANE = 3, WITH_SIGN = 5, WITHOUT_SIGN = 7 };
    const uint32_t place = cpu_number(cpu, SECOND);
    const uint32_t size = place & (0 - place);
    if (size == 0 || size > WORD_SIZE) return false;
    const uint32_t lane = place / size / 2;
    const uint32_t which = cpu_field(cpu, 11, 4);
    const bool is_between_lanes = cpu_bit(cpu, 29);
    const Datum named = cpu_get_lane(cpu, FIRST, is_between_lanes ? which / size : lane, size);
    if (cpu_bit(cpu, 28)) return put_result(cpu, named);
    Datum *half = &cpu->vectors[cpu_number(cpu, TARGET)][lane * size / WORD_SIZE];
    if (is_between_lanes || which == TO_LANE)
        *half = datum_replace(cpu->terms, *half, lane * size % WORD_SIZE,
                              is_between_lanes ? named : cpu_get(cpu, FIRST, size));
    else if (which == WITH_SIGN)
        cpu_put(cpu, TARGET, datum_sign_extend(cpu->terms, named, vector_size(cpu) / 2));
    else if (which == WITHOUT_SIGN)
        cpu_put(cpu, TARGET, named);
    else
        return which <= TO_ALL &&
               put_in_every_lane(cpu, which == TO_ALL ? cpu_get(cpu, FIRST, size) : named);
    return true;
}

// This and the next are how bits are counted.
static bool count_bits_of_bytes(Cpu *cpu) {
    const Datum source = cpu_get_lane(cpu, FIRST, 0, WORD_SIZE);
    const uint64_t counts = vget_lane_u64(vreinterpret_u64_u8(vcnt_u8(vcreate_u8(source.bits))), 0);
    return put_result(cpu,
                      datum_opaque(cpu->terms, datum_plain(counts, WORD_SIZE), source, source));
}

static bool add_bytes(Cpu *cpu) {
    const Datum source = cpu_get_lane(cpu, FIRST, 0, WORD_SIZE);
    const Datum sum = datum_plain(vaddlv_u8(vcreate_u8(source.bits)), cpu_bit(cpu, 29) ? 2 : 1);
    return put_result(cpu, datum_opaque(cpu->terms, sum, source, source));
}

bool vectors_execute(Cpu *cpu) {
    static const Encoding encodings[] = {{0xffa07c00, 0x1e204000, compute_from_one},
                                         {0xffa00c00, 0x1e200800, compute_from_two},
                                         {0xff800000, 0x1f000000, multiply_and_add},
                                         {0xffa0fc07, 0x1e202000, compare},
                                         {0xffa00c00, 0x1e200400, compare_if},
                                         {0xffa00c00, 0x1e200c00, select_real},
                                         {0xffa01fe0, 0x1e201000, move_short_real},
                                         {0x7fbefc00, 0x1e380000, convert_to_integer},
                                         {0x7fbefc00, 0x1e220000, convert_from_integer},
                                         {0xdfbffc00, 0x5e21d800, convert_in_place},
                                         {0xdfbffc00, 0x5ea1b800, convert_in_place},
                                         {0xfffefc00, 0x1e260000, move_with_integer_register},
                                         {0xfffefc00, 0x9e660000, move_with_integer_register},
                                         {0xfffefc00, 0x9eae0000, move_with_integer_register},
                                         {0x9ff80c00, 0x0f000400, move_vector_constant},
                                         {0x9f20fc00, 0x0e201c00, combine_bits},
                                         {0x9fe08400, 0x0e000400, copy_lane},
                                         {0xffe0fc00, 0x5e000400, copy_lane},
                                         {0xfffffc00, 0x0e205800, count_bits_of_bytes},
                                         {0xfffffc00, 0x0e31b800, add_bytes},
                                         {0xfffffc00, 0x2e303800, add_bytes}};
    return cpu_execute(cpu, encodings, COUNT_OF(encodings));
}
