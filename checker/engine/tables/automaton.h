// One thread under a memory model, as an automaton whose every move looks at one word at most. It
// joins what has been learnt of the thread's code with the model's rules, and applies the bounds.
#ifndef PICKLOCK_ENGINE_TABLES_AUTOMATON_H
#define PICKLOCK_ENGINE_TABLES_AUTOMATON_H

#include "engine/learn/knowledge.h"

enum { EMPTY_PART = 0 };

typedef struct ThreadState {
    LocalState local;
    uint32_t part; // the number of the thread's part of memory
} ThreadState;

typedef enum Outcome {
    OUTCOME_DISABLED,
    OUTCOME_MOVES,
    OUTCOME_UNKNOWN, // more must be learnt first
    OUTCOME_CUT,     // a bound forbids it
    OUTCOME_FAILS,
    OUTCOME_EXITS,    // the process ends
    OUTCOME_ABANDONS, // an assumption is false, so nothing that follows counts
    OUTCOME_PENDING,  // an entry of on-demand tables that has not been asked for
} Outcome;

typedef struct Transition {
    Outcome outcome;
    BoundKind bound;  // of a cut
    ThreadState next; // its local is NO_STATE where there is none, or it is not known
    Content content;
    uint64_t stored;
    bool is_new_value; // which is why it is unknown
} Transition;

typedef struct Automaton {
    Knowledge *knowledge;
    const TableRules *rules;
    Interner *parts;
    uint64_t allowance; // the effort left for speculative runs, or EXACT_RUNS
    bool drops_unheeded_writes;
    Text next_part;
} Automaton;

// Every move that the automaton is asked about can really happen, so nothing is speculative.
#define EXACT_RUNS UINT64_MAX

void automaton_start(Automaton *automaton, Knowledge *knowledge, Interner *parts,
                     uint64_t allowance, bool is_plain);
void automaton_release(Automaton *automaton);

ThreadState automaton_first_state(Automaton *automaton, uint32_t thread);

// Valid until another part is numbered.
static inline ThreadPart part_numbered(const Interner *parts, uint32_t number) {
    return (ThreadPart){interner_key(parts, number), interner_key_size(parts, number)};
}

// `content` has the touched bytes. The step of a thread that has stopped tells how it stopped.
Transition automaton_apply(Automaton *automaton, ThreadState state, Move move, Content content);

#endif
