// Where a source file asks about a macro that is otherwise in a check than in the user's build.
// The text is read as it is written, in every branch of an #if, so this finds too much.
#ifndef PICKLOCK_FRONTEND_SOURCE_MACRO_TESTS_H
#define PICKLOCK_FRONTEND_SOURCE_MACRO_TESTS_H

#include "frontend/source/source.h"

// Whether the source or a header could tell that the atomic builtins are macros, or could replace
// those.
bool macro_tests_may_meet_wrappers(const Source *source, const StringList *headers);

// Fails if the user's code has a builtin that would do otherwise in a check. The text is what -E
// makes of the source, with no wrappers.
bool macro_tests_check_builtins(const char *shipped, bool is_optimised, Error *error);

// Fails if a file of the user's tests a macro that the overrides change. The two texts are what
// -E -dD makes of the source with the overrides, and without.
bool macro_tests_check_overrides(const Source *source, const char *overridden, const char *bare,
                                 Error *error);

#endif
