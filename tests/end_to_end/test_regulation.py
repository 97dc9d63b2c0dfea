"""Section 4 of the NYISO Ancillary Services Manual, against calculations made apart from the engine."""

import random
import re
from collections import defaultdict
from datetime import datetime, timedelta
from fractions import Fraction

from harness import RULES, SHARED, Case, needs_shared, read_csv

PACK = RULES / "nyiso-ancillary"
SAMPLE = PACK / "sample" / "regulation"
INPUTS = {
    "regulation_units": SAMPLE / "units.csv",
    "regulation_schedules": SAMPLE / "schedules.csv",
    "regulation_intervals": SAMPLE / "intervals.csv",
    "regulation_energy_bids": SAMPLE / "energy_bids.csv",
    "scans": SAMPLE / "scans.csv",
    "day_ahead_prices": SAMPLE / "day_ahead_prices.csv",
    "real_time_prices": SAMPLE / "real_time_prices.csv",
}
SMD2 = datetime(2005, 2, 1)
SCAN = timedelta(seconds=6)


def load(path):
    """A sample file's rows, with figures as fractions and times on the local clock."""

    def value(text):
        for parse in (Fraction, datetime.fromisoformat):
            try:
                return parse(text)
            except ValueError:
                pass
        return {"true": True, "false": False, "": None}.get(text, text)

    return [{name: value(text) for name, text in row.items()} for row in read_csv(path.read_text())]


def local(text):
    return datetime.fromisoformat(text).replace(tzinfo=None)


def hours(start, end):
    return Fraction(int((end - start).total_seconds()), 3600)


def mean(values):
    values = list(values)
    return sum(values, Fraction(0)) / len(values)


def rounded(value, places):
    """Halves go away from zero."""
    size = Fraction(int(abs(value) * 10**places + Fraction(1, 2)), 10**places)
    return size if value >= 0 else -size


def envelope_errors(signals, outputs, steps):
    """E(t) of 4.4.2, in the manual's letters. `steps` holds R/10, or None while off control."""
    a, g, m = signals, outputs, [signals[0]]
    for t, step in enumerate(steps):
        if step is None:
            m.append(a[t])
        elif t and a[t - 1] > m[t - 1] and 2 * a[t] - m[t] < g[t] < m[t]:
            m.append(g[t] - step if a[t] < g[t] - step else a[t])
        elif t and a[t - 1] < m[t - 1] and 2 * a[t] - m[t] > g[t] > m[t]:
            m.append(g[t] + step if a[t] > g[t] + step else a[t])
        else:
            m.append(sorted([m[t] - step, a[t], m[t] + step])[1])
    errors = [None] * 5
    for t in range(5, len(a)):
        band = m[t - 4 : t + 1] + a[t - 5 : t]
        errors.append(0 if steps[t] is None else max(0, min(band) - g[t], g[t] - max(band)))
    return errors


def payment_factor(scans, taken, schedule, length):
    """K of Attachment D, for the interval that holds the scans numbered `taken`."""
    error = 0
    for t in taken:
        if t >= 5 and scans[t]["at"].second % 30 == 0 and scans[t]["on_control"]:
            band = [scan["signal"] for scan in scans[t - 5 : t]]
            error += max(0, scans[t]["output"] - max(band), min(band) - scans[t]["output"])
    margin = Fraction(schedule) / 5 * length * 60
    index = ((margin - error) / margin + Fraction(1, 10)) * mean(scans[t]["on_control"] for t in taken)
    return max(0, min(1, index))


def revenue_adjustment(bids, basepoint, signal, output, lbmp):
    """4.7.2 and 4.7.3, per hour."""
    raised = signal > basepoint
    if raised:
        low, high = basepoint, max(basepoint, min(signal, output))
    else:
        low, high = min(basepoint, max(signal, output)), basepoint
    total = below = 0
    for step in bids:
        bid = step["price"]
        if raised and bid > lbmp:
            bid = min(bid, step["reference"] + 100)
        if not raised and bid < lbmp:
            bid = max(bid, step["reference"] - 100)
        total += max(0, min(high, step["up_to"]) - max(low, below)) * (bid - lbmp)
        below = step["up_to"]
    return total if raised else -total


