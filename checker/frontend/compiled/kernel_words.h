// Names what a system call was asked to do, where that is not modelled.
#ifndef PICKLOCK_FRONTEND_COMPILED_KERNEL_WORDS_H
#define PICKLOCK_FRONTEND_COMPILED_KERNEL_WORDS_H

#include "guest/operation.h"

// For the three refusals that have the number of a call or a command. The caller releases it.
char *kernel_words_refuse(Refusal refusal, uint64_t number);

#endif
