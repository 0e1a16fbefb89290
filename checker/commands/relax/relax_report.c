// The changes first, then why each other order stays, then what was left alone, then the diff.
// docs/relax.md gives the keys of the JSON.
#include "commands/relax/relax_report.h"

#include "commands/editing/orders.h"
#include "report/json/json_report.h"

#include <ctype.h>

static const char *const kind_names[DIAL_KIND_COUNT] = {"load", "store", "update", "failure",
                                                        "fence"};

static const char *name_for(const Dial *dial, MemoryOrder order) {
    return dial->kind == DIAL_FENCE && order == ORDER_RELAXED ? "none" : order_name(order);
}

static const char *first_name(const OrderSite *site) {
    return token_is_among(&site->word, "memory_order_consume __ATOMIC_CONSUME")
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

static void append_build(Text *text, const Trial *trial) {
    if (!trial->result.is_program) text_format(text, " with %u threads", trial->result.threads);
    if (trial->build != NULL) text_format(text, " under %s", trial->build);
    if (trial_outcome(trial)->memory != memory_model_of_c()) text_append(text, " on x86");
}

// The caller releases it.
static char *sentence_of(const Dial *dial, const Weakening *weakening) {
    const Trial *trial = &weakening->trial;
    const Trace *trace = trial_trace(trial);
    if (trial->verdict == VERDICT_SKIPPED && order_includes(weakening->order, dial->least))
        return duplicate_string("it would be weaker than its own order for a failure.");
    if (trial->verdict == VERDICT_SKIPPED)
        return dial->needed_by->label != NULL
                   ? string_format("the build with %s fails.", dial->needed_by->label)
                   : duplicate_string("it fails with one thread more.");
    Text text = {0};
    if (trace == NULL && trial_failed(trial)) {
        text_format(&text, "%s.", trial_bound(trial, BOUND_LOAD_BUFFERING)->message);
        if (trial->is_wider || trial->build != NULL) {
            text_append(&text, " That is");
            append_build(&text, trial);
            text_append_char(&text, '.');
        }
        return text_take(&text);
    }
    if (trace == NULL) return duplicate_string("no failure was found, but neither was a proof.");
    text_format(&text, "%s %s violated", property_name(trial->property),
                trial->property == PROPERTY_ASSERTIONS || trial->property == PROPERTY_DATA_RACES
                    ? "are"
                    : "is");
    append_build(&text, trial);
    if (trace->reason != NULL)
        text_format(&text, ", since %s.", trace->reason);
    else
        text_format(&text, ": %c%s", tolower((unsigned char)*trace->cause), trace->cause + 1);
    return text_take(&text);
}

static char *site_label(const OrderSite *site) {
    return string_format("line %u, %.*s%s%s", site->word.line, (int)site->call.length,
                         site->call.start, site->kind == DIAL_FAILURE ? " when it fails" : "",
                         site->macro != NULL ? " (in a macro, so for every use)" : "");
}

static void append_heading(const OfferPage *page, const char *words) {
    terminal_end_line(page->text);
    offer_say(page, STYLE_PLAIN, "", "%s", words);
}

static void append_changes(const OfferPage *page, const Relaxing *relaxing) {
    for (size_t number = 0; number < relaxing->dials.count; number++) {
        const Dial *dial = &relaxing->dials.items[number];
        const OrderSite *site = &relaxing->sites.list.items[number];
        char *label = site_label(site);
        if (is_changed(dial))
            offer_say(page, STYLE_ACCENT, "  ", "%s: %s -> %s", label, first_name(site),
                      name_for(dial, dial->order));
        release(label);
    }
    if (relaxing->edits.count > 0) terminal_end_line(page->text);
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

static void append_coverage(const OfferPage *page, const Relaxing *relaxing) {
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

static void append_other_builds(const OfferPage *page, const Builds *builds) {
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

static void append_cautions(const OfferPage *page, const Relaxing *relaxing) {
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

static void append_kept(const OfferPage *page, const Relaxing *relaxing) {
    if (count_dials(relaxing, is_kept) > 0)
        append_heading(page, "Why the orders can be no weaker:");
    for (size_t number = 0; number < relaxing->dials.count; number++) {
        const Dial *dial = &relaxing->dials.items[number];
        if (!is_kept(dial)) continue;
        char *label = site_label(&relaxing->sites.list.items[number]);
        offer_say(page, STYLE_ACCENT, "  ", "%s: %s", label, order_name(dial->order));
        release(label);
        for (const Weakening *weakening = dial->weakenings;
             weakening < dial->weakenings + dial->weakening_count; weakening++) {
            char *sentence = sentence_of(dial, weakening);
            offer_say(page, STYLE_PLAIN, "    ", "With %s, %s", name_for(dial, weakening->order),
                      sentence);
            release(sentence);
        }
    }
}

// Those with no site, and then those whose dial is closed. Only the array is the caller's.
static FixedLines lines_left(const Relaxing *relaxing) {
    FixedLines lines = {0};
    ARRAY_APPEND(&lines, &relaxing->fixed);
    for (size_t number = 0; number < relaxing->dials.count; number++) {
        const Dial *dial = &relaxing->dials.items[number];
        const Position position = {relaxing->sites.source->path,
                                   relaxing->sites.list.items[number].word.line, 0};
        if (!dial->is_open && dial->top != ORDER_RELAXED && dial->kind != DIAL_FAILURE)
            ARRAY_PUSH(&lines, (FixedLine){position, relaxing->left_for[number]});
    }
    return lines;
}

static void append_left(const OfferPage *page, const Relaxing *relaxing) {
    FixedLines left = lines_left(relaxing);
    if (left.count > 0)
        append_heading(page, "Left as they are, and perhaps stronger than they need be:");
    for (size_t index = 0; index < left.count; index++) {
        const FixedLine *line = &left.items[index];
        offer_say(page, STYLE_CAUTION, "  ", "%s:%u: %s", line->position.file, line->position.line,
                  line->reason);
    }
    ARRAY_RELEASE(&left);
}

void relax_report_text(const OfferPage *page, const Relaxing *relaxing) {
    const Trial *last = &relaxing->last;
    const char *model = memory_model_of_c()->name;
    const size_t changes = count_dials(relaxing, is_changed);
    if (last->verdict == VERDICT_VIOLATED) {
        offer_title(page, last, string_format("it fails under %s as it stands", model));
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
            ? string_format("%zu order%s can be weaker under %s", changes, plural(changes), model)
            : string_format("no order that can be edited can be weaker under %s", model));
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
    offer_diff(page);
}

static void write_weakenings(JsonWriter *writer, const Dial *dial) {
    json_begin_array(writer, "weaker", JSON_INDENTED);
    for (const Weakening *weakening = dial->weakenings;
         weakening < dial->weakenings + dial->weakening_count; weakening++) {
        char *sentence = sentence_of(dial, weakening);
        json_begin_object(writer, NULL, JSON_INDENTED);
        json_write_string(writer, "to", name_for(dial, weakening->order));
        json_write_string(writer, "reason", sentence);
        offer_write_failure(writer, "failure", &weakening->trial);
        json_end_object(writer);
        release(sentence);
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
        json_write_string(writer, "file", relaxing->sites.source->path);
        json_write_unsigned(writer, "line", site->word.line);
        json_write_unsigned(writer, "column", site->word.column);
        json_write_string(writer, "kind", kind_names[dial->kind]);
        if (are_changes) json_write_string(writer, "from", first_name(site));
        json_write_string(writer, are_changes ? "to" : "order", name_for(dial, dial->order));
        if (!are_changes) write_weakenings(writer, dial);
        json_end_object(writer);
    }
    json_end_array(writer);
}

void relax_report_json(Text *text, const EditedFile *file, const Relaxing *relaxing) {
    const Trial *last = &relaxing->last;
    const char *path = file->source.path;
    JsonWriter writer = json_begin_document(text);
    json_write_string(&writer, "file", path);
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
    FixedLines left = lines_left(relaxing);
    offer_write_fixed_lines(&writer, "not_edited", &left);
    ARRAY_RELEASE(&left);
    offer_write_failure(&writer, "failure", last->verdict == VERDICT_VIOLATED ? last : NULL);
    json_report_warnings(&writer, &last->result);
    json_write_string(&writer, "diff", text_string(&file->diff));
    json_end_object(&writer);
}
