"""`tariffc doc`, as Chromium shows it."""

import html
import json
import re
import unittest

from harness import BROWSER, RULES, Case

MARKUP = "<img src=x onerror=document.write(1)></math></style><script>"

MANIFEST = f"""name = "test"
title = "{MARKUP}"
time_zone = "UTC"
[revisions.original]
title = "{MARKUP}"
effective = 2020-01-01
[revisions.later]
effective = 2021-01-01
assumed = "{MARKUP}"
[revisions.draft]
proposed = true
"""

PACK = f"""import limits
# {MARKUP}
table t {{
  key k: text
  time hour every hour
  ## {MARKUP}
  # may be absent: a reason does not part a description from what it describes
  input a: MW
  input b: MW
  input note: text default "{MARKUP}"
}}
parameter top: $/MW {{
  from original cite "{MARKUP}" = $100/MW
  from later cite "4.10" = $400/MW
  from draft repealed
}}
curve demand(MW): $/MW cite "4.2" {{
  from 0 MW
  through 100 MW = top
  below 400000 kW = $0.05/kW
}}
## {MARKUP}
rule t.share: number = (a - (b - 1 MW)) * 2 / (a + b)
rule t.held: MW = if note == "{MARKUP}" then clamp(a, 0 MW, b) else share * a
rule t.price: $/MW cite "4.2.1" = demand(held)
check t.small = share < 9 otherwise "{MARKUP}"
example "{MARKUP}" cite "{MARKUP}" {{
  given t
    | k        | hour             | a | b |
    | {MARKUP} | 2020-01-01 00:00 | 3 | 1 |
  expect t
    | share         |
    | 1.5 printed 2 |
  misprint "{MARKUP}"
}}
"""


