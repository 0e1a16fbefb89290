// The first three functions are every way to a `holds`.
#include "engine/result/verdict.h"

Verdict verdict_of_search(Extent extent, Fidelity fidelity) {
    if (extent == EXTENT_UNFINISHED) return VERDICT_UNKNOWN;
    return extent == EXTENT_COMPLETE && fidelity != FIDELITY_REFUTES ? VERDICT_HOLDS
                                                                     : VERDICT_BOUNDED;
}

static bool proves(const SearchRecord *search, PropertySet property) {
    return (search->sought & ~search->seen & property) != 0 &&
           verdict_of_search(search->extent, search->fidelity) == VERDICT_HOLDS;
}

static Verdict verdict_of_property(const Evidence *evidence, Property property) {
    const PropertySet bit = PROPERTY_BIT(property);
    const bool is_wanted = (evidence->wanted & bit) != 0;
    // Once exclusion or an assertion has failed, progress is moot. Of the rest, only assertions
    // that the user named are still worth a proof.
    const bool is_unsafe = evidence_shows_unsafety(evidence);
    const bool is_moot = is_unsafe && (bit & PROGRESS_PROPERTIES) != 0;
    const bool is_open =
        is_wanted &&
        (!is_unsafe || (property == PROPERTY_ASSERTIONS && (evidence->named & bit) != 0));
    if (!is_moot && evidence_trace(evidence, property) != NULL) return VERDICT_VIOLATED;
    if (evidence->refusal != NULL) return is_wanted ? VERDICT_UNKNOWN : VERDICT_SKIPPED;
    if (is_moot) return VERDICT_SKIPPED;

    Verdict latest = is_wanted && !is_unsafe ? VERDICT_UNKNOWN : VERDICT_SKIPPED;
    bool is_proved = false;
    for (size_t index = 0; index < evidence->searches.count; index++) {
        const SearchRecord *search = &evidence->searches.items[index];
        // Such a violation is real, though it has got no trace.
        if ((search->seen & bit) != 0 && search->fidelity != FIDELITY_PROVES)
            return VERDICT_UNKNOWN;
        if ((search->seen & bit) != 0)
            latest = is_open || !is_unsafe ? VERDICT_UNKNOWN : VERDICT_SKIPPED;
        else if ((search->sought & bit) != 0)
            latest =
                is_open ? verdict_of_search(search->extent, search->fidelity) : VERDICT_SKIPPED;
        is_proved |= is_open && proves(search, bit);
    }
    return is_proved ? VERDICT_HOLDS : latest;
}

PropertySet verdicts_proved(const Evidence *evidence) {
    PropertySet proved = 0;
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (verdict_of_property(evidence, property) == VERDICT_HOLDS)
            proved |= PROPERTY_BIT(property);
    return proved;
}

PropertySet verdicts_contradicted(const Evidence *evidence) {
    PropertySet contradicted = 0;
    for (const SearchRecord *search = evidence->searches.items;
         search < ARRAY_END(&evidence->searches); search++)
        for (Property property = 0; search->assumptions.count == 0 && property < PROPERTY_COUNT;
             property++)
            if (proves(search, PROPERTY_BIT(property))) contradicted |= PROPERTY_BIT(property);
    return contradicted & evidence_violated(evidence);
}

// The search that has the last word on a property with this verdict, or NULL.
static const SearchRecord *search_behind(const Evidence *evidence, Property property,
                                         Verdict verdict) {
    const PropertySet bit = PROPERTY_BIT(property);
    for (size_t index = evidence->searches.count; verdict != VERDICT_SKIPPED && index-- > 0;) {
        const SearchRecord *search = &evidence->searches.items[index];
        if (verdict == VERDICT_HOLDS ? proves(search, bit)
                                     : ((search->sought | search->seen) & bit) != 0)
            return search;
    }
    return NULL;
}

static bool starves_by(const Trace *trace, Way way) {
    for (size_t index = trace->steps.count; index-- > 0;) {
        const Step *step = &trace->steps.items[index];
        if (step->thread == trace->victim && step->has_way) return step->way == way;
    }
    return false;
}

