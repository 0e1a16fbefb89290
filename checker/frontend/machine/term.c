// The guest library moves values a byte at a time, by shifts and masks. Those are undone here, so
// that a value which was only copied is the term that it was.
#include "frontend/machine/term.h"

__extension__ typedef __int128 Product;
__extension__ typedef unsigned __int128 UnsignedProduct;

void terms_release(Terms *terms) {
    interner_release(&terms->nodes);
    ARRAY_RELEASE(&terms->facts);
}

static uint32_t depth_of(const Terms *terms, Term term) {
    return term != NO_TERM ? terms->facts.items[term - 1].depth : 0;
}

static bool is_truth(const Terms *terms, TermNode node) {
    if (node.kind < TERM_AND || node.kind > TERM_XOR)
        return node.kind >= TERM_EQUAL || (node.kind == TERM_CONSTANT && node.number <= 1);
    const bool is_first = term_is_truth(terms, node.left);
    const bool is_second = term_is_truth(terms, node.right);
    return node.kind == TERM_AND ? is_first || is_second : is_first && is_second;
}

static TermFacts facts_of(const Terms *terms, TermNode node) {
    const uint32_t left = depth_of(terms, node.left);
    const uint32_t right = depth_of(terms, node.right);
    return (TermFacts){terms->code_address, 1 + (left > right ? left : right),
                       is_truth(terms, node)};
}

Term term_make(Terms *terms, TermNode node) {
    const uint32_t number = interner_add(&terms->nodes, &node, sizeof node);
    if (number == terms->facts.count) {
        const TermFacts facts = facts_of(terms, node);
        ARRAY_PUSH(&terms->facts, facts);
    }
    return number + 1;
}

Term term_constant(Terms *terms, uint64_t value, uint32_t size) {
    return term_make(terms, (TermNode){value & size_mask(size), .kind = TERM_CONSTANT, size});
}

Term term_input(Terms *terms, uint32_t input, uint32_t size) {
    return term_make(terms, (TermNode){input, .kind = TERM_INPUT, size});
}

// The low bytes of a sign extension are those of its operand.
static TermByte byte_of(const Terms *terms, Term term, uint32_t index) {
    const TermNode node = term_node(terms, term);
    if (node.kind == TERM_CONSTANT)
        return (TermByte){NO_TERM, (uint8_t)(node.number >> (8 * index))};
    if (node.kind == TERM_BYTES) return byte_of(terms, node.left, (uint32_t)node.number + index);
    if (node.kind != TERM_JOIN && node.kind != TERM_SIGN_EXTEND) return (TermByte){term, index};
    const uint32_t low_size = term_size(terms, node.left);
    if (index < low_size) return byte_of(terms, node.left, index);
    return node.kind == TERM_JOIN ? byte_of(terms, node.right, index - low_size)
                                  : (TermByte){term, index};
}

void term_take_apart(const Terms *terms, Term term, TermByte *parts) {
    const uint32_t size = term_size(terms, term);
    for (uint32_t index = 0; index < size; index++) parts[index] = byte_of(terms, term, index);
}

// Each run of bytes that follow each other in one term, or are constants, becomes one part.
static Term join_runs(Terms *terms, const TermByte *parts, uint32_t size) {
    const TermByte first = parts[0];
    uint32_t length = 1;
    uint64_t constant = first.index;
    for (; length < size && parts[length].term == first.term &&
           (first.term == NO_TERM || parts[length].index == first.index + length);
         length++)
        constant |= (uint64_t)parts[length].index << (8 * length);
    Term run = first.term;
    if (first.term == NO_TERM)
        run = term_constant(terms, constant, length);
    else if (length < term_size(terms, first.term))
        run = term_make(terms, (TermNode){first.index, first.term, NO_TERM, TERM_BYTES, length});
    if (length == size) return run;
    const Term rest = join_runs(terms, parts + length, size - length);
    return term_make(terms, (TermNode){0, run, rest, TERM_JOIN, size});
}

// A sign extension takes back its low bytes, where they still lie below the others.
static Term put_together(Terms *terms, TermByte *parts, uint32_t size) {
    for (uint32_t index = size - 1; index > 0; index--) {
        const TermByte above = parts[index];
        if (above.term == NO_TERM || above.index == 0 || above.term == parts[index - 1].term)
            continue;
        const TermByte due = byte_of(terms, above.term, above.index - 1);
        if (due.term == parts[index - 1].term && due.index == parts[index - 1].index)
            parts[index - 1] = (TermByte){above.term, above.index - 1};
    }
    return join_runs(terms, parts, size);
}

