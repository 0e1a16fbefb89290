"""picklock litmus: what it reads, what it prints, and what it refuses."""
import re

from support import BAD_INPUT, ROOT, UNFINISHED, TestCase, needs

EXAMPLES = ROOT / "examples" / "litmus"
SB = EXAMPLES / "sb.litmus"
SB_UNDER_TSO = r"""Test SB Allowed
States 4
0:rax=0; 1:rax=0;
0:rax=0; 1:rax=1;
0:rax=1; 1:rax=0;
0:rax=1; 1:rax=1;
Ok
Witnesses
Positive: 1 Negative: 3
Condition exists (0:rax=0 /\ 1:rax=0)
Observation SB Sometimes 1 3

"""


def alone(code, question, state="", architecture="X86_64"):
    """A test of one thread, whose code begins on line 4."""
    rows = "".join(f"{instruction};\n" for instruction in code)
    return f"{architecture} T\n{{{state}}}\nP0;\n{rows}{question}\n"


class Litmus(TestCase):
    def answer(self, text, *flags):
        return self.picklock("litmus", self.write("t.litmus", text), *flags, code=0).stdout

    def outcomes(self, text):
        return re.search(r"States \d+\n(.*?)^(Ok|No)$", self.answer(text), re.S | re.M)[1].splitlines()

    def observations(self, *words, code=0):
        done = self.picklock("litmus", *words, code=code)
        return re.findall(r"^Observation (.*)", done.stdout, re.M)


