"""Random locks and programs on counters of one byte: names by gaps against the exact search through the wrap.

With no flag, a byte that takes a hundred values is followed by names, and only what those leave open is searched
exactly. With a large --values there is the exact search alone.

    PICKLOCK_SEEDS=1000:2000   the seeds to try, in place of the quick set
"""
import sys

import support

sys.path.insert(0, str(support.ROOT / "tests" / "differential"))
from byte_counters import generate
from seeds import CHOSEN_SEEDS, try_seeds

# An exact search can take many seconds. These take little, and have every shape but the version lock.
QUICK_SEEDS = (3, 6, 7, 9, 13, 20, 21, 24, 25, 26, 30, 45, 50, 52, 156)
EXACT = ("--values", 60000)  # two bytes in one word have more values than one
ALL_BUT_FAIRNESS = ("--property", "mutual-exclusion,assertions,deadlock-freedom,livelock-freedom,data-races")
ENDS_THE_SEARCH = ("mutual-exclusion", "assertions", "data-races")


def having(run, verdict) -> set:
    return {name for name, own in run["verdicts"].items() if own == verdict}


def is_proved(run) -> bool:
    return set(run["verdicts"].values()) <= {"holds", "skipped"}


def assumed(run) -> set:
    return {assumption["kind"] for assumption in run["assumptions"]}


class ByteCounters(support.TestCase):
    def check(self, seed, subject, *flags) -> dict:
        # Starvation that needs no counter would send every property of an unfair lock to the exact search.
        flags += ALL_BUT_FAIRNESS if subject.is_unfair else ()
        run, = self.json("check", "subject.c", "-n", 2, "--jobs", 1, "--memory", subject.memory, *flags,
                         env={"CC": support.COMPILERS[seed // 2 % len(support.COMPILERS)]})["runs"]
        self.assertEqual(having(run, "unknown"), set(), flags)
        return run

    def assert_agrees(self, run, exact, where):
        self.assertEqual(having(run, "holds") & having(exact, "violated"), set(), f"false proof {where}")
        self.assertEqual(having(run, "violated") & having(exact, "holds"), set(), f"false failure {where}")
        # After such a failure, what else is told depends on what was met first.
        if not having(exact, "violated").intersection(ENDS_THE_SEARCH):
            for verdict in ("holds", "violated"):
                self.assertLessEqual(having(run, verdict), having(exact, verdict), f"{verdict} {where}")

    def compare(self, seed, subject, seen):
        self.write("subject.c", subject.source)
        exact = self.check(seed, subject, *EXACT)
        if exact["bounds"] and not having(exact, "violated"):
            seen["no exact answer"] += 1
            return
        named = self.check(seed, subject)
        self.assertEqual(assumed(named) & {"no-lap", "no-overflow"}, set(), "a byte is owed neither")
        self.assert_agrees(named, exact, "at 8 bits")
        # Within a bound, it is only the most that was seen.
        if named["bypass"] is not None and not named["bounds"]:
            self.assertEqual(named["bypass"], exact["bypass"])
        seen["correct" if is_proved(exact) else "broken"] += 1
        # The exact search would have counted the same states again.
        if is_proved(named) and named["states"] < exact["states"]:
            seen.update(["proved by names", f"proved by names under {subject.memory}"])
        if subject.carries_over:
            wide = self.check(seed, subject, "-DWIDTH=32")
            self.assert_agrees(wide, exact, "at 32 bits")
            seen["proved at 32 bits" if is_proved(wide) else
                 "broken at 32 bits" if having(wide, "violated") else "open at 32 bits"] += 1

    def test_names_agree_with_the_exact_search(self):
        counts = {}  # as they stand after the last seed

        def try_one(seed, seen):
            if not CHOSEN_SEEDS and seed not in QUICK_SEEDS:
                return
            subject = generate(seed)
            with self.subTest(f"seed {seed}, {subject.shape} under {subject.memory}\n{subject.source}"):
                self.compare(seed, subject, seen)
            counts.update(seen)

        try_seeds(self, try_one, max(QUICK_SEEDS) + 1, [
            "broken", "proved at 32 bits", "broken at 32 bits",
            *(f"proved by names under {memory}" for memory in ("sc", "tso", "c11"))])
        self.assertGreaterEqual(2 * counts.get("proved by names", 0), counts.get("correct", 0), counts)
