#include "frontend/compiled/refusals.h"

#include <inttypes.h>
#include <string.h>

#include "frontend/compiled/kernel_words.h"
#include "frontend/compiled/names.h"
#include "frontend/object/demangling.h"
#include "frontend/source/advice.h"

// Calls that can neither wait for another thread nor tell it anything.
static const char harmless[] =
    "openlog syslog vsyslog closelog setlocale wprintf fwprintf putwchar fputws psignal getrusage "
    "times backtrace malloc_stats mallopt nice isatty ctime asctime localtime "
    "gmtime strftime sigemptyset sigfillset sigaddset sigdelset pthread_sigmask sigprocmask";

static const char *advice_for(const char *name) {
    static const char *const advice[][2] = {
        {"longjmp _longjmp siglongjmp", "use return values or goto"},
        {"getline getdelim", "use fgets()"},
        {"fopen fopen64 freopen", "give the text with --input, and read it from stdin"},
        {"sem_open", "use sem_init()"},
        {"pthread_kill signal sigaction sigwait alarm",
         "no signal is ever delivered, so have the thread test a flag"},
    };
    for (size_t index = 0; index < COUNT_OF(advice); index++)
        if (is_among(name, strlen(name), advice[index][0])) return advice[index][1];
    if (string_starts_with(name, "__VERIFIER_nondet")) return "use one of the forms for integers";
    return is_among(name, strlen(name), harmless)
               ? "it does not bear on the check, so leave it out under #ifndef PICKLOCK_CHECK"
               : "define it in this file, from the calls that are modelled, or name the file that "
                 "does";
}

static const char *advice_on_assembly(const char *text) {
    if (strstr(text, "%fs:") != NULL || strstr(text, "tpidr") != NULL)
        return "use pthread_self() to tell threads apart, and a _Thread_local variable for their "
               "data";
    return "use <stdatomic.h>, the __atomic builtins or fence() instead";
}

static char *describe_assembly(const Site *site) {
    char *text = duplicate_string(site->text != NULL ? site->text : "");
    for (char *tab = text; (tab = strchr(tab, '\t')) != NULL;) *tab = ' ';
    char *note = site->is_inline
                     ? string_format("the inline assembly `%s` is not modelled; %s", text,
                                     advice_on_assembly(text))
                     : string_format("this line compiles to the instruction `%s`, which is not "
                                     "modelled; use plain C, with no long double or vector type",
                                     text);
    release(text);
    return note;
}

// What the user wrote, where a header or the compiler has made a call of it; else NULL. A library's
// own names may look much like these, so only those that a compiler keeps for itself go by prefix.
static const char *source_of_call(const char *name) {
    static const char *const sources[][2] = {
        {"__atomic_feraiseexcept", "arithmetic on an _Atomic floating number"},
        {"__atomic_is_lock_free", "`atomic_is_lock_free` of this type"},
        {"__sigsetjmp",
         "`sigsetjmp`, or a `pthread_cleanup_push` that is preprocessed or `_defer_np`,"},
        {"_setjmp", "`setjmp`"},
        {"__libc_current_sigrtmin __libc_current_sigrtmax", "a real-time signal"},
        {"__ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc", "this use of <ctype.h>"},
        {"__assert_perror_fail", "`assert_perror`"},
        {"__pthread_register_cancel __pthread_unregister_cancel __pthread_unwind_next",
         "a preprocessed `pthread_cleanup_push`"},
        {"__muldc3 __divdc3 __mulsc3 __divsc3", "complex arithmetic"},
        {"__divti3 __udivti3 __modti3 __umodti3 __divmodti4 __udivmodti4",
         "division of 128-bit integers"},
        {"__addtf3 __subtf3 __multf3 __divtf3 __negtf2 __eqtf2 __netf2 __lttf2 __letf2 __gttf2 "
         "__getf2 __unordtf2 __extendsftf2 __extenddftf2 __trunctfsf2 __trunctfdf2 __fixtfsi "
         "__fixtfdi __fixunstfsi __fixunstfdi __floatsitf __floatditf __floatunsitf __floatunditf",
         "arithmetic on a long double or a __float128"}};
    for (size_t index = 0; index < COUNT_OF(sources); index++)
        if (is_among(name, strlen(name), sources[index][0])) return sources[index][1];
    if (string_starts_with(name, "__tsan_")) return "this kind of atomic operation";
    return string_starts_with(name, "__atomic_") || string_starts_with(name, "__sync_")
               ? "an atomic access that is not aligned"
               : NULL;
}

