// A loop is endless if it can come round, and no path from there reaches a mark outside it, a
// return, or a call that may end the thread. Paths stop at calls that can only end the process.
//
// Coming round such a loop counts as progress, so to find one too many could hide a deadlock.
// Whatever is in doubt is therefore a way out.
#include "frontend/instrument/endless_loops.h"

#include <stdlib.h>

#include "frontend/instrument/calls.h"

#define NO_MARK UINT32_MAX

static const char ending_process[] =
    "exit _exit _Exit quick_exit abort err errx verr verrx __assert_fail __assert_perror_fail "
    "__ubsan_handle_out_of_bounds_abort __ubsan_handle_divrem_overflow_abort "
    "__ubsan_handle_builtin_unreachable reach_error __VERIFIER_error";
// A thread that is started may go on to end the process.
static const char exiting[] =
    "exit _exit _Exit quick_exit err errx verr verrx pthread_create thrd_create";
static const char ending_thread[] = "pthread_exit thrd_exit";
static const char calling_back[] = "pthread_once call_once picklock_cleanup_pop";

// What a call may do instead of returning.
typedef struct Fate {
    bool ends_process; // and can do nothing else
    bool may_end_thread;
    bool may_exit; // end the process, other than by failing
} Fate;

typedef struct Study {
    Sites *sites;
    const LoopMarks *all_marks;
    size_t unit_count;
    Listing *listing; // the one in hand, and its marks
    const LoopMarks *marks;
    Fate *fates; // by the functions' numbers
    bool pointer_may_end_thread;
    bool pointer_may_exit;
} Study;

// All that the paths from some statement lead to.
typedef struct Reach {
    bool leaves; // by a return, or to where it is not known
    bool ends_process;
    bool may_end_thread;
    bool may_exit;
    bool comes_round; // some loop
    bool has_head;    // that of the loop in question
} Reach;

static uint32_t mark_at(const Statement *statement) {
    const Instruction *call = &statement->instruction;
    return calls_prefix(call, LOOP_MARK_PREFIX)
               ? (uint32_t)strtoul(call->target.start + strlen(LOOP_MARK_PREFIX), NULL, 10)
               : NO_MARK;
}

static Fate fate_of_call(const Study *study, const Statement *call) {
    if (call->callee != NULL) return study->fates[call->callee->number];
    const Span name = call->instruction.target;
    if (name.length == 0 || is_among(name.start, name.length, calling_back))
        return (Fate){.may_end_thread = study->pointer_may_end_thread,
                      .may_exit = study->pointer_may_exit};
    return (Fate){is_among(name.start, name.length, ending_process),
                  is_among(name.start, name.length, ending_thread),
                  is_among(name.start, name.length, exiting)};
}

// Notes what the statement does, and gives whether paths go on from it.
static bool visit(const Study *study, const Statement *statement, MarkedLoop loop, Reach *reach) {
    const uint32_t mark = mark_at(statement);
    if (mark != NO_MARK) {
        const bool is_inside =
            mark >= loop.first && mark <= loop.last && mark < study->marks->marks.count;
        reach->leaves |= !is_inside;
        reach->has_head |= mark == loop.head;
        reach->comes_round |= is_inside && study->marks->marks.items[mark].round_of != NO_LOOP;
        return is_inside;
    }
    if (statement->instruction.kind != INSTRUCTION_CALL) {
        reach->ends_process |= statement->instruction.kind == INSTRUCTION_TRAP;
        reach->leaves |=
            statement->instruction.kind == INSTRUCTION_RETURN || jumps_to_unknown(statement);
        return true;
    }
    const Fate fate = fate_of_call(study, statement);
    reach->ends_process |= fate.ends_process;
    reach->may_end_thread |= fate.may_end_thread;
    reach->may_exit |= fate.may_exit;
    return !fate.ends_process;
}

static Reach explore(const Study *study, const Function *function, size_t start, MarkedLoop loop) {
    Reach reach = {0};
    bool *is_seen = allocate(function->statements.count, sizeof *is_seen);
    ARRAY(size_t) pending = {0};
    ARRAY_PUSH(&pending, start);
    while (pending.count > 0) {
        const size_t index = pending.items[--pending.count];
        if (is_seen[index]) continue;
        is_seen[index] = true;
        if (!visit(study, &function->statements.items[index], loop, &reach)) continue;
        size_t next[2];
        for (size_t count = statement_successors(function, index, next); count-- > 0;)
            ARRAY_PUSH(&pending, next[count]);
    }
    ARRAY_RELEASE(&pending);
    release(is_seen);
    return reach;
}

static bool is_pointed_to(const Study *study, Span name) {
    for (size_t unit = 0; unit < study->unit_count; unit++)
        if (interner_find(&study->all_marks[unit].pointed_to, name.start, name.length) !=
            NOT_INTERNED)
            return true;
    return false;
}

