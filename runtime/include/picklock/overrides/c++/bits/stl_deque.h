#include <bits/picklock_calls.h>
#include <bits/picklock_removal.h>

namespace std {

// A queue creeps through its blocks, and comes back to an old state only after several of them. So
// where it may be used without end, they are small. The compiler wants one case that is constant.
constexpr size_t picklock_block_size(size_t __element) {
    return __element == 0 ? 0 : picklock_runs_for_ever() ? 2 * __element : 512;
}

} // namespace std

#ifndef _GLIBCXX_DEQUE_BUF_SIZE
#define _GLIBCXX_DEQUE_BUF_SIZE picklock_block_size(__size)
#endif

#define destroy(allocator, element) PICKLOCK_REMOVE(allocator, element)
#include_next <bits/stl_deque.h>
#undef destroy
