"""Seeded random programs with weak memory orders, whose threads have only some variables in common.

With -D BYSTANDERS=K a program gets K more threads that keep to themselves, and so change no verdict.
"""
import random

PROLOGUE = """#include <assert.h>
#include <picklock.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#ifndef BYSTANDERS
#define BYSTANDERS 0
#endif
#define LOAD(p, order) __atomic_load_n(p, __ATOMIC_##order)
#define STORE(p, v, order) __atomic_store_n(p, v, __ATOMIC_##order)
#define EXCHANGE(p, v, order) __atomic_exchange_n(p, v, __ATOMIC_##order)
#define ADD(p, v, order) __atomic_fetch_add(p, v, __ATOMIC_##order)
#define SWAP(p, old, v, weak, order) __atomic_compare_exchange_n(p, &(int){old}, v, weak, __ATOMIC_##order, __ATOMIC_RELAXED)
#define FENCE(order) __atomic_thread_fence(__ATOMIC_##order)
int x, y, z, held, plain, constant, own[16], seen[8];
struct { int flag, users; } *box;
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
sem_t tokens;
pthread_t threads[16];
void *stand_by(void *slot) { for (int k = 0; k < 3; k++) ++*(int *)slot; return 0; }
"""

KINDS = ("load", "load", "store", "store", "update", "update", "buffered", "buffered", "send", "receive", "spin", "fence",
         "plain", "constant", "own", "locked", "try", "spin lock", "up", "down", "sleep", "wake", "drop", "polite", "count")


