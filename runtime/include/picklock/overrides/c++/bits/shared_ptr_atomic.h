// atomic<shared_ptr> and atomic<weak_ptr>. libstdc++ spins on a bit of the pointer, and some of its
// versions let go of that with too weak an order.
#ifndef PICKLOCK_OVERRIDES_SHARED_PTR_ATOMIC_H
#define PICKLOCK_OVERRIDES_SHARED_PTR_ATOMIC_H

#include <bits/atomic_base.h>
#include <bits/shared_ptr.h>

#define atomic __real_atomic
#include_next <bits/shared_ptr_atomic.h>
#undef atomic

#ifdef __cpp_lib_atomic_shared_ptr
#include <bits/picklock_calls.h>
#include <bits/std_mutex.h>

namespace std {

template <typename _Pointer> class __atomic_pointer {
    using _Guard = const lock_guard<mutex>;

    mutable mutex _M_mutex;
    _Pointer _M_pointer;

    static const void *picklock_target(const _Pointer &__pointer) {
        return *reinterpret_cast<const void *const *>(&__pointer);
    }

    bool picklock_holds(const _Pointer &__other) const {
        return picklock_target(_M_pointer) == picklock_target(__other) &&
               !_M_pointer.owner_before(__other) && !__other.owner_before(_M_pointer);
    }

  public:
    using value_type = _Pointer;
    static constexpr bool is_always_lock_free = false;

    constexpr __atomic_pointer() noexcept = default;
    __atomic_pointer(_Pointer __pointer) noexcept : _M_pointer(std::move(__pointer)) {}
    __atomic_pointer(const __atomic_pointer &) = delete;
    void operator=(const __atomic_pointer &) = delete;

    bool is_lock_free() const noexcept { return false; }
    operator _Pointer() const noexcept { return load(); }
    // NOLINTNEXTLINE(misc-unconventional-assign-operator): the standard has it so
    void operator=(_Pointer __pointer) noexcept { store(std::move(__pointer)); }

    _Pointer load(memory_order = memory_order_seq_cst) const noexcept {
        _Guard __guard(_M_mutex);
        return _M_pointer;
    }

    // What was there is let go of once the mutex is free.
    _Pointer exchange(_Pointer __pointer, memory_order = memory_order_seq_cst) noexcept {
        _Guard __guard(_M_mutex);
        _M_pointer.swap(__pointer);
        return __pointer;
    }

    void store(_Pointer __pointer, memory_order = memory_order_seq_cst) noexcept {
        exchange(std::move(__pointer));
    }

    bool compare_exchange_strong(_Pointer &__expected, _Pointer __desired,
                                 memory_order = memory_order_seq_cst,
                                 memory_order = memory_order_seq_cst) noexcept {
        _Guard __guard(_M_mutex);
        const bool __swaps = picklock_holds(__expected);
        if (!__swaps) __desired = _M_pointer;
        __desired.swap(__swaps ? _M_pointer : __expected);
        return __swaps;
    }

    bool compare_exchange_weak(_Pointer &__expected, _Pointer __desired,
                               memory_order = memory_order_seq_cst,
                               memory_order = memory_order_seq_cst) noexcept {
        return compare_exchange_strong(__expected, std::move(__desired));
    }

    void wait(_Pointer, memory_order = memory_order_seq_cst) const noexcept {
        picklock_refuse("wait() of an atomic shared_ptr is not modelled; wait on an atomic<int>");
    }

    void notify_one() noexcept {}
    void notify_all() noexcept {}
};

template <typename _Tp> struct atomic<shared_ptr<_Tp>> : __atomic_pointer<shared_ptr<_Tp>> {
    using __atomic_pointer<shared_ptr<_Tp>>::__atomic_pointer;
    using __atomic_pointer<shared_ptr<_Tp>>::operator=;
    constexpr atomic() noexcept = default;
    constexpr atomic(nullptr_t) noexcept {}
};

template <typename _Tp> struct atomic<weak_ptr<_Tp>> : __atomic_pointer<weak_ptr<_Tp>> {
    using __atomic_pointer<weak_ptr<_Tp>>::__atomic_pointer;
    using __atomic_pointer<weak_ptr<_Tp>>::operator=;
};

} // namespace std
#endif

#endif
