// Works out, from a function's frame pointer, the other addresses that DWARF counts locals from.
#ifndef PICKLOCK_FRONTEND_OBJECT_STACK_FRAME_H
#define PICKLOCK_FRONTEND_OBJECT_STACK_FRAME_H

#include "frontend/object/debug_section.h"

typedef struct StackFrame {
    uint32_t frame_register; // these two are DWARF's numbers
    uint32_t stack_register;
    uint64_t frame_pointer;
    uint64_t stack_pointer; // after the prologue; zero if that was not understood
    uint64_t call_frame;    // the stack pointer before the call; likewise
} StackFrame;

// `code` starts at the function's first instruction.
StackFrame stack_frame_measure(uint16_t machine, Cursor code, uint64_t frame_pointer);

#endif
