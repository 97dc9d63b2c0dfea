"""Settles the tables of ercot_month_data in fractions, from the formulas of ERCOT's Nodal Protocols.

It was written from the Protocols, without sight of the pack's rules. Where they are silent, it takes the
reading in the pack's README, and says "reading". Names in capitals are the Protocols' own.
"""

from collections import Counter, defaultdict
from fractions import Fraction
from math import lcm

from ercot_month_data import HOURS, HUBS, INTERVALS, QSES, SERVICES, local

FLOOR = Fraction(-251)
K1 = K2 = KIRR = Fraction(5, 100)
K3 = K4 = Fraction(3, 100)
FREQUENCY_BAND = Fraction(5, 100)


def per_service(*names):
    return [name.replace("xx", xx) for name in names for xx in SERVICES.values()]


DAY_AHEAD = ["DAESAMT", "DAEPAMT", "DAMWAMT", "LADAMWAMT", "DARTOBLAMT", "DARTOBLLOAMT"]
DAY_AHEAD += per_service("PCxxAMT", "DAPCxxOAMT", "DAxxAMT")
DAY_AHEAD += ["DAOBLAMT", "DAOPTAMT", "DAOBLRAMT", "DAOPTRAMT", "DACRRSAMT"]
REAL_TIME = ["RTEIAMT", "RTCCAMT", "SPDAMT", "LASPDAMT", "RTOBLAMT", "RTOBLLOAMT", "LARTRNAMT"]
REAL_TIME += per_service("DARTPCxxAMT", "RTxxIMBAMT", "RTxxOAMT", "RTxxTOAMT", "LARTxxAMT")


def to_the_cent(value):
    """Halves go away from zero (reading)."""
    cents = (200 * abs(value.numerator) + value.denominator) // (2 * value.denominator)
    return Fraction(cents if value.numerator > 0 else -cents, 100)


