"""Includes run one way: down the table of folders in docs/design.md, and from the checker to the runtime."""
import re
import unittest

from support import ROOT

CHECKER = ROOT / "checker"
RUNTIME = ROOT / "runtime"


def sources(top):
    found = sorted(top.rglob("*.[ch]"))
    assert found, f"no source in {top}"
    return found


def includes(path, top):
    """The files under `top` that the file includes."""
    names = re.findall(r'^#include "([^"]+)"', path.read_text(), re.M)
    return [top / name for name in names if (top / name).is_file()]


def folder_of(path):
    return path.parent.relative_to(CHECKER).as_posix()


def documented_folders():
    section = (ROOT / "docs" / "design.md").read_text().split("## The folders")[1].split("\n## ")[0]
    return [name for cell in re.findall(r"^\| (`.*?) \|", section, re.M)
            for name in re.findall(r"`([\w/]+)`", cell)]


def find_cycle(edges):
    """Some nodes that lead round to each other, or None."""
    finished = set()

    def visit(node, path):
        if node in path:
            return path[path.index(node):]
        if node in finished:
            return None
        for target in edges.get(node, ()):
            if cycle := visit(target, path + [node]):
                return cycle
        finished.add(node)
        return None

    return next(filter(None, (visit(node, []) for node in edges)), None)


class Layers(unittest.TestCase):
    def test_the_top_level_is_the_stages_in_order(self):
        stages = list(dict.fromkeys(name.split("/")[0] for name in documented_folders()))
        self.assertEqual(stages, ["base", "frontend", "engine", "report", "commands"])

    def test_each_folder_includes_only_those_before_it(self):
        order = documented_folders()
        self.assertCountEqual(order, {folder_of(path) for path in sources(CHECKER)})
        for path in sources(CHECKER):
            for header in includes(path, CHECKER):
                self.assertLessEqual(order.index(folder_of(header)), order.index(folder_of(path)),
                                     f"{path} includes {header}")

    def test_no_files_include_each_other(self):
        """A source and its header count as one file, and a longer circle counts too."""
        self.assertEqual(find_cycle({"a": ["b"], "b": ["c"], "c": ["b"]}), ["b", "c"])
        for top in CHECKER, RUNTIME:
            edges = {}
            for path in sources(top):
                own = path.with_suffix("")
                edges.setdefault(own, set()).update(
                    {header.with_suffix("") for header in includes(path, top)} - {own})
            self.assertTrue(any(edges.values()))
            self.assertIsNone(find_cycle(edges))

    def test_the_runtime_includes_nothing_of_the_checker(self):
        for path in sources(RUNTIME):
            self.assertEqual(includes(path, CHECKER), [])

    def test_few_files_name_a_memory_model(self):
        models = "|".join(path.name for path in (CHECKER / "engine" / "memory").iterdir() if path.is_dir())
        pattern = re.compile(rf"(?<![a-z0-9])({models})(?![a-z0-9])", re.I)
        naming = [str(path.relative_to(ROOT)) for path in sources(CHECKER) + sources(RUNTIME)
                  if path.parent.parent.name != "memory"  # a model's own folder
                  and pattern.search(re.sub(r"\b_SC_\w+|//.*", "", path.read_text()))]  # sysconf's names, and comments
        self.assertIn("checker/engine/memory/models.c", naming)
        self.assertLessEqual(len(naming), 10, naming)


if __name__ == "__main__":
    unittest.main()
