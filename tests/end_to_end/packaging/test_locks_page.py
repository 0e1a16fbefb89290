"""The table in docs/locks.md is what `picklock compare` says. The sanitized run of .ci/run holds the other
compiler to the same table."""
import unittest

import support


class LocksPage(support.TestCase):
    maxDiff = None

    def test_the_table_is_current(self):
        done = self.picklock("compare", *sorted(support.MODELS.glob("*.c")), "--markdown", "-n", 2,
                             env={"CC": support.COMPILERS[0]}, timeout=300, code=support.VIOLATION)
        self.assertEqual(done.stderr, "")
        self.assert_generated("locks.md", "picklock compare models/*.c -n 2 --markdown", done.stdout)


if __name__ == "__main__":
    unittest.main()
