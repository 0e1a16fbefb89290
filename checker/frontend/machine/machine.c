#include "frontend/machine/machine.h"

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
