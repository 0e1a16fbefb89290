// The rules with no reordering, on which another model may build.
#ifndef PICKLOCK_ENGINE_MEMORY_SC_SC_H
#define PICKLOCK_ENGINE_MEMORY_SC_SC_H

#include "engine/memory/model.h"

extern const SimulatorRules sc_simulator_rules;
extern const HistoryRules sc_history_rules;
extern const TableRules sc_table_rules;

bool sc_delays(const Operation *operation);
size_t sc_delayed_writes(const Memory *memory, uint32_t thread, const DelayedWrite **writes);

#endif
