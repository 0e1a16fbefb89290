// Preprocessed for a processor with more instructions, GCC's headers of intrinsics do not compile
// for a plain one, even where the code wants nothing of them but _mm_pause().
#ifndef PICKLOCK_FRONTEND_SOURCE_INTRINSICS_H
#define PICKLOCK_FRONTEND_SOURCE_INTRINSICS_H

#include "base/text.h"

// Blanks out each of their functions that nothing needs.
void intrinsics_drop_unused(Text *preprocessed);

#endif
