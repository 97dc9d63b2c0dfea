"""Files as utilities, markets and spreadsheets export them. Each is read right, or draws a message."""

import gzip
import io
import json
import re
import shutil
import zipfile

import openpyxl
from harness import Case, read_csv

HOURLY = "time start every hour  input use: kWh"
QUARTERS = "time start every 15 min  input use: kWh"
PRICES = "time start every hour  input use: $/MWh"


class Reading(Case):
    def run_on(self, table, layout, text, *options, zone="America/New_York", status=0, name="in.csv"):
        self.write(
            "pack/pack.toml",
            f'name = "p"\ntime_zone = "{zone}"\n' + (layout and f'[layouts.x]\ntable = "t"\n{layout}'),
        )
        self.write("pack/r.tariff", f"table t {{ {table} }}")
        self.write(name, text)
        return self.tariffc("run", "pack", f"--input=t={name}", *options, status=status)

    def rows(self, *arguments, **options):
        """Times are shown from their day to their minute, and then their offset's hour."""
        text = self.run_on(*arguments, **options).stdout
        return re.sub(r"\d{4}-(\d\d-\d\d)T(\d\d:\d\d):00([+-]\d\d):00", r"\1 \2\3", text).splitlines()[1:]

    def refusal(self, *arguments, **options):
        return self.run_on(*arguments, status=2, **options).stderr


class Brackets(Reading):
    def price(self, heading, table=PRICES, is_listed=True, **options):
        return (
            table,
            f'columns.use = "{heading}"' if is_listed else "",
            f"start,{heading}\n2025-07-01 12:00,12.5\n",
        )

    def test_scales_and_units_are_honoured(self):
        money = "time start every hour  input use: $"
        for heading, table, figure in [
            ("use (cents/kWh)", PRICES, "125"),
            ("use (¢/kWh)", PRICES, "125"),
            ("use [c per kWh]", PRICES, "125"),
            ("use (Dollars per MWh)", PRICES, "12.5"),
            ("use ($000)", money, "12500"),
            ("use (thousands)", money, "12500"),
            ("use (in $ millions)", money, "12500000"),
            ("use (M Wh)", HOURLY, "12500"),
            ("use (cents)", money, "0.125"),
        ]:
            for is_listed in True, False:
                with self.subTest(heading, is_listed=is_listed):
                    self.assertEqual(
                        self.rows(*self.price(heading, table, is_listed)), [f"07-01 12:00-04,{figure}"]
                    )

    def test_a_listed_heading_can_have_other_words_or_leave_out_an_hour(self):
        for heading, table, figure in [
            ("Price (day ahead)", PRICES, "12.5"),
            ("Price ($/MW)", PRICES, "12.5"),
            ("Price ($)", PRICES, "12.5"),
            ("Price [$/kWh] as posted", PRICES, "12500"),
            ("Energy (MWh delivered)", HOURLY, "12500"),
            ("Demand (MW)", HOURLY, "12500"),
            ("Energy (15 min)", QUARTERS, "12.5"),
        ]:
            with self.subTest(heading):
                self.assertEqual(self.rows(*self.price(heading, table)), [f"07-01 12:00-04,{figure}"])

    def test_what_cannot_be_honoured_is_refused_until_the_layout_says(self):
        for heading, table in [
            ("Price (EUR/MWh)", PRICES),
            ("Price (p/kWh)", PRICES),
            ("Price (SEK/MWh)", PRICES),
            ("Price ($/Dth)", PRICES),
            ("Price ($M)", PRICES),
            ("Use (GJ)", HOURLY),
            ("Use (x100)", HOURLY),
            ("Demand (kW)", QUARTERS),
        ]:
            with self.subTest(heading):
                self.assertIn("`units.use`", self.refusal(*self.price(heading, table)))
        table, layout, text = self.price("Price (mills/Wh)")
        self.assertEqual(self.rows(table, layout + '\nunits.use = "$/kWh"', text), ["07-01 12:00-04,12500"])

    def test_zones(self):
        def case(heading, more="", cell="2025-07-01 12:00"):
            return HOURLY, f'columns.start = "{heading}"\n{more}', f"{heading},use\n{cell},3\n"

        for heading, start in [
            ("Start (UTC)", "08:00"),
            ("start_gmt", "08:00"),
            ("Start [UTC+2]", "06:00"),
            ("Start (Europe/Paris)", "06:00"),
            ("Start (EST/EDT)", "12:00"),
            ("Start (EPT)", "12:00"),
        ]:
            with self.subTest(heading):
                self.assertEqual(self.rows(*case(heading)), [f"07-01 {start}-04,3"])
        self.assertEqual(self.rows(HOURLY, "", case("Start (UTC)")[2]), ["07-01 08:00-04,3"])
        self.assertIn("`time_zone`", self.refusal(HOURLY, "", case("Start (EST)")[2]))
        self.assertRegex(self.run_on(*case("Start (EST)")).stderr, r"(?s)warning\[bad-time\].*`time_zone`")
        for heading in "Start (CET/CEST)", "Start (PT)":
            self.assertIn("`time_zone`", self.refusal(*case(heading)))
        self.assertEqual(self.rows(*case("Start (EST)", 'time_zone = "UTC-05:00"')), ["07-01 13:00-04,3"])
        self.assertEqual(self.rows(*case("Start (EST)", cell="2025-07-01 12:00Z")), ["07-01 08:00-04,3"])
        self.assertIn("by its heading", self.refusal(*case("Start (UTC)", 'time_zone = "Asia/Tokyo"')))


