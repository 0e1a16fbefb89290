// Measurements for people. The figures come first, and then a sentence on what they prove.
#include "commands/stress/stress_report.h"

#include "base/interner.h"

#include <inttypes.h>
#include <string.h>

enum { BAR_COLUMNS = 20, NAME_COLUMN_LIMIT = 40 };

static const char *figure_count(uint64_t count) { return intern_owned(string_of_count(count)); }

// Each unit is a thousand times the one before. Three significant digits are more than a run can
// repeat.
static const char *scaled(double value, const char *const *units) {
    for (; units[1] != NULL && value >= 999.5; units++) value /= 1000;
    return intern_format(value < 999.5 ? "%.3g%s" : "%.0f%s", value, *units);
}

const char *figure_rate(double per_second) {
    return scaled(per_second, (const char *[]){"", " k", " M", " G", NULL});
}

static const char *figure_duration(double seconds) {
    return scaled(seconds * 1e9, (const char *[]){" ns", " us", " ms", " s", NULL});
}

static void append_bar(Text *text, const Terminal *terminal, double fraction) {
    char bar[BAR_COLUMNS + 1] = {0};
    const size_t length = (size_t)(fraction * BAR_COLUMNS + 0.5);
    memset(bar, '#', length < BAR_COLUMNS ? length : BAR_COLUMNS);
    terminal_append_cell(text, terminal, STYLE_ACCENT, bar, BAR_COLUMNS);
}

static Style outcome_style(const Measurement *measurement) {
    if (measurement_has_failed(measurement)) return STYLE_BAD;
    return measurement->ending == ENDING_CUT_SHORT ? STYLE_CAUTION : STYLE_GOOD;
}

// " Waiting in lock(): threads 0, 2." or the like; empty if no thread is in that phase.
static const char *waiting_in(const Measurement *measurement, WorkerPhase phase) {
    const char *list = "";
    uint32_t count = 0;
    for (uint32_t thread = 0; thread < measurement->active; thread++)
        if (measurement->lock.phases[thread] == phase)
            list = intern_format("%s%s%u", list, count++ > 0 ? ", " : "", thread);
    if (count == 0) return "";
    return intern_format(" %s in %s(): thread%s %s.",
                         measurement->ending == ENDING_CRASHED ? "Then" : "Waiting",
                         phase == WORKER_IN_LOCK ? "lock" : "unlock", plural(count), list);
}

// Each sentence of a finding starts with a space.
static void append_failure(Text *text, const char *subject, const char *failure) {
    text_format(text, " %s %s%s", subject, failure, string_ends_with(failure, ".") ? "" : ".");
}

static void describe_lock_findings(Text *text, const Measurement *measurement) {
    const LockScore *score = &measurement->lock;
    if (score->violations > 0 || score->lost_updates > 0 || score->bank_error != 0)
        text_append(text, " Two threads were in the critical section at once.");
    if (measurement->failure != NULL) append_failure(text, "The lock", measurement->failure);
    if (measurement->ending == ENDING_HUNG && score->has_started)
        text_format(text, " The lock hung after %s acquisition%s.",
                    figure_count(score->acquisitions), plural(score->acquisitions));
    if (measurement->ending == ENDING_HUNG && !score->has_started)
        text_append(text, " The lock hung in init().");
    if (measurement->ending == ENDING_CUT_SHORT) return;

    const char *waiting = intern_format("%s%s", waiting_in(measurement, WORKER_IN_LOCK),
                                        waiting_in(measurement, WORKER_IN_UNLOCK));
    if (*waiting != '\0' && measurement->ending == ENDING_ON_TIME)
        text_append(text,
                    " The lock moved for as long as all threads used it, but not once some had "
                    "left; `picklock check` can tell whether that is a deadlock.");
    text_append(text, waiting);
}

static void describe_program_findings(Text *text, const Measurement *measurement) {
    if (measurement->failure != NULL)
        append_failure(text, "The first bad execution", measurement->failure);
    if (measurement->ending == ENDING_HUNG)
        text_format(text,
                    " Execution %s hung, and was killed. If it was only slow, give it longer with "
                    "--seconds.",
                    figure_count(measurement->program.executions));
}

