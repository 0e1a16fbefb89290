"""The table in docs/locks.md is what `picklock compare` says, under each compiler."""
import concurrent.futures
import unittest

import support


def compare(compiler):
    return support.picklock("compare", *sorted(support.MODELS.glob("*.c")), "--markdown",
                            "-n", 2, "--allow-bounded", "--jobs", 1, env={"CC": compiler}, timeout=300)


class LocksPage(support.TestCase):
    maxDiff = None

    def test_the_table_is_current(self):
        with concurrent.futures.ThreadPoolExecutor() as pool:
            answers = list(pool.map(compare, support.COMPILERS))
        for compiler, done in zip(support.COMPILERS, answers):
            self.assertEqual(done.returncode, support.VIOLATION, compiler)
            self.assertEqual(done.stderr, "")
            self.assertEqual(done.stdout, answers[0].stdout, f"{compiler} gives another table")
        self.assert_generated("locks.md", "picklock compare models/*.c -n 2 --allow-bounded --markdown", answers[0].stdout)


if __name__ == "__main__":
    unittest.main()
