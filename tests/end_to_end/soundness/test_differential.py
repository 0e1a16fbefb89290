"""Random locks and programs: picklock against the enumerator in tests/differential, and itself.

    PICKLOCK_SEEDS=1000:2000   the seeds to try, in place of the quick set
    PICKLOCK_STATES=50000      leave out a lock if the reference needs more states than this
"""
import dataclasses
import itertools
import json
import os
import sys

import support

sys.path.insert(0, str(support.ROOT / "tests" / "differential"))
import traces
from generator import generate, generate_endless_program, generate_program
from interleavings import Interleavings, Unsuitable
from programs import ProgramInterleavings, ProgramReference, generate_threads
from reference import Reference
from seeds import try_seeds

MOST_STATES = int(os.environ.get("PICKLOCK_STATES", 4000))
PROPERTIES = ("mutual-exclusion", "assertions", "deadlock-freedom", "livelock-freedom",
              "starvation-freedom", "fcfs")
PROGRAM_PROPERTIES = ("assertions", "deadlock-freedom", "livelock-freedom")
ENDLESS_PROPERTIES = ("deadlock-freedom", "livelock-freedom", "starvation-freedom", "stuck-at-exit")
THREADED_PROPERTIES = ("assertions", "data-races", *ENDLESS_PROPERTIES)


def references_for(lock) -> dict:
    references = {}
    if lock.is_program and lock.has_endless_loop():
        return references  # the reference counts only the loop round lock() and unlock()
    for memory in ("sc", "tso"):
        try:
            references[memory] = Reference(Interleavings(lock, memory, MOST_STATES))
        except Unsuitable:
            break
    return references


def allowed_verdicts(reference, name, asked) -> set:
    if name not in asked and name != "assertions":
        return {"skipped"}
    fails = reference.is_violated("assertions")
    breaks = "mutual-exclusion" in asked and reference.is_violated("mutual-exclusion")
    clean = "bounded" if reference.space.cut else "holds"
    # The search may end at the first of these two that it meets.
    if name == "mutual-exclusion" and fails:
        return {"violated", "skipped"} if breaks else {"skipped"}
    if name == "assertions" and breaks:
        return {"violated" if fails else clean, "skipped"}
    if name not in traces.GOALS and (fails or breaks):
        return {"skipped"}
    if name == "fcfs" and not reference.space.lock.has_doorway():
        return {"skipped"}
    if name == "fcfs" and not reference.passes_doorway():
        return {clean, "skipped"}  # the compiler may drop a call in dead code
    if reference.is_violated(name):
        return {"violated"}
    return {clean} if name in asked else {"skipped"}


def endless_verdicts(program, reference) -> dict:
    # Where main() returns, every fair run ends.
    violated = {"deadlock-freedom": program.joins and reference.has_stuck_thread(),
                "livelock-freedom": program.joins and reference.has_livelock(),
                "starvation-freedom": program.joins and reference.has_starving_looper(),
                "stuck-at-exit": not program.joins and reference.is_stuck_at_exit()}
    return {name: "violated" if violated[name] else "holds" for name in ENDLESS_PROPERTIES}


def foresee_endless(seed) -> set:
    program = generate_endless_program(seed)
    return {answer for reference in references_for(program).values() if not reference.is_violated("assertions")
            for answer in endless_verdicts(program, reference).items()}


