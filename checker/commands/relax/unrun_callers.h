// The helpers and macros of a file that also serve a function which the check never runs. Nothing
// is known of what that function needs from them.
#ifndef PICKLOCK_COMMANDS_RELAX_UNRUN_CALLERS_H
#define PICKLOCK_COMMANDS_RELAX_UNRUN_CALLERS_H

#include "commands/editing/branches.h"
#include "commands/relax/order_sites.h"

// Sets `callers[site]` to the name of such a function, which the caller releases, for each site
// that has one. `branches` names the user's files.
void unrun_callers_find(const OrderSites *sites, const Branches *branches, bool is_program,
                        char **callers);

#endif
