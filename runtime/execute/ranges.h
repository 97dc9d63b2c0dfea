// The rows that a reduction takes, for all the rows of a frame at once. Neighbouring rows mostly take
// neighbouring ranges, so few need a search.
#pragma once

#include "runtime/evaluate/reach.h"
#include "runtime/machine/buffer.h"

namespace tariffc {

struct Ranges {
  /// Positions `begin` up to `end` of the ordering.
  struct Places {
    RowIndex begin;
    RowIndex end;

    bool operator==(const Places&) const = default;
  };

  /// For a row that fails or needs a filter: `Reach::find` has more to say about it.
  static constexpr Places odd{1, 0};

  /// An odd row that is known to be a look-up that finds nothing.
  static constexpr Places absent{2, 0};

  Buffer<Places> spans;  ///< By row.
  const Ordering* ordering = nullptr;
};

/// Shares ranges between the reductions that take the same rows. It serves one frame of each table, and
/// forgets them if they are asked of another ordering.
class KnownRanges {
 public:
  const Ranges& of(Context& context, ColumnId column, const Frame& outer, const HeldTable& inner,
                   const Ordering& ordering);

  void forget(const Program& program, ColumnId column) { known_.erase(key_of(program, column)); }

  using Key =
      std::tuple<TableId, Orderings::Key, std::vector<ColumnId>, Extent, std::array<int64_t, 6>, bool, bool>;
  static Key key_of(const Program& program, ColumnId column);

 private:
  std::map<Key, Ranges> known_;
};

}  // namespace tariffc
