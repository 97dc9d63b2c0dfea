"""The layouts that `inspect` drafts read their files, once their questions are answered."""

import re

from harness import RULES, SHARED, Case, needs_shared, read_csv

DAY = [f"{hour:02}:{minute:02}" for hour in range(24) for minute in (0, 30)]
HOURS = ",".join(f"HE {hour}" for hour in range(1, 25))
FIGURES = ",".join(str(hour / 2) for hour in range(1, 25))

# A file, the questions that it should leave, and its last row as the table has it.
FILES = [
    (
        "Date,Start Time,Usage (kWh)\n9/24/2025,12:00 AM,1\n9/24/2025,1:00 PM,3.5\n",
        {},
        "2025-09-24T13:00:00-04:00,3.5",
    ),
    (
        "Meter;Zeit;Wert\nA;01.02.2025 00:15;1,5\nA;01.02.2025 00:30;2,5\nQuelle: wir\n",
        {"dates": "day/month/year", "stamps": "ending"},
        "A,2025-02-01T00:15:00-05:00,2.5",
    ),
    ("".join(f"2025-01-01 {it},2\n" for it in DAY), {}, "2025-01-01T23:30:00-05:00,2"),
    (
        "Date,Period,use\n" + "".join(f"2025-11-02,{n},{n}.5\n" for n in range(1, 51)),
        {},
        "2025-11-02T23:30:00-05:00,50.5",
    ),
    (
        f"Prices for 07/16/2011\n\nNode,{HOURS}\nA,{FIGURES}\nB,{FIGURES}\n",
        {},
        "B,2011-07-16T23:00:00-04:00,12",
    ),
    (
        "HE (EST),kWh\n2025-07-01 01:00,1\n2025-07-01 02:00,2\n",
        {"time_zone": "UTC-05:00"},
        "2025-07-01T02:00:00-04:00,2",
    ),
    ("Site,use\nA,10\nB,20.5\nTotal,30.5\n", {}, "B,20.5"),
    (
        "start,Usage,Usage\n2025-01-01 00:00,2,0.5\n2025-01-01 00:15,-,0.25\n",
        {},
        "2025-01-01T00:15:00-05:00,,0.25",
    ),
    (
        "C,X\nI,A,PRICE,1,SETTLEMENTDATE,REGIONID,RRP\n"
        'D,A,PRICE,1,"2025/07/01 00:05:00",NSW1,80.5\nC,"END OF REPORT",4\n',
        {},
        "NSW1,2025-06-30T10:00:00-04:00,80.5",
    ),
]


def answered(text, answers, asked):
    def answer(match):
        asked.append(match[1])
        return f'{match[1]} = "{answers[match[1]]}"'

    return re.sub(r'^(?!#)(.*) = "\?"$', answer, text, flags=re.MULTILINE)


