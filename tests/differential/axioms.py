"""C's memory model as its axioms state it, by trying every execution of a small straight-line program.

A program is a list of threads, each a list of Access. It shares nothing with the checker."""
import itertools
import random
import typing

ACQUIRES = ("acquire", "acq_rel", "seq_cst")
RELEASES = ("release", "acq_rel", "seq_cst")
ORDERS = {"load": ["relaxed", "acquire", "seq_cst"], "store": ["relaxed", "release", "seq_cst"],
          "exchange": ["relaxed", "acquire", "release", "acq_rel", "seq_cst"],
          "fence": ["acquire", "release", "acq_rel", "seq_cst", "seq_cst"]}


class Access(typing.NamedTuple):
    kind: str
    place: str  # empty for a fence
    order: str
    value: int  # that it writes; no two are alike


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


def then(*relations):
    result = relations[0]
    for relation in relations[1:]:
        result = {(a, d) for a, b in result for c, d in relation if b == c}
    return result


def closure(relation):
    while not (more := then(relation, relation)) <= relation:
        relation = relation | more
    return relation


def is_acyclic(relation):
    return all(a != b for a, b in closure(relation))


def is_consistent(events, sb, rf, mo):
    def where(test):
        return {(n, n) for n, event in events.items() if test(event)}

    same = where(lambda event: True)
    fence = where(lambda event: event.kind == "fence")
    strong = where(lambda event: event.order == "seq_cst")
    rb = then({(b, a) for a, b in rf}, mo) - same
    sequence = same | closure(then(rf, where(lambda event: event.kind == "exchange")))
    sw = then(where(lambda event: event.order in RELEASES), same | then(fence, sb), sequence, rf,
              same | then(sb, fence), where(lambda event: event.order in ACQUIRES))
    hb = closure(sb | sw)
    eco = closure(rf | mo | rb)
    strongly_before = then(strong, closure(sb | then(strong, sw, strong) | then(sb, hb, sb)), strong)
    coherence_before = then(strong | then(strong & fence, hb),
                            then(mo | rb, strong) | then(eco, hb, strong & fence))
    return (not same & then(hb, same | eco) and not same & (then(rb, mo) | eco)
            and is_acyclic(strongly_before | coherence_before))


def outcomes(program) -> tuple:
    """Those that C allows, and those of them that no interleaving gives. An outcome is the value of
    each read in the order of the text, and then the last of each variable."""
    numbered = [((thread, index), access) for thread, code in enumerate(program)
                for index, access in enumerate(code)]
    places = sorted({access.place for _, access in numbered} - {""})
    events = {**dict(numbered), **{place: Access("store", place, "relaxed", 0) for place in places}}
    sb = {(a, b) for (a, _), (b, _) in itertools.combinations(numbered, 2) if a[0] == b[0]}
    reads = [n for n, access in numbered if access.kind in ("load", "exchange")]
    writes = {place: [n for n, access in numbered if access.place == place and access.kind != "load"]
              for place in places}
    allowed, interleaved = set(), set()
    for sources in itertools.product(*([events[n].place, *writes[events[n].place]] for n in reads)):
        rf = set(zip(sources, reads))
        if not is_acyclic(sb | rf):
            continue
        for orders in itertools.product(*map(itertools.permutations, writes.values())):
            chains = [(place, *order) for place, order in zip(places, orders)]
            mo = {pair for chain in chains for pair in itertools.combinations(chain, 2)}
            outcome = tuple(events[n].value for n in (*sources, *(chain[-1] for chain in chains)))
            if outcome not in interleaved and is_consistent(events, sb, rf, mo):
                allowed.add(outcome)
                rb = {(a, b) for a, b in then({(b, a) for a, b in rf}, mo) if a != b}
                if is_acyclic(sb | rf | mo | rb):
                    interleaved.add(outcome)
    return allowed, allowed - interleaved


def source(program, forbidden=None, allowed=()) -> str:
    """A C program that asserts that its outcome is not `forbidden`, or else is among `allowed`."""
    places = sorted({access.place for code in program for access in code} - {""})
    results, functions = [], ""
    for thread, code in enumerate(program):
        functions += f"void *thread{thread}(void *unused) {{\n"
        for kind, place, order, value in code:
            if kind in ("load", "exchange"):
                results.append(f"r{len(results)}")
                functions += f"{results[-1]} = "
            call = "thread_fence(" if kind == "fence" else f"{kind}_explicit(&{place}, "
            operand = f"{value}, " if kind in ("store", "exchange") else ""
            functions += f"atomic_{call}{operand}memory_order_{order});\n"
        functions += "return 0;\n}\n"
    names = results + places

    def equals(outcome):
        return "(" + " && ".join(f"last[{k}] == {value}" for k, value in enumerate(outcome)) + ")"

    threads = range(len(program))
    return ("#include <assert.h>\n#include <pthread.h>\n#include <stdatomic.h>\n"
            f"atomic_int {', '.join(places)};\nint {', '.join(['spare', *results])};\n{functions}"
            "int main(void) {\npthread_t t[3];\n"
            + "".join(f"pthread_create(&t[{k}], 0, thread{k}, 0);\n" for k in threads)
            + "".join(f"pthread_join(t[{k}], 0);\n" for k in threads)
            + f"const int last[] = {{{', '.join(names)}}};\n"
            + f"assert({'!' + equals(forbidden) if forbidden else ' || '.join(map(equals, sorted(allowed)))});\n}}\n")
