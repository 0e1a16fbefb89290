// Writes other orders into a file.
#ifndef PICKLOCK_COMMANDS_RELAX_REWRITING_H
#define PICKLOCK_COMMANDS_RELAX_REWRITING_H

#include "commands/relax/order_sites.h"

// For a switchboard; the context is the OrderSites.
void rewriting_wire(const void *context, size_t number, Edits *edits);

// Gives each site the order of its dial. A fence that is relaxed goes.
Edits rewriting_edits(const OrderSites *sites, const Dials *dials);

#endif
