#include "commands/explore/state_text.h"

#include "commands/explore/state_words.h"
#include "engine/result/trace_facts.h"
#include "frontend/source/language.h"
#include "report/view/source_cache.h"

enum { PHASE_COLUMNS = 18, PLACE_COLUMNS = 9, MOST_ACTION_COLUMNS = 60, MOST_VARIABLES = 64 };

void state_text_say(Session *session, Style style, const char *format, ...) {
    Text sentence = {0};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&sentence, format, arguments);
    va_end(arguments);
    terminal_append_paragraph(&session->output, &session->terminal, style, "",
                              text_string(&sentence));
    text_release(&sentence);
}

// Pads a cell that is short, and lets one that is long push the rest along.
static void append_padded(Session *session, Style style, const char *string, size_t columns) {
    const size_t needed = terminal_columns(string) + 1;
    terminal_append_cell(&session->output, &session->terminal, style, string,
                         needed > columns ? needed : columns);
}

static void append_source(Session *session, const Position *position) {
    SourceCache cache = {0};
    const char *place = state_place(position, session->path);
    char *code = *place != '\0' ? source_cache_line(&cache, position) : NULL;
    append_padded(session, STYLE_DIM, place, PLACE_COLUMNS);
    if (code != NULL) terminal_append(&session->output, &session->terminal, STYLE_PLAIN, code);
    release(code);
    source_cache_release(&cache);
}

static bool can_step(const Session *session, uint32_t thread) {
    for (size_t index = 0; index < session->moves.count; index++) {
        const Step *step = &session->moves.items[index].step;
        if (step->thread == thread && step->kind != STEP_FLUSH && !step->is_spurious) return true;
    }
    return false;
}

static void append_detail(Session *session, Style style, const char *label, const char *words) {
    char *lead = string_format("            %s%s", label, *label != '\0' ? ": " : "");
    terminal_append_paragraph(&session->output, &session->terminal, style, lead, words);
    release(lead);
}

static void show_thread(Session *session, uint32_t thread) {
    const World *world = schedule_world(&session->schedule);
    const Operation operation = *world_operation(world, thread);
    const char *buffer = state_own_memory(world, thread);
    const Position position = state_position(world, thread);
    const Style style = operation.kind == OPERATION_FAIL    ? STYLE_BAD
                        : operation.kind > OPERATION_FAIL   ? STYLE_CAUTION
                        : operation.phase == PHASE_CRITICAL ? STYLE_GOOD
                                                            : STYLE_PLAIN;
    text_format(&session->output, "  thread %-2u ", thread);
    append_padded(session, style, state_phase(world, thread), PHASE_COLUMNS);
    append_source(session, &position);
    terminal_end_line(&session->output);
    if (*buffer != '\0')
        append_detail(session, STYLE_ACCENT, world->memory.model->wording.part_name, buffer);
    if (!operation_is_final(&operation) && operation.phase != PHASE_IDLE &&
        !can_step(session, thread))
        append_detail(session, STYLE_CAUTION, "",
                      *buffer != '\0' ? "waits for its buffer to drain" : "blocked");
}

// The words inside an object of the C++ library all have its name, and tell a reader nothing.
static void drop_namesakes(const World *world, Variables *variables) {
    const char *previous = NULL;
    size_t kept = 0;
    bool was_kept = false;
    for (size_t index = 0; index < variables->count; index++) {
        const char *name = state_variable_name(world, variables->items[index]);
        const bool is_kept = name != previous;
        if (is_kept)
            variables->items[kept++] = variables->items[index];
        else if (was_kept)
            kept--;
        was_kept = is_kept;
        previous = name;
    }
    variables->count = kept;
}

