"""picklock replay: runs of billions of steps, and endless ones whose counters move on."""
import json

import support
from support import NOTHING_FOUND, UNFINISHED, VIOLATION

TICKET = """#include <picklock.h>
shared uint32_t drawn, served;
void lock(int me) {
    __typeof__(+drawn) mine = fetch_add(&drawn, 1);
    while (served < mine) spin();
}
void unlock(int me) { served = served + 1; }
"""
COUNTING = """#include <picklock.h>
shared int held;
void lock(int me) {
    for (long tries = 0; test_and_set(&held); tries++)
        if (tries > 1000000) spin();
}
void unlock(int me) { held = 0; }
"""
LAST = 2**32 - 1


def step(thread, op, location=None, value=None, **more):
    return {"thread": thread, "op": op, "location": location, "value": value, **more}


def entry(thread, ticket, served):
    return [step(thread, "start"), step(thread, "update", "drawn", (ticket + 1) % 2**32, old=ticket),
            step(thread, "read", "served", served), step(thread, "enter")]


def wrap(**leap):
    lap = [*entry(0, 0, 0), step(0, "leave"), step(0, "read", "served", 0),
           step(0, "write", "served", 1), step(0, "idle")]
    fold = step(0, "fold", **{"lap_start": 0, "laps": str(LAST - 1), **leap})
    return {"cycle_start": None, "steps": [*lap, fold, *entry(0, LAST, LAST), *entry(1, 0, LAST)]}


def starvation():
    take = [step(0, "start"), step(0, "update", "held", 1, old=0), step(0, "enter")]
    lap = [step(1, "update", "held", 1, old=1), step(0, "leave"), step(0, "write", "held", 0),
           step(0, "idle"), *take]
    return {"cycle_start": 4, "steps": [*take, step(1, "start"), *lap]}


class Leaps(support.TestCase):
    def save(self, text, name, trace):
        """Puts the trace into a result of the text, so that replay knows an edit."""
        self.text = text
        document = self.json("check", self.write("lock.c", text), "-n", "2", "--memory", "sc",
                             "--rounds", "1", "--property", "mutual-exclusion")
        document["runs"] = [{"memory": "sc", "verdicts": {name: "violated"}, "traces": {name: trace}}]
        self.write("saved.json", json.dumps(document))

    def replay(self, old="", new="", *, code):
        self.assertIn(old, self.text)
        self.write("lock.c", self.text.replace(old, new))
        return " ".join(self.picklock("replay", "lock.c", "saved.json", code=code).stdout.split())

    def test_a_wrap_is_reached_until_it_is_mended(self):
        self.save(TICKET, "mutual-exclusion", wrap())
        self.assertIn(f"served as {LAST} (step {4 * LAST + 4})", self.replay(code=VIOLATION))
        self.replay("served + 1;", "served + 1; fence();", code=VIOLATION)
        self.assertIn(f"departs at step {4 * LAST + 1}",
                      self.replay("uint32_t", "uint64_t", code=NOTHING_FOUND))
        self.assertIn(f"departs after step {4 * LAST + 4}",
                      self.replay("served < mine", "(int)(mine - served) > 0", code=NOTHING_FOUND))

    def test_the_wrap_that_a_check_finds_replays(self):
        self.text = TICKET
        document = self.json("check", self.write("lock.c", TICKET), "-n", "2", "--memory", "tso",
                             "--property", "mutual-exclusion", code=VIOLATION)
        trace = document["runs"][0]["traces"]["mutual-exclusion"]
        index, = [index for index, each in enumerate(trace["steps"]) if "laps" in each]
        leap = trace["steps"][index]
        lap = sum(each["op"] in ("read", "write", "update", "flush")
                  for each in trace["steps"][leap["lap_start"]:index])
        self.assertEqual(leap["length"], lap * int(leap["laps"]))
        self.write("saved.json", json.dumps(document))
        self.assertIn(f"(step {trace['length']})", self.replay(code=VIOLATION))

    def test_an_edit_may_change_one_lap_in_billions(self):
        self.save(TICKET, "mutual-exclusion", wrap())
        self.assertIn("departs in the laps after step 4",
                      self.replay("while", "if (mine != 3000000000) while", code=NOTHING_FOUND))
        self.assertIn("cannot tell",
                      self.replay("while", "if (mine * mine != 77) while", code=UNFINISHED))

    def test_a_leap_that_makes_no_sense_is_refused(self):
        self.write("lock.c", TICKET)
        endless = {**wrap(), "cycle_start": 0}
        for trace, phrase in ((wrap(laps=5), '"laps" must be a string'),
                              (wrap(laps="-1"), '"laps" must be a whole number'),
                              (wrap(laps="0"), '"laps" must be at least 1'),
                              (wrap(laps=str(2**62)), "longer than 2^63 steps"),
                              (wrap(lap_start=8), '"lap_start" must be an earlier step'),
                              (endless, '"cycle_start" must come after')):
            self.write("saved.json", json.dumps({"schema": 1, "threads": 2, "trace": trace}))
            self.assert_refused(("replay", "lock.c", "saved.json"), phrase)

    def test_a_loop_that_counts_is_endless_unless_the_count_ends_it(self):
        self.save(COUNTING, "starvation-freedom", starvation())
        self.assertIn("Thread 1 starves", self.replay(code=VIOLATION))
        self.replay("long", "unsigned", code=VIOLATION)
        self.assertIn("no longer endless", self.replay("spin()", "return", code=NOTHING_FOUND))
