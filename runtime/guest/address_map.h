// Where the user's program lives. Addresses are fixed, so equal histories give equal states.
// They lie above 4 GiB, so that a pointer cut to 32 bits points at nothing, as it would natively.
#ifndef PICKLOCK_GUEST_ADDRESS_MAP_H
#define PICKLOCK_GUEST_ADDRESS_MAP_H

#include "guest/operation.h"

#include <stdbool.h>

// On x86-64 this is just below where Linux puts a position-independent executable, the only stretch
// that both ASan and TSan leave free. On AArch64 it fits an address space of 39 bits.
#if defined(__x86_64__)
#define MAP_BASE UINT64_C(0x550000000000)
#else
#define MAP_BASE UINT64_C(0x800000000)
#endif

// One stub for each symbol that the file uses and does not define.
#define IMPORTS_BASE (MAP_BASE + 0x20000000)
#define IMAGE_BASE (MAP_BASE + 0x20100000)

// Words that only the guest library touches: a ThreadRecord for each thread, and a ProcessRecord.
#define RECORDS_BASE (MAP_BASE + 0x28000000)
#define PROCESS_RECORD (RECORDS_BASE + 0x10000)

// Each thread allocates from an arena of its own, and has a second one for large blocks.
#define HEAP_BASE (MAP_BASE + 0x30000000)
#define LARGE_HEAP_BASE (MAP_BASE + 0x1000000)

// From the top down, a stack holds a ThreadBlock, the thread-locals and the frames. Unmapped space
// lies below it.
#define STACKS_BASE (MAP_BASE + 0x40000000)

enum {
    // init() and constructors run as one more thread, with a stack and an arena of their own.
    INIT_THREAD = MAX_THREADS,

    MAP_SIZE = 0x70000000,
    IMPORT_STUB_SIZE = 32,
    IMPORTS_SIZE = 0x40000,
    IMAGE_SIZE = 0x4000000,
    RECORDS_SIZE = 0x20000,
    GUEST_PAGE_SIZE = 4096, // as the user's code is told
    ARENA_SIZE = 0x100000,
    LARGE_ARENA_SIZE = 0x780000,
    FIRST_PAGED_SLOT = 200, // that can hold a whole page
    FIRST_LARGE_SLOT = 206,
    HEAP_SLOTS = 214, // one is spare, to keep a record aligned
    STACK_SPACING = 0x800000,
    STACK_SIZE = 0x40000,
    STACK_RESERVE = 0x2000, // kept for the guest library's own frames
};

static inline bool is_in_map(uint64_t address) { return address - MAP_BASE < MAP_SIZE; }

// An address in 31 bits, for where there is no room for more.
static inline uint32_t map_offset(uint64_t address) { return (uint32_t)(address - MAP_BASE); }

// A pthread_t is as wide as a pointer, as in glibc, so that it too does not survive in an int.
static inline uint64_t thread_handle(uint32_t thread) { return MAP_BASE + thread + 1; }

static inline bool thread_of_handle(uint64_t handle, uint32_t *thread) {
    *thread = map_offset(handle) - 1;
    return handle - thread_handle(0) <= INIT_THREAD;
}

// What inline assembly gets for the thread pointer. It lies past the last import's stub, so that to
// read or write through it is refused.
static inline uint64_t control_block_address(uint32_t thread) {
    enum { CONTROL_BLOCK_SIZE = 1024 };
    return IMPORTS_BASE + IMPORTS_SIZE - (uint64_t)(thread + 4) * CONTROL_BLOCK_SIZE;
}

// The owner of a lock is a thread's number added to a mark, which stray bytes are unlikely to
// match.
enum { OWNER = 0x7ff000ff, OWNER_MARK = 0x5d300000 };

