// What instrumentation must know of exceptions, and what it tells guest/threads/unwinding.c.
//
// A call that throws goes on at a *landing pad*, which destroys variables or catches. No
// instruction jumps there, and only the function's table of call sites tells of it. So each such
// call is given a branch that does nothing, and by which every analysis of the function sees the
// way to the pad.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_UNWINDING_H
#define PICKLOCK_FRONTEND_INSTRUMENT_UNWINDING_H

#include "base/interner.h"
#include "frontend/instrument/statement.h"

// The calls between two labels, and where they land.
typedef struct CallRange {
    Span end;
    Span pad;
} CallRange;

typedef struct CallRanges {
    Interner starts;
    ARRAY(CallRange) ranges; // by start
} CallRanges;

// `lines` is a whole file's assembly, and must outlive the ranges.
void unwinding_find_ranges(const char *lines, CallRanges *ranges);
void unwinding_release_ranges(CallRanges *ranges);

// Before the function's jumps are resolved.
void unwinding_add_branches(const CallRanges *ranges, Function *function);

// The first goes before the function's code and the second after it. They make its FrameRule.
void unwinding_emit_start(size_t number, Text *output);
void unwinding_emit_rule(const Function *function, size_t number, Text *output);

#endif
