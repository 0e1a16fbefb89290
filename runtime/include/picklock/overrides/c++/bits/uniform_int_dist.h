// The real one draws again until a number suits it, and so acts on a number that may only be slept
// on.
#ifndef PICKLOCK_OVERRIDES_UNIFORM_INT_DIST_H
#define PICKLOCK_OVERRIDES_UNIFORM_INT_DIST_H

#define uniform_int_distribution __real_uniform_int_distribution
#include_next <bits/uniform_int_dist.h>
#undef uniform_int_distribution

namespace std {

template <typename _Integer = int>
class uniform_int_distribution : public __real_uniform_int_distribution<_Integer> {
    using _Real = __real_uniform_int_distribution<_Integer>;

  public:
    using typename _Real::param_type;

    uniform_int_distribution() = default;
    explicit uniform_int_distribution(const param_type &__range) : _Real(__range) {}
    explicit uniform_int_distribution(_Integer __least,
                                      _Integer __most = __gnu_cxx::__int_traits<_Integer>::__max)
        : _Real(__least, __most) {}

    template <typename _Engine> _Integer operator()(_Engine &__engine) {
        return (*this)(__engine, this->param());
    }

    template <typename _Engine> _Integer operator()(_Engine &__engine, const param_type &__range) {
        using _Wide = unsigned long long;
        const _Wide __count = _Wide(__range.b()) - _Wide(__range.a()) + 1;
        const _Wide __sample = __engine() - _Engine::min();
        return _Integer(_Wide(__range.a()) + (__count != 0 ? __sample % __count : __sample));
    }
};

} // namespace std

#endif
