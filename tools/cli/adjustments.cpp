#include "tools/cli/adjustments.h"

#include <fmt/format.h>

#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"
#include "tools/audit/amounts.h"
#include "tools/cli/tallies.h"
#include "tools/report/figures.h"

namespace tariffc::cli {
namespace {

using audit::Ledger;
using Row = std::vector<report::Cell>;

constexpr size_t most_rows = 30;
constexpr std::array figure_names{"old", "new", "adjustment", "data", "rules"};

class Adjuster {
 public:
  Adjuster(const Ledger& ledger, Split split) : ledger_(ledger), split_(split) {}

  static report::Grid grid_with(std::vector<std::string> headings, Split split) {
    report::Grid grid{std::string(headings.size(), 'l') + "rrrrr", std::move(headings)};
    grid.headings.insert(grid.headings.end(), {"old", "new", "adjustment"});
    if (split != Split::unknown) grid.headings.insert(grid.headings.end(), {"from data", "from rules"});
    return grid;
  }

  /// Appends the figures to a row, and gives them as an object.
  Json add_figures(const Ledger::Sums& sums, size_t column, Row& row) const {
    std::array<Rational, 5> figures{sums[0][column], sums[2][column], sums[2][column] - sums[0][column],
                                    sums[1][column] - sums[0][column], sums[2][column] - sums[1][column]};
    if (split_ == Split::rules_first) std::swap(figures[3], figures[4]);
    const ColumnId id = ledger_.columns[column];
    const Column& declared = ledger_.program.columns[id];
    Json json{{"column", declared.name}};
    for (size_t i = 0; i < (split_ == Split::unknown ? 3 : figures.size()); ++i) {
      const Rational figure = figures[i] / declared.type.unit.factor;
      const std::string text = format_decimal(figure, declared.versions.back().places,
                                              std::max(printed_places, decimal_places(figure).value_or(0)));
      json[figure_names[i]] =
          row.emplace_back(report::figure_cell(ledger_.program, id, text, figures[i], figures[2])).text;
    }
    return json;
  }

  bool moves(const Ledger::Sums& sums, size_t column) const {
    return sums[0][column] != sums[2][column] ||
           (split_ != Split::unknown && sums[0][column] != sums[1][column]);
  }

  bool moves() const {
    return std::ranges::any_of(ledger_.entries, [&](const auto& entry) {
      return entry.second[0] != entry.second[2] ||
             (split_ != Split::unknown && entry.second[0] != entry.second[1]);
    });
  }

  Json add(report::Document& document, const std::vector<ColumnId>& shown) const {
    Json json{{"table", ledger_.table().name}, {"totals", Json::array()}};
    report::Grid totals = grid_with({"column"}, split_);
    const Ledger::Sums total = ledger_.total();
    for (size_t column = 0; column < ledger_.columns.size(); ++column)
      json["totals"].push_back(add_figures(total, column, totals.rows.emplace_back(1, title_of(column))));
    if (moves())
      document.blocks.insert(
          document.blocks.end(),
          {report::Heading{fmt::format("Adjustments to `{}`", ledger_.table().name)}, totals});
    const auto months = ledger_.by_month();
    const bool is_finer = months.size() < ledger_.entries.size();
    json["by_key_and_month"] = add_groups(document, months, true, is_finer ? shown : std::vector<ColumnId>{});
    json["by_key_and_period"] = add_groups(document, ledger_.entries, false, shown);
    return json;
  }

  std::string title_of(size_t column) const {
    return report::title_of(ledger_.program.columns[ledger_.columns[column]]);
  }

