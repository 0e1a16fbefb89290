// Loads and stores.
#ifndef PICKLOCK_FRONTEND_SHADOW_TRANSFERS_AARCH64_H
#define PICKLOCK_FRONTEND_SHADOW_TRANSFERS_AARCH64_H

#include "frontend/shadow/cpu_aarch64.h"

// False if the instruction is not known.
bool transfers_execute(Cpu *cpu);

#endif
