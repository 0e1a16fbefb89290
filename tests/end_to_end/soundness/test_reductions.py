"""The reductions bring large searches within reach, and hide no failure."""
import json

from support import NOTHING_FOUND, ROOT, VIOLATION, TestCase

SCALE = ROOT / "tests" / "benchmarks" / "scale"

# The threads keep to themselves, but for what LATE makes the last two do at the end.
LATE_FAULT = """#include "workers.h"
long slot[N];
int plain;
atomic_int flag;
pthread_mutex_t forks[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
static void eat(long first) {
    pthread_mutex_lock(&forks[first]);
    pthread_mutex_lock(&forks[1 - first]);
    pthread_mutex_unlock(&forks[1 - first]);
    pthread_mutex_unlock(&forks[first]);
}
// The two must take turns just so, which no random schedule does.
static int meet(long me) {
    for (int turn = me % 2; turn < 40; turn += 2)
        if (!atomic_compare_exchange_strong(&flag, &(int){turn}, turn + 1)) return 0;
    return 1;
}
static void work(long me) {
    for (int round = 0; round < 5; round++) slot[me]++;
    if (me >= N - 2 && meet(me)) LATE;
}
int main(void) { run_workers(); }
"""

COUNTERS = """#include <assert.h>
#include <pthread.h>
#include <stdio.h>
int count, meals[2];
volatile int flag;
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
void *work(void *argument) { long me = (long)argument; WORK; return NULL; }
int main(void) {
    pthread_t threads[2];
    for (long me = 0; me < 2; me++) pthread_create(&threads[me], NULL, work, (void *)me);
    for (long me = 0; me < 2; me++) pthread_join(threads[me], NULL);
    END;
}
"""

# `rounds` goes up only after each thread in turn has had the two others queued behind it in order.
RARE_VALUES = """#include <assert.h>
#include <picklock.h>
struct node { struct node *shared next; shared bool waiting; } nodes[THREADS], *shared tail;
shared unsigned char rounds, stage;
void lock(int me) {
    struct node *mine = &nodes[me];
    mine->next = NULL;
    mine->waiting = true;
    struct node *ahead = exchange(&tail, mine);
    if (ahead) for (ahead->next = mine; mine->waiting;) spin();
    struct node *behind = mine->next;
    if (behind != &nodes[(me + 1) % THREADS] || !behind->next || me != stage) stage = 0;
    else if (++stage == THREADS) stage = 0, rounds = (rounds + 1) % 50;
    assert(rounds != NEVER);
}
void unlock(int me) {
    if (!nodes[me].next && compare_and_swap(&tail, &nodes[me], NULL)) return;
    while (!nodes[me].next) spin();
    nodes[me].next->waiting = false;
}
"""

# Its counter goes on growing after the thread has begun to sleep between tries.
FAILED_TRIES = """#include <picklock.h>
shared int held;
void lock(int me) {
    for (int tries = 0; !compare_and_swap(&held, 0, 1);)
        if (++tries >= 100) futex_wait(&held, 1);
}
void unlock(int me) { held = 0; futex_wake(&held, 1); }
"""


class PartialOrders(TestCase):
    def states(self, name, threads):
        runs = self.json("check", SCALE / name, "-D", f"N={threads}", "--strict", code=NOTHING_FOUND)["runs"]
        return max(run["states"] for run in runs)

    def test_threads_that_share_nothing_do_not_multiply(self):
        self.assertLess(self.states("own_slots.c", 32), 10 * self.states("own_slots.c", 16))

    def test_a_table_conflicts_only_where_keys_collide(self):
        self.assertLess(self.states("hash_inserts.c", 14), 10000)

    def test_a_mutex_serialises_what_it_guards(self):
        self.assertLess(self.states("ordered_forks.c", 12), 50000)

    def test_a_late_failure_among_many_threads_has_a_trace_that_replays(self):
        self.write("late.c", LATE_FAULT)
        # The search for a shorter trace is ended by a limit, or in the last case by its own budget.
        for late, name, memory in (("assert(0)", "assertions", "40M"), ("plain++", "data-races", "40M"),
                                   ("eat(me % 2)", "deadlock-freedom", "8G")):
            with self.subTest(name):
                result = self.json("check", "late.c", "-I", SCALE, "-D", "N=10", "-D", f"LATE={late}", "--memory", "sc",
                                   "--property", name, "--max-memory", memory, code=VIOLATION)
                self.assertIn("may not be the shortest", " ".join(result["warnings"]))
                trace = result["runs"][0]["traces"][name]
                if name != "deadlock-freedom":
                    self.assertEqual({step["thread"] for step in trace["steps"]}, {0, 9, 10})
                self.write("saved.json", json.dumps(result))
                self.picklock("replay", "late.c", "saved.json", code=VIOLATION)

    def test_a_limit_on_the_search_for_the_shortest_trace_loses_no_failure(self):
        self.write("late.c", LATE_FAULT)
        result = self.json("check", "late.c", "-I", SCALE, "-D", "N=10", "-D", "LATE=assert(0)", "--memory", "sc",
                           "--max-memory", "40M", code=VIOLATION)
        self.assertEqual(result["runs"][0]["verdicts"]["assertions"], "violated")