static char *describe_cpp_import(const char *symbol, const LibraryCall *library) {
    const char *name = demangle(symbol);
    const bool is_standard = strstr(name, "std::") != NULL;
    if (!is_standard && library->outermost == NULL)
        return string_format("`%s` is not defined; name the file that defines it", name);
    const bool is_internal = strstr(name, "::_") != NULL || !is_standard;
    return string_format("`%s` is not modelled; leave it out under #ifndef PICKLOCK_CHECK, or "
                         "write the line in another way",
                         is_internal && library->outermost != NULL ? library->outermost : name);
}

static char *describe_import(const Program *program, uint64_t stub, const LibraryCall *library) {
    const char *name = image_symbol_at(&program->image, stub);
    if (name == NULL)
        return duplicate_string("the C library's record of a thread, to which `%fs:0` points, is "
                                "not modelled; use a _Thread_local variable");
    if (string_starts_with(name, "_Z")) return describe_cpp_import(name, library);
    if (advice_on_name(name) != NULL)
        return string_format("`%s` is not defined; %s", name, advice_on_name(name));
    const char *source = source_of_call(name);
    return source != NULL
               ? string_format("%s is not modelled; write the line in another way", source)
               : string_format("`%s` is not modelled; %s", name, advice_for(name));
}

static char *describe_arguments(const Program *program) {
    return string_format("the program ends with an error before it creates a thread, so it seems "
                         "to %s; give them after --, as in 'picklock check %s -- 2 3'",
                         guest.argument_count == 0 ? "need arguments" : "reject its arguments",
                         program->paths.items[0]);
}

