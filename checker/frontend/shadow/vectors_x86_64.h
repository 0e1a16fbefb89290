// The SSE instructions that unoptimised code uses to copy, and to compute with floating numbers.
#ifndef PICKLOCK_FRONTEND_SHADOW_VECTORS_X86_64_H
#define PICKLOCK_FRONTEND_SHADOW_VECTORS_X86_64_H

#include "frontend/shadow/cpu_x86_64.h"

Executor vectors_execute;

#endif
