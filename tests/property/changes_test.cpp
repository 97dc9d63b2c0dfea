// Whatever is edited, if `diff` says that no result can differ then no whole run may, under any options.
#include <gtest/gtest.h>

#include <random>

#include "runtime/output/csv.h"
#include "runtime/run/choices.h"
#include "runtime/run/run.h"
#include "tests/harness.h"
#include "tests/property/settle.h"
#include "tools/changes/changes.h"

namespace tariffc::testing {
namespace {

// Each `<a¦b>` is a choice. Some mean the same, and some differ only under rare options or data.
const std::string manifest = R"(name = "test"
time_zone = <"America/New_York"¦"America/Chicago">
revisions.first.effective = <2020-01-01¦2020-01-02>
revisions.second = { effective = <2020-02-01¦2020-02-02><¦, issued = 2020-03-01¦, review_by = 2030-01-01> }
revisions.pa = { proposed = true }
revisions.pb = { proposed = true<¦, builds_on = "pa"> }
layouts.theirs = { table = "r", columns.m = <"Metered"¦["Metered", "Other"]>, skip.u = <"B"¦"none"> }
)";

const std::string rules = R"(
unit ton
unit sack = <2¦3> ton
<¦unit parsec>
enum side { <buy, sell¦sell, buy> }
calendar work { weekend saturday, sunday <¦closed 2020-01-31> }
function half(v: number): number = <v / 2¦0.5 * v¦v / 3>
table h {
  key u: text
  time t every day
  input x: number
  input z: number <default 0¦default 1¦default 0.0>
  input w: ton
}
table r { key u: text  input m: number }
table big from h where <x >> limit¦limit << x¦x >>= limit¦x >> 10> { key u  time t every day }
table months from h { key u  time month every <month¦2 month> }
table sides from h { key s from side }
parameter limit: number <= 10¦= 15¦{ from first = 10 }¦{ from first = 10  from second = 10 }¦{ from first = 10  from pa = 20 }>
parameter a: number { from first = 1 <¦from second = 1¦from 2020-02-01 = 1¦from second repealed  from 2020-02-15 = 1> from pa = <2¦1 + 1¦3> }
parameter b: number { from <first¦2020-01-01> = 1  from pb = <2¦4> }
parameter c: number <= 5¦{ from first = 5 }¦= 10 / 2>
parameter late: number { from <pa¦pb> = 7 }
parameter unread: number = <1¦2>
rule h.y: number = <x * b¦b * x¦x * b + 0 * z¦x * (b + 0 * late)¦if true then x * b else late>
rule h.both: number = <late * b¦b * late¦late + b - 1¦7 * b>
rule h.ab: number = <a * b¦a + b - 1>
rule h.cost: $ = <w * $10/ton¦round(w * $10/ton, $0.01)¦$10/ton * w>
rule h.before: number = coalesce(previous(<x¦x + 0¦if true then x else late> skipping gaps), 0)
rule h.open: boolean = is_business_day(t, work)
rule h.halved: number { from first cite <"1"¦"2"> = half(x) <¦from second repealed¦from pb repealed¦from second = half(x)> }
rule months.total: number = <sum(h.x * 2)¦2 * sum(h.x)¦sum(h.x * 2 where h.x >> 0)¦sum(h.x * 2 allowing none)>
rule months.fee: number = <count(h) * c¦c * count(h)¦count(h) * 5>
rule months.many: boolean = <count(h) >> 1¦count(h) >>= 2¦count(h) >>= 1>
rule r.charge: number = <m * c¦m * 5>
<check¦require> h.small = x << <100¦20> otherwise <"too much"¦"far too much"¦"{x} is too much">
)";

/// `<<` and `>>` stand for themselves.
struct Template {
  explicit Template(const std::string& text) : parts{{""}} {
    const std::string bar = "¦";
    for (size_t at = 0; at < text.size(); ++at) {
      const bool is_bracket = text[at] == '<' || text[at] == '>';
      if (is_bracket && text[at + 1] != text[at]) {
        parts.push_back({""});
      } else if (text.compare(at, bar.size(), bar) == 0) {
        parts.back().emplace_back();
        at += bar.size() - 1;
      } else {
        parts.back().back() += text[is_bracket ? at++ : at];
      }
    }
  }

