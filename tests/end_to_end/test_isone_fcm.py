"""The isone-fcm pack on its sample, from raw files to findings and dollars."""

import re
import shlex
import shutil
from collections import Counter
from decimal import Decimal

from harness import ROOT, RULES, Case, read_csv

PACK = RULES / "isone-fcm"
MORE = PACK / "more-samples"
SAMPLE = {path.stem: path for path in sorted((PACK / "sample").glob("*.csv"))}


def without(start):
    return lambda text: "".join(line for line in text.splitlines(True) if not line.startswith(start))


class Sample(Case):
    def test_late_submittals_are_findings_with_a_citation(self):
        inputs = [f"--input={name}={SAMPLE[name]}" for name in ("resources", "assets", "submittals")]
        messages = self.tariffc("run", PACK, "--table", "submittals", *inputs, status=1).stderr
        self.assertEqual(messages.count("warning[finding]"), 2)
        self.assertIn("after the initial deadline of 2010-07-09T13:00", messages)
        self.assertIn("after the final deadline of 2010-11-10", messages)
        self.assertEqual(messages.count("Settlement Data Submittal Deadlines"), 2)

    def test_instructions_are_split_at_the_hour(self):
        rows = self.table(PACK, "segments", instructions=SAMPLE["instructions"])
        self.assertEqual(
            [(row["effective"][11:16], row["minutes"], row["dispatch"]) for row in rows],
            [("13:00", "45", "4"), ("13:45", "15", "6"), ("14:00", "30", "6"), ("14:30", "30", "3")],
        )

    def test_penalty_and_incentive(self):
        # Capacity is worth $4,000 a megawatt, and the two factors multiply to 1.242.
        # LIGHTING has 1.1 x 1.242 MW against 1. MILL delivers 90% of its dispatch on a CSO of 5 MW,
        # and 0.1 MW of that is exported, which loses 0.242 x 0.1 MW more.
        rows = self.table(PACK, "months", "--columns", "penalty,incentive", **SAMPLE)
        self.assertEqual(
            [(row["resource"], row["penalty"], row["incentive"]) for row in rows],
            [("LIGHTING", "0.00", "1464.80"), ("MILL", "2096.80", "0.00")],
        )

    def settle(self, *options, status=0, **changed):
        """The messages of a settlement of the sample, with the text of some files changed."""
        files = SAMPLE | {
            name: self.write(f"{name}.csv", change(SAMPLE[name].read_text()))
            for name, change in changed.items()
        }
        inputs = [
            f"--input={name}={path}" for name, path in files.items() if name not in ("submittals", "owners")
        ]
        command = ["run", PACK, "--table", "months", "--columns", "penalty", *options, *inputs]
        return self.tariffc(*command, status=status).stderr

    def test_complete_data_draw_no_warning(self):
        self.assertNotIn("warning", self.settle("--strict"))

    def test_an_entry_need_not_recur_every_month(self):
        august = "POOL,2010-08,4,4,1,1,0,1,1\n", "GENERATOR,1,2010-08,POOL,fca,9,\n"
        messages = self.settle(
            "--strict", prices=lambda text: text + august[0], obligations=lambda text: text + august[1]
        )
        self.assertNotIn("warning", messages)

    def test_incomplete_data_are_refused(self):
        for table, lost, requirement in [
            ("monthly_values", "LAMPS", "months.fully_reported"),
            ("readings", "PRESS", "event_hours.fully_metered"),
            ("readings", "TURBINE,2010-07-06 14:55", "event_hours.fully_metered"),
            ("instructions", "MILL,2010-07-06 15:00", "instructions.ended"),
        ]:
            with self.subTest(table, lost=lost):
                self.assertIn(requirement, self.settle(status=2, **{table: without(lost)}))

    def test_loads_with_the_wrong_sign_are_reported(self):
        messages = self.settle("--strict", status=1, readings=lambda text: text.replace(",-", ","))
        self.assertIn("readings.load_sign", messages)


class Statements(Case):
    # In November a megawatt of variance is $4,000, or $5,100 under CLINIC's multi-year award.
    # MILL has (4 x 1.242 + 90% x 5) / 2 MW against 5, and owes $1,064. That is shared by CLINIC, which is
    # 0.2 - 0.242 x 0.1 MW over ($896.58), LIGHTING ($1,464.80) and CHILLERS ($336).
    # They get $353.66, $577.80 and $132.54.
    NETS = (
        ("Alder", 22_800 - 2_500 - 500 - 1_064 + 247_000 + 12_000 + 2_500 - 7_600),
        ("Birch", 10_200 - 200 + Decimal("353.66") + 3_800 - 100 + Decimal("577.80")),
        ("Cedar", 7_600 + 560 - 240 + Decimal("132.54")),
    )

    def rows(self, table, folder):
        return self.table(PACK, table, "--inputs", folder, "--strict")

    def test_the_commands_in_the_readme_are_clean(self):
        commands = re.findall(r"^build/tariffc (.*)", (PACK / "README.md").read_text(), re.MULTILINE)
        for command in commands:
            with self.subTest(command):
                self.assertIn("--strict", command)
                self.assertTrue(read_csv(self.tariffc(*shlex.split(command), cwd=ROOT).stdout))
        for folder in PACK / "sample", *MORE.iterdir():
            self.assertIn(f"--inputs {folder.relative_to(ROOT)} ", "\n".join(commands))

    def test_each_net_is_the_sum_of_its_lines(self):
        nets = [
            (row["participant"], Decimal(row["net"])) for row in self.rows("statements", MORE / "november")
        ]
        self.assertEqual(nets, list(self.NETS))
        sums = Counter()
        for row in self.rows("statement_lines", MORE / "november"):
            sums[row["participant"]] += Decimal(row["amount"])
        self.assertEqual(dict(sums), dict(self.NETS))

    def test_a_participant_gets_its_own_bill_from_the_posted_totals(self):
        (row,) = self.rows("statements", MORE / "participant")
        self.assertEqual((row["participant"], Decimal(row["net"])), self.NETS[1])

    def test_a_generator_needs_two_files(self):
        shutil.copy(MORE / "november" / "prices.csv", self.folder)
        shutil.copy(MORE / "generators" / "obligations.csv", self.folder)
        (row,) = self.rows("statements", self.folder)
        self.assertEqual((row["participant"], row["net"]), ("RIVER", "253900.00"))

    def test_a_resource_without_an_owner_is_refused(self):
        owners = self.write("owners.csv", without("RIVER")((MORE / "november" / "owners.csv").read_text()))
        command = [
            "run",
            PACK,
            "--inputs",
            MORE / "november",
            f"--input=owners={owners}",
            "--table=statements",
        ]
        self.assertIn("RIVER", self.tariffc(*command, status=2).stderr)
