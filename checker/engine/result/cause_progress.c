// What a thread does for ever is what it does in the cycle; if it has no step there, its end says
// where it is stuck.
#include "engine/result/cause_progress.h"

#include "engine/result/cause_words.h"
#include "engine/result/trace_facts.h"

#include <string.h>

enum { MOST_NAMES = 3, MOST_CLAUSES = 4 };

typedef struct Names {
    const char *items[MOST_NAMES];
    size_t count;
    bool has_more;
} Names;

// One thread's part in the cycle.
typedef struct Loop {
    bool moves;
    const Position *first; // the lowest line, in the file of its first access
    uint32_t last_line;
    bool has_access;  // and not only calls of the library
    const Step *wait; // its last call that waits, or NULL
    Names touched;
    Names written;
} Loop;

static void add_name(Names *names, const char *name) {
    if (name == NULL) return;
    for (size_t index = 0; index < names->count; index++)
        if (strcmp(names->items[index], name) == 0) return;
    if (names->count == MOST_NAMES)
        names->has_more = true;
    else
        names->items[names->count++] = name;
}

static void append_names(Text *text, const char *lead, const Names *names) {
    if (names->count > 0) text_append(text, lead);
    for (size_t index = 0; index < names->count; index++)
        text_format(text, "%s%s", list_separator(index, names->count + names->has_more),
                    names->items[index]);
    if (names->has_more) text_append(text, " and more");
}

static void add_line(Loop *loop, const Position *position) {
    if (position->file == NULL || position->line == 0) return;
    if (loop->first != NULL && strcmp(loop->first->file, position->file) != 0) return;
    if (loop->first == NULL || position->line < loop->first->line) loop->first = position;
    if (position->line > loop->last_line) loop->last_line = position->line;
}

static bool is_waiting_call(const char *note) {
    return note != NULL && strstr(note, "wait") != NULL && strstr(note, "try") == NULL;
}

static Loop loop_of(const Trace *trace, uint32_t thread) {
    Loop loop = {0};
    for (size_t index = trace->cycle_start; index < trace->steps.count; index++) {
        const Step *step = &trace->steps.items[index];
        if (step->thread != thread || step->kind == STEP_FLUSH || step->kind == STEP_INTERNAL_FLUSH)
            continue;
        loop.moves = true;
        add_line(&loop, step_place(step));
        if (step_has_length(step->kind)) add_name(&loop.touched, step->location);
        loop.has_access |= step->kind < STEP_FLUSH;
        if (step->kind == STEP_CALL && is_waiting_call(step->note)) loop.wait = step;
        if (step->kind == STEP_WRITE) add_name(&loop.written, step->location);
    }
    return loop;
}

static ThreadMask threads_in_cycle_with(const Trace *trace, StepKind kind) {
    ThreadMask threads = 0;
    for (size_t index = trace->cycle_start; index < trace->steps.count; index++)
        if (trace->steps.items[index].kind == kind)
            threads |= thread_mask_of(trace->steps.items[index].thread);
    return threads;
}

// The threads with this status that have no step in the cycle.
static ThreadMask threads_resting(const Trace *trace, ThreadStatus status) {
    ThreadMask threads = 0;
    for (uint32_t thread = 0; thread < trace->threads.count; thread++)
        if (trace->threads.items[thread].status == status && !loop_of(trace, thread).moves)
            threads |= thread_mask_of(thread);
    return threads;
}

static void append_lines(Text *text, const Trace *trace, const Loop *loop) {
    if (loop->first == NULL) return;
    if (loop->first->line == loop->last_line) {
        words_append_place(text, trace, loop->first);
        return;
    }
    text_format(text, " in lines %u to %u", loop->first->line, loop->last_line);
    if (!trace_is_in_one_file(trace)) text_format(text, " of %s", position_file_name(loop->first));
}

// How a thread waits, as in "spins" and " at line 12 on flag[1]".
typedef struct Wait {
    const char *verb; // without its "s"; NULL if the thread does not wait
    Text rest;
    ThreadMask threads; // all that wait in the same words
} Wait;

static Wait wait_of(const Trace *trace, uint32_t thread) {
    Wait wait = {.threads = thread_mask_of(thread)};
    const Loop loop = loop_of(trace, thread);
    const ThreadEnd *end = thread < trace->threads.count ? &trace->threads.items[thread] : NULL;
    if (loop.wait != NULL && loop.written.count == 0) {
        wait.verb = "wait";
        words_append_place(&wait.rest, trace, step_place(loop.wait));
        text_append(&wait.rest, " in ");
        words_append_call(&wait.rest, loop.wait->note, loop.wait->location);
    } else if (loop.moves && loop.touched.count == 0 && (end == NULL || end->location == NULL)) {
        wait.verb = "loop";
        append_lines(&wait.rest, trace, &loop);
        text_append(&wait.rest, " without touching shared memory");
    } else if (loop.moves && loop.touched.count > 0) {
        const bool writes = loop.written.count > 0;
        wait.verb = writes || !loop.has_access ? "loop" : "spin";
        append_lines(&wait.rest, trace, &loop);
        append_names(&wait.rest, writes ? " rewriting " : " on ",
                     writes ? &loop.written : &loop.touched);
    } else if (end != NULL && (end->status == THREAD_BLOCKED || end->status == THREAD_RUNNING)) {
        wait.verb = "wait";
        words_append_place(&wait.rest, trace, thread_end_place(end));
        words_append_next(&wait.rest, end);
    }
    return wait;
}

