#include "runtime/time/period_set.h"

#include <algorithm>
#include <bit>

namespace tariffc {
namespace {

/// Bits may take as much memory as the tree would, and 64 KiB more.
bool is_affordable(int64_t slots, size_t periods) {
  return static_cast<uint64_t>(slots) <=
         (512 * periods) + (periods >= 16 ? std::min<size_t>(periods << 12, size_t{1} << 19) : 0);
}

void append_joined(std::vector<Period>& all, Period period) {
  if (!all.empty() && all.back().end == period.start) {
    all.back().end = period.end;
  } else {
    all.push_back(period);
  }
}

}  // namespace

bool PeriodSet::add_elsewhere(Period period) {
  if (bits_ && period.end - period.start == bits_->step) {
    const uint64_t slot = bits_->slot_near(period.start);
    if (slot / 64 < bits_->words.size() && bits_->time_of(slot) == period.start) {
      uint64_t& word = bits_->words[slot / 64];
      const uint64_t bit = uint64_t{1} << (slot % 64);
      if ((word & bit) != 0) return false;
      word |= bit;
      ++bits_->count;
      run_ = {period.end, period.end};
      return true;
    }
  }
  if (!bits_ && others_.size() >= next_try_) try_bits(period);
  return bits_ ? add_bits(period) : add_run(period);
}

bool PeriodSet::add_bits(Period period) {
  Bits& bits = *bits_;
  const bool has_room = make_room(period.start) && make_room(period.end - 1);
  const auto first = static_cast<uint64_t>((period.start - bits.origin) / bits.step);
  const auto count = static_cast<uint64_t>((period.end - period.start) / bits.step);
  if (!has_room || bits.time_of(first) != period.start || bits.time_of(first + count) != period.end) {
    leave_bits();
    return add_run(period);
  }
  for (uint64_t slot = first; slot < first + count; ++slot) {
    if (((bits.words[slot / 64] >> (slot % 64)) & 1) != 0) return false;
  }
  for (uint64_t slot = first; slot < first + count; ++slot)
    bits.words[slot / 64] |= uint64_t{1} << (slot % 64);
  ++bits.count;
  run_ = {period.end, period.end};
  return true;
}

bool PeriodSet::add_run(Period period) {
  const int64_t length = period.end - period.start;
  if (run_.pace == 0 && run_.end - run_.start == length && period.start > run_.end &&
      period.end <= next_start_) {
    run_ = {run_.start, period.end, length, period.start - run_.start};
    return true;
  }
  shelve(run_);
  run_ = {run_.end, run_.end};
  next_start_ = dawn_of_time;
  auto next = others_.lower_bound(period.end);
  if (next != others_.begin() && std::prev(next)->second.end > period.start) {
    // The period must lie between two of a run's, which then becomes two runs.
    Run& around = std::prev(next)->second;
    if (around.pace == 0 || period.start < around.start) return false;
    const Instant before = period.start - ((period.start - around.start) % around.pace);
    if (period.start < before + around.length || period.end > before + around.pace) return false;
    next = others_.emplace_hint(next, before + around.pace,
                                Run{before + around.pace, around.end, around.length, around.pace});
    around.end = before + around.length;
    for (Run* part : {&around, &next->second}) {
      if (part->end - part->start == part->length) part->pace = 0;
    }
  }
  run_ = {period.start, period.end};
  next_start_ = next == others_.end() ? end_of_time + 1 : next->first;
  return true;
}

void PeriodSet::shelve(Run run) {
  if (run.start == run.end) return;
  auto next = others_.lower_bound(run.end);
  if (run.pace == 0 && next != others_.end() && next->first == run.end && next->second.pace == 0) {
    run.end = next->second.end;
    next = others_.erase(next);
  }
  if (run.pace == 0 && next != others_.begin() && std::prev(next)->second.end == run.start &&
      std::prev(next)->second.pace == 0) {
    std::prev(next)->second.end = run.end;
  } else {
    others_.emplace_hint(next, run.start, run);
  }
}

void PeriodSet::try_bits(Period period) {
  next_try_ = 2 * others_.size();
  const int64_t step = period.end - period.start;
  const Period all = extent();
  if (!is_affordable((all.end - all.start) / step, others_.size())) return;
  const std::vector<Period> held = periods();
  if (std::ranges::any_of(held, [&](Period each) {
        return (each.start - all.start) % step != 0 || (each.end - all.start) % step != 0;
      }))
    return;
  bits_ = std::make_unique<Bits>(
      Bits{all.start, step, held.size(),
           std::vector<uint64_t>(static_cast<size_t>(((all.end - all.start) / step / 64) + 1))});
  for (const Period each : held) {
    for (int64_t slot = (each.start - all.start) / step; slot < (each.end - all.start) / step; ++slot)
      bits_->words[static_cast<size_t>(slot / 64)] |= uint64_t{1} << (slot % 64);
  }
  others_.clear();
  run_ = {run_.end, run_.end};
  next_start_ = dawn_of_time;
}

inline bool PeriodSet::make_room(Instant instant) {
  Bits& bits = *bits_;
  const int64_t size = std::ssize(bits.words);
  if (instant >= bits.origin && instant < bits.origin + (size * 64 * bits.step)) return true;
  const int64_t word = floor_divide(instant - bits.origin, 64 * bits.step);
  const int64_t more = std::max(word < 0 ? -word : word + 1 - size, size / 4);
  if (!is_affordable((size + more) * 32, bits.count)) return false;
  bits.words.insert(word < 0 ? bits.words.begin() : bits.words.end(), static_cast<size_t>(more), 0);
  if (word < 0) bits.origin -= more * 64 * bits.step;
  return true;
}

void PeriodSet::leave_bits() {
  for (const Period each : periods())
    others_.emplace_hint(others_.end(), each.start, Run{each.start, each.end});
  next_try_ = std::max(next_try_, 2 * bits_->count);
  bits_.reset();
}

Period PeriodSet::extent() const {
  if (bits_) {
    const std::vector<Period> all = periods();
    return {all.front().start, all.back().end};
  }
  Period all = run_.start == run_.end ? Period{end_of_time, dawn_of_time} : Period{run_.start, run_.end};
  if (others_.empty()) return all;
  return {std::min(all.start, others_.begin()->first), std::max(all.end, others_.rbegin()->second.end)};
}

std::vector<Period> PeriodSet::periods() const {
  std::vector<Period> all;
  if (bits_) {
    for (size_t at = 0; at < bits_->words.size(); ++at) {
      for (uint64_t word = bits_->words[at]; word != 0;) {
        const int first = std::countr_zero(word);
        const int count = std::countr_one(word >> first);
        const Instant start = bits_->origin + ((static_cast<int64_t>(at * 64) + first) * bits_->step);
        append_joined(all, {start, start + (count * bits_->step)});
        word = first + count == 64 ? 0 : word & (UINT64_MAX << (first + count));
      }
    }
    return all;
  }
  std::map<Instant, Run> runs = others_;
  if (run_.start != run_.end) runs.emplace(run_.start, run_);
  for (const auto& [start, run] : runs) {
    if (run.pace == 0) append_joined(all, {start, run.end});
    for (Instant at = start; run.pace != 0 && at < run.end; at += run.pace)
      append_joined(all, {at, at + run.length});
  }
  return all;
}

}  // namespace tariffc
