"""Limits end a search cleanly and never as a pass; reductions, jobs and vector units change no answer."""
import json
import os
import pty
import resource
import select
import signal
import subprocess
import unittest

from support import PICKLOCK, TestCase

# About a billion states, so every limit here comes first.
ENDLESS = ["check", "filter_fenced", "-n", "6", "--memory", "sc"]
EXCLUSION = ["--property", "mutual-exclusion"]

# The third thread to arrive walks in, if its number is at least FAULTY.
QUEUE = """#include <picklock.h>
shared int waiting, held;
void lock(int me) {
    if (fetch_add(&waiting, 1) == 2 && me >= FAULTY) return;
    while (test_and_set(&held)) spin();
}
void unlock(int me) { held = 0; fetch_add(&waiting, -1); }
"""

# The thread may end straight after its choice, or first leave main() waiting for ever.
LAST_CHOICE = """#include <picklock.h>
#include <pthread.h>
shared int is_stuck;
static void *work(void *unused) {
    if (choose(2) == STICKS) is_stuck = 1;
    return unused;
}
int main(void) {
    pthread_t other;
    pthread_create(&other, NULL, work, NULL);
    pthread_join(other, NULL);
    while (is_stuck) spin();
}
"""

# Random schedules all but never take such a branch, so only the search finds what lies behind it.
RARELY = """#include <assert.h>
#include <picklock.h>
#define RARELY (choose(50) == 7 && choose(50) == 7 && choose(50) == 7)
shared long held;
"""

# Thread 0's two branches are alike until `poked` is first set, which happens only during the second.
ALIKE_SO_FAR = RARELY + """shared long poked, branch, busy;
void not_modelled(void);
static void work(long number) {
    exchange(&branch, number);
    for (int step = 0; step < STEPS; step++) exchange(&busy, 1);
}
void lock(int me) {
    if (me == 0) {
        if (choose(2) == 0) { work(1); if (poked) NEVER; } else work(2);
        while (!compare_and_swap(&branch, 1, 0) && !compare_and_swap(&branch, 2, 0)) spin();
    } else if (RARELY && compare_and_swap(&branch, 2, 3)) {
        for (int step = 0; step < 9; step++) exchange(&poked, 1);
        exchange(&poked, 0);
        exchange(&branch, 2);
    }
    while (test_and_set(&held)) spin();
}
void unlock(int me) { held = 0; }
"""

# The failure needs eight values of `rounds`, and has nothing to do with the counter that grows.
LATE_GROWTH = RARELY + """shared int rounds, count;
void lock(int me) {
    if (RARELY) for (;;) fetch_add(&count, 1);
    while (test_and_set(&held)) spin();
}
void unlock(int me) { rounds++; assert(rounds != 7); held = 0; }
"""


class Limits(TestCase):
    def assert_unknown(self, words, reason, **options):
        done = self.picklock(*words, "--json", code=3, **options)
        run = json.loads(done.stdout)["runs"][0]
        self.assertLessEqual(set(run["verdicts"].values()), {"unknown", "skipped"})
        self.assertEqual(run["unfinished"], reason)
        return run

    def test_timeout(self):
        self.assert_unknown([*ENDLESS, "--timeout", "2", "--jobs", "1"], "time ran out")

    def test_memory_limit_tells_the_depth(self):
        for jobs in ("1", "2"):
            run = self.assert_unknown([*ENDLESS, "--max-memory", "16M", "--jobs", jobs], "memory ran out")
            self.assertGreater(run["depth"], 0)

    def test_memory_that_just_fails_to_prove_progress_keeps_the_proof_of_safety(self):
        safety = []
        for mebibytes in (4 << doublings for doublings in range(10)):
            run, = self.json("check", "burns_fenced", "-n", "5", "--memory", "sc", "--jobs", "1",
                             "--max-memory", f"{mebibytes}M")["runs"]
            self.assertIn(run["verdicts"]["deadlock-freedom"], ("holds", "unknown"))
            if "unfinished" not in run:
                break
            safety.append(run["verdicts"]["mutual-exclusion"])
        self.assertEqual(run["verdicts"]["deadlock-freedom"], "holds")
        self.assertEqual(safety[-1:], ["holds"])

    @unittest.skipIf(os.environ.get("PICKLOCK_SANITIZED"), "sanitizers need a vast address space")
    def test_failed_allocation(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_AS, (200 << 20, 200 << 20))
        self.assert_unknown([*ENDLESS, "--jobs", "1"], "memory ran out", preexec_fn=limit, env={"CC": "gcc"})

    def test_status_line_and_interrupt(self):
        terminal, other_end = pty.openpty()
        self.addCleanup(os.close, terminal)
        with subprocess.Popen([PICKLOCK, *ENDLESS], stdout=subprocess.PIPE, stderr=other_end, text=True) as child:
            os.close(other_end)
            shown = b""
            while b"MiB" not in shown and select.select([terminal], [], [], 60)[0]:
                shown += os.read(terminal, 1000)
            child.send_signal(signal.SIGINT)
            output = child.communicate(timeout=60)[0]
        self.assertRegex(shown.decode(), r"\d+ states, [\d.]+ M/s, depth \d+, \d+ MiB")
        self.assertEqual(child.returncode, 3)
        self.assertIn("interrupted", output)
        self.assertNotIn("holds", output)

    def test_random_schedules_find_a_deep_fault(self):
        run = self.json("check", "filter", "-n", "8", "--memory", "tso", "--random", "60", code=1)["runs"][0]
        self.assertEqual(run["verdicts"]["mutual-exclusion"], "violated")

    def test_a_search_stopped_for_its_size_also_tries_random_schedules(self):
        run = self.json("check", "bakery", "-n", "8", "--memory", "tso", *EXCLUSION, code=1)["runs"][0]
        self.assertEqual(run["verdicts"]["mutual-exclusion"], "violated")

    def test_random_schedules_never_pass(self):
        self.assert_unknown(["check", "peterson_fenced", "--random", "0.05"],
                            "random schedules found nothing, which proves nothing")

    def test_a_loop_that_is_too_long_to_follow_is_named(self):
        # Its variable takes billions of values, and is no counter.
        self.write("long.c", "#include <pthread.h>\n\nvolatile int busy, total;\n"
                             "void *work(void *unused) {\n"
                             "    for (unsigned mix = 1; mix != 0; mix = mix * 5 + 1) {\n"
                             "        while (__sync_lock_test_and_set(&busy, 1)) {}\n"
                             "        total++;\n        __sync_lock_release(&busy);\n    }\n    return unused;\n}\n"
                             "int main(void) {\n    pthread_t other;\n    pthread_create(&other, 0, work, 0);\n"
                             "    work(0);\n    pthread_join(other, 0);\n}\n")
        run = self.json("check", "long.c", "--memory", "sc", "--property", "assertions", code=3)["runs"][0]
        self.assertEqual(run["verdicts"]["assertions"], "bounded")
        self.assertIn("loop at long.c:5", run["bounds"][0]["message"])


