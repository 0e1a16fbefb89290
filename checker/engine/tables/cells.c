#include "engine/tables/cells.h"

// The sleepers on a half of the word belong to the cell that has the half's last byte.
static Content mask_of(uint8_t bytes) {
    Content mask = {0};
    for (uint32_t byte = 0; byte < WORD_SIZE; byte++)
        if ((bytes >> byte & 1) != 0) mask.bits |= UINT64_C(0xff) << (8 * byte);
    for (uint32_t half = 0; half < 2; half++)
        if ((bytes >> (4 * half + 3) & 1) != 0) mask.sleepers[half] = UINT64_MAX;
    return mask;
}

void cells_start(Cells *cells) {
    *cells = (Cells){0};
    Cell none = {.room = 1};
    interner_add(&none.contents, &(Content){0}, sizeof(Content));
    ARRAY_PUSH(&cells->list, none);
}

void cells_release(Cells *cells) {
    for (size_t index = 0; index < cells->list.count; index++)
        interner_release(&cells->list.items[index].contents);
    ARRAY_RELEASE(&cells->list);
    ARRAY_RELEASE(&cells->words);
}

static uint8_t run_around(uint8_t joins, uint32_t byte) {
    uint32_t first = byte;
    uint32_t last = byte;
    while (first > 0 && (joins >> (first - 1) & 1) != 0) first--;
    while ((joins >> last & 1) != 0) last++;
    return (uint8_t)((2U << last) - (1U << first));
}

static Cell make_cell(const WordFacts *word, uint8_t bytes, bool leaves_room) {
    Cell cell = {.word = word->address, .bytes = bytes};
    const Content mask = mask_of(bytes);
    for (size_t index = 0; index < word->contents.count && cell_content_count(&cell) < MAX_CONTENTS;
         index++) {
        const Content whole = word->contents.items[index];
        const Content part = {
            whole.bits & mask.bits,
            {whole.sleepers[0] & mask.sleepers[0], whole.sleepers[1] & mask.sleepers[1]}};
        interner_add(&cell.contents, &part, sizeof part);
    }
    // A flag seldom gets a third content.
    cell.room = cell_content_count(&cell);
    if (leaves_room && cell.room > 2)
        cell.room = 2 * cell.room < MAX_CONTENTS ? 2 * cell.room : MAX_CONTENTS;
    return cell;
}

uint32_t cells_cover(Cells *cells, Knowledge *knowledge, uint64_t address, uint32_t size) {
    if (size == 0) return NO_CELL;
    const uint32_t number = knowledge_note_bytes(knowledge, address, size);
    const WordFacts *word = &knowledge->words.items[number];
    while (cells->words.count <= number) ARRAY_PUSH(&cells->words, (WordCells){{0}});
    uint32_t *of_byte = cells->words.items[number].of_byte;
    const uint8_t bytes = run_around(word->joins, address % WORD_SIZE);
    const uint32_t existing = of_byte[address % WORD_SIZE];
    if (existing != NO_CELL && cells->list.items[existing].bytes == bytes) return existing;

    const uint32_t cell = (uint32_t)cells->list.count;
    ARRAY_PUSH(&cells->list, make_cell(word, bytes, cells->leaves_room));
    for (uint32_t byte = 0; byte < WORD_SIZE; byte++) {
        if ((bytes >> byte & 1) == 0) continue;
        cells->is_stale |= of_byte[byte] != NO_CELL;
        of_byte[byte] = cell;
    }
    return cell;
}

void cells_cover_all(Cells *cells, Knowledge *knowledge) {
    for (size_t number = 0; number < knowledge->words.count; number++)
        for (uint32_t byte = 0;
             knowledge->words.items[number].contents.count > 1 && byte < WORD_SIZE; byte++)
            cells_cover(cells, knowledge, knowledge->words.items[number].address + byte, 1);
}

Content cell_merge(const Cell *cell, uint32_t number, Content word) {
    const Content mask = mask_of(cell->bytes);
    const Content part = cell_content(cell, number);
    return (Content){(word.bits & ~mask.bits) | part.bits,
                     {(word.sleepers[0] & ~mask.sleepers[0]) | part.sleepers[0],
                      (word.sleepers[1] & ~mask.sleepers[1]) | part.sleepers[1]}};
}
