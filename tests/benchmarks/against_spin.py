#!/usr/bin/env python3
"""Measures picklock from source to verdict and prints Markdown tables.

With no section named, it runs the six cases of the benchmark set beside Spin. The other sections
need no Spin. Every run's answer is checked. A command that several sections need is measured once,
so that each thing has one figure.
"""
import argparse
import atexit
import dataclasses
import functools
import os
import pathlib
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence

from measure import (Measurement, Word, WrongAnswer, describe_machine, first_line, measure,
                     print_table, processor_field)

HERE = pathlib.Path(__file__).resolve().parent
MODELS = HERE.parents[1] / "models"
EXCLUSION = ("--property", "mutual-exclusion")
FENCE_COUNTS = {"peterson": 1, "dekker": 2, "filter": 1, "bakery": 2, "bakery_labels": 2,
                "reservation": 2, "mcs": 0}


@dataclasses.dataclass(frozen=True)
class Case:
    lock: str
    threads: int
    memory: str

    def __str__(self) -> str:
        return f"`{self.lock}` {self.threads} {self.memory}"


CASES = [Case("filter_fenced", 5, "sc"), Case("filter_fenced", 4, "tso"),
         Case("burns_fenced", 7, "sc"), Case("burns_fenced", 5, "tso"),
         Case("mcs", 5, "sc"), Case("mcs", 4, "tso")]
GROWING = (Case("burns_fenced", 6, "sc"), Case("burns_fenced", 7, "sc"))
COUNTING = (("bakery_fenced", 3), ("bakery_labels_fenced", 3), ("bakery_vector", 3), ("ticket", 3),
            ("bakery_fenced", 4))
LARGE = (Case("filter_fenced", 6, "sc"), Case("mcs", 7, "sc"))
EVERYDAY = [(Case("filter_fenced", 5, "sc"), ()), (Case("clh", 4, "sc"), ()),
            (Case("bakery_black_white_fenced", 4, "sc"), ()), (Case("mcs", 6, "sc"), ()),
            (Case("mcs", 8, "sc"), EXCLUSION)]
# A file of scale/ or of the library, its flags, its exit code, and the seconds that it may take.
CROWDS = [("readers_writers.c", "", 0, 5), ("readers_writers.c", "-D R=7", 0, 30),
          ("tutor_chairs.c", "", 1, 5), ("tutor_chairs.c", "-D FIXED", 0, 10),
          ("pool_stop.c", "--memory sc", 1, 5), ("pool_stop.c", "-D FIXED", 0, 30),
          ("ten_diners.c", "", 1, 20),
          ("own_slots.c", "-D N=16 --memory c11", 0, 5), ("hash_inserts.c", "-D N=14 --memory c11", 0, 5),
          ("many_readers.c", "-D N=16 --memory c11", 0, 5), ("guarded_totals.c", "-D N=8 --memory c11", 0, 5),
          ("ordered_forks.c", "-D N=12 --memory c11", 0, 5),
          ("message_pairs.c", "-D N=8 --memory sc,tso,c11", 0, 5),
          ("message_pairs.c", "-D N=8 -D BUG --memory sc,tso,c11", 1, 5),
          ("forced_inline.c", "-n 3 -D FORCE", 0, 2), ("queue_try.c", "-n 3 --memory c11", 0, 20),
          ("c11/mcs", "-n 4 --memory c11", 0, 30), ("filter", "-n 7", 1, 5)]
CPP_SECONDS = 3  # that a case of C++ may take
RELEASE = "05d7927"


@functools.cache
def figure_of(command: tuple[Word, ...], repeats: int, codes: tuple[int, ...]) -> Measurement:
    return measure(command, repeats, codes)


@dataclasses.dataclass(frozen=True)
class Bench:
    program: pathlib.Path
    repeats: int
    cases: Sequence[Case]
    litmus_folder: pathlib.Path | None
    c11_folder: pathlib.Path | None
    cpp_folder: pathlib.Path | None

    def run(self, *words: Word, codes: Sequence[int] = (0,)) -> Measurement:
        return figure_of((self.program, *words), self.repeats, tuple(codes))

    def check(self, case: Case, *flags: Word, verdict: str = "holds") -> Measurement:
        run = self.run("check", MODELS / f"{case.lock}.c", "--json", "--memory", case.memory,
                       "-n", case.threads, *flags, codes=(int(verdict == "violated"),))
        found = run.json()["runs"][0]["verdicts"]["mutual-exclusion"]
        if found != verdict:
            raise WrongAnswer(f"{case}: mutual-exclusion is {found}, not {verdict}")
        return run


