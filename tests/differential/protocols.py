"""Seeded programs for executions.py, and their C.

Statements that are drawn blindly nearly always race or hang. So most programs start from a protocol that
is right if its orders are strong enough, and get random orders, fences and slips."""
import dataclasses
import functools
import random

from axioms import ACQUIRES, PLAIN, RELEASES
from executions import PLACES, REGISTERS, Statement

ORDERS = {"load": ["relaxed", "acquire", "seq_cst"], "store": ["relaxed", "release", "seq_cst"],
          "update": ["relaxed", "acquire", "release", "acq_rel", "seq_cst"],
          "fence": ["acquire", "release", "acq_rel", "seq_cst"]}
ENOUGH = {"acquire": ACQUIRES, "release": RELEASES}
WAYS = "straight", "relay", "sequence", "overwritten", "counted"
LOCKS = "exchange", "swap", "peterson", "priority", "polite", "turns"
FLAGS = PLACES[:3]
SECTION = Statement("store", "data", PLAIN, "1")


def when(condition, *parts) -> tuple:
    return Statement("if", value=condition, body=sum(parts, ())),


def repeat(*parts, while_) -> tuple:
    return Statement("do", value=while_, body=sum(parts, ())),


def assign(register, value) -> tuple:
    return Statement("set", value=str(value), result=register),


