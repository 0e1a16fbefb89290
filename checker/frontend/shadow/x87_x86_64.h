// The x87 instructions, with which the guest library computes in long double.
#ifndef PICKLOCK_FRONTEND_SHADOW_X87_X86_64_H
#define PICKLOCK_FRONTEND_SHADOW_X87_X86_64_H

#include "frontend/shadow/cpu_x86_64.h"

// `opcode` is from 0xd8 to 0xdf. False if the instruction is not known.
bool x87_execute(Cpu *cpu, uint32_t opcode);

#endif
