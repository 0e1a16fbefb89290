// What a thread would go on to do after a call that may sleep for ever, as pause() does.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_SEQUELS_H
#define PICKLOCK_FRONTEND_INSTRUMENT_SEQUELS_H

#include "frontend/instrument/statement.h"

// The statement is a call. Of a call of the library that always returns, the sequel matters.
Sequel sequels_find(const Function *function, size_t index);

#endif
