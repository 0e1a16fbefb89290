// The instructions that compute with integers. Each function gives false for one that is not known.
#ifndef PICKLOCK_FRONTEND_SHADOW_ARITHMETIC_AARCH64_H
#define PICKLOCK_FRONTEND_SHADOW_ARITHMETIC_AARCH64_H

#include "frontend/shadow/cpu_aarch64.h"

bool arithmetic_with_constant(Cpu *cpu);
bool arithmetic_on_registers(Cpu *cpu);

#endif
