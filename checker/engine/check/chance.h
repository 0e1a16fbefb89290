// The samples of rand() take no heed of seeds, and a hundred of them are nothing like a hundred
// random numbers. So a correct program can fail with them. A failure that needs both some samples
// and some schedule is the program's. Any other is looked for again with the numbers that the
// seeds really give.
#ifndef PICKLOCK_ENGINE_CHECK_CHANCE_H
#define PICKLOCK_ENGINE_CHECK_CHANCE_H

#include "engine/result/evidence.h"
#include "frontend/machine/machine.h"

// Whether the failure may be due to the samples alone.
bool chance_is_to_blame(Machine *machine, const TraceRecord *record);

bool chance_follows_seeds(const Machine *machine);

// Extends the machine, so that it takes no more such samples. False on an error.
bool chance_follow_seeds(Machine *machine, Error *error);

#endif
