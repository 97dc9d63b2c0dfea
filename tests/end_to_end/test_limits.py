"""Past each stated limit there is a refusal, in bounded time and memory."""

import gzip
import io
import os
import resource
import zipfile

from harness import Case

MANIFEST = 'name = "test"\ntime_zone = "UTC"\n'
TABLE = "table t {\n key k: text\n input x: number\n}\n"
# A sanitizer reserves terabytes of addresses, and is many times slower.
SANITIZED = "TARIFFC_SANITIZED" in os.environ


def cap_memory():
    if not SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(sheet, strings="<sst/>"):
    links = "".join(
        f'<Relationship Id="{it}" Type="/{it}" Target="{it}.xml"/>' for it in ["worksheet", "sharedStrings"]
    )
    return zipped(
        {
            "xl/workbook.xml": '<workbook><sheet name="A" id="worksheet"/></workbook>',
            "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
            "xl/worksheet.xml": sheet,
            "xl/sharedStrings.xml": strings,
        }
    )


class Limits(Case):
    def refusal(self, rules=TABLE, data="k,x\na,3\n", manifest=MANIFEST):
        self.write("pack/pack.toml", manifest)
        self.write("pack/rules.tariff", rules)
        self.write("t.csv", data)
        arguments = "run", "pack", "--table", "t", "--input", "t=t.csv", "--threads", "2"
        message = self.tariffc(*arguments, status=2, preexec_fn=cap_memory).stderr
        self.assertNotIn("not enough memory", message)
        self.assertLess(len(message), 20_000)
        return message

    def test_rule_files(self):
        rule = TABLE + "rule t.y: number = "
        doubling = "function f0(a: number): number = a * a + 1\n" + "".join(
            f"function f{n}(a: number): number = f{n - 1}(a + 1) + f{n - 1}(a + 2)\n" for n in range(1, 41)
        )
        squares = "".join(f"rule t.s{n + 1}: number = s{n} * s{n}\n" for n in range(60))
        for rules, message in [
            (rule + "(" * 100_000 + "x" + ")" * 100_000, "nested more than"),
            (rule + "-" * 100_000 + "x", "nested more than"),
            (rule + "if x > 0 then 1 else " * 50_000 + "x", "error[limit]"),
            (rule + "x + " * 200_000 + "x", "joins more than"),
            (TABLE + "#" * (4 << 20), "larger than 4 MiB"),
            (rule + "9" * 1001, "1000 digits"),
            (rule + "1e1001", "exponent up to 1000"),
            (rule + "((x ^ 999) ^ 999) ^ 999", "past a million digits"),
            (TABLE + "rule t.s0: number = x\n" + squares, "past a million digits"),
            (doubling + rule + "f40(x)", "2 million operations"),
        ]:
            with self.subTest(rules[-40:]):
                self.assertIn(message, self.refusal(rules))

    def test_manifests(self):
        for text, message in [
            ("a = " + "[" * 100_000, "not valid TOML"),
            ("a." * 100_000 + "a = 1", "error[limit]"),
            ("#" * 300_000, "256 KiB"),
        ]:
            with self.subTest(text[:10]):
                self.assertIn(message, self.refusal(manifest=MANIFEST + text))

    def test_data(self):
        nested = b"k,x\n"
        for name in "a.csv", "b.zip", "c.zip", "d.zip":
            nested = zipped({name: nested})
        text = f"<sst><si><t>{'a' * 30_000}</t></si></sst>"
        row = '<row><c t="s"><v>0</v></c></row>'
        headings = '<row><c t="str"><v>k</v></c><c t="str"><v>x</v></c></row>'
        for data, message in [
            ("k,x\na," + "9" * 1001, "more than 1000 digits"),
            ("k,x\na,1e999999999", "exponent past 1000"),
            ("k,x\n" + "a" * 70_000 + ",1", "longer than 64 KiB"),
            ('k,x\n"' + "a\n" * (9 << 20), "longer than 16 MiB"),
            ("k,x," + "c," * 1_000_000 + "c\n", "16,384 cells"),
            ("k,x\n" + "," * 8_000_000 + "1\n", "16,384 cells"),
            (gzip.compress(b"k,x\n") + gzip.compress(b"\n" * 10**7) * 200, "500 times its size"),
            (zipped({f"{n}.csv": "k,x" + "\n" * 10**7 for n in range(8)}), "500 times its size"),
            (nested, "nested more than 3 deep"),
            (
                workbook(
                    f"<a>{headings}{row.replace('<c', '<c r=' + chr(34) + 'C1' + chr(34)) * 100_000}</a>",
                    text,
                ),
                "500 times its size",
            ),
            (workbook("<a>" * 1000), "nested more than 100 deep"),
            (workbook('<a><row r="4000000000"/></a>'), "rows are out of order"),
            (workbook('<!DOCTYPE a [<!ENTITY e SYSTEM "t.csv">]><a>&e;</a>'), "declares a document type"),
        ]:
            with self.subTest(message):
                self.assertIn(message, self.refusal(data=data))

    def test_a_rule_file_reads_only_rule_files(self):
        self.write("private.txt", "not for the pack")
        (self.folder / "link.tariff").symlink_to("private.txt")
        for target in "../private.txt", self.folder / "link.tariff", "../link.tariff":
            message = self.refusal(f'import "{target}"\n{TABLE}')
            self.assertIn("error[bad-file]", message)
            self.assertNotIn("not for the pack", message)
        self.assertIn(
            "no time zone", self.refusal(manifest=MANIFEST.replace("UTC", "../../../etc/localtime"))
        )
