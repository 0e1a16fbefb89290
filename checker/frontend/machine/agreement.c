#include "frontend/machine/agreement.h"

#include "frontend/machine/undefined_flags.h"

#include <string.h>

LocalState open_state_fill(Machine *machine, const Terms *terms, OpenState state,
                           const uint64_t *inputs) {
    Text bytes = {0};
    machine->methods->get_bytes(machine, state.local, &bytes);
    for (size_t number = 0; number < state.hole_count; number++) {
        const Hole *hole = &state.holes[number];
        uint64_t value = 0;
        if (term_value(terms, hole->term, inputs, &value))
            memcpy(bytes.items + hole->offset, &value, term_size(terms, hole->term));
    }
    const LocalState filled = machine->methods->with_bytes(machine, state.local, &bytes);
    text_release(&bytes);
    return filled;
}

static bool are_saved_flags(const Text *one, const Text *other, size_t offset) {
    uint64_t words[2];
    if (offset < sizeof(Operation) || offset + WORD_SIZE > one->count) return false;
    memcpy(&words[0], one->items + offset, WORD_SIZE);
    memcpy(&words[1], other->items + offset, WORD_SIZE);
    return may_differ_in_undefined_flags(words[0], words[1]);
}

// The flags fill two bytes. A function that calls no other may have them pushed at any address.
static bool bytes_agree(const Text *one, const Text *other, size_t count) {
    if (memcmp(one->items, other->items, count) == 0) return true;
    for (size_t offset = 0; offset < count; offset++)
        if (one->items[offset] != other->items[offset] && !are_saved_flags(one, other, offset) &&
            (offset == 0 || !are_saved_flags(one, other, offset - 1)))
            return false;
    return true;
}

bool open_state_agrees(const Machine *machine, const Terms *terms, OpenState state,
                       const uint64_t *inputs, LocalState real, bool has_glanced) {
    Text said = {0};
    Text found = {0};
    machine->methods->get_bytes(machine, state.local, &said);
    machine->methods->get_bytes(machine, real, &found);
    bool agrees = said.count == found.count;
    for (size_t index = 0; agrees && index < state.hole_count; index++) {
        const Hole *hole = &state.holes[index];
        const uint32_t size = term_size(terms, hole->term);
        uint64_t value = 0;
        agrees = !term_value(terms, hole->term, inputs, &value) ||
                 memcmp(found.items + hole->offset, &value, size) == 0;
        memcpy(said.items + hole->offset, found.items + hole->offset, size);
    }
    agrees = agrees && bytes_agree(&said, &found, has_glanced ? sizeof(Operation) : said.count);
    text_release(&said);
    text_release(&found);
    return agrees;
}
