"""Several source files, compiler flags, arguments and input, in each command that compiles."""
import json
import re
import shutil
import unittest

import support
from support import NOTHING_FOUND, SCALAR, VIOLATION

DRIVER = """#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include "counter.h"
static int count;
static void *work(void *unused) { add(STEP); return 0; }
int main(int argc, char **argv) {
    if (argc != 2) return 1;
    scanf("%d", &count);
    pthread_t thread;
    pthread_create(&thread, 0, work, 0);
    work(0);
    pthread_join(thread, 0);
    assert(total() == count * atoi(argv[1]));
}
"""
COUNTER = """static int count;
void add(int32_t step) { count += step; }
int total(void) { return count; }
"""
WRAPPER = """#include <picklock.h>
void enter(int me), leave(int me);
shared int flag[2];
static void take(int me) {
    flag[me] = 1;
    enter(me);
}
static void give(int me) { flag[me] = 0; }
CHECK_LOCK(take, give);
"""
WAITER = "extern volatile int flag[2];\nvoid enter(int me) { while (flag[1 - me]) {} }\n"
BUILD = ("src/main.c", "src/counter.c", "-I", "include", "--cflag=-DSTEP=3", "--cflag=-include", "--cflag=stdint.h")


class Programs(support.TestCase):
    def setUp(self):
        super().setUp()
        self.write("project/src/main.c", DRIVER)
        self.write("project/src/counter.c", COUNTER)
        self.write("project/include/counter.h", "void add(int32_t);\nint total(void);\n")
        self.project = self.folder / "project"

    def test_a_result_replays_from_anywhere_with_nothing_repeated(self):
        for compiler in support.COMPILERS:
            options = {"env": {"CC": compiler}}
            saved = self.json("check", *BUILD, "--input", "2", "--", "3", cwd=self.project, code=VIOLATION, **options)
            steps = saved["runs"][0]["traces"]["assertions"]["steps"]
            self.assertLessEqual({"src/main.c::count", "src/counter.c::count"}, {step.get("location") for step in steps})
            result = self.write("result.json", json.dumps(saved))
            shutil.copytree(self.project, self.folder / compiler)
            for folder, name in (("project", "src/main.c"), ("project/src", "main.c"), (".", f"{compiler}/src/main.c")):
                self.picklock("replay", name, result, cwd=self.folder / folder, code=VIOLATION, **options)
        self.picklock("replay", "project/src/counter.c", "project/src/main.c", result, code=VIOLATION)
        self.write("mended.c", COUNTER.replace("count += step", "__sync_fetch_and_add(&count, step)"))
        self.picklock("replay", "project/src/main.c", "mended.c", result, code=NOTHING_FOUND)
        self.write("result.json", json.dumps({**saved, "cflags": ["-B", "."]}))
        self.assert_refused(["replay", "project/src/main.c", result], "-B", "--cflag")

    def test_what_is_lacking_is_named(self):
        for words, phrase in ((("--input", "2"), "give them after --"), (("--", "1", "2"), "reject its arguments"),
                              (("--", "3"), "`scanf` reads input"), (("--input", "", "--", "3"), "give more with --input"),
                              (("--input", "two", "--", "3"), "does not match the format"),
                              (("--cflag=-O2 -DBUG",), "one word"), (("--cflag=-m32",), "out of --cflag"),
                              (("src/counter.c",), "named twice"), (("src/absent.c",), "cannot read src/absent.c")):
            with self.subTest(words=words):
                self.assert_refused(["check", *BUILD, *words], phrase, cwd=self.project)

    def test_a_missing_argument_is_no_crash(self):
        for use in ("return atoi(argv[1]);", "return argv[2] != 0;", "assert(argc > 1);"):
            self.write("main.c", f"#include <assert.h>\n#include <stdlib.h>\nint main(int argc, char **argv) {{ {use} }}\n")
            self.assert_refused(["check", "main.c"], "need arguments")
        self.write("main.c", "int main(int argc, char **argv) { int *nothing = 0; return *nothing; }\n")
        self.picklock("check", "main.c", code=VIOLATION)

    def test_stress_passes_them_on(self):
        self.write("project/src/counter.c", COUNTER.replace("count += step", "__sync_fetch_and_add(&count, step)"))
        for text, code in ("2", NOTHING_FOUND), ("5", VIOLATION):
            self.picklock("stress", *BUILD, *SCALAR, "--seconds", 0.05, "--input", text, "--", "3", cwd=self.project, code=code)

    def test_a_loop_in_one_file_that_another_file_can_end(self):
        self.write("main.c", "#include <pthread.h>\nvoid step(void);\nstatic void *work(void *unused) { while (1) step(); }\n"
                   "int main(void) { pthread_t t; pthread_create(&t, 0, work, 0); pthread_join(t, 0); }\n")
        for body, verdict in ("", "holds"), ("if (stop) pthread_exit(0);", "violated"):
            self.write("step.c", f"#include <pthread.h>\nint stop;\nvoid step(void) {{ {body} }}\n")
            run = self.json("check", "main.c", "step.c", "--memory", "sc")["runs"][0]
            self.assertEqual(run["verdicts"]["deadlock-freedom"], verdict)

    def test_c_plus_plus_is_told_so(self):
        self.write("lock.c", "#include <atomic>\nstd::atomic<int> word;\n")
        self.assert_refused(["check", "lock.c"], "looks like C++", ".cpp")


