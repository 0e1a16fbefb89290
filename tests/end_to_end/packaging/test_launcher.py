"""./picklock, on a stand-in project that builds in a moment."""
import concurrent.futures
import os
import shutil

import support

PROJECT = """cmake_minimum_required(VERSION 3.16)
project(stand_in C)
add_executable(picklock checker/main.c)
"""
PROGRAM = """#include <stdio.h>
#include <stdlib.h>
int main(int count, char **words) {
    printf("EDITION %s %s %c", words[count - 1], getenv("CC"), getchar());
    return 3;
}
"""


class Launcher(support.TestCase):
    def setUp(self):
        super().setUp()
        self.root = self.folder / "a clone"
        self.write("a clone/CMakeLists.txt", PROJECT)
        self.write("a clone/runtime/header.h", "")
        self.edit("first")
        shutil.copytree(support.ROOT / "checker/package", self.root / "checker/package")
        shutil.copy(support.ROOT / "picklock", self.root)

    def edit(self, edition):
        self.write("a clone/checker/main.c", PROGRAM.replace("EDITION", edition))

    def launch(self, code=3, launcher=None, **variables):
        environment = {"CC": "no compiler", "PICKLOCK_BUILD_DIR": "", "PICKLOCK_NO_INSTALL": "1"}
        return self.call(launcher or self.root / "picklock", "two words", input="x", code=code,
                         env={**environment, **variables})

    def test_it_builds_exactly_when_it_must(self):
        with concurrent.futures.ThreadPoolExecutor() as pool:
            runs = list(pool.map(lambda _: self.launch(), range(3)))
        self.assertEqual([run.stdout for run in runs], ["first two words no compiler x"] * 3)
        self.assertEqual(sum("building in" in run.stderr for run in runs), 1)

        (self.folder / "link").symlink_to(self.root / "picklock")
        self.assertEqual(self.launch(launcher="./link", CC="clang").stderr, "")

        self.edit('"broken')
        for _ in range(2):
            failed = self.launch(code=support.BAD_INPUT)
            self.assertEqual(failed.stdout, "")
            self.assertRegex(failed.stderr, r"(?s)main\.c.*the build failed")

        self.edit("second")
        self.assertIn("second", self.launch().stdout)

        self.root = self.root.rename(self.folder / "moved")
        self.assertIn("building in", self.launch().stderr)

    def path_with(self, *tools):
        (self.folder / "bin").mkdir()
        for tool in ("find", "flock", "mkdir", "env", "cc", "make", *tools):
            (self.folder / "bin" / tool).symlink_to(shutil.which(tool) or "/bin/true")
        return self.folder / "bin"

    def stand_in(self, tool, script):
        os.chmod(self.write(f"bin/{tool}", f"#!/bin/sh\n{script}\n"), 0o755)

    def test_it_says_what_to_install(self):
        done = self.launch(code=support.BAD_INPUT, PATH=self.path_with())
        self.assertTrue(done.stderr.endswith("sudo apt-get install cmake\n"), done.stderr)

    def test_it_installs_only_where_it_may(self):
        path = self.path_with()
        self.stand_in("apt-get", 'echo "$*" >> asked')
        for user, forbidden in (("1000", ""), ("0", "1")):
            self.stand_in("id", f"echo {user}")
            self.launch(code=support.BAD_INPUT, PATH=path, PICKLOCK_NO_INSTALL=forbidden)
            self.assertFalse((self.folder / "asked").exists())
        self.launch(code=support.BAD_INPUT, PATH=path, PICKLOCK_NO_INSTALL="")
        self.assertRegex((self.folder / "asked").read_text(), r"^update\ninstall .* cmake\n$")
