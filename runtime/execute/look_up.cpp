#include "runtime/execute/look_up.h"

#include <algorithm>

namespace tariffc {
namespace {

using Places = Ranges::Places;

/// The last answer for one partition, and the time for which it holds.
struct Cursor {
  int64_t key = INT64_MIN;  ///< No cell holds this.
  uint32_t partition = TupleIndex::absent;
  Places places{};
  Period period;
};

class Seeker {
 public:
  Seeker(const Ordering& ordering, const int64_t* starts)
      : ordering_(ordering),
        rows_(ordering.rows.data()),
        starts_(starts),
        ends_(ordering.latest_end.data()) {}

  void seek(Cursor& cursor, Instant instant) const {
    if (cursor.partition == TupleIndex::absent) return settle(cursor, Ranges::absent);
    const RowIndex begin = ordering_.partitions[cursor.partition].begin;
    const RowIndex end = ordering_.partitions[cursor.partition].end;
    if (starts_ == nullptr) return settle(cursor, end == begin + 1 ? Places{begin, end} : Ranges::odd);
    if (cursor.places.end > begin && take(cursor, cursor.places.end, end, instant)) return;
    const Instant opening = starts_[rows_[begin]];
    if (instant >= opening &&
        take(cursor, begin + ((instant - opening) / (ends_[begin] - opening)), end, instant))
      return;
    const auto at = static_cast<RowIndex>(std::upper_bound(ends_ + begin, ends_ + end, instant) - ends_);
    if (take(cursor, at, end, instant)) return;
    cursor.places = Ranges::absent;
    cursor.period = {at == begin ? INT64_MIN : ends_[at - 1], at == end ? INT64_MAX : starts_[rows_[at]]};
  }

 private:
  static void settle(Cursor& cursor, Places places) {
    cursor.places = places;
    cursor.period = {INT64_MIN, INT64_MAX};
  }

  bool take(Cursor& cursor, int64_t at, RowIndex end, Instant instant) const {
    if (at >= end || instant >= ends_[at] || instant < starts_[rows_[at]]) return false;
    cursor.places = {static_cast<RowIndex>(at), static_cast<RowIndex>(at + 1)};
    cursor.period = {starts_[rows_[at]], ends_[at]};
    return true;
  }

  const Ordering& ordering_;
  const RowIndex* rows_;
  const int64_t* starts_;
  const Instant* ends_;  ///< By position.
};

}  // namespace

bool look_up(const Program& program, ColumnId column, const Frame& outer, const HeldTable& inner,
             const Ordering& ordering, std::span<Places> spans, size_t first) {
  const Reduction& it = program.columns[column].reduction;
  const Table& table = program.tables[inner.frame.table];
  if (it.extent != Extent::one || inner.not_given != no_failure || !ordering.is_sound ||
      table.has_time() != (it.instant != none) || spans.empty())
    return false;
  TupleReader probe(outer, it.probe);
  if (!probe.is_plain() ||
      (table.has_time() && !(ordering.is_disjoint && TupleReader(outer, {it.instant}).is_plain())))
    return false;

  const Seeker seeker(ordering, inner.frame.integers(table.start));
  const int64_t* instants = outer.integers(it.instant);
  Places* const out = spans.data();
  const size_t last = first + spans.size();

  // A cursor's place is told by the last key, which for a text is a small number. With one key it needs no
  // hash.
  constexpr size_t most_cursors = 4096;
  std::vector<Cursor> cursors(
      std::bit_ceil(std::min({4 * ordering.partitions.size(), spans.size(), most_cursors})));
  const size_t mask = cursors.size() - 1;
  const int64_t* keys = it.probe.size() == 1 ? outer.integers(it.probe[0]) : nullptr;
  for (size_t row = first; row < last;) {
    const size_t end = keys == nullptr ? probe.end_of_run(row, last) : last;
    probe.read(row);
    const int64_t number = keys == nullptr ? ordering.index.find(probe.tuple) : 0;
    for (; row < end; ++row) {
      const int64_t key = keys == nullptr ? number : keys[row];
      const Instant instant = instants == nullptr ? 0 : instants[row];
      Cursor& cursor = cursors[static_cast<size_t>(key) & mask];
      if (cursor.key != key) [[unlikely]]
        cursor = {key, keys == nullptr ? static_cast<uint32_t>(number) : ordering.index.find({&key, 1})};
      if (!cursor.period.holds(instant)) seeker.seek(cursor, instant);
      out[row - first] = cursor.places;
    }
  }
  return true;
}

}  // namespace tariffc