 private:
  Json add_groups(report::Document& document, const std::map<Ledger::Entry, Ledger::Sums>& groups,
                  bool by_month, const std::vector<ColumnId>& shown) const {
    const std::vector<std::string> keys = ledger_.program.names_of(ledger_.table().keys);
    std::vector<std::string> headings = keys;
    if (ledger_.table().has_time()) headings.emplace_back(by_month ? "month" : "period");
    Json list = Json::array();
    for (size_t column = 0; column < ledger_.columns.size(); ++column) {
      std::vector<std::pair<Rational, Row>> rows;
      for (const auto& [entry, sums] : groups) {
        if (!moves(sums, column)) continue;
        const std::string period = by_month ? ledger_.show_month(entry.second) : ledger_.show(entry.second);
        Row& row = rows.emplace_back(abs(sums[2][column] - sums[0][column]),
                                     Row(entry.first.begin(), entry.first.end()))
                       .second;
        if (ledger_.table().has_time()) row.emplace_back(period);
        Json& json = list.emplace_back(
            Json{{"keys", Json::object()}, {by_month ? "month" : "period", or_null(period)}});
        for (size_t i = 0; i < keys.size(); ++i) json["keys"][keys[i]] = entry.first[i];
        json.update(add_figures(sums, column, row));
      }
      if (std::ranges::count(shown, ledger_.columns[column]) == 0) continue;
      std::ranges::stable_sort(rows, std::greater(), &std::pair<Rational, Row>::first);
      report::Grid grid = grid_with(headings, split_);
      for (auto& [size, row] : rows) grid.rows.push_back(std::move(row));
      if (!headings.empty())
        add_grid(document, fmt::format("{} by {}", title_of(column), list_words(headings)), std::move(grid),
                 most_rows);
    }
    return list;
  }

  const Ledger& ledger_;
  Split split_;
};

}  // namespace

Json add_adjustments(report::Document& document, const std::deque<Ledger>& ledgers, Split split,
                     bool is_same) {
  constexpr std::array methods{
      "The rules and options give the same results, so all of it is from the data.",
      "The inputs are the same, so all of it is from the rules and options.",
      "The part from data is what the old rules make of the new inputs. The new rules account for the rest.",
      "The part from rules is what the new rules make of the old inputs. The new inputs account for the "
      "rest.",
      "It could not be split into the parts from data and from rules."};
  std::vector<ColumnId> all;
  // The ledgers of the other program have only the bottom lines that are gone.
  const auto is_gone = [&](const Ledger& ledger) { return &ledger.program != &ledgers[0].program; };
  for (const Ledger& ledger : ledgers) {
    if (!is_gone(ledger)) std::ranges::copy(ledger.columns, std::back_inserter(all));
  }
  const std::vector<ColumnId> last = ledgers.empty() ? all : audit::bottom_lines(ledgers[0].program, all);
  const bool moves =
      std::ranges::any_of(ledgers, [&](const Ledger& it) { return Adjuster(it, split).moves(); });
  document.blocks.emplace_back(
      report::Paragraph{is_same ? "No adjustment: the two runs have the same outputs."
                        : moves ? "There is an adjustment."
                                : "The outputs differ, but no amount that both runs have is adjusted.",
                        is_same ? report::Tone::good : report::Tone::bad});
  report::Grid headline = Adjuster::grid_with({"total"}, split);
  for (const Ledger& ledger : ledgers) {
    const Adjuster adjuster(ledger, split);
    for (size_t column = 0; column < ledger.columns.size(); ++column) {
      if (!ledger.entries.empty() &&
          (is_gone(ledger) || std::ranges::count(last, ledger.columns[column]) > 0))
        adjuster.add_figures(
            ledger.total(), column,
            headline.rows.emplace_back(1, ledger.table().name + "." + adjuster.title_of(column)));
    }
  }
  if (!headline.rows.empty()) document.blocks.emplace_back(std::move(headline));
  if (moves) document.blocks.emplace_back(report::Paragraph{methods[static_cast<size_t>(split)]});
  // The bottom lines come first, and then the amounts by the day or more finely that go straight into them.
  std::erase_if(all, [&](ColumnId id) {
    const Table& table = ledgers[0].program.tables[ledgers[0].program.columns[id].table];
    return !table.has_time() || (table.timing == Timing::regular && table.grain.months > 0);
  });
  std::vector<ColumnId> shown = ledgers.empty() ? all : audit::nearest_behind(ledgers[0].program, last, all);
  shown.insert(shown.end(), last.begin(), last.end());
  std::vector<const Ledger*> sorted;
  std::ranges::transform(ledgers, std::back_inserter(sorted), [](const Ledger& it) { return &it; });
  for (const auto* first : {&std::as_const(shown), &last}) {
    std::ranges::stable_partition(sorted, [&](const Ledger* it) {
      return is_gone(*it) || std::ranges::find_first_of(it->columns, *first) != it->columns.end();
    });
  }
  Json tables = Json::array();
  for (const Ledger* ledger : sorted)
    tables.push_back(Adjuster(*ledger, split).add(document, is_gone(*ledger) ? ledger->columns : shown));
  return tables;
}

}  // namespace tariffc::cli
