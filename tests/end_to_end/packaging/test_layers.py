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
    """The files under `top` that the file includes, however it spells their names."""
    names = re.findall(r'^\s*#\s*include\s*(["<])([^">]+)', path.read_text(), re.M)
    places = [(top / name).resolve() for _, name in names]
    places += [(path.parent / name).resolve() for opening, name in names if opening == '"']
    return [place for place in places if place.is_file() and place.is_relative_to(top)]


def folder_of(path, top):
    return path.parent.relative_to(top).as_posix()


def documented_folders(heading):
    section = (ROOT / "docs" / "design.md").read_text().split(f"## {heading}")[1].split("\n## ")[0]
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
        stages = list(dict.fromkeys(name.split("/")[0] for name in documented_folders("The folders")))
        self.assertEqual(stages, ["base", "frontend", "engine", "report", "commands"])

    def assert_layered(self, files, top, order):
        self.assertCountEqual(order, {folder_of(path, top) for path in files})
        for path in files:
            for header in includes(path, top):
                self.assertLessEqual(order.index(folder_of(header, top)), order.index(folder_of(path, top)),
                                     f"{path} includes {header}")

    def test_each_folder_includes_only_those_before_it(self):
        self.assert_layered(sources(CHECKER), CHECKER, documented_folders("The folders"))
        self.assert_layered(sources(RUNTIME / "guest"), RUNTIME, documented_folders("The guest library"))

    def test_a_guest_file_declares_only_what_its_own_source_defines(self):
        """Otherwise two files could call each other, and their includes would not show it."""
        declarations = [(header, name) for header in RUNTIME.glob("guest/*/*.[ch]")
                        for name in re.findall(r"^(?!static|typedef|_Static_assert)\w[\w *]*?(\w+)\([^{;]*;", header.read_text(), re.M)]
        self.assertIn((RUNTIME / "guest/memory/sections.h", "section_end"), declarations)
        in_assembly = re.findall(r"(?m)^function (\w+)", (RUNTIME / "guest/stepping/context_x86_64.S").read_text())
        for header, name in declarations:
            if name in in_assembly:
                continue
            self.assertRegex(header.with_suffix(".c").read_text(), rf"(?m)^\w.*\b{name}\([^;{{]*{{", header)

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

    def test_only_the_table_of_memory_models_knows_each(self):
        """All else asks a model what it does, so a new one is a folder and a row of the table."""
        memory = CHECKER / "engine" / "memory"
        folders = [path for path in memory.iterdir() if path.is_dir()]
        models = [name for folder in folders for path in sources(folder)
                  for name in re.findall(r"^const MemoryModel (\w+) =", path.read_text(), re.M)]
        self.assertEqual(len(models), len(folders))
        names = "|".join(folder.name for folder in folders)
        knows_one = re.compile(rf'\b({"|".join(models)})\b|"engine/memory/({names})/|(cmp|_find)\([^;]*"({names})"')
        self.assertEqual([path for path in sources(CHECKER)
                          if path.parent not in folders and knows_one.search(path.read_text())], [memory / "models.c"])


if __name__ == "__main__":
    unittest.main()
