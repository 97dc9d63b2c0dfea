#include "runtime/execute/fold_tree.h"

#include <unordered_map>

namespace tariffc {
namespace {

/// In a segment tree, cell `i` is node `size + i`, and node `n` is the fold of nodes `2n` and `2n + 1`.
/// This visits the few nodes that make up a range.
template <class Visit>
void visit_nodes(size_t size, size_t begin, size_t end, Visit visit) {
  for (begin += size, end += size; begin < end; begin /= 2, end /= 2) {
    if (begin % 2 == 1) visit(begin++);
    if (end % 2 == 1) visit(--end);
  }
}

bool multiply_by(int64_t& product, int64_t factor) {
  return !__builtin_mul_overflow(product, factor, &product) && product != INT64_MIN;
}

}  // namespace

/// It keeps the larger nodes that it has worked out, so that windows which overlap share them.
class FoldTree::Exact {
 public:
  Exact(Context& context, Fold fold, size_t size, const Rational& scale)
      : cells(size, scale),
        context_(context),
        fold_(fold),
        claim_(context.backlog.claim(size * bytes_of_each)) {}

  Rational of(RowIndex begin, RowIndex end) {
    ++context_.exact_folds;
    const std::lock_guard lock(mutex_);
    Rational result = nothing();
    visit_nodes(cells.size, begin, end, [&](size_t node) { kind_of(fold_).combine(result, at(node)); });
    return result;
  }

  Vector cells;

 private:
  /// Roughly, for a cell and for a total that is put off.
  static constexpr size_t bytes_of_each = 200;

  int nothing() const { return fold_ == Fold::sum ? 0 : 1; }

  Rational at(size_t node) {
    if (node >= cells.size) {
      const size_t row = node - cells.size;
      return cells.has_value(row) ? cells.get(row).number : nothing();
    }
    constexpr size_t fewest_cells = 4;
    const bool is_kept = node * fewest_cells / 2 < cells.size;
    if (const auto found = nodes_.find(node); found != nodes_.end()) return found->second;
    Rational result = at(2 * node);
    kind_of(fold_).combine(result, at((2 * node) + 1));
    if (is_kept) nodes_.emplace(node, result);
    return result;
  }

  Context& context_;
  Fold fold_;
  Backlog::Claim claim_;
  std::mutex mutex_;
  std::unordered_map<size_t, Rational> nodes_;
};

FoldTree::FoldTree(Context& context, Fold fold, size_t size, const Rational& scale)
    : exact_(std::make_shared<Exact>(context, fold, size, scale)),
      is_sum_(fold == Fold::sum),
      near_scale_(Estimate::of(scale)),
      scale_numerator_(to_int64(scale.get_num())),
      scale_denominator_(to_int64(scale.get_den())),
      nodes_(2 * size, Estimate{is_sum_ ? 0.0 : 1.0}) {
  values_.reserve(size + 1);
  faults_.reserve(size + 1);
}

FoldTree::FoldTree(Context& context, Fold fold, const Vector& cells, std::span<const RowIndex> rows)
    : FoldTree(context, fold, rows.size(), cells.scale) {
  extend(cells, rows);
}

void FoldTree::extend(const Vector& cells, std::span<const RowIndex> rows) {
  for (size_t at = values_.size() - 1; at < rows.size(); ++at) {
    const RowIndex row = rows[at];
    const bool has_value = cells.has_value(row);
    exact_->cells.copy(at, cells, row);
    values_.push_back(values_.back() + (has_value ? 1 : 0));
    faults_.push_back(faults_.back() + (has_value || cells.state(row) == State::missing ? 0 : 1));
    size_t node = exact_->cells.size + at;
    if (has_value) nodes_[node] = cells.estimate(row, near_scale_);
    for (; node > 1 && node % 2 == 1; node /= 2) nodes_[node / 2] = join(nodes_[node - 1], nodes_[node]);
  }
}

std::optional<Total> FoldTree::over(RowIndex begin, RowIndex end) const {
  if (faults_[begin] != faults_[end]) return std::nullopt;
  if (values_[begin] == values_[end]) return Total{};
  if (auto total = in_a_cell(begin, end)) return total;
  Estimate near{is_sum_ ? 0.0 : 1.0};
  visit_nodes(exact_->cells.size, begin, end, [&](size_t node) { near = join(near, nodes_[node]); });
  return Total{
      .exact = put_off(near, [exact = exact_, begin, end](uint64_t) { return exact->of(begin, end); }),
      .seen = true};
}

/// A product has the scale once, so the factors after the first bring it along.
std::optional<Total> FoldTree::in_a_cell(RowIndex begin, RowIndex end) const {
  constexpr RowIndex longest = 32;
  // Larger ones would leave a kernel that reads a sum too few bits.
  constexpr int64_t largest_common = int64_t{1} << 32;
  if (end - begin > longest || !scale_numerator_ || !scale_denominator_) return std::nullopt;
  const Vector& cells = exact_->cells;
  int64_t above = 0;
  int64_t below = 1;
  const auto take = [&](int64_t value, int64_t denominator) {
    if (!is_sum_) {
      return multiply_by(above, value) && multiply_by(below, denominator) &&
             multiply_by(above, *scale_numerator_) && multiply_by(below, *scale_denominator_);
    }
    if (denominator != below && !(multiply_by(above, denominator) && multiply_by(value, below) &&
                                  multiply_by(below, denominator) && below <= largest_common))
      return false;
    return !__builtin_add_overflow(above, value, &above) && above != INT64_MIN;
  };
  for (RowIndex at = begin; at < end; ++at) {
    if (cells.state(at) == State::missing) continue;
    if (cells.state(at) != State::present) return std::nullopt;
    if (values_[at] == values_[begin]) {
      above = cells.values[at];
      below = cells.denominator(at);
    } else if (!take(cells.values[at], cells.denominator(at))) {
      return std::nullopt;
    }
  }
  return Total{.steps = above, .denominator = below, .seen = true};
}

const FoldTree& FoldTrees::of(Context& context, ColumnId column, const Vector& cells,
                              std::span<const RowIndex> rows) {
  const std::lock_guard lock(mutex_);
  return made_.try_emplace(column, context, context.program.columns[column].reduction.fold, cells, rows)
      .first->second;
}

}  // namespace tariffc
