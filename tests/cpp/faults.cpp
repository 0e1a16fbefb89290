// Common mistakes, each of which must be told in the user's terms.
//
// expect-output -D RACE: Failed: assertions is violated
// expect-output -D RACE: race on numbers
// expect-output -D RACE: mutex.lock()
// expect-output -D RACE: push_back()
// expect-output -D EMPTY: Failed: assertions is violated
// expect-output -D EMPTY: back()
// expect-output -D UNCAUGHT: an exception is not caught
// expect-output -D UNCAUGHT: std::out_of_range
// expect-output -D LARGE: Not proved
// expect-output -D LARGE: asks for a heap block of more than 1 MiB at faults.cpp:33
#include <mutex>
#include <thread>
#include <vector>

static std::mutex mutex;
static std::vector<int> numbers;

static void work() {
    const std::lock_guard<std::mutex> guard(mutex);
    numbers.push_back(1);
}

static void go_wrong() {
#if defined(RACE)
    numbers.push_back(2);
#else
    const std::lock_guard<std::mutex> guard(mutex);
#endif
#if defined(LARGE)
    // So much is no fault, but it cannot be followed.
    numbers.reserve(1000000);
#elif defined(EMPTY)
    numbers.back() = 2;
#elif defined(UNCAUGHT)
    numbers.at(0) = 2;
#endif
}

int main() {
    std::thread worker(work);
    go_wrong();
    worker.join();
}
