"""picklock cover: each clause of the definition of a covering state, and each form of report."""
import json
import unittest

import support

# One register, claimed by CLAIM. Only a store that does not look can cover it.
CLAIMED = """#include <picklock.h>
#include <stdatomic.h>
_Atomic int owner;
void lock(int me) {
    do {
        while (owner != 0) spin();
        CLAIM;
    } while (owner != me + 1);
}
void unlock(int me) { owner = 0; }
"""


def steps_of(answer, first=0):
    return [(step["thread"], step["op"]) for step in answer["trace"]["steps"][first:]]


class Covering(support.TestCase):
    def cover(self, source, *flags, code):
        """Gives the JSON answer, which must be the same under each compiler."""
        if "\n" in source:
            source = self.write("lock.c", f"#include <picklock.h>\n{source}").name
        answers = [self.json("cover", source, *flags, code=code, env={"CC": compiler})
                   for compiler in support.COMPILERS]
        for answer in answers:
            del answer["seconds"], answer["states"], answer["tools"], answer["source_digest"]
            self.assertEqual(answer, answers[0])
        return answers[0]

    def words(self, *words, code=support.NOTHING_FOUND):
        return " ".join(self.picklock("cover", *words, code=code).stdout.split())


class Library(Covering):
    def test_one_register_cannot_serve_two_threads(self):
        answer = self.cover("one_register", code=support.VIOLATION)
        self.assertEqual((answer["schema"], answer["threads"], answer["registers"]), (1, 2, 1))
        self.assertIs(answer["covering"], True)
        self.assertEqual(answer["covers"], [{"thread": 0, "location": "owner", "step": 7}])
        self.assertEqual((answer["spare"], answer["outcome"]), (1, "second-entry"))
        self.assertEqual(steps_of(answer, answer["covering_step"]),
                         [(1, "start"), (1, "read"), (1, "write"), (1, "read"), (1, "enter"),
                          (0, "write"), (0, "read"), (0, "enter")])

    def test_two_registers_serve_two_threads_but_not_three(self):
        self.assertIs(self.cover("two_registers", code=0)["covering"], False)
        answer = self.cover("two_registers", "-n", 3, code=support.VIOLATION)
        self.assertEqual([cover["location"] for cover in answer["covers"]], ["flag[0]", "flag[1]"])
        self.assertEqual([end["status"] for end in answer["trace"]["ends"]].count("critical"), 2)

    def test_burns_is_covered_only_with_no_thread_to_spare(self):
        for threads in (2, 3):
            answer = self.cover("burns_fenced", "-n", threads, code=0)
            self.assertEqual((answer["covering"], answer["reason"], answer["trace"]),
                             (False, "no-spare", None))
            self.assertEqual((answer["registers"], answer["most_covered"]), (threads, threads))

    def test_peterson_always_has_a_register_uncovered(self):
        self.assertIn("at most 2 of the 3 registers at once. That is harmless",
                      self.words("peterson"))

    def test_test_and_set_escapes(self):
        answer = self.cover("tas", code=0)
        self.assertEqual((answer["covering"], answer["updated"]), (False, ["held"]))
        self.assertIn("escapes the Burns-Lynch bound through a read-modify-write",
                      self.words("tas"))

    def test_a_lock_that_is_wrong_in_another_way_is_not_called_harmless(self):
        for lock, fault in (("hyman", "two threads can be in"), ("alternation", "or deadlock")):
            words = self.words(lock)
            self.assertIn(fault, words)
            self.assertNotIn("harmless", words)

    def test_none_within_a_bound_says_so(self):
        self.assertEqual(self.cover("ticket", "--values", 5, code=0)["bounds"][0]["kind"], "values")
        words = self.words("peterson", "--rounds", 1)
        self.assertIn("no covering state within the bounds", words)
        self.assertIn("--rounds 1", words)
        self.assertNotIn("harmless", words)

    def test_none_among_counters_that_grow_is_a_proof(self):
        for lock, registers, assumed in (("ticket", 2, []), ("anderson", 5, []), ("bakery", 4, ["no-overflow"])):
            with self.subTest(lock):
                answer = self.json("cover", lock, code=0)
                self.assertEqual((answer["covering"], answer["bounds"], answer["registers"]), (False, [], registers))
                self.assertEqual([each["kind"] for each in answer["assumptions"]], assumed)
        self.assertRegex(self.words("bakery"), r"no covering state, assuming no-overflow for `ticket\[\d\]`\. ")

    def test_a_lock_that_fails_at_an_overflow_is_not_called_harmless(self):
        words = self.words("bakery_int")
        self.assertIn("may be wrong all the same", words)
        self.assertNotIn("harmless", words)

    def test_what_only_a_distant_count_does_is_not_ruled_out(self):
        """One lock then has another register, and the other a covering state."""
        source = """#include <picklock.h>
            shared unsigned count; shared int other;
            void lock(int me) { if (fetch_add(&count, 1) == 1000000) %s = 0; }
            void unlock(int me) {}"""
        for target in ("other", "count"):
            with self.subTest(target):
                self.write("late.c", source % target)
                self.assertIn("within the bounds, which is no proof", self.words("late.c"))

    def test_a_search_that_runs_out_of_memory_gives_no_answer(self):
        answer = self.json("cover", "filter_fenced", "-n", 6, "--max-memory", "16M",
                           code=support.UNFINISHED)
        self.assertEqual((answer["covering"], answer["unfinished"]), (None, "memory ran out"))


