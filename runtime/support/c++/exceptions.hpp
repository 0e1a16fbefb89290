// Throwing and catching. The guest library finds the clauses and leaves the frames; see
// guest/threads/unwinding.c.
#ifndef PICKLOCK_SUPPORT_EXCEPTIONS_HPP
#define PICKLOCK_SUPPORT_EXCEPTIONS_HPP

#include "types.hpp"

namespace __cxxabiv1 {

// What pthread_exit() throws.
class __forced_unwind {
    virtual ~__forced_unwind() noexcept;
};

__forced_unwind::~__forced_unwind() noexcept = default;

} // namespace __cxxabiv1

namespace picklock {

// Comes before the object that is thrown.
struct alignas(max_align_t) Header {
    const std::type_info *type;
    void (*destroy)(void *object);
    int owners; // flights and exception_ptrs
};

// One thread's throw of an object, until its last handler ends. Several threads may throw one.
struct Flight {
    char *object;  // null if this is spare
    char *caught;  // what the clause is given
    Flight *outer; // the one that was being handled when this was caught
    short handlers;
    bool is_in_air;
    bool ends_thread; // then the object is the thread's result
};

enum class Finding { clause, no_more, barrier };

constexpr unsigned most_flights = 4;

static thread_local Flight flights[most_flights];
static thread_local Flight *handled;

} // namespace picklock

extern "C" {
picklock::Finding picklock_find_clause(unsigned number, const std::type_info **type);
void picklock_unwind(picklock::Flight *flight, unsigned clause);
[[noreturn]] void picklock_exit_thread(void *result);
}

namespace picklock {

// Clang drops a flag of the checker's from the functions that it may call by itself, so those
// cannot name a thread-local.
static Flight *&innermost_handled() { return handled; }

static Header *header_of(void *object) { return static_cast<Header *>(object) - 1; }

static const std::type_info *type_of(const Flight *flight) {
    return flight->ends_thread ? &typeid(__cxxabiv1::__forced_unwind)
                               : header_of(flight->object)->type;
}

static void retain(void *object) {
    __atomic_add_fetch(&header_of(object)->owners, 1, __ATOMIC_SEQ_CST);
}

static void release(void *object) {
    Header *const header = header_of(object);
    if (__atomic_sub_fetch(&header->owners, 1, __ATOMIC_SEQ_CST) != 0) return;
    if (header->destroy != nullptr) header->destroy(object);
    free(header);
}

static Flight *begin_flight(void *object, bool ends_thread) {
    for (Flight &flight : flights)
        if (flight.object == nullptr && !flight.ends_thread)
            return &(
                flight = {static_cast<char *>(object), nullptr, nullptr, 0, false, ends_thread});
    picklock_refuse("a thread has more than the limit of 4 exceptions under way at once");
}

// As in libstdc++, nothing is unwound unless some clause catches.
[[noreturn]] static void fly(Flight *flight) {
    flight->is_in_air = true;
    const std::type_info *const type = type_of(flight);
    for (unsigned clause = 0;; clause++) {
        const std::type_info *wanted = nullptr;
        const Finding finding = picklock_find_clause(clause, &wanted);
        if (finding == Finding::barrier)
            picklock_fail("an exception leaves a destructor or a noexcept function", type->__name);
        if (finding == Finding::no_more && !flight->ends_thread)
            picklock_fail("an exception is not caught", type->__name);
        flight->caught = flight->object;
        if (wanted == nullptr || catches(wanted, type, flight->object, &flight->caught))
            picklock_unwind(flight, clause);
        if (finding == Finding::no_more) picklock_exit_thread(flight->object);
    }
}

} // namespace picklock

