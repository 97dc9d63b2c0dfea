#include "runtime/evaluate/reach.h"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

#include "runtime/evaluate/row.h"

namespace tariffc {
namespace {

/// The first position in [begin, end) where `before` is false. It is soonest found near `guess`.
template <class Predicate>
RowIndex first_not(RowIndex begin, RowIndex end, RowIndex guess, Predicate before) {
  if (guess >= begin && guess < end && (guess == begin || before(guess - 1))) {
    begin = guess;
    for (RowIndex step = 1; step < end - begin; step *= 2) {
      if (before(begin + step - 1)) {
        begin += step;
      } else {
        end = begin + step - 1;
        break;
      }
    }
  }
  const auto positions = std::views::iota(begin, end);
  return begin + static_cast<RowIndex>(std::ranges::partition_point(positions, before) - positions.begin());
}

std::vector<ColumnId> times_asked_for(const Reduction& reduction) {
  std::vector<ColumnId> times{reduction.instant, reduction.until};
  std::erase(times, none);
  return times;
}

std::string advice_on_straddling(const Program& program, ColumnId column) {
  const Reduction& reduction = program.columns[column].reduction;
  const Table& outer = program.tables[program.columns[column].table];
  const Table& inner = program.tables[program.columns[reduction.argument].table];
  std::string advice = fmt::format("to take the part inside, multiply a rate by `{}.overlap`", inner.name);
  if (inner.timing != Timing::onward)
    advice += fmt::format(", or an amount by `{0}.overlap / {0}.duration`", inner.name);
  advice += "; to take the whole row, add `allowing overlaps`";
  if (inner.timing != Timing::spans || outer.timing != Timing::regular || reduction.until != none)
    return advice;
  return advice + fmt::format("; or cut the rows, in a table `from {}` with `split every {}`", inner.name,
                              describe(outer.grain));
}

bool contains(Period outer, Period inner) { return outer.start <= inner.start && inner.end <= outer.end; }

std::string describe_wanted(const Context& context, ColumnId column, const Frame& outer, size_t row) {
  const Program& program = context.program;
  const Reduction& reduction = program.columns[column].reduction;
  std::string text;
  for (size_t i = 0; i < reduction.probe.size(); ++i) {
    const Column& key = program.columns[reduction.partition[i]];
    text += fmt::format("{} {} {}", i == 0 ? " for" : ",", key.name,
                        context.show(outer[reduction.probe[i]].get(row), key.type));
  }
  const TableId inner = program.columns[reduction.argument].table;
  if (!program.tables[inner].has_time()) return text;
  const ColumnId instant = reduction.instant == none ? program.tables[outer.table].start : reduction.instant;
  return text + " at " + context.show_time(inner, outer[instant].get(row).number.get_num().get_si());
}

}  // namespace

std::string no_row_cause(const Context& context, ColumnId column, const Frame& outer, size_t row) {
  const Program& program = context.program;
  const TableId inner = program.columns[program.columns[column].reduction.argument].table;
  return fmt::format("`{}` has no row{}", program.tables[inner].name,
                     describe_wanted(context, column, outer, row));
}

Reach::Reach(Context& context, ColumnId column, const Frame& outer, const HeldTable& inner,
             const Ordering& ordering)
    : context_(context),
      column_(column),
      reduction_(context.program.columns[column].reduction),
      outer_(outer),
      inner_(inner),
      inner_table_(context.program.tables[inner.frame.table]),
      ordering_(ordering),
      probe_(outer, reduction_.probe),
      instant_(outer, times_asked_for(reduction_)),
      counts_(outer, reduction_.counts()),
      outer_starts_(outer.integers(context.program.tables[outer.table].start)),
      outer_ends_(outer.integers(context.program.tables[outer.table].end)),
      starts_(inner.frame.integers(inner_table_.start)),
      ends_(inner.frame.integers(inner_table_.end)),
      may_nest_((inner_table_.timing == Timing::spans || inner_table_.timing == Timing::onward) &&
                !std::ranges::all_of(inner_table_.keys, [&](ColumnId key) {
                  return std::ranges::count(reduction_.partition, key) > 0;
                })) {}

Range Reach::find(size_t row) {
  if (inner_.not_given != no_failure) return {0, 0, inner_.not_given};
  if (ordering_.failure != no_failure) return {0, 0, ordering_.failure};
  for (TupleReader* reader : {&probe_, &instant_, &counts_}) {
    const State state = reader->read(row);
    if (state == State::failed) return {0, 0, reader->failure};
    if (state != State::present)
      return fail(row, Code::not_in_force, not_in_force_cause(context_.program, column_));
  }
  const uint32_t number = ordering_.index.find(probe_.tuple);
  const Partition partition = number == TupleIndex::absent ? Partition{} : ordering_.partitions[number];
  if (partition.failure != no_failure) return {0, 0, partition.failure};
  if (partition.not_in_force)
    return fail(row, Code::not_in_force, not_in_force_cause(context_.program, column_));
  switch (reduction_.extent) {
    case Extent::all: return {partition.begin, partition.end};
    case Extent::one: return single(row, in_time(row, partition));
    case Extent::holding:
    case Extent::overlapping: return in_time(row, partition);
    case Extent::leading:
      return {partition.begin,
              static_cast<RowIndex>(std::min<int64_t>(partition.end, partition.begin + reduction_.to))};
    case Extent::ranked_ahead: {
      const RowIndex here = ordering_.position_of[row];
      return {partition.begin, ordering_.first_tied.empty() ? here : ordering_.first_tied[here]};
    }
    case Extent::rows: return window(row, partition);
    case Extent::last_span:
    case Extent::prior_span: return span_window(row, partition);
  }
  return {};
}

Period Reach::wanted(size_t row) const {
  if (reduction_.instant == none) return {outer_starts_[row], outer_ends_[row]};
  const auto read = [&](ColumnId column) {
    const Vector& instants = outer_[column];
    return instants.scale == 1 && instants.is_plain(row) ? instants.values[row]
                                                         : instants.get(row).number.get_num().get_si();
  };
  const Instant instant = read(reduction_.instant);
  return {instant, reduction_.until == none ? instant + 1 : read(reduction_.until)};
}

bool Reach::takes(size_t row, RowIndex position) const { return period_at(position).end > wanted(row).start; }

std::vector<RowIndex> Reach::rows_in(Range range, size_t row) const {
  std::vector<RowIndex> rows;
  append_rows_in(range, row, rows);
  return rows;
}

void Reach::append_rows_in(Range range, size_t row, std::vector<RowIndex>& rows) const {
  for (RowIndex at = range.begin; at < range.end; ++at) {
    if (!range.needs_filter || takes(row, at)) rows.push_back(row_at(at));
  }
}

Range Reach::in_time(size_t row, const Partition& partition) {
  if (starts_ == nullptr) return {partition.begin, partition.end};
  const Period period = wanted(row);
  Range range;
  if (period.start >= period.end) return range;
  range.begin = last_begin_ = first_not(partition.begin, partition.end, last_begin_, [&](RowIndex at) {
    return ordering_.latest_end[at] <= period.start;
  });
  range.end = first_not(range.begin, partition.end, range.begin,
                        [&](RowIndex at) { return period_at(at).start < period.end; });
  for (RowIndex at = range.begin; at < range.end; ++at) {
    const Period other = period_at(at);
    if (other.end <= period.start) {
      range.needs_filter = true;
    } else if (!reduction_.takes_parts && !contains(period, other) && !contains(other, period)) {
      return fail(row, Code::straddling_row,
                  fmt::format("{} lies partly in {} and partly outside{}{}", describe_inner(at),
                              reduction_.until == none ? "this row's period" : "the range", advice_mark,
                              advice_on_straddling(context_.program, column_)));
    }
    // Without nesting, only the first and last rows can cross an edge.
    if (!may_nest_ && at + 2 < range.end) at = range.end - 2;
  }
  return range;
}

Range Reach::single(size_t row, Range range) {
  if (range.begin == range.end)
    return fail(row, Code::no_row, records_failures ? no_row_cause(context_, column_, outer_, row) : "");
  for (RowIndex other = range.begin + 1; other < range.end; ++other) {
    if (range.needs_filter && !takes(row, other)) continue;
    return fail(
        row, Code::ambiguous_row,
        fmt::format("more than one row fits{}: {} and {}", describe_wanted(context_, column_, outer_, row),
                    describe_inner(range.begin), describe_inner(other)));
  }
  return {range.begin, range.begin + 1};
}

Range Reach::window(size_t row, const Partition& partition) {
  const RowIndex here = ordering_.position_of[row];
  const auto clamped = [&](int64_t offset) {
    return static_cast<RowIndex>(std::clamp<int64_t>(here + offset, partition.begin, partition.end));
  };
  const Range range{clamped(reduction_.from), clamped(reduction_.to + 1)};
  if (reduction_.refuses_gaps && range.begin < range.end) {
    const RowIndex after_gap = ordering_.unbroken_from[std::max(here, range.end - 1)];
    if (after_gap > std::min(here, range.begin)) return fail_on_gap(row, after_gap);
  }
  return range;
}

Range Reach::span_window(size_t row, const Partition& partition) {
  const Instant close = reduction_.extent == Extent::last_span ? outer_ends_[row] : outer_starts_[row];
  const Instant open = context_.program.zone.step_back(close, reduction_.span);
  Range range;
  range.begin = last_begin_ = first_not(partition.begin, partition.end, last_begin_,
                                        [&](RowIndex at) { return period_at(at).start < open; });
  range.end = first_not(range.begin, partition.end, range.begin,
                        [&](RowIndex at) { return period_at(at).start < close; });
  if (reduction_.refuses_gaps) {
    const RowIndex after_gap = ordering_.unbroken_from[ordering_.position_of[row]];
    if (after_gap > partition.begin &&
        context_.program.zone.period_at(period_at(after_gap).start - 1, inner_table_.grain).start >= open) {
      return fail_on_gap(row, after_gap);
    }
  }
  return range;
}

Range Reach::fail_on_gap(size_t row, RowIndex after) {
  return fail(row, Code::gap,
              fmt::format("rows are missing between {} and {}; add them, or write `skipping gaps`",
                          describe_inner(after - 1), describe_inner(after)));
}

Range Reach::fail(size_t row, Code code, std::string cause) {
  if (!records_failures) return {0, 0, 0};
  return {
      0, 0,
      context_.fail(code, column_, context_.program.columns[column_].span, std::move(cause), outer_, row)};
}

std::string Reach::describe_inner(RowIndex position) const {
  const RowIndex row = row_at(position);
  const DataPlace place = context_.place_of(inner_.frame.table, inner_.frame.origins[row]);
  return fmt::format("`{}` ({}{})", inner_table_.name, context_.name_row(inner_.frame, row),
                     place.file.empty() ? "" : "; " + describe(place));
}

}  // namespace tariffc
