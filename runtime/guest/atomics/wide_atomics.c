// Atomics of 16 bytes. Compilers make three kinds of call for them: the sanitizer's hooks,
// libatomic's calls for that size, and libatomic's calls for any size. A store is an exchange that
// reads nothing: under `tso` that is a fence, as in libatomic, and under `c11` it has its own
// order.
#include "guest/atomics/atomics.h"
#include "guest/memory/wide.h"

static uint32_t flags_of(uint32_t order) { return with_order(atomic_order(order)); }

static void require_modelled(uint64_t address, uint64_t size) {
    if (size > sizeof(Wide)) guest_stop(OPERATION_REFUSE, REFUSAL_ATOMIC_SIZE, 0, 0, size);
    if (size > WORD_SIZE && address % WORD_SIZE != 0) guest_refuse(REFUSAL_UNALIGNED);
}

static Wide load_sized(uint64_t address, uint64_t size, uint32_t order) {
    require_modelled(address, size);
    return size > WORD_SIZE ? wide_load(address, (uint32_t)size, flags_of(order))
                            : access_load(address, (uint32_t)size, flags_of(order));
}

static Wide update_sized(uint64_t address, uint64_t size, UpdateKind kind, Wide operand,
                         Wide expected, uint32_t flags) {
    require_modelled(address, size);
    return size > WORD_SIZE ? wide_update(address, (uint32_t)size, kind, operand, expected, flags)
                            : access_update(address, (uint32_t)size, kind, (uint64_t)operand,
                                            (uint64_t)expected, flags);
}

// The values that travel through pointers are plain.
static Wide fetch_value(uint64_t address, uint64_t size) {
    Wide value = 0;
    for (uint32_t done = 0, piece = 0; done < size && done < sizeof value; done += piece) {
        piece = access_piece_size(address + done, size - done);
        value |= (Wide)access_load(address + done, piece, FLAG_PLAIN) << (8 * done);
    }
    return value;
}

static void put_value(uint64_t address, uint64_t size, Wide value) {
    for (uint32_t done = 0, piece = 0; done < size; done += piece) {
        piece = access_piece_size(address + done, size - done);
        access_store(address + done, piece, (uint64_t)(value >> (8 * done)), FLAG_PLAIN);
    }
}

static bool compare_sized(uint64_t address, uint64_t size, uint64_t expected_address,
                          Wide desired) {
    const Comparison comparison = atomic_take_comparison();
    const Wide expected = fetch_value(expected_address, size);
    const Wide old =
        update_sized(address, size, comparison.kind, desired, expected, comparison.flags);
    if (old == expected && guest.answer.variant == VARIANT_NORMAL) return true;
    put_value(expected_address, size, old);
    return false;
}

static void load_any(uint64_t size, uint64_t address, uint64_t result, uint32_t order) {
    put_value(result, size, load_sized(address, size, order));
}

static void store_any(uint64_t size, uint64_t address, uint64_t value, uint32_t order) {
    update_sized(address, size, UPDATE_EXCHANGE, fetch_value(value, size), 0,
                 flags_of(order) | FLAG_STORE);
}

static void exchange_any(uint64_t size, uint64_t address, uint64_t value, uint64_t result,
                         uint32_t order) {
    put_value(
        result, size,
        update_sized(address, size, UPDATE_EXCHANGE, fetch_value(value, size), 0, flags_of(order)));
}

static int compare_any(uint64_t size, uint64_t address, uint64_t expected, uint64_t desired) {
    return compare_sized(address, size, expected, fetch_value(desired, size));
}

static int is_lock_free(uint64_t size) { return size <= WORD_SIZE; }

static Wide load(uint64_t address, uint32_t order) {
    return load_sized(address, sizeof(Wide), order);
}

static int compare(uint64_t address, uint64_t expected, Wide desired) {
    return compare_sized(address, sizeof(Wide), expected, desired);
}

// Clang's form; see atomics.c.
static Wide compare_value(uint64_t address, Wide expected, Wide desired) {
    const Comparison comparison = atomic_take_comparison();
    const Wide old =
        update_sized(address, sizeof old, comparison.kind, desired, expected, comparison.flags);
    guest.block->failed_spuriously = guest.answer.variant == VARIANT_SPURIOUS;
    return old;
}

// Processors differ in where a wide argument goes, so none of these can take an Import's detail.
#define DEFINE_UPDATE(name, kind, flags)                                                           \
    static Wide name(uint64_t address, Wide operand, uint32_t order) {                             \
        return update_sized(address, sizeof operand, kind, operand, 0, flags_of(order) | (flags)); \
    }

DEFINE_UPDATE(store, UPDATE_EXCHANGE, FLAG_STORE)
DEFINE_UPDATE(exchange, UPDATE_EXCHANGE, 0)
DEFINE_UPDATE(fetch_add, UPDATE_ADD, 0)
DEFINE_UPDATE(fetch_sub, UPDATE_SUBTRACT, 0)
DEFINE_UPDATE(fetch_and, UPDATE_AND, 0)
DEFINE_UPDATE(fetch_or, UPDATE_OR, 0)
DEFINE_UPDATE(fetch_xor, UPDATE_XOR, 0)
DEFINE_UPDATE(fetch_nand, UPDATE_NAND, 0)

#define BOTH_FORMS(name)                                                                           \
    IMPORT("__tsan_atomic128_" #name, name, 0), IMPORT("__atomic_" #name "_16", name, 0)

const Import guest_wide_atomic_imports[] = {
    BOTH_FORMS(load),
    BOTH_FORMS(store),
    BOTH_FORMS(exchange),
    BOTH_FORMS(fetch_add),
    BOTH_FORMS(fetch_sub),
    BOTH_FORMS(fetch_and),
    BOTH_FORMS(fetch_or),
    BOTH_FORMS(fetch_xor),
    BOTH_FORMS(fetch_nand),
    IMPORT("__tsan_atomic128_compare_exchange_strong", compare, 0),
    IMPORT("__tsan_atomic128_compare_exchange_val", compare_value, 0),
    IMPORT("__atomic_compare_exchange_16", compare, 0),
    IMPORT("__atomic_load", load_any, 0),
    IMPORT("__atomic_store", store_any, 0),
    IMPORT("__atomic_exchange", exchange_any, 0),
    IMPORT("__atomic_compare_exchange", compare_any, 0),
    IMPORT("__atomic_is_lock_free", is_lock_free, 0),
    {0},
};
