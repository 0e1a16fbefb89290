// The answer first, then the failure that each fence prevents, then the diff.
#include "base/limits.h"
#include "commands/fence/fence_report.h"
#include "report/text_trace.h"

#include <string.h>

typedef struct Page {
    Text *text;
    const Terminal *terminal;
    const Mending *mending;
    const Source *source;
} Page;

// Releases the words.
static void say(const Page *page, Style style, const char *lead, char *words) {
    terminal_append_paragraph(page->text, page->terminal, style, lead, words);
    release(words);
}

// What goes before item `index` of `count` in a sentence.
static const char *separator(size_t index, size_t count) {
    if (index == 0) return "";
    return index + 1 == count ? " and " : ", ";
}

static void append_failure(const Page *page, const char *opening, const Trial *trial) {
    const Trace *trace = trial_trace(trial);
    if (trace == NULL) return;
    char *title = string_format("%s%s is violated under %s, in %zu step%s", opening,
                                property_name(trial->property), trial_outcome(trial)->memory->name,
                                trace_length(trace), plural(trace_length(trace)));
    terminal_end_line(page->text);
    text_trace_append(page->text, page->terminal,
                      &(TitledTrace){title, trace, trial->property, trial->result.is_unfolded});
    release(title);
}

static char *conclusion(const Mending *mending) {
    const size_t count = mending->fences.count;
    switch (mending->outcome) {
    case OUTCOME_CORRECT: return duplicate_string("no fence needs to be added");
    case OUTCOME_MENDED:
        return string_format("%zu fence%s it under %s", count, count == 1 ? " mends" : "s mend",
                             trial_outcome(&mending->last)->memory->name);
    case OUTCOME_HOPELESS:
        return trial_outcome(&mending->last)->memory == memory_model_strongest()
                   ? string_format("no fence can mend it, since it fails under %s",
                                   memory_model_strongest()->name)
                   : duplicate_string("no fence can mend it, since no fence forbids this failure");
    case OUTCOME_NO_SAFE_EDIT: return duplicate_string("it needs a fence where no edit is safe");
    case OUTCOME_UNFINISHED: break;
    }
    const char *reason = trial_outcome(&mending->last)->unfinished;
    return string_format("the search is unfinished (%s)",
                         reason != NULL ? reason : limits_describe(limits_stop_reason()));
}

static void append_title(const Page *page) {
    const uint32_t threads = page->mending->last.result.threads;
    char *words = conclusion(page->mending);
    char *title =
        string_format("%s, %u thread%s: %s", page->source->path, threads, plural(threads), words);
    terminal_append(page->text, page->terminal, STYLE_BOLD, title);
    terminal_end_line(page->text);
    terminal_end_line(page->text);
    release(title);
    release(words);
}

static void append_place(const Page *page, const AddedFence *fence) {
    const char *text = text_string(&page->source->text);
    Text words = {0};
    text_format(&words, "after line %u%s: ", fence->gap.line,
                fence->gap.is_in_macro ? ", in a macro" : "");
    text_append_bytes(&words, text + fence->gap.start, fence->gap.end - fence->gap.start);
    for (char *at = words.items; (at = strchr(at, '\n')) != NULL;) *at = ' ';
    if (fence->runs == 0 && !page->mending->last.result.is_program)
        text_append(&words, " (not run in an uncontended round)");
    say(page, STYLE_ACCENT, "  ", text_take(&words));
}

static void append_verdict(const Page *page) {
    const Mending *mending = page->mending;
    const size_t count = (size_t)__builtin_popcount(mending->properties);
    Text words = {0};
    if (mending->outcome == OUTCOME_MENDED)
        text_append(&words, "The mended text was compiled and checked again for ");
    else
        text_format(&words, "The file was checked under %s for ",
                    trial_outcome(&mending->last)->memory->name);
    for (size_t property = 0, index = 0; property < PROPERTY_COUNT; property++)
        if ((mending->properties & PROPERTY_BIT(property)) != 0)
            text_format(&words, "%s%s", separator(index++, count),
                        property_name((Property)property));
    text_format(&words, ": %s.", verdict_name(mending->last.verdict));
    say(page, mending->last.verdict == VERDICT_HOLDS ? STYLE_GOOD : STYLE_CAUTION, "",
        text_take(&words));
    const Run *run = trial_outcome(&mending->last);
    for (size_t index = 0; index < run->bounds.count; index++)
        say(page, STYLE_PLAIN, "", duplicate_string(run->bounds.items[index].message));
}

