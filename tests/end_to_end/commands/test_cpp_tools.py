"""stress, replay, explore, compare and cover on C++, and on C and C++ together."""
from commands.test_cpp import CppTestCase
from support import COMPILERS, NOTHING_FOUND, SCALAR, VIOLATION, cpp_compiler, needs_cpp

BRIEFLY = ("--seconds", 0.05, *SCALAR)
# Its functions are private, and take no int.
PRIVATE = """#include <picklock.h>
namespace {
shared int held = 1;
void init() { held = 0; }
void lock(unsigned) { while (test_and_set(&held)) spin(); }
void unlock(long) { held = 0; }
}
"""
NAMED = """#include <picklock.h>
shared int lock, level[THREADS];
void enter(int me) {
    while (!compare_and_swap(&lock, 0, 1)) spin();
    level[me] = 1;
    if (scan_max(level) != 1 || scan_equal(level, 1) != 1u << me) __builtin_trap();
}
void leave(int me) { level[me] = 0; exchange(&lock, 0); }
CHECK_LOCK(enter, leave);
"""
# Each of these two compiles only under the standard that is given for its language.
HALF_IN_C = """#include <picklock.h>
_Static_assert(__STDC_VERSION__ == 201112, "");
extern shared int *word;
void lock(int me) { while (test_and_set(word)) spin(); }
void unlock(int me) { *word = 0; }
"""
HALF_IN_CPP = """static_assert(__cplusplus == 201402, "");
volatile int *word = new int(1);
void init() { *word = 0; }
"""
ONE_REGISTER = """#include <picklock.h>
struct { shared int owner = -1; } state;
void lock(int me) {
    do {
        while (state.owner != -1) spin();
        state.owner = me;
    } while (state.owner != me);
}
void unlock(int) { state.owner = -1; }
"""
RACE = """#include <pthread.h>
#include <vector>
std::vector<int> numbers;
void *add(void *) { numbers.push_back(1); return nullptr; }
int main() {
    pthread_t other;
    pthread_create(&other, nullptr, add, nullptr);
    numbers.push_back(2);
    pthread_join(other, nullptr);
}
"""


@needs_cpp
class Tools(CppTestCase):
    def assert_runs_cleanly(self, *words, **options):
        run = self.json("stress", *words, *BRIEFLY, code=NOTHING_FOUND, **options)
        self.assertGreater(run["acquisitions"], 0)

    def test_stress_finds_a_locks_functions(self):
        for compiler in COMPILERS:
            for source in PRIVATE, NAMED:
                with self.subTest(compiler=compiler, source=source):
                    self.assert_runs_cleanly(self.write("lock.cpp", source), env={"CXX": cpp_compiler(compiler)})

    def test_stress_runs_a_program(self):
        self.write("throws.cpp", "int main() { try { throw 1; } catch (long) {} }\n")
        self.assertIn("abort", self.picklock("stress", "throws.cpp", *BRIEFLY, code=VIOLATION).stdout.lower())

    def test_c_and_cpp_together(self):
        files = self.write("half.c", HALF_IN_C), self.write("half.cpp", HALF_IN_CPP)
        standards = "--cflag=-std=c11", "--cflag=-std=c++14"
        for order in files, files[::-1]:
            self.picklock("check", *order, "-n", 2, *standards, code=NOTHING_FOUND)
        self.assert_runs_cleanly(files[0], "--with", files[1], *standards)

    def test_compare_and_cover(self):
        self.write("owner.cpp", ONE_REGISTER)
        self.write("named.cc", NAMED)
        table = self.picklock("compare", "owner.cpp", "named.cc", "tas", "-n", 2, code=VIOLATION).stdout
        self.assertRegex(table, r"(?m)^owner +fail .*\nnamed +pass .*\ntas +pass")
        self.assertIn("covers state.owner", self.picklock("cover", "owner.cpp", code=VIOLATION).stdout)

    def test_a_result_that_shows_the_library_replays(self):
        self.write("race.cpp", RACE)
        done = self.picklock("check", "race.cpp", "--memory", "sc", "--json", "--show-library", code=VIOLATION)
        self.assertIn("numbers._M_", done.stdout)
        self.write("result.json", done.stdout)
        answer = self.picklock("replay", "race.cpp", "result.json", code=VIOLATION).stdout
        self.assertIn("data-races under sc: still violated", answer)

    def test_explore_takes_a_call_as_one_move(self):
        self.write("race.cpp", RACE)
        shown = self.picklock("explore", "race.cpp", "--memory", "sc", input="step 0\n" * 2).stdout
        self.assertRegex(shown, r"\d\. thread 0 +work in push_back\(\) +line 8")
        self.assertRegex(shown.split("State after")[-1], r"thread 0 +running +line 9")
        self.assertNotIn("numbers =", shown)
