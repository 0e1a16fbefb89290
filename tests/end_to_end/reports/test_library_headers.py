"""What a report under c11 says of code that lies in the user's headers."""
import json
import unittest

from support import COMPILERS, NOTHING_FOUND, VIOLATION, TestCase

LOCK = """#include <picklock.h>
#include "spin.h"
static atomic_int word;
void lock(int me) { while (atomic_exchange_explicit(&word, 1, memory_order_acquire)) {} }
void unlock(int me) { give(&word); }
"""
BY_PROCESSOR = """#ifndef SPIN_X86_H
#define SPIN_X86_H
#include <stdatomic.h>
#define IS_STRONG (__x86_64__ || __aarch64__)
#ifdef __GNUC__
#endif
#if IS_STRONG
#define give(word) atomic_store_explicit(word, 0, memory_order_release)
#elif defined(__riscv)
#define give(word) atomic_store_explicit(word, 0, memory_order_relaxed)
#endif
#if 0
#elif defined __arm__
#endif
#endif
"""
WEAK = {
    "function": ("static inline void give(atomic_int *word) {\n"
                 "    atomic_store_explicit(word, 0, memory_order_relaxed);\n}\n", 3),
    "macro": ("#define STORE(word) \\\n    atomic_store_explicit(word, 0, memory_order_relaxed)\n"
              "#define give(word) STORE(word)\n", 3),
    "parameter": ("static inline void put(atomic_int *word, memory_order order) {\n"
                  "    atomic_store_explicit(word, 0, order);\n}\n"
                  "static inline void give(atomic_int *word) { put(word, memory_order_relaxed); }\n", 5),
}


class Headers(TestCase):
    def setUp(self):
        super().setUp()
        self.write("lock.c", LOCK)

    def test_each_choice_by_the_processor_is_assumed_under_c11_alone(self):
        self.write("spin.h", BY_PROCESSOR)
        answer = self.json("check", "lock.c", "--html", "page.html", code=NOTHING_FOUND)
        self.assertEqual([[(each["kind"], each["file"], each["line"]) for each in run["assumptions"]]
                          for run in answer["runs"]],
                         [[], [], [("this-processor", "spin.h", 7), ("this-processor", "spin.h", 13)]])
        said = "assuming this-processor for the #if at spin.h:7 and at spin.h:13:"
        self.assertIn(said, answer["conclusion"])
        self.assertIn(said, (self.folder / "page.html").read_text())

    def test_mixed_sizes_are_assumed_and_their_traces_replay(self):
        header = "#include <stdatomic.h>\n#define give(word) __atomic_store_n((char *)word, 0, __ATOMIC_{})\n"
        self.write("spin.h", header.format("RELEASE"))
        run, = self.json("check", "lock.c", "--memory", "c11", code=NOTHING_FOUND)["runs"]
        self.assertEqual([(each["kind"], each["line"]) for each in run["assumptions"]], [("mixed-size", 5)])
        self.write("spin.h", header.format("RELAXED"))
        self.write("saved.json", json.dumps(self.json("check", "lock.c", "--memory", "c11", code=VIOLATION)))
        self.assertIn("under c11: still violated", self.picklock("replay", "lock.c", "saved.json", code=VIOLATION).stdout)

    def test_a_cause_names_the_line_that_has_the_weak_order(self):
        for number, (name, (header, line)) in enumerate(WEAK.items()):
            self.write("spin.h", "#include <stdatomic.h>\n" + header)
            with self.subTest(name):
                done = self.picklock("check", "lock.c", "--memory", "c11", code=VIOLATION,
                                     env={"CC": COMPILERS[number % len(COMPILERS)]})
                self.assertIn(f"The store at spin.h:{line} is relaxed", " ".join(done.stdout.split()))


if __name__ == "__main__":
    unittest.main()
