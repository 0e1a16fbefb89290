#ifndef PICKLOCK_OVERRIDES_SHARED_PTR_BASE_H
#define PICKLOCK_OVERRIDES_SHARED_PTR_BASE_H

#include <bits/picklock_calls.h>
#include <bits/picklock_removal.h>
#include <bits/unique_ptr.h>

namespace std {

template <typename _Owner, typename _Tp> void picklock_wipe_if_kept(_Owner *, _Tp *) noexcept {}

} // namespace std

// Otherwise the last owner reads both counts as one word, of which C++ says nothing.
#pragma push_macro("_GLIBCXX_TSAN")
#undef _GLIBCXX_TSAN
#define _GLIBCXX_TSAN 1
#define destroy(allocator, object) destroy(allocator, object), picklock_wipe_if_kept(this, object)
#include_next <bits/shared_ptr_base.h>
#undef destroy
#pragma pop_macro("_GLIBCXX_TSAN")

namespace std {

// A weak_ptr keeps the block of make_shared() when the object in it is gone. The count of those is
// private, and is the last member of the base class.
template <typename _Value, typename _Allocator, _Lock_policy _Policy, typename _Tp>
void picklock_wipe_if_kept(_Sp_counted_ptr_inplace<_Value, _Allocator, _Policy> *__owner,
                           _Tp *__object) noexcept {
    const _Sp_counted_base<_Policy> *const __counts = __owner;
    if (picklock_count_peek(reinterpret_cast<const int *>(__counts + 1) - 1) > 1)
        std::picklock_wipe(__object, 1);
}

} // namespace std

#endif
