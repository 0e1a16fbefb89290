#include "frontend/compiled/notes.h"

#include "frontend/compiled/names.h"
#include "frontend/compiled/refusals.h"
#include "frontend/object/demangling.h"
#include "guest/waiting/objects.h"

#include <inttypes.h>
#include <string.h>

// Only the operation tells what a system call was asked to do.
static const char *name_system_call(const Operation *operation) {
    if (operation->kind == OPERATION_FENCE) return "membarrier";
    if (operation->kind == OPERATION_FAIL) return "syscall";
    if (operation->kind == OPERATION_READ || operation->detail == UPDATE_SLEEP)
        return "futex_requeue";
    return operation->detail == UPDATE_WAKE ? "futex_wake" : "futex_wait";
}

static const char *callee_of(const Program *program, const Operation *operation) {
    static const char prefix[] = "picklock_";
    const char *name = sites_at(&program->instrumented.sites, operation->site)->text;
    if (name == NULL) return "a call";
    if (string_starts_with(name, prefix)) name += strlen(prefix);
    return strcmp(name, "syscall") == 0 ? name_system_call(operation) : demangle(name);
}

// Of those words only a thread's cancellation is shown, and a wait for a signal.
static char *describe_cancellation(const Operation *operation, const char *callee) {
    if ((operation->flags & FLAG_HIDDEN) != 0) return NULL;
    return string_format("%s%s", callee,
                         operation->kind == OPERATION_READ      ? " (looks for a cancellation)"
                         : operation->detail == UPDATE_EXCHANGE ? " (is cancelled)"
                                                                : "");
}

static char *describe_call(const Program *program, const Operation *operation) {
    const uint64_t field = (operation->address - RECORDS_BASE) % sizeof(ThreadRecord);
    const char *callee = callee_of(program, operation);
    if (is_in_records(operation->address) && operation->address >= PROCESS_RECORD)
        return describe_cancellation(operation, callee);
    if (is_in_records(operation->address)) {
        // Bookkeeping gets no words, and so is not shown.
        if ((operation->flags & FLAG_HIDDEN) != 0)
            return field == offsetof(ThreadRecord, is_detached) ? duplicate_string(callee) : NULL;
        const bool waits = operation->detail != UPDATE_EXCHANGE;
        const bool is_standard = string_starts_with(callee, "thrd_");
        if (field == offsetof(ThreadRecord, function))
            return duplicate_string(waits         ? "thread start"
                                    : is_standard ? callee
                                                  : "pthread_create");
        return duplicate_string(!waits ? "thread exit" : is_standard ? callee : "pthread_join");
    }
    const char *part = "";
    if (operation->kind != OPERATION_UPDATE) return duplicate_string(callee);
    if (operation->detail == UPDATE_SLEEP)
        part = operation->expected != 0 ? " (moves a sleeper here)" : " (begins to wait)";
    if (operation->detail >= UPDATE_AWAKE) part = " (wake-up)";
    if (strstr(callee, "wrlock") != NULL && operation->operand == 0)
        part = " (waits for the readers)";
    if (strstr(callee, "wrlock") != NULL && operation->detail == UPDATE_SUBTRACT)
        part = " (gives up)";
    if ((strstr(callee, "cond_") != NULL || string_starts_with(callee, "cnd_")) &&
        operation->detail < UPDATE_SLEEP_IF)
        part = operation->detail == UPDATE_COMPARE ? " (unlocks)" : " (locks again)";
    return string_format("%s%s", callee, part);
}

static char *describe_assertion(const Program *program, uint64_t condition) {
    const char *text = names_text(program, condition);
    return *text != '\0' ? string_format("assert(%s) fails", text)
                         : duplicate_string("an assertion fails");
}

