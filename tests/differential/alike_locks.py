"""Seeded locks for three threads under c11, whose threads are alike, or are so but for one detail.

Each is a lock that works, with a few more accesses around it and some of its orders changed. A change applies to all
threads or to one. In a body, `{acquire}` stands for an order that a seed may change.
"""
import random
import re

ORDERS = {"relaxed": ("acquire", "release", "seq_cst"), "acquire": ("relaxed",), "release": ("relaxed",),
          "acq_rel": ("acquire", "release"), "seq_cst": ("relaxed",)}

HEAD = """#include <assert.h>
#include <picklock.h>
#include <stdatomic.h>
#define LOAD atomic_load_explicit
#define STORE atomic_store_explicit
#define SWAP atomic_exchange_explicit
#define CAS(place, old, new, order) \\
    atomic_compare_exchange_strong_explicit(place, &(int){old}, new, order, memory_order_relaxed)
atomic_int word, note, own[THREADS], behind[THREADS];
int plain;
"""

# Each is the bodies of lock() and unlock(). Threads count from 1 in a value.
SWAPPING = ("while (SWAP(&word, 1, {acquire})) WAIT;", "STORE(&word, 0, {release});")
OWNING = ("while (!CAS(&word, 0, me + 1, {acquire})) WAIT;", "CAS(&word, me + 1, 0, {release});")
SLEEPING = ("while (SWAP(&word, 1, {acquire})) futex_wait(&word, 1);",
            "SWAP(&word, 0, {release}); if (me != SLOPPY) futex_wake(&word, 1);")
QUEUEING = ("""STORE(&behind[me], 0, {relaxed});
    int ahead = SWAP(&word, me + 1, {acq_rel});
    doorway();
    if (ahead) {
        STORE(&own[me], 1, {relaxed});
        STORE(&behind[ahead - 1], me + 1, {release});
        while (LOAD(&own[me], {acquire})) continue;
    }""", """if (!CAS(&word, me + 1, 0, {release})) {
        int next;
        while (!(next = LOAD(&behind[me], {acquire}))) continue;
        STORE(&own[next - 1], 0, {release});
    }""")

# What a thread does as it waits, as it comes in, and as it goes out.
EXTRAS = (
    ("continue", "", ""),
    ("continue", "plain = 1;", "plain = 0;"),
    ("continue", "STORE(&note, me + 1, {relaxed});", "assert(LOAD(&note, {relaxed}) == me + 1);"),
    ("continue", "if (!LOAD(&note, {relaxed})) STORE(&note, 1, {relaxed});", "atomic_thread_fence({release});"),
    ("while (LOAD(&word, {relaxed})) continue", "", ""),
    # A waiter may always read the note of an earlier holder.
    ("while (LOAD(&note, {relaxed})) continue", "STORE(&note, me + 1, {relaxed});", "STORE(&note, 0, {relaxed});"),
    # Nobody takes the last note away.
    ("while (LOAD(&note, {relaxed})) continue", "STORE(&note, 1, {relaxed});", ""),
    # Where the word names no owner, every waiter watches thread 0.
    ("{ int owner = LOAD(&word, {relaxed}); if (owner) while (LOAD(&own[owner - 1], {relaxed})) continue; }",
     "STORE(&own[me], 1, {relaxed});", "STORE(&own[me], 0, {relaxed});"),
)


def change_order(dice, order, is_store):
    choices = [each for each in ORDERS[order] if order != "relaxed" or each != ("acquire" if is_store else "release")]
    changed = "memory_order_" + dice.choice(choices)
    thread = dice.choice((0, 1, 2, None, None))
    return changed if thread is None else f"(me == {thread} ? {changed} : memory_order_{order})"


def generate(seed) -> str:
    dice = random.Random(seed)
    if seed % 8 == 7:
        (enter, leave), (wait, inside, outside) = QUEUEING, EXTRAS[0]
    elif seed % 8 == 3:
        (enter, leave), (wait, inside, outside) = SLEEPING, dice.choice(EXTRAS[:2])
        leave = leave.replace("SLOPPY", str(dice.choice((2, 3, 3))))
    else:
        (enter, leave), (wait, inside, outside) = dice.choice((SWAPPING, OWNING)), dice.choice(EXTRAS)
    text = (f"void lock(int me) {{\n    {enter.replace('WAIT', wait)}\n    {inside}\n}}\n"
            f"void unlock(int me) {{\n    {outside}\n    {leave}\n}}\n")
    places = [match.start() for match in re.finditer(r"\{(\w+)\}", text)]
    changed = dice.sample(places, dice.choice((0, 1, 1, 1, 2)))

    def order(match):
        if match.start() not in changed:
            return "memory_order_" + match[1]
        calls = re.findall("LOAD|STORE|SWAP|CAS|fence", text[:match.start()])
        return change_order(dice, match[1], calls[-1] == "STORE")

    return HEAD + re.sub(r"\{(\w+)\}", order, text)
