"""picklock replay: saved traces on unchanged, harmlessly edited and mended sources."""
import json
import unittest

import support
from support import NOTHING_FOUND, UNFINISHED, VIOLATION

FIXTURES = support.ROOT / "tests" / "fixtures" / "schema1"
EXCLUSION = ("--memory", "tso", "--property", "mutual-exclusion")
FENCE = ("victim = me;", "victim = me;\nfence();")
SWAP = ("flag[me] = true;\n    victim = me;", "victim = me; flag[me] = true;")
ESSENTIAL_KEYS = ("thread", "op", "location", "value", "old", "alternative", "length", "turns")


def essential_trace(trace):
    return {"cycle_start": trace["cycle_start"],
            "steps": [{key: step[key] for key in ESSENTIAL_KEYS if key in step} for step in trace["steps"]]}


def essential(document):
    """The document without the keys that the manual calls extra."""
    bare = {key: document[key] for key in ("schema", "threads", "defines", "covering")
            if key in document}
    if "trace" in document:
        return {**bare, "trace": essential_trace(document["trace"])}
    return {**bare, "runs": [
        {"memory": run["memory"], "verdicts": run["verdicts"],
         "traces": {name: essential_trace(trace) for name, trace in run["traces"].items()}}
        for run in document["runs"]]}


class Replayed(support.TestCase):
    def replay(self, source, saved, *flags, code):
        """Gives each replay by its property and memory model."""
        answer = self.json("replay", source, saved, *flags, code=code)
        return {(each["property"], each["memory"]): each for each in answer["replays"]}

    def save(self, name, *flags):
        """Checks a fixture's source anew, and gives the result."""
        document = self.json("check", FIXTURES / f"{name}.c", *flags)
        self.write("saved.json", json.dumps(document))
        return document

    def replay_edited(self, name, *edits, saved="saved.json", code):
        text = (FIXTURES / f"{name}.c").read_text()
        for old, new in edits:
            self.assertIn(old, text)
            text = text.replace(old, new)
        return self.replay(self.write("edited.c", text), saved, code=code)

    def assert_doubted(self, replays, phrase):
        for each in replays.values():
            self.assertEqual(each["outcome"], "unknown")
            self.assertIn(phrase, each["doubt"])

    def assert_all_violated(self, replays):
        self.assertEqual({each["outcome"] for each in replays.values()}, {"violated"}, replays)


class OfEarlierReleases(Replayed):
    def test_every_trace_reaches_its_violation(self):
        seen = set()
        for saved in sorted(FIXTURES.glob("*.json")):
            with self.subTest(saved.name):
                replays = self.replay(FIXTURES / (saved.name.split(".")[0] + ".c"), saved, code=VIOLATION)
                self.assert_all_violated(replays)
                runs = json.loads(saved.read_text()).get("runs", [])
                self.assertLessEqual({(name, run["memory"]) for run in runs for name in run["traces"]}, set(replays))
                seen |= {name for name, _ in replays}
        self.assertEqual(seen, {"mutual-exclusion", "assertions", "deadlock-freedom", "fcfs",
                                "livelock-freedom", "starvation-freedom", "data-races", "covering"})

    def test_a_failure_is_gone_only_if_a_check_proves_that(self):
        saved = FIXTURES / "peterson.check.json"
        replays = self.replay_edited("peterson", FENCE, saved=saved, code=NOTHING_FOUND)
        self.assertEqual(replays["mutual-exclusion", "tso"]["outcome"], "departs")
        self.assert_doubted(self.replay_edited("peterson", SWAP, saved=saved, code=UNFINISHED), "does not prove")

    def test_one_more_register_is_not_covered(self):
        replays = self.replay_edited("owner", ("int owner;", "int owner, spare;"),
                                     ("{ owner = 0;", "{ owner = 0; spare = 1;"),
                                     saved=FIXTURES / "owner.cover.json", code=NOTHING_FOUND)
        self.assertEqual(replays["covering", "sc"]["outcome"], "harmless")


