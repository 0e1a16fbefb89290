#include "frontend/machine/term_bounds.h"

__extension__ typedef unsigned __int128 Wide;

enum { MOST_VISITS = 50000 };

// Of numbers with no sign.
typedef struct Interval {
    uint64_t low;
    uint64_t high;
} Interval;

typedef struct Inquiry {
    const Following *following;
    Term halved; // the draw whose interval is `part`
    Interval part;
    uint32_t visits;
} Inquiry;

static Interval anything(uint32_t size) { return (Interval){0, size_mask(size)}; }

// Both ends must wrap round equally often.
static Interval cut_to(uint32_t size, Wide low, Wide high) {
    return low >> 8 * size == high >> 8 * size
               ? (Interval){(uint64_t)low & size_mask(size), (uint64_t)high & size_mask(size)}
               : anything(size);
}

static bool has_one_sign(Interval interval, uint32_t size) {
    return (with_sign(interval.low, size) < 0) == (with_sign(interval.high, size) < 0);
}

static Interval compare(TermKind kind, Interval left, Interval right, uint32_t size) {
    if (kind == TERM_EQUAL) return (Interval){0, left.low <= right.high && right.low <= left.high};
    if (kind == TERM_LESS && !(has_one_sign(left, size) && has_one_sign(right, size)))
        return (Interval){0, 1};
    return (Interval){term_compute(kind, left.high, right.low, size),
                      term_compute(kind, left.low, right.high, size)};
}

static Interval combine(TermKind kind, Interval left, Interval right, uint32_t size) {
    const Interval ends = {term_compute(kind, left.low, right.low, size) & size_mask(size),
                           term_compute(kind, left.high, right.high, size) & size_mask(size)};
    const bool is_by_constant = right.low == right.high;
    if (is_by_constant && left.low == left.high) return ends;
    if (kind >= TERM_EQUAL) return compare(kind, left, right, size);
    const bool is_positive = with_sign(left.high | right.high, size) >= 0;
    const Wide lap = (Wide)1 << 8 * size;
    switch (kind) {
    case TERM_ADD: return cut_to(size, (Wide)left.low + right.low, (Wide)left.high + right.high);
    case TERM_SUBTRACT:
        return cut_to(size, lap + left.low - right.high, lap + left.high - right.low);
    case TERM_MULTIPLY:
        return cut_to(size, (Wide)left.low * right.low, (Wide)left.high * right.high);
    case TERM_SHIFT_LEFT:
        return is_by_constant && right.low < 8 * (uint64_t)size
                   ? cut_to(size, (Wide)left.low << right.low, (Wide)left.high << right.low)
                   : anything(size);
    case TERM_HIGH_PRODUCT: return ends;
    case TERM_SIGNED_HIGH_PRODUCT: return is_positive ? ends : anything(size);
    case TERM_DIVIDE:
    case TERM_SHIFT_RIGHT: return is_by_constant ? ends : anything(size);
    case TERM_SIGNED_DIVIDE:
    case TERM_SIGNED_SHIFT_RIGHT: return is_by_constant && is_positive ? ends : anything(size);
    case TERM_AND: return (Interval){0, left.high < right.high ? left.high : right.high};
    default: return (left.high | right.high) <= 1 ? (Interval){0, 1} : anything(size);
    }
}

static uint32_t bound_of(const Following *following, Term term) {
    for (size_t index = 0; index < following->draws.count; index++)
        if (following->draws.items[index].term == term) return following->draws.items[index].bound;
    return 0;
}

// The first draw with a bound that it meets becomes the one to be halved.
static Interval interval_of_draw(Inquiry *inquiry, Term term, uint32_t size) {
    if (term == inquiry->halved) return inquiry->part;
    const uint32_t bound = bound_of(inquiry->following, term);
    if (bound == 0) return anything(size);
    if (inquiry->halved == NO_TERM) {
        inquiry->halved = term;
        inquiry->part = (Interval){0, bound - 1};
    }
    return (Interval){0, bound - 1};
}

static Interval interval_of(Inquiry *inquiry, Term term) {
    const Terms *terms = inquiry->following->terms;
    const TermNode node = term_node(terms, term);
    if (node.kind == TERM_CONSTANT) return (Interval){node.number, node.number};
    if (node.kind == TERM_OPAQUE) return interval_of_draw(inquiry, term, node.size);
    if (node.kind < TERM_BYTES || ++inquiry->visits > MOST_VISITS) return anything(node.size);
    const uint32_t size = term_size(terms, node.left);
    const Interval left = interval_of(inquiry, node.left);
    if (node.kind == TERM_BYTES)
        return cut_to(node.size, left.low >> 8 * node.number, left.high >> 8 * node.number);
    if (node.kind == TERM_SIGN_EXTEND)
        return with_sign(left.high, size) >= 0 ? left : anything(node.size);
    const Interval right = interval_of(inquiry, node.right);
    if (node.kind == TERM_JOIN)
        return (Interval){left.low | right.low << 8 * size, left.high | right.high << 8 * size};
    return combine((TermKind)node.kind, left, right, size);
}

static bool can_meet(Inquiry *inquiry, Term term, Interval wanted) {
    const Interval interval = interval_of(inquiry, term);
    return interval.low <= wanted.high && wanted.low <= interval.high;
}

static bool can_lie_in(Inquiry *inquiry, const Premises *premises, Term term, Interval wanted) {
    if (!can_meet(inquiry, term, wanted)) return false;
    for (size_t index = 0; index < premises->count; index++) {
        const Premise premise = premises->items[index];
        if (!can_meet(inquiry, premise.term, (Interval){premise.is_true, premise.is_true}))
            return false;
    }
    const Interval whole = inquiry->part;
    if (whole.low == whole.high || inquiry->visits > MOST_VISITS) return true;
    const uint64_t middle = whole.low + (whole.high - whole.low) / 2;
    inquiry->part = (Interval){whole.low, middle};
    if (can_lie_in(inquiry, premises, term, wanted)) return true;
    inquiry->part = (Interval){middle + 1, whole.high};
    return can_lie_in(inquiry, premises, term, wanted);
}

bool term_can_lie_in(const Following *following, const Premises *premises, Term term, uint64_t low,
                     uint64_t high) {
    return can_lie_in(&(Inquiry){.following = following}, premises, term, (Interval){low, high});
}

uint64_t term_most(const Following *following, Term term) {
    return interval_of(&(Inquiry){.following = following}, term).high;
}
