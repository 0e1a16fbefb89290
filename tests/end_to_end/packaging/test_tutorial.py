"""Runs the commands of the tutorial and the README, and holds the manual's links to their targets."""
import re
import shlex
import unittest

from support import NOTHING_FOUND, ROOT, UNFINISHED, VIOLATION, TestCase, needs, needs_cpp

# A command must exit with 1 if the page shows one of these in its output, with 3 if it shows that
# nothing was proved, and otherwise with 0.
FAILURE = re.compile(r"(mutual-exclusion|assertions|deadlock-freedom|livelock-freedom|data-races) .*violated"
                     r"|There is a covering state|Two threads were in the critical section")
# The file and the anchor of a Markdown link or a picture. A link within a page has no file.
LINK = re.compile(r'(?:\]\(|<img src=")([^)"#:]*)(?:#([^)]*))?[)"]')


def sessions(page):
    """Each command in a console block, with the lines that its output is said to have."""
    for block in re.findall(r"```console\n(.*?)```", page.read_text(), re.S):
        for part in re.split(r"^\$ ", block, flags=re.M)[1:]:
            command, *lines = part.splitlines()
            yield command, [line for line in lines if line.strip()]


class Manual(TestCase):
    def assert_shows(self, output, lines):
        """The lines come in this order, and none is found by cutting a word or a number short."""
        self.assertTrue(lines, "the page shows none of the output")
        for line in lines:
            found = re.search(rf"(?<!\w){re.escape(line)}(?!\w)", output)
            self.assertTrue(found, f"{line!r} is not in what is left of the output:\n{output}")
            output = output[found.end():]

    def run_as_shown(self, command, lines):
        words = shlex.split(command)[1:]
        fails = any(map(FAILURE.match, lines))
        if fails and words[0] == "stress":
            return self.provoke(*words)
        is_unproved = any(line.startswith("Not proved") for line in lines)
        return self.picklock(*words, code=VIOLATION if fails else UNFINISHED if is_unproved else NOTHING_FOUND)

    def follow(self, page, fewest):
        commands = list(sessions(page))
        self.assertGreaterEqual(len(commands), fewest)
        for folder in "models", "examples":
            (self.folder / folder).symlink_to(ROOT / folder)
        for command, lines in commands:
            with self.subTest(command):
                self.assert_shows(self.run_as_shown(command, lines).stdout, lines)

    def test_tutorial(self):
        self.follow(ROOT / "docs" / "tutorial.md", 20)

    @needs("dot")
    def test_readme(self):
        self.follow(ROOT / "README.md", 1)

    def test_counters(self):
        self.follow(ROOT / "docs" / "counters.md", 4)

    def test_memory_orders(self):
        self.follow(ROOT / "docs" / "c11.md", 1)

    def test_properties(self):
        self.follow(ROOT / "docs" / "properties.md", 2)

    def test_relax(self):
        self.follow(ROOT / "docs" / "relax.md", 1)

    @needs_cpp
    def test_cpp(self):
        self.follow(ROOT / "docs" / "cpp.md", 2)

    def test_links_lead_somewhere(self):
        pages = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
        for page in pages:
            for target, anchor in LINK.findall(page.read_text()):
                with self.subTest(page=page.name, target=target, anchor=anchor):
                    path = page.parent / target if target else page
                    self.assertTrue(path.exists())
                    if anchor:
                        headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
                        self.assertIn(anchor, [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
                                               for heading in headings])

    def test_readme_lists_every_page(self):
        readme = (ROOT / "README.md").read_text()
        for page in (ROOT / "docs").glob("*.md"):
            self.assertIn(f"(docs/{page.name})", readme)


if __name__ == "__main__":
    unittest.main()
