#include "report/view/summary.h"

#include "engine/memory/model.h"
#include "engine/result/verdict.h"

#include <inttypes.h>

// Those that were asked for and apply, and any other that has a verdict all the same.
static PropertySet shown_properties(const Result *result) {
    // A lock with no doorway() is told what it is missing.
    PropertySet shown =
        result_applicable(result) | (result->is_program ? 0 : PROPERTY_BIT(PROPERTY_FCFS));
    if (result->named != 0) shown = result->named;
    for (size_t index = 0; index < result->run_count; index++)
        shown |= ALL_PROPERTIES & ~run_properties_with(&result->runs[index], VERDICT_SKIPPED);
    return shown;
}

static void add_cell(Summary *summary, const char *words) {
    ARRAY_PUSH(&summary->cells, duplicate_string(words));
}

static void add_bypass_row(Summary *summary, const Result *result) {
    add_cell(summary, "bypass");
    for (const Run *run = result->runs; run < result->runs + result->run_count; run++) {
        if (run->bypass_kind == BYPASS_FINITE)
            owned_strings_add(&summary->cells, "%" PRIu64, run->bypass);
        else
            add_cell(summary, run->bypass_kind == BYPASS_UNBOUNDED ? "unbounded" : "-");
    }
}

// Where some thread of a lock with several ways in can starve, a row for each tells which.
static void add_starvation_rows(Summary *summary, const Result *result) {
    bool starves = false;
    bool is_told[WAY_COUNT] = {false};
    for (size_t index = 0; index < result->run_count; index++) {
        starves |= result->runs[index].verdicts[PROPERTY_STARVATION_FREEDOM] == VERDICT_VIOLATED;
        for (Way way = 0; way < WAY_COUNT; way++)
            is_told[way] |= result->runs[index].starvation[way] != VERDICT_SKIPPED;
    }
    const char *const labels[WAY_COUNT] = {is_told[WAY_READ] ? "  of writers" : "  of lock()",
                                           "  of tries", "  of readers"};
    for (Way way = 0; starves && way < WAY_COUNT; way++) {
        if (!is_told[way]) continue;
        add_cell(summary, labels[way]);
        for (size_t index = 0; index < result->run_count; index++)
            add_cell(summary, verdict_name(result->runs[index].starvation[way]));
    }
}

static void add_table(Summary *summary, const Result *result) {
    const PropertySet shown = shown_properties(result);
    const Run *const end = result->runs + result->run_count;
    bool has_bypass = false;
    summary->columns = 1 + result->run_count;
    add_cell(summary, "");
    for (const Run *run = result->runs; run < end; run++) {
        add_cell(summary, run->memory->name);
        has_bypass |= run->bypass_kind != BYPASS_NONE;
    }
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        if ((shown & PROPERTY_BIT(property)) == 0) continue;
        add_cell(summary, property_name(property));
        for (const Run *run = result->runs; run < end; run++)
            add_cell(summary, verdict_name(run->verdicts[property]));
        if (property == PROPERTY_STARVATION_FREEDOM) add_starvation_rows(summary, result);
        if (property == PROPERTY_FCFS && has_bypass) add_bypass_row(summary, result);
    }
    add_cell(summary, "states");
    for (const Run *run = result->runs; run < end; run++)
        ARRAY_PUSH(&summary->cells, string_of_count(run->states));
    add_cell(summary, "time");
    for (const Run *run = result->runs; run < end; run++)
        owned_strings_add(&summary->cells, "%.2f s", run->seconds);
}

// Adds "LEAD under MODEL: WORDS", or names the model too in a note that says the same of another.
static void add_model_note(Summary *summary, const char *lead, const Run *run, const char *words) {
    char *opening = string_format("%s under ", lead);
    char *ending = string_format(": %s%s", words, string_ends_with(words, ".") ? "" : ".");
    size_t index = 0;
    while (index < summary->notes.count &&
           !(string_starts_with(summary->notes.items[index], opening) &&
             string_ends_with(summary->notes.items[index], ending)))
        index++;
    if (index == summary->notes.count) {
        owned_strings_add(&summary->notes, "%s%s%s", opening, run->memory->name, ending);
    } else {
        char *old = summary->notes.items[index];
        summary->notes.items[index] = string_format(
            "%.*s and %s%s", (int)(strlen(old) - strlen(ending)), old, run->memory->name, ending);
        release(old);
    }
    release(opening);
    release(ending);
}