def states(run: Measurement) -> int:
    return int(run.json()["runs"][0]["states"])


def states_by_model(run: Measurement) -> str:
    return "; ".join(f"{each['states']:,} {each['memory']}" for each in run.json()["runs"])


def cost(run: Measurement) -> str:
    return f"{run.seconds:.2f} s, {run.megabytes:,.0f} MB"


def run_spin(case: Case) -> tuple[Measurement, int]:
    run = measure([HERE / "spin/run", case.lock, case.threads, case.memory], repeats=1)
    stored = re.search(r"([\d.e+]+) states, stored", run.output)
    if not stored or "errors: 0" not in run.output or "too small" in run.output:
        raise WrongAnswer(f"{case}: Spin did not prove it\n{run.output}")
    return run, int(float(stored[1]))


def spin(bench: Bench) -> None:
    """Mutual exclusion, beside Spin"""
    rows, ratios = [], []
    for case in bench.cases:
        ours = bench.check(case, *EXCLUSION)
        theirs, their_states = run_spin(case)
        ratios.append(theirs.seconds / ours.seconds)
        rows.append([str(case), f"{states(ours):,}", cost(ours), f"{their_states:,}", cost(theirs),
                     f"{ratios[-1]:.1f}", f"{theirs.peak_bytes / ours.peak_bytes:.1f}"])
    print_table(["Case", "States", "picklock", "Spin's states", "Spin", "Time ratio",
                 "Memory ratio"], rows)
    print(f"\nGeometric mean of the time ratios: **{statistics.geometric_mean(ratios):.1f}**. "
          f"{first_line(['spin', '-V'])}, run once on each case.")


def build_release(folder: pathlib.Path) -> pathlib.Path:
    archive = subprocess.check_output(["git", "-C", HERE.parents[1], "archive", RELEASE])
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    for words in (["-S", folder, "-B", folder / "build"],
                  ["--build", folder / "build", "--target", "picklock", "--parallel", "2"]):
        subprocess.run(["cmake", *words], stdout=subprocess.DEVNULL, check=True)
    return folder / "build" / "picklock"


@functools.cache
def release_program() -> pathlib.Path:
    """The latest release, built from git."""
    folder = pathlib.Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    return build_release(folder)


