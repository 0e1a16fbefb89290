"""What threads that change places, and one search for several models, must not lose."""
import support
from support import NOTHING_FOUND, VIOLATION

HEADERS = """#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <unistd.h>
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
pthread_t threads[10];
"""

# Only the last worker waits for `go`, so the others race with main().
ONE_LOOKS = """atomic_int go, busy;
int data;
void *work(void *number) {
    pthread_mutex_lock(&mutex);
    busy = 1;
    if ((long)number == 2) while (!go) {}
    data = 1;
    pthread_mutex_unlock(&mutex);
    return NULL;
}
int main(void) {
    for (long k = 0; k < 3; k++) {
        if (k == 2) data = 2, go = 1;
        pthread_create(&threads[k], NULL, work, (void *)k);
    }
    for (int k = 0; k < 3; k++) pthread_join(threads[k], NULL);
}
"""

# A poller's first look at `stop` is like each later one, though it lies on no loop.
FIRST_LOOK_APART = """atomic_int stop = 1, slow, busy, turn;
int numbers[2], data;
void *poll_for_ever(void *number) {
    if (slow) {
        busy = 1, busy = 0, usleep(1);
        if (stop) return NULL;
        assert(*(int *)number < 5);
    }
    do usleep(1); while (!stop);
    return NULL;
}
void *reader(void *unused) { turn = 1; assert(data < 2); return unused; }
void *writer(void *unused) { if (turn) data = 1; return unused; }
int main(void) {
    stop = 0;
    for (int k = 0; k < 2; k++) numbers[k] = k + 1, pthread_create(&threads[k], NULL, poll_for_ever, &numbers[k]);
    slow = 1, stop = 0;
    pthread_create(&threads[2], NULL, reader, NULL);
    pthread_create(&threads[3], NULL, writer, NULL);
    for (int k = 2; k < 4; k++) pthread_join(threads[k], NULL);
}
"""

BESIDE_A_FULL_BUFFER = """int lamp;
void *blink(void *unused) { for (;;) if (lamp) lamp = 0; else lamp = 1; }
int main(void) {
    pthread_create(&threads[0], NULL, blink, NULL);
    for (int k = 0; k < 2; k++) pthread_mutex_lock(&mutex);
}
"""

ONE_SEAT_SHORT = """sem_t seats;
int count;
void *work(void *unused) {
    for (int round = 0; round < 3; round++) pthread_mutex_lock(&mutex), count++, pthread_mutex_unlock(&mutex);
    sem_wait(&seats);
    return unused;
}
int main(void) {
    sem_init(&seats, 0, 9);
    for (int k = 0; k < 10; k++) pthread_create(&threads[k], NULL, work, NULL);
    for (int k = 0; k < 10; k++) pthread_join(threads[k], NULL);
}
"""

OWN_RESULTS = """atomic_int next;
int tickets[3];
void *work(void *slot) { *(int *)slot = next++; return NULL; }
int main(void) {
    for (int k = 0; k < 3; k++) pthread_create(&threads[k], NULL, work, &tickets[k]);
    for (int k = 0; k < 3; k++) pthread_join(threads[k], NULL);
    assert(tickets[0] + tickets[1] + tickets[2] == 3);
}
"""

TOLD_BY_A_KEY = """pthread_key_t keys[2];
int data;
void *first(void *unused) { data = 1; pthread_key_create(&keys[0], NULL); return unused; }
int main(void) {
    pthread_create(&threads[0], NULL, first, NULL);
    pthread_key_create(&keys[1], NULL);
    if (keys[1] == 1) assert(data == 1);
    pthread_join(threads[0], NULL);
}
"""


class Proofs(support.TestCase):
    def test_workers_that_can_each_finish_in_several_ways_are_checked(self):
        self.write("program.c", HEADERS + OWN_RESULTS)
        self.assertEqual(self.json("check", "program.c", code=NOTHING_FOUND)["runs"][0]["verdicts"]["assertions"], "holds")


class Failures(support.TestCase):
    def check(self, text, *flags):
        self.write("program.c", HEADERS + text)
        result = self.json("check", "program.c", *flags, code=VIOLATION)
        # Random schedules find these first, so this is how a search that misses one shows.
        self.assertNotIn("fault of picklock", " ".join(result["warnings"]))
        return [run["verdicts"] for run in result["runs"]]

    def test_a_peer_gets_no_order_from_the_place_of_another(self):
        self.assertEqual(self.check(ONE_LOOKS, "--memory", "sc")[0]["data-races"], "violated")

    def test_peers_that_wait_do_not_keep_the_others_from_moving(self):
        self.assertEqual(self.check(FIRST_LOOK_APART, "--memory", "sc")[0]["data-races"], "violated")

    def test_a_deadlock_under_sc_is_shown_under_tso_though_a_buffer_fills(self):
        self.assertEqual([run["deadlock-freedom"] for run in self.check(BESIDE_A_FULL_BUFFER)], ["violated"] * 2)

    def test_a_trace_in_hand_is_kept_where_only_symmetry_could_find_another(self):
        for run in self.check(ONE_SEAT_SHORT, "--max-memory", "300M"):
            self.assertEqual((run["deadlock-freedom"], run["data-races"]), ("violated", "holds"))

    def test_the_number_of_a_key_orders_nothing_under_c11(self):
        self.assertEqual(self.check(TOLD_BY_A_KEY, "--memory", "c11")[0]["data-races"], "violated")
