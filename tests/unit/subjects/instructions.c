// What compiles to the less usual instructions. The shadow's test makes up what `drawn` holds.
#include <math.h>
#include <picklock.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

shared uint64_t drawn;
shared uint64_t result;
shared double real;
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

#define DEFINE(Real)                                                                               \
    static void compute_##Real(void) {                                                             \
        const Real one = (Real)(int64_t)drawn;                                                     \
        const Real other = (Real)drawn + (Real)(uint32_t)drawn - (Real)(int)drawn;                 \
        real = -one * other / 3 + 0.5;                                                             \
        result = (one < other) + 2 * (one == other) + 4 * (one / other >= 1) + 8 * !one;           \
        result = (uint64_t)(int)(one / 7) + (uint64_t)other + (uint64_t)(int64_t)one;              \
        result = (uint32_t)other;                                                                  \
        real = one > 2 ? (float)real : fabs(one) + sqrt(fabs(other)) + floor(one / 3);             \
    }
DEFINE(float) // NOLINT(performance-type-promotion-in-math-fn): for that instruction
DEFINE(double)

static void count_bits(void) {
    const uint64_t value = drawn;
    result = __builtin_bswap64(value) + __builtin_bswap32(value) + __builtin_bswap16(value);
    result = (value << 9 | value >> 55) + ((uint32_t)value >> 3 | (uint32_t)value << 29);
    result = __builtin_popcountll(value) + __builtin_parity(value) + __builtin_ffs((int)value);
    if (value != 0) result = __builtin_ctzll(value) + 64 * __builtin_clzll(value);
    result = abs((int)value) + labs((long)value);
}

static void overflow(void) {
    const uint64_t one = drawn;
    const uint64_t other = drawn;
    int narrow;
    uint64_t wide;
    result = __builtin_add_overflow((int)one, (int)other, &narrow) +
             2 * __builtin_sub_overflow(one, other, &wide) +
             4 * __builtin_mul_overflow((int)one, (int)other, &narrow) +
             8 * __builtin_mul_overflow(one, other, &wide);
    const unsigned __int128 product = (unsigned __int128)one * other + one - other;
    result = (uint64_t)(product >> 64) + (uint64_t)(product >> 7) + (product > one);
    const unsigned __int128 copy = product & ~(unsigned __int128)1;
    result = copy == product;
    result = (uint64_t)(product << (other & 127) >> 64) + ((__int128)product < (int64_t)one);
}

static void call_library(void) {
    char text[64] = {0};
    pthread_mutex_lock(&mutex);
    printf("%d %f\n", (int)drawn, real);
    snprintf(text, sizeof text, "%ld %x", (long)drawn, (unsigned)drawn);
    pthread_mutex_unlock(&mutex);
    result = strlen(text) + (uint64_t)atoi(text); // NOLINT(cert-err34-c): the call is the subject
    snprintf(text, sizeof text, "%.2f", (double)(short)drawn / 8);
    result = (uint64_t)(int64_t)atof(text); // NOLINT(cert-err34-c): as above
}

static void use_arrays(void) {
    struct {
        int items[80];
    } one = {{(int)drawn}}, other = one;
    int sized[drawn % 4 + 1];
    sized[0] = other.items[0];
    int *block = calloc(2, sizeof *block);
    block[1] = sized[0];
    result = block[1];
    free(block);
    free(realloc(malloc(1), 600));
}

#if defined(__x86_64__)
#define UPDATE(text, Type, ...)                                                                    \
    do {                                                                                           \
        Type value = (Type)drawn;                                                                  \
        Type other = (Type)drawn;                                                                  \
        bool flags[4];                                                                             \
        __asm__ volatile(text "; setz %3; setc %4; setl %5; seto %6"                               \
                         : "+m"(*(Type *)&drawn), "+q"(value), "+a"(other), "=m"(flags[0]),        \
                           "=m"(flags[1]), "=m"(flags[2]), "=m"(flags[3])                          \
                         :                                                                         \
                         : "memory", "cc");                                                        \
        result = value + 3 * other + flags[0] + 2 * flags[1] + 4 * flags[2] + 8 * flags[3];        \
    } while (0)

static void use_assembly(void) {
    UPDATE("lock xaddl %1, %0", uint32_t);
    UPDATE("lock xaddb %1, %0", uint8_t);
    UPDATE("lock cmpxchgq %1, %0", uint64_t);
    UPDATE("lock cmpxchgw %1, %0", uint16_t);
    UPDATE("cmpl %1, %2; xchgl %1, %0", uint32_t);
    UPDATE("cmpl %1, %2; lock incl %0", uint32_t);
    UPDATE("cmpq %1, %2; lock decq %0", uint64_t);
    UPDATE("lock negw %0", uint16_t);
    UPDATE("lock subb %1, %0", uint8_t);
    UPDATE("lock btsl $3, %0; adcl %1, %2", uint32_t);
    UPDATE("rolw $1, %1; sbbb %%al, %%ah; xchgb %%al, %%ah", uint16_t);
    UPDATE("cmpl %1, %2; cmovll %1, %2; sarl $1, %1", uint32_t);
    UPDATE("lock andq %1, %0; pause; mfence", uint64_t);
}
#else
static void use_assembly(void) { __asm__ volatile("" ::: "memory"); }
#endif

// Of a pointer that leads nowhere, or to no code.
static void call_wildly(void) {
    static uint8_t data[4] = {0xc3};
    // NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): the fault
    if (drawn % 8 == 0) ((void (*)(void))(drawn % 2 == 0 ? 0 : (uintptr_t)data))();
}

static void (*const parts[])(void) = {compute_float, compute_double, count_bits,   overflow,
                                      call_library,  use_arrays,     use_assembly, call_wildly};

void lock(int me) { parts[choose(sizeof parts / sizeof *parts)](); }

void unlock(int me) {}
