"""Runs the nyiso-order-745 pack, and repeats its net benefits test in SciPy and the rest in fractions."""

import csv
import math
import re
import shlex
from collections import defaultdict
from datetime import date, datetime, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

from harness import ROOT, RULES, SHARED, Case, needs_shared, read_csv

PACK = RULES / "nyiso-order-745"
SAMPLES = PACK / "sample"
PROPOSAL = ("--with", "proposal")
OFFERS = ["resource", "step", "hour", "up_to", "price"]
SPOT_GAS = ["traded", "transco_z6", "henry_hub"]
HIGH_LOAD_HOURS = range(13, 20)
POINTS = 200
NEW_YORK = ZoneInfo("America/New_York")


def as_csv(headings, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [headings, *rows])


def smoothed(mw, a, b, c, d, e, f):
    return a + b * mw + c * mw**2 + d * mw**3 + math.exp(e * mw + f)


def elasticity(mw, a, b, c, d, e, f):
    slope = b + 2 * c * mw + 3 * d * mw**2 + e * math.exp(e * mw + f)
    return smoothed(mw, a, b, c, d, e, f) / mw / slope


def threshold_of(constants, top):
    """The MW and heat rate at which the elasticity last falls below one, searching down from `top`."""
    from scipy.optimize import brentq

    step = top / 5000
    while elasticity(top - step, *constants) < 1:
        top -= step
    mw = brentq(lambda mw: elasticity(mw, *constants) - 1, top - step, top)
    return mw, smoothed(mw, *constants)


def scipy_threshold(offers, gas, above=0, highest=math.inf):
    """Steps 1 to 7 on rows of offers, whose steps are in order. It fits in GW, from a start of its own."""
    import numpy
    from scipy.optimize import least_squares

    ends, steps = defaultdict(float), []
    for resource, _, hour, up_to, price in offers:
        if hour.hour in HIGH_LOAD_HOURS:
            steps.append((float(price) / float(gas[hour.date()]), float(up_to) - ends[resource, hour]))
            ends[resource, hour] = float(up_to)
    heat_rates, widths = numpy.array(sorted(steps)).T
    stacked = widths.cumsum() / len({hour for _, hour in ends}) / 1000
    middles = (numpy.arange(POINTS) + 0.5) / POINTS * stacked[-1]
    sampled = heat_rates[stacked.searchsorted(middles)]
    points = [(gw, rate) for gw, rate in zip(middles, sampled, strict=True) if above < rate <= highest]
    fit = least_squares(
        lambda constants: [smoothed(gw, *constants) - heat_rate for gw, heat_rate in points],
        [1, 1, 0, 0, 1, -30],
        x_scale="jac",
        ftol=1e-14,
        xtol=1e-14,
    )
    assert fit.success, fit.message
    gw, heat_rate = threshold_of(fit.x, points[-1][0])
    return gw * 1000, heat_rate


