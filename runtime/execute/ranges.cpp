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

  /// For a window on a frame's own rows, which goes through each series in order. False if it is not one.
  bool find_all() {
    const Extent extent = reduction_.extent;
    const bool is_span = (extent == Extent::last_span || extent == Extent::prior_span) &&
                         reduction_.order.empty() && !reduction_.span.is_whole_days() &&
                         ordering_.is_disjoint;
    if (!is_own_series_ || (extent != Extent::all && extent != Extent::rows && !is_span)) return false;
    for (const Ordering::Partition& partition : ordering_.partitions) {
      const Places all{partition.begin, partition.end};
      if (extent == Extent::rows) find_windows(all);
      if (is_span) find_span_windows(all);
      for (RowIndex at = all.begin; at < all.end && extent == Extent::all; ++at)
        spans_[ordering_.rows[at]] = all;
    }
    return true;
  }

  void find(size_t begin, size_t end) {
    const Extent extent = reduction_.extent;
    if (extent == Extent::one || extent == Extent::all) return find_like_the_last(begin, end);
    for (size_t row = begin; row < end; ++row) spans_[row] = search(row);
  }

 private:
  Places search(size_t row) {
    const Range range = reach_.find(row);
    return range.failure != no_failure || range.needs_filter ? Ranges::odd : Places{range.begin, range.end};
  }

  void find_windows(Places all) {
    const int64_t from = reduction_.from;
    const int64_t to = reduction_.to + 1;
    const RowIndex* rows = ordering_.rows.data();
    const RowIndex* unbroken_from = ordering_.unbroken_from.data();
    const bool has_gaps = reduction_.refuses_gaps && unbroken_from[all.end - 1] > all.begin;
    Places* const spans = spans_;
    for (RowIndex here = all.begin; here < all.end; ++here) {
      const Places span{static_cast<RowIndex>(std::clamp<int64_t>(here + from, all.begin, all.end)),
                        static_cast<RowIndex>(std::clamp<int64_t>(here + to, all.begin, all.end))};
      const bool has_gap = has_gaps && span.begin < span.end &&
                           unbroken_from[std::max(here, span.end - 1)] > std::min(here, span.begin);
      spans[rows[here]] = has_gap ? Ranges::odd : span;
    }
  }

  /// Rows do not overlap, so a window ends with its own row or just before, and starts no earlier than the
  /// last.
  void find_span_windows(Places all) {
    const bool has_own_row = reduction_.extent == Extent::last_span;
    const int64_t* starts = starts_;
    const int64_t* closes = has_own_row ? ends_ : starts_;
    const RowIndex* rows = ordering_.rows.data();
    const RowIndex* unbroken_from = ordering_.unbroken_from.data();
    const bool has_gaps = reduction_.refuses_gaps && unbroken_from[all.end - 1] > all.begin;
    const int64_t length = reduction_.span.seconds;
    Places* const spans = spans_;
    for (RowIndex here = all.begin, first = here; here < all.end; ++here) {
      const Instant open = closes[rows[here]] - length;
      const RowIndex end = here + (has_own_row ? 1 : 0);
      while (first < end && starts[rows[first]] < open) ++first;
      const bool follows_gap =
          has_gaps && unbroken_from[here] > all.begin && starts[rows[unbroken_from[here]]] > open;
      spans[rows[here]] = follows_gap ? search(rows[here]) : Places{first, end};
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
          {it.instant, it.until, it.from, it.to, it.span.seconds, it.span.months},
          it.refuses_gaps,
          it.takes_parts};
}

const Ranges& KnownRanges::of(Context& context, ColumnId column, const Frame& outer, const HeldTable& inner,
                              const Ordering& ordering) {
  Ranges& ranges = known_[key_of(context.program, column)];
  if (std::exchange(ranges.ordering, &ordering) == &ordering) return ranges;
  Buffer<Places>& spans = ranges.spans;
  spans.resize(outer.size());
  if (Finder(context, column, outer, inner, ordering, spans.data()).find_all()) return ranges;
  in_slices(context, outer.size(), [&](size_t begin, size_t end) {
    if (look_up(context.program, column, outer, inner, ordering, {spans.data() + begin, end - begin}, begin))
      return;
    Finder(context, column, outer, inner, ordering, spans.data()).find(begin, end);
  });
  return ranges;
}

}  // namespace tariffc
