// Terms say how a thread computes one value from others that are left open, its *inputs*. Equal
// terms have one number. Each is an unsigned integer of one to eight bytes.
#ifndef PICKLOCK_FRONTEND_MACHINE_TERM_H
#define PICKLOCK_FRONTEND_MACHINE_TERM_H

#include "base/interner.h"
#include "guest/operation.h"

typedef uint32_t Term;
enum { NO_TERM = 0 };

typedef enum TermKind {
    TERM_CONSTANT,
    TERM_INPUT,
    TERM_OPAQUE, // some function of its operands, of which it may have none
    TERM_SEED,   // its operand, which the instruction at `number` stores in a local counter
    TERM_BYTES,  // of its operand, from byte `number` on
    TERM_JOIN,   // the right operand's bytes above the left's
    TERM_SIGN_EXTEND,

    // Both operands of the rest have one size, and so has the result.
    TERM_ADD,
    TERM_SUBTRACT,
    TERM_MULTIPLY,
    TERM_HIGH_PRODUCT, // the upper half
    TERM_SIGNED_HIGH_PRODUCT,
    TERM_DIVIDE, // the divisor is a constant, and neither 0 nor -1
    TERM_SIGNED_DIVIDE,
    TERM_AND,
    TERM_OR,
    TERM_XOR,
    TERM_SHIFT_LEFT,
    TERM_SHIFT_RIGHT,
    TERM_SIGNED_SHIFT_RIGHT,

    // These give one byte, which is 0 or 1.
    TERM_EQUAL,
    TERM_BELOW,
    TERM_LESS, // with signs
} TermKind;

// It has no padding, so it can be hashed as bytes.
typedef struct TermNode {
    uint64_t number; // a constant's value, or which input it is
    Term left;
    Term right;
    uint32_t kind; // a TermKind
    uint32_t size;
} TermNode;

// What is worked out once for each term, when it is made.
typedef struct TermFacts {
    uint64_t code_address;
    uint32_t depth;
    bool is_truth;
} TermFacts;

// A zeroed one is empty.
typedef struct Terms {
    Interner nodes;
    uint64_t code_address; // of the user's instruction that is being followed
    ARRAY(TermFacts) facts;
} Terms;

void terms_release(Terms *terms);

static inline TermNode term_node(const Terms *terms, Term term) {
    return *(const TermNode *)interner_key(&terms->nodes, term - 1);
}

static inline uint32_t term_size(const Terms *terms, Term term) {
    return term_node(terms, term).size;
}

static inline uint64_t term_code_address(const Terms *terms, Term term) {
    return terms->facts.items[term - 1].code_address;
}

// Whether it can only be 0 or 1.
static inline bool term_is_truth(const Terms *terms, Term term) {
    return terms->facts.items[term - 1].is_truth;
}

// Terms are worked out by recursion, so a deep one must not be handed on.
static inline bool term_is_too_deep(const Terms *terms, Term term) {
    enum { MOST_DEPTH = 1000 };
    return terms->facts.items[term - 1].depth > MOST_DEPTH;
}

static inline int64_t with_sign(uint64_t bits, uint32_t size) {
    const uint32_t spare_bits = 8 * (WORD_SIZE - size);
    return (int64_t)(bits << spare_bits) >> spare_bits;
}

// The node as it is. The functions after it simplify what they can.
Term term_make(Terms *terms, TermNode node);

Term term_constant(Terms *terms, uint64_t value, uint32_t size);
Term term_input(Terms *terms, uint32_t input, uint32_t size);
Term term_bytes(Terms *terms, Term term, uint32_t first, uint32_t size);
Term term_join(Terms *terms, Term low, Term high);

// The whole with the part in place of its bytes from `first` on.
Term term_replace(Terms *terms, Term whole, uint32_t first, Term part);

// For the kinds from TERM_ADD on. The second is the same on numbers.
Term term_combine(Terms *terms, TermKind kind, Term left, Term right);
uint64_t term_compute(TermKind kind, uint64_t left, uint64_t right, uint32_t size);

// One byte of a value: byte `index` of a term, or with NO_TERM the constant `index`.
typedef struct TermByte {
    Term term;
    uint32_t index;
} TermByte;

// Takes a term apart as far as it only moves bytes.
void term_take_apart(const Terms *terms, Term term, TermByte *parts);

// The term's value, given those of its inputs. False if that takes an opaque term.
bool term_value(const Terms *terms, Term term, const uint64_t *inputs, uint64_t *value);

// Calls `visit` at least once for each input that the term has.
typedef void InputVisitor(void *context, uint32_t input);
void term_visit_inputs(const Terms *terms, Term term, InputVisitor *visit, void *context);

#endif
