// What values a term can have, where some draws are known to lie below a bound, as the nanoseconds
// of a clock do. It is worked out on intervals, and the interval of one draw is halved for as long
// as that leaves the answer open. Every doubt goes to the side of more values.
#ifndef PICKLOCK_FRONTEND_MACHINE_TERM_BOUNDS_H
#define PICKLOCK_FRONTEND_MACHINE_TERM_BOUNDS_H

#include "frontend/machine/following.h"

// A condition, and how it came out.
typedef struct Premise {
    Term term;
    bool is_true;
} Premise;

typedef ARRAY(Premise) Premises;

// False only if the term is never from `low` to `high`, in a run that meets the premises.
bool term_can_lie_in(const Following *following, const Premises *premises, Term term, uint64_t low,
                     uint64_t high);

// No value of the term is greater, whatever the premises.
uint64_t term_most(const Following *following, Term term);

#endif
