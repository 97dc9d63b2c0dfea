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
  };

  /// For a row that fails or has strays: `Reach::find` has more to say about it.
  static constexpr Places odd{1, 0};

  Buffer<Places> spans;  ///< By row.
};

/// Shares ranges between the reductions that take the same rows. It serves one frame of each table.
class KnownRanges {
 public:
  const Ranges& of(Context& context, ColumnId column, const Frame& outer, const HeldTable& inner,
                   const Ordering& ordering);

 private:
  using Key = std::tuple<TableId, const Ordering*, std::vector<ColumnId>, Extent, ColumnId,
                         std::array<int64_t, 4>, bool>;
  std::map<Key, Ranges> known_;
};

}  // namespace tariffc
