#include "runtime/execute/ranges.h"

#include <algorithm>

#include "runtime/execute/look_up.h"
#include "runtime/execute/pending.h"

namespace tariffc {

using Places = Ranges::Places;

namespace {

class Finder {
 public:
  Finder(Context& context, ColumnId column, const Frame& outer, const HeldTable& inner,
         const Ordering& ordering, Places* spans)
      : reduction_(context.program.columns[column].reduction),
        outer_(outer),
        ordering_(ordering),
        spans_(spans),
        reach_(context, column, outer, inner, ordering),
        starts_(inner.frame.integers(context.program.tables[inner.frame.table].start)),
        ends_(inner.frame.integers(context.program.tables[inner.frame.table].end)),
        is_own_series_(&outer == &inner.frame && reduction_.probe == reduction_.partition &&
                       reduction_.instant == none && inner.not_given == no_failure && ordering.is_sound) {
    reach_.records_failures = false;
  }

  void find(size_t begin, size_t end) {
    const Extent extent = reduction_.extent;
    if (is_own_series_ && extent == Extent::all) return find_partitions(begin, end);
    if (is_own_series_ && extent == Extent::rows) return find_windows(begin, end);
    if (is_own_series_ && (extent == Extent::last_span || extent == Extent::prior_span) &&
        reduction_.order.empty() && !reduction_.span.is_whole_days())
      return find_span_windows(begin, end);
    if (extent == Extent::one || extent == Extent::all) return find_like_the_last(begin, end);
    for (size_t row = begin; row < end; ++row) spans_[row] = search(row);
  }

 private:
  Places search(size_t row) {
    const Range range = reach_.find(row);
    return range.failure != no_failure || range.has_strays ? Ranges::odd : Places{range.begin, range.end};
  }

  void find_partitions(size_t begin, size_t end) {
    for (size_t row = begin; row < end; ++row) {
      const Ordering::Partition& partition = ordering_.partitions[ordering_.partition_of[row]];
      spans_[row] = {partition.begin, partition.end};
    }
  }

  void find_windows(size_t begin, size_t end) {
    const int64_t from = reduction_.from;
    const int64_t to = reduction_.to + 1;
    const bool refuses_gaps = reduction_.refuses_gaps;
    for (size_t row = begin; row < end; ++row) {
      const Ordering::Partition& partition = ordering_.partitions[ordering_.partition_of[row]];
      const RowIndex here = ordering_.position_of[row];
      const Places span{
          static_cast<RowIndex>(std::clamp<int64_t>(here + from, partition.begin, partition.end)),
          static_cast<RowIndex>(std::clamp<int64_t>(here + to, partition.begin, partition.end))};
      const bool has_gap = refuses_gaps && span.begin < span.end &&
                           ordering_.unbroken_from[std::max(here, span.end - 1)] > std::min(here, span.begin);
      spans_[row] = has_gap ? Ranges::odd : span;
    }
  }

  /// The window of a row starts at or after that of the row before it in its series.
  void find_span_windows(size_t begin, size_t end) {
    const int64_t* closes = reduction_.extent == Extent::last_span ? ends_ : starts_;
    const RowIndex* rows = ordering_.rows.data();
    const int64_t length = reduction_.span.seconds;
    for (size_t row = begin; row < end; ++row) {
      const Ordering::Partition& partition = ordering_.partitions[ordering_.partition_of[row]];
      const RowIndex here = ordering_.position_of[row];
      const size_t before = here == partition.begin ? row : rows[here - 1];
      const Instant close = closes[row];
      const Instant open = close - length;
      const RowIndex after_gap = reduction_.refuses_gaps ? ordering_.unbroken_from[here] : partition.begin;
      if (before < begin || before >= row || closes[before] > close ||
          spans_[before].begin > spans_[before].end ||
          (after_gap > partition.begin && starts_[rows[after_gap]] > open)) {
        spans_[row] = search(row);
        continue;
      }
      Places span = spans_[before];
      while (span.begin < partition.end && starts_[rows[span.begin]] < open) ++span.begin;
      while (span.end < partition.end && starts_[rows[span.end]] < close) ++span.end;
      spans_[row] = span;
    }
  }

  /// A row with the keys of the row before takes the same rows, as long as they hold its time.
  void find_like_the_last(size_t begin, size_t end) {
    const bool is_timed = reduction_.extent == Extent::one && starts_ != nullptr;
    std::vector<ColumnId> columns = reduction_.probe;
    if (reduction_.instant != none) columns.push_back(reduction_.instant);
    const bool can_tell =
        (!is_timed || reduction_.instant != none) && TupleReader(outer_, columns).is_plain();
    const TupleReader probe(outer_, reduction_.probe);
    const int64_t* instants = is_timed ? outer_.integers(reduction_.instant) : nullptr;
    for (size_t row = begin; row < end;) {
      const Places span = search(row);
      size_t stop = row + 1;
      if (can_tell && span.begin <= span.end) {
        const Period alone = is_timed ? time_alone(span.begin) : Period{};
        while (stop < end && (!is_timed || alone.holds(instants[stop])) && probe.are_same(stop, row)) ++stop;
      }
      std::fill(spans_ + row, spans_ + stop, span);
      row = stop;
    }
  }

  /// The part of a row's period that no other row of its partition holds.
  Period time_alone(RowIndex position) const {
    const RowIndex row = ordering_.rows[position];
    const Ordering::Partition& partition = ordering_.partitions[ordering_.partition_of[row]];
    if (!reduction_.order.empty()) return {};
    return {position == partition.begin ? starts_[row]
                                        : std::max(starts_[row], ordering_.latest_end[position - 1]),
            position + 1 == partition.end ? ends_[row]
                                          : std::min(ends_[row], starts_[ordering_.rows[position + 1]])};
  }

  const Reduction& reduction_;
  const Frame& outer_;
  const Ordering& ordering_;
  Places* spans_;
  Reach reach_;
  const int64_t* starts_;
  const int64_t* ends_;
  bool is_own_series_;
};

}  // namespace

KnownRanges::Key KnownRanges::key_of(const Program& program, ColumnId column) {
  const Reduction& it = program.columns[column].reduction;
  return {program.columns[column].table,
          Orderings::key_of(program.columns[it.argument].table, it),
          it.probe,
          it.extent,
          it.instant,
          {it.from, it.to, it.span.seconds, it.span.months},
          it.refuses_gaps};
}

const Ranges& KnownRanges::of(Context& context, ColumnId column, const Frame& outer, const HeldTable& inner,
                              const Ordering& ordering) {
  Ranges& ranges = known_[key_of(context.program, column)];
  if (std::exchange(ranges.ordering, &ordering) == &ordering) return ranges;
  Buffer<Places>& spans = ranges.spans;
  spans.resize(outer.size());
  in_slices(context, outer.size(), [&](size_t begin, size_t end) {
    if (look_up(context.program, column, outer, inner, ordering, {spans.data() + begin, end - begin}, begin))
      return;
    Finder(context, column, outer, inner, ordering, spans.data()).find(begin, end);
  });
  return ranges;
}

}  // namespace tariffc
