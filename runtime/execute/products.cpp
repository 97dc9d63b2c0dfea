#include "runtime/execute/products.h"

#include <mutex>
#include <unordered_map>

namespace tariffc {
namespace {

/// In a segment tree, factor `i` is node `size + i`, and node `n` is the product of nodes `2n` and `2n + 1`.
/// This visits the few nodes that make up a range.
template <class Visit>
void visit_nodes(size_t size, size_t begin, size_t end, Visit visit) {
  for (begin += size, end += size; begin < end; begin /= 2, end /= 2) {
    if (begin % 2 == 1) visit(begin++);
    if (end % 2 == 1) visit(--end);
  }
}

}  // namespace

/// It keeps the larger nodes that it has worked out, so that windows which overlap share them.
class Products::Exact {
 public:
  Exact(Context& context, Vector cells) : factors(std::move(cells)), context_(context) {}

  Rational of(RowIndex begin, RowIndex end) {
    ++context_.exact_folds;
    const std::lock_guard lock(mutex_);
    Rational product = 1;
    visit_nodes(factors.size, begin, end, [&](size_t node) { product *= at(node); });
    return product;
  }

  const Vector factors;

 private:
  Rational at(size_t node) {
    if (node >= factors.size) {
      const size_t row = node - factors.size;
      return factors.has_value(row) ? factors.get(row).number : 1;
    }
    constexpr size_t fewest_factors = 4;
    const bool is_kept = node * fewest_factors / 2 < factors.size;
    if (const auto found = nodes_.find(node); found != nodes_.end()) return found->second;
    Rational product = at(2 * node) * at((2 * node) + 1);
    if (is_kept) nodes_.emplace(node, product);
    return product;
  }

  Context& context_;
  std::mutex mutex_;
  std::unordered_map<size_t, Rational> nodes_;
};

Products::Products(Context& context, Vector factors)
    : exact_(std::make_shared<Exact>(context, std::move(factors))) {
  const Vector& cells = exact_->factors;
  scale_numerator_ = to_int64(cells.scale.get_num());
  scale_denominator_ = to_int64(cells.scale.get_den());
  const Estimate scale = Estimate::of(cells.scale);
  tree_.resize(2 * cells.size, Estimate{1});
  values_.resize(cells.size + 1);
  faults_.resize(cells.size + 1);
  for (size_t row = 0; row < cells.size; ++row) {
    const State state = cells.state(row);
    Estimate& leaf = tree_[cells.size + row];
    if (state == State::present)
      leaf = Estimate::of_quotient(cells.values[row], cells.denominator(row)) * scale;
    if (state == State::oversize) leaf = cells.estimate(row);
    values_[row + 1] = values_[row] + (cells.has_value(row) ? 1 : 0);
    faults_[row + 1] = faults_[row] + (cells.has_value(row) || state == State::missing ? 0 : 1);
  }
  for (size_t node = cells.size; node-- > 1;) tree_[node] = tree_[2 * node] * tree_[(2 * node) + 1];
}

const Vector& Products::factors() const { return exact_->factors; }

bool Products::store(RowIndex begin, RowIndex end, Vector& results, size_t row) const {
  if (faults_[begin] != faults_[end]) return false;
  if (values_[begin] == values_[end]) {
    results.set_state(row, State::missing);
  } else if (!store_short(begin, end, results, row)) {
    Estimate near{1};
    visit_nodes(factors().size, begin, end, [&](size_t node) { near = near * tree_[node]; });
    results.set(row, std::make_shared<const Lazy>(
                         near, [exact = exact_, begin, end] { return exact->of(begin, end); }));
  }
  return true;
}

/// If the product fits a cell. The result has the scale once, so the factors after the first bring it along.
bool Products::store_short(RowIndex begin, RowIndex end, Vector& results, size_t row) const {
  constexpr RowIndex longest = 32;
  if (end - begin > longest || !scale_numerator_ || !scale_denominator_) return false;
  const Vector& cells = factors();
  int64_t above = 1;
  int64_t below = 1;
  const auto grow = [](int64_t& product, int64_t factor) {
    return !__builtin_mul_overflow(product, factor, &product) && product != INT64_MIN;
  };
  for (RowIndex at = begin; at < end; ++at) {
    if (cells.state(at) == State::missing) continue;
    const bool is_first = values_[at] == values_[begin];
    if (cells.state(at) != State::present || !grow(above, cells.values[at]) ||
        !grow(below, cells.denominator(at)) ||
        !(is_first || (grow(above, *scale_numerator_) && grow(below, *scale_denominator_))))
      return false;
  }
  results.values[row] = above;
  if (below == 1) return true;
  results.denominators.resize(results.values.size(), 1);
  results.denominators[row] = below;
  return true;
}

}  // namespace tariffc
