// Main reads `question` and then raises `sign`. The other thread waits for the sign, and writes the
// question in answer. No run of the machine lets main read that answer. But unless something keeps
// the sign behind the read, C and ARM do, and so there is no proof.
//
// What does not keep it there:
// expect -DCASE=NOTHING c11: assertions=bounded deadlock-freedom=bounded data-races=bounded
// expect-output -DCASE=NOTHING --memory c11: the write of `sign` at
// expect-output -DCASE=NOTHING --memory c11: the read of `question` at
// expect -DCASE=EQUAL_ARMS c11: assertions=bounded
// expect -DCASE=FALSE_DEPENDENCE c11: assertions=bounded
// expect -DCASE=UNDEFINED_ARM c11: assertions=bounded
// expect -DCASE=BOUNDED_WAIT c11: assertions=bounded
// expect -DCASE=MERGED_LOADS c11: assertions=bounded
// expect -DCASE=SIGNAL_FENCE c11: assertions=bounded
// expect -DCASE=OTHER_ORDERS c11: assertions=bounded
// expect -DCASE=MUTEX c11: assertions=bounded
// expect -DCASE=FAILED_COMPARISON c11: assertions=bounded
// expect -DCASE=ACQUIRE_OF_OWN_STORE c11: assertions=bounded
// expect -DCASE=COMPARISON_WITH_OWN_STORE c11: assertions=bounded
// expect -DCASE=NOTHING -DRELAY c11: assertions=bounded
//
// What does:
// expect -DCASE=ACQUIRE c11: assertions=holds
// expect -DCASE=LATER_ACQUIRE c11: assertions=holds
// expect -DCASE=ACQUIRE_OF_OWN_UPDATE c11: assertions=holds
// expect -DCASE=RELEASE c11: assertions=holds
// expect -DCASE=FENCE c11: assertions=holds
// expect -DCASE=VALUE c11: assertions=holds
// expect -DCASE=ONE_ARM c11: assertions=holds
// expect -DCASE=WAIT c11: assertions=holds
// expect -DCASE=RETRIES c11: assertions=holds
// expect -DCASE=NEW_THREAD c11: assertions=holds
// expect -DCASE=TESTED_LATER c11: assertions=holds
//
// A load whose value is dropped is no link in a chain:
// expect -DCASE=GLANCE c11: assertions=holds
//
// Updates that only count can change places, unless some thread can tell:
// expect -DCASE=COUNT c11: assertions=holds
// expect -DCASE=STATISTIC c11: assertions=holds
// expect -DCASE=COUNT -DKEEPS_OWN c11: assertions=bounded
// expect -DCASE=COUNT -DKEEPS_OTHER c11: assertions=bounded
// expect -DCASE=COUNT -DLOOKS c11: assertions=bounded
// expect -DCASE=COUNT -DCOMPARES c11: assertions=bounded
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

enum Case {
    NOTHING,
    EQUAL_ARMS,
    FALSE_DEPENDENCE,
    UNDEFINED_ARM,
    BOUNDED_WAIT,
    MERGED_LOADS,
    SIGNAL_FENCE,
    OTHER_ORDERS,
    MUTEX,
    FAILED_COMPARISON,
    ACQUIRE_OF_OWN_STORE,
    COMPARISON_WITH_OWN_STORE,
    ACQUIRE,
    LATER_ACQUIRE,
    ACQUIRE_OF_OWN_UPDATE,
    RELEASE,
    FENCE,
    VALUE,
    ONE_ARM,
    WAIT,
    RETRIES,
    NEW_THREAD,
    TESTED_LATER,
    COUNT,
    STATISTIC,
    GLANCE
};

#ifndef CASE
#define CASE NOTHING
#endif

enum { ANSWER = 10 };

static atomic_int question, sign, relayed, unrelated;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int wanted, kept; // by main alone

static int load(atomic_int *variable) {
    return atomic_load_explicit(variable, memory_order_relaxed);
}

static void store(atomic_int *variable, int value) {
    atomic_store_explicit(variable, value, memory_order_relaxed);
}

static int add(int amount) {
    return atomic_fetch_add_explicit(&question, amount, memory_order_relaxed);
}

static bool replace(int expected, int value) {
    return atomic_compare_exchange_strong_explicit(&question, &expected, value,
                                                   memory_order_relaxed, memory_order_relaxed);
}

static void count_in_answer(void) {
#if defined KEEPS_OTHER
    assert(add(ANSWER) == 1);
#elif defined LOOKS
    add(ANSWER);
    assert(load(&question) != ANSWER);
#elif defined COMPARES
    assert(!replace(0, ANSWER));
#else
    add(ANSWER);
#endif
}

