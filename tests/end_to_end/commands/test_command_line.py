"""The command line as a whole: help, mistakes, the library, `new`, and the guard on outputs."""
import os
import re

import support


def commands():
    overview = support.picklock("--help").stdout
    return re.findall(r"^  ([a-z]+) ", overview.split("Commands:")[1].split("\n\n")[0], re.M)


class Help(support.TestCase):
    def test_version(self):
        version = re.search(r"picklock VERSION (\S+)", (support.ROOT / "CMakeLists.txt").read_text())
        self.assertEqual(self.picklock("--version", code=0).stdout, f"picklock {version[1]}\n")

    def test_no_command_shows_the_overview_as_an_error(self):
        done = self.picklock(code=support.BAD_INPUT)
        self.assertEqual((done.stdout, done.stderr), ("", self.picklock("--help", code=0).stdout))

    def test_each_command_has_help_with_examples(self):
        self.assertIn("list", commands())
        for command in commands():
            text = self.picklock(command, "--help", code=0).stdout
            self.assertIn(f"\n  picklock {command}", text.split("Examples:")[1])
            self.assertEqual(text, self.picklock("help", command, code=0).stdout)
            self.assertLessEqual(max(map(len, text.splitlines())), 80)

    def test_mistakes_are_named(self):
        self.assert_refused(["lsit"], "unknown command 'lsit'; did you mean 'list'?")
        self.assert_refused(["--verison"], "did you mean '--version'?")
        self.assert_refused(["help", "nwe"], "did you mean 'new'?")
        self.assert_refused(["x" * 500], "see 'picklock --help'")
        self.assert_refused(["lock.c"], "picklock check lock.c")
        self.assert_refused(["describe", "mna"], "did you mean 'man'?")
        self.assert_refused(["check", "tas", "--csv"], "--csv does not apply to check")

    def test_a_failed_write_is_an_error(self):
        for words in (["--version"], ["list"], ["check", "tas", "--json"]):
            with open("/dev/full", "w", encoding="utf-8") as full:
                done = self.picklock(*words, stdout=full, code=support.BAD_INPUT)
            self.assertEqual(done.stderr.count("cannot write"), 1, done.stderr)


class Library(support.TestCase):
    def test_list_names_and_describes_each_model(self):
        table = self.picklock("list", code=0).stdout.split("\n\n")[0]
        self.assertEqual(re.findall(r"^(\w+) +\S", table, re.M),
                         sorted(path.stem for path in support.MODELS.glob("*.c")))
        self.assertRegex(table, r"(?m)^peterson +Peterson")

    def test_a_bare_name_is_the_library_lock(self):
        self.assertEqual(self.json("check", "tas", code=0)["file"], str(support.MODELS / "tas.c"))

    def test_a_file_name_is_never_the_library_lock(self):
        self.assert_refused(["check", "tas.c"], "cannot read tas.c")

    def test_a_file_of_the_same_name_wins(self):
        self.write("tas", "void lock(int me) {}\nvoid unlock(int me) {}\n")
        self.picklock("check", "tas", code=support.VIOLATION)

    def test_a_folder_hides_no_lock(self):
        self.write("tas/notes", "")
        self.write("work/notes", "")
        self.picklock("check", "tas", code=0)
        self.assert_refused(["check", "work"], "work is a folder")

    def test_a_namesake_draws_a_warning(self):
        self.write("tas.c", "")
        self.assertIn("for yours, write tas.c", self.picklock("check", "tas", code=0).stderr)

    def test_every_command_that_takes_a_lock_suggests_a_name(self):
        usages = {command: self.picklock(command, "--help", code=0).stdout.splitlines()[0]
                  for command in commands()}
        self.assertIn("FILE.c", usages["check"])
        for command, usage in usages.items():
            if "FILE.c" in usage:
                more = ["result.json"] if "RESULT.json" in usage else []
                self.assert_refused([command, "petersen", *more], "did you mean 'peterson'?")
        self.write("mine.c", "")
        self.assert_refused(["check", "mine"], "did you mean 'mine.c'?")


class New(support.TestCase):
    def test_the_starting_point_is_a_correct_lock(self):
        self.picklock("new", "mine.c", code=0)
        runs = self.json("check", "mine.c", "-n3", code=0)["runs"]
        self.assertEqual([run["memory"] for run in runs], ["sc", "tso"])
        for run in runs:
            self.assertEqual(run["verdicts"]["mutual-exclusion"], "holds")
            self.assertEqual(run["verdicts"]["starvation-freedom"], "violated")

    def test_nothing_is_overwritten(self):
        mine = self.write("mine.c", "my work")
        self.assert_refused(["new", "mine.c"], "already exists")
        self.assertEqual(mine.read_text(), "my work")
        (self.folder / "link.c").symlink_to("elsewhere")
        self.assert_refused(["new", "link.c"], "already exists")
        self.assert_refused(["new", "mine"], "ends in .c")
        self.assert_refused(["new", "absent/mine.c"], "cannot write absent/mine.c")
        self.assertEqual(sorted(os.listdir(self.folder)), ["link.c", "mine.c"])


class Outputs(support.TestCase):
    def test_no_output_destroys_a_source(self):
        text = (support.MODELS / "peterson.c").read_text()
        files = [self.write(name, text) for name in ("lock.c", "other.c", "header.h")]
        os.link(files[0], self.folder / "hard.dot")
        (self.folder / "soft.dot").symlink_to("lock.c")
        for output in ("lock.c", "./lock.c", "hard.dot", "soft.dot", "other.c", "header.h"):
            self.assert_refused(["check", "lock.c", "--dot", output], output)
        self.assertEqual([path.read_text() for path in files], [text] * 3)

    def test_two_outputs_cannot_share_a_file(self):
        self.assert_refused(["check", "peterson", "--dot=out", "--html=./out"], "would both write")
        self.assertEqual(os.listdir(self.folder), [])

    def test_an_unwritable_output_is_refused_before_the_work(self):
        self.assert_refused(["check", "peterson", "--dot", "absent/out.dot"], "absent/out.dot")
