// The boundary between the checker (the host) and the user's code with its library (the guest).
//
// A guest thread is a coroutine. It runs until it needs shared memory, leaves an Operation in
// `guest`, and yields. Its state is then the used part of its stack, so nothing else may persist
// from one run to the next: whatever a thread must remember lives in its ThreadBlock.
#ifndef PICKLOCK_GUEST_GUEST_H
#define PICKLOCK_GUEST_GUEST_H

#include "guest/address_map.h"
#include "guest/layouts.h"
#include "guest/operands.h"

#include <stddef.h>

enum {
    MAX_READ_LOCKS = 4,
    MAX_KEPT_BLOCKS = 14,
    MAX_ACCESS_SIZE = 16,
    MAX_KEYS = 8,
    MAX_THREAD_EXIT_HANDLERS = 8,
    MISSING_ARGUMENTS_SIZE = 64
};

// What the instrumented assembly tells guest_guard().
typedef enum GuardEvent {
    GUARD_SCOPE, // where variables begin or end
    GUARD_READ = 1,
    GUARD_WRITE = 2,
    GUARD_MODIFY = GUARD_READ | GUARD_WRITE, // one instruction, but not atomic
    GUARD_CALL,
    GUARD_RETURN,
    GUARD_LOOP, // before a backward jump
    GUARD_FENCE,
    GUARD_REFUSE,
    // A read just after an atomic load, from a compiler that leaves the load's own instruction
    // there.
    GUARD_ECHO = GUARD_REFUSE | GUARD_READ,
    GUARD_OPEN_SECTION, // at the start and the end of a function that is atomic as a whole
    GUARD_CLOSE_SECTION,
    GUARD_HAS_OPERANDS = 12, // added to an access whose Operands have just been noted
    // Alone, that is a read which may take in more than the bit-field that a hook has just named.
    GUARD_FIELD_READ = GUARD_HAS_OPERANDS,
} GuardEvent;

// The event, the access and the site share one 31-bit immediate.
enum { GUARD_EVENT_MASK = 15, GUARD_SIZE_SHIFT = 5, GUARD_SITE_SHIFT = 10 };

// The bit between them says of an access that it is inline assembly, and of a loop that it has no
// way out and touches no shared memory.
enum { GUARD_IS_INLINE = 16, GUARD_IS_CLOSED = 16 };

// Of a GUARD_SCOPE it says that picklock_use has found a value at which the thread must stop.
enum { GUARD_IS_USE = 16 };

// A loop has no size. There, this says that nothing in it can change the outcome of its test.
enum { GUARD_IS_STEADY = 1 << GUARD_SIZE_SHIFT };

static inline uint32_t guard_size(uint32_t guard) {
    return (guard & ((1U << GUARD_SITE_SHIFT) - 1)) >> GUARD_SIZE_SHIFT;
}

typedef struct Range {
    uint64_t address;
    uint64_t size;
} Range;

// The order in which freed blocks come back; see heap.c. REUSE_OPEN acts as REUSE_LOWEST.
typedef enum Reuse { REUSE_OPEN, REUSE_LOWEST, REUSE_LATEST } Reuse;

// A freed block that only the thread which freed it may allocate again.
typedef struct KeptBlock {
    uint8_t thread;
    uint8_t slot;
    uint8_t bin; // the same for the sizes that can share a block
} KeptBlock;

// What a thread must do if it exits before the call that holds this record has returned.
typedef struct Cleanup {
    void (*function)(uint64_t argument);
    uint64_t argument;
    const struct Cleanup *outer;
} Cleanup;

