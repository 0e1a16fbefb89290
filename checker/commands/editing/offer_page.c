#include "commands/editing/offer_page.h"

#include "base/limits.h"
#include "base/output_file.h"
#include "engine/result/trace_facts.h"
#include "frontend/source/headers.h"
#include "report/json/json_report.h"
#include "report/text/text_report.h"
#include "report/view/conclusion.h"

#include <unistd.h>

// An included file is an input too, whatever its name ends with.
static bool spares_included_files(const Arguments *arguments, const Source *source, Error *error) {
    if (arguments->output == NULL) return true;
    Headers headers = headers_find(source, &arguments->check.build.include_folders);
    bool ok = true;
    for (size_t index = 0; ok && index < headers.files.count; index++)
        ok = output_file_check(arguments->output, headers.files.items[index].path, error);
    headers_release(&headers);
    return ok;
}

bool offer_open(OfferPage *page, const Arguments *arguments, Error *error) {
    *page = (OfferPage){.arguments = arguments, .terminal = terminal_for(stdout)};
    return source_load_saved(&page->source, arguments->files.items[0], &page->saved, error) &&
           spares_included_files(arguments, &page->source, error);
}

void offer_say(OfferPage *page, Style style, const char *lead, const char *format, ...) {
    Text words = {0};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&words, format, arguments);
    va_end(arguments);
    terminal_append_paragraph(&page->text, &page->terminal, style, lead, text_string(&words));
    text_release(&words);
}

void offer_title(OfferPage *page, const Trial *trial, const char *words) {
    const uint32_t threads = trial->result.threads;
    const char *title = intern_format("%s, %u thread%s%s%s: %s", page->source.path, threads,
                                      plural(threads), trial->build != NULL ? ", " : "",
                                      trial->build != NULL ? trial->build : "", words);
    terminal_append(&page->text, &page->terminal, STYLE_BOLD, title);
    terminal_end_line(&page->text);
    terminal_end_line(&page->text);
}

static void append_bounds(OfferPage *page, const Trial *trial) {
    const Run *run = trial_outcome(trial);
    for (size_t index = 0; index < run->bounds.count; index++)
        offer_say(page, STYLE_PLAIN, "", "%s", run->bounds.items[index].message);
}

static void offer_unfinished(OfferPage *page, const Trial *trial) {
    const char *reason = trial_outcome(trial)->unfinished;
    if (reason == NULL)
        reason = limits_reached() ? limits_describe(limits_stop_reason()) : "no proof was in reach";
    offer_title(page, trial, intern_format("the search is unfinished (%s)", reason));
    const uint32_t threads = trial->result.build.threads;
    if (trial->is_wider && threads > 0)
        offer_say(page, STYLE_PLAIN, "",
                  "Nothing is offered that may fail with one thread more. -n %u asks for no more, "
                  "and -n %u searches in full.",
                  threads - 1, threads);
    else
        offer_say(page, STYLE_PLAIN, "", "Try fewer threads, or more --timeout or --max-memory.");
}

void offer_nothing(OfferPage *page, const Trial *trial) {
    if (trial->verdict != VERDICT_BOUNDED) {
        offer_unfinished(page, trial);
        return;
    }
    offer_title(page, trial,
                trial_failed(trial) ? "load buffering may break it, so nothing is offered"
                                    : "it is only bounded, so nothing is offered");
    append_bounds(page, trial);
    if (!trial_failed(trial))
        offer_say(page, STYLE_PLAIN, "", "--allow-bounded accepts an answer that is not proved.");
}

void offer_verdict(OfferPage *page, const char *opening, PropertySet properties,
                   const Trial *trial) {
    const size_t count = (size_t)__builtin_popcount(properties);
    Text words = {0};
    text_append(&words, opening);
    for (size_t property = 0, index = 0; property < PROPERTY_COUNT; property++)
        if ((properties & PROPERTY_BIT(property)) != 0)
            text_format(&words, "%s%s", list_separator(index++, count),
                        property_name((Property)property));
    text_format(&words, ": %s", verdict_name(trial->verdict));
    conclusion_append_assumptions(&words, &trial_outcome(trial)->assumptions);
    text_append(&words, ".");
    offer_say(page, trial->verdict == VERDICT_HOLDS ? STYLE_GOOD : STYLE_CAUTION, "", "%s",
              text_string(&words));
    text_release(&words);
    append_bounds(page, trial);
}

void offer_failure(OfferPage *page, const char *opening, const Trial *trial) {
    const Trace *trace = trial_trace(trial);
    if (trace == NULL) return;
    const char *title = intern_format(
        "%s%s is violated under %s, in %s", opening, property_name(trial->property),
        trial_outcome(trial)->memory->name, trace_spell_steps(trace, trace_length(trace)));
    terminal_end_line(&page->text);
    text_report_trace(&page->text, &page->terminal,
                      &(TitledTrace){title, trace, trial->property, trial->result.is_unfolded});
}

