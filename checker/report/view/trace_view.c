#include "report/view/trace_view.h"

#include "engine/result/cause_words.h"
#include "engine/result/trace_facts.h"
#include "report/view/library_rows.h"
#include "report/view/source_cache.h"
#include "report/view/step_words.h"

#include <assert.h>

enum { MOST_STORES_NAMED = 8 };

typedef struct Builder {
    TraceView view;
    Property property;
    size_t *numbers; // of each step up to the present one
} Builder;

// The view takes the string over.
static const char *keep(TraceView *view, char *string) {
    ARRAY_PUSH(&view->strings, string);
    return string;
}

// Of the bookkeeping, only the mark that destroys an object has a note. It stands for its call
// where the run ends before the call's own step.
static bool is_shown(const Trace *trace, size_t index) {
    const Step *step = &trace->steps.items[index];
    if (step->kind != STEP_INTERNAL) return step->kind != STEP_INTERNAL_FLUSH;
    if (step->outcome != NULL) return true;
    if (step->note == NULL) return false;
    while (++index < trace->steps.count) {
        const Step *later = &trace->steps.items[index];
        if (later->thread == step->thread && later->note != NULL)
            return strcmp(later->note, step->note) != 0;
    }
    return true;
}

static size_t lane_of(const TraceView *view, uint32_t thread) {
    size_t lane = 0;
    while (lane < view->lanes.count && view->lanes.items[lane].thread != thread) lane++;
    assert(lane < view->lanes.count);
    return lane;
}

static bool has_step(const Trace *trace, uint32_t thread, size_t first) {
    for (size_t index = first; index < trace->steps.count; index++)
        if (trace->steps.items[index].thread == thread && is_shown(trace, index)) return true;
    return false;
}

// What is said of a thread after the last step, or NULL if it is no part of the story.
static const char *end_verb(const Builder *builder, uint32_t thread) {
    const Trace *trace = builder->view.trace;
    if (thread >= trace->threads.count) return NULL;
    const ThreadStatus status = trace->threads.items[thread].status;
    const bool is_pending = status == THREAD_BLOCKED || status == THREAD_RUNNING;
    const bool loops = has_step(trace, thread, trace->cycle_start);
    switch (builder->property) {
    case PROPERTY_DATA_RACES:
        return trace->unordered.to == 0 && (thread == trace->victim || thread == trace->rival)
                   ? "races"
                   : NULL;
    case PROPERTY_STUCK_AT_EXIT:
    case PROPERTY_DEADLOCK_FREEDOM:
    case PROPERTY_LIVELOCK_FREEDOM:
        if (status == THREAD_FINISHED && trace->threads.items[thread].note != NULL &&
            builder->property == PROPERTY_STUCK_AT_EXIT)
            return "ends the process";
        if (trace->stuck != 0 && (trace->stuck & thread_mask_of(thread)) == 0) return NULL;
        if (loops) return "never gets further";
        return is_pending ? "waits for ever" : NULL;
    case PROPERTY_STARVATION_FREEDOM:
        if (thread == trace->victim) return "starves";
        return is_pending && !loops ? "waits for ever" : NULL;
    default: return NULL;
    }
}

static void add_lanes(Builder *builder) {
    TraceView *view = &builder->view;
    const uint32_t threads = trace_thread_count(view->trace);
    for (uint32_t thread = 0; thread < threads; thread++)
        if (has_step(view->trace, thread, 0) || end_verb(builder, thread) != NULL)
            ARRAY_PUSH(&view->lanes, (TraceLane){.thread = thread});
}

static char *spell_buffer(const TraceLane *lane) {
    Text text = {0};
    const size_t count = lane->buffer.count;
    const size_t first = count > MOST_STORES_NAMED ? count - MOST_STORES_NAMED + 1 : 0;
    if (first > 0) text_format(&text, "%zu older stores", first);
    for (size_t index = first; index < count; index++) {
        const Store *store = &lane->buffer.items[index];
        text_format(&text, "%s%s=%s", index > 0 ? ", " : "", or_unknown(store->location),
                    or_unknown(value_words(store->value)));
    }
    return text_take(&text);
}

