// What glibc's macros CPU_COUNT, CPU_ALLOC and CPU_FREE call.
#include <limits.h>
#include <stdlib.h>

typedef unsigned long Word;

enum { BITS_IN_A_WORD = CHAR_BIT * sizeof(Word) };

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
__attribute__((weak)) int __sched_cpucount(size_t size, const Word *set) {
    int count = 0;
    for (size_t index = 0; index < size / sizeof *set; index++)
        for (Word rest = set[index]; rest != 0; rest &= rest - 1) count++;
    return count;
}

__attribute__((weak)) Word *__sched_cpualloc(size_t count) {
    return malloc((count + BITS_IN_A_WORD - 1) / BITS_IN_A_WORD * sizeof(Word));
}

__attribute__((weak)) void __sched_cpufree(Word *set) { free(set); }
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
