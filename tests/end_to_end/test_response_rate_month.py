"""A made-up fleet's November, audited in fractions from OP-23 Appendix K and by isone-response-rate.

Some days of September and October come first, so that samples have ages. Where the appendix is silent,
the calculation takes the reading in the pack's README. The appendix has no money, so figures must agree in
all nine printed places. Power is made up in whole kW, and times are seconds since 1970.
"""

import csv
import random
from bisect import bisect_left, bisect_right
from collections import namedtuple
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from math import floor
from zoneinfo import ZoneInfo

from harness import RULES, Case, read_csv

ZONE = ZoneInfo("America/New_York")
DAY = timedelta(days=1)
MONTHS = [date(2025, month, 1) for month in (9, 10, 11, 12)]
CLOCK_CHANGE = int(datetime.fromisoformat("2025-11-02T01:00-05:00").timestamp())
DEFINED_PERCENTAGE = dict(enumerate([10, 10, 10, 10, 10, 9, 7, 6, 5, 5], 1))

Offer = namedtuple("Offer", "effective economic_min economic_max mrr dispatchable")
Instruction = namedtuple("Instruction", "issued ddp removed excluded")
Reading = namedtuple("Reading", "at output online")
Audit = namedtuple("Audit", "date keeps_equal_samples drops_thin_bins")
Sample = namedtuple("Sample", "start end output rate excluded")


def second(day, hour=0):
    return int(datetime(day.year, day.month, day.day, hour, tzinfo=ZONE).timestamp())


def local(at):
    return datetime.fromtimestamp(at, ZONE)


def in_force(rows, at):
    return rows[bisect_right(rows, at, key=lambda row: row[0]) - 1]


