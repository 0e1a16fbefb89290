#include "frontend/compiled/frames.h"

#include "frontend/object/demangling.h"
#include "guest/stepping/callers.h"

#include <stdlib.h>
#include <string.h>

// A frame record is the caller's frame pointer, and the address at which the caller goes on.
bool frames_next(const Program *program, LocalState state, uint64_t record[static 2]) {
    const Runner *runner = &program->runner;
    const uint64_t frame = record[0];
    if (frame != 0)
        return runner_read_stack(runner, state, frame, record, 2 * sizeof *record) &&
               record[0] > frame;
    ThreadBlock block;
    if (!runner_read_stack(runner, state, thread_block_address(runner_thread(runner, state)),
                           &block, sizeof block))
        return false;
    record[0] = block.call_frame;
    record[1] = block.call_address;
    return block.call_frame != 0;
}

Backtrace frames_backtrace(const Program *program, LocalState state) {
    const Runner *runner = &program->runner;
    Backtrace backtrace = {0};
    runner_read_stack(runner, state,
                      thread_block_address(runner_thread(runner, state)) +
                          offsetof(ThreadBlock, site),
                      &backtrace.site, sizeof backtrace.site);
    uint64_t record[2] = {0};
    while (backtrace.count < MOST_FRAMES && frames_next(program, state, record))
        backtrace.addresses[backtrace.count++] = record[1];
    return backtrace;
}

void frames_note_failure(Program *program) {
    program->failures[runner_thread(&program->runner, NO_STATE)] =
        frames_backtrace(program, NO_STATE);
}

static int compare_addresses(const void *first, const void *second) {
    const uint64_t one = ((const ReturnSite *)first)->address;
    const uint64_t other = ((const ReturnSite *)second)->address;
    return (one > other) - (one < other);
}

void frames_move_variables(Program *program) {
    const Sites *sites = &program->instrumented.sites;
    DebugInfo *debug = program->debug;
    size_t first = 0;
    for (const MovedVariable *moved = sites->moved_variables.items;
         moved != ARRAY_END(&sites->moved_variables); moved++) {
        while (first < debug->entries.count && debug->entries.items[first].unit < moved->unit)
            first++;
        if (first + moved->entry < debug->entries.count)
            debug->entries.items[first + moved->entry].location.offset -= (uint64_t)moved->shift;
    }
}

static int compare_starts(const void *first, const void *second) {
    const uint64_t one = ((const FrameRule *)first)->start;
    const uint64_t other = ((const FrameRule *)second)->start;
    return (one > other) - (one < other);
}

static void gather_frame_rules(Program *program) {
    const ElfFile *file = &program->image.file;
    for (const ElfSection *section = file->sections.items; section != ARRAY_END(&file->sections);
         section++) {
        const FrameRule *rules = pointer_at(section->address);
        for (size_t index = 0; strcmp(section->name, FRAME_RULES_SECTION) == 0 &&
                               index < section->size / sizeof *rules;
             index++)
            ARRAY_PUSH(&program->frame_rules, rules[index]);
    }
    if (program->frame_rules.count > 0)
        qsort(program->frame_rules.items, program->frame_rules.count, sizeof(FrameRule),
              compare_starts);
    guest.frame_rules = program->frame_rules.items;
    guest.frame_rule_count = program->frame_rules.count;
}

void frames_tell_guest(Program *program) {
    const Sites *sites = &program->instrumented.sites;
    gather_frame_rules(program);
    for (size_t site = 0; site < sites->sites.count; site++) {
        ARRAY_PUSH(&program->layouts, sites->sites.items[site].layout);
        guest.has_library |= sites->sites.items[site].layout.is_of_library;
    }
    for (size_t index = 0; index < program->image.file.symbols.count; index++) {
        const ElfSymbol *label = &program->image.file.symbols.items[index];
        if (!string_starts_with(label->name, SITE_RETURN_LABEL)) continue;
        const uint64_t site = strtoul(label->name + strlen(SITE_RETURN_LABEL), NULL, 10);
        if (site < sites->sites.count)
            ARRAY_PUSH(&program->return_sites, (ReturnSite){label->address, (uint32_t)site});
    }
    if (program->return_sites.count > 0)
        qsort(program->return_sites.items, program->return_sites.count, sizeof(ReturnSite),
              compare_addresses);
    guest.has_endless_loop = sites->endless_loops.count > 0;
    guest.layouts = program->layouts.items;
    guest.thread_local_gaps = program->image.thread_local_gaps.items;
    guest.thread_local_gap_count = program->image.thread_local_gaps.count;
    guest.frame_parts = sites->frame_parts.items;
    guest.return_sites = program->return_sites.items;
    guest.return_site_count = program->return_sites.count;
}

uint32_t frames_site(const Backtrace *backtrace, uint32_t index) {
    return index == 0 ? backtrace->site : callers_site_returned_to(backtrace->addresses[index]);
}

static void add_frame(const Program *program, Calls *calls, const char *function,
                      const Site *site) {
    const Sites *sites = &program->instrumented.sites;
    if (function == NULL || site->line == 0 || site->file >= sites->files.count) return;
    const SourceFile *file = &sites->files.items[site->file];
    if (file->is_of_library && !program->shows_library) return;
    ARRAY_PUSH(&calls->frames, (CallFrame){demangling_drop_arguments(function),
                                           {intern(file->path), site->line, site->column},
                                           !file->is_compiled,
                                           site->is_in_wrapper});
}

// One function, after those that were inlined into it at this place. Code from a system header may
// already bear the line that called it.
static void add_function(const Program *program, Calls *calls, uint64_t address, uint32_t site) {
    const Sites *sites = &program->instrumented.sites;
    const Site own = *sites_at(sites, site);
    const size_t known = calls->frames.count;
    Site place = own;
    const DebugEntry *innermost = debug_info_next_scope(program->debug, address - 1, NULL);
    for (const DebugEntry *scope = innermost; scope != NULL;
         scope = debug_info_next_scope(program->debug, address - 1, scope)) {
        if (place.file == own.file && place.line == own.line) calls->frames.count = known;
        place.is_in_wrapper =
            own.is_in_wrapper || (scope == innermost && scope->tag == DW_TAG_INLINED_SUBROUTINE);
        add_frame(program, calls, scope->name, &place);
        place = (Site){.file = sites_file_numbered(sites, scope->unit, scope->call_file),
                       .line = scope->call_line};
    }
}

Calls frames_describe(const Machine *machine, LocalState state) {
    const Program *program = constant_program_of(machine);
    const Operation *operation = &runner_snapshot(&program->runner, state)->operation;
    const Backtrace backtrace = operation->kind == OPERATION_FAIL
                                    ? program->failures[runner_thread(&program->runner, state)]
                                    : frames_backtrace(program, state);
    Calls calls = {0};
    for (uint32_t index = 0; index < backtrace.count; index++) {
        const uint64_t address = backtrace.addresses[index];
        const uint32_t site = frames_site(&backtrace, index);
        if (site != 0) add_function(program, &calls, address, site);
        if (calls.frames.count == 0 &&
            !sites_at(&program->instrumented.sites, site)->layout.is_of_library)
            break;
    }
    return calls;
}
