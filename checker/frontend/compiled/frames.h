// Follows a thread's frame pointers, to tell which calls are under way.
#ifndef PICKLOCK_FRONTEND_COMPILED_FRAMES_H
#define PICKLOCK_FRONTEND_COMPILED_FRAMES_H

#include "frontend/compiled/program.h"

// A state that has failed keeps no stack, so this is called while the running thread still has one.
void frames_note_failure(Program *program);

// Moves `record` one function outwards in a stopped thread. It holds a frame pointer and an address
// in that function's code, and starts as zeros. False when there is no further function.
bool frames_next(const Program *program, LocalState state, uint64_t record[static 2]);

// As `calls` in MachineMethods.
Calls frames_describe(const Machine *machine, LocalState state);

// Brings the debug information up to date with the gaps that have been put into frames.
void frames_move_variables(Program *program);

// Gives the guest the layout of the frame at each site.
void frames_tell_guest(Program *program);

// Of a thread that has not failed.
Backtrace frames_backtrace(const Program *program, LocalState state);

// Zero for a call that the guest library made.
uint32_t frames_site(const Backtrace *backtrace, uint32_t index);

#endif
