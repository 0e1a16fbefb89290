// The common functions of <math.h>, and the other calls that give a floating number. picklock links
// no libm, so each is worked out from a series in long double and then rounded. Only this file
// and decimals.c may use floating registers, and they hold nothing in them across an operation.
#include "guest/libc/random.h"
#include "guest/libc/reals.h"
#include "guest/libc/scanning.h"
#include "guest/stepping/step.h"

#include <errno.h>

enum { TERMS = 40 };

#define NOT_A_NUMBER __builtin_nanl("")
#define ENDLESS __builtin_infl()

// Each constant is also given in parts whose products with a small whole number are exact.
static const Real log_of_two = 0.693147180559945309417232121458176568L;
static const Real log_of_two_parts[] = {0xb17217f7p-32L, 1.908214929270587816144265680755e-10L};
static const Real log_of_ten = 2.302585092994045684017991454684364208L;
static const Real half_pi = 1.570796326794896619231321691639751442L;
static const Real half_pi_parts[] = {0xc90fdaa2p-31L, 0x2168c234p-63L,
                                     8.333742918520878328295864468534e-20L};

static bool is_ordinary(Real x) { return x - x == 0; }

static bool is_negative(Real x) { return __builtin_signbit((double)x) != 0; }

static Real real_fabs(Real x) { return is_negative(x) ? -x : x; }

static Real real_copysign(Real x, Real sign) {
    return is_negative(x) != is_negative(sign) ? -x : x;
}

static Real real_trunc(Real x) {
    return real_fabs(x) < 0x1p62L ? real_copysign((Real)(int64_t)x, x) : x;
}

static Real real_floor(Real x) { return real_trunc(x) > x ? real_trunc(x) - 1 : real_trunc(x); }

static Real real_ceil(Real x) { return -real_floor(-x); }

static Real real_round(Real x) {
    const Real whole = real_trunc(x);
    return real_fabs(x - whole) >= 0.5L ? whole + real_copysign(1, x) : whole;
}

static Real real_rint(Real x) {
    return real_fabs(x - real_trunc(x)) == 0.5L ? 2 * real_round(x / 2) : real_round(x);
}

static Real real_fmin(Real x, Real y) { return y < x || x != x ? y : x; }

static Real real_fmax(Real x, Real y) { return y > x || x != x ? y : x; }

static Real real_fmod(Real x, Real y) {
    if (!is_ordinary(x) || y == 0 || y != y) return NOT_A_NUMBER;
    Real rest = real_fabs(x);
    Real multiple = real_fabs(y);
    while (multiple < rest) multiple *= 2;
    while (multiple >= real_fabs(y) && is_ordinary(y)) {
        if (rest >= multiple) rest -= multiple;
        multiple /= 2;
    }
    return real_copysign(rest, x);
}

static Real real_sqrt(Real x) { return __builtin_sqrt((double)x); }

// Of a number in the range of a double, to all the digits of a Real.
static Real precise_root(Real x) {
    const Real root = real_sqrt(x);
    return root > 0 && is_ordinary(root) ? (root + x / root) / 2 : root;
}

static Real real_hypot(Real x, Real y) {
    const Real larger = real_fmax(real_fabs(x), real_fabs(y));
    if (larger == ENDLESS || (x == 0 && y == 0)) return larger;
    return larger * precise_root(x / larger * (x / larger) + y / larger * (y / larger));
}

// e to the x, less one, for a small x.
static Real exponential_series(Real x) {
    Real sum = 0;
    for (uint32_t term = TERMS; term > 0; term--) sum = x / (Real)term * (1 + sum);
    return sum;
}

static Real real_exp(Real x) {
    if (!(real_fabs(x) < 10000)) return x < 0 ? 0 : x * ENDLESS;
    const Real twos = real_round(x / log_of_two);
    return (1 + exponential_series(x - twos * log_of_two_parts[0] - twos * log_of_two_parts[1])) *
           whole_power(2, (int64_t)twos);
}

// z + sign z^3/3 + z^5/5 + sign z^7/7 and so on.
static Real odd_series(Real z, Real sign) {
    Real sum = 0;
    for (uint32_t term = TERMS; term-- > 0;) sum = 1 / (Real)(2 * term + 1) + sign * z * z * sum;
    return z * sum;
}

