#include "commands/editing/offer_page.h"

#include "base/limits.h"
#include "base/output_file.h"
#include "commands/editing/joining.h"
#include "commands/editing/patch.h"
#include "engine/result/trace_facts.h"
#include "report/json/json_report.h"
#include "report/text/text_report.h"
#include "report/view/conclusion.h"

#include <unistd.h>

// It has room for one unit, so whatever another is made of must stay as it is.
static void fix_what_output_cannot_hold(UserFiles *files) {
    for (uint32_t unit = 1; unit < files->unit_count; unit++) {
        bool *is_reached = user_files_reached_from(files, unit);
        for (uint32_t file = 0; file < files->list.count; file++)
            if (is_reached[file])
                files->list.items[file].fixed_for =
                    "it is part of another file on the command line, and --output holds only the "
                    "first; without that option it is edited";
        release(is_reached);
    }
}

bool offer_open(OfferPage *page, const Arguments *arguments, Error *error) {
    *page = (OfferPage){.arguments = arguments, .terminal = terminal_for(stdout)};
    UserFiles *files = &page->files;
    Source first;
    Text saved = {0};
    if (!source_load_saved(&first, arguments->files.items[0], &saved, error)) {
        source_release(&first);
        text_release(&saved);
        return false;
    }
    if (!user_files_read(files, first, saved, &arguments->check.build, error)) return false;
    StringList inputs = {0};
    if (arguments->output != NULL) fix_what_output_cannot_hold(files);
    if (arguments->output != NULL || files->list.count > 1)
        joining_prepare(files, &arguments->check.build, &inputs);
    // An included file is an input too, whatever its name ends with.
    for (uint32_t file = 0; file < files->list.count; file++)
        ARRAY_PUSH(&inputs, user_files_path(files, file));
    bool ok = true;
    for (size_t index = 0; ok && arguments->output != NULL && index < inputs.count; index++)
        ok = output_file_check(arguments->output, inputs.items[index], error);
    ARRAY_RELEASE(&inputs);
    return ok;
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
    const char *title = intern_format("%s, %u thread%s%s%s: %s", user_files_path(&page->files, 0),
                                      threads, plural(threads), trial->build != NULL ? ", " : "",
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
    Patch patch = patch_make(&page->files, edits);
    if (patch.is_beyond_patch)
        offer_say(page, STYLE_CAUTION, "",
                  "A file's encoding or line ends are beyond patch; use --output.");
    if (patch.changes_other_files && page->arguments->output != NULL)
        offer_say(page, STYLE_PLAIN, "", "%s gets the edited headers in place of their #include.",
                  page->arguments->output);
    if (patch.changes_other_files)
        offer_say(page, STYLE_PLAIN, "", "Apply this with `patch -p0` or `git apply -p0`, in %s.",
                  patch.folder != NULL ? patch.folder : "this folder");
    if (isatty(STDOUT_FILENO) == 0)
        text_append(&page->text, text_string(&patch.diff));
    else
        append_coloured(page, text_string(&patch.diff));
    text_release(&patch.diff);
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
    Patch patch = patch_make(&page->files, edits);
    json_write_string(writer, "diff", text_string(&patch.diff));
    if (patch.folder != NULL) json_write_string(writer, "diff_folder", patch.folder);
    text_release(&patch.diff);
    json_end_object(writer);
}

void offer_write_verdict(JsonWriter *writer, const Trial *last) {
    json_write_string(writer, "verdict", verdict_name(last->verdict));
    json_report_bounds(writer, trial_outcome(last));
    json_report_assumptions(writer, trial_outcome(last));
    if (last->build != NULL) json_write_string(writer, "other_build", last->build);
}

// With the first file's byte-order mark and line ends.
static Text edited_bytes(const UserFiles *files, const Edits *edits) {
    const Text *saved = &files->list.items[0].saved;
    if (!joining_is_needed(files, 0, edits)) {
        Edits saved_edits = edits_for_bytes(edits, saved);
        const Text edited = edits_apply(&saved_edits, saved);
        ARRAY_RELEASE(&saved_edits);
        return edited;
    }
    const char *start = text_string(saved);
    const char *first_end = start + strcspn(start, "\r\n");
    const char *line_end = *first_end != '\r' ? "\n" : first_end[1] == '\n' ? "\r\n" : "\r";
    Text joined = joining_text(files, 0, edits, SEAMS_FOR_READER);
    Text edited = {0};
    text_append_bytes(&edited, start, source_saved_offset(saved, 0));
    for (const char *line = text_string(&joined); *line != '\0'; line = string_next_line(line))
        text_format(&edited, "%.*s%s", (int)strcspn(line, "\n"), line, line_end);
    text_release(&joined);
    return edited;
}

static bool write_output(const OfferPage *page, const Edits *edits, const Trial *last,
                         Error *error) {
    if (page->arguments->output == NULL) return true;
    if (!trial_is_enough(last)) {
        fputs("picklock: there is no file to offer, so --output wrote nothing\n", stderr);
        return true;
    }
    const Source *first = user_files_first(&page->files);
    Text edited = edited_bytes(&page->files, edits);
    const char *utf16 = first->utf16;
    const bool ok =
        (utf16 == NULL || text_convert(&edited, "UTF-8", utf16) ||
         error_set(error, ERROR_INTERNAL, "cannot turn the edited text into %s", utf16)) &&
        output_file_write(page->arguments->output, first->path, &edited, error);
    text_release(&edited);
    return ok;
}

ExitCode offer_finish(OfferPage *page, const Edits *edits, const Trial *last, Error *error) {
    const bool is_answered = page->text.count > 0;
    if (is_answered) text_report_warn(&last->result);
    const bool ok =
        is_answered && output_print(&page->text, error) && write_output(page, edits, last, error);
    text_release(&page->text);
    user_files_release(&page->files);
    if (!ok) return error_report(error);
    if (trial_is_enough(last)) return EXIT_NOTHING_FOUND;
    return last->verdict == VERDICT_VIOLATED ? EXIT_VIOLATION : EXIT_UNFINISHED;
}
