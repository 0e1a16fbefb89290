#include "engine/partial_order/footprints.h"

#include "base/limits.h"
#include "base/random.h"
#include "engine/partial_order/survey.h"
#include "engine/space/space.h"

#include <string.h>

enum {
    MOST_WORDS = 64,
    FEW_CONTENTS = 4,
    MOST_CONTENTS_APART = 2 * MAX_THREADS,
    GRANULE = 4,
    SPARE_RACE_FACTS = 64, // for granules that only the search gets to
    LONGEST_WALK = 4000,
    BASE_PATIENCE = 300,
    MOST_STEPS = 100000,
    BEST_FITNESS = 3,
};

void footprints_release(Footprints *footprints) {
    ARRAY_RELEASE(&footprints->marks);
    ARRAY_RELEASE(&footprints->cells);
    data_cells_release(&footprints->data);
    interner_release(&footprints->granules);
    release(footprints->row_of);
    ARRAY_RELEASE(&footprints->rows);
}

static void mark(Footprints *footprints, uint32_t first, EntryMark mark) {
    uint32_t entry = first;
    do {
        while (footprints->marks.count <= entry) ARRAY_PUSH(&footprints->marks, 0);
        footprints->marks.items[entry] |= (uint8_t)mark;
        entry = footprints->peers != NULL ? footprints->peers->entries.next[entry] : entry;
    } while (entry != first);
}

void footprints_reach(Footprints *footprints, uint32_t entry, uint32_t from, uint32_t to) {
    if (footprints_marks(footprints, entry) != 0) return;
    mark(footprints, entry, ENTRY_REACHED);
    footprints->reached_count++;
    if (footprints->row_of[to] == 0) footprints->row_of[to] = footprints->row_of[from];
}

// Each walk has its own habit of how long a thread keeps running. Gives the steps that it took.
static uint64_t walk(Footprints *footprints, const Space *space, Expansion *expansion,
                     Random *random) {
    uint64_t *state = allocate(space->words, sizeof *state);
    const uint32_t burst = 1U << 2 * random_below(random, 4);
    uint32_t thread = 0;
    uint64_t steps = 1;
    for (uint64_t last_news = 0; steps < last_news + LONGEST_WALK; steps++) {
        space_expand(space, state, expansion, NULL);
        if (expansion->count == 0) break;
        size_t chosen = random_below(random, (uint32_t)expansion->count);
        const bool stays = random_below(random, burst) != 0;
        const size_t known = footprints->reached_count;
        for (size_t index = 0, own = 0; index < expansion->count; index++) {
            footprints_reach(footprints, expansion->edges[index].entry, 0, 0);
            if (stays && expansion->edges[index].thread == thread &&
                random_below(random, (uint32_t)++own) == 0)
                chosen = index;
        }
        if (footprints->reached_count > known) last_news = steps;
        if (steps > MOST_STEPS || steps > last_news + BASE_PATIENCE + footprints->reached_count)
            break;
        thread = expansion->edges[chosen].thread;
        memcpy(state, expansion_successor(expansion, chosen), space->words * sizeof *state);
    }
    release(state);
    return steps;
}

static void walk_until_nothing_is_new(Footprints *footprints, const Space *space) {
    Expansion expansion;
    expansion_start(&expansion, space);
    Random random = {0};
    for (uint64_t steps = 0, last_news = 0;
         steps < MOST_STEPS && steps < last_news + BASE_PATIENCE + 4 * footprints->reached_count &&
         !limits_reached();) {
        const size_t known = footprints->reached_count;
        steps += walk(footprints, space, &expansion, &random);
        if (footprints->reached_count > known) last_news = steps;
    }
    expansion_release(&expansion);
}

static void number_facts(Footprints *footprints) {
    const Tables *tables = footprints->tables;
    bool *blocks = allocate(tables->cells.list.count, sizeof *blocks);
    for (size_t number = 0; number < tables->moves.count; number++) {
        const TableMove *move = &tables->moves.items[number];
        const Operation *operation = machine_operation(tables->machine, move->from.local);
        blocks[move->cell] |= !move->move.is_flush && operation_may_block(operation);
        if (!operation_can_race(operation)) continue;
        for (uint64_t granule = operation->address / GRANULE;
             granule <= (operation->address + operation->size - 1) / GRANULE; granule++)
            interner_add(&footprints->granules, &granule, sizeof granule);
    }
    Fact next = 2;
    for (size_t cell = 0; cell < tables->cells.list.count; cell++) {
        const uint32_t contents = tables->cells.list.items[cell].room;
        const bool is_apart = cell_content_count(&tables->cells.list.items[cell]) <=
                              (blocks[cell] ? MOST_CONTENTS_APART : FEW_CONTENTS);
        ARRAY_PUSH(&footprints->cells, (CellFacts){contents > 1 ? next : 0, is_apart ? 2 : 0});
        if (contents > 1) next += is_apart ? 2 * contents : 2;
    }
    release(blocks);
    footprints->first_resource_fact = next;
    next += 2 * footprints->space->resource_count;
    footprints->first_race_fact = next;
    next += 2 * interner_count(&footprints->granules) + SPARE_RACE_FACTS;
    for (footprints->words = 1; footprints->words < MOST_WORDS && 64 * footprints->words < next;)
        footprints->words *= 2;
}

