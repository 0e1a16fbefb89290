// picklock fence: prints the answer, then the failure that each fence prevents, then the diff.
// docs/fences.md gives the keys of the JSON.
#include "commands/command_line/command_table.h"
#include "commands/editing/offer_page.h"
#include "commands/editing/orders.h"
#include "commands/fence/mending.h"

static const char *conclusion(const Mending *mending) {
    const size_t count = mending->fences.count;
    switch (mending->outcome) {
    case OUTCOME_CORRECT: return "no fence needs to be added";
    case OUTCOME_MENDED:
        return intern_format("%zu fence%s it under %s", count, count == 1 ? " mends" : "s mend",
                             trial_outcome(&mending->last)->memory->name);
    case OUTCOME_HOPELESS:
        return trial_outcome(&mending->last)->memory == memory_model_strongest()
                   ? intern_format("no fence can mend it, since it fails under %s",
                                   memory_model_strongest()->name)
                   : "no fence can mend it, since no fence forbids this failure";
    default: return "it needs a fence where no edit is safe";
    }
}

static void append_place(OfferPage *page, const Mending *mending, const AddedFence *fence) {
    const Gap *gap = &fence->gap;
    const char *text = text_string(&page->files.list.items[gap->file].source.text);
    Text words = {0};
    text_format(&words, "after %s%s", user_files_spell_line(&page->files, gap->file, gap->line),
                gap->is_in_macro ? ", in a macro" : "");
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

static void append_together(OfferPage *page, const Mending *mending) {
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
    for (size_t index = 0, listed = 0; index < mending->spares.count; index++) {
        const SpareFence *spare = &mending->spares.items[index];
        if (!spare->goes_together) continue;
        text_append(&words, list_separator(listed++, count));
        if (spare->file != 0)
            text_format(&words, "%s:", user_files_path(&page->files, spare->file));
        text_format(&words, "%u:%u", spare->line, spare->column);
    }
    text_format(&words, " (%s).", verdict_name(mending->verdict_together));
    offer_say(page, STYLE_PLAIN, "", "%s", text_string(&words));
    text_release(&words);
}

static void append_spares(OfferPage *page, const Mending *mending) {
    if (mending->spares.count == 0) return;
    terminal_end_line(&page->text);
    offer_say(page, STYLE_PLAIN, "",
              "Not needed for these properties at this thread count, if all other "
              "fences%s stay:",
              mending->fences.count > 0 ? ", old and new," : "");
    for (size_t index = 0; index < mending->spares.count; index++) {
        const SpareFence *spare = &mending->spares.items[index];
        offer_say(page, STYLE_PLAIN, "  ", "the fence that ends at %s, column %u (without it: %s)",
                  user_files_spell_line(&page->files, spare->file, spare->line), spare->column,
                  verdict_name(spare->verdict));
    }
    if (mending->spares.count > 1) append_together(page, mending);
}

static void append_stuck_stores(OfferPage *page, const Mending *mending, const char *advice) {
    if (mending->stuck.count == 0) return;
    offer_say(page, STYLE_PLAIN, "", "%s", advice);
    for (size_t index = 0; index < mending->stuck.count; index++) {
        const FixedLine *store = &mending->stuck.items[index];
        offer_say(page, STYLE_CAUTION, "  ", "%s:%u: no fence can follow this store, because %s",
                  store->position.file, store->position.line, store->reason);
    }
}

static void append_offer(OfferPage *page, const Mending *mending) {
    for (size_t index = 0; index < mending->fences.count; index++)
        append_place(page, mending, &mending->fences.items[index]);
    if (mending->fences.count > 0) terminal_end_line(&page->text);
    const char *opening =
        mending->outcome == OUTCOME_MENDED
            ? "The mended text was compiled and checked again for "
            : intern_format("The file was checked under %s for ", mending->memory->name);
    offer_verdict(page, opening, mending->properties, &mending->last);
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
        opening =
            intern_format("Without the fence after %s, ",
                          user_files_spell_line(&page->files, fence->gap.file, fence->gap.line));
        offer_failure(page, opening, &fence->without);
        if (trial_failed(&fence->without) && trial_trace(&fence->without) == NULL) {
            terminal_end_line(&page->text);
            offer_say(page, STYLE_PLAIN, "", "%s%s.", opening,
                      trial_bound(&fence->without, BOUND_LOAD_BUFFERING)->message);
        }
    }
}

