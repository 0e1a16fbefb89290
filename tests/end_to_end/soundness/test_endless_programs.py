"""Programs whose threads go round for ever, and programs that end over threads that are stuck."""
import json

from support import NOTHING_FOUND, UNFINISHED, VIOLATION, TestCase

HEAD = """#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>
pthread_mutex_t left = PTHREAD_MUTEX_INITIALIZER, right = PTHREAD_MUTEX_INITIALIZER;
pthread_t one, two, three;
volatile int flag;
void eat(pthread_mutex_t *first, pthread_mutex_t *second) {
    pthread_mutex_lock(first);
    pthread_mutex_lock(second);
    pthread_mutex_unlock(second);
    pthread_mutex_unlock(first);
}
void *ordered(void *unused) { while (1) eat(&left, &right); }
void *reversed(void *unused) { for (;;) eat(&right, &left); }
void *ticking(void *unused) { while (1) sleep(1); }
void *spinning(void *unused) { while (!flag) {} return unused; }
void *quitting(void *unused) { exit(0); }
void *joining(void *other) { while (!flag) {} pthread_join(*(pthread_t *)other, NULL); return NULL; }
#define START(thread, function, argument) pthread_create(&thread, NULL, function, argument);
"""


class Endless(TestCase):
    def check(self, body, *flags, code):
        self.write("p.c", HEAD + f"int main(void) {{ {body} }}\n")
        return self.json("check", "p.c", *flags, code=code)

    def check_file(self, code):
        return self.json("check", "p.c", "--memory", "sc", "--property", "deadlock-freedom", code=code)

    def assert_violated(self, body, violated, code):
        result = self.check(body, "--memory", "sc,tso", code=code)
        for run in result["runs"]:
            names = ("deadlock-freedom", "livelock-freedom", "starvation-freedom", "stuck-at-exit")
            self.assertEqual({name: run["verdicts"][name] for name in names},
                             {name: "violated" if name in violated else "holds" for name in names})
        if violated:
            self.write("saved.json", json.dumps(result))
            replays = self.json("replay", "p.c", "saved.json", code=VIOLATION)["replays"]
            self.assertEqual([each["outcome"] for each in replays], ["violated"] * 2 * len(violated))
        return result["runs"][0]["traces"]

    def test_workers_that_go_round_are_no_deadlock_but_can_starve(self):
        self.assert_violated("START(one, ordered, 0) START(two, ordered, 0) pthread_join(one, 0);",
                             ["starvation-freedom"], NOTHING_FOUND)
        self.assert_violated("START(one, ordered, 0) START(two, ticking, 0) pthread_join(one, 0);", [], NOTHING_FOUND)

    def test_a_deadlock_shows_while_another_thread_goes_on(self):
        traces = self.assert_violated("START(one, ordered, 0) START(two, reversed, 0) while (1) sleep(1);",
                                      ["deadlock-freedom", "starvation-freedom"], VIOLATION)
        self.assertEqual(traces["deadlock-freedom"]["stuck"], [1, 2])
        self.assertIn("while thread 0 goes on", traces["deadlock-freedom"]["cause"])

    def test_a_loop_with_a_way_out_must_take_it(self):
        self.assert_violated("START(one, ticking, 0) START(two, spinning, 0) pthread_exit(0);",
                             ["deadlock-freedom"], VIOLATION)

    def test_joins_wait_happily_in_a_chain_but_not_in_a_circle(self):
        self.assert_violated("START(one, ticking, 0) START(two, joining, &one) flag = 1; pthread_join(two, 0);",
                             [], NOTHING_FOUND)
        self.assert_violated("START(three, ticking, 0) START(one, joining, &two) START(two, joining, &one)"
                             "flag = 1; pthread_exit(0);", ["deadlock-freedom"], VIOLATION)

    def test_ending_over_a_deadlock_is_stuck_at_exit(self):
        body = "START(one, ordered, 0) START(two, reversed, 0) sleep(9);"
        traces = self.assert_violated(body, ["stuck-at-exit"], VIOLATION)
        self.assertEqual(traces["stuck-at-exit"]["stuck"], [1, 2])
        self.check(body, "--property", "deadlock-freedom", code=NOTHING_FOUND)

    def test_ending_over_threads_that_could_go_on_is_not(self):
        self.assert_violated("START(one, ordered, 0) START(two, ordered, 0) sleep(9);", [], NOTHING_FOUND)
        self.assert_violated("START(one, quitting, 0) pthread_join(one, 0);", [], NOTHING_FOUND)

    def test_the_report_names_the_endless_loops(self):
        result = self.check("START(one, ticking, 0)", code=NOTHING_FOUND)
        self.assertEqual([loop["line"] for loop in result["endless_loops"]], [13, 14, 15])
        self.assertIn("p.c:13, p.c:14 and p.c:15 were taken to be endless",
                      self.picklock("check", "p.c", code=NOTHING_FOUND).stdout)

    def test_a_constant_by_another_name_is_no_way_out(self):
        loop = "void *work(void *unused) { while (TRUE) eat(&left, &right); return unused; }\n"
        for declaration, code in (("const int TRUE = 1;", NOTHING_FOUND), ("enum { TRUE = 1 };", NOTHING_FOUND),
                                  ("int TRUE = 1;", VIOLATION)):
            with self.subTest(declaration):
                self.write("p.c", HEAD + declaration + loop + "int main(void) { START(one, work, 0) pthread_exit(0); }\n")
                self.check_file(code)

    def test_a_start_routine_that_exits_is_not_taken_for_a_task(self):
        text = HEAD + """void job(void) { flag = !flag; }
void (*task)(void) = job;
void *pool(void *unused) { while (1) task(); }
void *leaving(void *unused) { pthread_exit(0); }
void start(pthread_t *thread, void *(*routine)(void *)) { pthread_create(thread, 0, routine, 0); }
int main(void) { start(&one, leaving); start(&two, pool); pthread_join(two, 0); }
"""
        self.write("p.c", text)
        self.check_file(NOTHING_FOUND)
        self.write("p.c", text.replace("flag = !flag;", "if (flag) pthread_exit(0);"))
        self.check_file(VIOLATION)

    def test_a_circle_of_locks_is_found_beside_a_thread_that_no_search_can_follow(self):
        for bystander in ("while (1) if ((flag = 5 * flag + 1) == 7) sleep(1);", "while (1) sleep(rand() % 3);",
                          "for (int i = 0; i < 9999; i++) if ((flag = 5 * flag + 1) == 7) sleep(1);"):
            for second, code in (("reversed", VIOLATION), ("ordered", NOTHING_FOUND if "rand" in bystander else UNFINISHED)):
                with self.subTest(bystander=bystander, second=second):
                    self.write("p.c", HEAD + f"""void *other(void *unused) {{ {bystander} return unused; }}
int main(void) {{ START(one, ordered, 0) START(two, {second}, 0) START(three, other, 0) pthread_join(one, 0); }}
""")
                    result = self.check_file(code)
                    if code == VIOLATION:
                        self.write("saved.json", json.dumps(result))
                        self.picklock("replay", "p.c", "saved.json", code=VIOLATION)
