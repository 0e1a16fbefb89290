"""What the end-to-end tests share: paths, a way to run picklock, and a scratch folder."""
import json
import os
import pathlib
import platform
import re
import shutil
import subprocess
import tempfile
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]
MODELS = ROOT / "models"
PICKLOCK = pathlib.Path(os.environ.get("PICKLOCK", ROOT / "build" / "picklock")).resolve()
BUILD = pathlib.Path(os.environ.get("PICKLOCK_BUILD", PICKLOCK.parent))
COMPILERS = (os.environ.get("PICKLOCK_COMPILERS", "").split()
             or [name for name in ("gcc", "clang") if shutil.which(name)])
# Many tests loop over the compilers, and would pass with none.
if not COMPILERS or not all(map(shutil.which, COMPILERS)):
    raise RuntimeError(f"the tests need {' and '.join(COMPILERS) or 'gcc or clang'}")

NOTHING_FOUND, VIOLATION, BAD_INPUT, UNFINISHED = range(4)
HARDWARE_ATTEMPTS = 60
SCALAR = ("--build", "scalar")  # for stress, which takes a second to compile the headers of a vector build
HAS_CONCURRENCY_KIT = platform.machine() == "x86_64" and os.path.exists("/usr/include/ck_pr.h")
HAS_USERSPACE_RCU = os.path.exists("/usr/include/x86_64-linux-gnu/urcu/wfcqueue.h")

# No search can follow this number without end, so a lock that has the statement is at best `bounded`.
STIR = "laps = laps * 5 + 4; assert(laps != 1);"
BOUNDED_LOCK = f"""#include <assert.h>
#include <picklock.h>
shared unsigned next_ticket, now_serving, laps;
void lock(int me) {{ unsigned mine = fetch_add(&next_ticket, 1); doorway(); while (now_serving != mine) spin(); }}
void unlock(int me) {{ {STIR} now_serving++; }}
"""


def run(*command, env=None, input="", timeout=120, **options) -> subprocess.CompletedProcess:
    """Runs any program and captures its output, which must be UTF-8. `env` adds variables."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    environment = {**os.environ, **{name: str(value) for name, value in (env or {}).items()}}
    return subprocess.run([str(word) for word in command], env=environment, input=input,
                          encoding="utf-8", timeout=timeout, check=False, **options)


def picklock(*words, **options) -> subprocess.CompletedProcess:
    return run(PICKLOCK, *words, **options)


def needs(*tools):
    """Skips a test where one of these programs is not installed."""
    missing = [tool for tool in tools if not shutil.which(tool)]
    return unittest.skipIf(missing, f"needs {', '.join(missing)}")


def cpp_compiler(compiler) -> str:
    """The C++ compiler that goes with a C compiler."""
    return compiler.replace("clang", "clang++").replace("gcc", "g++")


def needs_cpp(test):
    return needs(*map(cpp_compiler, COMPILERS))(test)


def assert_same_answers(test, reduced, plain):
    """Asserts that a run made with --no-reduce agrees with the usual one on every property."""
    where = f"--no-reduce under {plain['memory']}"
    failures = [{name for name in ("mutual-exclusion", "assertions") if run["verdicts"][name] == "violated"}
                for run in (reduced, plain)]
    test.assertEqual(*failures, where)
    # After such a failure, what else is told depends on what was met first.
    for name in () if failures[0] else plain["verdicts"]:
        verdicts = reduced["verdicts"][name], plain["verdicts"][name]
        # A counter that is only printed is state for the plain search, and may grow.
        if verdicts[1] != "bounded" or reduced["bounds"]:
            test.assertEqual(*verdicts, f"{name}, {where}")
    if not plain["bounds"]:
        test.assertEqual(reduced["bypass"], plain["bypass"], f"bypass, {where}")


class TestCase(unittest.TestCase):
    """Gives each test an empty `self.folder`, in which picklock runs."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="picklock-test-")
        self.addCleanup(scratch.cleanup)
        self.folder = pathlib.Path(scratch.name).resolve()

    def write(self, name, content) -> pathlib.Path:
        """Writes text or bytes into the folder."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def call(self, *command, code=0, **options) -> subprocess.CompletedProcess:
        """Runs any program in the folder and asserts its exit code, unless `code` is None."""
        done = run(*command, **{"cwd": self.folder, **options})
        if code is not None:
            self.assertEqual(done.returncode, code, f"{done.args}\n{done.stdout}\n{done.stderr}")
        return done

    def picklock(self, *words, code=None, **options) -> subprocess.CompletedProcess:
        """Runs picklock in the folder and asserts its exit code, if `code` is given."""
        return self.call(PICKLOCK, *words, code=code, **options)

    def provoke(self, *words, **options) -> subprocess.CompletedProcess:
        """Repeats a run on real threads until it shows a violation, and fails if none does.

        The threads must run at the same moment, which a busy machine may deny to any one run."""
        if len(os.sched_getaffinity(0)) < 2:
            self.skipTest("needs two cores")
        for _ in range(HARDWARE_ATTEMPTS):
            done = self.picklock(*words, **options)
            if done.returncode != NOTHING_FOUND:
                break
        self.assertEqual(done.returncode, VIOLATION, f"{done.args}\n{done.stdout}\n{done.stderr}")
        return done

    def json(self, *words, **options):
        """Runs picklock with --json and parses its answer."""
        done = self.picklock(words[0], "--json", *words[1:], **options)
        self.assertTrue(done.stdout, done.stderr)
        return json.loads(done.stdout)

    def assert_generated(self, name, command, output):
        """Asserts that a page of docs/ is an introduction, a marker and then `output`, the text
        that `command` printed. With PICKLOCK_UPDATE set, it first rewrites what follows the marker."""
        page = ROOT / "docs" / name
        marker = f"<!-- The rest of this page is the output of `{command}`. -->\n\n"
        self.assertEqual(page.read_text().count(marker), 1, f"{name} needs one {marker}")
        introduction = page.read_text().split(marker)[0]
        # Nothing keeps the introduction current, so it must hold no copy of the generated part.
        worded = {line for line in output.splitlines() if re.search(r"\w", line)}
        self.assertTrue(worded, f"{command} printed nothing")
        self.assertEqual(worded & set(introduction.splitlines()), set(), "above the marker too")
        if os.environ.get("PICKLOCK_UPDATE"):
            page.write_text(introduction + marker + output)
        self.assertEqual(page.read_text(), introduction + marker + output,
                         "to rewrite the page, run this test with PICKLOCK_UPDATE=1")

    def assert_refused(self, words, *phrases, **options) -> str:
        """Asserts exit code 2, no result, and a message that holds each phrase."""
        done = self.picklock(*words, code=BAD_INPUT, **options)
        self.assertEqual(done.stdout, "")
        for phrase in ("picklock: ", *phrases):
            self.assertIn(phrase, done.stderr)
        return done.stderr
