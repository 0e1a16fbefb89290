// The checker's <xmmintrin.h>. In an optimised build GCC's _mm_prefetch() is a function that only
// the optimiser can compile.
#pragma push_macro("__OPTIMIZE__")
#undef __OPTIMIZE__
#include_next <xmmintrin.h>
#pragma pop_macro("__OPTIMIZE__")