typedef struct ThreadBlock {
    uint32_t site;
    union {
        uint32_t rounds;       // of a lock's thread
        uint32_t endless_site; // at which a program's thread entered an endless loop, or zero
    };
    uint64_t shared_floor; // its stack is private below this address
    uint64_t call_stack;   // where the user's code stands: its stack, frame and instruction
    uint64_t call_frame;
    uint64_t call_address;
    const Cleanup *cleanups; // the innermost, or NULL
    uint32_t stack_size;     // that it was given, or zero
    uint32_t stale_block;    // the map_offset() of one that is yet to be filled again, or zero
    uint32_t stale_bytes;    // a bit for each of its first bytes that is
    uint16_t section_steps;  // that it has made in its present atomic section
    uint8_t section_depth;
    uint8_t thread;
    uint8_t phase;
    uint8_t way;
    uint8_t handle_policy; // see identities.c
    uint8_t blank_slot;    // a large block of its own that is still untouched, or zero
    uint8_t option_index;  // getopt()'s place: a word of the arguments, and a letter of that
    uint8_t option_letter;
    bool missed_argument; // main() has looked past its last argument
    uint8_t children;
    uint8_t joins;          // counted only by main()
    bool next_is_weak;      // of the compare-exchange that is about to be made
    uint8_t next_orders[2]; // likewise, on success and on failure: its __ATOMIC constant plus one,
                            // or zero
    bool failed_spuriously;
    bool is_lap_empty;             // it has made no step since it last came round an endless loop
    bool has_slept;                // for a time, and no step has had FLAG_AFTER_SLEEP since
    bool shared_frames_have_ended; // noted only for a thread that disguises pointers
    bool has_unmarked_stores;      // see memory/barriers.c
    uint8_t cancellation_mode;     // see threads/cancellation.c
    uint8_t slots_used[SIZE_CLASS_COUNT];
    uint8_t reuse;  // a Reuse
    bool has_freed; // noted only until the thread is known to reuse blocks
    uint8_t kept_count;
    KeptBlock kept[MAX_KEPT_BLOCKS]; // oldest first
    uint32_t
        taken_semaphore; // by main(): the map_offset() of the last, unless it has posted it since
    uint32_t read_locks[MAX_READ_LOCKS]; // the map_offset() of each that it holds, or zero
    Range
        announced[2]; // the volatile read and write that hooks have named, and that are yet to come
    uint32_t field; // likewise, the map_offset() and the size of a bit-field that is yet to be read
    uint32_t field_size;
} ThreadBlock;

// Leads to the record of an array of variable length; see memory/varying_arrays.c.
typedef struct ArrayLink {
    uint32_t record; // its map_offset(), or zero
    uint32_t floor;  // likewise of the stack pointer that the array lives above
} ArrayLink;

// Follows the user's thread-locals.
typedef struct LibraryLocals {
    int error_number;
    char program_name[4];
    uint64_t arguments[2];
    ArrayLink oldest_array;
} LibraryLocals;

// Lies below those, in a program that has a use for it. One that has only keys leaves out the rest.
typedef struct ThreadPossessions {
    uint64_t handler_count;
    ExitHandler handlers[MAX_THREAD_EXIT_HANDLERS];
    uint64_t key_values[MAX_KEYS];
} ThreadPossessions;

typedef struct Global {
    Range range;
    bool is_writable;
    bool is_volatile; // as declared, which the compilers do not tell of every access
    bool is_guard;    // of a local static of C++
} Global;

// A *draw* is a call whose values cannot all be tried. Where a value comes of several, the later
// kind counts.
typedef enum DrawKind {
    DRAW_NONE,
    DRAW_RANDOM,
    DRAW_IDENTITY, // pthread_self()
    DRAW_CLOCK,
    DRAW_SCAN_COUNT, // what scanf() returns when it fails
    DRAW_KIND_COUNT
} DrawKind;

// The bytes that hold a bit-field, and how many more on each side hold the bit-fields next to it,
// with which it is one memory location.
typedef struct BitField {
    Range variable;  // the global that it is part of; empty where that is not known
    uint64_t offset; // in its structure
    uint32_t size;
    uint32_t before;
    uint32_t after;
} BitField;

// A function with parameters that lie in its caller's frame, and yet die when it returns.
typedef struct PassedArea {
    Range code;
    uint64_t size; // from the stack pointer at its return
} PassedArea;

typedef struct Lineage {
    uint8_t parent;
    uint8_t ordinal; // among the parent's children
} Lineage;

// An instruction whose operand has been put in place for it, and must be taken away again.
typedef struct PendingAccess {
    uint64_t address;
    uint32_t guard;
    uint32_t write_flags;
    uint8_t original[MAX_ACCESS_SIZE];
} PendingAccess;

typedef enum LibraryVariable {
    VARIABLE_STDIN,
    VARIABLE_STDOUT,
    VARIABLE_STDERR,
    VARIABLE_OPTARG, // from here on they are writable
    VARIABLE_OPTIND,
    VARIABLE_OPTERR,
    VARIABLE_OPTOPT,
    LIBRARY_VARIABLE_COUNT
} LibraryVariable;

// The texts of strerror(), which include those of a negated error number.
enum { FIRST_ERROR_TEXT = -256, ERROR_TEXT_COUNT = 512, ERROR_TEXT_SIZE = 64 };

enum { NANOSECONDS_IN_A_SECOND = 1000000000 };

// What the shadow gives for guest_glance(). None of them counts as a use of an open value.
typedef enum Glance {
    GLANCE_AT_BYTES, // zero in each open byte, for a look that no verdict rests on
    GLANCE_AT_DRAW,  // a new open value, in place of what an unheeded draw gives
    // The same for one that the library would take back whatever it was, such as a thread's handle.
    GLANCE_AT_VALID_DRAW,
    GLANCE_TO_TAKE_BACK, // the plain value, if this is just such a draw
    GLANCE_AT_USE,       // as at its bytes, for a look that leaves no trace in the thread's state
    GLANCE_TO_BLUR,      // some function of an open value; `glance` is then set back at once
} Glance;

