#include "engine/symmetry/rings.h"

#include "base/allocate.h"

static uint32_t *count_up(size_t count) {
    uint32_t *numbers = allocate(count, sizeof *numbers);
    for (uint32_t number = 0; number < count; number++) numbers[number] = number;
    return numbers;
}

void rings_start(Rings *rings, size_t count) { *rings = (Rings){count_up(count), count_up(count)}; }

static uint32_t root_of(Rings *rings, uint32_t member) {
    while (rings->roots[member] != member)
        member = rings->roots[member] = rings->roots[rings->roots[member]];
    return member;
}

void rings_join(Rings *rings, uint32_t one, uint32_t other) {
    if (root_of(rings, one) == root_of(rings, other)) return;
    rings->roots[root_of(rings, one)] = root_of(rings, other);
    const uint32_t next = rings->next[one];
    rings->next[one] = rings->next[other];
    rings->next[other] = next;
}

void rings_release(Rings *rings) {
    release(rings->next);
    release(rings->roots);
}
