#include "frontend/shadow/flags.h"

static const Condition each_flag[] = {CONDITION_OVERFLOW, CONDITION_CARRY,  CONDITION_ZERO,
                                      CONDITION_SIGN,     CONDITION_PARITY, CONDITION_HALF_CARRY};

static Datum result_of(Terms *terms, const Flags *flags) {
    static const TermKind kinds[] = {[FLAGS_OF_SUM] = TERM_ADD,
                                     [FLAGS_OF_DIFFERENCE] = TERM_SUBTRACT,
                                     [FLAGS_OF_PRODUCT] = TERM_MULTIPLY,
                                     [FLAGS_OF_SIGNED_PRODUCT] = TERM_MULTIPLY,
                                     [FLAGS_OF_SHIFT_LEFT] = TERM_SHIFT_LEFT,
                                     [FLAGS_OF_SHIFT_RIGHT] = TERM_SHIFT_RIGHT,
                                     [FLAGS_OF_SIGNED_SHIFT_RIGHT] = TERM_SIGNED_SHIFT_RIGHT};
    return flags->kind == FLAGS_OF_LOGIC
               ? flags->left
               : datum_combine(terms, kinds[flags->kind], flags->left, flags->right);
}

static Datum product_overflows(Terms *terms, const Flags *flags) {
    const bool has_signs = flags->kind == FLAGS_OF_SIGNED_PRODUCT;
    const Datum high = datum_combine(
        terms, has_signs ? TERM_SIGNED_HIGH_PRODUCT : TERM_HIGH_PRODUCT, flags->left, flags->right);
    const Datum high_if_it_fits =
        has_signs ? datum_sign_bits(terms, result_of(terms, flags)) : datum_plain(0, high.size);
    return datum_is_false(terms, datum_combine(terms, TERM_EQUAL, high, high_if_it_fits));
}

static Datum overflow_of(Terms *terms, const Flags *flags) {
    if (flags->kind == FLAGS_OF_LOGIC) return datum_plain(0, 1);
    if (flags->kind == FLAGS_OF_PRODUCT || flags->kind == FLAGS_OF_SIGNED_PRODUCT)
        return product_overflows(terms, flags);
    const Datum result = result_of(terms, flags);
    if (flags->kind >= FLAGS_OF_SHIFT_LEFT)
        return datum_combine(terms, TERM_XOR, datum_is_negative(terms, flags->left),
                             datum_is_negative(terms, result));
    // With no overflow, the result is below the left operand just if something was taken away.
    const Datum should_fall =
        flags->kind == FLAGS_OF_SUM
            ? datum_is_negative(terms, flags->right)
            : datum_combine(terms, TERM_LESS, datum_plain(0, result.size), flags->right);
    return datum_combine(terms, TERM_XOR, datum_combine(terms, TERM_LESS, result, flags->left),
                         should_fall);
}

static Datum carry_of(Terms *terms, const Flags *flags) {
    const Datum left = flags->left;
    const uint32_t count = (uint32_t)flags->right.bits;
    switch (flags->kind) {
    case FLAGS_OF_LOGIC: return datum_plain(flags->is_carry_reversed, 1);
    case FLAGS_OF_SUM:
        return datum_combine_with(terms, TERM_XOR,
                                  datum_combine(terms, TERM_BELOW, result_of(terms, flags), left),
                                  flags->is_carry_reversed);
    case FLAGS_OF_DIFFERENCE: return datum_combine(terms, TERM_BELOW, left, flags->right);
    case FLAGS_OF_PRODUCT:
    case FLAGS_OF_SIGNED_PRODUCT: return product_overflows(terms, flags);
    case FLAGS_OF_SHIFT_LEFT: return datum_bit(terms, left, 8 * left.size - count);
    default: return datum_bit(terms, left, count - 1);
    }
}

static Datum half_carry_of(Terms *terms, const Flags *flags, Datum result) {
    if (flags->kind != FLAGS_OF_SUM && flags->kind != FLAGS_OF_DIFFERENCE) return datum_plain(0, 1);
    const uint64_t carries = flags->left.bits ^ flags->right.bits ^ result.bits;
    return datum_opaque(terms, datum_plain(carries >> 4 & 1, 1), flags->left, flags->right);
}

static Datum flag_of(Terms *terms, const Flags *flags, Condition flag) {
    if (flags->kind == FLAGS_GIVEN) return flags->given[flag];
    if (flag == CONDITION_OVERFLOW) return overflow_of(terms, flags);
    if (flag == CONDITION_CARRY) return carry_of(terms, flags);
    if (flag == CONDITION_ZERO && flags->kind == FLAGS_OF_DIFFERENCE)
        return datum_combine(terms, TERM_EQUAL, flags->left, flags->right);
    const Datum result = result_of(terms, flags);
    if (flag == CONDITION_ZERO) return datum_combine_with(terms, TERM_EQUAL, result, 0);
    if (flag == CONDITION_SIGN) return datum_is_negative(terms, result);
    if (flag == CONDITION_HALF_CARRY) return half_carry_of(terms, flags, result);
    return datum_opaque(terms, datum_plain(!__builtin_parity((uint8_t)result.bits), 1), result,
                        result);
}

