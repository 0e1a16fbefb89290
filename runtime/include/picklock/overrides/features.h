// The checker's <features.h>. An optimised build gets inline and fortified forms of glibc's calls,
// which are not modelled. Nor does it matter which builtins glibc is told of; see the prelude.
#pragma push_macro("__OPTIMIZE__")
#pragma push_macro("_FORTIFY_SOURCE")
#undef __OPTIMIZE__
#undef _FORTIFY_SOURCE

#ifdef PICKLOCK_WATCH
#pragma push_macro("__has_builtin")
#undef __has_builtin
#endif

#include_next <features.h>

#ifdef PICKLOCK_WATCH
#pragma pop_macro("__has_builtin")
#endif

#pragma pop_macro("_FORTIFY_SOURCE")
#pragma pop_macro("__OPTIMIZE__")
