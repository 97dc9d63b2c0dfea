"""A program written against the first release."""

import warnings

import pyarrow as pa

import tariffc

pack = tariffc.Pack("packs/words")
rows = pa.table(
    {
        "none": ["A", "A"],
        "others": ["2013-07-01 00:00", "2013-07-01 12:00"],
        "allowing": [1, 2],
        "require": [3, 40],
    }
)
print(pack.name, pack.tables)
with warnings.catch_warnings():
    warnings.simplefilter("ignore", tariffc.TariffWarning)
    days = pack.run({"require": rows}, "days", threads=1, engine="reference")
    print(days["days"].to_pylist(), days.findings.num_rows)
    whole = pack.run({"require": "packs/words/rows.csv"}, {"require": []}, keep_going=True)
    print(whole["require"].column_names, whole.findings.to_pylist())
    print(pack.explain({"require": rows}, "days.require", {"none": "A"}).cell.value)
print(bool(tariffc.Pack("packs/nyiso-prices").verify()))
try:
    pack.run({}, "days")
except tariffc.Error as error:
    print([(each.severity, each.code) for each in error.messages])
