"""Runs on a Spark cluster of two workers on this machine's loopback address, beside single-process runs."""

import contextlib
import io
import os
import re
import shutil
import sys
import tempfile
import unittest
import warnings
from pathlib import Path

import market
import pyarrow as pa
from harness import ROOT
from pyspark.errors import PySparkException
from pyspark.find_spark_home import _find_spark_home
from pyspark.sql import SparkSession

import tariffc
import tariffc.spark

# Start-up is most of the time here, and the first tier of Java's compiler is quick to start.
JAVA_OPTIONS = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"


def start_spark(folder):
    # Workers write in Spark's home, and look for a launcher there as if it were Spark's own checkout.
    home = folder / "home"
    home.mkdir()
    for part in "bin", "jars", "python":
        (home / part).symlink_to(Path(_find_spark_home()) / part)
    (home / "RELEASE").touch()
    os.environ.update(
        SPARK_HOME=str(home),
        SPARK_LOCAL_IP="127.0.0.1",
        SPARK_LOCAL_HOSTNAME="127.0.0.1",
        SPARK_LOCAL_DIRS=str(folder),
        SPARK_SCALA_VERSION="2.13",
        PYSPARK_PYTHON=sys.executable,
    )
    settings = {
        "spark.master": "local-cluster[2,1,1024]",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.extraJavaOptions": JAVA_OPTIONS,
        "spark.executor.extraJavaOptions": JAVA_OPTIONS,
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.scheduler.maxRegisteredResourcesWaitingTime": "180s",
        "spark.task.maxFailures": "1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "OFF",
        "spark.sql.shuffle.partitions": "4",
        "spark.sql.session.timeZone": "Asia/Tokyo",
        "spark.sql.warehouse.dir": str(folder / "warehouse"),
    }
    return SparkSession.builder.config(map=settings).getOrCreate()


def stop_spark(spark):
    gateway = spark.sparkContext._gateway
    spark.stop()
    gateway.proc.stdin.close()  # Java exits when this closes.
    gateway.proc.wait(60)


class Spark(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.spark = start_spark(cls.folder)
        cls.addClassCleanup(stop_spark, cls.spark)
        # The workers must do without the pack's files.
        cls.pack = tariffc.Pack(shutil.copytree(market.FOLDER, cls.folder / "pack"))
        shutil.rmtree(cls.folder / "pack")
        cls.tables = market.inputs()
        cls.frames = {name: cls.spark.createDataFrame(rows) for name, rows in cls.tables.items()}

    def alone(self, table, columns, **options):
        with warnings.catch_warnings(action="ignore"):
            return self.pack.run(self.tables, {table: columns}, **options)

    def assert_same(self, frame, expected):
        rows = frame.toArrow()
        self.assertGreater(expected.num_rows, 0)
        self.assertEqual(rows.column_names, expected.column_names)
        self.assertEqual(market.in_order(rows), market.in_order(expected))

    def test_there_are_two_workers(self):
        executors = self.spark.sparkContext._jsc.sc().statusTracker().getExecutorInfos()
        self.assertEqual([each.host() for each in executors], ["127.0.0.1"] * 3)  # With the driver.

    def test_a_roll_up_with_look_ups_and_a_check(self):
        # `contracts` is split along with `loads`, and `prices` is broadcast.
        columns = ["energy", "cost", "change", "is_modest"]
        result = tariffc.spark.run(self.pack, self.frames, "days", columns=columns, by="lse").persist()
        expected = self.alone("days", columns)
        self.assert_same(result.table, expected["days"])
        self.assertEqual(result.table.schema["cost"].dataType.simpleString(), "decimal(38,2)")
        self.assert_same(result.findings, expected.findings.drop_columns(["file", "line"]))
        result.unpersist()

    def test_a_recurrence(self):
        options = {"columns": ["billed"], "with_": "smoothing"}
        result = tariffc.spark.run(self.pack, self.frames, "loads", **options)
        self.assert_same(result.table, self.alone("loads", **options)["loads"])

    def test_a_what_if_reaches_the_workers(self):
        options = {"columns": ["highest", "likeness"], "set": {"top_hours": "5"}}
        result = tariffc.spark.run(self.pack, self.frames, "days", **options)
        self.assert_same(result.table, self.alone("days", **options)["days"])
        self.assertNotEqual(
            self.alone("days", **options)["days"], self.alone("days", options["columns"])["days"]
        )

    def test_a_load_ratio_share(self):
        inputs = {**self.frames, "contracts": self.tables["contracts"]}
        columns = ["share", "charge", "cost"]
        result = tariffc.spark.run(self.pack, inputs, "loads", columns=columns, period="day", parts=3)
        self.assert_same(result.table, self.alone("loads", columns)["loads"])

    def test_every_part_has_a_task_of_its_own(self):
        result = tariffc.spark.run(self.pack, self.frames, "loads", columns=["share"], period="hour", parts=8)
        self.assertEqual(result.table.selectExpr("spark_partition_id()").distinct().count(), 8)

    def test_warnings_come_back(self):
        result = tariffc.spark.run(self.pack, self.frames, "months", period="month", parts=2)
        self.assertEqual({row.code for row in result.messages.collect()}, {"missing-rows"})

    def test_what_is_wrong_with_the_call_is_said_at_once(self):
        def run(columns, inputs=self.frames, **options):
            tariffc.spark.run(self.pack, inputs, "loads", columns=columns, **options)

        with self.assertRaisesRegex(
            tariffc.Error, "`loads.share` can read rows of `loads` with another `lse`"
        ):
            run(["share"], by="lse")
        with self.assertRaisesRegex(
            tariffc.Error, "`loads.filtered` can read rows of `loads` in another day"
        ):
            run(["filtered"], period="day")
        with self.assertRaisesRegex(tariffc.Error, "no column `energy`"):
            run(["share"], {"loads": self.frames["loads"].drop("energy")})
        with self.assertRaisesRegex(tariffc.Error, "table `costs` is needed"):
            run(["charge"], {"loads": self.frames["loads"]})
        with self.assertRaisesRegex(ValueError, "all of `prices`, which has more than 10 rows"):
            run(["cost"], by="lse", broadcast_rows=10)
        with self.assertRaisesRegex(TypeError, "`loads`, so that must be a Spark DataFrame"):
            run(["cost"], {**self.frames, "loads": self.tables["loads"]}, by="lse")

    def test_a_duplicate_in_another_partition_fails_the_job_and_is_shown(self):
        again = self.tables["loads"].slice(0, 1).set_column(3, "energy", pa.array([123.456]))
        loads = self.frames["loads"].union(self.spark.createDataFrame(again))
        result = tariffc.spark.run(self.pack, {"loads": loads}, "loads", columns=["share"], parts=1)
        with self.assertRaisesRegex(PySparkException, r"(?s)error\[duplicate-row\].*the row is lse="):
            result.table.count()

    def test_the_manual(self):
        blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.DOTALL)
        with contextlib.chdir(self.folder), contextlib.redirect_stdout(io.StringIO()) as printed:
            exec("".join(blocks), {})
        self.assertRegex(printed.getvalue(), r"EAST\|.*\|28.40*\|")
