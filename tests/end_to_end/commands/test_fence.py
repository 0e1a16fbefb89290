"""picklock fence: how many fences, where, and what it says when none will do."""
import itertools
import random
import unittest

from support import COMPILERS, MODELS, NOTHING_FOUND, UNFINISHED, VIOLATION, TestCase

COUNTS = {"peterson": 1, "dekker": 2, "filter": 1, "bakery": 2, "bakery_labels": 2,
          "reservation": 2, "mcs": 0}
WIDE_TICKETS = {"bakery", "bakery_labels", "reservation"}

PETERSON = """#include <picklock.h>
shared int flag[2], victim, other[2];
void lock(int me) {
    flag[me] = 1; %s
    victim = me; %s
    other[me] = 1; %s
    while (flag[1 - me] && victim == me) spin();
}
void unlock(int me) { flag[me] = 0; %s }
"""


def lines_of(answer):
    return [fence["after_line"] for fence in answer["fences"]]


class Placement(TestCase):
    def test_library_locks_get_their_known_counts(self):
        for (lock, count), compiler in zip(COUNTS.items(), itertools.cycle(COMPILERS)):
            with self.subTest(lock=lock, compiler=compiler):
                answer = self.json("fence", lock, "--output", "out.c", code=NOTHING_FOUND, env={"CC": compiler})
                self.assertEqual(len(answer["fences"]), count)
                self.assertEqual((answer["verdict"], answer["bounds"]), ("holds", []))
                self.assertEqual([each["kind"] for each in answer["assumptions"]], ["no-overflow"] * (lock in WIDE_TICKETS))
                for fence in answer["fences"]:
                    self.assertEqual(fence["without"]["property"], "mutual-exclusion")
                mended = (self.folder / "out.c").read_text()
                self.assertEqual(mended.count(" fence();\n"), count)
                if count == 0:
                    self.assertEqual(mended, (MODELS / f"{lock}.c").read_text())

    def test_no_fence_mends_an_overflow(self):
        self.write("lock.c", (MODELS / "bakery_int.c").read_text().replace("fence();", ""))
        answer = self.json("fence", "lock.c", "-n", 2, code=VIOLATION)
        self.assertEqual((answer["outcome"], answer["failure"]["memory"], answer["fences"]), ("hopeless", "sc", []))
        self.assertIn("overflows its 32 bits", " ".join(self.picklock("fence", "lock.c", "-n", 2).stdout.split()))
        answer = self.json("fence", "lock.c", "-n", 2, "--no-overflow", code=NOTHING_FOUND)
        self.assertEqual((answer["verdict"], len(answer["fences"])), ("holds", 2))

    def test_a_fence_that_only_a_distant_count_needs_is_found(self):
        self.write("lock.c", PETERSON.replace("other[2];", "other[2]; shared unsigned laps;") %
                   ("", "if (me == 1 || laps != 1000000) fence();", "", "if (me == 0) laps++;"))
        answer = self.json("fence", "lock.c", "-n", 2, code=NOTHING_FOUND)
        self.assertEqual((answer["verdict"], len(answer["fences"])), ("holds", 1))

    def test_a_spare_fence_is_proved_so_beside_counters(self):
        self.write("lock.c", (MODELS / "ticket.c").read_text().replace("doorway();", "doorway(); fence();"))
        [spare] = self.json("fence", "lock.c", code=NOTHING_FOUND)["unneeded"]
        self.assertEqual(spare["verdict"], "holds")

    def test_no_smaller_set_passes_in_random_programs(self):
        """Compares with trying every subset, through `check`."""
        generator = random.Random(6)
        counts = set()
        for _ in range(4):
            template, places = self.random_program(generator)
            self.write("p.c", template.format(*[""] * places))
            count = len(self.json("fence", "p.c", "--output", "out.c", code=0)["fences"])
            counts.add(count)
            self.picklock("check", "out.c", "--property", "assertions", code=NOTHING_FOUND)
            for subset in itertools.combinations(range(places), count - 1):
                self.write("q.c", template.format(*["fence();" * (place in subset)
                                                    for place in range(places)]))
                self.picklock("check", "q.c", "--memory", "tso", "--property", "assertions",
                              code=VIOLATION)
        self.assertGreater(len(counts), 1)

    @staticmethod
    def random_program(generator):
        """Each side stores and loads two cells in some order; no pair of loads may both miss."""
        text = "#include <picklock.h>\n#include <assert.h>\n#include <pthread.h>\n"
        text += "shared int cell[2][2]; int seen[2][2];\n"
        for side in range(2):
            order = generator.choice(["s0 s1 l0 l1", "s0 l0 s1 l1", "s1 l1 s0 l0", "s1 s0 l0 l1"])
            text += f"void *side{side}(void *unused) {{{{ int r0, r1;\n"
            for kind, cell in order.split():
                text += (f"cell[{side}][{cell}] = 1; {{}}\n" if kind == "s"
                         else f"r{cell} = cell[{1 - side}][{cell}];\n")
            text += f"seen[{side}][0] = r0; seen[{side}][1] = r1; return 0; }}}}\n"
        return text + ("int main(void) {{ pthread_t t; pthread_create(&t, 0, side0, 0); side1(0);\n"
                       "pthread_join(t, 0);\n"
                       "for (int k = 0; k < 2; k++) assert(seen[0][k] || seen[1][k]); }}\n"), 4

    def test_of_equal_sets_the_one_that_runs_least_is_taken(self):
        self.write("lock.c", """#include <picklock.h>
shared int flag[2], victim, other[2];
void lock(int me) {
    flag[me] = 1;
    victim = me;
    for (int k = 0; k < 3; k++) other[me] = k;
    while (flag[1 - me] && victim == me) spin();
}
void unlock(int me) { flag[me] = 0; }
""")
        fences = self.json("fence", "lock.c", code=NOTHING_FOUND)["fences"]
        self.assertEqual([(f["after_line"], f["uncontended_runs"]) for f in fences], [(5, 2)])

    def test_a_lost_wake_up_is_mended(self):
        self.write("wake.c", """#include <picklock.h>
#include <pthread.h>
shared int ready, waiting, woken;
void *sleeper(void *unused) {
    waiting = 1;
    if (!ready) while (!woken) spin();
    return 0;
}
int main(void) {
    pthread_t thread;
    pthread_create(&thread, 0, sleeper, 0);
    ready = 1;
    if (waiting) woken = 1;
    return pthread_join(thread, 0);
}
""")
        answer = self.json("fence", "wake.c", code=NOTHING_FOUND)
        self.assertEqual(lines_of(answer), [5, 12])
        self.assertEqual({f["without"]["property"] for f in answer["fences"]}, {"deadlock-freedom"})

    def test_a_failure_that_needs_many_values_is_mended_too(self):
        self.write("lock.c", """#include <picklock.h>
shared int flag[2], victim, laps;
void lock(int me) {
    int late = laps == 20;
    flag[me] = 1;
    victim = me;
    if (!late) fetch_add(&victim, 0);
    while (flag[1 - me] && victim == me) spin();
}
void unlock(int me) { if (laps < 20) laps++; flag[me] = 0; }
""")
        answer = self.json("fence", "lock.c", code=NOTHING_FOUND)
        self.assertEqual((lines_of(answer), answer["verdict"]), ([6], "holds"))

    def test_a_long_local_loop_adds_nothing_to_the_trace(self):
        loop = "int sum = 0; for (int k = 0; k < 20000; k++) sum += k;"
        self.write("lock.c", PETERSON % (loop, "", "", ""))
        [fence] = self.json("fence", "lock.c", code=NOTHING_FOUND)["fences"]
        self.assertEqual(fence["without"]["trace"]["length"], 8)

    def test_named_properties_are_restored(self):
        self.write("lock.c", (PETERSON % ("", "", "doorway(); fence();", "")))
        self.assertEqual(lines_of(self.json("fence", "lock.c", code=NOTHING_FOUND)), [])
        answer = self.json("fence", "lock.c", "--property", "fcfs", "--output", "out.c", code=0)
        self.assertEqual([f["without"]["property"] for f in answer["fences"]], ["fcfs"])
        self.picklock("check", "out.c", "--property", "fcfs", code=NOTHING_FOUND)
        self.assert_refused(["fence", "tas", "--property", "fcfs"], "doorway()")

    def test_a_program_without_the_header_gets_a_builtin(self):
        source = (PETERSON % ("", "", "", "")).replace("#include <picklock.h>", """
#include <assert.h>
#include <pthread.h>""").replace("shared", "volatile").replace("spin()", "") + """int count;
void *work(void *me) { lock(me != 0); count++; unlock(me != 0); return 0; }
int main(void) {
    pthread_t thread;
    pthread_create(&thread, 0, work, &count);
    work(0);
    pthread_join(thread, 0);
    assert(count == 2);
}
"""
        self.write("count.c", source)
        answer = self.json("fence", "count.c", "--output", "out.c", code=NOTHING_FOUND)
        self.assertEqual([f["without"]["property"] for f in answer["fences"]], ["assertions"])
        self.assertIn("__atomic_thread_fence", answer["diff"])
        self.call(COMPILERS[0], "-Werror", "-pthread", "out.c", "-o", "count")


