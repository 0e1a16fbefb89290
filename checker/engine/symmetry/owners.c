#include "engine/symmetry/owners.h"

#include "guest/address_map.h"

enum {
    ALL_NAMES = (1 << MOST_NAMED_THREADS) - 1,
    MOST_COMPLETED_CONTENTS = 4096, // of one cell: every set of twelve sleepers
};

// MOST_NAMED_THREADS or more if there is none.
static uint64_t owner_of(Content content, uint32_t half) {
    return (content.bits >> 32 * half & OWNER) - OWNER_MARK;
}

void owners_list(Content content, uint32_t parts[PARTS_OF_A_CONTENT]) {
    for (uint32_t half = 0; half < 2; half++, parts += PARTS_OF_A_CONTENT / 2) {
        parts[0] = owner_of(content, half) < MOST_NAMED_THREADS ? 1U << owner_of(content, half) : 0;
        parts[1] = content.sleepers[half] & ALL_NAMES;
        parts[2] = content.sleepers[half] >> QUEUE_SIZE & ALL_NAMES;
    }
}

bool owners_are_named(const Cell *cell, uint64_t threads) {
    for (uint32_t number = 0; number < cell_content_count(cell); number++) {
        uint32_t parts[PARTS_OF_A_CONTENT];
        owners_list(cell_content(cell, number), parts);
        for (uint32_t part = 0; part < PARTS_OF_A_CONTENT; part++)
            if ((parts[part] & threads) != 0) return true;
    }
    return false;
}

Content owners_rename(Content content, Naming naming) {
    for (uint32_t half = 0; half < 2; half++) {
        const uint64_t owner = owner_of(content, half);
        if (owner < MOST_NAMED_THREADS)
            content.bits ^= (owner ^ naming_place_of(naming, (uint32_t)owner)) << 32 * half;
        const uint64_t sleepers = content.sleepers[half];
        if (sleepers != 0)
            content.sleepers[half] =
                naming_places(naming, sleepers, MOST_NAMED_THREADS) |
                naming_places(naming, sleepers >> QUEUE_SIZE, MOST_NAMED_THREADS) << QUEUE_SIZE;
    }
    return content;
}

// A swap and a rotation.
void owners_generators(uint64_t threads, Naming generators[2]) {
    generators[0] = generators[1] = NAMING_IDENTITY;
    for (uint64_t rest = threads & (threads - 1); rest != 0; rest &= rest - 1) {
        generators[1] = naming_swap(generators[1], (uint32_t)__builtin_ctzll(threads),
                                    (uint32_t)__builtin_ctzll(rest));
        if (generators[0] == NAMING_IDENTITY) generators[0] = generators[1];
    }
}

static bool complete_cell(const Cell *cell, Knowledge *knowledge, const Naming generators[2]) {
    Cell whole = {.word = cell->word, .bytes = cell->bytes};
    for (uint32_t number = 0; number < cell_content_count(cell); number++)
        interner_add(&whole.contents, interner_key(&cell->contents, number), sizeof(Content));
    for (uint32_t done = 0; done < cell_content_count(&whole) && done <= MOST_COMPLETED_CONTENTS;
         done++)
        for (uint32_t index = 0; index < 2; index++) {
            const Content image = owners_rename(cell_content(&whole, done), generators[index]);
            interner_add(&whole.contents, &image, sizeof image);
        }
    bool is_new = false;
    for (uint32_t number = cell_content_count(cell);
         cell_content_count(&whole) <= MOST_COMPLETED_CONTENTS &&
         number < cell_content_count(&whole);
         number++)
        is_new |= knowledge_note_content(
            knowledge, cell->word,
            cell_merge(&whole, number, memory_word(&knowledge->start.memory, cell->word)));
    interner_release(&whole.contents);
    return is_new;
}

bool owners_complete(const Tables *tables, Knowledge *knowledge, uint64_t threads) {
    Naming generators[2];
    owners_generators(threads, generators);
    bool is_new = false;
    for (const Cell *cell = tables->cells.list.items; cell < ARRAY_END(&tables->cells.list); cell++)
        if (owners_are_named(cell, threads)) is_new |= complete_cell(cell, knowledge, generators);
    return is_new;
}
