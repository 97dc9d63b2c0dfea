// Time can be written in too many ways to know by its form. So a condition that reads nothing but the two
// rows' times is tried on rows inside and outside a sample period.
#include "compiler/check/outside_period.h"

#include <fmt/core.h>

#include "runtime/evaluate/operations.h"

namespace tariffc::checking {
namespace {

/// Works out formulas of two rows of which only the periods are known.
class Trial {
 public:
  Trial(const Program& program, Period outer, Period inner) : program_(program), periods_{outer, inner} {}

  /// Nothing if it reads anything else, or fails.
  std::optional<Rational> of_node(NodeId id, bool is_inner) {
    const auto [known, added] = known_.try_emplace({id, is_inner});
    if (added) known->second = compute(program_.nodes[id], is_inner);
    return known->second;
  }

  std::optional<Rational> of_column(ColumnId id, bool is_inner) {
    const Column& column = program_.columns[id];
    if (column.role == Role::capture) return of_column(column.source, false);
    if (column.role == Role::start || column.role == Role::end) {
      reads[is_inner ? 1 : 0] = true;
      const Period period = periods_[is_inner ? 1 : 0];
      return Rational(column.role == Role::start ? period.start : period.end);
    }
    if (column.versions.empty() || column.versions.back().formula == none) return std::nullopt;
    return of_node(column.versions.back().formula, is_inner);
  }

  std::array<bool, 2> reads{};  ///< Whether the outer row's time has been read, and the inner's.

 private:
  std::optional<Rational> compute(const Node& node, bool is_inner) {
    if (node.op == Op::constant) return node.constant;
    if (node.op == Op::column) return of_column(node.detail, is_inner);
    if (node.op != Op::choose && (node.op < Op::logical_not || node.op > Op::date_function))
      return std::nullopt;
    std::vector<Rational> operands;
    for (size_t i = 0; i < node.operands.size() && node.operands[i] != none; ++i) {
      auto operand = of_node(node.operands[i], is_inner);
      if (!operand) return std::nullopt;
      operands.push_back(std::move(*operand));
    }
    if (node.op == Op::choose) return operands[operands[0] != 0 ? 1 : 2];
    auto result = apply(program_, node, operands);
    if (auto* number = std::get_if<Rational>(&result)) return std::move(*number);
    return std::nullopt;
  }

  const Program& program_;
  std::array<Period, 2> periods_;
  std::map<std::pair<NodeId, bool>, std::optional<Rational>> known_;
};

class Judge {
 public:
  Judge(const Program& program, const Narrowing& narrowing)
      : program_(program),
        it_(narrowing),
        outer_(program.tables[narrowing.outer]),
        inner_(program.tables[narrowing.inner]) {
    // A Wednesday morning, far from any clock change or end of a month.
    constexpr Date sample_day = 18458;  // 2020-07-15
    const Instant moment = program.zone.midnight(sample_day) + (10 * seconds_per_hour);
    const Period inner = inner_at(moment);
    period_ = outer_.timing == Timing::regular ? program.zone.period_at(moment, outer_.grain)
              : outer_.timing == Timing::instants
                  ? Period{moment, moment + 1}
                  : Period{inner.start, inner_at(moment + (800 * seconds_per_day)).end};
    taken_ = {std::min(period_.start, inner.start), std::max(period_.end, inner.end)};
    if (narrowing.filter != none) gather_conditions(narrowing.filter);
  }

  /// Whether the condition reads the two rows' times, and nothing else.
  bool can_try() {
    if (it_.filter != none) return !conditions_.empty();
    Trial trial(program_, period_, inner_at(period_.start));
    return trial.of_column(it_.column, true) && trial.of_column(it_.probe, false) && trial.reads[0] &&
           trial.reads[1];
  }

