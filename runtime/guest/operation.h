// What a thread is about to do when it stops. This is all that the checker knows of user code.
#ifndef PICKLOCK_GUEST_OPERATION_H
#define PICKLOCK_GUEST_OPERATION_H

#include <stdbool.h>
#include <stdint.h>

enum { MAX_THREADS = 64, WORD_SIZE = 8 };

typedef enum OperationKind {
    OPERATION_START, // call lock(), or take one of the other Ways that `operand` has a bit for
    OPERATION_LEAVE, // leave the critical section and call unlock()
    OPERATION_READ,
    OPERATION_WRITE,  // of `operand`; `detail` is a WriteKind
    OPERATION_UPDATE, // `detail` is an UpdateKind
    OPERATION_FENCE,
    OPERATION_CHOOSE, // one of `operand` alternatives; with FLAG_SAMPLE, `detail` is a SampleKind
    OPERATION_CLOCK,  // begin to read one; the variant is a ClockMove
    OPERATION_ROUND,  // come round an endless loop of a program
    OPERATION_TEST,   // only a machine with open values has these two; see frontend/symbolic
    OPERATION_ASSIGN,
    // A thread never runs on from these.
    OPERATION_FINISH, // the thread has ended
    // It is about to end the process. `address` and each half of `operand` and `expected` are zero,
    // or the map_offset() of what it holds with no owner's mark: a semaphore, and its read locks.
    // `detail` is 1 unless its status is 0.
    OPERATION_EXIT,
    OPERATION_ABANDON, // an assumption is false, so this is no run of the program
    OPERATION_FAIL,    // `detail` is a Failure
    OPERATION_CUT,     // `detail` is a Shortage
    OPERATION_REFUSE,  // `detail` is a Refusal
    OPERATION_EXTEND,  // `detail` is an ExtensionKind
} OperationKind;

// An increment is a write of a program's `volatile` variable whose value comes of reading it. It
// races with other threads' writes, though with no read. A merge, such as `flags |= bit`, is one
// that a second time would change nothing. It races only with a write of something else.
typedef enum WriteKind { WRITE_ORDINARY, WRITE_INCREMENT, WRITE_MERGE } WriteKind;

typedef enum UpdateKind {
    UPDATE_EXCHANGE,
    UPDATE_ADD,
    UPDATE_SUBTRACT,
    UPDATE_AND,
    UPDATE_OR,
    UPDATE_XOR,
    UPDATE_NAND,
    UPDATE_NEGATE,
    UPDATE_COMPARE,      // store `operand` if the value is `expected`
    UPDATE_COMPARE_WEAK, // the same, but it may fail spuriously
    UPDATE_TRY_CLEAR,    // add `operand` if no bit of `expected` is set
    UPDATE_AWAIT_CLEAR,  // the same, but block until then
    UPDATE_TRY_OTHER,    // add `operand` if the value is not `expected`
    UPDATE_AWAIT_OTHER,  // the same, but block until then
    UPDATE_SLEEP_IF,     // join the word's sleepers if its value is `expected`
    // Unless it is zero, `expected` confines these two to one thread, and is its number plus one.
    UPDATE_SLEEP,       // join them in any case
    UPDATE_WAKE,        // remove any `operand` of them, or all if there are fewer
    UPDATE_AWAKE,       // block until removed
    UPDATE_AWAKE_EARLY, // the same, but it may end spuriously
    UPDATE_AWAKE_TIMED, // the same, and it may time out
    UPDATE_AWAKE_LATE,  // the same, even after it was removed
} UpdateKind;

// How a weak compare-exchange or a sleep ended.
typedef enum Variant {
    VARIANT_NORMAL,
    VARIANT_SPURIOUS,
    VARIANT_TIMED_OUT,
    VARIANT_UNEQUAL, // an open operation has not found what it expects
} Variant;

typedef enum ClockMove { CLOCK_TICKS, CLOCK_JUMPS, CLOCK_MOVE_COUNT } ClockMove;

