"""Seeded programs whose threads are nearly alike, and whose data is nearly free of races."""
import random

OPENING = """#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
enum { N = 3 };
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER, other = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
pthread_spinlock_t spin_lock;
pthread_barrier_t barrier;
sem_t permits, done;
atomic_int flag, inside;
int count, next, is_open, setting, tasks[2 * N + 2], slots[N], numbers[N];
"""

# What a worker does. Most of these are right, and any of them may be left to only some of the workers.
SOUND = (
    "pthread_mutex_lock(&mutex); count = (count + 1) % 4; pthread_mutex_unlock(&mutex);",
    "pthread_mutex_lock(&mutex); int task = next; next = (next + 1) % (2 * N + 2); pthread_mutex_unlock(&mutex); tasks[task] = 1;",
    "sem_wait(&permits); assert(++inside <= 2); inside--; sem_post(&permits);",
    "pthread_mutex_lock(&mutex); while (!is_open) pthread_cond_wait(&changed, &mutex); pthread_mutex_unlock(&mutex);",
    "pthread_mutex_lock(&mutex); is_open = 1; pthread_cond_signal(&changed); pthread_mutex_unlock(&mutex);",
    "if (pthread_mutex_trylock(&mutex) == 0) { count = 1; pthread_mutex_unlock(&mutex); }",
    "pthread_mutex_lock(&mutex); pthread_mutex_lock(&other); pthread_mutex_unlock(&other); pthread_mutex_unlock(&mutex);",
    "pthread_spin_lock(&spin_lock); pthread_spin_unlock(&spin_lock);",
    "slots[ME] = 1;", "slots[ME] = !slots[ME];", 'printf("%d\\n", ME);', 'printf("%d\\n", setting); usleep(1);',
    "if (setting == 7) abort();", "sem_post(&done);", "flag = 1;", "if (flag) sem_post(&done);",
    "pthread_barrier_wait(&barrier);",
)
SUSPECT = (
    "count = 1;", "assert(count != 3);", "pthread_mutex_lock(&other); count = 2; pthread_mutex_unlock(&other);",
    "pthread_mutex_lock(&other); pthread_mutex_lock(&mutex); pthread_mutex_unlock(&mutex); pthread_mutex_unlock(&other);",
    "if (flag) slots[(ME + 1) % N] = 2;", "if (atomic_exchange(&flag, 1) == 0) count = 1; else assert(count < 9);",
    "pthread_mutex_lock(&mutex); slots[ME] = count; pthread_mutex_unlock(&mutex);",
    "pthread_mutex_lock(&mutex); int task = next; pthread_mutex_unlock(&mutex); tasks[task] = 1;",
    "sem_wait(&permits);", "sem_wait(&done);", "while (!flag) usleep(1);", "while (!flag) {}",
    "while (atomic_exchange(&inside, 1)) {} inside = 0;", "if (flag) return (void *)1;", "if (flag) exit(0);",
    "if (sem_trywait(&done) != 0) assert(!is_open);", "pthread_mutex_lock(&mutex); assert(count != ME + 1); pthread_mutex_unlock(&mutex);",
    "atomic_store_explicit(&flag, 1, memory_order_relaxed);",
)
OPEN = "pthread_mutex_lock(&mutex); is_open = 1; pthread_cond_broadcast(&changed); pthread_mutex_unlock(&mutex);"
# What main does among its creates and joins, where `k` is the number of a worker.
MEDDLING = ("flag = 1;", "setting = 1;", "numbers[0] = 0;", "sem_post(&done);", "assert(slots[k] < 2);", "assert(slots[0] < 9);",
            "assert(!flag || k < N - 1);", OPEN, "usleep(1);")


def step(dice):
    code = "{ " + dice.choice(SUSPECT if dice.random() < 0.2 else SOUND) + " }"
    if dice.random() < 0.15:
        return f"if (ME {dice.choice(('==', '!='))} {dice.randrange(3)}) {code}"
    return code


def sometimes(dice, share, choices):
    return dice.choice(choices) if dice.random() < share else ""


def program(seed) -> str:
    dice = random.Random(seed)
    me, argument = dice.choice((("(int)(long)argument", "(void *)(long)k"), ("*(int *)argument", "&numbers[k]")))
    loop = dice.choice(("", "", "", "for (int round = 0; round < 2; round++)", "for (;;)"))
    body = "\n        ".join(step(dice) for _ in range(dice.choice((1, 2, 2, 3)) if loop else dice.choice((2, 3, 4))))
    order = dice.choice(((0, 1, 2), (0, 1, 2), (0, 1, 2), (2, 1, 0), (1, 2, 0), (0, 2), (1,), ()))
    between = sometimes(dice, 0.25, MEDDLING + ("assert(!result);",) * 3)
    joins = "\n    ".join(f"{{ int k = {k}; void *result; pthread_join(threads[k], &result); {between} }}" for k in order)
    ending = sometimes(dice, 0.5 if len(order) == 3 else 0.1,
                       ("assert(count != 2);", "assert(slots[0] == slots[2]);", "assert(tasks[0] + next < 9);", "numbers[1] = 0;"))
    return f"""{OPENING}#define ME ({me})
void *work(void *argument) {{
    {step(dice) if dice.random() < 0.3 else ""}
    {loop} {{
        {body}
    }}
    return {dice.choice(("NULL", "NULL", "argument"))};
}}
int main(void) {{
    pthread_t threads[N];
    sem_init(&permits, 0, 2);
    sem_init(&done, 0, 0);
    pthread_spin_init(&spin_lock, 0);
    pthread_barrier_init(&barrier, NULL, N);
    for (int k = 0; k < N; k++) {{
        numbers[k] = k;
        pthread_create(&threads[k], NULL, work, {argument});
        {sometimes(dice, 0.12, MEDDLING)}
    }}
    {{ int k = 1; {sometimes(dice, 0.15, MEDDLING)} }}
    {sometimes(dice, 0.7, (OPEN,)) if "cond_wait" in body else ""}
    {joins}
    {ending}
}}
""".replace("sem_post(&done);", "if (!posts++) sem_post(&done);" if loop == "for (;;)" else "sem_post(&done);").replace(
        "int count,", "_Thread_local _Bool posts;\nint count,").replace("!posts++", "!posts && (posts = 1)")
