#include <bits/picklock_removal.h>

#define destroy(allocator, element) PICKLOCK_REMOVE(allocator, element)
// The destructor frees the block anyway.
#define _Destroy(first, last, allocator)                                                           \
    _Destroy(first, last, allocator),                                                              \
        __func__[0] == '~' ? void() : std::picklock_wipe(first, (last) - (first))
#include_next <bits/stl_vector.h>
#undef destroy
#undef _Destroy
