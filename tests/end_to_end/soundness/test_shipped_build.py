"""What is checked is the build that the user ships: its macros, its init(), its types and its warnings."""
import platform
import unittest

import support

SC = ("--memory", "sc")
IS_X86 = platform.machine() == "x86_64" and not any("aarch64" in name for name in support.COMPILERS)

# It fails where CONDITION holds.
CHOICE = """#include <assert.h>
#include <ctype.h>
#include <stdio.h>
#include <string.h>
#ifndef __has_feature
#define __has_feature(name) 0
#define __has_extension(name) 0
#endif
#define PASTE(one, other) one##other
int main(void) {
    char text[8];
    strcpy(text, "7");
    printf("%d", isdigit(text[0]));
#if CONDITION
    assert(0);
#endif
}
"""


class Macros(support.TestCase):
    def assert_as_shipped(self, compiler, condition, *flags):
        """The compiler's own preprocessor says what is right."""
        with self.subTest(compiler=compiler, condition=condition, flags=flags):
            self.write("choice.c", CHOICE.replace("CONDITION", condition))
            fails = '"0"' in self.call(compiler, *flags, "-E", "choice.c").stdout
            self.picklock("check", "choice.c", *SC, *(f"--cflag={flag}" for flag in flags),
                          env={"CC": compiler}, code=int(fails))

    def test_the_checkers_flags_do_not_show(self):
        for compiler in support.COMPILERS:
            for condition in ("defined __SANITIZE_THREAD__ || __has_feature(thread_sanitizer)",
                              "__has_extension(undefined_behavior_sanitizer)",
                              "PASTE(__SANITIZE_, THREAD__)", "__has_builtin(strlen)",
                              "defined __NO_CTYPE", "defined isdigit && defined isascii",
                              "__has_include(<xmmintrin.h>)", "defined(__atomic_load_n)",
                              "defined __c11_atomic_store || defined __sync_lock_test_and_set"):
                self.assert_as_shipped(compiler, condition)

    def test_the_users_flags_do(self):
        choices = [("__OPTIMIZE__ && !defined __NO_INLINE__ && _FORTIFY_SOURCE", "-O2", "-D_FORTIFY_SOURCE=2"),
                   ("!defined __PIE__ && __SSP_ALL__", "-fno-pie", "-fstack-protector-all"),
                   ("defined __SANITIZE_ADDRESS__ || __has_feature(address_sanitizer)", "-fsanitize=address")]
        if IS_X86:
            choices.append(("__AVX2__ && __CET__", "-mavx2", "-fcf-protection"))
        for compiler in support.COMPILERS:
            for choice in choices:
                self.assert_as_shipped(compiler, *choice)

    def test_a_test_of_what_the_overrides_change_is_refused(self):
        self.write("main.c", '#include "choice.h"\n')
        for compiler in support.COMPILERS:
            for name in ("__USE_FORTIFY_LEVEL", "__USE_EXTERN_INLINES"):
                self.write("choice.h", CHOICE.replace("CONDITION", f"defined {name} && {name}"))
                self.assert_refused(["check", "main.c", "--cflag=-O2", "-D_FORTIFY_SOURCE=2"], "choice.h:14", name,
                                    env={"CC": compiler})

    def test_a_choice_by_what_the_optimiser_knows_is_refused(self):
        self.write("main.c", """#include <assert.h>
static inline void take(int value) { assert(!__builtin_constant_p(value)); }
int main(void) { take(1); }
""")
        for compiler in support.COMPILERS:
            self.picklock("check", "main.c", *SC, env={"CC": compiler}, code=support.NOTHING_FOUND)
            self.assert_refused(["check", "main.c", "--cflag=-O2"], "main.c:2", "__builtin_constant_p",
                                env={"CC": compiler})

    def test_a_builtin_that_escapes_its_wrapper_is_refused(self):
        for word, call in (("int", "(__atomic_compare_exchange_n)(&word, &old, 1, 1, 5, 5)"),
                           ("int", "((__atomic_compare_exchange_n))(&word, &old, 1, 1, 5, 5)"),
                           ("atomic_int", "(atomic_compare_exchange_weak_explicit)(&word, &old, 1, 5, 5)")):
            self.write("main.c", f"#include <stdatomic.h>\n{word} word;\nint old;\n"
                                 f"int main(void) {{ return {call}; }}\n")
            for compiler in support.COMPILERS:
                with self.subTest(call=call, compiler=compiler):
                    self.assert_refused(["check", "main.c"], "main.c:4", env={"CC": compiler})

    def test_so_is_one_that_a_macro_hides(self):
        for macro, call in (("CALL(name, ...) (name)(__VA_ARGS__)", "CALL(__atomic_compare_exchange_n, "),
                            ("SWAP __atomic_compare_exchange_n", "(SWAP)(")):
            self.write("main.c", f"#define {macro}\nint word, old;\n"
                                 f"int main(void) {{ return {call}&word, &old, 1, 1, 5, 5); }}\n")
            for compiler in support.COMPILERS:
                with self.subTest(call=call, compiler=compiler):
                    self.assert_refused(["check", "main.c"], "main.c:3", env={"CC": compiler})

    def test_the_defaults_of_a_compiler_show(self):
        for compiler in support.COMPILERS:
            for condition, default in (("__OPTIMIZE__", "-O2"), ("__SSP_ALL__", "-fstack-protector-all")):
                script = self.write(f"bin/{compiler}", f'#!/bin/sh\nexec {compiler} {default} "$@"\n')
                script.chmod(0o755)
                self.assert_as_shipped(script, condition)

    def test_nor_do_they_show_through_a_definition(self):
        self.write("choice.c", CHOICE.replace("CONDITION", "QUIET"))
        for compiler in support.COMPILERS:
            self.picklock("check", "choice.c", *SC, "-DQUIET=__SANITIZE_THREAD__ || __has_feature(thread_sanitizer)",
                          env={"CC": compiler}, code=support.NOTHING_FOUND)

    @unittest.skipUnless(IS_X86, "needs x86")
    def test_intrinsics_work_until_they_need_the_flags(self):
        self.write("vector.c", """#include <pmmintrin.h>
int words[4];
int main(void) {
    _mm_pause();
    _mm_prefetch((char *)words, _MM_HINT_T0);
#if defined __SSE3__ && defined LOADS
    _mm_lddqu_si128((__m128i *)words);
#elif defined __SSE3__
    words[0] = 1;
#endif
}
""")
        words = ["check", "vector.c", *SC, "--cflag=-O2", "--cflag=-msse3"]
        for compiler in support.COMPILERS:
            self.picklock(*words, env={"CC": compiler}, code=support.NOTHING_FOUND)
            self.assert_refused([*words, "-DLOADS"], "vector.c:7", "macros of your compiler flags",
                                env={"CC": compiler})