class IdleCounters(TestCase):
    def check(self, work, end, code):
        self.write("count.c", COUNTERS.replace("WORK", work).replace("END", end))
        return self.json("check", "count.c", code=code)

    def verdicts(self, result, name):
        return {run["verdicts"][name] for run in result["runs"]}

    def test_a_counter_that_is_only_printed_is_no_state_but_still_races(self):
        result = self.check("for (int k = 0; k < 100; k++) count++", 'printf("%d", count)', VIOLATION)
        self.assertEqual(self.verdicts(result, "deadlock-freedom"), {"holds"})
        self.assertEqual(self.verdicts(result, "data-races"), {"violated"})
        self.assertLess(max(run["states"] for run in result["runs"]), 100000)

    def test_a_counter_that_is_tested_is_state(self):
        for end in ("assert(count == 6)", "int copy = count; assert(copy == 6)", "assert(*&count == 6)"):
            result = self.check("for (int k = 0; k < 3; k++) count++", end, VIOLATION)
            self.assertEqual(self.verdicts(result, "assertions"), {"violated"})

    def test_a_whole_divisor_is_not_taken_for_a_floating_namesake(self):
        self.write("count.c", COUNTERS.replace("int count,", "void show(double count) {}\nint __attribute__((aligned(64))) count;\nint")
                   .replace("WORK", "pthread_mutex_lock(&mutex); count++; pthread_mutex_unlock(&mutex)")
                   .replace("END", 'printf("%d", 100 / count)'))
        self.picklock("check", "count.c", "--strict", code=NOTHING_FOUND)

    def test_endless_runs_with_such_a_counter_are_proved_and_replay(self):
        result = self.check('for (;;) { pthread_mutex_lock(&mutex); printf("%d", ++meals[me]); pthread_mutex_unlock(&mutex); }',
                            "", NOTHING_FOUND)
        self.assertEqual(self.verdicts(result, "deadlock-freedom"), {"holds"})
        self.assertEqual(self.verdicts(result, "starvation-freedom"), {"violated"})
        self.write("saved.json", json.dumps(result))
        replays = self.json("replay", "count.c", "saved.json", code=VIOLATION)["replays"]
        self.assertEqual({each["outcome"] for each in replays}, {"violated"})

    def test_a_wait_that_counts_its_tries_is_a_deadlock(self):
        result = self.check("while (!flag) meals[me]++", "", VIOLATION)
        self.assertEqual(self.verdicts(result, "deadlock-freedom"), {"violated"})


class Restarts(TestCase):
    def test_values_that_turn_up_one_by_one_are_all_found(self):
        self.write("rare.c", RARE_VALUES)
        for never, verdict in ((50, "holds"), (49, "violated")):
            run = self.json("check", "rare.c", "-n", 3, "-D", f"NEVER={never}", "--memory", "sc",
                            "--property", "assertions")["runs"][0]
            self.assertEqual(run["verdicts"]["assertions"], verdict)

    def test_a_counter_of_failed_tries_does_not_keep_the_search_going(self):
        self.write("tries.c", FAILED_TRIES)
        run = self.json("check", "tries.c", "-n", 3, "--memory", "sc", "--property", "mutual-exclusion",
                        "--timeout", 60, "--allow-bounded", code=NOTHING_FOUND)["runs"][0]
        self.assertIn([bound["kind"] for bound in run["bounds"]][:1], ([], ["local-states"]))


class Progress(TestCase):
    def test_symmetry_and_sifting_change_no_answer(self):
        for lock, threads in (("mcs", 4), ("clh", 3), ("tas", 4), ("futex_mutex", 4),
                              ("filter_fenced", 3), ("burns_fenced", 4)):
            with self.subTest(lock):
                reduced, plain = (self.json("check", lock, "-n", threads, "--memory", "sc", *flags)["runs"][0]
                                  for flags in ([], ["--no-reduce"]))
                for key in ("verdicts", "bypass", "traces"):
                    self.assertEqual(reduced[key], plain[key])
                self.assertLess(reduced["states"], plain["states"])
