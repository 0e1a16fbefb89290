// What has been learnt of a program: where each answer takes each thread, which bytes are accessed
// together, and which values really occur. Values come only from real runs, so that a counter's set
// does not grow for ever from values that it never holds.
#ifndef PICKLOCK_ENGINE_LEARN_KNOWLEDGE_H
#define PICKLOCK_ENGINE_LEARN_KNOWLEDGE_H

#include "base/interner.h"
#include "engine/learn/usage.h"
#include "engine/simulator/world.h"

// A search is cut where it would go past one of these.
typedef struct SearchBounds {
    uint32_t values;      // stored to one variable
    uint32_t local_steps; // steps of one thread without coming back to an earlier state
    uint32_t buffer;      // writes in one store buffer
} SearchBounds;

enum { MAX_WORDS = 8192, MAX_CONTENTS = 60000, MAX_REACHED_STATES = 400000 };

typedef struct WordFacts {
    uint64_t address;
    uint8_t joins; // bit k: some access spans bytes k and k + 1
    // A bit for each byte, in each of the next three.
    uint8_t plain;            // some access is neither atomic nor volatile
    uint8_t written;          // after threads have started
    uint8_t shared;           // by two threads
    uint8_t users[WORD_SIZE]; // the latest thread to touch each byte, plus one
    ARRAY(Content) contents;  // the initial one first
} WordFacts;

typedef struct StateFacts {
    uint32_t distance; // the fewest steps known to lead here
    bool is_reached;
    uint8_t steps_in_call; // that `distance` has left out since it last grew
} StateFacts;

// What a state of a symbolic machine does with open values, as a number that is the same only for
// states that do the same. It is zero for one that does nothing with them.
typedef struct Signer {
    uint32_t (*sign)(void *context, LocalState state); // NULL for any other machine
    void *context;
} Signer;

typedef ARRAY(Operation) Operations;

typedef struct Knowledge {
    Machine *machine;
    SearchBounds bounds;
    Signer signer;
    World start; // of every run that is learnt from
    // Idle threads stay idle, and whatever would be refused or would extend the machine is cut.
    bool is_confined;
    bool has_run_out_of_fuel;
    bool saw_two_inside; // in some real run within the limits
    bool saw_failure;

    Interner edges; // a state and an answer
    ARRAY(LocalState) targets;
    ARRAY(StateFacts) states;
    size_t reached_count;

    Interner word_numbers;
    ARRAY(WordFacts) words;
    size_t racy_bytes;  // those that are plain, written and shared
    Interner contents;  // a word's address and a content
    Interner variables; // an address and a size
    ARRAY(uint32_t) value_counts;
    Interner values; // an address, a size and a value

    Interner usages;     // only where memory orders are heeded
    Operations examples; // of each
} Knowledge;

typedef enum Admission { ADMISSION_KNOWN, ADMISSION_NEW, ADMISSION_REFUSED } Admission;

void knowledge_start(Knowledge *knowledge, const World *start, SearchBounds bounds);
void knowledge_release(Knowledge *knowledge);

// Keeps only the edges, which hold whatever the limits.
void knowledge_forget_values(Knowledge *knowledge);

// Where an answer takes a thread, running it if that is not yet known. A speculative run spends
// from `allowance`, and gives NO_STATE once that is used up.
LocalState knowledge_run(Knowledge *knowledge, LocalState state, Answer answer);
LocalState knowledge_speculate(Knowledge *knowledge, LocalState state, Answer answer,
                               uint64_t *allowance);

// The operation of a state, with the value that the search has it store.
static inline Operation knowledge_operation(const Knowledge *knowledge, LocalState state) {
    Operation operation = *machine_operation(knowledge->machine, state);
    if ((operation.flags & FLAG_UNHEEDED) != 0 && knowledge->start.forgets_unheeded_values)
        operation.operand = 0;
    return operation;
}

static inline uint32_t knowledge_signature(const Knowledge *knowledge, LocalState state) {
    return knowledge->signer.sign != NULL ? knowledge->signer.sign(knowledge->signer.context, state)
                                          : 0;
}

bool knowledge_is_too_far(const Knowledge *knowledge, LocalState state);

// Notes that a real run got to the state; true if none had before.
bool knowledge_reach(Knowledge *knowledge, LocalState state);

Admission knowledge_admission(const Knowledge *knowledge, const Operation *operation,
                              uint64_t value);
void knowledge_admit(Knowledge *knowledge, const Operation *operation, uint64_t value);

// How many values have been stored to the operation's bytes.
uint32_t knowledge_value_count(const Knowledge *knowledge, const Operation *operation);

// Whether some variable has had more values than that, or some thread has gone more steps.
bool knowledge_has_many_values(const Knowledge *knowledge, uint32_t values, uint32_t steps);

// Gives the number of the word. The first notes the access's extent, the second its nature too.
uint32_t knowledge_note_bytes(Knowledge *knowledge, uint64_t address, uint32_t size);
uint32_t knowledge_note_access(Knowledge *knowledge, uint32_t thread, const Operation *operation);

// True if the word was not known to have this content.
bool knowledge_note_content(Knowledge *knowledge, uint64_t address, Content content);

// Whether two threads could race on some byte of the access.
bool knowledge_may_race(const Knowledge *knowledge, const Operation *access);

// True if it is a usage, and was not known.
bool knowledge_note_usage(Knowledge *knowledge, uint32_t thread, const Operation *operation);

#endif
