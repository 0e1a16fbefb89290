#include "engine/search/block.h"

#include "engine/partial_order/stubborn.h"

void workspace_start(Workspace *workspace, const Graph *graph, uint32_t job) {
    expansion_start(&workspace->expansion, graph->space);
    workspace->labelling =
        allocate(1, sizeof(Labelling) + (graph->space->most_edges + 4) * sizeof(Label));
    workspace->symmetry_room =
        graph->symmetry != NULL ? symmetry_make_room(graph->symmetry) : (SymmetryRoom){0};
    const SpaceRules *rules = graph->space->rules;
    workspace->job = rules->open_job != NULL ? rules->open_job(graph->space, job) : NULL;
}

void workspace_release(Workspace *workspace, const Graph *graph) {
    if (workspace->job != NULL) graph->space->rules->close_job(graph->space, workspace->job);
    expansion_release(&workspace->expansion);
    release(workspace->labelling);
    symmetry_release_room(&workspace->symmetry_room);
}

void block_release(Block *block) {
    ARRAY_RELEASE(&block->records);
    ARRAY_RELEASE(&block->starts);
    ARRAY_RELEASE(&block->successors);
    ARRAY_RELEASE(&block->places);
    ARRAY_RELEASE(&block->numbers);
    interner_release(&block->labellings);
    ARRAY_RELEASE(&block->labelled_places);
}

static uint32_t number_labelling(Block *block, Workspace *workspace, const Graph *graph) {
    const Expansion *expansion = &workspace->expansion;
    Labelling *labelling = workspace->labelling;
    *labelling = (Labelling){expansion->duties, (uint32_t)expansion->count, expansion->is_open, 0};
    size_t count = 0;
    for (; count < expansion->count; count++) {
        labelling->labels[count] =
            (Label){expansion->edges[count].thread, expansion->edges[count].flags};
        labelling->flags |= expansion->edges[count].flags;
    }
    // Whole words are quicker to hash.
    for (; count % 4 != 0; count++) labelling->labels[count] = (Label){0};
    const size_t size = sizeof *labelling + count * sizeof(Label);
    const uint32_t number = interner_find(&graph->labellings, labelling, size);
    if (number != NOT_INTERNED) return number;
    ARRAY_PUSH(&block->labelled_places, (uint32_t)block->records.count);
    return interner_add(&block->labellings, labelling, size);
}

static Naming normalise(const Workspace *workspace, const Graph *graph, uint64_t *state) {
    const Space *space = graph->space;
    return space->rules->normalise != NULL
               ? space->rules->normalise(space, workspace->job, workspace->symmetry_room, state)
               : symmetry_normalise(graph->symmetry, workspace->symmetry_room, state);
}

// A move that leads back to the state itself, as a thread's that spins, needs no look-up.
static void add_record(Block *block, Workspace *workspace, const Graph *graph, size_t number) {
    const Expansion *expansion = &workspace->expansion;
    const uint32_t words = graph->space->words;
    const size_t count = expansion->count;
    const size_t start = block->records.count;
    ARRAY_RESERVE(&block->records, start + 1 + (1 + WORDS_OF_A_NAMING) * count);
    ARRAY_RESERVE(&block->places, block->places.count + count);
    ARRAY_RESERVE(&block->successors, block->successors.count + count * words);
    uint32_t *record = &block->records.items[start];
    if (block->keeps_edges) record[0] = number_labelling(block, workspace, graph);
    for (size_t edge = 0; edge < count; edge++) {
        uint64_t *successor = expansion_successor(expansion, edge);
        const bool is_other = !states_are_equal(successor, graph_state(graph, number), words);
        if (graph->symmetry != NULL) {
            const Naming naming =
                is_other ? normalise(workspace, graph, successor) : NAMING_IDENTITY;
            memcpy(&record[1 + count + WORDS_OF_A_NAMING * edge], &naming, sizeof naming);
        }
        record[1 + edge] = (uint32_t)number;
        block->places.items[block->places.count] = (uint32_t)(start + 1 + edge);
        for (uint32_t word = 0; word < words; word++)
            block->successors.items[block->successors.count + word] = successor[word];
        block->places.count += is_other;
        block->successors.count += is_other ? words : 0;
    }
    ARRAY_PUSH(&block->starts, (uint32_t)start);
    block->records.count += 1 + (graph->symmetry != NULL ? 1 + WORDS_OF_A_NAMING : 1) * count;
}

