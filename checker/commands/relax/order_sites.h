// The places in the user's files at which a memory order is written, or could be.
#ifndef PICKLOCK_COMMANDS_RELAX_ORDER_SITES_H
#define PICKLOCK_COMMANDS_RELAX_ORDER_SITES_H

#include "commands/editing/order_search.h"
#include "frontend/source/tokens.h"

typedef enum SiteForm {
    SITE_EXPLICIT, // the order is an argument
    SITE_IMPLICIT, // the call has no `_explicit`
    SITE_DEFAULT,  // a member function of C++ is given no order
    SITE_BARRIER,  // fence() or __sync_synchronize()
} SiteForm;

typedef struct OrderSite {
    uint32_t file;
    DialKind kind;
    SiteForm form;
    MemoryOrder order;
    const Token *first;    // of the call, which may be the `std` before its name
    const Token *name;     // of the call, among the tokens of the code or of the macro
    const Token *close;    // its last parenthesis
    const Token *word;     // that names the order; if none does, the call's name
    const Token *argument; // the first token of that order, which may be its `std`
    const Macro *macro;    // that holds it, or NULL
    bool is_scoped;        // as `memory_order::acquire` is
    bool is_cpp;           // an order that it is given is spelled with `std::`
    bool is_alone;         // the call is a whole statement in a block
    const char *left_for;  // why it stays as it is, as a clause; or NULL if it may be edited
} OrderSite;

typedef struct OrderSites {
    const UserFiles *files;
    ARRAY(OrderSite) list;
} OrderSites;

// The files must outlive them.
OrderSites order_sites_find(const UserFiles *files);
void order_sites_release(OrderSites *sites);

// Why an order at that place cannot be edited, as a clause.
const char *order_sites_explain(const OrderSites *sites, const Position *position);

// Leaves the sites in the helpers and macros that also serve a function which the check never runs.
// Nothing is known of what that function needs from them.
void order_sites_leave_to_unrun_callers(OrderSites *sites, bool is_program);

// For a switchboard; the context is the OrderSites.
void rewriting_wire(const void *context, size_t number, Edits *edits);

// Gives each site the order of its dial. A fence that is relaxed goes.
Edits rewriting_edits(const OrderSites *sites, const Dials *dials);

#endif