class Doubts(Reading):
    def test_keys_that_look_alike_and_a_row_of_totals(self):
        table = "key meter: text  input use: kWh"
        messages = self.run_on(table, "", "meter,use\nNorth 1,10\nnorth_1,20\nTotal:,30\n").stderr
        self.assertIn("warning[doubtful-key]", messages)
        self.assertIn('"North 1" and "north_1"', messages)
        self.assertIn("looks like a row of totals", messages)
        self.assertEqual(self.run_on(table, "", "meter,use\n1-23,1\n12-3,2\nTotal Gas,3\n").stderr, "")

    def test_nyisos_files_of_other_kinds(self):
        def read(*times, status):
            heading = '"Time Stamp","Name","LBMP ($/MWHr)"\n'
            self.write("in.csv", heading + "".join(f'"06/02/2025 {it}","Z",20\n' for it in times))
            command = ["run", "nyiso-prices", "--input=intervals=in.csv", "--table=hours", "--columns=lbmp"]
            return self.tariffc(*command, status=status).stderr

        self.assertIn("this is an hourly file", read("00:00", "01:00", "02:00", status=2))
        self.assertIn("look ahead", read("00:05", "00:10", "00:15", "00:30", "00:45", "01:00", status=0))

    def test_a_layout_that_nearly_fits(self):
        layout = 'stamps = "ending"\ncolumns.start = "Ends"\ncolumns.use = "Usage"'
        messages = self.run_on(HOURLY + " optional", layout, "start,Usage\n2025-01-01 01:00,1\n").stderr
        self.assertIn("not in layout `x`", messages)
        self.assertIn("[other-layout]", messages)
        self.assertEqual(self.run_on(HOURLY, layout, "start,use\n2025-01-01 01:00,1\n").stderr, "")


