"""With no flags, exit code 0 means proved, and the last line says what was."""
import csv
import io
import json

from support import BAD_INPUT, BOUNDED_LOCK, NOTHING_FOUND, ROOT, STIR, UNFINISHED, VIOLATION, TestCase

PAIR = """#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
%s
void *other(void *unused) { %s return unused; }
int main(void) { pthread_t thread; pthread_create(&thread, 0, other, 0); %s pthread_join(thread, 0); }
"""

# A thread that is woken takes the lock as if nobody else waited.
FORGETS_A_SLEEPER = """#include <picklock.h>
shared int state;
void lock(int me) {
    if (compare_and_swap(&state, 0, 1)) return;
    while (exchange(&state, 2) != 0) {
        futex_wait(&state, 2);
        if (compare_and_swap(&state, 0, 1)) return;
    }
}
void unlock(int me) { if (exchange(&state, 0) == 2) futex_wake(&state, 1); }
"""

PETERSON = """#include <picklock.h>
struct { shared int flag[THREADS], victim; } it;
void lock(int me) {
    it.flag[me] = 1;
    it.victim = me;
    fence();
    %s
}
void unlock(int me) { it.flag[me] = 0; }
"""

PLAIN_FLAGS = """#include <pthread.h>
struct { int want[2], turn, total; } it;
int is_done;
void *work(void *argument) {
    const long me = (long)argument;
    do {
        it.want[me] = 1;
        it.turn = TURN;
        while (it.want[1 - me] && it.turn != me) {}
        if (it.total == me) it.total = 1;
        is_done = it.total;
        it.want[me] = 0;
    } while (0);
    return 0;
}
int main(void) { pthread_t thread; pthread_create(&thread, 0, work, (void *)1); work(0); pthread_join(thread, 0); }
"""

# Too many to search, so it takes a run in which they all go on to show that they are not idle.
MANY_DINERS = """#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>
sem_t forks[9];
void *dine(void *seat) {
    for (sem_t *left = &forks[(long)seat], *right = &forks[((long)seat + 1) % 9];;)
        sem_wait(left), sem_wait(right), sem_post(left), sem_post(right);
}
int main(void) {
    pthread_t thread;
    for (long seat = 0; seat < 9; seat++) sem_init(&forks[seat], 0, 1);
    for (long seat = 0; seat < 9; seat++) pthread_create(&thread, 0, dine, (void *)seat);
    sleep(30);
}
"""


class Defaults(TestCase):
    def last_line(self, *words, code) -> str:
        return self.picklock("check", *words, code=code).stdout.splitlines()[-1]

    def assert_replays(self, file, result, outcome="violated"):
        self.write("saved.json", json.dumps(result))
        replays = self.json("replay", file, "saved.json")["replays"]
        self.assertEqual({each["outcome"] for each in replays}, {outcome})


