"""Failures that lie far off, or in a program too large to search, are found all the same."""
import json

from support import NOTHING_FOUND, UNFINISHED, VIOLATION, TestCase

# Too many rounds for a search, which follows a variable through a few hundred values.
COUNTING = """#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <time.h>
#define ROUNDS 20000
volatile int total, busy, turn;
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
void *work(void *me) {
    for (int round = 0; round < ROUNDS; round++) { BODY }
    return me;
}
int main(void) {
    pthread_t one, two;
    clock_t began = clock();
    pthread_create(&one, 0, work, (void *)0);
    pthread_create(&two, 0, work, (void *)1);
    pthread_join(one, 0);
    pthread_join(two, 0);
    printf("%ld\\n", 1000 / (long)(clock() - began + SLACK));
    assert(total == 2 * ROUNDS);
}
"""

# FAULT comes first, and then more independent work than a search can finish.
LARGE = """#include <picklock.h>
#include <pthread.h>
#include <stdatomic.h>
pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER, b = PTHREAD_MUTEX_INITIALIZER;
atomic_int cell[3];
shared int flag;
int plain;
void *other(void *unused) { OTHER; return unused; }
void *busy(void *me) {
    for (int i = 0; i < 12; i++) cell[i % 3] ^= 1 << ((long)me + i) % 3;
    return me;
}
int main(void) {
    pthread_t threads[8];
    pthread_create(threads, 0, other, 0);
    MAIN;
    pthread_join(threads[0], 0);
    for (long i = 0; i < 8; i++) pthread_create(threads + i, 0, busy, (void *)i);
    for (int i = 0; i < 8; i++) pthread_join(threads[i], 0);
}
"""


def both(first, second):
    return "".join(f"pthread_mutex_{call};" for call in (f"lock(&{first})", f"lock(&{second})", "unlock(&a)", "unlock(&b)"))


