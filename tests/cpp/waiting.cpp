// Correct uses of the library's ways to wait, one after another. None may get the blame.
//
// expect sc: assertions=holds deadlock-freedom=holds livelock-freedom=holds data-races=holds
#include <atomic>
#include <barrier>
#include <cassert>
#include <condition_variable>
#include <future>
#include <latch>
#include <mutex>
#include <semaphore>
#include <shared_mutex>
#include <thread>

using namespace std::chrono_literals;

// What the first writes before it gives a sign, the second must see once it has waited.
template <typename Give, typename Wait> static void hand_over(Give give, Wait wait) {
    int data = 0;
    const std::jthread giver([&] {
        data = 1;
        give();
    });
    wait();
    assert(data == 1);
}

static void give_signs() {
    std::latch latch(1);
    hand_over([&] { latch.count_down(); }, [&] { latch.wait(); });
    std::barrier barrier(2);
    hand_over([&] { barrier.arrive_and_wait(); }, [&] { barrier.arrive_and_wait(); });
    std::binary_semaphore semaphore(0);
    hand_over([&] { semaphore.release(); },
              [&] {
                  while (!semaphore.try_acquire_for(1s)) {
                  }
              });
    std::atomic<bool> flag;
    hand_over(
        [&] {
            flag = true;
            flag.notify_one();
        },
        [&] { flag.wait(false); });
    std::promise<int> promise;
    std::future<int> future = promise.get_future();
    hand_over([&] { promise.set_value(7); }, [&] { assert(future.get() == 7); });
}

static void lock_in_both_orders() {
    std::mutex first;
    std::shared_mutex second;
    std::once_flag once;
    int total = 0;
    const auto add = [&](auto &one, auto &other) {
        std::call_once(once, [&] { total = 10; });
        const std::scoped_lock guard(one, other);
        total++;
    };
    std::thread thread([&] { add(first, second); });
    add(second, first);
    thread.join();
    assert(total == 12);
}

static void stop_a_sleeper() {
    std::mutex mutex;
    std::condition_variable_any never;
    const std::jthread sleeper([&](const std::stop_token &token) {
        std::unique_lock guard(mutex);
        assert(!never.wait(guard, token, [] { return false; }));
    });
}

int main() {
    give_signs();
    lock_in_both_orders();
    stop_a_sleeper();
}
