#include "engine/tables/automaton.h"

void automaton_start(Automaton *automaton, Knowledge *knowledge, Interner *parts,
                     uint64_t allowance, bool is_plain) {
    *automaton = (Automaton){
        knowledge, knowledge->start.memory.model->tables, parts, allowance, !is_plain, {0}};
    interner_add(parts, NULL, 0);
}

void automaton_release(Automaton *automaton) { text_release(&automaton->next_part); }

static uint32_t number_part(Automaton *automaton, const Text *part) {
    return part->count == 0 ? EMPTY_PART : interner_add(automaton->parts, part->items, part->count);
}

ThreadState automaton_first_state(Automaton *automaton, uint32_t thread) {
    const World *start = &automaton->knowledge->start;
    return (ThreadState){start->locals[thread],
                         number_part(automaton, &start->memory.parts[thread])};
}

static Transition stopped(Outcome outcome, BoundKind bound) {
    return (Transition){.outcome = outcome, .bound = bound, .next.local = NO_STATE};
}

static Transition final_step(const Knowledge *knowledge, const Operation *operation) {
    static const BoundKind bounds[] = {
        [SHORTAGE_FUEL] = BOUND_FUEL,      [SHORTAGE_ROUNDS] = BOUND_ROUNDS,
        [SHORTAGE_HEAP] = BOUND_HEAP,      [SHORTAGE_CLOCK] = BOUND_CLOCK,
        [SHORTAGE_SHADOW] = BOUND_COUNTER, [SHORTAGE_STATUS] = BOUND_STATUS};
    switch (operation->kind) {
    case OPERATION_FINISH: return stopped(OUTCOME_DISABLED, 0);
    case OPERATION_EXIT: return stopped(OUTCOME_EXITS, 0);
    case OPERATION_ABANDON: return stopped(OUTCOME_ABANDONS, 0);
    case OPERATION_FAIL: return stopped(OUTCOME_FAILS, 0);
    case OPERATION_CUT: return stopped(OUTCOME_CUT, bounds[operation->detail]);
    // The simulation refuses it, or extends the program.
    default:
        return knowledge->is_confined ? stopped(OUTCOME_CUT, BOUND_FUEL)
                                      : stopped(OUTCOME_UNKNOWN, 0);
    }
}

static Transition step(Automaton *automaton, ThreadState state, const Operation *operation,
                       const Effect *effect) {
    Knowledge *knowledge = automaton->knowledge;
    const Admission admission = effect->stores
                                    ? knowledge_admission(knowledge, operation, effect->stored)
                                    : ADMISSION_KNOWN;
    if (knowledge_is_too_far(knowledge, state.local))
        return stopped(OUTCOME_CUT, BOUND_LOCAL_STATES);
    if (admission == ADMISSION_REFUSED) return stopped(OUTCOME_CUT, BOUND_VALUES);
    const ThreadPart part = part_numbered(automaton->parts, state.part);
    // Nothing is lost by waiting for a flush that nobody can notice.
    if (automaton->rules->overflows(part, operation, knowledge->bounds.buffer))
        return knowledge->start.forgets_unheeded_values && automaton->rules->flush_is_unheeded(part)
                   ? stopped(OUTCOME_DISABLED, 0)
                   : stopped(OUTCOME_CUT, BOUND_BUFFER);

    const bool is_exact = automaton->allowance == EXACT_RUNS;
    const LocalState next = is_exact ? knowledge_run(knowledge, state.local, effect->answer)
                                     : knowledge_speculate(knowledge, state.local, effect->answer,
                                                           &automaton->allowance);
    if (is_exact) knowledge_reach(knowledge, next);
    return (Transition){.outcome = admission == ADMISSION_KNOWN && next != NO_STATE
                                       ? OUTCOME_MOVES
                                       : OUTCOME_UNKNOWN,
                        .next = {next, number_part(automaton, &automaton->next_part)},
                        .content = effect->content,
                        .stored = effect->stores ? effect->stored : 0,
                        .is_new_value = admission == ADMISSION_NEW};
}

// An unheeded write with nothing ahead of it may as well reach memory at once, and then nobody can
// tell that it was made. Dropping it keeps a loop that only counts from filling its buffer.
static Operation operation_at(const Automaton *automaton, ThreadState state) {
    const Operation operation = knowledge_operation(automaton->knowledge, state.local);
    const bool is_dropped = (operation.flags & FLAG_UNHEEDED) != 0 &&
                            automaton->knowledge->start.forgets_unheeded_values &&
                            automaton->drops_unheeded_writes && state.part == EMPTY_PART;
    return is_dropped ? (Operation){.kind = OPERATION_FENCE, .site = operation.site} : operation;
}

Transition automaton_apply(Automaton *automaton, ThreadState state, Move move, Content content) {
    const Knowledge *knowledge = automaton->knowledge;
    const Operation operation = operation_at(automaton, state);
    if (!move.is_flush && operation_is_final(&operation)) return final_step(knowledge, &operation);
    if (!move.is_flush && operation.kind == OPERATION_START && knowledge->is_confined)
        return stopped(OUTCOME_DISABLED, 0);

    automaton->next_part.count = 0;
    const Effect effect =
        automaton->rules->apply(part_numbered(automaton->parts, state.part), move,
                                move.is_flush ? NULL : &operation, content, &automaton->next_part);
    if (!effect.is_enabled) return stopped(OUTCOME_DISABLED, 0);
    if (!move.is_flush) return step(automaton, state, &operation, &effect);
    state.part = number_part(automaton, &automaton->next_part);
    return (Transition){.outcome = OUTCOME_MOVES, .next = state, .content = effect.content};
}
