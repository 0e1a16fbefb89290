"""A signal that ends picklock ends the programs that it started, and leaves no file behind."""
import os
import signal
import subprocess

import support

# Like a compiler driver, it has a scratch file that it removes when it is asked to end. Its child will not
# be asked. Both hold the pipe `alive` open, so its reader sees the end when the last of them has gone.
SLOW_TOOL = """\
#!/bin/sh
[ "$1" != -V ] || exit 0
exec 9>alive
trap 'rm "$TMPDIR/scratch"; exit 1' TERM
: >"$TMPDIR/scratch"
(trap '' TERM; echo started >&9; sleep 100; echo outlived >&9) &
wait
"""


class Signals(support.TestCase):
    def assert_ends_all(self, tool, number, *words):
        self.write(f"bin/{tool}", SLOW_TOOL).chmod(0o755)
        (self.folder / "tmp").mkdir()
        os.mkfifo(self.folder / "alive")
        environment = {**os.environ, "CC": "cc", "TMPDIR": str(self.folder / "tmp"),
                       "PATH": f"{self.folder / 'bin'}:{os.environ['PATH']}"}
        with subprocess.Popen([support.PICKLOCK, "check", "peterson", *words], cwd=self.folder, env=environment,
                              stdout=subprocess.DEVNULL,
                              preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as picklock:
            with open(self.folder / "alive", encoding="ascii") as alive:
                self.assertEqual(alive.readline(), "started\n")
                picklock.send_signal(number)
                self.assertEqual(alive.read(), "")
        self.assertEqual(picklock.returncode, -number)
        self.assertCountEqual([path.name for path in self.folder.rglob("*")], ["alive", "bin", tool, "tmp"])

    def test_termination_while_compiling(self):
        self.assert_ends_all("cc", signal.SIGTERM)

    def test_hang_up_while_drawing(self):
        self.assert_ends_all("dot", signal.SIGHUP, "--dot", "trace.png")
