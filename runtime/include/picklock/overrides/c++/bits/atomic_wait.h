#ifndef PICKLOCK_OVERRIDES_ATOMIC_WAIT_H
#define PICKLOCK_OVERRIDES_ATOMIC_WAIT_H

#include <bits/picklock_calls.h>

#define __atomic_wait_address_v __real_wait_address_v
#define __atomic_notify_address __real_notify_address
#include_next <bits/atomic_wait.h>
#undef __atomic_wait_address_v
#undef __atomic_notify_address

namespace std {

template <typename _Tp> unsigned long picklock_bits(const _Tp &__value) noexcept {
    unsigned long __bits = 0;
    __builtin_memcpy(&__bits, (const void *)__builtin_addressof(__value),
                     sizeof(_Tp) <= sizeof __bits ? sizeof(_Tp) : 0);
    return __bits;
}

template <typename _Tp, typename _Load>
void __atomic_wait_address_v(const _Tp *__address, _Tp __old, _Load __load) noexcept {
    if (sizeof(_Tp) > sizeof(long) || (sizeof(_Tp) & (sizeof(_Tp) - 1)) != 0)
        picklock_refuse("std::atomic::wait() is modelled only for values of 1, 2, 4 or 8 bytes");
    while (picklock_bits<_Tp>(__load()) == picklock_bits(__old))
        picklock_sleep_if_equal(__address, sizeof(_Tp), picklock_bits(__old));
}

template <typename _Tp> void __atomic_notify_address(const _Tp *__address, bool __all) noexcept {
    picklock_notify(__address, __all);
}

} // namespace std

#endif
