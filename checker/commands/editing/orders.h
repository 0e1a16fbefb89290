// Memory orders as a file spells them.
#ifndef PICKLOCK_COMMANDS_EDITING_ORDERS_H
#define PICKLOCK_COMMANDS_EDITING_ORDERS_H

#include "frontend/source/tokens.h"
#include "guest/operation.h"

// As in `acq_rel`.
const char *order_name(MemoryOrder order);

// As in `memory_order_acq_rel`, or with `is_builtin` as in `__ATOMIC_ACQ_REL`.
const char *order_spelling(MemoryOrder order, bool is_builtin);

// What either of those stands for.
uint8_t order_constant(MemoryOrder order);

// False if the token is no order. Consume is read as acquire. With `is_scoped` it follows
// `memory_order::`, and is a bare name.
bool order_read(const Token *token, bool is_scoped, MemoryOrder *order);

static inline bool order_includes(MemoryOrder order, MemoryOrder other) {
    return (other & ~order) == 0;
}

#endif
