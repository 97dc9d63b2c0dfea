#include "compiler/plan/trial.h"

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

Trial::Trial(const Tasks& tasks, Cut seed, bool shares_large)
    : cut(std::move(seed)), tasks_(&tasks), shares_large_(shares_large) {
  const TableId first = cut.keys.begin()->first;
  if (cut.is == Cut::Is::hashed) spread();
  do {
    how.assign(tasks.all.size(), How::not_here);
    for (size_t number = 0; number < how.size(); ++number) how[number] = admit(tasks.all[number]);
  } while (prune(first));
}

std::optional<Trial::Keys> Trial::carry(const Column& column, const Keys& keys, bool to_own) const {
  const Program& program = tasks_->program;
  const Reduction& it = column.reduction;
  // A row whose partition cannot be computed fails every other, wherever it is.
  const auto matched = std::span(it.partition).first(it.partition.size() - (it.matches_time ? 1 : 0));
  if (!std::ranges::all_of(matched, [&](ColumnId id) {
        return program.columns[id].role == Role::key || program.columns[id].role == Role::start;
      }))
    return std::nullopt;
  if (cut.period && !PeriodProofs(program, *cut.period).confine(column)) return std::nullopt;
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

std::optional<Trial::Keys> Trial::carry_to_derived(TableId id, const Keys& keys, bool to_own) const {
  const Program& program = tasks_->program;
  const Table& table = program.tables[id];
  // One that the result does not need is given up whole if any of it cannot be made.
  if (!tasks_->needs.result_needs_table(id)) return std::nullopt;
  if (cut.period && (table.derivation != Derivation::groups || !PeriodProofs(program, *cut.period).hold(id)))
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

std::optional<Trial::Keys> Trial::carry(const Task& task, const Keys& keys, bool to_own) const {
  if (cut.is != Cut::Is::hashed) return std::nullopt;
  if (task.as<Group>() != nullptr || tasks_->is_roll_up(task))
    return carry_to_derived(task.uses.own, keys, to_own);
  return carry(tasks_->program.columns[reduction_of(*task.work)], keys, to_own);
}

bool Trial::is_aligned(const Task& task) const {
  const auto own = cut.keys.find(task.uses.own);
  const auto inner = task.uses.inner == none ? own : cut.keys.find(task.uses.inner);
  if (own == cut.keys.end() || inner == cut.keys.end() || carry(task, inner->second, true) != own->second)
    return false;
  const auto* recurrence = task.as<Compute>();
  return recurrence == nullptr || std::ranges::all_of(recurrence->carried, [&](ColumnId id) {
           return carry(tasks_->program.columns[id], own->second, true) == own->second;
         });
}

void Trial::spread() {
  for (size_t known = 0; std::exchange(known, cut.keys.size()) < cut.keys.size();) {
    for (const Task& task : tasks_->all) {
      const TableId own = task.uses.own;
      const TableId inner = task.uses.inner;
      if (task.is_done || inner == none || cut.keys.contains(own) == cut.keys.contains(inner)) continue;
      const bool to_own = cut.keys.contains(inner);
      if (!to_own && !tasks_->is_large(inner) && tasks_->are_done(task.inner_after)) continue;
      if (auto keys = carry(task, cut.keys.at(to_own ? inner : own), to_own))
        cut.keys.emplace(to_own ? own : inner, std::move(*keys));
    }
  }
}

/// Drops the tables that no local task ties to the seed. True if there were any.
bool Trial::prune(TableId seed) {
  std::set<TableId> tied{seed};
  for (size_t known = 0; tied.size() < cut.keys.size() && std::exchange(known, tied.size()) < tied.size();) {
    for (size_t number = 0; number < how.size(); ++number) {
      const Uses& uses = tasks_->all[number].uses;
      if (how[number] == How::local && uses.inner != none &&
          (tied.contains(uses.own) || tied.contains(uses.inner)))
        tied.insert({uses.own, uses.inner});
    }
  }
  return std::erase_if(cut.keys, [&](const auto& each) { return !tied.contains(each.first); }) > 0;
}

bool Trial::are_at_hand(const std::vector<size_t>& some) const {
  return std::ranges::all_of(some, [&](size_t number) {
    return tasks_->all[number].is_done || how[number] == How::local || how[number] == How::shared;
  });
}

Trial::How Trial::admit(const Task& task) const {
  const Uses& uses = task.uses;
  if (task.is_done || task.as<Hold>() != nullptr) return How::not_here;
  const bool has_own = cut.keys.contains(uses.own) && are_at_hand(task.own_after);
  const bool has_inner = cut.keys.contains(uses.inner) && are_at_hand(task.inner_after);
  if (!task.work) return has_own && cut.is == Cut::Is::in_order ? How::local : How::not_here;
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
