#include "engine/breadth_first/visited.h"

#include "base/limits.h"

#include <sys/mman.h>

enum {
    FIRST_BUCKET_BITS = 10,
    HUGE_PAGE = 2 << 20,
    SPARE_BUCKETS = 1 << WIDE_PUSH_BITS, // so that pushing on never wraps round
    SMALL_BYTES = 1 << 20,               // below this it grows fourfold
    MEDIUM_BYTES = 16 << 20,             // and below this, if many more states are expected
    PERCENT_FULL = 84,
};

// Probes land anywhere, so huge pages spare most misses in the translation cache.
static uint8_t *map_zeroed(size_t bytes) {
    const size_t slack = bytes >= HUGE_PAGE ? HUGE_PAGE : 0;
    uint8_t *memory =
        mmap(NULL, bytes + slack, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) return NULL;
    if (slack == 0) return memory;
    const size_t lead = (HUGE_PAGE - (uintptr_t)memory % HUGE_PAGE) % HUGE_PAGE;
    if (lead > 0) munmap(memory, lead);
    munmap(memory + lead + bytes, slack - lead);
    madvise(memory + lead, bytes, MADV_HUGEPAGE);
    return memory + lead;
}

// `spare` bytes that are already booked will be given back as these are filled.
static bool make(Visited *visited, uint32_t hash_bits, uint32_t bucket_bits, size_t spare) {
    const size_t buckets = (size_t)1 << bucket_bits;
    const uint32_t rest_bits = hash_bits - bucket_bits;
    const bool is_narrow = rest_bits + NARROW_PUSH_BITS <= 32;
    const size_t page = 1 << 16;
    const size_t bytes = ((buckets + SPARE_BUCKETS) * BUCKET_SIZE + page - 1) / page * page;
    *visited = (Visited){.hash_bits = hash_bits,
                         .rest_bits = rest_bits,
                         .is_narrow = is_narrow,
                         .capacity = buckets * (is_narrow ? NARROW_SLOTS : WIDE_SLOTS) *
                                     PERCENT_FULL / 100};
    if (!limits_try_charge(bytes - spare)) return false;
    visited->buckets = map_zeroed(bytes);
    if (visited->buckets == NULL) {
        limits_refund(bytes - spare);
        limits_stop(STOP_MEMORY);
        return false;
    }
    visited->bytes = bytes;
    return true;
}

bool visited_start(Visited *visited, uint32_t hash_bits) {
    return make(visited, hash_bits, FIRST_BUCKET_BITS, 0);
}

void visited_release(Visited *visited) {
    if (visited->buckets != NULL) munmap(visited->buckets, visited->bytes);
    limits_refund(visited->bytes);
    *visited = (Visited){0};
}

// Hashes arrive in nearly the order of their buckets, so only the latest fill counts are kept.
enum { FILL_WINDOW = 1 << 13 };

static inline bool put_fresh(Visited to, bool is_narrow, uint64_t hash, uint16_t *fills) {
    const uint32_t slots = is_narrow ? NARROW_SLOTS : WIDE_SLOTS;
    const uint32_t push_bits = is_narrow ? NARROW_PUSH_BITS : WIDE_PUSH_BITS;
    size_t bucket = hash >> to.rest_bits;
    uint64_t value = visited_slot(&to, hash, push_bits);
    for (; fills[bucket % FILL_WINDOW] == slots; bucket++)
        if ((++value & ((1U << push_bits) - 1)) == 0) return false;
    const size_t slot = bucket * slots + fills[bucket % FILL_WINDOW]++;
    void *memory = to.buckets;
    if (is_narrow)
        ((uint32_t *)memory)[slot] = (uint32_t)value;
    else
        ((uint64_t *)memory)[slot] = value;
    return true;
}

// A set that was narrow stays so. The widths are arguments so that the usual case can be compiled
// by itself.
static inline __attribute__((always_inline)) bool move_buckets(Visited from, bool was_narrow,
                                                               size_t first, size_t end, Visited to,
                                                               bool is_narrow, uint16_t *fills) {
    const uint32_t slots = was_narrow ? NARROW_SLOTS : WIDE_SLOTS;
    const uint32_t push_bits = was_narrow ? NARROW_PUSH_BITS : WIDE_PUSH_BITS;
    const size_t ratio = (size_t)1 << (from.rest_bits - to.rest_bits);
    const void *memory = from.buckets;
    for (size_t bucket = first; bucket < end; bucket++) {
        for (size_t ahead = 0; ahead < ratio; ahead++)
            fills[(bucket * ratio + ahead + FILL_WINDOW / 2) % FILL_WINDOW] = 0;
        for (size_t slot = bucket * slots; slot < (bucket + 1) * slots; slot++) {
            const uint64_t value =
                was_narrow ? ((const uint32_t *)memory)[slot] : ((const uint64_t *)memory)[slot];
            if (value == 0) break;
            const uint64_t home = bucket + 1 - (value & ((1U << push_bits) - 1));
            if (!put_fresh(to, is_narrow, home << from.rest_bits | value >> push_bits, fills))
                return false;
        }
    }
    return true;
}

// Both sets are passed through in order, and the old is given back as it is read, so the peak is
// little more than the new set alone.
bool visited_grow(Visited *visited, bool expects_many) {
    Visited grown;
    const uint32_t bucket_bits = visited->hash_bits - visited->rest_bits;
    const bool is_fourfold = visited->bytes < (expects_many ? MEDIUM_BYTES : SMALL_BYTES);
    if (!make(&grown, visited->hash_bits, bucket_bits + (is_fourfold ? 2 : 1), visited->bytes))
        return false;
    grown.count = visited->count;
    uint16_t fills[FILL_WINDOW] = {0};
    bool ok = true;
    for (size_t done = 0; done < visited->bytes; done += HUGE_PAGE) {
        const size_t bytes = visited->bytes - done < HUGE_PAGE ? visited->bytes - done : HUGE_PAGE;
        const size_t first = done / BUCKET_SIZE;
        const size_t end = (done + bytes) / BUCKET_SIZE;
        ok = ok && !limits_reached();
        // At under half full, a run of full buckets that long does not happen by chance.
        if (ok &&
            !(visited->is_narrow
                  ? move_buckets(*visited, true, first, end, grown, true, fills)
                  : move_buckets(*visited, false, first, end, grown, grown.is_narrow, fills))) {
            limits_stop(STOP_MEMORY);
            ok = false;
        }
        munmap(visited->buckets + done, bytes);
    }
    *visited = grown;
    return ok;
}
