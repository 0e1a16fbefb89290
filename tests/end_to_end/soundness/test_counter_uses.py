"""A use of a counter that cannot be followed withholds the proof, and the report names its line."""
from support import ROOT, UNFINISHED, TestCase

CASE = ROOT / "tests" / "cases" / "counter_uses.c"


class CounterUses(TestCase):
    def assert_withheld_at(self, use: int, text: str) -> None:
        [run] = self.json("check", CASE, f"-DUSE={use}", "-n", 2, "--memory", "sc", "--property", "mutual-exclusion",
                          code=UNFINISHED)["runs"]
        self.assertEqual(run["verdicts"]["mutual-exclusion"], "bounded")
        [line] = [bound["line"] for bound in run["bounds"] if bound["kind"] == "counter"]
        self.assertIn(text, CASE.read_text().splitlines()[line - 1])

    def test_a_long_computation_that_is_tested(self):
        self.assert_withheld_at(1, "is_rare(mine)")

    def test_a_long_computation_that_is_kept(self):
        self.assert_withheld_at(2, "now_serving == 1000000")

    def test_a_sleep_that_becomes_invalid(self):
        self.assert_withheld_at(3, "nanosleep")