class ExitCodes(Defaults):
    def test_a_bound_passes_only_if_the_user_gave_it_or_allows_it(self):
        self.write("stirred.c", BOUNDED_LOCK)
        for flags, code, words in (((), UNFINISHED, "Not proved.*--allow-bounded"),
                                   (("--allow-bounded",), NOTHING_FOUND, "Proved only within the bounds"),
                                   (("--values", 5), NOTHING_FOUND, "Proved only within the bounds"),
                                   (("--rounds", 2), NOTHING_FOUND, "Proved only within the bounds"),
                                   (("--buffer", 2), UNFINISHED, "Not proved"),
                                   (("--rounds", 2, "--strict"), UNFINISHED, "Not proved.*--strict"),
                                   (("--allow-bounded", "--strict"), UNFINISHED, "Not proved.*--strict")):
            with self.subTest(flags):
                self.assertRegex(self.last_line("stirred.c", "-n", 2, *flags, code=code), f"^{words}")

    def test_an_unfair_lock_is_still_a_lock(self):
        run = self.json("check", "tas", "--strict", code=NOTHING_FOUND)["runs"][0]
        self.assertEqual(run["verdicts"]["starvation-freedom"], "violated")

    def test_a_race_decides_unless_other_properties_are_named_and_the_model_is_not_c11(self):
        self.write("race.c", PAIR % ("int last;", "last = 1;", "last = 2;"))
        self.assertEqual(self.last_line("race.c", code=VIOLATION), "Failed: data-races is violated under sc.")
        self.picklock("check", "race.c", "--property", "assertions", code=NOTHING_FOUND)
        self.picklock("check", "race.c", "--property", "assertions", "--memory", "c11", code=VIOLATION)

    def test_a_lock_that_nobody_enters_is_not_proved(self):
        words = (ROOT / "tests" / "cases" / "local_loops.c", "-D", "LONG_DELAY", "--allow-bounded")
        self.assertEqual(self.last_line(*words, code=UNFINISHED), "Not proved: no thread ever enters.")

    def test_a_program_that_only_prints_its_usage_is_not_checked(self):
        text = PAIR.replace("main(void) {", "main(int count, char **words) { if (count < 2) LEAVE;") % ("", "", "")
        self.write("usage.c", "#include <stdlib.h>\n" + text)
        for leave in ("return 0", "exit(0)", "pthread_exit(0)"):
            self.assert_refused(["check", "usage.c", f"-DLEAVE={leave}"], "need arguments")
        self.picklock("check", "usage.c", "-DLEAVE=return 0", "--", "1", code=NOTHING_FOUND)

    def test_a_program_keeps_its_own_number_of_threads(self):
        for own in ("#ifndef THREADS\n#define THREADS 3\n#endif", "enum { THREADS = 3 };",
                    "#ifndef THREADS\n#define THREADS 3\n#endif\n#include <picklock.h>"):
            self.write("own.c", PAIR % (own, "", "assert(THREADS < 3);"))
            self.assert_replays("own.c", self.json("check", "own.c", code=VIOLATION))
        self.write("given.c", PAIR % ("", "", "assert(THREADS < 3);"))
        self.picklock("check", "given.c", code=NOTHING_FOUND)
        self.picklock("check", "given.c", "-n", 3, code=VIOLATION)

    def test_the_last_line_says_what_was_proved(self):
        self.assertEqual(self.last_line("c11/tas", code=NOTHING_FOUND),
                         "Proved for 2 and 3 threads on x86 and with the memory orders of ARM, POWER and RISC-V, "
                         "with no assumption: mutual exclusion, no failed assertion, no deadlock, no livelock and no data race.")
        self.assertIn("for 2 threads on x86 only", self.last_line("peterson_fenced", code=NOTHING_FOUND))
        self.assertRegex(self.last_line("mcs", "-n", 3, "--memory", "sc", "--property", "fcfs", code=NOTHING_FOUND),
                         "for 3 threads under sequential consistency only.*: first come first served.$")


