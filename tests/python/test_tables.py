"""Tables in memory and Parquet, on their way in and out."""

import datetime as dt
import math
import random
import struct
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
from harness import RULES as RULES_FOLDER
from harness import Case

import tariffc

MANIFEST = """
name = "test"
time_zone = "America/New_York"

# Would move each row back an hour, and read 1.250 as a thousand and more.
[layouts.theirs]
table = "hours"
stamps = "ending"
decimal_mark = ","
"""

RULES = """
table t {
  key k: number
  input x: number
  input word: text optional
  input flag: boolean
  input maybe: number optional
  input usual: number default 7
  input day: date
  input power: MW
}
table hours {
  key unit: text
  time start every hour
  input energy: MWh
}
table days from hours {
  key unit
  time date every day
}
table pairs {
  key k: number
  input x: number
  input figure: number
}
rule pairs.same: boolean = x == figure
rule t.third: number = x / 3
rule t.cents: $ = round(x * $1, $0.01)
rule t.fine: number = round(x / 7, 0.000000000001)
rule t.small: kW = power / 7
rule t.huge: number = x * x * x
rule days.energy: MWh = sum(hours.energy)
rule days.rows: number = count(hours)
"""

NEW_YORK = ZoneInfo("America/New_York")


class Tables(Case):
    def setUp(self):
        super().setUp()
        self.write("pack/pack.toml", MANIFEST)
        self.write("pack/rules.tariff", RULES)
        self.pack = tariffc.Pack(self.folder / "pack")

    def read(self, column, cells):
        """What becomes of one input column."""
        rows = pa.table({"k": range(len(cells)), column: cells})
        return self.pack.run({"t": rows}, {"t": [column]})["t"][column].to_pylist()

    def refusal(self, work, *arguments):
        with self.assertRaises(tariffc.Error) as caught:
            work(*arguments)
        return caught.exception.messages[0]

    def assert_exactly(self, cells, figures):
        """Output is rounded, so the engine itself compares each cell with a figure given as text."""
        rows = pa.table({"k": range(len(cells)), "x": cells, "figure": [str(each) for each in figures]})
        same = self.pack.run({"pairs": rows}, "pairs")["pairs"]["same"].to_pylist()
        self.assertEqual([figure for figure, equal in zip(figures, same, strict=True) if not equal], [])


