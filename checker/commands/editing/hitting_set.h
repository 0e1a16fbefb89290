// The cheapest set that shares a member with each of some given sets.
#ifndef PICKLOCK_COMMANDS_EDITING_HITTING_SET_H
#define PICKLOCK_COMMANDS_EDITING_HITTING_SET_H

#include "base/array.h"

#include <stdint.h>

typedef ARRAY(uint32_t) Members;
typedef ARRAY(Members) Family;

static inline bool members_have(const Members *members, uint32_t member) {
    for (size_t index = 0; index < members->count; index++)
        if (members->items[index] == member) return true;
    return false;
}

#define FORBIDDEN UINT64_MAX

// Adds to `chosen` those of its `count` members that hit every set at the least total cost. False,
// with `chosen` as it was, if only members of cost FORBIDDEN would do or a limit is reached.
bool hitting_set_extend(const Family *family, const uint64_t *costs, size_t count, bool *chosen);

#endif
