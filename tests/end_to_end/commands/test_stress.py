"""`stress` on locks. Only what is certain is asserted: whether an unfenced lock fails on this
hardware is for tests/benchmarks/native.py to measure."""
import os

from support import COMPILERS, MODELS, NOTHING_FOUND, VIOLATION, TestCase

BRIEF = ("--seconds", "0.05", "--build", "scalar")
NO_LOCK = "void lock(int me) {}\nvoid unlock(int me) {}\n"


def keep_to_one_core():
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


class CorrectLocks(TestCase):
    def assert_clean(self, run):
        self.assertEqual((run["outcome"], run["violations"], run["lost_updates"], run["hung"],
                          run["bank_error"]), ("clean", 0, 0, False, 0))
        self.assertGreater(run["acquisitions"], 0)
        self.assertEqual(sum(run["per_thread"]), run["acquisitions"])
        self.assertEqual(len(run["per_thread"]), run["active"])

    def test_they_lose_nothing_with_more_threads_than_cores(self):
        files = [MODELS / f"{name}.c" for name in ("ticket", "mcs", "futex_mutex")]
        answer = self.json("stress", *files, "-n", "8", "--workload", "bank", *BRIEF,
                           preexec_fn=keep_to_one_core, code=NOTHING_FOUND)
        self.assertEqual(len(answer["runs"]), 4)
        for run in answer["runs"]:
            self.assert_clean(run)
            self.assertFalse(run["pinned"])

    def test_vector_locks_in_the_best_build(self):
        for name, compiler in zip(("bakery_vector", "filter_vector"), COMPILERS * 2):
            run = self.json("stress", MODELS / f"{name}.c", "-n", "19", "--active", "2",
                            "--seconds", "0.1", env={"CC": compiler}, code=NOTHING_FOUND)
            self.assert_clean(run)
            self.assertEqual((run["schema"], run["threads"], run["active"]), (1, 19, 2))

    def test_a_clean_run_admits_what_it_is(self):
        words = self.picklock("stress", MODELS / "peterson_fenced.c", *BRIEF, code=NOTHING_FOUND,
                              preexec_fn=keep_to_one_core).stdout
        self.assertIn("evidence, not proof", words)
        self.assertIn("only one core", words)

    def test_the_end_of_a_run_is_no_hang(self):
        # This lock lets a thread in only when its rival asks, so the last one is stranded.
        self.write("polite.c", """
            #include <picklock.h>
            shared int victim;
            void lock(int me) { victim = me; fence(); while (victim == me) spin(); }
            void unlock(int me) {}""")
        run = self.json("stress", "polite.c", *BRIEF, code=NOTHING_FOUND)
        self.assert_clean(run)
        self.assertEqual([each["in"] for each in run["waiting"]], ["lock"])

    def test_the_locks_names_are_its_own(self):
        self.write("names.c", """
            #include <picklock.h>
            shared int clock_gettime, pthread_create, mmap, board, random, is_ready;
            int puts(const char *);
            void work(void) { puts("not part of the report"); }
            static void init(void) { is_ready = 1; work(); }
            static inline void lock(int me) { while (!is_ready || test_and_set(&board)) spin(); }
            inline void unlock(int me) { board = 0; }
            #define entry 1 // and no last newline""")
        for compiler in COMPILERS:
            self.assert_clean(self.json("stress", "names.c", "--seconds", "0.05",
                                        env={"CC": compiler}, code=NOTHING_FOUND))


class BrokenLocks(TestCase):
    def failure(self, body, *words):
        self.write("lock.c", "#include <picklock.h>\n#include <assert.h>\n#include <stdlib.h>\n"
                   + body)
        return self.json("stress", "lock.c", *BRIEF, *words, code=VIOLATION)

    def test_a_lock_that_locks_nothing_is_caught(self):
        run = self.failure(NO_LOCK, "-n", "4", "--seconds", "1", "--workload", "bank")
        self.assertEqual(run["outcome"], "violated")
        self.assertGreater(run["violations"], 0)
        self.assertGreater(run["lost_updates"], 0)
        self.assertLess(run["first_violation_seconds"], run["seconds"] + 1)

    def test_a_hang_names_who_waits(self):
        run = self.failure("""
            shared int held;
            void lock(int me) { while (me == 0 || test_and_set(&held)) spin(); }
            void unlock(int me) { while (held) futex_wait(&held, 1); }""")
        self.assertEqual((run["hung"], run["violations"], run["lost_updates"]), (True, 0, 0))
        self.assertEqual(run["waiting"],
                         [{"thread": 0, "in": "lock"}, {"thread": 1, "in": "unlock"}])

    def test_one_thread_asleep_for_good_is_a_hang(self):
        run = self.failure("""
            shared int never;
            void lock(int me) { while (me == 1) futex_wait(&never, 0); }
            void unlock(int me) {}""", "--seconds", "0.5")
        self.assertEqual((run["hung"], run["waiting"]), (True, [{"thread": 1, "in": "lock"}]))
        self.assertGreater(run["longest_wait_seconds"], 0.4)

    def test_a_crash_is_reported_as_such(self):
        for statement, phrase in (("*nowhere = 1", "Segmentation fault"),
                                  ("assert(me == 7)", "lock.c:5"), ("exit(0)", "status 0")):
            run = self.failure("shared int *shared nowhere;\n"
                               f"void lock(int me) {{ {statement}; }}\nvoid unlock(int me) {{}}\n")
            self.assertEqual((run["outcome"], run["crashed"], run["hung"]), ("crashed", True, False))
            self.assertIn(phrase, run["failure"])
