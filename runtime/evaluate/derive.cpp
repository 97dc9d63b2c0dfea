#include "runtime/evaluate/derive.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "runtime/evaluate/ordering.h"
#include "runtime/evaluate/roll_up.h"
#include "runtime/time/stamp.h"

namespace tariffc {
namespace {

constexpr size_t most_rows = 100'000'000;

class Deriver {
 public:
  Deriver(Context& context, TableId id, const Frame& source)
      : context_(context),
        program_(context.program),
        id_(id),
        table_(program_.tables[id]),
        source_(source),
        starts_(source.integers(program_.tables[source.table].start)),
        ends_(source.integers(program_.tables[source.table].end)),
        clock_(program_.zone) {
    for (const ColumnId key : table_.keys) {
      if (program_.columns[key].source != none) keys_.push_back(key);
    }
    keys_.insert(keys_.end(), table_.provenance.begin(), table_.provenance.end());
    for (const ColumnId key : keys_) key_sources_.push_back(program_.columns[key].source);
  }

  Frame derive() {
    if (table_.derivation == Derivation::runs) {
      find_runs();
    } else {
      take_rows();
    }
    Frame frame = lay_out();
    refuse_failures(context_, failures_);
    for (const ColumnId key : table_.keys) {
      if (program_.columns[key].source == none) frame = count_through(frame, key);
    }
    frame = frame.gather(sorted_rows(context_, frame));
    require_no_overlap(frame);
    for (size_t row = 0; row < frame.size(); ++row) frame.origins[row] = {row};
    return frame;
  }

 private:
  void fail(size_t row, Code code, std::string cause) {
    failures_.push_back(context_.fail(code, table_.stand_in, table_.span, std::move(cause), source_, row));
  }

  /// Nothing where the column is missing or not in force, which gives no row, or has failed.
  std::optional<int64_t> read(ColumnId column, size_t row) {
    const Vector& cells = source_[column];
    if (cells.state(row) == State::failed) failures_.push_back(cells.values[row]);
    if (!cells.has_value(row)) return std::nullopt;
    return cells.values[row];
  }

  bool is_picked(size_t row) { return table_.filter == none || read(table_.filter, row) == 1; }

  void add(RowIndex row, Period period) {
    do {
      const Instant end =
          table_.split ? std::min(period.end, clock_.period_at(period.start, *table_.split).end) : period.end;
      require_room(rows_.size() + 1);
      rows_.push_back(row);
      periods_.push_back({std::exchange(period.start, end), end});
    } while (period.start < period.end);
  }

  void require_room(size_t rows) const {
    if (rows <= most_rows) return;
    throw Refusal(error(Code::limit, fmt::format("`{}` would have more than 100 million rows", table_.name))
                      .at(table_.span));
  }

  void take_rows() {
    TupleReader keys(source_, key_sources_);
    keys.tuple.push_back(0);
    TupleIndex groups(keys.tuple.size());
    for (RowIndex row = 0; row < source_.size(); ++row) {
      if (!is_picked(row)) continue;
      if (table_.derivation == Derivation::spans) {
        take_span(row);
        continue;
      }
      const Period period = table_.has_time() ? clock_.period_at(starts_[row], table_.grain) : Period{0, 1};
      keys.tuple.back() = period.start;
      const size_t known = groups.size();
      if (keys.read(row) != State::present || groups.add(keys.tuple) == known) add(row, period);
    }
  }

  void take_span(RowIndex row) {
    const auto start = read(table_.opens, row);
    const auto end = table_.closes == none ? std::optional(start.value_or(0) + 1) : read(table_.closes, row);
    if (!start || !end || *start == *end) return;
    if (*start < *end) return add(row, {*start, *end});
    fail(row, Code::bad_time,
         fmt::format("the span would end at {}, before it starts at {}", format_instant(*end, program_.zone),
                     format_instant(*start, program_.zone)));
  }

  void find_runs() {
    const Table& declared = program_.tables[source_.table];
    const Ordering ordering(context_, source_, {.partition = declared.keys}, Ordering::Sorting::quick);
    for (const Ordering::Partition& series : ordering.partitions) {
      constexpr RowIndex closed = UINT32_MAX;
      RowIndex first = closed;
      Instant reached = 0;
      const auto close = [&](Instant end) {
        if (first != closed) add(first, {starts_[first], end});
        first = closed;
      };
      for (RowIndex at = series.begin; at < series.end; ++at) {
        const RowIndex row = ordering.rows[at];
        if (!is_picked(row)) continue;
        if (declared.timing != Timing::instants && starts_[row] != reached) close(reached);
        if (first != closed &&
            (table_.closes == none ? read(table_.opens, row) != 1 : read(table_.closes, row) != 0))
          close(starts_[row]);
        if (first == closed && read(table_.opens, row) == 1) first = row;
        reached = ends_[row];
      }
      close(reached);
    }
  }

