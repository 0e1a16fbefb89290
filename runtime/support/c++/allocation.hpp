// `new` and `delete`. A program may replace any of these, and the others then lead to its own.
#ifndef PICKLOCK_SUPPORT_ALLOCATION_HPP
#define PICKLOCK_SUPPORT_ALLOCATION_HPP

#include "library.hpp"

namespace std {
enum class align_val_t : size_t;
struct nothrow_t {};
extern const nothrow_t nothrow;
const nothrow_t nothrow;
} // namespace std

extern "C" void *picklock_allocate(size_t size, size_t alignment, void *caller) noexcept;

using Alignment = std::align_val_t;
using NoThrow = const std::nothrow_t &;

#define WEAK __attribute__((weak))

WEAK void *operator new(size_t size) {
    return picklock_allocate(size, alignof(max_align_t), __builtin_return_address(0));
}
WEAK void *operator new(size_t size, Alignment to) {
    return picklock_allocate(size, size_t(to), __builtin_return_address(0));
}
WEAK void *operator new(size_t size, NoThrow) noexcept { return operator new(size); }
WEAK void *operator new(size_t size, Alignment to, NoThrow) noexcept {
    return operator new(size, to);
}
WEAK void *operator new[](size_t size) { return operator new(size); }
WEAK void *operator new[](size_t size, Alignment to) { return operator new(size, to); }
WEAK void *operator new[](size_t size, NoThrow) noexcept { return operator new[](size); }
WEAK void *operator new[](size_t size, Alignment to, NoThrow) noexcept {
    return operator new[](size, to);
}

WEAK void operator delete(void *block) noexcept { free(block); }
WEAK void operator delete(void *block, Alignment) noexcept { free(block); }
WEAK void operator delete(void *block, size_t) noexcept { operator delete(block); }
WEAK void operator delete(void *block, size_t, Alignment to) noexcept {
    operator delete(block, to);
}
WEAK void operator delete(void *block, NoThrow) noexcept { operator delete(block); }
WEAK void operator delete[](void *block) noexcept { operator delete(block); }
WEAK void operator delete[](void *block, Alignment to) noexcept { operator delete(block, to); }
WEAK void operator delete[](void *block, size_t) noexcept { operator delete[](block); }
WEAK void operator delete[](void *block, size_t, Alignment to) noexcept {
    operator delete[](block, to);
}
WEAK void operator delete[](void *block, NoThrow) noexcept { operator delete[](block); }

#undef WEAK

#endif
