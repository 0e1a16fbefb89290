"""picklock explore, driven through a pipe."""
import json
import unittest

import support
from support import BAD_INPUT, NOTHING_FOUND, VIOLATION

FREES_TOO_SOON = """#include <pthread.h>
#include <stdlib.h>
static void *use(void *block) { *(volatile int *)block = 1; return NULL; }
int main(void) {
    pthread_t thread;
    int *block = malloc(sizeof *block);
    pthread_create(&thread, NULL, use, block);
    free(block);
    pthread_join(thread, NULL);
}
"""

# The thread is created only after more rounds than any search makes before the first prompt.
CREATES_LATE = """#include <assert.h>
#include <pthread.h>
volatile int count;
static void *fail(void *unused) { assert(unused != NULL); return NULL; }
int main(void) {
    for (int round = 0; round < 400; round++) count = round;
    pthread_t thread;
    pthread_create(&thread, NULL, fail, NULL);
    pthread_join(thread, NULL);
}
"""


def last_state(output):
    return output[output.rindex("State after"):].split("\n> ")[0]


class Explored(support.TestCase):
    def explore(self, source, commands, *flags, code=NOTHING_FOUND):
        lines = "".join(command.strip() + "\n" for command in commands.split(";"))
        return self.picklock("explore", source, *flags, input=lines, code=code).stdout


class ByHand(Explored):
    def test_a_write_waits_in_the_buffer_until_it_is_flushed(self):
        state = last_state(self.explore("peterson", "1; 1"))
        self.assertRegex(state, r"thread 0 +in lock\(\) +line \d+ +victim = me;")
        self.assertIn("buffer: flag[0] = 1", state)
        self.assertRegex(state, r"memory +flag\[0\] = 0")
        self.assertIn("2) thread 0  flush flag[0] = 1", state)
        state = last_state(self.explore("peterson", "1; 1; 2"))
        self.assertNotIn("buffer:", state)
        self.assertRegex(state, r"memory +flag\[0\] = 1")

    def test_a_violation_is_announced_at_the_move_that_makes_it(self):
        moves = "step 0;" * 4 + "step 1;" * 3
        self.assertNotIn("violated", self.explore("peterson", moves))
        self.assertIn("mutual-exclusion is violated: threads 0 and 1",
                      self.explore("peterson", moves + "step 1", code=VIOLATION))

    def test_a_deadlock_is_announced_once_there_is_no_way_out(self):
        self.assertNotIn("violated", self.explore("two_flags", "s 0; s 0; s 1; s 1; f 0"))
        self.assertIn("deadlock-freedom is violated",
                      self.explore("two_flags", "s 0; s 0; s 1; s 1; f 0; f 1", code=VIOLATION))

    def test_undo_gives_the_earlier_state_back(self):
        before = last_state(self.explore("peterson", "1; 1"))
        self.assertEqual(last_state(self.explore("peterson", "1; 1; 2; 1; undo 2")), before)
        self.assertEqual(last_state(self.explore("peterson", "1; 1; run; u", code=VIOLATION)), before)
        self.assertIn("nothing to undo", self.explore("peterson", "1; undo all; undo"))

    def test_a_thread_that_is_cut_says_so(self):
        state = last_state(self.explore("tas", "s 0;" * 4, "--rounds", 1, "--memory", "sc"))
        self.assertIn("used up --rounds", state)

    def test_bad_commands_change_nothing_and_fail_a_script(self):
        bad = ["jump", "0", "7", "1 2", "step", "step 2", "flush 0", "undo x", "run 1", "save"]
        done = self.picklock("explore", "peterson", input="\n".join([*bad, "", "# note", "state"]),
                             code=BAD_INPUT)
        self.assertEqual(len(done.stderr.splitlines()), len(bad))
        self.assertEqual(last_state(done.stdout), last_state(self.explore("peterson", "")))

    def test_help_and_quit(self):
        output = self.picklock("explore", "peterson", input="\ufeffhelp\r\nquit\r\nrun\r\n", code=0).stdout
        self.assertIn("undo", output)
        self.assertNotIn("> run", output)

    def test_a_program_can_be_brought_to_use_a_freed_block(self):
        source = self.write("frees.c", FREES_TOO_SOON)
        output = self.explore(source, "s 0; s 1; s 0; s 1", code=VIOLATION)
        self.assertRegex(last_state(output), "assertions is violated: thread 1 fails at line 3: use after free")
        self.assertNotIn("internal", output)

    def test_a_thread_that_turns_up_late(self):
        source = self.write("late.c", CREATES_LATE)
        output = self.explore(source, "s 0;" * 401 + "run", "--memory", "sc", code=VIOLATION)
        self.assertIn("thread 1 fails at line 4", last_state(output))


