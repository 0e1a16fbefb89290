"""Programs of many threads: the reductions bring them within reach, and change no answer.

    PICKLOCK_SEEDS=1000:2000   the seeds to try, in place of the quick set
"""
import itertools
import sys

import support
from support import NOTHING_FOUND, VIOLATION

sys.path.insert(0, str(support.ROOT / "tests" / "differential"))
import crowds  # noqa: E402
from seeds import try_seeds  # noqa: E402

PROPERTIES = ("assertions", "deadlock-freedom", "data-races", "stuck-at-exit")
MODELS = ("sc", "sc", "sc,tso", "sc", "sc", "c11")


class Random(support.TestCase):
    def compare(self, seed, seen):
        words = ("check", "crowd.c", "--memory", MODELS[seed % len(MODELS)])
        result = self.json(*words)
        # Random schedules find most failures first, so this is how a search that misses one shows.
        self.assertNotIn("fault of picklock", " ".join(result["warnings"]))
        reduced = result["runs"]
        if any(run["bounds"] or run.get("unfinished") or run["states"] > 20000 for run in reduced):
            return
        for run, plain in zip(reduced, self.json(*words, "--no-reduce", "--max-memory", "200M")["runs"]):
            if plain.get("unfinished") or plain["bounds"]:
                continue
            support.assert_same_answers(self, run, plain)
            seen.update(run["verdicts"].items())
            seen["answered by", run.get("answered_by")] += 1

    def try_crowd(self, seed, seen):
        text = crowds.program(seed)
        self.write("crowd.c", text)
        with self.subTest(f"seed {seed}\n{text}"):
            self.compare(seed, seen)

    def test_the_reductions_change_no_answer(self):
        try_seeds(self, self.try_crowd, 20,
                  [*itertools.product(PROPERTIES, ("holds", "violated")), ("answered by", "sc")])
