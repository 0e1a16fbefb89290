#include "guest/memory/unwritten.h"

#include "guest/memory/shared.h"

__attribute__((noinline)) void unwritten_fill(Range bytes) {
    const uint64_t end = bytes.address + bytes.size;
    for (uint64_t at = bytes.address; at < end;) {
        const bool is_word = at % WORD_SIZE == 0 && end - at >= WORD_SIZE;
        if (is_word)
            *(volatile uint64_t *)pointer_at(at) = 0;
        else
            bytes_put(pointer_at(at), 1, 0);
        at += is_word ? WORD_SIZE : 1;
    }
}
