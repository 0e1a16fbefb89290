// What evidence comes to. The cases are those that ordinary checks seldom reach: limits, false
// alarms and passes that disagree.
#include "base/text.h"
#include "engine/result/verdict.h"

#include <assert.h>

enum {
    EXCLUSION = 1 << PROPERTY_MUTUAL_EXCLUSION,
    ASSERTIONS = 1 << PROPERTY_ASSERTIONS,
    DEADLOCK = 1 << PROPERTY_DEADLOCK_FREEDOM,
    STARVATION = 1 << PROPERTY_STARVATION_FREEDOM,
};

static SearchRecord *add_search(Evidence *evidence, PropertySet sought, PropertySet seen,
                                Extent extent, Fidelity fidelity) {
    ARRAY_PUSH(&evidence->searches, (SearchRecord){sought, seen, extent, .fidelity = fidelity});
    return &evidence->searches.items[evidence->searches.count - 1];
}

static void add_bound(SearchRecord *search, BoundKind kind, bool is_given) {
    ARRAY_PUSH(&search->bounds, (Bound){.kind = kind, .message = "a bound", .is_given = is_given});
}

static Trace *add_trace(Evidence *evidence, Property property) {
    Trace *trace = trace_create();
    ARRAY_PUSH(&evidence->traces, (TraceRecord){property, trace, false});
    return trace;
}

// It releases the evidence, and the caller the result.
static Result judge(Evidence *evidence) {
    Result result = {.named = evidence->wanted, .run_count = 1};
    verdicts_give(evidence, &result.runs[0]);
    evidence_release(evidence, &result.runs[0]);
    return result;
}

static void expect(Evidence *evidence, Property property, Verdict verdict, ExitCode code) {
    Result result = judge(evidence);
    assert(result.runs[0].verdicts[property] == verdict);
    assert((result.runs[0].traces[property] != NULL) == (verdict == VERDICT_VIOLATED));
    assert(result_exit_code(&result) == code);
    result_release(&result);
}

// Of all that one or two searches can say of a property, only a complete search of a space that has
// every run proves it, and only if no real violation was seen.
static void try_every_pair_of_searches(void) {
    enum { KINDS = 3 * 3 * 2 * 2 };
    for (uint32_t pair = 0; pair < KINDS * KINDS; pair++) {
        Evidence evidence = {.wanted = DEADLOCK};
        bool has_proof = false;
        bool has_real_alarm = false;
        for (uint32_t turn = 0, rest = pair; turn < 2; turn++, rest /= KINDS) {
            const Extent extent = (Extent)(rest % 3);
            const Fidelity fidelity = (Fidelity)(rest / 3 % 3);
            const bool seeks = rest / 9 % 2 != 0;
            const bool sees = rest / 18 % 2 != 0;
            add_search(&evidence, seeks ? DEADLOCK : EXCLUSION, sees ? DEADLOCK : 0, extent,
                       fidelity);
            has_proof |=
                seeks && !sees && extent == EXTENT_COMPLETE && fidelity != FIDELITY_REFUTES;
            has_real_alarm |= sees && fidelity != FIDELITY_PROVES;
        }
        Result result = judge(&evidence);
        const bool holds = has_proof && !has_real_alarm;
        assert((result.runs[0].verdicts[PROPERTY_DEADLOCK_FREEDOM] == VERDICT_HOLDS) == holds);
        assert(result.runs[0].verdicts[PROPERTY_MUTUAL_EXCLUSION] == VERDICT_SKIPPED);
        assert(result_exit_code(&result) == (holds ? EXIT_NOTHING_FOUND : EXIT_UNFINISHED));
        result_release(&result);
    }
}

static void try_what_outranks_a_proof(void) {
    Evidence evidence = {.wanted = EXCLUSION};
    expect(&evidence, PROPERTY_MUTUAL_EXCLUSION, VERDICT_UNKNOWN, EXIT_UNFINISHED);

    evidence = (Evidence){.wanted = EXCLUSION};
    add_search(&evidence, EXCLUSION, 0, EXTENT_COMPLETE, FIDELITY_EXACT);
    add_trace(&evidence, PROPERTY_MUTUAL_EXCLUSION);
    expect(&evidence, PROPERTY_MUTUAL_EXCLUSION, VERDICT_VIOLATED, EXIT_VIOLATION);

    evidence = (Evidence){.wanted = EXCLUSION, .refusal = "a line"};
    add_search(&evidence, EXCLUSION, 0, EXTENT_COMPLETE, FIDELITY_PROVES);
    expect(&evidence, PROPERTY_MUTUAL_EXCLUSION, VERDICT_UNKNOWN, EXIT_UNFINISHED);

    // An assertion counts though nobody asked about it, even before it has a trace.
    evidence = (Evidence){.wanted = DEADLOCK};
    add_search(&evidence, DEADLOCK, ASSERTIONS, EXTENT_COMPLETE, FIDELITY_EXACT);
    expect(&evidence, PROPERTY_ASSERTIONS, VERDICT_UNKNOWN, EXIT_UNFINISHED);
}

