"""picklock-mpi, with 1 to 4 ranks on this machine's loopback."""
import json
import os
import pathlib
import re
import signal
import subprocess
import time
import unittest

from support import BAD_INPUT, MODELS, NOTHING_FOUND, PICKLOCK, UNFINISHED, VIOLATION, TestCase, needs, run

PROGRAM = PICKLOCK.with_name("picklock-mpi")
LOOPBACK = {"UCX_NET_DEVICES": "lo"}
EXCLUSION = ("--memory", "sc", "--property", "mutual-exclusion")
LONG = ("check", "filter_fenced", "-n", 6, *EXCLUSION, "--max-memory", "2G")

# Broken or cut only where every thread has had its turn, which is long after the search has spread.
LATE = """#include <picklock.h>
#include <assert.h>
shared int stage[THREADS];
shared int held;
void lock(int me) {
    for (int step = 1; step < 6; step++) stage[me] = step;
    int ahead = 0;
    while (ahead < THREADS && stage[ahead] == 5) ahead++;
    const bool is_last = me == 0 && ahead == THREADS;
    LATE_STEP;
    while (test_and_set(&held)) spin();
}
void unlock(int me) { held = 0; stage[me] = 0; }
"""


def launcher(ranks):
    return ["mpiexec", "-launcher", "fork", "-hosts", "127.0.0.1", "-iface", "lo", "-n", ranks]


def substance(answer):
    return [{key: value for key, value in run.items() if key not in ("seconds", "spread")}
            for run in answer["runs"]]


def ranks_of(parent):
    """The processes of picklock-mpi below this one, by rank."""
    found = {}
    for task in pathlib.Path(f"/proc/{parent}/task").iterdir():
        for child in (task / "children").read_text().split():
            words = pathlib.Path(f"/proc/{child}/environ").read_bytes().split(b"\0")
            ranks = [int(word[9:]) for word in words if word.startswith(b"PMI_RANK=")]
            found.update({ranks[0]: int(child)} if ranks else ranks_of(child))
    return found


