#include "frontend/compiled/arrival.h"

#include <string.h>

// One word of an arrival.
typedef struct Word {
    const UnheededBytes *parts;
    size_t count;
    uint64_t bits;
    uint64_t open; // a mask of the bits that are unheeded
} Word;

// `*next` is the first of the arrival's unheeded bytes that no earlier word has.
static Word take_word(const Arrival *arrival, uint32_t offset, size_t *next) {
    Word word = {0};
    memcpy(&word.bits, arrival->bytes.items + offset, sizeof word.bits);
    for (; *next < arrival->unheeded.count; ++*next) {
        const UnheededBytes *part = &arrival->unheeded.items[*next];
        if (part->offset >= offset + WORD_SIZE) break;
        if (word.count++ == 0) word.parts = part;
        word.open |= size_mask(part->size) << 8 * (part->offset - offset);
    }
    return word;
}

static bool is_whole(const Word *word) { return word->count == 1 && word->open == UINT64_MAX; }

// Zero for none.
static uint32_t bound_of(const Word *word) {
    if (word->count > 0) return is_whole(word) ? word->parts[0].bound : 0;
    return word->bits < UINT32_MAX ? (uint32_t)word->bits + 1 : 0;
}

static bool are_alike(const Word *one, const Word *other) {
    return one->bits == other->bits && one->count == other->count &&
           (one->count == 0 ||
            memcmp(one->parts, other->parts, one->count * sizeof *one->parts) == 0);
}

static void merge_words(Arrival *merged, uint32_t offset, const Word *one, const Word *other,
                        ValueSource cause) {
    if (are_alike(one, other)) {
        for (size_t index = 0; index < one->count; index++)
            ARRAY_PUSH(&merged->unheeded, one->parts[index]);
        return;
    }
    const uint32_t first = bound_of(one);
    const uint32_t second = bound_of(other);
    if ((is_whole(one) || is_whole(other)) && first != 0 && second != 0) {
        const uint32_t bound = first > second ? first : second;
        ARRAY_PUSH(&merged->unheeded, (UnheededBytes){offset, cause, bound, WORD_SIZE,
                                                      bound <= NANOSECONDS_IN_A_SECOND});
        return;
    }
    const uint64_t open = one->open | other->open | (one->bits ^ other->bits);
    for (uint32_t byte = 0; byte < WORD_SIZE; byte++) {
        uint16_t size = 0;
        while (byte + size < WORD_SIZE && (uint8_t)(open >> 8 * (byte + size)) != 0) size++;
        if (size > 0)
            ARRAY_PUSH(&merged->unheeded, (UnheededBytes){offset + byte, cause, .size = size});
        byte += size;
    }
}

void arrival_merge(Arrival *arrival, const Arrival *other, ValueSource cause) {
    Arrival merged = {.bytes = arrival->bytes};
    size_t next = 0;
    size_t others_next = 0;
    for (uint32_t offset = 0; offset < arrival->bytes.count; offset += WORD_SIZE) {
        const Word own = take_word(arrival, offset, &next);
        const Word others = take_word(other, offset, &others_next);
        merge_words(&merged, offset, &own, &others, cause);
    }
    ARRAY_RELEASE(&arrival->unheeded);
    *arrival = merged;
}

void arrival_release(Arrival *arrival) {
    text_release(&arrival->bytes);
    ARRAY_RELEASE(&arrival->unheeded);
}
