"""picklock relax, and picklock fence --memory c11."""
import itertools
import re
import unittest

from support import COMPILERS, MODELS, NOTHING_FOUND, PICKLOCK, STIR, UNFINISHED, VIOLATION, TestCase, needs

ORDER = re.compile(r"memory_order_\w+")
HEAD = "#include <picklock.h>\n#include <stdatomic.h>\n"
SPIN_LOCK = HEAD + """atomic_int held;
void lock(int me) {
    while (atomic_exchange(&held, 1)) spin();
    atomic_thread_fence(memory_order_seq_cst);
}
void unlock(int me) { atomic_store(&held, 0); }
"""
RELAXED_SPIN_LOCK = HEAD + """atomic_int held;
void lock(int me) {
    while (atomic_exchange_explicit(&held, 1, memory_order_acquire)) spin();
}
void unlock(int me) { atomic_store_explicit(&held, 0, memory_order_release); }
"""
MAILBOX = """#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
atomic_int slot, is_full;
void *produce(void *unused) {
    for (int item = 1; item <= 2; item++) {
        while (atomic_load_explicit(&is_full, memory_order_acquire)) {}
        atomic_store_explicit(&slot, item, memory_order_relaxed);
        atomic_store_explicit(&is_full, 1, memory_order_release);
    }
    return unused;
}
int main(void) {
    pthread_t producer;
    pthread_create(&producer, NULL, produce, NULL);
    for (int expected = 1; expected <= 2; expected++) {
        while (!atomic_load_explicit(&is_full, memory_order_acquire)) {}
        int item = atomic_load_explicit(&slot, memory_order_relaxed);
        atomic_store_explicit(&is_full, 0, memory_order_relaxed);
        assert(item == expected);
    }
    pthread_join(producer, NULL);
}
"""


def changes(answer):
    return [(change["line"], change["from"], change["to"]) for change in answer["changes"]]


def one_step_weaker(call, order):
    if order == "seq_cst":
        return ["acquire" if "load" in call else "release" if "store" in call else "acq_rel"]
    return {"acq_rel": ["acquire", "release"], "relaxed": []}.get(order, ["relaxed"])


class Library(TestCase):
    LOCKS = sorted((MODELS / "c11").glob("*.c"))

    def test_seq_cst_versions_come_to_the_orders_of_the_library(self):
        self.assertEqual(len(self.LOCKS), 9)
        for path, compiler in zip(self.LOCKS, itertools.cycle(COMPILERS)):
            with self.subTest(lock=path.stem, compiler=compiler):
                self.write("strong.c", ORDER.sub("memory_order_seq_cst", path.read_text()))
                answer = self.json("relax", "strong.c", "--output", "out.c", "--timeout", 200,
                                   code=NOTHING_FOUND, env={"CC": compiler})
                self.assertEqual((self.folder / "out.c").read_text(), path.read_text())
                self.assertEqual(answer["verdict"], "holds")
                self.assertEqual(answer["covered_threads"],
                                 [2] if "THREAD_LIMIT(2)" in path.read_text() else [2, 3])
                self.assertTrue(all(weaker["failure"] for kept in answer["kept"] for weaker in kept["weaker"]))

    def test_weakening_any_order_of_the_library_fails(self):
        """Through `check` and the text itself, so nothing rests on the switches."""
        for path in self.LOCKS:
            text = path.read_text()
            for site in ORDER.finditer(text):
                call = re.findall(r"atomic_\w+_explicit", text[:site.start()])[-1]
                for weaker in one_step_weaker(call, site[0].removeprefix("memory_order_")):
                    with self.subTest(lock=path.stem, call=call, weaker=weaker):
                        self.write("weak.c", f"{text[:site.start()]}memory_order_{weaker}{text[site.end():]}")
                        self.picklock("check", "weak.c", "--memory", "c11", "--timeout", 60, "--property",
                                      "mutual-exclusion,deadlock-freedom", code=VIOLATION)


