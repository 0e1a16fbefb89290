// A doorway must end within a bounded number of steps, or FCFS says little.
#ifndef PICKLOCK_ENGINE_PROPERTIES_DOORWAY_H
#define PICKLOCK_ENGINE_PROPERTIES_DOORWAY_H

#include "engine/tables/tables.h"

// Whether some thread can go round a loop before it reaches doorway().
bool doorway_has_loop(const Tables *tables);

#endif
