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

namespace picklock {
enum class Form { malloc, single, array }; // as BlockForm in guest/address_map.h
} // namespace picklock

using picklock::Form;
using Alignment = std::align_val_t;
using NoThrow = const std::nothrow_t &;

extern "C" {
void *picklock_allocate(size_t size, size_t alignment, void *caller, Form form) noexcept;
void picklock_release(void *block, Form form, size_t size) noexcept;
}

// The program's own may well use malloc() or free(), so no form can then be told.
#ifdef PICKLOCK_NEW_IS_REPLACED
#define IS_REPLACED true
#else
#define IS_REPLACED false
#endif

#define WEAK __attribute__((weak))
#define ALLOCATE(size, alignment, form)                                                            \
    picklock_allocate(size, size_t(alignment), __builtin_return_address(0),                        \
                      IS_REPLACED ? Form::malloc : Form::form)
#define RELEASE(block, form, size, ...)                                                            \
    (IS_REPLACED ? __VA_ARGS__ : picklock_release(block, Form::form, size))

WEAK void *operator new(size_t size) { return ALLOCATE(size, alignof(max_align_t), single); }
WEAK void *operator new(size_t size, Alignment to) { return ALLOCATE(size, to, single); }
WEAK void *operator new(size_t size, NoThrow) noexcept { return operator new(size); }
WEAK void *operator new(size_t size, Alignment to, NoThrow) noexcept {
    return operator new(size, to);
}
WEAK void *operator new[](size_t size) {
    return IS_REPLACED ? operator new(size) : ALLOCATE(size, alignof(max_align_t), array);
}
WEAK void *operator new[](size_t size, Alignment to) {
    return IS_REPLACED ? operator new(size, to) : ALLOCATE(size, to, array);
}
WEAK void *operator new[](size_t size, NoThrow) noexcept { return operator new[](size); }
WEAK void *operator new[](size_t size, Alignment to, NoThrow) noexcept {
    return operator new[](size, to);
}

WEAK void operator delete(void *block) noexcept { RELEASE(block, single, 0, free(block)); }
WEAK void operator delete(void *block, Alignment) noexcept {
    RELEASE(block, single, 0, free(block));
}
WEAK void operator delete(void *block, size_t size) noexcept {
    RELEASE(block, single, size, operator delete(block));
}
WEAK void operator delete(void *block, size_t size, Alignment to) noexcept {
    RELEASE(block, single, size, operator delete(block, to));
}
WEAK void operator delete(void *block, NoThrow) noexcept { operator delete(block); }
WEAK void operator delete[](void *block) noexcept {
    RELEASE(block, array, 0, operator delete(block));
}
WEAK void operator delete[](void *block, Alignment to) noexcept {
    RELEASE(block, array, 0, operator delete(block, to));
}
WEAK void operator delete[](void *block, size_t size) noexcept {
    RELEASE(block, array, size, operator delete[](block));
}
WEAK void operator delete[](void *block, size_t size, Alignment to) noexcept {
    RELEASE(block, array, size, operator delete[](block, to));
}
WEAK void operator delete[](void *block, NoThrow) noexcept { operator delete[](block); }

#undef WEAK
#undef IS_REPLACED
#undef ALLOCATE
#undef RELEASE

#endif
