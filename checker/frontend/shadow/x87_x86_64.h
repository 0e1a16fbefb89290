// The x87 instructions, with which the guest library computes in long double.
#ifndef PICKLOCK_FRONTEND_SHADOW_X87_X86_64_H
#define PICKLOCK_FRONTEND_SHADOW_X87_X86_64_H

#include "frontend/shadow/cpu_x86_64.h"

Executor x87_execute;

#endif
