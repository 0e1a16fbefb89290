// The changes first, then why each other order stays, then what was left alone, then the diff.
// docs/relax.md gives the keys of the JSON.
#include "commands/relax/relax_report.h"

#include "commands/editing/orders.h"
#include "commands/editing/release_build.h"
#include "report/json_report.h"

#include <ctype.h>

static const char *const kind_names[DIAL_KIND_COUNT] = {"load", "store", "update", "failure",
                                                        "fence"};
static const char never_reached[] =
    "past the set-up and at this thread count, no thread ever gets there";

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
static bool is_unreached(const Dial *dial) { return !dial->is_open && dial->top != ORDER_RELAXED; }

static size_t count_dials(const Relaxing *relaxing, bool (*is_counted)(const Dial *dial)) {
    size_t count = 0;
    for (size_t number = 0; number < relaxing->dials.count; number++)
        count += is_counted(&relaxing->dials.items[number]);
    return count;
}

// The caller releases it.
static char *sentence_of(const Dial *dial, const Weakening *weakening) {
    const Trial *trial = &weakening->trial;
    const Trace *trace = trial_trace(trial);
    if (trial->verdict == VERDICT_SKIPPED)
        return duplicate_string(order_includes(weakening->order, dial->least)
                                    ? "it would be weaker than its own order for a failure."
                                    : "the build with -D NDEBUG fails.");
    if (trace == NULL) return duplicate_string("no failure was found, but neither was a proof.");
    Text text = {0};
    text_format(&text, "%s %s violated", property_name(trial->property),
                trial->property == PROPERTY_ASSERTIONS || trial->property == PROPERTY_DATA_RACES
                    ? "are"
                    : "is");
    if (!trial->result.is_program) text_format(&text, " with %u threads", trial->result.threads);
    if (release_build_is(&trial->result.build)) text_append(&text, " under -D NDEBUG");
    if (trace->reason != NULL)
        text_format(&text, ", since %s.", trace->reason);
    else
        text_format(&text, ": %c%s", tolower((unsigned char)*trace->cause), trace->cause + 1);
    return text_take(&text);
}

static char *site_label(const OrderSite *site) {
    return string_format("line %u, %.*s%s%s", site->word.line, (int)site->call.length,
                         site->call.start, site->kind == DIAL_FAILURE ? " when it fails" : "",
                         site->is_in_macro ? " (in a macro, so for every use)" : "");
}

static void append_heading(const OfferPage *page, const char *words) {
    terminal_end_line(page->text);
    offer_say(page, STYLE_PLAIN, "", duplicate_string(words));
}

static void append_changes(const OfferPage *page, const Relaxing *relaxing) {
    for (size_t number = 0; number < relaxing->dials.count; number++) {
        const Dial *dial = &relaxing->dials.items[number];
        const OrderSite *site = &relaxing->sites.list.items[number];
        char *label = site_label(site);
        if (is_changed(dial))
            offer_say(page, STYLE_ACCENT, "  ",
                      string_format("%s: %s -> %s", label, first_name(site),
                                    name_for(dial, dial->order)));
        release(label);
    }
    if (relaxing->edits.count > 0) terminal_end_line(page->text);
}

static void append_coverage(const OfferPage *page, const Relaxing *relaxing) {
    const uint32_t threads = relaxing->last.result.build.threads;
    Text words = {0};
    if (relaxing->wider == WIDER_PASSES)
        text_format(
            &words, "That covers %u and %u threads%s, and no other count.", threads, threads + 1,
            relaxing->wider_verdict == VERDICT_BOUNDED ? " (the latter within a bound)" : "");
    else if (relaxing->wider == WIDER_NOT_TRIED && relaxing->last.result.is_program)
        text_format(&words, "That covers the program's own %u threads.",
                    relaxing->last.result.threads);
    else
        text_format(&words, "That covers %u thread%s only: with %u, %s.", threads, plural(threads),
                    threads + 1,
                    relaxing->wider == WIDER_NOT_TRIED ? "the file does not compile"
                    : relaxing->wider == WIDER_FAILS
                        ? "the file fails even with its own orders"
                        : "a proof was out of easy reach; -n tries it in full");
    offer_say(page, relaxing->wider == WIDER_PASSES ? STYLE_PLAIN : STYLE_CAUTION, "",
              text_take(&words));
}

static void append_cautions(const OfferPage *page, const Relaxing *relaxing) {
    if (relaxing->was_bounded)
        offer_say(
            page, STYLE_CAUTION, "",
            duplicate_string("The original is only bounded too, so this is no proof: the weaker "
                             "orders may fail beyond the bound, as when a counter wraps round."));
    if (count_dials(relaxing, is_changed) > 0)
        offer_say(
            page, STYLE_PLAIN, "",
            duplicate_string("Code that this check does not run, such as another branch of an #if, "
                             "may need the old orders."));
    if (relaxing->may_be_dearer)
        offer_say(page, STYLE_CAUTION, "",
                  duplicate_string("A cheaper choice was neither proved nor seen to fail."));
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if ((relaxing->lost & PROPERTY_BIT(property)) != 0)
            offer_say(
                page, STYLE_CAUTION, "",
                string_format(
                    "The original had %s, and this does not; name it with --property to keep it.",
                    property_name(property)));
}