static void *relay(void *unused) {
    while (load(&sign) == 0) continue;
    store(&relayed, 1);
    return unused;
}

static void *answer(void *signal) {
    if (CASE == STATISTIC) atomic_fetch_add_explicit(&sign, 1, memory_order_relaxed);
    if (CASE == GLANCE) load(signal);
    while (CASE != STATISTIC && CASE != GLANCE && load(signal) == 0) continue;
    if (CASE == COUNT)
        count_in_answer();
    else
        store(&question, ANSWER);
    return NULL;
}

static void *raise_sign(void *unused) {
    store(&sign, 1);
    return unused;
}

// The next two give what they have read.
static int ask_by_update(void) {
    if (CASE == COUNT) {
#ifdef KEEPS_OWN
        const bool is_answered = add(1) == ANSWER;
#else
        const bool is_answered = false;
        add(1);
#endif
        store(&sign, 1);
        return is_answered;
    }
    if (CASE == TESTED_LATER) {
        add(1);
        if (add(-1) != 1) return ANSWER;
        store(&sign, 1);
        return 0;
    }
    int found = 1;
    atomic_compare_exchange_strong_explicit(&question, &found, 2, memory_order_acquire,
                                            memory_order_relaxed);
    store(&sign, 1);
    return found;
}

static int ask(void) {
    if (CASE == COUNT || CASE == TESTED_LATER || CASE == FAILED_COMPARISON) return ask_by_update();
    const int seen = CASE == ACQUIRE ? atomic_load(&question) : load(&question);
    pthread_t child;
    switch (CASE) {
    case EQUAL_ARMS:
        if (seen != 0) {
            store(&unrelated, 1);
            store(&sign, 1);
            return seen;
        }
        break;
    case FALSE_DEPENDENCE:
        kept = seen;
        store(&sign, 1 + kept - seen);
        return seen;
    case UNDEFINED_ARM:
        if (seen != 0) __builtin_unreachable();
        break;
    case BOUNDED_WAIT:
        for (int tries = 0; tries < 3 && load(&question) != 0; tries++) continue;
        break;
    case MERGED_LOADS:
        if (load(&question) != seen) return seen;
        break;
    case SIGNAL_FENCE: atomic_signal_fence(memory_order_seq_cst); break;
    case OTHER_ORDERS:
        atomic_store_explicit(&unrelated, 1, memory_order_release);
        atomic_load_explicit(&relayed, memory_order_acquire);
        break;
    case MUTEX:
        pthread_mutex_lock(&mutex);
        pthread_mutex_unlock(&mutex);
        break;
    case LATER_ACQUIRE: atomic_load_explicit(&question, memory_order_acquire); break;
    case ACQUIRE_OF_OWN_STORE:
        store(&question, 1);
        atomic_load_explicit(&question, memory_order_acquire);
        break;
    case ACQUIRE_OF_OWN_UPDATE:
        add(1);
        atomic_load_explicit(&question, memory_order_acquire);
        break;
    case COMPARISON_WITH_OWN_STORE:
        store(&question, 1);
        while (!replace(1, 2)) continue;
        break;
    case RELEASE: atomic_store_explicit(&sign, 1, memory_order_release); return seen;
    case FENCE: atomic_thread_fence(memory_order_acquire); break;
    case VALUE:
        kept = seen;
        store(&sign, 1 + kept);
        return seen;
    case ONE_ARM:
        if (seen != 0) return seen;
        break;
    case WAIT:
        for (int now = seen; now != wanted;) now = load(&question);
        break;
    case RETRIES:
        for (int now = seen; !replace(now, now + 1);) now = load(&question);
        break;
    case NEW_THREAD:
        pthread_create(&child, NULL, raise_sign, NULL);
        pthread_join(child, NULL);
        return seen;
    case STATISTIC:
        atomic_fetch_add_explicit(&sign, 1, memory_order_relaxed);
        kept = seen;
        return 0;
    case GLANCE:
        store(&sign, 1);
        kept = seen;
        return 0;
    default: break;
    }
    store(&sign, 1);
    return seen;
}

int main(void) {
    pthread_t other;
#ifdef RELAY
    pthread_t third;
    pthread_create(&third, NULL, relay, NULL);
    pthread_detach(third);
    pthread_create(&other, NULL, answer, &relayed);
#else
    pthread_create(&other, NULL, answer, &sign);
#endif
    const int seen = ask();
    pthread_join(other, NULL);
    assert(seen == 0);
}
