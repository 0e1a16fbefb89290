// The graph is that of the plain tables: no steps are fused, so each arrow is one step of the code.
// Two threads are laid out on a grid. With any other number, states are ranked by their distance
// from the start, which also keeps the layout quick.
#include "commands/explore/state_graph.h"

#include "base/limits.h"
#include "base/terminal.h"
#include "commands/explore/state_grid.h"
#include "commands/explore/state_words.h"
#include "commands/explore/visible_step.h"
#include "engine/check/ladder.h"
#include "engine/properties/state_violations.h"
#include "engine/simulator/recorder.h"
#include "frontend/compiled/compiled.h"
#include "report/dot/dot_label.h"

#include <string.h>

enum { ROW_POINTS = 11, MEMORY_COLUMNS = 30, SHALLOW_BUFFER = 2 };

typedef struct Drawing {
    Text *text;
    const char *path;
    const char *model; // opens the name of each node
    const Graph *graph;
    StateViolations violations;
    Variables variables;
    uint32_t *depths;
    StateGrid *grid; // or NULL
    double *top;     // of the grid
    uint32_t buffer; // the depth at which store buffers were cut, or zero
} Drawing;

static const char *colour_of(uint32_t thread) {
    static const char *const colours[] = {DOT_BLUE, DOT_AMBER, DOT_GREEN, DOT_PURPLE};
    return colours[thread % COUNT_OF(colours)];
}

static bool is_for_grid(const Machine *machine) {
    return machine->thread_count == 2 && !machine->is_program;
}

static void add_row(Drawing *drawing, const char *colour, char *words) {
    dot_append_code_row(drawing->text, ROW_POINTS, colour, words);
    release(words);
}

static void add_thread_rows(Drawing *drawing, const World *world, uint32_t thread) {
    const Position position = state_position(world, thread);
    const char *place = state_place(&position, drawing->path);
    const char *phase = state_phase(world, thread);
    const char *buffer = state_own_memory(world, thread);
    add_row(drawing, colour_of(thread),
            string_format("T%u %s%s%s", thread, place, *place != '\0' ? ", " : "", phase));
    if (*buffer != '\0') add_row(drawing, colour_of(thread), string_format("   [%s]", buffer));
}

static void add_memory_rows(Drawing *drawing, const World *world) {
    Text row = {0};
    for (size_t index = 0; index < drawing->variables.count; index++) {
        const char *words = state_variable(world, drawing->variables.items[index]);
        if (row.count > 0 && row.count + terminal_columns(words) > MEMORY_COLUMNS)
            add_row(drawing, DOT_INK, text_take(&row));
        text_format(&row, "%s%s", row.count > 0 ? ", " : "", words);
    }
    if (row.count > 0) add_row(drawing, DOT_INK, text_take(&row));
}

// Names the bounds that forbid some move from the state.
static void append_cuts(Text *text, const Findings *findings) {
    for (BoundKind kind = 0; kind < BOUND_KIND_COUNT; kind++)
        if (findings->met_bounds[kind])
            text_format(text, "%s %s", text->count == 0 ? "cut by the bound on" : " and on",
                        bound_kind_name(kind));
}

// What a box of the grid holds: the values in memory, without their names.
static const char *values_of(const Drawing *drawing, const World *world) {
    Text values = {0};
    for (size_t index = 0; index < drawing->variables.count; index++)
        text_format(&values, "%s%s", index > 0 ? " " : "",
                    strrchr(state_variable(world, drawing->variables.items[index]), ' ') + 1);
    return values.count > 0 ? intern_owned(text_take(&values)) : " ";
}

// The thread's phase, what it does next and where, and its store buffer: a line for each.
static const char *heading_of(const Drawing *drawing, const World *world, uint32_t thread) {
    const Operation operation = *world_operation(world, thread);
    const Description next = machine_describe(world->machine, world->locals, &operation);
    const char *place = state_place(&next.position, drawing->path);
    const char *phase = state_phase(world, thread);
    const char *buffer = state_own_memory(world, thread);
    Text heading = {0};
    text_format(&heading, "T%u %s", thread,
                *place != '\0' && operation.kind < OPERATION_FINISH ? place : phase);
    if (operation.kind == OPERATION_FENCE) text_append(&heading, "\nfence");
    if (next.location != NULL)
        text_format(&heading, "\n%s %s",
                    next.note != NULL                   ? next.note
                    : operation.kind == OPERATION_READ  ? "read"
                    : operation.kind == OPERATION_WRITE ? "write"
                                                        : "update",
                    next.location);
    if (*buffer != '\0') text_format(&heading, "\n[%s]", buffer);
    return intern_owned(text_take(&heading));
}

