// A name is that of a variable or of a member, with no indices: `nodes.next` stands for the `next`
// of every element of `nodes`. Only globals and statics have names, since the same bytes of a stack
// or of the heap are different variables at different times.
#include "frontend/compiled/sharing.h"

#include <string.h>

// Some bytes of a variable. All is zero if no variable holds them.
typedef struct Part {
    Text name;
    uint64_t variable; // its address
    bool is_scalar;
} Part;

static Part part_at(const Program *program, uint64_t address, uint32_t size) {
    DebugVariable variable;
    if (!debug_info_global(program->debug, address, &variable)) return (Part){0};
    Text path = {0};
    const DebugEntry *type = debug_type_path(variable.type, variable.offset, size, false, &path);
    Part part = {.variable = address - variable.offset,
                 .is_scalar = debug_type_value_kind(type) != VALUE_UNKNOWN};
    text_append(&part.name, variable.name);
    bool is_in_index = false;
    for (const char *at = text_string(&path); *at != '\0' && *at != '+'; at++) {
        if (!is_in_index && *at != '[') text_append_char(&part.name, *at);
        is_in_index = *at == '[' || (is_in_index && *at != ']');
    }
    text_release(&path);
    return part;
}

// Whether the first is the second, or a structure that holds it.
static bool is_or_holds(const char *name, const char *part) {
    return string_starts_with(part, name) &&
           (part[strlen(name)] == '\0' || part[strlen(name)] == '.');
}

static bool is_named(const Program *program, const Part *part) {
    for (size_t index = 0; index < program->shared_variables.count; index++) {
        const uint64_t variable = program->shared_variables.items[index];
        if (is_or_holds(program->machine.shared_names.items[index], text_string(&part->name)) &&
            (variable == 0 || variable == part->variable))
            return true;
    }
    return false;
}

// It takes the name.
static void add_name(Program *program, char *name, uint64_t variable) {
    ARRAY_PUSH(&program->machine.shared_names, name);
    ARRAY_PUSH(&program->shared_variables, variable);
}

void sharing_open(Program *program, const StringList *lists) {
    Machine *machine = &program->machine;
    for (size_t index = 0; index < lists->count; index++) {
        char *copy = duplicate_string(lists->items[index]);
        for (char *rest = copy; rest != NULL;) {
            const char *name = strsep(&rest, ",");
            if (strcmp(name, "auto") == 0)
                machine->lacks_awaited_names = true;
            else
                add_name(program, duplicate_string(name), 0);
        }
        release(copy);
    }
}

static bool global_has_name(const Program *program, Range global, const char *name) {
    DebugVariable variable;
    if (!debug_info_global(program->debug, global.address, &variable) ||
        !is_or_holds(variable.name, name))
        return false;
    bool has = false;
    for (uint64_t offset = 0; !has && offset < global.size; offset++) {
        Part part = part_at(program, global.address + offset, 1);
        has = is_or_holds(name, text_string(&part.name));
        text_release(&part.name);
    }
    return has;
}

const char *sharing_unknown_name(const Program *program) {
    const Machine *machine = &program->machine;
    for (size_t index = 0; index < machine->shared_names.count; index++) {
        const char *name = machine->shared_names.items[index];
        bool is_known = false;
        for (size_t global = 0; !is_known && global < program->image.globals.count; global++)
            is_known = global_has_name(program, program->image.globals.items[global].range, name);
        if (!is_known) return name;
    }
    return NULL;
}

// An access that spans several members has only the name of what holds them, and other members too.
void sharing_add(Machine *machine, const Operation *access) {
    Program *program = program_of(machine);
    Part part = part_at(program, access->address, access->size);
    if (part.is_scalar && !is_named(program, &part))
        add_name(program, text_take(&part.name), part.variable);
    text_release(&part.name);
}

static bool is_taken_as_shared(const Program *program, const Operation *access) {
    if (program->machine.shared_names.count == 0) return false;
    Part part = part_at(program, access->address, access->size);
    const bool is_taken = part.name.count > 0 && is_named(program, &part);
    text_release(&part.name);
    return is_taken;
}

void sharing_classify(Program *program, Operation *operation) {
    const bool is_load_or_store =
        operation->kind == OPERATION_READ || operation->kind == OPERATION_WRITE;
    if (!is_load_or_store || operation->order != ORDER_RELAXED ||
        (operation->flags & (FLAG_HIDDEN | FLAG_CALL)) != 0)
        return;
    if ((operation->flags & FLAG_PLAIN) != 0 && !is_taken_as_shared(program, operation)) return;
    program->machine.has_volatile_access |= program->machine.thread_count > 1;
    if (program->machine.volatile_is_plain)
        operation->flags |= FLAG_PLAIN;
    else
        operation->flags &= (uint16_t)~FLAG_PLAIN;
}
