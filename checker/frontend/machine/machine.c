#include "frontend/machine/machine.h"

#include "frontend/machine/semantics.h"

const OpenLocation *machine_open_location(const Machine *machine, uint64_t address, uint32_t size) {
    for (size_t index = 0; index < machine->open_locations.count; index++) {
        const OpenLocation *location = &machine->open_locations.items[index];
        if (bytes_overlap(address, size, location->address, location->size)) return location;
    }
    return NULL;
}

bool machine_refuse(Machine *machine, const LocalState *locals, const Operation *operation,
                    const char *reason, Error *error) {
    const Description refused = machine_describe(machine, locals, operation);
    if (reason == NULL) reason = refused.note;
    if (refused.position.file != NULL)
        error_set(error, ERROR_INPUT, "%s:%u: %s", refused.position.file, refused.position.line,
                  reason);
    else
        error_set(error, ERROR_INPUT, "%s", reason);
    return false;
}
