// What a memory model must say. Each model is a folder here and a row in models.c; all other code
// asks through this interface.
//
// A model decides when an operation meets memory and which write it meets. It can do so in two
// ways:
//   - It gives a step more alternatives: which write a read takes, or where a write lands.
//   - It delays writes, and adds moves of its own, flushes, that make them visible.
// A fair run makes every flush in the end, and takes a spurious alternative only finitely often.
// The exception is one that meets an old write, as long as it does not miss the same write for
// ever.
//
// The rules are written twice, once for the simulator and once for the tables. Every counterexample
// that the tables give is replayed on the simulator, so each set of rules checks the other. A model
// that keeps old writes adds those to the tables in a space of its own.
#ifndef PICKLOCK_ENGINE_MEMORY_MODEL_H
#define PICKLOCK_ENGINE_MEMORY_MODEL_H

#include "engine/memory/history.h"
#include "engine/memory/memory.h"
#include "engine/result/cause.h"

// The rules on a whole memory. The operation is the thread's next one, and is NULL for a flush.
typedef struct SimulatorRules {
    // The ways in which the step can go, counting the operation's own; none while it must wait.
    uint32_t (*alternatives)(const Memory *memory, uint32_t thread, const Operation *operation);

    // What the move would do. The effect's content is the word's newest, whatever a read sees.
    Effect (*preview)(const Memory *memory, Move move, const Operation *operation);
    void (*commit)(Memory *memory, Move move, const Operation *operation, const Effect *effect);

    // Whether the operation is a write that will need a flush; and those that wait for one, oldest
    // first.
    bool (*delays)(const Operation *operation);
    size_t (*delayed_writes)(const Memory *memory, uint32_t thread, const DelayedWrite **writes);
} SimulatorRules;

// One thread's part of a Memory.
typedef struct ThreadPart {
    const void *bytes;
    size_t size;
} ThreadPart;

// The bytes of memory that a move depends on or changes; none if the size is zero.
typedef struct Touch {
    uint64_t address;
    uint32_t size;
} Touch;

// The same rules for one thread alone: a move sees the thread's own part and one word. The
// operation is NULL for a flush.
typedef struct TableRules {
    uint32_t (*alternatives)(ThreadPart part, const Operation *operation, uint32_t thread_count);
    bool (*can_flush)(ThreadPart part);
    Touch (*touch)(ThreadPart part, const Operation *operation);

    // `content` has the touched bytes. The thread's next part is appended to `next`.
    Effect (*apply)(ThreadPart part, Move move, const Operation *operation, Content content,
                    Text *next);

    // Whether a write or a fence changes only the thread's part, can be made now, and stays so. It
    // must commute with every other move, the thread's own flushes included.
    bool (*is_private)(ThreadPart part, const Operation *operation);

    // How many steps a trace shows for the move, if it touches memory and is not hidden.
    uint8_t (*length)(ThreadPart part, const Operation *operation);

    // Whether the step would make the part larger than the bound that --buffer sets; and whether a
    // part that is at its bound looks as if it would fill any.
    bool (*overflows)(ThreadPart part, const Operation *operation, uint32_t bound);
    bool (*seems_endless)(ThreadPart part);

    // Of a part that overflows: whether its next flush is of a write with FLAG_UNHEEDED.
    bool (*flush_is_unheeded)(ThreadPart part);
} TableRules;

// How people are told what the model did.
typedef struct Wording {
    // Says which write a read or an update saw, and which newer one it missed. It may be NULL.
    void (*link_read)(const History *history, const Memory *memory, Step *read, uint64_t value);

    // Appends a thread's part of memory, or nothing if there is nothing to show. It may be NULL.
    void (*show_part)(Text *text, const Memory *memory, const LocalState *locals, uint32_t thread);
    const char *part_name;

    Blame *blame; // or NULL
} Wording;

// What the simulator knows of the run so far.
typedef struct HistoryRules {

    // How many writes are newer than the one that this alternative meets.
    uint32_t (*age)(const Operation *operation, uint32_t alternative);

    // Whether an earlier critical section does not happen before that of a thread which is inside;
    // or with none inside, whether the last step races with an earlier one.
    bool (*has_unordered)(const Memory *memory, uint64_t inside, uint64_t readers);

    // Links the steps of the whole trace. For a property, it also finds what is left unordered.
    void (*link_steps)(const History *history, const Memory *memory, Property property);
} HistoryRules;

// The state space in which a model is searched: space/table_space.h or views/view_space.h.
typedef enum SpaceKind { SPACE_OF_TABLES, SPACE_OF_VIEWS, SPACE_KIND_COUNT } SpaceKind;

struct MemoryModel {
    const char *name;   // for --memory, and in reports
    bool is_default;    // `check` runs it when no model is named
    bool heeds_orders;  // orders below seq_cst make a difference
    bool delays_writes; // a trace shows a flush for each write, and --buffer bounds those that wait

    // An access may meet an old write. The simulator then keeps the whole run, and so is slow.
    bool keeps_old_writes;
    // Accesses race unless one happens before the other, and a program with a race has no meaning.
    // Otherwise they race if both are next.
    bool has_happens_before;
    SpaceKind space;
    // The model of those runs in which every access meets the last write. The tables are made by
    // its rules.
    const MemoryModel *last_writes;
    // Whether this alternative of a step is one that a fair run cannot keep taking.
    bool (*is_spurious)(const Operation *operation, uint32_t alternative);

    // Whether a program with these Weaknesses, and no race under `sc`, has only the runs of `sc`.
    // It may be NULL.
    bool (*keeps_sequential)(uint32_t weaknesses);

    const SimulatorRules *simulator;
    const HistoryRules *histories;
    const TableRules *tables; // of a model that is its own `last_writes`
    Wording wording;
};

#endif
