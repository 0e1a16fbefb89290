// An element that leaves a vector or a deque would lie there as it was, and a reference to it would
// go on working. So it is made unwritten. The headers that include this one make macros of the
// calls by which the real ones destroy an element.
#ifndef PICKLOCK_OVERRIDES_REMOVAL_H
#define PICKLOCK_OVERRIDES_REMOVAL_H

#include <bits/stl_uninitialized.h>

namespace std {

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
inline void picklock_wipe_bytes(char *__from, const char *__to) noexcept {
    alignas(long) char picklock_removed[64];
    for (; __from < __to; __from += sizeof picklock_removed) {
        const size_t __left = size_t(__to - __from);
        __builtin_memcpy(__from, picklock_removed,
                         __left < sizeof picklock_removed ? __left : sizeof picklock_removed);
    }
}
#pragma GCC diagnostic pop

template <typename _Tp>
_GLIBCXX20_CONSTEXPR void picklock_wipe(_Tp *__first, ptrdiff_t __count) noexcept {
    if (!__builtin_is_constant_evaluated())
        picklock_wipe_bytes((char *)__first, (char *)(__first + __count));
}

// An allocator may have a pointer class of its own.
template <typename _Pointer>
_GLIBCXX20_CONSTEXPR void picklock_wipe(_Pointer, ptrdiff_t) noexcept {}

} // namespace std

#define PICKLOCK_REMOVE(allocator, element)                                                        \
    destroy(allocator, element), std::picklock_wipe(element, 1)

#endif
