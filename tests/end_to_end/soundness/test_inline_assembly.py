"""Each instruction that locks are made from, against this processor: its result, its flags, and its steps."""
import itertools
import platform
import random
import unittest

import support

BITS = {"b": 8, "w": 16, "l": 32, "q": 64}
# The flags that each leaves defined. The rest differ between processors.
FLAGS = {"bt": "c", "bts": "c", "btr": "c", "btc": "c", "cmpxchg8b": "z", "cmpxchg16b": "z", "inc": "zsop",
         "dec": "zsop", "not": "", "xchg": "", "mov": ""}
PROGRAM = """#include <assert.h>
#include <stdint.h>
#include <stdio.h>
uint64_t memory[6] __attribute__((aligned(16)));
typedef struct {{ uint64_t a, b, c, d; uint8_t flags[8]; }} Registers;
static uint64_t digest(Registers r) {{
    uint64_t sum = r.a + 3 * r.b + 5 * r.c + 7 * r.d;
    for (int k = 0; k < 6; k++) sum = sum * 1000003 + memory[k];
    for (int k = 0; k < 8; k++) sum = sum * 31 + r.flags[k];
    return sum;
}}
{functions}
int main(void) {{
{calls}
    assert(!"the end");
}}
"""


def forms():
    """Each is a stem, a suffix and the operands."""
    for suffix in BITS:
        register = {"b": "%%cl", "w": "%%cx", "l": "%%ecx", "q": "%%rcx"}[suffix]
        for stem in "add", "sub", "and", "or", "xor":
            yield stem, suffix, f"{register}, %0"
            yield stem, suffix, "$-3, %0"
        for stem in "xadd", "cmpxchg", "xchg", "mov":
            yield stem, suffix, f"{register}, %0"
        for stem in "xchg", "mov":
            yield stem, suffix, f"%0, {register}"
        yield "xadd", "", f"{register}, %0"
        for stem in "inc", "dec", "neg", "not":
            yield stem, suffix, "%0"
        for stem in ("bt", "bts", "btr", "btc") if suffix != "b" else ():
            yield stem, suffix, f"{register}, %0"
            yield stem, suffix, "$77, %0"
    yield "add", "b", "%%ch, %0"
    yield "and", "l", "$0x80000001, %0"
    yield "cmpxchg8b", "", "%0"
    yield "cmpxchg16b", "", "%0"


def expected_steps(stem, operands, is_locked):
    words = 2 if stem == "cmpxchg16b" else 1
    if is_locked or stem == "xchg":
        return ["update"] * words
    if stem == "bt" or (stem == "mov" and operands.startswith("%0")):
        return ["read"]
    return ["write"] if stem == "mov" else ["read"] * words + ["write"] * words


def cases():
    chance = random.Random(1)
    for (stem, suffix, operands), is_locked in itertools.product(forms(), (True, False)):
        if is_locked and stem in ("mov", "bt"):
            continue
        for matches in (True, False) if stem.startswith("cmpxchg") else (False,):
            edges = [0, 1, 3, 2**64 - 1, 2**64 - 3, 1 << BITS.get(suffix, 32) - 1, chance.getrandbits(64)]
            old, source = chance.choice(edges), chance.choice(edges)
            high = chance.getrandbits(64)
            if stem.startswith("bt"):
                old, source = high, chance.randrange(-128, 250) % 2**64
            registers = dict(a=old if matches else old ^ 4, b=chance.getrandbits(64), c=source,
                             d=old >> 32 if stem == "cmpxchg8b" else high)
            saves = "".join(f"; set{flag} {index}(%5)" for index, flag in enumerate(FLAGS.get(stem, "czsop")))
            yield (f"{'lock; ' * is_locked}{stem}{suffix} {operands}{saves}", old, high, registers,
                   expected_steps(stem, operands, is_locked))


