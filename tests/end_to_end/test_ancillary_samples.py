"""Runs the commands of nyiso-ancillary's READMEs, and holds the statement's samples to one another."""

import re
import shlex
import shutil
from collections import defaultdict
from fractions import Fraction

from harness import ROOT, RULES, Case, read_csv

PACK = RULES / "nyiso-ancillary"
STATEMENT = RULES / "nyiso-ancillary-statement"
SAMPLES = STATEMENT / "sample"


def commands_of(page):
    for block in re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL):
        pack = ""
        for line in block.replace("\\\n", "").splitlines():
            if line.startswith("pack="):
                pack = line.removeprefix("pack=")
            else:
                yield shlex.split(line.replace("$pack", pack))[1:]


def rows_of(path):
    return read_csv(path.read_text())


class Readmes(Case):
    def test_each_command_runs_and_each_sample_has_one(self):
        folders = set()
        for arguments in [*commands_of(PACK / "README.md"), *commands_of(STATEMENT / "README.md")]:
            with self.subTest(" ".join(arguments)):
                result = self.tariffc(*arguments, cwd=ROOT, status=int(arguments[0] == "diff"))
                self.assertGreater(len(result.stdout.splitlines()), 1)
                if "--inputs" in arguments:
                    self.assertIn("--strict", arguments)
                    folders.add(ROOT / arguments[arguments.index("--inputs") + 1])
        shipped = {path for path in [*(PACK / "sample").iterdir(), *SAMPLES.iterdir()] if path.is_dir()}
        self.assertEqual(shipped - folders, {PACK / "sample" / "regulation"})

    def test_each_table_that_a_job_names_is_clean(self):
        jobs = re.findall(
            r"^\| An? [^|]+\|[^|]+\| (`.*?`) \| (.*?) \|", (PACK / "README.md").read_text(), re.M
        )
        self.assertEqual(len(jobs), 14)
        for tables, folder in jobs:
            pack = STATEMENT if "statement" in folder else PACK
            inputs = pack / "sample" / folder.split("`")[1]
            for table in re.findall(r"`(\w+)`", tables):
                with self.subTest(table):
                    result = self.tariffc("run", pack, "--strict", "--inputs", inputs, "--table", table)
                    self.assertTrue(read_csv(result.stdout))


class Statement(Case):
    def lines(self, folder):
        result = self.tariffc("run", STATEMENT, "--strict", "--inputs", folder, "--table=statement_lines")
        parties = defaultdict(dict)
        for row in read_csv(result.stdout):
            parties[row["party"]][row["line"]] = Fraction(row["amount"])
        return parties

    def copy(self, sample, *left_out):
        folder = self.folder / "-".join([sample, *left_out])
        return shutil.copytree(SAMPLES / sample, folder, ignore=shutil.ignore_patterns(*left_out))

    def test_the_net_is_the_sum_of_the_lines_and_shared_costs_balance(self):
        parties = self.lines(SAMPLES / "area")
        rows = self.table(STATEMENT, "statements", "--strict", "--inputs", SAMPLES / "area")
        self.assertEqual(
            {row["party"]: Fraction(row["net"]) for row in rows},
            {party: sum(lines.values()) for party, lines in parties.items()},
        )
        unshared = {"regulation_energy", "reserve_energy", "reserve_guarantee"}
        for service in "regulation", "reserve", "black_start":
            amounts = [
                amount
                for lines in parties.values()
                for line, amount in lines.items()
                if line.startswith(service) and line not in unshared
            ]
            self.assertGreater(len(amounts), 3)
            self.assertEqual(sum(amounts), 0, service)

    def test_a_month_with_a_short_day(self):
        """Lines that follow from the files in a step or two."""
        area = SAMPLES / "area"
        parties = self.lines(area)
        prices = {
            row["hour"]: int(row["regulation"])
            for row in rows_of(area / "day_ahead_prices.csv")
            if row["zone"] == "WEST"
        }
        self.assertEqual(len(prices), 719)
        awards = rows_of(area / "regulation_schedules.csv")
        self.assertEqual(
            parties["Lakeside"]["regulation_day_ahead"],
            sum(int(row["regulation"]) * prices[row["hour"]] for row in awards),
        )
        run = sum(int(x["operated"]) for x in rows_of(area / "voltage_days.csv") if x["resource"] == "Harbor")
        self.assertEqual(parties["Bayside"]["voltage_payment"], round(Fraction(3900 * 50 * run, 12 * 719), 2))

    def test_a_party_gets_the_same_statement_from_its_own_rows(self):
        area = self.lines(SAMPLES / "area")
        for sample, party in ("supplier", "Lakeside"), ("customer", "Village"):
            self.assertEqual(self.lines(SAMPLES / sample), {party: area[party]})

    def test_a_supplier_leaves_out_a_service(self):
        whole = self.lines(SAMPLES / "supplier")["Lakeside"]
        self.assertEqual(
            self.lines(self.copy("supplier", "regulation_*", "*_prices.csv"))["Lakeside"],
            {line: whole[line] for line in ("voltage_payment", "black_start_payment")},
        )

    def test_a_file_that_a_bill_needs_is_missed(self):
        for sample, left_out, status, words in [
            ("area", "owners.csv", 2, "`owners` has no row"),
            ("area", "schedule1_hours.csv", 2, "Schedule 1 has no rate"),
            ("area", "regulation_*", 2, "`regulation_hours` has no row"),
            ("area", "reserve_*", 1, "there is load, but no reserve"),
            ("supplier", "regulation_intervals.csv", 2, "awards_settled"),
            ("supplier", "voltage_test*", 2, "give `lagging_capability`"),
            ("customer", "black_start_loads.csv", 1, "no row in `black_start_loads`"),
            ("customer", "imbalance_hours.csv", 1, "needs its hours in `imbalance_hours`"),
        ]:
            with self.subTest(left_out):
                inputs = self.copy(sample, left_out)
                result = self.tariffc(
                    "run", STATEMENT, "--inputs", inputs, "--table=statements", status=status
                )
                self.assertIn(words, result.stderr)

    def test_posted_figures_settle_as_the_scans_that_they_come_from(self):
        day = PACK / "sample" / "regulation-day"
        columns = "--columns=performance_index,average_output,average_signal,net_payment,energy_payment"
        measured = self.table(PACK, "regulation_intervals", columns, "--inputs", day)
        heading, *lines = (day / "regulation_intervals.csv").read_text().splitlines()
        lines = [
            f"{line},{row['performance_index']},{row['average_output']},{row['average_signal']}"
            for line, row in zip(lines, measured, strict=True)
        ]
        shutil.copytree(day, self.folder / "day", ignore=shutil.ignore_patterns("scans.csv"))
        heading += ",posted_unit_index,posted_output,posted_signal"
        self.write("day/regulation_intervals.csv", "\n".join([heading, *lines]))
        posted = self.table(STATEMENT, "regulation_intervals", columns, "--strict", "--inputs", "day")
        self.assertGreater(len({row["performance_index"] for row in measured}), 3)
        for ours, theirs in zip(posted, measured, strict=True):
            self.assertEqual(ours["energy_payment"], theirs["energy_payment"])
            # The index is printed to nine places.
            self.assertAlmostEqual(float(ours["net_payment"]), float(theirs["net_payment"]), places=6)
