// What the unordered containers need. The order of their elements is not that of a native run, and
// the standard promises none.
#include "library.hpp"

namespace std {

// FNV-1a.
size_t _Hash_bytes(const void *bytes, size_t size, size_t seed) {
    for (size_t index = 0; index < size; index++)
        seed = (seed ^ static_cast<const unsigned char *>(bytes)[index]) * 0x100000001b3;
    return seed;
}

template <typename First, typename Second> struct pair {
    First first;
    Second second;
};

namespace __detail {

struct _Prime_rehash_policy {
    size_t _M_next_bkt(size_t least) const;
    pair<bool, size_t> _M_need_rehash(size_t buckets, size_t elements, size_t added) const;

    float _M_max_load_factor;
    mutable size_t _M_next_resize;
};

static bool picklock_is_prime(size_t number) {
    for (size_t divisor = 2; divisor * divisor <= number; divisor++)
        if (number % divisor == 0) return false;
    return number > 1;
}

size_t _Prime_rehash_policy::_M_next_bkt(size_t least) const {
    if (least == 0) return 1;
    while (!picklock_is_prime(least)) least++;
    _M_next_resize = size_t(float(least) * _M_max_load_factor);
    return least;
}

// As in libstdc++, the first element brings thirteen buckets, and then their number doubles.
pair<bool, size_t> _Prime_rehash_policy::_M_need_rehash(size_t buckets, size_t elements,
                                                        size_t added) const {
    constexpr size_t first_room = 11;
    const size_t count = elements + added;
    if (count <= _M_next_resize) return {false, 0};
    const size_t needed = size_t(
        float(_M_next_resize == 0 && count < first_room ? first_room : count) / _M_max_load_factor);
    if (needed >= buckets)
        return {true, _M_next_bkt(needed + 1 > 2 * buckets ? needed + 1 : 2 * buckets)};
    _M_next_resize = size_t(float(buckets) * _M_max_load_factor);
    return {false, 0};
}

} // namespace __detail
} // namespace std
