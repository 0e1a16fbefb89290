"""The table in docs/locks.md is what `picklock compare` says. The sanitized run of .ci/run holds the other
compiler to the same table, but for its last column: which assumptions a proof needs is learnt from the
instructions."""
import unittest

import support


def rows_without_assumptions(text):
    return [line.rsplit("|", 2)[0] for line in text.splitlines() if line.startswith("|")]


class LocksPage(support.TestCase):
    maxDiff = None

    def test_the_table_is_current(self):
        done = self.picklock("compare", *sorted(support.MODELS.glob("*.c")), "--markdown", "-n", 2,
                             env={"CC": support.COMPILERS[0]}, timeout=300, code=support.VIOLATION)
        self.assertEqual(done.stderr, "")
        if "clang" in support.COMPILERS[0]:
            rows = rows_without_assumptions(done.stdout)
            page = rows_without_assumptions((support.ROOT / "docs" / "locks.md").read_text())
            self.assertEqual(page[-len(rows):], rows)
        else:
            self.assert_generated("locks.md", "picklock compare models/*.c -n 2 --markdown", done.stdout)


if __name__ == "__main__":
    unittest.main()
