"""Every execution that C's axioms allow a small program with loops: its outcomes, races and progress.

With no load buffering, each execution can be built one event at a time. A read tries every write of its
variable, a write tries every position in its variable's history, and the axioms say which are kept.

Two rules keep that finite.
  - A lap of a loop that only reads atomically, and leaves its thread as it was, is not followed. Leaving it
    out of an execution orders no more than before, and changes no value. This loses nothing.
  - Any other step is made at most LAPS times. If that stops a thread, the answer is not *whole*: what was
    found is true, but there may be more.

Progress is judged on *situations*: each thread's local state, and each variable's last write. An execution
that starts afresh from a situation can follow any that ends in it, since no relation leads back from the
one to the other. So a cycle of such executions is an endless run, and it is fair to memory: each write has
reached every thread by the time the next execution starts.
"""
import collections
import dataclasses
import functools
import typing

from axioms import MOST_EVENTS, PLAIN, READS, WRITES, Execution
from interleavings import Unsuitable, replaced
from reference import closure, components, predecessors

PLACES = ("x", "y", "z", "data")
REGISTERS = ("a", "b", "c")
LAPS = 2
MOST_EXECUTIONS = 6000


@dataclasses.dataclass(frozen=True, eq=False)
class Statement:
    """An access, a "fence", "set", "if" or "do". Expressions mean the same in C and in Python."""
    kind: str
    place: str = ""
    order: str = ""
    value: str = "0"  # what is written, added or set; or the condition
    result: str = ""  # the register that gets the old value
    expected: str = ""  # by a compare_exchange
    failure_order: str = ""
    body: tuple = ()


class LoopEnd(typing.NamedTuple):
    loop: Statement


class Local(typing.NamedTuple):
    rest: tuple  # the statements still to run, of which the first is an access or a fence
    registers: tuple
    begins_lap: bool


class Situation(typing.NamedTuple):
    threads: tuple  # of Local
    memory: tuple  # in the order of PLACES


class Event(typing.NamedTuple):
    kind: str
    place: str
    order: str
    value: int = None  # that it writes
    before: Local = None
    source: tuple = None  # the name of the write that it reads


class Graph(typing.NamedTuple):
    """An event's name is (thread, index). The first writes count as a last thread."""
    events: tuple  # for each thread
    histories: tuple  # for each place, the names of its writes
    threads: tuple  # of Local


class Passage(typing.NamedTuple):
    target: Situation
    movers: frozenset


@functools.lru_cache(maxsize=None)
def evaluate(expression, registers) -> int:
    return int(eval(expression, {}, dict(zip(REGISTERS, registers))))


def run_to_access(rest, registers) -> Local:
    begins_lap = False
    while rest and (isinstance(rest[0], LoopEnd) or rest[0].kind in ("set", "if", "do")):
        first, rest = rest[0], rest[1:]
        if isinstance(first, LoopEnd):
            rest = (first.loop, *rest) if evaluate(first.loop.value, registers) else rest
        elif first.kind == "set":
            registers = replaced(registers, REGISTERS.index(first.result), evaluate(first.value, registers))
        elif first.kind == "if":
            rest = first.body + rest if evaluate(first.value, registers) else rest
        else:
            rest, begins_lap = (*first.body, LoopEnd(first), *rest), True
    return Local(rest, registers, begins_lap)


@functools.lru_cache(maxsize=1 << 16)
def step(local, old) -> tuple:
    """The event that a thread makes if it finds this value, and its next local state."""
    statement, registers = local.rest[0], local.registers
    kind, order, value = statement.kind, statement.order, evaluate(statement.value, registers)
    if kind == "compare_exchange" and old != evaluate(statement.expected, registers):
        kind, order = "load", statement.failure_order
    if kind == "fetch_add":
        value += old
    if statement.result:
        registers = replaced(registers, REGISTERS.index(statement.result), old)
    return (Event(kind, statement.place, order, value if kind in WRITES else None, local),
            run_to_access(local.rest[1:], registers))


def has_effect(event) -> bool:
    return event.kind in WRITES or event.order == PLAIN


def ends_idle_lap(events, local) -> bool:
    for event in reversed(events):
        if has_effect(event):
            return False
        if event.before == local:
            return True
    return False


def value_of(graph, name) -> int:
    return graph.events[name[0]][name[1]].value


def situation_of(graph) -> Situation:
    return Situation(graph.threads, tuple(value_of(graph, history[-1]) for history in graph.histories))


def execution_of(graph) -> Execution:
    names = [(me, index) for me, events in enumerate(graph.events) for index in range(len(events))]
    if len(names) > MOST_EVENTS:
        raise Unsuitable
    number = {name: n for n, name in enumerate(names)}
    events = [event for events in graph.events for event in events]
    return Execution(events,
                     [[n for n, name in enumerate(names) if name[0] == me] for me in range(len(graph.threads))],
                     {n: number[event.source] for n, event in enumerate(events) if event.source},
                     [[number[name] for name in history] for history in graph.histories])