@unittest.skipUnless(BROWSER, "Chromium is not installed")
class RuleBook(Case):
    def setUp(self):
        super().setUp()
        self.write("pack/pack.toml", MANIFEST)
        self.write("pack/rules.tariff", PACK)

    def look(self, pack, status=0, **questions):
        """The values of JavaScript expressions in a copy of the page, which itself forbids scripts."""
        self.tariffc("doc", pack, "--html", "book.html", status=status)
        page, policies = re.subn(
            '<meta http-equiv="Content-Security-Policy".*', "", (self.folder / "book.html").read_text()
        )
        self.assertEqual(policies, 1)
        answers = ", ".join(f"{name}: {question}" for name, question in questions.items())
        probe = f"""<script>
            const all = (selector) => [...document.querySelectorAll(selector)];
            const texts = (selector) => all(selector).map((each) => each.textContent);
            const boxes = (selector) => all(selector).map((each) => each.getBoundingClientRect());
            document.currentScript.remove();
            document.body.textContent = JSON.stringify({{ {answers} }});
        </script>"""
        dom = self.dom_of(self.write("probe.html", page + probe))
        return json.loads(html.unescape(re.search("<body>(.*)</body>", dom, re.DOTALL)[1]))

    def test_users_text_stays_text(self):
        seen = self.look(
            "pack",
            active="all('img, script, link, [src], [onerror]').length",
            text="document.body.textContent",
        )
        self.assertEqual(seen["active"], 0)
        self.assertGreaterEqual(seen["text"].count(MARKUP), (MANIFEST + PACK).count(MARKUP))

    def test_a_pack_that_amends_another_and_has_a_sloped_curve(self):
        self.write("ours/pack.toml", 'name = "ours"\nextends = "../pack"')
        self.write(
            "ours/ours.tariff",
            """curve sloped(MW): $/MW {
              from 1000000 MW = $3000000/MW
              sloping to 2000000 MW = $0/MW
            }
            amend rule t.price: $/MW { from 2022-01-01 = min($9/MW, sloped(a)) }""",
        )
        seen = self.look(
            "ours",
            versions="texts('[id=\"t.price\"] div > .note')",
            chart="boxes('#curve-sloped svg')[0]",
            labels="boxes('#curve-sloped svg text')",
        )
        self.assertEqual(len(seen["versions"]), 2)
        self.assertIn("of test", seen["versions"][0])
        self.assertIn("as amended by ours", seen["versions"][1])
        self.assertEqual(len(seen["labels"]), 4)
        for label in seen["labels"]:
            self.assertGreaterEqual(label["left"], seen["chart"]["left"])
            self.assertLessEqual(label["right"], seen["chart"]["right"])

    def test_a_chapter_keeps_the_number_of_its_section(self):
        self.write("pack/6.6.1-prices.tariff", "parameter lowest: number = 1")
        self.assertIn(">6.6.1 prices<", self.tariffc("doc", "pack").stdout)

    def test_formulas_versions_and_links(self):
        seen = self.look(
            "pack",
            fraction="texts('[id=\"t.share\"] mfrac > *')",
            halves="boxes('[id=\"t.share\"] mfrac > *')",
            cases="texts('[id=\"t.held\"] .cases > mtr > mtd:first-child')",
            links="texts('[id=\"t.share\"] .links')",
            versions="texts('#parameter-top .version > .note')",
            timeline="texts('.timeline th, .timeline td')",
            library="texts('#library h3')",
            misprint="texts('#misprints li')",
            citations="texts('#citations td:first-child')",
            lefts="all('#chapter-1 .graph a').map((a) => [a.getBBox().x, a.href.baseVal])",
        )
        self.assertEqual(seen["fraction"], ["(a−(b−1 MW))×2", "a+b"])
        self.assertLess(seen["halves"][0]["bottom"], seen["halves"][1]["top"])
        self.assertEqual(seen["cases"], ["clamp(a,0 MW,b)", "share×a"])
        self.assertEqual(seen["links"], ["Reads a, b", "Read by held, small", f"Shown in {MARKUP}"])
        self.assertEqual(
            seen["versions"],
            [
                f"original from 2020-01-01 to 2020-12-31 · {MARKUP}",
                "later from 2021-01-01 on (the start is assumed) · 4.10",
                "draft proposes its repeal",
            ],
        )
        self.assertEqual(
            seen["timeline"][1:4], ["from 2020-01-01 to 2020-12-31", "from 2021-01-01 on", "with draft"]
        )
        self.assertEqual(seen["timeline"][4:], ["top", "original: $100/MW", "later: $400/MW", ""])
        self.assertEqual([each.split("function")[0] for each in seen["library"]], ["clamp"])
        self.assertIn("share is 1.5, but is printed as 2", seen["misprint"][0])
        self.assertEqual(seen["citations"], ["4.2", "4.2.1", "4.10", MARKUP])
        chain = ["#t.a", "#t.share", "#t.held", "#t.price"]
        self.assertEqual([name for _, name in sorted(seen["lefts"]) if name in chain], chain)

    def test_a_curve_is_drawn_to_scale_for_each_version(self):
        seen = self.look(
            "pack",
            labels="texts('.chart text')",
            captions="texts('#curve-demand figcaption')",
            dots="all('.chart circle').map((c) => [c.cx.baseVal.value, c.cy.baseVal.value, c.classList[0]])",
            zero="all('.chart .axis').map((axis) => axis.getPointAtLength(0).y)",
        )
        ends = ["$50/MW", "0 MW", "100 MW", "400 MW"]
        self.assertEqual(seen["labels"], ["$100/MW", *ends, "$400/MW", *ends])
        self.assertEqual(
            seen["captions"], ["In force from 2020-01-01 to 2020-12-31. ", "In force from 2021-01-01 on. "]
        )
        for dots, zero, top in (
            (seen["dots"][:4], seen["zero"][0], 100),
            (seen["dots"][4:], seen["zero"][1], 400),
        ):
            (x0, high, _), (x1, _, _), (_, low, _), (x2, _, _) = dots
            self.assertAlmostEqual((x1 - x0) / (x2 - x0), 100 / 400, places=2)
            self.assertAlmostEqual((zero - low) / (zero - high), 50 / top, places=2)
            self.assertEqual([dot[2] for dot in dots], ["in", "in", "out", "out"])

    def test_a_failing_example_is_marked(self):
        self.write("pack/more.tariff", 'example "Wrong" { expect 1 + 1 = 3 }')
        seen = self.look("pack", status=1, bad="texts('p.bad')")
        self.assertEqual(seen["bad"], ["The rules fail 1 of its 2 worked examples.", "1 + 1 is 2, not 3"])

    def test_the_book_never_replaces_a_rule_file(self):
        self.assertIn(
            "would overwrite", self.tariffc("doc", "pack", "--html", "pack/rules.tariff", status=2).stderr
        )
        self.assertEqual((self.folder / "pack/rules.tariff").read_text(), PACK)

    def test_the_books_of_the_packs_that_ship_are_whole(self):
        for pack in sorted(RULES.iterdir()):
            seen = self.look(
                pack,
                ids="all('[id]').map((each) => each.id)",
                links="all('a').map((each) => each.getAttribute('href'))",
                spills="document.documentElement.scrollWidth > innerWidth",
            )
            written = "".join(path.read_text() for path in pack.rglob("*.tariff"))
            self.assertLessEqual(
                set(re.findall(r"^(?:rule|check) (\w+\.\w+)", written, re.MULTILINE)), set(seen["ids"])
            )
            self.assertEqual(len(seen["ids"]), len(set(seen["ids"])), pack)
            self.assertLessEqual(set(seen["links"]), {"#" + each for each in seen["ids"]})
            self.assertFalse(seen["spills"], pack)