class Inspecting(Case):
    def read_alone(self, path, answers, zone="America/New_York"):
        """What the drafted pack reads, and the questions that its layout asked."""
        folder = f"pack-{len(list(self.folder.glob('pack-*')))}"
        self.tariffc("inspect", path, "--out", folder)
        top, layout = (self.folder / folder / "pack.toml").read_text().split("\n\n", 1)
        asked = []
        self.write(
            f"{folder}/pack.toml", top.replace('"?"', f'"{zone}"') + "\n" + answered(layout, answers, asked)
        )
        return self.tariffc("run", folder, f"--input=rows={path}").stdout, asked

    def test_files_of_many_shapes(self):
        for text, answers, last in FILES:
            with self.subTest(text[:40]):
                rows, asked = self.read_alone(self.write("in.csv", text), answers)
                self.assertEqual((rows.splitlines()[-1], sorted(asked)), (last, sorted(answers)))

    def test_it_says_what_it_sees(self):
        rows = "".join(f"{meter}\t2025-01-01 {it}\t1\n" for meter in "AB" for it in DAY if it != "12:00")
        self.write("in.csv", f"Readings\nMeter\tStart\tkWh\n{rows}".encode("utf-16"))
        report = self.tariffc("inspect", "in.csv").stdout
        for fact in (
            "UTF-16LE, separated by tabs",
            'title +"Readings"',
            "headings +on line 2",
            "interval +30 min, from 2025-01-01 00:00 to 2025-01-01 23:30",
            'keys +"Meter"; 2 series',
            "gaps +2; the first is after 2025-01-01 11:30",
        ):
            self.assertRegex(report, fact)

    def test_a_layout_for_a_table_of_a_pack(self):
        self.tariffc("init", "pack")
        self.write(
            "in.csv", "Day,Hour Ending,Scheduled (kWh),Actual\n7/14/2024,1,2000,3\n7/14/2024,24,4000,5\n"
        )
        draft = self.tariffc("inspect", "in.csv", "pack").stdout
        command = [
            "run",
            "pack",
            "--layout=mine.toml",
            "--input=hours=in.csv",
            "--table=hours",
            "--columns=scheduled,metered",
        ]
        self.write("mine.toml", draft)
        self.assertIn("has not been answered", self.tariffc(*command, status=2).stderr)
        self.write("mine.toml", answered(draft, {"constants.resource": "A"}, []))
        last = read_csv(self.tariffc(*command).stdout)[-1]
        self.assertEqual(
            [last["resource"], last["hour"][:13], last["scheduled"], last["metered"]],
            ["A", "2024-07-14T23", "4", "5"],
        )

    def test_units_and_zones_that_are_not_in_brackets(self):
        self.write("p/pack.toml", 'name = "p"\ntime_zone = "America/New_York"')
        self.write("p/r.tariff", "table t { time start every 15 min  input use: kWh }")
        rows = "2025-07-01 12:00,8{0}\n2025-07-01 12:15,8{0}\n".format
        for text, answers, expected in [
            ("start,use_wh\n" + rows(""), {}, "12:00 0.008"),
            ("start,Use in MWh\n" + rows(""), {}, "12:00 8000"),
            ("start,Demand kW\n" + rows(""), {"units.use": "kW"}, "12:00 2"),
            ("start,use,Unit\n" + rows(",Wh"), {}, "12:00 0.008"),
            ("start,a,b,Unit\n" + rows(",9,Wh"), {"columns.use": "a", "units.use": "Wh"}, "12:00 0.008"),
            ("start,Plan (kWh),Actual\n" + rows(",9.5"), {"columns.use": "Actual"}, "12:00 9.5"),
            ("All values in MWh\nstart,use\n" + rows(""), {}, "12:00 8000"),
            ("Time zone: UTC\nstart,use\n" + rows(""), {}, "08:00 8"),
            ("Times are EST\nstart,use\n" + rows(""), {"time_zone": "UTC-05:00"}, "13:00 8"),
            ("Made 2025-07-02 09:00 EST\nstart,use\n" + rows(""), {}, "12:00 8"),
            ("start,use,Clock\n" + rows(",UTC"), {}, "08:00 8"),
            ("StartUTC,use\n" + rows(""), {}, "08:00 8"),
            ("start,use\n(UTC),(MWh)\n" + rows(""), {}, "08:00 8000"),
            ("From,use,Last revised\n" + rows(",2025-08-01 09:31"), {}, "12:00 8"),
        ]:
            with self.subTest(text[:24]):
                self.write("in.csv", text)
                asked = []
                self.write(
                    "mine.toml", answered(self.tariffc("inspect", "in.csv", "p").stdout, answers, asked)
                )
                first = self.table("p", "t", "--layout=mine.toml", t="in.csv")[0]
                self.assertEqual(
                    (f"{first['start'][11:16]} {first['use']}", asked), (expected, list(answers))
                )
        self.write("in.csv", "start,use\n2025-07-01 12:00,8\n2025-07-01 13:00,8\n")
        self.assertIn("has a row every hour, but", self.tariffc("inspect", "in.csv", "p").stdout)

    def test_it_names_the_table_that_a_file_fits(self):
        sample = RULES / "miso-prices/sample/da_lmp.csv"
        self.assertIn(
            "table `prices` of `miso-prices`, in layout `da_lmp`", self.tariffc("inspect", sample).stdout
        )
        self.write("same.toml", self.tariffc("inspect", sample, "miso-prices").stdout)
        self.assertEqual(
            self.table("miso-prices", "prices", "--layout=same.toml", prices=sample),
            self.table("miso-prices", "prices", prices=sample),
        )

    def test_a_file_with_only_some_of_the_measures(self):
        self.write("in.csv", "OPR_DT,OPR_HR,NODE,LMP_TYPE,MW\n7/25/2025,1,A,LMP,30\n")
        draft = self.tariffc("inspect", "in.csv", "caiso-prices").stdout
        self.assertIn("It fits table `prices` as it is", draft)
        self.assertIn("have no `energy`, `congestion` or `losses`", draft)
        self.write("mine.toml", draft)
        rows = self.table("caiso-prices", "prices", "--layout=mine.toml", "--columns=lmp", prices="in.csv")
        self.assertEqual([(row["node"], row["lmp"]) for row in rows], [("A", "30")])

    def test_a_total_row_is_skipped_though_the_headings_fit(self):
        self.write("p/pack.toml", 'name = "p"\ntime_zone = "UTC"')
        self.write("p/r.tariff", "table t { key site: text  input use: kWh }")
        self.write("in.csv", "site,use\nA,1\nB,2\nTotal,3\n")
        self.write("mine.toml", self.tariffc("inspect", "in.csv", "p").stdout)
        rows = self.table("p", "t", "--layout=mine.toml", t="in.csv")
        self.assertEqual([row["site"] for row in rows], ["A", "B"])

    @needs_shared
    def test_the_publishers_files(self):
        zones = {"caiso": "America/Los_Angeles", "ercot": "America/Chicago", "miso": "UTC-05:00"}
        answers = {"dates": "month/day/year", "stamps": "starting", "time_zone": "UTC-05:00"}
        for path in sorted((SHARED / "data").glob("*/*")):
            with self.subTest(path.name):
                zone = "UTC" if "genbids" in path.name else zones.get(path.parent.name, "America/New_York")
                self.assertGreater(len(self.read_alone(path, answers, zone)[0].splitlines()), 20)
