#include "tools/cli/starter.h"

namespace tariffc::cli {
namespace {

constexpr const char* manifest = R"(title = "A made-up charge for under-delivery"
time_zone = "America/New_York"

[revisions.original]
effective = 2024-01-01

[revisions.higher_rate]
effective = 2024-07-01
)";

constexpr const char* rules = R"(language 1

## One row for each resource and hour.
table hours {
  key resource: text
  time hour every hour
  input scheduled: MW
  input metered: MWh
}

## One row for each resource and day.
table days from hours {
  key resource
  time date every day
}

## The share of its schedule that a resource may miss at no cost.
parameter tolerance: % cite "section 1" = 3%

parameter rate: $/MWh {
  from original cite "section 2"    = $25/MWh
  from higher_rate cite "section 2" = $30/MWh
}

## The energy that was not delivered, beyond the tolerance.
rule hours.shortfall: MWh cite "section 1" = max(0 MWh, (100% - tolerance) * scheduled * duration - metered)

rule hours.charge: $ cite "section 2" = round(shortfall * rate, $0.01)

rule days.charge: $ = sum(hours.charge)
)";

constexpr const char* examples = R"(language 1

example "Only energy beyond the tolerance is charged, at the rate of its day" {
  given hours
    | resource | hour             | scheduled | metered |
    | A        | 2024-06-30 23:00 | 100       | 90.002  |
    | A        | 2024-07-01 00:00 | 100       | 90      |
    | B        | 2024-07-01 00:00 | 100       | 98      |
  expect hours
    | shortfall | charge |
    | 6.998     | 174.95 |
    | 7         | 210    |
    | 0         | 0      |
  expect sum(days.charge) = $384.95
}
)";

constexpr const char* readme = R"(
| To | Run, in this folder |
|---|---|
| Settle the sample | `tariffc run . --input hours=sample/hours.csv --table days` |
| Test the examples | `tariffc verify .` |
| Start an input file | `tariffc run . --template hours` |
| Tidy the rule files | `tariffc fmt .` |
| Write the rule book | `tariffc doc . --html book.html` |

`.github/workflows/verify.yml` tests every change on GitHub, if this folder is the top of a repository.
It installs tariffc from the repository variable `TARIFFC_PACKAGE`: set that to the path or address of
your tariffc wheel. A runner that already has `tariffc` needs no variable.
)";

constexpr const char* workflow = R"(name: verify
on: [push, pull_request]
permissions:
  contents: read
jobs:
  verify:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - name: Install tariffc
        env:
          TARIFFC_PACKAGE: ${{ vars.TARIFFC_PACKAGE }}
        run: |
          command -v tariffc && exit
          pipx install "${TARIFFC_PACKAGE:?set this repository variable to your tariffc wheel}"
      - name: Check the layout
        run: tariffc fmt --check .
      - name: Run the examples
        run: tariffc verify .
)";

/// Two whole days, on either side of the change of rate. Each has one hour that falls short.
std::string sample() {
  std::string text = "resource,hour,scheduled,metered\n";
  for (const char* day : {"2024-06-30", "2024-07-01"}) {
    for (int hour = 0; hour < 24; ++hour) {
      text.append("A,").append(day).append(hour < 10 ? " 0" : " ").append(std::to_string(hour));
      text.append(hour == 17 ? ":00,100,90\n" : ":00,100,99.5\n");
    }
  }
  return text;
}

}  // namespace

std::vector<StarterFile> starter_files(const std::string& name) {
  return {{"pack.toml", "name = \"" + name + "\"\n" + manifest},
          {"charge.tariff", rules},
          {"charge.examples.tariff", examples},
          {"sample/hours.csv", sample()},
          {"README.md", "# " + name + "\n" + readme},
          {".github/workflows/verify.yml", workflow}};
}

}  // namespace tariffc::cli