class Models(Defaults):
    def models(self, *parts, code) -> list:
        self.write("pair.c", PAIR % parts)
        self.result = self.json("check", "pair.c", code=code)
        return [run["memory"] for run in self.result["runs"]]

    def test_c11_runs_where_the_others_leave_something_unchecked(self):
        publish = "data = 1; STORE;", "while (!LOAD) {} assert(data);"
        for flag, store, load, code in (
                ("volatile int", "flag = 1", "flag", VIOLATION),
                ("atomic_int", "atomic_store_explicit(&flag, 1, memory_order_relaxed)", "flag", VIOLATION),
                ("atomic_int", "flag = 1", "atomic_load_explicit(&flag, memory_order_acquire)", NOTHING_FOUND),
                ("int", "__sync_lock_test_and_set(&flag, 1)", "__sync_fetch_and_or(&flag, 0)", VIOLATION)):
            with self.subTest(store):
                head = f"{flag} flag; int data;\n#define STORE {store}\n#define LOAD {load}"
                self.assertEqual(self.models(head, *publish, code=code), ["sc", "tso", "c11"])

    def test_it_does_not_run_elsewhere(self):
        guarded = "pthread_mutex_lock(&mutex); count++; pthread_mutex_unlock(&mutex);"
        for parts, code in ((("volatile int count;", guarded, guarded), NOTHING_FOUND),
                            (("atomic_int count;", "count++;", "count++;"), NOTHING_FOUND),
                            (("volatile int flag;", "flag = 1;", "assert(flag);"), VIOLATION)):
            with self.subTest(parts):
                self.assertEqual(self.models(*parts, code=code), ["sc", "tso"])

    def test_assembly_that_only_c11_gets_to_is_unknown(self):
        if "x86" not in self.call("cc", "-dumpmachine").stdout:
            self.skipTest("needs x86")
        # The loop is too long to be run for values that no run of the other models has.
        self.models("volatile int data, flag; int word;", "data = 1; flag = 1;",
                    "if (flag && !data) { for (volatile int k = 0; k < 20000; k++) {} "
                    'asm volatile("lock incl %0" : "+m"(word)); }', code=UNFINISHED)
        run = self.result["runs"][2]
        self.assertEqual(run["verdicts"]["assertions"], "unknown")
        self.assertRegex(run["refusal"], r"pair.c:\d+.*inline assembly")
        self.picklock("check", "pair.c", "--memory", "c11", code=BAD_INPUT)

    def test_assembly_is_an_assumption(self):
        if "x86" not in self.call("cc", "-dumpmachine").stdout:
            self.skipTest("needs x86")
        self.models("int word;", 'asm volatile("lock incl %0" : "+m"(word));',
                    "__atomic_load_n(&word, __ATOMIC_RELAXED);", code=NOTHING_FOUND)
        self.assertEqual([run["assumptions"] for run in self.result["runs"]], [[{"kind": "x86", "file": "pair.c", "line": 6}]] * 2)
        self.assertIn("on x86 only, assuming x86 for the assembly at pair.c:6", self.result["conclusion"])
        models = self.models("int word;", 'asm volatile("mfence" ::: "memory");', "__atomic_load_n(&word, __ATOMIC_RELAXED);",
                             code=NOTHING_FOUND)
        self.assertEqual(models, ["sc", "tso", "c11"])
        self.assertIn("on x86 only, assuming x86", self.result["conclusion"])


class ThirdThread(Defaults):
    def covered(self, text, *flags, code=NOTHING_FOUND) -> tuple:
        self.write("lock.c", text)
        self.result = self.json("check", "lock.c", *flags, code=code)
        return self.result["threads"], self.result["covered_threads"]

    def test_a_failure_with_three_is_the_result(self):
        self.assertEqual(self.covered(FORGETS_A_SLEEPER, code=VIOLATION), (3, [2]))
        self.assert_replays("lock.c", self.result)
        self.assertIn("THREAD_LIMIT(2)", self.picklock("check", "lock.c", code=VIOLATION).stdout)
        row, = csv.DictReader(io.StringIO(self.picklock("compare", "lock.c", "--csv", code=VIOLATION).stdout))
        self.assertEqual((row["reason"], row["c11 assertions"]), ("deadlock-freedom is violated under sc with 3 threads", "skipped"))

    def test_a_number_or_a_limit_keeps_it_to_two(self):
        self.assertEqual(self.covered(FORGETS_A_SLEEPER, "-n", 2), (2, [2]))
        self.assertEqual(self.covered(FORGETS_A_SLEEPER + "THREAD_LIMIT(2);"), (2, [2]))

    def test_the_size_of_an_array_does_not_make_a_lock_serve_three(self):
        self.assertEqual(self.covered(PETERSON % "while (it.flag[!me] && it.victim == me) {}"), (2, [2]))
        alike = FORGETS_A_SLEEPER.replace("lock(int me) {", "lock(int me) { static const int naps[2] = {1, 1}; if (!naps[me]) spin();", 1)
        self.assertEqual(self.covered(alike), (2, [2]))

    def test_a_loop_over_the_threads_does(self):
        scan = "for (int k = 0; k < THREADS; k++) while (k != me && it.flag[k] && it.victim == me) {}"
        self.assertEqual(self.covered(PETERSON % scan, code=VIOLATION), (3, [2]))
        mask = "while (it.flag[!me] && it.victim == me && (~(1 << me) & ((1 << THREADS) - 1)) != 0) {}"
        self.assertEqual(self.covered(PETERSON % mask, code=VIOLATION), (3, [2]))
        self.assertEqual(self.json("check", "filter_fenced", code=NOTHING_FOUND)["covered_threads"], [2, 3])

    def test_a_bound_with_three_takes_nothing_from_the_proof_for_two(self):
        counts = "#include <assert.h>\n#include <picklock.h>\nshared unsigned held, laps;\nvoid unlock(int me) { held = 0; }\n" \
                 "void lock(int me) { while (test_and_set(&held)) {} if (THREADS > 2) { %s } }\n" % STIR
        self.assertEqual(self.covered(counts), (2, [2]))
        self.assertEqual(self.result["third_thread"], "undecided")