class Relax(TestCase):
    def relax(self, text, *flags, code=NOTHING_FOUND):
        self.write("lock.c", text)
        return self.json("relax", "lock.c", "--output", "out.c", "--timeout", 60, *flags, code=code)

    def test_calls_get_explicit_orders_and_a_fence_goes(self):
        answer = self.relax(SPIN_LOCK)
        self.assertEqual(changes(answer), [(5, "seq_cst", "acquire"), (6, "seq_cst", "none"),
                                           (8, "seq_cst", "release")])
        self.assertEqual((self.folder / "out.c").read_text(), RELAXED_SPIN_LOCK)
        self.assertEqual((self.folder / "lock.c").read_text(), SPIN_LOCK)
        self.assertEqual((answer["covered_threads"], answer["wider_verdict"]), ([2, 3], "holds"))
        self.assert_refused(["relax", "lock.c", "--output", "lock.c"], "lock.c")

    @needs("patch")
    def test_the_text_ends_in_a_patch_that_keeps_line_ends(self):
        self.write("lock.c", SPIN_LOCK.replace("\n", "\r\n"))
        self.call("sh", "-c", '"$0" relax lock.c | tee report | patch --binary lock.c', PICKLOCK)
        self.assertEqual((self.folder / "lock.c").read_bytes(), RELAXED_SPIN_LOCK.replace("\n", "\r\n").encode())
        self.assertIn("With relaxed, mutual-exclusion is violated", (self.folder / "report").read_text())

    def test_wide_characters_are_kept(self):
        self.relax(SPIN_LOCK.encode("utf-16"))
        self.assertEqual((self.folder / "out.c").read_bytes(), RELAXED_SPIN_LOCK.encode("utf-16"))

    def test_builtins_macros_and_both_orders_of_a_compare_exchange(self):
        answer = self.relax(HEAD + """int held;
#define GIVE(word) __atomic_store_n(word, 0, __ATOMIC_SEQ_CST)
void lock(int me) {
    for (int free = 0; !__atomic_compare_exchange_n(&held, &free, 1, true, __ATOMIC_SEQ_CST,
                                                    __ATOMIC_SEQ_CST);) free = 0;
}
void unlock(int me) { if (me) fence(); GIVE(&held); }
""")
        self.assertEqual(changes(answer), [(4, "seq_cst", "release"), (6, "seq_cst", "acquire"),
                                           (7, "seq_cst", "relaxed"), (9, "seq_cst", "none")])
        self.assertIn("if (me) (void)0; GIVE", (self.folder / "out.c").read_text())

    def test_edits_keep_clear_of_line_splices_and_directives(self):
        answer = self.relax(HEAD + """atomic_int held;
#define PAUSE spin(); \\
    fence();
void lock(int me) { while (atomic_exchange(&held, 1)) { PAUSE } }
void unlock(int me) {
    atomic_store(&held,
#ifdef OTHER
        false);
#else
        0);
#endif
}
""")
        self.assertIn("    (void)0;\nvoid lock", (self.folder / "out.c").read_text())
        self.assertEqual([site["reason"] for site in answer["not_edited"]], ["a directive runs through the call"])

    def test_it_prefers_what_is_cheap_when_nobody_competes(self):
        answer = self.relax(HEAD + """atomic_int held;
void lock(int me) {
    while (atomic_exchange(&held, 1)) spin();
    for (int k = 0; k < 3; k++) atomic_load(&held);
}
void unlock(int me) { atomic_store(&held, 0); }
""")
        self.assertEqual(changes(answer)[:2], [(5, "seq_cst", "acquire"), (6, "seq_cst", "relaxed")])

    def test_what_it_cannot_edit_is_listed(self):
        self.write("give.h", "static void give(atomic_int *word) { atomic_store(word, 0); }\n")
        answer = self.relax(HEAD + """#include "give.h"
atomic_int held, owner;
static int take(memory_order order) { return atomic_exchange_explicit(&held, 1, order); }
void unused(void) { atomic_store(&held, 0); }
void lock(int me) {
    while (take(memory_order_seq_cst)) spin();
    owner = me;
}
void unlock(int me) { give(&held); }
""")
        self.assertEqual(changes(answer), [(1, "seq_cst", "release")])
        reasons = {(site["file"][-6:], site["line"]): site["reason"] for site in answer["not_edited"]}
        wanted = {("lock.c", 5): "parameter", ("lock.c", 6): "ever gets there",
                  ("lock.c", 9): "operator"}
        self.assertEqual(reasons.keys(), wanted.keys())
        for place, word in wanted.items():
            self.assertIn(word, reasons[place])

    def test_an_order_that_only_a_third_thread_needs_stays(self):
        text = HEAD + """atomic_int held;
void lock(int me) { while (atomic_exchange(&held, 1)) spin(); }
static void give(int me) { atomic_store(&held, 0); }
void unlock(int me) { if (me < 2) PUBLISH; give(me); }
"""
        answer = self.relax(text, "-DPUBLISH=atomic_thread_fence(memory_order_release)")
        self.assertEqual(changes(answer)[1], (5, "seq_cst", "release"))
        self.assertIn("with 3 threads", answer["kept"][1]["weaker"][0]["reason"])

    def test_a_bounded_lock_is_relaxed_only_on_request(self):
        text = "#include <assert.h>\nunsigned laps;\n" + SPIN_LOCK.replace("{ atomic_store", f"{{ {STIR} atomic_store")
        answer = self.relax(text, code=UNFINISHED)
        self.assertEqual((answer["verdict"], answer["changes"], answer["diff"]), ("bounded", [], ""))
        self.assertTrue(self.relax(text, "--rounds", 2)["changes"])
        done = self.picklock("relax", "lock.c", "--timeout", 100, "--allow-bounded", code=NOTHING_FOUND)
        for phrase in "seq_cst -> acquire", "data-races: bounded", "this is no proof":
            self.assertIn(phrase, done.stdout)

    def test_a_program_keeps_what_its_data_needs(self):
        answer = self.relax("""#include <pthread.h>
#include <stdatomic.h>
int data; atomic_int ready;
void *send(void *unused) { data = 1; atomic_store(&ready, 1); return 0; }
int main(void) {
    pthread_t t; pthread_create(&t, 0, send, 0);
    while (!atomic_load(&ready)) {}
    int seen = data;
    return pthread_join(t, 0) * seen;
}
""")
        self.assertEqual(changes(answer), [(4, "seq_cst", "release"), (7, "seq_cst", "acquire")])

    def test_a_program_keeps_what_another_number_of_threads_needs(self):
        for own, other in ((2, 3), (4, 2)):
            answer = self.relax(f"""#include <pthread.h>
#include <stdatomic.h>
#ifndef THREADS
#define THREADS {own}
#endif
int data; atomic_int ready;
void *send(void *unused) {{ data = 1; atomic_store(&ready, 1); return 0; }}
int main(void) {{
    pthread_t t; pthread_create(&t, 0, send, 0);
#if THREADS == {other}
    while (!atomic_load(&ready)) {{}}
    data++;
#endif
    return pthread_join(t, 0);
}}
""")
            self.assertEqual(changes(answer), [])

    def test_no_order_moves_into_an_assert(self):
        answer = self.relax("#include <assert.h>\n" + HEAD + """atomic_int held;
void lock(int me) {
    while (atomic_exchange_explicit(&held, 1, memory_order_relaxed)) {}
    atomic_thread_fence(memory_order_seq_cst);
    assert(atomic_load(&held));
}
void unlock(int me) { atomic_store_explicit(&held, 0, memory_order_release); }
""")
        self.assertEqual(changes(answer), [(7, "seq_cst", "acquire"), (8, "seq_cst", "relaxed")])
        self.assertIn("under -D NDEBUG", answer["kept"][0]["weaker"][0]["reason"])
        self.assertEqual(answer["warnings"], [])
        self.picklock("check", "out.c", "--memory", "c11", "--strict", "-DNDEBUG", code=NOTHING_FOUND)

    def test_it_says_that_fairness_is_kept_only_for_two_threads(self):
        self.write("lock.c", """#include <picklock.h>
#include <stdatomic.h>
atomic_int flag[2], victim, held;
void lock(int me) {
    if (THREADS == 2) { atomic_store(&flag[me], 1); atomic_store(&victim, me); }
    doorway();
    if (THREADS == 2) while (atomic_load(&flag[1 - me]) && atomic_load(&victim) == me) spin();
    while (atomic_exchange(&held, 1)) spin();
}
void unlock(int me) { atomic_store(&held, 0); if (THREADS == 2) atomic_store(&flag[me], 0); }
""")
        report = self.picklock("relax", "lock.c", "--output", "out.c", code=NOTHING_FOUND).stdout
        self.assertIn("Starvation-freedom and fcfs were not checked with 3.", " ".join(report.split()))

    def test_it_warns_of_what_no_check_covers(self):
        answer = self.relax(SPIN_LOCK + "int main(void) { lock(0); unlock(0); }\n")
        for phrase in "--as lock checks it", "asserts nothing":
            self.assertIn(phrase, "\n".join(answer["warnings"]))

    def test_a_read_stays_ahead_of_the_store_that_lets_it_be_overwritten(self):
        for flags in [], ["--allow-bounded"]:
            answer = self.relax(ORDER.sub("memory_order_seq_cst", MAILBOX), *flags)
            [kept] = [kept for kept in answer["kept"] if kept["line"] in (18, 19)]
            self.assertIn("load buffering", kept["weaker"][0]["reason"])
            self.picklock("check", "out.c", "--memory", "c11", "--strict", code=NOTHING_FOUND)
            self.assertEqual(self.relax(MAILBOX, *flags, code=UNFINISHED)["bounds"][0]["kind"], "load-buffering")

    def test_a_function_of_the_file_is_not_taken_for_the_standard_one(self):
        answer = self.relax("""int held;
static int atomic_exchange(int *word, int value) { return __atomic_exchange_n(word, value, __ATOMIC_SEQ_CST); }
void lock(int me) { while (atomic_exchange(&held, 1)) {} }
void unlock(int me) { __atomic_store_n(&held, 0, __ATOMIC_SEQ_CST); }
""")
        self.assertEqual((changes(answer), answer["not_edited"]),
                         ([(2, "seq_cst", "acquire"), (4, "seq_cst", "release")], []))

    def test_a_file_that_fails_or_is_unfinished_gets_no_offer(self):
        answer = self.relax(RELAXED_SPIN_LOCK.replace("release", "relaxed"), code=VIOLATION)
        self.assertEqual((answer["failure"]["property"], answer["changes"]), ("mutual-exclusion", []))
        answer = self.json("relax", "c11/clh", "-n", 12, "--max-memory", "24M", "--output", "out.c", code=UNFINISHED)
        self.assertEqual((answer["verdict"], answer["covered_threads"]), ("unknown", []))
        self.assertFalse((self.folder / "out.c").exists())


