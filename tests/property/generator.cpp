#include "tests/property/generator.h"

#include <fmt/core.h>

#include "runtime/numbers/rational.h"
#include "runtime/time/stamp.h"

namespace tariffc::testing {
namespace {

using Words = std::vector<std::string>;

constexpr const char* preamble = R"(
import calendars
import limits
enum colour { red, green, blue }
table t {
  key k: text
  time start every hour
  input a: number
  input b: number
  input c: number
  input o: number optional
  input power: kW default 500 W
  input hue: colour
}
table prices {
  key hue: colour
  time effective onward
  input price: number
}
table steps {
  key k: text
  key step: number
  input size: number
  input height: number
}
table days from t {
  key k
  time day every day
}
table hues from t where a > 0 {
  key hue
  key bin from 1 through 2
}
table spells from t {
  key k
  time start until end split every day
  starts when a > b
  ends when c < 0
}
table names from t, steps {
  key k
}
table shifts from t {
  key k
  time shift every 8 h from 06:00
}
table both from days, spells {
  key k
  time week every week from sunday
}
parameter few: number { from old = 2  from new = 3 }
curve t.sloped(number): number { from -40 = a  sloping to 0 = a + 2  through 1 = a + 3  sloping to 50 = a + 4 + abs(b) }
curve days.joined(number): number { each steps sloping to steps.size = steps.height  beyond = 1 }
curve days.bids(number): number falling { from 0  each steps stacking abs(steps.size) = steps.height }
parameter p: number { from old = 1.5  from new = -2 / 3 }
function mix<U>(x: U, y: U): U = (2 * x + y) / 3
curve t.written(number): number { through -1 = 3  below 2 = a  beyond = 1 / 7 }
curve t.read(number): number { from -50  each steps through steps.size = steps.height  beyond = b }
curve t.stacked(number): number { from -5  each steps stacking abs(steps.size) = steps.height }
)";

const Words& reaching_other_tables() {
  static const Words forms{"prices.price",
                           "prices[hue = blue, effective = start - 2 h].price",
                           "(if exists(prices) then prices.price else N)",
                           "read(N)",
                           "integral(read, N, N)",
                           "stacked(N)",
                           "sum(steps.size * N where steps.height > N)",
                           "max(steps.height)",
                           "mean(steps.height highest 2)",
                           "sum(steps.height lowest few)",
                           "coalesce(median(steps.height where steps.size > N), N)",
                           "product(steps.size)",
                           "mean(prices.price from start - 3 h until start weighted by prices.overlap)",
                           "sloped(N)",
                           "integral(sloped, N, N)",
                           "inverse(sloped, N)",
                           "inverse(stacked, N)",
                           "root(sum(min(steps.height, x)) - N for x from -50 through 50 by 0.5)"};
  return forms;
}

const Words& reaching_own_table() {
  static const Words forms{
      "coalesce(previous(N), N)",
      "coalesce(next(N skipping gaps), N)",
      "coalesce(previous(N where B skipping gaps), 0)",
      "sum(N over last 3 rows)",
      "min(N over previous 4 h skipping gaps)",
      "max(N over next 2 rows where B skipping gaps)",
      "sum(N across k)",
      "mean(N weighted by N within day)",
      "variance(N across k within day)",
      "sum(N across k order by N descending over rows so far)",
      "rank(across k, start order by N)",
      "mean(N over previous 5 rows lowest 2 skipping gaps)",
      "allocate(p * 100, N, 0.01 across k)",
      "count(where B over last 1 day skipping gaps)",
      "coalesce(first(N within day order by N), 0)",
      "(let mine = N in count(where a > mine over last 6 rows skipping gaps))",
      "days.total",
      "stdev(a within day)",
      "round(sum(a / (abs(b) + 1) within day), 0.01)",
      "sum(N over rows so far highest 3 skipping gaps)",
      "median(N over last 5 rows skipping gaps)",
      "percentile(N, 90% over rows so far skipping gaps)",
      "percentile(N, abs(c) / 4 across k within day)",
      "coalesce(correlation(a, N over last 4 h when full), 0)",
      "product(N over last 2 rows)",
      "product(1 + a / 50 within day)",
      "floor(product(if B then 1 else c over rows so far skipping gaps), 0.5)",
      "product(a / (abs(b) + 1) where B over earlier rows taking last few skipping gaps)",
      "(let mine = N in product(a - mine where B over next 12 rows taking first 9 skipping gaps))",
      "(let mine = N in sum(a / (abs(b - mine) + 1) over last 4 rows skipping gaps))",
      "max(a / (abs(b) + 1) over last 5 rows skipping gaps)",
      "min(sqrt(abs(N)) within day)",
      "mean(sqrt(abs(N)) within day)",
      "sum(if B then sqrt(abs(N)) else a / (abs(b) + 1) over last 40 rows skipping gaps)",
      "floor(sum(a / (abs(b) + 1) over last 4 rows skipping gaps), 0.5)",
      "mean(sqrt(abs(N)) over last 6 rows highest 3 skipping gaps)",
      "sum(a / (abs(b) + 1) where B over earlier rows taking last few skipping gaps)",
      "abs(c - round(sqrt(abs(N)), 0.1) * -b / 8)",
      "first(a order by sqrt(abs(N)) descending within day)",
      "coalesce(same(floor(a, 50) across k), N)",
      "previous(N, N)",
      "sum(N where B over earlier rows taking last few highest 2 skipping gaps)",
      "coalesce(max(N across k order by N taking first 2 when full), N)",
      "coalesce(sum(N over earlier rows within spells), N)",
      "coalesce(allocate(p, N, 0.01 within shifts), N)",
      "sum(t.b from start - 5 h through start where t.c > N)",
      ("count(t[hue = hue] from start - 1 day until start + 2 h where "
       "floor(hour_of(t.start), 3) == floor(hour_of(start), 3))"),
      "first(t.a from start - 4 h until start order by t.b descending, t.c)",
      "days.joined(N)",
      "integral(days.joined, N, N)",
      "inverse(days.bids, N)",
      "shifts.middle",
      "names.size",
      "t[start = start - 1 h].a"};
  return forms;
}

}  // namespace

