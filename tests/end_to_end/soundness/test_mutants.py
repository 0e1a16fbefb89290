"""Seeded mutants of the library's locks: the reductions must change no answer on any of them.

    PICKLOCK_SEEDS=1000:2000   the seeds to try, in place of the quick set
"""
import itertools
import json
import random
import re
import sys

import support

sys.path.insert(0, str(support.ROOT / "tests" / "differential"))
from seeds import try_seeds  # noqa: E402

PROPERTIES = ("mutual-exclusion", "deadlock-freedom", "livelock-freedom", "starvation-freedom", "fcfs")
# Those whose counters grow would be bounded at other places by the two searches.
LOCKS = [path for path in sorted(support.MODELS.glob("*.c")) if "=bounded" not in path.read_text()
         and "bakery" not in path.name]
STATEMENT = re.compile(r" +(?!return|break|continue|else|int |const |bool |struct )[^{}/]*;$")
STORE = re.compile(r" +[\w\[\]]+ = [^;]*;$")
SWAPS = (("==", "!="), ("true", "false"), ("&&", "||"), (" < ", " <= "), ("while (", "if ("), ("1 - me", "me"))


def mutate(dice, lines):
    """Makes one change that mostly still compiles."""
    first = next(index for index, line in enumerate(lines) if re.match(r"void \w*lock\(", line))
    places = [index for index in range(first, len(lines)) if STATEMENT.match(lines[index])]
    if not places:
        return
    at = dice.choice(places)
    kind = dice.choice(("drop", "swap lines", "swap words", "copy", "back off", "back off", "note", "note"))
    stores = [lines[index] for index in places if STORE.match(lines[index])]
    if kind == "drop":
        lines[at] = ";"
    elif kind == "swap lines" and at + 1 in places:
        lines[at], lines[at + 1] = lines[at + 1], lines[at]
    elif kind == "copy" and stores:
        lines[at] += dice.choice(stores)
    elif kind == "back off":  # a waiting thread withdraws one of its flags and raises it again
        waits = [index for index in places if "spin();" in lines[index]]
        flags = [store for store in stores if "= true" in store]
        if waits and flags:
            at, flag = dice.choice(waits), dice.choice(flags)
            lines[at] = lines[at].replace("spin();", f"{{ {flag.replace('true', 'false')} {flag} }}")
    elif kind == "note":  # stores that decide nothing, before the thread enters
        end = next(index for index in range(first, len(lines)) if lines[index] == "}")
        lines[end - 1] += " noted_owner = me; noted_entry = 1;"
    else:
        one, other = dice.sample(dice.choice(SWAPS), 2)
        lines[at] = lines[at].replace(one, other, 1)


def mutant(seed) -> str:
    dice = random.Random(seed)
    text = dice.choice([path for path in LOCKS if "\n}\n" in path.read_text().partition("lock(int me)")[2]]).read_text()
    lines = text.replace("<picklock.h>", "<picklock.h>\nshared int noted_owner, noted_entry;").splitlines()
    for _ in range(dice.choice((1, 2, 3))):
        mutate(dice, lines)
    return "\n".join(lines) + "\n"


class Mutants(support.TestCase):
    def compare(self, seed, seen):
        words = ("check", "--json", "mutant.c", "-n", 2, "--memory", ("sc", "sc,tso")[seed % 2], "--buffer", 3)
        # The progress of a lock is also asked for alone, which takes other shortcuts.
        words += ((), (), ("--property", ",".join(PROPERTIES[1:3])))[seed % 3]
        done = self.picklock(*words)
        if "does not compile" in done.stderr:
            return
        self.assertTrue(done.stdout, done.stderr)
        reduced = json.loads(done.stdout)["runs"]
        if any(bound["kind"] != "buffer" for run in reduced for bound in run["bounds"]):
            return
        for run, plain in zip(reduced, self.json(words[0], *words[2:], "--no-reduce")["runs"]):
            support.assert_same_answers(self, run, plain)
            seen.update(run["verdicts"].items())

    def try_mutant(self, seed, seen):
        text = mutant(seed)
        self.write("mutant.c", text)
        with self.subTest(f"seed {seed}\n{text}"):
            self.compare(seed, seen)

    def test_the_reductions_change_no_answer(self):
        try_seeds(self, self.try_mutant, 60, itertools.product(PROPERTIES, ("holds", "violated")))
