// std::lock(). libstdc++ starts again from whichever lock it failed to get, so two threads can keep
// each other trying for ever, though no real machine does so for long. Here the locks are tried in
// the order of their addresses, so whoever is in the way is further on.
#ifndef PICKLOCK_OVERRIDES_LOCK_H
#define PICKLOCK_OVERRIDES_LOCK_H

#include <bits/picklock_calls.h>
#include <bits/std_mutex.h>
#include <bits/unique_lock.h>

namespace std {

class recursive_mutex;
class timed_mutex;
class recursive_timed_mutex;
class shared_mutex;
class shared_timed_mutex;

struct picklock_lockable {
    void *__object;
    void *__mutex;      // the same, but for a unique_lock
    bool __is_standard; // so it starts with a lock of the C library's
    bool (*__act)(void *__object, int __action);
};

enum { picklock_to_lock, picklock_to_try, picklock_to_unlock };

template <typename _Lock> bool picklock_act(void *__object, int __action) {
    _Lock &__lock = *static_cast<_Lock *>(__object);
    if (__action == picklock_to_try) return __lock.try_lock();
    if (__action == picklock_to_lock)
        __lock.lock();
    else
        __lock.unlock();
    return true;
}

template <typename _Lock>
using picklock_is_standard =
    __or_<is_same<_Lock, mutex>, is_same<_Lock, recursive_mutex>, is_same<_Lock, timed_mutex>,
          is_same<_Lock, recursive_timed_mutex>, is_same<_Lock, shared_mutex>,
          is_same<_Lock, shared_timed_mutex>>;

template <typename _Lock> picklock_lockable picklock_describe(_Lock &__lock) {
    void *const __address = (void *)std::__addressof(__lock);
    return {__address, __address, picklock_is_standard<_Lock>::value, picklock_act<_Lock>};
}

template <typename _Mutex> picklock_lockable picklock_describe(unique_lock<_Mutex> &__lock) {
    return {&__lock, __lock.mutex(), picklock_is_standard<_Mutex>::value,
            picklock_act<unique_lock<_Mutex>>};
}

// Gives up what has been taken, also if a lock throws.
struct picklock_attempt {
    const picklock_lockable *__locks;
    size_t __held;

    bool picklock_take_next() {
        const picklock_lockable &__next = __locks[__held];
        if (!__next.__act(__next.__object, __held == 0 ? picklock_to_lock : picklock_to_try))
            return false;
        __held++;
        return true;
    }

    void picklock_give_up() {
        for (; __held > 0; __held--)
            __locks[__held - 1].__act(__locks[__held - 1].__object, picklock_to_unlock);
    }

    ~picklock_attempt() { picklock_give_up(); }
};

inline void picklock_sort(picklock_lockable *__locks, size_t __count) {
    for (size_t __end = 1; __end < __count; __end++)
        for (size_t __at = __end; __at > 0 && __locks[__at].__mutex < __locks[__at - 1].__mutex;
             __at--)
            std::swap(__locks[__at], __locks[__at - 1]);
}

template <typename... _Locks> void picklock_lock_all(_Locks &...__each) {
    picklock_lockable __locks[] = {picklock_describe(__each)...};
    picklock_sort(__locks, sizeof...(_Locks));
    picklock_attempt __attempt = {__locks, 0};
    while (__attempt.__held < sizeof...(_Locks)) {
        if (__attempt.picklock_take_next()) continue;
        const picklock_lockable &__busy = __locks[__attempt.__held];
        __attempt.picklock_give_up();
        if (__busy.__is_standard) picklock_await_unlocked(__busy.__mutex);
    }
    __attempt.__held = 0;
}

// Each of these is preferred to the real one, which takes any number.
template <typename _L1, typename _L2> void lock(_L1 &__l1, _L2 &__l2) {
    picklock_lock_all(__l1, __l2);
}

template <typename _L1, typename _L2, typename _L3> void lock(_L1 &__l1, _L2 &__l2, _L3 &__l3) {
    picklock_lock_all(__l1, __l2, __l3);
}

template <typename _L1, typename _L2, typename _L3, typename _L4, typename... _More>
void lock(_L1 &__l1, _L2 &__l2, _L3 &__l3, _L4 &__l4, _More &...__more) {
    picklock_lock_all(__l1, __l2, __l3, __l4, __more...);
}

} // namespace std

#endif
