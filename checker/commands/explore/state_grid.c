#include "commands/explore/state_grid.h"

#include "base/terminal.h"
#include "report/dot/dot_label.h"

#include <string.h>

// In points.
enum { BOX_HEIGHT = 22, CHARACTER = 8, GAP_ACROSS = 70, GAP_DOWN = 36, STAGGER = 5, ARROW = 8 };
enum { HEADING_POINTS = 13, HEADING_LINE = 17, HEADING_ROOM = 4 * HEADING_LINE, INCH = 72 };

static double larger(double one, double other) { return one > other ? one : other; }

uint32_t state_grid_place(StateGrid *grid, uint32_t thread, const char *heading) {
    Axis *axis = &grid->axes[thread];
    const uint32_t place = interner_add(&axis->headings, heading, strlen(heading) + 1);
    if (place == axis->crowds.count) ARRAY_PUSH(&axis->crowds, 0);
    return place;
}

void state_grid_add(StateGrid *grid, const uint32_t places[static 2], const char *label) {
    GridState state = {{places[0], places[1]}, 0};
    for (size_t index = 0; index < grid->states.count; index++)
        state.rank +=
            memcmp(grid->states.items[index].places, state.places, sizeof state.places) == 0;
    for (size_t thread = 0; thread < 2; thread++) {
        uint32_t *crowd = &grid->axes[thread].crowds.items[state.places[thread]];
        if (*crowd <= state.rank) *crowd = state.rank + 1;
    }
    if (terminal_columns(label) > grid->label_columns)
        grid->label_columns = terminal_columns(label);
    ARRAY_PUSH(&grid->states, state);
}

static double heading_width(const Axis *axis, uint32_t place) {
    size_t columns = 0;
    for (const char *line = interner_key(&axis->headings, place); *line != '\0';) {
        const size_t length = strcspn(line, "\n");
        if (length > columns) columns = length;
        line += length + (line[length] != '\0');
    }
    return (double)columns * CHARACTER + 2 * CHARACTER;
}

double state_grid_finish(StateGrid *grid, double top) {
    grid->size = (Point){(double)(grid->label_columns + 1) * CHARACTER, BOX_HEIGHT};
    Axis *across = &grid->axes[0];
    Axis *down = &grid->axes[1];
    Point next = {0, top + HEADING_ROOM};
    for (uint32_t place = 0; place < down->crowds.count; place++) {
        next.x = larger(next.x, heading_width(down, place));
        ARRAY_PUSH(&down->starts, next.y);
        next.y += down->crowds.items[place] * (grid->size.y + STAGGER) + GAP_DOWN;
    }
    ARRAY_PUSH(&down->starts, next.y);
    for (uint32_t place = 0; place < across->crowds.count; place++) {
        ARRAY_PUSH(&across->starts, next.x);
        next.x += larger(heading_width(across, place),
                         across->crowds.items[place] * (grid->size.x + STAGGER) + GAP_ACROSS);
    }
    ARRAY_PUSH(&across->starts, next.x);
    return next.y;
}

void state_grid_release(StateGrid *grid) {
    for (size_t thread = 0; thread < 2; thread++) {
        interner_release(&grid->axes[thread].headings);
        ARRAY_RELEASE(&grid->axes[thread].crowds);
        ARRAY_RELEASE(&grid->axes[thread].starts);
    }
    ARRAY_RELEASE(&grid->states);
}

static double middle_of(const Axis *axis, uint32_t place) {
    return (axis->starts.items[place] + axis->starts.items[place + 1]) / 2;
}

static void append_band(Text *text, const char *prefix, size_t thread, uint32_t place, Point corner,
                        Point end) {
    text_format(text,
                "    %s_band%zu_%u [pos=\"%.0f,%.0f\", width=%.2f, height=%.2f, fixedsize=true, "
                "style=filled, color=none, fillcolor=\"#10305a0c\", label=\"\"];\n",
                prefix, thread, place, (corner.x + end.x) / 2, -(corner.y + end.y) / 2,
                (end.x - corner.x) / INCH, (end.y - corner.y) / INCH);
}