class Times(Reading):
    def test_a_date_and_a_time(self):
        text = "Date,Time,use\n9/24/2025,12:00 AM,1\n9/24/2025,1:00 AM,2\n9/24/2025,1:00 PM,3\n"
        for setting in "hour_beginning", "time_column":
            self.assertEqual(
                self.rows(HOURLY, f'columns.start = "Date"\n{setting} = "Time"', text),
                ["09-24 00:00-04,1", "09-24 01:00-04,2", "09-24 13:00-04,3"],
            )

    def test_a_day_that_ends_at_midnight_under_either_date(self):
        for layout in 'hour_ending = "Time"', 'time_column = "Time"\nstamps = "ending"':
            for day in "02", "01":
                text = f"Date,Time,use\n2025-07-01,23:45,1\n2025-07-{day},00:00,2\n2025-07-02,00:15,3\n"
                self.assertEqual(
                    self.rows(QUARTERS, f'columns.start = "Date"\n{layout}', text),
                    ["07-01 23:30-04,1", "07-01 23:45-04,2", "07-02 00:00-04,3"],
                )

    def test_ranges(self):
        expected = ["01-21 05:00-05,1", "01-21 06:00-05,2"]
        for form in (
            "21.01.2025 {}:00 - 21.01.2025 {}:00",
            "2025-01-21 {}:00 to {}:00",
            "2025-01-21 {}:00-{}:00",
            "2025-01-21T{}:00-05:00/2025-01-21T{}:00-05:00",
        ):
            with self.subTest(form):
                text = f"start,use\n{form.format('05', '06')},1\n{form.format('06', '07')},2\n"
                self.assertEqual(self.rows(HOURLY, "", text), expected)
                self.assertIn("is not one period", self.refusal(QUARTERS, "", text))
        wide = 'columns.start = "Date"\ncolumns.use = "{hour_beginning}"'
        self.assertEqual(self.rows(HOURLY, wide, "Date,05:00-06:00,06:00-07:00\n2025-01-21,1,2\n"), expected)

    def test_settlement_periods(self):
        table, layout = (
            "time start every 30 min  input use: kWh",
            'columns.start = "Date"\ninterval_column = "Period"\n',
        )
        text = "Date,Period,use\n2023-10-29,3,1\n2023-10-29,5,2\n2023-10-29,50,3\n"
        self.assertEqual(
            self.rows(table, layout + 'repeated_hour = "counted"', text, zone="Europe/London"),
            ["10-29 01:00+01,1", "10-29 01:00+00,2", "10-29 23:30+00,3"],
        )
        self.assertIn("the clocks changed", self.refusal(table, layout, text, zone="Europe/London"))
        wide = 'columns.start = "Date"\ncolumns.use = "P{interval}"'
        self.assertEqual(
            self.rows(table, wide, "Date,P1,P48\n2023-01-05,1,2\n"), ["01-05 00:00-05,1", "01-05 23:30-05,2"]
        )

    def test_the_repeated_hour_by_its_ends(self):
        for first, second, more in [
            ("02:00", "02:00", 'repeated_hour = "by order"'),
            ("02", "02*", ""),
            ("02:00", "02:00 DST", ""),
            ("02:00 DST", "02:00", ""),
            ("2A:00", "2B:00", ""),
        ]:
            with self.subTest(second):
                text = "".join(
                    f"2025-11-02 {it},{n}\n" for n, it in enumerate(["01:00", first, second, "03:00"])
                )
                self.assertEqual(
                    self.rows(HOURLY, f'stamps = "ending"\n{more}', "start,use\n" + text),
                    ["11-02 00:00-04,0", "11-02 01:00-04,1", "11-02 01:00-05,2", "11-02 02:00-05,3"],
                )

    def test_the_repeated_hour_marked_in_a_column_of_hours(self):
        for first, second in ("2", "2A"), ("2A", "2B"), ("02:00", "02:00 DST"):
            text = f"Date,HE,use\n2025-11-02,{first},1\n2025-11-02,{second},2\n"
            self.assertEqual(
                self.rows(HOURLY, 'columns.start = "Date"\nhour_ending = "HE"', text),
                ["11-02 01:00-04,1", "11-02 01:00-05,2"],
            )

    def test_the_repeated_hour_in_pairs_or_with_rows_lost(self):
        def offsets(*minutes):
            text = "start,use\n" + "".join(f"2025-10-26 02:{it:02},1\n" for it in minutes)
            return "".join(
                row[-3]
                for row in self.rows(QUARTERS, 'repeated_hour = "by order"', text, zone="Europe/Brussels")
            )

        self.assertEqual(offsets(0, 0, 15, 15, 30, 30, 45, 45), "21212121")
        self.assertEqual(offsets(0, 30, 0, 15, 30, 45), "221111")

    def test_a_placeholder_for_the_skipped_hour(self):
        text = "start,use\n2026-03-29 01:00,1\n2026-03-29 02:00,{}\n2026-03-29 03:00,2\n"
        self.assertEqual(
            self.rows(HOURLY, "", text.format(""), zone="Europe/Berlin"),
            ["03-29 01:00+01,1", "03-29 03:00+02,2"],
        )
        self.assertIn("never happened", self.refusal(HOURLY, "", text.format("0"), zone="Europe/Berlin"))
        for two, three in ("", "1"), ("1", "N/A"):
            text = f"Date,HE,use\n2026-03-08,2,{two}\n2026-03-08,3,{three}\n"
            self.assertEqual(
                self.rows(HOURLY, 'columns.start = "Date"\nhour_ending = "HE"', text), ["03-08 01:00-05,1"]
            )

    def test_the_order_of_day_and_month(self):
        table = "key k: number  input day: date"

        def days(*cells, options=()):
            text = "k,day\n" + "".join(f"{n},{it}\n" for n, it in enumerate(cells))
            return [it["day"] for it in read_csv(self.run_on(table, "", text, *options).stdout)]

        self.assertEqual(days("7/4/2025", "7/25/2025"), ["2025-07-04", "2025-07-25"])
        self.assertEqual(days(*["7.4.2025"] * 60_000, "25.4.2025")[0], "2025-04-07")
        self.assertEqual(days("1-Jul-24"), ["2024-07-01"])
        self.assertEqual(days("7/4/25", options=["--dates=day/month/year"]), ["2025-04-07"])
        for cell, words in [
            ("7/4/2025", "--dates"),
            ("25/07/24", "--dates"),
            ("45839", "Excel keeps dates: it may stand for 2025-07-01"),
        ]:
            self.assertIn(words, self.refusal(table, "", f"k,day\n1,{cell}\n"))
        self.assertIn(
            "month/day/year, in which", self.refusal(table, "", "k,day\n1,7/25/2025\n2,25/7/2025\n")
        )

    def test_far_years_keep_their_summers(self):
        text = "start,use\n2100-07-01 00:00,1\n2500-07-01 00:00,2\n2500-01-01 00:00,3\n9999-07-01 00:00,4\n"
        self.assertEqual([row[-5:-2] for row in self.rows(HOURLY, "", text)], ["-04", "-04", "-05", "-04"])


