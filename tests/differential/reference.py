"""The properties as the documentation defines them, decided as plainly as possible."""
import collections
import heapq

from interleavings import COUNTED, PENDING, WOKEN


def is_pending(state) -> bool:
    return any(thread.phase in PENDING for thread in state.threads)


def breaks_exclusion(state) -> bool:
    return sum(thread.phase == "critical" for thread in state.threads) >= 2


def has_failed(state) -> bool:
    return any(thread.phase == "failed" for thread in state.threads)


def closure(starts, neighbours) -> set:
    seen, stack = set(starts), list(starts)
    while stack:
        for other in neighbours(stack.pop()):
            if other not in seen:
                seen.add(other)
                stack.append(other)
    return seen


def predecessors(graph):
    before = collections.defaultdict(list)
    for number, moves in graph.items():
        for move in moves:
            before[move.target].append(number)
    return before


def components(graph) -> list:
    """Kosaraju's algorithm. Each comes before those that it leads to."""
    finished, seen = [], set()
    stack = [(number, False) for number in graph]
    while stack:
        number, is_done = stack.pop()
        if is_done:
            finished.append(number)
        elif number not in seen:
            seen.add(number)
            stack += [(number, True)] + [(move.target, False) for move in graph[number]]
    before, found = predecessors(graph), []
    for root in reversed(finished):
        if root in seen:
            found.append(closure([root], lambda number: seen.intersection(before[number])))
            seen -= found[-1]
    return found