// `of_all` is the verdict on starvation by any way.
static Verdict verdict_of_way(const Evidence *evidence, Way way, Verdict of_all) {
    const SearchRecord *search = search_behind(evidence, PROPERTY_STARVATION_FREEDOM, of_all);
    if ((evidence->ways >> way & 1) == 0 || search == NULL) return VERDICT_SKIPPED;
    if (of_all != VERDICT_VIOLATED) return of_all;
    Verdict verdict = VERDICT_UNKNOWN;
    for (size_t index = 0; index < evidence->searches.count; index++) {
        search = &evidence->searches.items[index];
        const bool is_decided = (search->sought & PROPERTY_BIT(PROPERTY_STARVATION_FREEDOM)) != 0;
        if ((search->starving_ways >> way & 1) == 0) {
            if (is_decided && verdict != VERDICT_HOLDS)
                verdict = verdict_of_search(search->extent, search->fidelity);
        } else if (!search->follows_counters ||
                   starves_by(evidence_trace(evidence, PROPERTY_STARVATION_FREEDOM)->trace, way)) {
            return VERDICT_VIOLATED; // among names, one with no trace may be a false alarm
        }
    }
    return verdict;
}

// A search's bounds are told as long as it has the last word on some property that they could
// change.
static void gather_bounds(const Evidence *evidence, Run *run) {
    Bounds *bounds = &run->bounds;
    // A violation leaves open how large the bypass is, and which ways in can starve.
    PropertySet detailed = PROPERTY_BIT(PROPERTY_FCFS);
    for (Way way = 0; way < WAY_COUNT; way++)
        if (run->starvation[way] == VERDICT_BOUNDED)
            detailed |= PROPERTY_BIT(PROPERTY_STARVATION_FREEDOM);
    const PropertySet closed = run_properties_with(run, VERDICT_HOLDS) |
                               run_properties_with(run, VERDICT_SKIPPED) |
                               (run_properties_with(run, VERDICT_VIOLATED) & ~detailed);
    ARRAY_RELEASE(bounds);
    for (size_t index = 0; index < evidence->searches.count; index++) {
        const SearchRecord *search = &evidence->searches.items[index];
        PropertySet last_words = search->sought & ~closed;
        for (size_t later = index + 1; later < evidence->searches.count; later++)
            last_words &= ~evidence->searches.items[later].sought;
        if (last_words != 0) bounds_add_all(bounds, &search->bounds);
    }
}

static void gather_assumptions(const Evidence *evidence, Run *run) {
    ARRAY_RELEASE(&run->assumptions);
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        const Verdict verdict = run->verdicts[property];
        const SearchRecord *search = verdict == VERDICT_HOLDS || verdict == VERDICT_BOUNDED
                                         ? search_behind(evidence, property, verdict)
                                         : NULL;
        for (size_t index = 0; search != NULL && index < search->assumptions.count; index++)
            assumptions_add(&run->assumptions, search->assumptions.items[index]);
    }
    // One way in may be proved not to starve, though another does.
    bool some_way_holds = false;
    for (Way way = 0; way < WAY_COUNT; way++)
        some_way_holds |= run->starvation[way] == VERDICT_HOLDS;
    for (size_t number = 0; number < evidence->searches.count; number++) {
        const SearchRecord *search = &evidence->searches.items[number];
        if (!some_way_holds || search->starving_ways == 0) continue;
        for (size_t index = 0; index < search->assumptions.count; index++)
            assumptions_add(&run->assumptions, search->assumptions.items[index]);
    }
}

void verdicts_give(const Evidence *evidence, Run *run) {
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        run->verdicts[property] = verdict_of_property(evidence, property);
        run->traces[property] = run->verdicts[property] == VERDICT_VIOLATED
                                    ? evidence_trace(evidence, property)->trace
                                    : NULL;
    }
    for (Way way = 0; way < WAY_COUNT; way++)
        run->starvation[way] =
            verdict_of_way(evidence, way, run->verdicts[PROPERTY_STARVATION_FREEDOM]);
    gather_bounds(evidence, run);
    gather_assumptions(evidence, run);
    const SearchRecord *overtaking =
        search_behind(evidence, PROPERTY_FCFS, run->verdicts[PROPERTY_FCFS]);
    const bool has_bypass = overtaking != NULL && overtaking->extent != EXTENT_UNFINISHED &&
                            evidence_has_bypass(evidence, overtaking);
    run->bypass_kind = has_bypass ? overtaking->bypass_kind : BYPASS_NONE;
    run->bypass = has_bypass ? overtaking->bypass : 0;
    run->refusal = evidence->refusal;
}

