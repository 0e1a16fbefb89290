"""However a file was saved or named, it gives the clean file's result or one clear message."""
import os

import support

LOCK = """\
// Peterson’s lock, “naïvely” – without a fence
#include <picklock.h>
#include "state.h"
#include "state.h"

void lock(int me) {
    flag[me] = true;
    victim = me;
    while (flag[1 - me] && victim == me) spin();
}

void unlock(int me) { flag[me] = false; }
"""
STATE = '#pragma once\n// café\n#include "more/victim.h"\nshared bool flag[2] = {0};\n'
VICTIM = "#pragma once\nshared int victim = 0;\n"

SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "Windows-1252 with CRLF": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "no last newline": lambda text: text.rstrip().encode(),
}
MARKED_UTF_16 = {
    "little-endian with CRLF": lambda text: ("\ufeff" + text.replace("\n", "\r\n")).encode("utf-16-le"),
    "big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
}
UNREADABLE = ["utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]
NAMES = ["LOCK.C", "a b/it's \"$HOME\" \\n??!.c", "-o.c", "@lock.c", "-I/@lock.c", "=/é.c",
         "no_suffix", os.fsdecode(b"caf\xe9.c")]


class FilesAsSaved(support.TestCase):
    def save(self, name, encode=str.encode, encode_headers=str.encode):
        path = self.write(name, encode(LOCK))
        self.write(path.parent / "state.h", encode_headers(STATE))
        self.write(path.parent / "more/victim.h", encode_headers(VICTIM))

    def trace(self, name, compiler):
        answer = self.json("check", "--memory", "tso", "--", name, env={"CC": compiler},
                           code=support.VIOLATION)
        steps = answer["runs"][0]["traces"]["mutual-exclusion"]["steps"]
        return [step for step in steps if step["op"] in ("read", "write")]

    def assert_clean_result(self, name, compiler):
        steps = self.trace(name, compiler)
        self.assertEqual({(step["op"], step["location"].split("[")[0], step["line"]) for step in steps},
                         {("write", "flag", 7), ("write", "victim", 8), ("read", "flag", 9)})
        if name.isprintable():
            self.assertEqual({step["file"] for step in steps}, {name})

    def test_encodings_and_line_ends(self):
        for compiler in support.COMPILERS:
            for saving, encode in SAVINGS.items():
                with self.subTest(compiler=compiler, saving=saving):
                    self.save("work/lock.c", encode, encode)
                    self.assert_clean_result("work/lock.c", compiler)

    def test_utf_16_with_a_byte_order_mark(self):
        for compiler in support.COMPILERS:
            for saving, encode in MARKED_UTF_16.items():
                with self.subTest(compiler=compiler, saving=saving):
                    self.save("work/lock.c", encode)
                    self.assert_clean_result("work/lock.c", compiler)

    def assert_one_line(self, *phrases, **options):
        message = self.assert_refused(["check", "lock.c"], *phrases, "save it as UTF-8", **options)
        self.assertEqual(message.count("\n"), 1, message)

    def test_no_encoding_is_guessed(self):
        for encoding in UNREADABLE:
            self.save("lock.c", lambda text: text.encode(encoding))
            self.assert_one_line("lock.c holds NUL bytes")
        self.save("lock.c", lambda text: text.encode("utf-16")[:-1])
        self.assert_one_line("lock.c has the byte-order mark of UTF-16")

    def test_a_header_that_the_compiler_cannot_read_is_named(self):
        self.save("lock.c")
        for encoding in ["utf-16", *UNREADABLE]:
            self.write("more/victim.h", VICTIM.encode(encoding))
            cause = "is UTF-16" if encoding == "utf-16" else "holds NUL bytes"
            for compiler in support.COMPILERS:
                with self.subTest(compiler=compiler, encoding=encoding):
                    self.assert_one_line(f"more/victim.h {cause}", env={"CC": compiler})

    def test_a_string_keeps_its_bytes(self):
        self.write("f.c", '#include <assert.h>\nint main(void) { assert(sizeof "é" == 3); }\n'.encode("latin-1"))
        for compiler in support.COMPILERS:
            self.picklock("check", "f.c", env={"CC": compiler}, code=support.VIOLATION)

    def test_blanks_at_the_end_of_a_line_do_not_cut_it_short(self):
        self.save("lock.c", lambda text: text.replace("\n", " " * 100 + "\n").encode())
        report = self.picklock("check", "lock.c", "--memory", "tso", code=support.VIOLATION).stdout
        self.assertIn("victim = me;\n", report)

    def test_names(self):
        self.write("lock.c", "--a-compiler-must-not-read-this-as-flags")
        for name in NAMES:
            self.save(name)
            for compiler in support.COMPILERS:
                with self.subTest(compiler=compiler, name=ascii(name)):
                    self.assert_clean_result(name, compiler)

    def test_pasted_characters_are_named(self):
        cases = {"int\u00a0x;": "a no-break space (U+00A0)",
                 "const char *s = “a”;": "a typographic quote (U+201C)",
                 "int y = 2 – 1;": "an en dash (U+2013)"}
        for compiler in support.COMPILERS:
            for code, phrase in cases.items():
                for encoding, cause in ("utf-8", phrase), ("cp1252", "a byte that is not UTF-8 (0x"):
                    self.write("f.c", f'/* “a”\n*/ char *t = "–";\n{code}\n'.encode(encoding))
                    message = self.assert_refused(["check", "f.c"], f"f.c:3: {cause}",
                                                  env={"CC": compiler})
                    self.assertNotRegex(message, "f.c:[12]:")

    def test_pasted_characters_in_a_header(self):
        self.save("lock.c")
        self.write("more/victim.h", "\nint victim = −1;\n")
        self.assert_refused(["check", "lock.c"], "more/victim.h:2: a minus sign")

    def test_skipped_prose_does_not_hide_a_real_error(self):
        self.write("f.c", "#if 0\n“prose”\n#endif\nint x = missing;\n".encode("utf-16"))
        for compiler in support.COMPILERS:
            message = self.assert_refused(["check", "f.c"], "f.c:4:", "missing", env={"CC": compiler})
            self.assertNotRegex(message, "typographic|unable to remove")

    def test_what_is_no_source_file(self):
        self.write("folder/object.c", b"\x7fELF\x02\x01\x01" + bytes(57))
        self.assert_refused(["check", "absent.c"], "absent.c", "No such file")
        self.assert_refused(["check", "folder"], "is a folder")
        self.assert_refused(["check", "folder/object.c"], "binary file")

    def test_what_is_no_compiler(self):
        self.save("lock.c")
        for compiler, phrase in {"no-such-cc": "cannot run the C compiler 'no-such-cc'",
                                 "true": "made nothing", "false": "status 1"}.items():
            self.assert_refused(["check", "lock.c"], phrase, env={"CC": compiler})

    @support.needs("gcc", "clang")
    def test_a_compiler_under_a_misleading_name(self):
        self.save("lock.c")
        for name, real in {"my-gcc": "clang", "my-clang": "gcc"}.items():
            wrapper = self.write(name, f'#!/bin/sh\nexec {real} "$@"\n')
            wrapper.chmod(0o755)
            self.assert_clean_result("lock.c", wrapper)
