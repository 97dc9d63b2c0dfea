"""Audits seeded telemetry with the isone-response-rate pack, and again here in plain Python."""

import math
import random
import re
import shlex
from collections import Counter, namedtuple
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from statistics import mean, pvariance

from harness import ROOT, RULES, Case, read_csv

PACK = RULES / "isone-response-rate"
MINUTE = timedelta(minutes=1)
AUDIT = date(2025, 6, 20)
PERCENTAGES = [10, 10, 10, 10, 10, 9, 7, 6, 5, 5]

Offer = namedtuple("Offer", "effective economic_min economic_max mrr dispatchable")
Instruction = namedtuple("Instruction", "issued ddp removed excluded")
Reading = namedtuple("Reading", "at output online")
Asset = namedtuple("Asset", "offers instructions telemetry")
Qdi = namedtuple("Qdi", "start end ended_by output rate instruction")


def simulate(seed, low, high, speed, days, fast_bin=None, scan=MINUTE):
    """300 readings on each day. At one a minute, a reading's UTC date is also its local one."""
    chance = random.Random(seed)
    asset = Asset([], [], [])
    for day in days:
        start = datetime(2025, 1, 1, 13, tzinfo=UTC) + timedelta(days=day)
        top = high - chance.choice([0, 0, 10])
        asset.offers.append(Offer(start, low, top, speed, chance.random() > 0.05))
        output, ddp, pace, due = low - 5, low, 1, start + 2 * MINUTE
        for at in (start + n * scan for n in range(300)):
            if at >= due:
                due = at + chance.randint(2, 22) * MINUTE
                rise = chance.randint(-speed, 12 * speed)
                ddp = chance.randint(low, top) if chance.random() < 0.3 else min(top, max(low, ddp + rise))
                pace = chance.uniform(0.8, 1.2) if chance.random() > 0.05 else 0.2
                pace *= 2.5 if bin_of(output, low, high) == fast_bin else 1
                issued = at - timedelta(seconds=chance.choice([0, scan.seconds // 3, scan.seconds - 1]))
                flags = chance.random() < 0.04, chance.random() < 0.04
                asset.instructions.append(Instruction(issued, ddp, *flags))
            if chance.random() > 0.004:
                asset.telemetry.append(Reading(at, output, chance.random() > 0.01))
            step = max(-4 * speed, min(ddp - output, speed * pace * (scan / MINUTE))) + chance.uniform(
                -0.3, 0.3
            )
            output = Fraction(round((output + step) * 10), 10)
    return asset


def bin_of(output, low, high):
    return 1 + sum(10 * (output - low) >= edge * (high - low) for edge in range(1, 10))


def in_force(rows, telemetry):
    """The latest of `rows` at the time of each reading."""
    found, waiting, latest = {}, rows[::-1], None
    for reading in telemetry:
        while waiting and waiting[-1][0] <= reading.at:
            latest = waiting.pop()
        found[reading.at] = latest
    return found


def find_qdis(asset, scan=MINUTE):
    """Section II, one instruction at a time. Also gives the offers that were observed."""
    readings = {reading.at: reading for reading in asset.telemetry}
    offers = in_force(asset.offers, asset.telemetry)
    orders = in_force(asset.instructions, asset.telemetry)
    observed = {
        at for at, r in readings.items() if r.online and offers[at].dispatchable and at.date() <= AUDIT
    }

    def to_go(at):
        return orders[at].ddp - readings[at].output

    def arrived(at):
        return to_go(at) < Fraction(offers[at].economic_max, 200)

    starts = {}
    for before, order in zip(asset.instructions, asset.instructions[1:], strict=False):
        at = order.issued + timedelta(seconds=-order.issued.timestamp() % scan.seconds)
        if at not in observed:
            continue
        _, low, high, mrr, _ = offers[at]
        output = readings[at].output
        share = Fraction(PERCENTAGES[bin_of(output, low, high) - 1], 100)
        stays = all(
            t in readings and to_go(t) > 0
            for t in (at + n * scan for n in range(math.ceil(5 * MINUTE / scan)))
        )
        large = order.ddp - before.ddp > min(5 * mrr, share * (high - low))
        if output >= low and stays and large and not arrived(at):
            starts[at] = order

    def ending(at, elapsed):
        if at not in readings:
            return "lost_telemetry"
        reasons = {
            "ddp_below_output": to_go(at) < 0,
            "arrival": arrived(at),
            "time_limit": elapsed >= 15 * MINUTE,
            "next_qdi": at in starts,
        }
        return next((reason for reason, holds in reasons.items() if holds), None)

    qdis = []
    for start, order in starts.items():
        scans = next(n for n in range(1, 1000) if ending(start + n * scan, n * scan))
        end, output = start + scans * scan, readings[start].output
        minutes = Fraction(scans * scan.seconds, 60)
        steady = all(start + n * scan in observed for n in range(scans))
        measured = steady and end in readings and readings[end].online
        rate = (readings[end].output - output) / minutes if measured else None
        qdis.append(Qdi(start, end, ending(end, end - start), output, rate, order))
    return qdis, {offers[at] for at in observed}


def audit(qdis, offers):
    """Section III: the size and MRR of each bin, the bins that deviate, and the count of outliers."""
    low, high = min(o.economic_min for o in offers), max(o.economic_max for o in offers)
    analyzed = [q for q in qdis if q.rate is not None and not q.instruction.removed]
    sizes, mrrs, outliers = Counter(), {}, 0
    for number in range(1, 11):
        samples = [q for q in analyzed if bin_of(q.output, low, high) == number]
        if not samples:
            continue
        centre, spread = mean(q.rate for q in samples), pvariance([q.rate for q in samples])
        retained = [q for q in samples if spread == 0 or (q.rate - centre) ** 2 < 4 * spread]
        outliers += len(samples) - len(retained)
        used = [q for q in retained if not q.instruction.excluded]
        weights = [math.exp(-0.05 * (AUDIT.month - q.start.month)) for q in used]
        if used:
            sizes[number] = len(used)
            mrrs[number] = sum(w * q.rate for w, q in zip(weights, used, strict=True)) / sum(weights)
    deviating = set()
    for number, mrr in mrrs.items():
        neighbours = [mrrs[n] for n in (number - 1, number + 1) if n in mrrs]
        if neighbours and all(abs(mrr / other - 1) > 0.5 for other in neighbours):
            deviating.add(number)
    return sizes, mrrs, deviating, outliers


def cap_of(qdis, offers):
    _, mrrs, deviating, _ = audit(qdis, offers)
    return max(mrr for number, mrr in mrrs.items() if number not in deviating)


def cell(value):
    return (
        value.isoformat()
        if isinstance(value, datetime)
        else str(float(value) if isinstance(value, Fraction) else value)
    )


class ResponseRate(Case):
    @classmethod
    def setUpClass(cls):
        cls.assets = {
            "Gas": simulate(1, 80, 320, 4, range(0, 180, 7)),
            "Peaker": simulate(2, 20, 90, 1, range(10, 170, 50)),
            "Steam": simulate(3, 150, 600, 3, range(3, 180, 7), fast_bin=4),
        }
        found = {name: find_qdis(asset) for name, asset in cls.assets.items()}
        cls.qdis = {name: qdis for name, (qdis, _) in found.items()}
        cls.offers = {name: offers for name, (_, offers) in found.items()}
        cls.audits = {name: audit(*both) for name, both in found.items()}

    def inputs(self):
        audits = "asset,date\n" + "".join(f"{name},{AUDIT}\n" for name in self.assets)
        paths = {"audits": self.write("audits.csv", audits)}
        for table, kind in zip(Asset._fields, (Offer, Instruction, Reading), strict=True):
            lines = [
                ",".join([name, *map(cell, row)])
                for name, asset in self.assets.items()
                for row in getattr(asset, table)
            ]
            random.Random(0).shuffle(lines)
            paths[table] = self.write(f"{table}.csv", "\n".join([",".join(["asset", *kind._fields]), *lines]))
        return paths

    def run_pack(self, inputs):
        """Every table of a run that has findings, by name."""
        options = [f"--input={name}={path}" for name, path in inputs.items()]
        self.tariffc("run", PACK, "--out", "out", *options, status=1)
        return {path.stem: read_csv(path.read_text()) for path in (self.folder / "out").glob("*.csv")}

    def test_the_data_reach_every_case(self):
        self.assertEqual(len({q.ended_by for qdis in self.qdis.values() for q in qdis}), 5)
        self.assertTrue(any(q.rate is None and q.ended_by != "lost_telemetry" for q in self.qdis["Gas"]))
        _, mrrs, deviating, outliers = self.audits["Steam"]
        self.assertIn(max(mrrs, key=mrrs.get), deviating)
        self.assertGreater(outliers, 0)
        self.assertLess(len(self.audits["Peaker"][1]), 10)

    def test_intervals_bins_and_findings(self):
        tables = self.run_pack(self.inputs())
        moment = datetime.fromisoformat
        self.assertEqual(
            [(r["asset"], moment(r["start"]), moment(r["end"]), r["ended_by"]) for r in tables["qdis"]],
            [(name, q.start, q.end, q.ended_by) for name, qdis in self.qdis.items() for q in qdis],
        )
        self.assertEqual(len(tables["bins"]), 30)
        findings = 0
        for row in tables["bins"]:
            sizes, mrrs, deviating, _ = self.audits[row["asset"]]
            number = int(row["bin"])
            self.assertEqual(int(row["size"]), sizes[number], row)
            self.assertEqual(row["deviates"] == "true", number in deviating, row)
            if number in mrrs:
                self.assertAlmostEqual(float(row["mrr"]), mrrs[number], places=8)
            else:
                self.assertEqual(row["mrr"], "")
            findings += (sizes[number] < 5) + (number in deviating)
        on_bins = [row for row in tables["findings"] if row["table"] == "bins"]
        self.assertEqual(len(on_bins), findings)
        lost = [q for qdis in self.qdis.values() for q in qdis if q.ended_by == "lost_telemetry"]
        self.assertEqual(sum(row["check"] == "followed" for row in tables["findings"]), len(lost))
        for finding in on_bins:
            self.assertIn("OP-23 Appendix K, III.6", ",".join(finding.values()))

    def test_caps_on_both_evaluators(self):
        rows = self.table(PACK, "audits", **self.inputs())
        self.assertEqual([row["asset"] for row in rows], list(self.assets))
        for row in rows:
            cap = cap_of(self.qdis[row["asset"]], self.offers[row["asset"]])
            self.assertAlmostEqual(float(row["cap"]), cap, places=8)

    def test_each_statement_is_an_audit_of_the_data_so_far(self):
        rows = self.table(PACK, "statements", **self.inputs())
        self.assertEqual(
            [(row["asset"], row["month"]) for row in rows],
            [(name, f"2025-0{month}-01") for name in self.assets for month in range(1, 7)],
        )
        for row in rows:
            end = date.fromisoformat(row["end"])
            qdis = [q for q in self.qdis[row["asset"]] if q.end.date() < end]
            offers = [o for o in self.offers[row["asset"]] if o.effective.date() < end]
            # The month that ages are counted from scales all weights alike.
            self.assertAlmostEqual(float(row["cap"]), cap_of(qdis, offers), places=8)

    def test_telemetry_at_other_rates(self):
        for seconds in 10, 120:
            with self.subTest(seconds=seconds):
                scan = timedelta(seconds=seconds)
                self.assets = {"Gas": simulate(4, 80, 320, 4, range(0, 160, 14), scan=scan)}
                qdis, offers = find_qdis(self.assets["Gas"], scan)
                self.assertGreater(len(qdis), 10)
                inputs = self.inputs()
                del inputs["audits"]
                (row,) = self.table(PACK, "assets", "--set", f"longest_scan={seconds} s", **inputs)
                self.assertAlmostEqual(float(row["cap"]), cap_of(qdis, offers), places=8)

    def test_the_commands_in_the_readme(self):
        commands = re.findall(r"^build/tariffc (.*)", (PACK / "README.md").read_text(), re.MULTILINE)
        self.assertEqual(["--strict" in command for command in commands], [True, True, True, False])
        results = [
            self.tariffc(*shlex.split(command), cwd=ROOT, status=0 if "--strict" in command else 1)
            for command in commands
        ]
        # Each bin of the fleet is climbed in five minutes in October, and in six in November.
        age = math.exp(-0.05)
        caps = [2, (2 * age * 2 + 3 * 10 / 6) / (2 * age + 3), 3, (3 * age * 3 + 2 * 15 / 6) / (3 * age + 2)]
        for row, cap in zip(read_csv(results[0].stdout), caps, strict=True):
            self.assertAlmostEqual(float(row["cap"]), cap, places=8)
        self.assertEqual(results[-1].stderr.count("warning["), 2)

    def test_the_sample_loses_its_fast_bin(self):
        tables = self.run_pack({path.stem: path for path in (PACK / "sample").glob("*.csv")})
        self.assertEqual([row["bin"] for row in tables["bins"] if row["deviates"] == "true"], ["7"])
