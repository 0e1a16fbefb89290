// The tables also have states and entries that no run reaches, and a compare-and-swap may never
// succeed, so a write counts only once some state of the graph makes it.
#include "commands/cover/registers.h"

#include <stdlib.h>
#include <string.h>

static uint8_t bytes_of(uint64_t address, uint32_t size) {
    return (uint8_t)(((1U << size) - 1) << address % WORD_SIZE);
}

bool register_is_within(const Register *target, uint64_t address, uint32_t size) {
    return target->word == word_address(address) && (target->bytes & bytes_of(address, size)) != 0;
}

static const char *name_of(const Tables *tables, const uint64_t *state,
                           const Operation *operation) {
    World world;
    tables_world(tables, state, NULL, &world);
    const char *name = machine_describe(tables->machine, world.locals, operation).location;
    world_release(&world);
    return name != NULL ? name : "unnamed memory";
}

// Leaves in the register only those of its bytes that are among these.
static void split(Registers *registers, size_t index, uint8_t bytes) {
    Register rest = registers->items[index];
    rest.bytes &= (uint8_t)~bytes;
    if (rest.bytes == 0) return;
    registers->items[index].bytes &= bytes;
    ARRAY_PUSH(registers, rest);
}

static void add_write(Registers *registers, const Operation *write, const char *name) {
    const uint8_t bytes = bytes_of(write->address, write->size);
    Register fresh = {word_address(write->address), bytes, write->size, name,
                      !operation_is_store(write)};
    for (size_t index = 0; index < registers->count; index++) {
        if (!register_is_within(&registers->items[index], write->address, write->size)) continue;
        split(registers, index, bytes);
        Register *known = &registers->items[index];
        known->is_updated |= fresh.is_updated;
        fresh.bytes &= (uint8_t)~known->bytes;
        if (write->size >= known->name_size) continue;
        known->name = name;
        known->name_size = write->size;
    }
    if (fresh.bytes != 0) ARRAY_PUSH(registers, fresh);
}

// Gives whether there is no more to learn from the state that this thread is in.
static bool note_thread(Registers *registers, const Tables *tables, const uint64_t *state,
                        uint32_t thread) {
    const Operation operation = *tables_operation(tables, state, thread);
    const TableState *from = tables_thread(tables, state, thread);
    if (!operation_may_write(&operation) || (operation.flags & FLAG_HIDDEN) != 0 ||
        from->move_count == 0)
        return true;
    const uint32_t cell = tables->moves.items[from->first_move].cell;
    const Content content = cell_content(&tables->cells.list.items[cell],
                                         field_get(tables->cell_fields.items[cell], state));
    const Effect effect = operation_apply(&operation, thread, VARIANT_NORMAL, content);
    if (!effect.is_enabled || !effect.stores) return false;
    add_write(registers, &operation, name_of(tables, state, &operation));
    return true;
}

// Not by address, which differs between compilers.
static int compare_names(const void *one, const void *other) {
    return strverscmp(((const Register *)one)->name, ((const Register *)other)->name);
}

Registers registers_find(const Graph *graph) {
    Registers registers = {0};
    if (graph->states.count == 0) return registers;
    const Tables *tables = graph->tables;
    bool *is_noted = allocate(tables->states.count, sizeof *is_noted);
    for (size_t number = 0; number < graph->states.count; number++) {
        const uint64_t *state = graph_state(graph, number);
        for (uint32_t thread = 0; thread < tables->thread_count; thread++) {
            bool *noted = &is_noted[tables_thread(tables, state, thread) - tables->states.items];
            *noted = *noted || note_thread(&registers, tables, state, thread);
        }
    }
    release(is_noted);
    if (registers.count > 0)
        qsort(registers.items, registers.count, sizeof *registers.items, compare_names);
    return registers;
}

static bool has_register(const Registers *registers, const Register *wanted) {
    for (size_t index = 0; index < registers->count; index++) {
        const Register *known = &registers->items[index];
        if (known->word == wanted->word && known->bytes == wanted->bytes)
            return known->is_updated == wanted->is_updated;
    }
    return false;
}

bool registers_are_same(const Registers *one, const Registers *other) {
    for (size_t index = 0; index < one->count; index++)
        if (!has_register(other, &one->items[index])) return false;
    return one->count == other->count;
}
