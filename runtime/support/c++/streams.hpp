// The classes of <ios>, <ostream>, <istream> and <sstream>, as large as the real ones. The inline
// code of those headers knows the first fields of ios_base, and where each base class lies.
#ifndef PICKLOCK_SUPPORT_STREAMS_HPP
#define PICKLOCK_SUPPORT_STREAMS_HPP

#include "library.hpp"

namespace std {

enum _Ios_Openmode { open_to_append = 1, open_at_end = 2 };
enum _Ios_Iostate { state_good = 0, state_bad = 1, state_at_end = 2, state_failed = 4 };

enum _Ios_Fmtflags {
    flag_bool_as_word = 1,
    flag_decimal = 1 << 1,
    flag_fixed = 1 << 2,
    flag_hexadecimal = 1 << 3,
    flag_left = 1 << 5,
    flag_octal = 1 << 6,
    flag_scientific = 1 << 8,
    flag_show_base = 1 << 9,
    flag_show_point = 1 << 10,
    flag_show_sign = 1 << 11,
    flag_skip_blanks = 1 << 12,
    flag_upper_case = 1 << 14,
};

// There is only that of C.
class locale {
  public:
    locale() noexcept;
    locale(const locale &other) noexcept;
    ~locale();

    void *_M_implementation;
};

// What a string stream holds.
struct picklock_buffer {
    string _M_text = {"", 0, 0};
    size_t _M_read = 0;
    size_t _M_written = 0;
    char _M_unused[56];
};

class ios_base {
  public:
    struct Init {
        Init();
        ~Init();
    };

    static bool sync_with_stdio(bool is_synchronised);
    virtual ~ios_base();

    ptrdiff_t _M_precision = 6;
    ptrdiff_t _M_width = 0;
    unsigned _M_flags = flag_decimal | flag_skip_blanks;
    unsigned _M_exceptions = 0;
    unsigned _M_state = state_good;
    char _M_fill = ' ';
    picklock_buffer *_M_buffer = nullptr;
    char _M_unused[168];
};

template <typename Character, typename Traits = char_traits<Character>> class basic_ostream;
template <typename Character, typename Traits = char_traits<Character>> class basic_istream;
using ostream = basic_ostream<char>;
using istream = basic_istream<char>;

template <typename Character, typename Traits = char_traits<Character>>
class basic_ios : public ios_base {
  public:
    explicit operator bool() const { return !fail(); }
    bool operator!() const { return fail(); }
    bool good() const { return _M_state == state_good; }
    bool eof() const { return (_M_state & state_at_end) != 0; }
    bool fail() const { return (_M_state & (state_bad | state_failed)) != 0; }
    bool bad() const { return (_M_state & state_bad) != 0; }
    void clear(_Ios_Iostate state) { _M_state = state; }
    void setstate(_Ios_Iostate state) { _M_state |= state; }
    unsigned rdstate() const { return _M_state; }
    char widen(char character) const { return character; }
    char fill() const { return _M_fill; }
    ostream *tie(ostream *) { return nullptr; }
    locale imbue(const locale &) { return {}; }

    char fill(char character) {
        const char old = _M_fill;
        _M_fill = character;
        return old;
    }

    char _M_more_unused[48];
};

template <typename Character, typename Traits>
class basic_ostream : public virtual basic_ios<Character, Traits> {
  public:
    basic_ostream &operator<<(bool value);
    basic_ostream &operator<<(short value) { return picklock_integer(value); }
    basic_ostream &operator<<(unsigned short value) { return picklock_integer(value); }
    basic_ostream &operator<<(int value) { return picklock_integer(value); }
    basic_ostream &operator<<(unsigned value) { return picklock_integer(value); }
    basic_ostream &operator<<(long value) { return picklock_integer(value); }
    basic_ostream &operator<<(unsigned long value) { return picklock_integer(value); }
    basic_ostream &operator<<(long long value) { return picklock_integer(value); }
    basic_ostream &operator<<(unsigned long long value) { return picklock_integer(value); }
    basic_ostream &operator<<(float value) { return *this << double(value); }
    basic_ostream &operator<<(double value);
    basic_ostream &operator<<(const void *pointer);
    basic_ostream &operator<<(decltype(nullptr)) {
        return picklock_field("nullptr", strlen("nullptr"));
    }
    basic_ostream &operator<<(basic_ostream &(*manipulator)(basic_ostream &)) {
        return manipulator(*this);
    }
    basic_ostream &operator<<(ios_base &(*manipulator)(ios_base &));
    basic_ostream &put(char character) { return write(&character, 1); }
    basic_ostream &write(const char *text, ptrdiff_t length);
    basic_ostream &flush() { return *this; }

