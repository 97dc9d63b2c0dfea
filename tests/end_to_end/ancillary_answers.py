"""Every party's statement, worked out from NYISO's Ancillary Services Manual in fractions.

Numbers in comments are its sections. Where it is silent or unclear, the readings in the READMEs of
nyiso-ancillary and nyiso-ancillary-statement are followed. The rows are those of ancillary_data.py.
"""

from bisect import bisect_left
from collections import defaultdict
from datetime import UTC, date
from fractions import Fraction
from itertools import accumulate
from math import floor

from ancillary_data import PAYMENTS, RECEIPTS, SCAN, month_after
from cookbook_data import DAY, SECOND
from oracle import CENT, MINUTE, ZONE, date_of, mean, midnight, only, rounded

PERCENT = Fraction(1, 100)


def given(row, column, otherwise=None):
    value = getattr(row, column, None)
    return otherwise if value is None else value


def hour_of(moment):
    return moment.replace(minute=0, second=0)


def in_hours(length):
    return Fraction(length // SECOND, 3600)


def grouped(rows, *columns):
    groups = defaultdict(list)
    for row in rows:
        groups[
            tuple(getattr(row, name) for name in columns) if columns[1:] else getattr(row, *columns)
        ].append(row)
    return groups


def shares(cost, weights):
    """Whole cents that add up to the cost: the spare ones go to the largest remainders, then by name."""
    whole = sum(weights.values())
    exact = {name: cost / CENT * weight / whole for name, weight in weights.items()}
    cents = {name: floor(part) for name, part in exact.items()}
    spare = int(cost / CENT - sum(cents.values()))
    for name in sorted(exact, key=lambda name: (cents[name] - exact[name], name))[:spare]:
        cents[name] += 1
    return {name: count * CENT for name, count in cents.items()}


def integral(bids, low, high, price=lambda step: step.price):
    total, bottom = 0, 0
    for step in bids:
        total += price(step) * max(0, min(high, step.up_to) - max(low, bottom))
        bottom = step.up_to
    return total


def outside(value, band):
    return max(0, value - max(band), min(band) - value)


class Settlement:
    """`lines` has each party's amounts, and `seen` the cases that the data have reached."""

    def __init__(self, area):
        self.area, self.month, self.is_smd2 = area, area.month, area.is_smd2
        self.rows = defaultdict(list, area.tables)
        self.owner = {row.resource: row.party for row in self.rows["owners"]}
        self.loads = grouped(self.rows["loads"], "hour")
        self.day_ahead = {(row.zone, row.hour): row for row in self.rows["day_ahead_prices"]}
        self.real_time = defaultdict(list)
        for row in self.rows["real_time_prices"]:
            self.real_time[row.zone, hour_of(row.start)].append(row)
        self.exact, self.seen = defaultdict(Fraction), set()
        self.cost = defaultdict(Fraction)  # By service and hour
        self.revenue = defaultdict(Fraction)  # By resource, market and day
        self.energy_paid = defaultdict(list)
        self.voltage_suppliers()
        if self.loads:
            self.schedule1()
            self.voltage_customers()
            self.regulation()
            self.imbalance()
            self.reserves()
            self.black_start()
        amounts = {key: rounded(amount, CENT) for key, amount in self.exact.items()}
        self.lines = {key: amount for key, amount in amounts.items() if amount}

    def note(self, case, holds=True):
        if holds:
            self.seen.add(case)
        return holds

    def pay(self, resource, line, amount):
        self.exact[self.owner[resource], line] += amount

    def charge(self, customer, line, amount):
        self.exact[customer, line] -= amount

    def loads_in(self, month):
        return [row for row in self.rows["loads"] if date_of(row.hour).replace(day=1) == month]

    def under_services_tariff(self, customer, day):
        rows = [
            row
            for row in self.rows["schedule1_customers"]
            if row.customer == customer and row.effective <= day
        ]
        return max(rows, key=lambda row: row.effective).services_tariff

    def billing_units(self, month):
        """2.3.1."""
        oatt, services = defaultdict(int), defaultdict(int)
        for row in self.loads_in(month):
            oatt[row.customer] += row.load + row.exports + row.wheels_through
            services[row.customer] += row.load
        for row in self.rows["schedule1_external_purchases"]:
            services[row.customer] += row.energy * (date_of(row.hour).replace(day=1) == month)
        return oatt, {
            name: units for name, units in services.items() if self.under_services_tariff(name, month)
        }

    def schedule1(self):
        """2.2 and 2.3."""
        last = only(
            [row for row in self.rows["schedule1_months"] if row.month == month_after(self.month, -1)]
        )
        residual = sum(
            sum(getattr(row, name) for name in RECEIPTS) - sum(getattr(row, name) for name in PAYMENTS)
            for row in self.rows["schedule1_hours"]
        )
        amortized = Fraction(last.startup_cost, 120) + last.startup_financing
        costs = {
            "oatt": last.oatt_expenses + amortized - last.ancillary_penalties - residual,
            "services": last.services_expenses - last.deficiency_penalties,
        }
        for tariff, before, now in zip(
            costs, self.billing_units(last.month), self.billing_units(self.month), strict=True
        ):
            rate = costs[tariff] / given(last, f"posted_{tariff}_units", sum(before.values()))
            for customer, units in now.items():
                self.charge(customer, f"schedule1_{tariff}", rate * units)
        local = grouped(self.rows["schedule1_local_loads"], "subzone", "hour")
        for row in self.rows["schedule1_local_costs"]:
            weights = {load.customer: load.withdrawals for load in local[row.subzone, row.hour]}
            for customer, part in shares(row.cost, weights).items():
                self.charge(customer, "schedule1_local", part)

    def voltage_customers(self):
        """3.3.5."""
        year = only(self.rows["voltage_years"])
        cost = (
            year.projected_payments
            + year.projected_lost_opportunity
            + year.prior_year_payments
            - year.prior_year_receipts
        )
        for customer, units in self.billing_units(self.month)[0].items():
            self.charge(customer, "voltage_charge", cost / year.forecast_usage * units)

    def passed_tests(self, unit, direction):
        """3.5. Every test of the data is held for the hour, and a lagging one in the peak period."""
        tests = grouped(self.rows["voltage_tests"], "resource", "direction")[unit.resource, direction]
        if direction == "leading":
            return [test.date for test in tests if test.output == unit.low_limit]
        return [
            test.date for test in tests if test.output >= max(unit.normal_limit, Fraction(9, 10) * unit.dmnc)
        ]

    def capability(self, unit, direction, day):
        if stated := getattr(unit, f"{direction}_capability"):
            return stated
        latest = max(held for held in self.passed_tests(unit, direction) if held < day)
        readings = grouped(self.rows["voltage_test_readings"], "resource", "direction", "date")
        return mean([row.gross_reactive for row in readings[unit.resource, direction, latest]])

    def fails(self, unit, request):
        """3.4."""
        if request.kind == "contingency":
            return not request.responded
        log = grouped(self.rows["voltage_telemetry"], "resource")[unit.resource]
        output = max(
            (row for row in log if row.taken <= request.issued + 10 * MINUTE), key=lambda row: row.taken
        ).output
        level = given(request, "level")
        lags = request.kind == "maximum_lag" or level is not None and level > 0
        most = self.capability(unit, "lagging" if lags else "leading", date_of(request.issued))
        if level is not None and abs(level) < abs(most):
            return abs(output - level) > abs(level) * Fraction(5, 100)
        return Fraction(output) / most < Fraction(95, 100)

    def voltage_suppliers(self):
        """3.3 to 3.5. A month is too short for reinstatement, and all its failures lie within 30 days."""
        bids = grouped(self.rows["voltage_bids"], "resource", "hour")
        for unit in self.rows["voltage_resources"]:
            name = unit.resource
            capability = self.capability(unit, "lagging", self.month)
            capability = min(capability, given(unit, "contract_capability", capability)) * unit.has_avr
            twelfth = Fraction(only(self.rows["voltage_years"]).supplier_rate * capability, 12)
            in_full = unit.installed_capacity and unit.supplier != "synchronous_condenser"
            earlier = (
                [twelfth] * 3
                if in_full
                else [unit.last_paid_before, unit.second_paid_before, unit.third_paid_before]
            )
            failures = [
                row for row in self.rows["voltage_requests"] if row.resource == name and self.fails(unit, row)
            ]
            forfeit, steady_days, contingencies, last_day = 0, set(), 0, date.max
            for row in sorted(failures, key=lambda row: row.issued):
                day = date_of(row.issued)
                if row.kind == "contingency":
                    contingencies += 1
                    forfeit += earlier[0] if contingencies == 1 else sum(earlier)
                else:
                    forfeit += row.replacement_cost + earlier[0] * (day not in steady_days)
                    steady_days.add(day)
                if self.note("disqualified", len(steady_days) == 3 or contingencies == 2):
                    last_day = day
                    break
            hours = sum(
                in_hours(midnight(row.date + DAY) - midnight(row.date)) if in_full else row.operated
                for row in self.rows["voltage_days"]
                if row.resource == name and row.date <= last_day
            )
            payment = rounded(twelfth * hours / len(self.area.hours), CENT)
            lost = 0
            for row in self.rows["voltage_redispatches"]:
                if (
                    row.resource == name
                    and date_of(row.start) <= last_day
                    and row.new_point < row.original_point
                ):
                    saved = integral(bids[name, hour_of(row.start)], row.new_point, row.original_point)
                    lost += (row.lbmp * (row.original_point - row.new_point) - saved) * in_hours(
                        row.end - row.start
                    )
            self.pay(name, "voltage_payment", payment)
            self.pay(name, "voltage_lost_opportunity", rounded(lost, CENT))
            self.pay(name, "voltage_failure_forfeit", -rounded(forfeit, CENT))
            if self.month.month == 12 and not all(
                self.passed_tests(unit, way) for way in ("lagging", "leading")
            ):
                self.pay(name, "voltage_test_forfeit", -unit.paid_earlier_in_year - payment)

    def measure(self, intervals, scans):
        """What is measured or posted for each of one unit's intervals, by its start."""
        measured, scan_at = {}, {scan.at: scan for scan in scans}
        times = [scan.at for scan in scans]
        modified, ramp, basepoint = {}, None, 0
        for row in intervals:
            if row.start != hour_of(row.start) or row.basepoint != basepoint or not ramp:
                ramp = (row.start, basepoint)
            basepoint = row.basepoint
            own = scans[bisect_left(times, row.start) : bisect_left(times, row.end)]
            if not own:
                columns = ["output", "signal", "error", "ramp", "on_control", "unit_index"]
                measured[row.start] = {name: given(row, f"posted_{name}", 0) for name in columns}
                measured[row.start]["on_control"] *= PERCENT
                continue
            errors, ramps, sampled = [], [], 0
            for scan in own:
                ramps.append(
                    ramp[1] + (basepoint - ramp[1]) * min(1, Fraction((scan.at - ramp[0]) // SECOND, 300))
                )
                past = [scan.at - n * SCAN for n in range(1, 6)]
                signals = [scan_at[moment].signal for moment in past if moment in scan_at]
                now = modified.setdefault(scan.at, scan.signal)
                modified[scan.at + SCAN] = scan.signal
                if row.real_time and scan.on_control and not (self.is_smd2 and row.pickup):
                    lead = signals[0] - modified[past[0]] if signals else 0
                    modified[scan.at + SCAN] = self.next_modified(
                        scan, now, lead, Fraction(row.real_time, 50)
                    )
                if not row.real_time:
                    error = scan.output - (basepoint if self.is_smd2 else ramps[-1])
                    errors.append(0 if row.pickup and error > 0 else abs(error))
                elif len(signals) == 5:
                    band = signals + [modified[moment] for moment in [scan.at, *past[:4]]]
                    errors.append(outside(scan.output, band) * scan.on_control)
                    if scan.at.second % 30 == 0 and scan.on_control and not row.pickup:
                        sampled += outside(scan.output, signals)
            on_control = mean([scan.on_control for scan in own])
            margin = Fraction(row.real_time, 5) * in_hours(row.end - row.start) * 60
            measured[row.start] = {
                "output": mean([scan.output for scan in own]),
                "signal": mean([scan.signal for scan in own]),
                "error": mean(errors),
                "ramp": mean(ramps),
                "on_control": on_control,
                "unit_index": margin and ((margin - sampled) / margin + Fraction(1, 10)) * on_control,
            }
        return measured

    def next_modified(self, scan, m, lead, step):
        """4.4.2, in its own letters. `lead` is A less M at the scan before."""
        a, g = scan.signal, scan.output
        if self.note("signal turns down", lead > 0 and 2 * a - m < g < m):
            return g - step if a < g - step else a
        if self.note("signal turns up", lead < 0 and 2 * a - m > g > m):
            return g + step if a > g + step else a
        return min(max(a, m - step), m + step)

    def weekly_index(self, intervals, measured):
        """4.4.2 and Attachment D: a function of time, from the area's index in each dispatch interval."""
        spans = []
        for start, rows in sorted(grouped([row for row in intervals if row.real_time], "start").items()):
            indices = [
                min(1, 1 - Fraction(measured[row.unit][start]["error"]) / row.real_time + Fraction(1, 10))
                for row in rows
            ]
            index = sum(i * row.real_time for i, row in zip(indices, rows, strict=True)) / sum(
                row.real_time for row in rows
            )
            spans.append((start, in_hours(rows[0].end - start), index))
        starts = [start for start, _, _ in spans]
        lengths = [0, *accumulate(length for _, length, _ in spans)]
        totals = [0, *accumulate(Fraction(length * index) for _, length, index in spans)]

        def over_week_before(moment):
            week_ago = (moment.astimezone(ZONE) - 7 * DAY).astimezone(UTC)
            first, last = bisect_left(starts, week_ago), bisect_left(starts, moment)
            return (totals[last] - totals[first]) / (lengths[last] - lengths[first])

        return over_week_before

    def regulation(self):
        plans = {(row.unit, row.hour): row for row in self.rows["regulation_schedules"]}
        intervals, scans = (
            grouped(self.rows["regulation_intervals"], "unit"),
            grouped(self.rows["scans"], "unit"),
        )
        measured = {name: self.measure(rows, scans[name]) for name, rows in intervals.items()}
        self.energy_bids = grouped(self.rows["regulation_energy_bids"], "unit", "hour")
        if not self.is_smd2:
            self.area_index = self.weekly_index(self.rows["regulation_intervals"], measured)
        for unit in self.rows["regulation_units"]:
            self.lowest = None
            for row in intervals[unit.unit]:
                hour, length = hour_of(row.start), in_hours(row.end - row.start)
                plan, forward = plans[unit.unit, hour], self.day_ahead[unit.zone, hour].regulation
                price = only(
                    [p for p in self.real_time[unit.zone, hour] if p.start <= row.start < p.end]
                ).regulation
                price = price if row.real_time_market else forward
                rates = {"day_ahead": plan.regulation * forward}
                settle = self.regulation_smd2 if self.is_smd2 else self.regulation_rev2
                rates |= settle(unit, plan, row, forward, price, **measured[unit.unit][row.start])
                for line, rate in rates.items():
                    if not rate:
                        continue
                    self.pay(unit.unit, f"regulation_{line}", rate * length)
                    if line == "energy":
                        self.energy_paid[unit.unit].append(row)
                    else:
                        self.cost["regulation", hour] += rate * length
                    if line in ("day_ahead", "balancing", "adjustment"):
                        market = "day_ahead" if line == "day_ahead" else "real_time"
                        self.revenue[unit.unit, market, date_of(hour)] += rate * length
        # 4.12
        surplus = 0
        for hour in self.area.hours:
            cost = rounded(self.cost["regulation", hour], CENT) - surplus
            surplus = max(0, -cost)
            self.note("surplus carried", surplus)
            for customer, part in shares(
                max(0, cost), {row.customer: row.load for row in self.loads[hour]}
            ).items():
                self.charge(customer, "regulation_charge", part)

    def regulation_smd2(self, unit, plan, row, _forward, price, output, signal, error, unit_index, **_):
        """4.6 to 4.11, in dollars an hour."""
        price *= not row.pickup
        reinstated = date_of(row.start) >= only(self.rows["regulation_events"]).effective
        rates = {"balancing": (row.real_time * min(1, max(0, unit_index)) - plan.regulation) * price}
        if row.real_time:
            self.lowest = None
            rates["energy"] = ((output if row.pickup else min(output, signal)) - plan.energy) * row.lbmp
            rates["performance"] = -error * price * reinstated
            bids, lbmp = self.energy_bids[unit.unit, plan.hour], row.lbmp
            if row.pickup:
                self.note("supplier in a pick-up")
            elif signal > row.basepoint:
                top = max(row.basepoint, min(signal, output))
                rates["adjustment"] = integral(
                    bids,
                    row.basepoint,
                    top,
                    lambda b: (min(b.price, b.reference + 100) if b.price > lbmp else b.price) - lbmp,
                )
            else:
                bottom = min(row.basepoint, max(signal, output))
                rates["adjustment"] = integral(
                    bids,
                    bottom,
                    row.basepoint,
                    lambda b: lbmp - (max(b.price, b.reference - 100) if b.price < lbmp else b.price),
                )
            return rates
        tolerance = Fraction(3, 100) * plan.upper_limit
        lowest = row.basepoint - tolerance
        if self.lowest is not None:
            length = in_hours(row.end - row.start)
            lagged = self.lowest + (lowest - self.lowest) * length / (length + Fraction(1, 4))
            lowest = rounded(min(lowest, lagged), Fraction(1, 1000))
        self.lowest = lowest
        if reinstated:
            difference = error if error >= tolerance else 0
        else:
            difference = row.basepoint - output if output < lowest else 0
            self.note("spared by the time constant", lowest <= output < row.basepoint - tolerance)
        # 4.11.3. Every date in the data is before November 1999.
        exempt = (given(unit, "contracted") or given(unit, "since")) and not plan.flexible
        exempt = (
            exempt or given(unit, "technology") == "limited" and plan.upper_limit <= output < row.basepoint
        )
        self.note(f"{unit.unit} exempt", exempt and difference)
        return rates | {"deviation": 0 if exempt else -difference * price}

    def regulation_rev2(self, unit, plan, row, forward, price, output, signal, error, ramp, on_control, **_):
        """4.3.2, 4.4.2, old 4.5 and Attachment F, in dollars an hour."""
        in_default = max(plan.regulation, row.real_time) - row.real_time * on_control
        rates = {
            "balancing": max(0, row.real_time - plan.regulation) * price,
            "default": -in_default * (forward + row.replaced * PERCENT * max(0, price - forward)),
        }
        if row.real_time:
            rates["performance"] = -error * price
            z = signal - (ramp - signal)
            if signal >= ramp:
                paid = min(output, signal)
            elif self.note("output between Z and the signal", z <= output <= signal):
                paid = z + 2 * (output - z)
            else:
                paid = output if output < z else ramp
        elif given(unit, "certified") and not plan.supplies_reserve:
            self.note(f"{unit.unit} exempt", error)
            paid = plan.energy if given(unit, "noticed_class_one") else output
        else:
            paid = min(output, ramp)
            if error:
                index = given(row, "posted_index") or self.area_index(row.start)
                rates["deviation"] = -max(0, error - unit.capacity * PERCENT * index**2) * price
        return rates | {"energy": (paid - plan.energy) * row.lbmp}

    def imbalance(self):
        """5.1."""
        for row in self.rows["imbalance_hours"]:
            if not self.under_services_tariff(row.customer, date_of(row.hour)):
                amount = max(0, row.withdrawals - row.scheduled_delivery) * max(
                    row.lbmp * Fraction(3, 2), 100
                )
                self.charge(row.customer, "energy_imbalance", rounded(amount, CENT))

    def reserves(self):
        self.resources = {row.resource: row for row in self.rows["reserve_resources"]}
        self.parts = defaultdict(list)
        for row in self.rows["reserve_intervals"]:
            self.parts[row.resource, row.product, hour_of(row.start)].append(row)
        for name, hour, line, amount in self.reserve_smd2() if self.is_smd2 else self.reserve_rev2():
            self.cost["reserve", hour] += amount
            self.revenue[name, "day_ahead" if line == "day_ahead" else "real_time", date_of(hour)] += amount
            if self.is_smd2 and (customer := self.resources[name].self_supply_for):
                self.charge(customer, "reserve_self_supply", -amount)  # 6.9
            else:
                self.pay(name, f"reserve_{line}", amount)
        # 6.7.4 and old 6.4
        for row in self.rows["reserve_pickups"]:
            if self.note(
                "pick-up paid as regulation",
                any(r.start <= row.called < r.end for r in self.energy_paid[row.resource]),
            ):
                continue
            power = min(row.delivered, row.requested)
            if self.is_smd2:
                power = max(0, power + row.output_before - row.day_ahead_energy)
            self.pay(row.resource, "reserve_energy", power * Fraction(row.length, 60) * row.lbmp)
        # 6.6.2, 6.7.4 and old 6.4
        for row in self.rows["reserve_guarantees"]:
            short = row.start_up_cost + row.minimum_load_cost + row.energy_cost - row.energy_revenue
            if self.is_smd2:
                short += row.availability_cost - given(
                    row, "ancillary_revenue", self.revenue[row.resource, row.market, row.date]
                )
                short *= row.commitment == "iso_flexible"
            self.pay(row.resource, "reserve_guarantee", max(0, short))
        # 6.10
        for hour in self.area.hours:
            whole = sum(row.load + row.exports for row in self.loads[hour])
            for row in self.loads[hour]:
                self.charge(
                    row.customer,
                    "reserve_charge",
                    self.cost["reserve", hour] * (row.load + row.exports) / whole,
                )

    def reserve_smd2(self):
        """6.5.2, 6.6.1 and 6.7.3."""
        for row in self.rows["reserve_schedules"]:
            name, hour = row.resource, row.hour
            zone = self.resources[name].zone.replace("LONGIL", "CAPITL")
            yield name, hour, "day_ahead", row.day_ahead * getattr(self.day_ahead[zone, hour], row.product)
            for price in self.real_time[zone, hour]:
                part = only(
                    [p for p in self.parts[name, row.product, hour] if p.start <= price.start < p.end]
                )
                amount = (
                    (part.real_time - row.day_ahead)
                    * getattr(price, row.product)
                    * in_hours(price.end - price.start)
                )
                yield name, hour, "real_time" if part.real_time > row.day_ahead else "buy_back", amount

    def held(self, row):
        parts = self.parts[row.resource, row.product, row.hour]
        level = row.day_ahead + sum((p.real_time - row.day_ahead) * in_hours(p.end - p.start) for p in parts)
        return 0 if row.tripped else min(level, given(row, "provided", level))

    def merit_mloc(self, hour):
        """Attachment A: the last bid on line, less the lowest bid of a unit that has room for reserve."""
        for need in grouped(self.rows["merit_hours"], "hour")[hour]:
            on_line = []
            for unit in sorted(grouped(self.rows["merit_units"], "hour")[hour], key=lambda unit: unit.bid):
                if sum(unit.capacity for unit in on_line) < need.load + need.spinning_requirement:
                    on_line.append(unit)
            left = need.load - sum(unit.minimum for unit in on_line)
            for unit in on_line:
                left -= unit.capacity - unit.minimum
                if self.note("MLOC from the merit order", left < 0):
                    return on_line[-1].bid - unit.bid
        return 0

    def reserve_rev2(self):
        """Old 6.2.1, 6.4 and 6.5."""
        tripped = {(row.resource, row.hour) for row in self.rows["reserve_schedules"] if row.tripped}
        calls = defaultdict(list)
        for row in self.rows["reserve_pickups"]:
            if not self.note("called while tripped", (row.resource, hour_of(row.called)) in tripped):
                calls[row.resource, date_of(row.called)].append(row)
                missing = max(0, row.requested - row.delivered) * Fraction(row.length, 60)
                yield row.resource, hour_of(row.called), "shortfall", -missing * row.lbmp
        for (product, hour), rows in grouped(self.rows["reserve_schedules"], "product", "hour").items():
            forward = max((row.day_ahead_bid for row in rows if row.day_ahead), default=0)
            price = max(
                (row.real_time_bid for row in rows if self.held(row) > row.day_ahead), default=forward
            )
            for row in rows:
                name, held = row.resource, self.held(row)
                amounts = {
                    "day_ahead": row.day_ahead * forward,
                    "real_time": max(0, held - row.day_ahead) * price,
                }
                available, lost = sum(amounts.values()), 0
                if product == "spinning" and (row.class_a or row.tripped):
                    amounts["buy_back"] = -max(0, row.day_ahead - held) * price
                if product == "spinning" and row.class_a and row.backed_down:
                    lost = amounts["lost_opportunity"] = held * (
                        self.merit_mloc(hour) if row.mloc is None else row.mloc
                    )
                if (own := calls[name, date_of(hour)]) and not row.tripped:
                    average = min(1, Fraction(sum(c.delivered for c in own), sum(c.requested for c in own)))
                    lowest = min(1, *(Fraction(c.delivered, c.requested) for c in own))
                    amounts["reduction"] = -available * (1 - average) - lost * (1 - lowest)
                yield from ((name, hour, line, amount) for line, amount in amounts.items())

    def black_start(self):
        """7.2 and 7.3."""
        tests, costs = grouped(self.rows["black_start_tests"], "generator"), defaultdict(int)
        for name, rows in grouped(self.rows["black_start_units"], "generator").items():
            at_stake, suspended = 0, False
            for row in rows:
                for test in tests[name]:
                    if date_of(test.held).replace(day=1) == row.month:
                        if not test.passed and row.month == self.month:
                            self.pay(name, "black_start_forfeit", -at_stake)
                        at_stake, suspended = 0, not test.passed
                payment = 0 if suspended or row.paid_by_divestiture else row.approved_payment
                at_stake += payment
            self.pay(name, "black_start_payment", payment)
            costs[row.district if row.plan == "local" else None] += payment
        for district, cost in costs.items():
            loads = [row for row in self.rows["black_start_loads"] if district in (None, row.district)]
            for (customer, _), part in shares(
                cost, {(row.customer, row.district): row.load for row in loads}
            ).items():
                self.charge(customer, "black_start_charge", part)
