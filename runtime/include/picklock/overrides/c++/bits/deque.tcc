#include <bits/picklock_calls.h>

namespace std {

// A deque's list of blocks keeps the addresses of those that it has freed. Without end, they would
// come in too many combinations. This clears all but the entries from `__first` to `__last`.
template <typename _Block>
void picklock_forget_blocks(_Block *__list, size_t __count, _Block *__first, _Block *__last) {
    for (_Block *__entry = __list; __entry != __list + __count; __entry++)
        if (__entry < __first || __entry > __last) *__entry = _Block();
}

} // namespace std

#define _M_deallocate_node(block)                                                                  \
    _M_deallocate_node(block),                                                                     \
        picklock_runs_for_ever()                                                                   \
            ? std::picklock_forget_blocks(&*this->_M_impl._M_map, this->_M_impl._M_map_size,       \
                                          &*this->_M_impl._M_start._M_node,                        \
                                          &*this->_M_impl._M_finish._M_node)                       \
            : void()
#include_next <bits/deque.tcc>
#undef _M_deallocate_node
