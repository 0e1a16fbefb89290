"""What relax and fence offer serves every build: each branch of an #if, NDEBUG and a third thread."""
import itertools
import json
import unittest

from support import COMPILERS, NOTHING_FOUND, STIR, UNFINISHED, VIOLATION, TestCase

HEAD = "#include <assert.h>\n#include <picklock.h>\n#include <stdatomic.h>\n"
WEAK, STRONG = "atomic_store_explicit(&held, 0, memory_order_relaxed);", "atomic_store(&held, 0);"


def spin_lock(give, before=""):
    """Its fence is needed just where `give` has no release."""
    return HEAD + f"""atomic_int held;
{before}
void lock(int me) {{ while (atomic_exchange(&held, 1)) spin(); }}
void unlock(int me) {{
    atomic_thread_fence(memory_order_seq_cst);
{give}
}}
"""


def peterson(store, before=""):
    return HEAD + f"""shared int flag[2], victim;
{before}
void lock(int me) {{
    flag[me] = 1;
{store}
    while (flag[1 - me] && victim == me) spin();
}}
void unlock(int me) {{ flag[me] = 0; }}
"""


def either(condition, one, other):
    return f"#{condition}\n{one}\n#else\n{other}\n#endif"


class Editing(TestCase):
    def edit(self, command, text, *flags, code=NOTHING_FOUND, **options):
        self.write("lock.c", text)
        (self.folder / "out.c").unlink(missing_ok=True)
        answer = self.json(command, "lock.c", "--output", "out.c", "--timeout", 100, *flags, code=code, **options)
        if code != NOTHING_FOUND:
            self.assertEqual((answer["diff"], (self.folder / "out.c").exists()), ("", False))
        return answer

    def assert_passes(self, memory, *flags):
        self.picklock("check", "out.c", "--memory", memory, *flags, code=NOTHING_FOUND)