class Shapes(Reading):
    def test_footers(self):
        text = "start,use\n2025-01-01 00:00,1\n"
        for footer in "\nSource: the publisher\n", ',\n"Made on May 1, 2025",\nEnd\n':
            self.assertEqual(self.rows(HOURLY, "", text + footer), ["01-01 00:00-05,1"])
            self.assertIn("note[passed-over]", self.run_on(HOURLY, "", text + footer).stderr)
        self.assertIn('footer = "Source:"', self.refusal(HOURLY, "", text + "Source: the publisher\n"))
        self.assertEqual(len(self.rows(HOURLY, 'footer = "Source:"', text + "Source: us\n1,2,3\n")), 1)
        self.assertIn("bad-row", self.refusal(HOURLY, "", text + "\n2025-01-01 01:0"))

    def test_rows_can_leave_off_only_what_is_not_read(self):
        table = "key k: text  input use: kWh"
        result = self.run_on(table, "", "k,use,note\nA,1\nB,2,late\nC,3\n")
        self.assertEqual((result.stdout, result.stderr), ("k,use\nA,1\nB,2\nC,3\n", ""))
        self.assertIn("fewer cells", self.run_on(table, "", "k,use,n\nA,1,x\nB,2\nC,3,x\n").stderr)
        for text in "k,note,use\nA,1\n", "k,use,note\nA,125,x\nB,12":
            self.assertIn("the row has 2 cells", self.refusal(table, "", text))

    def test_two_columns_with_one_heading(self):
        text = "Meter,1,,,\nstart,Usage,Length,Usage,Length\n"
        text += "2025-01-01 00:00,2,60,0.5,15\n2025-01-01 00:15,-,-,0.25,15\n"
        second = '{ heading = "Usage", occurrence = 2 }'
        self.assertIn(second, self.refusal(QUARTERS, 'columns.use = "Usage"', text))
        for layout in (
            f"columns.use = {second}",
            'title_rows = 2\nheadings = ["start", "a", "b", "use", "c"]\nfiles = "*"',
        ):
            self.assertEqual(self.rows(QUARTERS, layout, text), ["01-01 00:00-05,0.5", "01-01 00:15-05,0.25"])
        layout = 'columns.use = { heading = "Usage", occurrence = 1 }\nno_value = "-"'
        self.assertEqual(
            self.rows(QUARTERS + " optional", layout, text), ["01-01 00:00-05,2", "01-01 00:15-05,"]
        )

    def test_thousands(self):
        for cell in (
            "1 234 567,5",
            "1\u00a0234\u00a0567.5",
            "1\u202f234\u202f567,5",
            "1'234'567.5",
            "12,34,567.5",
            "1.234.567,5",
        ):
            self.assertEqual(
                self.rows("key k: text  input use: kWh", "", f"k;use\nA;{cell}\n"), ["A,1234567.5"]
            )
        self.assertEqual(self.rows("input use: kWh", "", "use\n1 200.5-\n"), ["-1200.5"])
        for cell in "12 34", "1 2345", "1,23,45", "0 123":
            self.assertIn(
                "is not a number", self.refusal("key k: text  input use: kWh", "", f"k;use\nA;{cell}\n")
            )

    def test_aemos_tables(self):
        table = "key region: text  time start every 5 min  input price: $/MWh"
        layout = (
            'stamps = "ending"\ncolumns = { start = "SETTLEMENTDATE", region = "REGIONID", price = "RRP" }\n'
        )
        text = """C,MADE,UP
I,DISPATCH,REGIONSUM,1,SETTLEMENTDATE,REGIONID,DEMAND,SUPPLY
D,DISPATCH,REGIONSUM,1,"2025/07/01 00:05:00",NSW1,7000,9000
I,DISPATCH,PRICE,1,SETTLEMENTDATE,REGIONID,RRP
D,DISPATCH,PRICE,1,"2025/07/01 00:05:00",NSW1,80.5
"""
        for more in "", 'records = "C/I/D"\nsection = "PRICE"':
            rows = self.rows(table, layout + more, text + 'C,"END OF REPORT",6\n', zone="Australia/Brisbane")
            self.assertEqual(rows, ["NSW1,07-01 00:00+10,80.5"])
        self.assertIn("cut short", self.refusal(table, layout, text))

    def test_other_record_types(self):
        text = "C,Access list\nS,/1/made/up\nE,End\nC,Report\nH,Charge\nH,$\nD,-12.5\nT,1 lines\n"
        result = self.run_on("input charge: $", 'records = "C/H/D/T"', text)
        self.assertEqual((result.stdout, result.stderr), ("charge\n-12.5\n", ""))