static void add_full_label(Drawing *drawing, size_t number, const World *world, Property violation,
                           const char *cut) {
    Text *text = drawing->text;
    dot_open_box(text, 0);
    if (number == 0) dot_append_remark_row(text, DOT_INK, "start");
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        add_thread_rows(drawing, world, thread);
    add_memory_rows(drawing, world);
    if (*cut != '\0') dot_append_remark_row(text, DOT_AMBER, cut);
    if (violation != PROPERTY_COUNT)
        dot_append_remark_row(text, DOT_RED,
                              intern_format("violates %s", property_name(violation)));
    dot_close_box(text);
}

// All that the full label has shows when the pointer rests on the box.
static void add_short_label(Drawing *drawing, size_t number, const World *world, Property violation,
                            const char *cut) {
    Text whole = {0};
    for (uint32_t thread = 0; thread < world->thread_count; thread++) {
        const char *buffer = state_own_memory(world, thread);
        text_format(&whole, *buffer != '\0' ? "T%u %s [%s]; " : "T%u %s%s; ", thread,
                    state_phase(world, thread), buffer);
    }
    for (size_t index = 0; index < drawing->variables.count; index++)
        text_format(&whole, "%s%s", index > 0 ? ", " : "",
                    state_variable(world, drawing->variables.items[index]));
    if (*cut != '\0') text_format(&whole, "; %s", cut);
    if (violation != PROPERTY_COUNT) text_format(&whole, "; violates %s", property_name(violation));
    state_grid_append_box(drawing->text, drawing->grid, number);
    text_append(drawing->text, "label=<");
    dot_append_escaped(drawing->text, values_of(drawing, world));
    text_append(drawing->text, ">, tooltip=\"");
    dot_append_escaped(drawing->text, text_string(&whole));
    text_append(drawing->text, "\"");
    text_release(&whole);
}

static void add_node(Drawing *drawing, size_t number, const World *world,
                     const Findings *findings) {
    Text *text = drawing->text;
    const Property violation = state_violations_of(&drawing->violations, number);
    Text cut = {0};
    append_cuts(&cut, findings);
    const bool is_cut = cut.count > 0;
    text_format(text, "    %s%zu [", drawing->model, number);
    if (drawing->grid != NULL)
        add_short_label(drawing, number, world, violation, text_string(&cut));
    else
        add_full_label(drawing, number, world, violation, text_string(&cut));
    text_release(&cut);
    if (violation != PROPERTY_COUNT)
        text_append(text, ", fillcolor=\"#fde3e3\", color=\"" DOT_RED "\", penwidth=3");
    else if (is_cut)
        text_append(text, ", fillcolor=\"#fff1d6\", style=\"rounded,filled,dashed\"");
    else if (number == 0)
        text_append(text, ", penwidth=3");
    text_append(text, "];\n");
}

static const char *action_of(const World *world, Move move) {
    const Effect effect = world_preview(world, move);
    const bool is_internal = move.is_flush && visible_step_has_internal_flush(world, move.thread);
    Step step = move.is_flush ? visible_step_describe_flush(world, move.thread)
                              : recorder_describe(world, move, &effect);
    const char *action =
        is_internal || step.kind == STEP_INTERNAL ? "(internal)" : visible_step_action(&step);
    step_release(&step);
    return action;
}

static void add_state(Drawing *drawing, size_t number, const World *world) {
    const Graph *graph = drawing->graph;
    Findings findings = {0};
    Expansion expansion;
    expansion_start(&expansion, graph->space);
    space_expand(graph->space, graph_state(graph, number), &expansion, &findings);
    add_node(drawing, number, world, &findings);
    findings_release(&findings);
    for (size_t edge = 0; edge < expansion.count; edge++) {
        const Move move = graph->tables->moves.items[expansion.edges[edge].move].move;
        const uint32_t target =
            state_set_find(&graph->states, expansion_successor(&expansion, edge));
        if (target != 0 && drawing->depths[target] == 0)
            drawing->depths[target] = drawing->depths[number] + 1;
        // An arrow that leads back is laid out from its target, so that it moves no state down.
        const bool is_back =
            drawing->grid == NULL && drawing->depths[target] < drawing->depths[number];
        text_format(drawing->text, "    %s%zu -> %s%zu [", drawing->model,
                    is_back ? target : number, drawing->model, is_back ? number : target);
        if (drawing->grid != NULL)
            state_grid_append_route(drawing->text, drawing->grid, number, target, move.thread);
        text_format(drawing->text, "%sT%u ", drawing->grid != NULL ? "tooltip=\"" : "label=<",
                    move.thread);
        dot_append_escaped(drawing->text, action_of(world, move));
        text_format(drawing->text, "%c, color=\"%s\", fontcolor=\"%s\"%s%s];\n",
                    drawing->grid != NULL ? '"' : '>', colour_of(move.thread),
                    colour_of(move.thread), move.is_flush ? ", style=dashed" : "",
                    is_back ? ", dir=back" : "");
    }
    expansion_release(&expansion);
}