const char* Generator::manifest() {
  return "name = \"generated\"\ntime_zone = \"America/New_York\"\n"
         "revisions.old.effective = 2024-01-01\nrevisions.new.effective = 2024-11-03\n";
}

std::string Generator::fill(const std::string& pattern, int depth) {
  std::string text;
  for (const char letter : pattern)
    text += letter == 'N' ? number(depth) : letter == 'B' ? boolean(depth) : std::string(1, letter);
  return text;
}

std::string Generator::number(int depth) {
  if (depth == 0 || chance(12)) {
    if (chance(75)) return pick(numbers_);
    return pick<std::string>(
        {"0", "1", "2", "0.5", "(-3)", "(1 / 3)", "0.001", "1000", "9223372036854775807", "1e-20"});
  }
  if (!exact_only_ && chance(15)) {
    return fill(
        pick<std::string>(
            {"written(N)", "integral(written, N, N)", "mix(N, N)", "clamp(N, -2, N)", "coalesce(o, N)",
             "(if is_missing(o) then N else o * 2)", "sqrt(abs(N))", "(power * duration / 1 Wh)",
             "weekday_of(date_of(start))", "hour_of(start + floor(N, 1) * 1 h)",
             "business_days_between(2024-01-01, date_of(start) + 1 month, nerc)",
             "decide hue, N { when red, < 0 then N  when red, >= 0 then 1  when green or blue, any then N }",
             "(if B then fail(\"no\") else N)"}),
        depth - 1);
  }
  return fill(pick<std::string>({"(N + N)", "(N - N)", "(N * N)", "(N / N)", "(N / N)", "(-N)", "abs(N)",
                                 "min(N, N)", "max(N, N)", "(if B then N else N)", "round(N, 0.01)",
                                 "round(N, 1)", "round_half_even(N, 0.1)", "floor(N, 0.25)", "ceiling(N, 3)",
                                 "truncate(N, 0.1)", "round(N, N)", "(N ^ 2)"}),
              depth - 1);
}

