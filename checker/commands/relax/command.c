// picklock relax: prints the changes, then why each other order stays, then what was left alone,
// then the diff. docs/relax.md gives the keys of the JSON.
#include "commands/command_line/command_table.h"
#include "commands/editing/offer_page.h"
#include "commands/editing/orders.h"
#include "commands/relax/relaxing.h"

#include <ctype.h>

static const char *const kind_names[DIAL_KIND_COUNT] = {"load", "store", "update", "failure",
                                                        "fence"};

static const char *name_for(const Dial *dial, MemoryOrder order) {
    return dial->kind == DIAL_FENCE && order == ORDER_RELAXED ? "none" : order_name(order);
}

static const char *first_name(const OrderSite *site) {
    return token_is_among(site->word, "consume memory_order_consume __ATOMIC_CONSUME")
               ? "consume"
               : order_name(site->order);
}

static bool is_changed(const Dial *dial) { return dial->order != dial->top; }
static bool is_kept(const Dial *dial) { return dial->is_open && dial->order != ORDER_RELAXED; }

static size_t count_dials(const Relaxing *relaxing, bool (*is_counted)(const Dial *dial)) {
    size_t count = 0;
    for (size_t number = 0; number < relaxing->dials.count; number++)
        count += is_counted(&relaxing->dials.items[number]);
    return count;
}

static const char *build_words(const Trial *trial) {
    Text text = {0};
    if (!trial->result.is_program) text_format(&text, " with %u threads", trial->result.threads);
    if (trial->build != NULL) text_format(&text, " under %s", trial->build);
    if (trial_outcome(trial)->memory != memory_model_of_c()) text_append(&text, " on x86");
    return intern_owned(text_take(&text));
}

static const char *sentence_of(const Dial *dial, const Weakening *weakening) {
    const Trial *trial = &weakening->trial;
    const Trace *trace = trial_trace(trial);
    if (trial->verdict == VERDICT_SKIPPED && order_includes(weakening->order, dial->least))
        return "it would be weaker than its own order for a failure.";
    if (trial->verdict == VERDICT_SKIPPED)
        return dial->needed_by->label != NULL
                   ? intern_format("the build with %s fails.", dial->needed_by->label)
                   : "it fails with one thread more.";
    if (trace == NULL && trial_failed(trial)) {
        const char *message = trial_bound(trial, BOUND_LOAD_BUFFERING)->message;
        return trial->is_wider || trial->build != NULL
                   ? intern_format("%s. That is%s.", message, build_words(trial))
                   : intern_format("%s.", message);
    }
    if (trace == NULL) return "no failure was found, but neither was a proof.";
    const bool is_plural =
        trial->property == PROPERTY_ASSERTIONS || trial->property == PROPERTY_DATA_RACES;
    const char *opening = intern_format("%s %s violated%s", property_name(trial->property),
                                        is_plural ? "are" : "is", build_words(trial));
    if (trace->reason != NULL) return intern_format("%s, since %s.", opening, trace->reason);
    return intern_format("%s: %c%s", opening, tolower((unsigned char)*trace->cause),
                         trace->cause + 1);
}

static const char *site_label(const UserFiles *files, const OrderSite *site) {
    return intern_format("%s, %s%s%s", user_files_spell_line(files, site->file, site->word->line),
                         token_string(site->name),
                         site->kind == DIAL_FAILURE ? " when it fails" : "",
                         site->macro != NULL ? " (in a macro, so for every use)" : "");
}

static void append_heading(OfferPage *page, const char *words) {
    terminal_end_line(&page->text);
    offer_say(page, STYLE_PLAIN, "", "%s", words);
}

static void append_changes(OfferPage *page, const Relaxing *relaxing) {
    for (size_t number = 0; number < relaxing->dials.count; number++) {
        const Dial *dial = &relaxing->dials.items[number];
        const OrderSite *site = &relaxing->sites.list.items[number];
        if (is_changed(dial))
            offer_say(page, STYLE_ACCENT, "  ", "%s: %s -> %s", site_label(&page->files, site),
                      first_name(site), name_for(dial, dial->order));
    }
    if (relaxing->edits.count > 0) terminal_end_line(&page->text);
}

// That of one thread more; `skipped` if there is no such build, and `unknown` if it is not covered.
static Verdict wider_verdict(const Relaxing *relaxing) {
    const Build *wider = builds_wider(&relaxing->builds);
    if (wider == NULL || wider->state != BUILD_COUNTS || wider->memory != memory_model_of_c())
        return VERDICT_SKIPPED;
    return wider->verdict;
}

