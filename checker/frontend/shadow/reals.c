#include "frontend/shadow/reals.h"

#include <string.h>

double real_of(Datum datum) {
    float single = 0;
    double real = 0;
    memcpy(&single, &datum.bits, sizeof single);
    memcpy(&real, &datum.bits, sizeof real);
    return datum.size == sizeof single ? single : real;
}

Datum datum_of_real(double real, uint32_t size) {
    const float single = (float)real;
    uint64_t bits = 0;
    memcpy(&bits, size == sizeof single ? (const void *)&single : &real, size);
    return datum_plain(bits, size);
}

// A sum, product or quotient of two floats rounds the same by way of a double. Of two that are not
// numbers the first is the result, however this sum or product is compiled.
Datum real_compute(Terms *terms, RealOperator which, Datum left, Datum right) {
    const double one = real_of(left);
    const double other = __builtin_isnan(one) ? one : real_of(right);
    const double result = which == REAL_ADD        ? one + other
                          : which == REAL_MULTIPLY ? one * other
                          : which == REAL_SUBTRACT ? one - other
                                                   : one / other;
    return datum_opaque(terms, datum_of_real(result, left.size), left, right);
}

Datum real_of_other_size(Terms *terms, Datum real) {
    return datum_opaque(terms, datum_of_real(real_of(real), real.size == 4 ? 8 : 4), real, real);
}

// A long double holds any integer, so there is only one rounding.
Datum real_of_integer(Terms *terms, Datum integer, bool has_sign, uint32_t size) {
    const long double exact =
        has_sign ? (long double)with_sign(integer.bits, integer.size) : (long double)integer.bits;
    const Datum real = datum_of_real(size == sizeof(float) ? (float)exact : (double)exact, size);
    return datum_opaque(terms, real, integer, integer);
}
