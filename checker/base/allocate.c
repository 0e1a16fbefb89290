#include "base/allocate.h"

#include "base/exit_code.h"
#include "base/limits.h"

#include <malloc.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { RESERVE_BYTES = 16 << 20, LARGE_BYTES = 8 << 20 };

static void *_Atomic reserve;

void allocate_keep_reserve(void) {
    if (reserve == NULL) reserve = malloc(RESERVE_BYTES);
}

static size_t product_or_most(size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX) return PTRDIFF_MAX;
    return bytes == 0 ? 1 : bytes;
}

// A search reads its large arrays at random, so huge pages spare most misses in the translation
// cache. The whole mapping is named, since one that is split could no longer be moved when it
// grows.
static void ask_for_huge_pages(void *block, size_t bytes) {
    const size_t lead = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
    madvise((char *)block - lead, lead + bytes, MADV_HUGEPAGE);
}

static void *resize(void *block, size_t bytes, bool zeroed) {
    const size_t before = malloc_usable_size(block);
    void *moved = zeroed ? calloc(1, bytes) : realloc(block, bytes);
    if (moved == NULL) {
        limits_stop(STOP_MEMORY);
        return NULL;
    }
    limits_refund(before);
    limits_charge(malloc_usable_size(moved));
    if (bytes >= LARGE_BYTES) ask_for_huge_pages(moved, malloc_usable_size(moved));
    return moved;
}

static void *resize_or_exit(void *block, size_t bytes, bool zeroed) {
    void *moved = resize(block, bytes, zeroed);
    if (moved != NULL) return moved;
    free(atomic_exchange(&reserve, NULL));
    moved = resize(block, bytes, zeroed);
    if (moved != NULL) return moved;
    fputs("picklock: memory ran out; the verdict is unknown\n", stderr);
    exit(EXIT_UNFINISHED);
}

static void *resize_within_limit(void *block, size_t bytes, bool zeroed) {
    const size_t before = malloc_usable_size(block);
    const size_t growth = bytes > before ? bytes - before : 0;
    if (!limits_try_charge(growth)) return NULL;
    limits_refund(growth);
    return resize(block, bytes, zeroed);
}

void *allocate(size_t count, size_t size) {
    return resize_or_exit(NULL, product_or_most(count, size), true);
}

void *reallocate(void *block, size_t count, size_t size) {
    return resize_or_exit(block, product_or_most(count, size), false);
}

void *try_allocate(size_t count, size_t size) {
    return resize_within_limit(NULL, product_or_most(count, size), true);
}

void *try_reallocate(void *block, size_t count, size_t size) {
    return resize_within_limit(block, product_or_most(count, size), false);
}

char *duplicate_string(const char *string) {
    const size_t size = strlen(string) + 1;
    return memcpy(allocate(size, 1), string, size);
}

void release(void *block) {
    if (block == NULL) return;
    limits_refund(malloc_usable_size(block));
    free(block);
}
