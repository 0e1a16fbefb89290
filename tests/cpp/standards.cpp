// One program under each standard and the flags of a release, with picklock.h before the library.
//
// expect --cflag=-std=c++11 -D YEAR=2011 sc: assertions=holds
// expect --cflag=-std=c++14 -D YEAR=2014 --cflag=-fno-rtti sc: assertions=holds
// expect --cflag=-std=c++17 -D YEAR=2017 --cflag=-O2 --cflag=-fno-exceptions sc: assertions=holds
#include <picklock.h>

#include <cassert>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>

#ifdef YEAR
static_assert(__cplusplus / 100 == YEAR, "the standard that was asked for");
#endif

int main() {
    std::mutex mutex;
    std::condition_variable changed;
    std::shared_ptr<int> result;
    std::thread worker([&] {
        const std::lock_guard<std::mutex> guard(mutex);
        result = std::make_shared<int>(1 + choose(2));
        changed.notify_one();
    });
    {
        std::unique_lock<std::mutex> guard(mutex);
        changed.wait(guard, [&] { return result != nullptr; });
    }
    assert(*result > 0);
    worker.join();
}
