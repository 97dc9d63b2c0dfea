"""A made-up month of bid cost recovery, settled in fractions from CAISO's slides and the pack's README.

Energies are whole kWh and amounts are whole cents, until a factor scales them.
"""

import json
import math
import random
from collections import Counter, defaultdict, namedtuple
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cache
from zoneinfo import ZoneInfo

from harness import RULES, Case, read_csv

PACIFIC = ZoneInfo("America/Los_Angeles")
MONTH, NEXT_MONTH = date(2013, 11, 1), date(2013, 12, 1)
LONG_DAY = date(2013, 11, 3)
LINES = [
    "da_before_mitigation",
    "da_meaf",
    "da_min_load",
    "rt_before_mitigation",
    "rt_performance",
    "rt_puie",
]

# 3% of Pmax is under 5 MW for two of them, and over it for the rest.
PMAX = {"CANYON": 360, "DELTA": 90, "MESA": 500, "SOLO": 150, "SUMMIT": 240}
# SOLO never has a party. SUMMIT has none until the 11th, and MESA is sold on the long day.
PARTIES = [
    ("CANYON", date(2012, 1, 1), "Cedar Power"),
    ("DELTA", date(2012, 1, 1), "Cedar Power"),
    ("DELTA", NEXT_MONTH, "Fir Energy"),
    ("MESA", date(2012, 1, 1), "Cedar Power"),
    ("MESA", LONG_DAY, "Fir Energy"),
    ("SUMMIT", date(2013, 11, 11), "Fir Energy"),
]

ENERGIES = [
    "metered",
    "regulation",
    "expected",
    "expected_at_target",
    "da_energy",
    "da_min_load_energy",
    "puie",
]
AMOUNTS = ["da_energy_cost", "da_energy_revenue", "da_min_load_cost", "da_min_load_revenue"]
AMOUNTS += ["rt_energy_cost", "rt_energy_revenue", "rt_min_load_cost"]
Interval = namedtuple("Interval", ["start", "pmax", "decommitted", "rt_meaf", *ENERGIES, *AMOUNTS])


