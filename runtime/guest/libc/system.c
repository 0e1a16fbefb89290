// The rest of libc that is modelled: failures, and what tells of the system. Every other
// symbol is refused when it is reached.
#include "guest/libc/errors.h"
#include "guest/libc/scheduling.h"
#include "guest/threads/threads.h"

#include <stdlib.h>
#include <unistd.h>

static bool mentions_argument_count(uint64_t condition) {
    uint32_t latest = 0;
    for (uint8_t byte = 0; latest != ('a' << 24 | 'r' << 16 | 'g' << 8 | 'c');
         latest = latest << 8 | byte)
        if ((byte = byte_at(condition++)) == 0) return false;
    return true;
}

static _Noreturn void fail_assertion(uint64_t condition) {
    if (thread_may_lack_arguments() && mentions_argument_count(condition))
        guest_refuse(REFUSAL_ARGUMENTS);
    guest_fail(FAILURE_ASSERTION, condition);
}

static _Noreturn void fail(UNUSED first, UNUSED second, UNUSED third, UNUSED fourth, UNUSED fifth,
                           uint32_t failure) {
    guest_fail((Failure)failure, 0);
}

static _Noreturn void refuse(UNUSED first, UNUSED second, UNUSED third, UNUSED fourth, UNUSED fifth,
                             uint32_t stub) {
    guest_stop(OPERATION_REFUSE, REFUSAL_IMPORT, MAP_BASE + stub, 0, 0);
}

static _Noreturn void fail_in_library(uint64_t text, uint64_t type_name, UNUSED third,
                                      UNUSED fourth, UNUSED fifth, uint32_t failure) {
    guest_stop(OPERATION_FAIL, failure, text, 0, type_name);
}

static _Noreturn void refuse_in_library(uint64_t reason) {
    guest_stop(OPERATION_REFUSE, REFUSAL_IN_LIBRARY, reason, 0, 0);
}

static int64_t nothing(void) { return 0; }

static uint32_t count_bits(uint64_t bits) {
    uint32_t count = 0;
    for (; bits != 0; bits &= bits - 1) count++;
    return count;
}

static int first_bit(int32_t bits) { return __builtin_ffs(bits); }

static int first_bit_long(int64_t bits) { return __builtin_ffsll(bits); }

static uint32_t absolute(int32_t value) {
    return value < 0 ? 0 - (uint32_t)value : (uint32_t)value;
}

static uint64_t absolute_long(int64_t value) {
    return value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
}

static int64_t give(UNUSED first, UNUSED second, UNUSED third, UNUSED fourth, UNUSED fifth,
                    uint32_t constant) {
    return constant;
}

enum { CACHE_LINE_SIZE = 64, TICKS_IN_A_SECOND = 100 };

static int64_t read_setting(int name) {
    switch (name) {
    case _SC_NPROCESSORS_CONF:
    case _SC_NPROCESSORS_ONLN: return scheduling_count_processors();
    case _SC_PAGESIZE: return GUEST_PAGE_SIZE;
    case _SC_LEVEL1_DCACHE_LINESIZE: return CACHE_LINE_SIZE;
    case _SC_CLK_TCK: return TICKS_IN_A_SECOND;
    case _SC_THREAD_STACK_MIN: return SMALLEST_STACK;
    default: guest_refuse(REFUSAL_SYSTEM_SETTING);
    }
}

static bool runs_for_ever(void) { return guest.main == 0 || guest.has_endless_loop; }

const Import guest_unknown_import = IMPORT("", refuse, 0);

const Import guest_system_imports[] = {
    IMPORT("__assert_fail", fail_assertion, 0),
    IMPORT("picklock_fail", fail_in_library, FAILURE_IN_LIBRARY),
    IMPORT("picklock_fail_precondition", fail_in_library, FAILURE_PRECONDITION),
    IMPORT("picklock_runs_for_ever", runs_for_ever, 0),
    IMPORT("picklock_refuse", refuse_in_library, 0),
    IMPORT("__ubsan_handle_missing_return", fail, FAILURE_NO_RESULT),
    IMPORT("abort", fail, FAILURE_ABORT),
    IMPORT("__ubsan_handle_out_of_bounds_abort", fail, FAILURE_INDEX),
    IMPORT("__ubsan_handle_divrem_overflow_abort", fail, FAILURE_DIVISION),
    IMPORT("__ubsan_handle_builtin_unreachable", fail, FAILURE_UNREACHABLE),
    IMPORT("__errno_location", errors_number_address, 0),
    IMPORT("strerror", errors_text, 0),
    IMPORT("__popcountdi2", count_bits, 0),
    IMPORT("ffs", first_bit, 0),
    IMPORT("ffsl", first_bit_long, 0),
    IMPORT("ffsll", first_bit_long, 0),
    IMPORT("abs", absolute, 0),
    IMPORT("labs", absolute_long, 0),
    IMPORT("llabs", absolute_long, 0),
    IMPORT("get_nprocs", scheduling_count_processors, 0),
    IMPORT("get_nprocs_conf", scheduling_count_processors, 0),
    IMPORT("sysconf", read_setting, 0),
    IMPORT("__sysconf", read_setting, 0),
    IMPORT("getpagesize", give, GUEST_PAGE_SIZE),
    IMPORT("getpid", give, PROCESS_NUMBER),
    IMPORT("gettid", thread_number, 0),
    IMPORT("mlock", nothing, 0),
    IMPORT("munlock", nothing, 0),
    IMPORT("mlockall", nothing, 0),
    IMPORT("munlockall", nothing, 0),
    IMPORT("setpriority", nothing, 0),
    IMPORT("pthread_setconcurrency", nothing, 0),
    IMPORT("sched_yield", nothing, 0),
    IMPORT("pthread_yield", nothing, 0),
    IMPORT("thrd_yield", nothing, 0),
    {0},
};
