#include "runtime/evaluate/sort_keys.h"

#include <algorithm>
#include <numeric>

#include "runtime/tables/keyed_rows.h"
#include "runtime/tables/tuple_index.h"

namespace tariffc {
namespace {

void rank_texts(const Texts& texts, const Vector& cells, std::span<uint64_t> keys) {
  TupleIndex distinct(1);
  const auto first = std::ranges::find(cells.states, State::present) - cells.states.begin();
  if (first >= static_cast<ptrdiff_t>(cells.size)) return;
  for (size_t row = 0; row < keys.size(); ++row)
    keys[row] = distinct.add({&cells.values[cells.state(row) == State::present ? row : first], 1});
  std::vector<uint32_t> order(distinct.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](uint32_t number) { return std::string_view(texts[distinct[number][0]]); });
  std::vector<uint32_t> ranks(order.size());
  for (uint32_t rank = 0; rank < order.size(); ++rank) ranks[order[rank]] = rank;
  for (uint64_t& key : keys) key = ranks[key];
}

/// A quotient of two doubles is rounded correctly, so it keeps the order of integers that they hold exactly.
/// So do the steps that then spread the quotients evenly over the keys.
void spread_quotients(const Vector& cells, std::span<uint64_t> keys) {
  constexpr int64_t exact_below = int64_t{1} << 53;
  Buffer<double> quotients(keys.size());
  double largest = 0;
  for (size_t row = 0; row < keys.size(); ++row) {
    const int64_t value = cells.state(row) == State::present ? cells.values[row] : 0;
    if (value <= -exact_below || value >= exact_below || cells.denominators[row] >= exact_below) return;
    quotients[row] = static_cast<double>(value) / static_cast<double>(cells.denominators[row]);
    largest = std::max(largest, std::abs(quotients[row]));
  }
  const double factor = largest == 0 ? 0 : 0x1p62 / largest;
  for (size_t row = 0; row < keys.size(); ++row)
    keys[row] = key_of(static_cast<int64_t>(quotients[row] * factor));
}

}  // namespace

Buffer<uint64_t> sort_keys_of(const Context& context, const Frame& frame, SortKey by) {
  const Vector& cells = frame[by.column];
  Buffer<uint64_t> keys(frame.size(), 0);
  if (!cells.oversize.empty()) return keys;
  if (context.program.columns[by.column].type.kind == Kind::text) {
    rank_texts(context.texts, cells, keys);
  } else if (cells.denominators.empty()) {
    std::transform(cells.values.data(), cells.values.data() + keys.size(), keys.begin(), key_of);
  } else {
    spread_quotients(cells, keys);
  }
  if (by.descending) std::ranges::transform(keys, keys.begin(), std::bit_not());
  return keys;
}

}  // namespace tariffc