def resident_megabytes(process):
    return int(pathlib.Path(f"/proc/{process}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") >> 20


class Plain(unittest.TestCase):
    @needs("readelf")
    @unittest.skipIf(os.environ.get("PICKLOCK_SANITIZED"), "a sanitizer brings its own libraries")
    def test_picklock_itself_needs_no_mpi(self):
        needed = [line for line in run("readelf", "-d", PICKLOCK).stdout.splitlines() if "NEEDED" in line]
        self.assertTrue(needed)
        self.assertEqual([line for line in needed if not re.search("libc.so|libpthread|ld-linux", line)], [])


@needs("mpiexec.hydra")
@unittest.skipUnless(PROGRAM.exists(), "picklock-mpi was not built")
class Ranks(TestCase):
    def spread(self, ranks, *words, code=None):
        return self.call(*launcher(ranks), PROGRAM, *words, "--timeout", 100, code=code, env=LOOPBACK)

    def assert_as_alone(self, ranks, *words, code):
        """Gives how the first run was spread."""
        together = json.loads(self.spread(ranks, "check", "--json", *words, code=code).stdout)
        self.assertEqual(substance(together), substance(self.json("check", *words, code=code)))
        return together["runs"][0]

    def test_any_number_of_ranks_and_jobs_gives_the_same_proof(self):
        for ranks, jobs in (1, 2), (2, 1), (3, 2), (4, 1):
            with self.subTest(ranks=ranks):
                run = self.assert_as_alone(ranks, "burns_fenced", "-n", 6, *EXCLUSION, "--jobs", jobs,
                                           code=NOTHING_FOUND)
                shares = run["spread"]["states"]
                self.assertEqual(len(shares), ranks if ranks > 1 else 0)
                self.assertEqual(sum(shares), run["states"] if ranks > 1 else 0)
                self.assertLessEqual(max(shares, default=0), 1.05 * run["states"] / ranks)

    def test_failures_and_bounds_are_those_of_one_process(self):
        self.write("late.c", LATE)
        for step, code in (("if (is_last) return", VIOLATION), ("assert(!is_last)", VIOLATION),
                           ("if (is_last) malloc(1)", UNFINISHED)):
            with self.subTest(step=step):
                run = self.assert_as_alone(3, "late.c", "-n", 5, f"-DLATE_STEP={step}", *EXCLUSION,
                                           "--cflag=-includestdlib.h", code=code)
                self.assertEqual(len(run["spread"]["states"]), 3)

    def test_the_report_says_what_the_first_rank_did_alone(self):
        text = " ".join(self.spread(2, "check", "burns_fenced", "-n", 6, "--memory", "sc", "--property",
                                    "mutual-exclusion,deadlock-freedom", code=0).stdout.split())
        self.assertEqual(text.count("burns_fenced.c, 6 threads"), 1)
        self.assertIn("The first rank alone checked deadlock-freedom", text)
        for words, why in ((("mcs", "-n", 4), "threads are alike"), (("peterson_fenced",), "too small"),
                           (("c11/tas", "--memory", "c11"), "histories")):
            self.assertIn(why, " ".join(self.spread(2, "check", *words, code=0).stdout.split()))

    def test_the_filter_lock_of_seven_threads_can_be_spread(self):
        done = self.spread(2, "check", "filter_fenced", "-n", 7, *EXCLUSION, "--max-memory", "30M",
                           code=UNFINISHED)
        self.assertIn("2 ranks searched", done.stdout)

    def test_the_other_ranks_need_no_compiler_and_no_source(self):
        self.write("lock.c", (MODELS / "burns_fenced.c").read_text())
        done = self.call(*launcher(1), PROGRAM, "check", "lock.c", "-n", 6, *EXCLUSION, ":", "-n", 2,
                         "-wdir", "/", "-env", "PATH", "/nowhere", PROGRAM, env=LOOPBACK)
        self.assertIn("3 ranks searched", done.stdout)

    def test_bad_input_is_told_once(self):
        for words in ("check", "absent.c"), ("stress", "tas"):
            done = self.spread(3, *words, code=BAD_INPUT)
            self.assertEqual((done.stdout, done.stderr.count("picklock: ")), ("", 1))

    def test_four_ranks_prove_what_does_not_fit_in_one(self):
        words = ("check", "--json", "burns_fenced", "-n", 7, *EXCLUSION, "--max-memory", "64M")
        for ranks, code, verdict in (1, UNFINISHED, "unknown"), (4, NOTHING_FOUND, "holds"):
            answer = json.loads(self.spread(ranks, *words, code=code).stdout)
            self.assertEqual(answer["runs"][0]["verdicts"]["mutual-exclusion"], verdict)

    def test_a_limit_ends_them_all(self):
        for limit, words in (("--max-memory", "20M"), "memory ran out"), (("--timeout", 1.5), "time ran out"):
            done = self.call(*launcher(3), PROGRAM, *LONG, *limit, code=UNFINISHED, env=LOOPBACK)
            self.assertIn(words, done.stdout)
            self.assertNotIn("holds", done.stdout)

    def disturb(self, rank, number, *flags, count=2, megabytes=50, code=None):
        """Sends the signal to one rank, or with None to mpiexec, once the last rank has grown so large."""
        job = subprocess.Popen([str(word) for word in (*launcher(count), PROGRAM, *LONG, *flags)], text=True,
                               env={**os.environ, **LOOPBACK}, stdin=subprocess.DEVNULL,
                               stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.addCleanup(job.terminate)
        while len(ranks := ranks_of(job.pid)) < count or resident_megabytes(ranks[count - 1]) < megabytes:
            self.assertIsNone(job.poll())
            time.sleep(0.05)
        os.kill(job.pid if rank is None else ranks[rank], number)
        output = job.communicate(timeout=60)[0]
        self.assertNotIn("holds", output)
        self.assertNotEqual(job.returncode, NOTHING_FOUND)
        if code is not None:
            self.assertEqual(job.returncode, code, output)
        return output

    def test_an_interrupt_of_any_rank_gives_a_report(self):
        for rank, number in (0, signal.SIGINT), (1, signal.SIGINT), (1, signal.SIGTERM):
            self.assertIn("interrupted", self.disturb(rank, number, code=UNFINISHED))

    def test_mpiexec_keeps_the_code_when_it_is_interrupted_itself(self):
        for count, number in (1, signal.SIGINT), (2, signal.SIGINT), (2, signal.SIGTERM):
            with self.subTest(ranks=count, signal=number):
                self.assertIn("interrupted", self.disturb(None, number, count=count, code=UNFINISHED))
                self.disturb(None, number, count=count, megabytes=10, code=UNFINISHED)

    def test_the_loss_of_a_rank_ends_the_others(self):
        for rank in 0, 1:
            self.disturb(rank, signal.SIGKILL)

    def test_a_rank_that_falls_silent_is_named(self):
        self.assertIn("rank 1 does not answer", self.disturb(1, signal.SIGSTOP, "--timeout", 5))


if __name__ == "__main__":
    unittest.main()
