// The value of a term in all of a region at once.
#ifndef PICKLOCK_ENGINE_AFFINE_EVALUATION_H
#define PICKLOCK_ENGINE_AFFINE_EVALUATION_H

#include "engine/affine/affine.h"
#include "frontend/machine/term.h"

typedef struct Evaluation Evaluation;

// The caller sets the first three, and zeroes the rest. It may be used for one region after
// another.
struct Evaluation {
    const Terms *terms;
    // Each gives a value that lies within the size of its term.
    Affine (*input)(void *context, uint32_t input);
    Affine (*seed)(void *context, TermNode seed, Affine value); // NULL if a seed changes nothing

    Region *region;
    void *context;
    Term first_unknown; // the first term that was not known though its operands were; or NO_TERM
    bool is_not_linear; // that term is opaque, or multiplies or mixes the bits of two open numbers
    ARRAY(Term) done;
    ARRAY(Affine) values;
};

// Forgets what was worked out before.
void evaluation_begin(Evaluation *evaluation, Region *region, void *context);
void evaluation_release(Evaluation *evaluation);

// If it is known, it is not negative and fits the term's size.
Affine evaluation_of(Evaluation *evaluation, Term term);

#endif
