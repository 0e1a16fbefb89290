// The answer first, then the failure that each fence prevents, then the diff.
#include "commands/editing/orders.h"
#include "commands/fence/fence_report.h"

#include <string.h>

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
    default: return duplicate_string("it needs a fence where no edit is safe");
    }
}

static void append_place(const OfferPage *page, const Mending *mending, const AddedFence *fence) {
    const char *text = text_string(&page->file->source.text);
    Text words = {0};
    const Gap *gap = &fence->gap;
    text_format(&words, "after line %u%s", gap->line, gap->is_in_macro ? ", in a macro" : "");
    if (mending->memory->heeds_orders)
        text_format(&words, ", %s %s", order_name(fence->order),
                    gap->is_before ? "before" : "after");
    text_append(&words, ": ");
    const size_t line = strcspn(text + gap->start, "\n");
    const size_t whole = gap->is_before && !gap->is_body ? line : gap->end - gap->start;
    const bool is_cut = (mending->memory->heeds_orders || gap->is_join) && line < whole;
    text_append_bytes(&words, text + gap->start, is_cut ? line : whole);
    if (is_cut && gap->is_join) text_format(&words, " ... %c", text[gap->end - 1]);
    for (char *at = words.items; (at = strchr(at, '\n')) != NULL;) *at = ' ';
    if (fence->runs == 0 && !mending->last.result.is_program)
        text_append(&words, " (not run in an uncontended round)");
    if (fence->without.is_wider) text_append(&words, " (for a third thread)");
    if (fence->without.build != NULL)
        text_format(&words, " (for the build with %s)", fence->without.build);
    offer_say(page, STYLE_ACCENT, "  ", "%s", text_string(&words));
    text_release(&words);
}

static void append_together(const OfferPage *page, const Mending *mending) {
    size_t count = 0;
    for (size_t index = 0; index < mending->spares.count; index++)
        count += mending->spares.items[index].goes_together;
    if (count < 2) {
        offer_say(page, STYLE_PLAIN, "", "Only one of them can go.");
        return;
    }
    Text words = {0};
    text_format(&words, "%s can go together: ",
                count == mending->spares.count ? "All" : "Not all; at most these");
    for (size_t index = 0, listed = 0; index < mending->spares.count; index++)
        if (mending->spares.items[index].goes_together)
            text_format(&words, "%s%u:%u", list_separator(listed++, count),
                        mending->spares.items[index].line, mending->spares.items[index].column);
    text_format(&words, " (%s).", verdict_name(mending->verdict_together));
    offer_say(page, STYLE_PLAIN, "", "%s", text_string(&words));
    text_release(&words);
}

static void append_spares(const OfferPage *page, const Mending *mending) {
    if (mending->spares.count == 0) return;
    terminal_end_line(page->text);
    offer_say(page, STYLE_PLAIN, "",
              "Not needed for these properties at this thread count, if all other "
              "fences%s stay:",
              mending->fences.count > 0 ? ", old and new," : "");
    for (size_t index = 0; index < mending->spares.count; index++) {
        const SpareFence *spare = &mending->spares.items[index];
        offer_say(page, STYLE_PLAIN, "  ",
                  "the fence that ends at line %u, column %u (without it: %s)", spare->line,
                  spare->column, verdict_name(spare->verdict));
    }
    if (mending->spares.count > 1) append_together(page, mending);
}

static void append_stuck_stores(const OfferPage *page, const Mending *mending, const char *advice) {
    if (mending->stuck.count == 0) return;
    offer_say(page, STYLE_PLAIN, "", "%s", advice);
    for (size_t index = 0; index < mending->stuck.count; index++) {
        const FixedLine *store = &mending->stuck.items[index];
        offer_say(page, STYLE_CAUTION, "  ", "%s:%u: no fence can follow this store, because %s",
                  store->position.file, store->position.line, store->reason);
    }
}

static void append_offer(const OfferPage *page, const Mending *mending) {
    for (size_t index = 0; index < mending->fences.count; index++)
        append_place(page, mending, &mending->fences.items[index]);
    if (mending->fences.count > 0) terminal_end_line(page->text);
    char *opening =
        mending->outcome == OUTCOME_MENDED
            ? duplicate_string("The mended text was compiled and checked again for ")
            : string_format("The file was checked under %s for ", mending->memory->name);
    offer_verdict(page, opening, mending->properties, &mending->last);
    release(opening);
    const Build *wider = builds_wider(&mending->builds);
    if (wider != NULL && wider->state == BUILD_COUNTS)
        offer_say(page, STYLE_PLAIN, "",
                  wider->verdict != VERDICT_UNKNOWN
                      ? "That covers 2 and 3 threads."
                      : "With 3 threads a short search found no failure; -n 3 searches in full.");

    append_stuck_stores(page, mending,
                        "Fewer fences might do if these stores could be followed by one:");
    append_spares(page, mending);
    for (size_t index = 0; index < mending->fences.count; index++) {
        const AddedFence *fence = &mending->fences.items[index];
        opening = string_format("Without the fence after line %u, ", fence->gap.line);
        offer_failure(page, opening, &fence->without);
        if (trial_failed(&fence->without) && trial_trace(&fence->without) == NULL) {
            terminal_end_line(page->text);
            offer_say(page, STYLE_PLAIN, "", "%s%s.", opening,
                      trial_bound(&fence->without, BOUND_LOAD_BUFFERING)->message);
        }
        release(opening);
    }
}

static void append_failure(const OfferPage *page, const Mending *mending) {
    const Trial *last = &mending->last;
    if (mending->outcome == OUTCOME_NO_SAFE_EDIT && mending->stuck.count == 0)
        offer_say(page, STYLE_PLAIN, "",
                  "Fences between the statements of this file do not forbid "
                  "this run. Give each access in it a statement of its own, "
                  "and make any plain flag atomic or `shared`.");
    if (mending->outcome == OUTCOME_HOPELESS)
        offer_say(page, STYLE_PLAIN, "",
                  last->property == PROPERTY_DATA_RACES
                      ? "No fence orders these accesses. Make a plain flag atomic or `shared`, "
                        "or name the other properties with --property."
                      : "No read overtakes a store in this run: the algorithm is at fault.");
    if (mending->outcome == OUTCOME_HOPELESS && last->is_wider)
        offer_say(page, STYLE_PLAIN, "",
                  "If it is meant for two threads, say so with THREAD_LIMIT(2) or -n 2.");
    append_stuck_stores(page, mending,
                        "Add the fence by hand, or give the store a statement of its "
                        "own in this file:");
    offer_failure(page, "", last);
}

static void append_lower_bound(const OfferPage *page, const Mending *mending) {
    const size_t count =
        mending->outcome == OUTCOME_BOUNDED ? mending->fences.count : mending->at_least;
    if (count > 0)
        offer_say(page, STYLE_PLAIN, "", "It needs at least %zu fence%s.", count, plural(count));
    for (size_t index = 0; index < mending->fences.count; index++)
        append_place(page, mending, &mending->fences.items[index]);
}

void fence_report_text(const OfferPage *page, const Mending *mending) {
    const Trial *last = &mending->last;
    if (trial_is_enough(last)) {
        offer_title(page, last, conclusion(mending));
        append_offer(page, mending);
        offer_diff(page);
    } else if (last->verdict == VERDICT_VIOLATED) {
        offer_title(page, last, conclusion(mending));
        append_failure(page, mending);
    } else {
        offer_nothing(page, last);
        append_lower_bound(page, mending);
    }
}