def settle_sample(unit):
    """Yields the start and the figures of each of a unit's intervals."""
    data = {
        table: [row for row in load(path) if row.get("unit", unit) == unit] for table, path in INPUTS.items()
    }
    scans, intervals = data["scans"], data["regulation_intervals"]
    owners = [next(row for row in intervals if row["start"] <= scan["at"] < row["end"]) for scan in scans]
    errors = envelope_errors(
        [scan["signal"] for scan in scans],
        [scan["output"] for scan in scans],
        [
            row["real_time"] / 50 if row["real_time"] and scan["on_control"] else None
            for scan, row in zip(scans, owners, strict=True)
        ],
    )
    last_basepoint, floor = intervals[0]["basepoint"], None
    for row in intervals:
        start, basepoint, real_time = row["start"], row["basepoint"], row["real_time"]
        hour, length = start.replace(minute=0, second=0), hours(start, row["end"])
        schedule = next(r for r in data["regulation_schedules"] if r["hour"] == hour)
        ahead = next(r["regulation"] for r in data["day_ahead_prices"] if r["hour"] == hour)
        price = next(r["regulation"] for r in data["real_time_prices"] if r["start"] == start)
        taken = [t for t, owner in enumerate(owners) if owner is row]
        output, signal = (mean(scans[t][name] for t in taken) for name in ("output", "signal"))

        # In dollars an hour. A rule that is not in force has None.
        rates = {"day_ahead_payment": schedule["regulation"] * ahead, "generator_charge": 0}
        rates |= {"performance_charge": 0, "default_charge": None, "revenue_adjustment": None}
        if start < SMD2:
            ramps = [
                last_basepoint + (basepoint - last_basepoint) * min(1, hours(start, scans[t]["at"]) * 12)
                for t in taken
            ]
            ramp = mean(ramps)
            rates["balancing_payment"] = max(0, real_time - schedule["regulation"]) * price
            rates["default_charge"] = real_time * mean(not scans[t]["on_control"] for t in taken) * ahead
            if real_time:
                rates["performance_charge"] = mean(errors[t] for t in taken if t >= 5) * price
                z = 2 * signal - ramp
                paid = min(output, signal) if signal >= ramp else min(ramp, max(output, 2 * output - z))
            else:
                error = mean(abs(r - scans[t]["output"]) for r, t in zip(ramps, taken, strict=True))
                tolerance = data["regulation_units"][0]["capacity"] / 100 * row["posted_index"] ** 2
                rates["generator_charge"] = max(0, error - tolerance) * price
                paid = min(output, ramp)
        elif real_time:
            factor = payment_factor(scans, taken, real_time, length)
            rates["balancing_payment"] = (real_time * factor - schedule["regulation"]) * price
            bids = data["regulation_energy_bids"]
            rates["revenue_adjustment"] = revenue_adjustment(bids, basepoint, signal, output, row["lbmp"])
            paid = min(output, signal)
        else:
            steady = basepoint - schedule["upper_limit"] * 3 / 100
            seconds = length * 3600
            lagged = (
                steady if floor is None else rounded((900 * floor + seconds * steady) / (900 + seconds), 3)
            )
            floor, paid = min(steady, lagged), None
            rates["generator_charge"] = (basepoint - output) * price if output < floor else 0
            rates |= {"balancing_payment": 0, "revenue_adjustment": 0}

        net = sum((rate or 0) * (-1 if name.endswith("charge") else 1) for name, rate in rates.items())
        rates["net_payment"] = net
        rates["energy_payment"] = None if paid is None else (paid - schedule["energy"]) * row["lbmp"]
        yield start, {name: None if rate is None else rate * length for name, rate in rates.items()}
        last_basepoint = basepoint


class RegulationCase(Case):
    def assert_figures(self, row, expected):
        """The program prints nine decimal places."""
        self.assertEqual(
            {name: Fraction(row[name]) if row[name] else None for name in expected},
            {name: None if value is None else rounded(value, 9) for name, value in expected.items()},
            row,
        )


class Sample(RegulationCase):
    def test_each_interval_is_settled_under_its_own_revision(self):
        rows = self.table(PACK, "regulation_intervals", **INPUTS)
        expected = {(unit, start): due for unit in ("Hydro", "Steam") for start, due in settle_sample(unit)}
        self.assertEqual([(row["unit"], local(row["start"])) for row in rows], list(expected))
        self.assertEqual({start < SMD2 for _, start in expected}, {True, False})
        for row, figures in zip(rows, expected.values(), strict=True):
            self.assert_figures(row, figures)
        for name in figures:
            self.assertTrue(any(due[name] for due in expected.values()), f"the sample has no {name}")

    def test_the_order_of_rows_does_not_matter(self):
        shuffled = {}
        for table, path in INPUTS.items():
            heading, *lines = path.read_text().splitlines()
            random.Random(1).shuffle(lines)
            shuffled[table] = self.write(path.name, "\n".join([heading, *lines]))
        self.assertCountEqual(
            self.table(PACK, "regulation_intervals", **shuffled),
            self.table(PACK, "regulation_intervals", **INPUTS),
        )

    def test_the_modified_signal_needs_no_big_numbers(self):
        inputs = [f"--input={table}={INPUTS[table]}" for table in ("scans", "regulation_intervals")]
        result = self.tariffc("run", PACK, "--table=scans", "--columns=control_error", "--stats", *inputs)
        self.assertRegex(result.stderr, r"rows left to GMP +0\n")


