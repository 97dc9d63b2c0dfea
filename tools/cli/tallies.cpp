#include "tools/cli/tallies.h"

#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "runtime/time/stamp.h"
#include "tools/report/figures.h"

namespace tariffc::cli {
namespace {

using audit::Comparison;
using Row = std::vector<report::Cell>;

class Tallies {
 public:
  Tallies(report::Document& document, const Comparison& comparison, const TallyStyle& style)
      : document_(document), it_(comparison), style_(style) {
    for (size_t column = 0; column < it_.width(); ++column) {
      if (it_.is_summed(column)) amounts_.push_back(column);
    }
    const std::vector<ColumnId> last = audit::bottom_lines(it_.program(), it_.columns());
    std::ranges::copy_if(amounts_, std::back_inserter(bottom_lines_),
                         [&](size_t column) { return std::ranges::count(last, it_.columns()[column]) > 0; });
  }

  Json add() {
    std::string sentence = fmt::format("{} of {} {}.", it_.differing_rows, counted(it_.matched_rows, "row"),
                                       it_.differing_rows == 1 ? "differs" : "differ");
    for (size_t side = 0; side < 2; ++side) {
      if (const size_t rows = it_.unmatched[side].rows.size(); rows > 0)
        sentence +=
            fmt::format(" {} more {} in {} only.", rows, rows == 1 ? "is" : "are", style_.sides[side]);
    }
    document_.blocks.emplace_back(report::Paragraph{sentence});
    Json json{
        {"table", it_.table().name}, {"rows", it_.matched_rows}, {"differing_rows", it_.differing_rows}};
    json["totals"] = add_column_totals();
    std::ranges::copy(style_.after_totals, std::back_inserter(document_.blocks));
    json["by_key_and_month"] = Json::array();
    for (const size_t column : amounts_) add_group_totals(column, json["by_key_and_month"]);
    json["largest"] = add_largest();
    for (size_t side = 0; side < 2; ++side) add_unmatched(side, json);
    return json;
  }

 private:
  std::string title_of(size_t column) const { return report::title_of(it_.column(column)); }

  /// Appends both values and their difference to a row and to an object.
  void add_figures(const std::array<report::Cell, 3>& cells, Row& row, Json& json) const {
    row.insert(row.end(), cells.begin(), cells.end());
    json.update(
        {{style_.sides[0], cells[0].text}, {style_.sides[1], cells[1].text}, {"difference", cells[2].text}});
  }

  void add_sums(const Comparison::Totals& totals, size_t column, Row& row, Json& json) const {
    json["differing_rows"] = totals.differing;
    row.emplace_back(std::to_string(totals.differing), report::grouped(std::to_string(totals.differing)));
    if (it_.is_summed(column))
      add_figures(cells_of(it_, {Value::of(totals.sums[0]), Value::of(totals.sums[1])}, column), row, json);
  }

  std::vector<std::string> headings(std::vector<std::string> first) const {
    first.insert(first.end(), {style_.sides[0], style_.sides[1], "difference"});
    return first;
  }

  Json add_column_totals() {
    report::Grid grid{"lrrrr", headings({"column", "rows that differ"})};
    Json list = Json::array();
    for (size_t column = 0; column < it_.width(); ++column) {
      Json entry{{"column", it_.column(column).name}, {"unit", it_.column(column).type.unit.name}};
      add_sums(it_.total_of(column), column, grid.rows.emplace_back(1, title_of(column)), entry);
      list.push_back(std::move(entry));
    }
    if (amounts_.empty()) grid.headings.resize(2);
    document_.blocks.emplace_back(std::move(grid));
    return list;
  }

  /// The JSON has every amount, and the report only the bottom lines.
  void add_group_totals(size_t column, Json& list) {
    constexpr size_t most_bars = 24;
    struct Group {
      std::string keys;
      std::string month;
      const Comparison::Totals* totals;
      Rational size;
    };
    std::vector<Group> groups;
    for (const auto& [group, totals] : it_.totals) {
      if (totals[column].differing == 0) continue;
      groups.push_back({it_.name_series(group.first),
                        it_.table().has_time() ? format_date(group.second).substr(0, 7) : "", &totals[column],
                        abs(totals[column].change())});
    }
    std::ranges::sort(groups, [](const Group& a, const Group& b) {
      return a.size != b.size ? a.size > b.size : std::tie(a.keys, a.month) < std::tie(b.keys, b.month);
    });
    report::Grid grid{"llrrrr", headings({"keys", "month", "rows that differ"})};
    report::Bars chart{fmt::format("`{}`: {} less {}", title_of(column), style_.sides[1], style_.sides[0])};
    for (const Group& group : groups) {
      Json entry{{"column", it_.column(column).name}, {"keys", group.keys}, {"month", group.month}};
      Row& row = grid.rows.emplace_back(Row{group.keys, group.month});
      add_sums(*group.totals, column, row, entry);
      list.push_back(std::move(entry));
      if (chart.bars.size() < most_bars)
        chart.bars.push_back(
            {group.keys + " " + group.month, group.totals->change().get_d(), row.back().on_page});
    }
    const bool hides_it =
        std::ranges::any_of(bottom_lines_, [&](size_t last) { return it_.total_of(last).differing > 0; });
    if (hides_it && std::ranges::count(bottom_lines_, column) == 0) return;
    add_grid(document_, title_of(column) + " by keys and month", std::move(grid), style_.most_rows);
    if (!groups.empty()) document_.blocks.emplace_back(std::move(chart));
  }

