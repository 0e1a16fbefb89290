"""Seeded random programs of up to six threads, each with code of its own, and their reference.

All the threads' instructions stand in one list. Each thread's end in "end", or in "round" if it goes
round for ever. Thread 0 is main(), and its end is the end of the process.
"""
import dataclasses
import random

from generator import branch, retarget, write
from interleavings import Interleavings, State, Thread, Unsuitable, replaced
from language import MEMORY_SIZE, PROLOGUE, locate, spell
from language import Instruction as Do
from reference import Reference, closure, has_failed, predecessors

ATOMIC = ("load", "store", "exchange", "add", "swap", "weak_swap")
READS = ("read", "load")


@dataclasses.dataclass(frozen=True)
class Program:
    bodies: tuple
    buffer: int = 6
    is_program: bool = True

    @property
    def threads(self) -> int:
        return len(self.bodies)

    def first(self, me) -> int:
        return sum(map(len, self.bodies[:me]))

    def line(self, in_unlock, index) -> int:
        return index

    def source(self) -> str:
        lines = [*PROLOGUE, f"pthread_t threads[{self.threads}];", "int printed;", "int printf(const char *, ...);"]
        for me, body in reversed(list(enumerate(self.bodies))):
            lines.append(f"void *work{me}(void *unused) {{" if me else "int main(void) { init();")
            lines.append(f"enum {{ me = {me} }}; int r = 0, v; {'for (;;)' * (body[-1].op == 'round')} {{")
            lines += [f"at{index}: {spell(each)}" for index, each in enumerate(body[:-1])]
            lines.append(f"at{len(body) - 1}:; }} return 0; }}")
        return "\n".join(lines) + "\n"


def chained(*pieces) -> list:
    body = []
    for piece in pieces:
        body += retarget(piece, lambda target, base=len(body): target + base)
    return body


def access(dice, places) -> list:
    place, value = dice.choice(places), dice.choice(("1", "1", "2", "0", "me", "r"))
    op = dice.choice(("read", "read", "read", "write", "write", "write", "store", "exchange", "swap", "weak_swap", "count"))
    if op == "count":
        return [Do("read", place, keeps=True), write(place, "(r + 1) % 3")]
    step = Do(op, place, value, order=dice.choice(("RELAXED", "SEQ_CST")))
    use = dice.random()
    if op in ("write", "store") or use < 0.3:
        return [dataclasses.replace(step, keeps=op == "read")]
    if use < 0.5:
        return [dataclasses.replace(step, asserts=dice.choice(("v != 2", "v != 2", "v < 3", "v >= r")))]
    then = access(dice, places)
    return chained([dataclasses.replace(step, jumps_if=dice.choice(("v == 0", "v != 0")), target=1 + len(then))], then)


def locked(mutex, inside) -> list:
    return chained([Do("acquire", value=mutex)], inside, [Do("release", value=mutex)])


KINDS = ("free", "free", "free", "own", "locked", "locked", "locked", "nested", "try", "wait", "signal", "signal",
         "spin", "down", "up", "up", "polite", "tally", "buffered")


def block(dice, kinds, places) -> list:
    kind = dice.choice(kinds)
    mutex, inside = dice.choice("001"), access(dice, ("plain", "plain", *places))
    if kind == "own":
        return access(dice, ("own[me]", "own[me]", "own[1]"))
    if kind == "locked":
        return locked(mutex, inside)
    if kind == "nested":
        return locked(mutex, locked(str(1 - int(mutex)), []))
    if kind == "try":
        rest = chained(inside, [Do("release", value=mutex)])
        return chained([Do("try_acquire", value=mutex, jumps_if="v != 0", target=dice.choice((0, 1 + len(rest))))], rest)
    if kind == "wait":
        return locked("0", [branch("x", "v != 0", 3), Do("await"), Do("nothing", jumps_if="1", target=0)])
    if kind == "signal":
        telling = [write("x", 1), Do(dice.choice(("signal", "broadcast")))]
        return locked("0", telling) if dice.random() < 0.7 else telling
    if kind == "polite":  # two of these can keep each other out for ever
        mine, theirs = dice.sample(("next", "serving"), 2)
        return [Do("store", mine, "1"), branch(theirs, "v == 0", 4), Do("store", mine, "0"),
                Do("nothing", jumps_if="1", target=0), Do("store", mine, "0")]
    if kind == "buffered":
        one, other = dice.sample(("x", "y"), 2)
        return [write(one, 1), Do("read", other, keeps=True), write("own[me]", "r")]
    simple = {"spin": [branch(dice.choice(places), "v == 0", 0)], "down": [Do("down")], "up": [Do("up")],
              "tally": [Do("tally")]}
    return simple.get(kind) or access(dice, places if dice.random() < 0.7 else ("plain",))