uint32_t footprints_race_facts(const Footprints *footprints, const Operation *access, Fact *facts) {
    uint32_t count = 0;
    for (uint64_t granule = access->address / GRANULE;
         granule <= (access->address + access->size - 1) / GRANULE; granule++) {
        uint32_t number = interner_find(&footprints->granules, &granule, sizeof granule);
        if (number == NOT_INTERNED)
            number = interner_count(&footprints->granules) + granule % (SPARE_RACE_FACTS / 2);
        facts[count++] = footprints->first_race_fact + 2 * number;
    }
    return count;
}

static void add_fact(const Footprints *footprints, uint64_t *row, Fact fact) {
    row[fact / 64 & (footprints->words - 1)] |= UINT64_C(1) << fact % 64;
}

static bool is_disabled(const Tables *tables, const TableMove *move, uint32_t content) {
    const Outcome outcome = (Outcome)tables->entries.items[move->first_entry + content].outcome;
    if (outcome != OUTCOME_PENDING || move->move.is_flush) return outcome == OUTCOME_DISABLED;
    const Operation *operation = machine_operation(tables->machine, move->from.local);
    return operation_may_block(operation) &&
           content < cell_content_count(&tables->cells.list.items[move->cell]) &&
           !operation_apply(operation, move->move.thread, move->move.alternative,
                            cell_content(&tables->cells.list.items[move->cell], content))
                .is_enabled;
}

static void add_move_facts(const Footprints *footprints, uint64_t *row, const TableMove *move) {
    const Tables *tables = footprints->tables;
    Dependency list[MOST_DEPENDENCIES];
    for (uint32_t count = space_list_dependencies(footprints->space, move, list); count-- > 0;) {
        add_fact(footprints, row, footprints_look_at_resource(footprints, list[count]));
        add_fact(footprints, row,
                 footprints_look_at_resource(footprints, list[count]) + list[count].changes);
    }
    if (!footprints_know_cell(footprints, move->cell)) return;
    const bool is_apart = footprints->cells.items[move->cell].stride != 0;
    for (uint32_t content = 0; content < tables_entry_count(tables, move); content++) {
        const Fact looks = footprints_look_at(footprints, move->cell, content);
        if (!is_apart || !is_disabled(tables, move, content)) add_fact(footprints, row, looks);
        if (footprints_marks(footprints, move->first_entry + content) != 0 &&
            space_entry_writes(footprints->space, move, content))
            add_fact(footprints, row, looks + 1);
    }
}

static void add_own_facts(const Footprints *footprints, uint64_t *row, const TableState *state) {
    const Tables *tables = footprints->tables;
    for (uint32_t number = 0; number < state->move_count; number++)
        add_move_facts(footprints, row, &tables->moves.items[state->first_move + number]);
    if (!footprints_heed_race(footprints, state)) return;
    const Operation *access = machine_operation(tables->machine, state->origin.local);
    Fact facts[MOST_RACE_FACTS];
    for (uint32_t count = footprints_race_facts(footprints, access, facts); count-- > 0;) {
        add_fact(footprints, row, facts[count]);
        if (operation_may_write(access)) add_fact(footprints, row, facts[count] + 1);
    }
}

static uint32_t row_for(Survey *survey, uint32_t state) {
    if (survey->row_of[state] == 0) {
        survey->row_of[state] = (uint32_t)survey->states.count;
        ARRAY_PUSH(&survey->states, state);
    }
    return survey->row_of[state];
}

