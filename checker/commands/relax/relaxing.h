// Finds the weakest orders with which a file still passes under C's model.
#ifndef PICKLOCK_COMMANDS_RELAX_RELAXING_H
#define PICKLOCK_COMMANDS_RELAX_RELAXING_H

#include "commands/relax/order_sites.h"

// What became of the check with one thread more.
typedef enum Wider {
    WIDER_NOT_TRIED, // a program makes its own threads, or the file does not compile for so many
    WIDER_PASSES,
    WIDER_UNDECIDED,
    WIDER_FAILS, // whatever the orders
} Wider;

typedef struct Relaxing {
    // The check of the text that is offered; else the file's own failure, or the unfinished check.
    Trial last;
    PropertySet properties; // those asked for that apply
    PropertySet lost;       // others that passed, and now fail
    bool was_bounded;
    bool serves_release_build; // the first answer failed there
    bool may_be_dearer;        // some cheaper choice could not be decided
    Wider wider;
    Verdict wider_verdict;
    OrderSites sites;
    Dials dials; // by site; one that is not open was never reached
    ARRAY(FixedSite) fixed;
    Edits edits; // of the source's text
} Relaxing;

// Reaching a limit is a success. Release the result even on failure.
bool relaxing_find(Relaxing *relaxing, const Source *source, const CheckOptions *options,
                   Error *error);
void relaxing_release(Relaxing *relaxing);

#endif
