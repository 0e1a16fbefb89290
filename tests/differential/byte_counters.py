"""Seeded locks and programs on counters of WIDTH bits, which is 8 unless it is defined.

Each has a slip, which it makes under a rare condition, and some are also wrong at the wrap. But for the two shapes
that say so, no thread holds a value while its counter goes far ahead."""
import random
import string
import typing

from rare_conditions import PRELUDE, generate_condition, landmark

HEAD = """\
#include <assert.h>
#include <picklock.h>
#include <pthread.h>
#include <stdatomic.h>

#if WIDTH == 32
typedef uint32_t count;
typedef int32_t signed_count;
typedef uint64_t pair;
#else
#define WIDTH 8
typedef uint8_t count;
typedef int8_t signed_count;
typedef uint16_t pair;
#endif
""" + PRELUDE + """\
#define START $start
#define STEP ($step)
#define RARE(x, y) ($condition)
#define LOAD(place) atomic_load_explicit(&(place), memory_order_$acquire)
#define STORE(place, value) atomic_store_explicit(&(place), value, memory_order_$release)
#define ADD(place, value) atomic_fetch_add_explicit(&(place), value, memory_order_$both)

"""

TICKET = """\
_Atomic count next = START, owner = START;
count held[THREADS];

static count take(void) { return ADD(next, STEP); }
static void await(count x) {
    for (;;) {
        const count now = LOAD(owner);
        if ($is_served) break;
    }
    $mark
}
static void pass(count x) { $pass_on }
"""

PACKED = """\
_Atomic pair word = (pair)START << WIDTH | START;
count held[THREADS];
#define next_ticket() U(LOAD(word) >> WIDTH)

static count take(void) { return ADD(word, (pair)U(STEP) << WIDTH) >> WIDTH; }
static void await(count x) {
    for (;;) {
        const count now = $low_field;
        if ($is_served) break;
    }
}
static void pass(count x) { $pass_on }
"""

ARRAY = """\
_Atomic count next = START;
_Atomic bool is_open[$slots];
count held[THREADS];
#define SLOT(x) ($slot)

void init(void) { is_open[SLOT(START)] = true; }
static count take(void) { return ADD(next, STEP); }
static void await(count x) {
    while (!LOAD(is_open[SLOT(x)])) spin();
    STORE(is_open[SLOT(x)], false);
}
static void pass(count x) { STORE(is_open[SLOT(U(x + STEP))], true); }
"""

# What follows any of the three above. The second count is read in the critical section, where it cannot run away.
QUEUE = """\
#ifndef next_ticket
#define next_ticket() LOAD(next)
#endif
int plain;

void lock(int me) {
    count x = take();
    doorway();
    await(x);
    const count y = next_ticket();
    held[me] = x;
    if (RARE(x, y)) { $slip }
}

void unlock(int me) {
    const count x = held[me];
    held[me] = 0;
    if (plain) plain = 0; else pass(x);
}
"""
QUEUE_SLIPS = ["assert(false);", "plain = 1;", "pass(x); plain = 1;", "while (next_ticket() == y) spin();",
               "pass(x); x = take(); await(x); held[me] = x;", "held[me] = x + STEP;"]

BAKERY = """\
THREAD_LIMIT(2);
_Atomic bool choosing[2];
_Atomic count number[2];
#define IS_TOO_HIGH(x) ($is_too_high)

void lock(int me) {
    count most;
    for (;;) {
        choosing[me] = true;
        most = number[1 - me];
        if (!IS_TOO_HIGH(most)) break;
        choosing[me] = false;
        while (IS_TOO_HIGH(number[1 - me])) spin();
    }
    const count x = (most > START ? most : START) + STEP;
    number[me] = x;
    STORE(choosing[me], false);
    doorway();
    while (choosing[1 - me]) spin();
    for (;;) {
        const count other = number[1 - me];
        if (other == 0 || ($is_first) || (other == x && me == 0)) break;
    }
    const count y = x + STEP;
    if (RARE(x, y)) { $slip }
}

void unlock(int me) { STORE(number[me], 0); }
"""

