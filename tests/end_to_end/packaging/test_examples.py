"""The programs in examples/, as CMake built them."""
import re
import signal

from support import BUILD, ROOT, VIOLATION, TestCase

PROGRAMS = BUILD / "examples"


class Examples(TestCase):
    def test_the_counter_loses_nothing(self):
        self.assertEqual(self.call(PROGRAMS / "counter").stdout, "counted 800000 of 800000\n")

    def test_locked_banks_keep_their_money(self):
        for name in ("library_lock", "one_mutex", "mutex_per_account"):
            self.assertEqual(self.call(PROGRAMS / f"bank_{name}").stdout,
                             "the bank holds 3000 of 3000\n")

    def test_the_bank_with_no_lock_owns_up_to_any_loss(self):
        done = self.call(PROGRAMS / "bank_no_lock", code=None)
        total = re.fullmatch(r"the bank holds (-?\d+) of 3000\n", done.stdout)[1]
        self.assertEqual(done.returncode, 0 if total == "3000" else -signal.SIGABRT)

    def test_the_array_loops_agree(self):
        table = self.call(PROGRAMS / "arrays").stdout
        self.assertEqual(len(re.findall(r"^\| (add|maximum) ", table, re.MULTILINE)), 4)
        self.assertIn("All results are equal.", table)

    def test_the_optimiser_breaks_plain_peterson(self):
        # With its wait loop gone or endless, it fails when two threads first meet, even on one core.
        run = self.json("stress", ROOT / "examples" / "plain_peterson.c", code=VIOLATION)
        self.assertIn(run["outcome"], ("hung", "violated"))