SWAPPING = """#include <picklock.h>
#include "compat.h"
shared int held;
void lock(int me) { while (SWAP(&held, 1, __ATOMIC_SEQ_CST)) spin(); }
void unlock(int me) { __atomic_store_n(&held, 0, __ATOMIC_SEQ_CST); }
"""
RACY = "(word, value, order) ({ int old = *(word); *(word) = (value); old; })"
SOUND = "#define SWAP __atomic_exchange_n\n"


class Builtins(support.TestCase):
    """The atomic builtins are macros in a check, and in no other build."""

    def check(self, header, code, *words):
        self.write("lock.c", SWAPPING)
        self.write("compat.h", header)
        for compiler in support.COMPILERS:
            with self.subTest(compiler=compiler, header=header):
                self.picklock("check", "lock.c", *SC, "-n", "2", "--property", "mutual-exclusion", *words,
                              env={"CC": compiler}, code=code)

    def test_a_mistaken_test_takes_the_fallback(self):
        either = f"\n{SOUND}#else\n#define SWAP{RACY}\n#endif\n"
        for header in (f"#ifndef __atomic_exchange_n\n#define __atomic_exchange_n{RACY}\n#endif\n{SOUND}",
                       "#pragma GCC system_header\n#ifdef /* new */ \\\n __atomic_exchange_n" + either,
                       "#define HAS(name) defined(__atomic_##name)\n#if HAS(load_n)" + either):
            self.check(header, support.VIOLATION)
        self.check("#if HAS" + either, support.VIOLATION, "-DHAS=defined __atomic_load_n")
        self.check("#ifdef __atomic_load_n" + either, support.VIOLATION, "--cflag=-O2")

    def test_the_branch_that_does_not_ship_is_not_read(self):
        self.check(f"#ifdef __atomic_load_n\n#error\n#endif\n{SOUND}", support.NOTHING_FOUND)

    def test_other_macros_are_expanded_once(self):
        self.write("first.h", "static const int one = 0;\n#define one (one + 1)\n")
        self.check(f"#undef __atomic_load_n\n#undef linux\nint linux;\n#undef __atomic_store_n\n"
                   "#define SWAP(word, value, order) __atomic_exchange_n(word, 2 - one, order)\n",
                   support.NOTHING_FOUND, "--cflag=-include", "--cflag=first.h")

    def test_orders_are_checked_after_an_undef(self):
        self.write("order.c", "#undef __atomic_load_n\nint word;\n"
                              "int main(void) { return __atomic_load_n(&word, __ATOMIC_RELEASE); }\n")
        for compiler in support.COMPILERS:
            self.assert_refused(["check", "order.c", *SC], "order.c:3", env={"CC": compiler})