Datum flags_condition(Terms *terms, const Flags *flags, Condition condition) {
    const bool compares = flags->kind == FLAGS_OF_DIFFERENCE;
    const bool has_signs = condition == CONDITION_LESS_OR_ZERO;
    if (condition == CONDITION_LESS)
        return compares ? datum_combine(terms, TERM_LESS, flags->left, flags->right)
                        : datum_combine(terms, TERM_XOR, flag_of(terms, flags, CONDITION_SIGN),
                                        flag_of(terms, flags, CONDITION_OVERFLOW));
    if (condition != CONDITION_CARRY_OR_ZERO && !has_signs) return flag_of(terms, flags, condition);
    if (compares)
        return datum_is_false(terms, datum_combine(terms, has_signs ? TERM_LESS : TERM_BELOW,
                                                   flags->right, flags->left));
    if (has_signs && flags->kind == FLAGS_OF_LOGIC)
        return datum_combine_with(terms, TERM_LESS, flags->left, 1);
    return datum_combine(
        terms, TERM_OR, flag_of(terms, flags, CONDITION_ZERO),
        flags_condition(terms, flags, has_signs ? CONDITION_LESS : CONDITION_CARRY));
}

void flags_set(Terms *terms, Flags *flags, Condition flag, Datum datum) {
    for (size_t index = 0; index < COUNT_OF(each_flag); index++)
        flags->given[each_flag[index]] = flag_of(terms, flags, each_flag[index]);
    flags->kind = FLAGS_GIVEN;
    flags->given[flag] = datum;
}

// At most one of the two steps carries, and if both overflow they undo each other.
Datum flags_compute_with_carry(Terms *terms, Flags *flags, bool subtracts, Datum left,
                               Datum right) {
    const bool is_reversed = flags->is_carry_reversed && !subtracts;
    const Datum carry =
        datum_combine_with(terms, TERM_XOR, flag_of(terms, flags, CONDITION_CARRY), is_reversed);
    const FlagsKind kind = subtracts ? FLAGS_OF_DIFFERENCE : FLAGS_OF_SUM;
    const Flags first = {kind, .left = left, .right = right};
    const Flags second = {kind, .left = result_of(terms, &first),
                          .right = datum_zero_extend(terms, carry, left.size)};
    const Datum result = result_of(terms, &second);
    const Datum carries =
        datum_combine(terms, TERM_OR, carry_of(terms, &first), carry_of(terms, &second));
    flags_note(flags, FLAGS_OF_LOGIC, result, result);
    flags_set(terms, flags, CONDITION_CARRY,
              datum_combine_with(terms, TERM_XOR, carries, is_reversed));
    flags->given[CONDITION_OVERFLOW] =
        datum_combine(terms, TERM_XOR, overflow_of(terms, &first), overflow_of(terms, &second));
    return result;
}

Datum flags_save(Terms *terms, const Flags *flags, const FlagsLayout *layout, OpenFlags *saved) {
    uint64_t bits = layout->usual;
    Datum part = datum_plain(0, 2);
    if (flags->kind != FLAGS_GIVEN) part = datum_opaque(terms, part, flags->left, flags->right);
    const bool has_open_operand = part.term != NO_TERM;
    for (size_t index = 0; !has_open_operand && index < COUNT_OF(each_flag); index++) {
        if (layout->bits[each_flag[index]] == 0) continue;
        const Datum flag = flag_of(terms, flags, each_flag[index]);
        bits ^= flag.bits * layout->bits[each_flag[index]];
        if (flag.term != NO_TERM) part = datum_opaque(terms, part, part, flag);
    }
    if (part.term == NO_TERM) return datum_plain(bits, WORD_SIZE);
    ARRAY_PUSH(saved, (SavedFlags){part.term, *flags});
    return datum_replace(terms, datum_plain(0, WORD_SIZE), layout->first_byte, part);
}

void flags_restore(Terms *terms, Flags *flags, const FlagsLayout *layout, const OpenFlags *saved,
                   Datum word) {
    const Datum part = datum_bytes(terms, word, layout->first_byte, 2);
    for (size_t index = saved->count; part.term != NO_TERM && index-- > 0;) {
        if (saved->items[index].term != part.term) continue;
        *flags = saved->items[index].flags;
        return;
    }
    flags->kind = FLAGS_GIVEN;
    for (size_t index = 0; index < COUNT_OF(each_flag); index++) {
        const bool is_set = ((word.bits ^ layout->usual) & layout->bits[each_flag[index]]) != 0;
        flags->given[each_flag[index]] = datum_opaque(terms, datum_plain(is_set, 1), part, part);
    }
}
