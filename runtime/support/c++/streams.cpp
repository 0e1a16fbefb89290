// The standard streams, which only read what they print, and string streams, which keep it.
#include "streams.hpp"

extern "C" {
extern void *stdout;
int printf(const char *format, ...) noexcept;
int snprintf(char *buffer, size_t size, const char *format, ...) noexcept;
size_t fwrite(const void *bytes, size_t size, size_t count, void *stream) noexcept;
int scanf(const char *format, ...) noexcept;
int sscanf(const char *text, const char *format, ...) noexcept;
int getchar() noexcept;
}

inline void *operator new(size_t, void *place) noexcept { return place; }

namespace std {

// They are never destroyed. The last stands for every osyncstream.
alignas(ostream) char cout[sizeof(ostream)], cerr[sizeof(ostream)], clog[sizeof(ostream)],
    picklock_synchronised_stream[sizeof(ostream)];
alignas(istream) char cin[sizeof(istream)];

namespace {

bool _M_is_unsynchronised;

constexpr size_t room_for_number = 512;

__attribute__((constructor(101))) void picklock_open_standard_streams() {
    for (char *const stream : (char *const[]){cout, cerr, clog, picklock_synchronised_stream})
        new (stream) ostream;
    new (cin) istream;
}

// Threads may share the standard streams, unless the program has said that they need not.
void picklock_use_standard(ostream &stream) {
    if (_M_is_unsynchronised && static_cast<void *>(&stream) != picklock_synchronised_stream)
        stream._M_width = 0;
}

// A conversion of printf(), up to its length or precision.
string picklock_opening(unsigned flags, bool is_alternative) {
    const bool shows_sign = (flags & flag_show_sign) != 0;
    const char *const text =
        is_alternative ? (shows_sign ? "%#+" : "%#") : (shows_sign ? "%+" : "%");
    return {text, strlen(text), 0};
}

} // namespace

locale::locale() noexcept : _M_implementation(nullptr) {}
locale::locale(const locale &) noexcept : _M_implementation(nullptr) {}
locale::~locale() = default;

ios_base::Init::Init() = default;
ios_base::Init::~Init() = default;
ios_base::~ios_base() = default;

bool ios_base::sync_with_stdio(bool is_synchronised) {
    const bool was = !_M_is_unsynchronised;
    _M_is_unsynchronised = !is_synchronised;
    return was;
}

// Its address tells, so that printing takes no step but to read what is printed.
template <> bool ostream::picklock_is_standard() const {
    const void *const address = this;
    return address == cout || address == cerr || address == clog ||
           address == picklock_synchronised_stream;
}

template <> ostream &ostream::write(const char *text, ptrdiff_t length) {
    if (picklock_is_standard()) {
        picklock_use_standard(*this);
        fwrite(text, 1, size_t(length), &stdout);
        return *this;
    }
    if (!good()) return *this;
    string &held = _M_buffer->_M_text;
    const size_t left = held.picklock_length() - _M_buffer->_M_written;
    const size_t overwritten = left < size_t(length) ? left : size_t(length);
    memcpy(const_cast<char *>(held.picklock_text()) + _M_buffer->_M_written, text, overwritten);
    held.picklock_append(text + overwritten, size_t(length) - overwritten);
    _M_buffer->_M_written += size_t(length);
    return *this;
}

template <> ostream &ostream::picklock_field(const char *text, size_t length) {
    if (picklock_is_standard()) return write(text, ptrdiff_t(length));
    const bool goes_left = (_M_flags & flag_left) != 0;
    if (goes_left) write(text, ptrdiff_t(length));
    for (ptrdiff_t count = ptrdiff_t(length); count < _M_width; count++) put(_M_fill);
    _M_width = 0;
    return goes_left ? *this : write(text, ptrdiff_t(length));
}

template <> template <typename Integer> ostream &ostream::picklock_integer(Integer value) {
    if (picklock_is_standard()) {
        picklock_use_standard(*this);
        printf("%lld", static_cast<long long>(value));
        return *this;
    }
    const bool is_hexadecimal = (_M_flags & flag_hexadecimal) != 0;
    const bool is_decimal = !is_hexadecimal && (_M_flags & flag_octal) == 0;
    string format = picklock_opening(_M_flags, !is_decimal && (_M_flags & flag_show_base) != 0);
    const char *const letter = is_decimal        ? (Integer(-1) < 0 ? "lld" : "llu")
                               : !is_hexadecimal ? "llo"
                               : (_M_flags & flag_upper_case) != 0 ? "llX"
                                                                   : "llx";
    format.picklock_append(letter, strlen(letter));
    const unsigned long long mask = is_decimal ? ~0ULL : ~0ULL >> 8 * (sizeof mask - sizeof value);
    char text[32];
    return picklock_field(
        text, size_t(snprintf(text, sizeof text, format.picklock_text(), value & mask)));
}

template <> ostream &ostream::operator<<(bool value) {
    if (picklock_is_standard() || (_M_flags & flag_bool_as_word) == 0)
        return picklock_integer(int(value));
    return picklock_field(value ? "true" : "false", strlen(value ? "true" : "false"));
}

template <> ostream &ostream::operator<<(double value) {
    if (picklock_is_standard()) {
        picklock_use_standard(*this);
        printf("%g", value);
        return *this;
    }
    string format = picklock_opening(_M_flags, (_M_flags & flag_show_point) != 0);
    const size_t style = (_M_flags & flag_fixed) != 0        ? 0
                         : (_M_flags & flag_scientific) != 0 ? 1
                                                             : 2;
    format.picklock_append(".*", strlen(".*"));
    format.picklock_append(((_M_flags & flag_upper_case) != 0 ? "FEG" : "feg") + style, 1);
    char text[room_for_number];
    snprintf(text, sizeof text, format.picklock_text(), int(_M_precision), value);
    return picklock_field(text, strlen(text));
}

template <> ostream &ostream::operator<<(const void *pointer) {
    if (picklock_is_standard()) return picklock_integer(reinterpret_cast<size_t>(pointer));
    char text[32];
    return picklock_field(
        text, size_t(snprintf(text, sizeof text, "%#lx", reinterpret_cast<size_t>(pointer))));
}

// How a standard stream is set makes no difference here, and threads may set it as they print.
template <> ostream &ostream::operator<<(ios_base &(*manipulator)(ios_base &)) {
    ios_base spare;
    manipulator(picklock_is_standard() ? spare : *this);
    return *this;
}

template <>
template <typename Value>
istream &istream::picklock_scan(const char *format, Value *value) {
    if (!good()) {
        _M_state |= state_failed;
        return *this;
    }
    if ((_M_flags & (flag_decimal | flag_skip_blanks)) != (flag_decimal | flag_skip_blanks))
        picklock_refuse("`>>` is modelled only in base 10, and where it skips blanks");
    int length = 0;
    const int count = _M_buffer == nullptr
                          ? scanf(format, value, &length)
                          : sscanf(_M_buffer->_M_text.picklock_text() + _M_buffer->_M_read, format,
                                   value, &length);
    if (_M_buffer != nullptr &&
        (_M_buffer->_M_read += size_t(length)) == _M_buffer->_M_text.picklock_length())
        _M_state |= state_at_end;
    if (count == 1) return *this;
    if (count == 0) *value = 0;
    _M_state |= count == 0 ? state_failed : state_failed | state_at_end;
    return *this;
}

template <> int istream::get() {
    if (!good()) {
        _M_state |= state_failed;
        return -1;
    }
    const int character =
        _M_buffer == nullptr ? getchar()
        : _M_buffer->_M_read < _M_buffer->_M_text.picklock_length()
            ? static_cast<unsigned char>(_M_buffer->_M_text.picklock_text()[_M_buffer->_M_read++])
            : -1;
    if (character < 0) _M_state |= state_at_end | state_failed;
    return character;
}

template <> istream &istream::get(char &character) {
    const int next = get();
    if (next >= 0) character = char(next);
    return *this;
}

// To come to the end is no failure here.
template <> istream &istream::ignore(ptrdiff_t count, int end) {
    const bool was_good = good();
    for (int next = 0; count > 0 && (next = get()) >= 0 && next != end;) count--;
    if (was_good) _M_state &= ~unsigned(state_failed);
    return *this;
}

template class basic_ios<char>;
template class basic_ostream<char>;
template class basic_istream<char>;
template class __cxx11::basic_ostringstream<char, char_traits<char>, allocator<char>>;
template class __cxx11::basic_istringstream<char, char_traits<char>, allocator<char>>;
template class __cxx11::basic_stringstream<char, char_traits<char>, allocator<char>>;

} // namespace std