def make_interval(dice, start, pmax, da_price, rt_price, persistence):
    """The prices are the day's, in $/MWh. `persistence` is the chance of some PUIE."""

    def cents(energy, price):
        return energy * (price * 100 + dice.randint(-4500, 4500)) // 1000

    full = pmax * 1000 // 6
    minimum = 0 if dice.random() < 0.1 else full // 5
    schedule = minimum and (minimum if dice.random() < 0.1 else dice.randint(minimum, full))
    decommitted = minimum > 0 and dice.random() < 0.08
    expected = 0 if decommitted else dice.choice([schedule, minimum, *dice.choices(range(full), k=4)])
    ramp = dice.choice([0, 0, dice.randint(-900, 900)])
    regulation = dice.choice([0, 0, dice.randint(-1500, 1500)])
    edge = max(5000 // 6, pmax * 5) + abs(ramp)
    miss = dice.choice([0, edge, edge + 1, dice.randint(0, edge), *dice.choices(range(full // 2), k=2)])
    instructed = expected - schedule
    puie = 0
    if dice.random() < persistence:
        puie = dice.randint(-full // 10, full // 3)
    return Interval(
        start=start,
        pmax=pmax,
        decommitted=decommitted,
        rt_meaf=dice.randint(0, 100),
        metered=max(0, expected + regulation + dice.choice([-miss, miss])),
        regulation=regulation,
        expected=expected,
        expected_at_target=max(0, expected + ramp),
        da_energy=schedule,
        da_min_load_energy=minimum,
        puie=puie,
        da_energy_cost=cents(schedule - minimum, 35),
        da_energy_revenue=cents(schedule - minimum, da_price),
        da_min_load_cost=cents(minimum, 40),
        da_min_load_revenue=cents(minimum, da_price),
        rt_energy_cost=cents(instructed or 500, 35),
        rt_energy_revenue=cents(instructed or 500, 35 - rt_price if instructed >= 0 else 35 + rt_price),
        rt_min_load_cost=dice.choice([0, 0, dice.randint(-4000, 12000)]),
    )


def set_measures(intervals, caused, rate):
    """Makes the day's Measure A `caused` over $1,000, and its Measure B `rate`. Both are in cents."""
    quiet = [i._replace(puie=0, rt_energy_cost=0, rt_energy_revenue=0, rt_min_load_cost=0) for i in intervals]
    puie = caused * 1000 // rate
    assert puie * rate == caused * 1000
    energy = quiet[0].da_energy + puie
    quiet[0] = quiet[0]._replace(expected=energy, metered=energy, puie=puie, rt_energy_cost=caused)
    quiet[-1] = quiet[-1]._replace(rt_energy_cost=100_000 - caused)
    return quiet


@cache
def make_month(seed=2013):
    """The intervals of each resource and day."""
    dice = random.Random(seed)
    starts = defaultdict(list)
    moment = datetime.combine(MONTH, datetime.min.time(), PACIFIC).astimezone(UTC)
    while (local := moment.astimezone(PACIFIC)).date() < NEXT_MONTH:
        starts[local.date()].append(local.isoformat())
        moment += timedelta(minutes=10)
    days = {}
    for resource, pmax in PMAX.items():
        for day in starts:
            terms = dice.randint(10, 45), dice.randint(-10, 20), dice.choice([0, 0.01, 0.03, 0.5])
            days[resource, day] = [make_interval(dice, start, pmax, *terms) for start in starts[day]]
    # On both limits, a cent over the first alone, and a little over the second alone.
    for day, caused, rate in [(20, 10_000, 1000), (21, 10_001, 1000), (22, 5005, 1001)]:
        key = "CANYON", MONTH.replace(day=day)
        days[key] = set_measures(days[key], caused, rate)
    return days


def ratio(above, below):
    return Fraction(above, below) if below else 1


def by_signs(cost, revenue, factor, seen, market):
    """Cost less revenue, under the slides' table of signs."""
    signs = "+-"[cost < 0] + "+-"[revenue < 0]
    seen[f"{market} {signs}"] += factor != 1
    on_cost, on_revenue = {"++": (factor, 1), "+-": (factor, factor), "-+": (1, 1), "--": (1, factor)}[signs]
    return cost * on_cost - revenue * on_revenue


def metric(i, offset, seen):
    """The factor that the performance metric applies. The slides print an `offset` of 1."""
    miss = abs(i.metered - i.regulation - i.expected)
    # Six times the threshold: 5 MWh, or 3% of Pmax for an hour, and the ramping tolerance.
    ramping = 6 * abs(i.expected - i.expected_at_target)
    band = max(5000, 30 * i.pmax)
    seen["on the threshold"] += 6 * miss == band + ramping
    seen["saved by ramping"] += band < 6 * miss <= band + ramping
    if 6 * miss <= band + ramping:
        return 1
    if i.expected == i.da_energy:
        seen["nothing instructed"] += 1
        return 1
    return min(1, abs(Fraction(i.metered - i.da_energy - i.regulation, i.expected - i.da_energy) - offset))


def deviates(intervals, seen):
    whole = caused = energy = 0
    for i in intervals:
        shortfall = i.rt_energy_cost + i.rt_min_load_cost - i.rt_energy_revenue
        if shortfall > 0:
            whole += shortfall
            if i.puie > 0:
                caused += shortfall * min(1, ratio(i.puie, abs(i.expected - i.da_energy)))
                energy += i.puie
    percent = Fraction(100 * caused, whole) if whole else 0
    dollars_per_mwh = Fraction(10 * caused, energy) if energy else 0
    over_a, over_b = percent > 10, dollars_per_mwh > 10
    seen["on both limits"] += percent == dollars_per_mwh == 10
    seen["over A alone"] += over_a and not over_b
    seen["over B alone"] += over_b and not over_a
    seen["PUIE that passes"] += energy > 0 and not (over_a or over_b)
    return over_a or over_b


def current_steps(i, seen):
    """An interval's day-ahead shortfall after each of two measures, and its real-time shortfall likewise."""
    meaf = ratio(i.metered - i.da_min_load_energy, i.da_energy - i.da_min_load_energy)
    seen["MEAF below 0"] += meaf < 0
    seen["MEAF above 1"] += meaf > 1
    day_ahead = meaf * (i.da_energy_cost - i.da_energy_revenue) + (i.da_min_load_cost - i.da_min_load_revenue)
    real_time = Fraction(i.rt_meaf * (i.rt_energy_cost - i.rt_energy_revenue), 100) + i.rt_min_load_cost
    return day_ahead, day_ahead, real_time, real_time


def proposed_steps(i, offset, failed, seen):
    """The same under a proposal. `failed` says that the day fails the deviation check."""
    due = min(i.expected, i.da_energy) - i.da_min_load_energy
    meaf = min(1, abs(ratio(i.metered - i.da_min_load_energy, due)))
    factor = metric(i, offset, seen)
    day_ahead = by_signs(i.da_energy_cost, i.da_energy_revenue, meaf, seen, "day-ahead")
    day_ahead += i.da_min_load_cost - i.da_min_load_revenue
    decommitted = day_ahead
    if i.decommitted and i.da_min_load_cost > 0:
        decommitted -= (1 - factor) * i.da_min_load_cost
    real_time = by_signs(
        i.rt_energy_cost + i.rt_min_load_cost, i.rt_energy_revenue, factor, seen, "real-time"
    )
    checked = real_time
    if failed and i.puie > 0:
        checked = i.rt_min_load_cost * (factor if i.rt_min_load_cost > 0 else 1)
        seen["disqualified at a profit"] += i.rt_energy_revenue > i.rt_energy_cost
        seen["minimum load cost kept"] += i.rt_min_load_cost > 0 and factor != 1
        seen["negative minimum load cost kept"] += i.rt_min_load_cost < 0 and factor != 1
    return day_ahead, decommitted, real_time, checked


def party_of(resource, day):
    rows = [(since, party) for name, since, party in PARTIES if name == resource and since <= day]
    return max(rows)[1] if rows else resource


def settle(days, revision):
    """The cents of each party's lines, the days that fail the deviation check, and the cases met."""
    lines, failures, seen = defaultdict(int), set(), Counter()
    for (resource, day), intervals in days.items():
        if revision == "current":
            steps = [current_steps(i, seen) for i in intervals]
        else:
            if failed := deviates(intervals, seen):
                failures.add((resource, day))
            steps = [proposed_steps(i, int(revision == "proposal"), failed, seen) for i in intervals]
        da_meaf, da, rt_scaled, rt = (max(0, sum(column)) for column in zip(*steps, strict=True))
        da_whole = sum(
            i.da_energy_cost + i.da_min_load_cost - i.da_energy_revenue - i.da_min_load_revenue
            for i in intervals
        )
        rt_whole = sum(i.rt_energy_cost + i.rt_min_load_cost - i.rt_energy_revenue for i in intervals)
        seen["a day-ahead profit alone"] += da == 0 and rt > 0
        seen["a real-time profit alone"] += rt == 0 and da > 0
        subtotals = [max(0, da_whole), da_meaf, da, da + max(0, rt_whole), da + rt_scaled, da + rt]
        above = 0
        for line, subtotal in zip(LINES, subtotals, strict=True):
            rounded = math.floor(subtotal + Fraction(1, 2))
            lines[party_of(resource, day), line] += rounded - above
            above = rounded
    return dict(lines), failures, seen


def decimal(whole, places):
    return str(Decimal(whole).scaleb(-places))


@cache
def intervals_file():
    rows = [["resource", *Interval._fields]]
    for (resource, _), intervals in make_month().items():
        for i in intervals:
            row = [resource, i.start, str(i.pmax), "yes" if i.decommitted else "no", decimal(i.rt_meaf, 2)]
            row += [decimal(getattr(i, name), 3) for name in ENERGIES]
            rows.append(row + [decimal(getattr(i, name), 2) for name in AMOUNTS])
    return "".join(",".join(row) + "\n" for row in rows)


class Month(Case):
    maxDiff = None

    def compare(self, revision, idle_lines, cases):
        days = make_month()
        self.assertEqual(len(days["MESA", LONG_DAY]), 25 * 6)
        lines, failures, seen = settle(days, revision)
        self.assertEqual([case for case in cases if not seen[case]], [])
        self.assertEqual({party for party, _ in lines}, {"Cedar Power", "Fir Energy", "SOLO", "SUMMIT"})
        for (party, line), amount in lines.items():
            self.assertEqual(amount == 0, line in idle_lines, (party, line))

        self.write("month/intervals.csv", intervals_file())
        parties = "".join(f"{resource},{since},{party}\n" for resource, since, party in PARTIES)
        self.write("month/resources.csv", "resource,effective,party\n" + parties)
        run = ["run", RULES / "caiso-bcr", "--inputs", "month", "--strict", "--out", "out"]
        self.tariffc(
            *run, *([] if revision == "current" else ["--with", revision]), status=int(bool(failures))
        )

        def output(table):
            return read_csv((self.folder / "out" / f"{table}.csv").read_text())

        self.assertEqual(json.loads((self.folder / "out" / "run.json").read_text())["warnings"], [])
        self.assertCountEqual(
            [
                (r["party"], r["month"], r["line"], Fraction(r["amount"]) * 100)
                for r in output("statement_lines")
            ],
            [(party, str(MONTH), line, amount) for (party, line), amount in lines.items()],
        )
        nets = {party: sum(lines[party, line] for line in LINES) for party, _ in lines}
        self.assertCountEqual(
            [(r["party"], Fraction(r["net"]) * 100) for r in output("statements")], nets.items()
        )
        self.assertEqual([r["check"] for r in output("findings")], ["puie_check"] * len(failures))
        flagged = [r for r in output("days") if r.get("deviates") == "true"]
        self.assertEqual({(r["resource"], date.fromisoformat(r["date"])) for r in flagged}, failures)

    PROFITS = ["a day-ahead profit alone", "a real-time profit alone"]
    PROPOSED = [
        *PROFITS,
        *(f"{market} {signs}" for market in ["day-ahead", "real-time"] for signs in ["++", "+-", "-+", "--"]),
        *["on the threshold", "saved by ramping", "nothing instructed"],
        *["on both limits", "over A alone", "over B alone", "PUIE that passes"],
        *["disqualified at a profit", "minimum load cost kept", "negative minimum load cost kept"],
    ]

    def test_the_current_rules(self):
        self.compare("current", ["da_min_load", "rt_puie"], [*self.PROFITS, "MEAF below 0", "MEAF above 1"])

    def test_the_proposal_as_printed(self):
        self.compare("proposal", [], self.PROPOSED)

    def test_the_corrected_proposal(self):
        self.compare("proposal_corrected", [], self.PROPOSED)
