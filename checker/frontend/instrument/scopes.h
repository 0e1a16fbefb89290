// Where each variable of a function is alive, and what the guest is told of that.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_SCOPES_H
#define PICKLOCK_FRONTEND_INSTRUMENT_SCOPES_H

#include "frontend/instrument/dead_values.h"

typedef struct Scopes Scopes;

// It borrows its arguments. The lists that it gives are added to the parts of `sites`.
Scopes *scopes_open(const Function *function, const DeadValues *dead, Sites *sites);
void scopes_close(Scopes *scopes);

// The statement before which the frame has been made, and nothing else has been done.
size_t scopes_start_of_body(const Function *function);

// The variables that are to be wiped there; and those that begin or end on the way to a statement.
PartList scopes_first_changes(Scopes *scopes);
PartList scopes_changes(Scopes *scopes, size_t statement);

Layout scopes_layout(Scopes *scopes, size_t statement);

#endif
