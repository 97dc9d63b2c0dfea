"""Files as people and spreadsheets save them give the same result as a clean one, or a message."""

import gzip
import io
import zipfile

from harness import Case

RULES = """
table t {
  key name: text
  time start every hour
  input load: MW
  input cost: $
  input share: number optional
}
"""
MANIFEST = 'name = "test"\ntime_zone = "UTC"\n'
CLEAN = (
    "name,start,load,cost,share\nCafé 😀,2019-12-02 05:00,1.5,-1200.5,0.03\n007,2019-12-02 06:00,2000,50,\n"
)
EXPECTED = CLEAN.replace(" 05:00", "T05:00:00+00:00").replace(" 06:00", "T06:00:00+00:00")


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(f"{name}.csv", text)
    return buffer.getvalue()


class InputFiles(Case):
    def setUp(self):
        super().setUp()
        self.write("pack/pack.toml", MANIFEST)
        self.write("pack/rules.tariff", RULES)

    def read(self, content, status=0):
        self.write("t.csv", content)
        return self.tariffc("run", "pack", "--input", "t=t.csv", status=status)

    def test_other_forms_of_the_same_file(self):
        headings, first, second = CLEAN.splitlines(keepends=True)
        forms = {
            "UTF-16": CLEAN.encode("utf-16"),
            "UTF-16, big end first and unmarked": CLEAN.encode("utf-16-be"),
            "mark, tabs and returns": "\ufeff" + CLEAN.replace(",", "\t").replace("\n", "\r"),
            "gzip in two parts": gzip.compress((headings + first).encode()) + gzip.compress(second.encode()),
            "zip": zipped(b=headings + second, a=headings + first),
            "title rows": "Load report, June\nsep=,\n\n,,,,\n" + CLEAN,
            "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("2000", "2.000"),
            "dressed figures": CLEAN.replace("-1200.5", '"($1,200.50)"')
            .replace("0.03", "3%")
            .replace("50,\n", "$50,N/A\n"),
            "typeset minus and thousands": CLEAN.replace("-1200", "−1200").replace("2000", '"2,000"'),
            "units in headings": CLEAN.replace("load,cost,share", "Load (kW),Cost [$],Share (%)")
            .replace("1.5,", "1500,")
            .replace("2000", "2e6")
            .replace("0.03", "3"),
            "month names": CLEAN.replace("2019-12-02 05:00", "02DEC2019:05:00:00").replace(
                "2019-12-02", "2-Dec-2019"
            ),
        }
        for name, content in forms.items():
            with self.subTest(name):
                result = self.read(content)
                self.assertEqual((result.stdout, result.stderr), (EXPECTED, ""))

    def test_a_long_utf16_file_keeps_every_character(self):
        names = [f"{'😀' * (n % 7)}{n}" for n in range(20_000)]
        text = "name,start,load,cost\n" + "".join(f"{name},2020-01-01,1,1\n" for name in names)
        lines = self.read(gzip.compress(text.encode("utf-16"))).stdout.splitlines()[1:]
        self.assertEqual([line.split(",")[0] for line in lines], names)

    def test_folders_patterns_and_standard_input(self):
        headings, first, second = CLEAN.splitlines(keepends=True)
        self.write("data/1.csv", headings + first)
        self.write("data/2.csv.gz", gzip.compress((headings + second).encode()))
        self.write("data/notes.md", "not data")
        for path in "data", "data/*.csv*", "-":
            self.assertEqual(
                self.tariffc("run", "pack", "--input", f"t={path}", input=CLEAN).stdout, EXPECTED
            )
        self.assertIn("no file fits", self.tariffc("run", "pack", "--input", "t=data/*.tsv", status=2).stderr)

    def test_a_run_on_an_archive_replays(self):
        headings, first, second = CLEAN.splitlines(keepends=True)
        self.write("t.zip", zipped(a=headings + first, b=headings + second))
        self.tariffc("run", "pack", "--input", "t=t.zip", "--out", "out")
        self.assertIn("is reproduced", self.tariffc("replay", "out").stdout)

    def test_a_code_page_is_never_guessed_silently(self):
        western = self.read(CLEAN.replace(" 😀", "").encode("cp1252"))
        self.assertIn("Café,", western.stdout)
        self.assertIn("warning[encoding]", western.stderr)
        self.write("pack/pack.toml", MANIFEST + 'layouts.ru = { table = "t", encoding = "windows-1251" }\n')
        cyrillic = self.read(CLEAN.replace("Café 😀", "Узел").encode("cp1251"))
        self.assertEqual((cyrillic.stdout, cyrillic.stderr), (EXPECTED.replace("Café 😀", "Узел"), ""))

    def test_what_could_be_misread_is_refused(self):
        ambiguous = "name;start;load;cost\nA;2020-01-01;1,200;5\n"
        cases = [
            (ambiguous, "could have a decimal comma or a thousands comma"),
            ("name;start;load;cost\nA;2020-01-01;1,5;5.25\n", "does not have the file's decimal mark"),
            (CLEAN.replace("2000", '"20,00"'), "does not have the file's decimal mark"),
            (CLEAN.replace("2000", "$2000"), "is in $, but the column is in MW"),
            (CLEAN.replace("-1200.5", "(-5)"), "is not a number"),
            (CLEAN.replace("2000", "nan"), "has no value"),
            (CLEAN.replace("load", "Load (MWh)"), "is in MWh, but `load` is in MW"),
            (gzip.compress(CLEAN.encode())[:-6], "damaged or cut short"),
            (zipped(a=CLEAN)[:-30], "damaged or cut short"),
            (zipped(a=CLEAN.replace("2000", "x")), "t.csv:a.csv:3"),
            (
                gzip.compress(CLEAN.encode()) + gzip.compress(b"\n" * 10**7) * 8,
                "more than 500 times its size",
            ),
        ]
        for content, message in cases:
            with self.subTest(message):
                self.assertIn(message, self.read(content, status=2).stderr)
        self.write("pack/pack.toml", MANIFEST + 'layouts.de = { table = "t", decimal_mark = "," }\n')
        self.assertIn(",1.2,5,", self.read(ambiguous).stdout)

    def test_rule_files_as_windows_saves_them(self):
        for encoding in "utf-8-sig", "utf-16":
            self.write("pack/pack.toml", MANIFEST.replace("\n", "\r\n").encode(encoding))
            self.write("pack/rules.tariff", RULES.replace("\n", "\r\n").encode(encoding))
            self.assertEqual(self.read(CLEAN).stdout, EXPECTED)

    def test_characters_pasted_from_a_pdf_are_named(self):
        for formula, character in ("2 − 1", "−"), ("2 – 1", "–"), ("2 × 1", "×"), ("“a” == name", "“"):
            self.write("pack/rules.tariff", f"{RULES}rule t.y: number = {formula}")
            self.assertIn(f"`{character}`", self.read(CLEAN, status=2).stderr)

    def test_repeated_headings_of_unused_columns_and_padded_rows(self):
        padded = "".join(f"{line},,,\n" for line in CLEAN.splitlines()).replace(
            "share,,", "share,Spare,Spare"
        )
        self.assertEqual(self.read(padded + ",,,,,,,\n" + "\ufeff" + padded.splitlines()[0]).stdout, EXPECTED)

    def test_more_that_could_be_misread(self):
        for content, message in [
            (
                "name,start,load,cost,note\nA,2020-01-01,1,900.5,\nB,2020-01-01,1,1,200.50,\n",
                "thousands comma",
            ),
            ("name;start;load;cost\nA;2020-01-01;1.200;5\n", "decimal point or a thousands point"),
        ]:
            self.assertIn(message, self.read(content, status=2).stderr)
        for content, figures in [
            ("name;start;load;cost;other\nA;2020-01-01;1.200;5;3,5\n", ",1200,5,"),
            ("name,start,Load (KW),Cost (USD)\nA,2020-01-01,1,200,\nB,2020-01-01,500, $-   ,\n", ",0.5,0,"),
        ]:
            self.assertIn(figures, self.read(content).stdout)
        self.assertIn("Share (of zone)", self.read(CLEAN.replace("share", "Share (of zone)")).stderr)

    def test_line_numbers_with_two_returns(self):
        for pad in range(4):
            rows = "".join(f"{n},2020-01-01,1,{'x' if n == 5000 else 1}\r\r\n" for n in range(10**3, 5001))
            self.assertIn(
                "t.csv:4002", self.read(f"name,start,load,cost{' ' * pad}\r\r\n{rows}", status=2).stderr
            )
