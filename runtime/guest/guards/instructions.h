// The instructions of inline assembly that are more than a read or a write at their operand.
//
// The processor itself runs each, on the value that the model says it found. So its result and its
// flags are the real ones, and only what it leaves in memory is worked out here.
#ifndef PICKLOCK_GUEST_GUARDS_INSTRUCTIONS_H
#define PICKLOCK_GUEST_GUARDS_INSTRUCTIONS_H

#include "guest/memory/wide.h"

// Where the instruction really goes: the number of a bit can lead away from its operand.
uint64_t instruction_address(const Operands *operands, uint64_t operand, uint32_t size);

// Whether a locked instruction is only a fence, so that it can run on real memory.
bool instruction_only_fences(const Operands *operands, uint64_t address, uint32_t size);

// Makes the update of a locked instruction, and gives what it found.
Wide instruction_update(const Operands *operands, uint64_t address, uint32_t size);

#endif
