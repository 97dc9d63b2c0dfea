#include "tools/cli/tallies.h"

#include <fmt/core.h>

#include "runtime/messages/wording.h"
#include "runtime/time/stamp.h"

namespace tariffc::cli {
namespace {

using audit::Comparison;

class Tallies {
 public:
  Tallies(report::Document& document, const Comparison& comparison, const TallyStyle& style)
      : blocks_(document.blocks), it_(comparison), style_(style) {}

  Json add() {
    blocks_.emplace_back(
        report::Paragraph{fmt::format("{} of {} {}.", it_.differing_rows, counted(it_.matched_rows, "row"),
                                      it_.differing_rows == 1 ? "differs" : "differ")});
    Json json{
        {"table", it_.table().name}, {"rows", it_.matched_rows}, {"differing_rows", it_.differing_rows}};
    json["totals"] = add_column_totals();
    json["by_key_and_month"] = Json::array();
    for (size_t column = 0; column < it_.width(); ++column)
      add_group_totals(column, json["by_key_and_month"]);
    json["largest"] = add_largest();
    for (size_t side = 0; side < 2; ++side) json["only_" + style_.sides[side]] = add_unmatched(side);
    return json;
  }

 private:
  static void absorb(Comparison::Totals& all, const Comparison::Totals& some) {
    all.differing += some.differing;
    for (size_t side = 0; side < 2; ++side) all.sums[side] += some.sums[side];
  }

  std::string title_of(size_t column) const {
    const Column& declared = it_.column(column);
    return declared.name + (declared.type.unit.name.empty() ? "" : " (" + declared.type.unit.name + ")");
  }

  /// Appends both values and their difference to a row and to an object.
  void add_figures(const std::array<Value, 2>& values, size_t column, std::vector<std::string>& row,
                   Json& json) const {
    const auto figures = it_.show(values, column);
    row.insert(row.end(), figures.begin(), figures.end());
    json.update({{style_.sides[0], figures[0]}, {style_.sides[1], figures[1]}, {"difference", figures[2]}});
  }

  void add_sums(const Comparison::Totals& totals, size_t column, std::vector<std::string>& row,
                Json& json) const {
    json["differing_rows"] = totals.differing;
    row.push_back(std::to_string(totals.differing));
    if (it_.is_summed(column))
      add_figures({Value::of(totals.sums[0]), Value::of(totals.sums[1])}, column, row, json);
  }

  std::vector<std::string> headings(std::vector<std::string> first) const {
    first.insert(first.end(), {style_.sides[0], style_.sides[1], "difference"});
    return first;
  }

  void add_grid(const std::string& title, report::Grid grid) {
    if (grid.rows.empty()) return;
    const size_t all = grid.rows.size();
    blocks_.emplace_back(report::Heading{title, 2});
    grid.rows.resize(std::min(all, style_.most_rows));
    blocks_.emplace_back(std::move(grid));
    if (all > style_.most_rows)
      blocks_.emplace_back(
          report::Paragraph{fmt::format("and {} more, which `--format json` lists", all - style_.most_rows)});
  }

  Json add_column_totals() {
    report::Grid grid{"lrrrr", headings({"column", "rows that differ"})};
    Json list = Json::array();
    for (size_t column = 0; column < it_.width(); ++column) {
      Comparison::Totals all;
      for (const auto& [group, totals] : it_.totals) absorb(all, totals[column]);
      Json entry{{"column", it_.column(column).name}, {"unit", it_.column(column).type.unit.name}};
      add_sums(all, column, grid.rows.emplace_back(1, title_of(column)), entry);
      list.push_back(std::move(entry));
    }
    if (std::ranges::none_of(grid.rows, [](const auto& row) { return row.size() > 2; }))
      grid.headings.resize(2);
    blocks_.emplace_back(std::move(grid));
    return list;
  }

  void add_group_totals(size_t column, Json& list) {
    constexpr size_t most_bars = 24;
    if (!it_.is_summed(column)) return;
    struct Group {
      std::string keys;
      std::string month;
      const Comparison::Totals* totals;
      Rational change;
    };
    std::vector<Group> groups;
    for (const auto& [group, totals] : it_.totals) {
      const Comparison::Totals& sums = totals[column];
      if (sums.differing == 0) continue;
      groups.push_back({it_.name_series(group.first),
                        it_.table().has_time() ? format_date(group.second).substr(0, 7) : "", &sums,
                        sums.sums[1] - sums.sums[0]});
    }
    std::ranges::sort(groups, [](const Group& a, const Group& b) {
      return abs(a.change) != abs(b.change) ? abs(a.change) > abs(b.change)
                                            : std::tie(a.keys, a.month) < std::tie(b.keys, b.month);
    });
    report::Grid grid{"llrrrr", headings({"keys", "month", "rows that differ"})};
    report::Bars chart{fmt::format("`{}`: {} less {}", title_of(column), style_.sides[1], style_.sides[0])};
    for (const Group& group : groups) {
      Json entry{{"column", it_.column(column).name}, {"keys", group.keys}, {"month", group.month}};
      std::vector<std::string>& row = grid.rows.emplace_back(std::vector{group.keys, group.month});
      add_sums(*group.totals, column, row, entry);
      list.push_back(std::move(entry));
      if (chart.bars.size() < most_bars)
        chart.bars.push_back({group.keys + " " + group.month, group.change.get_d(), row.back()});
    }
    add_grid(title_of(column) + " by keys and month", std::move(grid));
    if (!groups.empty()) blocks_.emplace_back(std::move(chart));
  }

  Json row_json(Comparison::RowName row) const {
    Json json = Json::object();
    for (const auto& [name, value] : it_.identify(row)) json[name] = value;
    return json;
  }

  Json add_largest() {
    report::Grid grid{style_.explain ? "llrrrc" : "llrrr", headings({"row", "column"})};
    if (style_.explain) grid.headings.emplace_back("to explain ours");
    Json list = Json::array();
    for (const Comparison::Difference& each : it_.largest) {
      Json entry{{"row", row_json(each.row)}, {"column", it_.column(each.column).name}};
      std::vector<std::string>& row =
          grid.rows.emplace_back(std::vector{it_.name(each.row), title_of(each.column)});
      add_figures(each.values, each.column, row, entry);
      if (style_.explain) entry["explain"] = row.emplace_back(style_.explain(each));
      list.push_back(std::move(entry));
    }
    add_grid("The largest differences", std::move(grid));
    return list;
  }

  Json add_unmatched(size_t side) {
    report::Grid grid{"l"};
    Json list = Json::array();
    for (const Comparison::RowName& row : it_.unmatched[side]) {
      grid.rows.push_back({it_.name(row)});
      list.push_back(row_json(row));
    }
    const std::string title =
        fmt::format("{} in {} only", counted(grid.rows.size(), "row"), style_.sides[side]);
    add_grid(title, std::move(grid));
    return list;
  }

  std::vector<report::Block>& blocks_;
  const Comparison& it_;
  const TallyStyle& style_;
};

}  // namespace

Json add_tallies(report::Document& document, const Comparison& comparison, const TallyStyle& style) {
  return Tallies(document, comparison, style).add();
}

}  // namespace tariffc::cli
