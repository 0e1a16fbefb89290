// The kernels that a test can run here: those of this processor, and AVX-512 through SIMDe.
#ifndef PICKLOCK_TEST_EVERY_KERNEL_H
#define PICKLOCK_TEST_EVERY_KERNEL_H

#include "engine/breadth_first/kernel.h"

#include <stdio.h>

#if defined(__x86_64__) && __has_include(<simde/x86/avx512.h>)
#define HAS_EMULATED_KERNEL
#pragma GCC diagnostic ignored "-Wpsabi" // vectors are passed by value without AVX-512
#define SIMDE_NO_NATIVE
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

#define AVX512
#define kernel_avx512 kernel_emulated           // NOLINT(readability-identifier-naming)
#include "engine/breadth_first/kernel_avx512.c" // NOLINT(bugprone-suspicious-include)
#undef kernel_avx512
#endif

typedef struct Kernels {
    const Kernel *items[4];
    size_t count;
} Kernels;

static Kernels every_kernel(void) {
    Kernels kernels = {{&kernel_scalar}, 1};
#if defined(__x86_64__)
    if (kernel_avx2.is_available()) kernels.items[kernels.count++] = &kernel_avx2;
    if (kernel_avx512.is_available()) kernels.items[kernels.count++] = &kernel_avx512;
#endif
#ifdef HAS_EMULATED_KERNEL
    if (kernel_avx2.is_available()) kernels.items[kernels.count++] = &kernel_emulated;
#else
    puts("skipped: the emulated AVX-512 kernel needs x86-64 and SIMDe (libsimde-dev)");
#endif
    return kernels;
}

#endif
