// Spells addresses and values as the source does.
#ifndef PICKLOCK_FRONTEND_COMPILED_NAMES_H
#define PICKLOCK_FRONTEND_COMPILED_NAMES_H

#include "frontend/compiled/program.h"

// "flag[1]", "thread1.node.next" on a stack, "heap0_2.next" in thread 0's third slot. `locals` may
// be NULL. The caller releases the result.
char *names_location(Program *program, const LocalState *locals, uint64_t address, uint32_t size);

// As `describe_value` in MachineMethods.
Value names_value(Machine *machine, const LocalState *locals, const Operation *operation,
                  uint64_t bits);

// A local variable by its number, with its declaration. The caller releases it.
char *names_variable(const Program *program, uint32_t number);

// The string constant at an address; empty if there is none. Interned.
const char *names_text(const Program *program, uint64_t address);

#endif
