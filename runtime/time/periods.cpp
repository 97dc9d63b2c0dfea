#include "runtime/time/periods.h"

#include <algorithm>

namespace tariffc {
namespace {

Periods::const_iterator first_to_end_after(const Periods& periods, Instant instant) {
  return std::ranges::upper_bound(periods, instant, {}, &Period::end);
}

}  // namespace

Periods joined(Periods any) {
  if (!std::ranges::is_sorted(any, {}, &Period::start)) std::ranges::sort(any, {}, &Period::start);
  size_t count = 0;
  for (const Period each : any) {
    if (each.start >= each.end) continue;
    if (count > 0 && each.start <= any[count - 1].end) {
      any[count - 1].end = std::max(any[count - 1].end, each.end);
    } else {
      any[count++] = each;
    }
  }
  any.resize(count);
  return any;
}

Periods united(Periods a, const Periods& b) {
  const auto middle = a.insert(a.end(), b.begin(), b.end());
  std::ranges::inplace_merge(a, middle, {}, &Period::start);
  return joined(std::move(a));
}

Periods without(const Periods& a, const Periods& b) {
  Periods left;
  for (Period rest : a) {
    for (auto cut = first_to_end_after(b, rest.start); cut != b.end() && cut->start < rest.end; ++cut) {
      if (cut->start > rest.start) left.push_back({rest.start, cut->start});
      rest.start = cut->end;
    }
    if (rest.start < rest.end) left.push_back(rest);
  }
  return left;
}

Periods common(const Periods& a, const Periods& b) { return without(a, without(a, b)); }

bool overlaps(const Periods& periods, Period other) {
  const auto next = first_to_end_after(periods, other.start);
  return next != periods.end() && next->start < other.end;
}

Periods widened(const Periods& periods, const Zone& zone, Grain grain) {
  Clock clock(zone);
  Periods wide;
  for (Period each : periods) {
    if (!wide.empty() && each.end <= wide.back().end) continue;
    if (each.start > dawn_of_time) each.start = clock.period_at(each.start, grain).start;
    if (each.end < end_of_time) each.end = clock.period_at(each.end - 1, grain).end;
    wide.push_back(each);
  }
  return joined(std::move(wide));
}

uint64_t count_in(const Periods& periods, const Zone& zone, Grain grain) {
  uint64_t count = 0;
  for (const Period each : periods) {
    if (grain.fits_in({seconds_per_hour})) {
      count += static_cast<uint64_t>((each.end - each.start + grain.seconds - 1) / grain.seconds);
      continue;
    }
    for (Instant at = each.start; at < each.end; at = zone.period_at(at, grain).end) ++count;
  }
  return count;
}

}  // namespace tariffc
