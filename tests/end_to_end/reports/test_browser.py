"""The page of --html, played in headless Chromium."""
import html
import json
import os
import re

from support import MODELS, NOTHING_FOUND, VIOLATION, TestCase, needs
from commands.test_replay_leaps import TICKET
from reports.test_own_terms import HELPERS, PROGRAM

# Runs after the page's own script, and leaves what `actions` returns in the document.
DRIVER = """<script>{
  const all = (query) => [...document.querySelectorAll(query)];
  const texts = (query) => all(query).map((element) => element.textContent);
  const press = (key) => document.dispatchEvent(new KeyboardEvent("keydown", {key}));
  const answer = document.createElement("pre");
  answer.textContent = JSON.stringify((() => { %s })());
  document.body.replaceChildren(answer);
}</script>"""

AWKWARD_LINE = "    x = me; // </script><img src=x> <!-- <script> /* page.js */ &lt;"


@needs("chromium")
class Page(TestCase):
    def play(self, source, actions, *, code=VIOLATION, link="", words=("check",)):
        self.picklock(*words, source, "--html", "page.html", code=code)
        page = (self.folder / "page.html").read_text(encoding="utf-8")
        self.assertNotRegex(page, r"https?://|<link|<img")
        driven = self.write("driven.html", page + DRIVER % actions)
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        document = self.call("chromium", "--headless", "--disable-gpu", *as_root,
                             "--disable-background-networking", "--window-size=1280,720",
                             f"--user-data-dir={self.folder}/profile",
                             "--dump-dom", driven.as_uri() + link).stdout
        return json.loads(html.unescape(re.search(r"<pre>(.*)</pre>", document, re.S)[1]))

    def test_keys_and_clicks_move_the_state(self):
        seen = self.play(MODELS / "peterson.c", """
            const seen = {verdicts: texts("#verdicts .violated"), before: texts(".store")};
            press("ArrowRight"); press("ArrowRight");
            seen.first = [texts(".store"), texts("#source .current .code")[0].trim()];
            press("End");
            seen.end = [texts(".store").length, texts("#threads div"), texts("#memory tr")[0]];
            press("ArrowLeft");
            seen.back = texts("#threads div").sort();
            all("#lanes .step")[0].click();
            seen.clicked = texts(".store");
            seen.colours = [0, 1].map(() => {
              all("#theme")[0].click();
              return getComputedStyle(document.body).backgroundColor;
            });
            return seen;""")
        self.assertEqual(seen["verdicts"], ["violated"])
        self.assertEqual((seen["before"], seen["clicked"]), ([], []))
        self.assertEqual(seen["first"], [["flag[0] = 1"], "flag[me] = true;"])
        self.assertEqual(seen["end"], [4, ["critical section"] * 2, "flag[0]0"])
        self.assertEqual(seen["back"], ["critical section", "in lock()"])
        self.assertNotEqual(*seen["colours"])

    def test_a_link_picks_a_trace_and_its_loop_plays_again(self):
        title, edges, is_at_loop = self.play(MODELS / "after_you.c", """
            all("#again")[0].click();
            return [texts("#trace-title")[0], all(".loop-edge").length,
                    all("#lanes .loop")[0].classList.contains("current")];""",
                                             link="#trace=2&step=end")
        self.assertEqual((edges, is_at_loop), (2, True))
        self.assertIn("livelock-freedom", title)

    def test_a_leap_moves_the_counters_on(self):
        status, before, after = self.play(self.write("ticket.c", TICKET), """
            all("#lanes .lap").at(-1).click();
            const status = texts("#status")[0], after = texts("#memory td + td");
            press("ArrowLeft");
            return [status, texts("#memory td + td"), after];""", words=("check", "--memory", "sc"))
        laps = int(re.fullmatch(r"Steps \d+ to \d+ repeat ([\d,]+) more times", status)[1].replace(",", ""))
        self.assertGreater(laps, 2**31)
        self.assertEqual([int(value) + laps for value in before], [int(value) for value in after])

    def test_source_text_stays_text(self):
        source = self.write("<i>.c", "#include <picklock.h>\nshared int x;\nvoid lock(int me) {\n"
                            f"{AWKWARD_LINE}\n}}\nvoid unlock(int me) {{}}\n")
        lines, title, strays = self.play(
            source, 'return [texts(".code"), texts("h1")[0], all("img, i").length];')
        self.assertIn(AWKWARD_LINE, lines)
        self.assertIn("<i>.c", title)
        self.assertEqual(strays, 0)

    def test_with_no_violation_there_are_only_verdicts(self):
        actions = 'return [all(".holds").length, all("#player")[0].hidden];'
        holds, is_hidden = self.play(MODELS / "peterson_fenced.c", actions, code=NOTHING_FOUND)
        self.assertGreater(holds, 0)
        self.assertTrue(is_hidden)

    def test_it_opens_on_coloured_code_and_the_initial_values(self):
        memory, keywords, heights, comment_is_above = self.play(MODELS / "peterson.c", """
            const top = (element) => element.getBoundingClientRect().top;
            return [texts("#memory tr"), texts("#source .keyword"),
                    all("#source tr").map((row) => row.offsetHeight),
                    top(all("#source .comment")[0]) < top(all("#source")[0])];""")
        self.assertEqual(memory, ["flag[0]0", "flag[1]0", "victim0"])
        self.assertIn("while", keywords)
        self.assertLess(max(heights), 1.5 * min(heights))
        self.assertTrue(comment_is_above)

    def test_the_set_up_unfolds_and_a_step_names_its_calls(self):
        self.write("atomics.h", HELPERS)
        shown, calls, line = self.play(self.write("program.c", PROGRAM), """
            const shown = () => all("#lanes .step").filter((row) => !row.hidden).length;
            const counts = [shown()];
            all("#lanes .setup")[0].click();
            counts.push(shown());
            all("#lanes .step").find((row) => row.textContent.includes("word: 0")).click();
            all("#calls button").at(-1).click();
            return [counts, texts("#calls button"), texts("#source .current .code")[0]];""",
                                       words=("check", "--memory", "sc"))
        self.assertEqual(shown[1] - shown[0], 8)
        self.assertEqual([call.split()[0] for call in calls], ["first()", "raise_bits()"])
        self.assertIn("__atomic_fetch_or", line)

    def test_each_failure_of_a_class_opens_its_trace(self):
        source = self.write("<i>.c", (MODELS / "two_flags.c").read_text())
        results, strays, title, is_table_hidden = self.play(source, """
            const seen = [texts("#verdicts td:nth-child(2)"), all("i").length];
            location.hash = all("#verdicts .fail a")[1].hash;
            dispatchEvent(new Event("hashchange"));
            return [...seen, texts("#trace-title")[0], all("#verdicts")[0].offsetHeight === 0];""",
                                                            words=("compare", "peterson", "tas"))
        self.assertEqual((results, strays, is_table_hidden), (["fail", "pass", "fail"], 0, True))
        self.assertRegex(title, "^<i>: mutual-exclusion is violated under tso")