  Frame lay_out() {
    Frame frame{id_, std::vector<Origin>(rows_.size())};
    for (const ColumnId column : spine_of(table_)) frame.columns[column] = Vector(rows_.size());
    TupleReader keys(source_, key_sources_);
    for (size_t i = 0; i < rows_.size(); ++i) {
      const State state = keys.read(rows_[i]);
      if (state == State::failed) failures_.push_back(keys.failure);
      if (state == State::not_in_force)
        fail(rows_[i], Code::not_in_force, "one of its keys is not in force on this date");
      frame.origins[i] = source_.origins[rows_[i]];
      for (size_t key = 0; key < keys_.size(); ++key) frame.columns[keys_[key]].values[i] = keys.tuple[key];
      if (!table_.has_time()) continue;
      frame.columns[table_.start].values[i] = periods_[i].start;
      frame.columns[table_.end].values[i] = periods_[i].end;
    }
    return frame;
  }

  /// Each row once for each value of a counted key.
  Frame count_through(const Frame& frame, ColumnId key) const {
    const Column& column = program_.columns[key];
    std::vector<int64_t> values(static_cast<size_t>(column.counted.second - column.counted.first + 1));
    std::iota(values.begin(), values.end(), column.counted.first);
    for (int64_t& value : column.type.enumeration == none ? std::span<int64_t>() : std::span(values))
      value = context_.texts.number_of(program_.enumerations[column.type.enumeration].members[value]);
    const size_t count = values.size();
    require_room(frame.size() * count);
    std::vector<RowIndex> rows;
    for (RowIndex row = 0; row < frame.size(); ++row) rows.insert(rows.end(), count, row);
    Frame result = frame.gather(rows);
    for (size_t row = 0; row < rows.size(); ++row) result.columns[key].values[row] = values[row % count];
    return result;
  }

  /// The frame's origins are still those of the source rows.
  void require_no_overlap(const Frame& frame) const {
    if (table_.derivation != Derivation::spans) return;
    Diagnostics errors;
    for (size_t row = 1; row < frame.size() && errors.size() < listed_errors; ++row) {
      const bool same_keys = std::ranges::all_of(
          table_.keys, [&](ColumnId key) { return frame[key].values[row] == frame[key].values[row - 1]; });
      if (!same_keys || frame[table_.start].values[row] >= frame[table_.end].values[row - 1]) continue;
      const DataPlace earlier = context_.place_of(source_.table, frame.origins[row - 1]);
      errors.push_back(error(Code::duplicate_row, fmt::format("two rows of `{}` would overlap at {}",
                                                              table_.name, context_.name_row(frame, row)))
                           .in(context_.place_of(source_.table, frame.origins[row]))
                           .at(table_.span)
                           .note(earlier.file.empty() ? "" : "the other comes from " + describe(earlier)));
    }
    if (!errors.empty()) throw Refusal(std::move(errors));
  }

  Context& context_;
  const Program& program_;
  TableId id_;
  const Table& table_;
  const Frame& source_;
  const int64_t* starts_;
  const int64_t* ends_;
  Clock clock_;
  std::vector<ColumnId> keys_;  ///< The columns that are copied from the source.
  std::vector<ColumnId> key_sources_;
  std::vector<RowIndex> rows_;  ///< The source row of each new one.
  std::vector<Period> periods_;
  std::vector<FailureId> failures_;
};

}  // namespace

Frame derive_rows(Context& context, TableId table, const Frame& source) {
  if (!context.program.is_plain_roll_up(table) && !context.program.tables[table].is_union())
    return Deriver(context, table, source).derive();
  RollUp rows(context, table);
  rows.add(source);
  return rows.finish();
}

Frame united_rows(const Context& context, Frame some, Frame more) {
  some.append(std::move(more));
  const TupleReader spine(some, spine_of(context.program.tables[some.table]));
  std::vector<RowIndex> rows = sorted_rows(context, some);
  rows.erase(std::ranges::unique(rows, [&](RowIndex a, RowIndex b) { return spine.are_same(a, b); }).begin(),
             rows.end());
  Frame all = some.gather(rows);
  for (size_t row = 0; row < all.size(); ++row) all.origins[row] = {row};
  return all;
}

}  // namespace tariffc