def extensions(graph, me):
    """The graph with one more event of this thread, in each way, whether or not the axioms allow it."""
    local = graph.threads[me]

    def extended(event, after, histories):
        return Graph(replaced(graph.events, me, (*graph.events[me], event)), histories,
                     replaced(graph.threads, me, after))

    if local.rest[0].kind == "fence":
        yield extended(*step(local, 0), graph.histories)
        return
    place = PLACES.index(local.rest[0].place)
    history = graph.histories[place]
    for position, met in enumerate(history, 1):
        event, after = step(local, value_of(graph, met))
        histories = graph.histories
        if event.kind in READS:
            event = event._replace(source=met)
        if event.kind in WRITES:
            name = me, len(graph.events[me])
            histories = replaced(histories, place, (*history[:position], name, *history[position:]))
        yield extended(event, after, histories)


def steps_on_last_writes(situation):
    for me, local in enumerate(situation.threads):
        if local.rest:
            place = PLACES.index(local.rest[0].place or PLACES[0])
            event, after = step(local, situation.memory[place])
            memory = replaced(situation.memory, place, event.value) if event.kind in WRITES else situation.memory
            yield Passage(Situation(replaced(situation.threads, me, after), memory), frozenset([me]))


def unfinished(situation) -> frozenset:
    return frozenset(me for me, local in enumerate(situation.threads) if local.rest)


def can_reach(passages, goals) -> set:
    return closure(goals, predecessors(passages).__getitem__)


class Behaviour:
    """What a program can do whose main() makes these threads and joins them all. With `is_weak` false, it
    is what interleavings can do, and races are not sought."""

    def __init__(self, program, is_weak=True):
        start = Situation(tuple(run_to_access(code, (0,) * len(REGISTERS)) for code in program), (0,) * len(PLACES))
        self.races, self.is_whole, self.executions = False, True, 0
        self.steps, self.passages = {}, collections.defaultdict(set)
        if is_weak:
            self.passages[start] = self.executions_from(start, LAPS)
        waiting = [start]
        while waiting and not self.races:
            situation = waiting.pop()
            if situation in self.steps:
                continue
            self.steps[situation] = set(steps_on_last_writes(situation))
            self.passages[situation] |= self.steps[situation]
            if not self.is_whole and all(local.begins_lap for local in situation.threads if local.rest):
                self.passages[situation] |= self.executions_from(situation, 1)
            waiting += [passage.target for passage in self.passages[situation]]
            if len(self.steps) > MOST_EXECUTIONS:
                raise Unsuitable

    def executions_from(self, situation, laps) -> set:
        """Where they end. It stops at a race, since C gives such a program no meaning."""
        count = len(situation.threads)
        first_writes = tuple(Event("store", place, PLAIN, value) for place, value in zip(PLACES, situation.memory))
        start = Graph(((),) * count + (first_writes,), tuple(((count, index),) for index in range(len(PLACES))),
                      situation.threads)
        seen, waiting, passages = {start}, [start], set()
        while waiting and not self.races:
            graph = waiting.pop()
            passages.add(Passage(situation_of(graph), frozenset(me for me in range(count) if graph.events[me])))
            self.executions += 1
            if self.executions > MOST_EXECUTIONS:
                raise Unsuitable
            for me in (me for me in range(count) if graph.threads[me].rest):
                for longer in extensions(graph, me):
                    if longer not in seen and self.admits(longer, me, laps):
                        waiting.append(longer)
                    seen.add(longer)
        return passages

    def admits(self, graph, me, laps) -> bool:
        events = graph.events[me]
        if ends_idle_lap(events, graph.threads[me]):
            return False
        is_cut = sum(has_effect(event) and event.before.rest == events[-1].before.rest for event in events) > laps
        if is_cut and not self.is_whole:
            return False
        execution = execution_of(graph)
        if not execution.is_consistent():
            return False
        self.races |= execution.has_race()
        self.is_whole &= not is_cut
        return not is_cut

    def outcomes(self) -> set:
        """Each thread's registers and then each variable, once all threads have finished."""
        return {sum((local.registers for local in situation.threads), ()) + situation.memory
                for situation in self.steps if not unfinished(situation)}

    def deadlocks(self) -> bool:
        """An old value can lead into a deadlock, but is never a way out of one."""
        ends = [situation for situation in self.steps if not unfinished(situation)]
        return len(can_reach(self.steps, ends)) < len(self.steps)

    def livelocks(self) -> bool:
        """In some fair run every thread that is left keeps stepping and none finishes, though one always could."""
        hopeful = can_reach(self.passages, [situation for situation, passages in self.passages.items()
                                            if any(unfinished(p.target) < unfinished(situation) for p in passages)])
        for members in components(self.passages):
            movers = {me for situation in members for passage in self.passages[situation]
                      if passage.target in members for me in passage.movers}
            if members <= hopeful and movers == unfinished(next(iter(members))):
                return True
        return False