Term term_bytes(Terms *terms, Term term, uint32_t first, uint32_t size) {
    if (size == term_size(terms, term)) return term;
    TermByte parts[WORD_SIZE] = {0};
    term_take_apart(terms, term, parts);
    return put_together(terms, parts + first, size);
}

Term term_join(Terms *terms, Term low, Term high) {
    TermByte parts[WORD_SIZE] = {0};
    term_take_apart(terms, low, parts);
    term_take_apart(terms, high, parts + term_size(terms, low));
    return put_together(terms, parts, term_size(terms, low) + term_size(terms, high));
}

Term term_replace(Terms *terms, Term whole, uint32_t first, Term part) {
    TermByte parts[WORD_SIZE] = {0};
    term_take_apart(terms, whole, parts);
    term_take_apart(terms, part, parts + first);
    return put_together(terms, parts, term_size(terms, whole));
}

static uint64_t compute_in_full(TermKind kind, uint64_t left, uint64_t right, uint32_t size) {
    const int64_t signed_left = with_sign(left, size);
    const int64_t signed_right = with_sign(right, size);
    const uint32_t bits = 8 * size;
    switch (kind) {
    case TERM_ADD: return left + right;
    case TERM_SUBTRACT: return left - right;
    case TERM_MULTIPLY: return left * right;
    case TERM_HIGH_PRODUCT: return (uint64_t)((UnsignedProduct)left * right >> bits);
    case TERM_SIGNED_HIGH_PRODUCT: return (uint64_t)((Product)signed_left * signed_right >> bits);
    case TERM_DIVIDE: return left / right;
    case TERM_SIGNED_DIVIDE: return (uint64_t)(signed_left / signed_right);
    case TERM_AND: return left & right;
    case TERM_OR: return left | right;
    case TERM_XOR: return left ^ right;
    case TERM_SHIFT_LEFT: return right < bits ? left << right : 0;
    case TERM_SHIFT_RIGHT: return right < bits ? left >> right : 0;
    case TERM_SIGNED_SHIFT_RIGHT: return (uint64_t)(signed_left >> (right < bits ? right : 63));
    case TERM_EQUAL: return left == right;
    case TERM_BELOW: return left < right;
    default: return signed_left < signed_right;
    }
}

uint64_t term_compute(TermKind kind, uint64_t left, uint64_t right, uint32_t size) {
    return compute_in_full(kind, left, right, size) & size_mask(size);
}

static bool is_constant_byte(TermByte byte, uint32_t value) {
    return byte.term == NO_TERM && byte.index == value;
}

// False if the byte is more than one of the two, or a constant.
static bool combine_bytes(TermKind kind, TermByte left, TermByte right, TermByte *result) {
    const uint32_t neutral = kind == TERM_AND ? UINT8_MAX : 0;
    if (is_constant_byte(left, neutral) || is_constant_byte(right, neutral))
        *result = is_constant_byte(left, neutral) ? right : left;
    else if (kind == TERM_AND && (is_constant_byte(left, 0) || is_constant_byte(right, 0)))
        *result = (TermByte){NO_TERM, 0};
    else if (kind != TERM_ADD && left.term == NO_TERM && right.term == NO_TERM)
        *result = (TermByte){NO_TERM, (uint32_t)term_compute(kind, left.index, right.index, 1)};
    else
        return false;
    return true;
}

// NO_TERM unless the operation only moves whole bytes.
static Term move_bytes(Terms *terms, TermKind kind, Term left, Term right) {
    const TermNode second = term_node(terms, right);
    TermByte parts[3 * WORD_SIZE] = {0};
    TermByte *middle = parts + WORD_SIZE;
    term_take_apart(terms, left, middle);
    if (kind == TERM_SHIFT_LEFT || kind == TERM_SHIFT_RIGHT) {
        if (second.kind != TERM_CONSTANT || second.number % 8 != 0 || second.number >= 64)
            return NO_TERM;
        const uint64_t bytes = second.number / 8;
        return put_together(terms, kind == TERM_SHIFT_LEFT ? middle - bytes : middle + bytes,
                            second.size);
    }
    if (kind != TERM_ADD && (kind < TERM_AND || kind > TERM_XOR)) return NO_TERM;
    term_take_apart(terms, right, parts);
    for (uint32_t index = 0; index < second.size; index++)
        if (!combine_bytes(kind, middle[index], parts[index], &parts[index])) return NO_TERM;
    return put_together(terms, parts, second.size);
}