class Relax(Editing):
    def fence_becomes(self, answer):
        return [change["to"] for change in answer["changes"] if change["kind"] == "fence"]

    def test_a_fence_that_another_branch_needs_stays(self):
        self.write("give.h", either("ifdef FAST", "#define GIVE " + WEAK, "#define GIVE atomic_exchange(&held, 0);"))
        cases = ((either("ifdef FAST", WEAK, STRONG), "", ["-DFAST"]),
                 (either("if MODE == 7", WEAK, STRONG), "", ["-DMODE=7"]),
                 (either("if SAFE", STRONG, WEAK), "#ifndef SAFE\n#define SAFE 1\n#endif", ["-DSAFE=0"]),
                 (either("ifdef NDEBUG", WEAK, STRONG), "", ["-DNDEBUG"]),
                 (either("if THREADS > 2", WEAK, STRONG), "", ["-n", 3]),
                 ("#ifndef A\natomic_thread_fence(ORDER);\n#endif\n#ifndef B\natomic_thread_fence(ORDER);\n#endif\n"
                  + WEAK, "#define ORDER memory_order_release", ["-DA", "-DB"]),
                 ("GIVE", '#include "give.h"', ["-DFAST"]))
        for (give, before, flags), compiler in zip(cases, itertools.cycle(COMPILERS)):
            with self.subTest(give=give, compiler=compiler):
                answer = self.edit("relax", spin_lock(give, before), env={"CC": compiler})
                self.assertEqual(self.fence_becomes(answer), ["release"])
                self.assert_passes("c11", *flags)
                self.assert_passes("c11")

    def test_the_build_without_the_users_own_macro_counts_too(self):
        answer = self.edit("relax", spin_lock(either("ifdef SAFE", STRONG, WEAK)), "-DSAFE")
        self.assertIn("under -U SAFE", json.dumps(answer["kept"]))
        self.assert_passes("c11")

    def test_a_branch_that_cannot_be_checked_keeps_all_that_it_shares(self):
        for give, before in ((either("ifdef __riscv", WEAK, STRONG), ""),
                             (either("ifdef OTHER", "no_such_thing = 0;", STRONG), ""),
                             (either("if FAST", WEAK, STRONG), "#define FAST 0")):
            with self.subTest(give=give):
                answer = self.edit("relax", spin_lock(give, before))
                self.assertEqual([change["line"] for change in answer["changes"]], [12])
                reasons = {site["line"]: site["reason"] for site in answer["not_edited"]}
                self.assertIn("another branch of the #if at lock.c:9", reasons[8])

    def test_so_does_one_that_only_includes_a_header(self):
        self.write("headers/weak.h", WEAK)
        self.write("headers/strong.h", STRONG)
        text = spin_lock(either("ifdef __riscv", "#include <weak.h>", "#include <strong.h>"))
        self.assertEqual(self.edit("relax", text, "-I", "headers")["changes"], [])

    def test_branches_that_need_nothing_keep_nothing(self):
        self.write("guarded.h", '#ifndef GUARDED\n#define GUARDED\n#ifdef __cplusplus\nextern "C" {\n#endif\n'
                                + either("ifdef __riscv", '#define PAUSE() asm("nop")', "#define PAUSE() ((void)0)")
                                + "\n#if THREADS > 9\n#error too many\n#endif\n#endif\n")
        give = f"#if 0\n{WEAK}\n#endif\n#ifdef BUG\nreturn;\n#endif\n#ifdef TALK\nPAUSE();\n#endif\n{STRONG}"
        self.assertEqual(self.fence_becomes(self.edit("relax", spin_lock(give, '#include "guarded.h"'))), ["none"])

    def test_a_branch_that_is_right_on_x86_alone_stays_so(self):
        self.edit("relax", HEAD + "THREAD_LIMIT(2);\nshared int flag[2], victim;\natomic_int held;\nvoid lock(int me) {\n"
                  + "#ifdef OLD\nflag[me] = 1; victim = me;\n#endif\natomic_thread_fence(memory_order_seq_cst);\n"
                  + either("ifdef OLD", "while (flag[1 - me] && victim == me);", "while (atomic_exchange(&held, 1));")
                  + "\n}\nvoid unlock(int me) {\n" + either("ifdef OLD", "flag[me] = 0;", STRONG) + "\n}\n")
        self.assert_passes("tso", "-DOLD")

    def test_a_helper_that_serves_code_which_is_never_run_stays(self):
        before = ("atomic_int other;\n#define SET(word, value) atomic_store(word, value)\n"
                  "void announce(void) { SET(&other, 1); }\nvoid both(void) { lock(0); unlock(0); }")
        answer = self.edit("relax", spin_lock("SET(&held, 0);", "void lock(int), unlock(int);\n" + before))
        self.assertEqual([site["reason"] for site in answer["not_edited"]],
                         ["it also serves announce(), which the check never runs"])
        self.assertEqual([change["to"] for change in answer["changes"]], ["acquire", "none"])

    def test_a_lock_that_fails_with_a_third_thread_gets_no_offer(self):
        text = spin_lock(f"if (THREADS < 3) {STRONG}")
        self.assertEqual(self.edit("relax", text, code=VIOLATION)["threads"], 3)
        self.assertEqual(self.edit("relax", text, "-n", 2)["covered_threads"], [2])

    def test_a_third_thread_that_is_not_proved_gets_no_offer(self):
        text = spin_lock(f"if (THREADS > 2) {{ {STIR} }} {STRONG}", "unsigned laps;")
        self.assertEqual(self.edit("relax", text, code=UNFINISHED)["threads"], 3)
        self.assertEqual(self.edit("relax", text, "-n", 2)["covered_threads"], [2])

    def test_fairness_is_kept_unless_properties_are_named(self):
        text = HEAD + """THREAD_LIMIT(2);
atomic_int flag[2], victim, held;
void lock(int me) {
    atomic_store(&flag[me], 1);
    atomic_store(&victim, me);
    doorway();
    while (atomic_load(&flag[1 - me]) && atomic_load(&victim) == me) spin();
    while (atomic_exchange(&held, 1)) spin();
}
void unlock(int me) { atomic_store(&held, 0); atomic_store(&flag[me], 0); }
"""
        self.assertIn("fcfs", self.edit("relax", text, "--property", "mutual-exclusion")["lost"])
        self.assertEqual(self.edit("relax", text)["lost"], [])
        self.assert_passes("c11", "--property", "fcfs,starvation-freedom")