class Running(Explored):
    def test_the_run_is_the_shortest_from_here(self):
        self.assertIn("after 6 steps", last_state(self.explore("peterson", "run", code=VIOLATION)))
        output = self.explore("peterson", "s 0; s 0; f 0; run", code=VIOLATION)
        self.assertIn("mutual-exclusion is violated", last_state(output))
        self.assertIn("  2. thread 0  flush flag[0] = 1", output)

    def test_it_runs_to_a_deadlock(self):
        state = last_state(self.explore("two_flags", "run", "--memory", "sc", code=VIOLATION))
        self.assertIn("after 2 steps", state)
        self.assertIn("deadlock-freedom is violated", state)

    def test_none_and_bounded_are_told_apart(self):
        self.assertIn("can be reached", self.explore("peterson_fenced", "run"))
        output = self.explore("peterson_fenced", "run", "--rounds", 1)
        self.assertIn("a bound cut the search", output)
        self.assertNotIn("can be reached", output)

    def test_counters_that_grow_are_followed_from_the_start(self):
        def said(lock):
            return " ".join(self.explore(lock, "s 0; s 1; run", "--memory", "sc").split())
        self.assertIn("from here, or from any other state.", said("ticket"))
        self.assertIn("or from any other state, assuming no-overflow for `ticket[", said("bakery"))
        self.assertRegex(said("bakery_int"), "a bound cut the search.* But mutual-exclusion is violated in some run")
        output = said(self.write("stirred.c", support.BOUNDED_LOCK))
        self.assertIn("a bound cut the search", output)
        self.assertNotRegex(output, "can be reached|is violated")

    def test_it_catches_up_with_a_buffer_that_was_filled_by_hand(self):
        output = self.explore("peterson", "s 0;" * 24 + "run", "--buffer", 1, code=VIOLATION)
        self.assertIn("mutual-exclusion is violated", last_state(output))


class Saving(Explored):
    def test_replay_reads_what_is_saved(self):
        self.explore("peterson", "1; 1; save early.json; run; save a run.json", "-DUNUSED=1",
                     code=VIOLATION)
        saved = json.loads((self.folder / "a run.json").read_text())
        self.assertEqual((saved["violation"], saved["defines"]), ("mutual-exclusion", ["UNUSED=1"]))
        self.assertIs(saved["program"], False)
        self.picklock("replay", "peterson", "a run.json", code=VIOLATION)
        self.picklock("replay", "peterson_fenced", "a run.json", code=NOTHING_FOUND)
        self.picklock("replay", "peterson", "early.json", code=NOTHING_FOUND)

    @support.needs("dot")
    def test_pictures_and_pages(self):
        self.explore("two_flags", "trace; save empty.svg; run; trace; save run.dot; save run.html",
                     "--memory", "sc", code=VIOLATION)
        self.assertIn("deadlock", self.call("dot", "-Tsvg", "run.dot").stdout)
        self.assertIn("no schedule lets", (self.folder / "run.html").read_text())

    def test_the_source_is_never_overwritten(self):
        text = (support.MODELS / "tas.c").read_text()
        source = self.write("lock.c", text)
        (self.folder / "link.json").symlink_to(source)
        self.assertNotIn("Saved", self.explore("lock.c", "save lock.c; save link.json", code=BAD_INPUT))
        self.assertEqual(source.read_text(), text)


if __name__ == "__main__":
    unittest.main()
