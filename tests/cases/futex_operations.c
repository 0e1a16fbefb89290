// The futex operations beyond a plain wait and wake.
//
// expect -DCASE=results sc: assertions=holds
// expect -DCASE=by_bits -DBITS=6 sc,tso: assertions=holds deadlock-freedom=holds
// expect -DCASE=by_bits -DBITS=4 sc: deadlock-freedom=violated
// expect -DCASE=moved -DINLINE sc,tso: assertions=holds deadlock-freedom=holds
// expect -DCASE=moved -DWAKES=first sc: deadlock-freedom=violated
// expect -DCASE=both sc,tso: assertions=holds deadlock-freedom=holds
// expect -DCASE=both c11: assertions=holds deadlock-freedom=holds
// expect -DCASE=both -DTEST=FUTEX_OP_CMP_NE sc: deadlock-freedom=violated
// expect -DCASE=inherits error: the futex operation FUTEX_LOCK_PI is not modelled
// expect -DCASE=other_call -DINLINE error: the system call SYS_tgkill is not modelled
#include "pair.h"

#include <errno.h>
#include <limits.h>
#include <linux/futex.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#ifndef BITS
#define BITS FUTEX_BITSET_MATCH_ANY
#endif
#ifndef WAKES
#define WAKES second
#endif
#ifndef TEST
#define TEST FUTEX_OP_CMP_EQ
#endif

static atomic_int first, second;

static long enter_kernel(long number, atomic_int *word, long command, long value, long extra,
                         long detail) {
#if defined(INLINE) && defined(__x86_64__)
    register long fourth __asm__("r10") = extra;
    register atomic_int *fifth __asm__("r8") = &second;
    register long sixth __asm__("r9") = detail;
    __asm__ volatile("syscall"
                     : "+a"(number)
                     : "D"(word), "S"(command), "d"(value), "r"(fourth), "r"(fifth), "r"(sixth)
                     : "rcx", "r11", "memory");
    return number;
#elif defined(INLINE)
    register long chosen __asm__("x8") = number;
    register long result __asm__("x0") = (long)word;
    register long action __asm__("x1") = command;
    register long third __asm__("x2") = value;
    register long fourth __asm__("x3") = extra;
    register atomic_int *fifth __asm__("x4") = &second;
    register long sixth __asm__("x5") = detail;
    __asm__ volatile("svc 0"
                     : "+r"(result)
                     : "r"(chosen), "r"(action), "r"(third), "r"(fourth), "r"(fifth), "r"(sixth)
                     : "memory");
    return result;
#else
    const long result = syscall(number, word, command, value, extra, &second, detail);
    return result == -1 ? -errno : result;
#endif
}

static long futex(atomic_int *word, long command, long value, long extra, long detail) {
    return enter_kernel(SYS_futex, word, command | FUTEX_PRIVATE_FLAG, value, extra, detail);
}

// These also hold when the file is run natively.
void results(void) {
    const struct timespec past = {0, 1};
    assert(futex(&first, FUTEX_WAIT_BITSET, 0, 0, 0) == -EINVAL);
    assert(futex(&first, FUTEX_WAKE_BITSET, 1, 0, 0) == -EINVAL);
    assert(futex(&first, FUTEX_WAIT_BITSET, 1, (long)&past, 1) == -EAGAIN);
    assert(futex(&first, FUTEX_WAKE | FUTEX_CLOCK_REALTIME, 1, 0, 0) == -ENOSYS);
    assert(futex(&first, FUTEX_REQUEUE, -1, 1, 0) == -EINVAL);
    assert(futex(&first, FUTEX_CMP_REQUEUE, 1, 1, 1) == -EAGAIN);
    assert(futex(&first, FUTEX_CMP_REQUEUE, 1, 1, 0) == 0);
    assert(futex(&first, FUTEX_WAKE_OP, 1, 1, FUTEX_OP(FUTEX_OP_ADD, -3, 0, 0)) == 0 &&
           second == -3);
    futex(&first, FUTEX_WAKE_OP, 1, 1, FUTEX_OP(FUTEX_OP_ANDN, 5, 0, 0));
    futex(&first, FUTEX_WAKE_OP, 1, 1, FUTEX_OP((FUTEX_OP_XOR | FUTEX_OP_OPARG_SHIFT), 4, 0, 0));
    assert(second == -24);
    assert(futex(&first, FUTEX_WAKE_OP, 1, 1, FUTEX_OP(FUTEX_OP_SET, 7, 9, 0)) == -ENOSYS &&
           second == 7);
}

static void run_beside(Job *sleeper, void (*waker)(void)) {
    pthread_t threads[2];
    pthread_create(&threads[0], NULL, sleeper, NULL);
    pthread_create(&threads[1], NULL, sleeper, &second);
    waker();
    pthread_join(threads[0], NULL);
    pthread_join(threads[1], NULL);
}

static void *await_bit(void *is_second) {
    while (!first) futex(&first, FUTEX_WAIT_BITSET, 0, 0, is_second != NULL ? 2 : 1);
    return NULL;
}

static void wake_each_bit(void) {
    first = 1;
    assert(futex(&first, FUTEX_WAKE_BITSET, INT_MAX, 0, BITS) <= 1);
    futex(&first, FUTEX_WAKE_BITSET, 1, 0, 1);
}

void by_bits(void) { run_beside(await_bit, wake_each_bit); }

static void *await_first(void *argument) {
    while (!first) futex(&first, FUTEX_WAIT, 0, 0, 0);
    return argument;
}

static void move_and_wake(void) {
    first = 1;
    const long count =
        futex(&first, FUTEX_CMP_REQUEUE, 0, 1, 1) + futex(&first, FUTEX_REQUEUE, 0, INT_MAX, 0);
    assert(futex(&WAKES, FUTEX_WAKE, INT_MAX, 0, 0) <= count);
}

void moved(void) { run_beside(await_first, move_and_wake); }

static void *await_own(void *is_second) {
    atomic_int *word = is_second != NULL ? &second : &first;
    while (!*word) futex(word, FUTEX_WAIT, 0, 0, 0);
    return NULL;
}

static void wake_both(void) {
    first = 1;
    futex(&first, FUTEX_WAKE_OP, 1, 1, FUTEX_OP(FUTEX_OP_SET, 1, TEST, 0));
}

void both(void) { run_beside(await_own, wake_both); }

void inherits(void) { futex(&first, FUTEX_LOCK_PI, 0, 0, 0); }

void other_call(void) { enter_kernel(SYS_tgkill, NULL, 0, 0, 0, 0); }