typedef enum Failure {
    FAILURE_ASSERTION, // `address` is the text of the condition
    FAILURE_ABORT,
    FAILURE_DIVISION,
    FAILURE_INDEX,
    FAILURE_UNREACHABLE,
    FAILURE_CRASH,
    FAILURE_WILD_ACCESS,
    FAILURE_READ_ONLY,
    FAILURE_USE_AFTER_FREE,
    FAILURE_HEAP_OVERRUN,
    FAILURE_DEAD_STACK,
    FAILURE_ENDED_BLOCK, // for these two, `operand` is the number of a local variable, or zero
    FAILURE_STACK_OVERRUN,
    FAILURE_STACK_OVERFLOW, // `operand` is the size that the thread was given
    FAILURE_UNWRITTEN,      // `address` is where the value was found, or zero
    FAILURE_BAD_FREE,
    FAILURE_FREE_OF_NEW,
    FAILURE_DELETE_OF_MALLOC,
    FAILURE_DELETE_OF_ARRAY,
    FAILURE_DELETE_OF_SINGLE,
    FAILURE_DELETE_SIZE,
    FAILURE_DOUBLE_FREE,
    FAILURE_NOT_HELD,
    FAILURE_DESTROYED,
    FAILURE_DESTROY_IN_USE,
    FAILURE_INITIALISED_IN_USE,
    FAILURE_DIED_IN_USE,
    FAILURE_DIED_HELD,
    FAILURE_NOT_INITIALISED,
    FAILURE_TWO_MUTEXES,
    FAILURE_BAD_JOIN,
    FAILURE_NO_THREAD,
    FAILURE_NO_CHOICE,
    FAILURE_OVERLAP,
    FAILURE_NO_STREAM,
    FAILURE_ERROR_REACHED,
    FAILURE_EXIT_STATUS, // `address` is the status
    FAILURE_NO_RESULT,
    // The C++ library finds these. `address` is the text of the fault, or of the precondition that
    // is false; `operand` is the mangled name of a type that the fault concerns, or zero.
    FAILURE_IN_LIBRARY,
    FAILURE_PRECONDITION,
    FAILURE_COUNT
} Failure;

typedef enum Shortage {
    SHORTAGE_FUEL,
    SHORTAGE_ROUNDS,
    SHORTAGE_HEAP, // `operand` is how many blocks of the size it may hold, which may be none
    SHORTAGE_CLOCK,
    SHORTAGE_SHADOW, // it cannot follow an instruction or a call
    SHORTAGE_STATUS, // the exit status depends on the input, or else on the schedule
} Shortage;

typedef enum Refusal {
    REFUSAL_SITE,   // an instruction or inline assembly; the site has its text
    REFUSAL_IMPORT, // `address` is the stub of a symbol that is not modelled
    REFUSAL_STACK,
    REFUSAL_THREADS,
    REFUSAL_THREAD_IN_LOCK,
    REFUSAL_BLOCK_SIZE,
    REFUSAL_UNALIGNED,
    REFUSAL_SYSTEM_CALL, // for these three, `operand` is the number of what was asked for
    REFUSAL_FUTEX_OPERATION,
    REFUSAL_BARRIER_COMMAND,
    REFUSAL_ASYNCHRONOUS_CANCELLATION,
    REFUSAL_MAPPING,
    REFUSAL_UNMAPPING,
    REFUSAL_POLLING,
    REFUSAL_AFFINITY,
    REFUSAL_FORMAT,
    REFUSAL_ERROR_NUMBER,
    REFUSAL_DESCRIPTOR,
    REFUSAL_CHOICES,
    REFUSAL_READ_LOCKS,
    REFUSAL_MIXED_FUTEXES,
    REFUSAL_UNWINDING,
    REFUSAL_KEYS,
    REFUSAL_EXIT_HANDLERS,
    REFUSAL_NO_INPUT,
    REFUSAL_SHORT_INPUT,
    REFUSAL_WRONG_INPUT,
    REFUSAL_STREAM,
    REFUSAL_ARGUMENTS,
    REFUSAL_LATE_OPTION,
    REFUSAL_SCAN_FORMAT,
    REFUSAL_SYSTEM_SETTING,
    REFUSAL_ANGLE,
    REFUSAL_WAIT_IN_SECTION,
    REFUSAL_OPEN_SECTION,
    REFUSAL_ATOMIC_SIZE, // `operand` is the size
    REFUSAL_ORDER,
    REFUSAL_LOAD_ORDER,
    REFUSAL_STORE_ORDER,
    REFUSAL_FAILURE_ORDER,
    REFUSAL_IN_LIBRARY, // `address` is the text of the reason
    REFUSAL_THROW_THROUGH,
    REFUSAL_DESTRUCTORS,
    REFUSAL_COUNT
} Refusal;

// Something that learning must start over with.
typedef enum ExtensionKind {
    EXTENSION_THREAD,       // the thread's child number `operand`
    EXTENSION_SHARED_STACK, // the `size` bytes at `address`; with no size, a trait (see traits.h)
    EXTENSION_HEEDING,      // a value is used after all; `operand` is its source (see heeding.h)
    EXTENSION_COMPOUND,     // the `size` bytes at `address` are one location (see compounds.h)
} ExtensionKind;

