"""picklock compare: the cells, each form of the table, and files that cannot be checked."""
import csv
import io
import unittest

import support

TAS = (support.MODELS / "tas.c").read_text()


class Compare(support.TestCase):
    def locks(self, *words, code):
        return {lock["name"]: lock for lock in self.json("compare", *words, code=code)["locks"]}

    def round_of(self, body):
        self.write("lock.c", "#include <picklock.h>\n#include <stdatomic.h>\n"
                             "shared int x;\n_Atomic int y;\n"
                             f"void lock(int me) {{ {body} }}\nvoid unlock(int me) {{ x = 0; }}\n")
        return self.locks("lock.c", code=None)["lock"]["round"]

    def test_the_verdicts_are_those_of_check(self):
        locks = self.locks("peterson", "mcs", "ticket", code=support.VIOLATION)
        self.assertEqual(list(locks), ["peterson", "mcs", "ticket"])
        for name, lock in locks.items():
            for ours, theirs in zip(lock["runs"], self.json("check", name)["runs"], strict=True):
                for key in ("memory", "verdicts", "bypass", "bounds", "assumptions"):
                    self.assertEqual(ours[key], theirs[key], name)
            self.assertEqual((lock["registers"], lock["registers_exact"]),
                             {"peterson": (3, True), "mcs": (5, True), "ticket": (2, True)}[name])

    def test_the_cost_of_a_round(self):
        for body, counts in (("x++; fence();", (1, 2, 0, 1)),
                             ("y = 1;", (0, 2, 0, 1)),
                             ("atomic_exchange(&y, 1); compare_and_swap(&x, 5, 6);", (0, 1, 2, 0)),
                             ("atomic_thread_fence(memory_order_acquire);", (0, 1, 0, 0)),
                             ("futex_wake(&x, 1);", (0, 1, 0, 1)),
                             ("if (choose(2) == 0) while (!x) spin();", (0, 1, 0, 0))):
            with self.subTest(body=body):
                cost = dict(zip(("reads", "writes", "updates", "fences"), counts))
                self.assertEqual(self.round_of(body), {"end": "finishes", **cost})

    def test_a_round_that_does_not_finish_has_no_cost(self):
        self.assertEqual(self.round_of("while (!x) spin();"), {"end": "stuck"})
        self.assertEqual(self.round_of("futex_wait(&x, 0); while (!x) x = 0;"), {"end": "stuck"})
        self.assertIn(self.round_of("for (;;) x++;"), ({"end": "stuck"}, {"end": "unknown"}))

    def test_one_bad_file_does_not_stop_the_others(self):
        self.write("broken.c", "this is not C\n")
        done = self.picklock("compare", "broken.c", "missing.c", "tas", code=support.BAD_INPUT)
        self.assertRegex(done.stdout, r"broken +fail +error\nmissing +fail +error\ntas +pass +ok")
        self.assertIn("broken.c", done.stderr)
        self.assertIn("missing.c", done.stderr)

    def test_a_thread_limit_is_an_error_only_if_nothing_is_left(self):
        locks = self.locks("peterson", "tas", "-n", 3, code=support.NOTHING_FOUND)
        self.assertEqual([lock["status"] for lock in locks.values()], ["thread-limit", "checked"])
        done = self.picklock("compare", "peterson", "-n", 3, code=support.BAD_INPUT)
        self.assertIn("THREAD_LIMIT", done.stderr)

    def test_memory_that_runs_out_on_one_lock_is_there_for_the_next(self):
        locks = self.locks("filter_fenced", "tas", "-n", 6, "--max-memory", "16M",
                           code=support.UNFINISHED)
        verdicts = [lock["runs"][0]["verdicts"]["mutual-exclusion"] for lock in locks.values()]
        self.assertEqual(verdicts, ["unknown", "holds"])

    def test_one_file_does_not_use_up_the_time_of_the_rest(self):
        locks = self.locks("filter_fenced", "tas", "-n", 7, "--timeout", 4, "--jobs", 1, "--memory", "sc",
                           "--property", "mutual-exclusion", code=support.UNFINISHED)
        self.assertEqual([(lock["result"], lock["reason"]) for lock in locks.values()],
                         [("fail", "mutual-exclusion is unknown under sc"), ("pass", None)])

    def grades(self, *words, code):
        text = self.picklock("compare", *words, "--csv", code=code).stdout
        return {row["name"]: row for row in csv.DictReader(io.StringIO(text))}

    def test_the_flags_decide_who_passes(self):
        self.write("stirred.c", support.BOUNDED_LOCK)
        for flags, passing, code in (((), ["tas"], 1),
                                     (("--allow-bounded",), ["tas", "stirred"], 1),
                                     (("--memory", "sc"), ["peterson", "tas"], 3),
                                     (("--memory", "sc", "--rounds", "2"), ["peterson", "tas", "stirred"], 0),
                                     (("--memory", "sc", "--rounds", "2", "--strict"), [], 3),
                                     (("--memory", "sc", "--property", "starvation-freedom"), ["peterson"], 1),
                                     (("--memory", "sc", "--property", "fcfs", "--allow-bounded"), ["peterson", "stirred"], 3)):
            with self.subTest(flags=flags):
                rows = self.grades("peterson", "tas", "stirred.c", *flags, code=code)
                self.assertEqual([name for name, row in rows.items() if row["result"] == "pass"], passing)
                self.assertEqual([name for name, row in rows.items() if not row["reason"]], passing)

    def test_each_form_shows_what_a_proof_assumes(self):
        words = ("tas", "reservation_fenced", "--html", "page.html")
        rows = self.grades(*words, code=support.NOTHING_FOUND)
        self.assertEqual([row["assumptions"] for row in rows.values()], ["", "no-overflow"])
        self.assertIn("reservation_fenced assumes: no-overflow", (self.folder / "page.html").read_text())
        self.assertRegex(self.picklock("compare", *words).stdout, r"assumes\ntas .* -\nreservation_fenced .* no-overflow\n")
        self.assertRegex(self.picklock("compare", *words, "--markdown").stdout,
                         r"\| assumes \|\n(\|---){16}\|\n.*\| - \|\n.*\| no-overflow \|\n")

    def test_a_name_is_no_formula(self):
        name = self.write('=SUM(1,"2")\n.c', "not C").name
        [row] = self.grades(name, code=support.BAD_INPUT).values()
        self.assertEqual((row["file"], row["result"], row["tso fcfs"]), ("'" + name, "fail", ""))

    def test_a_program_has_verdicts_but_no_round(self):
        self.write("program.c", "int main(void) { return 0; }\n")
        lock = self.locks("program.c", code=support.NOTHING_FOUND)["program"]
        self.assertEqual(lock["runs"][0]["verdicts"]["assertions"], "holds")
        self.assertNotIn("round", lock)

    def test_the_text_fits_the_terminal_and_loses_no_column(self):
        for columns, tables in ((140, 1), (80, 2), (50, 4)):
            done = self.picklock("compare", "peterson", env={"COLUMNS": columns},
                                 code=support.VIOLATION)
            lines = done.stdout.splitlines()
            rows = [line.split()[1:] for line in lines if line.startswith("peterson")]
            self.assertLessEqual(max(map(len, lines)), columns)
            self.assertEqual(len(rows), tables)
            self.assertEqual(sum(rows, []),
                             ["fail", "ok/FAIL", *["ok/-"] * 6, "1/-", "3", "1", "3", "0", "0"])

    def test_files_of_one_name_are_told_apart(self):
        self.write("a/lock.c", TAS)
        self.write("b/lock.c", TAS)
        self.assertEqual(list(self.locks("a/lock.c", "b/lock.c", code=0)), ["a/lock.c", "b/lock.c"])

    def test_a_name_stays_text(self):
        name = self.write("a|<b>*_c_\x1b.c", TAS).name
        self.assertIn(r"| a\|\<b\>\*\_c\_\\x1b | pass | ok |",
                      self.picklock("compare", name, "--markdown", code=0).stdout)
        self.assertNotIn("\x1b", self.picklock("compare", name, code=0).stdout)
        self.assertEqual(list(self.locks(name, code=0)), [name[:-2]])


if __name__ == "__main__":
    unittest.main()
