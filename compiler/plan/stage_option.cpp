#include "compiler/plan/stage_option.h"

#include <algorithm>
#include <set>
#include <span>

#include "compiler/plan/periods.h"

namespace tariffc {
namespace {

/// A span's copy of a key of the row that it came from is the same as its own key from that column.
std::vector<ColumnId> as_own_keys(const Program& program, std::vector<ColumnId> columns) {
  for (ColumnId& id : columns) {
    const Table& table = program.tables[program.columns[id].table];
    for (const ColumnId key :
         std::ranges::count(table.provenance, id) > 0 ? table.keys : std::vector<ColumnId>{}) {
      if (program.columns[key].source == program.columns[id].source) id = key;
    }
  }
  return columns;
}

}  // namespace

StageOption::StageOption(const Tasks& tasks, Partitioning seed, bool shares_large)
    : partitioning(std::move(seed)), tasks_(&tasks), shares_large_(shares_large) {
  const TableId first = partitioning.keys.begin()->first;
  if (partitioning.is == Partitioning::Is::hashed) spread();
  do {
    how.assign(tasks.all.size(), How::not_here);
    for (size_t number = 0; number < how.size(); ++number) how[number] = admit(tasks.all[number]);
  } while (prune(first));
}

std::optional<StageOption::Keys> StageOption::carry(const Column& column, const Keys& keys,
                                                    bool to_own) const {
  const Program& program = tasks_->program;
  const Reduction& it = column.reduction;
  // A row whose partition cannot be computed fails every other, wherever it is. But if a roll-up
  // has the column for a key, that row ends the run.
  const auto matched =
      std::span(it.partition).first(it.partition.size() - it.narrowing - (it.matches_time ? 1 : 0));
  if (!std::ranges::all_of(matched, [&](ColumnId id) {
        return program.columns[id].role == Role::key || program.columns[id].role == Role::start ||
               std::ranges::any_of(tasks_->roll_ups, [&](TableId table) {
                 return std::ranges::count(program.row_sources(table), id) > 0;
               });
      }))
    return std::nullopt;
  if (partitioning.period && !PeriodProofs(program, *partitioning.period, tasks_->roll_ups).confine(column))
    return std::nullopt;
  const Keys from = as_own_keys(program, to_own ? it.partition : it.probe);
  const Keys to = as_own_keys(program, to_own ? it.probe : it.partition);
  Keys carried;
  for (const ColumnId key : keys) {
    const auto at = static_cast<size_t>(std::ranges::find(from, key) - from.begin());
    if (at == from.size() || program.columns[to[at]].role != Role::key) return std::nullopt;
    carried.push_back(to[at]);
  }
  return carried;
}

std::optional<StageOption::Keys> StageOption::carry_to_derived(TableId id, const Keys& keys,
                                                               bool to_own) const {
  const Program& program = tasks_->program;
  const Table& table = program.tables[id];
  // One that the result does not need is given up whole if any of it cannot be made.
  if (!tasks_->needs.result_needs_table(id) || table.is_union()) return std::nullopt;
  if (partitioning.period &&
      (table.derivation != Derivation::groups || !PeriodProofs(program, *partitioning.period).hold(id)))
    return std::nullopt;
  Keys carried;
  for (const ColumnId key : keys) {
    const auto own = std::ranges::find_if(
        table.keys, [&](ColumnId each) { return key == (to_own ? program.columns[each].source : each); });
    const ColumnId source = own == table.keys.end() ? none : program.columns[*own].source;
    if (source == none || program.columns[source].role != Role::key) return std::nullopt;
    carried.push_back(to_own ? *own : source);
  }
  return carried;
}

std::optional<StageOption::Keys> StageOption::carry(const Task& task, const Keys& keys, bool to_own) const {
  if (partitioning.is != Partitioning::Is::hashed) return std::nullopt;
  if (task.as<Group>() != nullptr || tasks_->is_roll_up(task))
    return carry_to_derived(task.uses.own, keys, to_own);
  return carry(tasks_->program.columns[reduction_of(*task.work)], keys, to_own);
}

bool StageOption::is_aligned(const Task& task) const {
  const auto own = partitioning.keys.find(task.uses.own);
  const auto inner = task.uses.inner == none ? own : partitioning.keys.find(task.uses.inner);
  if (own == partitioning.keys.end() || inner == partitioning.keys.end() ||
      carry(task, inner->second, true) != own->second)
    return false;
  const auto* recurrence = task.as<Compute>();
  return recurrence == nullptr || std::ranges::all_of(recurrence->carried, [&](ColumnId id) {
           return carry(tasks_->program.columns[id], own->second, true) == own->second;
         });
}

void StageOption::spread() {
  for (size_t known = 0; std::exchange(known, partitioning.keys.size()) < partitioning.keys.size();) {
    for (const Task& task : tasks_->all) {
      const TableId own = task.uses.own;
      const TableId inner = task.uses.inner;
      if (task.is_done || inner == none ||
          partitioning.keys.contains(own) == partitioning.keys.contains(inner))
        continue;
      const bool to_own = partitioning.keys.contains(inner);
      if (!to_own && !tasks_->is_large(inner) && tasks_->are_done(task.inner_after)) continue;
      if (auto keys = carry(task, partitioning.keys.at(to_own ? inner : own), to_own))
        partitioning.keys.emplace(to_own ? own : inner, std::move(*keys));
    }
  }
}

/// Drops the tables that no local task ties to the seed. True if there were any.
bool StageOption::prune(TableId seed) {
  std::set<TableId> tied{seed};
  for (size_t known = 0;
       tied.size() < partitioning.keys.size() && std::exchange(known, tied.size()) < tied.size();) {
    for (size_t number = 0; number < how.size(); ++number) {
      const Uses& uses = tasks_->all[number].uses;
      if (how[number] == How::local && uses.inner != none &&
          (tied.contains(uses.own) || tied.contains(uses.inner)))
        tied.insert({uses.own, uses.inner});
    }
  }
  return std::erase_if(partitioning.keys, [&](const auto& each) { return !tied.contains(each.first); }) > 0;
}

bool StageOption::are_at_hand(const std::vector<size_t>& some) const {
  return std::ranges::all_of(some, [&](size_t number) {
    return tasks_->all[number].is_done || how[number] == How::local || how[number] == How::shared;
  });
}

StageOption::How StageOption::admit(const Task& task) const {
  const Uses& uses = task.uses;
  if (task.is_done || task.as<Hold>() != nullptr) return How::not_here;
  const bool has_own = partitioning.keys.contains(uses.own) && are_at_hand(task.own_after);
  const bool has_inner = partitioning.keys.contains(uses.inner) && are_at_hand(task.inner_after);
  if (!task.work)
    return has_own && partitioning.is == Partitioning::Is::in_order ? How::local : How::not_here;
  if (uses.inner == none)
    return has_own && (reduction_of(*task.work) == none || is_aligned(task)) ? How::local : How::not_here;
  if (has_own && has_inner && is_aligned(task)) return How::local;
  if (has_inner && tasks_->is_roll_up(task) && std::ranges::all_of(task.own_after, [&](size_t it) {
        return tasks_->all[it].is_done || how[it] == How::fed;
      }))
    return How::fed;
  const bool can_share = task.as<Reduce>() != nullptr && uses.inner != uses.own &&
                         tasks_->are_done(task.inner_after) &&
                         (shares_large_ || !tasks_->is_large(uses.inner));
  return has_own && can_share ? How::shared : How::not_here;
}

}  // namespace tariffc
