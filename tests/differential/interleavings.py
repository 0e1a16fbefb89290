"""Every interleaving of a lock, with plain store buffers and no reduction of any kind.

A thread passes doorway(), enters, returns or fails at the moment of its preceding step. Calling
lock() and leaving the critical section are steps of their own. Others run on past a thread that
has failed, as they could before it got to abort.
"""
import collections
import itertools

from language import LAYOUT, MEMORY_SIZE, POSIX_CALLS, evaluate, locate

# `phase` is idle, trying, waiting (past the doorway), critical, exiting, finished or failed.
# `sleep` is None, the address on which the thread sleeps, or WOKEN. `part` counts the steps taken
# within pthread_cond_wait(). A buffered write is (first, size, name, value).
Thread = collections.namedtuple("Thread", "phase index r sleep part buffer",
                                defaults=("idle", 0, 0, None, 0, ()))
State = collections.namedtuple("State", "memory threads")
WOKEN = "woken"
MUTEX, CONDITION, SEMAPHORE = (LAYOUT[name][0] for name in ("mutex", "condition", "semaphore"))
PENDING = ("trying", "waiting", "exiting")
COUNTED = ("read", "write", "update", "flush", "call")

# `step` is what a trace says of the move, and `marks` the ops that it lists right after.
Move = collections.namedtuple("Move", "thread step marks spurious target")


class Unsuitable(Exception):
    """The lock has too many states, a semaphore that grows, or a loop with no step in it."""


def stored(memory, first, size, value) -> bytes:
    return memory[:first] + value.to_bytes(size, "little") + memory[first + size:]


def loaded(memory, first, size, buffer=()) -> int:
    for start, length, _, value in buffer:
        memory = stored(memory, start, length, value)
    return int.from_bytes(memory[first:first + size], "little")


def replaced(threads, me, thread) -> tuple:
    return threads[:me] + (thread,) + threads[me + 1:]


def is_step(instruction) -> bool:
    if instruction.op == "fence":
        return instruction.order == "SEQ_CST"
    return instruction.op not in ("nothing", "doorway")