static void follow_buffer(TraceView *view, const Step *step, Row *row) {
    TraceLane *lane = &view->lanes.items[row->lane];
    if (step->kind == STEP_WRITE && step->is_buffered) {
        ARRAY_PUSH(&lane->buffer, (Store){step->location, &step->value});
    } else if (step->kind == STEP_FLUSH && lane->buffer.count > 0) {
        lane->buffer.count--;
        memmove(lane->buffer.items, lane->buffer.items + 1,
                lane->buffer.count * sizeof *lane->buffer.items);
    } else {
        return;
    }
    row->buffer = lane->stores = keep(view, spell_buffer(lane));
}

// Says what the counters hold after it, and marks the rows that it repeats.
static void mark_leap(TraceView *view, const Step *leap, Row *row) {
    Text text = {0};
    for (size_t index = 0; index < leap->holdings.count; index++) {
        const Holding *holding = &leap->holdings.items[index];
        text_format(&text, "%s%s = %s", index > 0 ? ", " : "then ", or_unknown(holding->location),
                    or_unknown(value_words(&holding->value)));
        if (!holding->is_buffered) continue;
        text_format(&text, " in thread %u's buffer", holding->thread);
        TraceLane *lane = &view->lanes.items[lane_of(view, holding->thread)];
        lane->buffer.items[holding->place] = (Store){holding->location, &holding->value};
        lane->stores = keep(view, spell_buffer(lane));
    }
    if (text.count > 0) row->remark = keep(view, text_take(&text));
    size_t first = view->rows.count;
    for (size_t index = first; index-- > 0;) {
        const Row *earlier = &view->rows.items[index];
        if (earlier->step != NULL && earlier->index < leap->lap_start) break;
        first = index;
    }
    for (; first < view->rows.count; first++) view->rows.items[first].is_in_lap = true;
}

static void mark_read(Builder *builder, const Step *step, Row *row) {
    if (step->is_buffered) row->remark = "from its own buffer";
    if (step->missed >= row->index) return;
    row->tone = TONE_STALE;
    if (step_is_leap(&builder->view.trace->steps.items[step->missed]))
        row->remark = "stale: a write of the last lap is still buffered";
    else
        row->remark = owned_strings_add(&builder->view.strings, "stale: step %zu is still buffered",
                                        builder->numbers[step->missed]);
}

// A fence has no number of its own.
static void append_step(Text *text, const Builder *builder, size_t index) {
    const Step *step = &builder->view.trace->steps.items[index];
    if (step_has_length(step->kind))
        text_format(text, "step %zu", builder->numbers[index]);
    else if (step->kind == STEP_FOLD)
        text_append(text, "the folded steps");
    else
        text_format(text, "thread %u's %s", step->thread,
                    step->kind == STEP_FENCE      ? "fence"
                    : step->kind == STEP_INTERNAL ? or_unknown(step->outcome)
                                                  : "call");
}

static void append_link(Text *text, const Builder *builder, const char *words, size_t index) {
    if (index == NO_STEP) return;
    text_format(text, "%s%s ", text->count > 0 ? "; " : "", words);
    append_step(text, builder, index);
}

// Where memory orders are heeded: what the step saw, missed and learnt.
static void mark_links(Builder *builder, const Step *step, Row *row) {
    const Trace *trace = builder->view.trace;
    const bool is_racer = builder->property == PROPERTY_DATA_RACES &&
                          trace->unordered.to == row->index && row->index > 0;
    const bool reads = step->kind == STEP_READ || step->kind == STEP_UPDATE;
    Text text = {0};
    if (reads && step->source == NO_STEP && step->missed != NO_STEP)
        text_append(&text, "the initial value");
    if (reads && step->source != step->synchronises)
        append_link(&text, builder, "from", step->source);
    append_link(&text, builder, "stale: misses", step->missed);
    append_link(&text, builder, "lands behind", step->behind);
    append_link(&text, builder, "synchronises with", step->synchronises);
    if (is_racer) append_link(&text, builder, "races with", trace->unordered.from);
    if (step->is_spurious && text.count > 0) text_append(&text, "; spurious");
    if (step->is_stale) row->tone = TONE_STALE;
    if (is_racer) row->tone = TONE_VIOLATION;
    if (text.count > 0) row->remark = keep(&builder->view, text_take(&text));
}

