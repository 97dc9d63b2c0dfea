#include "tools/cli/statement_page.h"

#include <fmt/format.h>

#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"
#include "runtime/time/stamp.h"
#include "tools/audit/amounts.h"
#include "tools/audit/question.h"
#include "tools/cli/reports.h"
#include "tools/cli/settlement.h"
#include "tools/report/figures.h"

namespace tariffc::cli {
namespace {

using audit::Ledger;
using report::Paragraph;

report::Cell cell_of(const Program& program, ColumnId id, const Rational& amount) {
  constexpr int most_places = 3;
  return report::figure_cell(
      program, id, format_decimal(amount / program.columns[id].type.unit.factor, 0, most_places), amount);
}

bool is_monthly(const Table& table) {
  return !table.has_time() || (table.timing == Timing::regular && table.grain.months > 0);
}

void add_findings(const Program& program, const Outcome& outcome, std::vector<report::Block>& blocks) {
  constexpr size_t most_findings = 50;
  if (!outcome.errors.empty())
    blocks.emplace_back(
        Paragraph{fmt::format("Some cells could not be computed, and count as nothing below. The first: {}.",
                              outcome.errors[0].message),
                  report::Tone::bad});
  if (outcome.findings.empty()) return;
  report::Grid grid{"llll", {"check", "row", "finding", "clause"}};
  for (const Finding& each :
       std::span(outcome.findings).first(std::min(most_findings, outcome.findings.size())))
    grid.rows.push_back({program.full_name(each.check), each.row, each.message, each.citation});
  blocks.insert(blocks.end(),
                {report::Heading{counted(outcome.findings.size(), "finding")}, std::move(grid)});
  if (outcome.findings.size() > most_findings)
    blocks.emplace_back(
        Paragraph{fmt::format("These are the first {}. `--out DIR` lists them all.", most_findings)});
}

}  // namespace

StatementPage::StatementPage(const Program& program, const Request& request)
    : program_(program), request_(request) {
  std::vector<ColumnId> amounts;
  for (const Output& output : request.outputs) {
    std::ranges::copy_if(output.columns, std::back_inserter(amounts),
                         [&](ColumnId id) { return audit::is_amount(program.columns[id]); });
  }
  // A table that has no rules shows its inputs, but those are not what is owed.
  for (const auto& is_wanted : std::array<std::function<bool(ColumnId)>, 2>{
           [&](ColumnId id) { return program.columns[id].role == Role::rule; },
           [&](ColumnId id) { return program.is_money(id); }}) {
    if (std::ranges::any_of(amounts, is_wanted)) std::erase_if(amounts, std::not_fn(is_wanted));
  }
  bottom_lines_ = audit::bottom_lines(program, amounts);
  for (const Output& output : request.outputs) {
    std::vector<ColumnId> own;
    std::ranges::copy_if(amounts, std::back_inserter(own),
                         [&](ColumnId id) { return program.columns[id].table == output.table; });
    ledgers_.emplace_back(program, output.table, own, 1, Grain{seconds_per_day});
  }
}

void StatementPage::take(const Context& context, size_t output, Slice slice) {
  if (!ledgers_[output].columns.empty()) ledgers_[output].take(0, context, ledgers_[output].columns, slice);
}

void StatementPage::add_totals(const Ledger& ledger, std::vector<report::Block>& blocks) const {
  constexpr size_t most_columns = 6;
  constexpr size_t most_rows = 200;
  const Ledger::Sums total = ledger.total();
  auto months = ledger.by_month();
  std::vector<size_t> shown;
  for (size_t i = 0; i < ledger.columns.size(); ++i) {
    if (is_bottom_line(ledger.columns[i]) ||
        std::ranges::any_of(months, [&](const auto& it) { return it.second[0][i] != 0; }))
      shown.push_back(i);
  }
  if (shown.empty()) return;
  const std::vector<ColumnId> last = audit::bottom_lines(program_, ledger.columns);
  std::ranges::stable_partition(shown,
                                [&](size_t i) { return std::ranges::count(last, ledger.columns[i]) == 0; });
  const size_t left_out = shown.size() - std::min(shown.size(), most_columns);
  shown.erase(shown.begin(), shown.begin() + static_cast<ptrdiff_t>(left_out));
  const Table& table = ledger.table();
  std::vector<std::string> headings = program_.names_of(table.keys);
  if (table.has_time()) headings.emplace_back("month");
  const size_t width = std::max<size_t>(headings.size(), 1);
  blocks.emplace_back(report::Heading{
      fmt::format("`{}`{}", table.name, headings.empty() ? "" : " by " + list_words(headings))});
  if (!table.doc.empty()) blocks.emplace_back(Paragraph{table.doc});
  headings.resize(width);
  report::Grid grid{std::string(width, 'l') + std::string(shown.size(), 'r'), headings, {}, true};
  for (const size_t i : shown) grid.headings.push_back(report::title_of(program_.columns[ledger.columns[i]]));
  const auto add_row = [&](std::vector<report::Cell> row, const std::vector<Rational>& sums) {
    row.resize(width);
    for (const size_t i : shown) row.push_back(cell_of(program_, ledger.columns[i], sums[i]));
    grid.rows.push_back(std::move(row));
  };
  const size_t empty = std::erase_if(months, [&](const auto& it) {
    return std::ranges::all_of(shown, [&](size_t i) { return it.second[0][i] == 0; });
  });
  // If they are too many, the largest are shown and the rest added up.
  std::vector<Rational> sizes;
  sizes.reserve(months.size());
  for (const auto& [entry, sums] : months) sizes.emplace_back(abs(sums[0][shown.back()]));
  std::ranges::sort(sizes, std::greater());
  std::vector<Rational> rest = total[0];
  for (const auto& [entry, sums] : months) {
    if (grid.rows.size() == most_rows ||
        (sizes.size() > most_rows && abs(sums[0][shown.back()]) < sizes[most_rows - 1]))
      continue;
    std::vector<report::Cell> row(entry.first.begin(), entry.first.end());
    row.emplace_back(ledger.show_month(entry.second));
    add_row(std::move(row), sums[0]);
    for (const size_t i : shown) rest[i] -= sums[0][i];
  }
  if (months.size() > most_rows) add_row({fmt::format("{} smaller", months.size() - most_rows)}, rest);
  add_row({"Total"}, total[0]);
  blocks.emplace_back(std::move(grid));
  if (empty > 0)
    blocks.emplace_back(
        Paragraph{fmt::format("{} of zeros {} left out.", counted(empty, "row"), empty == 1 ? "is" : "are")});
  if (left_out > 0)
    blocks.emplace_back(Paragraph{fmt::format("{} that go into these {} left out.",
                                              counted(left_out, "column"), left_out == 1 ? "is" : "are")});
}

/// The largest of the amounts that are the last to be worked out by the day or more finely; else those by the
/// month.
void StatementPage::add_charts(std::vector<report::Block>& blocks) const {
  constexpr size_t most_charts = 3;
  constexpr size_t most_days = 100;
  std::vector<ColumnId> timed;
  for (const bool wants_monthly : {false, true}) {
    for (const Ledger& ledger : ledgers_) {
      if (ledger.table().has_time() && is_monthly(ledger.table()) == wants_monthly && !ledger.entries.empty())
        std::ranges::copy(ledger.columns, std::back_inserter(timed));
    }
    if (!timed.empty()) break;
  }
  std::multimap<double, report::Bars, std::greater<>> charts;
  for (const ColumnId id : audit::nearest_behind(program_, bottom_lines_, timed)) {
    const Ledger& ledger = *std::ranges::find(ledgers_, program_.columns[id].table, &Ledger::table_id);
    const auto column = std::ranges::find(ledger.columns, id) - ledger.columns.begin();
    const auto days = ledger.regrouped([](const Ledger::Entry& it) { return Ledger::Entry{{}, it.second}; });
    const Period whole{days.begin()->first.second, days.rbegin()->first.second + 1};
    const bool by_month = is_monthly(ledger.table()) ||
                          whole.end - whole.start > static_cast<int64_t>(most_days) * seconds_per_day;
    const Grain grain = by_month ? Grain{0, 1} : Grain{seconds_per_day};
    report::Bars chart{
        fmt::format("`{}` by {}", program_.full_name(id), by_month ? "month" : "day"), {}, true};
    double size = 0;
    auto day = days.begin();
    for (Period period = program_.zone.period_at(whole.start, grain); period.start < whole.end;
         period = program_.zone.period_at(period.end, grain)) {
      Rational sum;
      for (; day != days.end() && day->first.second < period.end; ++day) sum += day->second[0][column];
      chart.bars.push_back({by_month ? ledger.show_month(period.start) : ledger.show(period.start),
                            sum.get_d(), cell_of(program_, id, sum).on_page});
      size += std::abs(sum.get_d());
    }
    if (size > 0) charts.emplace(size, std::move(chart));
  }
  if (!charts.empty()) blocks.emplace_back(report::Heading{"Over time"});
  size_t drawn = 0;
  for (auto& [size, chart] : charts) {
    if (++drawn <= most_charts) blocks.emplace_back(std::move(chart));
  }
}

void StatementPage::add_derivations(std::vector<report::Block>& blocks, Options options,
                                    const Console& console, Jit& jit) const {
  constexpr size_t most_derivations = 3;
  constexpr size_t most_rows = 1'000'000;
  std::multimap<Rational, audit::Question, std::greater<>> largest;
  for (const Ledger& ledger : ledgers_) {
    std::vector<Ledger::Large> sorted = ledger.largest;
    std::ranges::sort(sorted, {}, [](const Ledger::Large& it) { return std::tie(it.row, it.column); });
    for (const auto& [row, column, amount] : sorted) {
      if (!is_bottom_line(ledger.columns[column])) continue;
      audit::Question& question =
          largest.emplace(abs(amount), audit::Question{ledger.columns[column]})->second;
      const std::vector<std::string> names = program_.names_of(program_.identity_of(ledger.table_id));
      for (size_t i = 0; i < row.first.size(); ++i) question.row.emplace_back(names[i], row.first[i]);
      if (!ledger.table().has_time()) continue;
      const bool is_date = program_.columns[ledger.table().times[0]].type.kind == Kind::date;
      question.row.emplace_back(names[row.first.size()], is_date ? ledger.show(row.second)
                                                                 : format_instant(row.second, program_.zone));
    }
  }
  std::vector<audit::Question> questions;
  Request request{request_.dating, request_.inputs, {}, request_.keep_going};
  for (const auto& [size, question] : largest) {
    if (questions.size() == most_derivations) break;
    request.outputs.push_back(
        {program_.columns[question.column].table, {questions.emplace_back(question).column}});
  }
  if (questions.empty()) return;
  blocks.emplace_back(report::Heading{"How the largest amounts come about"});
  std::vector<audit::Answer> answers(questions.size());
  try {
    for (Input& input : request.inputs) {
      if (!input.can_be_read_twice()) refuse_call("an input was a pipe, and cannot be read again");
      input.tap = nullptr;
    }
    request.warns = false;
    audit::ask(program_, questions, request, answers);
    std::atomic<size_t> held = 0;
    request.select = [&, select = request.select](Context& context, const Frame& batch) {
      std::vector<RowIndex> rows = select(context, batch);
      held += rows.size();
      if (held > most_rows) refuse_call("they rest on more than a million rows");
      return rows;
    };
    options.engine = "reference";
    run_with_options(program_, request, options, console, jit);
    for (const audit::Answer& answer : answers) blocks.emplace_back(audit::tree_of(answer.step));
  } catch (const Refusal& refusal) {
    report::Grid commands{"c"};
    for (const audit::Question& each : questions)
      commands.rows.push_back({explain_command_for(options, program_.full_name(each.column), each.row)});
    blocks.insert(blocks.end(),
                  {Paragraph{fmt::format("They are not shown here, since {}. These commands show them:",
                                         refusal.diagnostics[0].message)},
                   commands});
  }
}

report::Document StatementPage::document(const Outcome& outcome, const Options& options,
                                         const Console& console, Jit& jit) const {
  report::Document document{
      fmt::format("Statement: {}", program_.title.empty() ? program_.name : program_.title)};
  std::vector<std::string> totals;
  std::vector<const Ledger*> shown;
  for (const Ledger& ledger : ledgers_) {
    if (ledger.entries.empty()) continue;
    for (size_t i = 0; i < ledger.columns.size(); ++i) {
      if (is_bottom_line(ledger.columns[i]))
        totals.push_back(fmt::format("`{}` comes to {}", program_.full_name(ledger.columns[i]),
                                     cell_of(program_, ledger.columns[i], ledger.total()[0][i]).on_page));
    }
    if (is_monthly(ledger.table()) ||
        std::ranges::any_of(ledger.columns, [&](ColumnId id) { return is_bottom_line(id); }))
      shown.push_back(&ledger);
  }
  constexpr size_t most_totals = 4;
  document.blocks.emplace_back(Paragraph{fmt::format(
      "{}. {}.",
      totals.empty() ? "These tables have no amounts to add up" : list_words(totals, "and", most_totals),
      outcome.findings.empty() ? "No check failed" : "Some checks failed")});
  add_findings(program_, outcome, document.blocks);
  std::ranges::stable_partition(shown, [&](const Ledger* it) {
    return std::ranges::any_of(it->columns, [&](ColumnId id) { return is_bottom_line(id); });
  });
  for (const Ledger* ledger : shown) add_totals(*ledger, document.blocks);
  add_charts(document.blocks);
  add_derivations(document.blocks, options, console, jit);
  for (const Diagnostic& each : outcome.notices) {
    if (each.severity != Severity::note) continue;
    if (&each == &*std::ranges::find(outcome.notices, Severity::note, &Diagnostic::severity))
      document.blocks.emplace_back(report::Heading{"Notes"});
    document.blocks.emplace_back(Paragraph{each.message});
  }
  return document;
}

}  // namespace tariffc::cli