// NO_TERM if nothing is gained by the two operands being the same.
static Term combine_with_itself(Terms *terms, TermKind kind, Term term) {
    if (kind == TERM_AND || kind == TERM_OR) return term;
    if (kind == TERM_SUBTRACT || kind == TERM_XOR)
        return term_constant(terms, 0, term_size(terms, term));
    return kind >= TERM_EQUAL ? term_constant(terms, kind == TERM_EQUAL, 1) : NO_TERM;
}

Term term_combine(Terms *terms, TermKind kind, Term left, Term right) {
    const TermNode first = term_node(terms, left);
    const TermNode second = term_node(terms, right);
    const uint32_t size = kind >= TERM_EQUAL ? 1 : first.size;
    if (first.kind == TERM_CONSTANT && second.kind == TERM_CONSTANT)
        return term_constant(terms, term_compute(kind, first.number, second.number, first.size),
                             size);
    const bool is_with_zero = second.kind == TERM_CONSTANT && second.number == 0;
    if (is_with_zero && kind == TERM_SUBTRACT) return left;
    if (is_with_zero && kind == TERM_EQUAL &&
        (first.kind == TERM_XOR || first.kind == TERM_SUBTRACT))
        return term_combine(terms, TERM_EQUAL, first.left, first.right);
    // Compilers test two numbers at once so, and their bits need not be mixed.
    if (is_with_zero && kind == TERM_EQUAL && first.kind == TERM_OR)
        return term_combine(terms, TERM_AND, term_combine(terms, TERM_EQUAL, first.left, right),
                            term_combine(terms, TERM_EQUAL, first.right, right));
    const Term simpler = left == right ? combine_with_itself(terms, kind, left)
                                       : move_bytes(terms, kind, left, right);
    return simpler != NO_TERM ? simpler : term_make(terms, (TermNode){0, left, right, kind, size});
}

// Terms share their parts, so each is worked out once.
typedef struct Calculation {
    const Terms *terms;
    const uint64_t *inputs;
    Interner done;
    ARRAY(uint64_t) values;
    bool is_opaque;
} Calculation;

static uint64_t calculate(Calculation *calculation, Term term) {
    if (term == NO_TERM) return 0;
    const TermNode node = term_node(calculation->terms, term);
    calculation->is_opaque |= node.kind == TERM_OPAQUE;
    if (node.kind <= TERM_OPAQUE)
        return node.kind == TERM_INPUT ? calculation->inputs[node.number] & size_mask(node.size)
                                       : node.number;
    const uint32_t known = interner_find(&calculation->done, &term, sizeof term);
    if (known != NOT_INTERNED) return calculation->values.items[known];
    const uint64_t left = calculate(calculation, node.left);
    const uint64_t right = calculate(calculation, node.right);
    const uint32_t size = term_size(calculation->terms, node.left);
    uint64_t value = left;
    if (node.kind == TERM_BYTES) value = left >> (8 * node.number);
    if (node.kind == TERM_JOIN) value = left | right << (8 * size);
    if (node.kind == TERM_SIGN_EXTEND) value = (uint64_t)with_sign(left, size);
    if (node.kind >= TERM_ADD) value = term_compute((TermKind)node.kind, left, right, size);
    interner_add(&calculation->done, &term, sizeof term);
    ARRAY_PUSH(&calculation->values, value & size_mask(node.size));
    return value & size_mask(node.size);
}

bool term_value(const Terms *terms, Term term, const uint64_t *inputs, uint64_t *value) {
    Calculation calculation = {.terms = terms, .inputs = inputs};
    *value = calculate(&calculation, term);
    interner_release(&calculation.done);
    ARRAY_RELEASE(&calculation.values);
    return !calculation.is_opaque;
}

void term_visit_inputs(const Terms *terms, Term term, InputVisitor *visit, void *context) {
    Interner parts = {0};
    if (term != NO_TERM) interner_add(&parts, &term, sizeof term);
    for (uint32_t number = 0; number < interner_count(&parts); number++) {
        const TermNode node = term_node(terms, *(const Term *)interner_key(&parts, number));
        if (node.kind == TERM_INPUT) visit(context, (uint32_t)node.number);
        if (node.left != NO_TERM) interner_add(&parts, &node.left, sizeof node.left);
        if (node.right != NO_TERM) interner_add(&parts, &node.right, sizeof node.right);
    }
    interner_release(&parts);
}
