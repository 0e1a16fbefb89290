// A line inside a helper reads the same at every step, so the user's own line is shown. But the
// lock itself may lie in a header, behind a line of the user's that is always the same. The
// function in which the run visits the most lines is therefore taken for the algorithm.
#include "engine/result/calls.h"

#include "base/interner.h"
#include "base/text.h"

Calls calls_copy(const Calls *calls) {
    Calls copy = {.shown = calls->shown};
    ARRAY_APPEND(&copy.frames, &calls->frames);
    return copy;
}

size_t calls_own_frame(const Calls *calls) {
    const CallFrame *frames = calls->frames.items;
    size_t own = 0;
    while (own + 1 < calls->frames.count && (frames[own].is_in_header || frames[own].is_wrapper))
        own++;
    return own;
}

typedef struct Visits {
    Interner functions;
    Interner lines;
    ARRAY(uint32_t) line_counts; // by function
} Visits;

// Gives how many lines of the frame's function have been visited.
static uint32_t visit(Visits *visits, const CallFrame *frame) {
    Text key = {0};
    text_format(&key, "%s %s", frame->function, frame->position.file);
    const uint32_t line[] = {interner_add(&visits->functions, key.items, key.count),
                             frame->position.line};
    text_release(&key);
    if (line[0] == visits->line_counts.count) ARRAY_PUSH(&visits->line_counts, 0);
    const uint32_t known = interner_count(&visits->lines);
    if (interner_add(&visits->lines, line, sizeof line) == known)
        visits->line_counts.items[line[0]]++;
    return visits->line_counts.items[line[0]];
}

static void choose_frame(Visits *visits, Calls *calls) {
    const CallFrame *frames = calls->frames.items;
    calls->shown = calls_own_frame(calls);
    for (size_t index = calls->shown; index-- > 0;)
        if (!frames[index].is_wrapper &&
            visit(visits, &frames[index]) > visit(visits, &frames[calls->shown]))
            calls->shown = index;
}

void calls_choose_frames(Calls *const *all, size_t count) {
    Visits visits = {0};
    for (size_t index = 0; index < count; index++)
        for (size_t frame = 0; frame < all[index]->frames.count; frame++)
            visit(&visits, &all[index]->frames.items[frame]);
    for (size_t index = 0; index < count; index++) choose_frame(&visits, all[index]);
    interner_release(&visits.functions);
    interner_release(&visits.lines);
    ARRAY_RELEASE(&visits.line_counts);
}
