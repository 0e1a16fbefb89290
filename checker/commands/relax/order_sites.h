// The places in a file at which a memory order is written, or could be.
#ifndef PICKLOCK_COMMANDS_RELAX_ORDER_SITES_H
#define PICKLOCK_COMMANDS_RELAX_ORDER_SITES_H

#include "commands/editing/order_search.h"
#include "frontend/source/tokens.h"

typedef enum SiteForm {
    SITE_EXPLICIT, // the order is an argument
    SITE_IMPLICIT, // the call has no `_explicit`
    SITE_BARRIER,  // fence() or __sync_synchronize()
} SiteForm;

typedef struct OrderSite {
    DialKind kind;
    SiteForm form;
    MemoryOrder order;
    Token call;           // its name
    Token close;          // its last parenthesis
    Token word;           // that names the order; if none does, the call's name
    const Token *name;    // of the call, among the tokens of the code or of the macro
    const Macro *macro;   // that holds it, or NULL
    bool is_alone;        // the call is a whole statement in a block
    const char *left_for; // why it stays as it is, as a clause; or NULL if it may be edited
} OrderSite;

typedef struct OrderSites {
    const Source *source;
    ARRAY(OrderSite) list;
    Lexed lexed;             // of the source alone
    bool has_standard_calls; // it or a header includes <stdatomic.h>; else those names are its own
} OrderSites;

// The source must outlive them.
OrderSites order_sites_find(const Source *source, const BuildOptions *build);
void order_sites_release(OrderSites *sites);

// Why an order at that place cannot be edited, as a clause.
const char *order_sites_explain(const OrderSites *sites, const Position *position);

// Leaves the sites in the helpers and macros that also serve a function which the check never runs.
// Nothing is known of what that function needs from them. `branches` names the user's files.
void order_sites_leave_to_unrun_callers(OrderSites *sites, const Branches *branches,
                                        bool is_program);

// For a switchboard; the context is the OrderSites.
void rewriting_wire(const void *context, size_t number, Edits *edits);

// Gives each site the order of its dial. A fence that is relaxed goes.
Edits rewriting_edits(const OrderSites *sites, const Dials *dials);

#endif