static void append_findings(Text *text, const Terminal *terminal, const char *lead,
                            const Measurement *measurement) {
    Text findings = {0};
    if (measurement->is_program)
        describe_program_findings(&findings, measurement);
    else
        describe_lock_findings(&findings, measurement);
    if (measurement->ending == ENDING_CUT_SHORT) text_append(&findings, " The run was cut short.");
    if (findings.count > 0)
        terminal_append_paragraph(text, terminal, outcome_style(measurement), lead,
                                  findings.items + 1);
    text_release(&findings);
}

static void append_caveats(Text *text, const Terminal *terminal, const Measurements *measurements) {
    bool is_any_clean = false;
    bool has_rivals = false;
    for (size_t k = 0; k < measurements->count; k++) {
        const Measurement *each = &measurements->items[k];
        is_any_clean |= !measurement_has_failed(each) && each->ending == ENDING_ON_TIME;
        has_rivals |= each->is_program || each->active > 1;
    }
    if (!is_any_clean) return;
    terminal_append_paragraph(text, terminal, STYLE_PLAIN, "",
                              "A clean run is evidence, not proof: it tried only the schedules "
                              "that happened. `picklock check` tries them all.");
    if (!has_rivals)
        terminal_append_paragraph(text, terminal, STYLE_CAUTION, "",
                                  "Only one thread ran, so this says nothing about exclusion.");
    else if (measurements->items[0].cores == 1)
        terminal_append_paragraph(text, terminal, STYLE_CAUTION, "",
                                  "There was only one core. No two threads ever ran at once, so a "
                                  "missing fence could not show.");
}

static void append_setting(Text *text, const Measurement *measurement) {
    text_format(text, "%u core%s, %s build", measurement->cores, plural(measurement->cores),
                measurement->build);
    if (!measurement->is_program)
        text_format(text, ", %s workload", workload_name(measurement->workload));
}

static void append_count(Text *text, const char *label, uint64_t count) {
    text_format(text, "  %-18s%s", label, figure_count(count));
}

static void append_failures(Text *text, const char *label, const Measurement *measurement) {
    append_count(text, label, measurement_violations(measurement));
    if (measurement->first_failure >= 0)
        text_format(text, ", the first after %s", figure_duration(measurement->first_failure));
    text_append_char(text, '\n');
}

static void append_lock_figures(Text *text, const Terminal *terminal,
                                const Measurement *measurement) {
    const LockScore *score = &measurement->lock;
    append_count(text, "acquisitions", score->acquisitions);
    text_format(text, " (%s a second)\n", figure_rate(measurement_rate(measurement)));
    for (uint32_t thread = 0; thread < measurement->active && score->acquisitions > 0; thread++) {
        const double share = (double)score->per_thread[thread] / (double)score->acquisitions;
        text_format(text, "    thread %-9u%5.1f%%  ", thread, 100 * share);
        append_bar(text, terminal, share);
        terminal_end_line(text);
    }
    text_format(text, "  %-18s%.3f (1 is equal shares)\n", "fairness",
                measurement_fairness(measurement));
    text_format(text, "  %-18s%s (sampled)\n", "longest wait",
                figure_duration(score->longest_wait));
    append_failures(text, "violations", measurement);
    append_count(text, "lost updates", score->lost_updates);
    if (measurement->workload == WORKLOAD_BANK)
        text_format(text, "\n  %-18s%" PRId64, "bank is off by", score->bank_error);
    text_append_char(text, '\n');
}

static void append_program_figures(Text *text, const Measurement *measurement) {
    const ProgramScore *score = &measurement->program;
    append_count(text, "executions", score->executions);
    text_append_char(text, '\n');
    append_failures(text, "failures", measurement);
    if (measurement_violations(measurement) == 0) return;
    text_format(text, "    assertions      %s\n", figure_count(score->failed_assertions));
    text_format(text, "    crashes         %s\n", figure_count(score->crashes));
    text_format(text, "    non-zero exits  %s\n", figure_count(score->failed_exits));
}

