// The functions through which a file is run: main(), or the ways into and out of a lock.
#ifndef PICKLOCK_FRONTEND_COMPILED_ENTRY_POINTS_H
#define PICKLOCK_FRONTEND_COMPILED_ENTRY_POINTS_H

#include "frontend/compiled/program.h"

// Whether it has lock() and unlock(), or has named two others with CHECK_LOCK.
bool entry_points_has_lock(const Image *image);

// Zero if the lock has no init().
uint64_t entry_points_init(const Image *image);

// Sets them in `guest`, and their names in the machine.
bool entry_points_find(Program *program, const BuildOptions *options, Error *error);

#endif
