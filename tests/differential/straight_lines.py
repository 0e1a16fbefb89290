"""Seeded straight-line programs, and their outcomes by trying every execution against the axioms.

A program is a list of threads, each a list of Access. The result of a fetch_add is dropped."""
import itertools
import random
import typing

from axioms import ACQUIRES, READS, RELEASES, UPDATES, WRITES, Execution, is_acyclic, relation

KEPT = ("load", "exchange")
HALF, HALF_MASK = 16, 0xffff
SCALE = 16  # of the value on which a write depends
ORDERS = {"load": ["relaxed", "acquire", "seq_cst"], "store": ["relaxed", "release", "seq_cst"],
          "exchange": ["relaxed", "acquire", "release", "acq_rel", "seq_cst"],
          "fence": ["acquire", "release", "acq_rel", "seq_cst", "seq_cst"]}


class Access(typing.NamedTuple):
    kind: str
    place: str  # empty for a fence
    order: str
    value: int  # that it writes; no two are alike
    depends: bool = False  # it adds a multiple of the last value that its thread has kept
    half: typing.Optional[int] = None  # of the variable, if it touches only one


def generate(seed: int) -> list:
    """Threads that touch each other's variables in a ring, since only such a cycle can be weak."""
    chance = random.Random(seed)
    count = chance.choice([2, 2, 3])
    places = "xyz"[:chance.choice([2, count])]
    values = itertools.count(1)
    program = []
    for thread in range(count):
        kinds = chance.choices(["load", "store", "exchange"], [4, 4, 1], k=chance.choice([2, 5 - count]))
        code = []
        for index, kind in enumerate(kinds):
            if code and chance.random() < 0.3:
                code.append(Access("fence", "", chance.choice(ORDERS["fence"]), 0))
            code.append(Access(kind, places[(thread + index) % len(places)], chance.choice(ORDERS[kind]),
                               next(values)))
        program.append(code)
    return program


def generate_buffering(seed: int) -> list:
    """A ring of threads that each read one variable and then write the next, mostly with no order."""
    chance = random.Random(seed)
    count = chance.choice([2, 2, 3])
    places = "xyz"[:count]
    values = itertools.count(1)

    def access(kinds, place, may_depend=False):
        kind = chance.choice(kinds)
        orders = ORDERS["exchange" if kind in UPDATES else kind]
        order = chance.choice(orders) if chance.random() < 0.35 else "relaxed"
        return Access(kind, place, order, next(values), may_depend and kind in WRITES and chance.random() < 0.35)

    program = []
    for thread in range(count):
        code = [access(["load", "load", "exchange", "fetch_add"], places[thread])]
        if chance.random() < 0.2:
            code.append(Access("fence", "", chance.choice(ORDERS["fence"]), 0))
        elif count == 2 and chance.random() < 0.4:
            code.append(access(["load", "store"], chance.choice(places), code[0].kind in KEPT))
        code.append(access(["store", "store", "exchange", "fetch_add"], places[(thread + 1) % count], code[0].kind in KEPT))
        if count == 2 and chance.random() < 0.3:
            code.append(access(["load"], chance.choice(places)))
        program.append(code)
    return program


def with_halves(program, seed: int) -> list:
    """The same, but most loads and stores touch only one half of their variable."""
    chance = random.Random(seed)

    def narrowed(access):
        if access.kind not in ("load", "store") or access.depends or chance.random() < 0.3:
            return access
        return access._replace(kind="merge" if access.kind == "store" else "load", half=chance.choice([0, 0, 1]))

    return [[narrowed(access) for access in code] for code in program]


def has_unordered_halves(program) -> bool:
    """Whether a thread touches both halves of a variable, and not with seq_cst on both."""
    return any(first.place == second.place and {first.half, second.half} == {0, 1}
               and {first.order, second.order} != {"seq_cst"}
               for code in program for first, second in itertools.combinations(code, 2))


def acquires(access) -> bool:
    return access.kind in READS and access.kind != "merge" and access.order in ACQUIRES


def last_kept(code, index):
    return max(earlier for earlier in range(index) if code[earlier].kind in KEPT)


def can_pass(code, first, second):
    """Whether the second access is a write that can take effect before the first, which is a read."""
    read, write, between = code[first], code[second], code[first + 1:second]
    is_closed = any(access.kind == "fence" or (access.place == read.place and acquires(access)) for access in between)
    return (read.kind in READS and write.kind in WRITES and not acquires(read)
            and write.order not in RELEASES and read.place != write.place and not is_closed
            and not (write.depends and last_kept(code, second) == first))


def passing_pairs(program) -> set:
    return {((thread, first), (thread, second)) for thread, code in enumerate(program)
            for first, second in itertools.combinations(range(len(code)), 2) if can_pass(code, first, second)}


