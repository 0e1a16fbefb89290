// The calls of the guest library that the models of the C++ library are made of.
#ifndef PICKLOCK_OVERRIDES_CALLS_H
#define PICKLOCK_OVERRIDES_CALLS_H

extern "C" {
// The texts must be literals. The second is the mangled name of a type, or null.
[[noreturn]] void picklock_fail(const char *, const char *) noexcept;
[[noreturn]] void picklock_fail_precondition(const char *, const char *) noexcept;
[[noreturn]] void picklock_refuse(const char *) noexcept;

// See guest/waiting/counts.c.
int picklock_count_add(int *, int, bool) noexcept;
int picklock_count_peek(const int *) noexcept;
int picklock_count_observe(const int *) noexcept;
void picklock_count_await_zero(const int *) noexcept;
void picklock_count_await_other(const int *, int) noexcept;
void picklock_semaphore_take(int *) noexcept;
bool picklock_semaphore_try(int *) noexcept;
int picklock_semaphore_give(int *, int) noexcept;

// See guest/waiting/atomic_waits.c.
void picklock_sleep_if_equal(const volatile void *, unsigned, unsigned long) noexcept;
void picklock_notify(const volatile void *, bool) noexcept;

// See guest/waiting/barriers.c.
bool picklock_begin_once(int *) noexcept;
void picklock_finish_once(int *) noexcept;
void picklock_abandon_once(int *) noexcept;

bool picklock_runs_for_ever() noexcept;
void picklock_await_unlocked(void *) noexcept;
void picklock_pass_time(int, bool, long, bool) noexcept;
}

#endif
