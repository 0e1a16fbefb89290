// Throughput against threads, as SVG. Contention costs factors of ten, so the vertical scale is
// logarithmic; the thread counts that were run are spaced evenly. Lines differ in dashes and
// markers as well as in colour.
#include "commands/stress/stress_report.h"

#include "base/interner.h"

#include <string.h>

enum { LEFT = 84, RIGHT = 564, TOP = 56, BOTTOM = 376, INSET = 30, HEIGHT = 436 };
enum { LEGEND_LEFT = 588, LEGEND_ROW = 22, LEGEND_SAMPLE = 40, CHARACTER_WIDTH = 8 };

// The palette of Okabe and Ito, less its yellow.
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#000000", "#e69f00", "#56b4e9"};
static const char *const dashes[] = {"none", "8 4", "2 3", "10 3 2 3", "14 4"};
static const char *const markers[] = {"m-4 -4h8v8h-8z", "m0 -6l6 10h-12z", "m0 -6l6 6l-6 6l-6 -6z",
                                      "m0 6l6 -10h-12z"};
static const char failure_marker[] = "m-6 -6l12 12m0 -12l-12 12";

typedef struct Plot {
    Text *text;
    const Measurements *measurements;
    uint64_t thread_counts; // bit n - 1 is set if some run had n threads
    double lowest, highest; // powers of ten
} Plot;

// Base two, for a value of at least 1: squaring what is left over yields one more bit each time.
static double logarithm(double value) {
    double result = 0;
    while (value >= 2) {
        value /= 2;
        result++;
    }
    for (uint32_t bit = 1; bit <= 16; bit++) {
        value *= value;
        if (value < 2) continue;
        value /= 2;
        result += 1.0 / (1U << bit);
    }
    return result;
}

static double y_of(const Plot *plot, double rate) {
    if (rate < plot->lowest) return BOTTOM;
    return BOTTOM - (BOTTOM - TOP) * logarithm(rate / plot->lowest) /
                        logarithm(plot->highest / plot->lowest);
}

static double x_of(const Plot *plot, uint32_t threads) {
    const int count = __builtin_popcountll(plot->thread_counts);
    const int rank = __builtin_popcountll(plot->thread_counts & ((1ULL << (threads - 1)) - 1));
    if (count == 1) return (LEFT + RIGHT) / 2.0;
    return LEFT + INSET + (RIGHT - LEFT - 2.0 * INSET) * rank / (count - 1);
}

// A run that hung has no rate worth scaling for, and is drawn at the bottom.
static void choose_scales(Plot *plot) {
    double least = 0;
    double most = 1;
    for (size_t k = 0; k < plot->measurements->count; k++) {
        const Measurement *each = &plot->measurements->items[k];
        const double rate = measurement_rate(each);
        plot->thread_counts |= 1ULL << (each->threads - 1);
        if (rate > most) most = rate;
        if (each->ending == ENDING_ON_TIME && (least <= 0 || rate < least)) least = rate;
    }
    plot->lowest = 1;
    while (plot->lowest * 10 <= least) plot->lowest *= 10;
    plot->highest = plot->lowest * 10;
    while (plot->highest < most) plot->highest *= 10;
}

static void draw_label(Text *text, double x, double y, const char *anchor, const char *label) {
    Text safe = {0};
    terminal_append_safe(&safe, label);
    text_format(text, "<text x='%.1f' y='%.1f' text-anchor='%s'>", x, y, anchor);
    for (const char *next = text_string(&safe); *next != '\0'; next++) {
        if (strchr("<>&", *next) != NULL)
            text_format(text, "&#%d;", *next);
        else
            text_append_char(text, *next);
    }
    text_append(text, "</text>\n");
    text_release(&safe);
}

static void draw_level(const Plot *plot, double rate, const char *colour) {
    const double y = y_of(plot, rate);
    text_format(plot->text, "<path d='M%d %.1fH%d' stroke='%s'/>\n", LEFT, y, RIGHT, colour);
    draw_label(plot->text, LEFT - 8, y + 4, "end", figure_rate(rate));
}

