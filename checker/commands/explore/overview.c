#include "commands/explore/overview.h"

#include "base/limits.h"
#include "engine/check/safety_search.h"
#include "guest/address_map.h"

#include <string.h>

void overview_add_variable(Variables *variables, Variable variable) {
    if (variable.address >= RECORDS_BASE && variable.address < HEAP_BASE) return;
    size_t place = 0;
    while (place < variables->count &&
           variables->items[place].address + variables->items[place].size <= variable.address)
        place++;
    if (place < variables->count &&
        variables->items[place].address < variable.address + variable.size)
        return;
    ARRAY_PUSH(variables, variable);
    Variable *items = variables->items;
    memmove(&items[place + 1], &items[place], (variables->count - 1 - place) * sizeof *items);
    items[place] = variable;
}

void overview_add_variables(Variables *variables, const Knowledge *knowledge, uint64_t end) {
    for (uint32_t number = 0; number < interner_count(&knowledge->variables); number++) {
        const uint64_t *key = interner_key(&knowledge->variables, number);
        if (key[0] < end) overview_add_variable(variables, (Variable){key[0], (uint32_t)key[1]});
    }
}

bool overview_take(Machine *machine, const MemoryModel *memory, const CheckOptions *options,
                   uint64_t states, Variables *variables, Error *error) {
    Driver driver;
    const SearchGoal goal = {.bounded_states = states, .most_states = states};
    const bool ok = driver_open(&driver, machine, memory, options, error) &&
                    (states == 0 || safety_search(&driver, goal));
    if (ok && variables != NULL) overview_add_variables(variables, &driver.knowledge, RECORDS_BASE);
    driver_close(&driver);
    return ok && (!limits_reached() ||
                  error_set(error, ERROR_UNFINISHED, "%s", limits_describe(limits_stop_reason())));
}
