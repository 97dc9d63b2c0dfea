"""The Python package beside the command: the same results and messages, and a good guest in a process."""

import contextlib
import datetime as dt
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import market
import pyarrow as pa
from harness import ROOT, RULES, Case, read_csv

import tariffc

PRICES = RULES / "nyiso-prices" / "sample" / "realtime_zone.csv"

MANIFEST = """
name = "test"
time_zone = "UTC"
[revisions.original]
effective = 2020-01-01
[revisions.doubled]
effective = 2021-01-01
issued = 2021-06-01
[revisions.tripled]
proposed = true
"""

RATIOS = """
import "../shared.tariff"
table t {
  key k: text
  time day every day
  input a: number
  input b: number
}
table months from t {
  key k
  time month every month
}
rule t.ratio: number = factor * a / b
rule months.total: number = sum(t.ratio)
check t.small cite "section 1" = ratio < 10 otherwise "{k} is large"
"""

FACTOR = "parameter factor: number {\n from original = 1\n from doubled = 2\n from tripled = 3\n}\n"


def rows(a, b):
    return pa.table(
        {"k": ["x"] * len(a), "day": [f"2021-03-0{n + 1}" for n in range(len(a))], "a": a, "b": b}
    )


class Packs(Case):
    def setUp(self):
        super().setUp()
        self.write("rules/pack/pack.toml", MANIFEST)
        self.write("rules/pack/ratios.tariff", RATIOS)
        self.write("rules/shared.tariff", FACTOR)
        self.path = self.folder / "rules" / "pack"
        self.pack = tariffc.Pack(self.path)
        self.enterContext(warnings.catch_warnings(action="error", category=tariffc.TariffWarning))

    def ratios(self, pack, **options):
        return pack.run({"t": rows([1], [4])}, "t", **options)["t"]["ratio"].to_pylist()

    def test_a_shipped_pack_reads_a_publishers_file_as_the_command_does(self):
        printed = self.table("nyiso-prices", "hours", intervals=PRICES)
        with warnings.catch_warnings(action="ignore"):
            hours = tariffc.Pack("nyiso-prices").run({"intervals": PRICES}, "hours")["hours"].to_pylist()
        self.assertGreater(len(printed), 4)
        self.assertEqual(
            [(row["name"], row["hour"].isoformat(), row["lbmp"]) for row in hours],
            [(row["name"], row["hour"], Decimal(row["lbmp"])) for row in printed],
        )

    def test_options_choose_versions(self):
        self.assertEqual(self.ratios(self.pack), [0.5])
        self.assertEqual(self.ratios(self.pack, known_at=dt.date(2021, 5, 1)), [0.25])
        self.assertEqual(self.ratios(self.pack, as_of=dt.datetime(2020, 5, 1), threads=1), [0.25])
        self.assertEqual(self.ratios(self.pack, with_="tripled"), [0.75])
        self.assertEqual(self.ratios(self.pack, with_=["tripled@2022-01-01"]), [0.5])

    def test_a_parameter_can_be_set(self):
        self.assertEqual(self.ratios(self.pack, set={"factor": "10"}), [2.5])
        self.assertEqual(self.ratios(self.pack.with_settings({"factor": "6"})), [1.5])
        self.assertEqual(self.ratios(self.pack, memory="64MiB"), [0.5])

    def test_a_pickled_pack_takes_its_base_and_settings_along(self):
        self.write("rules/ours/pack.toml", 'name = "ours"\nextends = "../pack"')
        self.write("rules/ours/ours.tariff", "amend rule t.ratio: number = unamended + 1")
        pickled = pickle.dumps(tariffc.Pack(self.folder / "rules" / "ours").with_settings({"factor": "8"}))
        shutil.rmtree(self.folder / "rules")
        self.assertEqual(self.ratios(pickle.loads(pickled)), [3])

    def test_wrong_calls(self):
        given = {"t": rows([1], [4])}
        for text, inputs, tables, options in [
            ("did you mean `months`", given, "month", {}),
            ("did you mean `ratio`", given, {"t": "ratios"}, {}),
            ("no table was asked for", given, [], {}),
            ("(?s)`t` is needed.*= give an input for `t`", {}, "t", {}),
            ("comes from another table", {"months": given["t"]}, "months", {}),
            ("cannot open the file", {"t": self.folder / "none.csv"}, "t", {}),
            ("in `as_of` is not a date", given, "t", {"as_of": "May"}),
            ('use `as_of="2021-01-01"`', given, "t", {"with_": "doubled"}),
            ("no engine", given, "t", {"engine": "fast"}),
            ("did you mean `factor`", given, "t", {"set": {"factr": "1"}}),
            ("plenty", given, "t", {"memory": "plenty"}),
            ("-1 threads", given, "t", {"threads": -1}),
        ]:
            with self.subTest(text), self.assertRaisesRegex(tariffc.Error, text):
                self.pack.run(inputs, tables, **options)
        with self.assertRaisesRegex(tariffc.Error, "did you mean `nyiso-prices`"):
            tariffc.Pack("nyiso-price")

    def test_a_mistake_in_the_rules_reads_as_it_does_from_the_command(self):
        broken = self.write("rules/pack/more.tariff", "\nrule t.wrong: MW = a")
        with self.assertRaises(tariffc.Error) as caught:
            tariffc.Pack(self.path)
        error = pickle.loads(pickle.dumps(caught.exception))
        self.assertEqual(f"{error}\n", self.tariffc("run", self.path, status=2).stderr)
        (message,) = error.messages
        self.assertEqual((message.code, message.file, message.line), ("unit-mismatch", str(broken), 2))

    def test_findings_warnings_and_errors_are_never_silent(self):
        with self.assertWarnsRegex(tariffc.TariffWarning, "failed checks: 1.*x is large") as caught:
            findings = self.pack.run({"t": rows([1, 50], [1, 1])}, "t").findings
        self.assertEqual(caught.filename, __file__)
        self.assertEqual(
            [tuple(row.values()) for row in findings.to_pylist()],
            [("t", "small", "k x, day 2021-03-02", "x is large", "section 1", "<t>", 2)],
        )
        with self.assertWarnsRegex(tariffc.TariffWarning, "missing-rows"):
            self.pack.run({"t": rows([1], [1])}, "months")
        with self.assertRaisesRegex(tariffc.Error, "division-by-zero"):
            self.pack.run({"t": rows([1, 1], [0, 1])}, "t")
        with self.assertWarnsRegex(tariffc.TariffWarning, "could not be computed: 1"):
            result = self.pack.run({"t": rows([1, 1], [0, 1])}, "t", keep_going=True)
        self.assertEqual(result["t"]["ratio"].to_pylist(), [None, 2])
        self.assertEqual([(each.code, each.line) for each in result.messages], [("division-by-zero", 1)])

    def test_verify(self):
        self.write("rules/pack/more.tariff", 'example "A" { expect 1 + 1 = 2 }\nexample "B" { expect 1 = 2 }')
        verification = tariffc.Pack(self.path).verify()
        self.assertFalse(verification)
        self.assertEqual([each.title for each in verification.passed], ["A"])
        self.assertEqual([(it.title, it.failures[0].line) for it in verification.failed], [("B", 2)])
        self.assertTrue(str(verification).endswith("\n1 passed, 1 failed"))
        self.assertTrue(tariffc.Pack("caiso-bcr").verify())

    def test_explain_says_what_the_command_says(self):
        path = self.write("t.csv", "k,day,a,b\nx,2021-03-01,1,4\nx,2021-03-02,1,3\n")
        command = [
            "explain",
            self.path,
            "--input",
            f"t={path}",
            "--rule",
            "t.ratio",
            "--row",
            "day=2021-03-02",
        ]
        explanation = self.pack.explain({"t": path}, "t.ratio", {"day": dt.date(2021, 3, 2)})
        self.assertEqual(explanation.text, self.tariffc(*command).stdout)

        given = {"t": rows([1, 3], [4, 4])}
        cell = self.pack.explain(given, "t.ratio", {"k": "x", "day": "2021-03-02"}, with_="tripled").cell
        self.assertEqual(cell.value, "2.25")
        self.assertIn(("t.a", "3", "<t>:2"), [(step.name, step.value, step.source) for step in cell.steps])
        for text, rule, row in [
            ("2 rows of `t` fit", "t.ratio", {}),
            ("no row for k=y", "t.ratio", {"k": "y"}),
            ("not a key or the time", "t.ratio", {"a": 1}),
            ("not a value of `day`", "t.ratio", {"day": "soon"}),
            ("TABLE.RULE", "ratio", {}),
        ]:
            with self.subTest(text), self.assertRaisesRegex(tariffc.Error, text):
                self.pack.explain(given, rule, row)

    def test_a_pickled_pack_needs_no_files(self):
        pickled = pickle.dumps(self.pack)
        shutil.rmtree(self.folder / "rules")
        copy = pickle.loads(pickled)
        self.assertEqual((copy.name, copy.tables, self.ratios(copy)), ("test", ("t", "months"), [0.5]))

    def test_threads_share_a_pack(self):
        pack, inputs = tariffc.Pack(market.FOLDER), market.inputs()
        wanted = {"loads": ["cost", "filtered", "share"]}
        expected = pack.run(inputs, wanted, engine="reference")["loads"]
        with ThreadPoolExecutor(4) as pool:
            for result in pool.map(lambda threads: pack.run(inputs, wanted, threads=threads), [1, 2, 3] * 4):
                self.assertTrue(result["loads"].equals(expected))

    def test_the_gil_is_released(self):
        """The run reads a pipe, which only another Python thread can fill."""
        os.mkfifo(pipe := self.folder / "pipe")
        text = "k,day,a,b\n" + "".join(f"k{n},2021-03-01,1,4\n" for n in range(50_000))
        threading.Thread(target=pipe.write_text, args=[text], daemon=True).start()
        signal.alarm(60)
        self.addCleanup(signal.alarm, 0)
        self.assertEqual(self.pack.run({"t": pipe}, "t")["t"].num_rows, 50_000)

    def test_ctrl_c_stops_a_run(self):
        def fill():
            with contextlib.suppress(BrokenPipeError), pipe.open("w") as file:
                file.write("k,day,a,b\n")
                for piece in range(1000):
                    file.write("".join(f"k{piece}-{n},2021-03-01,1,4\n" for n in range(10_000)))
                    if piece == 10:
                        signal.raise_signal(signal.SIGINT)
                return "all was read"

        os.mkfifo(pipe := self.folder / "pipe")
        self.addCleanup(
            signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler)
        )
        with ThreadPoolExecutor(1) as pool:
            filling = pool.submit(fill)
            with self.assertRaises(KeyboardInterrupt):
                self.pack.run({"t": pipe}, "t")
            self.assertIsNone(filling.result())

    def test_the_command(self):
        command = [sys.executable, "-m", "tariffc", "run", "nyiso-prices", "--table", "hours"]
        ran = subprocess.run([*command, "--input", f"intervals={PRICES}"], capture_output=True, text=True)
        self.assertEqual(read_csv(ran.stdout), self.table("nyiso-prices", "hours", intervals=PRICES))
        ran = subprocess.run([*command, "--input", b"intervals=\xff.csv"], capture_output=True, text=True)
        self.assertEqual((ran.returncode, ran.stderr[:15]), (2, "error[bad-file]"))
        self.assertIn(f"tariffc {tariffc.__version__} ", self.tariffc("--version").stdout)

    def test_kernels_can_call_on_libgcc(self):
        """Dividing 128-bit integers needs that, and Python does not link it."""
        self.write("rules/pack/more.tariff", "rule t.wide: number = round(a * a * a / b, 1)")
        path = self.write("t.csv", f"k,day,a,b\nx,2021-03-01,{10**10},7\n")
        command = ["-m", "tariffc", "run", self.path, f"--input=t={path}", "--table=t", "--columns=wide"]
        script = (
            f"import tariffc; print(tariffc.Pack('{self.path}').run(dict(t='{path}'), dict(t='wide'))['t'])"
        )
        for arguments in command, ["-c", script]:
            self.assertIn(str(10**30 // 7), subprocess.check_output([sys.executable, *arguments], text=True))

    def test_the_command_starts_without_pyarrow(self):
        script = "import sys, tariffc.__main__; print('pyarrow' in sys.modules)"
        self.assertEqual(subprocess.check_output([sys.executable, "-c", script]), b"False\n")

    def test_the_manual(self):
        page = (ROOT / "docs" / "python.md").read_text().partition("\n## Spark")[0]
        blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
        printed = subprocess.check_output([sys.executable, "-c", "".join(blocks)], cwd=self.folder, text=True)
        self.assertIn("How `hours.lbmp` comes to be $22.1/MWh", printed)
        self.assertTrue((self.folder / "hours.parquet").exists())