// Where a failure has an address, its name goes between the two parts.
static const char *const failures[FAILURE_COUNT][2] = {
    [FAILURE_ABORT] = {"the code aborts"},
    [FAILURE_DIVISION] = {"a division by zero, or one that overflows"},
    [FAILURE_INDEX] = {"an array index is out of bounds"},
    [FAILURE_UNREACHABLE] = {"__builtin_unreachable() is reached"},
    [FAILURE_CRASH] = {"the code crashes"},
    [FAILURE_WILD_ACCESS] = {"an access to ", ", which is outside every variable"},
    [FAILURE_READ_ONLY] = {"a write to ", ", which is read-only"},
    [FAILURE_USE_AFTER_FREE] = {"use after free of ", ""},
    [FAILURE_HEAP_OVERRUN] = {"an access to ", ", which is outside its heap block"},
    [FAILURE_DEAD_STACK] = {"an access to ", ", in a function that has returned"},
    [FAILURE_ENDED_BLOCK] = {"an access to ", ", whose block has ended"},
    [FAILURE_STACK_OVERRUN] = {"an access to ", ", which is outside every variable"},
    [FAILURE_BAD_FREE] = {"free() of ", ", which was not allocated"},
    [FAILURE_FREE_OF_NEW] = {"", " comes from `new`, and is given to free()"},
    [FAILURE_DELETE_OF_MALLOC] = {"", " comes from malloc(), and is given to `delete`"},
    [FAILURE_DELETE_OF_ARRAY] = {"",
                                 " comes from `new[]`, and is given to `delete`, not `delete[]`"},
    [FAILURE_DELETE_OF_SINGLE] = {"", " comes from `new`, and is given to `delete[]`"},
    [FAILURE_DELETE_SIZE] =
        {"",
         " is deleted as an object of another size; a base class may lack a virtual destructor"},
    [FAILURE_DOUBLE_FREE] = {"double free of ", ""},
    [FAILURE_NOT_HELD] = {"the thread unlocks ", ", which it does not hold"},
    [FAILURE_DESTROYED] = {"", " is used after it was destroyed"},
    [FAILURE_DESTROY_IN_USE] = {"", " is destroyed while it is in use"},
    [FAILURE_INITIALISED_IN_USE] = {"", " is initialised again while it is in use"},
    [FAILURE_DIED_IN_USE] = {"", " is freed or goes out of scope while this thread waits on it"},
    [FAILURE_DIED_HELD] = {"", " is freed while it is held"},
    [FAILURE_NOT_INITIALISED] = {"", " is used before it is initialised"},
    [FAILURE_TWO_MUTEXES] = {"threads wait on ", " with different mutexes"},
    [FAILURE_BAD_JOIN] =
        {"the thread to be joined or detached does not exist, or was joined or detached before"},
    [FAILURE_NO_THREAD] = {"the thread that the call names does not exist, or is gone: it was "
                           "joined, or was detached and has ended"},
    [FAILURE_OVERLAP] = {"the source and the destination of a copy overlap"},
    [FAILURE_NO_STREAM] = {"the stream that is read or printed to is a null pointer"},
    [FAILURE_ERROR_REACHED] = {"reach_error() is called"},
    [FAILURE_NO_RESULT] = {"a function ends without returning its value"},
    [FAILURE_NO_CHOICE] = {"choose() is given no alternative"},
};

// Whether the number is the low half of a pthread_t, or of the address of something.
static bool looks_cut(const Program *program, const Operation *operation) {
    const uint64_t whole = MAP_BASE + operation->address;
    HeapPlace place;
    uint32_t thread = 0;
    if (operation->detail == FAILURE_BAD_JOIN)
        return thread_of_handle(whole, &thread) && thread < program->machine.thread_count;
    if (stack_owner(whole, &thread)) return whole >= stack_top(thread) - STACK_SIZE;
    if (heap_place_of(whole, &place))
        return program->allocations[place.thread][place.slot].code_address != 0 ||
               whole >= HEAP_BASE;
    return whole >= IMAGE_BASE && whole < program->image.end;
}