// Keeps only the successors that the graph lacks.
static void look_up(Block *block, const Graph *graph) {
    const uint32_t words = graph->space->words;
    uint64_t *successors = block->successors.items;
    ARRAY_RESERVE(&block->numbers, block->places.count);
    state_set_find_all(&graph->states, successors, block->places.count, block->numbers.items);
    size_t kept = 0;
    for (size_t index = 0; index < block->places.count; index++) {
        const uint32_t place = block->places.items[index];
        block->records.items[place] = block->numbers.items[index];
        block->places.items[kept] = place;
        for (uint32_t word = 0; word < words; word++)
            successors[kept * words + word] = successors[index * words + word];
        kept += block->numbers.items[index] == NOT_IN_SET;
    }
    block->places.count = kept;
}

// With `findings` it may change things, and so cannot fail.
static bool expand(Block *block, Workspace *workspace, const Graph *graph, const Findings *known,
                   Findings *findings) {
    const SpaceRules *rules = graph->space->rules;
    Expansion *expansion = &workspace->expansion;
    block->records.count = block->starts.count = block->successors.count = 0;
    block->places.count = block->labelled_places.count = 0;
    block->breaks_exclusion = block->is_reordered = false;
    if (interner_count(&block->labellings) > 0) interner_release(&block->labellings);
    for (size_t number = block->first; number < block->end; number++) {
        const uint64_t *state = graph_state(graph, number);
        if (findings != NULL) {
            space_expand(graph->space, state, expansion, findings);
            if (graph->footprints != NULL) stubborn_learn(graph->footprints, state, expansion);
        } else if (rules->try_expand == NULL ||
                   !rules->try_expand(graph->space, workspace->job, state, expansion, known) ||
                   (graph->footprints != NULL && !stubborn_knows(graph->footprints, expansion))) {
            return false;
        }
        block->breaks_exclusion |= crowd_breaks_exclusion(expansion->crowd);
        const uint64_t threads = graph->footprints != NULL
                                     ? stubborn_threads(graph->footprints, state, expansion)
                                     : UINT64_MAX;
        if (threads != UINT64_MAX) expansion_keep_threads(expansion, threads);
        block->is_reordered |= threads != UINT64_MAX;
        add_record(block, workspace, graph, number);
    }
    return true;
}

void block_deliver(Block *block, const Graph *graph) {
    if (block->undelivered > 0)
        memcpy(&graph->records.items[block->destination], block->records.items,
               block->undelivered * sizeof *block->records.items);
    block->undelivered = 0;
}

void block_expand(Block *block, Workspace *workspace, const Graph *graph,
                  const Findings *findings) {
    block->is_expanded = expand(block, workspace, graph, findings, NULL);
    if (block->is_expanded) look_up(block, graph);
}

static void add_labellings(Block *block, Graph *graph) {
    for (size_t index = 0; index < block->labelled_places.count; index++) {
        uint32_t *number = &block->records.items[block->labelled_places.items[index]];
        const Labelling *labelling = interner_key(&block->labellings, *number);
        graph->edge_flags |= (uint8_t)labelling->flags;
        *number = interner_add(&graph->labellings, labelling,
                               interner_key_size(&block->labellings, *number));
    }
}

static bool add_records(Block *block, Graph *graph) {
    if (!ARRAY_TRY_RESERVE(&graph->records, graph->records.count + block->records.count) ||
        !ARRAY_TRY_RESERVE(&graph->starts, block->end))
        return false;
    add_labellings(block, graph);
    for (size_t index = 0; index < block->places.count; index++)
        block->records.items[block->places.items[index]] = block->numbers.items[index];
    for (size_t number = block->first; number < block->end; number++) {
        const size_t start = graph->records.count + block->starts.items[number - block->first];
        if (number % STATES_OF_A_PAGE == 0) ARRAY_PUSH(&graph->page_starts, start);
        graph->starts.items[number] =
            (uint32_t)(start - graph->page_starts.items[number / STATES_OF_A_PAGE]);
    }
    graph->starts.count = block->end;
    block->destination = graph->records.count;
    block->undelivered = block->records.count;
    graph->records.count += block->records.count;
    return true;
}

bool block_add(Block *block, Workspace *workspace, Graph *graph, Findings *findings) {
    if (!block->is_expanded) expand(block, workspace, graph, NULL, findings);
    findings->breaks_exclusion |= block->breaks_exclusion;
    findings->is_reordered |= block->is_reordered;
    if (!state_set_reserve(&graph->states, block->places.count)) return false;
    ARRAY_RESERVE(&block->numbers, block->places.count);
    state_set_add_all(&graph->states, block->successors.items, block->places.count,
                      block->numbers.items);
    if (block->keeps_edges && !add_records(block, graph)) return false;
    graph->expanded = block->end;
    return true;
}