class Locks(support.TestCase):
    def setUp(self):
        super().setUp()
        self.write("wrapper.c", WRAPPER)
        self.write("waiter.c", WAITER)

    def test_every_command_takes_them(self):
        files = "wrapper.c", "waiter.c"
        exclusion = "--property", "mutual-exclusion"
        self.assertEqual([fence["after_line"] for fence in self.json("fence", *files, *exclusion)["fences"]], [5])
        self.assertEqual(self.json("cover", *files)["registers"], 2)
        self.assertIn("call take()", self.picklock("explore", *files, code=NOTHING_FOUND).stdout)
        self.assertIn("ok/FAIL", self.picklock("compare", "wrapper.c", "--with", "waiter.c", code=VIOLATION).stdout)
        self.assertGreater(self.json("stress", *files, "--active", 1, *SCALAR, "--seconds", 0.05, code=NOTHING_FOUND)["acquisitions"], 0)
        self.assert_refused(["fence", *files, "--output", "waiter.c"], "waiter.c")
        self.assertEqual((self.folder / "waiter.c").read_text(), WAITER)

    def test_two_locks_are_not_one_program(self):
        self.assert_refused(["check", "tas", "ttas"], "both define", "picklock compare")

    def test_operands_may_still_follow_two_dashes(self):
        self.write("-odd.c", (support.MODELS / "tas.c").read_text())
        self.picklock("check", "--", "-odd.c", code=NOTHING_FOUND)
        self.assertEqual(len(self.json("stress", "tas", *SCALAR, "--seconds", 0.02, "--", "-odd.c")["runs"]), 3)


class WaysIn(support.TestCase):
    CASE = support.ROOT / "tests" / "cases" / "ways_in.c"

    def test_who_starves(self):
        for lock, wanted in (("rw_reader_preferring", {"write": "violated", "try": "holds", "read": "holds"}),
                             ("rw_writer_preferring", {"write": "holds", "read": "violated"}),
                             ("rw_phase_fair", {"write": "holds", "read": "holds"})):
            for run in self.json("check", lock, "-n", 3)["runs"]:
                self.assertEqual(run["starvation"], wanted, lock)

    def test_each_trace_replays(self):
        for flags in ("-DBLIND_READER",), ("-DLEAKY_TRY",), ("-n", 3):
            saved = self.json("check", self.CASE, *flags)
            self.write("result.json", json.dumps(saved))
            outcomes = [each["outcome"] for each in self.json("replay", self.CASE, "result.json")["replays"]]
            self.assertEqual(set(outcomes), {"violated"}, flags)

    def test_the_hardware_agrees(self):
        clean = self.json("stress", self.CASE, *SCALAR, "--seconds", 0.1, code=NOTHING_FOUND)
        self.assertTrue(0 < clean["readings"] < clean["acquisitions"] and clean["lost_updates"] == 0)
        self.provoke("stress", self.CASE, "-DBLIND_READER", *SCALAR, "--seconds", 0.1)

    def test_a_fence_goes_on_the_readers_way(self):
        self.write("lock.c", """#include <picklock.h>
shared int writer, reading[THREADS];
void lock(int me) {
    while (test_and_set(&writer)) {}
    for (int other = 0; other < THREADS; other++) while (reading[other]) {}
}
void unlock(int me) { writer = 0; }
void begin(int me) {
    for (;;) {
        reading[me] = 1;
        if (!writer) return;
        reading[me] = 0;
        while (writer) {}
    }
}
void end(int me) { reading[me] = 0; }
CHECK_READ_LOCK(begin, end);
""")
        self.assertEqual([fence["after_line"] for fence in self.json("fence", "lock.c")["fences"]], [10])

    @unittest.skipUnless(support.HAS_CONCURRENCY_KIT, "needs libck-dev on x86-64")
    def test_the_page_on_checking_your_own_lock(self):
        page = (support.ROOT / "docs" / "your_own_lock.md").read_text()
        self.write("check_rwlock.c", re.search(r"```c\n(.*?)```", page, re.S)[1])
        sessions = re.findall(r"```console\n\$ picklock (.*?)\n(.*?)```", page, re.S)
        self.assertEqual(len(sessions), 3)
        for command, shown in sessions:
            code = VIOLATION if "UMP" in command else NOTHING_FOUND
            self.assertIn(shown, self.picklock(*command.split(), code=code).stdout)


if __name__ == "__main__":
    unittest.main()
