"""picklock replay: saved traces on unchanged, harmlessly edited and mended sources."""
import json
import unittest

import support
from support import NOTHING_FOUND, UNFINISHED, VIOLATION

FIXTURES = support.ROOT / "tests" / "fixtures" / "schema1"
ESSENTIAL_KEYS = ("thread", "op", "location", "value", "old")
UNLISTED = ("start", "leave", "doorway", "idle", "finish", "internal", "internal-flush")


def essential_trace(trace):
    def kept(steps):
        return [{key: step[key] for key in ESSENTIAL_KEYS if key in step}
                for step in steps if step["op"] not in UNLISTED]
    start = trace["cycle_start"]
    return {"steps": kept(trace["steps"]),
            "cycle_start": None if start is None else len(kept(trace["steps"][:start]))}


def essential(document):
    """The document with nothing that replay can work out for itself."""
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

    def replay_edited(self, saved, *edits, code):
        text = (FIXTURES / (saved.split(".")[0] + ".c")).read_text()
        for old, new in edits:
            self.assertIn(old, text)
            text = text.replace(old, new)
        return self.replay(self.write("edited.c", text), FIXTURES / f"{saved}.json", code=code)

    def assert_all_violated(self, replays):
        self.assertEqual({each["outcome"] for each in replays.values()}, {"violated"}, replays)


class Unchanged(Replayed):
    def test_every_fixture_reaches_all_its_violations(self):
        seen = set()
        for saved in sorted(FIXTURES.glob("*.json")):
            with self.subTest(saved.name):
                replays = self.replay_edited(saved.stem, code=VIOLATION)
                self.assert_all_violated(replays)
                seen |= {name for name, _ in replays}
        self.assertEqual(seen, {"mutual-exclusion", "assertions", "deadlock-freedom", "fcfs",
                                "livelock-freedom", "starvation-freedom", "data-races", "covering"})

    def test_the_essential_keys_are_enough(self):
        for saved in sorted([*FIXTURES.glob("*.check.json"), *FIXTURES.glob("*.cover.json")]):
            with self.subTest(saved.name):
                bare = self.write("bare.json", json.dumps(essential(json.loads(saved.read_text()))))
                source = FIXTURES / (saved.name.split(".")[0] + ".c")
                self.assert_all_violated(self.replay(source, bare, code=VIOLATION))

    def test_sleepers_and_blocked_threads_are_guessed(self):
        for name, threads in (("futex_mutex", 3), ("posix_mutex", 2)):
            with self.subTest(name):
                document = self.json("check", name, "-n", threads, "--memory", "sc")
                for form in (document, essential(document)):
                    saved = self.write("saved.json", json.dumps(form))
                    self.assert_all_violated(self.replay(name, saved, code=VIOLATION))

    def test_a_result_with_no_trace(self):
        saved = self.write("clean.json", json.dumps(self.json("check", "peterson_fenced", code=0)))
        self.assertIn("no trace", self.picklock("replay", "peterson", saved, code=0).stdout)

    def test_a_define_on_the_command_line_replaces_the_saved_one(self):
        replays = self.replay(FIXTURES / "tally.c", FIXTURES / "tally.check.json", "-DSTEP=4",
                              code=VIOLATION)
        self.assertEqual(replays["assertions", "sc"]["outcome"], "departs")
        self.assertIn("= 4", replays["assertions", "sc"]["reason"])


class Edited(Replayed):
    def test_comments_and_names_do_not_matter(self):
        self.assert_all_violated(self.replay_edited(
            "peterson.check", ("#include", "\n\n// moved\n#include"), ("other", "rival"),
            ("flag", "wants"), code=VIOLATION))
        self.assert_all_violated(self.replay_edited("tally.check", ("total", "all"), code=VIOLATION))

    def test_a_fence_that_mends_is_named(self):
        for saved in ("peterson.check", "peterson.essential"):
            replays = self.replay_edited(saved, ("victim = me;", "victim = me;\nfence();"),
                                         code=NOTHING_FOUND)
            replay = replays["mutual-exclusion", "tso"]
            self.assertEqual((replay["outcome"], replay["step"]), ("departs", 3))
            self.assertRegex(replay["reason"], r"fence .*edited\.c:11$")
        text = self.picklock("replay", "edited.c", FIXTURES / "peterson.check.json", code=0).stdout
        self.assertIn("mutual-exclusion under tso: departs at step 3", text)

    def test_a_fence_that_mends_nothing_is_passed(self):
        self.assert_all_violated(self.replay_edited(
            "peterson.check", ("flag[me] = true;", "fence(); flag[me] = true;"), code=VIOLATION))

    def test_swapped_writes_are_not_taken_for_new_names(self):
        replays = self.replay_edited("peterson.check", ("flag[me] = true;\n    victim = me;",
                                                        "victim = me; flag[me] = true;"), code=0)
        self.assertEqual(replays["mutual-exclusion", "tso"]["step"], 1)

    def test_a_wait_that_gives_up_is_no_deadlock_and_no_starvation(self):
        edit = ("while (wants[1 - me]) spin();", "for (int n = 0; n < 50 && wants[1 - me]; n++) {}")
        replays = self.replay_edited("stubborn.check", edit, code=NOTHING_FOUND)
        self.assertEqual(replays["deadlock-freedom", "sc"]["outcome"], "harmless")
        self.assertEqual(replays["starvation-freedom", "sc"]["outcome"], "departs")
        self.replay_edited("stubborn.explore", edit, code=NOTHING_FOUND)

    def test_a_loop_that_never_closes_is_unknown(self):
        replays = self.replay_edited("stubborn.check", (
            "while (wants[1 - me]) spin();",
            "for (int n = 0; n < 9999999 && wants[1 - me]; n++) {}"), code=UNFINISHED)
        self.assertEqual({each["outcome"] for each in replays.values()}, {"unknown"})

    def test_a_later_doorway_ends_the_overtaking_but_not_the_livelock(self):
        replays = self.replay_edited("polite.check", ("    doorway();\n", ""),
                                     ("    }\n}", "    }\n    doorway();\n}"), code=VIOLATION)
        self.assertEqual(replays["fcfs", "sc"]["outcome"], "harmless")
        self.assertEqual(replays["livelock-freedom", "sc"]["outcome"], "violated")

    def test_an_unfair_loop_is_no_violation(self):
        document = json.loads((FIXTURES / "stubborn.check.json").read_text())
        run = document["runs"][0]
        del run["traces"]["deadlock-freedom"], run["verdicts"]["deadlock-freedom"]
        run["traces"]["starvation-freedom"]["steps"].pop()  # one spinning thread never steps
        replays = self.replay(FIXTURES / "stubborn.c", self.write("unfair.json", json.dumps(document)),
                              code=NOTHING_FOUND)
        self.assertEqual(replays["starvation-freedom", "sc"]["outcome"], "harmless")

    def test_one_more_register_is_not_covered(self):
        replays = self.replay_edited("owner.cover", ("int owner;", "int owner, spare;"),
                                     ("{ owner = 0;", "{ owner = 0; spare = 1;"), code=NOTHING_FOUND)
        self.assertEqual(replays["covering", "sc"]["outcome"], "harmless")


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