  /// One that cuts the period short is at fault only if it draws a further line outside.
  bool reaches_outside() const {
    const bool at_start = holds_at(taken_.start);
    const bool at_end = holds_at(taken_.end - 1);
    bool narrows = !at_start || !at_end;
    constexpr int64_t samples = 48;
    for (int64_t i = 1; i < samples; ++i)
      narrows = narrows || !holds_at(taken_.start + ((taken_.end - taken_.start) * i / samples));
    bool holds_outside = false;
    bool draws_line = false;
    for (const int64_t distance : distances()) {
      const bool before = holds_at(taken_.start - distance);
      const bool after = holds_at(taken_.end + distance - 1);
      holds_outside = holds_outside || before || after;
      // To stop holding at the very edge is to agree with the period.
      draws_line = draws_line || before != (at_start && holds_at(taken_.start - 1)) ||
                   after != (at_end && holds_at(taken_.end));
    }
    if (!holds_outside) return false;
    // A long span may well start before the period that it holds.
    if (inner_.timing == Timing::spans)
      return !narrows && holds_at(taken_.start - 1) != holds_at(taken_.start - distances().back());
    return !narrows || draws_line;
  }

 private:
  static std::vector<int64_t> distances() {
    std::vector<int64_t> all{1};
    for (int64_t hours = 1; hours <= 24; ++hours) all.push_back(hours * seconds_per_hour);
    for (int64_t days = 2; days <= 400; days += days < 32 ? 1 : 7) all.push_back(days * seconds_per_day);
    for (const int64_t days : {365, 366, 3653}) all.push_back(days * seconds_per_day);
    return all;
  }

  Period inner_at(Instant instant) const {
    return inner_.timing == Timing::regular ? program_.zone.period_at(instant, inner_.grain)
                                            : Period{instant, instant + 1};
  }

  /// The terms of an `and` that read both times.
  void gather_conditions(NodeId id) {
    const Node& node = program_.nodes[id];
    const Node* otherwise = node.op == Op::choose ? &program_.nodes[node.operands[2]] : nullptr;
    if (otherwise != nullptr && otherwise->op == Op::constant && otherwise->constant == 0) {
      gather_conditions(node.operands[0]);
      return gather_conditions(node.operands[1]);
    }
    Trial trial(program_, period_, inner_at(period_.start));
    if (trial.of_node(id, true) && trial.reads[0] && trial.reads[1]) conditions_.push_back(id);
  }

  bool holds_at(Instant instant) const {
    Trial trial(program_, period_, inner_at(instant));
    if (it_.filter == none) return trial.of_column(it_.column, true) == trial.of_column(it_.probe, false);
    return std::ranges::all_of(conditions_,
                               [&](NodeId id) { return trial.of_node(id, true).value_or(0) != 0; });
  }

  const Program& program_;
  const Narrowing& it_;
  const Table& outer_;
  const Table& inner_;
  Period period_;  ///< Of the outer row.
  Period taken_;   ///< That of the inner rows that it takes.
  std::vector<NodeId> conditions_;
};

Diagnostic describe_filter(const Program& program, const Narrowing& it) {
  const Table& inner = program.tables[it.inner];
  return warning(Code::outside_period,
                 fmt::format(
                     "`where` only narrows the rows of `{}` in this row's period, and cannot reach others",
                     inner.name))
      .at(it.span)
      .note("for other times, give the aggregate a range: `from FIRST until END`");
}

Diagnostic describe_brackets(const Program& program, const Narrowing& it) {
  const Table& inner = program.tables[it.inner];
  return warning(
             Code::outside_period,
             fmt::format("the rows of `{}` are matched by `{}`, but still by their time `{}` too", inner.name,
                         program.columns[it.column].name, program.columns[inner.times[0]].name))
      .at(it.span)
      .note(fmt::format(
          "to take them whatever their time, roll `{}` up into a table with `key {}`, the other keys that "
          "you match on, and no `time`, and read that",
          inner.name, program.columns[it.column].name))
      .note(inner.timing == Timing::instants ? "if only those of this row's time are meant, use `where`"
                                             : fmt::format("if only those of this row's time are meant, use "
                                                           "`where`, or name `{}` in the brackets too",
                                                           program.columns[inner.times[0]].name));
}

}  // namespace

void warn_of_times_outside_periods(Checker& checker) {
  const Program& program = checker.program;
  for (const Narrowing& each : checker.narrowings) {
    if (program.tables[each.inner].timing == Timing::onward) continue;
    Judge judge(program, each);
    const Kind kind = each.filter == none ? program.columns[each.column].type.kind : Kind::never;
    if (judge.can_try() ? judge.reaches_outside() : kind == Kind::date || kind == Kind::timestamp)
      checker.report(each.filter == none ? describe_brackets(program, each) : describe_filter(program, each));
  }
}

}  // namespace tariffc::checking