# It lets two threads in, once init() has run.
LOCK = """#include <setup.h>
shared int inside;
void lock(int me) { for (int seen; (seen = inside) > extra || !compare_and_swap(&inside, seen, seen + 1);) spin(); }
void unlock(int me) { fetch_add(&inside, -1); }
"""
SETUP = "#include <picklock.h>\nstatic shared int extra;\n"
INITS = ("static void init(void) { extra = 1; }",
         "static inline void init(void) { extra = 1; }",
         "#define DEFINE(end) static inline void in##end(void) { extra = 1; }\nDEFINE(it)",
         "static inline void set_up(void) { extra = 1; }\n#define init set_up",
         "#define init() (extra = 1)",
         "extern inline __attribute__((gnu_inline, always_inline)) void init(void) { extra = 1; }",
         'static inline void init(void) __asm__("other");\nstatic inline void init(void) { extra = 1; }')


class Init(support.TestCase):
    def assert_code(self, code, *words):
        for compiler in support.COMPILERS:
            self.picklock("check", *words, *SC, "-n", "2", "--property", "mutual-exclusion",
                          env={"CC": compiler}, code=code)

    def test_it_is_run_however_a_header_defines_it(self):
        self.write("lock.c", LOCK)
        for init in INITS:
            with self.subTest(init=init):
                self.write("include/setup.h", f"{SETUP}{init}\n")
                self.assert_code(support.VIOLATION, "lock.c", "-I", "include")

    def test_in_a_system_header_and_in_a_second_file(self):
        self.write("lock.c", LOCK)
        self.write("include/setup.h", f"{SETUP}{INITS[1]}\n")
        self.write("first.c", "int unrelated;\n")
        self.assert_code(support.VIOLATION, "lock.c", "--cflag=-isystem", "--cflag=include")
        self.assert_code(support.VIOLATION, "first.c", "lock.c", "-I", "include")

    @unittest.skipUnless(IS_X86, "has x86 intrinsics")
    def test_one_that_needs_the_users_flags_is_refused(self):
        self.write("lock.c", LOCK)
        body = "(extra = _mm_cvtsi128_si32(_mm_abs_epi32(_mm_cvtsi32_si128(-1))))"
        for init in (f"static inline void init(void) {{ {body}; }}", f"#define init() {body}"):
            self.write("include/setup.h", f"{SETUP}#include <tmmintrin.h>\n{init}\n")
            for compiler in support.COMPILERS:
                with self.subTest(init=init, compiler=compiler):
                    self.assert_refused(["check", "lock.c", *SC, "-I", "include", "--cflag=-mssse3"],
                                        "_mm_abs_epi32", env={"CC": compiler})

    def test_the_word_may_mean_something_else(self):
        self.write("lock.c", LOCK)
        for other in ("struct { int init; } state;", "static int init[2];", "#define init 1"):
            with self.subTest(other=other):
                self.write("include/setup.h", f"{SETUP}{other}\n")
                self.assert_code(support.NOTHING_FOUND, "lock.c", "-I", "include")

    @unittest.skipIf(any("aarch64" in name for name in support.COMPILERS), "runs the lock natively")
    def test_stress_runs_it_too(self):
        self.write("lock.c", LOCK)
        self.write("include/setup.h", SETUP + "static inline void init(void) { __builtin_trap(); }\n")
        done = self.picklock("stress", "lock.c", "-I", "include", *support.SCALAR, "--seconds", "0.1", code=support.VIOLATION)
        self.assertRegex(done.stdout + done.stderr, "SIGILL|SIGTRAP|llegal instruction|trap")