static Evidence unsafe(Property failed, PropertySet named) {
    Evidence evidence = {.wanted = EXCLUSION | ASSERTIONS | DEADLOCK, .named = named};
    add_trace(&evidence, PROPERTY_DEADLOCK_FREEDOM);
    add_search(&evidence, EXCLUSION | ASSERTIONS, 0, EXTENT_COMPLETE, FIDELITY_EXACT);
    add_trace(&evidence, failed);
    return evidence;
}

static void try_what_follows_a_failure(void) {
    Evidence evidence = unsafe(PROPERTY_MUTUAL_EXCLUSION, 0);
    expect(&evidence, PROPERTY_DEADLOCK_FREEDOM, VERDICT_SKIPPED, EXIT_VIOLATION);
    evidence = unsafe(PROPERTY_MUTUAL_EXCLUSION, 0);
    expect(&evidence, PROPERTY_ASSERTIONS, VERDICT_SKIPPED, EXIT_VIOLATION);
    evidence = unsafe(PROPERTY_MUTUAL_EXCLUSION, EXCLUSION | ASSERTIONS);
    expect(&evidence, PROPERTY_ASSERTIONS, VERDICT_HOLDS, EXIT_VIOLATION);
    // An alarm that may be false is then not worth settling.
    evidence = unsafe(PROPERTY_MUTUAL_EXCLUSION, 0);
    add_search(&evidence, 0, ASSERTIONS, EXTENT_UNFINISHED, FIDELITY_PROVES);
    expect(&evidence, PROPERTY_ASSERTIONS, VERDICT_SKIPPED, EXIT_VIOLATION);
    evidence = unsafe(PROPERTY_ASSERTIONS, EXCLUSION | ASSERTIONS);
    expect(&evidence, PROPERTY_MUTUAL_EXCLUSION, VERDICT_SKIPPED, EXIT_VIOLATION);
}

// The user's own bounds give exit code 0, so no other may be lost while a verdict rests on it.
static void try_bounds(void) {
    for (uint32_t repeats_all = 0; repeats_all < 2; repeats_all++) {
        Evidence evidence = {.wanted = EXCLUSION | DEADLOCK};
        add_bound(add_search(&evidence, EXCLUSION | DEADLOCK, 0, EXTENT_BOUNDED, FIDELITY_PROVES),
                  BOUND_DEPTH, false);
        add_bound(add_search(&evidence, repeats_all ? EXCLUSION | DEADLOCK : EXCLUSION, 0,
                             EXTENT_BOUNDED, FIDELITY_PROVES),
                  BOUND_ROUNDS, true);
        expect(&evidence, PROPERTY_DEADLOCK_FREEDOM, VERDICT_BOUNDED,
               repeats_all ? EXIT_NOTHING_FOUND : EXIT_UNFINISHED);
    }
}

static void try_ways_and_traces(void) {
    Evidence evidence = {.wanted = STARVATION, .ways = 1U << WAY_LOCK | 1U << WAY_READ};
    add_trace(&evidence, PROPERTY_STARVATION_FREEDOM);
    add_search(&evidence, STARVATION, STARVATION, EXTENT_COMPLETE, FIDELITY_EXACT)->starving_ways =
        1U << WAY_LOCK;
    const Trace *latest = add_trace(&evidence, PROPERTY_STARVATION_FREEDOM);
    Result result = judge(&evidence);
    const Run *run = &result.runs[0];
    assert(run->traces[PROPERTY_STARVATION_FREEDOM] == latest);
    assert(run->starvation[WAY_LOCK] == VERDICT_VIOLATED);
    assert(run->starvation[WAY_READ] == VERDICT_HOLDS);
    assert(run->starvation[WAY_TRY] == VERDICT_SKIPPED);
    result_release(&result);
}

// A search that lacks some runs may lack the one with the most overtaking.
static void try_bypass(void) {
    const PropertySet fcfs = PROPERTY_BIT(PROPERTY_FCFS);
    Evidence evidence = {.wanted = fcfs};
    add_search(&evidence, fcfs, 0, EXTENT_COMPLETE, FIDELITY_PROVES)->bypass = 2;
    add_search(&evidence, fcfs, 0, EXTENT_COMPLETE, FIDELITY_REFUTES)->bypass = 1;
    Result result = judge(&evidence);
    assert(result.runs[0].verdicts[PROPERTY_FCFS] == VERDICT_HOLDS && result.runs[0].bypass == 2);
    result_release(&result);
}

int main(void) {
    try_bypass();
    try_every_pair_of_searches();
    try_what_outranks_a_proof();
    try_what_follows_a_failure();
    try_bounds();
    try_ways_and_traces();
    return 0;
}
