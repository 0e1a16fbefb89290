"""Holds each C file of the library, the examples and tests/cases to what its comments expect.

    // expect [FLAGS] sc: mutual-exclusion=holds bypass=1    verdicts; also `tso`, `sc,tso`, `c11`
    // expect [FLAGS] error: TEXT                            exit code 2, and TEXT on stderr
    // expect-output [FLAGS]: TEXT                           TEXT somewhere in a text run

Lines with the same flags share a run. The locks of models/ are run with each compiler, and where all
that a run reports holds, the compilers must agree on the number of states. The other files are run
with the first compiler alone, to save time; the sanitized run of .ci/run takes the other.

    PICKLOCK_FILES='mcs|clh'    check only the files whose names, without `.c`, match
"""
import concurrent.futures
import dataclasses
import json
import os
import re
import shlex
import unittest

import support

FOLDERS = ("models", "models/c11", "examples", "examples/bank", "examples/programs", "tests/cases")
CHOSEN = re.compile(os.environ.get("PICKLOCK_FILES", ".*"))
DECIDING = ("mutual-exclusion", "assertions", "deadlock-freedom", "livelock-freedom")
LINE = re.compile(r"// expect(?:-output(?P<text_flags>.*?)"
                  r"|(?P<flags>.*?) (?P<kind>sc|tso|sc,tso|c11|error)): (?P<wanted>.*\S)\s*")


@dataclasses.dataclass
class Expected:
    """What one file should give with one set of flags."""
    verdicts: dict = dataclasses.field(default_factory=dict)  # by memory model, then by property
    errors: list = dataclasses.field(default_factory=list)
    phrases: list = dataclasses.field(default_factory=list)


def read_expectations(path) -> dict:
    by_flags = {}
    for line in path.read_text(encoding="utf-8", errors="replace").splitlines():
        # Loosely, so that a mistyped expectation is an error and not a comment.
        if not re.match(r"\s*//\s*expect", line):
            continue
        match = LINE.fullmatch(line)
        if not match:
            raise ValueError(f"{path}: cannot read {line!r}")
        flags = tuple(shlex.split(match["flags"] or match["text_flags"] or ""))
        expected = by_flags.setdefault(flags, Expected())
        if match["kind"] is None:
            expected.phrases.append(match["wanted"])
        elif match["kind"] == "error":
            expected.errors.append(match["wanted"])
        else:
            for memory in match["kind"].split(","):
                verdicts = expected.verdicts.setdefault(memory, {})
                for name, verdict in (word.split("=") for word in match["wanted"].split()):
                    if verdicts.setdefault(name, verdict) != verdict:
                        raise ValueError(f"{path}: {line!r} contradicts an earlier line")
    return by_flags


def check(path, compiler, *flags):
    return support.picklock("check", path.name, *flags, env={"CC": compiler}, cwd=path.parent)


class Expectations(unittest.TestCase):
    def assert_exit_code(self, done, runs, flags):
        violated = {name for run in runs for name, verdict in run["verdicts"].items()
                    if verdict == "violated"}
        if not any(flag.startswith("--property") for flag in flags):
            violated &= {*DECIDING, *["data-races" for run in runs if run["memory"] == "c11"]}
        self.assertEqual(done.returncode, support.VIOLATION if violated else support.NOTHING_FOUND)

    def assert_verdicts(self, path, compiler, flags, verdicts) -> dict:
        """Gives the state count of each run that is a proof."""
        memory = ("--memory", ",".join(verdicts))
        done = check(path, compiler, "--json", *memory, *flags)
        self.assertTrue(done.stdout, f"{compiler}: {done.stderr}")
        runs = {run["memory"]: run for run in json.loads(done.stdout)["runs"]}
        for model, wanted in verdicts.items():
            found = {**runs[model]["verdicts"], "bypass": str(runs[model]["bypass"])}
            self.assertEqual({name: found.get(name) for name in wanted}, wanted,
                             f"{model} with {compiler}")
        self.assert_exit_code(done, runs.values(), flags)
        return {model: run["states"] for model, run in runs.items()
                if {run["verdicts"][name] for name in DECIDING} <= {"holds", "skipped"}}

    def assert_words(self, path, compiler, flags, expected):
        done = check(path, compiler, *flags)
        codes = [support.BAD_INPUT] if expected.errors else [support.NOTHING_FOUND, support.VIOLATION]
        self.assertIn(done.returncode, codes, f"{compiler}: {done.stdout}{done.stderr}")
        for phrase in expected.errors:
            self.assertIn(phrase, done.stderr, compiler)
        for phrase in expected.phrases:
            self.assertIn(phrase, " ".join((done.stdout + done.stderr).split()), compiler)

    def assert_expected(self, path, flags, expected):
        counts = []
        for compiler in support.COMPILERS if path.parent == support.MODELS else support.COMPILERS[:1]:
            if expected.verdicts:
                counts.append(self.assert_verdicts(path, compiler, flags, expected.verdicts))
            if expected.errors or expected.phrases:
                self.assert_words(path, compiler, flags, expected)
        for other in counts[1:]:
            self.assertEqual(counts[0], other, "the compilers disagree on the number of states")

    def test_every_file_does_as_it_says(self):
        self.assert_files_in(FOLDERS)

    @unittest.skipUnless(support.HAS_CONCURRENCY_KIT, "needs libck-dev on x86-64")
    def test_concurrency_kit(self):
        self.assert_files_in(["tests/concurrency_kit"])

    def assert_files_in(self, folders):
        jobs = []
        with concurrent.futures.ThreadPoolExecutor(max_workers=2) as pool:
            for folder in folders:
                for path in sorted((support.ROOT / folder).glob("*.c")):
                    if not CHOSEN.fullmatch(path.stem):
                        continue
                    by_flags = read_expectations(path)
                    with self.subTest(file=path.name):
                        self.assertTrue(by_flags, "the file has no `// expect` line")
                    jobs += [(path, flags, pool.submit(self.assert_expected, path, flags, expected))
                             for flags, expected in by_flags.items()]
        self.assertTrue(jobs or "PICKLOCK_FILES" in os.environ)
        for path, flags, job in jobs:
            with self.subTest(file=path.name, flags=shlex.join(flags)):
                job.result()

    def test_each_lock_that_tso_breaks_has_a_fenced_twin(self):
        broken = []
        for path in sorted(support.MODELS.glob("*.c")):
            for expected in read_expectations(path).values():
                exclusion = {memory: verdicts.get("mutual-exclusion")
                             for memory, verdicts in expected.verdicts.items()}
                if exclusion.get("tso") == "violated" and exclusion.get("sc") != "violated":
                    broken.append(path.stem)
        self.assertIn("peterson", broken)
        for name in broken:
            self.assertTrue((support.MODELS / f"{name}_fenced.c").exists(), name)
