// Makes the loops of a source visible in its assembly.
//
// The assembly alone does not show them. Even without optimisation GCC gives nested loops one head,
// drops the test of `while (1) { do {} while (busy()); }`, and compiles a `break` out of an inner
// loop as it does the lack of a `continue` in the outer. So a function that may have an endless
// loop gets a mark before each statement: a call of LOOP_MARK_PREFIX and a number, which rises
// through the text. No line changes its number.
#ifndef PICKLOCK_FRONTEND_SOURCE_LOOP_MARKS_H
#define PICKLOCK_FRONTEND_SOURCE_LOOP_MARKS_H

#include "base/interner.h"
#include "base/text.h"
#include "frontend/source/language.h"

#define LOOP_MARK_PREFIX "picklock_mark_"
#define NO_LOOP UINT32_MAX

typedef struct Mark {
    uint32_t round_of; // the loop that comes round here, or NO_LOOP
    bool is_entrance;  // it follows a label, or the opening of a loop
    bool is_dead;      // it opens a branch that a constant condition rules out
} Mark;

// A loop whose condition is absent or may be constant, or one from a label to the gotos back to it.
typedef struct MarkedLoop {
    uint32_t head;  // the mark on the line of its keyword or label, where each round starts
    uint32_t first; // the marks inside it
    uint32_t last;
} MarkedLoop;

typedef struct LoopMarks {
    Text text; // empty if there are no loops
    ARRAY(Mark) marks;
    ARRAY(MarkedLoop) loops;
    // Every word that is used other than to call it or to start a thread, and so every function
    // that a call through a pointer can reach. It is left empty for C++, whose names the text does
    // not spell.
    Interner pointed_to;
} LoopMarks;

// `preprocessed` is as the preprocessor gives it. In C++ the system's headers get no marks.
void loop_marks_insert(LoopMarks *marks, const char *preprocessed, Language language);

// Takes from the assembly of the marked text which marks the compiler has found to be dead.
void loop_marks_find_dead(LoopMarks *marks, const char *assembly);

void loop_marks_release(LoopMarks *marks);

#endif
