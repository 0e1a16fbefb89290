"""What check shows: the text, the JSON and the pictures, from source files."""
import os
import pty
import re
import shutil
import xml.etree.ElementTree as xml

from support import MODELS, NOTHING_FOUND, UNFINISHED, VIOLATION, TestCase, needs

PETERSON = MODELS / "peterson.c"
AWKWARD_COMMENT = '/* <b>&amp; "\\N" ]]> \x1b[2J */'
AWKWARD_LOCK = f"""#include <picklock.h>
shared int x;
void lock(int me) {{
    x = me; {AWKWARD_COMMENT}
}}
void unlock(int me) {{}}
"""


class Text(TestCase):
    def test_peterson_fails_in_six_numbered_steps(self):
        text = self.picklock("check", PETERSON, code=VIOLATION, env={"COLUMNS": 80}).stdout
        self.assertRegex(text, r"mutual-exclusion +holds +violated")
        steps = re.findall(r"^ +(\d+) +(?:read|write|flush) ", text, re.M)
        self.assertEqual(steps, list("123456"))
        for words in ("flag[me] = true;", "buffer: flag[0]=1, victim=0", "stale", "overtook"):
            self.assertIn(words, text)
        self.assertLessEqual(max(map(len, text.splitlines()[1:])), 80)

    def test_a_deadlock_is_shown_once_with_its_loop(self):
        text = self.picklock("check", MODELS / "two_flags.c", code=VIOLATION).stdout
        self.assertEqual(text.count("the loop starts"), 1)
        self.assertRegex(text, r"Thread 0 spins at line \d+")

    def test_an_unfair_lock_passes_and_says_who_starves(self):
        text = self.picklock("check", MODELS / "tas.c", code=NOTHING_FOUND).stdout
        self.assertIn("The exit code leaves out starvation-freedom", text)
        self.assertRegex(text, r"Thread \d starves")

    def test_source_text_cannot_steer_the_terminal(self):
        text = self.picklock("check", self.write("a.c", AWKWARD_LOCK), code=VIOLATION).stdout
        self.assertIn("\\x1b[2J", text)
        self.assertNotIn("\x1b", text)

    def on_terminal(self, **env) -> bytes:
        ours, theirs = pty.openpty()
        with open(ours, "rb", buffering=0) as screen, open(theirs, "wb") as terminal:
            self.picklock("check", PETERSON, "--memory", "sc", code=NOTHING_FOUND, stdout=terminal,
                          env={"TERM": "xterm", **env})
            return screen.read(4096)

    def test_colour_is_for_terminals_that_want_it(self):
        self.assertIn(b"\x1b[", self.on_terminal(NO_COLOR=""))
        self.assertNotIn(b"\x1b[", self.on_terminal(NO_COLOR="1"))


class Json(TestCase):
    def test_a_stale_read_names_the_write_that_it_missed(self):
        run = self.json("check", PETERSON, "--memory", "tso", code=VIOLATION)["runs"][0]
        trace = run["traces"]["mutual-exclusion"]
        self.assertEqual((trace["length"], trace["cycle_start"]), (6, None))
        read = [step for step in trace["steps"] if "missed" in step][-1]
        write = trace["steps"][read["missed"]]
        self.assertEqual((write["op"], write["location"]), ("write", read["location"]))
        self.assertEqual([end["status"] for end in trace["ends"]], ["critical", "critical"])


@needs("dot")
class Pictures(TestCase):
    def draw(self, *words, code=VIOLATION) -> list[xml.Element]:
        """The pieces of text in the SVG that check draws."""
        done = self.picklock("check", *words, "--dot", "out.svg", code=code)
        self.assertNotIn("dot", done.stderr)
        return list(xml.parse(self.folder / "out.svg").iter("{http://www.w3.org/2000/svg}text"))

    def test_lanes_stand_side_by_side_and_time_runs_down(self):
        pieces = self.draw(PETERSON)
        across = {piece.text: float(piece.get("x")) for piece in pieces}
        self.assertLess(across["thread 0"], across["memory"])
        self.assertLess(across["memory"], across["thread 1"])
        steps = sorted((piece.text, float(piece.get("y"))) for piece in pieces
                       if re.match(r"\d\. ", piece.text))
        self.assertEqual(len(steps), 6)
        self.assertEqual(steps, sorted(steps, key=lambda step: step[1]))

    def test_a_loop_is_marked(self):
        pieces = self.draw(MODELS / "after_you.c", "--memory", "sc")
        self.assertIn("for ever", [piece.text for piece in pieces])

    def test_with_no_violation_the_verdicts_are_drawn(self):
        pieces = self.draw(MODELS / "peterson_fenced.c", code=NOTHING_FOUND)
        self.assertIn("holds", [piece.text.strip() for piece in pieces])

    def test_source_text_and_names_stay_text(self):
        name = 'a<&"\\G.c'
        self.write(name, AWKWARD_LOCK)
        words = "".join(piece.text for piece in self.draw(name))
        self.assertIn(AWKWARD_COMMENT.replace("\x1b", "\\x1b"), words)
        self.assertIn(name, words)

    def test_the_name_chooses_the_format(self):
        for name, start in (("a.dot", b"digraph"), ("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")):
            self.picklock("check", PETERSON, "--dot", name, code=VIOLATION)
            self.assertTrue((self.folder / name).read_bytes().startswith(start), name)
        self.assertEqual(len(os.listdir(self.folder)), 3)

    def test_a_search_that_ran_out_of_time_is_still_drawn(self):
        pieces = self.draw(MODELS / "filter_fenced.c", "-n", 8, "--timeout", 2, "--jobs", 1, code=UNFINISHED)
        self.assertIn("unknown", [piece.text.strip() for piece in pieces])


class Failures(TestCase):
    def test_a_missing_dot_is_found_before_the_search(self):
        self.assert_refused(["check", PETERSON, "--dot", "a.png"], "Graphviz",
                            env={"PATH": self.folder})

    def test_a_failing_dot_leaves_the_old_picture(self):
        (self.folder / "bin").mkdir()
        (self.folder / "bin/dot").symlink_to(shutil.which("false"))
        old = self.write("a.png", "old")
        done = self.picklock("check", PETERSON, "--dot", old, code=2,
                             env={"PATH": f"{self.folder}/bin:{os.environ['PATH']}"})
        self.assertIn("dot could not draw", done.stderr)
        self.assertEqual(old.read_text(), "old")

    def test_a_graph_can_go_to_standard_output(self):
        text = self.picklock("check", PETERSON, "--dot", "/dev/stdout", code=VIOLATION).stdout
        self.assertLess(text.index("mutual-exclusion"), text.index("digraph"))