class Unchanged(Replayed):
    def test_the_essential_keys_are_enough(self):
        for source, *flags in (("futex_mutex", "-n", 3), (FIXTURES / "stack.c",), (FIXTURES / "polite.c",)):
            with self.subTest(source):
                document = self.json("check", source, *flags, "--memory", "sc")
                for form in (document, essential(document)):
                    saved = self.write("saved.json", json.dumps(form))
                    self.assert_all_violated(self.replay(source, saved, code=VIOLATION))

    def test_a_fold_is_replayed_by_its_saved_turns(self):
        document = self.save("turns", "--memory", "sc", "--property", "assertions")
        [fold] = [step for step in document["runs"][0]["traces"]["assertions"]["steps"] if step["op"] == "fold"]
        lengths = []
        for turn in fold["turns"]:
            lengths.append(turn["length"])
            lengths += lengths[-turn.get("period", 0):] * turn.get("repeats", 0)
        self.assertEqual(sum(lengths), fold["length"])
        self.assertLess(len(fold["turns"]), 10)
        # The first turn only spins, so the run is as good without it, though the engine would never make it.
        fold["length"] -= fold["turns"].pop(0)["length"]
        self.assert_all_violated(self.replay(FIXTURES / "turns.c", self.write("saved.json", json.dumps(document)),
                                             code=VIOLATION))

    def test_a_trace_that_cannot_be_followed_is_never_gone(self):
        document = self.save("peterson", *EXCLUSION)
        trace = document["runs"][0]["traces"]["mutual-exclusion"]
        steps = trace["steps"]
        for damaged in ([], steps[:4], steps[:1] + steps[2:], [{**step, "thread": 0} for step in steps]):
            trace["steps"] = essential_trace({**trace, "steps": damaged})["steps"]
            self.write("saved.json", json.dumps(document))
            replays = self.replay_edited("peterson", ("#include", "// no edit of the code\n#include"), code=UNFINISHED)
            self.assert_doubted(replays, "has not changed")
        text = self.picklock("replay", "edited.c", "saved.json", code=UNFINISHED).stdout
        self.assertIn("unknown: it departs", text)
        self.assertNotIn("No saved trace reaches", text)

    def test_nor_is_one_that_has_lost_its_options(self):
        self.write("lock.c", (FIXTURES / "peterson.c").read_text().replace("victim = me;", "victim = me;\n"
                                                                           "#ifndef BROKEN\nfence();\n#endif"))
        document = self.json("check", "lock.c", "-DBROKEN", "--memory", "tso", code=VIOLATION)
        saved = self.write("saved.json", json.dumps({**document, "defines": []}))
        self.assert_doubted(self.replay("lock.c", saved, code=UNFINISHED), "has not changed")
        self.assert_doubted(self.replay("lock.c", saved, "-n", 1, code=UNFINISHED), "does not prove")

    def test_a_result_with_no_trace(self):
        saved = self.write("clean.json", json.dumps(self.json("check", "peterson_fenced", code=0)))
        self.assertIn("no trace", self.picklock("replay", "peterson", saved, code=0).stdout)

    def test_a_define_on_the_command_line_replaces_the_saved_one(self):
        self.save("tally", "-DSTEP=3", "--memory", "sc")
        replay = self.replay(FIXTURES / "tally.c", "saved.json", "-DSTEP=4", code=VIOLATION)["assertions", "sc"]
        self.assertEqual(replay["outcome"], "unknown")
        self.assertIn("= 4", replay["reason"])