class LongLoops(TestCase):
    def check(self, body, *flags, code, slack=1):
        self.write("count.c", COUNTING.replace("BODY", body).replace("SLACK", str(slack)))
        return self.json("check", "count.c", *flags, code=code)

    def assert_folded_failure(self, body, words):
        result = self.check(body, code=VIOLATION)
        self.assertEqual([run["verdicts"]["assertions"] for run in result["runs"]], ["violated"] * 2)
        for run in result["runs"]:
            trace = run["traces"]["assertions"]
            folds = [step for step in trace["steps"] if step["op"] == "fold"]
            listed = sum(step["op"] in ("read", "write", "update", "flush", "call") for step in trace["steps"])
            self.assertLess(len(trace["steps"]), 400)
            self.assertEqual(trace["length"], listed + sum(fold["length"] for fold in folds))
            self.assertRegex(folds[0]["note"], words)
        self.write("saved.json", json.dumps(result))
        replays = self.json("replay", "count.c", "saved.json", code=VIOLATION)["replays"]
        self.assertEqual([each["outcome"] for each in replays if each["property"] == "assertions"], ["violated"] * 2)
        return result

    def test_a_lost_update(self):
        result = self.assert_folded_failure("total++;", r"^thread \d goes round 19,9\d\d more times$")
        steps = result["runs"][0]["traces"]["assertions"]["steps"]
        last_read = next(step for step in reversed(steps) if step["op"] == "read")
        self.assertEqual((steps[last_read["source"]]["op"], steps[last_read["source"]]["value"]),
                         ("fold", last_read["value"]))
        self.assertIn("more times", self.picklock("check", "count.c", "--memory", "sc", code=VIOLATION).stdout)

    def test_a_mended_program_no_longer_replays(self):
        self.write("saved.json", json.dumps(self.check("total++;", "--memory", "sc", "--property", "assertions",
                                                       code=VIOLATION)))
        self.write("count.c", (self.folder / "count.c").read_text().replace("== 2 * ROUNDS", "<= 2 * ROUNDS"))
        self.picklock("replay", "count.c", "saved.json", code=NOTHING_FOUND)

    def test_a_lost_update_behind_a_broken_lock(self):
        self.assert_folded_failure("while (busy) {} busy = 1; total++; busy = 0;", "goes round|take turns")

    def test_a_wrong_total_where_threads_take_turns(self):
        self.assert_folded_failure("while (turn != (long)me) {} total += round != 300; turn = !me; "
                                   "if (round == 400) break;", "^threads 1 and 2 take turns")

    def assert_assertion(self, verdict, *edits):
        text = COUNTING.replace("SLACK", "1")
        for old, new in edits:
            self.assertIn(old, text)
            text = text.replace(old, new)
        self.write("count.c", "#include <stdlib.h>\n" + text)
        run, = self.json("check", "count.c", "--memory", "sc", "--property", "assertions",
                         code=VIOLATION if verdict == "violated" else UNFINISHED)["runs"]
        self.assertEqual(run["verdicts"]["assertions"], verdict)

    def test_a_lost_update_beside_an_endless_thread(self):
        self.assert_assertion("violated", ("BODY", "total++;"),
                              ("int main", "void *watch(void *unused) { while (1) busy = !busy; }\nint main"),
                              ("pthread_t one, two;", "pthread_t one, two; pthread_create(&one, 0, watch, 0);"))

    def test_a_lost_update_after_the_loop(self):
        self.assert_assertion("violated", ("{ BODY }", "part[(long)me]++;\n total += part[(long)me];"),
                              ("busy, turn;", "part[2];"))

    def test_statistics_of_rand_are_not_blamed(self):
        self.assert_assertion("bounded", ("BODY", "if (rand() % 2) __sync_fetch_and_add(&total, 1);"),
                              ("total == 2 * ROUNDS", "total > ROUNDS / 2 && total < 3 * ROUNDS / 2"))

    def test_a_long_chain_of_local_states_ends(self):
        self.write("chain.c", '#include <stdio.h>\nint main(void) { for (int i = 0; i < 100000; i++) puts("x"); }\n')
        run, = self.json("check", "chain.c", "--memory", "sc", "--timeout", "100", "--allow-bounded", code=NOTHING_FOUND)["runs"]
        self.assertIn(run["verdicts"]["assertions"], ("holds", "bounded"))

    def test_a_correct_loop_is_not_blamed(self):
        for slack in (0, 1):  # with none, only a clock that nobody heeds divides by zero
            run = self.check("pthread_mutex_lock(&mutex); total++; pthread_mutex_unlock(&mutex);", "--memory", "sc",
                             "--property", "assertions", "--allow-bounded", code=NOTHING_FOUND, slack=slack)["runs"][0]
            self.assertEqual(run["verdicts"]["assertions"], "bounded" if run["bounds"] else "holds")


