#include "engine/space/findings.h"

#include "base/limits.h"

#include <string.h>

// Going on a while after the first unknown entry lets one round of learning settle many.
enum { MAX_UNKNOWNS = 20000, STATES_AFTER_FIRST_UNKNOWN = 20000 };

void findings_release(Findings *findings) {
    interner_release(&findings->met_entries);
    interner_release(&findings->met_cuts);
    ARRAY_RELEASE(&findings->unknowns);
    ARRAY_RELEASE(&findings->unknown_words);
    *findings = (Findings){0};
}

void findings_note(Findings *findings, const Tables *tables, uint32_t move, uint32_t entry,
                   const uint64_t *state) {
    const uint32_t known = interner_count(&findings->met_entries);
    if (interner_add(&findings->met_entries, &entry, sizeof entry) != known) return;
    const Entry met = tables->entries.items[entry];
    findings->fails |= met.outcome == OUTCOME_FAILS;
    findings->abandons |= met.outcome == OUTCOME_ABANDONS;
    findings->exits |= met.outcome == OUTCOME_EXITS;
    if (met.outcome == OUTCOME_CUT) {
        interner_add(&findings->met_cuts, &met.next, sizeof met.next);
        findings->met_bounds[tables->cuts.items[met.next].kind] = true;
    }
    if (met.outcome == OUTCOME_UNKNOWN) findings_note_unknown(findings, tables, move, state);
}

void findings_note_unknown(Findings *findings, const Tables *tables, uint32_t move,
                           const uint64_t *state) {
    if (findings->unknowns.count == MAX_UNKNOWNS) return;
    if (findings->unknowns.count == 0) {
        findings->states_at_first_unknown = findings->states;
        findings->depth_at_first_unknown = findings->depth;
    }
    ARRAY_PUSH(&findings->unknowns, (Unknown){move, findings->unknown_words.count});
    for (uint32_t word = 0; word < tables->words; word++)
        ARRAY_PUSH(&findings->unknown_words, state[word]);
}

bool findings_met_entry(const Findings *findings, uint32_t entry) {
    return interner_find(&findings->met_entries, &entry, sizeof entry) != NOT_INTERNED;
}

bool findings_met_cut(const Findings *findings, uint32_t cut) {
    return interner_find(&findings->met_cuts, &cut, sizeof cut) != NOT_INTERNED;
}

bool findings_met_any_bound(const Findings *findings) {
    for (BoundKind kind = 0; kind < BOUND_KIND_COUNT; kind++)
        if (findings->met_bounds[kind]) return true;
    return false;
}

Extent findings_extent(const Findings *findings) {
    if (limits_reached() || findings_teach(findings)) return EXTENT_UNFINISHED;
    if (findings->is_truncated) return EXTENT_BOUNDED;
    if (!findings->is_complete) return EXTENT_UNFINISHED;
    return findings_met_any_bound(findings) ? EXTENT_BOUNDED : EXTENT_COMPLETE;
}

bool findings_reach_goal(const Findings *findings, const SearchGoal *goal) {
    return !findings->is_outdated && ((goal->stops_at_exclusion && findings->breaks_exclusion) ||
                                      (goal->stops_at_failure && findings->fails));
}

bool findings_end_search(Findings *findings, const SearchGoal *goal) {
    if (findings->is_complete || findings_reach_goal(findings, goal)) return true;
    if (findings->unknowns.count > 0 &&
        findings->states > 2 * findings->states_at_first_unknown + STATES_AFTER_FIRST_UNKNOWN)
        return true;
    const bool is_bounded = goal->is_bounded_anyway || findings->met_bounds[BOUND_VALUES] ||
                            findings->met_bounds[BOUND_LOCAL_STATES] ||
                            findings->met_bounds[BOUND_HEAP];
    findings->is_truncated = findings->states > goal->most_states ||
                             (is_bounded && findings->states > goal->bounded_states);
    return findings->is_truncated;
}

static Interner copy_of(const Interner *numbers) {
    Interner copy = {0};
    for (uint32_t index = 0; index < interner_count(numbers); index++)
        interner_add(&copy, interner_key(numbers, index), sizeof(uint32_t));
    return copy;
}

void findings_copy(Findings *to, const Findings *from) {
    *to = *from;
    to->met_entries = copy_of(&from->met_entries);
    to->met_cuts = copy_of(&from->met_cuts);
    memset(&to->unknowns, 0, sizeof to->unknowns);
    memset(&to->unknown_words, 0, sizeof to->unknown_words);
    ARRAY_APPEND(&to->unknowns, &from->unknowns);
    ARRAY_APPEND(&to->unknown_words, &from->unknown_words);
}
