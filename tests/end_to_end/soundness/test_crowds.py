"""Programs of many threads: the reductions bring them within reach, and change no answer.

    PICKLOCK_SEEDS=1000:2000   the seeds to try, in place of the quick set
"""
import itertools
import sys

import support
from support import NOTHING_FOUND, VIOLATION

sys.path.insert(0, str(support.ROOT / "tests" / "differential"))
import crowds  # noqa: E402
from seeds import try_seeds  # noqa: E402

PROPERTIES = ("deadlock-freedom", "data-races", "starvation-freedom")
SCALE = support.ROOT / "tests" / "benchmarks" / "scale"
MODELS = ("sc", "sc", "sc,tso", "sc", "sc", "c11")


WORKERS = """#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
pthread_spinlock_t spins[2];
atomic_int flag;
int count, data, slots[N];
void *work(void *argument) {
    const int me = *(int *)argument;
    for (int round = 0; round < 2; round++) {
        pthread_mutex_lock(&mutex);
        count++;
        pthread_mutex_unlock(&mutex);
        WORK;
    }
    return argument;
}
int main(void) {
    pthread_t threads[N];
    int numbers[N];
    for (int k = 0; k < 2; k++) pthread_spin_init(&spins[k], 0);
    for (int k = 0; k < N; k++) numbers[k] = k, pthread_create(&threads[k], NULL, work, &numbers[k]);
    for (int k = 0; k < N; k++) {
        void *result;
        pthread_join(threads[k], &result);
        assert(result == &numbers[k]);
    }
    assert(count == 2 * N);
}
"""


class Reach(support.TestCase):
    def check(self, work, threads, *flags, code=NOTHING_FOUND):
        self.write("workers.c", WORKERS)
        return self.json("check", "workers.c", "-D", f"N={threads}", "-D", f"WORK={work}", *flags, code=code)["runs"]

    def test_workers_are_alike_though_each_has_a_number_a_slot_and_a_result(self):
        runs = self.check('slots[me]++, printf("%d", *(int *)argument)', 10)
        self.assertLess(runs[0]["states"], 5000)

    def test_a_worker_holds_no_task_while_it_waits(self):
        runs = self.json("check", SCALE / "pool_stop.c", "-D", "FIXED", "-D", "WORKERS=3", "-D", "TASKS=17",
                         code=NOTHING_FOUND)["runs"]
        self.assertLess(runs[0]["states"], 30000)

    def test_peers_that_take_turns_at_one_place_still_race(self):
        self.write("workers.c", WORKERS)
        done = self.picklock("check", "workers.c", "-D", "N=3", "-D", "WORK=for (;;) data = 1", "--memory", "sc", code=VIOLATION)
        self.assertIn("data race on `data`", done.stderr)
        self.assertNotIn("fault of picklock", done.stderr)

    def test_one_search_answers_only_where_the_runs_are_the_same(self):
        spin = "pthread_spin_lock(&spins[0]), pthread_spin_unlock(&spins[0])"
        attempt = "if (!pthread_spin_trylock(&spins[1])) pthread_spin_unlock(&spins[1])"
        for work, tso, c11 in (("flag++", "sc", "sc"), (spin, "sc", "sc"),
                               ("atomic_load_explicit(&flag, memory_order_relaxed)", "sc", None),
                               ("if (!pthread_mutex_trylock(&mutex)) pthread_mutex_unlock(&mutex)", "sc", None),
                               ("atomic_store_explicit(&flag, 1, memory_order_release)", None, None),
                               (attempt, None, None)):
            with self.subTest(work):
                runs = self.check(work, 2, "--memory", "tso,c11")
                self.assertEqual([run.get("answered_by") for run in runs], [tso, c11])
        self.assertIn("The same under tso", self.picklock("check", "workers.c", "-D", "N=2", "-D", "WORK=").stdout)
        self.assertNotIn("answered_by", self.check("", 2, "--no-reduce")[1])


class Random(support.TestCase):
    def compare(self, seed, seen):
        words = ("check", "crowd.c", "--memory", MODELS[seed % len(MODELS)])
        result = self.json(*words)
        # Random schedules find most failures first, so this is how a search that misses one shows.
        self.assertNotIn("fault of picklock", " ".join(result["warnings"]))
        reduced = result["runs"]
        if any(run["bounds"] or run.get("unfinished") or run["states"] > 20000 for run in reduced):
            return
        for run, plain in zip(reduced, self.json(*words, "--no-reduce", "--max-memory", "200M")["runs"]):
            if plain.get("unfinished") or plain["bounds"]:
                continue
            support.assert_same_answers(self, run, plain)
            seen.update(run["verdicts"].items())
            seen["answered by", run.get("answered_by")] += 1

    def try_crowd(self, seed, seen):
        text = crowds.program(seed)
        self.write("crowd.c", text)
        with self.subTest(f"seed {seed}\n{text}"):
            self.compare(seed, seen)

    def test_the_reductions_change_no_answer(self):
        try_seeds(self, self.try_crowd, 12,
                  [*itertools.product(PROPERTIES, ("holds", "violated")), ("answered by", "sc")])
