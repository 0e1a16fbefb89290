// Floats and doubles, which the size of a datum tells apart. What is computed from an open one is
// opaque.
#ifndef PICKLOCK_FRONTEND_SHADOW_REALS_H
#define PICKLOCK_FRONTEND_SHADOW_REALS_H

#include "frontend/shadow/datum.h"

double real_of(Datum datum);
Datum datum_of_real(double real, uint32_t size);

typedef enum RealOperator { REAL_MULTIPLY, REAL_DIVIDE, REAL_ADD, REAL_SUBTRACT } RealOperator;

Datum real_compute(Terms *terms, RealOperator which, Datum left, Datum right);

// A float from a double, or a double from a float.
Datum real_of_other_size(Terms *terms, Datum real);

Datum real_of_integer(Terms *terms, Datum integer, bool has_sign, uint32_t size);

#endif