class Inputs(Tables):
    def test_a_double_is_its_shortest_decimal(self):
        chance = random.Random(1)
        doubles = [0.1, 0.1 + 0.2, -0.0, 1e5, 1e23, 2.0**53, 5e-324, 1.7976931348623157e308, 1e-9, 1e-7]
        doubles += [struct.unpack("d", chance.randbytes(8))[0] for _ in range(2000)]
        doubles += [chance.random() * 10 ** chance.randrange(-12, 20) for _ in range(2000)]
        doubles += [round(each * chance.choice([1, -1]), chance.randrange(8)) for each in doubles[-2000:]]
        doubles += [999999999.999999, 999999999.9999999, 1e9, 1e-6, 4.9e-7, math.nextafter(0.25, 1)]
        doubles = [each for each in doubles if math.isfinite(each)]
        self.assert_exactly(doubles, [repr(each) for each in doubles])

    def test_a_single_is_not_widened_first(self):
        figures = ["0.1", "16.1", "-1234.567", "1e10", "3.4e38", "123456790"]
        self.assert_exactly(pa.array(map(float, figures), pa.float32()), figures)

    def test_integers_and_decimals_of_every_width(self):
        for bits in 8, 16, 32, 64:
            signed, unsigned = [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1], [0, 2**bits - 1]
            self.assert_exactly(pa.array(signed, f"int{bits}"), signed)
            self.assert_exactly(pa.array(unsigned, f"uint{bits}"), unsigned)
        for make, digits in (pa.decimal32, 9), (pa.decimal64, 18), (pa.decimal128, 38), (pa.decimal256, 76):
            for scale in 0, 4, digits, -3:
                counts = [0, 1, -1, 1500, 10**digits - 1, 1 - 10**digits]
                figures = [f"{count}e{-scale}" for count in counts]
                width = make(digits, scale).byte_width
                data = b"".join(count.to_bytes(width, "little", signed=True) for count in counts)
                cells = pa.Array.from_buffers(make(digits, scale), len(counts), [None, pa.py_buffer(data)])
                self.assert_exactly(cells, figures)

    def test_text_in_every_layout(self):
        words = [
            "plain",
            'a "quoted", long one',
            "two\nlines",
            None,
            "Zürich;\tx",
            "nan",
            "=1+1",
            "twelve bytes",
        ]
        for kind in pa.string(), pa.large_string(), pa.string_view():
            self.assertEqual(self.read("word", pa.array(words, kind)), words)
            self.assertEqual(self.read("word", pa.array(words, kind)[3:]), words[3:])
        for nulls in "mask", "encode":
            self.assertEqual(self.read("word", pa.array(words).dictionary_encode(nulls)[1:]), words[1:])

    def test_slices_and_chunks(self):
        flags = [None if n % 5 == 0 else n % 3 == 0 for n in range(30_000)]
        numbers = pa.array([None if flag is None else n for n, flag in enumerate(flags)])
        chunks = [numbers[3:3], numbers[3:14], numbers[14:14], numbers[14:]]
        self.assertEqual(self.read("maybe", pa.chunked_array(chunks)), numbers.to_pylist()[3:])
        self.assertEqual(self.read("flag", pa.array(flags)[11:15]), flags[11:15])

    def test_a_stream_of_structs_with_an_offset_and_a_null_row(self):
        structs = pa.array([{"k": 1, "x": 10}, {"k": 2, "x": 20}, {"k": 3, "x": 30}, None])
        result = self.pack.run({"t": pa.chunked_array([structs[1:3]])}, {"t": ["x"]})
        self.assertEqual(result["t"].to_pydict(), {"k": [2, 3], "x": [20, 30]})
        message = self.refusal(self.pack.run, {"t": pa.chunked_array([structs])}, {"t": ["x"]})
        self.assertEqual((message.code, message.line), ("empty-cell", 4))

    def test_nothing_missing_is_taken_for_a_number(self):
        self.assertEqual(self.read("maybe", [1.0, None, math.nan]), [1, None, None])
        self.assertEqual(self.read("maybe", pa.nulls(2)), [None, None])
        self.assertEqual(self.read("word", [1.5, math.nan]), ["1.5", None])
        self.assertEqual(self.read("usual", [1.0, None]), [1, 7])
        for column, cell, code in [
            ("x", None, "empty-cell"),
            ("x", math.nan, "empty-cell"),
            ("usual", math.nan, "empty-cell"),
            ("maybe", math.inf, "bad-value"),
        ]:
            message = self.refusal(self.read, column, [1.0, cell])
            self.assertEqual((message.code, message.file, message.line), (code, "<t>", 2))

    def test_a_row_of_nulls_is_not_passed_over(self):
        message = self.refusal(self.pack.run, {"t": pa.table({"k": [1, None], "x": [1, None]})}, {"t": ["x"]})
        self.assertEqual((message.code, message.line), ("empty-cell", 2))

    def starts(self, cells):
        rows = pa.table({"unit": ["A"] * len(cells), "start": cells, "energy": ["1.250"] * len(cells)})
        hours = self.pack.run({"hours": rows}, "hours")["hours"]
        self.assertEqual(set(hours["energy"].to_pylist()), {Decimal("1.25")})
        return [each.isoformat() for each in hours["start"].to_pylist()]

    def test_times_with_a_zone_are_instants_and_no_layout_moves_them(self):
        moments = [dt.datetime(2024, 11, 3, hour, tzinfo=dt.UTC) for hour in (5, 6)]
        for unit, zone in ("s", "UTC"), ("ms", "Asia/Tokyo"), ("us", "+05:30"), ("ns", "America/New_York"):
            self.assertEqual(
                self.starts(pa.array(moments, pa.timestamp(unit, zone))),
                ["2024-11-03T01:00:00-04:00", "2024-11-03T01:00:00-05:00"],
            )

    def test_times_without_a_zone_are_in_the_packs(self):
        self.assertEqual(self.starts([dt.datetime(1969, 7, 20, 22)]), ["1969-07-20T22:00:00-04:00"])
        for cells, cause in [
            ([dt.datetime(2024, 11, 3, 1)], "happened twice"),
            ([dt.datetime(2024, 1, 1, microsecond=5)], '"2024-01-01T00:00:00.000005"'),
            ([dt.datetime(1969, 1, 1, 5, microsecond=5, tzinfo=dt.UTC)], "1969-01-01T00:00:00.000005-05:00"),
            (pa.array([2**62], pa.timestamp("s")), "is not a date or a time"),
        ]:
            self.assertIn(cause, self.refusal(self.starts, cells).summary)

    def test_dates(self):
        day = dt.date(2024, 2, 29)
        midnight = dt.datetime(2024, 2, 29)
        local = pa.array([midnight.replace(tzinfo=NEW_YORK)]).cast(pa.timestamp("us", "UTC"))
        for cells in [day], pa.array([day], pa.date64()), [midnight], local:
            self.assertEqual(self.read("day", cells), [day])
        self.assertEqual(self.refusal(self.read, "day", [midnight.replace(tzinfo=dt.UTC)]).code, "bad-time")

    def test_headings_match_as_in_a_file(self):
        result = self.pack.run({"t": pa.table({"K": [1], "Power (kW)": [2500]})}, {"t": ["power"]})
        self.assertEqual(result["t"]["power"].to_pylist(), [Decimal("2.5")])
        message = self.refusal(self.pack.run, {"t": pa.table({"k": [1], "powers": [1]})}, {"t": ["power"]})
        self.assertIn('is it the column headed "powers"?', message.text)

    def test_a_type_that_cannot_be_read_matters_only_if_it_is_needed(self):
        rows = pa.table({"k": [1], "x": [2], "extra": [[1]], "usual": [dt.timedelta(1)]})
        self.assertEqual(self.pack.run({"t": rows}, {"t": ["x"]})["t"].num_rows, 1)
        self.assertIn(
            '"usual" holds durations', self.refusal(self.pack.run, {"t": rows}, {"t": ["usual"]}).text
        )
        self.assertIn("not a table", self.refusal(self.pack.run, {"t": rows["x"]}, {"t": ["x"]}).text)
        with self.assertRaisesRegex(TypeError, "`t` was given a dict"):
            self.pack.run({"t": {"k": [1]}}, "t")

    def test_a_stream_that_breaks_off_fails_the_run(self):
        def batches():
            yield pa.record_batch({"k": [1], "x": [1]})
            raise OSError("the source went away")

        stream = pa.RecordBatchReader.from_batches(pa.schema({"k": pa.int64(), "x": pa.int64()}), batches())
        self.assertIn("the source went away", self.refusal(self.pack.run, {"t": stream}, {"t": ["x"]}).text)

    def test_several_inputs_of_one_table(self):
        given = [
            pa.table({"k": [1], "x": [1]}),
            self.write("t.csv", "k,x\n2,2\n"),
            pl.DataFrame({"k": 3, "x": 3}),
        ]
        self.assertEqual(self.pack.run({"t": given}, {"t": ["x"]})["t"]["x"].to_pylist(), [1, 2, 3])
        message = self.refusal(self.pack.run, {"t": [*given, given[0]]}, {"t": ["x"]})
        self.assertEqual((message.code, message.file, message.line), ("duplicate-row", "<t 4>", 1))

    def test_pandas_indexes_and_objects(self):
        frame = pd.DataFrame({"x": [Decimal("0.1"), 0.2, "0.3"], "notes": [1, "a", {}], "day": "2024-01"})
        frame["day"] = pd.period_range("2024-01", periods=3, freq="M")
        result = self.pack.run({"t": frame.rename_axis("k")}, {"t": ["x", "day"]})["t"].to_pydict()
        self.assertEqual(result["k"], [0, 1, 2])
        self.assertEqual(result["x"], [Decimal("0.1"), Decimal("0.2"), Decimal("0.3")])
        self.assertEqual(result["day"], [dt.date(2024, month, 1) for month in (1, 2, 3)])

        starts = pd.date_range("2024-11-03", periods=25, freq="h", tz="America/New_York")
        index = pd.MultiIndex.from_product([pd.Categorical(["A", "B"]), starts], names=["unit", "start"])
        frame = pd.DataFrame({"energy": 0.1}, index=index)
        for rows in frame, frame.reset_index().set_index("unit", drop=False):
            days = self.pack.run({"hours": rows}, "days").to_pandas("days")
            self.assertEqual(list(days["energy"]), [Decimal("2.5")] * 2)

    def test_pandas_times_of_mixed_kinds_keep_their_meaning(self):
        starts = [dt.date(2024, 1, 1), dt.datetime(2024, 1, 1, 7), dt.datetime(2024, 1, 1, 9, tzinfo=dt.UTC)]
        for first in 0, 1:
            frame = pd.DataFrame({"unit": "A", "start": starts[first:], "energy": 1})
            hours = self.pack.run({"hours": frame}, "hours")["hours"]
            self.assertEqual([each.hour for each in hours["start"].to_pylist()], [0, 7, 4][first:])

    def test_a_zone_that_is_a_fixed_offset(self):
        results = tariffc.Pack("miso-prices").run(
            {"prices": RULES_FOLDER / "miso-prices/sample/da_lmp.csv"}, "prices"
        )
        for first in results.to_polars("prices")["hour"][0], results["prices"]["hour"][0].as_py():
            self.assertEqual((first.hour, first.utcoffset()), (0, dt.timedelta(hours=-5)))

    def test_polars_both_ways(self):
        frame = pl.DataFrame(
            {"k": [1, 2], "x": [Decimal("1.005"), Decimal("-2.675")], "word": ["a word of some length", None]}
        )
        for rows in frame, frame.with_columns(pl.col("word").cast(pl.Categorical)):
            result = self.pack.run({"t": rows}, {"t": ["cents", "word"]}).to_polars("t")
            self.assertEqual(result.schema["cents"], pl.Decimal(38, 2))
            self.assertEqual(
                result.rows(), [(1, Decimal("1.01"), "a word of some length"), (2, Decimal("-2.68"), None)]
            )

    def test_parquet_files_and_folders(self):
        rows = pa.table(
            {"k": range(50_000), "x": [n / 8 for n in range(50_000)], "word": ["a", "b"] * 25_000}
        )
        pq.write_table(rows, self.folder / "t.parquet", row_group_size=999)
        result = self.pack.run({"t": self.folder / "t.parquet"}, {"t": ["x"]})["t"]
        self.assertEqual(result["x"].to_pylist(), [Fraction(n, 8) for n in range(50_000)])
        pq.write_to_dataset(rows, self.folder / "by-word.parquet", partition_cols=["word"])
        result = self.pack.run({"t": self.folder / "by-word.parquet"}, {"t": ["word"]})["t"]
        self.assertEqual(result.sort_by("k")["word"].to_pylist(), rows["word"].to_pylist())
        for path in self.folder / "none.parquet", self.write("text.parquet", "k,x\n1,2\n"):
            message = self.refusal(self.pack.run, {"t": path}, "t")
            self.assertEqual((message.code, message.file), ("bad-file", str(path)))