class NetBenefits(Case):
    def month(self, offers, gas, file=None):
        """The one reference month. The exit status is 1 because the offers cover only part of it."""
        files = {
            "offers": file or self.write("offers.csv", as_csv(OFFERS, offers)),
            "spot_gas": self.write("gas.csv", as_csv(SPOT_GAS, [(day, it, it) for day, it in gas.items()])),
        }
        (month,) = self.table(PACK, "reference_months", *PROPOSAL, status=1, **files)
        return month

    def assert_threshold(self, month, expected):
        for column, figure in zip(["threshold_mw", "heat_rate_threshold"], expected, strict=True):
            self.assertAlmostEqual(float(month[column]) / figure, 1, delta=0.001, msg=column)

    def test_recovers_a_known_curve(self):
        # The elasticity crosses one twice on this curve of 36,000 MW; the threshold is the second.
        constants = (-3, 1.6e-3, -7e-8, 1.2e-12, 5e-4, -13.5)
        self.assertLess(elasticity(4000, *constants), 1)
        self.assertGreater(elasticity(20000, *constants), 1)
        gas = {date(2010, 7, 1): 4, date(2010, 7, 2): 5.5}
        offers = []
        for day, gas_price in gas.items():
            for hour in (13, 19, 20):
                start = datetime(day.year, day.month, day.day, hour)
                for block in range(POINTS):
                    # Forty plants take turns along the curve. Hour 20 would spoil it, if it counted.
                    step, plant = divmod(block, 40)
                    price = smoothed(180 * block + 90, *constants) * gas_price if hour < 20 else 999
                    offers.append((f"G{plant}", step + 1, start, 180 * (step + 1), f"{price:.2f}"))
        month = self.month(offers, gas)
        self.assertEqual((month["curves"], month["supply"]), ("4", "36000"))
        self.assert_threshold(month, threshold_of(constants, 36000))
        self.assert_threshold(month, scipy_threshold(offers, gas))

    def test_a_curve_with_no_steep_end_has_no_fit(self):
        prices = [10, 12, 19, 32, 34, 39, 44, 49, 56]
        offers = [("fleet", n, "2010-07-01 13:00", 4000 * n, price) for n, price in enumerate(prices, 1)]
        self.write("in/offers.csv", as_csv(OFFERS, offers))
        self.write("in/spot_gas.csv", "traded,transco_z6\n2010-07-01,4\n")
        result = self.tariffc("run", PACK, *PROPOSAL, "--inputs=in", "--table=reference_months", status=2)
        self.assertIn("converge", result.stderr)

    def test_the_trials_of_the_sample(self):
        folder = SAMPLES / "net-benefits"
        offers = [
            (it["resource"], it["step"], datetime.fromisoformat(it["hour"]), it["up_to"], it["price"])
            for it in read_csv((folder / "offers.csv").read_text())
            if it["resource"] != "OLD"
        ]
        gas = defaultdict(lambda: 5)
        own = scipy_threshold(offers, gas)[1]
        result = self.tariffc("run", PACK, *PROPOSAL, "--inputs", folder, "--table", "trials")
        for trial, row in zip(
            read_csv((folder / "trials.csv").read_text()), read_csv(result.stdout), strict=True
        ):
            limits = float(trial["above"] or "-inf"), float(trial["up_to"] or "inf")
            expected = scipy_threshold(offers, gas, *limits)[1]
            self.assertAlmostEqual(float(row["heat_rate_threshold"]), expected, delta=0.001)
            self.assertAlmostEqual(float(row["change"]), 100 * (expected / own - 1), delta=0.06)

    @needs_shared
    def test_a_basis_from_eias_file(self):
        path = SHARED / "data/gas/Henry_Hub_Natural_Gas_Spot_Price.csv"
        lines = csv.reader(path.read_text().splitlines()[5:])
        hub = {datetime.strptime(day, "%m/%d/%Y").date(): figure(price) for day, price in lines}
        rows = self.table(PACK, "henry_hub_spot", *PROPOSAL, "--strict", henry_hub_spot=path)
        self.assertEqual({date.fromisoformat(it["traded"]): figure(it["price"]) for it in rows}, hub)

        julys = [[day for day in hub if (day.year, day.month) == (year, 7)] for year in (2008, 2009, 2010)]
        files = {
            "henry_hub_spot": path,
            "spot_gas": self.write("z6.csv", as_csv(SPOT_GAS[:2], [(day, 9) for it in julys for day in it])),
            "study_months": self.write("months.csv", "month\n2011-07\n"),
        }
        (month,) = self.table(PACK, "study_months", *PROPOSAL, "--strict", "--columns=basis", **files)
        basis = sum(sum(9 - hub[day] for day in days) / len(days) for days in julys) / 3
        self.assertAlmostEqual(float(month["basis"]), basis, places=8)

    @needs_shared
    def test_a_day_of_real_offers(self):
        offers = []
        path = SHARED / "data/nyiso/20191201biddata_genbids.EXCERPT_DAM_20191202.csv"
        for row in read_csv(path.read_text()):
            row = {heading: cell.strip() for heading, cell in row.items()}
            hour = datetime.strptime(row["Date Time"] + "Z", "%d%b%Y:%H:%M:%S%z").astimezone(NEW_YORK)
            for step in range(1, 13):
                if up_to := row[f"Dispatch MW{step}"]:
                    offers.append((row["Masked Gen ID"], step, hour, up_to, row[f"Dispatch $/MW{step}"]))
        lines = (SHARED / "data/gas/Henry_Hub_Natural_Gas_Spot_Price.csv").read_text().splitlines()
        prices = {datetime.strptime(day, "%m/%d/%Y").date(): price for day, price in csv.reader(lines[5:])}
        gas = {day: price for day, price in prices.items() if day.year == 2019}

        month = self.month(offers, gas, path)
        self.assertEqual(month["curves"], "7")
        self.assertGreater(float(month["supply"]), 30000)
        self.assert_threshold(month, scipy_threshold(offers, gas))

        # Four pumps bid from -310 MW up to zero, for six hours of the night.
        rows = self.table(PACK, "offers", *PROPOSAL, "--columns", "up_to,mw", offers=path)
        self.assertEqual([row["mw"] for row in rows if row["up_to"] == "-310"], ["0"] * 24)


MEMORIAL_DAY = date(2017, 5, 29)


def business_days_before(hour, count):
    earlier = (hour - timedelta(days=back) for back in range(1, 3 * count))
    return [it for it in earlier if it.weekday() < 5 and it.date() != MEMORIAL_DAY][:count]


