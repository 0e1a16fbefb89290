// A test-and-test-and-set lock as a class, with the members that std::lock_guard asks for.
//
// The exchange acquires what the last owner released. The load only spares the bus, so it may be
// relaxed.
//
// expect c11: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
#include <atomic>

class SpinLock {
  public:
    void lock() {
        while (held.exchange(true, std::memory_order_acquire))
            while (held.load(std::memory_order_relaxed)) {
            }
    }

    void unlock() { held.store(false, std::memory_order_release); }

  private:
    std::atomic<bool> held{false};
};

static SpinLock spin_lock;

void lock(int me) { spin_lock.lock(); }
void unlock(int me) { spin_lock.unlock(); }
