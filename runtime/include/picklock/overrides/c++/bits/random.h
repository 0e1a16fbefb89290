// The usual engines are rand_r() here, and a random_device is rand(). A number that is only slept
// on or printed then costs no proof, and any other is sampled. Equal seeds still give equal
// numbers.
#ifndef PICKLOCK_OVERRIDES_RANDOM_H
#define PICKLOCK_OVERRIDES_RANDOM_H

#include <cstdint>
#include <cstdlib>
#include <string>

namespace std {

template <typename _Result, _Result _Least, _Result _Most> class __sampled_engine {
    unsigned _M_seed;

    template <typename _Sequence>
    using _If_sequence = decltype(declval<_Sequence &>().generate((uint32_t *)0, (uint32_t *)0));

  public:
    using result_type = _Result;
    static constexpr _Result default_seed = 1;
    static constexpr size_t state_size = 1; // how many words it takes to seed it
    static constexpr size_t word_size = 32;

    __sampled_engine() : _M_seed(default_seed) {}
    explicit __sampled_engine(_Result __seed) : _M_seed((unsigned)__seed) {}
    template <typename _Sequence, typename = _If_sequence<_Sequence>>
    explicit __sampled_engine(_Sequence &__sequence) {
        seed(__sequence);
    }

    void seed(_Result __seed = default_seed) { _M_seed = (unsigned)__seed; }
    template <typename _Sequence> _If_sequence<_Sequence> seed(_Sequence &__sequence) {
        __sequence.generate(&_M_seed, &_M_seed + 1);
    }

    static constexpr _Result min() { return _Least; }
    static constexpr _Result max() { return _Most; }

    _Result operator()() {
        const _Result __sample = (_Result)rand_r(&_M_seed);
        return _Least == 0 ? __sample : _Least + __sample % (_Most - _Least + 1);
    }

    void discard(unsigned long long __count) {
        for (; __count > 0; __count--) (*this)();
    }

    bool operator==(const __sampled_engine &__other) const { return _M_seed == __other._M_seed; }
    bool operator!=(const __sampled_engine &__other) const { return _M_seed != __other._M_seed; }
};

// The distributions of real numbers are made from this one.
template <typename _Real, size_t, typename _Result, _Result _Least, _Result _Most>
_Real generate_canonical(__sampled_engine<_Result, _Least, _Most> &__engine) {
    constexpr int __bits = 24; // a float holds these exactly
    return _Real(int(__engine() >> (31 - __bits))) / _Real(1 << __bits);
}

} // namespace std

#define mt19937 __real_mt19937
#define mt19937_64 __real_mt19937_64
#define minstd_rand __real_minstd_rand
#define minstd_rand0 __real_minstd_rand0
#define default_random_engine __real_default_random_engine
#define random_device __real_random_device
#include_next <bits/random.h>
#undef mt19937
#undef mt19937_64
#undef minstd_rand
#undef minstd_rand0
#undef default_random_engine
#undef random_device

namespace std {

namespace __detail {
// The real one names the real generate_canonical(), which computes in long double.
template <typename _Result, _Result _Least, _Result _Most, typename _Real>
struct _Adaptor<__sampled_engine<_Result, _Least, _Most>, _Real> {
    __sampled_engine<_Result, _Least, _Most> &_M_engine;

    _Adaptor(__sampled_engine<_Result, _Least, _Most> &__engine) : _M_engine(__engine) {}
    _Real min() const { return 0; }
    _Real max() const { return 1; }
    _Real operator()() { return std::generate_canonical<_Real, 0>(_M_engine); }
};
} // namespace __detail

using mt19937 = __sampled_engine<uint_fast32_t, 0, UINT32_MAX>;
using mt19937_64 = __sampled_engine<uint_fast64_t, 0, UINT64_MAX>;
using minstd_rand = __sampled_engine<uint_fast32_t, 1, INT32_MAX - 1>;
using minstd_rand0 = minstd_rand;
using default_random_engine = minstd_rand;

class random_device {
  public:
    using result_type = unsigned;

    random_device() {}
    explicit random_device(const string &) {}
    random_device(const random_device &) = delete;
    void operator=(const random_device &) = delete;

    static constexpr unsigned min() { return 0; }
    static constexpr unsigned max() { return UINT32_MAX; }
    double entropy() const noexcept { return 32; }
    unsigned operator()() { return (unsigned)rand(); } // NOLINT(cert-msc30-c,cert-msc50-cpp)
};

} // namespace std

#endif