static Real real_log2(Real x) {
    if (!(x > 0) || x == ENDLESS) return x == 0 ? -ENDLESS : x > 0 ? x : NOT_A_NUMBER;
    Real twos = 0;
    while (x > 1.5L || x < 0.75L) {
        twos += x > 1 ? 1 : -1;
        x = x > 1 ? x / 2 : x * 2;
    }
    return twos + 2 * odd_series((x - 1) / (x + 1), 1) / log_of_two;
}

static Real real_log(Real x) { return real_log2(x) * log_of_two; }

static Real real_log10(Real x) { return real_log(x) / log_of_ten; }

static Real real_pow(Real x, Real y) {
    if (y == 0 || x == 1 || (x == -1 && real_fabs(y) == ENDLESS)) return 1;
    const bool is_whole = real_trunc(y) == y;
    if (is_whole && real_fabs(y) <= 1024) return whole_power(x, (int64_t)y);
    if (x < 0 && is_ordinary(x) && !is_whole) return NOT_A_NUMBER;
    const Real size = real_exp(y * real_log(real_fabs(x)));
    return is_negative(x) && real_fabs(real_fmod(y, 2)) == 1 ? -size : size;
}

static Real real_exp2(Real x) { return real_pow(2, x); }

static Real real_cbrt(Real x) { return real_copysign(real_exp(real_log(real_fabs(x)) / 3), x); }

static Real real_cosh(Real x) { return (real_exp(x) + real_exp(-x)) / 2; }

static Real real_sinh(Real x) {
    return real_fabs(x) < 1 ? (exponential_series(x) - exponential_series(-x)) / 2
                            : (real_exp(x) - real_exp(-x)) / 2;
}

static Real real_tanh(Real x) {
    return real_fabs(x) > 100 ? real_copysign(1, x) : real_sinh(x) / real_cosh(x);
}

// The sine of x plus so many quarter turns.
static Real turned_sine(Real x, uint64_t quarters) {
    if (!is_ordinary(x)) return NOT_A_NUMBER;
    if (real_fabs(x) > 1e9L) guest_refuse(REFUSAL_ANGLE);
    const Real turns = real_round(x / half_pi);
    for (uint32_t part = 0; turns != 0 && part < 3; part++) x -= turns * half_pi_parts[part];
    quarters += (uint64_t)(int64_t)turns;
    const bool is_cosine = quarters % 2 != 0;
    Real sum = 1;
    for (uint32_t term = is_cosine ? TERMS : TERMS + 1; term > 1; term -= 2)
        sum = 1 - x * x / (Real)(term * (term - 1)) * sum;
    return (is_cosine ? sum : x * sum) * (quarters % 4 < 2 ? 1 : -1);
}

static Real real_sin(Real x) { return turned_sine(x, 0); }

static Real real_cos(Real x) { return turned_sine(x, 1); }

static Real real_tan(Real x) { return real_sin(x) / real_cos(x); }

static Real real_atan(Real x) {
    if (real_fabs(x) > 1) return real_copysign(half_pi, x) - real_atan(1 / x);
    return 2 * odd_series(x / (1 + precise_root(1 + x * x)), -1);
}

static Real real_atan2(Real y, Real x) {
    const bool are_alike = real_fabs(y) == real_fabs(x);
    const Real angle = real_atan(are_alike ? y != 0 : real_fabs(y / x));
    return real_copysign(is_negative(x) ? 2 * half_pi - angle : angle, y);
}

static Real real_asin(Real x) { return real_atan2(x, precise_root((1 - x) * (1 + x))); }

static Real real_acos(Real x) { return real_atan2(precise_root((1 - x) * (1 + x)), x); }

static double with_errno(double result, double x, double y) {
    if (result != result && x == x && y == y) set_error_number(EDOM);
    if (real_fabs(result) == ENDLESS && is_ordinary(x) && is_ordinary(y)) set_error_number(ERANGE);
    return result;
}