// Appends nothing if there are no threads.
static void append_clause(Text *text, const char *lead, ThreadMask threads, const char *of_one,
                          const char *of_several) {
    if (threads == 0) return;
    text_append(text, lead);
    words_append_threads(text, threads);
    text_append(text, thread_mask_has_several(threads) ? of_several : of_one);
}

static void append_wait(Text *text, const Wait *wait) {
    words_append_threads(text, wait->threads);
    text_format(text, " %s%s%s", wait->verb, thread_mask_has_several(wait->threads) ? "" : "s",
                text_string(&wait->rest));
}

static bool waits_alike(const Wait *one, const Wait *other) {
    return strcmp(one->verb, other->verb) == 0 &&
           strcmp(text_string(&one->rest), text_string(&other->rest)) == 0;
}

static void append_waits(Text *text, const Trace *trace) {
    Wait groups[MOST_CLAUSES];
    size_t count = 0;
    ThreadMask others = 0;
    const uint32_t threads = trace_thread_count(trace);
    const ThreadMask going_round = threads_in_cycle_with(trace, STEP_ROUND);
    for (uint32_t thread = 0; thread < threads && thread < MASK_THREADS; thread++) {
        if (trace->stuck != 0 && (trace->stuck & thread_mask_of(thread)) == 0) continue;
        if ((going_round & thread_mask_of(thread)) != 0) continue;
        Wait wait = wait_of(trace, thread);
        if (wait.verb == NULL) continue;
        size_t group = 0;
        while (group < count && !waits_alike(&groups[group], &wait)) group++;
        if (group == count && count < MOST_CLAUSES) {
            groups[count++] = wait;
            continue;
        }
        if (group < count)
            groups[group].threads |= wait.threads;
        else
            others |= wait.threads;
        text_release(&wait.rest);
    }
    for (size_t group = 0; group < count; group++) {
        if (group > 0) text_append(text, group + 1 == count && others == 0 ? ", and " : ", ");
        append_wait(text, &groups[group]);
        text_release(&groups[group].rest);
    }
    if (count == 0) text_append(text, "no thread can go on");
    append_clause(text, ", and ", others, " waits too", " wait too");
}

static void append_bystanders(Text *text, const Trace *trace, const ProgressDefinition *progress) {
    append_clause(text, progress->bystander_lead, threads_resting(trace, progress->bystander),
                  progress->bystanders_do[0], progress->bystanders_do[1]);
}

void cause_append_deadlock(Text *text, const Trace *trace, const ProgressDefinition *progress) {
    append_waits(text, trace);
    append_bystanders(text, trace, progress);
    append_clause(text, ", while ", threads_in_cycle_with(trace, STEP_ROUND), " goes on", " go on");
    text_append(text, ": no schedule ends the wait");
}

void cause_append_stuck_at_exit(Text *text, const Trace *trace) {
    text_append(text, "the process can end while ");
    append_waits(text, trace);
    text_append(text, ": no schedule would end the wait if the process lived on");
}

void cause_append_livelock(Text *text, const Trace *trace, const ProgressDefinition *progress) {
    const ThreadMask active = threads_in_cycle_with(trace, STEP_WRITE) |
                              threads_in_cycle_with(trace, STEP_UPDATE) |
                              threads_in_cycle_with(trace, STEP_CALL);
    if (thread_mask_has_several(active)) {
        words_append_threads(text, active);
        text_append(text, " keep yielding to each other: ");
    }
    append_waits(text, trace);
    append_bystanders(text, trace, progress);
    text_format(text, ", so %s, though another schedule would let one", progress->nobody_advances);
}

static const char *role_of(const Trace *trace, uint32_t thread) {
    static const char *const roles[WAY_COUNT] = {", a writer,", ", in a try,", ", a reader,"};
    for (size_t index = trace->steps.count; index-- > 0;) {
        const Step *step = &trace->steps.items[index];
        if (step->thread == thread && (step->kind == STEP_START || step->kind == STEP_LEAVE))
            return step->has_way ? roles[step->way] : "";
    }
    return "";
}

void cause_append_starvation(Text *text, const Trace *trace, const ProgressDefinition *progress) {
    const ThreadMask entering = threads_in_cycle_with(trace, progress->advance);
    text_format(text, "thread %u%s starves", trace->victim, role_of(trace, trace->victim));
    if (entering == 0) {
        text_format(text, ", as %s any more: ", progress->nobody_advances_any_more);
        append_waits(text, trace);
        append_bystanders(text, trace, progress);
        return;
    }
    Wait wait = wait_of(trace, trace->victim);
    if (wait.verb != NULL)
        text_format(text, ": it %ss for ever%s,", wait.verb, text_string(&wait.rest));
    text_release(&wait.rest);
    append_clause(text, " while ", entering, progress->advances[0], progress->advances[1]);
    text_append(text, " again and again");
}
