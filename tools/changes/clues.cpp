#include "tools/changes/clues.h"

#include <algorithm>

#include "runtime/program/reads.h"

namespace tariffc::audit {
namespace {

/// What one side's formulas mention.
struct Mentions {
  std::set<Rational> numbers;
  std::set<std::string> texts;
  std::set<WallTime> times;
  std::set<int64_t> lengths;
  std::vector<const Calendar*> calendars;
};

template <class T>
Suspects<T> suspects_of(const std::array<std::set<T>, 2>& own, const std::array<std::set<T>, 2>& all) {
  Suspects<T> suspects;
  std::ranges::set_union(all[0], all[1], std::back_inserter(suspects.all));
  std::ranges::set_symmetric_difference(own[0], own[1], std::back_inserter(suspects.changed));
  if (suspects.changed.empty()) std::ranges::set_union(own[0], own[1], std::back_inserter(suspects.changed));
  return suspects;
}

int64_t seconds_in(Grain grain) { return grain.seconds + (grain.months * 30 * seconds_per_day); }

class Collector {
 public:
  Collector(const Job& job, Clues& clues) : job_(job), program_(job.program()), clues_(clues) {}

  /// Of the rule and all that it needs, or of its own formula with the parameters in it.
  std::vector<ColumnId> columns_for(ColumnId rule, bool is_own) const {
    std::vector<ColumnId> columns;
    for (ColumnId id = 0; !is_own && id < std::ssize(program_.columns); ++id) {
      if (job_.needs().needs(id)) columns.push_back(id);
    }
    if (!is_own) return columns;
    reachable(program_.columns.size(), {rule}, [&](ColumnId id) {
      const Column& column = program_.columns[id];
      if (id == rule || column.role != Role::rule) columns.push_back(id);
      return id == rule || column.role != Role::rule ? job_.schedule().reads(id) : std::vector<ColumnId>{};
    });
    return columns;
  }

  Mentions mentions_in(const std::vector<ColumnId>& columns) const {
    Mentions mentions;
    std::set<NodeId> seen;
    for (const ColumnId id : columns) {
      const Column& column = program_.columns[id];
      if (column.role == Role::reduction) add_window(column, mentions);
      for (std::vector<NodeId> pending{formula_of(id)}; !pending.empty();) {
        const NodeId node = pending.back();
        pending.pop_back();
        if (node == none || !seen.insert(node).second) continue;
        std::ranges::copy(program_.nodes[node].operands, std::back_inserter(pending));
        if (program_.nodes[node].op == Op::constant) add_constant(program_.nodes[node], mentions);
      }
    }
    return mentions;
  }

  void add_tables(ColumnId rule) {
    const std::vector<TableId> roots = program_.roots_of(program_.columns[rule].table);
    const std::vector<ColumnId> near = columns_for(rule, true);
    for (const TableId id : job_.needs().table_order()) {
      const Table& table = program_.tables[id];
      if (table.timing == Timing::regular) clues_.grains.push_back(table.grain);
      if (table.split) clues_.grains.push_back(*table.split);
      if (table.source != none) continue;
      const auto number =
          static_cast<size_t>(std::ranges::find(clues_.tables, table.name,
                                                [](const NeededTable& it) { return it.declared().name; }) -
                              clues_.tables.begin());
      if (number == clues_.tables.size())
        clues_.tables.push_back({&program_, id, std::ranges::count(roots, id) > 0});
      for (const ColumnId input : program_.columns_of(id, Role::input)) {
        if (!job_.needs().needs(input)) continue;
        auto known = std::ranges::find_if(clues_.inputs, [&](const NeededInput& it) {
          return it.table == number && it.declared().name == program_.columns[input].name;
        });
        if (known == clues_.inputs.end())
          known = clues_.inputs.insert(known, {number, &program_, input, false});
        known->is_near = known->is_near || std::ranges::count(near, input) > 0;
      }
    }
    for (const ColumnId id : columns_for(rule, false)) {
      const Reduction& reduction = program_.columns[id].reduction;
      if (reduction.period) clues_.grains.push_back(*reduction.period);
      for (size_t i = 0; i < reduction.probe.size(); ++i) {
        const Column& key = program_.columns[reduction.partition[i]];
        if (key.role == Role::key)
          add_results(formula_of(reduction.probe[i]), clues_.required_keys[key.name]);
      }
    }
  }

 private:
  NodeId formula_of(ColumnId id) const {
    const int32_t version = job_.schedule().version(id, 0);
    return version == none || program_.columns[id].versions.empty()
               ? none
               : program_.columns[id].versions[version].formula;
  }