static void append_kept(const OfferPage *page, const Relaxing *relaxing) {
    if (count_dials(relaxing, is_kept) > 0)
        append_heading(page, "Why the orders can be no weaker:");
    for (size_t number = 0; number < relaxing->dials.count; number++) {
        const Dial *dial = &relaxing->dials.items[number];
        if (!is_kept(dial)) continue;
        char *label = site_label(&relaxing->sites.list.items[number]);
        offer_say(page, STYLE_ACCENT, "  ",
                  string_format("%s: %s", label, order_name(dial->order)));
        release(label);
        for (const Weakening *weakening = dial->weakenings;
             weakening < dial->weakenings + dial->weakening_count; weakening++) {
            char *sentence = sentence_of(dial, weakening);
            offer_say(page, STYLE_PLAIN, "    ",
                      string_format("With %s, %s", name_for(dial, weakening->order), sentence));
            release(sentence);
        }
    }
}

static void append_left(const OfferPage *page, const Relaxing *relaxing) {
    if (relaxing->fixed.count + count_dials(relaxing, is_unreached) > 0)
        append_heading(page, "Left as they are, and perhaps stronger than they need be:");
    for (size_t index = 0; index < relaxing->fixed.count; index++) {
        const FixedSite *fixed = &relaxing->fixed.items[index];
        offer_say(
            page, STYLE_CAUTION, "  ",
            string_format("%s:%u: %s", fixed->position.file, fixed->position.line, fixed->reason));
    }
    for (size_t number = 0; number < relaxing->dials.count; number++)
        if (is_unreached(&relaxing->dials.items[number]) &&
            relaxing->dials.items[number].kind != DIAL_FAILURE)
            offer_say(page, STYLE_CAUTION, "  ",
                      string_format("%s:%u: %s", page->file->source.path,
                                    relaxing->sites.list.items[number].word.line, never_reached));
}

void relax_report_text(const OfferPage *page, const Relaxing *relaxing) {
    const Trial *last = &relaxing->last;
    const char *model = memory_model_of_c()->name;
    const size_t changes = count_dials(relaxing, is_changed);
    if (last->verdict == VERDICT_VIOLATED) {
        offer_title(page, last, string_format("it fails under %s as it stands", model));
        offer_say(
            page, STYLE_PLAIN, "",
            string_format("Mend it first; `picklock fence --memory %s` may show how.", model));
        offer_failure(page, "", last);
        return;
    }
    if (!trial_passed(last)) {
        offer_title(page, last, offer_unfinished(last));
        offer_say(page, STYLE_PLAIN, "",
                  duplicate_string("Try fewer threads, or more --timeout or --max-memory."));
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

static void write_left(JsonWriter *writer, const char *file, uint32_t line, const char *reason) {
    json_begin_object(writer, NULL, JSON_ONE_LINE);
    json_write_string(writer, "file", file);
    json_write_unsigned(writer, "line", line);
    json_write_string(writer, "reason", reason);
    json_end_object(writer);
}

void relax_report_json(Text *text, const EditedFile *file, const Relaxing *relaxing) {
    const Trial *last = &relaxing->last;
    const char *path = file->source.path;
    JsonWriter writer = {.text = text};
    json_begin_object(&writer, NULL, JSON_INDENTED);
    json_write_unsigned(&writer, "schema", JSON_SCHEMA);
    json_write_string(&writer, "file", path);
    json_write_unsigned(&writer, "threads", last->result.threads);
    json_write_string(&writer, "verdict", verdict_name(last->verdict));
    json_report_bounds(&writer, trial_outcome(last));
    json_begin_array(&writer, "covered_threads", JSON_ONE_LINE);
    for (uint32_t more = 0; trial_passed(last) && more <= (relaxing->wider == WIDER_PASSES); more++)
        json_write_unsigned(&writer, NULL, last->result.threads + more);
    json_end_array(&writer);
    if (trial_passed(last) && relaxing->wider == WIDER_PASSES)
        json_write_string(&writer, "wider_verdict", verdict_name(relaxing->wider_verdict));
    json_begin_array(&writer, "lost", JSON_ONE_LINE);
    for (Property property = 0; trial_passed(last) && property < PROPERTY_COUNT; property++)
        if ((relaxing->lost & PROPERTY_BIT(property)) != 0)
            json_write_string(&writer, NULL, property_name(property));
    json_end_array(&writer);
    write_sites(&writer, relaxing, true);
    write_sites(&writer, relaxing, false);
    json_begin_array(&writer, "not_edited", JSON_INDENTED);
    for (size_t index = 0; index < relaxing->fixed.count; index++) {
        const FixedSite *fixed = &relaxing->fixed.items[index];
        write_left(&writer, fixed->position.file, fixed->position.line, fixed->reason);
    }
    for (size_t number = 0; number < relaxing->dials.count; number++)
        if (is_unreached(&relaxing->dials.items[number]) &&
            relaxing->dials.items[number].kind != DIAL_FAILURE)
            write_left(&writer, path, relaxing->sites.list.items[number].word.line, never_reached);
    json_end_array(&writer);
    offer_write_failure(&writer, "failure", last->verdict == VERDICT_VIOLATED ? last : NULL);
    json_report_warnings(&writer, &last->result);
    json_write_string(&writer, "diff", text_string(&file->diff));
    json_end_object(&writer);
}