class Undeclared(support.TestCase):
    def check(self, body, code, *flags):
        self.write("bare.c", f"""#include <assert.h>
int main(void) {{ {body} }}
""")
        for compiler in support.COMPILERS:
            # A newer compiler rejects the file, and then so does picklock.
            compiles = self.call(compiler, "-fsyntax-only", "bare.c", code=None).returncode == 0
            done = self.picklock("check", "bare.c", *SC, *flags, env={"CC": compiler},
                                 code=code if compiles else support.BAD_INPUT)
            self.assertIn("bare.c:2:", done.stderr)

    def test_the_compilers_builtins_keep_their_types(self):
        self.check("""char *text = calloc(2, 4), *copy = malloc(8); copy = realloc(copy, 16); \
            assert(*strcpy(text, "abc") == 'a' && *strchr(text, 'c') == 'c' && strlen(text) == 3); \
            assert(*(char *)memcpy(copy, text, 4) == 'a' && sqrt(*text + 3) == 10); \
            printf("%s\\n", strdup(text)); free(text); exit(0);""", support.NOTHING_FOUND)

    def test_their_misuse_is_still_found(self):
        self.check("int *cell = malloc(4); free(cell); return *cell;", support.VIOLATION)

    def test_a_pointer_is_cut_where_the_users_build_cuts_it(self):
        self.check("int *cell = (int *)(long)malloc(4); return *cell = 0;", support.VIOLATION, "--cflag=-fno-builtin")
        self.check('return *(char *)(long)strdup("");', support.VIOLATION, "--cflag=-std=c11")


WARNED = """#include <picklock.h>
#include <stdatomic.h>
atomic_int held;
char small = 1000;
void lock(int me) { while (atomic_exchange(&held, 1)) spin(); }
void unlock(int me) { atomic_store(&held, 0); }
"""


class Warnings(support.TestCase):
    def test_each_command_tells_them_once(self):
        self.write("warned.c", WARNED)
        for compiler in support.COMPILERS:
            for command in (["check"], ["check", "--cflag=-O2"], ["compare"], ["relax"], ["fence"], ["cover"]):
                with self.subTest(compiler=compiler, command=command):
                    done = self.picklock(*command, "warned.c", env={"CC": compiler})
                    self.assertEqual(done.stderr.count("warned.c:4:"), 1, done.stderr)

    def test_the_checker_causes_none_of_its_own(self):
        self.write("quiet.c", """#include <assert.h>
#include <stdatomic.h>
#include <stdint.h>
uintptr_t word, seen;
int main(void) {
    atomic_thread_fence(memory_order_seq_cst);
    __atomic_compare_exchange_n(&word, &seen, 1, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
#ifndef __clang__
    __atomic_compare_exchange_n(&word, &seen, &word, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
#endif
    assert(word == 1);
}
""")
        for compiler in support.COMPILERS:
            self.assertNotIn("quiet.c:", self.picklock("check", "quiet.c", *SC, code=0, env={"CC": compiler}).stderr)

    def test_the_users_flags_can_silence_them(self):
        self.write("warned.c", WARNED)
        for compiler in support.COMPILERS:
            self.assertNotIn("warned.c:4:", self.picklock("check", "warned.c", *SC, "--cflag=-w", code=0,
                                                         env={"CC": compiler}).stderr)


if __name__ == "__main__":
    unittest.main()
