// One reduction's totals for each group of a roll-up. A sum of plain integers takes eight bytes a group.
#pragma once

#include "runtime/evaluate/total.h"
#include "runtime/machine/buffer.h"

namespace tariffc {

struct RowRun {
  RowIndex begin;
  RowIndex end;
};

/// Runs of neighbouring rows, and the group of each.
struct GroupRuns {
  Buffer<RowRun> rows;
  Buffer<uint32_t> groups;
};

class GroupTotals {
 public:
  GroupTotals(Context& context, ColumnId column);

  /// The runs' groups are less than `groups`.
  void add(const Vector& cells, const GroupRuns& runs, size_t groups);

  /// Group `n` of `other` is group `numbers[n]` here.
  void absorb(GroupTotals other, std::span<const uint32_t> numbers, size_t groups);

  /// Row `n` of `rows` is group `order[n]`.
  Vector results(const Frame& rows, std::span<const RowIndex> order);

 private:
  static constexpr int64_t unseen = INT64_MIN;

  void grow(size_t groups);
  void refine(const Rational& scale);
  Total& rest_of(uint32_t group);
  Total total_of(uint32_t group) const;
  void add_sum(uint32_t group, Int128 steps);
  void add_plain(const Vector& cells, const GroupRuns& runs);
  void work_out(uint32_t group);
  void add_failures(const Vector& cells, const GroupRuns& runs);

  Context* context_;
  ColumnId column_;
  bool is_sum_;
  Aggregator aggregator_;
  std::vector<int64_t> sums_;
  std::vector<Total> rest_;   ///< What `sums_` cannot hold. Only as long as it has to be.
  std::vector<Terms> terms_;  ///< Likewise.
};

}  // namespace tariffc