static void gather_arrows(const Footprints *footprints, Survey *survey) {
    const Tables *tables = footprints->tables;
    ARRAY_PUSH(&survey->states, 0);
    ARRAY_PUSH(&survey->first_arrows, 0);
    for (uint32_t thread = 0; thread < tables->thread_count; thread++)
        row_for(survey, tables->first_state[thread]);
    for (size_t row = 1; row < survey->states.count; row++) {
        ARRAY_PUSH(&survey->first_arrows, survey->arrows.count);
        if (footprints->peers != NULL)
            row_for(survey, footprints->peers->states.next[survey->states.items[row]]);
        const TableState *state = &tables->states.items[survey->states.items[row]];
        for (uint32_t number = 0; number < state->move_count; number++) {
            const TableMove *move = &tables->moves.items[state->first_move + number];
            const uint32_t end = move->first_entry + tables_entry_count(tables, move);
            for (uint32_t entry = move->first_entry; entry < end; entry++) {
                if (footprints_marks(footprints, entry) == 0) continue;
                const uint32_t target = row_for(survey, tables->first_state[move->move.thread] +
                                                            tables->entries.items[entry].next);
                ARRAY_PUSH(&survey->arrows, (Arrow){state->first_move + number, entry, target});
            }
        }
    }
    ARRAY_PUSH(&survey->first_arrows, survey->arrows.count);
}

// No set is used where a loop is closed, so that is best done where threads take turns anyway. A
// step that only one of several peers takes must not stand for their whole loop.
static uint32_t fitness_to_close(const Footprints *footprints, const Arrow *arrow) {
    const TableMove *move = &footprints->tables->moves.items[arrow->move];
    if (footprints_pass_over(footprints, arrow->entry)) return 0;
    if (move->cell == NO_CELL || data_cells_have(&footprints->data, move->cell)) return 1;
    return operation_may_block(machine_operation(footprints->tables->machine, move->from.local))
               ? BEST_FITNESS
               : 2;
}

// The path has the arrow that was last taken from each of its rows, and the last leads back to one
// of those rows. Marks the fittest arrow of that loop, unless it has been given a mark already.
static void close_loop(Footprints *footprints, const Survey *survey, const uint32_t *path,
                       size_t length, const size_t *taken, EntryMark closes) {
    const Arrow *best = NULL;
    for (uint32_t first_row = 0; length-- > 0;) {
        const Arrow *arrow =
            &survey->arrows
                 .items[survey->first_arrows.items[path[length]] + taken[path[length]] - 1];
        if ((footprints->marks.items[arrow->entry] & (ENTRY_CLOSES_LOOP | closes)) != 0) return;
        if (best == NULL) first_row = arrow->target;
        if (best == NULL ||
            fitness_to_close(footprints, arrow) > fitness_to_close(footprints, best))
            best = arrow;
        if (path[length] == first_row || fitness_to_close(footprints, best) == BEST_FITNESS) break;
    }
    if (best != NULL) mark(footprints, best->entry, closes);
}

// Goes depth first, along all but the entries that are known to close a loop. True if it meets a
// loop, and then there may be more.
static bool close_loops(Footprints *footprints, Survey *survey, EntryMark closes) {
    enum { NEW, ON_PATH, FINISHED };
    uint8_t *colours = allocate(survey->states.count, sizeof *colours);
    size_t *taken = allocate(survey->states.count, sizeof *taken);
    ARRAY(uint32_t) path = {0};
    bool has_found = false;
    survey->finish_order.count = 0;
    for (uint32_t root = 1; root < survey->states.count; root++) {
        if (colours[root] == NEW) ARRAY_PUSH(&path, root);
        while (path.count > 0) {
            const uint32_t row = path.items[path.count - 1];
            const size_t next = survey->first_arrows.items[row] + taken[row]++;
            colours[row] = next < survey->first_arrows.items[row + 1] ? ON_PATH : FINISHED;
            if (colours[row] == FINISHED) {
                ARRAY_PUSH(&survey->finish_order, path.items[--path.count]);
                continue;
            }
            const Arrow arrow = survey->arrows.items[next];
            if ((footprints->marks.items[arrow.entry] & (ENTRY_CLOSES_LOOP | closes)) != 0)
                continue;
            if (colours[arrow.target] == NEW) ARRAY_PUSH(&path, arrow.target);
            if (colours[arrow.target] != ON_PATH) continue;
            close_loop(footprints, survey, path.items, path.count, taken, closes);
            has_found = true;
        }
    }
    release(colours);
    release(taken);
    ARRAY_RELEASE(&path);
    return has_found;
}

