// Two reads that GCC makes and C does not, and that would pass for data races.
//
// It forgets that an operand of [] or of a call can be atomic, and compiles `slots[head]`,
// `table[0]` and `handler()` with a plain read of it. In C that is a seq_cst load. Adding zero to
// the operand changes no value, and makes GCC load it.
//
// To pass a structure of three bytes it may load four, and so take in the next member. It is
// given an exact copy instead.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_STRAY_READS_H
#define PICKLOCK_FRONTEND_INSTRUMENT_STRAY_READS_H

#include "frontend/instrument/translation.h"

// Fills `mended` with the preprocessed text so changed, if there is anything to change. The types
// are those of the object that the translation has led to.
bool stray_reads_mend(Translation *translation, const Text *object, Text *mended, Error *error);

#endif