// Every function starts as one that returns, and facts are only ever added.
static bool learn_fates(Study *study) {
    bool has_learnt = false;
    for (size_t index = 0; index + 1 < study->listing->functions.count; index++) {
        const Function *function = &study->listing->functions.items[index];
        const Reach reach = explore(study, function, 0, (MarkedLoop){NO_MARK, 0, NO_MARK});
        Fate *fate = &study->fates[function->number];
        if (reach.may_exit && !fate->may_exit) {
            fate->may_exit = has_learnt = true;
            study->pointer_may_exit |= is_pointed_to(study, function->name);
        }
        if (reach.may_end_thread && !fate->may_end_thread) {
            *fate = (Fate){.may_end_thread = true, .may_exit = fate->may_exit};
            study->pointer_may_end_thread |= is_pointed_to(study, function->name);
            has_learnt = true;
        } else if (reach.ends_process && !reach.leaves && !reach.comes_round &&
                   !fate->may_end_thread && !fate->ends_process) {
            fate->ends_process = has_learnt = true;
        }
    }
    return has_learnt;
}

static bool is_endless(const Study *study, const Function *function, size_t head, MarkedLoop loop) {
    const Reach reach = explore(study, function, head, loop);
    if (reach.leaves || reach.may_end_thread) return false;
    // Its head must lie on a cycle.
    return explore(study, function, head + 1, loop).has_head;
}

static void turn_into_call(Statement *statement, const char *function) {
    statement->instruction.target = span_of(function);
    statement->is_redirected = true;
}

static void activate_marks(const Study *study, Function *function, const Statement *head,
                           uint32_t number) {
    const MarkedLoop loop = study->marks->loops.items[number];
    for (size_t index = 0; index < function->statements.count; index++) {
        Statement *statement = &function->statements.items[index];
        const uint32_t mark = mark_at(statement);
        if (mark < loop.first || mark > loop.last) continue;
        if (study->marks->marks.items[mark].is_entrance)
            turn_into_call(statement, "picklock_enter_loop");
        if (study->marks->marks.items[mark].round_of != number) continue;
        turn_into_call(statement, "picklock_come_round");
        statement->file = head->file;
        statement->line = head->line;
        statement->column = head->column;
    }
}

typedef struct Found {
    size_t head;
    uint32_t loop;
} Found;

static void resolve_function(const Study *study, Function *function) {
    Statement *statements = function->statements.items;
    ARRAY(Found) found = {0};
    for (size_t index = 0; index < function->statements.count; index++) {
        const uint32_t mark = mark_at(&statements[index]);
        for (uint32_t loop = 0; mark != NO_MARK && loop < study->marks->loops.count; loop++) {
            const MarkedLoop marked = study->marks->loops.items[loop];
            if (marked.head != mark || !is_endless(study, function, index, marked)) continue;
            ARRAY_PUSH(&found, (Found){index, loop});
            study->listing->has_endless_loop = true;
            study->sites->endless_loop_may_exit |= explore(study, function, index, marked).may_exit;
        }
    }
    Sites *sites = study->sites;
    for (size_t index = 0; index < found.count; index++) {
        const Statement *head = &statements[found.items[index].head];
        activate_marks(study, function, head, found.items[index].loop);
        ARRAY_PUSH(&sites->endless_loops, (uint32_t)sites->sites.count);
        ARRAY_PUSH(&sites->sites, (Site){head->file, head->line, head->column, false, false, NULL});
    }
    for (size_t index = 0; index < function->statements.count; index++)
        if (mark_at(&statements[index]) != NO_MARK)
            statements[index] = (Statement){.text = "", .target = NO_STATEMENT};
    ARRAY_RELEASE(&found);
}

static Study *turn_to(Study *study, Listings *listings, size_t unit) {
    study->listing = &listings->items[unit];
    study->marks = &study->all_marks[unit];
    return study;
}

void endless_loops_resolve(Listings *listings, const LoopMarks *marks, Sites *sites) {
    Study study = {.sites = sites,
                   .all_marks = marks,
                   .unit_count = listings->count,
                   .fates = allocate(calls_link(listings), sizeof(Fate))};
    study.pointer_may_end_thread = is_pointed_to(&study, span_of("pthread_exit")) ||
                                   is_pointed_to(&study, span_of("thrd_exit"));
    for (const char *at = exiting; *at != '\0'; at += strspn(at, " ")) {
        const Span name = {at, strcspn(at, " ")};
        study.pointer_may_exit |= is_pointed_to(&study, name);
        at += name.length;
    }
    for (bool has_learnt = true; has_learnt;) {
        has_learnt = false;
        for (size_t unit = 0; unit < listings->count; unit++)
            has_learnt |= learn_fates(turn_to(&study, listings, unit));
    }
    for (size_t unit = 0; unit < listings->count; unit++)
        for (size_t index = 0; index < listings->items[unit].functions.count; index++)
            resolve_function(turn_to(&study, listings, unit),
                             &listings->items[unit].functions.items[index]);
    release(study.fates);
}
