#include "frontend/compiled/frames.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_INLINED = 16 };

// NO_STATE stands for the running thread.
static bool read_stack(const Program *program, LocalState state, uint64_t address, void *bytes,
                       size_t size) {
    if (state != NO_STATE) return runner_read_stack(&program->runner, state, address, bytes, size);
    const uint64_t top = stack_top(guest.block->thread);
    if (address < top - STACK_SIZE || address > top - size) return false;
    memcpy(bytes, pointer_at(address), size);
    return true;
}

static uint32_t thread_of(const Program *program, LocalState state) {
    return state == NO_STATE ? guest.block->thread
                             : (uint32_t)runner_snapshot(&program->runner, state)->thread;
}

// A frame record is the caller's frame pointer, and the address at which the caller goes on.
bool frames_next(const Program *program, LocalState state, uint64_t record[static 2]) {
    const uint64_t frame = record[0];
    if (frame != 0)
        return read_stack(program, state, frame, record, 2 * sizeof *record) && record[0] > frame;
    ThreadBlock block;
    if (!read_stack(program, state, thread_block_address(thread_of(program, state)), &block,
                    sizeof block))
        return false;
    record[0] = block.call_frame;
    record[1] = block.call_address;
    return block.call_frame != 0;
}

static Backtrace backtrace_of(const Program *program, LocalState state) {
    Backtrace backtrace = {0};
    uint64_t record[2] = {0};
    while (backtrace.count < MOST_FRAMES && frames_next(program, state, record))
        backtrace.addresses[backtrace.count++] = record[1];
    return backtrace;
}

void frames_note_failure(Program *program) {
    program->failures[guest.block->thread] = backtrace_of(program, NO_STATE);
}

// Zero for a call that the library made.
static uint32_t site_of_call(const Program *program, uint64_t return_address) {
    const char *label = image_label_at(&program->image, return_address, SITE_RETURN_LABEL);
    return label == NULL ? 0 : (uint32_t)strtoul(label + strlen(SITE_RETURN_LABEL), NULL, 10);
}

static void add_frame(const Program *program, Calls *calls, const char *function,
                      const Site *site) {
    const Sites *sites = &program->instrumented.sites;
    if (function == NULL || site->line == 0 || site->file >= sites->files.count) return;
    const SourceFile *file = &sites->files.items[site->file];
    ARRAY_PUSH(&calls->frames, (CallFrame){intern(function),
                                           {intern(file->path), site->line, site->column},
                                           !file->is_compiled,
                                           site->is_in_wrapper});
}

// One function, after those that were inlined into it at this place. Code from a system header may
// already bear the line that called it.
static void add_function(const Program *program, Calls *calls, uint64_t address, uint32_t site) {
    const Sites *sites = &program->instrumented.sites;
    DebugScope scopes[MOST_INLINED];
    const size_t count = debug_info_scopes(program->debug, address - 1, scopes, MOST_INLINED);
    const Site own = *sites_at(sites, site);
    const size_t known = calls->frames.count;
    Site place = own;
    for (size_t index = 0; index < count; index++) {
        if (place.file == own.file && place.line == own.line) calls->frames.count = known;
        place.is_in_wrapper = own.is_in_wrapper || (index == 0 && count > 1);
        add_frame(program, calls, scopes[index].function, &place);
        place =
            (Site){.file = sites_file_numbered(sites, scopes[index].unit, scopes[index].call_file),
                   .line = scopes[index].call_line};
    }
}

Calls frames_describe(const Program *program, LocalState state) {
    const Operation *operation = &runner_snapshot(&program->runner, state)->operation;
    const Backtrace backtrace = operation->kind == OPERATION_FAIL
                                    ? program->failures[thread_of(program, state)]
                                    : backtrace_of(program, state);
    Calls calls = {0};
    for (uint32_t index = 0; index < backtrace.count; index++) {
        const uint64_t address = backtrace.addresses[index];
        const uint32_t site = index == 0 ? operation->site : site_of_call(program, address);
        if (site != 0) add_function(program, &calls, address, site);
        if (calls.frames.count == 0) break;
    }
    return calls;
}
