// A loop is endless if it can come round, and no path from there reaches a mark outside it, a
// return, or a call that may end the thread. Paths stop at calls that can only end the process.
//
// Coming round such a loop counts as progress, so to find one too many could hide a deadlock.
// Whatever is in doubt is therefore a way out.
#include "frontend/instrument/endless_loops.h"

#include "frontend/instrument/calls.h"

#include <stdlib.h>

#define NO_MARK UINT32_MAX

static const char ending_process[] =
    "exit _exit _Exit quick_exit abort err errx verr verrx __assert_fail __assert_perror_fail "
    "__ubsan_handle_out_of_bounds_abort __ubsan_handle_divrem_overflow_abort "
    "__ubsan_handle_builtin_unreachable reach_error __VERIFIER_error "
    "__ubsan_handle_missing_return picklock_fail picklock_fail_precondition";
static const char throwing[] = "__cxa_throw __cxa_rethrow _Unwind_Resume _ZSt17rethrow_exception*";
// What the C++ library throws only when it is misused or runs out, and so no loop is meant to end
// by.
static const char misused[] =
    "_ZSt*__throw_system_error* _ZSt*__throw_bad_alloc* _ZSt*__throw_bad_array* "
    "_ZSt*__throw_length_error* _ZSt*__throw_logic_error* _ZSt*__throw_bad_function_call* "
    "__cxa_throw_bad_array* _ZSt9terminatev";
// A thread that is started may go on to end the process.
#define EXITING "exit _exit _Exit quick_exit err errx verr verrx pthread_create thrd_create"
#define ENDING_THREAD "pthread_exit thrd_exit"
#define RELEASING                                                                                  \
    "sem_post pthread_cond_signal pthread_cond_broadcast cnd_signal cnd_broadcast "                \
    "pthread_rwlock_unlock pthread_barrier_wait"
static const char calling_back[] = "pthread_once call_once picklock_cleanup_pop";

typedef struct Study {
    Unit *unit;        // the one in hand
    Fate pointer_fate; // of a call through a pointer
    bool catches;      // otherwise an exception only ends the process
} Study;

// All that the paths from some statement lead to.
typedef struct Reach {
    bool leaves; // by a return, or to where it is not known
    bool ends_process;
    bool may_end_thread;
    bool may_throw; // out of the function
    uint8_t powers;
    bool comes_round; // some loop
    bool has_head;    // that of the loop in question
} Reach;

static uint32_t mark_at(const Statement *statement) {
    const Instruction *call = &statement->instruction;
    return calls_prefix(call, LOOP_MARK_PREFIX)
               ? (uint32_t)strtoul(call->target.start + strlen(LOOP_MARK_PREFIX), NULL, 10)
               : NO_MARK;
}

static Fate fate_in_library(Span name) {
    return (Fate){.ends_process = span_is_among(name, ending_process),
                  .may_end_thread = span_is_among(name, ENDING_THREAD),
                  .powers = span_is_among(name, EXITING)
                                ? POWER_TO_EXIT
                                : sites_power_of_call(name.start, name.length)};
}

static Fate fate_of_call(const Study *study, const Statement *call) {
    const Span name = call->instruction.target;
    if (call->callee != NULL && call->callee->is_of_library) {
        if (symbols_match(name, throwing))
            return (Fate){.ends_process = !study->catches, .may_throw = study->catches};
        if (symbols_match(name, misused)) return (Fate){.ends_process = true};
        if (span_is_among(name, ENDING_THREAD)) return fate_in_library(name);
    }
    if (call->callee != NULL) return call->callee->fate;
    return name.length == 0 || span_is_among(name, calling_back) ? study->pointer_fate
                                                                 : fate_in_library(name);
}

// Notes what the statement does, and gives whether paths go on from it.
static bool visit(const Study *study, const Statement *statement, MarkedLoop loop, Reach *reach) {
    const uint32_t mark = mark_at(statement);
    if (mark != NO_MARK) {
        if (mark < study->unit->marks.marks.count && study->unit->marks.marks.items[mark].is_dead)
            return false;
        const bool is_inside =
            mark >= loop.first && mark <= loop.last && mark < study->unit->marks.marks.count;
        reach->leaves |= !is_inside;
        reach->has_head |= mark == loop.head;
        reach->comes_round |= is_inside && study->unit->marks.marks.items[mark].round_of != NO_LOOP;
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
    reach->may_throw |= fate.may_throw && !statement[1].instruction.unwinds;
    reach->powers |= fate.powers;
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
        const Statement *statement = &function->statements.items[index];
        const bool stays =
            statement->instruction.unwinds && !fate_of_call(study, statement - 1).may_throw;
        size_t next[2];
        for (size_t count = statement_successors(function, index, next); count-- > 0;)
            if (!stays || next[count] == index + 1) ARRAY_PUSH(&pending, next[count]);
    }
    ARRAY_RELEASE(&pending);
    release(is_seen);
    return reach;
}