// What is wrong with an entry into the critical section, or NULL.
static const char *fault_of_entry(Builder *builder, const Row *row) {
    TraceView *view = &builder->view;
    const Trace *trace = view->trace;
    const TraceLane *own = &view->lanes.items[row->lane];
    for (const TraceLane *lane = view->lanes.items; lane < view->lanes.items + view->lanes.count;
         lane++)
        if (lane != own && lane->is_inside && !(own->is_reader && lane->is_reader))
            return owned_strings_add(&view->strings, "thread %u is inside too", lane->thread);
    const Link unordered = trace->unordered;
    if (builder->property == PROPERTY_MUTUAL_EXCLUSION && unordered.to > 0 &&
        unordered.to < row->index && trace->steps.items[unordered.to].thread == own->thread)
        return owned_strings_add(&view->strings, "not ordered after thread %u's",
                                 trace->steps.items[unordered.from].thread);
    if (builder->property == PROPERTY_FCFS && own->thread == trace->rival &&
        !has_step(trace, trace->rival, row->index + 1))
        return owned_strings_add(&view->strings, "overtakes thread %u", trace->victim);
    return NULL;
}

// Adds the landmarks that come before the step, and gives the remark on it, or NULL.
static const char *add_landmarks(TraceView *view, size_t step) {
    const Trace *trace = view->trace;
    const char *remark = NULL;
    for (size_t index = 0; index < trace->landmarks.count; index++) {
        const Landmark *landmark = &trace->landmarks.items[index];
        if (landmark->step != step) continue;
        if (landmark->action == NULL) {
            remark = landmark->remark;
            continue;
        }
        Row row = {.kind = ROW_LANDMARK,
                   .tone = TONE_LANDMARK,
                   .lane = lane_of(view, landmark->thread),
                   .action = landmark->action,
                   .remark = landmark->remark};
        if (landmark->subject != NO_STEP)
            row.position = step_place(&trace->steps.items[landmark->subject]);
        ARRAY_PUSH(&view->rows, row);
    }
    return remark;
}

// Where the lines of a header are shown, a row before them has the user's line that led there.
static void add_own_line(TraceView *view, const Row *row) {
    TraceLane *lane = &view->lanes.items[row->lane];
    if (row->tone == TONE_FLUSH) return;
    const size_t own = row->calls != NULL ? calls_own_frame(row->calls) : 0;
    const Position *before = lane->own_line;
    lane->own_line =
        own > 0 && own > row->calls->shown ? &row->calls->frames.items[own].position : NULL;
    if (lane->own_line == NULL || (before != NULL && before->line == lane->own_line->line)) return;
    const char *action =
        owned_strings_add(&view->strings, "in %s()", row->calls->frames.items[own - 1].function);
    ARRAY_PUSH(&view->rows, (Row){.kind = ROW_LANDMARK,
                                  .tone = TONE_QUIET,
                                  .lane = row->lane,
                                  .is_in_loop = row->is_in_loop,
                                  .position = lane->own_line,
                                  .action = action});
}