static char *describe_cut(Program *program, const LocalState *locals, const Operation *operation) {
    if (operation->detail == FAILURE_BAD_JOIN)
        return duplicate_string("the thread to be joined or detached does not exist; this looks "
                                "like a pthread_t cut to 32 bits");
    char *name = names_location(program, locals, MAP_BASE + operation->address, 1);
    char *note = string_format("%s 0x%" PRIx64 ", which looks like a pointer to %s cut to 32 bits",
                               operation->detail == FAILURE_BAD_FREE ? "free() of" : "an access to",
                               operation->address, name);
    release(name);
    return note;
}

static char *describe_trespass(const Program *program, const Operation *operation) {
    char *variable = names_variable(program, (uint32_t)operation->operand);
    const char *end =
        string_starts_with(variable, TEMPORARY) ? "it was destroyed" : "its block has ended";
    char *note = operation->detail == FAILURE_ENDED_BLOCK
                     ? string_format("an access to %s, after %s", variable, end)
                     : string_format("an access that runs outside %s", variable);
    release(variable);
    return note;
}

// Where the past of the thread is not known, the value is taken to be where it was made.
static void add_birthplace(const Program *program, const Operation *operation, Text *note) {
    const Birthplace birthplace = program->origins.birthplaces[operation->site];
    HeapPlace place;
    if (birthplace != 0 ? twins_slot_of(&program->origins.twins, birthplace, &place)
                        : heap_place_of(operation->address, &place)) {
        const Position position = sites_position(
            &program->instrumented.sites, program->allocations[place.thread][place.slot].site);
        if (position.file != NULL)
            text_format(note, "; it comes from the block that was allocated at %s:%u",
                        path_last_part(position.file), position.line);
    } else if (birthplace != 0) {
        char *variable = names_variable(program, birthplace);
        text_format(note, "; it comes from %s", variable);
        release(variable);
    }
}

static char *describe_unwritten(Program *program, const LocalState *locals,
                                const Operation *operation, const LibraryCall *call) {
    const char *callee = sites_at(&program->instrumented.sites, operation->site)->text;
    Text note = {0};
    if (call->outermost != NULL)
        text_append(&note, call->outermost);
    else if (callee == NULL || string_starts_with(callee, "__"))
        text_append(&note, "the code");
    else
        text_format(&note, "%s()", callee_of(program, operation));
    text_append(&note, " acts on a value that was never written");
    if (operation->address != 0 && operation->address < STACKS_BASE) {
        char *name = names_location(program, locals, operation->address, 1);
        text_format(&note, ", in %.*s", (int)strcspn(name, "+"), name);
        release(name);
    }
    add_birthplace(program, operation, &note);
    return text_take(&note);
}

// libstdc++ gives the condition in the names of its own members.
static char *describe_precondition(const char *condition, const LibraryCall *call) {
    static const char *const faults[][2] = {
        {"empty()", "on an empty container"}, {"size()", "with an index out of range"},
        {"engaged", "on an empty optional"},  {"has_value", "on an empty optional"},
        {"nullptr", "on a null pointer"},     {"pointer()", "on a null pointer"}};
    size_t index = 0;
    while (index < COUNT_OF(faults) && strstr(condition, faults[index][0]) == NULL) index++;
    if (call->outermost == NULL)
        return string_format("the library's precondition %s is false", condition);
    return string_format("%s is called %s", call->outermost,
                         index < COUNT_OF(faults) ? faults[index][1] : "against its precondition");
}

static char *describe_fault_in_library(const Program *program, const Operation *operation,
                                       const LibraryCall *call) {
    const char *text = names_text(program, operation->address);
    if (operation->detail == FAILURE_PRECONDITION) return describe_precondition(text, call);
    if (operation->operand != 0)
        return string_format("%s: %s", text,
                             demangle_type(names_text(program, operation->operand)));
    if (strstr(text, "terminate") != NULL && strstr(or_unknown(call->outermost), "~thread") != NULL)
        return duplicate_string("a std::thread is destroyed, and was neither joined nor detached");
    return duplicate_string(text);
}