class Reference:
    def __init__(self, space):
        self.space, self.states = space, space.states
        self.everyone = range(space.lock.threads)
        unaided = self.graph(lambda state: True, self.is_owed)
        before = predecessors(unaided)
        self.can_return = closure([number for number, moves in unaided.items()
                                   if any(map(self.returns, moves))], before.__getitem__)
        # What lies beyond a cut is not known, so it may be a way out.
        self.may_return = self.can_return | closure(space.cut, before.__getitem__)

    def returns(self, move) -> bool:
        marks = {"finished", "idle"} if self.space.lock.is_program else {"enter", "idle"}
        return not marks.isdisjoint(move.marks)

    def is_owed(self, move) -> bool:
        """Whether one may count on it: a lock's idle thread may stay idle."""
        return not move.spurious and (move.step["op"] != "start" or self.space.lock.is_program)

    def is_fair(self, numbers, moves) -> bool:
        """Whether going round these states by these moves for ever is fair. With no moves, whether
        the run may rest there. A thread or buffer that at some point cannot move is excused."""
        def actors(some_moves):
            return {(move.thread, move.step["op"] == "flush") for move in some_moves}

        always_able = set.intersection(*(actors(filter(self.is_owed, self.space.moves[number]))
                                         for number in numbers))
        return always_able <= actors(moves) and not any(move.spurious for move in moves)

    def graph(self, keeps_state, keeps_move) -> dict:
        kept = {number for number, state in enumerate(self.states) if keeps_state(state)}
        return {number: [move for move in self.space.moves[number]
                         if move.target in kept and keeps_move(move)] for number in kept}

    def fair_components(self, graph) -> list:
        return [members for members in components(graph)
                if self.is_fair(members, [move for number in members for move in graph[number]
                                          if move.target in members])]

    def is_deadlock(self, number) -> bool:
        return is_pending(self.states[number]) and number not in self.may_return

    def is_stuck_at_exit(self, exiting=None) -> bool:
        """Whether a program can end, in one of these states or by default in any, over a thread that gets no
        further and is no idle worker. No generated main() ends while it holds a lock."""
        unaided = self.graph(lambda state: True, self.is_owed)
        busy = {me for state in self.states for me in self.everyone if state.threads[me].phase == "finished"}
        endings, changing = [], set()
        for members in components(unaided):
            moves = [(number, move) for number in members for move in unaided[number]]
            inner = [move for _, move in moves if move.target in members]
            if not Reference.is_fair(self, members, inner):
                continue
            going_round = {move.thread for move in inner if self.returns(move)}
            resting = {me for me in self.everyone if any(self.sleeps(number, me) for number in members)}
            changers = {move.thread for number, move in moves
                        if move.target in members and self.changes_memory(number, move.target)}
            busy |= going_round | ({move.thread for move in inner} - resting)
            changing |= changers
            if len(inner) == len(moves) and (exiting is None or not exiting.isdisjoint(members)):
                endings.append((self.states[min(members)].threads, going_round, resting, changers))
        for threads, going_round, resting, changers in endings:
            excused = going_round | (resting - busy - (changing - changers)) | ({0} if exiting else set())
            for me in reversed(self.everyone):  # a thread joins only those with higher numbers
                if me not in excused and threads[me].phase in PENDING:
                    instruction = self.space.body(threads[me])[threads[me].index]
                    if instruction.op != "join" or int(instruction.value) not in excused:
                        return True
                excused.add(me)
        return False

    def changes_memory(self, number, target) -> bool:
        """Who sleeps on a word is part of it."""
        before, after = ((state.memory, [thread.sleep not in (None, WOKEN) for thread in state.threads])
                         for state in (self.states[number], self.states[target]))
        return before != after

    def sleeps(self, number, me) -> bool:
        """Whether the thread is blocked on a condition, a futex or a semaphore."""
        thread = self.states[number].threads[me]
        if thread.phase not in PENDING or any(move.thread == me and not move.spurious for move in self.space.moves[number]):
            return False
        return thread.sleep not in (None, WOKEN) or self.space.body(thread)[thread.index].op == "down"

    def has_stuck_thread(self) -> bool:
        """Whether, in some state of a program, a thread that has not ended can never get further."""
        unaided = self.graph(lambda state: True, self.is_owed)
        before = predecessors(unaided)
        for me in self.everyone:
            hopeful = closure([number for number, moves in unaided.items()
                               if self.states[number].threads[me].phase == "finished"
                               or any(move.thread == me and self.returns(move) for move in moves)],
                              before.__getitem__)
            if len(hopeful) < len(self.states):
                return True
        return False

    def has_starving_looper(self) -> bool:
        return any(self.starves(me) for me in self.everyone if self.space.lock.loopers >> me & 1)

    def has_livelock(self) -> bool:
        graph = self.graph(is_pending, lambda move: not self.returns(move) and not move.spurious)
        return any(members <= self.can_return for members in self.fair_components(graph))

    def starves(self, victim) -> bool:
        if self.space.lock.is_program:
            return bool(self.fair_components(self.graph(
                lambda state: True,
                lambda move: not move.spurious and not (move.thread == victim and self.returns(move)))))
        return bool(self.fair_components(self.graph(
            lambda state: state.threads[victim].phase in PENDING, lambda move: not move.spurious)))

    def passes_doorway(self) -> bool:
        return any("doorway" in move.marks for moves in self.space.moves for move in moves)

    def while_waiting(self, victim) -> dict:
        return self.graph(lambda state: state.threads[victim].phase == "waiting", lambda move: True)

    def is_overtaken(self, victim, rival) -> bool:
        graph = self.while_waiting(victim)
        later = closure([number for number in graph
                         if self.states[number].threads[rival].phase == "idle"],
                        lambda number: [move.target for move in graph[number]])
        return any(self.states[number].threads[rival].phase == "critical" for number in later)

    def bypass_of(self, victim) -> float:
        graph, most = self.while_waiting(victim), {}
        for members in reversed(components(graph)):
            moves = [move for number in members for move in graph[number]]
            if any("enter" in move.marks and move.target in members for move in moves):
                return float("inf")
            most.update(dict.fromkeys(members, max(
                (("enter" in move.marks) + most[move.target]
                 for move in moves if move.target not in members), default=0)))
        return max(most.values(), default=0)

    def bypass(self):
        most = max(map(self.bypass_of, self.everyone))
        return "unbounded" if most == float("inf") else most

    def is_violated(self, name) -> bool:
        return {
            "mutual-exclusion": lambda: any(map(breaks_exclusion, self.states)),
            "assertions": lambda: any(map(has_failed, self.states)),
            "deadlock-freedom": lambda: any(map(self.is_deadlock, range(len(self.states)))),
            "livelock-freedom": self.has_livelock,
            "starvation-freedom": lambda: any(map(self.starves, self.everyone)),
            "fcfs": lambda: any(self.is_overtaken(victim, rival) for victim in self.everyone
                                for rival in self.everyone if rival != victim),
        }[name]()

    def cheapest(self, is_goal) -> tuple:
        """The least length of a run to such a state, and then its fewest switches of thread."""
        queue, seen = [(0, 0, 0, me) for me in self.everyone], set()
        while True:
            length, switches, number, last = heapq.heappop(queue)
            if is_goal(self.states[number]):
                return length, switches
            if (number, last) not in seen:
                seen.add((number, last))
                for move in self.space.moves[number]:
                    cost = length + (move.step["op"] in COUNTED), switches + (move.thread != last)
                    heapq.heappush(queue, (*cost, move.target, move.thread))