// `patch` knows neither wide characters nor lines that end with CR alone.
static bool can_be_patched(const OfferPage *page) {
    return page->source.utf16 == NULL && strchr(text_string(&page->saved), '\n') != NULL;
}

static Text diff_of(const OfferPage *page, const Edits *edits) {
    Text diff = {0};
    Edits saved_edits = edits_for_bytes(edits, &page->saved);
    if (can_be_patched(page))
        diff_append(&diff, page->source.path, &page->saved, &saved_edits);
    else
        diff_append(&diff, page->source.path, &page->source.text, edits);
    ARRAY_RELEASE(&saved_edits);
    return diff;
}

static void append_coloured(OfferPage *page, const char *diff) {
    for (const char *at = diff; *at != '\0'; at += strcspn(at, "\n") + 1) {
        char *line = string_format("%.*s", (int)strcspn(at, "\r\n"), at);
        const Style removed = *at == '-' ? STYLE_BAD : STYLE_PLAIN;
        terminal_append(&page->text, &page->terminal, *at == '+' ? STYLE_GOOD : removed, line);
        text_append_char(&page->text, '\n');
        release(line);
    }
}

// A terminal gets it coloured and harmless; anything else gets the exact bytes, for `patch`.
void offer_diff(OfferPage *page, const Edits *edits) {
    if (edits->count == 0) return;
    terminal_end_line(&page->text);
    if (!can_be_patched(page))
        offer_say(page, STYLE_CAUTION, "",
                  "The file's encoding or line ends are beyond patch; use --output.");
    Text diff = diff_of(page, edits);
    if (isatty(STDOUT_FILENO) == 0)
        text_append(&page->text, text_string(&diff));
    else
        append_coloured(page, text_string(&diff));
    text_release(&diff);
}

void offer_write_failure(JsonWriter *writer, const char *key, const Trial *trial) {
    if (trial_trace(trial) == NULL) {
        json_write_null(writer, key);
        return;
    }
    json_begin_object(writer, key, JSON_INDENTED);
    json_write_string(writer, "property", property_name(trial->property));
    json_write_string(writer, "memory", trial_outcome(trial)->memory->name);
    json_report_trace(writer, "trace", trial_trace(trial));
    json_end_object(writer);
}

void offer_write_ending(JsonWriter *writer, const OfferPage *page, const char *key,
                        const FixedLines *lines, const Edits *edits, const Trial *last) {
    json_begin_array(writer, key, JSON_INDENTED);
    for (size_t index = 0; index < lines->count; index++) {
        const FixedLine *line = &lines->items[index];
        json_begin_object(writer, NULL, JSON_ONE_LINE);
        json_write_string(writer, "file", line->position.file);
        json_write_unsigned(writer, "line", line->position.line);
        json_write_string(writer, "reason", line->reason);
        json_end_object(writer);
    }
    json_end_array(writer);
    offer_write_failure(writer, "failure", last);
    json_report_warnings(writer, &last->result);
    Text diff = diff_of(page, edits);
    json_write_string(writer, "diff", text_string(&diff));
    text_release(&diff);
    json_end_object(writer);
}

void offer_write_verdict(JsonWriter *writer, const Trial *last) {
    json_write_string(writer, "verdict", verdict_name(last->verdict));
    json_report_bounds(writer, trial_outcome(last));
    json_report_assumptions(writer, trial_outcome(last));
    if (last->build != NULL) json_write_string(writer, "other_build", last->build);
}

static bool write_output(const OfferPage *page, const Edits *edits, const Trial *last,
                         Error *error) {
    if (page->arguments->output == NULL) return true;
    if (!trial_is_enough(last)) {
        fputs("picklock: there is no file to offer, so --output wrote nothing\n", stderr);
        return true;
    }
    Edits saved_edits = edits_for_bytes(edits, &page->saved);
    Text edited = edits_apply(&saved_edits, &page->saved);
    const char *utf16 = page->source.utf16;
    const bool ok =
        (utf16 == NULL || text_convert(&edited, "UTF-8", utf16) ||
         error_set(error, ERROR_INTERNAL, "cannot turn the edited text into %s", utf16)) &&
        output_file_write(page->arguments->output, page->source.path, &edited, error);
    text_release(&edited);
    ARRAY_RELEASE(&saved_edits);
    return ok;
}

ExitCode offer_finish(OfferPage *page, const Edits *edits, const Trial *last, Error *error) {
    const bool is_answered = page->text.count > 0;
    if (is_answered) text_report_warn(&last->result);
    const bool ok =
        is_answered && output_print(&page->text, error) && write_output(page, edits, last, error);
    text_release(&page->text);
    text_release(&page->saved);
    source_release(&page->source);
    if (!ok) return error_report(error);
    if (trial_is_enough(last)) return EXIT_NOTHING_FOUND;
    return last->verdict == VERDICT_VIOLATED ? EXIT_VIOLATION : EXIT_UNFINISHED;
}