  /// The constants that a formula may give.
  void add_results(NodeId id, std::set<std::string>& results) const {
    if (id == none) return;
    const Node& node = program_.nodes[id];
    if (node.op == Op::column) add_results(formula_of(node.detail), results);
    for (size_t i = 1; node.op == Op::choose && i <= 2; ++i) add_results(node.operands[i], results);
    if (node.op != Op::constant) return;
    if (static_cast<Kind>(node.detail) == Kind::number) results.insert(node.constant.get_str());
    if (static_cast<Kind>(node.detail) == Kind::text)
      results.insert(program_.texts[node.constant.get_num().get_ui()]);
  }

  void add_window(const Column& column, Mentions& mentions) const {
    const Reduction& it = column.reduction;
    for (const int64_t rows : {it.from, it.to}) {
      if (rows != 0 && std::abs(rows) < unbounded_rows) mentions.lengths.insert(std::abs(rows) + 1);
    }
    const Table& table = program_.tables[program_.columns[it.argument].table];
    if (seconds_in(it.span) > 0)
      mentions.lengths.insert(
          1 + (seconds_in(it.span) /
               (table.timing == Timing::regular ? seconds_in(table.grain) : seconds_per_hour)));
  }

  void add_constant(const Node& node, Mentions& mentions) const {
    const int64_t integer = node.constant.get_num().get_si();
    switch (static_cast<Kind>(node.detail)) {
      case Kind::number: mentions.numbers.insert(node.constant); break;
      case Kind::text:
        if (integer < std::ssize(program_.texts) && !program_.texts[integer].empty())
          mentions.texts.insert(program_.texts[integer]);
        break;
      case Kind::date: mentions.times.insert(integer * seconds_per_day); break;
      case Kind::timestamp: mentions.times.insert(program_.zone.wall_time(integer)); break;
      case Kind::calendar: mentions.calendars.push_back(&program_.calendars[integer]); break;
      case Kind::boolean:
      case Kind::never: break;
    }
  }

  const Job& job_;
  const Program& program_;
  Clues& clues_;
};

/// The days nearest to `around` that are holidays or business days in some calendar and not in another.
std::vector<WallTime> days_apart(const std::vector<const Calendar*>& calendars, Date around) {
  constexpr size_t enough = 4;
  constexpr Date farthest = Date{366} * (Calendar::last_year - Calendar::first_year + 1);
  std::vector<WallTime> days;
  if (std::ranges::all_of(calendars,
                          [&](const Calendar* it) { return it == calendars[0] || *it == *calendars[0]; }))
    return days;
  for (Date distance = 0; distance < 2 * farthest && days.size() < enough; ++distance) {
    const Date date = distance < farthest ? around + distance : around - (distance - farthest);
    const auto standing = [&](const Calendar* it) {
      return std::pair(it->is_holiday(date), it->is_business_day(date));
    };
    if (std::ranges::any_of(calendars,
                            [&](const Calendar* it) { return standing(it) != standing(calendars[0]); }))
      days.push_back(date * seconds_per_day);
  }
  return days;
}

}  // namespace

Clues::Clues(const Trial& trial, const Pair& pair) {
  std::array<Mentions, 2> own;
  std::array<Mentions, 2> all;
  for (const Side side : {1, 0}) {
    Collector collector(trial.job(side), *this);
    collector.add_tables(pair[side]);
    own[side] = collector.mentions_in(collector.columns_for(pair[side], true));
    all[side] = collector.mentions_in(collector.columns_for(pair[side], false));
  }
  numbers = suspects_of<Rational>({own[0].numbers, own[1].numbers}, {all[0].numbers, all[1].numbers});
  texts = suspects_of<std::string>({own[0].texts, own[1].texts}, {all[0].texts, all[1].texts});
  times = suspects_of<WallTime>({own[0].times, own[1].times}, {all[0].times, all[1].times});
  lengths = suspects_of<int64_t>({own[0].lengths, own[1].lengths}, {all[0].lengths, all[1].lengths});

  const Date around = trial.job(1).schedule().dating().as_of.value_or(0);
  for (size_t i = 0; i < std::min(own[0].calendars.size(), own[1].calendars.size()); ++i)
    std::ranges::copy(days_apart({own[0].calendars[i], own[1].calendars[i]}, around),
                      std::back_inserter(times.changed));
  for (const Calendar* calendar : all[1].calendars) {
    Date date = around;
    while (date < around + 366 && !calendar->is_holiday(date).value_or(true)) ++date;
    times.all.push_back(date * seconds_per_day);
  }

  if (grains.empty()) grains.push_back({seconds_per_hour});
  std::ranges::sort(grains, {}, [](Grain it) { return std::pair(seconds_in(it), it); });
  grains.erase(std::unique(grains.begin(), grains.end()), grains.end());
}

}  // namespace tariffc::audit