class Outputs(Tables):
    def test_numbers_are_the_figures_that_the_command_prints(self):
        chance = random.Random(2)
        sizes = [10 ** chance.randrange(1, 21) for _ in range(3000)]
        figures = [Decimal(chance.randrange(-size, size)).scaleb(-12) for size in sizes]
        figures += [Decimal(text) for text in ("0.0000000015", "-0.0000000015", "0.005", "-0.005", "0")]
        path = self.write(
            "t.csv", "k,x,power\n" + "".join(f"{k},{x:f},{x:f}\n" for k, x in enumerate(figures))
        )
        columns = ["x", "third", "cents", "fine", "small", "huge"]
        printed = self.table("pack", "t", "--columns", ",".join(columns), t=path)
        for engine in "jit", "reference":
            result = self.pack.run({"t": path}, {"t": columns}, engine=engine)["t"]
            result.validate(full=True)
            self.assertEqual(result.to_pylist(), [{k: Decimal(v) for k, v in row.items()} for row in printed])

    def test_the_schema_depends_on_the_rules_alone(self):
        nothing = pa.table({name: [] for name in ("k", "x", "flag", "unit", "start", "energy")})
        wanted = {"t": ["cents", "fine", "flag"], "hours": [], "days": []}
        result = self.pack.run({"t": nothing, "hours": nothing}, wanted)
        types = {field.name: str(field.type) for table in result.values() for field in table.schema}
        self.assertEqual(
            types,
            {
                "k": "int64",
                "cents": "decimal128(38, 2)",
                "fine": "decimal128(38, 12)",
                "flag": "bool",
                "unit": "string",
                "start": "timestamp[us, tz=America/New_York]",
                "energy": "decimal128(38, 9)",
                "date": "date32[day]",
                "rows": "decimal128(38, 0)",
            },
        )
        self.assertEqual(result["days"].schema.field("energy").metadata, {b"unit": b"MWh"})

    def test_a_number_that_no_decimal_holds_is_an_error(self):
        message = self.refusal(self.pack.run, {"t": pa.table({"k": [1, 2], "x": [1, 1e10]})}, {"t": ["huge"]})
        self.assertEqual((message.code, message.line), ("limit", 2))
        self.assertIn("`t.huge` does not fit", message.summary)
