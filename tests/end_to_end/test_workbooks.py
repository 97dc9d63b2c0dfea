"""Workbooks in and out, with openpyxl as the other party."""

import io
import re
import subprocess
import zipfile
from datetime import date, datetime, time

import openpyxl
from harness import PROGRAM, Case, read_csv
from openpyxl.utils.datetime import CALENDAR_MAC_1904

RULES = """
table t {
  key name: text
  time start every 10 min
  input load: MW
  input share: number optional
  input due: date optional
  input firm: boolean default false
}
"""
MANIFEST = 'name = "test"\ntime_zone = "UTC"\n'
HEADINGS = ["name", "start", "load"]


def workbook(epoch=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


class Workbooks(Case):
    def setUp(self):
        super().setUp()
        self.write("pack/pack.toml", MANIFEST)
        self.write("pack/rules.tariff", RULES)

    def read(self, book, part="", status=0):
        book.save(self.folder / "t.xlsx")
        return self.tariffc("run", "pack", "--table", "t", "--input", f"t=t.xlsx{part}", status=status)

    def test_cells_mean_what_excel_shows(self):
        rows = [
            ["Load report"],
            [],
            ["Name", "Start", "Load\n(kW)", "Share", "Due", "Firm"],
            [
                'Two\nlines, "quoted"',
                datetime(2019, 12, 2, 5, 10),
                0.1 + 0.2,
                0.035,
                date(1999, 12, 31),
                True,
            ],
            [7, datetime(2019, 12, 3), 1234567.891, None, None, None, None, "a note beside the table"],
            ["007", "2019-12-03 00:20", "1,500"],
        ]
        for epoch in None, CALENDAR_MAC_1904:
            book = workbook(epoch, Data=rows)
            book["Data"]["D4"].number_format = "0.0%"
            book["Data"]["A5"].number_format = "000"
            book["Data"]["C5"].number_format = '#,##0.0 "days";[Red]-0'
            self.assertEqual(
                self.read(book).stdout,
                "name,start,load,share,due,firm\n"
                '"Two\nlines, ""quoted""",2019-12-02T05:10:00+00:00,0.0003,0.035,1999-12-31,true\n'
                "007,2019-12-03T00:00:00+00:00,1234.567891,,,false\n"
                "007,2019-12-03T00:20:00+00:00,1.5,,,false\n",
            )

    def test_a_float_is_read_to_15_digits(self):
        self.write("pack/rules.tariff", RULES + "rule t.exact: boolean = load == 0.3 MW")
        workbook(Data=[HEADINGS, ["A", "2020-01-01", 0.25]]).save(self.folder / "plain.xlsx")
        with (
            zipfile.ZipFile(self.folder / "plain.xlsx") as old,
            zipfile.ZipFile(self.folder / "t.xlsx", "w") as new,
        ):
            for name in old.namelist():
                new.writestr(name, old.read(name).replace(b"<v>0.25</v>", b"<v>0.30000000000000004</v>"))
        self.assertEqual(self.table("pack", "t", t="t.xlsx")[0]["exact"], "true")

    def test_a_date_column_with_a_time_column(self):
        self.write("pack/pack.toml", MANIFEST + '[layouts.a]\ntable = "t"\nhour_ending = "Time"\n')
        book = workbook(
            Data=[[*HEADINGS, "Time"], ["A", date(2020, 1, 1), 1, time(0, 10)], ["A", date(2020, 1, 1), 1, 1]]
        )
        book["Data"]["D3"].number_format = "[h]:mm"
        self.assertEqual(
            [row["start"][:16] for row in read_csv(self.read(book).stdout)],
            ["2020-01-01T00:00", "2020-01-01T23:50"],
        )

    def test_sheets(self):
        sheets = {name: [HEADINGS, [name, "2020-01-01", 1]] for name in ["May", "June"]}

        def names(result):
            return [row["name"] for row in read_csv(result.stdout)]

        result = self.read(workbook(Notes=[["About this file"]], **sheets, Empty=[]))
        self.assertEqual(names(result), ["May", "June"])
        self.assertIn("t.xlsx:Notes", result.stderr)
        self.assertEqual(names(self.read(workbook(**sheets), ":June")), ["June"])
        self.assertEqual(
            names(self.read(workbook(**sheets, T=sheets["May"], **{"T (2)": sheets["June"]}))), ["May"]
        )
        self.assertIn("did you mean `June`?", self.read(workbook(**sheets), ":Jnue", 2).stderr)
        misspelt = workbook(**sheets, July=[["name", "start", "lode"]])
        self.assertIn("t.xlsx:July:1", self.read(misspelt, status=2).stderr)
        self.assertIn("no sheet has a column", self.read(workbook(A=[["x"]], B=[["y"]]), status=2).stderr)

    def test_a_chosen_sheet_replays_and_a_zipped_workbook_is_read(self):
        expected = self.read(workbook(A=[HEADINGS, ["A", "2020-01-01", 1]], B=[["name"]]), ":A").stdout
        self.tariffc("run", "pack", "--input", "t=t.xlsx:A", "--out", "out", "--format", "xlsx")
        self.assertIn("is reproduced", self.tariffc("replay", "out").stdout)
        with zipfile.ZipFile(self.folder / "t.zip", "w") as archive:
            archive.write(self.folder / "out/t.xlsx", "inner.xlsx")
        self.assertEqual(self.tariffc("run", "pack", "--input", "t=t.zip").stdout, expected)

    def test_errors_name_the_sheet_row_and_column(self):
        for cell, message in [
            ("#DIV/0!", "is not a number"),
            ("=1+1", "#NOT CALCULATED"),
            (None, "is empty"),
        ]:
            result = self.read(
                workbook(Data=[["name\n", "start", "load"], [], ["A", "2020-01-01", cell]]), status=2
            )
            self.assertIn(message, result.stderr)
            self.assertRegex(result.stderr, r"t\.xlsx:Data:3(:|, column )3")
        self.write("old.xls", bytes.fromhex("D0CF11E0A1B11AE1"))
        self.assertIn(
            "save it as .xlsx", self.tariffc("run", "pack", "--input", "t=old.xls", status=2).stderr
        )

    def test_output_has_no_formula_and_loses_no_digit(self):
        names = ["=1+1", "+1", "-x", "@SUM(A1)", "007", "_x0041_", "bell\a"]
        lines = [f"{name},2020-01-01,1.25,1234567890.123456789,2020-02-29,y\n" for name in names]
        self.write("t.csv", "name,start,load,share,due,firm\n" + "".join(lines))
        command = [PROGRAM, "run", "pack", "--input", "t=t.csv", "--format", "xlsx"]
        content = subprocess.run(command, cwd=self.folder, capture_output=True, check=True).stdout
        headings, *rows = openpyxl.load_workbook(io.BytesIO(content))["t"].iter_rows()
        self.assertEqual([cell.value for cell in headings], ["name", "start", "load", "share", "due", "firm"])
        self.assertEqual(
            [(row[0].value, row[0].data_type) for row in rows[:5]], [(it, "s") for it in names[:5]]
        )
        self.assertEqual(
            [cell.value for cell in rows[0][1:]],
            ["2020-01-01T00:00:00+00:00", 1.25, "1234567890.123456789", datetime(2020, 2, 29), True],
        )
        self.assertEqual(
            self.table("pack", "t", t=self.write("t.xlsx", content)), self.table("pack", "t", t="t.csv")
        )

    def test_cells_with_no_value_of_their_own(self):
        rows = [[*HEADINGS, "share"], ["A", "2020-01-01", 1, 5], ["B", "2020-01-01", 1]]
        merged = workbook(Data=rows)
        merged["Data"].merge_cells("D2:D3")
        self.assertIn("#MERGED!", self.read(merged, status=2).stderr)
        self.assertIn(
            "no value of its own",
            self.read(workbook(Data=[HEADINGS, ["#REF!", "2020-01-01", 1]]), status=2).stderr,
        )
        # Some writers store a 0 for every formula, and ask Excel to work them out.
        workbook(Data=[HEADINGS, ["A", "2020-01-01", "=2+3"]]).save(self.folder / "plain.xlsx")
        with (
            zipfile.ZipFile(self.folder / "plain.xlsx") as old,
            zipfile.ZipFile(self.folder / "t.xlsx", "w") as new,
        ):
            for name in old.namelist():
                new.writestr(name, re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>0</v>", old.read(name)))
            self.assertIn(b"</f><v>0</v>", new.read("xl/worksheets/sheet1.xml"))
        self.assertIn("#NOT CALCULATED", self.tariffc("run", "pack", "--input", "t=t.xlsx", status=2).stderr)
