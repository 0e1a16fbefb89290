// What the files of this folder share. They define the part of libstdc++ that is not in its
// headers.
//
// Those headers take a second to compile, so none is included. Each class is declared again, with
// the name, the layout and the order of virtual functions that the library's ABI has fixed.
#ifndef PICKLOCK_SUPPORT_LIBRARY_HPP
#define PICKLOCK_SUPPORT_LIBRARY_HPP

#include <picklock/overrides/c++/bits/picklock_calls.h>
#include <stddef.h>

extern "C" {
void *malloc(size_t size) noexcept;
void free(void *block) noexcept;
void *memcpy(void *to, const void *from, size_t size) noexcept;
size_t strlen(const char *text) noexcept;
}

namespace std {

template <typename Character> struct char_traits;
template <typename Value> class allocator;

inline namespace __cxx11 __attribute__((__abi_tag__("cxx11"))) {}

inline namespace __cxx11 {

template <typename Character, typename Traits, typename Allocator> class basic_string {
  public:
    basic_string(const char *text, size_t length, int) { picklock_append(text, length); }
    basic_string(const basic_string &other) = delete;
    ~basic_string() {
        if (_M_text != _M_short_text) ::operator delete(_M_text);
    }

    const char *picklock_text() const { return _M_text; }
    size_t picklock_length() const { return _M_length; }

    void picklock_cut(size_t length) { _M_text[_M_length = length] = '\0'; }

    void picklock_append(const char *text, size_t length) {
        const size_t capacity = _M_text == _M_short_text ? sizeof _M_short_text - 1 : _M_capacity;
        if (_M_length + length > capacity) picklock_grow(2 * (_M_length + length));
        memcpy(_M_text + _M_length, text, length);
        picklock_cut(_M_length + length);
    }

  private:
    void picklock_grow(size_t capacity) {
        char *const larger = static_cast<char *>(::operator new(capacity + 1));
        memcpy(larger, _M_text, _M_length);
        if (_M_text != _M_short_text) ::operator delete(_M_text);
        _M_text = larger;
        _M_capacity = capacity;
    }

    char *_M_text = _M_short_text;
    size_t _M_length = 0;
    union {
        char _M_short_text[16];
        size_t _M_capacity;
    };
};

using string = basic_string<char, char_traits<char>, allocator<char>>;

} // namespace __cxx11

[[noreturn]] void terminate() noexcept;
[[noreturn]] void __throw_system_error(int number);

} // namespace std

#endif
