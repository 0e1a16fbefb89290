// The checker's <stdatomic.h>. GCC's atomic_init() is a relaxed store, but in C it can race.
#include_next <stdatomic.h>

#if !defined __clang__ && !defined __cplusplus && !defined PICKLOCK_OVERRIDES_STDATOMIC_H
#define PICKLOCK_OVERRIDES_STDATOMIC_H
#undef atomic_init
#define atomic_init(pointer, value)                                                                \
    ((void)(*(__typeof__((void)0, *(pointer)) *)(pointer) = (value)))
#endif