class Outcomes(Litmus):
    def test_the_form_is_herds_and_the_default_is_tso(self):
        self.assertEqual(self.picklock("litmus", SB, code=0).stdout, SB_UNDER_TSO)

    def test_the_examples(self):
        common = ["IRIW Never 0 15", "INC Sometimes 1 1", "MP Always 1 0", "MP+pointer Always 2 0"]
        mended = "SB+mfence+xchg Never 0 3"
        for flags in ([], ["--no-reduce"]):
            self.assertEqual(self.observations(EXAMPLES, *flags),
                             ["SB+forwarding Sometimes 1 3", *common, "SB Sometimes 1 3", mended])
            self.assertEqual(self.observations(EXAMPLES, "--memory", "sc", *flags),
                             ["SB+forwarding Never 0 3", *common, "SB Never 0 3", mended])

    def test_each_quantifier(self):
        code = SB.read_text().split("exists")[0]
        for question, claim, verdict, counts in [
            ("exists 0:rax=2", "Allowed", "No", "0 Negative: 2"),
            ("~exists 0:rax=1", "Forbidden", "No", "1 Negative: 1"),
            ("~exists 0:rax=2", "Forbidden", "Ok", "2 Negative: 0"),
            ("forall 0:rax=1", "Required", "No", "1 Negative: 1"),
            ("locations [mine]", "Required", "Ok", "1 Negative: 0"),
            ("filter false exists true", "Allowed", "No", "0 Negative: 0"),
        ]:
            with self.subTest(question):
                text = self.answer(code + question)
                self.assertIn(f"Test SB {claim}\n", text)
                self.assertIn(f"\n{verdict}\nWitnesses\nPositive: {counts}\n", text)

    def test_connectives_bind_as_in_logic(self):
        for condition, holds in [
            (r"x=1 \/ x=2 /\ x=3", True), (r"(x=1 \/ x=2) /\ x=3", False), (r"~x=1 \/ [x]=1", True),
            (r"not (x=2 \/ x=1)", False), ("x=2 => x=2 => x=3", True), ("x!=1", False),
            (r"x=1 \/ x=2 => false", False), (r"x=2 \/ x=1 /\ (" * 99 + "true" + ")" * 99, True),
        ]:
            with self.subTest(condition):
                self.assertIn("\nOk\n" if holds else "\nNo\n",
                              self.answer(alone([], f"exists {condition}", "x=1")))

    def test_instructions(self):
        for state, code, shown, outcome in [
            ("0:rax=-1", ["movl $2,%eax"], "0:rax", "0:rax=2;"),
            ("0:rax=-1", ["movb $0,%al"], "0:rax; 0:al", "0:al=0; 0:rax=-256;"),
            ("int 0:rax", ["movl $-1,%eax", "movl %eax,%ebx"], "0:rbx; 0:rax", "0:rax=-1; 0:rbx=4294967295;"),
            ("uint8_t x=255; int8_t y=127", ["incb (x)", "lock incb (y)"], "y; x", "[x]=0; [y]=-128;"),
            ("uint64_t x", ["decq (x)"], "x", "[x]=18446744073709551615;"),
            ("0:rsi=x", ["movl $1,4(%rsi)", "movb $2,(x)"], "x", "[x]=4294967298;"),
            ("x=5; 0:rbx=2", ["lock xaddl %ebx,(x)"], "x; 0:rbx", "0:rbx=5; [x]=7;"),
            ("x=5; 0:rbx=2", ["lock; cmpxchgl %ebx,(x)"], "x; 0:rax", "0:rax=5; [x]=5;"),
            ("x=5; 0:rax=5; 0:rbx=2", ["cmpxchgl %ebx,(x)"], "x; 0:rax", "0:rax=5; [x]=2;"),
            ("x=12", ["andl $10,(x)", "orl $3,(x)", "xorl $6,(x)", "subl $20,(x)"], "x", "[x]=-7;"),
            ("x=3", ["movq $y,%rcx", "xchgq %rcx,(x)"], "x; 0:rcx", "0:rcx=3; [x]=y;"),
        ]:
            with self.subTest(code):
                self.assertEqual(self.outcomes(alone(code, f"locations [{shown}]", state)), [outcome])

    def test_intel_syntax(self):
        code = ["mov eax, [ESI]", "SUB EAX,3", "LOCK; ADD byte ptr [y+1],$1", "XCHG EBX,[x]"]
        text = alone(code, "locations [x; y; 0:EAX; P0:ebx;]", "x=10; 0:ESI=x;", "X86")
        self.assertEqual(self.outcomes(text), ["0:EAX=7; 0:EBX=10; [x]=0; [y]=256;"])

    def test_a_buffer_too_deep_is_unfinished_and_not_a_short_list(self):
        path = self.write("t.litmus", alone(["movl $1,(x)"] * 65, "exists x=1"))
        done = self.picklock("litmus", path, code=UNFINISHED)
        self.assertEqual(done.stdout, "")
        self.assertIn("limit of 64 writes", done.stderr)

    def test_running_out_of_memory_is_unfinished(self):
        rows = " | ".join(f"P{k}" for k in range(12)) + ";" + " | ".join(["xaddl %eax,(x)"] * 12)
        state = ";".join(f"{k}:rax={k + 1}" for k in range(12))
        path = self.write("t.litmus", f"X86_64 T {{{state}}} {rows}; exists x=1")
        done = self.picklock("litmus", path, "--max-memory", "16M", code=UNFINISHED)
        self.assertEqual(done.stdout, "")
        self.assertIn("memory ran out", done.stderr)


