"""--memory c11: against the axioms on seeded programs, and through each command that takes it.

    PICKLOCK_SEEDS=100:600    try other programs
"""
import csv
import itertools
import json
import os
import random
import sys
import unittest

from support import COMPILERS, MODELS, NOTHING_FOUND, ROOT, UNFINISHED, VIOLATION, TestCase, needs

sys.path.insert(0, str(ROOT / "tests" / "differential"))
import straight_lines  # noqa: E402

SEEDS = range(*map(int, os.environ.get("PICKLOCK_SEEDS", "0:30").split(":")))
BUFFERS = "bounded by load-buffering"
BOTH_MISS = (0, 0, 1, 2)
PORTABLE = (MODELS / "c11" / "ttas.c").read_text()
BROKEN = PORTABLE.replace("memory_order_release", "memory_order_relaxed")
STORE_LINE = BROKEN[:BROKEN.index("atomic_store_explicit")].count("\n") + 1
EXCHANGE_LINE = BROKEN[:BROKEN.index("atomic_exchange_explicit")].count("\n") + 1
LINK = (f"The store on line {STORE_LINE} is relaxed, so thread 1's acquire on line {EXCHANGE_LINE} "
        "orders nothing.")


def words(text):
    return " ".join(text.split())


def store_buffering(order):
    return [[straight_lines.Access("store", mine, order, value), straight_lines.Access("load", other, order, 0)]
            for mine, other, value in (("x", "y", 1), ("y", "x", 2))]


def in_some_width(program, seed) -> tuple:
    """The program, perhaps with accesses of two sizes, and whether its variables take 16 bytes."""
    width = random.Random(f"width {seed}").choice(["word", "word", "wide", "mixed"])
    return straight_lines.with_halves(program, seed) if width == "mixed" else program, width == "wide"


