#include "commands/replay/replay_report.h"

#include "engine/result/trace_facts.h"
#include "report/json/json_report.h"
#include "report/view/step_words.h"

static const char *subject_of(const Claim *claim) {
    if (claim->saved.is_cover) return "covering state";
    return claim->saved.property != PROPERTY_COUNT ? property_name(claim->saved.property) : "run";
}

// Steps are numbered as in the other reports, which count only those with a length.
static void append_departure(Text *text, const Claim *claim) {
    const size_t index = claim->ruling.departure;
    const size_t number = trace_step_number(claim->saved.trace, index);
    const Step *step = &claim->saved.trace->steps.items[index];
    if (step_is_leap(step))
        text_format(text, "%s in the laps after step %zu",
                    claim->doubt == NULL && claim->ruling.fate == FATE_UNKNOWN ? "is lost"
                                                                               : "departs",
                    number - (size_t)step->length);
    else if (step_has_length(step->kind))
        text_format(text, "departs at step %zu", number);
    else if (number > 0)
        text_format(text, "departs after step %zu", number);
    else
        text_append(text, "departs before step 1");
    if (claim->ruling.lap > 1) text_format(text, ", in lap %zu of the loop", claim->ruling.lap);
}

static void append_steps(Text *text, const Terminal *terminal, const Claim *claim) {
    const Step *step = &claim->saved.trace->steps.items[claim->ruling.departure];
    Text saved = {0};
    const char *actor = step_is_leap(step) ? "" : intern_format("thread %u: ", step->thread);
    text_format(&saved, "%s%s", actor, step_action(step));
    if (step->position.file != NULL)
        text_format(&saved, ", at %s:%u", step->position.file, step->position.line);
    char *now = string_format("%s%s", actor, claim->ruling.words);
    terminal_append_paragraph(text, terminal, STYLE_PLAIN, "  saved: ", text_string(&saved));
    terminal_append_paragraph(text, terminal, STYLE_PLAIN, "  now:   ", now);
    release(now);
    text_release(&saved);
}

static void append_claim(Text *text, const Terminal *terminal, const Claim *claim) {
    static const Style styles[FATE_COUNT] = {STYLE_BAD, STYLE_GOOD, STYLE_GOOD, STYLE_CAUTION};
    const Ruling *ruling = &claim->ruling;
    Text heading = {0};
    text_format(&heading, "%s under %s: ", subject_of(claim), claim->saved.memory->name);
    switch (ruling->fate) {
    case FATE_VIOLATED:
        text_append(&heading, claim->saved.is_cover ? "still reached" : "still violated");
        break;
    case FATE_DEPARTS: break;
    case FATE_HARMLESS: text_append(&heading, "every step is taken, with no violation"); break;
    default:
        text_append(&heading, ruling->departure != NO_STEP ? "unknown: it " : "unknown");
        break;
    }
    if (ruling->departure != NO_STEP) append_departure(&heading, claim);
    text_append_char(text, '\n');
    terminal_append_paragraph(text, terminal, styles[ruling->fate], "", text_string(&heading));
    if (ruling->departure != NO_STEP)
        append_steps(text, terminal, claim);
    else
        terminal_append_paragraph(text, terminal, STYLE_PLAIN, "  ", ruling->words);
    if (ruling->aliases != NULL)
        terminal_append_paragraph(text, terminal, STYLE_DIM, "  taking ", ruling->aliases);
    if (claim->doubt != NULL)
        terminal_append_paragraph(text, terminal, STYLE_PLAIN, "  ", claim->doubt);
    text_release(&heading);
}

void replay_report_text(Text *text, const Terminal *terminal, const Replay *replay) {
    Text title = {0};
    text_format(&title, "%s: %u thread%s", replay->path, replay->threads, plural(replay->threads));
    for (size_t index = 0; index < replay->build.defines.count; index++)
        text_format(&title, ", -D %s", replay->build.defines.items[index]);
    terminal_append_paragraph(text, terminal, STYLE_BOLD, "", text_string(&title));
    text_release(&title);
    for (size_t index = 0; index < replay->claims.count; index++)
        append_claim(text, terminal, &replay->claims.items[index]);
    if (replay->claims.count == 0)
        text_append(text, "The saved result has no trace to replay.\n");
    else if (replay_exit_code(replay) == EXIT_NOTHING_FOUND)
        text_append(text, "\nNo saved trace reaches its violation. Other runs may: `picklock "
                          "check` tries them all.\n");
}

static void write_claim(JsonWriter *writer, const Claim *claim) {
    static const char *const names[FATE_COUNT] = {"violated", "departs", "harmless", "unknown"};
    const Ruling *ruling = &claim->ruling;
    const char *property =
        claim->saved.property != PROPERTY_COUNT ? property_name(claim->saved.property) : NULL;
    json_begin_object(writer, NULL, JSON_ONE_LINE);
    json_write_string(writer, "property", claim->saved.is_cover ? "covering" : property);
    json_write_string(writer, "memory", claim->saved.memory->name);
    json_write_string(writer, "outcome", names[ruling->fate]);
    if (ruling->departure != NO_STEP) {
        json_write_unsigned(writer, "step",
                            trace_step_number(claim->saved.trace, ruling->departure));
        json_write_unsigned(writer, "index", ruling->departure);
    }
    json_write_string(writer, "reason", ruling->words);
    if (claim->doubt != NULL) json_write_string(writer, "doubt", claim->doubt);
    json_end_object(writer);
}

void replay_report_json(Text *text, const Replay *replay) {
    JsonWriter writer =
        json_report_begin(text, replay->path, replay->threads, &replay->build, replay->is_program);
    json_begin_array(&writer, "replays", JSON_INDENTED);
    for (size_t index = 0; index < replay->claims.count; index++)
        write_claim(&writer, &replay->claims.items[index]);
    json_end_array(&writer);
    json_end_object(&writer);
}
