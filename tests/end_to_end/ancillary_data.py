"""A made-up month of a whole control area, as the input tables of nyiso-ancillary-statement.

A row is a namespace, a moment is in UTC, and a figure is exact and in its column's unit.
"""

from collections import defaultdict
from datetime import date, timedelta
from fractions import Fraction
from itertools import pairwise
from random import Random
from types import SimpleNamespace as Row

from cookbook_data import DAY, SECOND, at, figure, steps
from oracle import HOUR, MINUTE, date_of, midnight

SCAN = 6 * SECOND
PRODUCTS = ["spinning", "non_synchronized", "thirty_minute"]
ZONES = ["WEST", "CAPITL", "LONGIL"]
RECEIPTS = ["day_ahead_energy", "real_time_energy", "undergeneration", "day_ahead_tuc", "real_time_tuc"]
PAYMENTS = ["day_ahead_energy", "real_time_energy", "underconsumption", "real_time_tuc", "congestion_rent"]
RECEIPTS = [f"{name}_receipts" for name in RECEIPTS]
PAYMENTS = [f"{name}_payments" for name in [*PAYMENTS, "losses_variance"]] + ["excess_congestion_rents"]

# Fulton is a customer too, and Dover has River's reserve as its self-supply.
OWNED = {
    "Alder": ["Falls", "Harbor", "Mill", "Spinner"],
    "Birch": ["Gorge", "Peaker", "Steam", "Quarry"],
    "Cedar": ["River", "Wind", "Pond"],
    "Fulton": ["Diesel", "Cogen"],
}
CUSTOMERS = {"Dover": 900, "Elm": 60, "Fulton": 400, "Grove": 150}


