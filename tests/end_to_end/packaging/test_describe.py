"""What is generated from the option table: the man page, the reference in docs/, and completion."""
import os
import pty
import re
import select
import subprocess

import support


class Described(support.TestCase):
    def describe(self, form):
        return self.picklock("describe", form, code=0).stdout


class Manual(Described):
    def test_the_reference_is_current(self):
        self.assert_generated("commands.md", "picklock describe markdown", self.describe("markdown"))

    @support.needs("groff")
    def test_the_man_page_is_well_formed_and_has_every_flag(self):
        done = self.call("groff", "-man", "-Tascii", "-ww", "-P-cbou", input=self.describe("man"))
        self.assertEqual(done.stderr, "")
        flags = re.findall(r"^\| `(-[^`]+)`", self.describe("markdown"), re.M)
        self.assertIn("--memory MODEL", flags)
        for flag in flags:
            self.assertIn(flag, done.stdout)


class Bash(Described):
    def complete(self, *words):
        script = ('source ./completion; COMP_WORDS=(picklock "$@"); COMP_CWORD=$#; _picklock; '
                  'printf "%s\\n" "${COMPREPLY[@]}"')
        done = self.call("bash", "-c", script, "bash", *words)
        self.assertEqual(done.stderr, "")
        return sorted(filter(None, done.stdout.splitlines()))

    def test_completion(self):
        self.write("completion", self.describe("bash"))
        self.write("dek two.c", "")
        self.write("include/a.h", "")
        self.assertEqual(self.complete("ch"), ["check"])
        self.assertEqual(self.complete("check", "--me"), ["--memory"])
        self.assertEqual(self.complete("check", "--memory", ""), ["c11", "sc", "tso"])
        self.assertEqual(self.complete("check", "--memory", "="), ["c11", "sc", "tso"])
        self.assertEqual(self.complete("check", "--memory", "=", "t"), ["tso"])
        self.assertEqual(self.complete("check", "--property", "fcfs,a"), ["fcfs,assertions"])
        self.assertEqual(self.complete("check", "-I", ""), ["include"])
        self.assertEqual(self.complete("check", "-n", ""), [])
        self.assertLessEqual({"dek two.c", "dekker"}, set(self.complete("check", "--json", "dek")))
        self.assertEqual(self.complete("list", "--"), ["--help"])
        self.assertEqual(self.complete("describe", "z"), ["zsh"])


@support.needs("zsh")
class Zsh(Described):
    """Presses Tab in a real zsh, where `picklock` is a function that records its arguments."""

    def type_into_zsh(self, keys):
        terminal, device = pty.openpty()
        environment = {**os.environ, "ZDOTDIR": str(self.folder), "TERM": "vt100"}
        with subprocess.Popen(["zsh", "-d", "-i"], stdin=device, stdout=device, stderr=device,
                              cwd=self.folder, env=environment, start_new_session=True) as shell:
            os.close(device)
            try:
                screen = b""
                for line in keys:
                    screen = self.await_prompt(terminal, screen)
                    os.write(terminal, line.encode() + b"\n")
                self.await_prompt(terminal, screen)
            finally:
                shell.kill()
                os.close(terminal)

    def await_prompt(self, terminal, screen):
        while b"<ready>" not in screen:
            self.assertTrue(select.select([terminal], [], [], 60)[0], screen)
            screen += os.read(terminal, 4096)
        return screen.split(b"<ready>", 1)[1]

    def test_completion(self):
        self.write("functions/_picklock", self.describe("zsh"))
        self.write(".zshrc", "fpath=($PWD/functions $fpath); autoload compinit; compinit -u -D\n"
                             "picklock() { print -r -- $* >> typed }\n"
                             "zle-line-init() { print '<ready>' }; zle -N zle-line-init\n")
        self.write("my_lock.c", "")
        self.type_into_zsh(["picklock chec\t one_regis\t --memo\t ts\t",
                            "picklock check my_l\t --property=fcfs,ass\t"])
        self.assertEqual((self.folder / "typed").read_text().splitlines(),
                         ["check one_register --memory tso",
                          "check my_lock.c --property=fcfs,assertions"])
