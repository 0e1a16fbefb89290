"""--memory c11 on seeded programs and locks with loops, against every execution that the axioms allow them.

Some keep their variables in 16 bytes, or touch them with two sizes.

    PICKLOCK_SEEDS=1000:2000   the seeds to try, in place of the quick set
"""
import random
import sys
import unittest

from support import COMPILERS, ROOT, TestCase

sys.path.insert(0, str(ROOT / "tests" / "differential"))
import protocols  # noqa: E402
from executions import Behaviour  # noqa: E402
from interleavings import Unsuitable  # noqa: E402
from seeds import try_seeds  # noqa: E402

PROGRESS = {"deadlock-freedom": Behaviour.deadlocks, "livelock-freedom": Behaviour.livelocks}
FEW_EXECUTIONS = 100


def width_of(seed) -> str:
    return random.Random(f"width {seed}").choice(["word", *protocols.WIDTHS])


def failures_of_lock(behaviours) -> set:
    if any(behaviour.races for behaviour in behaviours):
        return {"mutual-exclusion"}
    return {name for name, fails in PROGRESS.items() if any(map(fails, behaviours))}


class Loops(TestCase):
    def check(self, text, seed, *names) -> dict:
        self.write("p.c", text)
        run, = self.json("check", "p.c", "-n", 2, "--memory", "c11", "--property", ",".join(names),
                         env={"CC": random.Random(seed).choice(COMPILERS)})["runs"]
        # The enumerator has no load buffering, so to it a proof that lacks only that is a proof.
        is_proof = {bound["kind"] for bound in run["bounds"]} == {"load-buffering"}
        return {name: "holds" if is_proof and verdict == "bounded" else verdict
                for name, verdict in run["verdicts"].items()}

    def assert_agrees(self, verdicts, name, fails, is_whole, seen):
        """What the enumerator finds is true. That it finds nothing counts only if it saw everything."""
        if fails or is_whole:
            self.assertEqual(verdicts[name], "violated" if fails else "holds", name)
            seen[name, verdicts[name]] += 1

    def try_program(self, seed, seen):
        program = protocols.generate(seed)
        try:
            weak, strong = Behaviour(program), Behaviour(program, is_weak=False)
        except Unsuitable:
            return
        outcomes = weak.outcomes() if weak.is_whole and not weak.races else None
        text = protocols.source(program, outcomes, width=width_of(seed))
        with self.subTest(f"seed {seed}\n{text}"):
            verdicts = self.check(text, seed, "assertions", "data-races", *PROGRESS)
            self.assert_agrees(verdicts, "data-races", weak.races, weak.is_whole, seen)
            if verdicts["data-races"] == "violated":
                return
            self.assert_agrees(verdicts, "assertions", False, weak.is_whole, seen)
            for name, fails in PROGRESS.items():
                self.assert_agrees(verdicts, name, fails(weak), weak.is_whole, seen)
                if fails(weak) and not fails(strong):
                    seen[name, "fails in no interleaving"] += 1
            if only_weak := sorted(weak.outcomes() - strong.outcomes()):
                text = protocols.source(program, [random.Random(seed).choice(only_weak)], True, width_of(seed))
                self.assert_agrees(self.check(text, seed, "assertions"), "assertions", True, weak.is_whole, seen)

    def try_lock(self, seed, seen):
        """These locks show each fault within two rounds of one thread and one of the other. So many are slow to
        enumerate, and are tried only for a small lock, or to confirm a failure."""
        lock = protocols.generate_lock(seed)
        text = protocols.source_of_lock(lock, width_of(seed))
        with self.subTest(f"seed {seed}\n{text}"):
            verdicts = self.check(text, seed, "mutual-exclusion", *PROGRESS)
            behaviours = [Behaviour(protocols.rounds_of(lock, counts)) for counts in ((1, 0), (0, 1), (1, 1))]
            claimed = {name for name, verdict in verdicts.items() if verdict == "violated"}
            if behaviours[-1].executions < FEW_EXECUTIONS or claimed - failures_of_lock(behaviours):
                behaviours += [Behaviour(protocols.rounds_of(lock, counts)) for counts in ((2, 1), (1, 2))]
            failures = failures_of_lock(behaviours)
            for name in failures if "mutual-exclusion" in failures else ("mutual-exclusion", *PROGRESS):
                self.assert_agrees(verdicts, name, name in failures, True, seen)

    def test_programs(self):
        try_seeds(self, self.try_program, 33, [
            *((name, verdict) for name in ("assertions", "data-races", *PROGRESS) for verdict in ("holds", "violated")),
            *((name, "fails in no interleaving") for name in PROGRESS)])

    def test_locks(self):
        try_seeds(self, self.try_lock, 12,
                  [(name, verdict) for name in ("mutual-exclusion", *PROGRESS) for verdict in ("holds", "violated")])


if __name__ == "__main__":
    unittest.main()