# The two ends of a ring, under a lock that has no counter.
GUARDED = """\
_Atomic bool is_taken;
count head = START, tail = START;

void lock(int me) {
    while (atomic_exchange(&is_taken, true)) spin();
    if (choose(2)) {
        if ($has_room) head += STEP;
    } else if ($has_item) {
        const count x = tail, y = head;
        if (RARE(x, y)) { $slip }
        tail += STEP;
    }
    assert(U($distance) <= 2 * $length);
}

void unlock(int me) { STORE(is_taken, false); }
"""

# Whether the loop ends is a matter of progress, which names alone cannot tell from a cycle.
COUNTDOWN = """\
_Atomic bool is_taken;
_Atomic count rounds;

void lock(int me) {
    while (atomic_exchange(&is_taken, true)) spin();
    for (STORE(rounds, START);; ADD(rounds, STEP)) {
        const count x = LOAD(rounds), y = x + STEP;
        if (RARE(x, y)) { $slip }
        if ($is_done) break;
    }
    STORE(rounds, START);
}

void unlock(int me) { STORE(is_taken, false); }
"""

# Here a thread does hold an old value for any length of time, and a byte comes round to it.
VERSION = """\
_Atomic count version = START & ~1;
count last = START & ~1;

void lock(int me) {
    count x;
    do x = LOAD(version) & ~1;
    while (!atomic_compare_exchange_strong(&version, &(count){x}, x | 1));
    assert(x == last);
    const count y = last = x + STEP;
    if (RARE(x, y)) { $slip }
}

void unlock(int me) { $pass_on }
"""

# Here it matters: the reader takes a version that has come round for one that has not changed.
SEQUENCE = """\
_Atomic count version = START & ~1;
_Atomic bool left, right;

static void *write_both(void *unused) {
    for (bool value = true;; value = !value) {
        const count x = atomic_fetch_add(&version, 1), y = x + STEP;
        left = value;
        right = value;
        if (RARE(x, y)) { $slip }
        version = y;
    }
    return unused;
}

int main(void) {
    pthread_t writer;
    pthread_create(&writer, NULL, write_both, NULL);
    for (;;) {
        const count before = version;
        const bool is_whole = left == right;
        assert(is_whole || $is_odd || version != before);
    }
}
"""

RING = """\
_Atomic count head = START, tail = START;
count items[$slots];
#define SLOT(x) ($slot)

static void *produce(void *unused) {
    for (count x = START;; x += STEP) {
        for (;;) {
            const count tail_now = LOAD(tail);
            if ($has_room) break;
        }
        items[SLOT(x)] = x;
        STORE(head, x + STEP);
    }
    return unused;
}

int main(void) {
    pthread_t producer;
    pthread_create(&producer, NULL, produce, NULL);
    for (count x = START;; x += STEP) {
        count y;
        do y = LOAD(head);
        while (y == x);
        if (RARE(x, y)) { $slip }
        assert(items[SLOT(x)] == x);
        STORE(tail, x + STEP);
    }
}
"""

GENERATIONS = """\
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
count generation = START;
int arrived;

static void *meet(void *unused) {
    for (;;) {
        pthread_mutex_lock(&mutex);
        const count x = generation, y = x + STEP;
        if (++arrived == 2) {
            arrived = 0;
            generation = y;
            if (RARE(x, y)) { $slip } else pthread_cond_broadcast(&changed);
        }
        for (;;) {
            const count now = generation, x = y;
            if ($is_served) break;
            pthread_cond_wait(&changed, &mutex);
        }
        pthread_mutex_unlock(&mutex);
    }
    return unused;
}

int main(void) {
    pthread_t other;
    pthread_create(&other, NULL, meet, NULL);
    meet(NULL);
}
"""


class Subject(typing.NamedTuple):
    shape: str
    source: str
    memory: str
    is_unfair: bool  # a thread can starve, whatever the counter does
    carries_over: bool  # its verdicts are the same at 32 bits