typedef enum OperationFlag {
    FLAG_HIDDEN = 1,    // the source does not show it; it races only with FLAG_PLAIN
    FLAG_PLAIN = 2,     // neither atomic nor volatile, so it can race
    FLAG_ALONE = 4,     // no other thread runs, so a write needs no buffer and a read no history
    FLAG_CALL = 8,      // part of a futex, pthread or semaphore call
    FLAG_SAMPLE = 16,   // the alternatives are only some of those that could occur
    FLAG_STORE = 32,    // an exchange that is a seq_cst store, and so reads nothing
    FLAG_UNHEEDED = 64, // a write to a variable whose value has not been seen to be used

    FLAG_IN_SECTION =
        128, // no other thread moves, and no other buffer drains, until it has been made

    // It writes out a part of a stack, whose size says nothing of any variable. A hidden read with
    // this flag marks the end of that part.
    FLAG_UNSIZED = 0x100,
    FLAG_ASSEMBLY = 0x200, // the user's own instruction, which has no memory order of C's

    // A call's read whose outcome the caller learns. It is relaxed, as C has it.
    FLAG_OBSERVES = 0x400,

    // These two tell an idle worker from a thread that is stuck.
    FLAG_SLEEPS = 0x800,       // while it blocks, it sleeps on a condition, a semaphore or a futex
    FLAG_AFTER_SLEEP = 0x1000, // the thread has slept or timed out since its last step

    // The rest are for the updates that sleep and wake.
    FLAG_MARKS = 0x2000, // it sets the bytes to SLEEPERS_MARK if any thread sleeps on, else to zero
    FLAG_PRIVATE_QUEUE = 0x4000, // the sleepers are in two queues, and it concerns only this one
    FLAG_SHARED_QUEUE = 0x8000,
} OperationFlag;

// Two queues have room only for the threads below QUEUE_SIZE.
enum { SLEEPERS_MARK = 0x51ee9e52, QUEUE_SIZE = MAX_THREADS / 2 };

// C's memory orders. A plain or `shared` access is relaxed, and consume is acquire.
typedef enum MemoryOrder {
    ORDER_RELAXED = 0,
    ORDER_ACQUIRE = 1,
    ORDER_RELEASE = 2,
    ORDER_ACQUIRE_RELEASE = ORDER_ACQUIRE | ORDER_RELEASE,
    ORDER_SEQUENTIAL = 4 | ORDER_ACQUIRE_RELEASE,
} MemoryOrder;

// An atomic access of two words is a few operations in an atomic section, which all meet the same
// write. The one on the low word that is not hidden stands for the whole, and has its orders.
typedef enum WidePart {
    PART_HIGH = 1,      // it is on the second word
    PART_FOLLOWS = 2,   // it is not the first
    PART_CONTINUES = 4, // nor the last
} WidePart;

typedef enum Phase {
    PHASE_IDLE,    // also a program's thread before it is created, and after an empty lap
    PHASE_TRYING,  // in lock(), before doorway(); also a program's running thread
    PHASE_WAITING, // in lock(), after doorway()
    PHASE_CRITICAL,
    PHASE_EXITING, // in unlock()
    PHASE_LOOPING, // a program's thread that has entered an endless loop
    PHASE_FINISHED,
} Phase;

// Whether a call of lock() or unlock() is under way, or a program's thread is running.
static inline bool phase_is_pending(Phase phase) {
    return (1U << PHASE_TRYING | 1U << PHASE_WAITING | 1U << PHASE_EXITING | 1U << PHASE_LOOPING) >>
               phase &
           1;
}

// The ways into a lock. A thread whose try has succeeded is inside by WAY_LOCK.
typedef enum Way { WAY_LOCK, WAY_TRY, WAY_READ, WAY_COUNT } Way;

// What a thread adds to the crowd in the critical section. Exclusion is broken when the sum is more
// than one writer's, which all the readers together cannot reach.
enum { WEIGHT_OF_A_WRITER = 2 * MAX_THREADS };

static inline uint32_t weight_inside(Phase phase, Way way) {
    return phase != PHASE_CRITICAL ? 0 : way == WAY_READ ? 1 : WEIGHT_OF_A_WRITER;
}

static inline bool crowd_breaks_exclusion(uint32_t crowd) { return crowd > WEIGHT_OF_A_WRITER; }

// It has no padding, so it can be hashed and compared as bytes.
typedef struct Operation {
    uint64_t address; // an access never crosses an aligned word
    uint64_t operand;
    uint64_t expected;
    uint32_t site; // the place in the source
    uint16_t size;
    uint16_t detail;
    uint8_t kind;  // an OperationKind
    bool is_open;  // its values are kept elsewhere, and are zero here; see frontend/symbolic
    uint8_t phase; // a Phase
    uint8_t way;   // a Way
    uint16_t flags;
    uint8_t order;             // a MemoryOrder
    uint8_t failure_order : 4; // that of a compare-exchange that fails, and so only reads
    uint8_t part : 4;          // WideParts; zero in an access of one word
} Operation;

// Whether its thread goes round an endless loop that touches no shared memory. All that such a
// thread reads is whether it has been cancelled.
static inline bool operation_idles(const Operation *operation) {
    return (operation->kind == OPERATION_ROUND || operation->kind == OPERATION_READ) &&
           operation->phase == PHASE_IDLE;
}

// All that a thread learns from an operation.
typedef struct Answer {
    uint64_t value;   // what it read
    uint32_t variant; // the choice, the number woken, or a Variant
} Answer;

static inline uint64_t size_mask(uint32_t size) {
    return size >= WORD_SIZE ? UINT64_MAX : (UINT64_C(1) << (8 * size)) - 1;
}

#endif