static void append_title(const Drawing *drawing) {
    dot_append_escaped(drawing->text, path_last_part(drawing->path));
    text_format(drawing->text, " under %s: %zu states", drawing->model,
                drawing->graph->states.count);
    if (drawing->buffer != 0)
        text_format(drawing->text, ", with store buffers cut at %u", drawing->buffer);
}

static const char count_remark[] =
    "Every step is drawn. The check may count fewer states, as it joins steps that no other "
    "thread can notice.";

static void append_legend(const Drawing *drawing) {
    Text *text = drawing->text;
    World world;
    tables_world(drawing->graph->tables, graph_state(drawing->graph, 0), NULL, &world);
    text_append(text, "A box holds");
    for (size_t index = 0; index < drawing->variables.count; index++) {
        const char *words = state_variable(&world, drawing->variables.items[index]);
        const int length = (int)(strstr(words, " = ") - words);
        dot_append_escaped(text, intern_format("%s %.*s", index > 0 ? "," : "", length, words));
    }
    world_release(&world);
    text_append(text, ". Thread 0 moves across and thread 1 down; a heading is its next step.");
    PropertySet violated = 0;
    for (size_t number = 0; number < drawing->graph->states.count; number++)
        violated |= PROPERTY_BIT(state_violations_of(&drawing->violations, number));
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if ((violated & PROPERTY_BIT(property)) != 0)
            text_format(text, " <font color=\"" DOT_RED "\">Red violates %s.</font>",
                        property_name(property));
}

// Places stand in the order of a round, and within a phase in that in which the search met them.
static void fill_grid(Drawing *drawing) {
    const Graph *graph = drawing->graph;
    for (Phase phase = PHASE_IDLE; phase <= PHASE_FINISHED; phase++) {
        for (size_t number = 0; number < graph->states.count; number++) {
            World world;
            tables_world(graph->tables, graph_state(graph, number), NULL, &world);
            uint32_t places[2] = {0};
            for (uint32_t thread = 0; thread < 2; thread++)
                if (world_operation(&world, thread)->phase <= phase)
                    places[thread] = state_grid_place(drawing->grid, thread,
                                                      heading_of(drawing, &world, thread));
            if (phase == PHASE_FINISHED)
                state_grid_add(drawing->grid, places, values_of(drawing, &world));
            world_release(&world);
        }
    }
}

static void add_grid(Drawing *drawing) {
    enum { TITLE_ROOM = 90 };
    fill_grid(drawing);
    const double top = *drawing->top;
    *drawing->top = state_grid_finish(drawing->grid, top + TITLE_ROOM);
    const Axis *across = &drawing->grid->axes[0];
    text_format(drawing->text,
                "    %s_title [pos=\"%.0f,%.0f\", shape=plain, style=\"\", fontname=Helvetica, "
                "label=<<font point-size=\"22\"><b>",
                drawing->model, across->starts.items[across->crowds.count] / 2,
                -top - TITLE_ROOM / 2.0);
    append_title(drawing);
    text_append(drawing->text, "</b></font><br/>");
    append_legend(drawing);
    text_format(drawing->text, "<br/>%s>];\n", count_remark);
    state_grid_append_headings(drawing->text, drawing->grid, drawing->model,
                               (const char *const[]){colour_of(0), colour_of(1)});
}

static void add_cluster(Drawing *drawing) {
    const Graph *graph = drawing->graph;
    text_format(drawing->text, "  subgraph %s_%s {\n", drawing->grid != NULL ? "grid" : "cluster",
                drawing->model);
    if (drawing->grid != NULL) {
        add_grid(drawing);
    } else {
        text_append(drawing->text, "    label=<");
        append_title(drawing);
        text_format(drawing->text, "<br/><font point-size=\"13\">%s</font>>;\n", count_remark);
    }
    drawing->depths = allocate(graph->states.count, sizeof *drawing->depths);
    for (size_t number = 0; number < graph->states.count; number++) {
        World world;
        tables_world(graph->tables, graph_state(graph, number), NULL, &world);
        add_state(drawing, number, &world);
        world_release(&world);
    }
    release(drawing->depths);
    text_append(drawing->text, "  }\n");
}

