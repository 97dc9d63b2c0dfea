"""Jobs with several tables, large enough to be divided, and to be kept in a file under `--memory`."""

import json
import os
import re
import resource
import signal
import subprocess
import time
from datetime import datetime, timedelta

from harness import PROGRAM, Case

PACK = """table prices { key node: text  time start every 5 min  input price: $/MWh }
table meters { key unit: text  time start every 5 min  input node: text  input energy: MWh optional }
table units from meters { key unit }
rule meters.pay: $ = coalesce(energy, fail("it was not read")) * prices[node = node].price
rule meters.share: $ = allocate($7, coalesce(energy, 0 MWh), $0.01 across unit)
rule units.pay: $ = sum(meters.pay)
rule units.share: $ = sum(meters.share)
"""
UNITS, INTERVALS = 10, 6000
STARTS = [f"{datetime(2024, 7, 1) + timedelta(minutes=5 * n):%Y-%m-%d %H:%M}" for n in range(INTERVALS)]


def energy(unit, interval):
    return 1 + (unit * interval) % 7


class Memory(Case):
    def setUp(self):
        super().setUp()
        self.write("pack/pack.toml", 'name = "test"\ntime_zone = "UTC"\n')
        self.write("pack/rules.tariff", PACK)
        self.write_meters(energy)
        self.write_prices("N")
        (self.folder / "spill").mkdir()
        self.env = {**os.environ, "TMPDIR": str(self.folder / "spill")}

    def write_meters(self, energy_of):
        rows = (f"U{u},{at},N{u},{energy_of(u, n)}\n" for u in range(UNITS) for n, at in enumerate(STARTS))
        self.write("meters.csv", "unit,start,node,energy\n" + "".join(rows))

    def write_prices(self, prefix):
        rows = (f"{prefix}{u},{at},{n % 50}\n" for n, at in enumerate(STARTS) for u in range(UNITS))
        self.write("prices.csv", "node,start,price\n" + "".join(rows))

    def settle(self, *options, table="units", **settings):
        inputs = "--input=meters=meters.csv", "--input=prices=prices.csv"
        return self.tariffc("run", "pack", "--table", table, *inputs, *options, env=self.env, **settings)

    def test_rows_past_the_limit_wait_in_a_file(self):
        result = self.settle("--memory", "64KiB", "--stats", "--format", "json")
        rows, statistics = json.loads(result.stdout), json.loads(result.stderr)
        self.assertGreater(statistics["spilled_bytes"], statistics["exchanged_bytes"] / 2)
        pays = [sum(energy(u, n) * (n % 50) for n in range(INTERVALS)) for u in range(UNITS)]
        self.assertEqual([float(row["pay"]) for row in rows], pays)
        self.assertEqual(sum(round(100 * float(row["share"])) for row in rows), 700 * INTERVALS)
        self.assertEqual(os.listdir(self.folder / "spill"), [])
        self.assertEqual(json.loads(self.settle("--stats", "--format", "json").stderr)["spilled_bytes"], 0)

    def test_divided_rows_come_out_in_the_order_read(self):
        lines = self.settle("--memory", "64KiB", "--columns", "share", table="meters").stdout.splitlines()
        expected = [f"U{u},{at.replace(' ', 'T')}" for u in range(UNITS) for at in STARTS]
        self.assertEqual([line[:19] for line in lines[1:]], expected)

    def test_a_full_disk_is_an_error(self):
        def cap_files():
            resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

        result = self.settle("--memory", "64KiB", status=2, preexec_fn=cap_files)
        self.assertRegex(
            result.stderr, r"error\[cannot-write\]: cannot keep rows in a .*spill: File too large"
        )
        self.assertEqual(result.stdout, "")

    def test_a_kill_leaves_no_file(self):
        # The run waits for the end of the pipe, with its file open.
        command = [PROGRAM, "run", "pack", "--table=units", "--columns=share", "--input=meters=-"]
        with subprocess.Popen(
            [*command, "--memory=16KiB"], cwd=self.folder, env=self.env, stdin=subprocess.PIPE
        ) as process:
            process.stdin.write((self.folder / "meters.csv").read_bytes())
            process.stdin.flush()
            deadline = time.monotonic() + 60
            while not any("spill" in name for name in self.open_files(process.pid)):
                self.assertLess(time.monotonic(), deadline)
                time.sleep(0.01)
            process.send_signal(signal.SIGKILL)
        self.assertEqual(os.listdir(self.folder / "spill"), [])

    @staticmethod
    def open_files(pid):
        return [os.path.realpath(f"/proc/{pid}/fd/{fd}") for fd in os.listdir(f"/proc/{pid}/fd")]

    def assert_lists_the_first(self, result, cause, lines, count):
        self.assertEqual(re.findall(r"meters.csv:(\d+)", result.stderr), [str(line) for line in lines])
        self.assertEqual(result.stderr.count(cause), 20)
        self.assertRegex(result.stderr, f"= {count - 20:,} cells more".replace(",", ",?"))

    def test_look_ups_that_all_fail_are_counted(self):
        self.write_prices("X")
        result = self.settle("--columns", "pay", status=2)
        self.assert_lists_the_first(result, "has no row for node N0", range(2, 22), UNITS * INTERVALS)

    def test_a_cell_that_fails_in_two_ways_counts_once(self):
        self.write_meters(lambda unit, interval: "" if interval % 2 == 0 else 1)
        result = self.settle("--columns", "pay", status=2)
        self.assert_lists_the_first(result, ": it was not read", range(2, 42, 2), UNITS * INTERVALS // 2)
        self.write_prices("X")
        result = self.settle("--columns", "pay", status=2)
        self.assert_lists_the_first(result, "cannot compute", range(2, 22), UNITS * INTERVALS)

    def test_a_size_needs_a_unit(self):
        for size in "1024", "0GiB", "1 giga", "-1GB", "GiB", "99999999999TB":
            result = self.settle(f"--memory={size}", status=2)
            self.assertIn("is not a size for `--memory`", result.stderr)
        self.settle("--memory", "1.5 gb")
