// Variables whose bits mean more than their number.
#ifndef PICKLOCK_ENGINE_RESULT_FLAG_WORDS_H
#define PICKLOCK_ENGINE_RESULT_FLAG_WORDS_H

#include "engine/result/trace.h"

// Names in hexadecimal the values of each variable that the run uses as a word of flags.
void flag_words_name(Trace *trace);

#endif
