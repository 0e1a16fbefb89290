"""Holds the wrappers of installed libraries to what their comments expect, as test_models.py does
for the project's own files."""
import unittest

import support
from soundness import test_models


class Expectations(test_models.Judge):
    @unittest.skipUnless(support.HAS_CONCURRENCY_KIT, "needs libck-dev on x86-64")
    def test_concurrency_kit(self):
        self.assert_files_in(["tests/concurrency_kit"])

    @unittest.skipUnless(support.HAS_USERSPACE_RCU, "needs liburcu-dev on x86-64")
    def test_userspace_rcu(self):
        self.assert_files_in(["tests/userspace_rcu"])