class SameAnswers(TestCase):
    def test_jobs_and_vector_units_store_the_same_states(self):
        words = ["check", "burns_fenced", "-n", "6", "--memory", "sc", *EXCLUSION]
        counts = {self.json(*words, *flags, code=0)["runs"][0]["states"]
                  for flags in (["--jobs", "1"], ["--jobs", "3"], ["--jobs", "2", "--vector", "scalar"])}
        self.assertEqual(len(counts), 1)

    def test_symmetry_stores_one_state_for_each_arrangement(self):
        # A thread of this lock is about to test or is inside, and at most one is inside.
        self.assertEqual(self.json("check", "tas", "-n", "40", "--memory", "sc", *EXCLUSION, code=0)["runs"][0]["states"], 2)

    def test_symmetry_follows_pointers_between_threads(self):
        run = self.json("check", "mcs", "-n", "5", "--memory", "sc", *EXCLUSION, code=0)["runs"][0]
        everything = 1893750  # as Spin counts them
        self.assertTrue(everything / 120 <= run["states"] < everything / 100, run["states"])

    def test_symmetry_hides_no_fault(self):
        self.write("queue.c", QUEUE)
        for faulty, verdict in ((0, "violated"), (4, "violated"), (5, "holds")):
            reduced, plain = (self.json("check", "queue.c", "-n", "5", "-D", f"FAULTY={faulty}", "--memory", "sc",
                                        *EXCLUSION, *flags, code=int(verdict == "violated"))["runs"][0]
                              for flags in ([], ["--no-reduce"]))
            self.assertEqual(reduced["verdicts"]["mutual-exclusion"], verdict)
            self.assertEqual((reduced["verdicts"], reduced["traces"]), (plain["verdicts"], plain["traces"]))

    def test_ending_a_thread_at_once_hides_no_choice(self):
        self.write("choice.c", LAST_CHOICE)
        for sticks in (0, 1):
            runs = self.json("check", "choice.c", "-D", f"STICKS={sticks}", code=1)["runs"]
            self.assertEqual([run["verdicts"]["deadlock-freedom"] for run in runs], ["violated"] * 2)


class RareBranches(TestCase):
    def test_merged_states_invent_no_fault(self):
        self.write("alike.c", ALIKE_SO_FAR)
        for never in ("assert(0)", "not_modelled()"):
            for steps in (8, 14):
                runs = self.json("check", "alike.c", "-D", f"NEVER={never}", "-D", f"STEPS={steps}",
                                 "--property", "assertions", code=0)["runs"]
                self.assertEqual([run["verdicts"]["assertions"] for run in runs], ["holds"] * 2)

    def test_a_call_that_is_not_modelled_is_refused_however_rare(self):
        self.write("rare.c", RARELY + "void not_modelled(void);\nvoid unlock(int me) { held = 0; }\n"
                                      "void lock(int me) { if (RARELY) not_modelled(); while (test_and_set(&held)) {} }\n")
        self.assert_refused(["check", "rare.c"], "not_modelled")

    def test_a_counter_seen_to_grow_late_loses_no_trace(self):
        self.write("late.c", LATE_GROWTH)
        run = self.json("check", "late.c", "--memory", "sc", code=1)["runs"][0]
        self.assertEqual(run["verdicts"]["assertions"], "violated")


if __name__ == "__main__":
    unittest.main()