  Json row_json(Comparison::RowName row) const {
    Json json = Json::object();
    for (const auto& [name, value] : it_.identify(row)) json[name] = value;
    return json;
  }

  Json add_largest() {
    constexpr size_t most_commands = 3;
    report::Grid grid{style_.explain ? "llrrrc" : "llrrr", headings({"row", "column"})};
    if (style_.explain) grid.headings.emplace_back("to explain ours");
    Json list = Json::array();
    for (const Comparison::Difference& each : it_.largest) {
      Json entry{{"row", row_json(each.row)}, {"column", it_.column(each.column).name}};
      Row& row = grid.rows.emplace_back(Row{it_.name(each.row), title_of(each.column)});
      add_figures(cells_of(it_, each.values, each.column, each.only_side), row, entry);
      if (style_.explain) {
        const std::string command = each.only_side == 1 ? "" : style_.explain(each);
        entry["explain"] = command;
        row.emplace_back(grid.rows.size() <= most_commands ? command : "");
      }
      list.push_back(std::move(entry));
    }
    add_grid(document_, "The largest differences", std::move(grid), style_.most_rows);
    return list;
  }

  void add_unmatched(size_t side, Json& json) {
    const Comparison::Sheet& sheet = it_.unmatched[side];
    report::Grid grid{"l" + std::string(bottom_lines_.size(), 'r')};
    for (const size_t column : bottom_lines_) grid.headings.push_back(title_of(column));
    if (!grid.headings.empty()) grid.headings.insert(grid.headings.begin(), "row");
    Json rows = Json::array();
    Json figures = Json::array();
    for (size_t row = 0; row < sheet.rows.size(); ++row) {
      const auto cell_of = [&](size_t column) {
        return cells_of(it_, {sheet.cells[column].get(row), {}}, column)[0];
      };
      rows.push_back(row_json(sheet.rows[row]));
      Json& amounts = figures.emplace_back(Json::object());
      for (const size_t column : amounts_) amounts[it_.column(column).name] = cell_of(column).text;
      std::ranges::transform(
          bottom_lines_, std::back_inserter(grid.rows.emplace_back(1, it_.name(sheet.rows[row]))), cell_of);
    }
    json["only_" + style_.sides[side]] = std::move(rows);
    json["only_" + style_.sides[side] + "_amounts"] = std::move(figures);
    const std::string title =
        fmt::format("{} in {} only", counted(grid.rows.size(), "row"), style_.sides[side]);
    add_grid(document_, title, std::move(grid), style_.most_rows);
  }

  report::Document& document_;
  const Comparison& it_;
  const TallyStyle& style_;
  std::vector<size_t> amounts_;
  std::vector<size_t> bottom_lines_;
};

}  // namespace

std::array<report::Cell, 3> cells_of(const Comparison& comparison, const std::array<Value, 2>& values,
                                     size_t column, std::optional<size_t> only_side) {
  const std::array<std::string, 3> texts = comparison.show(values, column);
  std::array<report::Cell, 3> cells{texts[0], texts[1], texts[2]};
  const Rational change = values[1].number - values[0].number;
  for (size_t i = 0; i < 3 && comparison.column(column).type.kind == Kind::number; ++i) {
    if (i < 2 ? values[i].is_present() : !texts[2].empty())
      cells[i] = report::figure_cell(comparison.program(), comparison.columns()[column], texts[i],
                                     i < 2 ? values[i].number : change, change);
  }
  if (only_side) cells[1 - *only_side] = "no row";
  return cells;
}

void add_grid(report::Document& document, const std::string& title, report::Grid grid, size_t most_rows) {
  if (grid.rows.empty()) return;
  const size_t all = grid.rows.size();
  document.blocks.emplace_back(report::Heading{title, 2});
  grid.rows.resize(std::min(all, most_rows));
  document.blocks.emplace_back(std::move(grid));
  if (all > most_rows)
    document.blocks.emplace_back(
        report::Paragraph{fmt::format("and {} more, which `--format json` lists", all - most_rows)});
}

Json add_tallies(report::Document& document, const Comparison& comparison, const TallyStyle& style) {
  return Tallies(document, comparison, style).add();
}

}  // namespace tariffc::cli
