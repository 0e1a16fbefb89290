// C11 atomics and the __atomic and __sync builtins, which -fsanitize=thread turns into calls.
// Each operation carries its order. A seq_cst store is an exchange that reads nothing, which is
// what processors make of it.
#include "guest/atomics/atomics.h"

#include "guest/threads/threads.h"

enum { SIZE_MASK = 0xff, KIND_SHIFT = 8, ORDER_MASK = 7 };

MemoryOrder atomic_order(uint32_t constant) {

    guest.has_weak_order |= (constant & ORDER_MASK) != __ATOMIC_SEQ_CST && !thread_is_alone();
    switch (constant & ORDER_MASK) {
    case __ATOMIC_RELAXED: return ORDER_RELAXED;
    case __ATOMIC_CONSUME:
    case __ATOMIC_ACQUIRE: return ORDER_ACQUIRE;
    case __ATOMIC_RELEASE: return ORDER_RELEASE;
    case __ATOMIC_ACQ_REL: return ORDER_ACQUIRE_RELEASE;
    default: return ORDER_SEQUENTIAL;
    }
}

// A main() that has joined every thread can read only the last write. Saying so spares a statistic
// the history that it would need for that one load.
static uint64_t load(uint64_t address, uint32_t order, UNUSED third, UNUSED fourth, UNUSED fifth,
                     uint32_t size) {
    const uint32_t alone = guest.heeds_orders && thread_is_alone() ? FLAG_ALONE : 0;
    // The compiler's own test of a guard is part of a call. An old value would only lead to the
    // rest.
    const uint64_t value =
        access_is_of_guard(address)
            ? access_load(address, sizeof(int), FLAG_HIDDEN | with_order(ORDER_ACQUIRE))
            : access_load(address, size, with_order(atomic_order(order)) | alone);
    if (!access_is_private(address, size, false)) guest.loaded = (Range){address, size};
    return value;
}

static void store(uint64_t address, uint64_t value, uint32_t order, UNUSED fourth, UNUSED fifth,
                  uint32_t size) {
    const uint32_t flags = with_order(atomic_order(order));
    if (atomic_order(order) == ORDER_SEQUENTIAL)
        access_update(address, size, UPDATE_EXCHANGE, value, 0, flags | FLAG_STORE);
    else
        access_store(address, size, value, flags);
}

static uint64_t fetch(uint64_t address, uint64_t operand, uint32_t order, UNUSED fourth,
                      UNUSED fifth, uint32_t detail) {
    return access_update(address, detail & SIZE_MASK, (UpdateKind)(detail >> KIND_SHIFT), operand,
                         0, with_order(atomic_order(order)));
}

// A bit for each __ATOMIC constant that C allows.
enum {
    ANY_ORDER = (2 << __ATOMIC_SEQ_CST) - 1,
    LOAD_ORDERS = ANY_ORDER & ~(1 << __ATOMIC_RELEASE | 1 << __ATOMIC_ACQ_REL),
    STORE_ORDERS = 1 << __ATOMIC_RELAXED | 1 << __ATOMIC_RELEASE | 1 << __ATOMIC_SEQ_CST,
    ELISION_BITS = 3 << 16, // GCC's __ATOMIC_HLE constants
};

static void require_order(uint32_t order, uint32_t allowed, Refusal refusal) {
    order &= ~(uint32_t)ELISION_BITS;
    if (order > __ATOMIC_SEQ_CST || (allowed >> order & 1) == 0) guest_refuse(refusal);
}

static uint32_t checked_order(uint32_t order, UNUSED second, UNUSED third, UNUSED fourth,
                              UNUSED fifth, uint32_t detail) {
    require_order(order, detail & ANY_ORDER, (Refusal)(detail >> KIND_SHIFT));
    return order;
}

// C++ lets the order for failure be the stronger.
static void announce_compare(int is_weak, uint32_t success, uint32_t failure, UNUSED fourth,
                             UNUSED fifth, uint32_t also_allowed) {
    const uint32_t no_stronger = (2U << (success & ORDER_MASK)) - 1;
    require_order(failure, LOAD_ORDERS & (no_stronger | also_allowed), REFUSAL_FAILURE_ORDER);
    guest.block->next_is_weak = is_weak != 0;
    guest.block->next_orders[0] = (uint8_t)((success & ORDER_MASK) + 1);
    guest.block->next_orders[1] = (uint8_t)((failure & ORDER_MASK) + 1);
}

