"""picklock fence: the edit is right however the store is written and the file is saved."""
import itertools
import subprocess
import unittest

from support import COMPILERS, NOTHING_FOUND, PICKLOCK, VIOLATION, TestCase, needs

WAIT = "while (flag[1 - me] && victim == me) spin();"


def peterson(store, before="", wait=WAIT):
    """`before` is on line 4, and `store` on line 7 if that is one line."""
    return f"""#include <picklock.h>
#include <stdatomic.h>
shared int flag[2], victim;
{before}
void lock(int me) {{
    flag[me] = 1;
    {store}
    {wait}
}}
void unlock(int me) {{ flag[me] = 0; }}
"""


# How the store is written, what it needs before it, and what the mended file must hold.
EDITS = [
    ("if (me < 2) victim = me;", "", "if (me < 2) { victim = me; fence(); }"),
    ("if (me < 2) if (me > 5) spin(); else victim = me; else spin();", "",
     "else { victim = me; fence(); } else spin();"),
    ("for (int k = 0; k < 1; k++)\n victim = me;", "", "\n { victim = me; fence(); }\n"),
    ("do victim = me; while (0);", "", "do { victim = me; fence(); } while (0);"),
    ("if (me < 2) again: victim = me;", "", "again: { victim = me; fence(); }"),
    ("switch (me) { case 1 ? 0 : 2: default: victim = me; break; }", "", "me; fence(); break;"),
    ('(void)"; {"; /* ; */ victim = me; (void)\'}\';', "", "victim = me; fence(); (void)"),
    ("victim\n= // ;\nme; // note", "", "me; // note\n    fence();\n"),
    ("victim = me; // note \\\nthat goes on", "", "me; fence(); // note"),
    ("victim = me; /* note\nthat goes on */", "", "me; fence(); /* note"),
    ("put(me);", "static void put(int me) { victim = me; }", "{ victim = me; fence(); }"),
    ("put(me);", "static int put(int me) { return victim = me; }", "put(me);\n    fence();"),
    ("yield(me);", '#include "helpers.h"', "yield(me);\n    fence();"),
    ("if (me < 2) SET(victim, me); else spin();", "#define SET(x, v) x = v",
     "{ SET(victim, me); fence(); } else"),
    ("YIELD;", "#define YIELD victim = me", "YIELD;\n    fence();"),
    ("ONCE(k) victim = me;", "#define ONCE(k) for (int k = 0; k < 1; k++)", "me;\n    fence();"),
    ("__atomic_store_n(&victim, me, __ATOMIC_RELEASE);", "", "RELEASE);\n    fence();"),
    ("atomic_store_explicit((_Atomic int *)&victim, me, memory_order_relaxed);", "",
     "relaxed);\n    fence();"),
    ("*(struct box *)&victim = (struct box){me};", "struct box { int in; };", "{me};\n    fence();"),
    ("\n#if THREADS > 5\nvictim = 7;\n#else\nvictim = me;\n#endif", "",
     "victim = me;\nfence();\n#endif"),
    ("victim = me;", "#define FIELD(x) void (*x)(void);\nstruct hooks { FIELD(one) };",
     "victim = me;\n    fence();"),
    ("victim = me;", "static int twice(int victim) { victim *= 2; return victim; }",
     "victim = me;\n    fence();"),
    ("for (victim = me; 0;) ;", "", "0;) ;\n    fence();"),
    ("if (me > 5) TWO_STEPS(me);", '#include "helpers.h"', "TWO_STEPS(me);\n    fence();"),
    ("if (me) {\n victim = 1;\n } else {\n victim = 0;\n }", "", " }\n    fence();\n"),
    ("if (me > 1) spin(); else if (me) victim = 1; else victim = 0;", "", "else victim = 0;\n    fence();"),
    ("if (me) victim = 1;\n    if (!me) victim = 0;", "", "victim = 0;\n    fence();"),
    ("switch (me) { case 0: victim = 0; break; default: victim = 1; }", "", "1; }\n    fence();"),
    ("{ { if (me) { if (me < 2) victim = 1; } else victim = 0; } }", "", "victim = 0; fence(); } }"),
    ("for (;;) { if (me) { victim = 1; break; } victim = 0; break; }", "", "break; }\n    fence();"),
    ("do if (me) { victim = 1; break; } else victim = 0; while (0);", "", "while (0);\n    fence();"),
    ("ONCE(k) { if (me) { victim = 1; break; } victim = 0; }", "#define ONCE(k) for (int k = 0; k < 1; k++)",
     "0; }\n    fence();"),
    ("for (int k = 0; !k || (flag[1 - me] && victim == me); k = 1) if (k) spin(); else if (me) victim = 1; "
     "else victim = 0; if (0)", "", "{ if (k) spin(); else if (me) victim = 1; else victim = 0; fence(); }"),
    ("if (me) one(); else zero();", "static void one(void) { victim = 1; } static void zero(void) { victim = 0; }",
     "zero();\n    fence();"),
    ("victim = me;", "#undef fence", "me;\n    __atomic_thread_fence("),
]