def baseline(hour, loads, scheduled):
    values = [
        baseline(it, loads, scheduled) if it in scheduled else loads.get(it)
        for it in business_days_before(hour, 10)
    ]
    if None in values:
        return None
    return Fraction(math.floor(sum(sorted(values)[5:]) / 5 * 1000 + Fraction(1, 2)), 1000)


def figure(cell):
    return Fraction(cell) if cell else None


class HourlyLoads(Case):
    def test_under_the_slides_headings(self):
        days = [13, 14, 17, 18, 19, 20, 21, 24, 25, 26]
        reads = as_csv(["Date", "HB", "Load"], [(f"3/{day}/2008", "12:00", 200 + day) for day in days])
        files = {
            "reads": self.write("M.csv", reads),
            "schedules": self.write("plan.csv", "meter,hour,earlier_cbl\nM,2008-03-27 12:00,\n"),
        }
        (row,) = self.table(PACK, "schedules", *PROPOSAL, "--strict", **files)
        self.assertEqual(figure(row["cbl"]), Fraction(220 + 221 + 224 + 225 + 226, 5))

    @needs_shared
    def test_a_file_of_demand_with_no_headings(self):
        path = SHARED / "data/meter/lbnl_test_kw.csv"
        quarters = defaultdict(list)
        for start, demand in csv.reader(path.read_text().splitlines()):
            if demand != "nan":
                quarters[start[:13].replace(" ", "T")].append(Fraction(demand) / 4)
        rows = self.table(PACK, "hours", *PROPOSAL, reads=path)
        self.assertEqual(
            {row["hour"][:13]: (figure(row["load"]), row["complete"] == "true") for row in rows},
            {hour: (sum(reads), len(reads) == 4) for hour, reads in quarters.items()},
        )


@needs_shared
class Baseline(Case):
    def setUp(self):
        super().setUp()
        reads = SHARED / "data/meter/site_1.csv"
        lines = reads.read_text().splitlines()[1:]
        quarters = defaultdict(list)
        for end, energy in csv.reader(lines):
            start = datetime.fromisoformat(end) - timedelta(minutes=15)
            quarters[start.replace(minute=0)].append(Fraction(energy))
        self.loads = {hour: sum(reads) for hour, reads in quarters.items() if len(reads) == 4}

        # Hours that follow each other, on days that follow each other; and one hour that comes too early.
        days = [(5, 25), (5, 26), (5, 30), (6, 12), (6, 13), (6, 14)]
        self.too_early = datetime(2017, 5, 12, 9)
        self.scheduled = {datetime(2017, *day, hour) for day in days for hour in range(14, 18)}
        self.scheduled.add(self.too_early)
        schedules = as_csv(
            ["meter", "hour", "earlier_cbl"], [("site_1", it, "") for it in sorted(self.scheduled)]
        )
        self.files = {"reads": reads, "schedules": self.write("plan.csv", schedules)}

    def expected(self, hour):
        return baseline(hour, self.loads, self.scheduled)

    def test_every_hour(self):
        rows = self.table(PACK, "business_hours", *PROPOSAL, **self.files)
        got = {
            datetime.fromisoformat(row["day"]).replace(hour=int(row["beginning"])): figure(row["cbl"])
            for row in rows
        }
        self.assertEqual(len(got), 36 * 24)
        self.assertEqual(got, {hour: self.expected(hour) for hour in got})

        # The holiday has no row, and a look-back across it reaches one weekday further.
        self.assertNotIn(MEMORIAL_DAY, {hour.date() for hour in got})
        self.assertEqual(business_days_before(datetime(2017, 5, 30), 10)[-1], datetime(2017, 5, 15))
        # Baselines did stand in for scheduled hours.
        last = datetime(2017, 6, 14, 15)
        self.assertNotEqual(got[last], baseline(last, self.loads, set()))
        # Nine days are too few, and ten are enough.
        self.assertIsNone(got[datetime(2017, 5, 12, 14)])
        self.assertIsNotNone(got[datetime(2017, 5, 15, 14)])

        errors = [
            cbl - self.loads[hour]
            for hour, cbl in got.items()
            if cbl is not None and hour in self.loads and hour not in self.scheduled
        ]
        (meter,) = self.table(PACK, "meter_years", *PROPOSAL, **self.files)
        self.assertEqual(int(meter["hours_compared"]), len(errors))
        self.assertAlmostEqual(float(meter["mean_error"]), sum(errors) / len(errors), places=6)
        self.assertAlmostEqual(
            float(meter["mean_absolute_error"]), sum(map(abs, errors)) / len(errors), places=6
        )

    def test_too_little_history_is_a_finding(self):
        inputs = [f"--input={table}={path}" for table, path in self.files.items()]
        result = self.tariffc("run", PACK, "--table", "schedules", *PROPOSAL, *inputs, status=1)
        got = [figure(row["cbl"]) for row in read_csv(result.stdout)]
        self.assertEqual(got, [self.expected(hour) for hour in sorted(self.scheduled)])
        self.assertEqual(got.count(None), 1)
        self.assertIn("2017-05-12T09:00", result.stderr)
        self.assertIn("no 10-day CBL", result.stderr)


