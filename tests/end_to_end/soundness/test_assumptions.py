"""A proof lists what it assumes of its counters, and assumes no more than the contract allows."""
from support import MODELS, NOTHING_FOUND, ROOT, VIOLATION, TestCase

CASES = ROOT / "tests" / "cases"


class Assumptions(TestCase):
    def assumed(self, *words, code=NOTHING_FOUND) -> dict:
        """By memory model, each kind with its variable, less any index."""
        return {run["memory"]: [(each["kind"], each["variable"].partition("[")[0]) for each in run["assumptions"]]
                for run in self.json("check", *words, "-n", 2, code=code)["runs"]}

    def test_a_counter_that_is_followed_through_its_wrap_needs_none(self):
        self.assertEqual(self.assumed("ticket"), {"sc": [], "tso": []})

    def test_a_wide_counter_is_taken_not_to_overflow(self):
        wide = [("no-overflow", "ticket")]
        self.assertEqual(self.assumed("bakery_fenced"), {"sc": wide, "tso": wide})
        text = self.picklock("check", "bakery_fenced", "-n", 2, code=NOTHING_FOUND).stdout
        self.assertRegex(text.splitlines()[-1], r"^Proved .*, assuming no-overflow for `ticket\[\d\]`: ")

    def test_an_old_value_is_taken_not_to_be_lapped(self):
        self.assertEqual(self.assumed(CASES / "sequence_for_ever.c", "--memory", "sc"), {"sc": [("no-lap", "version")]})

    def test_each_model_has_its_own(self):
        kinds = {memory: [kind for kind, _ in used] for memory, used in self.assumed("c11/ticket").items()}
        self.assertEqual(kinds, {"sc": [], "tso": [], "c11": ["no-lap"]})

    def test_no_overflow_gives_the_integers_of_the_textbook(self):
        for lock in MODELS / "bakery_int.c", MODELS / "bakery_byte.c", CASES / "ticket_ordered.c":
            with self.subTest(lock.name):
                self.assertEqual(self.assumed(lock, "--memory", "sc", code=VIOLATION), {"sc": []})
                [(kind, _)] = self.assumed(lock, "--memory", "sc", "--no-overflow")["sc"]
                self.assertEqual(kind, "no-overflow")

    def test_no_overflow_hides_no_failure_that_comes_before_it(self):
        for words in (CASES / "bakery_long.c", "-D", "NO_TIES"), (CASES / "rare_ticket.c", "-D", "RARE=1"):
            with self.subTest(words):
                self.picklock("check", *words, "--memory", "sc", "--no-overflow", code=VIOLATION)

    def test_no_overflow_is_not_listed_where_nothing_grows(self):
        self.assertEqual(self.assumed("tas", "--no-overflow"), {"sc": [], "tso": []})
