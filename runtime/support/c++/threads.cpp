// std::thread, local statics, and the rest of what threads need that is in no header.
#include "library.hpp"

using Handle = unsigned long;

namespace picklock {

struct Mutex {
    alignas(long) char bytes[48];
};

// The compiler's code tests the first byte of a local static's guard by itself.
struct Guard {
    int is_made;
    int once;
};

} // namespace picklock

using picklock::Guard;
using picklock::Mutex;

extern "C" {
int pthread_create(Handle *handle, const void *attributes, void *(*function)(void *),
                   void *argument);
int pthread_join(Handle handle, void **result);
int pthread_detach(Handle handle);
int pthread_mutex_lock(Mutex *mutex);
int pthread_mutex_unlock(Mutex *mutex);
int get_nprocs();

// The library's counts are then always atomic.
extern const char __libc_single_threaded;
const char __libc_single_threaded = 0;

int picklock_acquire_guard(Guard *guard) noexcept __asm__("__cxa_guard_acquire");
void picklock_release_guard(Guard *guard) noexcept __asm__("__cxa_guard_release");
void picklock_abort_guard(Guard *guard) noexcept __asm__("__cxa_guard_abort");

int picklock_acquire_guard(Guard *guard) noexcept { return int(picklock_begin_once(&guard->once)); }

void picklock_release_guard(Guard *guard) noexcept {
    picklock_count_add(&guard->is_made, 1, false);
    picklock_finish_once(&guard->once);
}

void picklock_abort_guard(Guard *guard) noexcept { picklock_abandon_once(&guard->once); }
}

namespace std {

template <typename Value> struct default_delete;

template <typename Value, typename Deleter = default_delete<Value>> struct unique_ptr {
    unique_ptr(const unique_ptr &other); // so that it is passed by its address
    Value *_M_pointer;
};

class thread {
  public:
    struct _State {
        virtual ~_State();
        virtual void _M_run() = 0;
    };

    void _M_start_thread(unique_ptr<_State> state, void (*)());
    void join();
    void detach();
    static unsigned hardware_concurrency() noexcept;

  private:
    Handle _M_handle;
};

thread::_State::~_State() = default;

namespace {

struct Owner {
    thread::_State *state;
    ~Owner() { delete state; }
};

void *picklock_run_thread(void *state) {
    const Owner owner = {static_cast<thread::_State *>(state)};
    owner.state->_M_run();
    return nullptr;
}

constexpr int invalid_argument = 22;

} // namespace

void thread::_M_start_thread(unique_ptr<_State> state, void (*)()) {
    _State *const started = state._M_pointer;
    state._M_pointer = nullptr;
    pthread_create(&_M_handle, nullptr, picklock_run_thread, started);
}

void thread::join() {
    const int error = _M_handle != 0 ? pthread_join(_M_handle, nullptr) : invalid_argument;
    if (error != 0) __throw_system_error(error);
    _M_handle = 0;
}

void thread::detach() {
    if (_M_handle == 0) __throw_system_error(invalid_argument);
    pthread_detach(_M_handle);
    _M_handle = 0;
}

unsigned thread::hardware_concurrency() noexcept { return unsigned(get_nprocs()); }

namespace __exception_ptr {
struct exception_ptr {
    void _M_release() noexcept;
    void *_M_object;
};
} // namespace __exception_ptr

struct __future_base {
    struct _Result_base {
        _Result_base();
        virtual void _M_destroy() = 0;
        virtual ~_Result_base();

        __exception_ptr::exception_ptr _M_error;
    };
};

__future_base::_Result_base::_Result_base() : _M_error{nullptr} {}

__future_base::_Result_base::~_Result_base() {
    if (_M_error._M_object != nullptr) _M_error._M_release();
}

// For atomic_load() and its kin on a shared_ptr. As in libstdc++, a few mutexes serve them all.
struct _Sp_locker {
    _Sp_locker(const void *pointer) noexcept;
    _Sp_locker(const void *pointer, const void *other) noexcept;
    ~_Sp_locker();

    unsigned char _M_first;
    unsigned char _M_second;
};

namespace {

Mutex _M_mutexes[13];

unsigned char picklock_mutex_for(const void *pointer) {
    return reinterpret_cast<size_t>(pointer) % (sizeof _M_mutexes / sizeof *_M_mutexes);
}

} // namespace

_Sp_locker::_Sp_locker(const void *pointer) noexcept : _Sp_locker(pointer, pointer) {}

_Sp_locker::_Sp_locker(const void *pointer, const void *other) noexcept
    : _M_first(picklock_mutex_for(pointer)), _M_second(picklock_mutex_for(other)) {
    if (_M_second < _M_first) pthread_mutex_lock(&_M_mutexes[_M_second]);
    pthread_mutex_lock(&_M_mutexes[_M_first]);
    if (_M_second > _M_first) pthread_mutex_lock(&_M_mutexes[_M_second]);
}

_Sp_locker::~_Sp_locker() {
    pthread_mutex_unlock(&_M_mutexes[_M_first]);
    if (_M_second != _M_first) pthread_mutex_unlock(&_M_mutexes[_M_second]);
}

} // namespace std
