// The word that tells whether a future is ready. It only ever goes from 0 to 1.
#ifndef PICKLOCK_OVERRIDES_ATOMIC_FUTEX_H
#define PICKLOCK_OVERRIDES_ATOMIC_FUTEX_H

#include <atomic>
#include <bits/picklock_time.h>

namespace std {

template <unsigned = 0> class __atomic_futex_unsigned {
    int _M_value;

  public:
    explicit __atomic_futex_unsigned(unsigned __value) : _M_value((int)__value) {}

    unsigned _M_load(memory_order) { return (unsigned)picklock_count_observe(&_M_value); }

    void _M_load_when_equal(unsigned, memory_order) { picklock_count_await_other(&_M_value, 0); }

    template <typename _Time>
    bool _M_load_when_equal_for(unsigned, memory_order, const _Time &__time) {
        return picklock_end_wait(picklock_count_observe(&_M_value) != 0, __time);
    }

    template <typename _Time>
    bool _M_load_when_equal_until(unsigned __value, memory_order __order, const _Time &__time) {
        return _M_load_when_equal_for(__value, __order, __time);
    }

    void _M_store_notify_all(unsigned, memory_order) { picklock_count_add(&_M_value, 1, false); }
};

} // namespace std

#endif