static void append_single(Text *text, const Terminal *terminal, const Measurement *measurement) {
    terminal_append(text, terminal, STYLE_BOLD, measurement->file);
    text_append(text, ": ");
    terminal_append(text, terminal, outcome_style(measurement), measurement_outcome(measurement));
    text_format(text, "\n%s", figure_duration(measurement->seconds));
    if (!measurement->is_program) {
        text_format(text, ", %u", measurement->active);
        if (measurement->active != measurement->threads)
            text_format(text, " of %u", measurement->threads);
        text_format(text, " thread%s%s", plural(measurement->threads),
                    measurement->lock.is_pinned ? " pinned" : "");
    }
    text_append(text, " on ");
    append_setting(text, measurement);
    text_append(text, "\n\n");
    if (measurement->is_program)
        append_program_figures(text, measurement);
    else
        append_lock_figures(text, terminal, measurement);
    text_append_char(text, '\n');
    append_findings(text, terminal, "", measurement);
}

// Bars are scaled within each thread count, where the comparison is fair.
static double best_rate(const Measurements *measurements, uint32_t threads) {
    double best = 1;
    for (size_t k = 0; k < measurements->count; k++) {
        const Measurement *each = &measurements->items[k];
        if (each->threads == threads && measurement_rate(each) > best)
            best = measurement_rate(each);
    }
    return best;
}

static void append_rows(Text *text, const Terminal *terminal, const Measurements *measurements,
                        uint32_t threads, size_t name_columns) {
    const size_t before = text->count;
    for (size_t k = 0; k < measurements->count; k++) {
        const Measurement *row = &measurements->items[k];
        if (row->threads != threads) continue;
        text_format(text, "%7u  ", threads);
        terminal_append_cell(text, terminal, STYLE_PLAIN, row->name, name_columns);
        text_format(text, "  %8s  ", figure_rate(measurement_rate(row)));
        append_bar(text, terminal, measurement_rate(row) / best_rate(measurements, threads));
        text_format(text, "  %8.3f  %12s  ", measurement_fairness(row),
                    figure_duration(row->lock.longest_wait));
        terminal_append(text, terminal, outcome_style(row), measurement_outcome(row));
        text_append_char(text, '\n');
    }
    if (text->count > before) text_append_char(text, '\n');
}

size_t stress_name_columns(const Measurements *measurements, const char *heading) {
    size_t most = strlen(heading);
    for (size_t k = 0; k < measurements->count; k++) {
        const size_t columns = terminal_columns(measurements->items[k].name);
        if (columns > most) most = columns;
    }
    return most;
}

static void append_table(Text *text, const Terminal *terminal, const Measurements *measurements) {
    size_t name_columns = stress_name_columns(measurements, "lock");
    if (name_columns > NAME_COLUMN_LIMIT) name_columns = NAME_COLUMN_LIMIT;
    append_setting(text, &measurements->items[0]);
    text_format(text, "\n\nthreads  %-*s  %-*s  fairness  longest wait  outcome\n",
                (int)name_columns, "lock", BAR_COLUMNS + 10, "acquisitions a second");
    for (uint32_t threads = 1; threads <= SCOREBOARD_THREADS; threads++)
        append_rows(text, terminal, measurements, threads, name_columns);
    for (size_t k = 0; k < measurements->count; k++) {
        const Measurement *row = &measurements->items[k];
        const char *lead = intern_format("%s -n %u: ", row->name, row->threads);
        if (row->ending != ENDING_CUT_SHORT) append_findings(text, terminal, lead, row);
    }
}

void stress_text(Text *text, const Terminal *terminal, const Measurements *measurements) {
    if (measurements->count == 1)
        append_single(text, terminal, &measurements->items[0]);
    else
        append_table(text, terminal, measurements);
    append_caveats(text, terminal, measurements);
}
