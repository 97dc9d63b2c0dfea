// Complete data draws no message, and a figure that changes when rows are lost always comes with one.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <random>
#include <set>

#include "runtime/messages/render.h"
#include "runtime/time/stamp.h"
#include "tests/harness.h"
#include "tests/property/settle.h"

namespace tariffc::testing {
namespace {

constexpr const char* tables = R"(
import calendars
table h { key unit: text  time t every hour  input x: number  input owner: text }
table s { key unit: text  time start until end  input x: number }
table units { key unit: text }
table owners { key owner: text  time date every day }
table rates { key unit: text  time date every day }
table events { key unit: text  time from_time until to_time sparse }
table days from h { key unit  time date every day }
table system from h { time date every day }
table totals from h { key unit }
table owned from h { key owner  time date every day }
table all_days from days { key unit }
table high from h where x > 4 { key unit  time t every hour }
table high_days from high { key unit  time date every day }
table half_days from h { key unit  key half  time date every day }
table spells from h { key unit  time start until end  starts when x > 4 }
table pieces from s { key unit  time start until end split every hour }
table unit_days from pieces { key unit  time date every day }
table span_days from pieces { time date every day }
rule h.half: number = if hour_of(t) < 12 then 1 else 2
rule high.x: number = h.x
rule pieces.x: number = s.x * duration / 1 min
)";

/// A table, and the formula of its rule `y`. Each may come with other rules.
const std::vector<std::array<std::string, 3>>& forms() {
  static const std::vector<std::array<std::string, 3>> all{
      {"days", "sum(h.x)"},
      {"days", "count(h where h.x > 2)"},
      {"days", "sum(h.x order by h.x descending over first 3 rows)"},
      {"days", "sum(e across unit)", "rule days.e: number = max(h.x)"},
      {"days", "coalesce(previous(e), 0)", "rule days.e: number = sum(h.x)"},
      {"system", "sum(h.x)"},
      {"system", "mean(days.e)", "rule days.e: number = sum(h.x)"},
      {"totals", "sum(h.x)"},
      {"owned", "sum(h.x)"},
      {"all_days", "count(days)"},
      {"units", "sum(h.x)"},
      {"units", "count(spells)"},
      {"units", "count(high)"},
      {"owners", "sum(h.x)"},
      {"rates", "sum(h.x)"},
      {"rates", "if weekday_of(date) == 7 then sum(h.x) else 0"},
      {"rates", "sum(days.e)", "rule days.e: number = min(h.x)"},
      {"rates", "sum(pieces.x)"},
      {"rates", "coalesce(last(h.x), 0)"},
      {"events", "sum(h.x)"},
      {"high_days", "sum(high.x)"},
      {"high", "sum(x across unit)"},
      {"high", "sum(x over previous 3 rows skipping gaps)"},
      {"half_days", "sum(h.x)"},
      {"spells", "duration / 1 h"},
      {"unit_days", "sum(pieces.x)"},
      {"span_days", "sum(pieces.x)"},
      {"s", "sum(x across unit)"},
      {"h", "allocate(100, x, 0.01 across unit)"},
      {"h", "rank(across unit order by x)"},
      {"h", "sum(x within day)"},
      {"h", "sum(x within day over rows so far)"},
      {"h", "sum(x across unit within day)"},
      {"h", "sum(x across unit over last 3 h)"},
      {"h", "sum(x over last 4 rows)"},
      {"h", "sum(x over previous 1 day)"},
      {"h", "coalesce(next(x), 0)"},
      {"h", "mean(x over all rows)"},
      {"h", "x + coalesce(previous(y), 0)"},
      {"h", "if exists(high[unit = \"A\"]) then 1 else 0"},
  };
  return all;
}

constexpr size_t hours = 73;  // Three days, of which the second is 25 hours long.

Files complete_data(std::mt19937_64& random) {
  constexpr Instant first = 1730520000;  // The midnight that starts 2 November 2024 in New York.
  const auto time = [](Instant seconds) { return format_instant(first + seconds, Zone()); };
  Files files{{"h", {"unit,t,x,owner"}}, {"s", {"unit,start,end,x"}},
              {"units", {"unit"}},       {"owners", {"owner,date"}},
              {"rates", {"unit,date"}},  {"events", {"unit,from_time,to_time"}}};
  const std::array dates{"2024-11-02", "2024-11-03", "2024-11-04"};
  for (const std::string unit : {"A", "B", "C"}) {
    for (Instant at = 0; at < Instant{hours} * seconds_per_hour; at += seconds_per_hour) {
      files["h"].push_back(
          fmt::format("{},{},{},{}", unit, time(at), 1 + (random() % 9), unit == "C" ? "Q" : "P"));
      files["s"].push_back(
          fmt::format("{},{},{},{}", unit, time(at), time(at + seconds_per_hour), 1 + (random() % 9)));
    }
    files["units"].push_back(unit);
    for (const char* date : dates) files["rates"].push_back(unit + "," + date);
    const auto start = static_cast<Instant>(random() % 40) * seconds_per_hour;
    files["events"].push_back(
        fmt::format("{},{},{}", unit, time(start), time(start + (30 * seconds_per_hour))));
  }
  for (const std::string owner : {"P,", "Q,"}) {
    for (const char* date : dates) files["owners"].push_back(owner + date);
  }
  return files;
}

/// Loses a row, a stretch, the start or end of a series, or a period of every series. Each key, and the
/// table's first and last periods, are left in some row: without those nothing could tell.
void lose_rows(std::vector<std::string>& lines, std::mt19937_64& random) {
  const size_t kind = random() % 5;
  const size_t length = kind == 0 ? 1 : std::array<size_t, 4>{1, 5, 24, 49}[random() % 4];
  const size_t begin = kind == 2 ? 0 : kind == 3 ? hours - length : 1 + (random() % (hours - length - 1));
  const size_t series = random() % 3;
  std::vector<std::string> kept{lines[0]};
  for (size_t row = 0; row + 1 < lines.size(); ++row) {
    const bool is_lost =
        (kind == 4 || row / hours == series) && row % hours >= begin && row % hours < begin + length;
    if (!is_lost) kept.push_back(lines[row + 1]);
  }
  std::shuffle(kept.begin() + 1, kept.end(), random);
  lines = std::move(kept);
}

TEST(Completeness, AFigureThatChangesComesWithAMessage) {
  constexpr int losses = 10;
  std::set<size_t> forms_that_changed;
  for (uint64_t seed = 0; seed < seeds(3 * forms().size()) && !HasFailure(); ++seed) {
    std::mt19937_64 random(seed);
    const auto& [table, formula, more] = forms()[seed % forms().size()];
    SCOPED_TRACE(fmt::format("seed {}: {}.y = {}", seed, table, formula));
    const std::string rules = fmt::format("{}{}\nrule {}.y: number = {}\n", tables, more, table, formula);
    const Pack pack = compile_text(rules);
    ASSERT_EQ(render(pack.diagnostics, pack.program.sources), "");
    const Files complete = complete_data(random);
    const Results whole = settle(pack.program, complete, {table}, false, 1);
    ASSERT_EQ(whole.messages, "");
    for (int loss = 0; loss < losses; ++loss) {
      Files files = complete;
      lose_rows(files["h"], random);
      lose_rows(files["s"], random);
      const Results found = settle(pack.program, files, {table}, false, 1);
      if (loss == 0) expect_same(settle(pack.program, files, {table}, true, 2, tiny_budget(random)), found);
      for (const auto& [name, row] : found.rows_by_name) {
        if (!whole.rows_by_name.contains(name) || whole.rows_by_name.at(name) == row) continue;
        forms_that_changed.insert(seed % forms().size());
        ASSERT_NE(found.messages, "") << name << " was " << whole.rows_by_name.at(name) << ", and is " << row;
      }
    }
  }
  for (size_t form = 0; form < forms().size() && !HasFatalFailure(); ++form)
    EXPECT_TRUE(forms_that_changed.contains(form)) << "no loss changed " << forms()[form][1];
}

}  // namespace
}  // namespace tariffc::testing
