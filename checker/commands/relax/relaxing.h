// Finds the weakest orders with which a file still passes under C's model.
#ifndef PICKLOCK_COMMANDS_RELAX_RELAXING_H
#define PICKLOCK_COMMANDS_RELAX_RELAXING_H

#include "commands/relax/order_sites.h"

typedef struct Relaxing {
    // The check of the text that is offered; else the file's own failure, or the check that gave no
    // proof.
    Trial last;
    PropertySet properties; // those asked for that apply, and those of fairness that had to be kept
    PropertySet lost;       // others that passed, and now fail; only if the user named properties
    bool was_bounded;
    bool serves_three;  // so a plain check would try a third thread
    bool may_be_dearer; // some cheaper choice could not be decided
    Builds builds;
    OrderSites sites;
    Dials dials;      // by site
    FixedLines fixed; // steps that are stronger than relaxed, and that no open dial stands for
    Edits edits;
} Relaxing;

// Reaching a limit is a success. Release the result even on failure.
bool relaxing_find(Relaxing *relaxing, const UserFiles *files, const CheckOptions *options,
                   Error *error);
void relaxing_release(Relaxing *relaxing);

#endif
