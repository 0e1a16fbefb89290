#include "frontend/compiled/library_calls.h"

#include "frontend/compiled/frames.h"
#include "frontend/object/demangling.h"

#include <string.h>

static bool is_of_library(const Program *program, uint32_t site) {
    return sites_at(&program->instrumented.sites, site)->layout.is_of_library;
}

static bool is_in_header_of_atomics(const Program *program, uint32_t site) {
    const char *file = sites_position(&program->instrumented.sites, site).file;
    return file != NULL && (string_starts_with(path_last_part(file), "atomic") ||
                            string_ends_with(file, "/functions.h"));
}

// That of a member ends with its parentheses, and is then spelled after its object.
static const char *name_of(const DebugEntry *function) {
    const char *name = demangling_drop_arguments(function->name);
    const DebugEntry *first = function->parts;
    const bool is_member = first != NULL && first->name != NULL && strcmp(first->name, "this") == 0;
    if (is_member || string_starts_with(name, "operator")) return intern_format("%s()", name);
    return name[0] == '_' || strcmp(name, "pthread_exit") == 0 ? name
                                                               : intern_format("std::%s", name);
}

static bool is_reserved(const char *name) { return name[name[0] == '~'] == '_'; }

// The compiler calls these for the language itself.
static const char *in_users_terms(const char *name) {
    static const char *const terms[][2] = {
        {"picklock_throw __cxa_allocate_exception __cxa_rethrow picklock_resume", "throw"},
        {"__cxa_begin_catch __cxa_end_catch", "catch"},
        {"picklock_acquire_guard picklock_release_guard picklock_abort_guard", "initialise"},
        {"__dynamic_cast", "dynamic_cast"},
        {"picklock_run_thread thread", "std::thread"},
        {"picklock_insert picklock_end_line picklock_set_width picklock_set_precision "
         "picklock_set_fill picklock_set_flags",
         "operator<<()"},
        {"picklock_extract", "operator>>()"},
        {"picklock_get_line", "std::getline"},
        {"picklock_str picklock_str_of_variable picklock_str_of_temporary", "str()"}};
    for (size_t index = 0; index < COUNT_OF(terms); index++)
        if (is_among(name, strlen(name), terms[index][0])) return terms[index][1];
    return NULL;
}

// `own_site` gets the user's, unless the thread is in no function of theirs.
static LibraryCall read_backtrace(const Program *program, const Backtrace *backtrace,
                                  uint32_t *own_site) {
    LibraryCall call = {.site = backtrace->site};
    if (!is_of_library(program, call.site)) return call;
    uint32_t count = 0;
    while (count < backtrace->count && is_of_library(program, frames_site(backtrace, count)))
        count++;
    if (count < backtrace->count && frames_site(backtrace, count) != 0)
        *own_site = frames_site(backtrace, count);
    if (program->shows_library) return call;
    call.is_of_atomic =
        count > 0 && is_in_header_of_atomics(program, frames_site(backtrace, count - 1));
    while (count-- > 0) {
        const DebugEntry *function =
            debug_info_function(program->debug, backtrace->addresses[count] - 1);
        if (function == NULL || function->name == NULL) continue;
        const char *term = call.outermost == NULL
                               ? in_users_terms(demangling_drop_arguments(function->name))
                               : NULL;
        if (term == NULL &&
            string_starts_with(function->name + (function->name[0] == '~'), "picklock_"))
            continue;
        if (term == NULL && is_reserved(function->name)) break;
        call.innermost = term != NULL ? term : name_of(function);
        if (call.outermost == NULL) call.outermost = call.innermost;
    }
    if (call.outermost == NULL) call.outermost = call.innermost = "the library";
    return call;
}

static bool ends_badly(const Operation *operation) {
    return operation->kind == OPERATION_FAIL || operation->kind == OPERATION_REFUSE;
}

// Any thread that is about to make the same step has come there by the same call.
LibraryCall library_calls_find(const Program *program, const LocalState *locals,
                               const Operation *operation) {
    const LibraryCall none = {.site = operation->site};
    if (!guest.has_library) return none;
    if (ends_badly(operation))
        return operation->expected == 0
                   ? none
                   : *(const LibraryCall *)interner_key(&program->final_calls,
                                                        (uint32_t)operation->expected - 1);
    for (uint32_t thread = 0; locals != NULL && thread < program->machine.thread_count; thread++) {
        const Operation *next = &runner_snapshot(&program->runner, locals[thread])->operation;
        if (next->kind != operation->kind || next->site != operation->site ||
            next->address != operation->address || next->detail != operation->detail)
            continue;
        const Backtrace backtrace = frames_backtrace(program, locals[thread]);
        uint32_t own_site = 0;
        return backtrace.count > 0 ? read_backtrace(program, &backtrace, &own_site) : none;
    }
    return none;
}

void library_calls_note_end(Program *program, Operation *operation) {
    if (!guest.has_library || !ends_badly(operation)) return;
    operation->expected = 0;
    if (!is_of_library(program, operation->site)) return;
    const Backtrace backtrace = frames_backtrace(program, NO_STATE);
    const LibraryCall found = read_backtrace(program, &backtrace, &operation->site);
    LibraryCall key;
    memset(&key, 0, sizeof key); // it is compared with its padding
    key.site = found.site;
    key.outermost = found.outermost;
    key.innermost = found.innermost;
    operation->expected = interner_add(&program->final_calls, &key, sizeof key) + 1;
}
