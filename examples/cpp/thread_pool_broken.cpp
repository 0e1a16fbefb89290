// A pool of threads that is stopped without its mutex.
//
// Source: thread_pool.cpp, with one change.
//
// The flag is atomic, so nothing races. But a worker can find it false, miss the notification, and
// then sleep for ever.
//
// expect sc: deadlock-freedom=violated data-races=holds
// expect-output -D WORKERS=2: The same under tso
#include <atomic>
#include <cassert>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <queue>
#include <thread>
#include <vector>

#ifndef WORKERS
#define WORKERS 1
#endif

class ThreadPool {
  public:
    explicit ThreadPool(int size) {
        for (int k = 0; k < size; k++) workers.emplace_back([this] { work(); });
    }

    ~ThreadPool() {
        stop();
        for (std::thread &worker : workers) worker.join();
    }

    void submit(std::function<void()> task) {
        const std::lock_guard<std::mutex> guard(mutex);
        tasks.push(std::move(task));
        changed.notify_one();
    }

  private:
    void stop() {
        is_stopping = true;
        changed.notify_all();
    }

    void work() {
        std::unique_lock<std::mutex> guard(mutex);
        while (true) {
            while (tasks.empty() && !is_stopping) changed.wait(guard);
            if (tasks.empty()) return;
            const std::function<void()> task = std::move(tasks.front());
            tasks.pop();
            guard.unlock();
            task();
            guard.lock();
        }
    }

    std::mutex mutex;
    std::condition_variable changed;
    std::queue<std::function<void()>> tasks;
    std::atomic<bool> is_stopping{false};
    std::vector<std::thread> workers;
};

int main() {
    int squares[2] = {};
    {
        ThreadPool pool(WORKERS);
        for (int k = 0; k < 2; k++) pool.submit([&squares, k] { squares[k] = (k + 1) * (k + 1); });
    }
    assert(squares[0] + squares[1] == 5);
}