    bool picklock_is_standard() const;
    basic_ostream &picklock_field(const char *text, size_t length);
    template <typename Integer> basic_ostream &picklock_integer(Integer value);
};

template <typename Character, typename Traits>
class basic_istream : public virtual basic_ios<Character, Traits> {
  public:
    basic_istream &operator>>(short &value) { return picklock_scan("%hd%n", &value); }
    basic_istream &operator>>(unsigned short &value) { return picklock_scan("%hu%n", &value); }
    basic_istream &operator>>(int &value) { return picklock_scan("%d%n", &value); }
    basic_istream &operator>>(unsigned &value) { return picklock_scan("%u%n", &value); }
    basic_istream &operator>>(long &value) { return picklock_scan("%ld%n", &value); }
    basic_istream &operator>>(unsigned long &value) { return picklock_scan("%lu%n", &value); }
    basic_istream &operator>>(long long &value) { return picklock_scan("%lld%n", &value); }
    basic_istream &operator>>(unsigned long long &value) { return picklock_scan("%llu%n", &value); }
    basic_istream &operator>>(float &value) { return picklock_scan("%f%n", &value); }
    basic_istream &operator>>(double &value) { return picklock_scan("%lf%n", &value); }
    int get();
    basic_istream &get(char &character);
    basic_istream &ignore() { return ignore(1); }
    basic_istream &ignore(ptrdiff_t count) { return ignore(count, -1); }
    basic_istream &ignore(ptrdiff_t count, int end);

    template <typename Value> basic_istream &picklock_scan(const char *format, Value *value);

    ptrdiff_t _M_count = 0;
};

template <typename Character, typename Traits = char_traits<Character>>
class basic_iostream : public basic_istream<Character, Traits>,
                       public basic_ostream<Character, Traits> {};

inline namespace __cxx11 {

// NOLINTBEGIN(bugprone-macro-parentheses): these are names of classes
#define STRING_STREAM(name, Base)                                                                  \
    template <typename Character, typename Traits, typename Allocator>                             \
    class name : public Base<Character, Traits> {                                                  \
      public:                                                                                      \
        name() { this->_M_buffer = &_M_own; }                                                      \
        explicit name(_Ios_Openmode) : name() {}                                                   \
        name(const string &text, _Ios_Openmode mode) : name() {                                    \
            str(text);                                                                             \
            if ((mode & (open_to_append | open_at_end)) != 0)                                      \
                _M_own._M_written = text.picklock_length();                                        \
        }                                                                                          \
        name(string &&text, _Ios_Openmode mode) : name(text, mode) {}                              \
        void str(string &&text) { str(text); }                                                     \
        ~name() override {}                                                                        \
        void str(const string &text) {                                                             \
            _M_own._M_text.picklock_cut(_M_own._M_read = _M_own._M_written = 0);                   \
            _M_own._M_text.picklock_append(text.picklock_text(), text.picklock_length());          \
        }                                                                                          \
                                                                                                   \
        picklock_buffer _M_own;                                                                    \
    }
// NOLINTEND(bugprone-macro-parentheses)

STRING_STREAM(basic_ostringstream, basic_ostream);
STRING_STREAM(basic_istringstream, basic_istream);
STRING_STREAM(basic_stringstream, basic_iostream);

#undef STRING_STREAM

} // namespace __cxx11
} // namespace std

#endif