// A pointer may lead to the function, if its name is used other than to call it.
static void widen_pointer_fate(Study *study, const Units *units, Span name, Fate fate) {
    for (size_t unit = 0; unit < units->count; unit++) {
        const Unit *user = &units->items[unit];
        if (!symbols_have(translation_language(&user->translation) == LANGUAGE_CPP
                              ? &user->listing.symbols.pointed_to
                              : &user->marks.pointed_to,
                          name))
            continue;
        study->pointer_fate.may_throw |= fate.may_throw;
        study->pointer_fate.may_end_thread |= fate.may_end_thread;
        study->pointer_fate.powers |= fate.powers;
    }
}

// Every function starts as one that returns, and facts are only ever added.
static bool learn_fates(Study *study, const Units *units) {
    bool has_learnt = false;
    for (size_t index = 0; index + 1 < study->unit->listing.functions.count; index++) {
        Function *function = &study->unit->listing.functions.items[index];
        const Reach reach = explore(study, function, 0, (MarkedLoop){NO_MARK, 0, NO_MARK});
        Fate fate = function->fate;
        fate.powers |= reach.powers;
        fate.may_end_thread |= reach.may_end_thread;
        fate.ends_process |= reach.ends_process && !reach.leaves && !reach.comes_round;
        fate.may_throw |= reach.may_throw;
        fate.ends_process &= !fate.may_end_thread && !fate.may_throw;
        has_learnt |= memcmp(&fate, &function->fate, sizeof fate) != 0;
        function->fate = fate;
        widen_pointer_fate(study, units, function->name, fate);
    }
    return has_learnt;
}

static bool is_endless(const Study *study, const Function *function, size_t head, MarkedLoop loop) {
    const Reach reach = explore(study, function, head, loop);
    if (reach.leaves || reach.may_end_thread || reach.may_throw) return false;
    // Its head must lie on a cycle.
    return explore(study, function, head + 1, loop).has_head;
}

// The call keeps the name of its mark until all the loops of the function have been studied.
static void activate_marks(const Study *study, Function *function, Site head, uint32_t number) {
    const LoopMarks *marks = &study->unit->marks;
    const MarkedLoop loop = marks->loops.items[number];
    for (size_t index = 0; index < function->statements.count; index++) {
        Statement *statement = &function->statements.items[index];
        const uint32_t mark = mark_at(statement);
        if (mark < loop.first || mark > loop.last) continue;
        const bool comes_round = marks->marks.items[mark].round_of == number;
        statement->is_redirected |= comes_round || marks->marks.items[mark].is_entrance;
        if (comes_round) statement->site = head;
        if (marks->marks.items[mark].is_entrance)
            statement->site.powers |= explore(study, function, index, loop).powers;
    }
}

static void resolve_function(const Study *study, Function *function) {
    Unit *unit = study->unit;
    Sites *sites = unit->sites;
    Statement *statements = function->statements.items;
    for (size_t index = 0; index < function->statements.count; index++) {
        const uint32_t mark = mark_at(&statements[index]);
        for (uint32_t loop = 0; mark != NO_MARK && loop < unit->marks.loops.count; loop++) {
            const MarkedLoop marked = unit->marks.loops.items[loop];
            if (marked.head != mark || !is_endless(study, function, index, marked)) continue;
            unit->listing.has_endless_loop = true;
            activate_marks(study, function, statements[index].site, loop);
            ARRAY_PUSH(&sites->endless_loops, (uint32_t)sites->sites.count);
            ARRAY_PUSH(&sites->sites, statements[index].site);
        }
    }
    for (size_t index = 0; index < function->statements.count; index++) {
        const uint32_t mark = mark_at(&statements[index]);
        if (mark == NO_MARK) continue;
        if (!statements[index].is_redirected)
            statements[index] = (Statement){.text = "", .target = NO_STATEMENT};
        else
            statements[index].instruction.target =
                span_of(unit->marks.marks.items[mark].is_entrance ? "picklock_enter_loop"
                                                                  : "picklock_come_round");
    }
}

// The library catches only to throw again, unless it keeps the exception for a future.
static bool may_catch(const Unit *unit) {
    for (const Function *function = unit->listing.functions.items;
         function != ARRAY_END(&unit->listing.functions); function++)
        for (size_t index = 0; index < function->statements.count; index++) {
            const Instruction *call = &function->statements.items[index].instruction;
            if (calls_prefix(call, function->is_of_library ? "_ZSt17current_exception"
                                                           : "__cxa_begin_catch"))
                return true;
        }
    return false;
}

void endless_loops_resolve(Units *units) {
    calls_link(units);
    Study study = {0};
    for (size_t unit = 0; unit < units->count; unit++)
        study.catches |= may_catch(&units->items[unit]);
    const Unit *end = units->items + units->count;
    for (const char *at = EXITING " " ENDING_THREAD " " RELEASING; *at != '\0';
         at += strspn(at, " ")) {
        const Span name = {at, strcspn(at, " ")};
        widen_pointer_fate(&study, units, name, fate_in_library(name));
        at += name.length;
    }
    for (bool has_learnt = true; has_learnt;) {
        has_learnt = false;
        for (study.unit = units->items; study.unit < end; study.unit++)
            has_learnt |= learn_fates(&study, units);
    }
    for (study.unit = units->items; study.unit < end; study.unit++)
        for (size_t index = 0; index < study.unit->listing.functions.count; index++)
            resolve_function(&study, &study.unit->listing.functions.items[index]);
}
