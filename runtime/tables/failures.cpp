#include "runtime/tables/failures.h"

#include <algorithm>
#include <tuple>
#include <unordered_set>

namespace tariffc {

FailureId Failures::add(Failure failure) {
  const std::lock_guard lock(mutex_);
  entries_.emplace_back(std::ssize(causes_), no_failure);
  causes_.push_back(std::move(failure));
  return std::ssize(entries_) - 1;
}

FailureId Failures::join(FailureId a, FailureId b) {
  if (a == no_failure || a == b) return b;
  if (b == no_failure) return a;
  const std::lock_guard lock(mutex_);
  entries_.emplace_back(a, b);
  return std::ssize(entries_) - 1;
}

std::vector<Failure> Failures::causes(std::vector<FailureId> failures) const {
  const std::lock_guard lock(mutex_);
  std::vector<Failure> found;
  std::unordered_set<FailureId> seen;
  while (!failures.empty()) {
    const FailureId id = failures.back();
    failures.pop_back();
    if (!seen.insert(id).second) continue;
    const auto [first, second] = entries_[id];
    if (second == no_failure) {
      found.push_back(causes_[first]);
    } else {
      failures.insert(failures.end(), {first, second});
    }
  }
  const auto cell = [](const Failure& it) { return std::tie(it.table, it.origin, it.start, it.column); };
  std::ranges::sort(found, [&](const Failure& a, const Failure& b) {
    return cell(a) != cell(b) ? cell(a) < cell(b) : std::tie(a.span, a.cause) < std::tie(b.span, b.cause);
  });
  const auto repeats = std::ranges::unique(found, [&](const Failure& a, const Failure& b) {
    return cell(a) == cell(b) && (a.column != none || a.cause == b.cause);
  });
  found.erase(repeats.begin(), repeats.end());
  return found;
}

}  // namespace tariffc
