"""The engine against oracle.py, on small random data.

The two evaluators share the code that finds an aggregate's rows, sorts them and derives tables, so their
agreement says nothing about that code. The oracle shares none of it.
"""

import json
import os
import random
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import cache
from itertools import product
from operator import itemgetter

import oracle
from harness import ROOT, Case, read_csv
from oracle import HOUR, MINUTE, STEP, ZONE

PACK = ROOT / "tests" / "end_to_end" / "oracle_pack"
UNITS = ["A", "B10", "B9", "a"]
ZONES = ["EAST", "WEST"]
# Each seed with the day before a change of the clocks.
SEEDS = {1: date(2013, 11, 2), 2: date(2013, 3, 9)}
# The bytes in a partition, and options. With so little memory, rows wait on disk.
WHOLE = None, []
DIVIDED = 500, ["--threads=3"]
SPILLED = 64, ["--threads=2", "--memory=1KiB"]


def make_inputs(seed, order):
    """Three days, with so few different figures that ties are common."""
    draw = random.Random(seed)
    first, end = (oracle.midnight(SEEDS[seed] + timedelta(days=days)) for days in (0, 3))
    starts = [first + step * STEP for step in range((end - first) // STEP)]

    def figure(low, high, denominator=1):
        return Fraction(draw.randint(low, high), denominator)

    tables = {name: [] for name in ("units", "sites", "contracts", "prices", "costs", "orders", "meters")}

    def add(table, **row):
        tables[table].append(row)

    for hour in starts[::2]:
        add("costs", hour=hour, uplift=figure(-400, 900, 200))
        for zone in ZONES:
            add("prices", zone=zone, hour=hour, lbmp=figure(-8, 40, 4))
    for index, unit in enumerate(UNITS):
        add("units", unit=unit, company=f"C{index % 2}", shares=Fraction([1, 3, 1, 2][index]))
        for effective in first - HOUR, *draw.sample(starts, 4):
            add(
                "sites",
                unit=unit,
                effective=effective + draw.choice([0, 10]) * MINUTE,
                zone=draw.choice(ZONES),
            )
        edges = sorted(draw.sample(starts, 6))
        for span in draw.sample(range(5), 3):
            add("contracts", unit=unit, start=edges[span], end=edges[span + 1], rate=figure(1, 99, 10))
        for step in draw.sample(range(len(starts) * 3), 12):
            add("orders", unit=unit, issued=first + 10 * step * MINUTE, mw=figure(0, 4))
        for start in starts[draw.choice([0, 5]) :]:
            if index == 0 or draw.random() > 0.1:
                fee, parts = figure(-4, 8, 100), Fraction(draw.choice([3, 3, 6, 6, 7, 12]))
                add("meters", unit=unit, start=start, energy=figure(0, 6, 2), fee=fee, parts=parts)
    for rows in tables.values():
        draw.shuffle(rows)
    if order == "by key":
        tables["meters"].sort(key=itemgetter("unit", "start"))
    return tables


@cache
def answers(seed, order):
    return oracle.settle(make_inputs(seed, order))


def show(value):
    """A cell as the engine prints it, but for zeros at the end of a figure."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime):
        return value.astimezone(ZONE).isoformat()
    if isinstance(value, Fraction | int):
        whole, places = divmod(int(abs(billionths := oracle.rounded(value * 10**9, 1))), 10**9)
        return trimmed(f"{'-' if billionths < 0 else ''}{whole}.{places:09}")
    return str(value)


def trimmed(cell):
    return cell.rstrip("0").rstrip(".") if "." in cell else cell


class Oracle(Case):
    maxDiff = None

    def prepare(self, seed, order="shuffled"):
        self.inputs = []
        for name, rows in make_inputs(seed, order).items():
            lines = [",".join(rows[0]), *(",".join(map(show, row.values())) for row in rows)]
            path = self.write(f"{name}.csv", "\n".join(lines))
            self.inputs.append(f"--input={name}={path}")
        return answers(seed, order)

    def run_with(self, setting, *options):
        size, more = setting
        environment = {name: value for name, value in os.environ.items() if name != "TARIFFC_PARTITION_BYTES"}
        if size:
            environment["TARIFFC_PARTITION_BYTES"] = str(size)
        return self.tariffc("run", PACK, *self.inputs, *more, *options, env=environment)

    def compare(self, table, text, expected):
        found = read_csv(text)
        self.assertEqual(len(found), len(expected), table)
        for line, (row, answer) in enumerate(zip(found, expected, strict=True), 2):
            cells = {name: trimmed(cell) for name, cell in row.items()}
            self.assertEqual(cells, {name: show(getattr(answer, name)) for name in row}, f"{table}:{line}")

    def test_all_tables_together(self):
        for seed, order in (1, "shuffled"), (2, "by key"):
            tables, messages = self.prepare(seed, order), set()
            for engine, setting in product(["reference", "jit"], [WHOLE, DIVIDED, SPILLED]):
                with self.subTest(seed=seed, order=order, engine=engine, setting=setting):
                    messages.add(self.run_with(setting, f"--engine={engine}", "--out=out").stderr)
                    for table, expected in tables.items():
                        self.compare(table, (self.folder / "out" / f"{table}.csv").read_text(), expected)
            self.assertLessEqual(len(messages), 1, messages)

    def test_each_table_alone(self):
        """What is asked for decides what can stream, and by which columns the rest is divided."""
        for seed, order, setting in (1, "shuffled", SPILLED), (2, "by key", WHOLE), (2, "by key", DIVIDED):
            for table, expected in self.prepare(seed, order).items():
                with self.subTest(seed=seed, order=order, table=table, setting=setting):
                    self.compare(table, self.run_with(setting, f"--table={table}").stdout, expected)

    def test_each_kind_of_column_alone(self):
        expected = self.prepare(1)["meters"]
        for column in "price", "rate", "spread", "carried", "day_place", "granted", "hour_mean", "charge":
            with self.subTest(column=column):
                result = self.run_with(SPILLED, "--table=meters", f"--columns={column}")
                self.compare("meters", result.stdout, expected)

    def test_the_data_and_settings_reach_the_hard_cases(self):
        tables = self.prepare(1)
        self.assertIn(25, [day.length for day in tables["days"]])
        self.assertEqual({hour.exact > 0 for hour in tables["hours"] if hour.tie}, {True, False})
        for setting in DIVIDED, SPILLED:
            messages = self.run_with(setting, "--table=meters", "--stats", "--format=json").stderr
            stats = json.loads(messages.splitlines()[-1])
            self.assertGreater(stats["partitions"], 1)
            self.assertEqual(stats["spilled_bytes"] > 0, setting is SPILLED)