  Pack compiled(const std::vector<size_t>& choices) const {
    std::string text;
    for (size_t i = 0; i < parts.size(); ++i) text += parts[i][choices[i]];
    return compile_text(text.substr(text.find('\f') + 1), text.substr(0, text.find('\f')));
  }

  std::vector<std::vector<std::string>> parts;
};

/// Everything that a run prints of one table, or that it fails.
std::string results_of(const Program& program, const std::string& table, const Dating& dating,
                       const std::string& days) {
  Request request{dating,
                  {{.table = program.find_table("h"), .name = "h.csv", .text = days},
                   {.table = program.find_table("r"), .name = "r.csv", .text = "u,Metered\nA,2\nB,3\n"}},
                  {whole_table(program, program.find_table(table))}};
  request.threads = 1;
  request.warns = false;
  std::string text;
  request.receive = [&](const Context& context, size_t, Slice slice) -> InOrder {
    return [&text, rows = csv_rows(context, request.outputs[0].columns, slice)] { text += rows; };
  };
  try {
    const Outcome outcome = run(program, request, nullptr);
    for (const Finding& finding : outcome.findings)
      text += finding.row + (finding.message.starts_with("25") ? " 25\n" : "\n");
    return outcome.errors.empty() ? text : "fails";
  } catch (const Refusal&) {
    return "fails";
  }
}

std::vector<std::string> all_results_of(const Program& program) {
  const std::string days =
      "A,2020-01-02,25,5\nA,2020-01-31,10,1.001\nA,2020-02-01,-1,2\nA,2020-02-02,12,2\nB,2020-02-20,12,2\n";
  std::vector<std::string> results;
  for (const std::vector<std::string>& with : std::vector<std::vector<std::string>>{
           {}, {"pa"}, {"pb"}, {"pa", "pb"}, {"pa@2020-01-31"}, {"pb@2020-01-31", "pa@2020-02-02"}}) {
    for (const auto& [known_at, as_of] : {std::pair("", ""), {"2020-02-10", ""}, {"", "2020-02-01"}}) {
      const Dating dating = dating_named(program, known_at, with, as_of);
      for (const std::string& table : program.table_names())
        results.push_back(results_of(program, table, dating, "u,t,x,w (sack)\n" + days));
      results.push_back(results_of(program, "h", dating, "u,t,x,w\nA,2020-01-01,1,1\n"));
    }
  }
  return results;
}

TEST(Proofs, NoWholeRunDiffersAfterAnEditThatIsCalledHarmless) {
  const Template pack(manifest + "\f" + rules);
  size_t harmless = 0;
  size_t harmful = 0;
  for (uint64_t seed = 0; seed < seeds(1); ++seed) {
    std::mt19937_64 random(seed);
    std::vector<size_t> choices(pack.parts.size());
    // The first pack is the plainest. Later ones have other choices, where those compile.
    for (size_t i = 0; i < choices.size() && seed > 0; ++i) {
      choices[i] = random() % pack.parts[i].size();
      if (has_errors(pack.compiled(choices).diagnostics)) choices[i] = 0;
    }
    const Pack old = pack.compiled(choices);
    ASSERT_FALSE(has_errors(old.diagnostics)) << old.diagnostics[0].message;
    const std::vector<std::string> expected = all_results_of(old.program);
    ASSERT_LT(std::ranges::count(expected, "fails"), std::ssize(expected));
    for (size_t i = 0; i < choices.size(); ++i) {
      for (size_t other = 0; other < pack.parts[i].size(); ++other) {
        std::vector<size_t> edited = choices;
        if (std::exchange(edited[i], other) == other) continue;
        const Pack now = pack.compiled(edited);
        if (has_errors(now.diagnostics)) continue;
        const bool alters = audit::find_changes({{{&old.program}, {&now.program}}}, 0).can_alter_results();
        ++(alters ? harmful : harmless);
        EXPECT_TRUE(alters || all_results_of(now.program) == expected)
            << "seed " << seed << ": " << pack.parts[i][choices[i]] << " to " << pack.parts[i][other];
      }
    }
  }
  EXPECT_GT(harmless, 15);
  EXPECT_GT(harmful, 15);
}

}  // namespace
}  // namespace tariffc::testing
