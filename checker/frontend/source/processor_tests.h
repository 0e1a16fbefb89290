// Where the user's files choose code by the processor. The text is read as it is written, in every
// branch of an #if, so this finds too much.
#ifndef PICKLOCK_FRONTEND_SOURCE_PROCESSOR_TESTS_H
#define PICKLOCK_FRONTEND_SOURCE_PROCESSOR_TESTS_H

#include "frontend/machine/description.h"
#include "frontend/source/source.h"

typedef ARRAY(Position) Positions;

// Appends the first line of each #if, in the source and in those headers, that tests a macro of
// some processor, or one that is defined by such a macro.
void processor_tests_find(const Source *source, const StringList *headers, Positions *tests);

#endif