class Fence(Editing):
    def test_a_fence_that_another_build_may_need_is_not_called_unneeded(self):
        swap, store = "exchange(&victim, me);", "victim = me;"
        for lines, count in ((swap, 1), (either("ifdef OTHER", swap + " ;", swap), 1),
                             (either("ifdef PLAIN", store, swap), 0), (either("ifdef __riscv", store, swap), 0),
                             (f"{store} assert(fetch_add(&victim, 0) < 2);", 0)):
            with self.subTest(lines=lines):
                self.assertEqual(len(self.edit("fence", peterson(lines + "\nfence();"))["unneeded"]), count)

    def test_no_fence_goes_where_only_an_assert_runs(self):
        note = "shared int seen;\nstatic bool note(void) { seen = 1; return true; }"
        answer = self.edit("fence", peterson("if ((victim = me) < 2 && (assert(note()), 1))", note), code=VIOLATION)
        self.assertEqual((answer["outcome"], answer["other_build"]), ("no-safe-edit", "-D NDEBUG"))

    def test_a_fence_that_only_the_release_build_needs_is_added(self):
        text = peterson("victim = me; assert(fetch_add(&victim, 0) < 2);\n"
                        "if (!flag[1 - me]) return;\nflag[me] = 0; flag[me] = 1; victim = me;")
        self.assertEqual(len(self.edit("fence", text)["fences"]), 2)
        self.assert_passes("tso", "-DNDEBUG")

    def test_a_fence_that_only_a_third_thread_needs_is_added(self):
        text = HEAD + """shared int flag[2], victim;
atomic_int side[2];
void lock(int me) {
    int half = me > 0;
    while (atomic_exchange(&side[half], 1)) spin();
    flag[half] = 1;
    victim = half;
    if (THREADS < 3) fetch_add(&victim, 0);
    while (flag[1 - half] && victim == half) spin();
}
void unlock(int me) { flag[me > 0] = 0; atomic_store(&side[me > 0], 0); }
"""
        self.assertEqual(self.edit("fence", text, "-n", 2)["outcome"], "correct")
        [fence] = self.edit("fence", text)["fences"]
        self.assertEqual(fence["without"]["property"], "mutual-exclusion")
        self.assert_passes("tso", "-n", 3)

    def test_under_c11_too(self):
        text = spin_lock(f"if (THREADS < 3) {STRONG} else {WEAK}").replace("atomic_thread_fence(memory_order_seq_cst);", "")
        self.assertEqual([fence["order"] for fence in self.edit("fence", text, "--memory", "c11")["fences"]], ["release"])
        self.assert_passes("c11", "-n", 3)

    def test_a_race_that_a_plain_check_fails_is_not_mended(self):
        answer = self.edit("fence", peterson("victim = me;").replace("shared", ""), code=VIOLATION)
        self.assertEqual((answer["outcome"], answer["failure"]["property"]), ("hopeless", "data-races"))

    def test_bounded_fences_are_offered_only_on_request(self):
        text = peterson("victim = me;", "unsigned laps;").replace("{ flag[me] = 0;", f"{{ {STIR} flag[me] = 0;")
        answer = self.edit("fence", text, code=UNFINISHED)
        self.assertEqual((answer["outcome"], len(answer["fences"])), ("bounded", 1))
        for flags in ["--allow-bounded"], ["--rounds", 2]:
            self.assertIn("fence();", self.edit("fence", text, *flags)["diff"])


if __name__ == "__main__":
    unittest.main()
