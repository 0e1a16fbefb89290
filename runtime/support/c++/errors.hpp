// The standard exceptions, and the functions by which the library's headers throw them.
#ifndef PICKLOCK_SUPPORT_ERRORS_HPP
#define PICKLOCK_SUPPORT_ERRORS_HPP

#include "exceptions.hpp"

extern "C" {
char *strdup(const char *text) noexcept;
char *strerror(int number) noexcept;
int vsnprintf(char *buffer, size_t size, const char *format, __builtin_va_list arguments) noexcept;
}

namespace std {

class exception {
  public:
    virtual ~exception();
    virtual const char *what() const noexcept;
};

exception::~exception() = default;
const char *exception::what() const noexcept { return "std::exception"; }

// NOLINTBEGIN(bugprone-macro-parentheses): these are names of classes
#define PLAIN_EXCEPTION(name, Base, text)                                                          \
    class name : public Base {                                                                     \
      public:                                                                                      \
        ~name() override;                                                                          \
        const char *what() const noexcept override;                                                \
    };                                                                                             \
    name::~name() = default;                                                                       \
    const char *name::what() const noexcept { return text; }

PLAIN_EXCEPTION(bad_alloc, exception, "std::bad_alloc")
PLAIN_EXCEPTION(bad_array_new_length, bad_alloc, "std::bad_array_new_length")
PLAIN_EXCEPTION(bad_cast, exception, "std::bad_cast")
PLAIN_EXCEPTION(bad_typeid, exception, "std::bad_typeid")
PLAIN_EXCEPTION(bad_exception, exception, "std::bad_exception")
PLAIN_EXCEPTION(bad_function_call, exception, "bad_function_call")
PLAIN_EXCEPTION(bad_weak_ptr, exception, "bad_weak_ptr")

#define EXCEPTION_WITH_TEXT(name)                                                                  \
    class name : public exception {                                                                \
      public:                                                                                      \
        explicit name(const char *text);                                                           \
        explicit name(const string &text);                                                         \
        name(const name &other) noexcept;                                                          \
        name(name &&other) noexcept;                                                               \
        name &operator=(const name &other) noexcept;                                               \
        name &operator=(name &&other) noexcept;                                                    \
        ~name() override;                                                                          \
        const char *what() const noexcept override;                                                \
                                                                                                   \
      private:                                                                                     \
        char *_M_text;                                                                             \
    };                                                                                             \
    name::name(const char *text) : _M_text(strdup(text)) {}                                        \
    name::name(const string &text) : name(text.picklock_text()) {}                                 \
    name::name(const name &other) noexcept : name(other._M_text) {}                                \
    name::name(name &&other) noexcept : name(other._M_text) {}                                     \
    name &name::operator=(const name &other) noexcept {                                            \
        char *const old = _M_text;                                                                 \
        _M_text = strdup(other._M_text);                                                           \
        free(old);                                                                                 \
        return *this;                                                                              \
    }                                                                                              \
    name &name::operator=(name &&other) noexcept { return *this = other; }                         \
    name::~name() { free(_M_text); }                                                               \
    const char *name::what() const noexcept { return _M_text; }

// NOLINTBEGIN(bugprone-unhandled-self-assignment,cert-oop54-cpp): the old text is freed last
EXCEPTION_WITH_TEXT(logic_error)
EXCEPTION_WITH_TEXT(runtime_error)
// NOLINTEND(bugprone-unhandled-self-assignment,cert-oop54-cpp)

#define KIND_OF_ERROR(name, Base)                                                                  \
    class name : public Base {                                                                     \
      public:                                                                                      \
        explicit name(const char *text);                                                           \
        explicit name(const string &text);                                                         \
        ~name() override;                                                                          \
    };                                                                                             \
    name::name(const char *text) : Base(text) {}                                                   \
    name::name(const string &text) : Base(text) {}                                                 \
    name::~name() = default;                                                                       \
    void __throw_##name(const char *text) { throw name(text); }
// NOLINTEND(bugprone-macro-parentheses)

KIND_OF_ERROR(domain_error, logic_error)
KIND_OF_ERROR(invalid_argument, logic_error)
KIND_OF_ERROR(length_error, logic_error)
KIND_OF_ERROR(out_of_range, logic_error)
KIND_OF_ERROR(range_error, runtime_error)
KIND_OF_ERROR(overflow_error, runtime_error)
KIND_OF_ERROR(underflow_error, runtime_error)

#undef PLAIN_EXCEPTION
#undef EXCEPTION_WITH_TEXT
#undef KIND_OF_ERROR

class nested_exception {
  public:
    virtual ~nested_exception();