def print_beside_release(bench: Bench, cases: Sequence[tuple[Case, Sequence[Word]]]) -> None:
    """The two take turns, since the machine's speed drifts."""
    rows = []
    for case, flags in cases:
        words = ("check", MODELS / f"{case.lock}.c", "--json", "--memory", case.memory, "-n", case.threads, *flags)
        turns = [[measure((program, *words), 1) for program in (bench.program, release_program())]
                 for _ in range(bench.repeats)]
        ours, theirs = (sorted(runs, key=lambda run: run.seconds)[len(runs) // 2] for runs in zip(*turns))
        for name, verdict in theirs.json()["runs"][0]["verdicts"].items():
            if ours.json()["runs"][0]["verdicts"][name] != verdict:
                raise WrongAnswer(f"{case}: the release says that {name} is {verdict}")
        rows.append([str(case), "exclusion" if flags else "all", f"{states(ours):,}", cost(ours),
                     cost(theirs), f"{theirs.seconds / ours.seconds:.2f}"])
    print_table(["Case", "Properties", "States", "Now", f"Release {RELEASE}", "Time ratio"], rows)


def large(bench: Bench) -> None:
    """Two larger proofs of mutual exclusion beside the release, each run once; they take minutes and 9 GiB"""
    print_beside_release(dataclasses.replace(bench, repeats=1),
                         [(case, (*EXCLUSION, "--max-memory", "16G")) for case in LARGE])


def properties(bench: Bench) -> None:
    """Searches that keep their graph"""
    rows = []
    for case, flags in EVERYDAY:
        run = bench.check(case, *flags)
        rows.append([str(case), "exclusion" if flags else "all", f"{states(run):,}", cost(run)])
    print_table(["Case", "Properties", "States", "Cost"], rows)


def release(bench: Bench) -> None:
    """Beside the latest release; the short cases are run five times as often"""
    print_beside_release(dataclasses.replace(bench, repeats=5 * bench.repeats),
                         [(case, EXCLUSION) for case in bench.cases])
    print()
    print_beside_release(bench, EVERYDAY)


def programs(bench: Bench) -> None:
    """Many threads, with every property, beside one run of the release"""
    rows = []
    earlier = dataclasses.replace(bench, program=release_program(), repeats=1)
    for name, flags, code, seconds in CROWDS:
        words = ("check", HERE / "scale" / name if name.endswith(".c") else name, *flags.split(), "--json",
                 "--timeout", seconds)
        ours, theirs = bench.run(*words, codes=(code,)), earlier.run(*words, codes=(code, 3))
        is_done = not any("unfinished" in run for run in theirs.json()["runs"])
        rows.append([f"`{name} {flags}`".replace(" `", "`"), ("proof", "failure")[code],
                     f"{max(run['states'] for run in ours.json()['runs']):,}", cost(ours),
                     cost(theirs) if is_done else f"not done in {seconds} s"])
    print_table(["Case", "Answer", "States", "Now", f"Release {RELEASE}"], rows)


def compare_flags(bench: Bench, variants: Sequence[Sequence[str]]) -> None:
    """A column for each set of flags, with its speed-up over the first."""
    rows = []
    for case in bench.cases:
        first, *others = [bench.check(case, *EXCLUSION, *flags) for flags in variants]
        rows.append([str(case), cost(first),
                     *(f"{cost(run)} ({first.seconds / run.seconds:.2f}×)" for run in others)])
    print_table(["Case", *(f"`{' '.join(flags)}`" if flags else "Default" for flags in variants)], rows)


def jobs(bench: Bench) -> None:
    """One job against the default, which is one for each core"""
    compare_flags(bench, [["--jobs", "1"], []])


def vector(bench: Bench) -> None:
    """The scalar search against the default, which is AVX2, and AVX-512 if this processor has it"""
    wide = [["--vector", "avx512"]] if "avx512dq" in processor_field("flags").split() else []
    compare_flags(bench, [["--vector", "scalar"], [], *wide])


def reduce(bench: Bench) -> None:
    """What the reductions save"""
    rows = []
    for case in bench.cases:
        plain, reduced = bench.check(case, *EXCLUSION, "--no-reduce"), bench.check(case, *EXCLUSION)
        rows.append([str(case), f"{states(plain):,}", cost(plain), f"{states(reduced):,}",
                     cost(reduced), f"{plain.seconds / reduced.seconds:.2f}×"])
    print_table(["Case", "Plain states", "`--no-reduce`", "Reduced states", "Default", "Speed-up"],
                rows)


def growth(bench: Bench) -> None:
    """The cost of a state as the search grows"""
    rows, costs = [], []
    for case in GROWING:
        run = bench.check(case, *EXCLUSION)
        costs.append((run.seconds * 1e9 / states(run), run.peak_bytes / states(run)))
        rows.append([str(case), f"{states(run):,}", *(f"{each:.1f}" for each in costs[-1])])
    rows.append(["Growth", "", *(f"{large / small:.2f}×" for small, large in zip(*costs))])
    print_table(["Case", "States", "Nanoseconds a state", "Bytes a state"], rows)


def small(bench: Bench) -> None:
    """Each lock of the library with no flags"""
    times = {path.stem: bench.run("check", path, codes=(0, 1)).seconds
             for path in MODELS.glob("*.c")}
    slowest = sorted(times, key=times.__getitem__, reverse=True)[:5]
    print_table(["The slowest", "Seconds"], [[f"`{name}`", f"{times[name]:.3f}"] for name in slowest])
    print(f"\nThe median of all {len(times)} is {statistics.median(times.values()):.3f} s.")


def counters(bench: Bench) -> None:
    """Counters that grow, with every property under each default model"""
    pairs = {path.relative_to(MODELS).with_suffix("").as_posix():
             bench.run("check", path, "-n", 2, "--json", codes=(0, 1))
             for path in sorted(MODELS.rglob("*.c"))}
    slowest = max(pairs, key=lambda lock: pairs[lock].seconds)
    runs = [(f"`{slowest}`, the slowest of all {len(pairs)}", 2, pairs[slowest])]
    runs += [(f"`{lock}`", threads, bench.run("check", MODELS / f"{lock}.c", "-n", threads, "--json"))
             for lock, threads in COUNTING]
    print_table(["Lock", "Threads", "States", "Cost"],
                [[name, str(threads), states_by_model(run), cost(run)] for name, threads, run in runs])


def compare(bench: Bench) -> None:
    """`compare` on the whole library"""
    paths = sorted(MODELS.glob("*.c"))
    print(f"{len(paths)} locks: {cost(bench.run('compare', *paths, codes=(0, 1)))}.")


def fence(bench: Bench) -> None:
    """`fence` at two threads"""
    rows = []
    for lock, expected in FENCE_COUNTS.items():
        run = bench.run("fence", MODELS / f"{lock}.c", "-n", 2, "--json")
        found = len(run.json()["fences"])
        if found != expected:
            raise WrongAnswer(f"{lock} got {found} fences, not {expected}")
        rows.append([f"`{lock}`", str(found), f"{run.seconds:.2f}"])
    print_table(["Lock", "Fences", "Seconds"], rows)


def c11(bench: Bench) -> None:
    """The portable library under `c11`, with every property"""
    rows = []
    for path in sorted((MODELS / "c11").glob("*.c")):
        counts = (2,) if "THREAD_LIMIT(2)" in path.read_text() else (2, 3)
        runs = [bench.check(Case(f"c11/{path.stem}", threads, "c11")) for threads in counts]
        cells = [cell for run in runs for cell in (f"{states(run):,}", cost(run))]
        rows.append([f"`{path.stem}`", *cells, "", ""][:5])
    print_table(["Lock", "States, 2 threads", "Cost", "States, 3 threads", "Cost"], rows)
    if bench.c11_folder is None:
        return
    times = {}
    for line in (bench.c11_folder / "expected.tsv").read_text().splitlines()[1:]:
        name, threads, _, defines, *verdicts = line.split("\t")
        flags = ["-n", threads, *(f"-D{each}" for each in re.split("[ ,]", defines) if each != "-")]
        times[" ".join([name, *flags])] = bench.run(
            "check", bench.c11_folder / f"{name}.c", "--memory", "c11", *flags,
            codes=(int("violated" in verdicts),)).seconds
    pairs = [words for words in times if "-n 2" in words]
    shown = [max(pairs, key=times.__getitem__), *(words for words in times if words.endswith("-n 3"))]
    print(f"\nOf the folder's cases, the slowest of {len(pairs)} at two threads, and the proofs at three:\n")
    print_table(["Case", "Seconds"], [[f"`{words}`", f"{times[words]:.2f}"] for words in shown])


def cpp(bench: Bench) -> None:
    """C++ with no flags, beside the compiler alone"""
    cases = [([f"examples/cpp/{path.name}"], int("broken" in path.name), MODELS.parent)
             for path in sorted((MODELS.parent / "examples" / "cpp").glob("*.cpp"))]
    if bench.cpp_folder is not None:
        for line in (bench.cpp_folder / "expected.tsv").read_text().splitlines()[1:]:
            arguments, _, code, *_ = line.split("\t")
            cases.append((arguments.split(), int(code), bench.cpp_folder))
    compiler = (*os.environ.get("CXX", "c++").split(), "-std=gnu++20", "-g", "-S", "-o", os.devnull)
    rows, slow = [], []
    for (name, *flags), code, folder in cases:
        ours = bench.run("check", folder / name, *flags, "--json", codes=(code,))
        alone = figure_of((*compiler, folder / name, *flags), bench.repeats, (0,))
        rows.append([f"`{' '.join([name, *flags])}`", ("proof", "failure")[code],
                     f"{max(run['states'] for run in ours.json()['runs']):,}", cost(ours), cost(alone)])
        if ours.seconds > CPP_SECONDS:
            slow.append(rows[-1][0])
    print_table(["Case", "Answer", "States", "picklock", "The compiler alone"], rows)
    print(f"\nOver {CPP_SECONDS} s: {', '.join(slow) or 'none'}.")


def relax(bench: Bench) -> None:
    """`relax` on the portable library with every order made `seq_cst`, at two threads and then three"""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        relaxed = pathlib.Path(folder) / "relaxed.c"
        for path in sorted((MODELS / "c11").glob("*.c")):
            strong = pathlib.Path(folder) / path.name
            strong.write_text(re.sub(r"memory_order_\w+", "memory_order_seq_cst", path.read_text()))
            run = bench.run("relax", strong, "--json", "--output", relaxed)
            if relaxed.read_text() != path.read_text():
                raise WrongAnswer(f"{path.stem} did not get the library's orders")
            rows.append([f"`{path.stem}`", str(len(run.json()["changes"])), f"{run.seconds:.2f}"])
    print_table(["Lock", "Orders weakened", "Seconds"], rows)


def mpi(bench: Bench) -> None:
    """MPI ranks of one job each, on this machine, beside one process with a job for each core"""
    program = bench.program.with_name("picklock-mpi")
    if not program.exists():
        print("Not measured: picklock-mpi was not built.")
        return
    case = GROWING[-1]
    alone = bench.check(case, *EXCLUSION)
    rows = [["One process", cost(alone), "100%", "100%", "0"]]
    for ranks in 2, 4:
        run = measure(["env", "UCX_NET_DEVICES=lo", "mpiexec", "-launcher", "fork", "-hosts", "127.0.0.1",
                       "-iface", "lo", "-n", ranks, program, "check", case.lock, "-n", case.threads,
                       "--memory", case.memory, *EXCLUSION, "--jobs", 1, "--json"], bench.repeats)
        answer = run.json()["runs"][0]
        if (answer["verdicts"]["mutual-exclusion"], states(run)) != ("holds", states(alone)):
            raise WrongAnswer(f"{ranks} ranks do not agree with one process")
        rows.append([f"{ranks} ranks", cost(run), f"{alone.seconds / run.seconds:.0%}",
                     f"{max(answer['spread']['states']) / states(run):.1%}",
                     f"{answer['spread']['bytes_sent'] / states(run):.1f}"])
    print_table([str(case), "Cost", "Speed", "States in the fullest", "Bytes sent a state"], rows)


def litmus(bench: Bench) -> None:
    """A folder of litmus tests"""
    if bench.litmus_folder is None:
        print("Not measured: no --litmus-folder was given.")
        return
    expected = len(list(bench.litmus_folder.rglob("*.litmus")))
    rows = []
    for memory in ("tso", "sc"):
        run = bench.run("litmus", bench.litmus_folder, "--memory", memory, codes=(0, 1))
        answered = len(re.findall(r"^Observation ", run.output, re.M))
        if answered != expected:
            raise WrongAnswer(f"{answered} of {expected} litmus tests were answered")
        rows.append([memory, f"{answered:,}", cost(run)])
    print_table(["Model", "Tests", "Cost"], rows)


def random(bench: Bench) -> None:
    """The time that `--random` takes to break the unfenced filter lock"""
    case = Case("filter", 8, "tso")
    runs = {seed: bench.check(case, *EXCLUSION, "--random", 60, "--seed", seed, verdict="violated")
            for seed in range(1, 6)}
    print_table([f"Seed for {case}", "Cost"], [[str(seed), cost(run)] for seed, run in runs.items()])


SECTIONS: dict[str, Callable[[Bench], None]] = {
    section.__name__: section for section in
    (spin, large, properties, programs, reduce, jobs, vector, growth, c11, cpp, relax, mpi, small, counters,
     compare, fence, litmus, random, release)}


def parse_arguments() -> tuple[Bench, list[str]]:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=pathlib.Path, help="a built picklock")
    for name, section in SECTIONS.items():
        parser.add_argument(f"--{name}", action="store_true", help=section.__doc__)
    parser.add_argument("--all", action="store_true", help="every section of docs/performance.md")
    parser.add_argument("--litmus-folder", type=pathlib.Path, help="the tests for --litmus")
    parser.add_argument("--c11-folder", type=pathlib.Path, help="more cases for --c11, with an expected.tsv")
    parser.add_argument("--cpp-folder", type=pathlib.Path, help="more cases for --cpp, with an expected.tsv")
    parser.add_argument("--only", default="", metavar="PATTERN", help="cases, as in 'mcs 5|tso'")
    parser.add_argument("--repeats", type=int, default=3, help="runs of picklock for each figure")
    given = parser.parse_args()

    names = [name for name in SECTIONS if getattr(given, name) or given.all]
    names = names or ["litmus" if given.litmus_folder else "spin"]
    cases = [case for case in CASES if re.search(given.only, str(case).replace("`", ""))]
    if not cases or given.repeats < 1:
        parser.error("--only must match a case, and --repeats must be at least 1")
    for tool in ["time", *(["spin"] if "spin" in names else [])]:
        if not shutil.which(tool):
            parser.error(f"{tool} is missing. On Debian: sudo apt-get install {tool}")
    return Bench(given.program.resolve(), given.repeats, cases, given.litmus_folder,
                 given.c11_folder, given.cpp_folder), names


def main() -> int:
    bench, names = parse_arguments()
    print(f"{describe_machine()}. Wall time (median of {bench.repeats}) and the peak resident "
          "memory of the largest process, from source to verdict.")
    status = 0
    for name in names:
        print(f"\n## {SECTIONS[name].__doc__}\n", flush=True)
        try:
            SECTIONS[name](bench)
        except WrongAnswer as fault:
            print(f"{name} failed: {fault}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
