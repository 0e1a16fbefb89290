"""Whatever the compiler, its flags, its assembler and its C library, the verdict is right or the reason is named."""
import os
import platform
import shutil
import unittest

import support

# The verdicts need the memory orders, the volatile mark, the index check and the debug information.
PROGRAM = """#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
struct { int plain; volatile int marked; } pair;
atomic_int flags[2];
int saw[2];
static void *run(void *argument) {
    long me = (long)argument;
    pair.marked = 1;
    atomic_store_explicit(&flags[me], 1, memory_order_release);
    saw[me] = flags[1 - me];
    return 0;
}
int main(void) {
    pthread_t thread;
    pthread_create(&thread, 0, run, (void *)1);
    run(0);
    pthread_join(thread, 0);
    assert(saw[0] || saw[1]);
}
"""

OVERRIDDEN = ("-O2 -flto -gsplit-dwarf -fno-plt -static -pg -gz -march=native -Wall -Werror -fPIC",
              "-Ofast --coverage -fsanitize=address -D_FORTIFY_SOURCE=2 -gdwarf-2 -fno-pie -std=c11",
              "-g0 -fstack-protector-all -finstrument-functions -mcmodel=large -fomit-frame-pointer "
              "-Wa,--compress-debug-sections -ftrivial-auto-var-init=pattern -save-temps -MD")

# The preprocessor gets these flags, and a cross compiler rejects them.
if any("aarch64" in compiler for compiler in support.COMPILERS) or platform.machine() != "x86_64":
    OVERRIDDEN = [flags.replace("-march=native", "").replace("-mcmodel=large", "") for flags in OVERRIDDEN]


class Toolchains(support.TestCase):
    def assert_right(self, env, names=True):
        self.write("program.c", PROGRAM)
        sc, tso = self.json("check", "program.c", env=env, code=support.VIOLATION)["runs"]
        self.assertEqual([sc["verdicts"]["assertions"], tso["verdicts"]["assertions"]], ["holds", "violated"])
        self.assertEqual(sc["verdicts"]["data-races"], "holds")
        locations = {step.get("location") for step in tso["traces"]["assertions"]["steps"]}
        self.assertEqual("pair.marked" in locations, names)

    def wrap(self, name, before="", after=""):
        """Puts a script ahead of the program on the path, and gives the variables that say so."""
        script = f'#!/bin/sh\nexec {shutil.which(name)} {before} "$@" {after}\n'
        self.write(f"bin/{name}", script).chmod(0o755)
        return {"PATH": f"{self.folder / 'bin'}:{os.environ['PATH']}"}

    def test_flags_that_only_shape_the_code_are_overridden(self):
        for compiler in support.COMPILERS:
            for flags in OVERRIDDEN:
                with self.subTest(compiler=compiler, flags=flags):
                    self.assert_right({"CC": f"{compiler} {flags}"})
                    self.assertEqual(os.listdir(self.folder), ["program.c"])

    def test_so_are_the_defaults_of_a_compiler(self):
        for compiler in support.COMPILERS:
            with self.subTest(compiler=compiler):
                defaults = "-O2 -flto -gsplit-dwarf -fno-plt -gz -fsanitize=address"
                self.assert_right({"CC": compiler, **self.wrap(compiler, before=defaults)})

    def test_other_flags_are_refused_by_name(self):
        self.write("program.c", PROGRAM)
        for flag in ("-m32", "-fopenmp", "-fopenacc", "-ftrapv", "-ftree-parallelize-loops=2", "@flags"):
            self.assert_refused(["check", "program.c"], f"with {flag} ", env={"CC": f"cc {flag}"})

    @unittest.skipUnless("gcc" in support.COMPILERS, "needs the native gcc")
    def test_the_address_of_a_nested_function_is_refused(self):
        text = "#include <assert.h>\nint main(void) { int x = 1; int get(void) { return x; } USE; }\n"
        self.write("nested.c", text.replace("USE", "assert(get() == 2)"))
        self.picklock("check", "nested.c", env={"CC": "gcc"}, code=support.VIOLATION)
        self.write("nested.c", text.replace("USE", "int (*call)(void) = get; call()"))
        self.assert_refused(["check", "nested.c"], "nested function", env={"CC": "gcc"})

    def test_flags_that_give_the_source_its_meaning_are_kept(self):
        self.write("sign.c", "#include <assert.h>\nint main(void) { char c = -1; assert(c < 0); }\n")
        for flag, code in (("-fsigned-char", support.NOTHING_FOUND), ("-funsigned-char", support.VIOLATION)):
            self.picklock("check", "sign.c", env={"CC": f"{support.COMPILERS[0]} {flag}"}, code=code)

    @support.needs("gcc", "as")
    @unittest.skipUnless("gcc" in support.COMPILERS, "needs the native gcc")
    def test_an_assembler_that_compresses(self):
        for compiler in ("gcc", "gcc -std=gnu11"):  # only the first lets picklock run `as` itself
            self.assert_right({"CC": compiler, **self.wrap("as", before="--compress-debug-sections")})
        self.assert_right({"CC": "gcc", **self.wrap("as", after="--compress-debug-sections")}, names=False)

    def test_calls_that_the_c_library_renames_keep_their_names(self):
        self.write("renamed.c", """#include <assert.h>
long strtol(const char *, char **, int) __asm__("__isoc23_strtol");
long wcstol(const int *, int **, int) __asm__("__isoc23_wcstol");
int main(void) {
    assert(strtol("12", 0, 10) == WANTED);
    return (int)wcstol(0, 0, 0);
}
""")
        for compiler in support.COMPILERS:
            self.picklock("check", "renamed.c", "-DWANTED=13", env={"CC": compiler}, code=support.VIOLATION)
            self.assert_refused(["check", "renamed.c", "-DWANTED=12"], "renamed.c:6: `wcstol` is not",
                                env={"CC": compiler})


