// Sets of time as plain lists, and their algebra.
#pragma once

#include <vector>

#include "runtime/time/zone.h"

namespace tariffc {

/// In order, and neither empty nor touching, unless a function says that it takes any.
using Periods = std::vector<Period>;

inline constexpr Period all_time{dawn_of_time, end_of_time};

/// The time that any periods cover.
Periods joined(Periods any);

Periods united(Periods a, const Periods& b);
Periods without(const Periods& a, const Periods& b);
Periods common(const Periods& a, const Periods& b);
bool overlaps(const Periods& periods, Period other);

/// The whole `grain` periods that `periods` touch.
Periods widened(const Periods& periods, const Zone& zone, Grain grain);

/// How many `grain` periods there are in `periods`, which are whole ones.
uint64_t count_in(const Periods& periods, const Zone& zone, Grain grain);

}  // namespace tariffc