extern "C" {

void *__cxa_allocate_exception(size_t size) noexcept {
    auto *const header = static_cast<picklock::Header *>(malloc(sizeof(picklock::Header) + size));
    return header + 1;
}

void __cxa_free_exception(void *object) noexcept { free(picklock::header_of(object)); }

void *__cxa_init_primary_exception(void *object, std::type_info *type,
                                   void (*destroy)(void *)) noexcept {
    return &(*picklock::header_of(object) = {type, destroy, 0});
}

// GCC declares this one by itself, with no types.
[[noreturn]] void picklock_throw(void *object, std::type_info *type,
                                 void (*destroy)(void *)) __asm__("__cxa_throw");
void picklock_throw(void *object, std::type_info *type, void (*destroy)(void *)) {
    *picklock::header_of(object) = {type, destroy, 1};
    picklock::fly(picklock::begin_flight(object, false));
}

[[noreturn]] void picklock_resume(picklock::Flight *flight) __asm__("_Unwind_Resume");
void picklock_resume(picklock::Flight *flight) { picklock::fly(flight); }

void __cxa_rethrow() {
    if (picklock::innermost_handled() == nullptr)
        picklock_fail("`throw;` is reached with no exception to throw", nullptr);
    picklock::fly(picklock::innermost_handled());
}

void *__cxa_get_exception_ptr(void *flight) noexcept {
    return static_cast<picklock::Flight *>(flight)->caught;
}

void *__cxa_begin_catch(void *thrown) noexcept {
    auto *const flight = static_cast<picklock::Flight *>(thrown);
    flight->is_in_air = false;
    if (flight->handlers++ == 0) {
        flight->outer = picklock::innermost_handled();
        picklock::innermost_handled() = flight;
    }
    return flight->caught;
}

void __cxa_end_catch() {
    picklock::Flight *const flight = picklock::innermost_handled();
    if (--flight->handlers > 0) return;
    picklock::innermost_handled() = flight->outer;
    if (flight->is_in_air) return;
    if (flight->ends_thread)
        picklock_fail(
            "a `catch (...)` stops the unwinding of pthread_exit(), and does not throw on",
            nullptr);
    char *const object = flight->object;
    *flight = {};
    picklock::release(object);
}

void pthread_exit(void *result) { picklock::fly(picklock::begin_flight(result, true)); }

} // extern "C"

namespace std {

// The checker fails here, so no handler is called.
void terminate() noexcept {
    picklock_fail("std::terminate() is called",
                  picklock::innermost_handled() != nullptr
                      ? picklock::type_of(picklock::innermost_handled())->__name
                      : nullptr);
}

using Handler = void (*)();

Handler set_terminate(Handler) noexcept { return terminate; }

int uncaught_exceptions() noexcept {
    int count = 0;
    for (const picklock::Flight &flight : picklock::flights)
        count += int(flight.is_in_air && !flight.ends_thread);
    return count;
}

bool uncaught_exception() noexcept { return uncaught_exceptions() > 0; }

namespace __exception_ptr {

class exception_ptr {
  public:
    explicit exception_ptr(void *object) noexcept;
    exception_ptr(const exception_ptr &other) = delete;
    ~exception_ptr() {
        if (_M_object != nullptr) _M_release();
    }

    void _M_addref() noexcept;
    void _M_release() noexcept;
    const type_info *__cxa_exception_type() const noexcept;

    void *_M_object;
};

exception_ptr::exception_ptr(void *object) noexcept : _M_object(object) { _M_addref(); }

void exception_ptr::_M_addref() noexcept {
    if (_M_object != nullptr) picklock::retain(_M_object);
}

void exception_ptr::_M_release() noexcept {
    if (_M_object != nullptr) picklock::release(_M_object);
    _M_object = nullptr;
}

const type_info *exception_ptr::__cxa_exception_type() const noexcept {
    return picklock::header_of(_M_object)->type;
}

} // namespace __exception_ptr

using __exception_ptr::exception_ptr;

exception_ptr current_exception() noexcept {
    const picklock::Flight *const flight = picklock::innermost_handled();
    return exception_ptr(flight != nullptr && !flight->ends_thread ? flight->object : nullptr);
}

void rethrow_exception(exception_ptr pointer) {
    if (pointer._M_object == nullptr)
        picklock_fail("std::rethrow_exception() is given no exception", nullptr);
    picklock::retain(pointer._M_object);
    picklock::fly(picklock::begin_flight(pointer._M_object, false));
}

} // namespace std

#endif
