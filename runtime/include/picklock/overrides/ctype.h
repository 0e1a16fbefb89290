// The checker's <ctype.h>. glibc's macros read a table, which is not modelled.
#pragma push_macro("__NO_CTYPE")
#undef __NO_CTYPE
#define __NO_CTYPE 1
#include_next <ctype.h>
#pragma pop_macro("__NO_CTYPE")