def generate_threads(seed) -> Program:
    dice = random.Random(f"threads {seed}")
    count = dice.choice((3, 3, 4, 4, 5, 6))
    places = dice.choice((("x",), ("x", "y"), ("x", "y", "flag[0]", "flag[1]")))
    sizes = {3: (1, 2, 3, 3), 4: (1, 1, 2), 5: (1,), 6: (1,)}[count]
    kinds = dice.sample(KINDS, dice.choice((2, 4, len(KINDS))))  # with few, the threads meet more often
    blocks = [[block(dice, kinds, places) for _ in range(dice.choice(sizes if me else (0, 1)))] for me in range(count)]
    endless = [me > 0 and dice.random() < 0.25 / count for me in range(count)]
    for me in range(count - 1, 0, -1):
        parent = dice.choice([0, 0, 0, *(other for other in range(1, me) if not endless[other])])
        place = dice.choice((0, dice.randint(0, len(blocks[parent]))))
        blocks[parent].insert(place, [Do("create", value=str(me))])
        # Threads that are joined early keep a program of many within the reference's reach.
        if dice.random() < 0.8:
            later = dice.randint(place + 1, len(blocks[parent])) if dice.random() < count / 12 else len(blocks[parent])
            blocks[parent].insert(later, [Do("join", value=str(me))])
    if dice.random() < 0.4:
        blocks[0].append([Do("read", dice.choice(("plain", *places)), asserts=dice.choice(("v != 0", "v != 1", "v < 3")))])
    return Program(tuple((*chained(*blocks[me]), Do("round" if endless[me] else "end")) for me in range(count)))


class ProgramInterleavings(Interleavings):
    """A thread is idle until it is created, and then trying until it has finished."""

    def __init__(self, program, memory_model, most_states):
        self.code = chained(*program.bodies)
        self.lock = program
        threads = [Thread(index=program.first(me)) for me in range(program.threads)]
        threads[0] = self.run_to_step(0, threads[0]._replace(phase="trying"))[0]
        super().__init__(program, memory_model, most_states, State(bytes(MEMORY_SIZE), tuple(threads)))
        if self.cut:
            raise Unsuitable

    def body(self, thread):
        return self.code

    def next_op(self, state, me):
        return self.code[state.threads[me].index] if state.threads[me].phase == "trying" else Do("nothing")

    def steps_of(self, state, me, thread, instruction):
        op, step = instruction.op, {"op": instruction.op}
        if op == "round":
            moved = thread._replace(index=self.lock.first(me))
            yield self.move(state, me, self.run_to_step(me, moved)[0], step)._replace(marks=("idle",))
        elif op == "tally":  # a write of it, which can wait behind others but is never seen
            yield self.move(state, me, thread, step, 0)
        elif op not in ("end", "create", "join"):
            yield from super().steps_of(state, me, thread, instruction)
        elif thread.buffer or (op == "end" and me == 0):
            return
        elif op == "end":
            yield self.move(state, me, Thread("finished"), step)._replace(marks=("finished",))
        elif op == "create":
            child = int(instruction.value)
            born = self.run_to_step(child, state.threads[child]._replace(phase="trying"))[0]
            yield self.move(state._replace(threads=replaced(state.threads, child, born)), me, thread, step, 0)
        elif state.threads[int(instruction.value)].phase == "finished":
            yield self.move(state, me, thread, step, 0)

    def moves_of(self, state, me):
        if state.threads[me].phase == "trying" or state.threads[me].buffer:
            yield from super().moves_of(state, me)


class ProgramReference(Reference):
    def __init__(self, space):
        super().__init__(space)
        self.exiting = {number for number, state in enumerate(self.states) if space.next_op(state, 0).op == "end"}
        before = predecessors(self.graph(lambda state: True, self.is_owed))
        self.can_exit = closure(self.exiting, before.__getitem__)
        self.can_return |= self.can_exit
        # A thread that joins another is as well off as that one, which has a higher number.
        self.hopeful = {}
        for me in reversed(self.everyone):
            self.hopeful[me] = closure([number for number in range(len(self.states)) if self.gets_further(number, me)],
                                       before.__getitem__)

    def gets_further(self, number, me) -> bool:
        instruction = self.space.next_op(self.states[number], me)
        return (any(move.thread == me and self.returns(move) for move in self.space.moves[number])
                or (me == 0 and number in self.exiting)
                or (instruction.op == "join" and number in self.hopeful[int(instruction.value)]))

    def has_stuck_thread_in(self, number) -> bool:
        return any(thread.phase == "trying" and number not in self.hopeful[me]
                   for me, thread in enumerate(self.states[number].threads))

    def is_fair(self, numbers, moves) -> bool:
        return self.exiting.isdisjoint(numbers) and super().is_fair(numbers, moves)

    def starves(self, victim) -> bool:
        return self.space.lock.bodies[victim][-1].op == "round" and bool(self.fair_components(self.graph(
            lambda state: state.threads[victim].phase == "trying",
            lambda move: not move.spurious and not (move.thread == victim and self.returns(move)))))

    def races(self, state) -> bool:
        accesses = []
        for me, thread in enumerate(state.threads):
            instruction = self.space.next_op(state, me)
            if instruction.op == "tally":
                accesses.append(("printed", True, True))
            elif instruction.place.startswith(("plain", "own")):
                name = locate(instruction.place, len(state.threads), me, thread.r)[2]
                accesses.append((name, instruction.op not in READS, instruction.op not in ATOMIC))
        return any(one[0] == other[0] and (one[1] or other[1]) and (one[2] or other[2])
                   for index, one in enumerate(accesses) for other in accesses[:index])

    def is_violated(self, name) -> bool:
        return {
            "assertions": lambda: any(map(has_failed, self.states)),
            "data-races": lambda: any(map(self.races, self.states)),
            "deadlock-freedom": lambda: any(number not in self.can_exit and self.has_stuck_thread_in(number)
                                            for number in range(len(self.states))),
            "stuck-at-exit": lambda: self.is_stuck_at_exit(self.exiting),
            "livelock-freedom": self.has_livelock,
            "starvation-freedom": lambda: any(map(self.starves, self.everyone)),
        }[name]()
