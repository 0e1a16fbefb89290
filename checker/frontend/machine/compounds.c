#include "frontend/machine/compounds.h"

Compound compounds_widen(const Compounds *compounds, uint64_t address, uint32_t size) {
    uint64_t first = address;
    uint64_t end = address + size;
    for (size_t index = 0; compounds != NULL && size > 0 && index < compounds->count; index++) {
        const Compound compound = compounds->items[index];
        if (!bytes_overlap(address, size, compound.address, compound.size)) continue;
        if (compound.address < first) first = compound.address;
        if (compound.address + compound.size > end) end = compound.address + compound.size;
    }
    return (Compound){first, (uint32_t)(end - first)};
}

bool compounds_add(Compounds *compounds, Compound compound) {
    compound = compounds_widen(compounds, compound.address, compound.size);
    const uint64_t room = compound.address % WORD_SIZE == 0
                              ? LONGEST_COMPOUND
                              : WORD_SIZE - compound.address % WORD_SIZE;
    if (compound.size < 2 || compound.size > room) return false;
    for (size_t index = compounds->count; index-- > 0;)
        if (compound_covers(compound, compounds->items[index].address,
                            compounds->items[index].size))
            compounds->items[index] = compounds->items[--compounds->count];
    ARRAY_PUSH(compounds, compound);
    return true;
}