static bool covers_one_more(const Relaxing *relaxing) {
    return wider_verdict(relaxing) == VERDICT_HOLDS || wider_verdict(relaxing) == VERDICT_BOUNDED;
}

static void append_coverage(OfferPage *page, const Relaxing *relaxing) {
    const uint32_t threads = relaxing->last.result.build.threads;
    const Verdict wider = wider_verdict(relaxing);
    Text words = {0};
    if (covers_one_more(relaxing))
        text_format(&words, "That covers %u and %u threads%s, and no other count.", threads,
                    threads + 1, wider == VERDICT_BOUNDED ? " (the latter within a bound)" : "");
    else if (wider == VERDICT_SKIPPED && relaxing->last.result.is_program)
        text_format(&words, "That covers the program's own %u threads.",
                    relaxing->last.result.threads);
    else
        text_format(&words, "That covers %u thread%s only: with %u, %s.", threads, plural(threads),
                    threads + 1,
                    wider == VERDICT_SKIPPED
                        ? "the original does not compile or does not pass"
                        : "a proof was out of easy reach; -n tries it in full");
    // Fairness that had to be kept is asked only of the first build.
    if (covers_one_more(relaxing) && (relaxing->properties & FAIRNESS &
                                      ~builds_wider(&relaxing->builds)->options.properties) != 0)
        text_format(&words, " Starvation-freedom and fcfs were not checked with %u.", threads + 1);
    offer_say(page, STYLE_PLAIN, "", "%s", text_string(&words));
    text_release(&words);
}

static void append_other_builds(OfferPage *page, const Builds *builds) {
    StringList labels = {0};
    for (const Build *build = builds->list.items; build < builds->list.items + builds->list.count;
         build++)
        if (build->label != NULL && !build->is_wider && build->state == BUILD_COUNTS)
            ARRAY_PUSH(&labels, build->label);
    Text list = {0};
    for (size_t index = 0; index < labels.count; index++)
        text_format(&list, "%s%s", list_separator(index, labels.count), labels.items[index]);
    if (labels.count > 0)
        offer_say(page, STYLE_PLAIN, "", "It serves the build%s with %s as well.",
                  plural(labels.count), text_string(&list));
    text_release(&list);
    ARRAY_RELEASE(&labels);
}

static void append_cautions(OfferPage *page, const Relaxing *relaxing) {
    if (relaxing->was_bounded)
        offer_say(page, STYLE_CAUTION, "",
                  "The original is only bounded too, so this is no proof.");
    if (relaxing->may_be_dearer)
        offer_say(page, STYLE_CAUTION, "", "A cheaper choice was neither proved nor seen to fail.");
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if ((relaxing->lost & PROPERTY_BIT(property)) != 0)
            offer_say(page, STYLE_CAUTION, "",

                      "The original had %s, and this does not; name it with --property to keep it.",
                      property_name(property));
}

static void append_kept(OfferPage *page, const Relaxing *relaxing) {
    if (count_dials(relaxing, is_kept) > 0)
        append_heading(page, "Why the orders can be no weaker:");
    for (size_t number = 0; number < relaxing->dials.count; number++) {
        const Dial *dial = &relaxing->dials.items[number];
        if (!is_kept(dial)) continue;
        const char *label = site_label(&page->files, &relaxing->sites.list.items[number]);
        offer_say(page, STYLE_ACCENT, "  ", "%s: %s", label, order_name(dial->order));
        for (const Weakening *weakening = dial->weakenings;
             weakening < dial->weakenings + dial->weakening_count; weakening++) {
            offer_say(page, STYLE_PLAIN, "    ", "With %s, %s", name_for(dial, weakening->order),
                      sentence_of(dial, weakening));
        }
    }
}

static void append_left(OfferPage *page, const Relaxing *relaxing) {
    if (relaxing->fixed.count > 0)
        append_heading(page, "Left as they are, and perhaps stronger than they need be:");
    for (size_t index = 0; index < relaxing->fixed.count; index++) {
        const FixedLine *line = &relaxing->fixed.items[index];
        offer_say(page, STYLE_CAUTION, "  ", "%s:%u: %s", line->position.file, line->position.line,
                  line->reason);
    }
}