// The rest are templates whose symbols spell out their declarations, so they are named by those.
// NOLINTBEGIN(bugprone-macro-parentheses): this is a declaration
#define DEFINE(declaration, symbol)                                                                \
    declaration __asm__(symbol);                                                                   \
    declaration
// NOLINTEND(bugprone-macro-parentheses)

#define CHARS "IcSt11char_traitsIcEE"
#define STRINGS "IcSt11char_traitsIcESaIcEE"
#define INSERTS "_ZStlsISt11char_traitsIcEERSt13basic_ostreamIcT_ES5_"
#define SETS "_ZStls" CHARS "RSt13basic_ostreamIT_T0_ES6_"
#define OF_STRING "NSt7__cxx1112basic_stringIS4_S5_T1_EE"

namespace picklock {

using std::istream;
using std::ostream;
using std::string;

DEFINE(ostream &picklock_end_line(ostream &stream),
       "_ZSt4endl" CHARS "RSt13basic_ostreamIT_T0_ES6_") {
    return stream.put('\n');
}
DEFINE(ostream &picklock_flush(ostream &stream),
       "_ZSt5flush" CHARS "RSt13basic_ostreamIT_T0_ES6_") {
    return stream;
}

DEFINE(ostream &picklock_insert(ostream &stream, const char *text, size_t length),
       "_ZSt16__ostream_insert" CHARS "RSt13basic_ostreamIT_T0_ES6_PKS3_l") {
    return stream.picklock_field(text, length);
}

DEFINE(ostream &picklock_insert(ostream &stream, const char *text), INSERTS "PKc") {
    return stream.picklock_field(text, strlen(text));
}
DEFINE(ostream &picklock_insert(ostream &stream, char character), INSERTS "c") {
    return stream.picklock_field(&character, 1);
}
DEFINE(ostream &picklock_insert(ostream &stream, signed char character), INSERTS "a") {
    return picklock_insert(stream, char(character));
}
DEFINE(ostream &picklock_insert(ostream &stream, unsigned char character), INSERTS "h") {
    return picklock_insert(stream, char(character));
}

DEFINE(ostream &picklock_insert(ostream &stream, const string &text),
       "_ZStls" STRINGS "RSt13basic_ostreamIT_T0_ES7_RK" OF_STRING) {
    return stream.picklock_field(text.picklock_text(), text.picklock_length());
}

DEFINE(ostream &picklock_set_width(ostream &stream, int width), SETS "St5_Setw") {
    if (!stream.picklock_is_standard()) stream._M_width = width;
    return stream;
}

DEFINE(ostream &picklock_set_precision(ostream &stream, int precision), SETS "St13_Setprecision") {
    if (!stream.picklock_is_standard()) stream._M_precision = precision;
    return stream;
}

DEFINE(ostream &picklock_set_fill(ostream &stream, char fill), SETS "St8_SetfillIS3_E") {
    if (!stream.picklock_is_standard()) stream._M_fill = fill;
    return stream;
}

DEFINE(ostream &picklock_set_flags(ostream &stream, unsigned flags), SETS "St12_Setiosflags") {
    if (!stream.picklock_is_standard()) stream._M_flags |= flags;
    return stream;
}

// C++20 has one str() for a stream that lives on and one for a stream that does not.
#define DEFINE_STR(name, Class, symbol)                                                            \
    DEFINE(                                                                                        \
        string name(const std::Class<char, std::char_traits<char>, std::allocator<char>> &stream), \
        symbol STRINGS "3strEv") {                                                                 \
        return {stream._M_own._M_text.picklock_text(), stream._M_own._M_text.picklock_length(),    \
                0};                                                                                \
    }
#define DEFINE_STRS(Class, length)                                                                 \
    DEFINE_STR(picklock_str, Class, "_ZNKSt7__cxx11" #length #Class)                               \
    DEFINE_STR(picklock_str_of_variable, Class, "_ZNKRSt7__cxx11" #length #Class)                  \
    DEFINE_STR(picklock_str_of_temporary, Class, "_ZNOSt7__cxx11" #length #Class)

DEFINE_STRS(basic_ostringstream, 19)
DEFINE_STRS(basic_istringstream, 19)
DEFINE_STRS(basic_stringstream, 18)

DEFINE(istream &picklock_extract(istream &stream, char &character),
       "_ZStrs" CHARS "RSt13basic_istreamIT_T0_ES6_RS3_") {
    return stream.picklock_scan(" %c%n", &character);
}

DEFINE(istream &picklock_extract(istream &stream, string &word),
       "_ZStrs" STRINGS "RSt13basic_istreamIT_T0_ES7_R" OF_STRING) {
    char text[256];
    if (stream.picklock_scan("%255s%n", text).fail()) return stream;
    if (strlen(text) + 1 == sizeof text)
        picklock_refuse("a word of more than 254 bytes is read from a stream");
    word.picklock_cut(0);
    word.picklock_append(text, strlen(text));
    return stream;
}

DEFINE(istream &picklock_get_line(istream &stream, string &line, char end),
       "_ZSt7getline" STRINGS "RSt13basic_istreamIT_T0_ES7_R" OF_STRING "S4_") {
    if (stream.fail()) return stream;
    line.picklock_cut(0);
    for (int next = stream.get(); next >= 0 && char(next) != end; next = stream.get()) {
        const char character = char(next);
        line.picklock_append(&character, 1);
    }
    if (line.picklock_length() > 0) stream._M_state &= ~unsigned(std::state_failed);
    return stream;
}

DEFINE(istream &picklock_get_line(istream &stream, string &line),
       "_ZSt7getline" STRINGS "RSt13basic_istreamIT_T0_ES7_R" OF_STRING) {
    return picklock_get_line(stream, line, '\n');
}

} // namespace picklock