static char *describe_failure(Program *program, const LocalState *locals,
                              const Operation *operation, const LibraryCall *call) {
    enum { NULL_PAGE_SIZE = 4096 };
    if (operation->detail == FAILURE_IN_LIBRARY || operation->detail == FAILURE_PRECONDITION)
        return describe_fault_in_library(program, operation, call);
    if (operation->detail == FAILURE_ASSERTION)
        return describe_assertion(program, operation->address);
    if (operation->detail == FAILURE_EXIT_STATUS)
        return string_format("the exit status is %" PRIu64 ", and under another schedule it is 0",
                             operation->address);
    if (operation->detail == FAILURE_WILD_ACCESS && operation->address < NULL_PAGE_SIZE)
        return duplicate_string("an access through a null pointer");
    if (operation->detail == FAILURE_UNWRITTEN)
        return describe_unwritten(program, locals, operation, call);
    if (operation->detail == FAILURE_STACK_OVERFLOW)
        return string_format("the thread outgrows the stack of %" PRIu64 " bytes that it was given",
                             operation->operand);
    if ((operation->detail == FAILURE_ENDED_BLOCK || operation->detail == FAILURE_STACK_OVERRUN) &&
        operation->operand != 0)
        return describe_trespass(program, operation);
    // A thread that has failed has no frames by which to name the lock, but its trace does.
    if (operation->detail == FAILURE_DIED_HELD && operation->address >= STACKS_BASE)
        return duplicate_string("a lock goes out of scope while it is held");
    if (looks_cut(program, operation)) return describe_cut(program, locals, operation);
    const char *const *parts = failures[operation->detail];
    if (parts[1] == NULL) return duplicate_string(parts[0]);
    char *name = names_location(program, locals, operation->address, 1);
    char *note = string_format("%s%s%s", parts[0], name, parts[1]);
    release(name);
    return note;
}

// Others can fail on this mark before the call has made the step that stands for it.
static bool marks_destroyed(const Operation *operation) {
    return (operation->flags & FLAG_HIDDEN) != 0 && operation->size == STATE_SIZE &&
           (operation->kind == OPERATION_WRITE || operation->kind == OPERATION_UPDATE) &&
           operation->operand == OBJECT_DESTROYED && !slot_status_at(operation->address);
}

// `note` passes to this. Of a thread's record, a member function would read oddly.
static char *in_users_terms(const Operation *operation, const LibraryCall *call, char *note) {
    if (note == NULL || call->innermost == NULL || string_starts_with(note, "thread ")) return note;
    const char *part = strstr(note, " (");
    const char *words = intern_format("%s%s", call->innermost, part != NULL ? part : "");
    if (is_in_records(operation->address) && string_starts_with(note, "pthread_"))
        words =
            strcmp(note, "pthread_create") == 0 ? "std::thread" : intern(note + strlen("pthread_"));
    if (string_ends_with(note, "(unlocks)")) words = "unlock() (to wait)";
    if (string_ends_with(note, "(locks again)")) words = "lock() (after waiting)";
    release(note);
    return duplicate_string(words);
}

char *notes_describe(Program *program, const LocalState *locals, const Operation *own,
                     const LibraryCall *call) {
    Operation real = *own;
    real.site = call->site;
    const Operation *operation = &real;
    if (operation->kind == OPERATION_FAIL)
        return describe_failure(program, locals, operation, call);
    if (operation->kind == OPERATION_REFUSE) return refusals_describe(program, operation, call);
    if (operation->kind == OPERATION_ABANDON) return duplicate_string("a false assumption");
    if (operation->kind == OPERATION_EXIT) return duplicate_string("exit");
    if ((operation->flags & FLAG_SAMPLE) != 0 || marks_destroyed(operation))
        return in_users_terms(operation, call, duplicate_string(callee_of(program, operation)));
    return (operation->flags & FLAG_CALL) != 0
               ? in_users_terms(operation, call, describe_call(program, operation))
               : NULL;
}
