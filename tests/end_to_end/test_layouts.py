"""Layouts that reshape a file, or take a value from outside its rows."""

from harness import Case

PRICES = "table t {\n key node: text\n time start every hour\n input a: $/MWh\n input b: $/MWh\n}\n"
ONE = "table t {\n time start every hour\n input a: MW\n}\n"
MEASURES = 'measure_column = "Kind"\nvalue_column = "Figure"\n'
REPORT = """C,Title
C,First
H,start,a
H,Time,kW
D,2020-01-01 00:00,1500
C,Second
H,start,a
D,2020-01-01 00:00,7
T,2 lines
"""


class Layouts(Case):
    def pack(self, rules, layout):
        self.write(
            "pack/pack.toml",
            f'name = "t"\ntime_zone = "America/New_York"\n[layouts.it]\ntable = "t"\n{layout}',
        )
        self.write("pack/t.tariff", rules)

    def lines(self, *texts):
        files = [self.write(f"{n}.csv", text) for n, text in enumerate(texts)]
        return [" ".join(row.values()) for row in self.table("pack", "t", t=files)]

    def messages(self, text, status=2):
        self.write("t.csv", text)
        return self.tariffc("run", "pack", "--table", "t", "--input", "t=t.csv", status=status).stderr

    def test_measures_in_any_order_and_in_several_files(self):
        self.pack(PRICES, MEASURES)
        head = "node,start,Kind,Figure\n"
        first = head + "X,2020-01-01,a,1\nY,2020-01-01,other,9\nY,2020-01-01,B,4\n"
        self.assertEqual(
            self.lines(first, head + "Y,2020-01-01,a,3\nX,2020-01-01,b,2\n"),
            ["X 2020-01-01T00:00:00-05:00 1 2", "Y 2020-01-01T00:00:00-05:00 3 4"],
        )
        inputs = "--input", "t=0.csv", "--input", "t=1.csv"
        self.assertIn(
            "1.csv:3", self.tariffc("explain", "pack", *inputs, "--rule", "t.b", "--row", "node=X").stdout
        )
        self.assertIn("`b` is given by no row", self.messages(first))
        self.pack(PRICES.replace("b: $/MWh", "b: $/MWh optional"), MEASURES)
        self.assertIn("not read are `bb`", self.messages(head + "X,2020-01-01,a,1\nX,2020-01-01,bb,2\n", 0))
        whole = head + "X,2020-01-01,a,1\nX,2020-01-01,b,2\n"
        self.assertIn("duplicate-row", self.messages(whole + "X,2020-01-01,a,5\n"))
        self.assertRegex(self.messages(whole.replace(",2\n", ",?\n")), r"t\.csv:3(:|, column )4")

    def test_hours_across_on_days_of_every_length(self):
        self.pack(ONE, 'columns.a = "HE{hour_ending}"\ncolumns.start = "Date"\n')
        head = "Date,HE1,HE2,HE2X,HE3,HE4,Heat\n"
        lines = self.lines(head + "2024-03-10,1,2,,,4,x\n2024-03-11,1,2,,3,4,x\n2024-11-03,1,2,9,3,4,x\n")
        self.assertEqual(
            [line[11:13] + line[19:22] + line[25:] for line in lines],
            ["00-05 1", "01-05 2", "03-04 4"]
            + ["00-04 1", "01-04 2", "02-04 3", "03-04 4"]
            + ["00-04 1", "01-04 2", "01-05 9", "02-05 3", "03-05 4"],
        )
        self.assertRegex(
            self.messages(head + "2024-03-11,1,2,,,4,x\n"), r"is empty[\s\S]*t\.csv:2(:|, column )5"
        )

    def test_a_key_across(self):
        self.pack(PRICES, 'columns.a = "{node} energy"\ncolumns.b = "{node} losses"\n')
        self.assertEqual(
            self.lines("start,N.Y.C. energy,West energy,West losses,N.Y.C. losses\n2020-01-01,1,2,3,4\n"),
            ["N.Y.C. 2020-01-01T00:00:00-05:00 1 4", "West 2020-01-01T00:00:00-05:00 2 3"],
        )

    def test_numbered_intervals_and_a_flag(self):
        layout = 'hour_ending = "Hour"\ninterval_column = "Interval"\nrepeated_hour_column = "Flag"\n'
        self.pack(ONE.replace("hour", "15 min"), layout)
        head = "start,Hour,Interval,Flag,a\n"
        self.assertEqual(
            self.lines(head + "2024-11-03,2,4,N,1\n2024-11-03,2,1,Y,2\n"),
            ["2024-11-03T01:45:00-04:00 1", "2024-11-03T01:00:00-05:00 2"],
        )
        self.assertIn("not a number from 1 to 4", self.messages(head + "2024-11-03,2,5,N,1\n"))

    def test_a_flag_on_stamps_that_end_their_hour(self):
        self.pack(ONE, 'stamps = "ending"\nrepeated_hour_column = "Flag"\n')
        self.assertEqual(
            self.lines("start,Flag,a\n2024-11-03 01:00,N,1\n2024-11-03 02:00,N,2\n2024-11-03 02:00,Y,3\n"),
            ["2024-11-03T00:00:00-04:00 1", "2024-11-03T01:00:00-04:00 2", "2024-11-03T01:00:00-05:00 3"],
        )

    def test_another_clock(self):
        for zone, stamp in (
            ("UTC", "2024-07-01 16:00"),
            ("UTC-05:00", "20240701 11:00"),
            ("UTC", "July 1, 2024 12:00 PM EDT"),
        ):
            self.pack(ONE, f'time_zone = "{zone}"\n')
            self.assertEqual(self.lines(f'start,a\n"{stamp}",1\n'), ["2024-07-01T12:00:00-04:00 1"])

    def test_values_from_outside_the_rows(self):
        self.pack(
            PRICES,
            'file_name.node = "{}.csv"\nconstants.b = "2.5"\n'
            'title.start = "Day: {}"\nhour_beginning = "HB"\n',
        )
        text = "Printed 2020-02-02\nDay: 2020-01-01 (final)\nHB,a\n0,1\n"
        self.assertEqual(self.lines(text), ["0 2020-01-01T00:00:00-05:00 1 2.5"])
        self.assertEqual(
            self.lines(text.replace("HB,a\n", "node,HB,a\nX,")), ["X 2020-01-01T00:00:00-05:00 1 2.5"]
        )
        self.assertIn('both "2020-01-02" and "2020-01-01"', self.messages("Day: 2020-01-02\n" + text))
        self.assertIn('nor does its title fit "Day: {}"', self.messages("HB,a\n0,1\n"))

    def test_sections(self):
        layout = 'records = "C/H/D/T"\n'
        for section, figure in ("1", "1.5"), ('"second"', "7"):
            self.pack(ONE, f"{layout}section = {section}")
            self.assertEqual(self.lines("sep=,\n" + REPORT), self.lines(REPORT))
            self.assertEqual(self.lines(REPORT), [f"2020-01-01T00:00:00-05:00 {figure}"])
        self.assertIn("may have been cut short", self.messages(REPORT.removesuffix("T,2 lines\n")))
        self.assertIn("counts 3 rows, but the report has 2", self.messages(REPORT.replace("T,2", "T,3"), 0))
        self.assertIn("goes on after its trailer", self.messages(REPORT * 2))
        self.assertIn("not with C, H, D or T", self.messages(REPORT.replace("D,", "d,")))
        self.pack(ONE, layout)
        self.assertIn("set `section`", self.messages(REPORT))

    def test_mistakes_in_a_layout(self):
        for layout, message in [
            ('columns.a = "HE {hour_endng}"', "did you mean `hour_ending`?"),
            ('measure_column = "Kind"', "go together"),
            ('repeated_hour = "hour 25"', "needs `hour_ending`"),
            ('title.start = "Date"', "where the value stands"),
            ("section = 1", "needs `records"),
            ("dates = “month/day/year”", "curly quote"),
        ]:
            self.pack(ONE, layout)
            self.assertIn(message, self.tariffc("check", "pack", status=2).stderr)

    def test_order_tells_the_repeated_hour_only_if_it_is_oldest_first(self):
        self.pack(ONE, 'repeated_hour = "by order"')
        text = "start,a\n" + "".join(f"2024-11-03 0{hour}:00,1\n" for hour in (2, 1, 1, 0))
        self.assertIn("must come oldest first", self.messages(text))

    def test_a_listed_heading_does_not_excuse_a_unit_that_it_leaves_out(self):
        text = "start,Demand (kWh)\n2020-01-01,500\n"
        self.pack(ONE, 'columns.a = "Demand"')
        self.assertIn("unit-mismatch", self.messages(text))
        self.pack(ONE, 'columns.a = "Demand (kWh)"')
        self.assertEqual(self.lines(text), ["2020-01-01T00:00:00-05:00 0.5"])

    def test_filters(self):
        self.pack(ONE, 'only.zone = "Québec"\nskip.start = "End of Report"')
        text = "start,zone,a\n2020-01-01,QuéBEC,1\n2020-01-01,West,2\nEnd of Report\n"
        self.assertEqual(self.lines(text.encode("cp1252")), ["2020-01-01T00:00:00-05:00 1"])
        self.assertIn("leaves no row", self.messages(text.replace("Qué", "East"), 0))

    def test_two_layouts_that_fit_alike(self):
        other = '[layouts.other]\ntable = "t"\ndates = "day/month/year"\n'
        text = "start,a\n1/2/24 03,1\n"
        self.pack(ONE, f'dates = "month/day/year"\n{other}')
        self.assertIn("fit the file alike", self.messages(text))
        self.pack(ONE, f'dates = "month/day/year"\n{other}files = "1.*"')
        self.assertEqual(
            self.lines(text, text), ["2024-01-02T03:00:00-05:00 1", "2024-02-01T03:00:00-05:00 1"]
        )

    def test_a_zone_column_is_for_the_rows_own_stamp(self):
        self.pack(ONE.replace("every hour", "until end"), 'zone_column = "Zone"')
        self.assertEqual(
            self.lines("start,end,Zone,a\n2024-11-03 00:00,2024-11-03 06:00,EDT,1\n"),
            ["2024-11-03T00:00:00-04:00 2024-11-03T06:00:00-05:00 1"],
        )

    def test_rows_that_only_look_like_headings_or_units(self):
        self.pack(ONE, 'headings = ["start", "a"]\ndecimal_mark = ","')
        for text in "Start;2020-01-01\nstart;a\n2020-01-01;1,5\n", "2020-01-01;1,5\n":
            self.assertEqual(self.lines(text), ["2020-01-01T00:00:00-05:00 1.5"])
        self.pack(ONE, 'records = "C/H/D/T"')
        self.assertEqual(self.lines("H,start,a\nH,start,price\nD,2020-01-01,30\nT\n"), [])