def bin_of(output, low, high):
    return min((output - low) * 10 // (high - low) + 1, 10)


def mw(kw):
    """As printed: in MW, to nine places."""
    if kw is None:
        return None
    whole = floor(abs(kw) * 10**6 + Fraction(1, 2))
    return Fraction(whole if kw >= 0 else -whole, 10**9)


class Generator:
    """The data of one asset, which climbs at about `rate` kW a minute, but much faster in the bin `quick`."""

    def __init__(self, seed, low, high, rate, scans, quick=None, audit=None):
        self.random = random.Random(seed)
        self.low, self.high, self.rate, self.scans, self.quick = low, high, rate, scans, quick
        self.audit = audit
        self.offers = [Offer(second(MONTHS[0]), low, high, rate, True)]
        self.instructions, self.telemetry = [], []
        starts = [second(MONTHS[0] + day * DAY, 9) for day in range(10, 60, 6)]
        starts += [second(MONTHS[2] + day * DAY, hour) for day in range(30) for hour in (6, 17)]
        starts = [at + self.random.randrange(3600) for at in starts]
        # These climbs run through the end of October, the clock change, and the end of November 20.
        edges = [second(MONTHS[2]), CLOCK_CHANGE, second(date(2025, 11, 21))]
        for at in sorted(starts + [edge - 420 for edge in edges]):
            self.make_spell(at, plain=at + 420 in edges)

    def make_spell(self, at, plain):
        """An hour or so of telemetry. A plain one opens with a long climb that nothing disturbs."""
        between, chance, span = self.random.randint, self.random.random, self.high - self.low
        if chance() < 0.2:
            widening = span // 20 if at > second(MONTHS[2], 1) else 0
            low, high = self.low - between(-span // 20, widening), self.high + between(-span // 20, widening)
            self.offers.append(Offer(at - 600, low, high, between(self.rate // 2, self.rate * 2), True))
        offer = self.offers[-1]
        output = ddp = (
            self.low + span // 5 if plain else between(self.low - span // 12, self.high - span // 8)
        )
        self.instructions.append(Instruction(at, ddp, False, False))
        stop, due, pace = at + 2700, at + 45, 1
        trouble = at + between(600, 2400)
        kind = None if plain else self.random.choice(["trip", "manual", *[None] * 6])
        if kind == "manual":
            self.offers += [offer._replace(effective=trouble, dispatchable=False)]
            self.offers += [offer._replace(effective=trouble + 200)]
        while at < stop + 1020:
            self.telemetry.append(Reading(at, output, not (kind == "trip" and trouble <= at < trouble + 200)))
            step = self.random.choice(self.scans)
            speed = self.rate * pace * (3 if bin_of(output, self.low, self.high) == self.quick else 1)
            move = int(speed * step / 60 * (0.8 + 0.4 * chance()))
            output += (
                min(move, ddp - output + between(0, 1) * 900) if output < ddp else -min(move, output - ddp)
            )
            at += step
            while due <= min(at, stop):
                change = span // 2 if plain else between(-span // 10, span // 4)
                ddp = min(ddp + change, offer.economic_max)
                flags = (False, False) if plain else (chance() < 0.06, chance() < 0.06)
                self.instructions.append(Instruction(due, ddp, *flags))
                pace = 0.15 if chance() < 0.05 else 0.85 + 0.3 * chance()
                due += 1000 if plain else self.random.choice([between(1, 40), *[between(200, 1100)] * 5])
                plain = False


class Calculation:
    """Sections II and III for one asset. `reached` names the cases that the data met."""

    def __init__(self, generator):
        self.generator, self.reached = generator, set()
        self.audit = generator.audit or Audit(local(generator.telemetry[-1].at).date(), True, False)
        self.cut_off = second(self.audit.date + DAY)
        self.readings = [reading for reading in generator.telemetry if reading.at < self.cut_off]
        self.offers = [in_force(generator.offers, reading.at) for reading in self.readings]
        self.to_go = [in_force(generator.instructions, at).ddp - output for at, output, _ in self.readings]
        self.times = [reading.at for reading in self.readings]
        self.samples = list(self.find_samples())

    def note(self, case, met=True):
        if met:
            self.reached.add(case)
        return met

    def dispatchable(self, i):
        return self.readings[i].online and self.offers[i].dispatchable

    def arrived(self, i):
        return self.to_go[i] < self.offers[i].economic_max * Fraction(5, 1000)

    def qualifies(self, i, change):
        """II.1"""
        (at, output, _), (_, low, high, mrr, _) = self.readings[i], self.offers[i]
        if self.note("fails a", not self.dispatchable(i)) or self.note("fails b", output < low):
            return False
        if self.note("fails c", self.to_go[i] <= 0) or at + 300 > self.cut_off:
            return False
        if self.note("fails d", min(self.to_go[i : bisect_left(self.times, at + 300)]) <= 0):
            return False
        part = Fraction(DEFINED_PERCENTAGE[bin_of(output, low, high)] * (high - low), 100)
        self.note("passes e by the MRR alone", 5 * mrr < change <= part)
        self.note("passes e by the range alone", part < change <= 5 * mrr)
        return not self.note("fails e", change <= min(5 * mrr, part)) and not self.arrived(i)

    def find_samples(self):
        """II.2, II.3 and III.1"""
        judged, instructions = {}, self.generator.instructions
        for before, instruction in zip(instructions, instructions[1:], strict=False):
            i = bisect_left(self.times, instruction.issued)
            if i < len(self.times):
                self.note("two instructions in a scan", i in judged)
                judged[i] = (instruction, instruction.ddp - before.ddp)
        starts = {i: instruction for i, (instruction, change) in judged.items() if self.qualifies(i, change)}
        for i, instruction in starts.items():
            first = self.readings[i]
            for j in range(i + 1, len(self.readings)):
                last = self.readings[j]
                endings = {
                    "ends by a": last.at - first.at >= 900,
                    "ends by b": self.to_go[j] >= 0 and self.arrived(j),
                    "ends by c": self.to_go[j] < 0,
                    "ends by the next": j in starts,
                }
                if any(self.note(*ending) for ending in endings.items()):
                    break
            else:
                self.note("ends after the audit")
                continue
            disturbed = not (last.online and all(map(self.dispatchable, range(i, j))))
            if self.note("disturbed", disturbed) or self.note("removed", instruction.removed):
                continue
            self.note("through the clock change", first.at < CLOCK_CHANGE < last.at)
            self.note("through a month's end", local(first.at).month != local(last.at).month)
            rate = Fraction((last.output - first.output) * 60, last.at - first.at)
            yield Sample(first.at, last.at, first.output, rate, instruction.excluded)

    def average(self, samples, month):
        """III.3 to III.5: how many samples count, and their MRR."""
        if not samples:
            return 0, None
        mean = sum(sample.rate for sample in samples) / len(samples)
        variance = sum((sample.rate - mean) ** 2 for sample in samples) / len(samples)
        if variance:
            kept = [sample for sample in samples if (sample.rate - mean) ** 2 < 4 * variance]
            self.note("outlier", kept != samples)
        else:
            kept = samples if self.audit.keeps_equal_samples else []
            self.note("lone sample kept" if kept else "lone sample dropped")
        kept = [sample for sample in kept if not self.note("excluded", sample.excluded)]
        # A weight is irrational, so it is taken to 28 digits.
        ages = [month.month - local(sample.start).month for sample in kept]
        weights = [Fraction((Decimal("-0.05") * age).exp()) for age in ages]
        self.note("three ages in a bin", len(set(ages)) == 3)
        total = sum(weight * sample.rate for weight, sample in zip(weights, kept, strict=True))
        return len(kept), total / sum(weights) if kept else None

    def statement(self, month, end):
        """III.2 and III.6 to III.8: the statement's figures, and its ten lines."""
        seen = [self.offers[i] for i in range(bisect_left(self.times, second(end))) if self.dispatchable(i)]
        low, high = min(offer.economic_min for offer in seen), max(offer.economic_max for offer in seen)
        samples = [sample for sample in self.samples if sample.end < second(end)]
        bins = {
            j: self.average([sample for sample in samples if bin_of(sample.output, low, high) == j], month)
            for j in range(1, 11)
        }
        lines = []
        for j, (size, mrr) in bins.items():
            adjacent = [bins[k][1] for k in (j - 1, j + 1) if k in bins and bins[k][0]]
            if not size:
                status = "no_samples"
            elif adjacent and all(abs(mrr - other) > abs(other) / 2 for other in adjacent):
                status = "inconsistent"
            else:
                status = "too_few_samples" if size < 5 else "consistent"
            thin = self.note("thin bin dropped", status == "too_few_samples" and self.audit.drops_thin_bins)
            self.note(status)
            lines.append((j, size, mw(mrr), status, None if thin or status == "inconsistent" else mw(mrr)))
        cap = max((line[-1] for line in lines if line[-1] is not None), default=None)
        self.note("no cap", cap is None)
        declared = in_force(self.generator.offers, second(end) - 1).mrr
        return (mw(low), mw(high), sum(size for size, _ in bins.values()), cap, mw(declared)), lines


CASES = {
    *(f"fails {condition}" for condition in "abcde"),
    *(f"ends by {ending}" for ending in ("a", "b", "c", "the next")),
    *("no_samples", "inconsistent", "too_few_samples", "consistent"),
    "passes e by the MRR alone",
    "passes e by the range alone",
    "two instructions in a scan",
    "ends after the audit",
    "disturbed",
    "removed",
    "excluded",
    "outlier",
    "through the clock change",
    "through a month's end",
    "three ages in a bin",
    "lone sample kept",
    "lone sample dropped",
    "thin bin dropped",
    "no cap",
}


def make_fleet(seed):
    return {
        "Ashby": Generator(seed, 100_000, 300_000, 3000, [60], quick=4),
        "Bolton": Generator(
            seed + 1, 40_000, 120_000, 1100, [30], audit=Audit(date(2025, 11, 20), True, False)
        ),
        "Canton": Generator(seed + 2, 150_000, 600_000, 5000, range(15, 61), quick=8),
        "Dover": Generator(
            seed + 3, 20_000, 90_000, 1500, [20, 60], audit=Audit(date(2025, 11, 30), False, True)
        ),
    }


class WholeMonth(Case):
    maxDiff = None

    def write_inputs(self, fleet):
        def cell(column, value):
            if column in ("at", "issued", "effective"):
                return local(value).isoformat()
            return value / 1000 if type(value) is int else value

        for table in ("offers", "instructions", "telemetry", "audits"):
            rows = [
                (asset, row)
                for asset, generator in fleet.items()
                for row in ([generator.audit] if table == "audits" else getattr(generator, table))
                if row
            ]
            with open(self.folder / f"{table}.csv", "w", newline="") as file:
                writer = csv.writer(file)
                writer.writerow(["asset", *rows[0][1]._fields])
                writer.writerows([asset, *map(cell, row._fields, row)] for asset, row in rows)

    def run_pack(self, table, columns):
        def value(column, text):
            return text if column in ("asset", "month", "end", "status") else Fraction(text) if text else None

        arguments = ["--inputs", self.folder, "--table", table, "--strict"]
        rows = read_csv(self.tariffc("run", RULES / "isone-response-rate", *arguments).stdout)
        return [tuple(value(column, row[column]) for column in columns.split()) for row in rows]

    def compare(self, fleet):
        statements, lines, reached = [], [], set()
        for asset, generator in fleet.items():
            calculation = Calculation(generator)
            for month, following in zip(MONTHS, MONTHS[1:], strict=False):
                end = min(following, calculation.audit.date + DAY)
                figures, bins = calculation.statement(month, end)
                statements.append((asset, str(month), str(end), *figures))
                lines += [(asset, str(month), *line) for line in bins]
            reached |= calculation.reached
        self.assertEqual(CASES - reached, set())

        self.write_inputs(fleet)
        self.assertCountEqual(
            self.run_pack("statement_lines", "asset month bin size mrr status final_mrr"), lines
        )
        self.assertCountEqual(
            self.run_pack("statements", "asset month end low high size cap declared"), statements
        )

    def test_november_and_the_months_before(self):
        self.compare(make_fleet(1))
