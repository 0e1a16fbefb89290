"""picklock_add_check() checks the file as the project builds it."""
import re

from support import BOUNDED_LOCK, COMPILERS, PICKLOCK, ROOT, TestCase, cpp_compiler, needs, needs_cpp

HEAD = f"""cmake_minimum_required(VERSION 3.16)
project(demo C)
enable_testing()
add_executable(picklock::picklock IMPORTED GLOBAL)
set_target_properties(picklock::picklock PROPERTIES IMPORTED_LOCATION "{PICKLOCK}")
include("{ROOT}/checker/package/add_check.cmake")
"""
LOCK = """#include <picklock.h>
shared int held;
#if BROKEN
void lock(int me) { held = 1; }
#else
void lock(int me) { while (test_and_set(&held)) spin(); }
#endif
void unlock(int me) { held = 0; }
"""
CHECK = "picklock_add_check(it lock.c MEMORY sc THREADS 2 {})\n"
PLAIN = CHECK.format("")
BROKEN, SOUND = "mutual-exclusion +violated", "mutual-exclusion +holds"
API = "add_library(api INTERFACE)\ntarget_compile_definitions(api INTERFACE A $<$<COMPILE_LANGUAGE:C>:BROKEN>)\n"
PROGRAM = "#include <assert.h>\nint main(void) { assert(0); }\n"

# Each is a folder of one project: its CMakeLists.txt, what the test must print, and lock.c.
CASES = {
    "plain": (PLAIN, SOUND),
    "folder": ("add_compile_definitions(BROKEN)\n" + PLAIN, BROKEN),
    "later": (PLAIN + "add_compile_definitions(BROKEN)", BROKEN),
    "later_option": (PLAIN + 'add_compile_options(-Wall -Werror "SHELL:-D BROKEN")', BROKEN),
    "two_in_one": (PLAIN + 'add_definitions("-DA -DBROKEN")', BROKEN),
    "undefined": ("add_compile_definitions(BROKEN)\nadd_compile_options(-UBROKEN)\n" + PLAIN, SOUND),
    "defined_again": ("add_compile_options(-UBROKEN -DBROKEN)\n" + PLAIN, BROKEN),
    "c_flags": (PLAIN + 'string(APPEND CMAKE_C_FLAGS " -DBROKEN")', BROKEN),
    "configuration": (PLAIN + 'set(CMAKE_C_FLAGS_DEBUG "-DBROKEN")', BROKEN),
    "other_configuration": (PLAIN + "add_compile_definitions($<$<CONFIG:Release>:BROKEN>)", SOUND),
    "source": (PLAIN + "set_source_files_properties(lock.c PROPERTIES COMPILE_DEFINITIONS BROKEN)", BROKEN),
    "standard": ("set(CMAKE_C_STANDARD 11)\n" + PLAIN, BROKEN, "#define BROKEN __STDC_VERSION__ == 201112\n" + LOCK),
    "language": ("add_compile_options(-funsigned-char)\n" + PLAIN, BROKEN, "#define BROKEN '\\xff' > 0\n" + LOCK),
    "folders": (PLAIN + 'include_directories("../some headers")', BROKEN, "#include <broken.h>\n" + LOCK),
    "system": (PLAIN + 'include_directories(SYSTEM "../some headers")', BROKEN, "#include <broken.h>\n" + LOCK),
    "forced": ('add_compile_options(-include "${CMAKE_SOURCE_DIR}/some headers/broken.h")\n' + PLAIN, BROKEN),
    "quotes": ('add_compile_definitions([[WORDS="it\'s $5 \\\\ *"]])\n' + PLAIN, SOUND,
               '_Static_assert(sizeof WORDS == 12, "");\n' + LOCK),
    "expression": (API + CHECK.format('DEFINES "$<TARGET_PROPERTY:api,INTERFACE_COMPILE_DEFINITIONS>"'), BROKEN),
    "empty": (CHECK.format('DEFINES $<0:BROKEN> INCLUDE_DIRECTORIES $<0:x> FLAGS $<0:x> "$<1:--jobs;1>"'), SOUND),
    "list": (CHECK.format('DEFINES "$<$<CONFIG:Debug>:A;BROKEN>" "B;C"'), BROKEN),
    "semicolon": (CHECK.format('FLAGS "-DWORDS=\\"a;b\\""'), SOUND, '_Static_assert(sizeof WORDS == 4, "");\n' + LOCK),
    "strict": (CHECK.format("STRICT FLAGS --rounds 1"), "mutual-exclusion +bounded"),
    "no_proof": (PLAIN, "mutual-exclusion +bounded", BOUNDED_LOCK),
    "allowed": (CHECK.format("ALLOW_BOUNDED"), "100% tests passed", BOUNDED_LOCK),
    "own_word": ("add_compile_definitions(BROKEN=1)\n" + CHECK.format("DEFINES BROKEN=0"), SOUND),
    "own_flag": ("add_compile_definitions(BROKEN=0)\n" + CHECK.format("FLAGS -D BROKEN=1"), BROKEN),
    "interface": ("add_library(outer INTERFACE)\nadd_library(demo::outer ALIAS outer)\n"
                  "target_link_libraries(outer INTERFACE api)\n" + CHECK.format("TARGET demo::outer"), BROKEN),
    "linked": (CHECK.format("TARGET app") + "add_executable(app lock.c)\ntarget_link_libraries(app PRIVATE api)",
               BROKEN),
    "private": ("add_library(inner ../plain/lock.c)\ntarget_compile_options(inner PRIVATE -DBROKEN)\n"
                + CHECK.format("TARGET inner"), BROKEN),
    "elsewhere": ("add_compile_definitions(BROKEN)\nadd_subdirectory(../below below)\n"
                  + CHECK.format("TARGET below"), SOUND),
    "precompiled": ('add_library(quick lock.c)\ntarget_precompile_headers(quick PRIVATE "../some headers/broken.h")\n'
                    + CHECK.format("TARGET quick"), BROKEN),
    "threads": ("add_compile_definitions(THREADS=3)\npicklock_add_check(it lock.c MEMORY sc)", "3 threads"),
    "header": ('add_compile_definitions(BROKEN)\nconfigure_file(lock.c lock.h)\n'
               'picklock_add_check(it "${CMAKE_CURRENT_BINARY_DIR}/lock.h" MEMORY sc)', BROKEN),
    "shipped": ("add_compile_definitions(NDEBUG)\n" + PLAIN, BROKEN, "#define BROKEN NDEBUG\n" + LOCK),
    "asserts": ("add_compile_definitions(NDEBUG)\n" + PLAIN, "assertions +violated", PROGRAM),
    "no_asserts": (CHECK.format("DEFINES NDEBUG"), "assertions +holds", PROGRAM),
    "refused": ("add_compile_options(-fopenmp)\n" + PLAIN, "-fopenmp cannot be checked"),
    "ignored": ("add_compile_options(-fopenmp)\n" + CHECK.format("IGNORE_FLAGS -fopen*"), SOUND),
}