static void draw_axes(const Plot *plot) {
    const bool has_room_between = plot->highest / plot->lowest <= 1e5;
    for (uint64_t decade = (uint64_t)plot->lowest; decade < (uint64_t)plot->highest; decade *= 10) {
        draw_level(plot, (double)decade, "#bbb");
        if (has_room_between) draw_level(plot, 2.0 * (double)decade, "#e8e8e8");
        if (has_room_between) draw_level(plot, 5.0 * (double)decade, "#e8e8e8");
    }
    draw_level(plot, plot->highest, "#bbb");
    for (uint32_t threads = 1; threads <= SCOREBOARD_THREADS; threads++)
        if ((plot->thread_counts >> (threads - 1) & 1) != 0)
            draw_label(plot->text, x_of(plot, threads), BOTTOM + 22, "middle",
                       intern_format("%u", threads));
    const Measurement *first = &plot->measurements->items[0];
    const char *title = intern_format(
        "Acquisitions a second (log scale): %u core%s, %s build, %s workload", first->cores,
        plural(first->cores), first->build, workload_name(first->workload));
    draw_label(plot->text, LEFT, TOP - 24, "start", title);
    draw_label(plot->text, (LEFT + RIGHT) / 2.0, BOTTOM + 44, "middle", "threads");
}

static void draw_marker(Text *text, double x, double y, const char *shape) {
    text_format(text, "<path d='M%.1f %.1f%s'/>\n", x, y, shape);
}

// Draws line `number`, from the measurements of one file, with its row in the legend.
static void draw_series(const Plot *plot, size_t number, const Measurement *runs, size_t count) {
    Text *text = plot->text;
    const char *colour = colours[number % COUNT_OF(colours)];
    const char *marker = markers[number % COUNT_OF(markers)];
    const double legend_y = TOP + (double)number * LEGEND_ROW;
    text_format(text, "<g stroke='%s' fill='%s' stroke-width='2'>\n", colour, colour);
    text_format(text, "<path fill='none' stroke-dasharray='%s' d='M%d %.1fh%d",
                dashes[number % COUNT_OF(dashes)], LEGEND_LEFT, legend_y, LEGEND_SAMPLE);
    Text points = {0};
    for (size_t k = 0; k < count; k++) {
        if (runs[k].ending == ENDING_CUT_SHORT) continue;
        const double x = x_of(plot, runs[k].threads);
        const double y = y_of(plot, measurement_rate(&runs[k]));
        text_format(text, "%c%.1f %.1f", points.count == 0 ? 'M' : 'L', x, y);
        draw_marker(&points, x, y, measurement_has_failed(&runs[k]) ? failure_marker : marker);
    }
    text_format(text, "'/>\n%s", text_string(&points));
    text_release(&points);
    draw_marker(text, LEGEND_LEFT + LEGEND_SAMPLE / 2.0, legend_y, marker);
    text_append(text, "</g>\n");
    draw_label(text, LEGEND_LEFT + LEGEND_SAMPLE + 8, legend_y + 4, "start", runs[0].name);
}

// Returns the number of rows in the legend.
static size_t draw_all_series(const Plot *plot) {
    const Measurements *all = plot->measurements;
    size_t rows = 0;
    for (size_t first = 0, end = 1; first < all->count; first = end++) {
        // A file that was named twice starts again from the fewest threads.
        while (end < all->count && all->items[end].name == all->items[first].name &&
               all->items[end].threads > all->items[end - 1].threads)
            end++;
        draw_series(plot, rows++, &all->items[first], end - first);
    }
    if (measurements_exit_code(all) != EXIT_VIOLATION) return rows;
    draw_label(plot->text, LEGEND_LEFT, TOP + (double)rows * LEGEND_ROW + 4, "start",
               "\u00d7 marks a failed run");
    return rows + 1;
}

void stress_plot(Text *text, const Measurements *measurements) {
    Text body = {0};
    Plot plot = {.text = &body, .measurements = measurements};
    choose_scales(&plot);
    draw_axes(&plot);
    const size_t legend_bottom = TOP + draw_all_series(&plot) * LEGEND_ROW;
    const size_t name_columns = stress_name_columns(measurements, "pthread_mutex");
    const size_t width = LEGEND_LEFT + LEGEND_SAMPLE + INSET + name_columns * CHARACTER_WIDTH;
    const size_t height = legend_bottom > HEIGHT ? legend_bottom : HEIGHT;
    text_format(text,
                "<svg xmlns='http://www.w3.org/2000/svg' width='%zu' height='%zu' "
                "viewBox='0 0 %zu %zu' font-family='sans-serif' font-size='13'>\n"
                "<title>Lock throughput against threads</title>\n"
                "<rect width='100%%' height='100%%' fill='white'/>\n%s</svg>\n",
                width, height, width, height, text_string(&body));
    text_release(&body);
}
