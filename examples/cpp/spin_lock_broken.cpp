// A spin lock whose unlock() is relaxed.
//
// Source: spin_lock.cpp, with one change.
//
// It works on x86. Elsewhere the next owner may not see what the last one wrote.
//
// expect c11: mutual-exclusion=violated
#include <atomic>

class SpinLock {
  public:
    void lock() {
        while (held.exchange(true, std::memory_order_acquire))
            while (held.load(std::memory_order_relaxed)) {
            }
    }

    void unlock() { held.store(false, std::memory_order_relaxed); }

  private:
    std::atomic<bool> held{false};
};

static SpinLock spin_lock;

void lock(int me) { spin_lock.lock(); }
void unlock(int me) { spin_lock.unlock(); }
