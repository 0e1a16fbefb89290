#include "engine/affine/evaluation.h"

void evaluation_begin(Evaluation *evaluation, Region *region, void *context) {
    evaluation->region = region;
    evaluation->context = context;
    evaluation->first_unknown = NO_TERM;
    evaluation->is_not_linear = false;
    evaluation->done.count = evaluation->values.count = 0;
}

void evaluation_release(Evaluation *evaluation) {
    ARRAY_RELEASE(&evaluation->done);
    ARRAY_RELEASE(&evaluation->values);
}

static Affine scaled(Integer factor, Affine number) {
    return affine_add(affine_constant(0), factor, number);
}

static Affine signed_value(Region *region, Affine value, uint32_t bits) {
    return affine_add(value, -power_of_two(bits),
                      affine_divide(region, value, power_of_two(bits - 1)));
}

// Of the two, the one that is a plain number if either is.
static bool put_constant_second(const Region *region, Affine *one, Affine *other) {
    if (other->count > 0 && (one->count == 0 || !affine_is_fixed(region, other))) {
        const Affine first = *one;
        *one = *other;
        *other = first;
    }
    return affine_is_fixed(region, other);
}

// By the runs of ones in the mask.
static Affine masked(Region *region, Affine value, uint64_t mask, uint32_t bits) {
    Affine result = affine_constant(0);
    while (mask != 0) {
        const uint32_t first = (uint32_t)__builtin_ctzll(mask);
        const uint64_t past = mask + (UINT64_C(1) << first);
        const uint32_t end = past == 0 ? 64 : (uint32_t)__builtin_ctzll(past);
        result = affine_add(result, power_of_two(first),
                            end == bits ? affine_divide(region, value, power_of_two(first))
                                        : affine_bits(region, value, first, end - first));
        mask &= past;
    }
    return result;
}

// Whether all the bits of one lie below all those of the other, as in two fields of a word.
static bool lies_below(const Region *region, const Affine *low, const Affine *high) {
    uint64_t all = (uint64_t)high->constant;
    for (uint32_t index = 0; index < high->count; index++) all |= (uint64_t)high->slopes[index];
    return affine_interval(region, low).most < (Integer)(all & (0 - all));
}

// x | y is x + y - (x & y), and x ^ y takes that away once more.
static Affine bitwise(Region *region, TermKind kind, Affine one, Affine other, uint32_t bits) {
    Affine both = affine_constant(0);
    if (!lies_below(region, &one, &other) && !lies_below(region, &other, &one))
        both = put_constant_second(region, &one, &other)
                   ? masked(region, one, (uint64_t)other.constant, bits)
                   : affine_unknown();
    if (kind == TERM_AND) return both;
    return affine_add(affine_add(one, 1, other), kind == TERM_OR ? -1 : -2, both);
}

// A factor that looks negative is taken so, which keeps the product small.
static Affine product(Region *region, TermKind kind, Affine one, Affine other, uint32_t bits) {
    if (!put_constant_second(region, &one, &other)) return affine_unknown();
    const Integer factor =
        kind == TERM_HIGH_PRODUCT ? other.constant : with_sign((uint64_t)other.constant, bits / 8);
    if (kind == TERM_MULTIPLY) return scaled(factor, one);
    if (kind == TERM_SIGNED_HIGH_PRODUCT) one = signed_value(region, one, bits);
    return affine_divide(region, scaled(factor, one), power_of_two(bits));
}

// It rounds towards zero.
static Affine signed_quotient(Region *region, Affine dividend, int64_t divisor) {
    const Affine is_negative = affine_is_negative(region, dividend);
    if (is_negative.is_unknown) return is_negative;
    const Integer sign = is_negative.constant != 0 ? -1 : 1;
    const Integer size = divisor < 0 ? -(Integer)divisor : divisor;
    return scaled(divisor < 0 ? -sign : sign, affine_divide(region, scaled(sign, dividend), size));
}