DOWNSTREAM = {
    "no_constraint": "",
    "central_east": "FGHIJK",
    "sprainbrook_dunwoodie": "J",
    "con_ed_long_island": "K",
}


def statement_lines(folder):
    """Each party's lines, to the cent. A load is charged straight from the totals on its side."""
    zones, loads, payments, (probabilities,) = (
        read_csv((folder / f"{name}.csv").read_text())
        for name in ("zone_days", "loads", "payments", "probabilities")
    )
    lines = defaultdict(Fraction)
    for row in payments:
        lines[row["party"], "payment"] += Fraction(row["amount"])
    for row in loads:
        day = [zone for zone in zones if zone["day"] == row["day"]]
        for case, behind in DOWNSTREAM.items():
            downstream = row["zone"] in behind
            side = [zone for zone in day if (zone["zone"] in behind) == downstream]
            rate = sum(Fraction(it["cost"]) for it in side) / sum(Fraction(it["load"]) for it in side)
            line = (
                "charge_downstream" if downstream else "charge_upstream" if behind else "charge_unconstrained"
            )
            lines[row["party"], line] -= Fraction(probabilities[case]) / 100 * rate * Fraction(row["load"])
    return {key: round(amount, 2) for key, amount in lines.items() if amount}


class Statement(Case):
    def run_table(self, sample, table, *options, status=0):
        options = *PROPOSAL, "--strict", "--inputs", SAMPLES / sample, "--table", table, *options
        return self.tariffc("run", PACK, *options, status=status)

    def lines(self, sample):
        rows = read_csv(self.run_table(sample, "statement_lines").stdout)
        return {(it["party"], it["line"]): figure(it["amount"]) for it in rows if figure(it["amount"])}

    def test_the_whole_market(self):
        expected = statement_lines(SAMPLES / "market")
        self.assertEqual(self.lines("market"), expected)
        nets = defaultdict(Fraction)
        for (party, _), amount in expected.items():
            nets[party] += amount
        rows = read_csv(self.run_table("market", "statements").stdout)
        self.assertEqual({it["party"]: figure(it["net"]) for it in rows}, nets)
        (balance,) = read_csv(self.run_table("market", "balances").stdout)
        self.assertEqual((figure(balance["rounding"]), balance["unbilled_load"]), (sum(nets.values()), "0"))

    def test_a_participant_gets_the_same_bill_from_its_own_rows(self):
        market = statement_lines(SAMPLES / "market")
        self.assertEqual(
            self.lines("participant"), {key: market[key] for key in market if key[0] == "Metro Energy"}
        )

    def test_a_lost_payment_upsets_the_balance(self):
        rows = (SAMPLES / "market/payments.csv").read_text().splitlines(keepends=True)
        path = self.write("payments.csv", "".join(rows[:-1]))
        result = self.run_table("market", "balances", f"--input=payments={path}", status=1)
        self.assertIn("rounding explains only", result.stderr)

    def test_a_lost_day_of_load_draws_a_warning(self):
        rows = (SAMPLES / "participant/loads.csv").read_text().splitlines(keepends=True)
        path = self.write("loads.csv", "".join(rows[:-1]))
        result = self.run_table("participant", "statements", f"--input=loads={path}", status=1)
        self.assertIn("none from 2011-11-30 until 2011-12-01 for party Metro Energy, zone J", result.stderr)


class Readme(Case):
    def test_its_commands_run_cleanly(self):
        readme = (
            (PACK / "README.md")
            .read_text()
            .replace("\\\n", "")
            .replace("$samples", "rules/nyiso-order-745/sample")
        )
        commands = re.findall(r"^build/tariffc (.*--strict.*)", readme, re.MULTILINE)
        _, _, (computed,), (known,), offers, schedules, _ = (
            read_csv(self.tariffc(*shlex.split(command), cwd=ROOT).stdout) for command in commands
        )
        self.assertIn(f"a floor of ${computed['offer_floor']}/MWh", readme)
        # The futures price is $4.70, and the three Julys' bases are $0.90, $0.30 and $0.30.
        self.assertEqual(figure(known["offer_floor"]), 10 * Fraction("5.20"))
        self.assertEqual({it["offer_floor"] for it in offers}, {"52.00"})
        # The highest five of the ten business days before July 13.
        self.assertEqual(figure(schedules[0]["cbl"]), Fraction(445 + 445 + 435 + 435 + 425, 5))
