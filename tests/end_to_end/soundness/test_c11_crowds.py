"""Stubborn sets under c11: they bring many threads within reach, and change no verdict.

    PICKLOCK_SEEDS=1000:2000   the seeds to try, in place of the quick set
"""
import itertools
import json
import sys

import support
from support import NOTHING_FOUND, UNFINISHED, VIOLATION

sys.path.insert(0, str(support.ROOT / "tests" / "differential"))
from seeds import CHOSEN_SEEDS, try_seeds
from weak_crowds import generate_weak_crowd

SCALE = support.ROOT / "tests" / "benchmarks" / "scale"

PAIRS = """#include "workers.h"
#ifndef BAD
#define BAD -1
#endif
atomic_int is_ready[N];
int message[N];
static void work(long me) {
    if (me % 2) {
        while (!atomic_load_explicit(&is_ready[me - 1], memory_order_acquire)) {}
        assert(message[me - 1] == 42);
        return;
    }
    message[me] = 42;
    if (me == BAD) atomic_store_explicit(&is_ready[me], 1, memory_order_relaxed);
    else atomic_store_explicit(&is_ready[me], 1, memory_order_release);
}
int main(void) { run_workers(); }
"""

# Each lap of the wait has a look at the block's status, the load and the fence.
PAIRS_IN_THE_HEAP = """#include "workers.h"
#include <stdlib.h>
struct { atomic_int turn; int ball; } *tables[N];
static void work(long me) {
    for (int turn = me % 2; turn < 4; turn += 2) {
        for (int seen = -1; seen != turn; atomic_thread_fence(memory_order_acquire))
            seen = atomic_load_explicit(&tables[me / 2]->turn, memory_order_relaxed);
        assert(tables[me / 2]->ball++ == turn);
        atomic_store_explicit(&tables[me / 2]->turn, turn + 1, memory_order_release);
    }
}
int main(void) {
    for (int k = 0; k < N / 2; k++) tables[k] = calloc(1, sizeof **tables);
    run_workers();
    for (int k = 0; k < N / 2; k++) free(tables[k]);
}
"""

SPIN_LOCK = """#include "workers.h"
atomic_int is_held;
int count;
static void work(long me) {
    while (atomic_exchange_explicit(&is_held, 1, ORDER)) {}
    count++;
    atomic_store_explicit(&is_held, 0, memory_order_release);
}
int main(void) { run_workers(); assert(count == N); }
"""

# The first thread gets from its read to its write alone only if the gate is open by then.
LATE_GATE = """#include "workers.h"
atomic_int x, y, gate;
int seen;
static void work(long me) {
    if (me == 0) {
        seen = atomic_load_explicit(&x, memory_order_relaxed);
        while (!atomic_load_explicit(&gate, memory_order_acquire)) {}
        atomic_store_explicit(&y, 1, memory_order_relaxed);
    } else if (me == 1) {
        while (!atomic_load_explicit(&y, memory_order_relaxed)) {}
        atomic_store_explicit(&x, 1, memory_order_relaxed);
    } else {
        atomic_store_explicit(&gate, 1, memory_order_release);
    }
}
int main(void) { run_workers(); assert(seen == 0); }
"""


class RandomPrograms(support.TestCase):
    def run_of(self, *flags):
        return self.json("check", "crowd.c", "--memory", "c11", "--max-memory", "24M", *flags)["runs"][0]

    def compare(self, run, plain, seen):
        kinds = [{bound["kind"] for bound in each["bounds"]} for each in (run, plain)]
        fails = "violated" in (run["verdicts"]["assertions"], plain["verdicts"]["assertions"])
        # A failure ends a search wherever it is, and trimming may raise a false alarm in one order only.
        for name in ("assertions",) if fails else plain["verdicts"]:
            pair = {run["verdicts"][name], plain["verdicts"][name]}
            if "unknown" in pair or ("bounded" in pair and "history" in kinds[0] | kinds[1]):
                seen["undecided"] += 1
                continue
            self.assertEqual(run["verdicts"][name], plain["verdicts"][name], name)
            seen[name, run["verdicts"][name]] += 1

    def try_crowd(self, seed, seen):
        source = generate_weak_crowd(seed)
        with self.subTest(f"seed {seed}\n{source}"):
            self.write("crowd.c", source)
            run, plain = self.run_of(), self.run_of("--no-reduce")
            self.compare(run, plain, seen)
            seen["fewer states"] += run["states"] < plain["states"]
            # With these, a trace is found only among stubborn sets.
            if CHOSEN_SEEDS and seed % 8 == 0:
                self.compare(self.run_of("-D", "BYSTANDERS=6"), plain, seen)

    def test_no_verdict_changes(self):
        try_seeds(self, self.try_crowd, 16,
                  itertools.product(("assertions", "data-races", "deadlock-freedom"), ("holds", "violated")))


class ManyThreads(support.TestCase):
    def check(self, source, threads, *flags, code):
        self.write("crowd.c", source)
        return self.json("check", "crowd.c", "-I", SCALE, "-D", f"N={threads}", *flags, code=code)

    def test_pairs_that_spin_do_not_multiply_under_any_model(self):
        runs = self.check(PAIRS, 16, "--strict", code=NOTHING_FOUND)["runs"]
        self.assertEqual([run["memory"] for run in runs], ["sc", "tso", "c11"])
        self.assertLess(max(run["states"] for run in runs), 1000)

    def test_nor_do_pairs_whose_waits_have_several_steps(self):
        runs = self.check(PAIRS_IN_THE_HEAP, 12, "--strict", code=NOTHING_FOUND)["runs"]
        self.assertLess(max(run["states"] for run in runs), 5000)

    def test_a_spin_lock_keeps_no_record_of_who_has_had_it(self):
        run = self.check(SPIN_LOCK, 8, "-D", "ORDER=memory_order_acquire", "--memory", "c11", code=NOTHING_FOUND)["runs"][0]
        self.assertLess(run["states"], 20000)
        run = self.check(SPIN_LOCK, 3, "-D", "ORDER=memory_order_relaxed", "--memory", "c11", code=VIOLATION)["runs"][0]
        self.assertEqual(run["verdicts"]["data-races"], "violated")

    def test_the_trace_of_one_bad_pair_leaves_out_the_others_and_replays(self):
        result = self.check(PAIRS, 16, "-D", "BAD=14", "--memory", "c11", code=VIOLATION)
        for name in ("assertions", "data-races"):
            self.assertEqual({step["thread"] for step in result["runs"][0]["traces"][name]["steps"]}, {0, 15, 16})
        self.write("saved.json", json.dumps(result))
        replays = self.json("replay", "crowd.c", "saved.json", code=VIOLATION)["replays"]
        self.assertEqual([each["outcome"] for each in replays], ["violated"] * 2)

    def test_load_buffering_is_found_from_a_state_that_stubborn_sets_leave_out(self):
        run = self.check(LATE_GATE, 3, "--memory", "c11", code=UNFINISHED)["runs"][0]
        self.assertEqual([bound["kind"] for bound in run["bounds"]], ["load-buffering"])
