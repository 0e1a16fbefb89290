"""Seeded conditions on a counter, which are true only late in its lap, or just miss being true at all.

The checker's first runs meet any failure that comes early, and then no proof is tried. A condition is written in
what C and Python have in common, so that it can be evaluated here, at any width."""
import itertools
import typing

EARLY_STEPS = 110  # the checker turns to names once a byte has had a hundred values
STRETCH = 500  # round each quarter of a wide counter; longer than any period of a condition

PRELUDE = """\
#define U(value) ((count)(value))
#define S(value) ((signed_count)(value))
#define QUARTER ((count)1 << (WIDTH - 2))
"""

# Of the counter `x`, and `y`, which is a step or two ahead of it.
VALUES = ["x", "x", "y", "U(x + 5)", "U(x - 2)", "U(0 - x)", "U(~x)", "U(x | 1)", "U(x & ~3)", "U(y ^ QUARTER * 2)"]
SMALL_VALUES = ["x & 1", "x & 3", "y & 6", "x % 3", "y % 3", "x % 4", "x % 5", "x % 6", "U(x + 1) % 3", "x % 7",
                "(x >> 1) & 1", "(x >> 2) & 3", "x >> (WIDTH - 1)", "y >> (WIDTH - 2)", "(x // 2) % 3",
                "U(y - x)", "S(x - y)", "(x < y) + 0", "(S(x) < S(y)) + 0", "(x % 3 == y % 3) + 0", "(x ^ y) & 7"]
OPAQUE_VALUES = ["U(x * x)", "U(x * 3)", "U(x * y)", "U(x + y)", "x ^ y", "x & y", "x ^ (x >> 1)", "U(x << 1)",
                 "x // 10", "x >> 3", "x & 0x5a", "x + 1", "y - x"]


class Condition(typing.NamedTuple):
    tests: list  # all must be true
    is_periodic: bool  # between the quarters, whatever the width

    def source(self) -> str:
        return " && ".join(self.tests).replace("//", "/")

    def is_met(self, width, values, step) -> bool:
        code = compile(" and ".join(self.tests), "condition", "eval")
        names = arithmetic(width)
        return any(eval(code, names, {"x": value % 2**width, "y": (value + ahead * step) % 2**width})
                   for value, ahead in itertools.product(values, (1, 2)))

    def carries_over(self, start, step) -> bool:
        """Whether a counter of 32 bits comes to meet it just if one of 8 bits does."""
        stride = step & -step
        wide = [quarter * 2**30 + start + offset * stride
                for quarter in range(4) for offset in range(-STRETCH, STRETCH)]
        narrow = range(start, start + 256, stride)
        return self.is_periodic and self.is_met(32, wide, step) == self.is_met(8, narrow, step)


def arithmetic(width) -> dict:
    lap = 2**width
    return {"U": lambda value: value % lap, "S": lambda value: (value + lap // 2) % lap - lap // 2,
            "QUARTER": lap // 4, "WIDTH": width}


def landmark(byte) -> str:
    """A constant that lies as far from the nearest quarter of a lap at every width."""
    quarter, offset = divmod(byte + 32, 64)
    return f"U(QUARTER * {quarter % 4} + {offset - 32})"


def generate_test(chance, forms, inputs) -> str:
    """One that is true of these inputs, or misses them by one."""
    form = chance.choice(forms)
    value = eval(form, arithmetic(8), inputs) + chance.choice([0, 0, 0, 0, 1, -1])
    if forms is not VALUES:
        return f"({form}) == {value}" if value >= 0 or form.startswith("S") else f"({form}) != 0"
    return chance.choice([f"{form} == {landmark(value)}", f"{form} == {landmark(value)}",
                          f"{form} >= {landmark(value)}", f"{form} < {landmark(value + 1)}",
                          f"S({form}) > S({landmark(value - 1)})", f"S({form} - {landmark(value)}) >= 0",
                          f"U({form} - {landmark(value - 1)}) < {chance.choice([2, 3, 9])}"])


def generate_condition(chance, start, step, is_met) -> Condition:
    """For a counter that goes from `start` by `step`."""
    lap = range(start, start + 256 // (step & -step) * step, step)
    while True:
        late = chance.choice(lap[EARLY_STEPS:])
        inputs = {"x": late % 256, "y": (late + chance.choice([1, 2]) * step) % 256}
        kinds = chance.choices([VALUES, SMALL_VALUES, OPAQUE_VALUES], [5, 6, 1], k=chance.choice([1, 2, 2, 3, 3]))
        condition = Condition([generate_test(chance, forms, inputs) for forms in kinds], OPAQUE_VALUES not in kinds)
        if not condition.is_met(8, lap[:EARLY_STEPS], step) and condition.is_met(8, lap, step) == is_met:
            return condition
