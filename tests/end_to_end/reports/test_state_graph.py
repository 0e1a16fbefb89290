"""picklock check --graph."""
import re
import unittest
import xml.etree.ElementTree

import support
from support import NOTHING_FOUND, VIOLATION


class StateGraph(support.TestCase):
    def states(self, *words, code):
        self.picklock("check", *words, "--graph", "states.dot", code=code)
        lines = (self.folder / "states.dot").read_text().splitlines()
        return [line for line in lines if re.match(r" +(sc|tso)\d+ \[", line)]

    def test_every_state_is_drawn_and_only_the_deadlock_is_marked(self):
        # Each thread is in one of five places, and at most one is in the last two: 25 - 4.
        states = self.states("two_flags", "--memory", "sc", code=VIOLATION)
        self.assertEqual(len(states), 21)
        [marked] = [state for state in states if "violates" in state]
        self.assertIn("violates deadlock-freedom", marked)
        self.assertIn("flag[0] = 1, flag[1] = 1", marked)

    def test_a_correct_lock_has_no_marks(self):
        states = self.states("peterson_fenced", code=NOTHING_FOUND)
        self.assertEqual({state.split()[0].rstrip("0123456789") for state in states}, {"sc", "tso"})
        self.assertFalse([state for state in states if "violates" in state or "cut" in state])

    def test_buffers_cuts_and_broken_exclusion_are_shown(self):
        states = self.states("peterson", "--memory", "tso", code=VIOLATION)
        for state in states:
            self.assertEqual("violates mutual-exclusion" in state, state.count("critical") == 2)
        for words in ("violates mutual-exclusion", "[flag[0] = 1]", "cut by the bound on buffer"):
            self.assertTrue([state for state in states if words in state], words)

    @support.needs("dot")
    def test_petersons_graph_fits_a_slide(self):
        self.picklock("check", "peterson", "--memory", "sc", "--graph", "states.svg", code=NOTHING_FOUND)
        picture = xml.etree.ElementTree.parse(self.folder / "states.svg").getroot()
        width, height = (float(picture.get(side).removesuffix("pt")) for side in ("width", "height"))
        self.assertTrue(width <= 1440 and height <= 810, (width, height))
        self.assertIn("may count fewer states", "".join(picture.itertext()))

    def test_a_large_graph_is_refused(self):
        self.assert_refused(["check", "filter_fenced", "-n", 3, "--graph", "states.dot"], "500 states")
        self.assertEqual(list(self.folder.iterdir()), [])

    @support.needs("dot")
    def test_the_users_text_stays_text(self):
        source = self.write("a<b>&.c", "#include <assert.h>\nvolatile int x;\n"
                                       "int main(void) { x = 1; assert(x < 0 && \"</b>\"); }\n")
        self.picklock("check", source, "--graph", "states.svg", code=VIOLATION)
        words = "".join(xml.etree.ElementTree.parse(self.folder / "states.svg").getroot().itertext())
        for phrase in ("a<b>&.c under sc", "x < 0 &&", "violates assertions"):
            self.assertIn(phrase, words)


if __name__ == "__main__":
    unittest.main()
