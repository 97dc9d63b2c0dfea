#include "runtime/output/digits.h"

namespace tariffc {

void Digits::find(const std::array<uint64_t, capacity>& billionths) {
  constexpr uint64_t eight_places = 100'000'000;
  std::array<uint32_t, 2 * capacity> eights;
  for (size_t i = 0; i < capacity; ++i) {
    const auto tenths = static_cast<uint32_t>(billionths[i] / eight_places);
    eights[2 * i] = tenths / 10;
    eights[(2 * i) + 1] = static_cast<uint32_t>(billionths[i] - (tenths * eight_places));
    tenths_[i] = static_cast<uint8_t>(tenths % 10);
  }
  for (uint32_t& each : eights) each = (each / 10000) | ((each % 10000) << 16);
  const auto fours = std::bit_cast<std::array<uint16_t, 4 * capacity>>(eights);
  for (size_t i = 0; i < fours.size(); ++i) {
    pairs_[2 * i] = fours[i] / 100;
    pairs_[(2 * i) + 1] = fours[i] % 100;
  }
  for (uint16_t& each : pairs_) each = static_cast<uint16_t>((each / 10) | ((each % 10) << 8));
}

}  // namespace tariffc
