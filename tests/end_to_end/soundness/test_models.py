"""Holds each C file of the library, the examples and tests/cases to what its comments expect.

    // expect [FLAGS] sc: mutual-exclusion=holds bypass=1    verdicts; also `tso`, `sc,tso`, `c11`
    // expect [FLAGS] error: TEXT                            exit code 2, and TEXT on stderr
    // expect-output [FLAGS]: TEXT                           TEXT somewhere in a text run

Lines with the same flags share a run. The locks of models/ are run with each compiler, and where all
that a run reports holds, the compilers must agree on the number of states, unless counters
were followed. The other files are run with the first compiler alone, to save time; the sanitized run
of .ci/run takes the other. Each small run is made again with --no-reduce, and must give the same
verdicts; under tests/, GCC takes half of those second runs and Clang the other half. The default is
`-n 2`.

    PICKLOCK_FILES='mcs|clh'    check only the files whose names, without `.c`, match
"""
import concurrent.futures
import dataclasses
import json
import os
import random
import re
import shlex
import unittest

import support

FOLDERS = ("models", "models/c11", "examples", "examples/bank", "examples/programs", "tests/cases")
CHOSEN = re.compile(os.environ.get("PICKLOCK_FILES", ".*"))
UNDECIDING = ("starvation-freedom", "fcfs")
MOST_STATES_OF_A_SMALL_RUN = 2000
# How finely counters are named is learnt from the instructions, so each compiler has its own number.
WITH_COUNTERS = re.compile(r"anderson|bakery(?!_black_white).*|reservation.*|ticket")
INSIDES_OF_CPP = re.compile(r"\b_M_|\b_Z[A-Z\d]|/c\+\+/")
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
    return support.picklock("check", path.name, "-n", 2, *flags, cwd=path.parent,
                            env={"CC": compiler, "CXX": support.cpp_compiler(compiler)})


class Judge(unittest.TestCase):
    def compilers_for(self, path, expected):
        return support.COMPILERS if path.parent == support.MODELS else support.COMPILERS[:1]

    def is_due_without_reductions(self, path, compiler, flags) -> bool:
        if not path.is_relative_to(support.ROOT / "tests"):
            return compiler == support.COMPILERS[0]
        return random.Random(f"{path.name} {flags}").getrandbits(1) == ("clang" in compiler)

    def assert_exit_code(self, done, runs, flags):
        left_out = () if any(flag.startswith("--property") for flag in flags) else UNDECIDING
        codes = {support.NOTHING_FOUND}
        for run in runs:
            deciding = {verdict for name, verdict in run["verdicts"].items() if name not in left_out}
            if "violated" in deciding:
                codes.add(support.VIOLATION)
            if "bounded" in deciding and not all(f"--{bound['kind']}" in flags for bound in run["bounds"]):
                codes.add(support.UNFINISHED)
        self.assertEqual(done.returncode, support.VIOLATION if support.VIOLATION in codes else max(codes))

    def assert_same_without_reductions(self, path, compiler, flags, runs):
        done = check(path, compiler, "--json", "--no-reduce", *flags)
        self.assertTrue(done.stdout, f"--no-reduce: {done.stderr}")
        for plain in json.loads(done.stdout)["runs"]:
            support.assert_same_answers(self, runs[plain["memory"]], plain)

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
        if self.is_due_without_reductions(path, compiler, flags) and all(run["states"] <= MOST_STATES_OF_A_SMALL_RUN for run in runs.values()):
            self.assert_same_without_reductions(path, compiler, (*memory, *flags), runs)
        return {model: run["states"] for model, run in runs.items()
                if {verdict for name, verdict in run["verdicts"].items() if name not in UNDECIDING} <= {"holds", "skipped"}}

    def assert_words(self, path, compiler, flags, expected):
        done = check(path, compiler, *flags)
        self.assertEqual(done.returncode == support.BAD_INPUT, bool(expected.errors),
                         f"{compiler}: {done.stdout}{done.stderr}")
        self.assertTrue(expected.errors or done.stdout, f"{compiler}: {done.stderr}")
        for phrase in expected.errors:
            self.assertIn(phrase, done.stderr, compiler)
        for phrase in expected.phrases:
            self.assertIn(phrase, " ".join((done.stdout + done.stderr).split()), compiler)
        self.assertNotRegex(done.stdout + done.stderr, INSIDES_OF_CPP, compiler)

    def assert_expected(self, path, flags, expected):
        counts = []
        for compiler in self.compilers_for(path, expected):
            if expected.verdicts:
                counts.append(self.assert_verdicts(path, compiler, flags, expected.verdicts))
            if expected.errors or expected.phrases:
                self.assert_words(path, compiler, flags, expected)
        for other in () if WITH_COUNTERS.fullmatch(path.stem) or path.suffix != ".c" else counts[1:]:
            self.assertEqual(counts[0], other, "the compilers disagree on the number of states")

    def assert_files_in(self, folders, pattern="*.c"):
        jobs = []
        with concurrent.futures.ThreadPoolExecutor(max_workers=2) as pool:
            for folder in folders:
                for path in sorted((support.ROOT / folder).glob(pattern)):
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


class Expectations(Judge):
    def test_every_file_does_as_it_says(self):
        self.assert_files_in(FOLDERS)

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
