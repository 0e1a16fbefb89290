// How the types of a scan's array and limit choose its function and its comparison. The checked and
// the native build share this, so that they cannot differ. Each argument is evaluated once.
#ifndef PICKLOCK_SCAN_TYPES_H
#define PICKLOCK_SCAN_TYPES_H

// A zero of the type in which C compares an element with the limit.
#define PICKLOCK_COMMON_ZERO(array, limit) ((__typeof__(*(array) + (limit)))0)

#ifdef __cplusplus
// The same as below, by overloading.
template <typename Function, typename Other>
Function picklock_scan_for(const volatile int *, Function function, Other) {
    return function;
}
template <typename Other, typename Function>
Function picklock_scan_for(const volatile long *, Other, Function function) {
    return function;
}

#define PICKLOCK_SCAN_FOR(name, array)                                                             \
    picklock_scan_for((__typeof__(&*(array)))0, name, name##_long)
#define PICKLOCK_SCAN_IS_UNSIGNED(array, limit) (PICKLOCK_COMMON_ZERO(array, limit) - 1 > 0)
#define PICKLOCK_SCAN_LIMIT(array, limit)                                                          \
    (sizeof(*(array) | (limit)) == sizeof(int) ? (int64_t)(int)(limit) : (int64_t)(limit))
#else
// A static assertion that may stand in an expression.
#define PICKLOCK_REQUIRE(condition, message)                                                       \
    (void)sizeof(struct {                                                                          \
        _Static_assert(condition, message);                                                        \
        int picklock_member;                                                                       \
    })

// NOLINTBEGIN(bugprone-macro-parentheses): a type and a name can have none
#define PICKLOCK_IS_ARRAY_OF(Element, array)                                                       \
    _Generic((const volatile __typeof__(*(array)) *)0, const volatile Element * : 1, default : 0)

// The function NAME for ints, or NAME_long.
#define PICKLOCK_SCAN_FOR(name, array)                                                             \
    _Generic(                                                                                      \
        (PICKLOCK_REQUIRE(PICKLOCK_IS_ARRAY_OF(int, array) || PICKLOCK_IS_ARRAY_OF(long, array),   \
                          "picklock: the elements of a scanned array must be int or long"),        \
         (const volatile __typeof__(*(array)) *)0),                                                \
        const volatile long *: name##_long,                                                        \
        default: name)
// NOLINTEND(bugprone-macro-parentheses)

#define PICKLOCK_IS_INTEGER(value)                                                                 \
    _Generic((__typeof__((value) + 0LL))0, long long : 1, unsigned long long : 1, default : 0)

// clang-format off
// The limit as an int64_t. Elements are widened by their sign, so a limit that C compares in 32
// bits is too, even an unsigned one: done to both sides, that changes no order and no equality.
#define PICKLOCK_SCAN_LIMIT(array, limit)                                                          \
    _Generic((PICKLOCK_REQUIRE(PICKLOCK_IS_INTEGER(limit),                                         \
                               "picklock: a scan compares with an integer of at most 64 bits"),    \
              PICKLOCK_COMMON_ZERO(array, limit)),                                                 \
        unsigned: (int64_t)(int)(limit),                                                           \
        default: (int64_t)(limit))

#define PICKLOCK_SCAN_IS_UNSIGNED(array, limit)                                                    \
    _Generic(PICKLOCK_COMMON_ZERO(array, limit),                                                   \
        unsigned: true,                                                                            \
        unsigned long: true,                                                                       \
        unsigned long long: true,                                                                  \
        default: false)
// clang-format on
#endif

#endif
