// Anonymous mmap(). There is only one process, so a shared mapping is like a private one.
#include "guest/memory/blocks.h"
#include "guest/memory/heap.h"

#include <errno.h>
#include <sys/mman.h>

static uint64_t in_whole_pages(uint64_t size) {
    return (size + GUEST_PAGE_SIZE - 1) / GUEST_PAGE_SIZE * GUEST_PAGE_SIZE;
}

static int64_t map(UNUSED hint, uint64_t size, int protection, int flags) {
    const int hints = MAP_NORESERVE | MAP_POPULATE | MAP_STACK | MAP_LOCKED;
    if ((flags & ~(MAP_SHARED | MAP_PRIVATE | hints)) != MAP_ANONYMOUS ||
        (protection & ~PROT_EXEC) != (PROT_READ | PROT_WRITE))
        guest_refuse(REFUSAL_MAPPING);
    if (size == 0 || ((flags & MAP_SHARED) != 0) == ((flags & MAP_PRIVATE) != 0))
        return through_errno(EINVAL);
    if (in_whole_pages(size) == 0) return through_errno(ENOMEM);
    return (int64_t)heap_map(in_whole_pages(size));
}

// The kernel lets pages be unmapped twice, but by then they may belong to another mapping.
static int unmap(uint64_t address, uint64_t size) {
    if (address % GUEST_PAGE_SIZE != 0 || size == 0) return through_errno(EINVAL);
    HeapPlace place;
    if (!heap_place_of(address, &place) || place.block != address) guest_refuse(REFUSAL_UNMAPPING);
    const bool is_mapped = heap_is_mapped(place);
    const uint64_t status = slot_status(place);
    if (slot_is_freed(status)) guest_fail(FAILURE_DOUBLE_FREE, address);
    if (status - 1 != in_whole_pages(size)) guest_refuse(REFUSAL_UNMAPPING);
    if (!is_mapped) guest_fail(FAILURE_BAD_FREE, address);
    heap_unmap(place);
    return 0;
}

const Import guest_mapping_imports[] = {
    IMPORT("mmap", map, 0),
    IMPORT("mmap64", map, 0),
    IMPORT("munmap", unmap, 0),
    {0},
};
