#include "runtime/input/coverage.h"

namespace tariffc {

std::optional<Period> Coverage::extent() const {
  if (series_.empty()) return std::nullopt;
  Period all{end_of_time, dawn_of_time};
  for (const PeriodSet& series : series_) {
    const Period its = series.extent();
    all = {std::min(all.start, its.start), std::max(all.end, its.end)};
  }
  return all;
}

}  // namespace tariffc
