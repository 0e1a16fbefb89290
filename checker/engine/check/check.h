// The main job: from a compiled file to verdicts and replayed counterexamples.
#ifndef PICKLOCK_ENGINE_CHECK_CHECK_H
#define PICKLOCK_ENGINE_CHECK_CHECK_H

#include "engine/check/check_options.h"
#include "frontend/machine/machine.h"

// On success the caller releases the result. Reaching a limit is a success, with `unknown`
// verdicts. One check runs at a time.
bool check_machine(Machine *machine, const char *path, const CheckOptions *options, Result *result,
                   Error *error);

#endif