def month_after(month, count=1):
    number = month.year * 12 + month.month - 1 + count
    return date(number // 12, number % 12 + 1, 1)


def hours_of(month):
    return steps(midnight(month), midnight(month_after(month)), HOUR)


class Area:
    """Makes up the rows. Each service's method adds its own to `tables`."""

    def __init__(self, month, seed):
        self.month, self.random = month, Random(seed)
        self.is_smd2 = month >= date(2005, 2, 1)
        self.hours = hours_of(month)
        self.tables = defaultdict(list)
        self.add("statement_months", month=month)
        for party, resources in OWNED.items():
            for resource in resources:
                self.add("owners", resource=resource, party=party)

    def add(self, table, **cells):
        self.tables[table].append(Row(**cells))
        return self.tables[table][-1]

    def figure(self, low, high, places=2):
        return figure(self.random, low, high, places)

    def chance(self, percent):
        return self.random.randrange(100) < percent

    def day(self, number):
        return self.month.replace(day=number)

    def at(self, day, clock):
        return at(f"{self.day(day)} {clock}")

    def every_service(self):
        # Busy hours have dispatch intervals of about five minutes. One run spans the hour that repeats.
        sunday = next(day for day in range(31, 24, -1) if self.day(day).weekday() == 6)
        starts = [self.at(11, "16:00"), self.at(18, "23:00"), self.at(sunday, "01:00"), self.hours[-2]]
        self.busy = [start + n * HOUR for start in starts for n in range(2)]
        self.pickups = {self.at(11, "17:00"), self.at(sunday, "01:00") + HOUR}
        self.intervals = {hour: self.cut(hour) for hour in self.hours}
        self.prices()
        self.customers()
        self.schedule1()
        self.voltage()
        self.regulation()
        self.reserves()
        self.black_start()
        return self

    def cut(self, hour):
        if hour in self.busy:
            inner = [(50 * n + self.random.choice([0, 0, 0, -7, 10])) * SCAN for n in range(1, 12)]
        else:
            inner = [self.random.choice([12, 20, 45]) * MINUTE] * self.chance(15)
        return list(pairwise([hour, *(hour + offset for offset in inner), hour + HOUR]))

    def prices(self):
        def cascade():
            return dict(
                zip(PRODUCTS, sorted((self.figure(0, 14) for _ in PRODUCTS), reverse=True), strict=True)
            )

        for hour in self.hours:
            price = self.figure(15, 60)
            for zone in ZONES:
                self.add("day_ahead_prices", zone=zone, hour=hour, regulation=price, **cascade())
            for start, end in self.intervals[hour]:
                price = self.figure(5, 90)
                for zone in ZONES:
                    self.add(
                        "real_time_prices", zone=zone, start=start, end=end, regulation=price, **cascade()
                    )

    def customers(self):
        """Elm is never under the Services Tariff, and Grove joins it on the 15th."""
        for name in CUSTOMERS:
            under = name in ("Dover", "Fulton")
            self.add("schedule1_customers", customer=name, effective=date(2004, 5, 1), services_tariff=under)
        self.add("schedule1_customers", customer="Grove", effective=self.day(15), services_tariff=True)
        history = hours_of(month_after(self.month, -1)) if self.is_smd2 else []
        for hour in history + self.hours:
            for name, size in CUSTOMERS.items():
                row = self.add("loads", customer=name, hour=hour, load=self.figure(size // 2, size, 3))
                row.exports = self.figure(0, 90, 0) if name == "Fulton" else 0
                row.wheels_through = self.figure(0, 40, 0) if name in ("Fulton", "Elm") else 0
                if self.chance(4):
                    self.add(
                        "schedule1_external_purchases", customer=name, hour=hour, energy=self.figure(1, 50)
                    )
                if name in ("Elm", "Grove") and hour >= self.hours[0]:
                    row = self.add("imbalance_hours", customer=name, hour=hour, withdrawals=row.load)
                    row.scheduled_delivery, row.lbmp = (
                        row.withdrawals + self.figure(-3, 3),
                        self.figure(-10, 120),
                    )

    def schedule1(self):
        before = month_after(self.month, -1)
        for month in (before, self.month):
            row = self.add(
                "schedule1_months", month=month, startup_cost=2_500_000, amortized_from=date(2000, 1, 1)
            )
            row.oatt_expenses, row.services_expenses = (
                self.figure(400_000, 500_000),
                self.figure(90_000, 120_000),
            )
            row.startup_financing, row.ancillary_penalties = self.figure(3000, 5000), self.figure(1000, 9000)
            row.deficiency_penalties = self.figure(1000, 4000)
            if month == before and not self.is_smd2:
                row.posted_oatt_units, row.posted_services_units = 871_003, 702_119
        for hour in hours_of(before):
            self.add(
                "schedule1_hours", hour=hour, **{name: self.figure(0, 900) for name in RECEIPTS + PAYMENTS}
            )
        for subzone, names in [("City", ["Dover", "Elm", "Grove"]), ("Island", ["Dover", "Fulton"])]:
            for hour in self.busy:
                self.add("schedule1_local_costs", subzone=subzone, hour=hour, cost=self.figure(100, 4000))
                for name in names:
                    size = 30 if hour in self.pickups else self.figure(5, 90)
                    self.add(
                        "schedule1_local_loads", subzone=subzone, customer=name, hour=hour, withdrawals=size
                    )

    def voltage(self):
        year = self.month.year
        row = self.add("voltage_years", year=date(year, 1, 1), supplier_rate=3919, forecast_usage=10_700_000)
        row.projected_payments, row.projected_lost_opportunity = self.figure(900_000, 990_000), 21_000
        row.prior_year_payments, row.prior_year_receipts = 880_000, self.figure(820_000, 930_000)
        for name, supplier, installed, lag, contract in [
            ("Falls", "generator", True, None, None),
            ("Gorge", "generator", True, 71, None),
            ("Harbor", "generator", False, 53, None),
            ("Steam", "generator", True, 40, None),
            ("Spinner", "synchronous_condenser", True, 97, None),
            ("Cogen", "non_utility_generator", True, 31, 22),
            ("Mill", "non_utility_generator", False, 17, 25),
        ]:
            row = self.add("voltage_resources", resource=name, effective=date(year, 5, 1), supplier=supplier)
            row.installed_capacity, row.has_avr, row.contract_capability = (
                installed,
                name != "Steam",
                contract,
            )
            row.lagging_capability, row.leading_capability = lag, lag and -(lag // 2)
            row.dmnc, row.normal_limit, row.low_limit = 200, 170, 40
            row.last_paid_before, row.second_paid_before, row.third_paid_before, row.paid_earlier_in_year = (
                self.figure(2000, 9000) * months for months in (1, 1, 1, 11)
            )
            for day in steps(self.month, month_after(self.month), DAY):
                length = (midnight(day + DAY) - midnight(day)) // HOUR
                hours = self.random.choice([0, length, self.figure(1, 23, 1)])
                self.add("voltage_days", resource=name, date=day, operated=hours)
        # Falls is paid on its July test: the one of August was run below 90% of DMNC.
        self.voltage_test("Falls", "lagging", date(year, 6, 8), 185, 66)
        self.voltage_test("Falls", "lagging", date(year, 7, 20), 180, 80)
        self.voltage_test("Falls", "lagging", date(year, 8, 10), 175, 95)
        self.voltage_test("Falls", "leading", date(year, 6, 9), 40, -30)
        self.voltage_test("Falls", "leading", self.day(12), 40, -44)
        for name in ("Cogen", "Gorge"):
            self.voltage_test(name, "lagging", date(year, 7, 21), 190, 30)
        self.voltage_test("Cogen", "leading", date(year, 7, 22), 40, -15)
        self.request("Falls", 5, "09:00", "maximum_lead", reached=-32)
        self.request("Falls", 6, "09:00", "set_level", level=40, reached=42)
        self.request("Falls", 14, "09:00", "maximum_lead", reached=-32)
        self.request("Falls", 14, "15:00", "set_level", level=40, reached=43)
        self.request("Harbor", 7, "11:00", "set_level", level=60, reached=51)
        self.request("Harbor", 8, "11:00", "maximum_lag", reached=50)
        self.request("Harbor", 20, "11:00", "contingency", responded=False)
        self.request("Gorge", 9, "13:00", "contingency", responded=False)
        self.request("Cogen", 9, "13:00", "contingency", responded=True)
        self.request("Cogen", 21, "13:00", "set_level", level=-10, reached=-9)
        for name in ("Falls", "Harbor", "Gorge"):
            for hour in self.random.sample(self.hours[:400], 3) + self.random.sample(self.hours[-120:], 2):
                row = self.add(
                    "voltage_redispatches", resource=name, start=hour + 7 * MINUTE, end=hour + 48 * MINUTE
                )
                row.original_point, row.new_point = self.figure(120, 190, 1), self.figure(60, 130, 1)
                row.lbmp = self.figure(40, 110)
                for step, top in enumerate([90, 140, 200], 1):
                    price = self.figure(20 * step, 20 * step + 15)
                    self.add("voltage_bids", resource=name, step=step, hour=hour, up_to=top, price=price)
        return self

    def disqualifications(self):
        self.request("Falls", 17, "10:00", "maximum_lag", reached=70)
        self.request("Falls", 22, "10:00", "maximum_lag", reached=70)
        self.request("Harbor", 24, "11:00", "contingency", responded=False)
        self.request("Gorge", 23, "13:00", "contingency", responded=False)
        return self

    def voltage_test(self, name, direction, day, output, level):
        test = dict(resource=name, direction=direction, date=day)
        began = at(f"{day} 14:00")
        row = self.add("voltage_tests", **test, notified=began - 2 * HOUR, began=began, ended=began + HOUR)
        row.output, row.in_peak_period, row.reported = output, day.month in (6, 7, 8), day + 2 * DAY
        for reading in range(1, 14):
            self.add(
                "voltage_test_readings", **test, reading=reading, gross_reactive=level + self.figure(-1, 1, 1)
            )

    def request(self, name, day, clock, kind, reached=None, **more):
        issued = self.at(day, clock)
        cost = self.figure(50, 400)
        self.add("voltage_requests", resource=name, issued=issued, kind=kind, replacement_cost=cost, **more)
        if reached is not None:
            for minutes, output in [(0, 0), (9, reached), (11, 5)]:
                self.add("voltage_telemetry", resource=name, taken=issued + minutes * MINUTE, output=output)

    def regulation(self):
        """Gorge and Steam have scans, and run only in the busy hours. The rest have posted figures."""
        old = date(1995, 3, 1)
        for name, zone, more in [
            ("Falls", "WEST", {}),
            ("Gorge", "CAPITL", {}),
            ("Steam", "LONGIL", {}),
            (
                "Mill",
                "WEST",
                dict(contracted=old, qualifying_facility=True, certified=True, noticed_class_one=True),
            ),
            ("Wind", "WEST", dict(technology="intermittent", since=old, certified=True)),
            ("Pond", "CAPITL", dict(technology="limited")),
        ]:
            self.add("regulation_units", unit=name, zone=zone, capacity=200, **more)
        if self.is_smd2:
            self.add(
                "regulation_events", event="charges_reinstated", effective=self.day(19), done=self.day(10)
            )
        self.last = defaultdict(lambda: Row(basepoint=0, signals=[100] * 8))
        for hour in self.hours:
            has_market = not self.chance(5)
            for unit in self.tables["regulation_units"]:
                self.regulation_hour(unit.unit, hour, has_market)

    def regulation_hour(self, name, hour, has_market):
        scanned = name in ("Gorge", "Steam")
        on_line = hour in self.busy or not scanned and (name == "Falls" or self.chance(12))
        regulates = on_line and name in ("Falls", "Gorge")
        plan = self.add("regulation_schedules", unit=name, hour=hour, response_rate=8, minimum_generation=20)
        plan.regulation = self.random.choice([0, 10, 25, 30]) if regulates else 0
        plan.energy = self.figure(80, 120, 0) if on_line else 0
        plan.upper_limit = 100 if name == "Pond" else 200
        plan.flexible, plan.supplies_reserve = self.chance(25), self.chance(15)
        for step, top in enumerate([95, 110, 200] if regulates and self.is_smd2 else [], 1):
            price = self.figure(90 * step - 130, 90 * step - 50)
            row = self.add("regulation_energy_bids", unit=name, step=step, hour=hour, up_to=top, price=price)
            row.reference = self.figure(20, 110)
        for number, (start, end) in enumerate(self.intervals[hour] if on_line else [(hour, hour + HOUR)]):
            row = self.add("regulation_intervals", unit=name, start=start, end=end, lbmp=self.figure(-5, 130))
            row.real_time = self.random.choice([plan.regulation] * 3 + [0, 15, 35]) if regulates else 0
            row.basepoint = self.figure(92, 115, 1) if on_line else 0
            if on_line and number == 0 and hour in self.busy[1::4]:
                row.basepoint = self.last[name].basepoint
            row.pickup, row.real_time_market = (
                on_line and hour in self.pickups and number in (2, 3),
                has_market,
            )
            if not self.is_smd2:
                row.replaced = self.random.choice([0, 40, 100])
                if date_of(start) < self.day(8):
                    row.posted_index = Fraction(93, 100)
            if on_line:
                (self.scans if scanned else self.posted)(row)
            self.last[name].basepoint = row.basepoint

    def posted(self, row):
        row.posted_output = row.basepoint + self.figure(-12, 8)
        row.posted_error = self.figure(0, 4) if row.real_time else abs(row.posted_output - row.basepoint) + 1
        if row.real_time:
            row.posted_signal = row.basepoint + self.figure(-10, 10)
        if self.is_smd2 and row.real_time:
            row.posted_unit_index = self.figure(60, 110, 0) / 100
        if not self.is_smd2:
            row.posted_ramp = row.basepoint + self.figure(-3, 3)
            row.posted_on_control = self.random.choice([100, 100, 100, 75, 0]) if row.real_time else None

    def scans(self, row):
        """The signal wanders and sometimes jumps, and the output trails it."""
        signals = self.last[row.unit].signals
        bias, lag = self.random.choice([0, 0, 0, 1, -2, -9]), self.random.choice([2, 4, 7])
        off_control = range(10, 27) if row.real_time and self.chance(20) else []
        for number, moment in enumerate(steps(row.start, row.end, SCAN)):
            signal = row.basepoint
            if row.real_time:
                signal = signals[-1] + self.figure(-1, 1, 1) * (9 if self.chance(8) else 1)
                signal = min(max(signal, row.basepoint - 14), row.basepoint + 14)
            signals.append(signal)
            output = signals[-lag] + bias + self.figure(-1, 1, 1)
            self.add(
                "scans",
                unit=row.unit,
                at=moment,
                signal=signal,
                output=output,
                on_control=number not in off_control,
            )

    def reserves(self):
        held = [
            ("Harbor", "spinning"),
            ("Falls", "spinning"),
            ("River", "spinning"),
            ("River", "thirty_minute"),
        ]
        held += [("Peaker", "non_synchronized"), ("Peaker", "thirty_minute"), ("Diesel", "non_synchronized")]
        zones = {"Harbor": "LONGIL", "Falls": "WEST", "River": "WEST", "Peaker": "CAPITL", "Diesel": "LONGIL"}
        for name, zone in zones.items():
            self.add(
                "reserve_resources",
                resource=name,
                zone=zone,
                self_supply_for="Dover" if name == "River" else None,
            )
        self.trip = self.at(11, "19:00")
        for hour in self.hours:
            for name, product in held:
                if hour in [*self.busy, self.trip] or self.chance(30):
                    self.reserve_hour(name, product, hour)
        for name in ("Harbor", "Peaker", "Falls", "River"):
            for hour in sorted({self.busy[0], *self.pickups}):
                called = self.intervals[hour][2][0] + MINUTE
                row = self.add(
                    "reserve_pickups",
                    resource=name,
                    called=called,
                    requested=20,
                    length=self.figure(8, 20, 0),
                )
                row.delivered = 22 if (name, hour) == ("Peaker", self.busy[0]) else self.figure(8, 20, 1)
                row.lbmp, row.output_before = self.figure(90, 400), self.figure(40, 60, 0)
                row.day_ahead_energy = row.output_before + self.random.choice([0, 0, -5, 6, 30])
        if not self.is_smd2:
            self.add(
                "reserve_pickups",
                resource="Harbor",
                called=self.trip,
                requested=20,
                delivered=0,
                length=10,
                lbmp=150,
            )
            self.post_highest_bids()
            self.merit_order()
        for name in [*zones, "Gorge"]:
            for market in ("day_ahead", "real_time"):
                for day in sorted({date_of(hour) for hour in self.busy}):
                    row = self.add("reserve_guarantees", resource=name, market=market, date=day)
                    row.commitment = self.random.choice(["iso_flexible"] * 4 + ["self_flexible", "iso_fixed"])
                    row.start_up_cost, row.minimum_load_cost = self.figure(0, 9000), self.figure(0, 900)
                    row.energy_cost, row.availability_cost = self.figure(0, 22_000), self.figure(0, 300)
                    row.energy_revenue = self.figure(0, 15_000)
                    row.ancillary_revenue = self.figure(0, 900) if name == "Diesel" else None

    def reserve_hour(self, name, product, hour):
        key = dict(resource=name, product=product)
        row = self.add("reserve_schedules", **key, hour=hour, day_ahead=self.random.choice([0, 20, 20, 35]))
        if not self.is_smd2:
            row.day_ahead_bid, row.real_time_bid = self.figure(1, 9), self.figure(1, 15)
            row.provided = self.figure(5, 40, 0) if self.chance(15) else None
            row.class_a, row.backed_down = name != "River", self.chance(40)
            row.mloc = None if hour in self.busy or self.chance(20) else self.figure(0, 12)
            row.tripped = self.chance(3) and hour not in self.busy
            if (name, hour) == ("Harbor", self.trip):
                row.day_ahead, row.tripped = 20, True
        parts = self.intervals[hour]
        if self.chance(30):
            parts = [(hour, parts[-1][0]), parts[-1]] if len(parts) > 1 else parts
        for start, end in parts:
            if self.is_smd2 or self.chance(60):
                level = self.random.choice([row.day_ahead, 0, self.figure(5, 45, 1)])
                self.add("reserve_intervals", **key, start=start, end=end, real_time=level)

    def post_highest_bids(self):
        """Revision 2 has one price for the state: the highest bid that was accepted."""
        bids = defaultdict(list)
        for row in self.tables["reserve_schedules"]:
            bids[row.hour, row.product] += [row.day_ahead_bid] * (row.day_ahead > 0)
        for row in self.tables["day_ahead_prices"]:
            for product in PRODUCTS:
                setattr(row, product, max(bids[row.hour, product], default=0))

    def merit_order(self):
        for hour in self.busy:
            load = self.figure(250, 420, 0)
            self.add("merit_hours", hour=hour, load=load, spinning_requirement=110, operating_requirement=150)
            for number, name in enumerate(["Falls", "Gorge", "River", "Harbor", "Steam", "Peaker"]):
                row = self.add("merit_units", generator=name, hour=hour, capacity=120, minimum=25)
                row.minimum_load_cost, row.bid = 500, self.figure(15 + 6 * number, 20 + 6 * number)

    def black_start(self):
        """Gorge fails a test this month, Peaker fails one and then passes, and Diesel failed last month."""
        months = [month_after(self.month, count) for count in range(-3, 1)]
        for name, plan, district, results in [
            ("Falls", "statewide", "North", [(3, True)]),
            ("Gorge", "statewide", "North", [(0, True), (1, True), (3, False)]),
            ("Quarry", "statewide", "South", []),
            ("Peaker", "local", "South", [(0, True), (3, False), (3, True)]),
            ("Diesel", "local", "South", [(0, True), (2, False)]),
            ("River", "local", "North", []),
        ]:
            for month in months:
                row = self.add("black_start_units", generator=name, month=month, plan=plan, district=district)
                row.approved_payment, row.paid_by_divestiture = self.figure(2000, 9000), name == "Quarry"
            for number, (month, passed) in enumerate(results):
                held = midnight(months[month]) + timedelta(days=5 + 6 * number, hours=10)
                self.add("black_start_tests", generator=name, held=held, passed=passed)
        for name, district in [
            ("Dover", "North"),
            ("Dover", "South"),
            ("Elm", "South"),
            ("Fulton", "North"),
            ("Grove", "East"),
        ]:
            load = CUSTOMERS[name] * self.figure(250, 550)
            self.add("black_start_loads", customer=name, district=district, month=self.month, load=load)