static void append_failure(OfferPage *page, const Mending *mending) {
    const Trial *last = &mending->last;
    if (mending->outcome == OUTCOME_NO_SAFE_EDIT && mending->stuck.count == 0)
        offer_say(page, STYLE_PLAIN, "",
                  "Fences between the statements of these files do not forbid "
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
                        "Add the fence by hand, or give the store a statement of its own:");
    offer_failure(page, "", last);
}

static void append_lower_bound(OfferPage *page, const Mending *mending) {
    const size_t count =
        mending->outcome == OUTCOME_BOUNDED ? mending->fences.count : mending->at_least;
    if (count > 0)
        offer_say(page, STYLE_PLAIN, "", "It needs at least %zu fence%s.", count, plural(count));
    for (size_t index = 0; index < mending->fences.count; index++)
        append_place(page, mending, &mending->fences.items[index]);
}

static void report_text(OfferPage *page, const Mending *mending) {
    const Trial *last = &mending->last;
    if (trial_is_enough(last)) {
        offer_title(page, last, conclusion(mending));
        append_offer(page, mending);
        offer_diff(page, &mending->edits);
    } else if (last->verdict == VERDICT_VIOLATED) {
        offer_title(page, last, conclusion(mending));
        append_failure(page, mending);
    } else {
        offer_nothing(page, last);
        append_lower_bound(page, mending);
    }
}

static const char *const outcome_names[] = {
    [OUTCOME_UNFINISHED] = "unfinished", [OUTCOME_CORRECT] = "correct",
    [OUTCOME_MENDED] = "mended",         [OUTCOME_BOUNDED] = "bounded",
    [OUTCOME_HOPELESS] = "hopeless",     [OUTCOME_NO_SAFE_EDIT] = "no-safe-edit"};

static void write_fences(JsonWriter *writer, const Mending *mending, const UserFiles *files) {
    json_begin_array(writer, "fences", JSON_INDENTED);
    for (size_t index = 0; index < mending->fences.count; index++) {
        const AddedFence *fence = &mending->fences.items[index];
        json_begin_object(writer, NULL, JSON_INDENTED);
        json_write_string(writer, "file", user_files_path(files, fence->gap.file));
        json_write_unsigned(writer, "after_line", fence->gap.line);
        json_write_unsigned(writer, "after_column", fence->gap.column);
        json_write_string(writer, "order", order_name(fence->order));
        if (!mending->last.result.is_program)
            json_write_unsigned(writer, "uncontended_runs", fence->runs);
        offer_write_failure(writer, "without", &fence->without);
        json_end_object(writer);
    }
    json_end_array(writer);
}

static void write_spares(JsonWriter *writer, const Mending *mending, const UserFiles *files) {
    json_begin_array(writer, "unneeded", JSON_INDENTED);
    for (size_t index = 0; index < mending->spares.count; index++) {
        const SpareFence *spare = &mending->spares.items[index];
        json_begin_object(writer, NULL, JSON_ONE_LINE);
        json_write_string(writer, "file", user_files_path(files, spare->file));
        json_write_unsigned(writer, "line", spare->line);
        json_write_unsigned(writer, "column", spare->column);
        json_write_string(writer, "verdict", verdict_name(spare->verdict));
        json_write_bool(writer, "together", spare->goes_together);
        json_end_object(writer);
    }
    json_end_array(writer);
}

static void report_json(OfferPage *page, const Mending *mending) {
    JsonWriter writer = json_begin_document(&page->text);
    json_write_string(&writer, "file", user_files_path(&page->files, 0));
    json_write_unsigned(&writer, "threads", mending->last.result.threads);
    json_write_string(&writer, "memory", mending->memory->name);
    json_write_string(&writer, "outcome", outcome_names[mending->outcome]);
    offer_write_verdict(&writer, &mending->last);

    write_fences(&writer, mending, &page->files);
    write_spares(&writer, mending, &page->files);
    offer_write_ending(&writer, page, "no_safe_edit", &mending->stuck, &mending->edits,
                       &mending->last);
}

ExitCode fence_command(const Arguments *arguments) {
    Error error = {0};
    OfferPage page;
    Mending mending = {0};
    const bool ok = offer_open(&page, arguments, &error) &&
                    mending_find(&mending, &page.files, &arguments->check, &error);
    if (ok && arguments->json) report_json(&page, &mending);
    if (ok && !arguments->json) report_text(&page, &mending);
    const ExitCode code = offer_finish(&page, &mending.edits, &mending.last, &error);
    mending_release(&mending);
    return code;
}