static void append_properties(Text *text, PropertySet properties) {
    const size_t count = (size_t)__builtin_popcount(properties);
    for (size_t index = 0; index < count; index++, properties &= properties - 1)
        text_format(text, "%s%s", list_separator(index, count),
                    property_name((Property)__builtin_ctz(properties)));
}

static void note_unknown(Summary *summary, const Run *run) {
    if (run->unfinished == NULL) return;
    Text words = {0};
    text_append(&words, run->refusal != NULL ? run->refusal : run->unfinished);
    const PropertySet covered = run_covered_to_depth(run);
    if (covered != 0) {
        text_format(&words, "; all runs of up to %" PRIu64 " moves were covered for ", run->depth);
        append_properties(&words, covered);
        if (covered != run_properties_with(run, VERDICT_UNKNOWN))
            text_append(&words, ", but not for the other properties");
    }
    add_model_note(summary, "Unknown", run, words.items);
    if (run->growth != NULL) add_model_note(summary, "Large", run, run->growth);
    text_release(&words);
}

static void note_same_runs(Summary *summary, const Run *run) {
    if (run->answered_by == NULL) return;
    char *words = string_format("no data race or weak memory order lets a run differ from those of "
                                "%s, so that search answers here too",
                                run->answered_by->name);
    add_model_note(summary, "The same", run, words);
    release(words);
}

static void note_pointless(Summary *summary, const Result *result, const Run *run) {
    PropertySet skipped = run_properties_with(run, VERDICT_SKIPPED) & shown_properties(result);
    skipped &= result_applicable(result);
    if (skipped == 0) return;
    if (run->verdicts[PROPERTY_MUTUAL_EXCLUSION] == VERDICT_VIOLATED)
        add_model_note(summary, "Skipped", run, "the rest is moot once mutual exclusion fails");
    else if (run->verdicts[PROPERTY_ASSERTIONS] == VERDICT_VIOLATED)
        add_model_note(summary, "Skipped", run, "the rest is moot once an assertion fails");
}

static void note_spread(Summary *summary, const Result *result, const Run *run) {
    const Spread *spread = &run->spread;
    if (spread->ranks == 0) return;
    uint64_t total = 0;
    uint64_t most = 0;
    for (size_t rank = 0; rank < spread->shares.count; rank++) {
        total += spread->shares.items[rank];
        if (spread->shares.items[rank] > most) most = spread->shares.items[rank];
    }
    Text words = {0};
    if (total == 0) {
        text_format(&words, "it all ran on the first rank, since %s", spread->obstacle);
    } else {
        text_format(&words,
                    "%u ranks searched for exclusion and assertions; the fullest held %.0f%% of "
                    "the states, and they sent %.1f bytes for each state",
                    spread->ranks, 100.0 * (double)most / (double)total,
                    (double)spread->bytes_sent / (double)total);
        const PropertySet others = shown_properties(result) &
                                   ~run_properties_with(run, VERDICT_SKIPPED) &
                                   ~(PropertySet)SAFETY_PROPERTIES;
        if (others != 0) text_append(&words, ". The first rank alone checked ");
        append_properties(&words, others);
        if (run_properties_with(run, VERDICT_VIOLATED) != 0)
            text_append(&words, ". The first rank alone found the traces");
    }
    add_model_note(summary, total == 0 ? "Not spread" : "Spread", run, words.items);
    text_release(&words);
}

static void note_doorway(Summary *summary, const Result *result) {
    if (!result->is_program && !result->has_doorway &&
        (shown_properties(result) & PROPERTY_BIT(PROPERTY_FCFS)) != 0)
        owned_strings_add(&summary->notes,
                          "Adding doorway() where the bounded first part of lock() ends "
                          "would give fcfs and bypass.");
}