void state_grid_append_headings(Text *text, const StateGrid *grid, const char *prefix,
                                const char *const colours[static 2]) {
    const Axis *axes = grid->axes;
    const Point first = {axes[0].starts.items[0], axes[1].starts.items[0]};
    const Point last = {axes[0].starts.items[axes[0].crowds.count],
                        axes[1].starts.items[axes[1].crowds.count]};
    for (size_t thread = 0; thread < 2; thread++) {
        for (uint32_t place = 0; place < axes[thread].crowds.count; place++) {
            const double *starts = &axes[thread].starts.items[place];
            const double middle = middle_of(&axes[thread], place);
            if (place % 2 == 0)
                append_band(text, prefix, thread, place,
                            thread == 0 ? (Point){starts[0], first.y - HEADING_ROOM}
                                        : (Point){0, starts[0]},
                            thread == 0 ? (Point){starts[1], last.y} : (Point){last.x, starts[1]});
            text_format(text,
                        "    %s_heading%zu_%u [pos=\"%.0f,%.0f\", shape=plain, style=\"\", "
                        "fontsize=%d, fontname=\"Helvetica-Bold\", fontcolor=\"%s\", label=<",
                        prefix, thread, place, thread == 0 ? middle : first.x / 2,
                        thread == 0 ? HEADING_ROOM / 2.0 - first.y : -middle, HEADING_POINTS,
                        colours[thread]);
            char *copy = duplicate_string(interner_key(&axes[thread].headings, place));
            for (char *rest = copy; rest != NULL; text_append(text, rest != NULL ? "<br/>" : ""))
                dot_append_escaped(text, strsep(&rest, "\n"));
            release(copy);
            text_append(text, ">];\n");
        }
    }
}

// The states of one cell lie on a diagonal, so that arrows across and down pass between them.
static Point centre_of(const StateGrid *grid, size_t number) {
    const GridState *state = &grid->states.items[number];
    double offsets[2];
    for (size_t thread = 0; thread < 2; thread++)
        offsets[thread] =
            state->rank - (grid->axes[thread].crowds.items[state->places[thread]] - 1) / 2.0;
    return (Point){
        middle_of(&grid->axes[0], state->places[0]) + offsets[0] * (grid->size.x + STAGGER),
        middle_of(&grid->axes[1], state->places[1]) + offsets[1] * (grid->size.y + STAGGER)};
}

void state_grid_append_box(Text *text, const StateGrid *grid, size_t state) {
    const Point centre = centre_of(grid, state);
    text_format(text, "pos=\"%.0f,%.0f\", width=%.2f, height=%.2f, fixedsize=true, ", centre.x,
                -centre.y, grid->size.x / INCH, grid->size.y / INCH);
}

static Point moved(Point point, Point direction, double distance) {
    return (Point){point.x + direction.x * distance, point.y + direction.y * distance};
}

// Where an arrow leaves or meets a box, and the direction in which it points away from it there.
typedef struct Port {
    Point at;
    Point away;
} Port;

static Port port_of(const StateGrid *grid, size_t state, Point away, Point along, double shift) {
    const Point centre = centre_of(grid, state);
    return (Port){{centre.x + (away.x + along.x * shift) * grid->size.x / 2,
                   centre.y + (away.y + along.y * shift) * grid->size.y / 2},
                  away};
}

// A move to the next place goes straight there. One that skips places bends out on one side, and
// one that goes back on the other; if it goes far back it is drawn faintly.
void state_grid_append_route(Text *text, const StateGrid *grid, size_t from, size_t to,
                             uint32_t thread) {
    const Point along = thread == 0 ? (Point){1, 0} : (Point){0, 1};
    const int64_t places = (int64_t)grid->states.items[to].places[thread] -
                           (int64_t)grid->states.items[from].places[thread];
    const double sign = places > 0 ? -1 : 1;
    const Point side = {along.y * sign, along.x * sign};
    const bool is_straight = places == 1;
    const Port start = is_straight ? port_of(grid, from, along, along, 0)
                                   : port_of(grid, from, side, along, -sign / 2);
    const Port end = is_straight ? port_of(grid, to, (Point){-along.x, -along.y}, along, 0)
                                 : port_of(grid, to, side, along, sign / 2);
    const double reach = is_straight ? 16 : places < -2 ? 30 : 24;
    const Point base = moved(end.at, end.away, ARROW);
    const Point points[] = {start.at, moved(start.at, start.away, reach),
                            moved(end.at, end.away, reach + ARROW), base};
    text_format(text, "pos=\"e,%.0f,%.0f", end.at.x, -end.at.y);
    for (size_t index = 0; index < COUNT_OF(points); index++)
        text_format(text, " %.0f,%.0f", points[index].x, -points[index].y);
    text_format(text, "\", penwidth=%s, ", places < -2 ? "0.35" : "1.3");
}