class Choices:
    """A counter's start and step, and the ways to use it, of which a few are wrong."""

    def __init__(self, chance, steps=(1, 1, 1, 2, 3, -1, -2), starts=(0, 0, 1, 100, 125, 130, 250, 254, 255)):
        self.chance = chance
        self.step = chance.choice(steps)
        self.start = chance.choice(starts)

    def pick(self, right, wrong=()):
        return self.chance.choice(wrong if wrong and self.chance.random() < 0.15 else right)

    def distance(self, newer, older) -> str:
        return f"{newer} - {older}" if self.step > 0 else f"{older} - {newer}"

    def is_served(self) -> str:
        """Whether `now` has come up to `x`, which is at most two steps ahead of it."""
        ahead, order = self.distance("x", "now"), ">=" if self.step > 0 else "<="
        return self.pick(["now == x", "now == x", f"S({ahead}) <= 0", f"U({ahead}) < {abs(self.step)}",
                          "(now ^ x) == 0", "(now & 7) == (x & 7)", "U(now - x) % 8 == 0", "U(now * 5) == U(x * 5)",
                          "U(now << 1) == U(x << 1)"],
                         [f"now {order} x", f"S(now) {order} S(x)", "now % 5 == x % 5 && now / 4 >= x / 4"])

    def has_room(self, head, tail) -> str:
        """In a ring of two."""
        used, size = self.distance(head, tail), 2 * abs(self.step)
        return self.pick([f"U({used}) < {size}", f"S({used}) < {size}", f"U({used}) != {size}",
                          f"{head} != U({tail} + 2 * STEP)"],
                         [f"{head} {'<' if self.step > 0 else '>'} U({tail} + 2 * STEP)", f"U({used}) <= {size}"])

    def slots(self) -> dict:
        size = self.pick([4, 8], [3, 5, 6])
        return {"slots": size, "slot": self.pick([f"(x) % {size}", f"(x) & {size - 1}"]) if size in (4, 8)
                else f"(x) % {size}"}


def ticket(chance):
    use = Choices(chance)
    return use, TICKET + QUEUE, {
        "is_served": use.is_served(), "mark": "", "slip": use.pick(QUEUE_SLIPS),
        "pass_on": use.pick(["STORE(owner, x + STEP);", "ADD(owner, STEP);", "STORE(owner, LOAD(owner) + STEP);",
                             "atomic_compare_exchange_strong(&owner, &x, x + STEP);"])}


def flagged_ticket(chance):
    """The holder sets the lowest bit."""
    use = Choices(chance, steps=(2, 2, -2), starts=(0, 126, 250, 254))
    return use, TICKET + QUEUE, {
        "is_served": use.pick(["(now & ~1) == x", "now >> 1 == x >> 1", "(now | 1) == (x | 1)", "now / 2 == x / 2"],
                              ["now >> 1 >= x >> 1" if use.step > 0 else "now >> 1 <= x >> 1"]),
        "mark": use.pick(["atomic_fetch_or(&owner, 1);", "STORE(owner, x | 1);", "ADD(owner, 1);"]),
        "slip": use.pick(QUEUE_SLIPS),
        "pass_on": use.pick(["ADD(owner, STEP - 1);", "STORE(owner, (LOAD(owner) & ~1) + STEP);",
                             "STORE(owner, (LOAD(owner) ^ 1) + STEP);"])}


def packed_ticket(chance):
    use = Choices(chance, steps=(1, 1, 1, 2, 3))
    return use, PACKED + QUEUE, {
        "is_served": use.is_served(), "slip": use.pick(QUEUE_SLIPS),
        "low_field": use.pick(["LOAD(word)", "LOAD(word) & U(-1)", "LOAD(word) % ((pair)1 << WIDTH)"]),
        "pass_on": use.pick(["pair old = LOAD(word); while (!atomic_compare_exchange_strong("
                             "&word, &old, old >> WIDTH << WIDTH | U(old + STEP))) {}",
                             "ADD(word, (pair)U(x + STEP) - x);",
                             "ADD(word, x > U(x + STEP) ? STEP - ((pair)1 << WIDTH) : STEP);"],
                            ["ADD(word, STEP);"])}