// The __sync builtins announce nothing, and are seq_cst.
static MemoryOrder take_announced_order(uint32_t index) {
    const uint32_t announced = guest.block->next_orders[index];
    guest.block->next_orders[index] = 0;
    return announced != 0 ? atomic_order(announced - 1) : ORDER_SEQUENTIAL;
}

Comparison atomic_take_comparison(void) {
    const UpdateKind kind = guest.block->next_is_weak ? UPDATE_COMPARE_WEAK : UPDATE_COMPARE;
    guest.block->next_is_weak = false;
    return (Comparison){kind, with_order(take_announced_order(0)) |
                                  with_failure_order(take_announced_order(1))};
}

static uint64_t compare(uint64_t address, uint32_t size, uint64_t expected, uint64_t desired) {
    const Comparison comparison = atomic_take_comparison();
    return access_update(address, size, comparison.kind, desired, expected, comparison.flags);
}

// GCC's form, which returns whether it swapped.
static int compare_exchange(uint64_t address, uint64_t expected_address, uint64_t desired,
                            UNUSED success, UNUSED failure, uint32_t size) {
    const uint64_t expected = access_load(expected_address, size, FLAG_PLAIN);
    const uint64_t old = compare(address, size, expected, desired);
    if (old == expected && guest.answer.variant == VARIANT_NORMAL) return 1;
    access_store(expected_address, size, old, FLAG_PLAIN);
    return 0;
}

// Clang's form, whose caller compares the old value itself. That cannot show a spurious failure,
// so the prelude asks afterwards.
static uint64_t compare_exchange_value(uint64_t address, uint64_t expected, uint64_t desired,
                                       UNUSED success, UNUSED failure, uint32_t size) {
    const uint64_t old = compare(address, size, expected, desired);
    guest.block->failed_spuriously = guest.answer.variant == VARIANT_SPURIOUS;
    return old;
}

static int swapped(int seems_so) {
    const bool failed_spuriously = guest.block->failed_spuriously;
    guest.block->failed_spuriously = false;
    return seems_so != 0 && !failed_spuriously;
}

static void thread_fence(uint32_t order) { access_fence(atomic_order(order)); }

static void nothing(void) {}

const Import guest_sized_atomic_imports[] = {
    IMPORT("load", load, 0),
    IMPORT("store", store, 0),
    IMPORT("exchange", fetch, UPDATE_EXCHANGE << KIND_SHIFT),
    IMPORT("fetch_add", fetch, UPDATE_ADD << KIND_SHIFT),
    IMPORT("fetch_sub", fetch, UPDATE_SUBTRACT << KIND_SHIFT),
    IMPORT("fetch_and", fetch, UPDATE_AND << KIND_SHIFT),
    IMPORT("fetch_or", fetch, UPDATE_OR << KIND_SHIFT),
    IMPORT("fetch_xor", fetch, UPDATE_XOR << KIND_SHIFT),
    IMPORT("fetch_nand", fetch, UPDATE_NAND << KIND_SHIFT),
    IMPORT("compare_exchange_strong", compare_exchange, 0),
    IMPORT("compare_exchange_val", compare_exchange_value, 0),
    {0},
};

const Import guest_atomic_imports[] = {
    IMPORT("__tsan_atomic_thread_fence", thread_fence, 0),
    IMPORT("__tsan_atomic_signal_fence", nothing, 0),
    IMPORT("__tsan_init", nothing, 0),
    IMPORT("picklock_announce_compare", announce_compare, 1 << __ATOMIC_RELAXED),
    IMPORT("picklock_announce_any_compare", announce_compare, ANY_ORDER),
    IMPORT("picklock_atomic_order", checked_order, REFUSAL_ORDER << KIND_SHIFT | ANY_ORDER),
    IMPORT("picklock_load_order", checked_order, REFUSAL_LOAD_ORDER << KIND_SHIFT | LOAD_ORDERS),
    IMPORT("picklock_store_order", checked_order, REFUSAL_STORE_ORDER << KIND_SHIFT | STORE_ORDERS),
    IMPORT("picklock_swapped", swapped, 0),
    {0},
};
