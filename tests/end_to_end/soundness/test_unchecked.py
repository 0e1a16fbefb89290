"""A pass says what it did not check."""
import json

from support import NOTHING_FOUND, UNFINISHED, VIOLATION, TestCase

BROKEN_LOCK_WITH_MAIN = """#include <pthread.h>
volatile int held;
static void lock(int me) { while (held) {} held = 1; }
static void unlock(int me) { held = 0; }
static void *work(void *me) { lock((int)(long)me); unlock((int)(long)me); return me; }
int main(void) { pthread_t other; pthread_create(&other, 0, work, (void *)1); work(0); pthread_join(other, 0); }
"""

RACE = """#include <assert.h>
#include <pthread.h>
int last;
static void *work(void *unused) { last = 1; return unused; }
int main(void) { pthread_t other; pthread_create(&other, 0, work, 0); work(0); pthread_join(other, 0); assert(last); }
"""


class Unchecked(TestCase):
    def test_a_lock_with_main_says_how_to_check_the_lock(self):
        self.write("both.c", BROKEN_LOCK_WITH_MAIN)
        warnings = self.picklock("check", "both.c", code=NOTHING_FOUND).stderr
        self.assertIn("mutual exclusion of its lock() was not checked; --as lock", warnings)
        self.assertIn("asserts nothing", warnings)
        self.assertNotIn("--as lock", self.picklock("check", "both.c", "--as", "program", code=NOTHING_FOUND).stderr)

    def test_as_lock_checks_it_and_its_trace_replays(self):
        self.write("both.c", BROKEN_LOCK_WITH_MAIN)
        result = self.json("check", "both.c", "--as", "lock", code=VIOLATION)
        self.assertEqual(result["runs"][0]["verdicts"]["mutual-exclusion"], "violated")
        self.assertIn("main() is not run", result["warnings"][0])
        self.write("saved.json", json.dumps(result))
        self.picklock("replay", "both.c", "saved.json", code=VIOLATION)

    def test_as_refuses_what_is_not_there(self):
        self.assert_refused(["check", "tas", "--as", "program"], "has no main()")
        self.write("race.c", RACE)
        self.assert_refused(["check", "race.c", "--as", "lock"], "has no function `lock`")

    def test_a_program_that_asserts_draws_no_such_warning(self):
        self.write("race.c", RACE)
        self.assertNotIn("asserts nothing", self.picklock("check", "race.c", code=VIOLATION).stderr)
        self.assertIn("asserts nothing", self.picklock("check", "race.c", "-D", "NDEBUG", code=VIOLATION).stderr)

    def test_a_named_property_that_does_not_apply(self):
        self.write("race.c", RACE)
        for file, name, reason in (("race.c", "mutual-exclusion", "checked as a program"),
                                   ("race.c", "starvation-freedom", "no endless loop"),
                                   ("posix_mutex", "stuck-at-exit", "never exits"),
                                   ("two_flags", "fcfs", "no doorway()")):
            with self.subTest(name):
                words = ["check", file, "--memory", "sc", "--property", name]
                self.assertRegex(self.picklock(*words, code=UNFINISHED).stderr, f"{name} was not checked, since .*{reason}")
                words[-1] += ",assertions"
                self.picklock(*words, code=NOTHING_FOUND)
                self.picklock(*words, "--strict", code=UNFINISHED)