  private:
    exception_ptr _M_nested;
};

nested_exception::~nested_exception() = default;

inline namespace _V2 {
class error_category;
} // namespace _V2

struct error_condition {
    int _M_value;
    const error_category *_M_category;
};

struct error_code : error_condition {};

inline namespace _V2 {

class error_category {
  public:
    virtual ~error_category();
    virtual const char *name() const noexcept = 0;
    virtual void _M_message(int) const __attribute__((__abi_tag__("cxx11"))); // of the old strings
    virtual string message(int number) const = 0;
    virtual error_condition default_error_condition(int number) const noexcept;
    virtual bool equivalent(int number, const error_condition &condition) const noexcept;
    virtual bool equivalent(const error_code &code, int number) const noexcept;
};

error_category::~error_category() = default;
void error_category::_M_message(int) const {}

error_condition error_category::default_error_condition(int number) const noexcept {
    return {number, this};
}

bool error_category::equivalent(int number, const error_condition &condition) const noexcept {
    const error_condition own = default_error_condition(number);
    return own._M_value == condition._M_value && own._M_category == condition._M_category;
}

bool error_category::equivalent(const error_code &code, int number) const noexcept {
    return code._M_category == this && code._M_value == number;
}

const error_category &generic_category() noexcept;

} // namespace _V2
} // namespace std

namespace picklock {

static const char *future_message(int number) {
    switch (number) {
    case 1: return "Future already retrieved";
    case 2: return "Promise already satisfied";
    case 3: return "No associated state";
    default: return "Broken promise";
    }
}

struct Category final : std::error_category {
    constexpr Category(const char *name, bool is_of_futures)
        : _M_name(name), _M_is_of_futures(is_of_futures) {}

    const char *name() const noexcept override { return _M_name; }

    std::string message(int number) const override {
        const char *const text = _M_is_of_futures ? future_message(number) : strerror(number);
        return {text, strlen(text), 0};
    }

    std::error_condition default_error_condition(int number) const noexcept override {
        return {number, _M_is_of_futures ? this : &std::generic_category()};
    }

    const char *_M_name;
    bool _M_is_of_futures;
};

// In a union they are never destroyed, so a destructor may still use them.
union Lasting {
    Category category;
    constexpr Lasting(const char *name, bool is_of_futures) noexcept
        : category(name, is_of_futures) {}
    ~Lasting() {} // NOLINT(modernize-use-equals-default): that one would be deleted
};

static const Lasting generic("generic", false), system("system", false), future("future", true);

} // namespace picklock

namespace std {
inline namespace _V2 {
const error_category &generic_category() noexcept { return picklock::generic.category; }
const error_category &system_category() noexcept { return picklock::system.category; }
} // namespace _V2

const error_category &future_category() noexcept { return picklock::future.category; }

class system_error : public runtime_error {
  public:
    system_error(int number, const char *text, int)
        : runtime_error(text), _M_code{{number, &generic_category()}} {}
    ~system_error() override;

  private:
    error_code _M_code;
};

system_error::~system_error() = default;

class future_error : public logic_error {
  public:
    future_error(int number, const char *text, int)
        : logic_error(text), _M_code{{number, &future_category()}} {}
    ~future_error() override;
    const char *what() const noexcept override;

  private:
    error_code _M_code;
};

future_error::~future_error() = default;
const char *future_error::what() const noexcept { return logic_error::what(); }

void __throw_system_error(int number) { throw system_error(number, strerror(number), 0); }

void __throw_future_error(int number) {
    string text("std::future_error: ", strlen("std::future_error: "), 0);
    text.picklock_append(picklock::future_message(number),
                         strlen(picklock::future_message(number)));
    throw future_error(number, text.picklock_text(), 0);
}

void __throw_out_of_range_fmt(const char *format, ...) {
    char text[160];
    __builtin_va_list arguments;
    __builtin_va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    __builtin_va_end(arguments);
    throw out_of_range(text);
}

void __throw_logic_error(const char *text) { throw logic_error(text); }
void __throw_runtime_error(const char *text) { throw runtime_error(text); }
void __throw_bad_alloc() { throw bad_alloc(); }
void __throw_bad_array_new_length() { throw bad_array_new_length(); }
void __throw_bad_cast() { throw bad_cast(); }
void __throw_bad_function_call() { throw bad_function_call(); }

void __glibcxx_assert_fail(const char *, int, const char *, const char *condition) noexcept {
    picklock_fail_precondition(condition, nullptr);
}

} // namespace std

extern "C" {
void __cxa_bad_cast() { throw std::bad_cast(); }
void __cxa_bad_typeid() { throw std::bad_typeid(); }
void __cxa_throw_bad_array_new_length() { throw std::bad_array_new_length(); }
}

#endif
