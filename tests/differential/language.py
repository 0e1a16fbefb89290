"""A small language of locks, which can be printed as C and run by the reference.

An instruction is one line of C with at most one step in it. The step yields `v`, which the same
line may keep in the function's one local `r`, assert something of, or jump on. Expressions are text
that means the same in C and in Python.
"""
import dataclasses
import functools
import re

PROLOGUE = """#include <assert.h>
#include <picklock.h>
#include <pthread.h>
#include <semaphore.h>
shared int flag[3], x, y, count;
int plain, own[6];
shared uint8_t next, serving;
shared union { uint32_t whole; uint16_t half[2]; uint8_t byte[4]; } word;
pthread_mutex_t mutex[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
sem_t semaphore;
void init(void) { sem_init(&semaphore, 0, 0); }
""".splitlines()

# In a program each thread takes the lock once.
MAIN = """static void *work(void *me) { lock((int)(long)me); unlock((int)(long)me); return NULL; }
int main(void) {
    pthread_t threads[THREADS];
    init();
    for (long me = 0; me < THREADS; me++) pthread_create(&threads[me], NULL, work, (void *)me);
    for (long me = 0; me < THREADS; me++) pthread_join(threads[me], NULL);
    assert(count == THREADS);
}
"""

# Or those in the mask LOOPERS take it for ever, while main() either joins them all or returns.
ENDLESS_MAIN = """static void *once(void *me) { lock((int)(long)me); unlock((int)(long)me); return NULL; }
static void *for_ever(void *me) { for (;;) once(me); }
int main(void) {
    pthread_t threads[THREADS];
    init();
    for (long me = 0; me < THREADS; me++)
        pthread_create(&threads[me], NULL, LOOPERS >> me & 1 ? for_ever : once, (void *)me);
    for (long me = 0; JOINS && me < THREADS; me++) pthread_join(threads[me], NULL);
}
"""

# The first byte and the size of each variable, or of an array's first element.
LAYOUT = {"flag": (0, 4), "x": (12, 4), "y": (16, 4), "plain": (20, 4), "next": (24, 1),
          "serving": (25, 1), "word.whole": (26, 4), "word.half": (26, 2), "word.byte": (26, 1),
          "count": (30, 4), "mutex": (34, 1), "condition": (36, 1), "semaphore": (37, 1), "own": (38, 4)}
MEMORY_SIZE = 62

SPELLING = {
    "nothing": "0",
    "doorway": "(doorway(), 0)",
    "choose": "choose({value})",
    "read": "{place}",
    "load": "__atomic_load_n(&{place}, __ATOMIC_{order})",
    "write": "({place} = {value}, 0)",
    "store": "(__atomic_store_n(&{place}, {value}, __ATOMIC_{order}), 0)",
    "fence": "(__atomic_thread_fence(__ATOMIC_{order}), 0)",
    "exchange": "__atomic_exchange_n(&{place}, {value}, __ATOMIC_{order})",
    "add": "fetch_add(&{place}, {value})",
    "swap": "compare_and_swap(&{place}, {expected}, {value})",
    "weak_swap": "__atomic_compare_exchange_n(&{place},"
                 " &(__typeof__((void)0, {place})){{{expected}}},"
                 " {value}, true, __ATOMIC_{order}, __ATOMIC_RELAXED)",
    "wait": "(futex_wait(&{place}, {value}), 0)",
    "wake": "(futex_wake(&{place}, {value}), 0)",
    "acquire": "pthread_mutex_lock(&mutex[{value}])",
    "try_acquire": "pthread_mutex_trylock(&mutex[{value}]) != 0",
    "release": "pthread_mutex_unlock(&mutex[{value}])",
    "await": "pthread_cond_wait(&condition, &mutex[0])",
    "signal": "pthread_cond_signal(&condition)",
    "broadcast": "pthread_cond_broadcast(&condition)",
    "down": "sem_wait(&semaphore)",
    "try_down": "sem_trywait(&semaphore) != 0",
    "up": "sem_post(&semaphore)",
    "create": "(pthread_create(&threads[{value}], NULL, work{value}, NULL))",
    "join": "(pthread_join(threads[{value}], NULL))",
    "tally": '(printf("%d", ++printed), 0)',
}
POSIX_CALLS = tuple(op for op, text in SPELLING.items() if text.startswith(("pthread_", "sem_")))


@dataclasses.dataclass(frozen=True)
class Instruction:
    op: str
    place: str = ""
    value: str = "0"
    expected: str = "0"
    order: str = "SEQ_CST"
    keeps: bool = False
    asserts: str = ""
    jumps_if: str = ""
    target: int = 0  # an index in the same function; its length means return


@dataclasses.dataclass(frozen=True)
class Lock:
    threads: int
    buffer: int
    lock: tuple
    unlock: tuple
    is_program: bool = False
    loopers: int = 0  # a bit for each thread of a program that goes round for ever
    joins: bool = True

    def line(self, in_unlock, index) -> int:
        return len(PROLOGUE) + 2 + index + (len(self.lock) + 2 if in_unlock else 0)

    def has_doorway(self) -> bool:
        return any(instruction.op == "doorway" for instruction in self.lock)

    def has_endless_loop(self) -> bool:
        """Whether lock() or unlock() has a line from which no jump leads to its end."""
        for body in self.lock, self.unlock:
            leaving = {len(body)}
            for _ in body:
                leaving |= {index for index, each in enumerate(body)
                            if (each.jumps_if and each.target in leaving)
                            or (each.jumps_if != "1" and index + 1 in leaving)}
            if len(leaving) <= len(body):
                return True
        return False

    def source(self) -> str:
        lines = list(PROLOGUE)
        for name, body in (("lock", self.lock), ("unlock", self.unlock)):
            lines.append(f"void {name}(int me) {{ int r = 0, v;")
            lines += [f"at{index}: {spell(instruction)}" for index, instruction in enumerate(body)]
            lines.append(f"at{len(body)}:; }}")
        if self.loopers:
            lines += [f"#define LOOPERS {self.loopers}", f"#define JOINS {self.joins:d}", ENDLESS_MAIN]
            return "\n".join(lines)
        return "\n".join(lines) + "\n" + (MAIN if self.is_program else "")


def spell(instruction) -> str:
    text = f"v = {SPELLING[instruction.op].format(**dataclasses.asdict(instruction))};"
    if instruction.keeps:
        text += " r = v;"
    if instruction.asserts:
        text += f" assert({instruction.asserts});"
    if instruction.jumps_if:
        text += f" if ({instruction.jumps_if}) goto at{instruction.target};"
    return text


@functools.cache
def evaluate(expression, threads, me, r, v=0) -> int:
    return int(eval(expression, {"THREADS": threads, "me": me, "r": r, "v": v}))


@functools.cache
def locate(place, threads, me, r) -> tuple:
    """The place's first byte, its size, and its name in a trace."""
    name, subscript = re.fullmatch(r"([\w.]+)(?:\[(.*)\])?", place).groups()
    first, size = LAYOUT[name]
    if subscript is None:
        return first, size, name
    index = evaluate(subscript, threads, me, r)
    return first + index * size, size, f"{name}[{index}]"
