"""Under c11, the reductions change no answer on locks whose threads are alike, or nearly so.

    PICKLOCK_SEEDS=1000:2000   the seeds to try, in place of the quick set
"""
import sys

import support

sys.path.insert(0, str(support.ROOT / "tests" / "differential"))
import alike_locks  # noqa: E402
from seeds import try_seeds  # noqa: E402

WANTED = [(name, verdict) for name in ("mutual-exclusion", "deadlock-freedom", "starvation-freedom")
          for verdict in ("holds", "violated")]

# The exchange of `asked` can pass the load before it, and the holder answers it.
PASSING = """#include <picklock.h>
#include <stdatomic.h>
atomic_int held, asked, answer;
int plain;
void lock(int me) {
    int seen = atomic_load_explicit(&answer, memory_order_relaxed);
    atomic_exchange_explicit(&asked, 1, memory_order_relaxed);
    while (atomic_exchange(&held, 1)) continue;
    plain = seen;
}
void unlock(int me) {
    if (atomic_fetch_or_explicit(&asked, 0, memory_order_relaxed)) atomic_exchange(&answer, 1);
    atomic_exchange(&held, 0);
}
"""


class AlikeLocks(support.TestCase):
    def run_of(self, *words):
        return self.json("check", "lock.c", "-n", 3, "--memory", "c11", *words)["runs"][0]

    def try_lock(self, seed, seen):
        text = alike_locks.generate(seed)
        self.write("lock.c", text)
        with self.subTest(f"seed {seed}\n{text}"):
            reduced, plain = self.run_of(), self.run_of("--no-reduce")
            support.assert_same_answers(self, reduced, plain)
            self.assertEqual(reduced["traces"], plain["traces"])
            seen.update(reduced["verdicts"].items())

    def test_the_reductions_change_no_answer(self):
        try_seeds(self, self.try_lock, 8, WANTED)

    def test_threads_that_are_alike_are_stored_in_one_order(self):
        for lock, most_states in (("c11/mcs", 4000), ("c11/futex_mutex", 40000)):
            run = self.json("check", lock, "-n", 3, "--memory", "c11", "--property", "deadlock-freedom",
                            code=support.NOTHING_FOUND)["runs"][0]
            self.assertLess(run["states"], most_states)

    def test_load_buffering_is_found_among_threads_that_are_alike(self):
        self.write("lock.c", PASSING)
        run = self.run_of("--property", "mutual-exclusion")
        self.assertEqual([bound["kind"] for bound in run["bounds"]], ["load-buffering"])