class Writer:
    """Each method gives a tuple of statements. `need` is the order that the protocol asks of an access."""

    def __init__(self, seed, count):
        """Seeds go round `count` protocols. Every third time round, they are written with no slip."""
        self.chance = random.Random(seed)
        self.slips = (0, 0.3, 0.6)[seed // count % 3]

    def order(self, orders, need) -> str:
        """A slip gives one that is too weak; or where none is needed, one that may hide a fault."""
        too_weak = [order for order in orders if order not in ENOUGH.get(need, (need, "seq_cst"))]
        return self.chance.choice(too_weak) if self.chance.random() < self.slips else need

    def access(self, kind, place, need, **fields) -> tuple:
        """It gets the order that it needs from fences, or by itself."""
        before = after = ()
        if need != "relaxed" and self.chance.random() < 0.3:
            order = "relaxed"
            before = self.fence(need) if need != "acquire" else ()
            after = self.fence(need) if need != "release" else ()
        else:
            order = self.order(ORDERS.get(kind, ORDERS["update"]), need)
        if kind == "compare_exchange":
            strongest = {"relaxed": 1, "release": 1, "seq_cst": 3}.get(order, 2)
            fields["failure_order"] = self.chance.choice(ORDERS["load"][:strongest])
        return (*before, Statement(kind, place, order, **fields), *after)

    def fence(self, need) -> tuple:
        return Statement("fence", order=self.order(ORDERS["fence"], need)),

    def load(self, register, place, need="relaxed") -> tuple:
        return self.access("load", place, need, result=register)

    def store(self, place, value, need="relaxed") -> tuple:
        return self.access("store", place, need, value=str(value))

    def swap(self, place, expected, value, need) -> tuple:
        return self.access("compare_exchange", place, need, expected=str(expected), value=str(value), result="a")

    def wait(self, place, while_, need="relaxed") -> tuple:
        if need == "acquire" and self.chance.random() < 0.3:
            return self.wait(place, while_) + self.fence(need)
        return repeat(self.load("a", place, need), while_=while_)

    def increment(self, place, need) -> tuple:
        """It leaves the old value in `b`."""
        if self.chance.random() < 0.4:
            return self.access("fetch_add", place, need, value="1", result="b")
        return self.load("a", place) + repeat(assign("b", "a"), self.swap(place, "b", "b + 1", need), while_="a != b")

    def touch(self, place="data") -> tuple:
        if self.chance.random() < 0.4:
            return Statement("load", place, PLAIN, result="c"),
        return Statement("store", place, PLAIN, str(self.chance.randint(1, 2))),

    def anything(self) -> tuple:
        place, value = self.chance.choice(FLAGS[:2]), self.chance.randint(0, 2)
        load, store, update, fence = map(self.chance.choice, ORDERS.values())
        return self.chance.choices([
            lambda: self.load(self.chance.choice("bc"), place, load),
            lambda: self.store(place, self.chance.randint(1, 2), store),
            lambda: self.access("exchange", place, update, value=str(value), result="b"),
            lambda: self.swap(place, value, (value + 1) % 3, update),
            lambda: self.increment(place, update),
            lambda: self.fence(fence),
            lambda: self.wait(place, f"a == {value}", load),
            lambda: self.load("b", place, load) + when(f"b == {value}", self.touch(self.chance.choice(PLACES[1:]))),
        ], [3, 5, 1, 1, 1, 1, 2, 2])[0]()

    def hand_over(self, way) -> list:
        """The data goes to the last thread: straight, through a third, or along a release sequence."""
        first = self.touch() + self.store("x", 1, "release")
        if way == "straight":
            return [first, self.wait("x", "a == 0", "acquire") + self.touch()]
        if way == "relay":
            return [first, self.wait("x", "a == 0", "acquire") + self.store("y", 1, "release"),
                    self.wait("y", "a == 0", "acquire") + self.touch()]
        last = self.wait("x", "a != 2", "acquire") + self.touch()
        if way == "sequence":
            return [first, repeat(self.swap("x", 1, 2, "relaxed"), while_="a != 1"), last]
        if way == "overwritten":
            # The second store ends the sequence, so they race. A fence would serve both stores.
            return [self.touch() + (Statement("store", "x", "release", "1"),) + self.store("x", 2), last]
        return [self.touch() + self.increment("x", "release"), self.increment("x", "relaxed"), last]

    def wake_up(self) -> list:
        """Each thread raises a flag and looks at the next one's. If all miss, they race, or one waits in vain."""
        count = self.chance.choice([2, 2, 3])
        looks = [self.store(FLAGS[me], 1, "seq_cst") + self.load("b", FLAGS[(me + 1) % count], "seq_cst")
                 for me in range(count)]
        if count == 2 and self.chance.random() < 0.3:
            return [look + when("b == 0", self.touch()) for look in looks]
        return [looks[0] + when("b == 0", self.wait("data", "a == 0")),
                *(look + when("b != 0", self.store("data", 1)) for look in looks[1:])]

    def last_word(self) -> list:
        """Two threads write two variables in opposite orders, and a third waits for a second write to stand."""
        return [self.store("x", 1, "seq_cst") + self.store("y", 2, "seq_cst"),
                self.store("y", 1, "seq_cst") + self.store("x", 2, "seq_cst"),
                repeat(self.load("a", "x"), self.load("b", "y"), assign("c", "(a != 2) & (b != 2)"),
                       assign("a", 0), assign("b", 0), while_="c")]

    def resend(self) -> list:
        """The sender flips a bit and raises a flag, until the receiver has found the two in step."""
        flip = assign("b", "1 - b")
        sender = repeat(flip, self.store("data", "b"), self.store("x", "b", "release"),
                        self.wait("y", "(a != b) & (a != 2)", "acquire"), while_="a != 2")
        receiver = repeat(flip, self.wait("x", "a != b", "acquire"), self.load("c", "data"),
                          self.store("y", "b + (c == b) * (2 - b)", "release"), while_="c != b")
        return [sender, receiver]

    def busy(self) -> list:
        """One thread writes until it is told to stop. The other tells it so once it has seen a certain value."""
        first, second, wanted = (self.chance.randint(0, 2) for _ in range(3))
        return [repeat(self.store("x", first), self.store(self.chance.choice("xxz"), second), self.load("a", "y"),
                       while_="a == 0"),
                self.wait("x", f"a {self.chance.choice(['==', '!='])} {wanted}") + self.store("y", 1)]

    def soup(self) -> list:
        count = self.chance.choice([2, 2, 3])
        return [sum((self.anything() for _ in range(self.chance.randint(2, 5 - count))), ()) for _ in range(count)]

    def lock(self, name, me) -> tuple:
        """The way in, and the way out."""
        mine, other = FLAGS[me], FLAGS[1 - me]
        if name == "exchange":
            return (repeat(self.access("exchange", "x", "acquire", value="1", result="a"), while_="a"),
                    self.store("x", 0, "release"))
        if name == "swap":
            return repeat(self.swap("x", 0, 1, "acquire"), while_="a"), self.store("x", 0, "release")
        if name == "turns":
            return self.wait("x", f"a != {me}", "acquire"), self.store("x", 1 - me, "release")
        if name == "peterson":
            return (self.store(mine, 1, "seq_cst") + self.store("z", me, "seq_cst")
                    + repeat(self.load("a", other, "seq_cst"), self.load("b", "z", "seq_cst"),
                             assign("c", f"a & (b == {me})"), assign("a", 0), assign("b", 0), while_="c"),
                    self.store(mine, 0, "release"))
        if name == "priority" and me == 0:
            return self.store(mine, 1, "seq_cst") + self.wait(other, "a", "seq_cst"), self.store(mine, 0, "release")
        retreat = self.store(mine, 0, "release") + (self.wait(other, "a") if name == "priority" else ())
        return (repeat(self.store(mine, 1, "seq_cst"), self.load("b", other, "seq_cst"), when("b", retreat), while_="b"),
                self.store(mine, 0, "release"))


def generate(seed) -> list:
    """A tuple of statements for each thread."""
    protocols = [*(functools.partial(Writer.hand_over, way=way) for way in WAYS),
                 Writer.wake_up, Writer.resend, Writer.last_word, Writer.busy, Writer.soup, Writer.soup]
    writer = Writer(seed, len(protocols))
    program = protocols[seed % len(protocols)](writer)
    if writer.chance.random() < writer.slips:
        me = writer.chance.randrange(len(program))
        index = writer.chance.randint(0, len(program[me]))
        program[me] = program[me][:index] + writer.anything() + program[me][index:]
    return program


def generate_lock(seed) -> list:
    """The way in and the way out of each of two threads."""
    writer = Writer(seed, len(LOCKS))
    return [writer.lock(LOCKS[seed % len(LOCKS)], me) for me in range(2)]


def rounds_of(lock, counts) -> list:
    """A program that takes the lock so many times in each thread. It races unless each section happens before the next."""
    forget = sum((assign(register, 0) for register in REGISTERS), ())
    return [(*way_in, SECTION, *forget, *way_out) * count for (way_in, way_out), count in zip(lock, counts)]


def spell(statement) -> str:
    kind, place, order, value, result, expected, failure_order, body = (
        getattr(statement, field.name) for field in dataclasses.fields(statement))
    if kind == "set":
        return f"{result} = {value};\n"
    if kind == "if":
        return f"if ({value}) {{\n{spell_all(body)}}}\n"
    if kind == "do":
        return f"do {{\n{spell_all(body)}}} while ({value});\n"
    value = f"PUT({value})"
    if order == PLAIN:
        return f"{result} = GET(PART({place}));\n" if kind == "load" else f"{place} = {value};\n"
    order = f"__ATOMIC_{order.upper()}"
    call = {"fence": f"__atomic_thread_fence({order})",
            "load": f"__atomic_load_n(&PART({place}), {order})",
            "store": f"__atomic_store_n(&{place}, {value}, {order})",
            "exchange": f"__atomic_exchange_n(&{place}, {value}, {order})",
            "fetch_add": f"__atomic_fetch_add(&PART({place}), {value}, {order})",
            "compare_exchange": f"SWAP(PART({place}), PUT({expected}), {value}, {order}, "
                                f"__ATOMIC_{failure_order.upper()})"}[kind]
    return f"{result} = GET({call});\n" if result else f"{call};\n"


def spell_all(code) -> str:
    return "".join(map(spell, code))


# Ways to keep the variables, none of which changes what a program can do. A wide value has its lowest bit in one word
# and the rest in the other, so sums carry, and one that is torn is another value.
WIDTHS = {"word": "typedef int Place;\n#define PUT(value) (value)\n#define GET(value) (value)\n#define PART(place) place",
          "wide": "typedef unsigned __int128 Place;\n#define PUT(value) ((Place)(value) << 63)\n"
                  "#define GET(value) (int)((value) >> 63)\n#define PART(place) place",
          "mixed": "typedef int Place;\n#define PUT(value) (value)\n#define GET(value) (value)\n"
                   "#define PART(place) (*(short *)&place)"}
HEAD = f"""
#include <assert.h>
#include <pthread.h>
#define SWAP(place, expected, value, success, failure) \\
    ({{ __typeof__(place) old = expected; __atomic_compare_exchange_n(&place, &old, value, 0, success, failure); old; }})
Place {", ".join(PLACES)};
"""
LOCALS = f"int {', '.join(register + ' = 0' for register in REGISTERS)};\n"


def source(program, outcomes=None, are_forbidden=False, width="word") -> str:
    """A C program, which asserts that its outcome is one of these, or that it is none of them."""
    text, threads = WIDTHS[width] + HEAD, range(len(program))
    for me, code in enumerate(program):
        text += f"int {', '.join(f'{register}{me}' for register in REGISTERS)};\n"
        text += f"void *thread{me}(void *unused) {{\n{LOCALS}{spell_all(code)}"
        text += "".join(f"{register}{me} = {register};\n" for register in REGISTERS) + "return 0;\n}\n"
    text += "int main(void) {\npthread_t t[3];\n"
    text += "".join(f"pthread_create(&t[{me}], 0, thread{me}, 0);\n" for me in threads)
    text += "".join(f"pthread_join(t[{me}], 0);\n" for me in threads)
    if outcomes is not None:
        names = [f"{register}{me}" for me in threads for register in REGISTERS] + [f"GET({place})" for place in PLACES]
        tests = [" && ".join(f"last[{k}] == {value}" for k, value in enumerate(outcome)) for outcome in sorted(outcomes)]
        text += f"const int last[] = {{{', '.join(names)}}};\n"
        text += f"assert({'!' if are_forbidden else ''}({' || '.join(f'({test})' for test in tests) or 0}));\n"
    return text + "}\n"


def source_of_lock(lock, width="word") -> str:
    return WIDTHS[width] + HEAD + "".join(
        f"void {name}(int me) {{\n{LOCALS}if (me == 0) {{\n{spell_all(first)}}} else {{\n"
        f"{spell_all(second)}}}\n}}\n" for name, first, second in zip(("lock", "unlock"), *lock))
