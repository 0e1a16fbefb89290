// The instructions on floating numbers, and those on vectors that compilers use for ordinary code.
#ifndef PICKLOCK_FRONTEND_SHADOW_VECTORS_AARCH64_H
#define PICKLOCK_FRONTEND_SHADOW_VECTORS_AARCH64_H

#include "frontend/shadow/cpu_aarch64.h"

// False if the instruction is not known.
bool vectors_execute(Cpu *cpu);

#endif
