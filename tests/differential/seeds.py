"""Runs a random test on seeds in order, until it has met each answer that it is there to compare."""
import collections
import os

CHOSEN_SEEDS = os.environ.get("PICKLOCK_SEEDS")
MOST_SEEDS = 400


def try_seeds(test, trial, at_least, wanted, foresee=None):
    """`trial(seed, seen)` counts its answers in `seen`. Past the first so many seeds, one is tried only if
    `foresee(seed)`, which asks the reference alone, has an answer that is still missing. With PICKLOCK_SEEDS,
    just those seeds are tried."""
    seen = collections.Counter()
    if CHOSEN_SEEDS:
        for seed in range(*map(int, CHOSEN_SEEDS.split(":"))):
            trial(seed, seen)
        test.assertTrue(seen, "every seed was unsuitable")
        print("", *sorted(f"{key}: {count}" for key, count in seen.items()), sep="\n")
        return
    missing = set(wanted)
    for seed in range(MOST_SEEDS):
        if seed >= at_least and not missing:
            break
        if seed < at_least or not foresee or missing & foresee(seed):
            trial(seed, seen)
        missing -= set(seen)
    test.assertEqual(missing, set(), "no seed gives these answers")
