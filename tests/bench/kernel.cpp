// The interval rules of the settlement pack, written by hand in exact 64-bit integers: the limit for a
// generated kernel. It takes its inputs' bounds as known, so it checks nothing for overflow.
//
// Usage: kernel FILE, where FILE holds rows of nine 64-bit integers in the order of `Input`.

#include <algorithm>
#include <array>
#include <bit>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <memory>

namespace {

// Energy is in kWh, money in cents and pmax in MW. The last is 1 where the performance revision is in force.
enum Input : uint8_t {
  kMetered,
  kDayAhead,
  kRegulation,
  kExpected,
  kExpectedAtTarget,
  kCost,
  kRevenue,
  kPmax,
  kPerformance,
  kInputs
};

// A batch stays in the second-level cache. The length is no power of two, or all its columns would fall in
// the same sets of the first.
constexpr size_t kBatchRows = 1000;
using Column = std::array<int64_t, kBatchRows>;

struct Batch {
  alignas(64) std::array<Column, kInputs> inputs;
  Column in_band;
  Column net_cost;
};

// Floor of a / b, for both below 2^52 and b positive. No vector instruction divides integers, so doubles
// give the nearest whole number and an integer test corrects it. Adding 2^52 converts either way, which
// AVX2 has no instruction for.
int64_t quotient(int64_t a, int64_t b) {
  constexpr double kShift = 0x1p52;
  constexpr auto kShiftBits = std::bit_cast<int64_t>(kShift);
  const auto real = [](int64_t x) { return std::bit_cast<double>(x | kShiftBits) - kShift; };
  const int64_t nearest = std::bit_cast<int64_t>(real(a) / real(b) + kShift) - kShiftBits;
  return nearest - (nearest * b > a);
}

// Masks stand in for `?:`, which GCC turns into branches that keep the loop from being vectorised.
[[gnu::noinline]] void settle(Batch& batch, size_t rows) {
  const auto& in = batch.inputs;
  for (size_t row = 0; row < rows; ++row) {
    const int64_t expected = in[kExpected][row], day_ahead = in[kDayAhead][row];
    const int64_t cost = in[kCost][row], revenue = in[kRevenue][row];
    const int64_t delivered = in[kMetered][row] - in[kRegulation][row];
    // Both sides are times six, so that ten minutes of a MW is whole.
    const int64_t excess = std::abs(delivered - expected) - std::abs(expected - in[kExpectedAtTarget][row]);
    const int64_t in_band = 6 * excess <= std::max<int64_t>(5000, 30 * in[kPmax][row]);
    // The factor is above / below. Where it is 1, any equal pair will do.
    const int64_t instructed = std::abs(expected - day_ahead);
    const int64_t below = instructed + (instructed == 0);
    const int64_t share = std::min(std::abs(delivered - day_ahead), below);
    const int64_t applies = -(in[kPerformance][row] & (in_band ^ 1) & (instructed != 0));
    const int64_t above = below - ((below - share) & applies);
    const int64_t scaled = std::max<int64_t>(cost, 0) - std::min<int64_t>(revenue, 0);
    const int64_t net = scaled * above + (cost - revenue - scaled) * below;
    const int64_t cents = quotient(2 * std::abs(net) + below, 2 * below);
    batch.in_band[row] = in_band;
    const int64_t negative = -static_cast<int64_t>(net < 0);
    batch.net_cost[row] = (cents ^ negative) - negative;
  }
}

}  // namespace

int main(int argc, char** argv) {
  std::FILE* file = argc == 2 ? std::fopen(argv[1], "rb") : nullptr;
  if (file == nullptr) {
    std::fputs("usage: kernel FILE\n", stderr);
    return 2;
  }
  const auto batch = std::make_unique<Batch>();
  const auto records = std::make_unique<std::array<std::array<int64_t, kInputs>, kBatchRows>>();
  std::chrono::duration<double, std::nano> spent{};
  uint64_t total = 0, checksum = 0;
  while (const size_t rows = std::fread(records->data(), sizeof(records->front()), kBatchRows, file)) {
    for (size_t row = 0; row < rows; ++row) {
      for (size_t input = 0; input < kInputs; ++input) batch->inputs[input][row] = (*records)[row][input];
    }
    // Only the rules are timed, on a batch that has just been filled, as the engine's kernels find theirs.
    const auto started = std::chrono::steady_clock::now();
    settle(*batch, rows);
    spent += std::chrono::steady_clock::now() - started;
    for (size_t row = 0; row < rows; ++row) {
      checksum += ++total * static_cast<uint64_t>(2 * batch->net_cost[row] + batch->in_band[row]);
    }
  }
  std::fclose(file);
  std::printf("{\"ns_a_row\": %.3f, \"checksum\": %lu}\n", spent.count() / static_cast<double>(total),
              checksum);
}