@needs("cmake", "ctest")
class AddCheck(TestCase):
    def configure(self, cases, *flags, code=0, compiler=COMPILERS[0]):
        self.write("CMakeLists.txt", HEAD + "".join(f"add_subdirectory({name})\n" for name in cases))
        self.write("some headers/broken.h", "#define BROKEN 1\n")
        self.write("below/CMakeLists.txt", "set_directory_properties(PROPERTIES COMPILE_DEFINITIONS A)\n"
                                           "add_library(below ../elsewhere/lock.c)\n")
        for name, (commands, _, *source) in cases.items():
            self.write(f"{name}/CMakeLists.txt", commands.replace("(it ", f"({name} ") + "\n")
            self.write(f"{name}/lock.{'cpp' if 'lock.cpp' in commands else 'c'}", source[0] if source else LOCK)
        return self.call("cmake", "-S", ".", "-B", "a build", "-DCMAKE_BUILD_TYPE=Debug", *flags,
                         env={"CC": compiler, "CXX": cpp_compiler(compiler)}, code=code)

    def assert_cases(self, cases):
        for name, (_, wanted, *_) in cases.items():
            with self.subTest(case=name):
                fails = re.search("violated|cannot|bounded", wanted)
                done = self.call("ctest", "-V", "-C", "Debug", "-R", f"^{name}$", cwd=self.folder / "a build",
                                 code=8 if fails else 0)
                self.assertRegex(done.stdout, wanted)

    def test_each_way_to_give_a_flag(self):
        self.configure(CASES)
        self.assert_cases(CASES)

    @needs("ninja")
    def test_several_configurations_and_the_projects_compiler(self):
        cases = {name: CASES[name] for name in ("configuration", "other_configuration", "precompiled", "quotes")}
        macro = "__clang__" if "clang" in COMPILERS[-1] else "__GNUC__"
        cases["compiler"] = PLAIN, BROKEN, f"#define BROKEN {macro}\n" + LOCK
        self.configure(cases, "-G", "Ninja Multi-Config", "-DCMAKE_CONFIGURATION_TYPES=Release;Debug",
                       compiler=COMPILERS[-1])
        self.assert_cases(cases)

    @needs_cpp
    def test_cpp_has_the_projects_standard_and_compiler(self):
        compiler = COMPILERS[-1]
        usual = self.call(cpp_compiler(compiler), "-E", "-P", "-x", "c++", "-", input="__cplusplus").stdout.strip()
        macro = "__clang__" if "clang" in compiler else "__GNUC__"
        check = "enable_language(CXX)\n" + CHECK.replace("lock.c", "lock.cpp")
        target = ("add_library(old ../usual/lock.cpp)\nset_target_properties(old PROPERTIES CXX_STANDARD 11)\n"
                  "target_compile_definitions(old PRIVATE $<$<COMPILE_LANGUAGE:CXX>:YEAR=201103>)")
        cases = {"usual": (check.format(""), BROKEN, f"#define BROKEN {macro} && __cplusplus == {usual}\n" + LOCK),
                 "target": (check.format("TARGET old") + target, BROKEN, "#define BROKEN __cplusplus == YEAR\n" + LOCK)}
        self.configure(cases, compiler=compiler)
        self.assert_cases(cases)

    def test_a_target_that_does_not_exist(self):
        done = self.configure({"typo": (CHECK.format("TARGET absent"), "")}, code=1)
        self.assertIn("no target named absent", done.stderr)
