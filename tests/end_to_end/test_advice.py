"""Advice in a message is tested by following it: the result compiles, and is right.

Each case in advice/ is a pack that extends MARKET, and is written in these lines:

    = WORDS     Starts a case. The mistaken pack must fail under `--strict`, and print these words
    RULES       Any other line. `«mistake→remedy»` marks the edit that follows the advice, here and below
    @ FILE      The lines that follow are added to this file. `NAME.csv` gives a table, in place of DATA's
    $ OPTIONS   For the command line
    > FIGURES   What the rule named `x` then gives in each row, or in the first rows if they end in `…`

The mended pack must pass `run --strict`; or without figures, `check --strict` or `verify --strict`.
Work the figures out from DATA and from what the analyst meant, never from what the program prints.
"""

import re
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

from harness import PROGRAM, Case

MARKET = """
table units { key unit: text  input zone: text  input size: MW }
table quarters {
  key unit: text
  time start every 15 min
  input power: MW
  input price: $/MWh
  input cap: MW optional
  input read_at: timestamp
}
table hours from quarters { key unit  time hour every hour }
table days { key unit: text  time date every day  input energy: MWh  input fee: £ }
table months from days { key unit  time month every month }
table outages { key unit: text  time begin until end sparse  input lost: MW }
table rates { key unit: text  time effective: date onward  input rate: $/MWh }
table trades { key unit: text  time made  input delivery: date  input amount: $ }
parameter demand_rate: $/kW-month = $3/kW-month
"""

DATA = {
    "units": "unit,zone,size\nA,east,10\nB,west,30\n",
    "quarters": """unit,start,power,price,cap,read_at
A,2024-03-01 00:00,4,10,5,2024-03-01 00:20
A,2024-03-01 00:15,8,20,,2024-03-01 00:35
A,2024-03-01 00:30,16,30,5,2024-03-01 00:50
A,2024-03-01 00:45,12,40,5,2024-03-01 01:05
""",
    # All of March, whose tenth has 23 hours. Each day's energy is its number, so the month's is 496 MWh.
    "days": "unit,date,energy,fee\n" + "".join(f"A,2024-03-{day:02},{day},2\n" for day in range(1, 32)),
    "outages": "unit,begin,end,lost\nA,2024-03-01 18:00,2024-03-02 12:00,10\n",
    "rates": "unit,effective,rate\nA,2024-01-01,10\nA,2024-03-03,20\n",
    "trades": "unit,made,delivery,amount\nA,2024-02-20 09:00,2024-03-01,5\nA,2024-03-01 09:00,2024-03-01,7\n",
}

EDIT = re.compile("«(.*?)→(.*?)»", re.DOTALL)


@dataclass
class Advice:
    line: int
    words: str
    files: dict = field(
        default_factory=lambda: {"pack/pack.toml": 'name = "t"\nextends = "../market"\n', "pack/t.tariff": ""}
    )
    options: str = ""
    figures: str = ""


def read_cases(path):
    cases = []
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        mark, _, rest = line.partition(" ")
        if mark == "=":
            cases.append(Advice(number, rest))
            file = "pack/t.tariff"
        elif mark == "@":
            file = rest
        elif mark == "$":
            cases[-1].options = rest
        elif mark == ">":
            cases[-1].figures = rest
        elif line and mark != "#":
            cases[-1].files[file] = cases[-1].files.get(file, "") + line + "\n"
    return cases


class FollowingAdvice(Case):
    def setUp(self):
        super().setUp()
        self.write("market/pack.toml", 'name = "market"\ntime_zone = "America/New_York"\n')
        self.write("market/market.tariff", MARKET)
        for table, rows in DATA.items():
            self.write(f"data/{table}.csv", rows)

    def lay_out(self, case, side):
        """Writes one side of the case's edits, and gives the command that tries it."""
        for name, text in case.files.items():
            self.write(name, EDIT.sub(side, text))
        rules = EDIT.sub(side, case.files["pack/t.tariff"])
        options = ["--strict", *EDIT.sub(side, case.options).split()]
        shown = re.search(r"rule (\w+)\.x\b", rules)
        if not case.figures or not shown:
            return ["verify" if re.search("^example", rules, re.MULTILINE) else "check", "pack", *options]
        options += [f"--input={Path(name).stem}={name}" for name in case.files if name.endswith(".csv")]
        return ["run", "pack", "--inputs", "data", "--table", shown[1], "--columns", "x", *options]

    def follow(self, case):
        command = [PROGRAM, *self.lay_out(case, r"\1")]
        mistaken = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        self.assertIn(mistaken.returncode, (1, 2), mistaken.stderr)
        self.assertIn(case.words, mistaken.stderr)
        mended = self.tariffc(*self.lay_out(case, r"\2"))
        if case.figures:
            found = [row.split(",")[-1] or "missing" for row in mended.stdout.splitlines()[1:]]
            wanted = case.figures.split()
            if wanted[-1] == "…":
                found[len(wanted) - 1 :] = ["…"]
            self.assertEqual(found, wanted)

    def follow_all(self, name):
        cases = read_cases(Path(__file__).with_name("advice") / name)
        self.assertTrue(cases)
        for case in cases:
            with self.subTest(f"advice/{name}:{case.line}: {case.words}"):
                self.follow(case)

    def test_formulas(self):
        self.follow_all("formulas.txt")

    def test_declarations(self):
        self.follow_all("declarations.txt")