def program(chosen, results=None):
    functions, calls = [], []
    for number, (text, old, high, registers, _) in enumerate(chosen):
        values = ", ".join(f"{value}u" for value in registers.values())
        functions.append(
            f"static uint64_t case{number}(void) {{ Registers r = {{{values}}};\n"
            f"for (int k = 0; k < 6; k++) memory[k] = k == 2 ? {old}u : {high}u;\n"
            f"#line {10000 + number}\n"
            f'__asm__ volatile("{text}" : "+m"(memory[2]), "+a"(r.a), "+b"(r.b), "+c"(r.c), "+d"(r.d) : "S"(r.flags) : "cc", "memory");\n'
            "#line 1\nreturn digest(r); }")
        calls.append(f"assert(case{number}() == {results[number]}u);" if results
                     else f'printf("%lu\\n", case{number}()); fflush(stdout);')
    return PROGRAM.format(functions="\n".join(functions), calls="\n".join(calls))


PETERSON = """#include <picklock.h>
shared int flag[2], victim;
void lock(int me) {{
    flag[me] = 1;
    victim = me;
    {fence};
    while (flag[1 - me] && victim == me) spin();
}}
void unlock(int me) {{ flag[me] = 0; }}
"""
SPIN = """#include <picklock.h>
int word = 1;
void lock(int me) {{ {body}; }}
void unlock(int me) {{ __asm__ volatile("movl $1,%0" : "=m"(word) :: "memory"); }}
"""