def foresee_threads(seed) -> set:
    program = generate_threads(seed)
    try:
        reference = ProgramReference(ProgramInterleavings(program, "sc", MOST_STATES // 10))
    except Unsuitable:
        return set()
    has_endless_loop = any(body[-1].op == "round" for body in program.bodies)
    return {(name, "violated" if reference.is_violated(name) else "holds") for name in THREADED_PROPERTIES
            if has_endless_loop or name != "starvation-freedom"}


class Differential(support.TestCase):
    def check(self, lock, references, *flags, compiler=support.COMPILERS[0]) -> list:
        flags += ("--memory", ",".join(references))
        self.write("lock.c", lock.source())
        done = self.picklock("check", "--json", "lock.c", "-n", lock.threads, "--buffer", lock.buffer, *flags,
                             env={"CC": compiler})
        self.assertIn(done.returncode, (support.NOTHING_FOUND, support.VIOLATION), done.stderr)
        runs = json.loads(done.stdout)["runs"]
        self.assertEqual([run["memory"] for run in runs], list(references))
        return runs

    def assert_right(self, run, reference, asked=PROPERTIES):
        for name in PROPERTIES:
            verdict, where = run["verdicts"][name], f"{name} under {run['memory']}"
            self.assertIn(verdict, allowed_verdicts(reference, name, asked), where)
            if verdict != "violated":
                continue
            trace = run["traces"][name]
            self.assertTrue(traces.shows_violation(reference, name, trace), f"trace of {where}")
            if name in traces.GOALS:
                self.assertEqual(traces.cost(trace), reference.cheapest(traces.GOALS[name]), where)
        if any(name in asked and reference.is_violated(name) for name in traces.GOALS):
            self.assertIn("violated", [run["verdicts"][name] for name in traces.GOALS])
        bypass = None if run["verdicts"]["fcfs"] == "skipped" else reference.bypass()
        self.assertEqual(run["bypass"], bypass, f"bypass under {run['memory']}")

    def compare_without_reductions(self, lock, references, runs):
        for run, plain in zip(runs, self.check(lock, references, "--no-reduce")):
            self.assert_right(plain, references[run["memory"]])
            for key in ("verdicts", "bypass", "traces"):
                self.assertEqual(run[key], plain[key], f"--no-reduce under {run['memory']}")

    def compare_compilers(self, lock, references, runs):
        for run, other in zip(runs, self.check(lock, references, compiler=support.COMPILERS[-1])):
            self.assert_right(other, references[run["memory"]])
            if run["verdicts"]["mutual-exclusion"] == "holds":
                self.assertEqual(run["states"], other["states"], f"states under {run['memory']}")

    def try_lock(self, seed, lock, seen):
        """A second run, of one of three kinds, keeps each seed cheap."""
        references = references_for(lock)
        if not references:
            return
        runs = self.check(lock, references)
        for run in runs:
            self.assert_right(run, references[run["memory"]])
            seen.update([*run["verdicts"].items(), ("bypass", str(run["bypass"])), run["memory"]])
        if seed % 3 == 0:
            self.compare_without_reductions(lock, references, runs)
        elif seed % 3 == 1 and len(support.COMPILERS) > 1:
            self.compare_compilers(lock, references, runs)
        else:
            name = PROPERTIES[seed // 3 % (len(PROPERTIES) - (not lock.has_doorway()))]
            for run in self.check(lock, references, "--property", name):
                self.assert_right(run, references[run["memory"]], (name,))

    def try_program(self, seed, program, seen):
        """Only the verdicts are compared, as the reference has no steps for main()."""
        references = references_for(program)
        if not references or any(reference.space.cut for reference in references.values()):
            return
        flags = ("--no-reduce",) if seed % 3 == 0 else ()
        # Creating and ending a thread make writes of their own.
        roomy = dataclasses.replace(program, buffer=program.buffer + 4)
        for run in self.check(roomy, references, *flags,
                              compiler=support.COMPILERS[seed % len(support.COMPILERS)]):
            for name in PROGRAM_PROPERTIES:
                allowed = allowed_verdicts(references[run["memory"]], name, PROGRAM_PROPERTIES)
                self.assertIn(run["verdicts"][name], allowed, f"{name} under {run['memory']}")
            seen.update([*run["verdicts"].items(), run["memory"]])

    def try_endless_program(self, seed, program, seen):
        references = references_for(program)
        if not references or any(each.space.cut or each.is_violated("assertions") for each in references.values()):
            return
        flags = ("--no-reduce",) if seed % 3 == 0 else ()
        roomy = dataclasses.replace(program, buffer=program.buffer + 4)
        for run in self.check(roomy, references, *flags,
                              compiler=support.COMPILERS[seed % len(support.COMPILERS)]):
            self.assertEqual({name: run["verdicts"][name] for name in ENDLESS_PROPERTIES},
                             endless_verdicts(program, references[run["memory"]]), run["memory"])
            seen.update([*run["verdicts"].items(), run["memory"]])

    def try_threads(self, seed, program, seen):
        """Reduced against plain, and both against the reference where that is within its reach."""
        self.write("threads.c", program.source())

        def check(*flags):
            done = self.picklock("check", "--json", "threads.c", "--buffer", 12, "--memory", "sc,tso", "--allow-bounded", *flags,
                                 env={"CC": support.COMPILERS[seed % len(support.COMPILERS)]})
            self.assertIn(done.returncode, (support.NOTHING_FOUND, support.VIOLATION), done.stderr)
            return json.loads(done.stdout)["runs"]

        reduced = check()
        if max(run["states"] for run in reduced) > MOST_STATES:
            seen["too large"] += 1
            return
        is_in_reach = True
        for run, plain in zip(reduced, check("--no-reduce")):
            # After a failed assertion, whether a race is told depends on what was met first.
            names = ("assertions",) if plain["verdicts"]["assertions"] == "violated" else THREADED_PROPERTIES
            for name in names:
                if "bounded" not in (plain["verdicts"][name], run["verdicts"][name]) or not plain["bounds"]:
                    self.assertEqual(run["verdicts"][name], plain["verdicts"][name], f"{name} under {run['memory']}")
            if run["states"] < plain["states"]:
                seen["fewer states"] += 1
            is_in_reach &= plain["states"] < 5 * MOST_STATES
            try:
                space = ProgramInterleavings(program, run["memory"], MOST_STATES) if is_in_reach else None
            except Unsuitable:
                space, is_in_reach = None, False
            seen["against the reference" if space else "only against plain"] += 1
            reference = space and ProgramReference(space)
            for name in names if space else ():
                verdict = run["verdicts"][name]
                if verdict != "skipped" and not (verdict == "bounded" and run["bounds"]):
                    self.assertEqual(verdict == "violated", reference.is_violated(name), f"{name} under {run['memory']}")
                seen.update([(name, verdict), f"{program.threads} threads"])

    def try_generated(self, generator, trial, at_least, wanted, foresee=None):
        def try_one(seed, seen):
            lock = generator(seed)
            with self.subTest(f"seed {seed}, -n {lock.threads} --buffer {lock.buffer}\n{lock.source()}"):
                trial(seed, lock, seen)

        try_seeds(self, try_one, at_least, wanted, foresee)

    def test_locks(self):
        self.try_generated(generate, self.try_lock, 48, [
            *itertools.product(PROPERTIES, ("holds", "bounded", "violated", "skipped")),
            *itertools.product(["bypass"], ("0", "1", "2", "unbounded"))])

    def test_programs(self):
        self.try_generated(generate_program, self.try_program, 20,
                           itertools.product(PROGRAM_PROPERTIES, ("holds", "violated")))

    def test_endless_programs(self):
        self.try_generated(generate_endless_program, self.try_endless_program, 14,
                           itertools.product(ENDLESS_PROPERTIES, ("holds", "violated")), foresee_endless)

    def test_threads_with_code_of_their_own(self):
        self.try_generated(generate_threads, self.try_threads, 24, [
            *itertools.product(THREADED_PROPERTIES, ("holds", "violated")), "6 threads", "fewer states"], foresee_threads)
