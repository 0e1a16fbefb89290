// Why this is sound. The steps that are settled are those that the memory model calls private, such
// as a write joining a store buffer, and a read of a cell that has one content. Each commutes with
// every move of every other thread and with the thread's own flushes, and nothing can disable it,
// so any run can be reordered to take it early. (If that cell ever gets a second content, the
// tables are made again.)
//
// An open operation is never settled, since its values are not in the tables. An assignment is, if
// it leaves every slot as it was. A step that leads to any other, or to a test, is not: those are
// made as part of the edge before them, and a loop must have an edge.
//
// The steps that are deferred are calling lock(), leaving the critical section and choosing. They
// touch nothing, so any run can be reordered to take them late.
//
// No move crosses the start or the end of an atomic section on behalf of a step outside it, since
// other threads could then no longer come between the two.
//
// For safety that is all, as long as a thread is seen in the critical section and in a race.
// Progress needs more care:
//   - An idle thread may stay idle, so its call is never settled.
//   - Coming round an endless loop is never settled, since that is how a program gets further.
//   - The step after a sleep is kept apart, since it tells a thread that polls from one that spins.
//   - Entering is never settled, since entering sooner would hide an overtaking.
//   - Nothing is deferred to a step that can block, since a thread stuck there would look idle or
//     undecided; nor across doorway(), since a thread that waits would look idle.
// A fair run stays fair, because a settled step had to be taken in the end and a deferred one is
// taken with its successor.
#include "engine/tables/fusion.h"

// An endless loop of such steps is simply left as a cycle.
enum { MOST_SETTLED_STEPS = 200 };

static Operation operation_at(const Fuser *fuser, ThreadState state) {
    return *machine_operation(fuser->tables->machine, state.local);
}

static bool is_in_section(const Fuser *fuser, ThreadState state) {
    return (operation_at(fuser, state).flags & FLAG_IN_SECTION) != 0;
}

bool fusion_could_race(const Fuser *fuser, const Operation *operation) {
    return tables_show_races(fuser->tables) && operation_can_race(operation) &&
           operation_counts_in_races(operation) &&
           knowledge_may_race(fuser->automaton->knowledge, operation);
}

static bool shows_sleep(const Fuser *fuser, const Operation *operation) {
    return fuser->tables->kind == TABLES_PROGRESS && (operation->flags & FLAG_AFTER_SLEEP) != 0;
}

// If so, gives what the step sees of memory.
static bool is_unnoticeable(const Fuser *fuser, ThreadState state, Content *content) {
    const Operation operation = operation_at(fuser, state);
    Knowledge *knowledge = fuser->automaton->knowledge;
    if (operation_touches_memory(&operation))
        knowledge_note_access(knowledge, fuser->thread, &operation);
    if (operation.is_open || fusion_could_race(fuser, &operation) || shows_sleep(fuser, &operation))
        return false;
    switch (operation.kind) {
    case OPERATION_START:
    case OPERATION_ROUND: return fuser->tables->kind != TABLES_PROGRESS && operation.operand == 0;
    case OPERATION_FENCE:
    case OPERATION_WRITE:
        return fuser->automaton->rules->is_private(part_numbered(&fuser->tables->parts, state.part),
                                                   &operation);
    case OPERATION_ASSIGN: return knowledge_signature(knowledge, state.local) == 0;
    case OPERATION_READ: break;
    default: return false;
    }
    Cells *cells = &fuser->tables->cells;
    const uint32_t number = cells_cover(cells, knowledge, operation.address, operation.size);
    *content = cell_content(&cells->list.items[number], 0);
    return cell_content_count(&cells->list.items[number]) == 1;
}

static bool is_between_stops(const Fuser *fuser, ThreadState state) {
    const OperationKind kind = (OperationKind)operation_at(fuser, state).kind;
    return kind == OPERATION_TEST || kind == OPERATION_ASSIGN;
}

ThreadState fusion_settle(const Fuser *fuser, ThreadState state) {
    if (fuser->tables->kind == TABLES_PLAIN) return state;
    ThreadState settled = state;
    LocalState passed[MOST_SETTLED_STEPS];
    for (uint32_t count = 0; count < MOST_SETTLED_STEPS; count++) {
        for (uint32_t earlier = 0; earlier < count; earlier++)
            if (passed[earlier] == state.local) return settled;
        passed[count] = state.local;
        Content content = {0};
        if (!is_unnoticeable(fuser, state, &content)) break;
        const Transition step =
            automaton_apply(fuser->automaton, state, (Move){.thread = fuser->thread}, content);
        if (step.outcome != OUTCOME_MOVES ||
            (is_in_section(fuser, step.next) && !is_in_section(fuser, state)))
            break;
        if (fuser->tables->kind == TABLES_PROGRESS &&
            operation_at(fuser, step.next).phase == PHASE_CRITICAL)
            break;
        state = step.next;
        if (!is_between_stops(fuser, state)) settled = state;
    }
    return settled;
}

bool fusion_defers(const Fuser *fuser, ThreadState state, uint32_t alternative,
                   ThreadState *later) {
    const Operation first = operation_at(fuser, state);
    const bool is_local = first.kind == OPERATION_START || first.kind == OPERATION_LEAVE ||
                          (first.kind == OPERATION_CHOOSE && (first.flags & FLAG_SAMPLE) == 0);
    if (fuser->tables->kind == TABLES_PLAIN || !is_local || is_in_section(fuser, state))
        return false;
    const Move move = {fuser->thread, false, (uint16_t)alternative};
    const Transition step = automaton_apply(fuser->automaton, state, move, (Content){0});
    if (step.outcome != OUTCOME_MOVES) return false;
    *later = fusion_settle(fuser, step.next);

    // The thread's flushes are still made from `state`, so its part of memory must be the same.
    const Operation second = operation_at(fuser, *later);
    if (later->part != state.part || fusion_could_race(fuser, &second) ||
        shows_sleep(fuser, &second) ||
        !(operation_touches_memory(&second) || second.kind == OPERATION_FENCE))
        return false;
    if (fuser->tables->kind != TABLES_PROGRESS) return true;
    const Phase phase = first.kind == OPERATION_START   ? PHASE_TRYING
                        : first.kind == OPERATION_LEAVE ? PHASE_EXITING
                                                        : (Phase)first.phase;
    return second.phase == phase && !operation_may_block(&second);
}
