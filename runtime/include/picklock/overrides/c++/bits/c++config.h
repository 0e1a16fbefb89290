// The headers of this folder stand before those of libstdc++. Each brings the real one in, and puts
// a model in place of whatever would get the blame for its insides: a loop that retries, a spin, a
// table that wakes too many, or a look at the clock. To do so it has the real thing declared under
// another name.
//
// A helper whose name starts with picklock_ is passed over when a step is named.
#ifndef PICKLOCK_OVERRIDES_CONFIG_H
#define PICKLOCK_OVERRIDES_CONFIG_H

// So that front() of an empty queue fails, whatever the memory happens to hold.
#ifndef _GLIBCXX_ASSERTIONS
#define _GLIBCXX_ASSERTIONS 1
#endif

// A call of an atomic then has the line that makes it.
#define _GLIBCXX_ALWAYS_INLINE inline

#include_next <bits/c++config.h>

// Strings are then compiled with the file, and streams are not.
#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE -1

#endif
