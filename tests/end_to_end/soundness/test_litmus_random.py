"""Seeded random litmus tests, against a plain store-buffer machine and against the processor."""
import functools
import os
import platform
import random
import re
import unittest

from support import ROOT, TestCase

EXAMPLES = ROOT / "examples" / "litmus"
VARIABLES = "xy"
# Each spelling, and its steps in the reference machine.
SHAPES = {
    "movl ${n},({v})": ["store"], "movl ({v}),%eax": ["load"], "movl %eax,({v})": ["copy"],
    "mfence": ["fence"], "xchgl %eax,({v})": ["swap"], "lock addl ${n},({v})": ["add"],
    "addl ${n},({v})": ["fetch", "put"],
}


def replaced(items, index, item):
    return (*items[:index], item, *items[index + 1:])


def successors(code, thread, memory):
    """Each (thread, memory) that one thread's step or flush leads to."""
    done, register, held, buffer = thread
    if buffer:
        yield (done, register, held, buffer[1:]), replaced(memory, *buffer[0])
    if done == len(code):
        return
    step, place, number = code[done]
    seen = dict(buffer).get(place, memory[place])
    stored = {"store": number, "copy": register, "put": held + number}
    if step in stored:
        yield (done + 1, register, 0, (*buffer, (place, stored[step]))), memory
    elif step in ("load", "fetch"):
        yield (done + 1, *((seen, 0) if step == "load" else (register, seen)), buffer), memory
    elif not buffer:
        after = {"fence": seen, "swap": register, "add": seen + number}[step]
        yield (done + 1, seen if step == "swap" else register, 0, ()), replaced(memory, place, after)


def reference(program, is_tso):
    @functools.cache
    def ends(threads, memory):
        # Under SC nothing else moves while a store is buffered.
        waiting = [] if is_tso else [k for k, thread in enumerate(threads) if thread[3]]
        found = set()
        for k in waiting or range(len(threads)):
            moves = list(successors(program[k], threads[k], memory))
            for thread, after in moves[:1] if waiting else moves:
                found |= ends(replaced(threads, k, thread), after)
        return found or {" ".join([f"{k}:rax={thread[1]};" for k, thread in enumerate(threads)] +
                                  [f"[{name}]={value};" for name, value in zip(VARIABLES, memory)])}
    return ends(((0, 0, 0, ()),) * len(program), (0, 0))


def concurrent_test(chance):
    count = chance.choice([2, 2, 3])
    program, rows = [[] for _ in range(count)], [[f"P{k}" for k in range(count)]]
    for _ in range(6 // count):
        rows.append([])
        for code in program:
            shape = chance.choices(list(SHAPES), [5, 5, 1, 1, 1, 1, 2])[0]
            place, number = chance.randrange(2), chance.randint(1, 3)
            code += [(step, place, number) for step in SHAPES[shape]]
            rows[-1].append(shape.format(n=number, v=VARIABLES[place]))
    table = "".join(" | ".join(row) + ";\n" for row in rows)
    shown = "".join(f"{k}:rax;" for k in range(count))
    return program, f"X86_64 T\n{{x=0;y=0}}\n{table}locations [{shown}x;y]"


def sequential_test(chance):
    """Every form of instruction at every size, with %rbp and %r12 kept as pointers."""
    names = [("al", "ax", "eax", "rax"), ("bl", "bx", "ebx", "rbx"), ("sil", "si", "esi", "rsi"),
             ("r9b", "r9w", "r9d", "r9"), ("r13b", "r13w", "r13d", "r13")]
    code = []
    for _ in range(10):
        power = chance.randrange(4)
        one, other = (f"%{chance.choice(names)[power]}" for _ in range(2))
        offset = chance.randrange(0, 8, 1 << power)
        memory = f"{offset}({chance.choice(['x', 'y', '%rbp', '%ebp', '%r12'])})"
        constant = f"${chance.randint(-128, 127)}"
        name = chance.choice("mov add sub and or xor inc dec xchg xadd cmpxchg".split())
        forms = {"inc": [[one], [memory]], "dec": [[one], [memory]], "xadd": [[one, memory]],
                 "cmpxchg": [[one, memory]], "xchg": [[one, memory], [one, other]]}
        operands = chance.choice(forms.get(name, [[one, other], [one, memory], [memory, one],
                                                  [constant, one], [constant, memory]]))
        prefix = chance.choice(["", "lock "]) if name != "mov" and operands[-1] == memory else ""
        code.append(f"{prefix}{name}{'bwlq'[power]} {','.join(operands)};\n")
    places = [f"0:{row[3]}" for row in names] + ["x", "y"]
    values = [chance.getrandbits(64) for _ in range(2)]
    state = "".join(f"uint64_t {place}={chance.choice(values)};" for place in places)
    return (f"X86_64 T\n{{{state}0:rbp=x;0:r12=y}}\nP0;\n{''.join(code)}"
            f"lfence;sfence;mfence;nop;movq $0x123456789,%r15;\nlocations [0:r15;{';'.join(places)}]")


class Reference(TestCase):
    def test_outcomes_match_the_reference(self):
        chance = random.Random(1)
        tests = [concurrent_test(chance) for _ in range(200)]
        for number, (_, text) in enumerate(tests):
            self.write(f"{number:03}.litmus", text)
        expected = {memory: [reference(program, memory == "tso") for program, _ in tests]
                    for memory in ("sc", "tso")}
        self.assertNotEqual(expected["sc"], expected["tso"])
        for memory, wanted in expected.items():
            for flags in ([], ["--no-reduce"]):
                output = self.picklock("litmus", ".", "--memory", memory, *flags, code=0).stdout
                found = re.findall(r"^States \d+\n(.*?)^Ok$", output, re.S | re.M)
                self.assertEqual([set(block.splitlines()) for block in found], wanted)


@unittest.skipUnless(platform.machine() == "x86_64", "needs an x86-64 processor")
class Native(TestCase):
    def test_the_processor_computes_what_the_model_does(self):
        chance = random.Random(2)
        for number in range(300):
            self.write(f"{number:03}.litmus", sequential_test(chance))
        output = self.picklock("litmus", ".", "--native", "--seconds", 0.001, code=0).stdout
        self.assertEqual(output.count("showed 1 of the 1 outcomes that tso allows, and 0 that"), 300)

    def test_the_examples_stay_within_tso(self):
        output = self.picklock("litmus", EXAMPLES, "--native", "--seconds", 0.1, code=0).stdout
        self.assertEqual(output.count("and 0 that it forbids"), len(list(EXAMPLES.iterdir())))

    def test_an_outcome_that_the_model_forbids_is_marked(self):
        done = self.provoke("litmus", EXAMPLES / "sb.litmus", "--native", "--memory", "sc")
        self.assertRegex(done.stdout, r"\d+ *\*>0:rax=0; 1:rax=0;  FORBIDDEN under sc\n")
        self.assertEqual(done.stdout.count("FORBIDDEN"), 1)

    def test_too_few_cores_are_noted(self):
        core = min(os.sched_getaffinity(0))
        done = self.picklock("litmus", EXAMPLES / "sb.litmus", "--native", "--seconds", 0.05, code=0,
                             preexec_fn=lambda: os.sched_setaffinity(0, {core}))
        self.assertIn("2 threads share 1 core", done.stderr)
        self.assertNotIn("*>", done.stdout)

    def test_a_constant_with_no_encoding_is_refused(self):
        self.write("t.litmus", "X86_64 T {} P0;\nmovq $0x100000000,(x); exists x=0")
        self.assertIn("t.litmus:2: ", self.picklock("litmus", "t.litmus", "--native", code=2).stderr)
