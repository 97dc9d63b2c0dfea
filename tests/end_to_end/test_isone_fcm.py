"""The isone-fcm pack on its sample, from raw files to findings and dollars."""

from harness import RULES, Case

PACK = RULES / "isone-fcm"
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
        inputs = [f"--input={name}={path}" for name, path in files.items() if name != "submittals"]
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
