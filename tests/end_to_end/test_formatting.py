"""`tariffc fmt`: the layout, what it must keep, and how it treats files."""

import random
import re
import shutil

from harness import ROOT, RULES, Case

LONG = "a_rather_long_name_for_a_column"

# Each is in the canonical layout. The formatter must arrive at it from a scrambled copy.
LAYOUTS = f"""\
language 1

enum side {{ buy, sell }}

table t {{
  key k: text
  time start every 10 min sparse
  input price: $/kW-month default -$4.50/kW-month
  input share: % optional
}}

table all from t {{}}
parameter cap: MW     {{ from 2020-01-01 cite "1" = 5 MW }}
parameter floor_at: % {{ from 2020-01-01 = 3% }}
rule t.a: MW          = -cap * (1 + 2 ^ -1) / prices[zone = "A", hour = start - 1 h].scale
rule t.longer: MW/min = 6 MW/min / n
function f<U, V>(x: U, y: V^2/U): U = x

rule t.dated: $ {{
  from original cite "2" = $1
  from 2021-01-01        = $2
  from 2022-01-01 repealed
}}

rule t.ladder: number =
  let x      = 1 in
  let second = 2 in
  if x > 0 then 1
  else if x < 0 then -1
  else 0

rule t.terms: $ =
  {LONG} * 2
  + {LONG} * 3
  - max({LONG}, $0)

rule t.{LONG}: $
  cite "A citation that is much too long to share a line with the name of the rule" =
  sum(
    other.{LONG}
    where other.{LONG} > 0 MW and other.{LONG} < 100 MW)

check t.{LONG} =
  {LONG} > 0 MW and {LONG} < 100 MW
  otherwise "it is {{{LONG}}}"

rule t.cases: side =
  decide cost, late {{
    when >= $0, true then buy
    when <  $0, any  then sell
    otherwise buy
  }}

curve t.demand(MW): $/MW {{
  from 0 MW
  through target - 25 MW = $300/MW
  beyond                 = $0/MW
}}

fit t {{
  find a: number from 0
  least squares a * points.x - points.y
  where points.fitted
}}

example "Claims" with original@2020-01-01 {{
  expect f(1, 2) = ~1.0 printed 2
  expect 1       = 1
  misprint "Why"
}}
"""

# A comment, a row, a text, words that must stay together such as `5 MW`, or white space.
TOKEN = re.compile(r'#[^\n]*\n|\|[^\n]*\n|"(?:[^"\\]|\\.)*"|(?:\d [\w$%]|[^\s"])+|\s+')


def scrambled(text, seed):
    """Changes the white space inside declarations, except next to comments, and keeps blank lines."""
    chance = random.Random(seed)
    pieces = TOKEN.findall(text)
    for at, piece in enumerate(pieces[:-1]):
        before, after = pieces[at - 1], pieces[at + 1]
        is_fixed = "\n\n" in piece or piece.endswith("\n") or before.endswith("\n") or after.startswith("#")
        if piece.isspace() and not is_fixed:
            opens_declaration = at < 2 or pieces[at - 2].endswith("\n")
            breaks = [] if opens_declaration else ["\n ", "\n\t   "]
            pieces[at] = chance.choice([" ", " ", "   ", "\t", *breaks])
        elif piece.startswith("|"):
            pieces[at] = re.sub(r" *\| *", lambda _: chance.choice(["|", " |   "]), piece).lstrip()
    return "".join(pieces)


