#include "runtime/tables/failures.h"

#include <algorithm>
#include <map>
#include <tuple>
#include <unordered_set>

namespace tariffc {
namespace {

/// What was reached of the failures of one named column.
struct Reached {
  std::vector<const Failure*> cells;
  std::map<const FailedRows*, std::vector<bool>> rows;
};

std::vector<RowIndex> rows_marked(const std::vector<bool>& marks) {
  std::vector<RowIndex> rows;
  for (RowIndex row = 0; row < marks.size(); ++row) {
    if (marks[row]) rows.push_back(row);
  }
  return rows;
}

/// Sorts, and keeps one for each cell.
void put_in_order(std::vector<Failure>& found) {
  const auto cell = [](const Failure& it) {
    return std::tuple<TableId, std::string_view, Origin, Instant, ColumnId>(
        it.table, it.rank, it.rank.empty() ? it.origin : Origin{}, it.start, it.column);
  };
  std::ranges::sort(found, [&](const Failure& a, const Failure& b) {
    return cell(a) != cell(b) ? cell(a) < cell(b) : std::tie(a.span, a.cause) < std::tie(b.span, b.cause);
  });
  const auto repeats = std::ranges::unique(found, [&](const Failure& a, const Failure& b) {
    return cell(a) == cell(b) && (a.column != none || a.cause == b.cause);
  });
  found.erase(repeats.begin(), repeats.end());
}

/// A named column can fail in one row in several ways, which count as one.
uint64_t count_cells(const Reached& reached, const std::vector<Failure>& cells) {
  if (reached.rows.empty()) return cells.size();
  const ColumnId column = reached.rows.begin()->first->column;
  uint64_t count = 0;
  if (cells.empty() &&
      std::ranges::all_of(reached.rows, [&](auto& it) { return it.first->column == column; })) {
    for (const auto& [rows, marks] : reached.rows) count += std::count(marks.begin(), marks.end(), true);
    return count;
  }
  std::vector<std::pair<Origin, Instant>> all;
  all.reserve(cells.size());
  for (const Failure& cell : cells) all.emplace_back(cell.origin, cell.start);
  for (const auto& [rows, marks] : reached.rows)
    std::ranges::copy(rows->identify(rows_marked(marks)), std::back_inserter(all));
  std::ranges::sort(all);
  return all.size() - std::ranges::unique(all).size();
}

Causes sum_up(const std::map<ColumnId, Reached>& by_column, size_t limit) {
  Causes result;
  std::vector<std::pair<const FailedRows*, const std::vector<bool>*>> unworded;
  for (const auto& [column, reached] : by_column) {
    std::vector<Failure> found;
    found.reserve(reached.cells.size());
    for (const Failure* cell : reached.cells) found.push_back(*cell);
    put_in_order(found);
    result.count += count_cells(reached, found);
    result.columns.insert(column);
    std::ranges::move(found, std::back_inserter(result.first));
    for (const auto& [rows, marks] : reached.rows) unworded.emplace_back(rows, &marks);
  }
  std::ranges::sort(unworded, {}, [](const auto& it) { return it.first->least; });
  for (const auto& [rows, marks] : unworded) {
    if (result.first.size() >= limit) {
      put_in_order(result.first);
      result.first.resize(std::min(result.first.size(), limit));
      const Failure& last = result.first.back();
      if (result.first.size() == limit && std::pair(last.table, last.origin) < rows->least) break;
    }
    std::ranges::move(rows->describe(rows_marked(*marks), limit), std::back_inserter(result.first));
  }
  put_in_order(result.first);
  result.first.resize(std::min(result.first.size(), limit));
  return result;
}

}  // namespace

FailureId Failures::enter(Entry entry) {
  entries_.push_back(entry);
  return (std::ssize(entries_) - 1) << (2 * row_bits);
}

FailureId Failures::add(Failure failure) {
  const std::lock_guard lock(mutex_);
  cells_.push_back(std::move(failure));
  return enter({Entry::Is::cell, std::ssize(cells_) - 1});
}

FailureId Failures::add(FailedRows rows) {
  const std::lock_guard lock(mutex_);
  rows_.push_back(std::move(rows));
  return enter({Entry::Is::rows, std::ssize(rows_) - 1});
}

FailureId Failures::join(FailureId a, FailureId b) {
  if (a == no_failure) return b;
  if (b == no_failure || extend(a, b)) return a;
  const std::lock_guard lock(mutex_);
  return enter({Entry::Is::pair, a, b});
}

FailureId Failures::join(std::vector<FailureId> all) {
  if (all.size() < 2) return all.empty() ? no_failure : all[0];
  all.shrink_to_fit();
  const std::lock_guard lock(mutex_);
  lists_.push_back(std::move(all));
  return enter({Entry::Is::list, std::ssize(lists_) - 1});
}

Causes Failures::causes(std::vector<FailureId> failures, size_t limit) const {
  std::map<ColumnId, Reached> by_column;
  std::unordered_set<FailureId> seen;
  const FailedRows* last = nullptr;
  std::vector<bool>* marks = nullptr;
  for (const std::lock_guard lock(mutex_); !failures.empty();) {
    const FailureId id = failures.back();
    failures.pop_back();
    const auto [is, first, second] = entries_[id >> (2 * row_bits)];
    if (is != Entry::Is::rows && !seen.insert(id).second) continue;
    switch (is) {
      case Entry::Is::cell: by_column[cells_[first].column].cells.push_back(&cells_[first]); break;
      case Entry::Is::pair: failures.insert(failures.end(), {first, second}); break;
      case Entry::Is::list: std::ranges::copy(lists_[first], std::back_inserter(failures)); break;
      case Entry::Is::rows:
        if (const FailedRows* rows = &rows_[first]; std::exchange(last, rows) != rows)
          marks = &by_column[rows->owner].rows.try_emplace(rows, rows->size).first->second;
        std::fill_n(marks->begin() + ((id >> row_bits) & row_mask), (id & row_mask) + 1, true);
        break;
    }
  }
  return sum_up(by_column, limit);
}

}  // namespace tariffc