class Axioms(TestCase):
    def verdict(self, text, seed):
        self.write("p.c", text)
        answer = self.json("check", "p.c", "--memory", "c11", "--property", "assertions",
                           "--timeout", 60, env={"CC": COMPILERS[seed % len(COMPILERS)]})
        run = answer["runs"][0]
        return " by ".join([run["verdicts"]["assertions"], *(bound["kind"] for bound in run["bounds"])])

    def assert_proved(self, program, allowed, is_wide, seed):
        """A proof may be withheld only where a write can pass a read, or one half the other. Gives whether it was."""
        verdict = self.verdict(straight_lines.source(program, allowed=allowed, is_wide=is_wide), seed)
        may_pass = straight_lines.passing_pairs(program) or straight_lines.has_unordered_halves(program)
        self.assertIn(verdict, ["holds", BUFFERS] if may_pass else ["holds"])
        return verdict == BUFFERS

    def test_the_axioms_know_store_buffering(self):
        for order, weak in ("seq_cst", set()), ("relaxed", {BOTH_MISS}):
            self.assertEqual(straight_lines.outcomes(store_buffering(order))[1], weak)

    def test_it_has_the_outcomes_that_the_axioms_allow_and_no_other(self):
        weak_ones = 0
        for seed in SEEDS:
            program, is_wide = in_some_width(straight_lines.generate(seed), seed)
            allowed, weak = straight_lines.outcomes(program)
            with self.subTest(seed=seed):
                self.assert_proved(program, allowed, is_wide, seed)
                for outcome in random.Random(seed).sample(sorted(weak), min(len(weak), 2)):
                    weak_ones += 1
                    text = straight_lines.source(program, outcome, is_wide=is_wide)
                    self.assertEqual(self.verdict(text, seed), "violated")
        self.assertGreater(weak_ones, len(SEEDS) // 4)

    def test_it_proves_nothing_that_load_buffering_breaks(self):
        buffering = withheld = 0
        for seed in SEEDS:
            program, is_wide = in_some_width(straight_lines.generate_buffering(seed), seed)
            allowed = straight_lines.outcomes(program)[0]
            buffers = straight_lines.outcomes(program, buffers_loads=True)[0] != allowed
            with self.subTest(seed=seed):
                is_withheld = self.assert_proved(program, allowed, is_wide, seed)
                self.assertTrue(is_withheld or not buffers)
                buffering += buffers
                withheld += is_withheld
        self.assertGreater(buffering, len(SEEDS) // 4)
        self.assertLess(withheld, buffering + len(SEEDS) // 4)


class FairRuns(TestCase):
    """Rounds that go on for ever only if each has an outcome that no interleaving gives."""

    def verdicts(self, text, name, memory):
        self.write("p.c", text)
        answer = self.json("check", "p.c", "-n", 2, "--memory", memory, "--property", name, "--timeout", 60)
        self.write("saved.json", json.dumps(answer))
        return [run["verdicts"][name] for run in answer["runs"]]

    def test_what_fails_under_tso_or_by_the_axioms_fails_under_c11(self):
        questions = itertools.cycle([("program", "livelock-freedom"), ("lock", "livelock-freedom"),
                                     ("endless", "starvation-freedom")])
        under_tso = 0
        for seed in range(2 * SEEDS.start, 2 * SEEDS.stop):
            program = straight_lines.generate(seed)
            weak = sorted(straight_lines.outcomes(program)[1]) if len(program) == 2 else []
            if not weak:
                continue
            caller, name = next(questions)
            text = straight_lines.source_of_rounds(program, random.Random(seed).choice(weak), caller)
            with self.subTest(seed=seed):
                sc, tso, c11 = self.verdicts(text, name, "sc,tso,c11")
                self.assertEqual((sc, c11), ("holds", "violated"))
                self.assertIn("under c11: still violated",
                              self.picklock("replay", "p.c", "saved.json", code=VIOLATION).stdout)
                under_tso += tso == "violated"
        self.assertGreater(under_tso, 0)

    def test_an_outcome_that_the_axioms_forbid_keeps_no_round_going(self):
        for caller in "program", "lock":
            text = straight_lines.source_of_rounds(store_buffering("seq_cst"), BOTH_MISS, caller)
            self.assertEqual(self.verdicts(text, "livelock-freedom", "c11"), ["holds"])

    def test_a_stale_read_is_a_way_out_of_a_livelock(self):
        text = straight_lines.source_of_rounds(store_buffering("relaxed"), BOTH_MISS, "program", ends_on_it=True)
        self.assertEqual(self.verdicts(text, "livelock-freedom", "sc,tso,c11"), ["holds", "violated", "violated"])


class Commands(TestCase):
    def setUp(self):
        super().setUp()
        self.write("broken.c", BROKEN)
        self.write("mended.c", PORTABLE)

    def test_three_models_stand_side_by_side_and_the_link_is_named(self):
        done = self.picklock("check", "broken.c", "--memory", "sc,tso,c11", code=VIOLATION)
        self.assertRegex(done.stdout, r"mutual-exclusion +holds +holds +violated")
        self.assertIn(LINK, words(done.stdout))
        self.assertEqual(done.stderr, "")

    def test_weak_orders_are_checked_unasked(self):
        self.assertIn(LINK, words(self.picklock("check", "broken.c", code=VIOLATION).stdout))
        runs = self.json("check", "tas", code=NOTHING_FOUND)["runs"]
        self.assertEqual([run["memory"] for run in runs], ["sc", "tso"])

    def test_json_tells_what_each_read_saw_and_missed(self):
        answer = self.json("check", "peterson", "--memory", "c11", code=VIOLATION)
        trace = answer["runs"][0]["traces"]["mutual-exclusion"]
        accesses = [step for step in trace["steps"] if step["op"] in ("read", "write")]
        self.assertEqual({step["order"] for step in accesses}, {"relaxed"})
        stale, = [step for step in accesses if step.get("stale")]
        missed = trace["steps"][stale["missed"] if stale["op"] == "read" else stale["behind"]]
        self.assertEqual((missed["op"], missed["location"]), ("write", stale["location"]))
        self.assertNotEqual(missed["thread"], stale["thread"])

    def test_replay_tells_a_mended_lock_from_a_broken_one(self):
        self.write("saved.json", json.dumps(self.json("check", "broken.c", "--memory", "c11",
                                                      "--property", "mutual-exclusion")))
        self.assertIn("under c11: still violated",
                      self.picklock("replay", "broken.c", "saved.json", code=VIOLATION).stdout)
        self.assertIn("no violation",
                      self.picklock("replay", "mended.c", "saved.json", code=NOTHING_FOUND).stdout)

    def test_compare_passes_only_the_mended_lock(self):
        done = self.picklock("compare", "broken.c", "mended.c", "--memory", "c11", "--csv", code=VIOLATION)
        self.assertEqual([[row["file"], row["result"]] for row in csv.DictReader(done.stdout.splitlines())],
                         [["broken.c", "fail"], ["mended.c", "pass"]])

    def test_explore_offers_a_stale_read(self):
        done = self.picklock("explore", "peterson", "--memory", "c11", input="1\n1\n2\n2\n2\n")
        self.assertIn("read flag[0]: 0 (relaxed), missing 1 newer write", done.stdout)

    @needs("dot")
    def test_the_picture_has_the_missing_edge(self):
        self.picklock("check", "broken.c", "--memory", "c11", "--dot", "t.svg", "--html", "t.html",
                      code=VIOLATION)
        self.assertIn("missing", (self.folder / "t.svg").read_text())
        self.assertIn("orders nothing", (self.folder / "t.html").read_text())

    def test_load_buffering_is_named_beside_another_bound(self):
        lines = ["#include <picklock.h>", "#include <stdatomic.h>", "atomic_int slot, sign;", "unsigned seen, rounds;",
                 "void lock(int me) {", "if (me == 1 && atomic_load(&sign)) atomic_store(&slot, 1);",
                 "if (me == 0) seen = atomic_load_explicit(&slot, memory_order_relaxed);",
                 "if (me == 0) atomic_store_explicit(&sign, 1, memory_order_relaxed);",
                 "}", "void unlock(int me) { if (me == 0) rounds = rounds * 5 + 1; }"]
        self.write("p.c", "\n".join(lines))
        run, = self.json("check", "p.c", "-n", 2, "--memory", "c11", "--property", "assertions",
                         code=UNFINISHED)["runs"]
        bounds = {bound["kind"]: bound["message"] for bound in run["bounds"]}
        self.assertIn("values", bounds)
        self.assertRegex(bounds["load-buffering"], r"`sign` at p\.c:8 can pass the read of `slot` at p\.c:7.*"
                                                   "an acquire on the read, or a release on the write")

    def test_a_statistic_that_is_read_after_the_joins_keeps_no_history(self):
        self.write("p.c", """#include <assert.h>
            #include <pthread.h>
            #include <stdatomic.h>
            atomic_int count;
            void *work(void *unused) {
                for (int round = 0; round < 20; round++) atomic_fetch_add_explicit(&count, 1, memory_order_relaxed);
                return unused;
            }
            int main(void) {
                pthread_t threads[2];
                for (int index = 0; index < 2; index++) pthread_create(&threads[index], 0, work, 0);
                for (int index = 0; index < 2; index++) pthread_join(threads[index], 0);
                assert(count == 40);
            }""")
        run, = self.json("check", "p.c", "--memory", "c11")["runs"]
        self.assertEqual(run["verdicts"]["assertions"], "holds")
        self.assertLess(run["states"], 2 * 21 * 21)

    def test_a_limit_gives_unknown(self):
        for limit in ("--timeout", "0.5"), ("--max-memory", "24M"):
            done = self.picklock("check", "c11/clh", "-n", 12, "--memory", "c11", *limit, code=UNFINISHED)
            self.assertNotIn("holds", done.stdout)
            self.assertIn("ran out", done.stdout + done.stderr)

    def test_what_cannot_take_it_says_so(self):
        self.assert_refused(["check", "tas", "--memory", "c11", "--graph", "g.dot"], "c11")
        self.assert_refused(["litmus", ROOT / "examples" / "litmus", "--memory", "c11"], "c11")


if __name__ == "__main__":
    unittest.main()