def weighted_sum(pairs):
    """The sum of value * whole number. It is exact, and quicker than reducing a fraction at each step."""
    top, bottom = 0, 1
    for value, weight in pairs:
        numerator, denominator = value.as_integer_ratio()
        common = lcm(bottom, denominator)
        top, bottom = top * (common // bottom) + numerator * weight * (common // denominator), common
    return Fraction(top, bottom)


def total(values):
    return weighted_sum((value, 1) for value in values)


def grouped(rows, *keys):
    groups = defaultdict(list)
    for row in rows:
        groups[tuple([row[key] for key in keys]) if keys[1:] else row[keys[0]]].append(row)
    return groups


def series(rows, column, key):
    """A column by its key, and then by the start of its period."""
    return {name: {row["start"]: row[column] for row in own} for name, own in grouped(rows, key).items()}


def quarters(hour):
    return range(hour, hour + 3600, 900)


class Settlement:
    """Works out what each QSE's own business comes to. `lines` adds its shares of the market's totals."""

    def __init__(self, tables):
        self.tables = tables
        self.resources = {row["resource"]: row for row in tables["resources"]}
        self.reached = Counter()
        # Amounts and quantities by name, QSE and the start of the period.
        self.own = defaultdict(lambda: defaultdict(list))
        self.DASPP = {
            (row["settlement_point"], row["hour"]): row["DASPP"] for row in tables["day_ahead_prices"]
        }
        self.MCPC = {row["hour"]: row for row in tables["as_prices"]}
        self.real_time_prices()
        self.telemetry()
        self.day_ahead_energy()
        self.make_whole()
        self.crrs()
        self.scheduled_energy()
        self.metered_energy()
        self.deviation()
        self.services()
        self.sums = {
            name: {key: total(parts) if parts[1:] else parts[0] for key, parts in rows.items()}
            for name, rows in self.own.items()
        }

    def post(self, name, qse, time, value):
        self.own[name][qse, time].append(value)

    def note(self, case, happened=True):
        self.reached[case] += bool(happened)

    # 6.6.1 and 3.5.2

    def real_time_prices(self):
        self.TLMP = defaultdict(list)
        for run in self.tables["sced_runs"]:
            start, end = run["start"], run["end"]
            for i in range(start - start % 900, end, 900):
                self.TLMP[i].append((start, min(end, i + 900) - max(start, i)))
        RTRDPA = {run["start"]: run["RTRDPA"] for run in self.tables["sced_runs"]}
        self.RTRDP = {i: self.by_time(RTRDPA, i) for i in INTERVALS}
        self.RTLMP = series(self.tables["lmps"], "RTLMP", "location")
        SEL = series(self.tables["lmps"], "SEL", "location")["LZ_NORTH"]

        self.RTSPP = series(self.tables["posted_prices"], "RTSPP", "settlement_point")
        for point in "GAS_RN", "WIND_RN", "BATTERY_RN", "LZ_NORTH", *HUBS:
            self.RTSPP[point] = {i: self.price(self.by_time(self.RTLMP[point], i), i) for i in INTERVALS}
        self.RTSPP["HB_HUBAVG"] = {
            i: to_the_cent(total(self.RTSPP[hub][i] for hub in HUBS) / 4) for i in INTERVALS
        }
        self.RTSPPEW = series(self.tables["posted_zone_prices"], "RTSPPEW", "settlement_point")
        self.RTSPPEW["LZ_NORTH"] = {
            i: self.price(self.by_weight(self.RTLMP["LZ_NORTH"], SEL, i), i) for i in INTERVALS
        }

    def by_time(self, values, i):
        return weighted_sum((values.get(y, 0), seconds) for y, seconds in self.TLMP[i]) / 900

    def by_weight(self, prices, megawatts, i):
        """The weights are max(0.001, MW) * TLMP. They are counted in thousandths, as no MW is finer."""
        weights = []
        for y, seconds in self.TLMP[i]:
            numerator, denominator = megawatts.get(y, 0).as_integer_ratio()
            weights.append((prices[y], max(1, 1000 // denominator * numerator) * seconds))
        return weighted_sum(weights) / sum(weight for _, weight in weights)

    def price(self, mean, i):
        price = mean + self.RTRDP[i]
        if price < FLOOR:
            self.note("a price at the floor")
            return FLOOR
        return to_the_cent(price)  # reading

    # 4.6.2.1, 4.6.2.2, 4.6.3 and 7.9.2.1

    def day_ahead_energy(self):
        for row in self.tables["energy_awards"]:
            q, h = row["qse"], row["hour"]
            DASPP = self.DASPP[row["settlement_point"], h]
            self.post("DAESAMT", q, h, -DASPP * row["DAES"])
            self.post("DAEPAMT", q, h, DASPP * row["DAEP"])
            self.post("DAE", q, h, row["DAEP"])
        for row in self.tables["ptp_obligations"]:
            q, h, j, k = row["qse"], row["hour"], row["source"], row["sink"]
            DAOBLPR = self.DASPP[k, h] - self.DASPP[j, h]
            RTOBLPR = total(self.RTSPP[k][i] - self.RTSPP[j][i] for i in quarters(h)) / 4
            self.post("DARTOBLAMT", q, h, DAOBLPR * row["RTOBL"])
            self.post("DARTOBLLOAMT", q, h, max(0, DAOBLPR) * row["RTOBLLO"])
            self.post("RTOBLAMT", q, h, -RTOBLPR * row["RTOBL"])
            self.post("RTOBLLOAMT", q, h, -max(0, RTOBLPR) * row["RTOBLLO"])
            self.post("DAE", q, h, row["RTOBL"])

    # 4.6.2.3

    def make_whole(self):
        awards = grouped(self.tables["as_awards"], "resource", "hour")
        for r, rows in grouped(self.tables["three_part_awards"], "resource").items():
            commitments = []
            for before, row in zip([None, *rows], rows, strict=False):
                goes_on = before and before["hour"] + 3600 == row["hour"]
                if not goes_on or local(row["hour"]).hour == 0:  # reading
                    self.note("a commitment cut at midnight", goes_on)
                    commitments.append([])
                commitments[-1].append(row)
            for hours in commitments:
                if not hours[0]["startup_eligible"] and not any(row["energy_eligible"] for row in hours):
                    self.note("a commitment that is not eligible")
                    continue
                revenue = 0
                for row in hours:
                    h = row["hour"]
                    revenue -= self.DASPP[self.resources[r]["settlement_point"], h] * row["DAESR"]
                    for award in awards[r, h]:
                        revenue -= self.MCPC[h]["MCPC" + SERVICES[award["service"]]] * award["PCxxR"]
                owed = max(0, self.DAMGCOST(hours) + revenue)
                self.note("a commitment that covers its costs", owed == 0)
                sold = total(row["DAESR"] for row in hours)
                for row in hours:
                    self.post("DAMWAMT", self.resources[r]["qse"], row["hour"], -owed * row["DAESR"] / sold)

    def DAMGCOST(self, hours):
        ratio = max(row["AGRRATIO"] or 1 for row in hours)
        starts = [min(row["DASUO"], ratio * row["DASUCAP"]) for row in hours]
        cost = starts[0] if hours[0]["startup_eligible"] else 0
        self.note("a start capped by AGRRATIO", cost and cost < min(hours[0]["DASUO"], hours[0]["DASUCAP"]))
        for at, row in enumerate(hours):
            if row["energy_eligible"]:
                cost += min(row["DAMEO"], row["DAMECAP"]) * row["DALSL"]
                cost += row["DAAIEC"] * (row["DAESR"] - row["DALSL"])
                if at and row["configuration"] != hours[at - 1]["configuration"]:
                    self.note("a transition that costs", starts[at] > starts[at - 1])
                    cost += max(0, starts[at] - starts[at - 1])
        return cost

    # 7.9.1

    def crrs(self):
        derations = grouped(self.tables["derations"], "source", "sink", "hour")
        nodes = grouped(self.tables["node_resources"], "settlement_point")
        FIP = {row["date"]: row["FIP"] for row in self.tables["fuel_prices"]}

        def resource_prices(node, hour):
            fuel = FIP[local(hour).date().isoformat()]
            bounds = {"wind": (-35, 0), "pv": (-10, 0), "storage": (-20, 100)}
            bounds |= {
                "simple_cycle_over_90": (10 * fuel, 14 * fuel),
                "combined_cycle_over_90": (5 * fuel, 9 * fuel),
            }
            return [bounds[row["category"]] for row in nodes[node]]

        for row in self.tables["crrs"]:
            h, j, k, MW = row["hour"], row["source"], row["sink"], row["quantity"]
            name, price = "DAOBL", self.DASPP[k, h] - self.DASPP[j, h]
            if row["instrument"].startswith("option"):
                name, price = "DAOPT", max(0, price)
            if row["instrument"].endswith("refund"):
                name, paid = name + "R", price * min(MW, row["actual_usage"])
            elif price > 0 and k in nodes:
                DRPR = total(
                    max(0, c["source_DAWASF"] - c["sink_DAWASF"]) * c["DASP"] * c["DRF"]
                    for c in derations[j, k, h]
                )
                at_source = min(low for low, _ in resource_prices(j, h)) if j in nodes else self.DASPP[j, h]
                HVPR = max(0, max(high for _, high in resource_prices(k, h)) - at_source)
                TP, DA, HV = price * MW, DRPR * MW, HVPR * MW
                paid = max(TP - DA, min(TP, HV))
                self.note("a CRR derated in full", HV < TP - DA < TP)
                self.note("a CRR held at its hedge value", max(0, TP - DA) < HV < TP)
            else:
                paid = price * MW
            self.post(name + "AMT", row["qse"], h, -paid)
            self.post("DACRRCR" if paid > 0 else "DACRRCH", row["qse"], h, -paid)

    # 6.6.3 and 6.6.4

    def scheduled_energy(self):
        def bought(q, p, i, MW):
            self.post("RTEIAMT", q, i, -self.RTSPP[p][i] * MW / 4)

        for row in self.tables["energy_awards"]:
            for i in quarters(row["hour"]):
                bought(row["qse"], row["settlement_point"], i, row["DAEP"] - row["DAES"])
        for row in self.tables["energy_trades"]:
            bought(row["qse"], row["settlement_point"], row["start"], row["RTQQEP"] - row["RTQQES"])
        for row in self.tables["self_schedules"]:
            q, i, SSQ = row["qse"], row["start"], row["SSQ"]
            bought(q, row["sink"], i, SSQ)
            bought(q, row["source"], i, -SSQ)
            self.post("RTCCAMT", q, i, (self.RTSPP[row["sink"]][i] - self.RTSPP[row["source"]][i]) * SSQ / 4)

    def metered_energy(self):
        for row in self.tables["loads"]:
            q, i = row["qse"], row["start"]
            energy = row["RTMGSOGZ"] - (row["RTAML"] - row["RTAMLESRNW"])
            self.post("RTEIAMT", q, i, -self.RTSPPEW[row["settlement_point"]][i] * energy)
            self.post("RTAML", q, i, row["RTAML"])
            self.post("HRTAML", q, i - i % 3600, row["RTAML"])

        injecting, charging = defaultdict(dict), defaultdict(dict)
        for row in self.tables["base_points"]:
            y, BP = row["start"], row["BP"]
            weights, size = (injecting[row["bus"]], BP) if BP.numerator >= 0 else (charging[row["bus"]], -BP)
            weights[y] = weights[y] + size if y in weights else size

        def meter_price(b, weights, i):
            return self.price(self.by_weight(self.RTLMP[b], weights[b], i), i)

        for row in self.tables["storage_loads"]:
            i = row["start"]
            amount = meter_price(row["bus"], charging, i) * (row["MEBL"] + row["MEBR"])
            self.post("RTEIAMT", self.resources[row["resource"]]["qse"], i, -amount)

        sites = grouped(self.tables["resources"], "site")
        for (gsc, i), meters in grouped(self.tables["meters"], "site", "start").items():
            if total(meter["MEB"] for meter in meters) <= 0:
                self.note("a site that nets to load")
                continue
            NMSAMTTOT = total(meter_price(meter["bus"], injecting, i) * meter["MEB"] for meter in meters)
            GSSPLITSCA = [max(self.TWTG[r["resource"], i], 0) for r in sites[gsc]]  # reading
            if not any(GSSPLITSCA):
                self.note("a site split equally")
                GSSPLITSCA = [1] * len(GSSPLITSCA)  # reading
            rate = -NMSAMTTOT / total(GSSPLITSCA)
            for r, part in zip(sites[gsc], GSSPLITSCA, strict=True):
                self.post("RTEIAMT", r["qse"], i, rate * part)

    # 6.6.5

    def telemetry(self):
        thirds = defaultdict(list)
        for row in self.tables["telemetry"]:
            thirds[row["resource"], row["start"] - row["start"] % 900].append(row)
        self.AASP = {key: total(row["AVGSP5M"] for row in rows) / 3 for key, rows in thirds.items()}
        self.TWTG = {key: total(row["AVGTG5M"] for row in rows) / (3 * 4) for key, rows in thirds.items()}
        self.thirds = thirds

    def deviation(self):
        events = {row["start"]: row for row in self.tables["system_events"]}
        exempt, flagged = set(), Counter()
        for row in self.tables["exemptions"]:
            exempt |= {
                (row["resource"], i) for i in range(row["start"] - row["start"] % 900, row["end"], 900)
            }
        for row in self.tables["curtailments"]:
            for i in range(row["start"] - row["start"] % 900, row["end"], 900):
                flagged[row["resource"], i] += min(row["end"], i + 900) - max(row["start"], i)
        groups = grouped(self.tables["resources"], "irr_group")

        for (r, i), AASP in self.AASP.items():
            resource, TWTG = self.resources[r], self.TWTG[r, i]
            if resource["kind"] == "generator":
                over = TWTG - max((1 + K1) * AASP, AASP + 5) / 4
                under = min((1 - K2) * AASP, AASP - 5) / 4 - TWTG
            elif resource["kind"] == "esr":
                over = TWTG - max(AASP + abs(K3 * AASP), AASP + 3) / 4
                under = min(AASP - abs(K4 * AASP), AASP - 3) / 4 - TWTG
            else:
                wg = (
                    [row["resource"] for row in groups[resource["irr_group"]]]
                    if resource["irr_group"]
                    else [r]
                )
                if not any(flagged[member, i] == 900 for member in wg):
                    self.note("an IRR flagged for part of an interval", flagged[r, i])
                    continue
                self.note("an IRR flagged through its group", flagged[r, i] < 900)
                over = total(self.TWTG[m, i] - self.AASP[m, i] * (1 + KIRR) / 4 for m in wg) / len(wg)
                under = 0
            if over <= 0 and under <= 0:
                continue

            event = events.get(i, {"deployed": False, "lowest_deviation": 0, "highest_deviation": 0})
            low, high = (
                event["lowest_deviation"] < -FREQUENCY_BAND,
                event["highest_deviation"] > FREQUENCY_BAND,
            )
            excuses = {
                "a deployment": event["deployed"],
                "frequency": low and high or (low if over > 0 else high),
                "a status": (r, i) in exempt,
                "LSL": total(row["LSL"] for row in self.thirds[r, i]) / 3 > AASP,
            }
            for excuse, holds in excuses.items():
                self.note(f"a deviation excused by {excuse}", holds and sum(excuses.values()) == 1)
            if not any(excuses.values()):
                RTSPP = self.RTSPP[resource["settlement_point"]][i]
                self.note(f"{'excess' if over > 0 else 'shortfall'} charged to {r}")
                self.post(
                    "SPDAMT",
                    resource["qse"],
                    i,
                    max(20, RTSPP) * over if over > 0 else -min(-20, RTSPP) * under,
                )

    # 4.6.4.1 and 6.7.2

    def services(self):
        day_ahead, positions = (
            grouped(self.tables[name], "service") for name in ("as_awards", "as_positions")
        )
        real_time = grouped(self.tables["sced_awards"], "service")
        for service, xx in SERVICES.items():
            prices = {
                row["start"]: row[f"RTMCPC{xx}S"] + row[f"RTRDPA{xx}S"]
                for row in self.tables["sced_as_prices"]
            }
            # What a MW comes to in an interval: RTMCPCxx / 4. The rounding is a reading.
            rate = {i: to_the_cent(self.by_time(prices, i)) / 4 for i in INTERVALS}

            def charge(name, q, h, MW, rate=rate):
                for i in quarters(h) if MW else []:
                    self.post(name, q, i, MW * rate[i])

            for row in day_ahead[service]:
                q, h = self.resources[row["resource"]]["qse"], row["hour"]
                self.post(f"PC{xx}AMT", q, h, -self.MCPC[h][f"MCPC{xx}"] * row["PCxxR"])
                self.post(f"DAPC{xx}Q", q, h, row["PCxxR"])
                charge(f"RT{xx}IMBAMT", q, h, row["PCxxR"])
            for row in positions[service]:
                q, h = row["qse"], row["hour"]
                self.post(f"DAPC{xx}OAMT", q, h, -self.MCPC[h][f"MCPC{xx}"] * row["DAxxOAWD"])
                self.post(f"DAPC{xx}Q", q, h, row["DAxxOAWD"] + row["DASAxxQ"])
                self.post(f"DA{xx}Q", q, h, row["DAxxO"] - row["DASAxxQ"])
                self.post(f"DASA{xx}Q", q, h, row["DASAxxQ"])
                charge(f"RT{xx}IMBAMT", q, h, row["DASAxxQ"] - (row["xxTP"] - row["xxTS"]))
                charge(f"RT{xx}OAMT", q, h, row["DAxxOAWD"])
                charge(f"RT{xx}TOAMT", q, h, row["RTxxTO"])
            for r, awards in series(real_time[service], "RTxxAWDS", "resource").items():
                for i in INTERVALS:
                    if any(y in awards for y, _ in self.TLMP[i]):
                        REV = self.by_time(awards, i) * to_the_cent(self.by_weight(prices, awards, i)) / 4
                        self.post(f"RT{xx}IMBAMT", self.resources[r]["qse"], i, -REV)

    # 4.6.2.3.2, 4.6.4.2, 6.6.2, 6.6.5.7, 6.6.10, 6.7.1, 6.7.3 and 7.9.3

    def of(self, name, q, time):
        return self.sums[name].get((q, time), 0)

    def market_totals(self):
        """The rows that ERCOT would post if these QSEs were the whole market."""

        def over_all(time, *names):
            return total(self.of(name, q, time) for name in names for q in QSES)

        def load(name, time):
            return total(max(0, self.of(name, q, time)) for q in QSES)

        totals = defaultdict(list)
        for h in HOURS:
            row = {"hour": h, "HRTAMLTOT": load("HRTAML", h)}
            row |= {
                name + "TOT": over_all(h, name)
                for name in ("DAMWAMT", "DAE", "DACRRCR", "RTOBLAMT", "RTOBLLOAMT")
            }
            DACONGRENT = over_all(h, "DAESAMT", "DAEPAMT", "DARTOBLAMT", "DARTOBLLOAMT")
            row["DACRRSAMTTOT"] = -min(0, DACONGRENT + over_all(h, "DACRRCR", "DACRRCH"))
            for table in "day_ahead_totals", "crr_totals", "hourly_totals":
                totals[table].append(row)
            for service, xx in SERVICES.items():
                row = {
                    "service": service,
                    "hour": h,
                    "DAPCxxAMTTOT": over_all(h, f"PC{xx}AMT", f"DAPC{xx}OAMT"),
                }
                row |= {"DAxxQTOT": over_all(h, f"DA{xx}Q"), "DAPCxxQTOT": over_all(h, f"DAPC{xx}Q")}
                totals["as_totals"].append(row)
        for i in INTERVALS:
            row = {
                "start": i,
                "RTAMLTOT": load("RTAML", i),
                "BLTRAMTTOT": 0,
                "RTDCIMPAMTTOT": 0,
                "RTESOGAMTTOT": 0,
            }
            row |= {name + "TOT": over_all(i, name) for name in ("SPDAMT", "RTEIAMT", "RTCCAMT")}
            totals["real_time_totals"].append(row)
            for service, xx in SERVICES.items():
                row = {f"RTxx{name}TOT": over_all(i, f"RT{xx}{name}") for name in ("IMBAMT", "OAMT", "TOAMT")}
                totals["real_time_as_totals"].append({"service": service, "start": i, **row})
        return totals

    def lines(self, totals):
        """The month's amount for each QSE and charge type, rounded once (reading)."""
        parts = defaultdict(list)
        for name in DAY_AHEAD + REAL_TIME:
            for (q, _), amount in self.sums.get(name, {}).items():
                parts[q, name].append(amount)
        hourly = {row["hour"]: row for row in totals["hourly_totals"]}
        for q in QSES:
            for name, amount in self.shares(q, totals, hourly):
                parts[q, name].append(amount)
        return {
            (q, name): to_the_cent(halving_sum(parts[q, name]))
            for q in QSES
            for name in DAY_AHEAD + REAL_TIME
        }

    def shares(self, q, totals, hourly):
        for row in totals["day_ahead_totals"]:
            yield "LADAMWAMT", -row["DAMWAMTTOT"] * self.of("DAE", q, row["hour"]) / row["DAETOT"]
        for row in totals["crr_totals"]:
            if row["DACRRCRTOT"]:
                yield (
                    "DACRRSAMT",
                    row["DACRRSAMTTOT"] * self.of("DACRRCR", q, row["hour"]) / row["DACRRCRTOT"],
                )

        HLRS = {h: max(0, self.of("HRTAML", q, h)) / hourly[h]["HRTAMLTOT"] for h in HOURS}
        self.note("an hour of negative load", not all(HLRS.values()))
        for row in totals["as_totals"]:
            h, xx = row["hour"], SERVICES[row["service"]]
            PR = -row["DAPCxxAMTTOT"] / row["DAxxQTOT"]
            AMT = PR * self.of(f"DA{xx}Q", q, h)
            yield f"DA{xx}AMT", AMT
            yield f"DARTPC{xx}AMT", (row["DAPCxxQTOT"] * HLRS[h] - self.of(f"DASA{xx}Q", q, h)) * PR - AMT

        minus_LRS = {}
        for row in totals["real_time_totals"]:
            i = row["start"]
            minus_LRS[i], hour = -max(0, self.of("RTAML", q, i)) / row["RTAMLTOT"], hourly[i - i % 3600]
            names = "RTEIAMTTOT", "BLTRAMTTOT", "RTDCIMPAMTTOT", "RTESOGAMTTOT", "RTCCAMTTOT"
            net = total(row[name] for name in names) + (hour["RTOBLAMTTOT"] + hour["RTOBLLOAMTTOT"]) / 4
            yield "LARTRNAMT", net * minus_LRS[i]
            yield "LASPDAMT", row["SPDAMTTOT"] * minus_LRS[i]
        for row in totals["real_time_as_totals"]:
            net = total([row["RTxxIMBAMTTOT"], row["RTxxOAMTTOT"], row["RTxxTOAMTTOT"]])
            yield f"LART{SERVICES[row['service']]}AMT", net * minus_LRS[row["start"]]


def halving_sum(values):
    """Adds by halves, which keeps most denominators short."""
    half = len(values) // 2
    return halving_sum(values[:half]) + halving_sum(values[half:]) if half > 16 else total(values)