typedef struct ThreadRecord {
    uint64_t function; // with the argument, if that is small; zero until the thread is created
    uint64_t argument;
    uint64_t result;
    uint64_t is_detached;
    uint64_t ending;       // an Ending
    uint64_t shared_floor; // the lowest address of its stack that others may touch, or zero
    uint64_t reuse;        // in thread 0's record, the Reuse of the whole run
    uint64_t handle;       // the thread whose pthread_t it was given, plus one; zero for its own
    uint64_t heir;         // the thread that was given its pthread_t after it, or zero
    uint64_t input;        // in thread 0's record, twice the bytes read; plus one during a call
    union {
        uint64_t key_count;  // in thread 0's record
        uint64_t stack_size; // in the others: what its attributes gave it, or zero
    };
    uint64_t destructor;        // of the key that has the thread's number
    uint32_t slots[HEAP_SLOTS]; // for each slot of its arena, a SlotStatus or the size plus one
} ThreadRecord;

typedef struct ExitHandler {
    uint64_t function;
    uint64_t argument;
} ExitHandler;

enum { MAX_EXIT_HANDLERS = 256 };

// More of each thread, which few programs need. It is apart since saved results hold addresses in
// the ThreadRecords.
typedef struct ThreadAnnex {
    uint64_t cancellation; // see threads/cancellation.c
    uint64_t barrier;      // see memory/barriers.c
    uint64_t futex_bits;   // while it sleeps with only some of them set; else zero
    uint64_t requeued_to;  // the futex to which it has been moved, until it has noticed; else zero
    uint64_t affinity;     // zero for all processors
    uint64_t scheduling;   // its policy and priority
    bool is_mapped[16];    // for each slot of its arena from FIRST_PAGED_SLOT on
} ThreadAnnex;

typedef struct ProcessRecord {
    ThreadAnnex annexes[INIT_THREAD + 1];
    uint64_t registrations; // the commands of membarrier() that have been made ready
    uint64_t other_threads; // how many more than one are running; see threads/exit_handlers.c
    uint32_t is_list_held;  // one word with the next
    uint32_t handler_count;
    ExitHandler handlers[MAX_EXIT_HANDLERS];
    uint64_t signals; // always zero; a thread that waits for one sleeps on this
} ProcessRecord;

#define PROCESS_FIELD(field) (PROCESS_RECORD + __builtin_offsetof(ProcessRecord, field))

#define ANNEX_FIELD(thread, field)                                                                 \
    (PROCESS_RECORD + (uint64_t)(thread) * sizeof(ThreadAnnex) +                                   \
     __builtin_offsetof(ThreadAnnex, field))

// Gives more than INIT_THREAD for an address that is in none.
static inline uint64_t annex_owner(uint64_t address) {
    return (address - PROCESS_RECORD) / sizeof(ThreadAnnex);
}

#define IS_ANNEX_FIELD(address, field)                                                             \
    (annex_owner(address) <= INIT_THREAD && (address) == ANNEX_FIELD(annex_owner(address), field))

static inline bool is_in_records(uint64_t address) { return address - RECORDS_BASE < RECORDS_SIZE; }

typedef enum Ending { ENDING_NONE, ENDING_FINISHED, ENDING_JOINED } Ending;
typedef enum SlotStatus {
    SLOT_FRESH = 0,
    SLOT_KEPT = 0x40000000, // added to a block's status when it is freed, but not to its arena
    SLOT_FREED = 0x7fffffff,
} SlotStatus;

static inline bool slot_is_freed(uint64_t status) { return status >= SLOT_KEPT; }

// The status of a live block is one more than its size, with this above it. The same numbers are in
// runtime/support/c++/allocation.hpp.
typedef enum BlockForm { FORM_MALLOC, FORM_NEW, FORM_NEW_ARRAY } BlockForm;
enum { BLOCK_FORM_SHIFT = 28 };

static inline uint64_t slot_size_and_one(uint64_t status) {
    return status & ((1 << BLOCK_FORM_SHIFT) - 1);
}

// Slots of one size in an arena. A block leaves a gap before the next, to show overruns.
typedef struct SizeClass {
    uint64_t base;    // of thread 0's first slot
    uint32_t spacing; // from one thread to the next
    uint32_t stride;
    uint32_t first_slot;
    uint32_t count;
} SizeClass;

enum { SIZE_CLASS_COUNT = 4, HEAP_GAP = 64 };

