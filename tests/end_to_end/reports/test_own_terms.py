"""Failures and errors are told in the user's own lines, names and words."""
import json
import unittest

import support
from support import NOTHING_FOUND, VIOLATION

HELPERS = """#ifndef HOW
#define HOW
#endif
static inline HOW int load(int *p) { return __atomic_load_n(p, __ATOMIC_ACQUIRE); }
static inline HOW void store(int *p, int v) { __atomic_store_n(p, v, __ATOMIC_RELEASE); }
static inline HOW int swap_if(int *p, int old, int new) {
    return __atomic_compare_exchange_n(p, &old, new, 0, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED);
}
static inline HOW void raise_bits(unsigned *p, unsigned bits) { __atomic_fetch_or(p, bits, 0); }
"""

LOCK = """#include "atomics.h"
int held;
void lock(int me) {
    while (load(&held)) {}
    swap_if(&held, 0, 1);
}
void unlock(int me) { store(&held, 0); }
"""

PROGRAM = """#include "atomics.h"
#include <pthread.h>
#include <semaphore.h>
enum { IDLE, BUSY } state;
enum { READS = 1, WRITES = 2 } rights;
int table[8];
unsigned word;
sem_t never;
void *first(void *unused) {
    state = BUSY;
    rights = READS | WRITES;
    raise_bits(&word, 16);
    sem_wait(&never);
    return 0;
}
int main(void) {
    for (int i = 0; i < 8; i++) table[i] = 1000 + i;
    sem_init(&never, 0, 0);
    pthread_t thread;
    pthread_create(&thread, 0, first, 0);
#ifdef DESTROYS
    sem_destroy(&never);
#endif
    pthread_join(thread, 0);
}
"""

BIT_FIELDS = """#include <assert.h>
#include <pthread.h>
enum state { IDLE, BUSY, DONE };
struct { enum state state : 4; int count : 4; } both;
struct { char before; unsigned : 4; enum state state : 3; } lone;
void *work(void *unused) { both.count = -2; lone.state = DONE; both.state = BUSY; return 0; }
int main(void) { pthread_t t; pthread_create(&t, 0, work, 0); assert(both.state == IDLE); pthread_join(t, 0); }
"""

COUNTERS = """#include <pthread.h>
HOW locked;
int counter;
void *add(void *unused) {
    if (LOCKS) { while (locked) {} locked = 1; }
    counter++;
    if (LOCKS) locked = 0;
    return 0;
}
int main(void) { pthread_t t; pthread_create(&t, 0, add, 0); add(0); pthread_join(t, 0); }
"""