class Formatting(Case):
    def formatted(self, text):
        result = self.tariffc("fmt", "-", input=text).stdout
        self.assertEqual(self.tariffc("fmt", "-", input=result).stdout, result, "a second pass changed it")
        return result

    def test_the_layout_does_not_depend_on_the_one_it_is_given(self):
        self.assertEqual(self.formatted(LAYOUTS), LAYOUTS)
        for seed in range(10):
            self.assertEqual(self.formatted(scrambled(LAYOUTS, seed)), LAYOUTS)

    def test_spacing(self):
        self.assertEqual(
            self.formatted("rule t . x:$ / MWh=f( 5MW,3 % )*- y[ a=1 ] . b"),
            "rule t.x: $/MWh = f(5 MW, 3%) * -y[a = 1].b\n",
        )

    def test_example_tables(self):
        self.assertEqual(
            self.formatted('example "T" {\ngiven t\n|k|x\n|-|---|\n| Zürich |1| # why\n||22.5|\n|ragged|\n}'),
            'example "T" {\n  given t\n    | k      | x    |\n    |--------|------|\n'
            "    | Zürich | 1    | # why\n    |        | 22.5 |\n    | ragged |\n}\n",
        )

    def test_comments_stay_with_their_code(self):
        self.assertEqual(
            self.formatted(
                "\n\n# Top  \n\n\n## Doc\nenum e { a,# first\nlonger # second\n# last\n\n}\n## Loose\n\n"
                'parameter p: text =   "#" # end\n\n\n#Bottom\n\n'
            ),
            "# Top\n\n## Doc\nenum e {\n  a,     # first\n  longer # second\n  # last\n}\n## Loose\n\n"
            'parameter p: text = "#" # end\n\n#Bottom\n',
        )
        self.assertEqual(self.formatted(""), "")
        self.assertEqual(self.formatted("  # Only this"), "# Only this\n")

    def test_a_comment_can_stand_between_any_two_words(self):
        words = [piece for piece in TOKEN.findall(LAYOUTS) if not piece.isspace()]
        for number, comment in enumerate([" # {}\n ", "\n # {}\n\n ", " # survives: {}\n "]):
            for start in range(7):
                text = "".join(
                    word + (comment.format(at) if at % 7 == start else " ") for at, word in enumerate(words)
                )
                with self.subTest(comment=number, start=start):
                    result = self.formatted(text)
                    self.assertEqual(re.sub(r"\s", "", result), re.sub(r"\s", "", text))

    def test_an_excuse_keeps_the_line_that_it_speaks_of(self):
        line = f"if {LONG} < 0 MW then 0 MW - {LONG} - {LONG} else {LONG}"
        for text in (
            f"rule t.x: MW =\n  {line} # survives: zero\n",
            f"rule t.x: MW =\n  # survives: zero\n  {line}\n",
            "rule t.x: MW =\n  if a < 0 MW then -a # survives: zero\n  else a\n",
        ):
            self.assertEqual(self.formatted(text), text)

    def test_the_packs_mean_the_same_afterwards(self):
        for pack in [*RULES.iterdir(), ROOT / "stdlib"]:
            copy = shutil.copytree(pack, self.folder / pack.name)
            self.tariffc("fmt", copy)
            self.tariffc("fmt", "--check", copy)
            for path in copy.glob("*.tariff"):
                tidy = path.read_text()
                if "# survives:" not in tidy:
                    self.assertEqual(self.tariffc("fmt", "-", input=scrambled(tidy, 1)).stdout, tidy, path)
            self.assertIn("No change.", self.tariffc("diff", pack, copy).stdout)
        self.tariffc("verify", "--mutate", "stdlib", "caiso-bcr")

    def test_check_lists_files_and_changes_none(self):
        self.write("p/tidy.tariff", "unit a\n")
        untidy = self.write("p/deep/untidy.tariff", "unit a\nunit  b\n")
        self.write("p/.hidden/untidy.tariff", "unit  b\n")
        self.assertEqual(
            self.tariffc("fmt", "--check", "p", status=1).stdout, "p/deep/untidy.tariff:2: not formatted\n"
        )
        self.assertEqual(untidy.read_text(), "unit a\nunit  b\n")
        self.assertEqual(self.tariffc("fmt", "p").stdout, "formatted p/deep/untidy.tariff\n")
        self.assertEqual(self.tariffc("fmt", "--check", "p").stdout, "")

    def test_a_file_that_cannot_be_formatted_is_left_alone(self):
        contents = {
            "a.tariff": (b"unit  a\nrule t.x: MW = 1 +\n", "a.tariff:2"),
            "b.tariff": ("unit  b # é\n".encode("latin-1"), "not UTF-8"),
            "c.tariff": (b"language  2\n", "error[language-version]"),
            "d.tariff": (b"unit  d\n", "read-only"),
        }
        for name, (content, _) in contents.items():
            self.write(name, content)
        (self.folder / "d.tariff").chmod(0o444)
        sound = self.write("e.tariff", "unit  e\n")
        messages = self.tariffc("fmt", ".", status=2).stderr
        for name, (content, message) in contents.items():
            self.assertEqual((self.folder / name).read_bytes(), content)
            self.assertIn(message, messages)
        self.assertEqual(sound.read_text(), "unit e\n")
        self.assertIn(
            "is not a `.tariff` file", self.tariffc("fmt", self.write("x.csv", ""), status=2).stderr
        )
        self.assertIn("no file or folder", self.tariffc("fmt", "absent", status=2).stderr)

    def test_links_permissions_and_windows_line_endings_are_kept(self):
        real = self.write("real/a.tariff", b"\xef\xbb\xbfunit  a # note\r\n\r\nunit b")
        real.chmod(0o640)
        (self.folder / "link.tariff").symlink_to(real)
        self.tariffc("fmt", "link.tariff")
        self.assertTrue((self.folder / "link.tariff").is_symlink())
        self.assertEqual(real.read_bytes(), b"\xef\xbb\xbfunit a # note\r\n\r\nunit b\r\n")
        self.assertEqual(real.stat().st_mode & 0o777, 0o640)
