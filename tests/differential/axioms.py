"""C's memory model as its axioms state it: RC11, with the release sequences and the seq_cst order of C++20.

It shares nothing with the checker. An execution is a list of events, each with a `kind`, a `place` and an
`order`, and three relations on their numbers: sequenced-before, reads-from and modification order."""
import itertools

PLAIN = "plain"  # the order of an access that is not atomic
ACQUIRES = ("acquire", "acq_rel", "seq_cst")
RELEASES = ("release", "acq_rel", "seq_cst")
# A compare_exchange that fails is a load. A merge is a store to a part of a variable, and acquires nothing.
UPDATES = ("exchange", "fetch_add", "compare_exchange", "merge")
READS = ("load", *UPDATES)
WRITES = ("store", *UPDATES)

# A relation is a square of bits in one integer, row after row, so `|` and `&` work as they do on sets.
MOST_EVENTS = 48
FIRST_ROW = (1 << MOST_EVENTS) - 1
FIRST_COLUMN = sum(1 << row * MOST_EVENTS for row in range(MOST_EVENTS))


def relation(pairs) -> int:
    return sum(1 << a * MOST_EVENTS + b for a, b in pairs)


SAME = relation((n, n) for n in range(MOST_EVENTS))


def in_order(chains) -> int:
    return relation(pair for chain in chains for pair in itertools.combinations(chain, 2))


def through(first, middle, second) -> int:
    """The pairs (a, b) where `first` has (a, middle) and `second` has (middle, b)."""
    row = second >> middle * MOST_EVENTS & FIRST_ROW
    return row and (first >> middle & FIRST_COLUMN) * row


def rows(pairs) -> range:
    return range(pairs.bit_length() // MOST_EVENTS + 1)


def then(first, *others) -> int:
    for second in others:
        joined = 0
        for middle in rows(second) if first else ():
            joined |= through(first, middle, second)
        first = joined
    return first


def closure(pairs) -> int:
    for middle in rows(pairs):
        pairs |= through(pairs, middle, pairs)
    return pairs


def is_acyclic(pairs) -> bool:
    return not SAME & closure(pairs)


class Execution:
    """`sources` gives the write that each read takes. `threads` and `histories` are lists of events, in
    the order of each thread and of each variable's writes. A variable's first write is in no thread."""

    def __init__(self, events, threads, sources, histories):
        assert len(events) <= MOST_EVENTS
        self.events, self.threads = events, threads
        self.sb, self.mo = in_order(threads), in_order(histories)
        self.rf = relation((write, read) for read, write in sources.items())
        self.rb = then(relation(sources.items()), self.mo) & ~SAME
        self.fence = self.where(lambda event: event.kind == "fence")
        atomic = self.where(lambda event: event.order != PLAIN)
        releases = self.where(lambda event: event.order in RELEASES)
        acquires = self.where(lambda event: event.order in ACQUIRES)
        sequence = atomic | then(atomic, closure(then(self.rf, self.where(lambda event: event.kind in UPDATES))))
        self.sw = then(releases | then(releases & self.fence, self.sb), sequence, self.rf,
                       atomic & self.where(lambda event: event.kind != "merge"),
                       acquires | then(self.sb, acquires & self.fence))
        self.hb = closure(self.sb | self.sw)

    def where(self, test) -> int:
        return relation((n, n) for n, event in enumerate(self.events) if test(event))

    def is_consistent(self) -> bool:
        sb, rf, mo, rb, sw, hb = self.sb, self.rf, self.mo, self.rb, self.sw, self.hb
        eco = closure(rf | mo | rb)
        if SAME & (hb | eco | then(hb, eco) | then(rb, mo)):
            return False
        strong = self.where(lambda event: event.order == "seq_cst")
        strong_fence = strong & self.fence
        strongly_before = then(strong, closure(sb | then(strong, sw, strong) | then(sb, hb, sb)), strong)
        coherence_before = then(strong | then(strong_fence, hb),
                                then(mo | rb, strong) | then(eco, hb, strong_fence))
        return is_acyclic(strongly_before | coherence_before)

    def is_interleaving(self) -> bool:
        return is_acyclic(self.sb | self.rf | self.mo | self.rb)

    def has_race(self) -> bool:
        for a, b in itertools.combinations(itertools.chain(*self.threads), 2):
            one, other = self.events[a], self.events[b]
            if (one.place == other.place and PLAIN in (one.order, other.order)
                    and (one.kind in WRITES or other.kind in WRITES) and not self.hb & relation([(a, b), (b, a)])):
                return True
        return False