class Traces(support.TestCase):
    def setUp(self):
        super().setUp()
        self.write("atomics.h", HELPERS)
        self.write("lock.c", LOCK)
        self.write("program.c", PROGRAM)

    def text(self, *words, **options):
        return self.picklock("check", *words, "--memory", "sc", code=VIOLATION, **options).stdout

    def test_a_step_in_a_header_shows_the_line_of_the_lock(self):
        for compiler in support.COMPILERS:
            for how in ("", "__attribute__((always_inline))"):
                with self.subTest(compiler=compiler, how=how):
                    words, options = ("lock.c", f"-DHOW={how}"), {"env": {"CC": compiler, "COLUMNS": 160}}
                    text = self.text(*words, "--dot", "trace.dot", **options)
                    self.assertRegex(text, r"read held: 0 +4  while \(load\(&held\)\)")
                    self.assertRegex(text, r"compare-exchange fails: found 1 in held +5  swap_if")
                    self.assertIn("5: swap_if", (self.folder / "trace.dot").read_text())
                    saved = self.json("check", *words, **options)
                    step = next(step for step in saved["runs"][0]["traces"]["mutual-exclusion"]["steps"]
                                if step["op"] == "read")
                    self.assertEqual((step["file"].removeprefix("./"), step["line"]), ("atomics.h", 4))
                    self.assertEqual([(call["function"], call["line"], "shown" in call) for call in step["calls"]],
                                     [("load", 4, False), ("lock", 4, True)])
                    self.picklock("replay", "lock.c", self.write("saved.json", json.dumps(saved)), code=VIOLATION, **options)

    def test_a_lock_that_lies_in_a_header_shows_its_own_lines_and_the_way_there(self):
        self.write("library.h", LOCK.replace("void unlock", "void give").replace("void lock", "void take"))
        self.write("wrapper.c", '#include "library.h"\nvoid lock(int me) { take(me); }\nvoid unlock(int me) { give(me); }\n')
        text = self.text("wrapper.c", env={"COLUMNS": 160})
        self.assertRegex(text, r"in take\(\) +wrapper.c:2 .*\n.*read held: 0 +library.h:4")

    def test_a_failure_in_a_helper_names_its_caller(self):
        self.write("checked.h", "#include <assert.h>\nstatic void require(int truth) { assert(truth); }\n")
        self.write("main.c", '#include "checked.h"\nint main(void) {\n    require(1);\n    require(0);\n}\n')
        self.assertIn("stops at line 4: assert(truth) fails", self.text("main.c"))

    def test_the_set_up_is_folded(self):
        folded, whole = self.text("program.c"), self.text("program.c", "--unfold")
        self.assertIn("8 steps of set-up", folded)
        self.assertEqual((folded.count("write table["), whole.count("write table[")), (0, 8))
        self.assertIn("table[7] = 1007", whole)

    def test_values_have_names_and_json_keeps_its_numbers(self):
        for compiler in support.COMPILERS:
            text = self.text("program.c", env={"CC": compiler})
            for phrase in ("write state = BUSY", "write rights = READS|WRITES", "update word: 0 -> 0x10", "in sem_wait(never)"):
                self.assertIn(phrase, text)
            self.assertNotIn("spin", text)
        steps = self.json("check", "program.c")["runs"][0]["traces"]["deadlock-freedom"]["steps"]
        self.assertEqual([(step["value"], step["value_name"]) for step in steps if "value_name" in step],
                         [(1, "BUSY"), (3, "READS|WRITES"), (16, "0x10")])

    def test_a_destroy_is_a_step(self):
        self.assertRegex(self.text("program.c", "-DDESTROYS"), r"sem_destroy\(never\) +22 ")

    def test_bit_fields_show_their_own_values(self):
        self.write("bits.c", BIT_FIELDS)
        for compiler in support.COMPILERS:
            text = self.text("bits.c", env={"CC": compiler})
            self.assertIn("write both = {state: IDLE, count: -2}", text)
            self.assertIn("write lone.state = DONE", text)
            self.assertIn("read both: {state: BUSY, count: -2}", text)

    def test_bookkeeping_is_not_called_an_exit(self):
        self.write("key.c", "#include <assert.h>\n#include <pthread.h>\npthread_key_t key;\n"
                            "void *work(void *unused) { pthread_detach(pthread_self()); pthread_key_create(&key, 0); assert(0); }\n"
                            "int main(void) { pthread_t t; pthread_create(&t, 0, work, 0); }\n")
        text = self.text("key.c")
        self.assertIn("pthread_detach(thread 1)", text)
        self.assertNotIn("thread exit", text)

    def test_a_futex_wait_is_told_from_a_wake(self):
        self.write("futex.c", "#include <linux/futex.h>\n#include <sys/syscall.h>\n#include <unistd.h>\nint word;\n"
                              "void lock(int me) { syscall(SYS_futex, &word, FUTEX_WAKE, 1, 0);\n"
                              "    while (!word) syscall(SYS_futex, &word, FUTEX_WAIT, 0, 0); }\nvoid unlock(int me) {}\n")
        text = self.text("futex.c")
        self.assertRegex(text, r"(?s)futex_wake\(word\): wakes nobody.*futex_wait\(word\)")

    def test_a_race_is_blamed_on_its_cause(self):
        self.write("counters.c", COUNTERS)
        for flags, reasons in ((("-DHOW=volatile int", "-DLOCKS=1"), {"counter": "the lock that should guard it"}),
                               (("-DHOW=_Atomic long", "-DLOCKS=1"), {"counter": "the lock that should guard it"}),
                               (("-DHOW=int", "-DLOCKS=1"), {"counter": "its test of `locked`", "locked": "optimiser"}),
                               (("-DHOW=int", "-DLOCKS=0"), {"counter": "no lock keeps"})):
            warnings = self.json("check", "counters.c", *flags, code=support.VIOLATION)["warnings"]
            races = {warning.split("`")[1]: warning for warning in warnings if warning.startswith("data race")}
            self.assertEqual(races.keys(), reasons.keys())
            for name, reason in reasons.items():
                self.assertIn(reason, races[name])
            self.assertNotIn("optimiser", races["counter"])


class Advice(support.TestCase):
    def test_the_usual_mistakes(self):
        header, rest = "#include <picklock.h>\n", "\nvoid unlock(int me) {}\n"
        for text, advice in (("shared int x;\nvoid lock(int me) {}", "#include <picklock.h>"),
                             ("void lock(int me) { fence(); }", "#include <picklock.h>"),
                             (header + "shared int x[N];\nvoid lock(int me) {}", "called THREADS"),
                             (header + "int x;\nvoid lock(int me) { x := 1; }", "not `:=`"),
                             (header + "int x;\nvoid lock(int me) { await(x == 0); }", "while (!(condition))"),
                             (header + "int x;\nvoid lock(int me) { await x == 0; }", "while (!(condition))")):
            self.write("lock.c", text + rest)
            for compiler in support.COMPILERS:
                with self.subTest(text=text, compiler=compiler):
                    self.assert_refused(["check", "lock.c"], advice, env={"CC": compiler})
        self.write("lock.c", header + "enum { N = 2 };\nshared int x[N] = oops;\nvoid lock(int me) {}" + rest)
        self.assertNotIn("advice", self.assert_refused(["check", "lock.c"], "oops"))

    def test_the_wrapper_that_is_shown_works(self):
        for acquire, release, parameters in (("spin_acquire", "spin_release", "struct spin *s, int id"),
                                             ("lock", "unlock", "struct spin *s"),
                                             ("enter_region", "leave_region", "struct spin *s, long *node")):
            text = ("struct spin { int held; };\n"
                    f"void {acquire}({parameters}) {{ while (__sync_lock_test_and_set(&s->held, 1)) {{}} }}\n"
                    f"void {release}({parameters}) {{ __sync_lock_release(&s->held); }}\n")
            self.write("lock.c", text)
            wrapper = self.assert_refused(["check", "lock.c"], "CHECK_LOCK").split("\n", 1)[1]
            self.write("lock.c", text + wrapper)
            self.picklock("check", "lock.c", "--strict", code=NOTHING_FOUND)

    def test_a_plot_is_refused_under_a_name_of_another_format(self):
        self.assert_refused(["stress", "tas", "--plot", "plot.png"], "only SVG")
        self.assertEqual(list(self.folder.iterdir()), [])


if __name__ == "__main__":
    unittest.main()
