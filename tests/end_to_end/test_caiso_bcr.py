"""Runs the caiso-bcr pack's README, and holds its statement to figures worked out from the samples."""

import gzip
import re
import shlex
from collections import defaultdict
from fractions import Fraction

from harness import ROOT, RULES, Case, read_csv

PACK = RULES / "caiso-bcr"
MONTH = PACK / "sample" / "month"
CORRECTED = ("--with", "proposal_corrected")


class Statement(Case):
    def run_table(self, table, *options):
        return read_csv(self.tariffc("run", PACK, "--table", table, *options).stdout)

    def lines(self, *options):
        """Each party's lines that are not zero."""
        lines = defaultdict(dict)
        for row in self.run_table("statement_lines", *options):
            if amount := Fraction(row["amount"]):
                lines[row["party"]][row["line"]] = amount
        return lines

    def nets(self, *options):
        return {row["party"]: Fraction(row["net"]) for row in self.run_table("statements", *options)}

    def test_the_commands_in_the_readme(self):
        readme = (PACK / "README.md").read_text()
        commands = re.findall(r"^build/tariffc (.*)", readme, re.MULTILINE)
        outputs = [
            self.tariffc(*shlex.split(command), status=status, cwd=ROOT).stdout
            for command, status in zip(commands, [0, 0, 0, 1, 1], strict=True)
        ]
        corrected = sum(Fraction(it["amount"]) for it in read_csv(outputs[0]) if it["party"] == "Alder Power")
        for net in corrected, Fraction(read_csv(outputs[1])[0]["net"]):
            self.assertIn(f"${float(net):,.2f}", readme)
        for day in read_csv(outputs[4]):
            self.assertIn(f" ${float(day['recovery']):,.0f} |\n", readme)

    def test_the_sample_month(self):
        intervals = 30 * 144 + 6
        # For an hour, RIVER is de-committed from 50 MWh but makes 5. Its MEAF is (5 - 10) / (0 - 10), and its
        # metric (5 - 50) / (0 - 50).
        alder = {
            "da_before_mitigation": intervals * (1240 - 1200 + 310 - 300),
            "da_meaf": -6 * 1240 * Fraction(1, 2),
            "da_min_load": -6 * 310 * Fraction(1, 10),
        }
        # For two hours of four Tuesdays, RIDGE delivers three quarters of an instruction, which takes more
        # than its shortfall. For one hour of another day, it keeps within its threshold.
        birch = {
            "da_before_mitigation": intervals * (320 - 300 + 305 - 300),
            "rt_before_mitigation": (4 * 12 + 6) * (720 - 600),
            "rt_performance": -4 * 12 * (720 - 600),
        }
        options = "--inputs", MONTH, "--strict", *CORRECTED
        self.assertEqual(self.lines(*options), {"Alder Power": alder, "Birch Energy": birch})
        self.assertEqual(
            self.nets(*options), {"Alder Power": sum(alder.values()), "Birch Energy": sum(birch.values())}
        )

    def test_the_net_is_the_sum_of_the_days(self):
        for revision in (), ("--with", "proposal"), CORRECTED:
            options = f"--input=intervals={PACK}/sample/intervals.csv", *revision
            days = defaultdict(Fraction)
            for row in self.run_table("days", "--columns", "recovery", *options):
                days[row["resource"]] += Fraction(row["recovery"])
            self.assertEqual(self.nets(*options), days)

    def test_a_participant_needs_only_its_own_rows(self):
        rows = gzip.decompress((MONTH / "intervals.csv.gz").read_bytes()).decode().splitlines(keepends=True)
        self.write("own/intervals.csv", "".join(row for row in rows if not row.startswith("RIVER")))
        self.assertEqual(
            self.lines("--inputs", "own", "--strict", *CORRECTED),
            {"RIDGE": self.lines("--inputs", MONTH, *CORRECTED)["Birch Energy"]},
        )

    def test_a_resource_that_changes_hands(self):
        owners = "resource,effective,party\nRIVER,2012-01-01,Seller\nRIVER,2012-11-06,Buyer\n"
        nets = self.nets("--inputs", MONTH, f"--input=resources={self.write('sale.csv', owners)}", "--strict")
        self.assertEqual(nets["Seller"], (5 * 144 + 6) * 50)
        self.assertEqual(nets["Seller"] + nets["Buyer"], self.nets("--inputs", MONTH)["Alder Power"])

    def test_part_of_a_month_is_not_billed_in_silence(self):
        sample = f"--input=intervals={PACK}/sample/intervals.csv"
        result = self.tariffc("run", PACK, "--table", "statements", sample, "--strict", status=1)
        self.assertIn("none from 2012-06-03T00:00:00-07:00 until 2012-07-01", result.stderr)