static inline SizeClass heap_size_class(uint32_t index) {
    if (index == 0) return (SizeClass){HEAP_BASE, ARENA_SIZE, 0x200, 0, 128};
    if (index == 1) return (SizeClass){HEAP_BASE + 0x10000, ARENA_SIZE, 0x1000, 128, 72};
    if (index == 2)
        return (SizeClass){HEAP_BASE + 0x60000, ARENA_SIZE, 0x18000, FIRST_PAGED_SLOT, 6};
    return (SizeClass){LARGE_HEAP_BASE, LARGE_ARENA_SIZE, 0x110000, FIRST_LARGE_SLOT, 7};
}

typedef struct HeapPlace {
    uint32_t thread;
    uint32_t slot;
    uint64_t block; // the slot's address
} HeapPlace;

static inline uint64_t slot_address(SizeClass class, uint32_t thread, uint32_t index) {
    return class.base + (uint64_t)thread * class.spacing + (uint64_t)index * class.stride;
}

static inline bool heap_place_of(uint64_t address, HeapPlace *place) {
    if (address >= STACKS_BASE || (address >= IMPORTS_BASE && address < HEAP_BASE)) return false;
    for (uint32_t index = 0; index < SIZE_CLASS_COUNT; index++) {
        const SizeClass class = heap_size_class(index);
        if (address - class.base >= (uint64_t)(INIT_THREAD + 1) * class.spacing) continue;
        const uint32_t offset = (uint32_t)(address - class.base);
        const uint32_t within = offset % class.spacing;
        if (within >= class.count * class.stride) continue;
        *place = (HeapPlace){offset / class.spacing, class.first_slot + within / class.stride,
                             address - within % class.stride};
        return true;
    }
    return false;
}

static inline uint64_t stack_top(uint32_t thread) {
    return STACKS_BASE + (uint64_t)(thread + 1) * STACK_SPACING;
}

static inline bool stack_owner(uint64_t address, uint32_t *thread) {
    if (address < STACKS_BASE || address >= stack_top(INIT_THREAD)) return false;
    *thread = (uint32_t)((address - STACKS_BASE) / STACK_SPACING);
    return true;
}

// Beyond the map, each byte has a word for the threads that wait for it to change.
#define QUEUES_BASE (MAP_BASE + (UINT64_C(1) << 32))

static inline uint64_t queue_address(uint64_t variable) {
    return QUEUES_BASE + (uint64_t)map_offset(variable) * WORD_SIZE;
}

// The variable whose queue this is; any other address stays as it is.
static inline uint64_t queue_owner(uint64_t address) {
    return address - QUEUES_BASE < (uint64_t)MAP_SIZE * WORD_SIZE
               ? MAP_BASE + (address - QUEUES_BASE) / WORD_SIZE
               : address;
}

// A pointer into a frame that has ended is lowered by this, to where no later frame can lie.
enum { DANGLING_DISTANCE = STACK_SPACING - 2 * STACK_SIZE };

static inline void *pointer_at(uint64_t address) { return (void *)(uintptr_t)address; }

static inline uint64_t record_address(uint32_t thread) {
    return RECORDS_BASE + (uint64_t)thread * sizeof(ThreadRecord);
}

#define RECORD_FIELD(thread, field)                                                                \
    (record_address(thread) + __builtin_offsetof(ThreadRecord, field))

// The set-up has no result, so that word is free to hold the time.
#define CLOCK_ADDRESS RECORD_FIELD(INIT_THREAD, result)

// Nor has it an heir. Through that word each atomic section acquires from the one before.
#define SECTIONS_ADDRESS RECORD_FIELD(INIT_THREAD, heir)

static inline uint64_t slot_status_address(uint32_t thread, uint32_t slot) {
    return RECORD_FIELD(thread, slots) + (uint64_t)slot * sizeof(uint32_t);
}

static inline bool slot_status_at(uint64_t address) {
    return address - RECORDS_BASE < (INIT_THREAD + 1) * sizeof(ThreadRecord) &&
           (address - RECORDS_BASE) % sizeof(ThreadRecord) >=
               __builtin_offsetof(ThreadRecord, slots);
}

#endif