static void add_step(Builder *builder, size_t index) {
    TraceView *view = &builder->view;
    const Step *step = &view->trace->steps.items[index];
    const bool has_length = step_has_length(step->kind);
    const bool has_code = step->kind != STEP_START && step->kind != STEP_ENTER &&
                          step->kind != STEP_LEAVE && step->kind != STEP_IDLE &&
                          step->kind != STEP_FINISH;
    Row row = {.kind = ROW_STEP,
               .tone = has_length || step->kind == STEP_INTERNAL ? TONE_ACCESS : TONE_QUIET,
               .step = step,
               .index = index,
               .number = has_length ? builder->numbers[index] : 0,
               .lane = lane_of(view, step->thread),
               .is_in_loop = index >= view->trace->cycle_start,
               .position = has_code ? step_place(step) : NULL,
               .calls = has_code ? &step->calls : NULL,
               .action = step_action(step)};
    follow_buffer(view, step, &row);
    if (step->kind == STEP_READ && step->order == STEP_ORDER_UNTOLD)
        mark_read(builder, step, &row);
    else if (step->order != STEP_ORDER_UNTOLD || step->kind == STEP_CALL ||
             step->kind == STEP_INTERNAL)
        mark_links(builder, step, &row);
    if (step->kind == STEP_FLUSH) row.tone = TONE_FLUSH;
    if (step->kind <= STEP_FLUSH || step->kind == STEP_FOLD)
        row.assignment = owned_strings_add(&view->strings, "%s = %s", or_unknown(step->location),
                                           or_unknown(value_words(&step->value)));
    if (step->kind == STEP_FOLD) row.tone = TONE_LANDMARK;
    if (step->kind == STEP_FOLD && step->location != NULL)
        row.remark = owned_strings_add(&view->strings, "the last write is %s", row.assignment);
    if (step_is_leap(step)) mark_leap(view, step, &row);
    TraceLane *lane = &view->lanes.items[row.lane];
    if (step->kind == STEP_ENTER) {
        lane->is_inside = true;
        lane->is_reader = step->way == WAY_READ;
        row.remark = fault_of_entry(builder, &row);
        row.tone = row.remark != NULL ? TONE_VIOLATION : TONE_ENTER;
    }
    if (step->kind == STEP_LEAVE) lane->is_inside = false;
    if (step->kind == STEP_FAIL) row.tone = TONE_VIOLATION;
    if (step->kind == STEP_FAIL && step->note != NULL) row.remark = step->note;
    if (step->is_spurious && row.remark == NULL) row.remark = "spurious";
    const char *remark = add_landmarks(view, index);
    if (row.remark == NULL) row.remark = remark;
    add_own_line(view, &row);
    ARRAY_PUSH(&view->rows, row);
}

static void add_end(Builder *builder, size_t lane) {
    TraceView *view = &builder->view;
    const uint32_t thread = view->lanes.items[lane].thread;
    const char *verb = end_verb(builder, thread);
    if (verb == NULL) return;
    Row row = {.kind = ROW_END, .tone = TONE_VIOLATION, .lane = lane, .action = verb};
    // A thread that loops is left at no place in particular.
    if (!has_step(view->trace, thread, view->trace->cycle_start)) {
        const ThreadEnd *end = &view->trace->threads.items[thread];
        Text next = {0};
        if (end->status != THREAD_FINISHED) words_append_next(&next, end);
        if (next.count > 0) row.remark = keep(view, text_take(&next)) + strlen(" ");
        row.position = thread_end_place(end);
        row.calls = &end->calls;
    }
    ARRAY_PUSH(&view->rows, row);
}

// Puts one gap in place of the rows from `first` up to `end`.
static void leave_out(TraceView *view, size_t first, size_t end) {
    Row *rows = view->rows.items;
    size_t steps = 0;
    for (size_t index = first; index < end; index++)
        steps += (rows[index].number > 0) + rows[index].more_steps;
    rows[first] = (Row){.kind = ROW_GAP,
                        .is_in_loop = rows[first].is_in_loop,
                        .is_in_lap = rows[end - 1].is_in_lap,
                        .action = owned_strings_add(&view->strings, "%zu steps left out", steps)};
    memmove(rows + first + 1, rows + end, (view->rows.count - end) * sizeof *rows);
    view->rows.count -= end - first - 1;
}

static bool creates_thread(const Step *step) {
    return step->kind == STEP_CALL && step->note != NULL &&
           is_among(step->note, strlen(step->note), "pthread_create thrd_create std::thread");
}

