"""relax and fence on C++."""
import unittest

from support import NOTHING_FOUND, TestCase, needs

SPIN = """#pragma once
#include <atomic>
namespace lib {
class Spin {
  public:
    Spin() : word_{0} {}
    void lock() noexcept {
        while (gate_.test_and_set()) {}
        for (int idle = 0; !word_.compare_exchange_weak(idle, 1); idle = 0)
            while (this->word_.load()) {}
        gate_.clear();
        std::atomic_thread_fence(std::memory_order_seq_cst);
        count(1);
    }
    void unlock() noexcept {
        owners_.fetch_sub(1, std::memory_order::seq_cst);
        std::atomic_store(&word_, 0);
    }
    void pretend() noexcept { count(0); }

  private:
    void count(int more) { owners_.fetch_add(more); }
    std::atomic_flag gate_ = ATOMIC_FLAG_INIT;
    std::atomic<int> word_, owners_{0};
};
}
"""
RELAXED = (("test_and_set()", "test_and_set(std::memory_order_relaxed)"),
           ("(idle, 1)", "(idle, 1, std::memory_order_acquire, std::memory_order_relaxed)"),
           ("load()", "load(std::memory_order_relaxed)"),
           ("clear()", "clear(std::memory_order_relaxed)"),
           ("        std::atomic_thread_fence(std::memory_order_seq_cst);\n", ""),
           ("memory_order::seq_cst", "memory_order::relaxed"),
           ("atomic_store(&word_, 0)", "atomic_store_explicit(&word_, 0, std::memory_order_release)"))
WRAPPER = """#include "spin.hpp"
static lib::Spin spin;
void lock(int) { spin.lock(); }
void unlock(int) { spin.unlock(); }
"""
PETERSON = """namespace locks {
template <int N = 2> struct Peterson final {
    volatile bool flag[N];
    volatile int victim;
    auto enter(int me) noexcept -> void {
        const auto give_way = [&] {
            victim = me;
            while (flag[1 - me] && victim == me) {}
        };
        flag[me] = true;
        give_way();
    }
};
}
static locks::Peterson<> peterson;
void lock(int me) { peterson.enter(me); }
void unlock(int me) { peterson.flag[me] = false; }
"""


class Edits(TestCase):
    @needs("c++", "patch")
    def test_each_way_to_write_an_order_is_relaxed(self):
        self.write("spin.hpp", SPIN)
        self.write("lock.cpp", WRAPPER)
        answer = self.json("relax", "lock.cpp", "-n", 2, code=NOTHING_FOUND)
        self.call("patch", "-p0", input=answer["diff"])
        wanted = SPIN
        for strong, weak in RELAXED:
            wanted = wanted.replace(strong, weak)
        self.assertEqual((self.folder / "spin.hpp").read_text(), wanted)
        self.assertEqual([(each["line"], "pretend()" in each["reason"]) for each in answer["not_edited"]], [(22, True)])

    @needs("c++")
    def test_a_fence_goes_into_a_lambda_of_a_member_function(self):
        self.write("lock.cpp", PETERSON)
        answer = self.json("fence", "lock.cpp", "-n", 2, code=NOTHING_FOUND)
        self.assertEqual([each["after_line"] for each in answer["fences"]], [7])


if __name__ == "__main__":
    unittest.main()