std::string Generator::boolean(int depth) {
  if (!booleans_.empty() && chance(15)) return pick(booleans_);
  return fill(pick<std::string>(depth == 0 ? Words{"(N < N)", "(N >= N)"}
                                           : Words{"(N < N)", "(N <= N)", "(N > N)", "(N == N)", "(N != N)",
                                                   "(B and B)", "(B or B)", "(not B)", "(N in (N, 0, 1))"}),
              std::max(depth - 1, 0));
}

std::string Generator::plain_formula(int depth) {
  numbers_ = {"a", "b", "c"};
  booleans_ = {};
  exact_only_ = true;
  return number(depth);
}

std::string Generator::rule(const std::string& name, const std::string& formula) {
  if (!chance(20)) return fmt::format("rule {}: number = {}\n", name, formula);
  return fmt::format("rule {}: number {{ from old = {}\n  from new = {} }}\n", name, formula, number(2));
}

std::string Generator::rules(bool row_only) {
  numbers_ = {"a", "b", "c", "a", "b", "c", "p"};
  booleans_ = {"(hue == red)", "(k != \"A\")"};
  std::string text = preamble;
  text +=
      "rule days.total: number = sum(t.a)\nrule shifts.middle: number = median(t.b)\n"
      "rule names.size: number = count(t) + count(steps)\nrule both.sum: number = sum(days.total) + "
      "count(spells)\n";
  for (int i = 0; i < 6; ++i) {
    const std::string name = fmt::format("r{}", i);
    std::string formula = number(3);
    if (chance(20)) {
      formula = fill(pick(reaching_other_tables()), 0);
    } else if (!row_only && chance(40)) {
      formula = fill(pick(reaching_own_table()), 1);
    } else if (!row_only && chance(25)) {
      formula = fmt::format(
          fmt::runtime(
              fill(pick<std::string>(
                       {"round(0.6 * N + 0.4 * coalesce(previous({} skipping gaps), N), 0.001)",
                        "max(0, coalesce(previous({} within day), 0) + a - N)",
                        "(if B then c else -coalesce(previous({} where B skipping gaps), 1))",
                        "round(a + sum({} over previous 3 rows skipping gaps) / 4, 0.01)",
                        "round(min(N, 9 - sum({} over earlier rows within shifts)), 0.1)",
                        "round(N - coalesce(mean({} where B over earlier rows skipping gaps), 1), 0.01)",
                        "(a + coalesce(min({} over earlier rows), 0))",
                        "(if B then 1 / a else coalesce(first({} where B over earlier rows within day), b))",
                        "round(a + coalesce(median({} over previous 4 rows skipping gaps), 1) / 4, 0.01)",
                        "round(a + sum({} over previous 26 rows skipping gaps) / 40, 0.01)",
                        "round(b + sum({} / (abs(c) + 1) over previous 30 h skipping gaps) / 50, 0.01)",
                        "round(a / (1 + product(1 + abs({}) / 99 over earlier rows within day)), 0.01)",
                        "floor(N * min(1, abs(product({} where B over earlier rows taking last 3))), 0.5)",
                        "round(N + coalesce(stdev({} over previous 5 rows skipping gaps), 1) / 4, 0.1)",
                        "max(a, coalesce(min({} where B over earlier rows taking last few), N))",
                        "ceiling(b - sum({} over previous 2 h skipping gaps) / 2, 0.1)",
                        "floor(a + sum({} over previous 3 rows highest 2 skipping gaps) / 4, 0.1)"}),
                   0)),
          name);
    }
    text += rule("t." + name, formula);
    numbers_.push_back(name);
  }
  text +=
      fmt::format("rule t.late: number {{ from new = {} }}\nrule t.later: number = late + 1\n", number(1));
  text += fmt::format("check t.sound = {} otherwise \"{{a}} and {{r0}}\"\n", boolean(2));
  if (chance(25))
    text += fmt::format("require t.valid {{ from {} = c != 3 or {} otherwise \"{{r1}}\" }}\n",
                        pick<std::string>({"old", "new"}), boolean(0));
  if (chance(15)) text += "require steps.low = height < 30 or size < 0\nrequire days.long = count(t) > 10\n";

  numbers_ = {"t.a", "t.b", "t.r0", "t.r1", "t.r2", "t.r3", "t.r4", "t.r5"};
  booleans_ = {"t.sound"};
  exact_only_ = true;
  const Words folds{"sum(t.a + N)",
                    "min(t.b + N)",
                    "max(t.c - N where B)",
                    "count(t where B)",
                    "mean(t.a weighted by N)",
                    "(if any(t.a > N) and not all(t.b > N) then 1 else 0)",
                    "median(t.a + N)",
                    "product(t.b + N)",
                    "max(sqrt(abs(t.a)) / N)",
                    "coalesce(mean(t.b where B taking last 2), 0)",
                    "sum(sloped(t.c))",
                    "sum(t.later)"};
  for (int i = 0; i < 3; ++i) text += fmt::format("rule days.d{}: number = {}\n", i, fill(pick(folds), 1));
  text += fmt::format("rule hues.h: number = bin * {}\nrule spells.s: number = {}\n", fill(pick(folds), 0),
                      fill(pick(folds), 0));
  text += "rule days.inner: number = sum(joined(t.a) + inverse(bids, t.b))\n";
  text += "rule days.level: number = root(sum(inverse(t.stacked, x)) - 9 for x from -40 through 40 by 4)\n";
  text += "rule spells.x: number = first_root(x ^ 2 - abs(t.a) for x from 0 through 8 by 0.01)\n";
  text += "fit days { find slope: number from 1  least squares slope * t.a - t.b where t.c > 0 }\n";
  return text;
}