def array_lock(chance):
    use = Choices(chance)
    return use, ARRAY + QUEUE, {**use.slots(), "slip": use.pick(QUEUE_SLIPS)}


def bakery(chance):
    use = Choices(chance, steps=(1, 1, 2), starts=(0, 0, 3))
    return use, BAKERY, {
        "is_too_high": use.pick(["x > U(-4)", "U(x + 4) < 4"], ["false"]),
        "is_first": use.pick(["x < other", "other > x"], ["S(x) < S(other)"]),
        "slip": use.pick(["assert(false);", "number[me] = 0;"])}


def guarded(chance):
    use = Choices(chance)
    used = use.distance("head", "tail")
    return use, GUARDED, {
        "has_room": use.has_room("head", "tail"), "distance": used, "length": abs(use.step),
        "has_item": use.pick(["head != tail", f"S({used}) > 0", f"U({used}) >= {abs(use.step)}"]),
        "slip": use.pick(["assert(false);", "tail += 2 * STEP;", "head = tail = START;", "for (;;) spin();"])}


def countdown(chance):
    use = Choices(chance)
    end = use.start + use.step * chance.randrange(120, 127) + chance.choice([0, 0, 1])
    return use, COUNTDOWN, {
        "is_done": use.pick([f"x == {landmark(end)}", f"U(x - {landmark(end)}) < 2", "y == START"]),
        "slip": use.pick(["assert(false);", "STORE(rounds, START);", "ADD(rounds, -STEP);", "break;"])}


def version_lock(chance):
    use = Choices(chance, steps=(2,), starts=(0, 126, 250))
    return use, VERSION, {"slip": use.pick(["assert(false);", "STORE(version, y);"]),
                          "pass_on": use.pick(["ADD(version, 1);", "STORE(version, last);"])}


def sequence_lock(chance):
    use = Choices(chance, steps=(2,), starts=(0, 126, 250))
    return use, SEQUENCE, {"slip": use.pick(["assert(false);", "right = !value;"]),
                           "is_odd": use.pick(["before % 2 == 1", "(before & 1)"])}


def ring(chance):
    use = Choices(chance)
    return use, RING, {
        **use.slots(), "has_room": use.has_room("x", "tail_now"),
        "slip": use.pick(["assert(false);", "STORE(tail, x + STEP);", "while (LOAD(head) != x) {}"])}


def generations(chance):
    use = Choices(chance)
    return use, GENERATIONS, {"is_served": use.is_served(), "slip": use.pick(["assert(false);", "", "arrived = 2;"])}


SHAPES = [ticket, packed_ticket, guarded, array_lock, ring, flagged_ticket, countdown, generations, ticket, bakery]
LAPPING_SHAPES = {46: version_lock, 1: sequence_lock}  # by the seed's remainder
LAPPING_PERIOD = 47  # they are rare, since their exact search has every pair of values


def generate(seed: int) -> Subject:
    chance = random.Random(seed)
    shape = LAPPING_SHAPES.get(seed % LAPPING_PERIOD, SHAPES[seed % len(SHAPES)])
    use, template, parts = shape(chance)
    condition = generate_condition(chance, use.start, use.step, is_met=chance.random() < 0.5)
    orders = use.pick([("acquire", "release", "acq_rel"), ("seq_cst",) * 3], [("acquire", "release", "relaxed")])
    memory = ("sc", "tso", "c11")[seed % 3]
    if shape in LAPPING_SHAPES.values() or (shape is bakery and memory == "c11"):
        memory = "sc"  # or the exact search has millions of states
    if memory == "c11":
        parts["slip"] = "assert(false);"  # there the exact search takes long to trace a late deadlock
    source = string.Template(HEAD + template).substitute(
        parts, start=landmark(use.start), step=use.step, condition=condition.source(),
        **dict(zip(("acquire", "release", "both"), orders)))
    # Two of these do not take every value of their type, and the third is owed no-lap at 32 bits.
    may_carry_over = shape not in (bakery, countdown, sequence_lock)
    return Subject(shape.__name__, source, memory, shape in (guarded, countdown, version_lock),
                   may_carry_over and condition.carries_over(use.start, use.step))