def outcomes(program, buffers_loads=False) -> tuple:
    """Those that C allows, and those of them that no interleaving gives. An outcome is each value that
    is kept, in the order of the text, and then the last of each variable. With `buffers_loads`, a cycle
    of program order and reads-from is allowed if a write in it can pass a read."""
    positions = [(thread, index) for thread, code in enumerate(program) for index in range(len(code))]
    number = {position: n for n, position in enumerate(positions)}
    threads = [[number[thread, index] for index in range(len(code))] for thread, code in enumerate(program)]
    accesses = [access for code in program for access in code]
    places = sorted({access.place for access in accesses} - {""})
    events = accesses + [Access("store", place, "relaxed", 0) for place in places]
    reads = [n for n, access in enumerate(accesses) if access.kind in READS]
    passing = passing_pairs(program) if buffers_loads else set()
    kept_order = relation((a, b) for thread in threads for a, b in itertools.combinations(thread, 2)
                          if a in reads and events[b].kind in WRITES and (positions[a], positions[b]) not in passing)
    # The first write of each variable comes last in its list.
    writes = {place: [n for n, event in enumerate(events) if event.place == place and event.kind in WRITES]
              for place in places}
    allowed, interleaved = set(), set()
    for sources in itertools.product(*(writes[events[n].place] for n in reads)):
        if not is_acyclic(kept_order | relation(zip(sources, reads))):
            continue
        source_of = dict(zip(reads, sources))

        def value_of(write):
            value = events[write].value
            if events[write].depends:
                thread, index = positions[write]
                value += SCALE * value_read(number[thread, last_kept(program[thread], index)])
            if events[write].kind == "merge":
                shift = HALF * events[write].half
                return value << shift | value_of(source_of[write]) & ~(HALF_MASK << shift)
            return value + (value_of(source_of[write]) if events[write].kind == "fetch_add" else 0)

        def value_read(read):
            value, half = value_of(source_of[read]), events[read].half
            return value if half is None else value >> HALF * half & HALF_MASK

        seen = [value_read(n) for n in reads if events[n].kind in KEPT]
        for orders in itertools.product(*(itertools.permutations(writes[place][:-1]) for place in places)):
            histories = [(writes[place][-1], *order) for place, order in zip(places, orders)]
            outcome = (*seen, *(value_of(history[-1]) for history in histories))
            if outcome in interleaved:
                continue
            execution = Execution(events, threads, source_of, histories)
            if execution.is_consistent():
                allowed.add(outcome)
                if execution.is_interleaving():
                    interleaved.add(outcome)
    return allowed, allowed - interleaved


def declarations(program, is_wide=False) -> tuple:
    """C with a function for each thread, and the names that make up an outcome. A wide value has its lowest bit in
    one word, and the rest in the other."""
    places = sorted({access.place for code in program for access in code} - {""})
    put, get = ("((unsigned __int128)({}) << 63)", "(int)({} >> 63)") if is_wide else ("{}", "{}")
    results, functions = [], ""
    for thread, code in enumerate(program):
        functions += f"void *thread{thread}(void *unused) {{\n"
        for kind, place, order, value, depends, half in code:
            operand = put.format(f"{value} + {SCALE} * {results[-1]}" if depends else value) + ", "
            target = f"&{place}" if half is None else f"(atomic_ushort *)&{place} + {half}"
            call = (f"atomic_thread_fence(memory_order_{order})" if kind == "fence" else
                    f"atomic_{kind.replace('merge', 'store')}_explicit({target}, {operand if kind in WRITES else ''}"
                    f"memory_order_{order})")
            if kind in KEPT:
                results.append(f"r{len(results)}")
                call = f"{results[-1]} = {get.format(call)}"
            functions += f"{call};\n"
        functions += "return 0;\n}\n"
    return ("#include <assert.h>\n#include <pthread.h>\n#include <stdatomic.h>\n"
            f"_Atomic {'unsigned __int128' if is_wide else 'int'} {', '.join(places)};\n"
            f"int {', '.join(['spare', *results])};\n{functions}", results + list(map(get.format, places)))


def equals(outcome) -> str:
    return "(" + " && ".join(f"last[{k}] == {value}" for k, value in enumerate(outcome)) + ")"


def source(program, forbidden=None, allowed=(), is_wide=False) -> str:
    """A C program that asserts that its outcome is not `forbidden`, or else is among `allowed`."""
    text, names = declarations(program, is_wide)
    threads = range(len(program))
    # Halves are one variable only if something touches the whole.
    halved = sorted({access.place for code in program for access in code if access.half is not None})
    return (text + "int main(void) {\npthread_t t[3];\n" + "".join(f"{place} = 0;\n" for place in halved)
            + "".join(f"pthread_create(&t[{k}], 0, thread{k}, 0);\n" for k in threads)
            + "".join(f"pthread_join(t[{k}], 0);\n" for k in threads)
            + f"const int last[] = {{{', '.join(names)}}};\n"
            + f"assert({'!' + equals(forbidden) if forbidden else ' || '.join(map(equals, sorted(allowed)))});\n}}\n")


MAIN = """int main(void) {
pthread_t other;
pthread_barrier_init(&barrier, 0, 2);
pthread_create(&other, 0, run, &other);
run(0);
return pthread_join(other, 0);
}
"""
CALLERS = {
    "lock": """pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
void init(void) { pthread_barrier_init(&barrier, 0, 2); }
void lock(int me) { while (repeats(me)) {} pthread_mutex_lock(&mutex); }
void unlock(int me) { pthread_mutex_unlock(&mutex); }
""",
    "program": "void *run(void *me) { while (repeats(me != 0)) {} return 0; }\n" + MAIN,
    "endless": "void *run(void *me) {\nfor (;;) {\nwhile (repeats(me != 0)) {}\n}\n}\n" + MAIN,
}


def source_of_rounds(program, outcome, caller, ends_on_it=False) -> str:
    """Two threads run the program in rounds, from zeroed variables, for as long as it has the outcome;
    or with `ends_on_it`, until it has."""
    text, names = declarations(program)
    return (text + "pthread_barrier_t barrier;\nint again;\nint repeats(int me) {\n"
            "pthread_barrier_wait(&barrier);\n(me ? thread1 : thread0)(0);\npthread_barrier_wait(&barrier);\n"
            f"if (me == 0) {{\nconst int last[] = {{{', '.join(names)}}};\n"
            f"again = {'!' if ends_on_it else ''}{equals(outcome)};\n{' = '.join(names)} = 0;\n}}\n"
            "pthread_barrier_wait(&barrier);\nreturn again;\n}\n" + CALLERS[caller])