// It has yet to be cut to its size.
static Affine combine(Region *region, TermKind kind, Affine left, Affine right, uint32_t bits) {
    const Integer count = right.constant < bits ? right.constant : bits;
    if (kind >= TERM_SHIFT_LEFT && kind <= TERM_SIGNED_SHIFT_RIGHT &&
        !affine_is_fixed(region, &right))
        return affine_unknown();
    switch (kind) {
    case TERM_ADD:
        if (right.count == 0) right.constant = with_sign((uint64_t)right.constant, bits / 8);
        return affine_add(left, 1, right);
    case TERM_SUBTRACT: return affine_add(left, -1, right);
    case TERM_DIVIDE: return affine_divide(region, left, right.constant);
    case TERM_SIGNED_DIVIDE:
        return signed_quotient(region, signed_value(region, left, bits),
                               with_sign((uint64_t)right.constant, bits / 8));
    case TERM_AND:
    case TERM_OR:
    case TERM_XOR: return bitwise(region, kind, left, right, bits);
    case TERM_SHIFT_LEFT: return scaled(power_of_two((uint32_t)count), left);
    case TERM_SHIFT_RIGHT: return affine_divide(region, left, power_of_two((uint32_t)count));
    case TERM_SIGNED_SHIFT_RIGHT:
        return affine_divide(region, signed_value(region, left, bits),
                             power_of_two((uint32_t)count));
    case TERM_EQUAL: return affine_is_zero(region, affine_add(left, -1, right));
    case TERM_BELOW: return affine_is_negative(region, affine_add(left, -1, right));
    case TERM_LESS:
        return affine_is_negative(region, affine_add(signed_value(region, left, bits), -1,
                                                     signed_value(region, right, bits)));
    default: return product(region, kind, left, right, bits);
    }
}

static Affine apply(Evaluation *evaluation, TermNode node, Affine left, Affine right) {
    Region *region = evaluation->region;
    const uint32_t bits = 8 * term_size(evaluation->terms, node.left);
    const Integer range = power_of_two(8 * node.size);
    switch ((TermKind)node.kind) {
    case TERM_SEED:
        return evaluation->seed != NULL ? evaluation->seed(evaluation->context, node, left) : left;
    case TERM_BYTES: return affine_bits(region, left, 8 * (uint32_t)node.number, 8 * node.size);
    case TERM_JOIN: return affine_add(left, power_of_two(bits), right);
    case TERM_SIGN_EXTEND: return affine_remainder(region, signed_value(region, left, bits), range);
    default:
        return affine_remainder(region, combine(region, (TermKind)node.kind, left, right, bits),
                                range);
    }
}

Affine evaluation_of(Evaluation *evaluation, Term term) {
    if (term == NO_TERM) return affine_constant(0);
    const TermNode node = term_node(evaluation->terms, term);
    if (node.kind == TERM_CONSTANT) return affine_constant(node.number);
    for (size_t index = evaluation->done.count; index-- > 0;)
        if (evaluation->done.items[index] == term) return evaluation->values.items[index];
    Affine value = affine_unknown();
    bool has_operands = true;
    bool is_not_linear = node.kind == TERM_OPAQUE;
    if (node.kind == TERM_INPUT) {
        value = evaluation->input(evaluation->context, (uint32_t)node.number);
    } else if (node.kind != TERM_OPAQUE) {
        const Affine left = evaluation_of(evaluation, node.left);
        const Affine right = evaluation_of(evaluation, node.right);
        has_operands = !left.is_unknown && !right.is_unknown;
        if (has_operands) value = apply(evaluation, node, left, right);
        is_not_linear = has_operands && node.kind >= TERM_MULTIPLY && node.kind < TERM_EQUAL &&
                        !affine_is_fixed(evaluation->region, &left) &&
                        !affine_is_fixed(evaluation->region, &right);
    }
    if (value.is_unknown && has_operands && node.kind != TERM_INPUT &&
        evaluation->first_unknown == NO_TERM) {
        evaluation->first_unknown = term;
        evaluation->is_not_linear = is_not_linear;
    }
    ARRAY_PUSH(&evaluation->done, term);
    ARRAY_PUSH(&evaluation->values, value);
    return value;
}
