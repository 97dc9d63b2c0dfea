"""Faults that are reported in other tools, each with the right result."""

from datetime import UTC, datetime

from harness import Case, read_csv

HOURLY = "table t {\n time start every hour\n input x: MW\n}\n"
BY_HOUR = 'hour_ending = "HE"\ncolumns.start = "Date"\n'


class Pitfalls(Case):
    def pack(self, rules, layout="", zone="America/New_York", revisions=""):
        layout = layout and f'[layouts.it]\ntable = "t"\n{layout}'
        self.write("pack/pack.toml", f'name = "t"\ntime_zone = "{zone}"\n{revisions}\n{layout}')
        self.write("pack/t.tariff", rules)

    def run_on(self, text, status=0):
        self.write("t.csv", text)
        return self.tariffc("run", "pack", "--table", "t", "--input", "t=t.csv", status=status)

    def starts(self, text):
        rows = self.table("pack", "t", t=self.write("t.csv", text))
        return [f"{datetime.fromisoformat(row['start']).astimezone(UTC):%d %H:%M}" for row in rows]

    @staticmethod
    def hours(day, labels):
        return "Date,HE,x\n" + "".join(f"{day},{label},1\n" for label in labels)

    def test_the_repeated_hour(self):
        self.pack(HOURLY + "table d from t { time day every day }\nrule d.n: number = count(t)", BY_HOUR)
        text = self.hours("2018-11-04", ["01", "02", "02X", *range(3, 25)])
        self.assertEqual(self.starts(text)[:4], ["04 04:00", "04 05:00", "04 06:00", "04 07:00"])
        self.assertEqual(self.table("pack", "d", t="t.csv"), [{"day": "2018-11-04", "n": "25"}])
        self.assertIn("happened once", self.run_on(self.hours("2018-11-05", ["02X"]), 2).stderr)
        twice = self.hours("2018-11-04", [2, 2])
        self.assertIn("set `repeated_hour`", self.run_on(twice, 2).stderr)
        self.pack(HOURLY, BY_HOUR + 'repeated_hour = "by order"')
        self.assertEqual(self.starts(twice), ["04 05:00", "04 06:00"])

    def test_hour_25(self):
        text = self.hours("2019-11-03", range(1, 26))
        self.pack(HOURLY, BY_HOUR + 'repeated_hour = "hour 25"', "America/Los_Angeles")
        starts = self.starts(text)
        self.assertEqual([starts[1], starts[24], starts[2]], ["03 08:00", "03 09:00", "03 10:00"])
        self.assertIn("not an hour of 2019-11-04", self.run_on(self.hours("2019-11-04", [25]), 2).stderr)
        self.pack(HOURLY, BY_HOUR + 'repeated_hour = "counted"', "America/Los_Angeles")
        self.assertEqual(read_csv(self.run_on(text).stdout)[24]["start"], "2019-11-03T23:00:00-08:00")
        self.assertIn("not an hour of 2019-03-10", self.run_on(self.hours("2019-03-10", [24]), 2).stderr)
        self.pack(HOURLY, BY_HOUR, "America/Los_Angeles")
        self.assertIn('set `repeated_hour = "hour 25"` or `"counted"`', self.run_on(text, 2).stderr)

    def test_the_skipped_hour(self):
        spans = "table t {\n time start until end\n input x: MW\n}\n"
        self.pack(spans, zone="America/Chicago")
        (row,) = read_csv(self.run_on("start,end,x\n2026-03-08 01:45,2026-03-08 02:00,1\n").stdout)
        self.assertEqual(row["end"], "2026-03-08T03:00:00-05:00")
        self.assertIn(
            "never happened", self.run_on("start,end,x\n2026-03-08 02:30,2026-03-08 04:00,1\n", 2).stderr
        )
        self.pack(HOURLY, BY_HOUR, "America/Chicago")
        for labels in [1, 2, 4], [1, 3, 4]:
            self.assertEqual(
                self.starts(self.hours("2026-03-08", labels)), ["08 06:00", "08 07:00", "08 08:00"]
            )
        self.assertIn("duplicate-row", self.run_on(self.hours("2026-03-08", [2, 3]), 2).stderr)

    def test_two_spellings(self):
        self.pack(HOURLY, BY_HOUR, "UTC")
        for label in "1", "01", "1.0", "01:00", "HE 1":
            self.assertEqual(
                self.starts(self.hours("2020-01-05", [label, "24:00"])), ["05 00:00", "05 23:00"]
            )
        self.assertIn("set `hour_beginning`", self.run_on(self.hours("2020-01-05", [0]), 2).stderr)

    def test_end_read_as_start(self):
        rules = "table t { time start every 5 min }\n"
        rules += "rule t.v: number {\n from 2020-01-01 = 1\n from 2020-06-01 = 2\n}"
        self.pack(rules, 'stamps = "ending"')
        rows = self.table("pack", "t", t=self.write("t.csv", "start\n2020-06-01 00:00\n2020-06-01 00:05\n"))
        self.assertEqual(
            [(it["start"][:16], it["v"]) for it in rows],
            [("2020-05-31T23:55", "1"), ("2020-06-01T00:00", "2")],
        )

    def test_a_renamed_column(self):
        files = [
            self.write(f"{n}.csv", f"start,{it}\n2020-01-0{n},{n}\n")
            for n, it in [(1, "Gen MWh"), (2, "Gen MW")]
        ]
        self.pack(HOURLY, 'columns.x = ["Gen MWh", "Gen MW"]')
        self.assertEqual([row["x"] for row in self.table("pack", "t", t=files)], ["1", "2"])
        self.pack(HOURLY, 'columns.x = "Gen MWh"')
        self.assertIn('is it the column headed "Gen MW"?', self.run_on(files[1].read_text(), 2).stderr)

    def test_observed_holidays_and_month_ends(self):
        self.pack(
            "import calendars\ntable t { key d: date }\nrule t.works: boolean = is_business_day(d, nerc)\n"
            "rule t.back: date = d - 1 month\nrule t.on: date = d + 18 year\n"
        )
        rows = self.table(
            "pack", "t", t=self.write("t.csv", "d\n2021-07-05\n2021-12-24\n2018-05-31\n2000-02-29\n")
        )
        self.assertEqual([rows[0]["works"], rows[1]["works"]], ["false", "true"])
        self.assertEqual([rows[2]["back"], rows[3]["on"]], ["2018-04-30", "2018-02-28"])

    def test_stale_rules(self):
        revision = "[revisions.r]\neffective = 2020-01-01\nreview_by = 2020-12-31"
        self.pack(HOURLY + "rule t.y: MW { from r = x }", revisions=revision)
        self.assertEqual(self.run_on("start,x\n2020-12-31 23:00,1\n").stderr, "")
        self.assertIn("warning[past-review]", self.run_on("start,x\n2021-01-01 00:00,1\n").stderr)

    def test_missing_read_as_zero(self):
        self.pack(HOURLY)
        message = self.run_on("start,x\n2020-01-01,1\n2020-01-02,\n", 2).stderr
        self.assertRegex(message, r"error\[empty-cell\][\s\S]*t\.csv:3(:|, column )2")

    def test_a_misspelt_name(self):
        table = "table t {\n key k: text\n input metered: MW\n}\n"
        example = 'example "e" {\n given t\n | k | metred |\n | a | 1 |\n expect t\n | metered |\n | 1 |\n}'
        for rules, layout, arguments, wanted in [
            (table + "rule t.y: MW = metred", "", ["check"], "metered"),
            (table + example, "", ["verify"], "metered"),
            (table, 'colums.k = "K"', ["check"], "columns"),
            (table, "", ["run", "--keep-goin"], "--keep-going"),
        ]:
            self.pack(rules, layout)
            self.assertIn(f"did you mean `{wanted}`?", self.tariffc(*arguments, "pack", status=2).stderr)

    def test_a_failure_that_shows_equal_numbers(self):
        for computed in "214374.997", "214374.9999999999997":
            self.pack(f'example "e" {{ expect {computed} * 1 = 214375 }}')
            result = self.tariffc("verify", "pack", status=1)
            self.assertIn(
                computed + "\n", (result.stdout + result.stderr).replace(",", "\n").replace(" ", "\n")
            )
