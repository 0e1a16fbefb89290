"""Holds the C++ files of the examples and tests/cpp to what their comments expect, as test_models.py
does for C. Each compilation takes a second or more, so none is made again with --no-reduce."""
import support
from soundness import test_models


@support.needs_cpp
class Expectations(test_models.Judge):
    def compilers_for(self, path, expected):
        """A proof in tests/cpp covers much of the library, which each compiler uses in its own way."""
        is_broad = path.is_relative_to(support.ROOT / "tests") and expected.verdicts
        return support.COMPILERS if is_broad else support.COMPILERS[:1]

    def is_due_without_reductions(self, path, compiler, flags):
        return False

    def test_every_file_does_as_it_says(self):
        self.assert_files_in(["examples/cpp", "tests/cpp"], "*.cpp")
