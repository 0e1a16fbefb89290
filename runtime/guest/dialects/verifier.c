// The calls of the software verification competition.
#include "guest/memory/sections.h"
#include "guest/stepping/samples.h"

static _Noreturn void abandon(void) { guest_stop(OPERATION_ABANDON, 0, 0, 0, 0); }

// The files declare its parameter as an int or a _Bool.
static void assume(int condition) {
    if (condition == 0) abandon();
}

static _Noreturn void reach_error(void) { guest_fail(FAILURE_ERROR_REACHED, 0); }

static uint64_t any_truth(void) {
    guest.has_open_input = true;
    return guest_choose(2, 0);
}

static uint64_t any_integer(UNUSED first, UNUSED second, UNUSED third, UNUSED fourth, UNUSED fifth,
                            uint32_t kind) {
    guest.has_open_input = true;
    return sample_draw((SampleKind)kind);
}

#define NONDET(type, kind) IMPORT("__VERIFIER_nondet_" #type, any_integer, kind)

const Import guest_verifier_imports[] = {
    IMPORT("__VERIFIER_atomic_begin", section_begin, 0),
    IMPORT("__VERIFIER_atomic_end", section_end, 0),
    IMPORT("__VERIFIER_assume", assume, 0),
    IMPORT("assume_abort_if_not", assume, 0),
    IMPORT("picklock_abandon", abandon, 0),
    IMPORT("picklock_reach_error", reach_error, 0),
    IMPORT("reach_error", reach_error, 0),
    IMPORT("__VERIFIER_error", reach_error, 0),
    IMPORT("__VERIFIER_nondet_bool", any_truth, 0),
    IMPORT("__VERIFIER_nondet__Bool", any_truth, 0),
    NONDET(char, (char)-1 < 0 ? SAMPLE_SIGNED + 1 : SAMPLE_UNSIGNED + 1),
    NONDET(schar, SAMPLE_SIGNED + 1),
    NONDET(short, SAMPLE_SIGNED + 2),
    NONDET(int, SAMPLE_SIGNED + 4),
    NONDET(long, SAMPLE_SIGNED + 8),
    NONDET(longlong, SAMPLE_SIGNED + 8),
    NONDET(loff_t, SAMPLE_SIGNED + 8),
    NONDET(uchar, SAMPLE_UNSIGNED + 1),
    NONDET(u8, SAMPLE_UNSIGNED + 1),
    NONDET(ushort, SAMPLE_UNSIGNED + 2),
    NONDET(u16, SAMPLE_UNSIGNED + 2),
    NONDET(uint, SAMPLE_UNSIGNED + 4),
    NONDET(unsigned, SAMPLE_UNSIGNED + 4),
    NONDET(u32, SAMPLE_UNSIGNED + 4),
    NONDET(ulong, SAMPLE_UNSIGNED + 8),
    NONDET(ulonglong, SAMPLE_UNSIGNED + 8),
    NONDET(size_t, SAMPLE_UNSIGNED + 8),
    {0},
};
