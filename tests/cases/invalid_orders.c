// A memory order that C forbids is refused with its line, since compilers differ in what they make
// of it. A constant is refused at once, and a variable when a run gets there.
//
// expect -D STORE=__ATOMIC_ACQ_REL error: .c:50: the memory order is invalid for a store
// expect -D STORE=given(__ATOMIC_ACQUIRE) error: .c:50: the memory order is invalid for a store
// expect -D LOAD=__ATOMIC_RELEASE error: .c:51: the memory order is invalid for a load
// expect -D LOAD=given(__ATOMIC_ACQ_REL) error: .c:51: the memory order is invalid for a load
// expect -D UPDATE=6 error: .c:52: the memory order is invalid
// expect -D UPDATE=given(-1) error: .c:52: the memory order is invalid
// expect -D FAILURE=__ATOMIC_RELEASE error: .c:53: the memory order is invalid
// expect -D FAILURE=given(__ATOMIC_SEQ_CST) error: .c:53: the memory order is invalid
// expect -D CLEAR=__ATOMIC_ACQUIRE error: .c:54: the memory order is invalid for a store
// expect -D WIDE=__ATOMIC_ACQUIRE error: .c:55: the memory order is invalid for a store
// expect -D STORE=given(__ATOMIC_RELEASE) -D FAILURE=given(__ATOMIC_ACQUIRE) sc: assertions=holds
#include <assert.h>
#include <stdatomic.h>

#ifndef STORE
#define STORE memory_order_release
#endif
#ifndef LOAD
#define LOAD memory_order_consume
#endif
#ifndef UPDATE
#define UPDATE memory_order_acq_rel
#endif
#ifndef FAILURE
#define FAILURE memory_order_acquire
#endif
#ifndef CLEAR
#define CLEAR memory_order_release
#endif
#ifndef WIDE
#define WIDE memory_order_release
#endif

typedef struct Pair {
    _Alignas(16) long first;
    long second;
} Pair;

static atomic_int word;
static atomic_flag flag = ATOMIC_FLAG_INIT;
static Pair pair;

memory_order given(int order) { return (memory_order)order; }

int main(void) {
    int seen = 0;
    atomic_store_explicit(&word, 1, STORE);
    seen = atomic_load_explicit(&word, LOAD);
    seen += atomic_fetch_add_explicit(&word, 1, UPDATE);
    atomic_compare_exchange_strong_explicit(&word, &seen, 3, memory_order_acq_rel, FAILURE);
    atomic_flag_clear_explicit(&flag, CLEAR);
    __atomic_store(&pair, &(Pair){1, 2}, WIDE);
    assert(word == 3 && pair.second == 2);
}