// A loop of silent steps has its mark on one of them. A longer loop may rely on that mark, though a
// peer can go round it without that step, so the steps that lead there are marked too. True if any
// mark is new.
static bool mark_before_silent_steps(Footprints *footprints, const Survey *survey) {
    const size_t *firsts = survey->first_arrows.items;
    bool has_marked = false;
    for (const Arrow *arrow = survey->arrows.items; arrow < ARRAY_END(&survey->arrows); arrow++)
        for (size_t next = firsts[arrow->target]; next < firsts[arrow->target + 1]; next++) {
            const uint32_t later = survey->arrows.items[next].entry;
            const uint32_t lacked = footprints_marks(footprints, later) &
                                    ~(uint32_t)footprints_marks(footprints, arrow->entry) &
                                    (ENTRY_CLOSES_LOOP | ENTRY_CLOSES_WAIT);
            if (lacked == 0 || !footprints_pass_over(footprints, later)) continue;
            mark(footprints, arrow->entry, (EntryMark)lacked);
            has_marked = true;
        }
    return has_marked;
}

// True if it makes a new mark. It leaves the survey with its order.
static bool mark_loops(Footprints *footprints, Survey *survey) {
    Arrows waits = {0};
    Survey others = {0};
    survey_split(survey, footprints->tables, &waits, &others);
    bool has_marked = false;
    for (size_t index = 0; index < waits.count; index++) {
        const uint32_t entry = waits.items[index].entry;
        has_marked |= (footprints_marks(footprints, entry) & ENTRY_WAITS) == 0;
        mark(footprints, entry, ENTRY_WAITS);
    }
    while (close_loops(footprints, &others, ENTRY_CLOSES_LOOP) && !limits_reached())
        has_marked = true;
    // Only waits are left open.
    while (close_loops(footprints, survey, ENTRY_CLOSES_WAIT) && !limits_reached())
        has_marked = true;
    while (footprints->peers != NULL && mark_before_silent_steps(footprints, survey) &&
           !limits_reached())
        has_marked = true;
    ARRAY_RELEASE(&waits);
    survey_release(&others);
    return has_marked;
}

// True if the row lacked any of them.
static bool add_row(uint64_t *row, const uint64_t *facts, uint32_t words) {
    uint64_t added = 0;
    for (uint32_t word = 0; word < words; word++) {
        added |= facts[word] & ~row[word];
        row[word] |= facts[word];
    }
    return added != 0;
}

static void spread_backwards(const Survey *survey, uint64_t *rows, uint32_t words) {
    for (bool has_grown = true; has_grown && !limits_reached();) {
        has_grown = false;
        for (size_t index = 0; index < survey->finish_order.count; index++) {
            const size_t row = survey->finish_order.items[index];
            for (size_t next = survey->first_arrows.items[row];
                 next < survey->first_arrows.items[row + 1]; next++)
                has_grown |=
                    add_row(&rows[row * words],
                            &rows[(size_t)survey->arrows.items[next].target * words], words);
        }
    }
}

bool footprints_update(Footprints *footprints) {
    if (footprints->updated_count == footprints->reached_count) return false;
    footprints->updated_count = footprints->reached_count;
    const Tables *tables = footprints->tables;
    const uint32_t words = footprints->words;
    Survey survey = {.row_of = allocate(tables->states.count, sizeof *survey.row_of)};
    gather_arrows(footprints, &survey);
    bool has_grown = mark_loops(footprints, &survey);
    uint64_t *rows = allocate(survey.states.count * words, sizeof *rows);
    for (size_t row = 1; row < survey.states.count; row++)
        add_own_facts(footprints, &rows[row * words],
                      &tables->states.items[survey.states.items[row]]);
    spread_backwards(&survey, rows, words);
    for (size_t row = 1; row < survey.states.count; row++) {
        const uint64_t *supposed = footprints_row(footprints, survey.states.items[row]);
        for (uint32_t word = 0; word < words; word++)
            has_grown |= (rows[row * words + word] & ~supposed[word]) != 0;
    }
    release(footprints->row_of);
    release(footprints->rows.items);
    footprints->row_of = survey.row_of;
    footprints->rows.items = rows;
    footprints->rows.count = footprints->rows.capacity = survey.states.count * words;
    survey_release(&survey);
    return has_grown;
}

void footprints_start(Footprints *footprints, const Space *space) {
    const Tables *tables = space->tables;
    *footprints =
        (Footprints){.space = space,
                     .tables = tables,
                     .peers = symmetry_peers(space->symmetry),
                     .updated_count = SIZE_MAX,
                     .row_of = allocate(tables->states.count, sizeof *footprints->row_of)};
    walk_until_nothing_is_new(footprints, space);
    for (uint32_t entry = 0; footprints->peers != NULL && entry < tables->entries.count; entry++)
        if (footprints->peers->is_passed_over[entry]) footprints_reach(footprints, entry, 0, 0);
    number_facts(footprints);
    data_cells_start(&footprints->data, tables);
    for (uint32_t word = 0; word < footprints->words; word++) ARRAY_PUSH(&footprints->rows, 0);
    footprints_update(footprints);
}