static void report_text(OfferPage *page, const Relaxing *relaxing) {
    const Trial *last = &relaxing->last;
    const char *model = memory_model_of_c()->name;
    const size_t changes = count_dials(relaxing, is_changed);
    if (last->verdict == VERDICT_VIOLATED) {
        offer_title(page, last, intern_format("it fails under %s as it stands", model));
        offer_say(page, STYLE_PLAIN, "",
                  "Mend it first; `picklock fence --memory %s` may show how.", model);
        offer_failure(page, "", last);
        return;
    }
    if (!trial_is_enough(last)) {
        offer_nothing(page, last);
        return;
    }
    offer_title(
        page, last,
        changes > 0
            ? intern_format("%zu order%s can be weaker under %s", changes, plural(changes), model)
            : intern_format("no order that can be edited can be weaker under %s", model));
    append_changes(page, relaxing);
    offer_verdict(page,
                  changes > 0 ? "The relaxed text was compiled and checked again for "
                              : "The file was checked for ",
                  relaxing->properties, last);
    append_coverage(page, relaxing);
    if (changes > 0) append_other_builds(page, &relaxing->builds);
    append_cautions(page, relaxing);
    append_kept(page, relaxing);
    append_left(page, relaxing);
    offer_diff(page, &relaxing->edits);
}

static void write_weakenings(JsonWriter *writer, const Dial *dial) {
    json_begin_array(writer, "weaker", JSON_INDENTED);
    for (const Weakening *weakening = dial->weakenings;
         weakening < dial->weakenings + dial->weakening_count; weakening++) {
        json_begin_object(writer, NULL, JSON_INDENTED);
        json_write_string(writer, "to", name_for(dial, weakening->order));
        json_write_string(writer, "reason", sentence_of(dial, weakening));
        offer_write_failure(writer, "failure", &weakening->trial);
        json_end_object(writer);
    }
    json_end_array(writer);
}

static void write_sites(JsonWriter *writer, const Relaxing *relaxing, bool are_changes) {
    json_begin_array(writer, are_changes ? "changes" : "kept", JSON_INDENTED);
    for (size_t number = 0; number < relaxing->dials.count; number++) {
        const Dial *dial = &relaxing->dials.items[number];
        const OrderSite *site = &relaxing->sites.list.items[number];
        if (!(are_changes ? is_changed : is_kept)(dial)) continue;
        json_begin_object(writer, NULL, are_changes ? JSON_ONE_LINE : JSON_INDENTED);
        json_write_string(writer, "file", user_files_path(relaxing->sites.files, site->file));
        json_write_unsigned(writer, "line", site->word->line);
        json_write_unsigned(writer, "column", site->word->column);
        json_write_string(writer, "kind", kind_names[dial->kind]);
        if (are_changes) json_write_string(writer, "from", first_name(site));
        json_write_string(writer, are_changes ? "to" : "order", name_for(dial, dial->order));
        if (!are_changes) write_weakenings(writer, dial);
        json_end_object(writer);
    }
    json_end_array(writer);
}

static void report_json(OfferPage *page, const Relaxing *relaxing) {
    const Trial *last = &relaxing->last;
    JsonWriter writer = json_begin_document(&page->text);
    json_write_string(&writer, "file", user_files_path(&page->files, 0));
    json_write_unsigned(&writer, "threads", last->result.threads);
    offer_write_verdict(&writer, last);
    json_begin_array(&writer, "covered_threads", JSON_ONE_LINE);
    for (uint32_t more = 0; trial_is_enough(last) && more <= covers_one_more(relaxing); more++)
        json_write_unsigned(&writer, NULL, last->result.threads + more);
    json_end_array(&writer);
    if (trial_is_enough(last) && covers_one_more(relaxing))
        json_write_string(&writer, "wider_verdict", verdict_name(wider_verdict(relaxing)));
    json_begin_array(&writer, "lost", JSON_ONE_LINE);
    for (Property property = 0; trial_is_enough(last) && property < PROPERTY_COUNT; property++)
        if ((relaxing->lost & PROPERTY_BIT(property)) != 0)
            json_write_string(&writer, NULL, property_name(property));
    json_end_array(&writer);
    write_sites(&writer, relaxing, true);
    write_sites(&writer, relaxing, false);
    offer_write_ending(&writer, page, "not_edited", &relaxing->fixed, &relaxing->edits, last);
}

ExitCode relax_command(const Arguments *arguments) {
    Error error = {0};
    OfferPage page;
    Relaxing relaxing = {0};
    const bool ok = offer_open(&page, arguments, &error) &&
                    relaxing_find(&relaxing, &page.files, &arguments->check, &error);
    if (ok && arguments->json) report_json(&page, &relaxing);
    if (ok && !arguments->json) report_text(&page, &relaxing);
    const ExitCode code = offer_finish(&page, &relaxing.edits, &relaxing.last, &error);
    relaxing_release(&relaxing);
    return code;
}
