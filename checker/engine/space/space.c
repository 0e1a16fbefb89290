#include "engine/space/space.h"

Space *space_open(const SpaceRules *rules, Tables *tables, Knowledge *knowledge,
                  SpaceOptions options) {
    Space *space = allocate(1, sizeof *space);
    *space =
        (Space){.rules = rules,
                .tables = tables,
                .knowledge = knowledge,
                .precision = rules->is_exact ? (Precision){FIDELITY_EXACT, 0} : options.precision,
                .words = tables->words,
                .most_edges = tables->most_moves};
    rules->open(space, options);
    return space;
}

void space_close(Space *space) {
    if (space == NULL) return;
    space->rules->close(space);
    tables_destroy(space->tables);
    release(space);
}

bool space_translate(const Space *space, Path *path, size_t *cycle_start) {
    return space->rules->translate == NULL || space->rules->translate(space, path, cycle_start);
}

bool space_entry_writes(const Space *space, const TableMove *move, uint32_t content) {
    const Tables *tables = space->tables;
    if (tables->entries.items[move->first_entry + content].content != content) return true;
    return space->keeps_every_write &&
           operation_apply(machine_operation(tables->machine, move->from.local), move->move.thread,
                           move->move.alternative,
                           cell_content(&tables->cells.list.items[move->cell], content))
               .stores;
}

void expansion_start(Expansion *expansion, const Space *space) {
    *expansion = (Expansion){
        .words = space->words,
        .edges = allocate(space->most_edges, sizeof(Edge)),
        .successors = allocate((size_t)space->most_edges * space->words, sizeof(uint64_t))};
}