class Edited(Replayed):
    def test_comments_and_names_do_not_matter(self):
        self.save("peterson", *EXCLUSION)
        self.assert_all_violated(self.replay_edited(
            "peterson", ("#include", "\n\n// moved\n#include"), ("other", "rival"), ("flag", "wants"), code=VIOLATION))
        self.save("tally", "-DSTEP=3", "--memory", "sc")
        self.assert_all_violated(self.replay_edited("tally", ("total", "all"), code=VIOLATION))

    def test_a_fence_is_named_if_it_mends_and_passed_if_not(self):
        self.save("peterson", *EXCLUSION)
        replay = self.replay_edited("peterson", FENCE, code=NOTHING_FOUND)["mutual-exclusion", "tso"]
        self.assertEqual((replay["outcome"], replay["step"]), ("departs", 3))
        self.assertRegex(replay["reason"], r"fence .*edited\.c:11$")
        text = self.picklock("replay", "edited.c", "saved.json", code=0).stdout
        self.assertIn("mutual-exclusion under tso: departs at step 3", text)
        self.assert_all_violated(self.replay_edited(
            "peterson", ("flag[me] = true;", "fence(); flag[me] = true;"), code=VIOLATION))

    def test_swapped_writes_are_not_taken_for_new_names(self):
        document = self.save("peterson", *EXCLUSION)
        self.assertEqual(self.replay_edited("peterson", SWAP, code=NOTHING_FOUND)["mutual-exclusion", "tso"]["step"], 1)
        self.write("saved.json", json.dumps({**document, "tools": "picklock 0.2.0 with another"}))
        self.assert_doubted(self.replay_edited("peterson", SWAP, code=UNFINISHED), "another compiler")

    def test_an_edit_of_a_header_is_an_edit(self):
        self.write("lock.c", '#include "order.h"\n' + (FIXTURES / "peterson.c").read_text().replace(
            "victim = me;", "victim = me; ORDER;"))
        for flags in ((), ("--cflag=-O2",)):
            self.write("order.h", "#define ORDER\n")
            self.write("saved.json", json.dumps(self.json("check", "lock.c", *EXCLUSION, *flags, code=VIOLATION)))
            self.write("order.h", "#define ORDER fence()\n")
            self.replay("lock.c", "saved.json", code=NOTHING_FOUND)

    def test_other_headers_by_the_environment_are_no_edit(self):
        """The saved run is gone, but the lock is still broken, and no file has changed."""
        self.write("lock.c", "#include <picklock.h>\nshared int taken, other;\n"
                             "#ifdef FAST\n#include <fast.h>\n#else\n#include <order.h>\n#endif\n"
                             "void unlock(int me) { taken = 0; }\n")
        first = "void lock(int me) { while (taken) spin(); taken = 1; }\n"
        second = "void lock(int me) { other = 1; }\n"
        for name, text in (("one/fast.h", first), ("one/order.h", second), ("two/order.h", first)):
            self.write(name, text)
        compiler = support.COMPILERS[0]
        replayed_with = {"CC": compiler, "CPATH": "one"}
        for saved_with in ({"CC": f"{compiler} -DFAST", "CPATH": "one"}, {"CC": compiler, "CPATH": "two"}):
            saved = self.picklock("check", "lock.c", "--json", "--memory", "sc", "--property",
                                  "mutual-exclusion", env=saved_with, code=VIOLATION)
            self.write("saved.json", saved.stdout)
            self.picklock("replay", "lock.c", "saved.json", env=replayed_with, code=UNFINISHED)

    def test_fewer_threads_than_a_programs_own_are_no_edit(self):
        text = ("#include <assert.h>\n#include <pthread.h>\n#ifndef THREADS\n#define THREADS 3\n#endif\n"
                "_Atomic int inside;\nvoid *work(void *p) { assert(inside++ < 2); return p; }\n"
                "int main(void) {\n    pthread_t t[THREADS];\n"
                "    for (int i = 0; i < THREADS; i++) pthread_create(&t[i], 0, work, 0);\n"
                "    for (int i = 0; i < THREADS; i++) pthread_join(t[i], 0);\n}\n")
        self.write("own.c", text)
        self.write("saved.json", json.dumps(self.json("check", "own.c", "--memory", "sc", code=VIOLATION)))
        self.write("own.c", text + "int unused;\n")
        self.replay("own.c", "saved.json", "-n", 2, code=UNFINISHED)

    def test_a_wait_that_gives_up_is_no_deadlock_and_no_starvation(self):
        self.save("stubborn", "--memory", "sc")
        edit = ("while (wants[1 - me]) spin();", "for (int n = 0; n < 50 && wants[1 - me]; n++) {}")
        replays = self.replay_edited("stubborn", edit, code=NOTHING_FOUND)
        self.assertEqual(replays["deadlock-freedom", "sc"]["outcome"], "harmless")
        self.assertEqual(replays["starvation-freedom", "sc"]["outcome"], "departs")

    def test_a_loop_that_never_closes_is_unknown(self):
        self.save("stubborn", "--memory", "sc")
        replays = self.replay_edited("stubborn", (
            "while (wants[1 - me]) spin();",
            "for (long n = 0; n * n < 1L << 50 && wants[1 - me]; n++) {}"), code=UNFINISHED)
        self.assertEqual({each["outcome"] for each in replays.values()}, {"unknown"})

    def test_a_later_doorway_ends_the_overtaking_but_not_the_livelock(self):
        self.save("polite", "--memory", "sc")
        replays = self.replay_edited("polite", ("    doorway();\n", ""),
                                     ("    }\n}", "    }\n    doorway();\n}"), code=VIOLATION)
        self.assertEqual(replays["fcfs", "sc"]["outcome"], "harmless")
        self.assertEqual(replays["livelock-freedom", "sc"]["outcome"], "violated")

    def test_an_unfair_loop_is_no_violation(self):
        document = self.save("stubborn", "--memory", "sc", "--property", "starvation-freedom")
        document["runs"][0]["traces"]["starvation-freedom"]["steps"].pop()  # one spinning thread never steps
        self.write("saved.json", json.dumps(document))
        replays = self.replay_edited("stubborn", ("wants", "asks"), code=NOTHING_FOUND)
        self.assertEqual(replays["starvation-freedom", "sc"]["outcome"], "harmless")


class Refused(support.TestCase):
    def test_damaged_files(self):
        text = (FIXTURES / "peterson.check.json").read_text()
        for content, phrase in ((text[:len(text) // 2], "saved.json:"), ("", "saved.json"),
                                (text.replace('"schema": 1', '"schema": 2'), "newer"),
                                (text.replace('"op": "read"', '"op": "peek"'), "peek"),
                                (text.replace('"defines": []', '"defines": ["-x"]'), "defines")):
            with self.subTest(phrase):
                self.write("saved.json", content)
                self.assert_refused(["replay", FIXTURES / "peterson.c", "saved.json"], phrase)

    def test_code_that_is_not_modelled(self):
        text = (FIXTURES / "peterson.c").read_text()
        self.write("lock.c", "void unseen(void);\n" + text.replace("victim = me;", "unseen();"))
        self.assert_refused(["replay", "lock.c", FIXTURES / "peterson.check.json"], "lock.c:11",
                            "`unseen` is not modelled")


if __name__ == "__main__":
    unittest.main()
