#include "commands/litmus/litmus_report.h"

#include "base/terminal.h"
#include "engine/memory/model.h"
#include "report/dot/dot_report.h"

#include <inttypes.h>

enum { MOST_OUTCOMES_DRAWN = 32 };

static const struct {
    const char *keyword;
    const char *claim;
} quantifiers[] = {[QUANTIFIER_FORALL] = {"forall", "Required"},
                   [QUANTIFIER_EXISTS] = {"exists", "Allowed"},
                   [QUANTIFIER_NOT_EXISTS] = {"~exists", "Forbidden"}};

static void append_heading(Text *text, const char *word, const LitmusTest *test) {
    text_format(text, "%s ", word);
    terminal_append_safe(text, test->name);
}

static void append_verdict(Text *text, const LitmusTest *test, size_t satisfying, size_t others) {
    const bool is_negated = test->quantifier == QUANTIFIER_NOT_EXISTS;
    const size_t positive = is_negated ? others : satisfying;
    const size_t negative = is_negated ? satisfying : others;
    const bool is_ok = test->quantifier == QUANTIFIER_EXISTS ? positive > 0 : negative == 0;
    text_format(text, "%s\nWitnesses\nPositive: %zu Negative: %zu\nCondition %s %s\n",
                is_ok ? "Ok" : "No", positive, negative, quantifiers[test->quantifier].keyword,
                text_string(&test->condition_text));
    append_heading(text, "Observation", test);
    const char *frequency = others == 0 ? "Always" : "Sometimes";
    text_format(text, " %s %zu %zu\n\n", satisfying == 0 ? "Never" : frequency, satisfying, others);
}

void litmus_report_outcomes(Text *text, const Tally *allowed) {
    const LitmusTest *test = allowed->test;
    append_heading(text, "Test", test);
    text_format(text, " %s\nStates %zu\n", quantifiers[test->quantifier].claim,
                allowed->rows.count);
    size_t satisfying = 0;
    for (size_t index = 0; index < allowed->rows.count; index++) {
        outcome_spell(text, test, tally_values(allowed, &allowed->rows.items[index]));
        text_append_char(text, '\n');
        satisfying += allowed->rows.items[index].satisfies;
    }
    append_verdict(text, test, satisfying, allowed->rows.count - satisfying);
}

bool litmus_report_histogram(Text *text, const MemoryModel *memory, const Tally *allowed,
                             const Tally *seen) {
    uint64_t runs = 0;
    size_t forbidden = 0;
    text_format(text, "Histogram (%zu states)\n", seen->rows.count);
    for (size_t index = 0; index < seen->rows.count; index++) {
        const TallyRow *row = &seen->rows.items[index];
        runs += row->count;
        text_format(text, "%-10" PRIu64 "%c>", row->count, row->satisfies ? '*' : ':');
        outcome_spell(text, seen->test, tally_values(seen, row));
        if (!tally_has(allowed, seen, row)) {
            text_format(text, "  FORBIDDEN under %s", memory->name);
            forbidden++;
        }
        text_append_char(text, '\n');
    }
    append_heading(text, "Native", seen->test);
    text_format(text,
                ": %" PRIu64 " runs showed %zu of the %zu outcomes that %s allows, and %zu "
                "that it forbids\n\n",
                runs, seen->rows.count - forbidden, allowed->rows.count, memory->name, forbidden);
    return forbidden > 0;
}

static void draw_outcomes(Text *text, const Tally *allowed, const char *title) {
    const LitmusTest *test = allowed->test;
    Summary summary = {.title = title, .columns = 1};
    ARRAY_PUSH(&summary.cells, duplicate_string("Outcomes"));
    for (size_t index = 0; index < allowed->rows.count && index < MOST_OUTCOMES_DRAWN; index++) {
        Text cell = {0};
        outcome_spell(&cell, test, tally_values(allowed, &allowed->rows.items[index]));
        ARRAY_PUSH(&summary.cells, text_take(&cell));
    }
    if (allowed->rows.count > MOST_OUTCOMES_DRAWN)
        owned_strings_add(&summary.cells, "and %zu more",
                          allowed->rows.count - MOST_OUTCOMES_DRAWN);
    owned_strings_add(&summary.notes, "There is no witness to draw: %s outcome satisfies %s.",
                      test->quantifier == QUANTIFIER_FORALL ? "every" : "no",
                      text_string(&test->condition_text));
    dot_report_summary(text, &summary);
    summary_release(&summary);
}

void litmus_report_dot(Text *text, const MemoryModel *memory, const Tally *allowed,
                       const Trace *witness) {
    const char *title = intern_format("%s under %s", allowed->test->name, memory->name);
    if (witness != NULL)
        dot_report_trace(text, &(TitledTrace){.title = title, .trace = witness});
    else
        draw_outcomes(text, allowed, title);
}