class IncompleteData(RegulationCase):
    def without(self, table, lost):
        """The sample's inputs, less the lines of one table for which `lost` is true."""
        heading, *lines = INPUTS[table].read_text().splitlines(keepends=True)
        return {table: self.write(f"{table}.csv", "".join([heading, *(x for x in lines if not lost(x))]))}

    def refusal(self, table, changed):
        options = [f"--input={name}={path}" for name, path in (INPUTS | changed).items()]
        return self.tariffc("run", PACK, f"--table={table}", *options, status=2).stderr

    def test_the_whole_sample_draws_no_warning(self):
        self.table(PACK, "regulation_intervals", "--strict", **INPUTS)
        self.table(PACK, "regulation_hours", "--strict", **INPUTS)

    def test_every_table_of_the_sample_can_be_written(self):
        self.tariffc("run", PACK, "--out=out", *(f"--input={name}={path}" for name, path in INPUTS.items()))

    def test_one_lost_scan_is_an_error(self):
        scans = self.without("scans", lambda line: line.startswith("Hydro,2005-02-01 00:02:12"))
        self.assertIn("scans are missing", self.refusal("regulation_intervals", scans))

    def test_an_award_is_not_settled_on_part_of_its_hour(self):
        def late(line):
            return line.startswith("Hydro,2005-02-01 00:5")

        changed = self.without("scans", late) | self.without("regulation_intervals", late)
        for table in "regulation_days", "regulation_hours":
            self.assertIn("awards_settled", self.refusal(table, changed))

    def test_a_unit_without_scans_must_be_off_line(self):
        scans = self.without("scans", lambda line: line.startswith("Steam"))
        self.assertIn("has a base point, but no scans", self.refusal("regulation_intervals", scans))

        text = INPUTS["regulation_intervals"].read_text()
        idle = {"regulation_intervals": self.write("idle.csv", re.sub(r",0,3\d0,", ",0,0,", text))}
        rows = self.table(PACK, "regulation_intervals", "--strict", **INPUTS | scans | idle)
        self.assertEqual({row["net_payment"] for row in rows if row["unit"] == "Steam"}, {"0"})


@needs_shared
class PublishedPrices(RegulationCase):
    """A made-up supplier on 2024-04-13, a day on which the clocks did not change."""

    DAY = datetime(2024, 4, 13)
    FILES = {
        "day_ahead_prices": SHARED / "data" / "nyiso" / "20240413damasp.csv",
        "real_time_prices": SHARED / "data" / "nyiso" / "20240413rtasp.csv",
    }

    def prices(self, table, stamp):
        return {
            datetime.strptime(row["Time Stamp"], stamp): Fraction(row["NYCA Regulation Capacity ($/MWHr)"])
            for row in read_csv(self.FILES[table].read_text())
            if row["Name"] == "CAPITL"
        }

    def write_rows(self, name, heading, rows):
        return self.write(name, "\n".join([heading, *(",".join(map(str, row)) for row in rows)]))

    def test_a_whole_day(self):
        ahead = self.prices("day_ahead_prices", "%m/%d/%Y %H:%M")
        prices = self.prices("real_time_prices", "%m/%d/%Y %H:%M:%S")
        spans = list(zip([self.DAY, *prices], prices, strict=False))
        self.assertEqual(sum(hours(*span) for span in spans), 24)
        self.assertTrue(any(end.second for _, end in spans), "the day has no irregular interval")

        chance = random.Random(13)
        awards = {hour: chance.choice([0, 10, 20, 25]) for hour in ahead}
        schedules = [chance.choice([0, 10, 15, 20, 30]) for _ in spans]
        scans = [
            {
                "at": self.DAY + t * SCAN,
                "signal": 100 + chance.randint(-3, 3),
                "output": 100 + chance.randint(-4, 4),
                "on_control": chance.random() > 0.02,
            }
            for t in range(14_400)
        ]
        inputs = self.FILES | {
            "regulation_units": self.write("units.csv", "unit,zone\nA,CAPITL\n"),
            "regulation_schedules": self.write_rows(
                "schedules.csv", "unit,hour,regulation", (("A", *award) for award in awards.items())
            ),
            "regulation_intervals": self.write_rows(
                "intervals.csv",
                "unit,start,end,real_time",
                (("A", *span, schedule) for span, schedule in zip(spans, schedules, strict=True)),
            ),
            "scans": self.write_rows(
                "scans.csv", "unit,at,signal,output,on_control", (("A", *scan.values()) for scan in scans)
            ),
        }

        columns = "--columns=day_ahead_payment,balancing_payment"
        rows = self.table(PACK, "regulation_intervals", columns, **inputs)
        totals, factors = defaultdict(Fraction), set()
        for row, (start, end), schedule in zip(rows, spans, schedules, strict=True):
            hour, length = start.replace(minute=0, second=0), hours(start, end)
            taken = range(*(-((self.DAY - edge) // SCAN) for edge in (start, end)))
            factor = payment_factor(scans, taken, schedule, length) if schedule else 0
            figures = {
                "day_ahead_payment": awards[hour] * ahead[hour] * length,
                "balancing_payment": (schedule * factor - awards[hour]) * prices[end] * length,
            }
            self.assertEqual((local(row["start"]), local(row["end"])), (start, end))
            self.assert_figures(row, figures)
            factors.add(factor)
            for name, amount in figures.items():
                totals[name] += amount
        self.assertGreater(len(factors), 20)
        self.assertEqual(totals["day_ahead_payment"], sum(awards[hour] * ahead[hour] for hour in ahead))

        (day,) = self.table(PACK, "regulation_days", columns, **inputs)
        self.assert_figures(day, totals)
