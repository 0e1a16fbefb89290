// Every operator on every type of integer. The shadow's test makes up what `drawn` holds.
#include <picklock.h>
#include <string.h>

shared uint64_t drawn;
shared uint64_t copied;
shared uint64_t result;

typedef struct Fields {
    unsigned low : 3;
    int middle : 11;
    uint64_t wide : 40;
    bool flag : 1;
} Fields;

typedef struct Record {
    uint8_t tag;
    uint16_t half;
    uint32_t word;
    uint64_t words[4];
} Record;

Fields fields;

#define TYPES(EACH)                                                                                \
    EACH(int8_t)                                                                                   \
    EACH(uint8_t)                                                                                  \
    EACH(int16_t)                                                                                  \
    EACH(uint16_t)                                                                                 \
    EACH(int32_t)                                                                                  \
    EACH(uint32_t)                                                                                 \
    EACH(int64_t)                                                                                  \
    EACH(uint64_t)

#define DEFINE(Type)                                                                               \
    static void compute_##Type(void) {                                                             \
        const Type one = (Type)drawn;                                                              \
        const Type other = (Type)drawn;                                                            \
        const int count = other & (int)(8 * sizeof one - 1);                                       \
        result = (Type)(one + other) ^ (Type)(one - other) ^ (Type)(one * other);                  \
        result = (one & other) + (one | ~other) * 3 + (one ^ 0x55) * 10 - one * 7;                 \
        result = (Type)(one << count) + (one >> count) + (one << 3) + (one >> 5) + -one;           \
        result = one / 3 + one % 3 + one / 7 + one % 10 + one / 8 + one % 4 + one / -5;            \
        if (other != 0 && (other != (Type)-1 || other > 0 || one > 0))                             \
            result = (Type)(one / other) ^ (Type)(one % other);                                    \
        result = (one < other) | (one <= other) << 1 | (one > other) << 2 | (one >= other) << 3 |  \
                 (one == other) << 4 | (one != 1) << 5 | !one << 6 | (one > 0) << 7;               \
        result = one > other ? one : other;                                                        \
        if (one <= 100 || (Type)(one - other) < 2) result = one && other;                          \
        Type changed = one;                                                                        \
        changed++;                                                                                 \
        changed -= other;                                                                          \
        changed >>= 1;                                                                             \
        changed %= 6;                                                                              \
        result = --changed;                                                                        \
    }                                                                                              \
                                                                                                   \
    static Type pass_##Type(Type value) { return value; }                                          \
                                                                                                   \
    static void copy_##Type(void) {                                                                \
        shared Type *from = (shared Type *)&drawn;                                                 \
        shared Type *to = (shared Type *)&copied;                                                  \
        *to = pass_##Type(*from);                                                                  \
        *(Type *)to = *(Type *)from;                                                               \
        __atomic_store_n(to, __atomic_load_n(from, __ATOMIC_ACQUIRE), __ATOMIC_RELEASE);           \
        exchange(to, fetch_add(from, 1));                                                          \
        compare_and_swap(to, 1, *from);                                                            \
        Type there = *from;                                                                        \
        Type back;                                                                                 \
        memcpy(&back, &there, sizeof back);                                                        \
        *to = back;                                                                                \
    }                                                                                              \
                                                                                                   \
    static void update_##Type(void) {                                                              \
        shared Type *place = (shared Type *)&drawn;                                                \
        Type expected = *place;                                                                    \
        result = __atomic_add_fetch(place, expected, __ATOMIC_RELAXED);                            \
        result = __atomic_sub_fetch(place, 2, __ATOMIC_SEQ_CST);                                   \
        result = __atomic_nand_fetch(place, expected, __ATOMIC_SEQ_CST);                           \
        result = __sync_fetch_and_or(place, 4);                                                    \
        result = __atomic_compare_exchange_n(place, &expected, expected + 1, true,                 \
                                             __ATOMIC_SEQ_CST, __ATOMIC_RELAXED);                  \
        result = expected;                                                                         \
        ++*place;                                                                                  \
    }
// NOLINTNEXTLINE(bugprone-signed-char-misuse,cert-str34-c,misc-redundant-expression): every case
TYPES(DEFINE)

static void use_fields(void) {
    // NOLINTNEXTLINE(bugprone-narrowing-conversions): for those instructions
    Fields local = {.low = drawn, .middle = drawn, .wide = drawn, .flag = drawn};
    local.middle += local.low;
    local.wide--;
    fields = local;
    fields.low++;
    result = fields.low + fields.middle + fields.wide + fields.flag;
}

static Record pass_record(Record record) { return record; }

static void copy_records(void) {
    Record one = {.tag = drawn, .half = drawn, .word = drawn};
    one.words[2] = drawn;
    const Record other = pass_record(one);
    copied = other.words[2];
    result = other.tag + other.half + other.word + other.words[drawn % 4];
}

static void index_arrays(void) {
    static shared int numbers[8];
    static Record records[3];
    numbers[drawn % 8] = numbers[drawn % 5];
    result = fetch_add(numbers + drawn % 8, 1) + records[drawn % 3].half;
}

static void branch(void) {
    switch (drawn % 8) {
    case 0: result = 5; break;
    case 1: result = 3; break;
    case 2: result = 8; break;
    case 3: result = 1; break;
    case 5: result = 9; break;
    default: result = 0;
    }
}

#define NAME(Type) compute_##Type, copy_##Type, update_##Type,
static void (*const parts[])(void) = {TYPES(NAME) use_fields, copy_records, index_arrays, branch};

void lock(int me) { parts[choose(sizeof parts / sizeof *parts)](); }

void unlock(int me) {}
