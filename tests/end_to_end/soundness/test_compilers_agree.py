"""Each compiler must give random programs the verdicts that their generator knows, and so the same.

    PICKLOCK_SEEDS=1000:2000   the seeds to try, in place of the quick set
"""
import os
import sys
import unittest

import support

sys.path.insert(0, str(support.ROOT / "tests" / "differential"))
from accesses import generate

SEEDS = range(*map(int, os.environ.get("PICKLOCK_SEEDS", "0:20").split(":")))


class CompilersAgree(support.TestCase):
    def verdicts(self, compiler, *flags) -> dict:
        answer = self.json("check", "program.c", "--memory", "sc", *flags, env={"CC": compiler})
        return answer["runs"][0]["verdicts"]

    def test_mixed_accesses(self):
        for seed in SEEDS:
            text, expected = generate(seed)
            self.write("program.c", text)
            for compiler in support.COMPILERS:
                with self.subTest(seed=seed, compiler=compiler):
                    found = self.verdicts(compiler)
                    self.assertEqual({name: found[name] for name in expected}, expected, text)
                    self.assertEqual(self.verdicts(compiler, "-DFORBID")["assertions"], "violated", text)


if __name__ == "__main__":
    unittest.main()
