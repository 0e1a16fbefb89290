// Finds the part of the guest library that serves a symbol.
#ifndef PICKLOCK_FRONTEND_COMPILED_IMPORTS_H
#define PICKLOCK_FRONTEND_COMPILED_IMPORTS_H

#include "guest/guest.h"

// It has no name if the symbol is not modelled.
Import imports_find(const char *name);

#endif