class Definition(Covering):
    def test_a_store_of_any_order_covers_but_an_exchange_does_not(self):
        for claim, covers in (("owner = me + 1", True),
                              ("atomic_store_explicit(&owner, me + 1, memory_order_release)", True),
                              ("atomic_exchange(&owner, me + 1)", False)):
            with self.subTest(claim=claim):
                answer = self.cover(CLAIMED.replace("CLAIM", claim), code=int(covers))
                self.assertEqual(answer["updated"], [] if covers else ["owner"])

    def test_only_writes_that_happen_make_registers(self):
        answer = self.cover("""shared int a, b, never, unswapped, preset;
            void init(void) { preset = 7; }
            void lock(int me) {
                while (test_and_set(&a)) spin();
                if (b) never = 1;
                b = 1;
                compare_and_swap(&unswapped, preset, 1);
            }
            void unlock(int me) { b = 0; a = 0; }""", code=0)
        self.assertEqual((answer["locations"], answer["updated"]), (["a", "b"], ["a"]))

    def test_bookkeeping_is_no_register(self):
        answer = self.cover("""#include <stdlib.h>
            shared int owner;
            void lock(int me) { free(malloc(4)); while (owner) spin(); owner = 1; }
            void unlock(int me) { owner = 0; }""", code=support.VIOLATION)
        self.assertEqual(answer["locations"], ["owner"])

    def test_a_register_written_only_in_unlock_must_be_covered_too(self):
        answer = self.cover("""shared int owner, last;
            void lock(int me) { while (owner) spin(); owner = 1; }
            void unlock(int me) { last = me; owner = 0; }""", "-n", 3, code=0)
        self.assertEqual((answer["registers"], answer["most_covered"]), (2, 1))

    def test_a_wide_store_covers_narrow_ones_but_not_the_reverse(self):
        source = """shared union { uint16_t both; uint8_t half[2]; } u;
            void lock(int me) { while (u.both) spin(); %s; }
            void unlock(int me) { %s; }"""
        wide = self.cover(source % ("u.both = 257", "u.half[0] = 0; u.half[1] = 0"), code=1)
        narrow = self.cover(source % ("u.half[0] = 1", "u.both = 0"), code=0)
        self.assertEqual((wide["registers"], wide["most_covered"], len(wide["covers"])), (2, 2, 1))
        self.assertEqual((narrow["registers"], narrow["most_covered"]), (2, 1))

    def test_the_spare_must_enter_alone(self):
        answer = self.cover("""shared int go;
            void lock(int me) { if (me == 0) go = 1; else while (!go) spin(); }
            void unlock(int me) { if (me == 0) for (;;) spin(); }""", code=0)
        self.assertEqual(answer["reason"], "spare-blocked")

    def test_the_spare_may_choose_its_way_in(self):
        answer = self.cover("""shared int owner;
            void lock(int me) { while (choose(3) != 2 || owner) spin(); owner = 1; }
            void unlock(int me) { owner = 0; }""", code=support.VIOLATION)
        self.assertEqual(answer["outcome"], "second-entry")

    def test_a_lock_may_be_stuck_or_fail_instead(self):
        source = """#include <assert.h>
            shared int victim;
            void lock(int me) { if (me == 0) { victim = 1; %s; } }
            void unlock(int me) {}"""
        for then, outcome, words in (("assert(!victim)", "failure", "failed assertion"),
                                     ("while (victim) spin()", "stuck", "the lock is stuck")):
            answer = self.cover(source % then, code=support.VIOLATION)
            self.assertEqual(answer["outcome"], outcome)
            self.assertEqual(steps_of(answer)[-2:], [(1, "enter"), (0, "write")])
            self.assertIn(words, self.words("lock.c", code=support.VIOLATION))

    def test_a_lock_that_writes_nothing_has_nothing_to_cover(self):
        answer = self.cover("void lock(int me) {}\nvoid unlock(int me) {}", code=0)
        self.assertEqual(answer["registers"], 0)
        self.assertIn("wrong all the same", self.words("lock.c"))


class Reports(Covering):
    def test_every_form_marks_the_covering_point(self):
        text = self.picklock("cover", "one_register", "--dot", "a.dot", "--html", "a.html",
                             code=support.VIOLATION).stdout
        for report in (text, *((self.folder / name).read_text() for name in ("a.dot", "a.html"))):
            for phrase in ("covers owner", "this is the covering state", "wipes out step 3"):
                self.assertIn(phrase, report)

    @support.needs("dot")
    def test_pictures_are_drawn_with_and_without_a_covering_state(self):
        for lock, code in (("one_register", support.VIOLATION), ("tas", support.NOTHING_FOUND)):
            path = self.write(f'<b>"{lock}.c', (support.MODELS / f"{lock}.c").read_text())
            done = self.picklock("cover", path.name, "--dot", "a.svg", code=code)
            self.assertEqual(done.stderr, "")
            self.assertIn("&lt;b&gt;", (self.folder / "a.svg").read_text())

    def test_the_trace_can_be_replayed(self):
        self.write("saved.json", json.dumps(self.json("cover", "one_register")))
        self.picklock("replay", "one_register", "saved.json", code=support.VIOLATION)

    def test_the_manual_quotes_the_real_output(self):
        text = self.picklock("cover", "one_register.c", cwd=support.MODELS,
                             env={"COLUMNS": 100}, code=support.VIOLATION).stdout
        self.assertIn(f"$ picklock cover one_register.c\n{text}```",
                      (support.ROOT / "docs" / "covering.md").read_text())

    def test_a_program_is_refused(self):
        self.write("program.c", "int main(void) { return 0; }\n")
        self.assert_refused(("cover", "program.c"), "program.c has main()", "needs a lock")


if __name__ == "__main__":
    unittest.main()