static const char *const reasons[REFUSAL_COUNT] = {
    [REFUSAL_STACK] = "a thread's stack grows past the limit of 256 KiB; check for endless "
                      "recursion, and make large arrays smaller or global",
    [REFUSAL_THREADS] = "the program creates more than the limit of 64 threads",
    [REFUSAL_THREAD_IN_LOCK] = "threads can be created, joined and ended only from main() and "
                               "its threads; write a program with main() instead",
    [REFUSAL_BLOCK_SIZE] =
        "a heap block is past the limit of 1 MiB, or of 64 KiB in alignment; make it smaller",
    [REFUSAL_UNALIGNED] =
        "an atomic access is not aligned, or else a library call's is, which is not modelled; "
        "check the variable's type and alignment",
    [REFUSAL_ASYNCHRONOUS_CANCELLATION] =
        "PTHREAD_CANCEL_ASYNCHRONOUS is not modelled for a thread that is cancelled; use deferred "
        "cancellation, and pthread_testcancel()",
    [REFUSAL_MAPPING] =
        "mmap() is modelled only with MAP_ANONYMOUS, PROT_READ | PROT_WRITE and no fixed address",
    [REFUSAL_UNMAPPING] = "munmap() is modelled only for the whole of one mapping",
    [REFUSAL_POLLING] = "poll() and select() are modelled only as sleeps, with no descriptor; pass "
                        "data between threads through memory instead",
    [REFUSAL_AFFINITY] = "an affinity is kept only for processors 0 to 63; use those",
    [REFUSAL_FORMAT] = "this format is not modelled; use the conversions of standard C, and at "
                       "most 64 numbered arguments",
    [REFUSAL_ERROR_NUMBER] =
        "strerror() is modelled only for numbers from -256 to 255; give it an error number",
    [REFUSAL_DESCRIPTOR] = "write() is modelled only for standard output and standard error; "
                           "pass data between threads through memory instead",
    [REFUSAL_CHOICES] =
        "there are more than the limit of 1024 ways to choose here; choose among fewer",
    [REFUSAL_OPEN_SECTION] = "the lock returns inside an atomic section, which is not "
                             "modelled; end the section in the call that begins it",
    [REFUSAL_READ_LOCKS] = "a thread holds more than the limit of 4 read locks",
    [REFUSAL_MIXED_FUTEXES] = "private and shared futex calls are kept apart only for up to 32 "
                              "threads; use one kind, or fewer threads",
    [REFUSAL_UNWINDING] =
        "with -fexceptions, a thread that exits runs its `cleanup` attributes, which is not "
        "modelled; use pthread_cleanup_push(), or return from the thread's function",
    [REFUSAL_THROW_THROUGH] = "the exception would pass through pthread_once(), a "
                              "pthread_cleanup_push() of C, a list of the types that a "
                              "function throws, or a function with both an over-aligned variable "
                              "and an array of variable "
                              "length, which is not modelled; catch it before",
    [REFUSAL_DESTRUCTORS] =
        "a thread that is cancelled, or calls thrd_exit(), would run destructors of C++, "
        "which is not modelled; have it test a flag and return",
    [REFUSAL_KEYS] =
        "the program creates more than the limit of 8 keys; use _Thread_local variables",
    [REFUSAL_EXIT_HANDLERS] = "more than the limit of 256 functions are to run when the process "
                              "exits, or more than 8 when a thread does",
    [REFUSAL_STREAM] = "only stdin can be read; give its text with --input",
    [REFUSAL_LATE_OPTION] =
        "getopt() is modelled only for options that come before the operands; put them first",
    [REFUSAL_SCAN_FORMAT] = "this format or number is not modelled; use %d, %i, %u, %o, %x, "
                            "%f, %c, %s, %[ and %n, and numbers in decimal",
    [REFUSAL_SYSTEM_SETTING] = "this setting of sysconf() is not modelled; use a constant",
    [REFUSAL_ANGLE] = "sin(), cos() and tan() are modelled only for angles of at most 1e9",
    [REFUSAL_WAIT_IN_SECTION] =
        "a thread waits inside an atomic section, or takes more than 2000 steps there, while "
        "no other can move; use __VERIFIER_assume() to wait",
    [REFUSAL_ORDER] = "the memory order is invalid; use one of the memory_order constants",
    [REFUSAL_LOAD_ORDER] =
        "the memory order is invalid for a load; use relaxed, acquire or seq_cst",
    [REFUSAL_STORE_ORDER] =
        "the memory order is invalid for a store; use relaxed, release or seq_cst",
    [REFUSAL_FAILURE_ORDER] =
        "the memory order is invalid for a compare-exchange that fails; use "
        "relaxed, acquire or seq_cst, and none that is stronger than the order for success",
};

char *refusals_describe(const Program *program, const Operation *operation,
                        const LibraryCall *library) {
    const Site *site = sites_at(&program->instrumented.sites, operation->site);
    const char *call = site->text != NULL ? site->text : "a call";
    switch (operation->detail) {
    case REFUSAL_SITE: return describe_assembly(site);
    case REFUSAL_IMPORT: return describe_import(program, operation->address, library);
    case REFUSAL_IN_LIBRARY: return duplicate_string(names_text(program, operation->address));
    case REFUSAL_SYSTEM_CALL:
    case REFUSAL_FUTEX_OPERATION:
    case REFUSAL_BARRIER_COMMAND:
        return kernel_words_refuse((Refusal)operation->detail, operation->operand);
    case REFUSAL_ARGUMENTS: return describe_arguments(program);
    case REFUSAL_NO_INPUT:
        return string_format(
            "`%s` reads input, and none was given; give it with --input, as in --input '2 3'",
            call);
    case REFUSAL_SHORT_INPUT:
        return string_format("`%s` reads past the end of the input, and the program does not "
                             "notice; give more with --input",
                             call);
    case REFUSAL_WRONG_INPUT:
        return string_format("the input does not match the format of `%s`, and the program does "
                             "not notice; correct what --input gives",
                             call);
    case REFUSAL_ATOMIC_SIZE:
        return string_format("a %" PRIu64
                             "-byte atomic %s is not modelled; use atomics of at most 16 bytes",
                             operation->operand,
                             string_ends_with(call, "load")    ? "load"
                             : string_ends_with(call, "store") ? "store"
                                                               : "exchange");
    default: return duplicate_string(reasons[operation->detail]);
    }
}
