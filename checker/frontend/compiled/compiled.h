// The machine that a C file compiles to. Only one can exist at a time.
#ifndef PICKLOCK_FRONTEND_COMPILED_COMPILED_H
#define PICKLOCK_FRONTEND_COMPILED_COMPILED_H

#include "frontend/machine/machine.h"
#include "frontend/source/compiler.h"

// Compiles and loads the source and its companions, and runs the constructors and init(). With
// `rounds` other than zero, each thread of a lock stops after that many. The source and the options
// must outlive the machine.
Machine *compiled_open(const Source *source, const BuildOptions *options, uint32_t rounds,
                       Error *error);
void compiled_close(Machine *machine);

// Takes back every extension, and makes these instead; but what is heeded stays so. Every
// LocalState becomes invalid.
bool compiled_set_extensions(Machine *machine, const Extensions *extensions, Error *error);

// Makes steps of the calls of rand() or a clock at that line, as a saved trace has them; or, if the
// line has none, of all calls of the function. Every LocalState may become invalid.
void compiled_heed_call(Machine *machine, const char *function, uint32_t line);

// Before any thread has run: takes away the ways into a lock other than lock() itself.
void compiled_keep_one_way(Machine *machine);

// Whether each thread of the lock is given the next one's `me`, and the last the first's.
void compiled_shift_numbers(bool shifts);

// The first name of --shared that no variable has, or NULL.
const char *compiled_unknown_shared_name(Machine *machine);

// The user's own that the compiler has read.
const StringList *compiled_headers(const Machine *machine);

// Of a global variable; zero if there is none of that name.
uint64_t compiled_address_of(Machine *machine, const char *name);

#endif