// An unfair lock is still a lock. A failed assertion has a verdict even if it was not named, and so
// has a race under a model that gives a program with one no meaning.
bool result_property_decides(const Result *result, Property property) {
    if (property == PROPERTY_ASSERTIONS || property == PROPERTY_DATA_RACES) return true;
    if (result->named != 0) return (result->named & PROPERTY_BIT(property)) != 0;
    return property != PROPERTY_STARVATION_FREEDOM && property != PROPERTY_FCFS;
}

static bool accepts_bounds(const Result *result, const Run *run) {
    bool are_given = run->bounds.count > 0;
    for (size_t index = 0; index < run->bounds.count; index++)
        are_given = are_given && run->bounds.items[index].is_given;
    return !result->is_strict && (are_given || result->allows_bounded);
}

static Conclusion conclusion_of_verdict(const Result *result, const Run *run, Property property) {
    const Verdict verdict = run->verdicts[property];
    if (verdict == VERDICT_UNKNOWN) return CONCLUSION_UNFINISHED;
    if (verdict == VERDICT_HOLDS || !result_property_decides(result, property))
        return CONCLUSION_PROVED;
    if (verdict == VERDICT_VIOLATED) return CONCLUSION_VIOLATED;
    if (verdict == VERDICT_BOUNDED)
        return accepts_bounds(result, run) ? CONCLUSION_BOUNDED_AS_ASKED : CONCLUSION_BOUNDED;
    const bool is_asked = result->named == 0 || (result->named & PROPERTY_BIT(property)) != 0;
    return is_asked && result_why_inapplicable(result, property) == NULL ? CONCLUSION_UNCHECKED
                                                                         : CONCLUSION_PROVED;
}

static bool has_checked_too_little(const Result *result) {
    const PropertySet inapplicable = result->named & ~result_applicable(result);
    return result->nobody_enters ||
           (inapplicable != 0 && (result->is_strict || inapplicable == result->named));
}

Conclusion result_conclusion(const Result *result) {
    Conclusion worst = has_checked_too_little(result) ? CONCLUSION_UNCHECKED : CONCLUSION_PROVED;
    if (result->third_thread == THIRD_THREAD_INTERRUPTED) worst = CONCLUSION_UNFINISHED;
    for (size_t index = 0; index < result->run_count; index++) {
        for (Property property = 0; property < PROPERTY_COUNT; property++) {
            const Conclusion own = conclusion_of_verdict(result, &result->runs[index], property);
            if (own > worst) worst = own;
        }
    }
    return worst;
}

ExitCode result_exit_code(const Result *result) {
    const Conclusion conclusion = result_conclusion(result);
    if (conclusion == CONCLUSION_VIOLATED) return EXIT_VIOLATION;
    return conclusion <= CONCLUSION_BOUNDED_AS_ASKED ? EXIT_NOTHING_FOUND : EXIT_UNFINISHED;
}

// An `unknown` keeps a result from passing whether or not its property decides.
const Run *result_find_verdict(const Result *result, Verdict verdict, Property *property) {
    for (*property = 0; *property < PROPERTY_COUNT; ++*property)
        for (const Run *run = result->runs; run < result->runs + result->run_count; run++)
            if (run->verdicts[*property] == verdict &&
                (verdict == VERDICT_UNKNOWN || result_property_decides(result, *property)))
                return run;
    return NULL;
}

bool result_covers(const Result *result, uint32_t threads) {
    switch (result->third_thread) {
    case THIRD_THREAD_NOT_TRIED:
        return threads == result->threads && result_exit_code(result) == EXIT_NOTHING_FOUND;
    case THIRD_THREAD_PASSES: return threads == 2 || threads == 3;
    default: return threads == 2;
    }
}
