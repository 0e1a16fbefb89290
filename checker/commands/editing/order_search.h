// Finds the cheapest memory orders with which a file passes under C's model. Each switch of a board
// is a *dial* that gives one order. A fence that may be added is a dial too: relaxed, it is none.
#ifndef PICKLOCK_COMMANDS_EDITING_ORDER_SEARCH_H
#define PICKLOCK_COMMANDS_EDITING_ORDER_SEARCH_H

#include "commands/editing/builds.h"
#include "commands/editing/switchboard.h"

typedef enum DialKind {
    DIAL_LOAD,
    DIAL_STORE,
    DIAL_UPDATE,
    DIAL_FAILURE, // of the compare-exchange whose other order is the dial before it
    DIAL_FENCE,
    DIAL_KIND_COUNT
} DialKind;

// An order one step weaker than a dial's, and the check that did not pass with it.
typedef struct Weakening {
    MemoryOrder order;
    Trial trial; // empty if the order would be weaker than that of the failure, or the least
} Weakening;

typedef struct Dial {
    DialKind kind;
    MemoryOrder top;        // the strongest that it may have
    MemoryOrder least;      // what other builds need
    const Build *needed_by; // the last of those to raise it
    MemoryOrder order;
    bool is_open;    // the search may turn it
    uint32_t runs;   // in an uncontended round of each thread of a lock, summed
    uint32_t detour; // between equals, the one with the least is turned
    Weakening weakenings[2];
    size_t weakening_count;
} Dial;

typedef ARRAY(Dial) Dials;

typedef struct OrderSearch {
    Switchboard board;
    Dials *dials;
    Wiring wiring;
    const Build *build;   // that is on the board
    CheckOptions options; // its own, but for the values
    uint32_t values;      // the bound on them while searching
    bool accepts_bounded;
    bool seeks_every_failure; // in each check
    bool wants_fewest;        // dials that are not relaxed, before anything else
    Error *error;

    Family suspects; // for each failure, the orders of which one is needed to forbid it
    Trial trial;     // the latest
    bool is_cut;     // a limit ended some check
} OrderSearch;

// Compiles that build in place of the one on the board.
bool order_search_open(OrderSearch *search, const Build *build);

void order_search_set_board(OrderSearch *search);

// Checks the file with the dials as they are.
bool order_search_try(OrderSearch *search, const MemoryModel *memory);
bool order_search_accepts(const OrderSearch *search, const Trial *trial);

// Whether the latest trial's failure under C's model is still one with the stronger settings that
// the board has now. Where the threads now do something else, the answer is no.
bool order_search_still_fails(const OrderSearch *search);

// Counts the runs of each dial. The board must have been searched.
void order_search_count_runs(OrderSearch *search);

// Turns open dials up from where they are, as cheaply as possible. It ends with a trial that is
// accepted, or is not decided, or shows a failure that no dial forbids.
bool order_search_raise(OrderSearch *search);

// From orders that are accepted, turns dials down until none can go further, and keeps why.
bool order_search_lower(OrderSearch *search);

void order_search_release(OrderSearch *search);
void dials_release(Dials *dials);

#endif