static void note_endless_loops(Summary *summary, const Result *result) {
    const size_t count = result->endless_loops.count;
    if (count == 0) return;
    Text note = {0};
    text_format(&note, "The loop%s at ", plural(count));
    for (size_t index = 0; index < count; index++) {
        const Position *loop = &result->endless_loops.items[index];
        text_format(&note, "%s%s:%u", list_separator(index, count), or_unknown(loop->file),
                    loop->line);
    }
    text_format(&note,
                " %s taken to be endless: a thread that comes round %s gets further, if it has "
                "touched shared memory on the way.",
                count == 1 ? "was" : "were", count == 1 ? "it" : "one");
    ARRAY_PUSH(&summary->notes, text_take(&note));
}

static void note_third_thread(Summary *summary, const Result *result) {
    if (result->third_thread == THIRD_THREAD_FAILS)
        owned_strings_add(&summary->notes,
                          "The lock passes with 2 threads, so it was tried with 3. If it "
                          "is meant for two only, write THREAD_LIMIT(2); in it.");
    if (result->third_thread == THIRD_THREAD_UNDECIDED)
        owned_strings_add(&summary->notes,
                          "A short search with 3 threads found no failure, and no proof; "
                          "-n 3 searches in full.");
}

static void note_shared_names(Summary *summary, const StringList *names) {
    if (names->count == 0) return;
    Text note = {0};
    for (size_t index = 0; index < names->count; index++)
        text_format(&note, "%s`%s`", list_separator(index, names->count), names->items[index]);
    text_format(&note, " %s taken as shared (volatile).", names->count == 1 ? "was" : "were");
    ARRAY_PUSH(&summary->notes, text_take(&note));
}

static void note_undeciding(Summary *summary, const Result *result) {
    PropertySet violated = 0;
    for (size_t index = 0; index < result->run_count; index++)
        violated |= run_properties_with(&result->runs[index], VERDICT_VIOLATED);
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (result_property_decides(result, property)) violated &= ~PROPERTY_BIT(property);
    if (violated == 0) return;

    Text note = {0};
    text_append(&note, "The exit code leaves out ");
    append_properties(&note, violated);
    text_append(&note, ", unless named with --property.");
    ARRAY_PUSH(&summary->notes, text_take(&note));
}

Summary summary_of_result(const Result *result) {
    Summary summary = {0};
    summary.title = result->is_program ? intern_format("%s, a whole program", result->file)
                                       : intern_format("%s, %u thread%s", result->file,
                                                       result->threads, plural(result->threads));
    add_table(&summary, result);
    for (size_t index = 0; index < result->run_count; index++) {
        const Run *run = &result->runs[index];
        if (run->bypass_kind == BYPASS_FINITE && run->bounds.count > 0 &&
            run->verdicts[PROPERTY_FCFS] != VERDICT_HOLDS)
            add_model_note(&summary, "Bypass", run,
                           "this is the most seen within the bounds, so it may be more");
        note_unknown(&summary, run);
        for (size_t bound = 0; bound < run->bounds.count; bound++)
            add_model_note(&summary, "Bounded", run, run->bounds.items[bound].message);
        note_same_runs(&summary, run);
        note_pointless(&summary, result, run);
        note_spread(&summary, result, run);
    }
    note_doorway(&summary, result);
    note_endless_loops(&summary, result);
    note_shared_names(&summary, &result->build.shared);
    note_third_thread(&summary, result);
    note_undeciding(&summary, result);
    return summary;
}

void summary_release(Summary *summary) {
    owned_strings_release(&summary->cells);
    owned_strings_release(&summary->notes);
    ARRAY_RELEASE(&summary->links);
}

Verdict summary_cell_verdict(const char *cell) {
    Verdict verdict = 0;
    while (verdict < VERDICT_COUNT && strcmp(cell, verdict_name(verdict)) != 0) verdict++;
    return verdict;
}