class Answers(TestCase):
    def test_the_text_shows_each_failure(self):
        text = self.picklock("fence", "dekker", code=NOTHING_FOUND).stdout
        self.assertIn("2 fences mend it", text)
        self.assertIn("holds", text)
        self.assertEqual(text.count("mutual-exclusion is violated under tso"), 2)

    def test_no_fence_mends_a_failure_under_sc(self):
        done = self.picklock("fence", "hyman", "--output", "out.c", code=VIOLATION)
        self.assertIn("no fence can mend it", done.stdout)
        self.assertFalse((self.folder / "out.c").exists())
        answer = self.json("fence", "two_flags", code=VIOLATION)
        self.assertEqual((answer["outcome"], answer["fences"]), ("hopeless", []))
        self.assertEqual(answer["failure"]["property"], "deadlock-freedom")
        self.assertEqual(answer["failure"]["memory"], "sc")

    def test_unneeded_fences_alone_and_together(self):
        self.write("lock.c", PETERSON % ("fence();", "__sync_synchronize();",
                                         '__asm__ volatile("mfence" ::: "memory");', "fence();"))
        answer = self.json("fence", "lock.c", code=NOTHING_FOUND)
        self.assertEqual([(spare["line"], spare["together"]) for spare in answer["unneeded"]],
                         [(4, True), (5, True), (6, False), (9, True)])
        self.assertIn("together: 4:26, 5:38 and 9:44", self.picklock("fence", "lock.c", code=0).stdout)
        self.assertEqual(self.json("fence", "dekker_fenced", code=NOTHING_FOUND)["unneeded"], [])

    def test_a_misplaced_fence_is_unneeded_once_the_right_one_is_there(self):
        self.write("lock.c", PETERSON % ("fence();", "", "", "\n#ifdef NO\nfence();\n#endif\n"))
        answer = self.json("fence", "lock.c", code=NOTHING_FOUND)
        self.assertEqual(len(answer["fences"]), 1)
        self.assertEqual([spare["line"] for spare in answer["unneeded"]], [4])

    def test_an_unfinished_search_offers_nothing(self):
        answer = self.json("fence", "filter", "-n", "9", "--max-memory", "16M", "--output", "out.c", code=UNFINISHED)
        self.assertEqual((answer["verdict"], answer["fences"]), ("unknown", []))
        self.assertFalse((self.folder / "out.c").exists())

    def test_no_input_is_overwritten(self):
        source = PETERSON % ("", "", "", "")
        self.write("lock.c", source)
        self.write("main.c", '#include "lock.c"\n')
        (self.folder / "link.c").symlink_to("lock.c")
        for name, output in (("lock.c", "lock.c"), ("lock.c", "link.c"), ("main.c", "lock.c")):
            self.assert_refused(["fence", name, "--output", output], "would overwrite the input")
        self.assertEqual((self.folder / "lock.c").read_text(), source)


if __name__ == "__main__":
    unittest.main()
