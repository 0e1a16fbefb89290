#include "commands/editing/orders.h"

typedef struct Spellings {
    const char *name;
    const char *standard;
    const char *builtin;
    uint8_t constant;
} Spellings;

static const Spellings orders[] = {
    [ORDER_RELAXED] = {"relaxed", "memory_order_relaxed", "__ATOMIC_RELAXED", __ATOMIC_RELAXED},
    [ORDER_ACQUIRE] = {"acquire", "memory_order_acquire", "__ATOMIC_ACQUIRE", __ATOMIC_ACQUIRE},
    [ORDER_RELEASE] = {"release", "memory_order_release", "__ATOMIC_RELEASE", __ATOMIC_RELEASE},
    [ORDER_ACQUIRE_RELEASE] = {"acq_rel", "memory_order_acq_rel", "__ATOMIC_ACQ_REL",
                               __ATOMIC_ACQ_REL},
    [ORDER_SEQUENTIAL] = {"seq_cst", "memory_order_seq_cst", "__ATOMIC_SEQ_CST", __ATOMIC_SEQ_CST}};

const char *order_name(MemoryOrder order) { return orders[order].name; }

const char *order_spelling(MemoryOrder order, bool is_builtin) {
    return is_builtin ? orders[order].builtin : orders[order].standard;
}

uint8_t order_constant(MemoryOrder order) { return orders[order].constant; }

bool order_read(const Token *token, bool is_scoped, MemoryOrder *order) {
    for (*order = ORDER_RELAXED; *order <= ORDER_SEQUENTIAL; ++*order) {
        const Spellings *spellings = &orders[*order];
        if (spellings->name != NULL && (is_scoped ? token_is(token, spellings->name)
                                                  : token_is(token, spellings->standard) ||
                                                        token_is(token, spellings->builtin)))
            return true;
    }
    *order = ORDER_ACQUIRE;
    return token_is_among(token, is_scoped ? "consume" : "memory_order_consume __ATOMIC_CONSUME");
}
