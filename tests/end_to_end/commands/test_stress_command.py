"""`stress` as a command: comparisons and their formats, whole programs, refusals and interrupts."""
import csv
import io
import os
import pathlib
import signal
import subprocess
import time
import unittest
from xml.etree import ElementTree

from support import MODELS, NOTHING_FOUND, PICKLOCK, UNFINISHED, VIOLATION, TestCase

BRIEF = ("--seconds", "0.03", "--build", "scalar")
TAS, PETERSON = MODELS / "tas.c", MODELS / "peterson_fenced.c"


class Comparisons(TestCase):
    def test_the_table_adds_the_mutex_and_respects_thread_limits(self):
        done = self.picklock("stress", PETERSON, "-n", "3,1", *BRIEF, code=NOTHING_FOUND)
        rows = [line.split()[:2] for line in done.stdout.splitlines() if line.endswith("clean")]
        self.assertEqual(rows, [["1", "peterson_fenced"], ["1", "pthread_mutex"],
                                ["3", "pthread_mutex"]])
        self.assertIn("#" * 20, done.stdout)
        self.assertIn("at most 2 threads", done.stderr)

    def test_a_name_stays_text_in_csv_and_svg(self):
        name = "=a,\"b\" <i>&'$x"
        self.write(f"{name}.c", TAS.read_text())
        done = self.picklock("stress", f"{name}.c", "-n", "1,2", "--csv", "--plot", "plot.svg",
                             *BRIEF, code=NOTHING_FOUND)
        rows = list(csv.DictReader(io.StringIO(done.stdout)))
        self.assertEqual([(row["name"], row["threads"], row["lost_updates"]) for row in rows],
                         [(each, threads, "0") for each in (f"'{name}", "pthread_mutex")
                          for threads in "12"])
        labels = ElementTree.parse(self.folder / "plot.svg").getroot().itertext()
        self.assertLessEqual({name, "pthread_mutex", "threads"}, set(labels))

    def test_a_lock_named_twice_has_two_lines_in_the_plot(self):
        self.picklock("stress", "tas", "tas", "--plot", "plot.svg", *BRIEF, code=NOTHING_FOUND)
        self.assertEqual((self.folder / "plot.svg").read_text().count("<g "), 3)


class Programs(TestCase):
    def program(self, body, code):
        self.write("program.c", "#include <assert.h>\n#include <stdio.h>\n#include <unistd.h>\n"
                   f"int lock, *volatile init;\nint main(void) {{ {body} }}\n")
        return self.json("stress", "program.c", *BRIEF, "--seconds", "0.3", code=code)

    def test_it_runs_again_and_again(self):
        run = self.program('puts("noise"); assert(lock++ == 0);', NOTHING_FOUND)
        self.assertGreater(run["executions"], 1)
        self.assertEqual((run["outcome"], run["violations"]), ("clean", 0))

    def test_each_kind_of_failure_is_counted(self):
        chatter = 'for (int k = 0; k < 9000; k++) fputs("much to say\\n", stderr);'
        for body, key, phrase in ((chatter + "assert(lock);", "failed_assertions", "program.c:5"),
                                  ("*init = 1;", "crashes", "Segmentation fault"),
                                  ("return 3;", "failed_exits", "status 3")):
            run = self.program(body, VIOLATION)
            self.assertEqual((run[key], run["violations"]), (run["executions"],) * 2)
            self.assertIn(phrase, run["failure"])

    def test_a_hang_ends_the_run(self):
        run = self.program("pause();", VIOLATION)
        self.assertEqual((run["hung"], run["executions"]), (True, 1))


class Refusals(TestCase):
    def test_bad_requests(self):
        self.write("half.c", "void lock(int me) {}\n")
        self.write("typo.c", "void lock(int me) { oops }\n")
        self.write("unlinked.c", "void absent(void);\nint main(void) { absent(); }\n")
        self.write("main.c", "int main(void) {}\n")
        for words, phrase in ((["half.c"], "void unlock(int me)"), (["typo.c"], "typo.c:1"),
                              (["unlinked.c"], "absent"), (["main.c", "-n", "1,2"], "main.c has main()"),
                              ([TAS, "--active", "3"], "--active 3"),
                              ([PETERSON, "-n", "3"], "at most 2 threads"),
                              ([PETERSON, "-n", "3,4"], "nothing is left")):
            with self.subTest(words=words):
                self.assert_refused(["stress", *words, *BRIEF], phrase)

    @unittest.skipIf("avx512f" in pathlib.Path("/proc/cpuinfo").read_text(), "has AVX-512")
    def test_a_build_that_the_processor_lacks(self):
        self.assert_refused(["stress", TAS, "--build", "avx512"], "lacks avx512")


class Interrupts(TestCase):
    def test_ctrl_c_leaves_no_file_and_no_process(self):
        self.write("lock.c", TAS.read_text() + """
            #include <stdio.h>
            void init(void) { fclose(fopen("started", "w")); }""")
        with subprocess.Popen([PICKLOCK, "stress", "lock.c", "--seconds", "100"], cwd=self.folder,
                              env={**os.environ, "TMPDIR": str(self.folder)}, text=True,
                              stdout=subprocess.PIPE, start_new_session=True) as process:
            while not (self.folder / "started").exists() and process.poll() is None:
                time.sleep(0.01)
            os.killpg(process.pid, signal.SIGINT)
            self.assertIn("unfinished", process.communicate()[0])
        self.assertEqual(process.returncode, UNFINISHED)
        self.assertEqual(sorted(os.listdir(self.folder)), ["lock.c", "started"])
        self.assertRaises(ProcessLookupError, os.killpg, process.pid, 0)
