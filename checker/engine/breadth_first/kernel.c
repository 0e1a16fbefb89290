#include "engine/breadth_first/kernel.h"

#include "base/array.h"

#include <string.h>

const Kernel *kernel_choose(const char *name, Error *error) {
    static const Kernel *const kernels[] = {
#if defined(__x86_64__)
        &kernel_avx2, // the wider one is no faster, since the look-ups wait for memory
        &kernel_avx512,
#endif
        &kernel_scalar
    };
    for (size_t index = 0; index < COUNT_OF(kernels); index++)
        if ((name == NULL || strcmp(name, kernels[index]->name) == 0) &&
            kernels[index]->is_available())
            return kernels[index];
    error_set(error, ERROR_INPUT, "this processor has no %s; leave out --vector", name);
    return NULL;
}