// What a program does before it creates a thread is the same in every run, up to its first choice.
static void find_setup(TraceView *view) {
    size_t steps = 0;
    size_t rows = 0;
    bool has_chosen = false;
    for (size_t index = 0; index < view->rows.count; index++) {
        const Row *row = &view->rows.items[index];
        const Step *step = row->step;
        if (step != NULL && creates_thread(step)) {
            if (steps <= 1) return;
            view->setup_rows = rows;
            view->setup_words = owned_strings_add(&view->strings, "%zu steps of set-up", steps);
            return;
        }
        has_chosen |= row->is_in_lap || (step != NULL && step->kind == STEP_CHOOSE);
        if (has_chosen || (step == NULL && row->number == 0)) continue;
        rows = index + 1;
        if (row->number > 0) steps = row->number + row->more_steps;
    }
}

static void fold_setup(TraceView *view) {
    if (view->setup_rows == 0) return;
    leave_out(view, 0, view->setup_rows);
    Row *row = &view->rows.items[0];
    row->action = owned_strings_add(&view->strings, "%s (--unfold shows them)", view->setup_words);
    row->kind = ROW_LANDMARK;
    row->tone = TONE_QUIET;
}

// Keeps a third of `most` rows from the start of a stretch, and the rest from its end.
static void shorten_stretch(TraceView *view, size_t first, size_t end, size_t most) {
    enum { LEAST_GAP = 8 };
    if (end - first < most + LEAST_GAP) return;
    first += most / 3;
    end -= most - most / 3;
    for (size_t start = end; end > first; start = end = start - 1) {
        while (start > first && !row_is_leap(&view->rows.items[start - 1])) start--;
        if (end - start >= LEAST_GAP) leave_out(view, start, end);
        if (start == first) break;
    }
}

static void shorten(TraceView *view, size_t most) {
    const size_t count = view->rows.count;
    if (count <= most) return;
    size_t loop = 0;
    while (loop < count && !view->rows.items[loop].is_in_loop) loop++;
    const size_t loop_share = loop < most / 2 ? most - loop : most / 2;
    shorten_stretch(view, loop, count, loop_share);
    shorten_stretch(view, 0, loop, most - (count - loop < loop_share ? count - loop : loop_share));
}

static void add_source(TraceView *view) {
    const bool is_in_one_file = trace_is_in_one_file(view->trace);
    SourceCache sources = {0};
    for (size_t index = 0; index < view->rows.count; index++) {
        Row *row = &view->rows.items[index];
        if (row->position != NULL && (row->position->file == NULL || row->position->line == 0))
            row->position = NULL;
        if (row->position == NULL) continue;
        row->code = keep(view, source_cache_line(&sources, row->position));
        const uint32_t line = row->position->line;
        row->place = is_in_one_file
                         ? intern_format("%u", line)
                         : intern_format("%s:%u", position_file_name(row->position), line);
    }
    source_cache_release(&sources);
}

TraceView trace_view_make(const TitledTrace *titled, size_t most_rows) {
    const Trace *trace = titled->trace;
    Builder builder = {.view.trace = trace,
                       .property = titled->property,
                       .numbers = allocate(trace->steps.count + 1, sizeof *builder.numbers)};
    builder.view.loop_words =
        trace->shifts ? "and repeats for ever, with its counters moved on" : "and repeats for ever";
    add_lanes(&builder);
    size_t number = 0;
    for (size_t index = 0; builder.view.lanes.count > 0 && index < trace->steps.count; index++) {
        number += step_length(&trace->steps.items[index]);
        builder.numbers[index] = number;
        if (is_shown(trace, index)) add_step(&builder, index);
    }
    add_landmarks(&builder.view, trace->steps.count);
    library_rows_fold(&builder.view);
    find_setup(&builder.view);
    if (!titled->is_unfolded) fold_setup(&builder.view);
    shorten(&builder.view, most_rows);
    for (size_t lane = 0; lane < builder.view.lanes.count; lane++) add_end(&builder, lane);
    add_source(&builder.view);
    release(builder.numbers);
    return builder.view;
}

void trace_view_release(TraceView *view) {
    for (size_t lane = 0; lane < view->lanes.count; lane++)
        ARRAY_RELEASE(&view->lanes.items[lane].buffer);
    owned_strings_release(&view->strings);
    ARRAY_RELEASE(&view->rows);
    ARRAY_RELEASE(&view->lanes);
}