HELPERS = f"""static void yield(int me) {{ victim = me; }}
static void yield_and_wait(int me) {{ victim = me; {WAIT} }}
#define TWO_STEPS(me) spin(); victim = me
#define YIELD_AND_WAIT(me) victim = me; {WAIT} spin()
"""


class Edits(TestCase):
    def setUp(self):
        super().setUp()
        self.write("helpers.h", HELPERS)

    def mend(self, source, **options):
        self.write("lock.c", source)
        answer = self.json("fence", "lock.c", "--output", "out.c", code=NOTHING_FOUND, **options)
        self.assertEqual((len(answer["fences"]), answer["verdict"]), (1, "holds"))
        return (self.folder / "out.c").read_bytes()

    def test_each_way_to_write_a_store(self):
        for (store, before, expected), compiler in zip(EDITS, itertools.cycle(COMPILERS)):
            with self.subTest(store=store, compiler=compiler):
                self.assertIn(expected, self.mend(peterson(store, before),
                                                  env={"CC": compiler}).decode())

    def test_a_macro_that_stores_and_waits_is_edited_inside(self):
        for opening, closing in (("do {", "} while (0)"), ("({", "0; })")):
            macro = f"#define ENTER(me) {opening} \\\n victim = me; \\\n {WAIT} {closing}"
            mended = self.mend(peterson("ENTER(me);", macro, wait=""))
            self.assertIn(b" victim = me; fence(); \\\n", mended)
            self.picklock("check", "out.c", code=NOTHING_FOUND)

    def test_where_no_edit_is_safe_the_place_and_reason_are_given(self):
        include = '#include "helpers.h"'
        self.write("helpers.h", HELPERS + '#if __has_include("so_that_it_is_not_edited.h")\n#endif\n')
        for store, before, file, line, reason in (
                ("if ((victim = me) < 2)", "", "lock.c", 7, "condition"),
                ("for (victim = me; flag[1 - me] && victim == me;) ;", "", "lock.c", 7, "for loop"),
                ("if (me < 2) YIELD_AND_WAIT(me);", include, "lock.c", 7, "braces"),
                ("yield_and_wait(me);", include, "helpers.h", 2, "tests for one")):
            with self.subTest(store=store):
                self.write("lock.c", peterson(store, before, WAIT if reason == "condition" else ""))
                answer = self.json("fence", "lock.c", code=VIOLATION)
                self.assertEqual((answer["outcome"], answer["fences"]), ("no-safe-edit", []))
                [place] = answer["no_safe_edit"]
                self.assertEqual((place["file"].removeprefix("./"), place["line"]), (file, line))
                self.assertIn(reason, place["reason"])
        self.assertIn("helpers.h:2: ", self.picklock("fence", "lock.c", code=VIOLATION).stdout)

    def test_the_bytes_as_saved_are_kept(self):
        plain = peterson("victim = me; // \u00e9", "// na\u00efve")
        mended = plain.replace("\u00e9\n", "\u00e9\n    fence();\n")
        for encoding, mark, ending in (("cp1252", "", "\r\n"), ("utf-8", "", "\r"),
                                       ("utf-16-le", "\ufeff", "\r\n"), ("utf-16-be", "\ufeff", "\n")):
            with self.subTest(encoding=encoding):
                saved, expected = ((mark + text.replace("\n", ending)).encode(encoding)
                                   for text in (plain, mended))
                self.assertEqual(self.mend(saved), expected)

    @needs("patch")
    def test_patch_takes_the_whole_output(self):
        plain = peterson("victim = me;", "// \u00e9")
        far_apart = peterson(f"if (me) {{ victim = 1; {WAIT} return; }}" + "\n" * 12 + " victim = 0;")
        one_line = "#include <picklock.h>\n" + " ".join(plain.replace("// \u00e9", "").split("\n")[2:])
        for name, saved in (("lock.c", ("\ufeff" + plain.replace("\n", "\r\n")).encode()),
                            ("a folder/it's \"odd\"\t\\ \u00e9.c", plain.rstrip().encode("cp1252")),
                            ("far.c", far_apart.encode()), ("one.c", one_line.encode()),
                            ("long.c", (plain + "// more\n" * 9).encode())):
            with self.subTest(name=name):
                path = self.write(name, saved)
                done = subprocess.run([PICKLOCK, "fence", name, "--output", "out.c"], check=True,
                                      cwd=self.folder, stdout=subprocess.PIPE)
                subprocess.run(["patch", "-p0", "--fuzz=0", "--batch", "--silent"], check=True,
                               cwd=self.folder, input=done.stdout)
                self.assertEqual(path.read_bytes(), (self.folder / "out.c").read_bytes())
                self.assertEqual(list(path.parent.glob("*.orig")), [])
                self.picklock("check", name, "--memory", "tso", code=NOTHING_FOUND)


if __name__ == "__main__":
    unittest.main()