static void append_together(const Page *page) {
    const Mending *mending = page->mending;
    size_t count = 0;
    for (size_t index = 0; index < mending->spares.count; index++)
        count += mending->spares.items[index].goes_together;
    if (count < 2) {
        say(page, STYLE_PLAIN, "", duplicate_string("Only one of them can go."));
        return;
    }
    Text words = {0};
    text_format(&words, "%s can go together: ",
                count == mending->spares.count ? "All" : "Not all; at most these");
    for (size_t index = 0, listed = 0; index < mending->spares.count; index++)
        if (mending->spares.items[index].goes_together)
            text_format(&words, "%s%u:%u", separator(listed++, count),
                        mending->spares.items[index].line, mending->spares.items[index].column);
    text_format(&words, " (%s).", verdict_name(mending->verdict_together));
    say(page, STYLE_PLAIN, "", text_take(&words));
}

static void append_spares(const Page *page) {
    const Mending *mending = page->mending;
    if (mending->spares.count == 0) return;
    terminal_end_line(page->text);
    say(page, STYLE_PLAIN, "",
        string_format("Not needed for these properties at this thread count, if all other "
                      "fences%s stay:",
                      mending->fences.count > 0 ? ", old and new," : ""));
    for (size_t index = 0; index < mending->spares.count; index++) {
        const SpareFence *spare = &mending->spares.items[index];
        say(page, STYLE_PLAIN, "  ",
            string_format("the fence that ends at line %u, column %u (without it: %s)", spare->line,
                          spare->column, verdict_name(spare->verdict)));
    }
    if (mending->spares.count > 1) append_together(page);
}

static void append_stuck_stores(const Page *page, const char *advice) {
    if (page->mending->stuck.count == 0) return;
    say(page, STYLE_PLAIN, "", duplicate_string(advice));
    for (size_t index = 0; index < page->mending->stuck.count; index++) {
        const StuckStore *store = &page->mending->stuck.items[index];
        say(page, STYLE_CAUTION, "  ",
            string_format("%s:%u: no fence can follow this store, because %s", store->position.file,
                          store->position.line, store->reason));
    }
}

// A terminal gets it coloured and harmless; anything else gets the exact bytes, for `patch`.
static void append_diff(const Page *page, const FenceReport *report) {
    if (report->diff->count == 0) return;
    terminal_end_line(page->text);
    if (!report->diff_applies)
        say(page, STYLE_CAUTION, "",
            duplicate_string("The file's encoding or line ends are beyond patch; use --output."));
    if (!report->is_for_terminal) {
        text_append_bytes(page->text, report->diff->items, report->diff->count);
        return;
    }
    for (const char *at = text_string(report->diff); *at != '\0'; at += strcspn(at, "\n") + 1) {
        char *line = string_format("%.*s", (int)strcspn(at, "\r\n"), at);
        const Style removed = *at == '-' ? STYLE_BAD : STYLE_PLAIN;
        terminal_append(page->text, page->terminal, *at == '+' ? STYLE_GOOD : removed, line);
        text_append_char(page->text, '\n');
        release(line);
    }
}

static void append_offer(const Page *page) {
    const Mending *mending = page->mending;
    for (size_t index = 0; index < mending->fences.count; index++)
        append_place(page, &mending->fences.items[index]);
    if (mending->fences.count > 0) terminal_end_line(page->text);
    append_verdict(page);
    append_stuck_stores(page, "Fewer fences might do if these stores could be followed by one:");
    append_spares(page);
    for (size_t index = 0; index < mending->fences.count; index++) {
        const AddedFence *fence = &mending->fences.items[index];
        char *opening = string_format("Without the fence after line %u, ", fence->gap.line);
        append_failure(page, opening, &fence->without);
        release(opening);
    }
}

void fence_report_text(Text *text, const Terminal *terminal, const FenceReport *report) {
    const Mending *mending = report->mending;
    const Page page = {text, terminal, mending, report->source};
    append_title(&page);
    if (mending->outcome == OUTCOME_CORRECT || mending->outcome == OUTCOME_MENDED) {
        append_offer(&page);
        append_diff(&page, report);
    } else if (mending->outcome == OUTCOME_UNFINISHED) {
        if (mending->at_least > 0)
            say(&page, STYLE_PLAIN, "",
                string_format("It needs at least %zu fence%s.", mending->at_least,
                              plural(mending->at_least)));
        say(&page, STYLE_PLAIN, "",
            duplicate_string("Try fewer threads, or more --timeout or --max-memory."));
    } else {
        if (mending->outcome == OUTCOME_HOPELESS)
            say(&page, STYLE_PLAIN, "",
                duplicate_string(
                    "No read overtakes a store in this run: the algorithm is at fault."));
        append_stuck_stores(&page, "Add the fence by hand, or give the store a statement of its "
                                   "own in this file:");
        append_failure(&page, "", &mending->last);
    }
}