class Interleavings:
    """`moves` has the moves of each reachable state, and `cut` the states with a write that finds
    its buffer full."""

    def __init__(self, lock, memory_model, most_states, start=None):
        self.lock, self.is_tso = lock, memory_model == "tso"
        self.states = [start or State(bytes(MEMORY_SIZE), (Thread(),) * lock.threads)]
        self.numbers = {self.states[0]: 0}
        self.moves, self.cut = [], set()
        for state in self.states:
            if len(self.states) > most_states:
                raise Unsuitable
            self.moves.append([move for me in range(lock.threads)
                               for move in self.moves_of(state, me)])

    def body(self, thread):
        return self.lock.unlock if thread.phase == "exiting" else self.lock.lock

    def finish_line(self, me, thread, v):
        instruction = self.body(thread)[thread.index]
        r = v if instruction.keeps else thread.r
        if not evaluate(instruction.asserts or "1", self.lock.threads, me, r, v):
            return thread._replace(phase="failed")
        jumps = evaluate(instruction.jumps_if or "0", self.lock.threads, me, r, v)
        return thread._replace(index=instruction.target if jumps else thread.index + 1, r=r)

    def run_to_step(self, me, thread):
        marks = []
        for _ in range(100):
            if thread.phase == "failed":
                return thread, (*marks, "fail")
            if thread.index == len(self.body(thread)):
                if thread.phase != "exiting":
                    return Thread("critical", buffer=thread.buffer), (*marks, "enter")
                phase = "finished" if self.lock.is_program and not self.lock.loopers >> me & 1 else "idle"
                return Thread(phase, buffer=thread.buffer), (*marks, phase)
            instruction = self.body(thread)[thread.index]
            if is_step(instruction):
                return thread, tuple(marks)
            if instruction.op == "doorway" and thread.phase == "trying":
                thread = thread._replace(phase="waiting")
                marks.append("doorway")
            thread = self.finish_line(me, thread, 0)
        raise Unsuitable

    def move(self, state, me, thread, step, v=None, spurious=False):
        """`v` is what the step yields, or None if the thread stays on its line."""
        marks = ()
        if v is not None:
            thread = self.finish_line(me, thread, v)
        if v is not None or step["op"] in ("start", "leave") or thread.phase == "failed":
            thread, marks = self.run_to_step(me, thread)
        target = State(state.memory, replaced(state.threads, me, thread))
        if target not in self.numbers:
            self.numbers[target] = len(self.states)
            self.states.append(target)
        return Move(me, step, marks, spurious, self.numbers[target])

    def moves_of(self, state, me):
        thread = state.threads[me]
        if thread.buffer:
            first, size, name, value = thread.buffer[0]
            yield self.move(state._replace(memory=stored(state.memory, first, size, value)), me,
                            thread._replace(buffer=thread.buffer[1:]),
                            {"op": "flush", "location": name, "value": value})
        if thread.phase == "idle":
            yield self.move(state, me, thread._replace(phase="trying"), {"op": "start"})
        elif thread.phase == "critical":
            yield self.move(state, me, thread._replace(phase="exiting"), {"op": "leave"})
        elif thread.phase in PENDING:
            yield from self.steps_of(state, me, thread, self.body(thread)[thread.index])
        elif (all(other == Thread("finished") for other in state.threads)
              and loaded(state.memory, *LAYOUT["count"]) != self.lock.threads):
            yield self.move(state, me, Thread("failed"), {"op": "the assertion in main"})

    def steps_of(self, state, me, thread, instruction):
        op, context = instruction.op, (self.lock.threads, me, thread.r)
        step = {"line": self.lock.line(thread.phase == "exiting", thread.index)}
        value = evaluate(instruction.value, *context)
        if op == "choose":
            for v in range(value):
                yield self.move(state, me, thread, {**step, "op": op, "value": v}, v)
            return
        if op == "fence":
            if not thread.buffer:
                yield self.move(state, me, thread, {**step, "op": op}, 0)
            return
        if op in POSIX_CALLS:
            if not thread.buffer or self.only_reads(state, op, MUTEX + value):
                yield from self.posix_calls(state, me, op, MUTEX + value, {**step, "op": "call"})
            return
        first, size, name = locate(instruction.place, *context)
        step["location"] = name
        if op in ("read", "load"):
            v = loaded(state.memory, first, size, thread.buffer)
            yield self.move(state, me, thread, {**step, "op": "read", "value": v}, v)
        elif op == "write" or (op == "store" and instruction.order != "SEQ_CST"):
            yield from self.writes(state, me, (first, size, name, value % 256 ** size), step)
        elif thread.buffer:
            return
        elif op in ("wait", "wake"):
            yield from self.futex_calls(state, me, op, first, value, {**step, "op": "call"})
        else:
            old = loaded(state.memory, first, size)
            expected = evaluate(instruction.expected, *context)
            for new, v, spurious in updates(op, old, value, expected):
                new %= 256 ** size
                step = {**step, "op": "update", "old": old, "value": new}
                yield self.move(state._replace(memory=stored(state.memory, first, size, new)), me,
                                thread, step, v, spurious)

    def writes(self, state, me, write, step):
        thread, (first, size, _, value) = state.threads[me], write
        step = {**step, "op": "write", "value": value}
        if not self.is_tso:
            yield self.move(state._replace(memory=stored(state.memory, first, size, value)), me,
                            thread, step, 0)
        elif len(thread.buffer) < self.lock.buffer:
            yield self.move(state, me, thread._replace(buffer=(*thread.buffer, write)), step, 0)
        else:
            self.cut.add(self.numbers[state])

    def futex_calls(self, state, me, op, address, value, step):
        thread = state.threads[me]
        if op == "wake":
            sleepers = [who for who, other in enumerate(state.threads) if other.sleep == address]
            for woken in itertools.combinations(sleepers, min(value, len(sleepers))):
                threads = tuple(other._replace(sleep=WOKEN) if who in woken else other
                                for who, other in enumerate(state.threads))
                yield self.move(state._replace(threads=threads), me, thread, step, 0)
        elif thread.sleep is not None:
            yield self.move(state, me, thread._replace(sleep=None), step, 0, thread.sleep != WOKEN)
        elif loaded(state.memory, address, 4) == value:
            yield self.move(state, me, thread._replace(sleep=address), step)
        else:
            yield self.move(state, me, thread, step, 0)

    def only_reads(self, state, op, mutex) -> bool:
        """A try that fails, and a signal that finds no waiter, are no fence."""
        if op in ("signal", "broadcast"):
            return all(thread.sleep != CONDITION for thread in state.threads)
        return (op == "try_acquire" and state.memory[mutex] != 0) or (
            op == "try_down" and state.memory[SEMAPHORE] == 0)

    def posix_calls(self, state, me, op, mutex, step):
        thread, owner, permits = state.threads[me], state.memory[mutex], state.memory[SEMAPHORE]
        v = 0
        if op == "await":  # sleep, release, wake up, acquire
            op = ("sleep", "release", "wake_up", "acquire")[thread.part]
            v = 0 if thread.part == 3 else None
            thread = thread._replace(part=(thread.part + 1) % 4)

        def setting(address, value):
            memory = stored(state.memory, address, 1, value)
            return self.move(state._replace(memory=memory), me, thread, step, v)

        if op in ("signal", "broadcast"):
            count = 1 if op == "signal" else self.lock.threads
            yield from self.futex_calls(state, me, "wake", CONDITION, count, step)
        elif op == "sleep":
            yield self.move(state, me, thread._replace(sleep=CONDITION), step)
        elif op == "wake_up":
            yield self.move(state, me, thread._replace(sleep=None), step, v, thread.sleep != WOKEN)
        elif op == "release":
            yield (setting(mutex, 0) if owner == me + 1
                   else self.move(state, me, thread._replace(phase="failed"), step))
        elif op == "up":
            if permits > 2 * self.lock.threads:
                raise Unsuitable
            yield setting(SEMAPHORE, permits + 1)
        elif op.endswith("acquire") and owner == 0:
            yield setting(mutex, me + 1)
        elif op.endswith("down") and permits > 0:
            yield setting(SEMAPHORE, permits - 1)
        elif op.startswith("try"):
            yield self.move(state, me, thread, step, 1)


def updates(op, old, value, expected) -> list:
    """Each way an update can go: what it leaves, what it yields, and whether it is spurious."""
    if op in ("swap", "weak_swap"):
        if old != expected:
            return [(old, 0, False)]
        return [(value, 1, False)] + ([(old, 0, True)] if op == "weak_swap" else [])
    return [(old + value if op == "add" else value, 0 if op == "store" else old, False)]