std::string Generator::figure(size_t wildness, size_t places) {
  const std::string sign = chance(35) ? "-" : "";
  if (chance(wildness)) {
    const Integer edge = (Integer(1) << pick<unsigned>({31, 32, 62, 63, 63, 64, 126, 127, 127, 128})) +
                         (static_cast<int>(below(3)) - 1);
    std::string digits = edge.get_str();
    if (chance(30)) digits.insert(digits.size() - 1 - below(9), ".");
    return sign + (chance(10) ? pick<std::string>({"1e-15", "0.1234567890123456789"}) : digits);
  }
  // Few distinct values, so that ties, halves and zero divisors are common.
  if (chance(50))
    return sign + pick<std::string>({"0", "0", "1", "2", "0.5", "1.5", "2.5", "0.25", "0.005", "0.015", "3"});
  return sign + std::to_string(below(40)) +
         (places == 0 ? "" : "." + std::to_string(1'000'000 + below(1'000'000)).substr(1, places));
}

std::map<std::string, Words> Generator::data(size_t rows_per_series, bool with_gaps) {
  const auto wildness = pick<size_t>({0, 0, 2, 20});
  const Instant first =
      1730527200;  // 02:00 on 2 November 2024 in New York, the day before the clocks go back.
  std::map<std::string, Words> files{{"t", {"k,start,a,b,c,o,power,hue"}},
                                     {"prices", {"hue,effective,price"}},
                                     {"steps", {"k,step,size,height"}}};
  const auto hour = [&](size_t number) {
    return format_instant(first + (static_cast<Instant>(number) * seconds_per_hour), Zone());
  };
  for (const std::string key : {"A", "B", "C"}) {
    const size_t places = below(5);
    for (size_t row = 0; row < rows_per_series; ++row) {
      if (with_gaps && chance(3)) continue;
      std::string line = key + "," + hour(row);
      for (int column = 0; column < 5; ++column)
        line += "," + (column >= 3 && chance(30) ? "" : figure(wildness, places));
      files["t"].push_back(line + "," + pick<std::string>({"red", "green", "blue"}));
    }
    for (size_t step = chance(10) ? 0 : 4; step > 0; --step) {
      const std::string size = figure(0, 1);
      files["steps"].push_back(fmt::format("{},{},{},{}", key, step, size, figure(wildness, 2)));
    }
  }
  for (const std::string hue : {"red", "green", "blue"}) {
    for (size_t at = below(2); at < 30; at += 1 + below(15))
      files["prices"].push_back(fmt::format("{},{},{}", hue, hour(at), figure(wildness, 2)));
  }
  return files;
}

}  // namespace tariffc::testing