// What memory holds until it is written. It is in no UTF-8, and is no address.
#define FILLING UINT64_C(0xc1c1c1c1c1c1c1c1)

static inline bool holds_filling_byte(uint64_t value) {
    const uint64_t ones = UINT64_MAX / UINT8_MAX;
    return (((value ^ FILLING) - ones) & ~(value ^ FILLING) & ones << 7) != 0;
}

// Nobody comes by that much of the filling by chance.
static inline bool is_all_filling(uint64_t value, uint32_t size) {
    return size >= sizeof(int) && ((value ^ FILLING) & size_mask(size)) == 0;
}

// The values that a run has acted on; see memory/unwritten.h.
typedef struct Uses {
    uint64_t count;
    uint64_t digest;
    uint64_t masked_digest; // of those of which it may have kept only some bits
    uint64_t filled_takes;  // a bit, by its count, for each USE_TAKES of nothing but the filling
    bool is_suspect;        // one of either kind has had a byte of the filling
    uint32_t blatant_site;  // an untrusted one at which a value was all filling, or zero
} Uses;

typedef struct FillingTrial {
    uint32_t flipped;      // the last of the variables that get the opposite filling
    uint64_t last_use;     // at which the thread stops; if zero, it stops at any blatant one
    uint64_t filled_takes; // of the real stride that is being judged
} FillingTrial;

// What a slot of the heap holds before any thread has touched it. The first to need it decides.
typedef enum SlotContents { CONTENTS_OPEN, CONTENTS_FILLING, CONTENTS_ZEROS } SlotContents;

typedef struct Guest {
    // The context switch knows the offsets of these six.
    uint64_t stack_pointer;
    uint64_t host_stack_pointer;
    bool uses_vectors;
    bool is_pending;
    bool leaves_dead_bytes; // since its states are compared with none
    Operands operands;

    // For one run.
    PendingAccess pending;
    Operation operation;
    Answer answer;
    Range loaded; // by the atomic load that `answer` is for, if it is for one
    ThreadBlock *block;
    uint64_t fuel_used;
    uint64_t fuel;
    uint64_t lowest_stack; // so that the host can wipe all that was dirtied
    uint64_t loop_stack;   // with loop_site, the outermost loop that the run went round
    uint32_t loop_site;
    uint64_t watched_fuel; // when its stack was last put aside for comparison, or zero
    uint32_t steady_guard; // of the latest backward jump, or zero after a call or a return
    Glance glance;
    uint32_t draw_bound; // for the glance at a draw: a number that it is below, or zero
    uint64_t array_size; // of the one for which the stack is about to grow
    Uses uses;
    FillingTrial trial;
    const bool *trusted_sites; // at which a value that is all filling has been honest
    uint32_t draw_site;   // of an unheeded draw of the latest kind that the run has made, or zero
    Refusal scan_refusal; // what is wrong, if nobody looks at the count of a scan that has failed

    // For the program.
    uint64_t acquire[WAY_COUNT]; // the functions of each way into a lock, or zero
    uint64_t release[WAY_COUNT];
    uint64_t main;
    uint64_t main_size;           // of its code
    const uint64_t *constructors; // that main()'s thread is to run first
    size_t constructor_count;
    uint64_t setup; // the function that INIT_THREAD is to run
    uint32_t rounds;
    uint32_t thread_count;
    uint32_t thread_locals_size; // with LibraryLocals, a multiple of 64
    uint32_t processors;

    const char *const *arguments; // for main(), after its own name
    uint32_t argument_count;
    bool takes_arguments;   // main() has parameters
    uint64_t arguments_end; // the null pointer after those, once such a main() has been started
    const char *input;      // or NULL
    uint64_t
        variables[LIBRARY_VARIABLE_COUNT]; // their addresses, or zero for those that are not used
    uint64_t error_texts;
    bool has_library; // some sites are in one; see Layout
    bool has_endless_loop;
    bool has_keys;
    bool has_exit_handlers; // or destructors
    bool has_thread_exit_handlers;
    bool reuses_handles;         // the program can tell if a pthread_t is given out again
    bool has_weak_order;         // some thread has named one that is not seq_cst
    bool has_counted_processors; // in any run
    bool heeds_clocks;           // some reading of one is used
    bool sets_condition_clocks;  // it may call pthread_condattr_setclock()
    bool has_open_input;         // some run has asked for a nondeterministic value
    bool has_spent_seed;         // in any run; see samples.h
    bool main_is_void;
    bool heeds_orders;
    bool delays_writes;
    bool cancels;             // it may call pthread_cancel()
    bool maps;                // it may call mmap()
    bool tracks_scheduling;   // it may set a thread's affinity or priority, and then ask for that
    uint64_t barrier_callers; // a bit for each thread with TRAIT_CALLS_MEMBARRIER
    bool shifts_numbers;      // each thread of a lock is given the next one's `me`
    bool unwinds;      // in the user's own build, pthread_exit() has `cleanup` attributes to run
    bool sizes_stacks; // it may give a thread a stack of a size of its own
    bool frees;        // it may call free(), so slots may come back
    Lineage lineages[MAX_THREADS];
    uint8_t slot_contents[INIT_THREAD + 1][HEAP_SLOTS];
    const Global *globals; // by address
    size_t global_count;
    const uint8_t *unheeded_draws; // for each site a DrawKind, which is DRAW_NONE once it is heeded
    size_t site_count;
    const Layout *layouts; // of each site
    const FramePart *frame_parts;
    const Range *thread_local_gaps; // from the first thread-local
    size_t thread_local_gap_count;
    const ReturnSite *return_sites; // by address
    size_t return_site_count;
    const FrameRule *frame_rules; // by address; there are none unless some file is C++
    size_t frame_rule_count;
    const BitField *bit_fields;
    size_t bit_field_count;
    const PassedArea *passed_areas;
    size_t passed_area_count;
    const Range *shared_stack; // the parts of stacks that other threads touch, and see traits.h
    size_t shared_stack_count;
} Guest;