class Pragmas(support.TestCase):
    def assert_named(self, text, *phrases):
        self.write("parallel.c", text)
        for compiler in support.COMPILERS:
            with self.subTest(compiler=compiler):
                self.assert_refused(["check", "parallel.c"], *phrases, env={"CC": compiler})

    @unittest.skipUnless("gcc" in support.COMPILERS, "needs the native gcc")
    def test_the_optimiser_cannot_be_turned_on_from_the_source(self):
        for text in ('#pragma GCC optimize("O2")\n', '__attribute__((noinline, optimize("O2")))\n',
                     '#pragma GCC optimize("O0", "O2")\n', '__attribute__((optimize(\n"O2")))\n',
                     '__attribute__((optimize(2))) int f(void) { return (0); }\n'):
            self.write("fast.c", text + "int main(void) { return 0; }\n")
            self.assert_refused(["check", "fast.c"], "fast.c:1: `optimize`", env={"CC": "gcc"})
        self.write("slow.c", '#pragma GCC optimize("O0")\nvoid optimize(int x) {}\nint main(void) { optimize(1); }\n')
        self.picklock("check", "slow.c", env={"CC": "gcc"}, code=0)

    def test_openmp_and_openacc_are_refused_with_their_lines(self):
        self.assert_named("int main(void) {\n\n #  pragma  omp parallel\n {}\n}\n", "parallel.c:3: OpenMP")
        self.assert_named('#define BOTH _Pragma("omp parallel")\nint main(void) {\n BOTH {}\n}\n',
                          "parallel.c:3: OpenMP")
        self.assert_named("int main(void) {\n#pragma acc kernels\n {}\n}\n", "parallel.c:2: OpenACC")

    def test_in_a_header_too(self):
        self.write("work.h", "void work(void) {\n#pragma omp parallel\n {}\n}\n")
        self.assert_named('#include "work.h"\nint main(void) { work(); }\n', "work.h:2: OpenMP")

    def test_where_the_compiler_lacks_the_header(self):
        self.write("parallel.c", "#include <omp.h>\nint main(void) {}\n")
        for compiler in support.COMPILERS:
            self.assert_refused(["check", "parallel.c"], "OpenMP", env={"CC": f"{compiler} -nostdinc"})

    def test_the_words_alone_do_no_harm(self):
        self.write("serial.c", """#include <assert.h>
// #pragma omp parallel
#ifdef _OPENMP
#pragma omp parallel
#endif
const char *omp = "#pragma omp parallel";
int main(void) { int acc = 1; assert(acc == 2); }
""")
        for compiler in support.COMPILERS:
            self.picklock("check", "serial.c", env={"CC": compiler}, code=support.VIOLATION)


if __name__ == "__main__":
    unittest.main()