class LargePrograms(TestCase):
    def check(self, other, main, *flags, code):
        self.write("large.c", LARGE.replace("OTHER", other).replace("MAIN", main))
        return self.json("check", "large.c", *flags, code=code)["runs"]

    def test_an_early_deadlock_ends_the_search(self):
        run, = self.check(both("b", "a"), both("a", "b"), "--memory", "tso", code=VIOLATION)
        self.assertEqual(run["traces"]["deadlock-freedom"]["length"], 4)
        self.assertEqual(run["verdicts"]["assertions"], "bounded")
        self.assertIn("already known to be broken", run["bounds"][0]["message"])

    def test_so_does_one_that_random_schedules_miss(self):
        run, = self.check("if (choose(200) == 7 && choose(200) == 7) while (!flag) {}", "", "--memory", "sc", code=VIOLATION)
        self.assertEqual(run["verdicts"]["deadlock-freedom"], "violated")

    def test_random_schedules_find_deadlocks_and_races(self):
        for other, main, name in ((both("b", "a"), both("a", "b"), "deadlock-freedom"),
                                  ("flag = 0; while (!flag) {}", "flag = 1", "deadlock-freedom"),
                                  ("plain = 1", "plain = 2", "data-races")):
            with self.subTest(other):
                run, = self.check(other, main, "--memory", "sc", "--random", "60", "--property", name, code=VIOLATION)
                self.assertEqual(run["verdicts"][name], "violated")
        run = self.json("check", "two_flags", "-n", "2", "--memory", "sc", "--random", "60", code=VIOLATION)["runs"][0]
        self.assertEqual(run["verdicts"]["deadlock-freedom"], "violated")

    def test_a_failure_is_not_lost_to_a_limit(self):
        run, = self.check(both("b", "a"), both("a", "b"), "--memory", "sc", "--max-memory", "12M", code=VIOLATION)
        self.assertEqual(run["traces"]["deadlock-freedom"]["length"], 4)
        self.assertEqual("unknown" in run["verdicts"].values(), "unfinished" in run)

    def test_each_model_gets_its_share_of_the_time_and_says_what_it_covered(self):
        runs = self.check("", "", "--timeout", "6", "--jobs", "1", code=UNFINISHED)
        self.assertEqual([run["unfinished"] for run in runs], ["time ran out"] * 2)
        for run in runs:
            self.assertGreater(run["states"], 0)
            self.assertGreater(run["depth"], 0)
            self.assertEqual(run["depth_covers"], ["assertions"])
            self.assertRegex(run["growth"], r"10 threads; `cell\[\d\]` at large.c:10 takes 8 values")


# The fault needs one worker to stop between its test and its wait, late in a long run.
LATE_SWITCH = """#include <pthread.h>
#include <stdatomic.h>
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t posted = PTHREAD_COND_INITIALIZER, drained = PTHREAD_COND_INITIALIZER;
atomic_int closing[4];
int jobs;
void *serve(void *me) {
    pthread_mutex_lock(&mutex);
    while (jobs > 0 || !closing[(long)me]) {
        if (jobs == 0) pthread_cond_wait(&posted, &mutex);
        else if (--jobs == 0) pthread_cond_signal(&drained);
        pthread_mutex_unlock(&mutex);
        pthread_mutex_lock(&mutex);
    }
    pthread_mutex_unlock(&mutex);
    return me;
}
int main(void) {
    pthread_t threads[4];
    for (long i = 0; i < 4; i++) pthread_create(threads + i, 0, serve, (void *)i);
    pthread_mutex_lock(&mutex);
    jobs = 20;
    pthread_cond_broadcast(&posted);
    while (jobs > 0) pthread_cond_wait(&drained, &mutex);
    pthread_mutex_unlock(&mutex);
    for (int i = 0; i < 4; i++) closing[i] = 1;
    pthread_cond_broadcast(&posted);
    for (int i = 0; i < 4; i++) pthread_join(threads[i], 0);
}
"""


class AcrossModels(TestCase):
    def test_a_failure_under_tso_cuts_a_large_search_under_sc_short(self):
        sc, tso = self.json("check", "filter", "-n", "7", "--max-memory", "1G", code=VIOLATION)["runs"]
        self.assertEqual(tso["verdicts"]["mutual-exclusion"], "violated")
        self.assertEqual(sc["verdicts"]["mutual-exclusion"], "bounded")
        self.assertEqual([bound["kind"] for bound in sc["bounds"]], ["depth"])

    def test_a_search_of_modest_size_is_finished_all_the_same(self):
        sc, tso = self.json("check", "filter", "-n", "4", "--property", "mutual-exclusion", code=VIOLATION)["runs"]
        self.assertEqual([run["verdicts"]["mutual-exclusion"] for run in (sc, tso)], ["holds", "violated"])

    def test_schedules_reach_a_rare_switch_late_in_a_run(self):
        self.write("pool.c", LATE_SWITCH)
        run, = self.json("check", "pool.c", "--memory", "sc", "--random", "60", code=VIOLATION)["runs"]
        self.assertEqual(run["verdicts"]["deadlock-freedom"], "violated")
