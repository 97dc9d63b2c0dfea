"""What `cmake --install` puts in place, as a C++ program finds it after the tree has been moved."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import PROGRAM, ROOT, RULES

BUILD = Path(os.environ.get("TARIFFC_BUILD", ROOT / "build"))
PRICES = RULES / "nyiso-prices" / "sample" / "realtime_zone.csv"

# The rest of the interface. The Python package's tests cover the operations behind it in depth.
TOUR = r"""
#include <tariffc.h>

#include <iostream>
#include <sstream>

struct ArrowArrayStream {
  void* callbacks[3];
  void (*release)(ArrowArrayStream*);
  void* private_data;
};

int main(int, char** argv) {
  using namespace tariffc::api;
  const Pack pack("nyiso-prices");
  std::cout << version() << ' ' << pack.tables()[0] << ' ' << pack.messages().size() << '\n';
  std::cout << pack.verify()[0].title << ": " << pack.verify()[0].failures.size() << '\n';

  ArrowArrayStream intervals;
  pack.run({{"intervals", argv[1]}}, {{"intervals", &intervals}}, {.threads = 1});
  const Question question{"hours.lbmp", {{"name", "WEST"}, {"hour", "2024-11-03 01:00-05:00"}}};
  std::cout << pack.explain({{"intervals", &intervals}}, question).cell.value << '\n';
  intervals.release(&intervals);

  std::ostringstream csv;
  for (const Output& output : {Output{"hours", &csv}, Output{"hours", static_cast<std::ostream*>(nullptr)}}) {
    try {
      pack.run({}, {output});
    } catch (const Error& error) {
      std::cout << error.messages[0].code << ' ' << csv.str().size() << '\n';
    }
  }
}
"""


def output_of(*command):
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode != 0:
        raise AssertionError(f"{command} failed:\n{result.stdout}{result.stderr}")
    return result.stdout


def snippet(language):
    return re.search(f"```{language}\n(.*?)```", (ROOT / "docs" / "installing.md").read_text(), re.DOTALL)[1]


class Installed(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory())).resolve()
        output_of("cmake", "--install", BUILD, "--prefix", folder / "first")
        cls.prefix = (folder / "first").rename(folder / "moved")
        (folder / "hours.cpp").write_text(snippet("cpp"))
        (folder / "tour.cpp").write_text(TOUR)
        tour = "add_executable(tour tour.cpp)\ntarget_link_libraries(tour PRIVATE tariffc::tariffc)\n"
        (folder / "CMakeLists.txt").write_text(snippet("cmake") + tour)
        cls.out = folder / "out"
        flags = "-DCMAKE_CXX_FLAGS=-Wall -Wextra -Wpedantic -Werror"
        output_of("cmake", "-GNinja", "-S", folder, "-B", cls.out, f"-DCMAKE_PREFIX_PATH={cls.prefix}", flags)
        output_of("cmake", "--build", cls.out, "--parallel", "1")
        cls.hours = output_of(
            PROGRAM, "run", "nyiso-prices", "--input", f"intervals={PRICES}", "--table", "hours"
        )

    def test_the_command_finds_its_own_packs(self):
        report = output_of(self.prefix / "bin" / "tariffc", "verify", "nyiso-prices")
        self.assertTrue(report.startswith(f"{self.prefix}/share/tariffc/packs/nyiso-prices: "), report)

    def test_the_program_in_the_manual_prints_what_the_command_does(self):
        self.assertEqual(output_of(self.out / "hours", PRICES), self.hours)

    def test_the_rest_of_the_interface(self):
        version = output_of(PROGRAM, "--version").split()[1]
        price = re.search(r"^WEST,2024-11-03T01:00:00-05:00,([^,]+)", self.hours, re.MULTILINE)[1]
        first, verdict, value, *errors = output_of(self.out / "tour", PRICES).splitlines()
        self.assertEqual(
            (first, verdict), (f"{version} intervals 0", "Each interval counts by its seconds: 0")
        )
        self.assertEqual(value.replace("…", ""), f"${price}/MWh")
        self.assertEqual(errors, ["missing-input 0", "usage 0"])

    def test_only_the_interface_is_exported(self):
        (library,) = self.prefix.glob("**/libtariffc.so")
        symbols = output_of("nm", "--dynamic", "--defined-only", "--demangle", library).splitlines()
        self.assertGreater(len(symbols), 5)
        self.assertEqual([each for each in symbols if "tariffc::api::" not in each], [])