class SharedNames(Defaults):
    def check(self, turn, names, code):
        self.write("flags.c", PLAIN_FLAGS)
        return self.json("check", "flags.c", f"-DTURN={turn}", "--memory", "sc", "--shared", names, code=code)

    def test_named_flags_do_not_race(self):
        self.assertEqual(self.check("1-me", "auto", NOTHING_FOUND)["shared"], ["it.want", "it.turn"])
        self.assertIn("taking `it.turn` and `it.want` as shared", self.check("1-me", "it.turn,it.want", NOTHING_FOUND)["conclusion"])
        self.check("1-me", "it", NOTHING_FOUND)
        self.check("1-me", "it.want", VIOLATION)

    def test_the_data_that_they_guard_still_does(self):
        result = self.check("me", "auto", VIOLATION)
        self.assertIn("it.total", result["runs"][0]["traces"]["data-races"]["cause"])
        self.assert_replays("flags.c", result)

    def test_a_loop_that_takes_the_lock_to_look_is_no_wait_loop(self):
        self.write("flags.c", PLAIN_FLAGS.replace("while (0)", "while (!is_done)"))
        result = self.json("check", "flags.c", "-DTURN=me", "--memory", "sc", "--shared", "auto", code=VIOLATION)
        self.assertEqual(result["shared"], ["it.want", "it.turn"])

    def test_auto_does_not_name_a_namesake(self):
        self.write("pair.c", PAIR % ("int turn; void count(void) { static int turn; turn++; }", "turn = 1; count();",
                                     "while (!turn) {} count();"))
        self.picklock("check", "pair.c", "--memory", "sc", "--shared", "auto", code=VIOLATION)

    def test_a_name_must_exist(self):
        self.write("flags.c", PLAIN_FLAGS)
        for name in ("want", "it.wan", "it.want[0]", "it,"):
            self.assert_refused(["check", "flags.c", "-DTURN=me", "--shared", name], "has no global or static variable")


class LeftBehind(Defaults):
    def test_a_deadlock_on_semaphores_is_found_among_many(self):
        for condition in ("", "!stops"):
            self.write("diners.c", "volatile int stops;\n" + MANY_DINERS.replace(";;)", f"; {condition};)"))
            result = self.json("check", "diners.c", "--memory", "sc", "--random", 30, code=VIOLATION)
            self.assertEqual(result["runs"][0]["traces"]["stuck-at-exit"]["stuck"], list(range(1, 10)))
            self.assert_replays("diners.c", result)

    def test_a_replay_asks_again_whether_the_worker_is_unheeded(self):
        text = (ROOT / "tests" / "cases" / "left_behind.c").read_text()
        self.write("p.c", text)
        result = self.json("check", "p.c", "-DWORK=take_one_permit", "--memory", "sc", code=VIOLATION)
        self.assert_replays("p.c", result)
        self.write("p.c", text.replace("{ sem_wait(&permits[0]); }", "{ sem_wait(&permits[0]); sem_wait(&permits[0]); }"))
        self.write("saved.json", json.dumps(result))
        self.picklock("replay", "p.c", "saved.json", code=NOTHING_FOUND)
