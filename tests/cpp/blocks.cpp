// What the library allocates. A queue that is used without end must still come back to an old
// state, and a block is named by the type that it holds.
//
// expect sc: assertions=holds deadlock-freedom=holds
// expect-output -D STRAY: .balance = 1
// expect-output -D STRAY: unlocks a recursive_mutex that it does not hold
#include <condition_variable>
#include <memory>
#include <mutex>
#include <queue>
#include <thread>

static std::mutex mutex;
static std::condition_variable changed;
static std::queue<int> items; // NOLINT(cert-err58-cpp)

struct Account {
    std::recursive_mutex mutex;
    int balance = 0;
};

static void serve(bool produces) {
    for (;;) {
        std::unique_lock<std::mutex> guard(mutex);
        changed.wait(guard, [produces] { return items.empty() == produces; });
        if (produces)
            items.push(1);
        else
            items.pop();
        changed.notify_one();
    }
}

int main() {
#ifdef STRAY
    const auto account = std::make_shared<Account>();
    std::thread([account] {
        account->balance = 1;
        account->mutex.unlock();
    }).join();
#else
    std::thread producer(serve, true);
    serve(false);
#endif
}
