// All but the last fail in a run that keeps to no-lap and no-overflow, so neither may hide it.
//
// expect -D LOW_BITS_LAP sc: assertions=violated
// expect -D LOW_BITS_OVERFLOW sc: assertions=violated
// expect -D PARTING sc: assertions=violated
// expect -D UNREAD_WRITES c11: assertions=violated
// expect -D WALL_AT_ZERO sc: assertions=holds
#include <assert.h>
#include <picklock.h>
#include <pthread.h>
#include <stdatomic.h>

#if defined LOW_BITS_LAP
// Twenty bits come round long before the counter has gone half a lap.
shared uint32_t count, seen;

static bool step(void) {
    count = count + 1;
    if (count < 40) seen = count;
    return count == seen || ((count - seen) & 0xfffff) != 0;
}
#elif defined LOW_BITS_OVERFLOW
shared uint64_t count;

static bool step(void) {
    count = count + 1;
    return count >> 58 == 0;
}
#elif defined PARTING
// Neither ever holds an old value of the other.
shared uint32_t up = 1, down = UINT32_MAX;

static bool step(void) {
    up = up + 1;
    down = down - 1;
    return up != down;
}
#elif defined UNREAD_WRITES
// main() could still read the first of its values.
atomic_uint count;

static bool step(void) {
    return atomic_fetch_add_explicit(&count, 1, memory_order_relaxed) != 3000000000U;
}
#elif defined WALL_AT_ZERO
// It would have to travel 2^62 to reach zero.
shared uint64_t count = (UINT64_C(1) << 62) + 1024;

static bool step(void) {
    count = count - 1;
    return count != UINT64_MAX - 9;
}
#endif

#ifdef UNREAD_WRITES
atomic_bool has_ended;

static void *work(void *unused) {
    while (step()) {
    }
    atomic_store_explicit(&has_ended, true, memory_order_relaxed);
    return unused;
}

int main(void) {
    pthread_t worker;
    pthread_create(&worker, NULL, work, NULL);
    while (!atomic_load_explicit(&has_ended, memory_order_relaxed)) spin();
    assert(atomic_load_explicit(&count, memory_order_relaxed) == 7);
}
#else
shared int held;

void lock(int me) {
    while (test_and_set(&held)) spin();
    assert(step());
}

void unlock(int me) { held = 0; }
#endif
