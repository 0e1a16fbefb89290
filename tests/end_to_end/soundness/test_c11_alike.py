"""Under c11, neither the reductions of a lock nor the number of jobs changes an answer.

    PICKLOCK_SEEDS=1000:2000   the seeds to try, in place of the quick set
"""
import sys

import support

sys.path.insert(0, str(support.ROOT / "tests" / "differential"))
import alike_locks  # noqa: E402
from seeds import try_seeds  # noqa: E402

WANTED = [(name, verdict) for name in ("mutual-exclusion", "deadlock-freedom", "starvation-freedom")
          for verdict in ("holds", "violated")]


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
        try_seeds(self, self.try_lock, 16, WANTED)
