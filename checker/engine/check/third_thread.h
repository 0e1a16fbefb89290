// Tries a third thread on a lock that has passed with two, where the user gave no number.
#ifndef PICKLOCK_ENGINE_CHECK_THIRD_THREAD_H
#define PICKLOCK_ENGINE_CHECK_THIRD_THREAD_H

#include "engine/check/check_options.h"
#include "frontend/machine/machine.h"

// The result is that of the machine, which is closed and set to NULL if the lock is compiled again.
// A failure with three threads takes the result's place. False on an error; the caller releases the
// result either way.
bool third_thread_check(Machine **machine, const Source *source, const CheckOptions *options,
                        Result *result, Error *error);

// Whether that would try a third thread on the file, which passes. It treats the machine alike.
bool third_thread_is_due(Machine **machine, const Source *source, const CheckOptions *options);

#endif