extern Guest guest __attribute__((visibility("hidden")));

enum { THREAD_BLOCK_SPACE = 192 };
_Static_assert(sizeof(ThreadBlock) <= THREAD_BLOCK_SPACE, "the block fits above the stack");

static inline uint64_t thread_block_address(uint32_t thread) {
    return stack_top(thread) - THREAD_BLOCK_SPACE;
}

static inline uint64_t thread_locals_address(uint32_t thread) {
    return thread_block_address(thread) - guest.thread_locals_size;
}

static inline uint64_t library_locals_address(uint32_t thread) {
    return thread_block_address(thread) - sizeof(LibraryLocals);
}

static inline ThreadPossessions *own_possessions(void) {
    return (ThreadPossessions *)pointer_at(library_locals_address(guest.block->thread)) - 1;
}

// The host's side of the context switch. Each returns when the guest yields.
void guest_begin(uint64_t stack, void (*entry)(void));
void guest_resume(void);

// Begins a thread's life on the stack at guest.stack_pointer.
void guest_start(void);

// By this the guest speaks to the shadow, which acts on `guest.glance`. Natively it gives its
// argument.
uint64_t guest_glance(uint64_t value);

// The life of a thread: the client loop of a lock, main(), a created thread, or set-up.
void guest_run_thread(void);

// How a symbol that the user's file leaves undefined is served. A detail other than zero is passed
// as the sixth argument.
typedef void GuestFunction(void);
typedef struct Import {
    const char *name;
    GuestFunction *function;
    uint32_t detail;
} Import;

#define IMPORT(name, function, detail)                                                             \
    { name, (GuestFunction *)(function), detail }

// Each ends with a row of zeros.
extern const Import guest_dsl_imports[];
extern const Import guest_atomic_imports[]; // those without a size in their name
extern const Import guest_thread_imports[];
extern const Import guest_exit_handler_imports[];
extern const Import guest_cancellation_imports[];
extern const Import guest_round_imports[];
extern const Import guest_system_call_imports[];
extern const Import guest_scheduling_imports[];
extern const Import guest_mapping_imports[];
extern const Import guest_unwinding_imports[];
extern const Import guest_atomic_wait_imports[];
extern const Import guest_count_imports[];
extern const Import guest_lock_imports[];
extern const Import guest_condition_imports[];
extern const Import guest_barrier_imports[];
extern const Import guest_semaphore_imports[];
extern const Import guest_futex_imports[];
extern const Import guest_attribute_imports[];
extern const Import guest_heap_imports[];
extern const Import guest_string_imports[];
extern const Import guest_numeral_imports[];
extern const Import guest_output_imports[];
extern const Import guest_system_imports[];
extern const Import guest_clock_imports[];
extern const Import guest_random_imports[];
extern const Import guest_guard_imports[];
extern const Import guest_bit_field_imports[];
extern const Import guest_key_imports[];
extern const Import guest_input_imports[];
extern const Import guest_argument_imports[];
extern const Import guest_character_imports[];
extern const Import guest_math_imports[];
extern const Import guest_verifier_imports[];
extern const Import guest_wide_atomic_imports[];

// What follows `__tsan_atomicN_`. The access size is to be added to the detail.
extern const Import guest_sized_atomic_imports[];

// Serves every other symbol; the detail is the map_offset() of its stub.
extern const Import guest_unknown_import;

#endif
