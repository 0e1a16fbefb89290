"""picklock.h used alone, with nothing of ours linked: its operations, scans and barriers."""
import pathlib
import platform
import unittest

from support import COMPILERS, ROOT, TestCase, needs

SOURCES = pathlib.Path(__file__).parent / "native"
IS_X86 = platform.machine() == "x86_64"
FEATURES = pathlib.Path("/proc/cpuinfo").read_text().split()
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"]


class HeaderCase(TestCase):
    def build(self, compiler, source, *flags, **options):
        return self.call(compiler, "-O2", "-pthread", "-I", ROOT / "runtime" / "include", source,
                         "-o", "program", *flags, **options)

    def output(self, compiler, source, *flags):
        self.build(compiler, source, *flags)
        return self.call(self.folder / "program", timeout=60).stdout


class Operations(HeaderCase):
    def test_each_returns_the_old_value(self):
        for compiler in COMPILERS:
            self.output(compiler, SOURCES / "operations.c", "-std=c11", "-DTHREADS=2", *STRICT)

    def test_the_thread_count_is_required_and_limited(self):
        for flags, phrase in (([], "define THREADS"), (["-DTHREADS=65"], "from 1 to 64"),
                              (["-DTHREADS=3"], "THREAD_LIMIT: this lock serves at most 2")):
            done = self.build(COMPILERS[0], ROOT / "models" / "peterson.c", "-c", *flags, code=1)
            self.assertIn(phrase, done.stderr)

    def test_an_inlined_lock_loses_no_money(self):
        bank = ROOT / "examples" / "bank" / "library_lock.c"
        for compiler in COMPILERS:
            for level in ("-O2", "-O3"):
                with self.subTest(compiler=compiler, level=level):
                    self.assertEqual(self.output(compiler, bank, level, "-DTHREADS=4"),
                                     "the bank holds 3000 of 3000\n")


class Scans(HeaderCase):
    def check(self, form, *flags):
        for compiler in COMPILERS:
            self.assertEqual(self.output(compiler, SOURCES / "scans.c", *flags),
                             f"64 sizes, {form}\n")
        self.assertEqual(self.output(COMPILERS[0], SOURCES / "scans.c", "-DTHREADS=27", *flags),
                         f"1 sizes, {form}\n")

    def test_other_types_are_refused(self):
        elements, limit = "must be int or long", "an integer of at most 64 bits"
        for compiler in COMPILERS:
            for element, call, phrase in (
                    ("unsigned", "scan_max(a)", elements), ("bool", "scan_equal(a, 1)", elements),
                    ("unsigned long", "scan_less(a, 1)", elements), ("_Atomic int", "scan_max(a)", elements),
                    ("int", "scan_less(a, 1.5)", limit), ("long", "scan_equal(a, (__int128)1)", limit)):
                with self.subTest(compiler=compiler, element=element, call=call):
                    source = self.write("wrong.c", f"#include <picklock.h>\nshared {element} a[THREADS];\n"
                                                   f"bool f(void) {{ return {call}; }}\n")
                    done = self.build(compiler, source, "-DTHREADS=2", "-c", code=1)
                    self.assertRegex(done.stderr, f"error: .*{phrase}")

    def test_each_argument_is_evaluated_once(self):
        source = self.write("once.c", """#include <picklock.h>
            static const long rows[3][THREADS] = {{1, 2}, {3, 4}, {5, 6}};
            int main(void) {
                int row = 0, limit = 4;
                if (scan_max(rows[row++]) != 2 || scan_less(rows[row++], limit++) != 1) return 1;
                return scan_equal(rows[row++], ++limit) != 2 || row != 3 || limit != 6;
            }\n""")
        for compiler in COMPILERS:
            self.output(compiler, source, "-std=c11", "-DTHREADS=2", *STRICT)

    def test_scalar(self):
        self.check("scalar", *STRICT)

    @unittest.skipUnless("avx2" in FEATURES, "needs AVX2")
    def test_avx2(self):
        self.check("avx2", "-mavx2", *STRICT)

    @unittest.skipUnless("avx512f" in FEATURES, "needs AVX-512")
    def test_avx512(self):
        self.check("avx512", "-mavx512f", *STRICT)

    @unittest.skipUnless(IS_X86, "needs x86-64")
    def test_avx512_compiles(self):
        for compiler in COMPILERS:
            self.build(compiler, SOURCES / "scans.c", "-DTHREADS=27", "-mavx512f", "-S", *STRICT)
            self.assertIn("%zmm", (self.folder / "program").read_text())

    @unittest.skipUnless(pathlib.Path("/usr/include/simde").is_dir(), "needs SIMDe")
    def test_avx512_emulated(self):
        self.assertEqual(self.output(COMPILERS[0], SOURCES / "scans.c", "-D__AVX512F__", "-I",
                                     SOURCES / "emulated"), "64 sizes, avx512\n")

    @needs("aarch64-linux-gnu-gcc", "qemu-aarch64")
    def test_aarch64(self):
        for source, flags in (("scans.c", []), ("operations.c", ["-DTHREADS=2"])):
            self.build("aarch64-linux-gnu-gcc", SOURCES / source, "-static", *flags, *STRICT)
            self.call("qemu-aarch64", "program")