// Draws nothing, and leaves `*is_drawn` false, if the graph is too large or a limit is reached.
static bool try_drawing(Drawing drawing, Machine *machine, const MemoryModel *memory,
                        const CheckOptions *options, bool *is_drawn, Error *error) {
    const SearchGoal goal = {.bounded_states = UINT64_MAX, .most_states = STATE_GRAPH_MOST_STATES};
    Driver driver;
    const bool ok = driver_open(&driver, machine, memory, options, error) &&
                    ladder_climb(&driver, (Climb){.purpose = PURPOSE_TRACE, .goal = goal});
    drawing.graph = driver_graph(&driver, PURPOSE_TRACE);
    *is_drawn = ok && driver.findings.is_complete && !limits_reached() &&
                state_violations_find(&drawing.violations, drawing.graph);
    if (*is_drawn) {
        drawing.buffer =
            driver.findings.met_bounds[BOUND_BUFFER] ? driver.knowledge.bounds.buffer : 0;
        overview_add_variables(&drawing.variables, &driver.knowledge, UINT64_MAX);
        StateGrid grid = {0};
        if (is_for_grid(machine)) drawing.grid = &grid;
        add_cluster(&drawing);
        state_grid_release(&grid);
    }
    ARRAY_RELEASE(&drawing.variables);
    state_violations_release(&drawing.violations);
    driver_close(&driver);
    return ok;
}

// A lock with no fence can fill a buffer of any depth, so its graph is cut anyway. Unless the user
// has chosen the depth, it is lowered until the graph fits.
static bool draw_model(Drawing drawing, Machine *machine, const MemoryModel *memory,
                       CheckOptions options, Error *error) {
    if (memory->keeps_old_writes)
        return error_set(error, ERROR_INPUT,
                         "--graph cannot draw the old writes of %s; choose another model",
                         memory->name);
    drawing.model = memory->name;
    bool is_drawn = false;
    bool ok = try_drawing(drawing, machine, memory, &options, &is_drawn, error);
    if (memory->delays_writes && options.buffer == 0)
        for (options.buffer = SHALLOW_BUFFER; ok && !is_drawn && options.buffer > 0;
             options.buffer--)
            ok = try_drawing(drawing, machine, memory, &options, &is_drawn, error);
    if (!ok || is_drawn) return ok;
    if (limits_reached())
        return error_set(error, ERROR_UNFINISHED, "%s before the state graph was drawn",
                         limits_describe(limits_stop_reason()));
    const char *stronger = memory == memory_model_strongest()
                               ? ""
                               : intern_format("--memory %s, ", memory_model_strongest()->name);
    return error_set(
        error, ERROR_INPUT,
        "--graph draws at most %d states, and %s has more under %s; try %s--rounds 1 or "
        "fewer threads",
        STATE_GRAPH_MOST_STATES, drawing.path, drawing.model, stronger);
}

bool state_graph_draw(Text *text, const Source *source, const CheckOptions *options, Error *error) {
    Machine *machine = compiled_open(source, &options->build, options->rounds, error);
    text_append(text,
                "digraph states {\n"
                "  graph [fontname=\"Helvetica-Bold\", fontsize=20, labeljust=l, ranksep=0.5, "
                "nslimit=4, color=\"" DOT_RULE "\", fontcolor=\"" DOT_INK "\"];\n"
                "  node [shape=box, style=\"rounded,filled\", fillcolor=white, margin=0.06, "
                "fontname=Courier, color=\"" DOT_GREY "\"];\n"
                "  edge [fontname=Helvetica, fontsize=10, arrowsize=0.7];\n");
    const ModelList models = memory_models_or_defaults(options->models);
    bool ok = machine != NULL;
    // This layout keeps the positions that it is given.
    if (ok && is_for_grid(machine))
        text_append(
            text,
            "  graph [layout=nop2, outputorder=edgesfirst, pad=0.2];\n  node [fontsize=13];\n");
    double top = 0;
    const Drawing drawing = {.text = text, .path = source->path, .top = &top};
    for (size_t index = 0; ok && index < models.count; index++)
        ok = draw_model(drawing, machine, models.items[index], *options, error);
    text_append(text, "}\n");
    compiled_close(machine);
    return ok;
}