class Fences(TestCase):
    def fences(self, lock, code=NOTHING_FOUND):
        answer = self.json("fence", lock, "--memory", "c11", "-n", 2, "--output", "out.c", "--timeout", 100,
                           code=code)
        return answer, [fence["order"] for fence in answer["fences"]]

    def test_textbook_locks_become_portable(self):
        for lock, wanted in (("tas", ["release"]), ("peterson", ["seq_cst", "seq_cst", "acquire", "release"]),
                             ("burns", ["seq_cst", "acquire", "release"]), ("posix_mutex", [])):
            with self.subTest(lock=lock):
                answer, orders = self.fences(lock)
                self.assertEqual((orders, answer["verdict"]), (wanted, "holds"))
                self.assertTrue(all(fence["without"] for fence in answer["fences"]))
                self.picklock("check", "out.c", "--memory", "c11", "-n", 2, "--strict", code=NOTHING_FOUND)

    def test_a_body_without_braces_gets_them(self):
        self.write("lock.c", HEAD + """atomic_int held;
void lock(int me) {
    for (;;)
        if (!atomic_exchange_explicit(&held, 1, memory_order_relaxed)) return;
}
void unlock(int me) { atomic_store(&held, 0); }
""")
        self.assertEqual(self.fences("lock.c")[1], ["acquire"])
        self.assertIn("{ atomic_thread_fence(memory_order_acquire); return; }", (self.folder / "out.c").read_text())

    def test_no_fence_goes_where_only_an_assert_runs(self):
        self.write("lock.c", "#include <assert.h>\n" + HEAD + """shared int held;
static bool is_held(void) { return held; }
void lock(int me) { while (__atomic_exchange_n(&held, 1, __ATOMIC_RELAXED)) spin(); assert(is_held()); }
void unlock(int me) { assert(is_held()); held = 0; }
""")
        answer, orders = self.fences("lock.c")
        self.assertEqual((orders, answer["warnings"]), (["acquire", "release"], []))
        self.picklock("check", "out.c", "--memory", "c11", "--strict", "-DNDEBUG", code=NOTHING_FOUND)

    def test_load_buffering_is_mended(self):
        self.write("mailbox.c", MAILBOX)
        answer = self.json("fence", "mailbox.c", "--memory", "c11", "--allow-bounded", code=NOTHING_FOUND)
        self.assertEqual(([fence["after_line"] for fence in answer["fences"]], answer["verdict"]), ([18], "holds"))

    def test_what_no_fence_mends(self):
        self.assertEqual(self.fences("hyman", VIOLATION)[0]["outcome"], "hopeless")
        self.write("lock.c", HEAD + """shared int flag[2], victim;
void lock(int me) { flag[me] = 1, victim = me; while (flag[1 - me] && victim == me); }
void unlock(int me) { flag[me] = 0; }
""")
        self.assertEqual(self.fences("lock.c", VIOLATION)[0]["outcome"], "no-safe-edit")
        self.assert_refused(["fence", "tas", "--memory", "sc"], "choose tso or c11")


if __name__ == "__main__":
    unittest.main()