// clang-format off
#define OF_ONE(X)                                                                                  \
    X(fabs) X(trunc) X(floor) X(ceil) X(round) X(rint) X(sqrt) X(cbrt) X(exp) X(exp2) X(log)       \
    X(log2) X(log10) X(sin) X(cos) X(tan) X(asin) X(acos) X(atan) X(sinh) X(cosh) X(tanh)
// clang-format on
#define OF_TWO(X) X(copysign) X(fmin) X(fmax) X(fmod) X(hypot) X(pow) X(atan2)

// The shadow cannot follow a series on an open value. The result, and errno, are then just some
// function of it, which is put in `*x`. False for a plain value.
static inline __attribute__((always_inline)) bool blur(void *x, uint32_t size) {
    uint64_t bits = 0;
    __builtin_memcpy(&bits, x, size);
    guest.glance = GLANCE_TO_BLUR;
    bits = guest_glance(bits);
    const bool is_open = guest.glance != GLANCE_TO_BLUR;
    guest.glance = GLANCE_AT_BYTES;
    if (!is_open) return false;
    __builtin_memcpy(x, &bits, size);
    set_error_number((int)guest_glance_as(GLANCE_TO_BLUR, bits));
    return true;
}

#define DEFINE(Type, name, ...)                                                                    \
    static __attribute__((noinline)) Type Type##_##name##_of_plain(Type x, Type y) {               \
        return (Type)with_errno((Type)real_##name(__VA_ARGS__), x, y);                             \
    }
#define DEFINE_ONE(Type, name)                                                                     \
    DEFINE(Type, name, x)                                                                          \
    static Type Type##_##name(Type x) {                                                            \
        return blur(&x, sizeof x) ? x : Type##_##name##_of_plain(x, 0);                            \
    }
#define DEFINE_TWO(Type, name)                                                                     \
    DEFINE(Type, name, x, y)                                                                       \
    static Type Type##_##name(Type x, Type y) {                                                    \
        return blur(&x, sizeof x) ? x : blur(&y, sizeof y) ? y : Type##_##name##_of_plain(x, y);   \
    }
#define DEFINE_OF_ONE(name) DEFINE_ONE(double, name) DEFINE_ONE(float, name)
#define DEFINE_OF_TWO(name) DEFINE_TWO(double, name) DEFINE_TWO(float, name)

OF_ONE(DEFINE_OF_ONE)
OF_TWO(DEFINE_OF_TWO)

static int64_t round_to_long(double x) { return (int64_t)double_round(x); }

static int64_t round_to_even_long(double x) { return (int64_t)double_rint(x); }

static double scale(double x, int power) {
    return x == 0 ? x : with_errno((double)(x * whole_power(2, power)), x, 0);
}

static double parse(uint64_t string, uint64_t end) {
    Reading reading = reading_of_string(string);
    const Decimal decimal = reading_take_decimal(&reading);
    if (end != 0) access_store(end, WORD_SIZE, reading.at, FLAG_PLAIN);
    double value = 0;
    bytes_put(&value, sizeof value, decimal_bits(decimal, sizeof value));
    if (decimal.digits != 0 && real_fabs(value) < __DBL_MIN__) set_error_number(ERANGE);
    return with_errno(value, 0, 0);
}

static double parse_all(uint64_t string) { return parse(string, 0); }

static double subtract_times(int64_t later, int64_t earlier) {
    return (double)later - (double)earlier;
}

static double draw_fraction(void) { return (double)(int64_t)random_draw_wide() / 0x1p48; }

#define IMPORT_BOTH(name) IMPORT(#name, double_##name, 0), IMPORT(#name "f", float_##name, 0),

const Import guest_math_imports[] = {
    // clang-format off
    OF_ONE(IMPORT_BOTH)
    OF_TWO(IMPORT_BOTH)
    // clang-format on
    IMPORT("nearbyint", double_rint, 0),
    IMPORT("lround", round_to_long, 0),
    IMPORT("llround", round_to_long, 0),
    IMPORT("lrint", round_to_even_long, 0),
    IMPORT("ldexp", scale, 0),
    IMPORT("strtod", parse, 0),
    IMPORT("atof", parse_all, 0),
    IMPORT("difftime", subtract_times, 0),
    IMPORT("drand48", draw_fraction, 0),
    {0},
};