@unittest.skipUnless(platform.machine() == "x86_64", "needs x86-64")
class InlineAssembly(support.TestCase):
    def verdicts(self, text, compiler, memory):
        self.write("lock.c", text)
        return self.json("check", "lock.c", "--memory", memory, env={"CC": compiler})["runs"][0]["verdicts"]

    def test_results_flags_and_steps_are_the_processors(self):
        chosen = list(cases())
        self.write("native.c", program(chosen))
        self.call(support.COMPILERS[0], "-w", "native.c", "-o", "native")
        results = self.call("./native", code=None).stdout.split()
        self.assertEqual(len(results), len(chosen))
        self.write("checked.c", program(chosen, results))
        for compiler in support.COMPILERS:
            run = self.json("check", "checked.c", "--memory", "sc", "--property", "assertions", "--values", 2000,
                            env={"CC": compiler})["runs"][0]
            steps = run["traces"]["assertions"]["steps"]
            self.assertIn("the end", steps[-1]["note"], compiler)
            for number, (text, *_, wanted) in enumerate(chosen):
                found = [step["op"] for step in steps if step.get("line") == 10000 + number and step["op"] != "internal"]
                self.assertEqual(found, wanted, f"{text} with {compiler}")

    def test_what_is_a_fence(self):
        for fence, verdict in (('asm volatile("lock; addl $0,-4(%%rsp)" ::: "memory", "cc")', "holds"),
                               ('asm volatile("LOCK orq $0, (%%RSP)" ::: "memory", "cc")', "holds"),
                               ('int own; asm volatile("xchgl %%eax, %0" : "=m"(own) :: "eax")', "holds"),
                               ('asm volatile(".byte 0x0f, 0xae, 0xf0" ::: "memory")', "holds"),
                               ('asm volatile("addl $0,(%%rsp)" ::: "memory", "cc")', "violated"),
                               ('asm volatile("xchgl %%eax, %%ecx" ::: "eax", "ecx")', "violated")):
            for compiler in support.COMPILERS:
                with self.subTest(fence=fence, compiler=compiler):
                    self.assertEqual(self.verdicts(PETERSON.format(fence=fence), compiler, "tso")["mutual-exclusion"], verdict)

    def test_the_ways_in_which_kernels_write_a_loop(self):
        smp = r'".pushsection .smp_locks,\"a\"\n.balign 4\n.long 671f - .\n.popsection\n671:\n\tPREFIX "'
        for body in (r'asm volatile("1:\tPREFIX decl %0\n\tjnz 2f\n.section .text.lock,\"ax\"\n2:\trep;nop\n\tcmpl $0,%0\n'
                     r'\tjle 2b\n\tjmp 1b\n.previous" : "+m"(word) :: "memory")',
                     rf'again: asm goto({smp} "btrl $0, %0; jnc %l1" :: "m"(word) : "memory" : again)',
                     r'bool was; do asm volatile("PREFIX btrl $0, %0 /* take; it */ # not; this" : "+m"(word), "=@ccc"(was)); while (!was)',
                     r'asm volatile(".p2align 4\nretry%=: mov $1, %%eax; xor %%ecx, %%ecx\n PREFIX\n cmpxchg %%ecx, 0 ( %0 )\n jne retry%="'
                     r' :: "S"(&word) : "eax", "ecx", "memory")',
                     r'asm volatile("1: PREFIX decl %0\n jnz 2f\n.subsection 1\n2: cmpl $0,%0\n jle 2b\n jmp 1b\n.previous"'
                     r' : "+m"(word) :: "memory")',
                     r'asm volatile("1: cmpl $0, %1\n je 0f\n lock\n0: btrl $0, %0\n jnc 1b"'
                     r' : "+m"(word) : "r"((int)sizeof "PREFIX" - 1) : "memory")'):
            for (prefix, verdict), compiler in itertools.product((("lock;", "holds"), ("", "violated")), support.COMPILERS):
                with self.subTest(body=body, prefix=prefix, compiler=compiler):
                    text = SPIN.format(body=body.replace("PREFIX", prefix))
                    self.assertEqual(self.verdicts(text, compiler, "sc")["mutual-exclusion"], verdict)

    def test_an_operand_with_an_offset_reaches_the_rest_of_its_variable(self):
        text = ('#include <assert.h>\nint high(long v) { int r; asm("movl 4+%1, %0" : "=r"(r) : "m"(v)); return r; }\n'
                "int main(void) { assert(high(5L << 32) == 5); }\n")
        for compiler in support.COMPILERS:
            self.assertEqual(self.verdicts(text, compiler, "sc")["assertions"], "holds")

    def test_the_thread_pointer_tells_threads_apart_and_leads_nowhere(self):
        lock = ("#include <picklock.h>\nstatic long *shared owner;\nvoid unlock(int me) {{ owner = 0; }}\n"
                'void lock(int me) {{ long *self; asm("mov %%fs:0, %0" : "=r"(self)); {use}\n'
                "    while (owner != self) compare_and_swap((shared long *)&owner, 0, (long)self); }}\n")
        self.assertEqual(self.verdicts(lock.format(use=""), support.COMPILERS[0], "sc")["mutual-exclusion"], "holds")
        self.write("lock.c", lock.format(use="if (self[6] == 0) return;"))
        self.assert_refused(["check", "lock.c"], "lock.c:4", "record of a thread")
        self.write("lock.c", lock.format(use="").replace("fs:0", "fs:0x10"))
        self.assert_refused(["check", "lock.c"], "lock.c:4", "pthread_self()")

    def test_the_rest_is_refused_with_its_line(self):
        for text, word in (("movnti %%eax, %0", "movnti"), ("lock; adcl $1, %0", "adc"), ("cpuid", "cpuid"),
                           ("call abort", "call"), ("movl %%fs:16, %%eax", "%fs:16"), (".byte 0x0f, 0xa2", ".byte"),
                           ("movl $5, -8(%%rsp)", "-8(%rsp)")):
            self.write("lock.c", SPIN.format(body=f'asm volatile("{text}" : "+m"(word) :: "eax", "edx")'))
            for compiler in support.COMPILERS:
                with self.subTest(text=text, compiler=compiler):
                    self.assert_refused(["check", "lock.c"], "lock.c:3: the inline assembly", word, env={"CC": compiler})


if __name__ == "__main__":
    unittest.main()
