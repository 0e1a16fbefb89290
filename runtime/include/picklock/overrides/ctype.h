// The checker's <ctype.h>. glibc's macros read a table, which is not modelled. Each becomes a call,
// but stays a macro, since a file may ask whether it is one.
#include_next <ctype.h>

#ifndef PICKLOCK_OVERRIDES_CTYPE_H
#define PICKLOCK_OVERRIDES_CTYPE_H

#ifdef isalnum
#undef isalnum
#define isalnum(character) isalnum(character)
#endif
#ifdef isalpha
#undef isalpha
#define isalpha(character) isalpha(character)
#endif
#ifdef isblank
#undef isblank
#define isblank(character) isblank(character)
#endif
#ifdef iscntrl
#undef iscntrl
#define iscntrl(character) iscntrl(character)
#endif
#ifdef isdigit
#undef isdigit
#define isdigit(character) isdigit(character)
#endif
#ifdef isgraph
#undef isgraph
#define isgraph(character) isgraph(character)
#endif
#ifdef islower
#undef islower
#define islower(character) islower(character)
#endif
#ifdef isprint
#undef isprint
#define isprint(character) isprint(character)
#endif
#ifdef ispunct
#undef ispunct
#define ispunct(character) ispunct(character)
#endif
#ifdef isspace
#undef isspace
#define isspace(character) isspace(character)
#endif
#ifdef isupper
#undef isupper
#define isupper(character) isupper(character)
#endif
#ifdef isxdigit
#undef isxdigit
#define isxdigit(character) isxdigit(character)
#endif
#ifdef tolower
#undef tolower
#define tolower(character) tolower(character)
#endif
#ifdef toupper
#undef toupper
#define toupper(character) toupper(character)
#endif

#endif
