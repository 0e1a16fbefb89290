#include "guest/memory/refilling.h"

#include "guest/memory/shared.h"
#include "guest/stepping/traits.h"

enum { PUT_OFF_SIZE = 32, CHUNK_SIZE = 1024 };

// After its first chunk, a block is filled only in those to which some run has stored. Each of them
// is a trait. That of the first says that the others are wanted.
static uint64_t chunk_trait(uint64_t address) {
    return MAP_BASE + MAP_SIZE + map_offset(address) / CHUNK_SIZE;
}

__attribute__((noinline)) void refilling_note_chunk(uint64_t address) {
    HeapPlace place;
    if (guest.frees && heap_place_of(address, &place) && address - place.block >= CHUNK_SIZE &&
        has_trait_at(chunk_trait(place.block)))
        require_trait_at(chunk_trait(address));
}

static void fill(uint64_t address, uint32_t size) {
    if (shared_load(address, size, FLAG_HIDDEN) != (FILLING & size_mask(size)))
        shared_store(address, size, FILLING, FLAG_HIDDEN);
}

// The bits of `stale_bytes` for those of these bytes that it covers.
static uint32_t bits_for(uint64_t address, uint64_t size) {
    const uint64_t offset = address - (MAP_BASE + guest.block->stale_block);
    return offset < PUT_OFF_SIZE ? (uint32_t)(((UINT64_C(1) << size) - 1) << offset) : 0;
}

void refilling_finish(void) {
    const uint64_t block = MAP_BASE + guest.block->stale_block;
    const uint64_t stale = guest.block->stale_bytes;
    guest.block->stale_block = guest.block->stale_bytes = 0;
    for (uint32_t first = 0; stale >> first != 0;) {
        uint32_t size = 0;
        while ((stale >> (first + size) & 1) != 0 && first % WORD_SIZE + size < WORD_SIZE) size++;
        if (size > 0) fill(block + first, size);
        first += size > 0 ? size : 1;
    }
}

void refilling_begin(uint64_t block, uint64_t size, bool began_filled) {
    refilling_finish();
    if (began_filled && size > CHUNK_SIZE) require_trait_at(chunk_trait(block));
    for (uint64_t done = PUT_OFF_SIZE; done < size;) {
        const bool is_untouched =
            began_filled && done % CHUNK_SIZE == 0 && !has_trait_at(chunk_trait(block + done));
        if (!is_untouched)
            fill(block + done, size - done < WORD_SIZE ? (uint32_t)(size - done) : WORD_SIZE);
        done += is_untouched ? CHUNK_SIZE : WORD_SIZE;
    }
    guest.block->stale_block = size > 0 ? map_offset(block) : 0;
    guest.block->stale_bytes = bits_for(block, size < PUT_OFF_SIZE ? size : PUT_OFF_SIZE);
}

void refilling_note_read(uint64_t address, uint32_t size) {
    if (guest.block->stale_bytes != 0 && (guest.block->stale_bytes & bits_for(address, size)) != 0)
        refilling_finish();
}

void refilling_note_store(uint64_t address, uint32_t size) {
    if (guest.block->stale_bytes == 0) return;
    guest.block->stale_bytes &= ~bits_for(address, size);
    if (guest.block->stale_bytes == 0 || bits_for(address, size) == 0) refilling_finish();
}

void refilling_note_free(uint64_t block) {
    if (guest.block->stale_block == map_offset(block))
        guest.block->stale_block = guest.block->stale_bytes = 0;
}
