// Rows as bytes, with each column no wider than the spread of its values needs.
#pragma once

#include <deque>
#include <mutex>

#include "runtime/tables/frame.h"

namespace tariffc {

/// Keeps one of each scale, so that packings can be compared by address. Safe to share between threads.
class Scales {
 public:
  const Rational* of(const Rational& scale);

 private:
  std::deque<Rational> known_;
  std::mutex mutex_;
};

/// How any rows of one frame are packed: their origins, and some of their columns.
class Packing {
 public:
  /// Some rows that were packed together.
  struct Piece {
    const Packing* packing;
    const std::byte* bytes;
    size_t rows;
  };

  /// The frame has rows. `scales` must outlast the packing.
  Packing(const Table& table, const Frame& frame, const std::vector<ColumnId>& columns, Scales& scales);

  size_t row_bytes() const { return row_bytes_; }
  Origin first_origin() const { return first_origin_; }

  /// `rows` rise. They take `row_bytes` each.
  void pack(const Frame& frame, std::span<const RowIndex> rows, std::byte* out) const;

  /// The rows of the pieces, in turn. Their packings were all made for `columns`.
  static Frame unpack(TableId table, const std::vector<ColumnId>& columns, std::span<const Piece> pieces);

 private:
  /// An integer is `base` plus its `width` bytes shifted left, in arithmetic that wraps.
  struct Lane {
    uint64_t base = 0;
    uint8_t shift = 0;
    uint8_t width = 0;

    static Lane of(const uint64_t* values, size_t size);
    std::byte* pack(const uint64_t* values, std::span<const RowIndex> rows, std::byte* out) const;
    const std::byte* unpack(const std::byte* in, size_t rows, uint64_t* values) const;
  };

  struct Packed {
    ColumnId id = none;
    const Rational* scale = nullptr;
    Lane values;
    std::optional<Lane> denominators;
    bool has_states = false;
    ColumnId added_to = none;  ///< For the end of rows of one length: the start, which comes before it.
    std::vector<SharedLazy> oversize;

    const std::byte* unpack(const std::byte* in, size_t first, size_t rows, Vector& cells) const;
  };

  Origin first_origin_;
  Lane origins_;
  std::vector<Packed> columns_;
  size_t row_bytes_ = 0;
};

}  // namespace tariffc