class Writer:
    def __init__(self, seed):
        self.dice = dice = random.Random(f"weak crowds {seed}")
        self.kinds = ["load", "store", *dice.sample(KINDS, dice.choice((1, 2, 4, 8)))]
        if dice.random() < 0.25:
            self.kinds = dice.choice((["buffered", "buffered", "load", "store"], ["send", "receive"], ["spin", "store"],
                                      ["polite", "own"], ["sleep", "wake", "plain"], ["drop", "load"], ["constant", "plain"],
                                      ["spin lock", "spin lock", "load"]))
        self.strengths = dice.choice(((0,), (0, 1), (1,), (1, 1, 0), (0, 1, 2), (1, 2, 2), (2, 2, 2, 2, 0)))
        self.places = dice.choice((["&x", "&y"], ["&x", "&y"], ["&x", "&y", "&z"], ["&x", "&box->flag"]))

    def order(self, middle) -> str:
        return ("RELAXED", middle, "SEQ_CST")[self.dice.choice(self.strengths)]

    def load(self, place) -> str:
        return f"LOAD({place}, {self.order('ACQUIRE')})"

    def store(self, place, value) -> str:
        return f"STORE({place}, {value}, {self.order('RELEASE')});"

    def fence(self) -> str:
        return f"FENCE({self.dice.choice(('ACQUIRE', 'RELEASE', 'ACQ_REL', 'SEQ_CST', 'SEQ_CST'))});"

    def update(self, place) -> str:
        dice = self.dice
        order = self.order(dice.choice(("ACQUIRE", "RELEASE", "ACQ_REL")))
        return dice.choice((f"EXCHANGE({place}, {dice.randint(0, 2)}, {order})", f"ADD({place}, 0, {order})",
                            f"SWAP({place}, {dice.randint(0, 1)}, {dice.randint(0, 2)}, {dice.randint(0, 1)}, {order})"))

    def spin_lock(self, place, inside) -> str:
        order = self.order("ACQUIRE")
        attempt = self.dice.choice((f"EXCHANGE({place}, 1, {order})", f"!SWAP({place}, 0, 1, 1, {order})"))
        watch = self.dice.choice(("{}", f"while ({self.load(place)}) {{}}"))
        return f"while ({attempt}) {watch} {inside} {self.store(place, 0)}"

    def block(self, me, is_endless) -> str:
        dice = self.dice
        one, other = dice.sample(self.places, 2)
        value = dice.choice(("0", "1", "1", "1", "2", "r % 3"))
        pause = dice.choice(("", "", self.fence()))
        data = dice.choice(("plain = 1;", "plain = 0;", "SEE(plain);", "SEE(plain);"))
        inside = dice.choice((data, f"SEE({self.load(one)});", self.store(one, value)))
        return {
            "load": f"SEE({self.load(one)});",
            "store": self.store(one, value),
            "update": f"SEE({self.update(one)});",
            "buffered": f"{self.store(one, 1)} {pause} SEE({self.load(other)});",
            "send": f"{dice.choice((data, self.store(other, 1)))} {pause} {self.store(one, 1)}",
            "receive": f"if ({self.load(one)}) {{ {pause} {dice.choice((data, f'SEE(1 + {self.load(other)});'))} }}",
            "spin": f"while (!{self.load(one)} {dice.choice(('', '', f'&& !{self.load(other)}'))}) {{ {pause} }}",
            "fence": self.fence(),
            "plain": data,
            "constant": dice.choice((self.store("&constant", 0), f"{self.load('&constant')};", "constant = 0;")),
            "own": f"own[{me}] = r;",
            "locked": f"pthread_mutex_lock(&mutex); {inside} pthread_mutex_unlock(&mutex);",
            "try": f"if (pthread_mutex_trylock(&mutex)) SEE(2); else {{ {inside} pthread_mutex_unlock(&mutex); }}",
            "spin lock": self.spin_lock(dice.choice(("&held", "&held", one)), inside),
            "up": "" if is_endless else "sem_post(&tokens);",
            "down": dice.choice(("sem_wait(&tokens);", "SEE(!sem_trywait(&tokens));")),
            "sleep": dice.choice(("if", "while")) + f" (!{self.load('&x')}) futex_wait(&x, 0);",
            "wake": f"{dice.choice(('', self.store('&x', 1)))} futex_wake(&x, {dice.choice((1, 9))});",
            "drop": "" if is_endless else f"if (ADD(&box->users, 1, {self.order('ACQ_REL')}) == 1) free(box);",
            "polite": f"for (;;) {{ {self.store(one, 1)} if (!{self.load(other)}) break; {self.store(one, 0)} }} {self.store(one, 0)}",
            "count": "" if is_endless else "ADD(&own[0], 1, RELAXED);",
        }[dice.choice(self.kinds)]

    def source(self) -> str:
        dice = self.dice
        count = dice.choice((2, 3, 3, 3, 4))
        lines = [PROLOGUE, "#define SEE(v) (r = (r * 3 + (v)) % 9)"]
        outcome = []
        for me in range(1, count + 1):
            is_endless = dice.random() < 0.2 / count
            body = "\n    ".join(self.block(me, is_endless) for _ in range(dice.choice((1, 2, 2, 3) if count < 4 else (1, 1, 2))))
            lines.append(f"void *work{me}(void *unused) {{ int r = 0; {'for (;;)' * is_endless} {{\n    {body}\n}} seen[{me}] = r; return 0; }}")
            if "SEE" in body:
                outcome.append(f"seen[{me}] == {dice.choice((0, 0, 1, 1, 2, 3)[:6 if body.count('SEE') > 1 else 5])}")
        outcome += [f"LOAD({place}, RELAXED) == {dice.randint(0, 2)}" for place in self.places[:2] if dice.random() < 0.2]
        joined = [me for me in range(1, count + 1) if dice.random() < 0.96]
        lines += ["int main(void) {", "    box = calloc(1, sizeof *box);", "    sem_init(&tokens, 0, 0);",
                  "    for (int k = 8; k < 8 + BYSTANDERS; k++) pthread_create(&threads[k], 0, stand_by, &own[k]);",
                  *(f"    pthread_create(&threads[{me}], 0, work{me}, 0);" for me in range(1, count + 1)),
                  "    for (int k = 8; k < 8 + BYSTANDERS; k++) pthread_join(threads[k], 0);",
                  *(f"    pthread_join(threads[{me}], 0);" for me in dice.sample(joined, len(joined)))]
        if outcome and len(joined) == count and dice.random() < 0.8:
            lines.append(f"    assert(!({' && '.join(outcome)}));")
        return "\n".join([*lines, "}", ""])


def generate_weak_crowd(seed) -> str:
    return Writer(seed).source()
