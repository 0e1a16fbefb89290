"""relax and fence on a library that lies in headers, behind a wrapper."""
import os
import unittest

from support import COMPILERS, NOTHING_FOUND, TestCase, needs

WRAPPER = """#include <picklock.h>
#include <lib/spin.h>
#include "include/lib/spin.h"
static spin_t word;
void lock(int me) { spin_lock(&word); }
void unlock(int me) { spin_unlock(&word); }
"""
LIBRARY = {
    "include/lib/spin.h": """#ifndef LIB_SPIN_H
#define LIB_SPIN_H
#ifdef LIB_NEEDS_MORE
#include "detail/access.h"
#endif
#include "detail/access.h"
#ifdef __cplusplus
extern "C" {
#endif
static inline void spin_lock(spin_t *word) {
    while (atomic_exchange(word, 1)) {}
}
static inline void spin_unlock(spin_t *word) {
    PUT(word, 0);
}
static inline void spin_with(spin_t *word, void (*job)(void)) {
    spin_lock(word);
    job();
    spin_unlock(word);
}
#ifdef __cplusplus
}
#endif
#endif
""",
    "include/lib/detail/access.h": """#pragma once
#include "../spin.h" /* each includes
                        the other */
#include <stdatomic.h>
typedef atomic_int spin_t;
#define PUT(word, value) \\
    atomic_store_explicit(word, value, memory_order_seq_cst)""".replace("\n", "\r\n"),
}
PETERSON = """#include <stdbool.h>
static volatile bool flag[2];
static volatile int victim;
static inline void enter(int me) {
    flag[me] = true;
    victim = me;
    while (flag[1 - me] && victim == me) {}
}
static inline void leave(int me) { flag[me] = false; }
"""
TWO_THREADS = """#include <picklock.h>
#include "peterson.h"
THREAD_LIMIT(2);
void lock(int me) { enter(me); }
void unlock(int me) { leave(me); }
"""
TAKE = "#include <stdatomic.h>\nstatic inline void put(atomic_int *word) { atomic_store(word, 0); }\n"
FIRST_UNIT = """#include "put.h"
atomic_int word;
void lock(int me) { while (atomic_exchange(&word, 1)) {} }
"""
SECOND_UNIT = '#include "put.h"\nextern atomic_int word;\nvoid unlock(int me) { put(&word); }\n'


def changes(answer):
    return sorted((os.path.basename(each["file"]), each["line"], each["to"]) for each in answer["changes"])


class Library(TestCase):
    def lay_out(self, files, folder="."):
        for name, text in files.items():
            self.write(f"{folder}/{name}", text)

    def contents(self):
        return {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}

    @needs("git")
    def test_one_patch_relaxes_nested_headers(self):
        self.lay_out({"lock.c": WRAPPER, **LIBRARY})
        before = self.contents()
        answer = self.json("relax", "lock.c", "-I", "include", "-n", 2, "--output", "out.c", code=NOTHING_FOUND)
        self.assertEqual(changes(answer), [("access.h", 7, "release"), ("spin.h", 11, "acquire")])
        self.assertEqual({path: self.contents()[path] for path in before}, before)
        self.assertEqual(self.json("relax", "out.c", "-n", 2, code=NOTHING_FOUND)["changes"], [])
        self.write("changes.diff", answer["diff"])
        self.call("git", "apply", "-p0", "changes.diff")
        self.assertEqual((self.folder / "include/lib/detail/access.h").read_bytes().decode(),
                         LIBRARY["include/lib/detail/access.h"].replace("seq_cst", "release"))
        self.assertIn("atomic_exchange_explicit(word, 1, memory_order_acquire)",
                      (self.folder / "include/lib/spin.h").read_text())

    @needs("patch")
    def test_a_fence_goes_into_the_header_even_outside_the_present_folder(self):
        self.lay_out({"check/lock.c": TWO_THREADS, "lib/peterson.h": PETERSON})
        done = self.picklock("fence", "lock.c", "-I", "../lib", code=NOTHING_FOUND, cwd=self.folder / "check",
                             env={"CC": COMPILERS[-1]})
        self.assertIn("after ../lib/peterson.h:6: victim = me;", done.stdout)
        self.assertIn(f"in {self.folder}/.", " ".join(done.stdout.split()))
        self.call("patch", "-p0", input=done.stdout)
        self.assertIn("victim = me;\n    __atomic_thread_fence(__ATOMIC_SEQ_CST);\n",
                      (self.folder / "lib/peterson.h").read_text())

    def test_under_c11_the_library_is_mended_and_not_its_wrapper(self):
        self.lay_out({"lock.c": WRAPPER, **{name: text.replace("seq_cst", "relaxed") for name, text in LIBRARY.items()}})
        answer = self.json("fence", "lock.c", "-I", "include", "--memory", "c11", "-n", 2, code=NOTHING_FOUND)
        self.assertEqual([(each["file"], each["after_line"], each["order"]) for each in answer["fences"]],
                         [("include/lib/spin.h", 13, "release")])

    def test_a_header_of_two_units_is_edited_unless_output_could_not_hold_that(self):
        self.lay_out({"put.h": TAKE, "a.c": FIRST_UNIT, "b.c": SECOND_UNIT})
        answer = self.json("relax", "a.c", "b.c", "-n", 2, code=NOTHING_FOUND)
        self.assertEqual(changes(answer), [("a.c", 3, "acquire"), ("put.h", 2, "release")])
        answer = self.json("relax", "a.c", "b.c", "-n", 2, "--output", "out.c", code=NOTHING_FOUND)
        self.assertEqual(changes(answer), [("a.c", 3, "acquire")])
        self.assertIn("--output", answer["not_edited"][0]["reason"])

    def test_a_header_that_comes_through_a_macro_is_neither_edited_nor_overwritten(self):
        text = FIRST_UNIT.replace('"put.h"', 'HEADER\n#include "put.inc"') + "void unlock(int me) { put(&word); }\n"
        self.lay_out({"put.inc": "#pragma once\n" + TAKE, "a.c": text, "b.c": text.replace('#include "put.inc"', "")})
        define = ("-D", 'HEADER="put.inc"', "-n", 2)
        answer = self.json("relax", "a.c", *define, code=NOTHING_FOUND)
        self.assertEqual(changes(answer), [("a.c", 4, "acquire")])
        self.assertIn("through a macro", answer["not_edited"][0]["reason"])
        os.link(self.folder / "put.inc", self.folder / "twin.c")
        self.assert_refused(["relax", "b.c", *define, "--output", "twin.c"], "would overwrite the input")


if __name__ == "__main__":
    unittest.main()