class Formats(Reading):
    TABLE = "key k: text  input x: number"

    def book(self, rows, edit=lambda name, data: (name, data), prepare=lambda sheet: None):
        book, plain, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        prepare(book.active)
        book.save(plain)
        with zipfile.ZipFile(plain) as before, zipfile.ZipFile(edited, "w") as after:
            for name in before.namelist():
                after.writestr(*edit(name, before.read(name).decode()))
        return edited.getvalue()

    def test_code_pages_that_hold_a_letter_back(self):
        for page, text in ("windows-1258", "Sông B"), ("windows-1255", "חיפה"):
            self.assertEqual(
                self.rows(self.TABLE, f'encoding = "{page}"', f"k,x\n{text},1\n".encode(page)), [f"{text},1"]
            )

    def test_gzip_with_padding(self):
        self.assertEqual(self.rows(self.TABLE, "", gzip.compress(b"k,x\nA,1\n") + bytes(100_000)), ["A,1"])

    def test_parquet_is_named(self):
        self.assertIn("pyarrow.parquet.read_table", self.refusal(self.TABLE, "", b"PAR1\x15\x04\x15"))

    def test_a_workbook_whose_parts_have_other_names(self):
        def edit(name, data):
            return name.replace("workbook", "my book"), data.replace("workbook.xml", "my%20book.xml")

        self.assertEqual(
            self.rows(self.TABLE, "", self.book([["k", "x"], ["A", 2]], edit), name="in.xlsx"), ["A,2"]
        )

    def test_escapes_iso_dates_and_thai_formats(self):
        def prepare(sheet):
            sheet["B2"].number_format = "0%"

        def edit(name, data):
            data = data.replace("ESCAPED", "_x00E9__xD83D__xDE00__x005F_x0041_").replace(
                'numFmtId="9"', 'numFmtId="67"'
            )
            return name, data.replace('t="n"><v>77', 't="d"><v>2025-07-01T11:59:59.9996Z')

        book = self.book([["k", "x", "start"], ["ESCAPED", 0.03, 77]], edit, prepare)
        table = "key k: text  time start every hour  input x: %"
        self.assertEqual(self.rows(table, "", book, name="in.xlsx"), ["é😀_x0041_,07-01 12:00-04,3"])

    def test_hidden_rows_are_read_with_a_warning(self):
        def prepare(sheet):
            sheet.row_dimensions[3].hidden = True

        result = self.run_on(
            self.TABLE, "", self.book([["k", "x"], ["A", 1], ["B", 2]], prepare=prepare), name="in.xlsx"
        )
        self.assertEqual(result.stdout, "k,x\nA,1\nB,2\n")
        self.assertIn("warning[hidden-rows]", result.stderr)
        self.assertIn(":3", result.stderr)

    def test_every_part_of_a_table_with_a_long_name(self):
        name = "settlement_interval_totals_by_party"
        book = openpyxl.Workbook()
        for number, title in enumerate([name[:31], name[:23] + ", part 2"]):
            sheet = book.create_sheet(title)
            sheet.append(["k"])
            sheet.append([number])
        book.active.append(["k"])
        book.active.append([9])
        book.save(self.folder / "in.xlsx")
        self.write("p/pack.toml", 'name = "p"\ntime_zone = "UTC"')
        self.write("p/r.tariff", f"table {name} {{ key k: number }}")
        self.assertEqual(self.tariffc("run", "p", f"--input={name}=in.xlsx").stdout, "k\n0\n1\n")

    def test_an_archive_of_many_members(self):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for number in range(5000):
                archive.writestr(f"{number}.csv", f"k,x\nA{number},1\n")
        self.assertEqual(len(self.rows(self.TABLE, "", packed.getvalue(), name="in.zip")), 5000)


class GivenLayouts(Reading):
    def test_one_serves_a_shipped_pack_and_is_kept_with_the_run(self):
        self.write("in.csv", "Where,When,Price\nA,7/4/2025 1:00,30\n")
        command = ["run", "ercot-prices", "--input=prices=in.csv", "--table=prices", "--dates=month/day/year"]
        self.assertIn("`--layout FILE`", self.tariffc(*command, status=2).stderr)
        key = self.tariffc("run", "ercot-prices", "--template=prices").stdout.split(",")[0]
        self.write(
            "mine.toml", f'[layouts.mine]\ntable = "prices"\ncolumns = {{ {key} = "Where", hour = "When" }}'
        )
        self.tariffc(*command, "--layout=mine.toml", "--out=out")
        self.assertIn("A,2025-07-04T01:00:00-05:00,30", (self.folder / "out/prices.csv").read_text())
        options = json.loads((self.folder / "out/run.json").read_text())["options"]
        self.assertEqual((options["layouts"], options["dates"]), (["mine.toml"], "month/day/year"))
        shutil.move(self.folder / "mine.toml", self.folder / "gone.toml")
        self.tariffc("replay", "out")