// The globals that are ever written, and whatever else the user's code has touched.
static void show_memory(Session *session) {
    const Trace *trace = session->schedule.recorder.trace;
    Variables variables = {0};
    ARRAY_APPEND(&variables, &session->globals);
    for (size_t index = 0; index < trace->steps.count; index++) {
        const Step *step = &trace->steps.items[index];
        if (step->kind <= STEP_UPDATE && step->within == NULL)
            overview_add_variable(&variables, (Variable){step->address, step->size});
    }
    if (language_of(session->path) == LANGUAGE_CPP)
        drop_namesakes(schedule_world(&session->schedule), &variables);
    Text *output = &session->output;
    text_append(output, "  memory   ");
    const size_t indent = terminal_columns("  memory   ");
    size_t column = indent;
    for (size_t index = 0; index < variables.count && index < MOST_VARIABLES; index++) {
        const char *words =
            state_variable(schedule_world(&session->schedule), variables.items[index]);
        const size_t columns = terminal_columns(words) + 3;
        if (column > indent && column + columns > session->terminal.width) {
            terminal_end_line(output);
            text_format(output, "%*s", (int)(column = indent), "");
        }
        text_append_char(output, ' ');
        append_padded(session, STYLE_PLAIN, words, columns - 1);
        column += columns;
    }
    if (variables.count > MOST_VARIABLES)
        text_format(output, " and %zu more", variables.count - MOST_VARIABLES);
    if (variables.count == 0) text_append(output, " nothing yet");
    terminal_end_line(output);
    ARRAY_RELEASE(&variables);
}

static const char *action_of(const Step *step) {
    if (step->within == NULL || step->is_stale || step->kind == STEP_CHOOSE)
        return visible_step_action(step);
    return intern_format("%s %s", step->kind == STEP_FLUSH ? "flush for" : "work in", step->within);
}

static void append_step(Session *session, const Step *step, size_t columns) {
    const char *place = state_place(&step->position, session->path);
    text_format(&session->output, "thread %-2u ", step->thread);
    append_padded(session, step->kind == STEP_FLUSH ? STYLE_ACCENT : STYLE_PLAIN, action_of(step),
                  columns);
    terminal_append(&session->output, &session->terminal, STYLE_DIM, place);
    terminal_end_line(&session->output);
}

static size_t widen(size_t columns, const Step *step) {
    const size_t needed = terminal_columns(action_of(step)) + 2;
    return needed > columns && needed <= MOST_ACTION_COLUMNS ? needed : columns;
}

static void show_moves(Session *session) {
    const VisibleSteps *moves = &session->moves;
    state_text_say(session, STYLE_BOLD, moves->count > 0 ? "Moves" : "No move is possible.");
    size_t columns = 0;
    for (size_t index = 0; index < moves->count; index++)
        columns = widen(columns, &moves->items[index].step);
    for (size_t index = 0; index < moves->count; index++) {
        char *number = string_format("%3zu) ", index + 1);
        terminal_append(&session->output, &session->terminal, STYLE_BOLD, number);
        append_step(session, &moves->items[index].step, columns);
        release(number);
    }
}

void state_text_show(Session *session) {
    const World *world = schedule_world(&session->schedule);
    const size_t length = trace_length(session->schedule.recorder.trace);
    text_append_char(&session->output, '\n');
    state_text_say(session, STYLE_BOLD, "State after %zu step%s", length, plural(length));
    for (uint32_t thread = 0; thread < world->thread_count; thread++) show_thread(session, thread);
    show_memory(session);
    if (session->violation != PROPERTY_COUNT)
        state_text_say(session, STYLE_BAD, "%s is violated: %s.", property_name(session->violation),
                       state_violation(world, session->violation, session->path));
    show_moves(session);
}

static bool is_shown(const Step *step) {
    return step->kind != STEP_INTERNAL && step->kind != STEP_INTERNAL_FLUSH;
}

void state_text_steps(Session *session, size_t first) {
    const Trace *trace = session->schedule.recorder.trace;
    size_t columns = 0;
    for (size_t index = first; index < trace->steps.count; index++)
        if (is_shown(&trace->steps.items[index]))
            columns = widen(columns, &trace->steps.items[index]);
    const Step *previous = NULL;
    for (size_t index = first; index < trace->steps.count; index++) {
        const Step *step = &trace->steps.items[index];
        if (!is_shown(step) || (previous != NULL && visible_step_continues(step, previous)))
            continue;
        previous = step;
        if (step_has_length(step->kind))
            text_format(&session->output, "%3zu. ", trace_step_number(trace, index));
        else
            text_append(&session->output, "     ");
        append_step(session, step, columns);
    }
}