class Files(Litmus):
    def test_files_as_saved(self):
        text = SB.read_text()
        for saved in (text.replace("\n", "\r\n").encode("utf-8-sig"), text.encode("utf-16"),
                      text.replace("  ", "\u00a0\t"), text.replace(";\n", "; (* a (* b *) | *) // c\n"),
                      "(* first *)\n" + text.replace("{", 'Key={ (*\n"two\n{lines"\n{')):
            self.assertEqual(self.answer(saved), SB_UNDER_TSO)

    def test_order_is_kept_across_jobs_and_batches(self):
        for number in range(600):
            self.write(f"suite/{number // 100}/{number:03}.litmus", SB.read_text().replace("SB", str(number)))
        self.write("suite/notes.txt", "not a test")
        self.write("suite/._0.litmus", b"\0")
        (self.folder / "suite" / "loop").symlink_to(".")
        names = [line.split()[0] for line in self.observations(SB, "suite", SB, "--jobs", 4)]
        self.assertEqual(names, ["SB", *map(str, range(600)), "SB"])

    def test_a_bad_file_does_not_stop_the_others(self):
        self.write("arm.litmus", "\nAArch64 MP\n{}")
        (self.folder / "empty").mkdir()
        done = self.picklock("litmus", "arm.litmus", SB, "missing.litmus", "empty", SB, code=BAD_INPUT)
        self.assertEqual(done.stdout, 2 * SB_UNDER_TSO)
        self.assertRegex(done.stderr, r"arm.litmus:2: .*AArch64.*\n.*missing.litmus.*\n.*empty: .*no .litmus")

    def test_faults_get_line_and_reason(self):
        for text, line, reason in [
            *[(alone(["nop", instruction], "exists true"), 5, reason) for instruction, reason in [
                ("cpuid", "cpuid is not supported"), ("jmp L0", "jumps"),
                ("lock movl $1,(x)", "no lock prefix"), ("movl (x),$1", "swapped"),
                ("movl (x),(y)", "two memory"), ("movq (x),%eax", "8 and 4 bytes"),
                ("movb $256,(x)", "too large"), ("movl $1,(%rsp)", "rsp is not a register"),
                ("movl $1,(%rax)", "no variable's"), ("movq $1,4(x)", "past the 8 bytes of x"),
                ("MOV [x],$1", "AT&T"), ("nop | nop", "too many columns"), ("movl $1x,(x)", "a number"),
                ("movq $18446744073709551616,%rax", "64 bits"), ("(* open", "never closed")]],
            (alone([], "exists y=1", "x=0"), 4, "y is in neither"),
            (alone([], "exists 1:rax=1"), 4, "no thread P1"),
            (alone([], "exists (x=1", "x=0"), 4, "expected ')'"),
            (alone([], "exists x=1 x=2", "x=0"), 4, "the end of the test"),
            (alone([], "exists " + "(" * 5000), 4, "nested"),
            (alone([], "exists true", "3:rax=1"), 3, "P3"),
            (alone([], "exists true", "uint8_t x=256"), 2, "too large"),
            (alone(["nop"], ""), 4, "the file ends"),
            ("X86 T\nP0;\n", 1, "no initial state"),
        ]:
            with self.subTest(reason):
                self.write("t.litmus", text)
                self.assert_refused(["litmus", "t.litmus"], f"t.litmus:{line}: ", reason)


class Pictures(Litmus):
    def draw(self, *words):
        self.picklock("litmus", *words, "--dot", "out.dot", code=0)
        return (self.folder / "out.dot").read_text()

    def test_a_witness_is_drawn(self):
        graph = self.draw(SB)
        self.assertIn("0:rax=0; 1:rax=0;", graph)
        self.assertIn("stale", graph)
        self.assertEqual(self.draw(SB, "--no-reduce"), graph)

    def test_a_forall_gets_its_counterexample(self):
        text = SB.read_text().split("exists")[0] + r"forall 0:rax=0 \/ 1:rax=0"
        self.assertIn("ends with 0:rax=1; 1:rax=1;", self.draw(self.write("t.litmus", text)))

    def test_no_witness_is_said(self):
        self.assertIn("no witness", self.draw(SB, "--memory", "sc"))

    def test_only_one_test_is_drawn(self):
        self.assert_refused(["litmus", EXAMPLES, "--dot", "out.dot"], "one test")

    @needs("dot")
    def test_a_name_stays_text(self):
        path = self.write("t.litmus", SB.read_text().replace("SB", "<b>&\\N"))
        self.picklock("litmus", path, "--dot", "out.svg", code=0)
        self.assertIn("&lt;b&gt;&amp;\\N", (self.folder / "out.svg").read_text())
