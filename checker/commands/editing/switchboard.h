// A file compiled once with switches in it, each of which turns a fence on or gives a memory order.
// Its machine acts as the file would with the present settings written out, so trying others costs
// no compilation.
#ifndef PICKLOCK_COMMANDS_EDITING_SWITCHBOARD_H
#define PICKLOCK_COMMANDS_EDITING_SWITCHBOARD_H

#include "commands/editing/edits.h"
#include "commands/editing/hitting_set.h"

// The array that the edited text reads its settings from.
#define SWITCHES "picklock_switches"

typedef struct Wiring {
    const UserFiles *files;
    size_t count;
    // Adds the edits that put one switch into the text, and add no line.
    void (*wire)(const void *context, size_t number, Edits *edits);
    const void *context;
} Wiring;

typedef struct Switchboard {
    MachineMethods methods; // the machine's; first, so that they can find the rest
    const MachineMethods *inherited;
    Machine *machine;
    uint64_t address; // of the switches, a byte each
    size_t count;
    uint8_t *settings; // change them only between searches
    bool *is_reached;  // by switch: some thread has got there
    Members *passed;   // if set, receives each switch that a thread passes
    Members *ordered;  // if set, receives the site of each of the user's steps that is not relaxed
} Switchboard;

// All settings start at zero. A switch with which the file does not compile is never reached. No
// other machine may be open. The board must not move. Close it even on failure.
bool switchboard_open(Switchboard *board, const Wiring *wiring, const BuildOptions *build,
                      uint32_t rounds, Error *error);
void switchboard_close(Switchboard *board);

#endif
