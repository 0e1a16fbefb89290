// Finds the line on which a step's memory order is written: in the function that makes the step, in
// a macro that it uses, or in a caller that passes the order down. It reads the text, and can be
// misled; only the wording of a cause rests on it.
#ifndef PICKLOCK_FRONTEND_COMPILED_ORDER_PLACES_H
#define PICKLOCK_FRONTEND_COMPILED_ORDER_PLACES_H

#include "frontend/machine/machine.h"

// As order_position() in MachineMethods. `order` is its name, as in `relaxed`.
Position order_places_find(const Machine *machine, const Calls *calls, Position own,
                           const char *order);

#endif
