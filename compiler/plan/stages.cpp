// Small tables are worked on whole, as soon as they can be. The first task left then names a large table,
// each way of dividing that is tried, and the best becomes a stage. A task that no way admits is done whole.
#include "compiler/plan/stages.h"

#include <algorithm>
#include <bit>
#include <set>

#include "compiler/plan/order.h"

namespace tariffc {
namespace {

using How = StageOption::How;

/// With what each is worth, as a share of its tasks. Short periods make partitions that stay in cache, and
/// a month is often all that there is. With keys, an hour would only scatter the rows.
struct Slicing {
  std::optional<Grain> period;
  std::optional<double> alone;
  std::optional<double> with_keys;
};

const std::array<Slicing, 5> slicings{{{{}, {}, 1},
                                       {Grain{seconds_per_hour}, 1, {}},
                                       {Grain{seconds_per_day}, 0.9, 1.002},
                                       {Grain{0, 1}, 0.25, 1.001},
                                       {Grain{0, 12}, 0.2, {}}}};
constexpr double worth_of_a_key = 0.005;

/// A whole table is read and put in order by one thread, and takes about this many times its text in memory.
constexpr double cost_of_sharing = 3;

class Stager {
 public:
  explicit Stager(Tasks& tasks) : tasks_(tasks), program_(tasks.program) {}

  std::vector<Stage> make() {
    // A large input is read just before it is first used.
    for (Task& task : tasks_.all) {
      const TableId table = task.uses.own;
      if (task.as<Hold>() == nullptr || !tasks_.is_large(table) || !tasks_.needs.result_needs_table(table) ||
          program_.tables[table].timing == Timing::onward)
        continue;
      task.is_done = true;
      unread_.insert(table);
    }
    for (size_t first = 0; first < tasks_.all.size(); ++first) {
      if (tasks_.all[first].is_done) continue;
      do_small_tasks(first);
      if (tasks_.all[first].is_done) continue;
      const std::optional<StageOption> best = best_option(first);
      best ? add_divided(*best) : do_whole(first);
    }
    std::ranges::sort(delivered_whole_);
    if (!delivered_whole_.empty()) whole_stage().delivers = std::move(delivered_whole_);
    return std::move(stages_);
  }

 private:
  void do_small_tasks(size_t first) {
    for (size_t number = first; number < tasks_.all.size(); ++number) {
      const Task& task = tasks_.all[number];
      const bool is_small = !tasks_.is_large(task.uses.own) && !tasks_.is_large(task.uses.inner);
      if (!task.is_done && (is_small || task.as<Hold>() != nullptr) && tasks_.are_done(task.own_after) &&
          tasks_.are_done(task.inner_after))
        do_whole(number);
    }
  }

  /// Each is a partitioning of one table, and what it is worth in itself.
  std::vector<std::pair<Partitioning, double>> partitionings_of(TableId id) const {
    constexpr size_t most_keys = 4;
    const Table& table = program_.tables[id];
    std::vector<std::pair<Partitioning, double>> partitionings;
    if (table.source == none)
      partitionings.emplace_back(Partitioning{Partitioning::Is::in_order, {{id, {}}}}, 1);
    for (unsigned chosen = 0; chosen < 1U << std::min(table.keys.size(), most_keys); ++chosen) {
      std::vector<ColumnId> keys;
      for (size_t i = 0; i < most_keys; ++i) {
        if ((chosen >> i & 1) != 0) keys.push_back(table.keys[i]);
      }
      for (const auto& [period, alone, with_keys] : slicings) {
        const std::optional<double> worth = keys.empty() ? alone : with_keys;
        if (worth && (!period || table.has_time()))
          partitionings.emplace_back(Partitioning{Partitioning::Is::hashed, {{id, keys}}, period},
                                     *worth + (worth_of_a_key * std::popcount(chosen)));
      }
    }
    return partitionings;
  }

  /// Whether the option leaves nothing more to be done with the table.
  bool finishes(const StageOption& option, TableId table) const {
    for (size_t number = 0; number < option.how.size(); ++number) {
      const Task& task = tasks_.all[number];
      if (!task.is_done && option.how[number] == How::not_here &&
          (task.uses.own == table || task.uses.inner == table))
        return false;
    }
    return true;
  }

  /// Whether some task gains from rows being brought together.
  bool gathers_rows(const StageOption& option) const {
    for (size_t number = 0; number < option.how.size(); ++number) {
      const Task& task = tasks_.all[number];
      if (option.how[number] == How::local && task.work &&
          (task.uses.inner != none || reduction_of(*task.work) != none))
        return true;
    }
    return false;
  }

  std::set<TableId> shared_by(const StageOption& option) const {
    std::set<TableId> shared;
    for (size_t number = 0; number < option.how.size(); ++number) {
      const TableId inner = tasks_.all[number].uses.inner;
      if (option.how[number] == How::shared && tasks_.is_large(inner)) shared.insert(inner);
    }
    return shared;
  }

  /// In bytes of input that a task is done for.
  double worth_of(const StageOption& option, TableId seed, double share) const {
    double worth = 0;
    for (size_t number = 0; number < option.how.size(); ++number) {
      const Task& task = tasks_.all[number];
      if (option.how[number] == How::not_here || task.as<Observe>() != nullptr) continue;
      const double own = tasks_.size_of(task.uses.own);
      worth += option.how[number] == How::shared ? own : std::max(own, tasks_.size_of(task.uses.inner));
    }
    double shared = 0;
    for (const TableId table : shared_by(option)) shared += cost_of_sharing * tasks_.size_of(table);
    const bool fits = 4 * shared <= static_cast<double>(tasks_.sizes.budget.memory);
    const bool streams = option.partitioning.is == Partitioning::Is::in_order && unread_.contains(seed) &&
                         finishes(option, seed);
    // Streaming spares the table being scattered and stored.
    return (share * worth) - (shared * (fits ? 1 : 100)) + (streams ? 1.2 * tasks_.size_of(seed) : 0);
  }

  std::optional<StageOption> best_option(size_t first) const {
    std::optional<StageOption> best;
    double most = 0;
    const Uses& uses = tasks_.all[first].uses;
    for (const TableId seed : std::set{uses.own, uses.inner}) {
      if (!tasks_.is_large(seed)) continue;
      for (const auto& [partitioning, share] : partitionings_of(seed)) {
        for (const bool shares_large : {true, false}) {
          StageOption option(tasks_, partitioning, shares_large);
          const bool shares = !shared_by(option).empty();
          if (option.how[first] == How::not_here || (made_whole_.contains(seed) && !gathers_rows(option)))
            break;
          const bool is_idle = partitioning.is == Partitioning::Is::hashed && !gathers_rows(option);
          const double worth = worth_of(option, seed, share) - (is_idle ? tasks_.size_of(seed) : 0);
          if (!best || worth > most) std::tie(best, most) = std::pair(std::move(option), worth);
          if (!shares) break;
        }
      }
    }
    return best;
  }

  void read(TableId table) {
    if (unread_.erase(table) > 0) stages_.push_back({{Partitioning::Is::in_order, {{table, {}}}}, table});
  }

  Stage& whole_stage() {
    if (stages_.empty() || stages_.back().partitioning.is != Partitioning::Is::whole) stages_.emplace_back();
    return stages_.back();
  }

  void do_whole(size_t number) {
    Task& task = tasks_.all[number];
    read(task.uses.inner);
    read(task.uses.own);
    task.is_done = true;
    if (task.uses.makes_rows) made_whole_.insert(task.uses.own);
    if (!task.work) return delivered_whole_.push_back(task.uses.own);
    add_step(whole_stage(), task, How::local);
  }

  void add_divided(const StageOption& option) {
    for (const TableId table : shared_by(option)) read(table);
    Stage stage{option.partitioning};
    const TableId first = option.partitioning.keys.begin()->first;
    if (option.partitioning.is == Partitioning::Is::in_order && unread_.erase(first) > 0) stage.reads = first;
    for (const auto& [table, keys] : option.partitioning.keys) read(table);
    size_partitions(stage.partitioning);

    for (const size_t number : order_of(tasks_, option)) {
      Task& task = tasks_.all[number];
      task.is_done = true;
      if (task.uses.makes_rows && option.how[number] == How::fed) made_whole_.insert(task.uses.own);
      task.work ? add_step(stage, task, option.how[number]) : stage.delivers.push_back(task.uses.own);
    }
    stages_.push_back(std::move(stage));
  }

  /// More partitions than 256 cost more to fill, so there are more only if the threads' would not fit.
  void size_partitions(Partitioning& partitioning) const {
    constexpr double bytes_of_a_line = 32;
    constexpr double growth = 16;  // From text to all the columns and orderings of a partition.
    const Budget& budget = tasks_.sizes.budget;
    double bytes = 0;
    for (const auto& [table, keys] : partitioning.keys) bytes += tasks_.size_of(table);
    const double needed = 4 * growth * bytes * tasks_.sizes.threads / static_cast<double>(budget.memory);
    const double count = std::clamp(bytes / static_cast<double>(budget.partition_bytes), 1.0,
                                    std::clamp(needed, 256.0, 1024.0));
    partitioning.partitions = static_cast<uint32_t>(count);
    partitioning.line_bits =
        static_cast<int>(std::bit_width(static_cast<uint64_t>(bytes / bytes_of_a_line / count / 2)));
  }

  void add_step(Stage& stage, const Task& task, How how) const {
    Work work = *task.work;
    if (auto* group = std::get_if<Group>(&work)) group->is_fed = how == How::fed;
    if (auto* reduce = std::get_if<Reduce>(&work)) {
      reduce->is_shared = how == How::shared;
      if (tasks_.is_roll_up(task) && how != How::shared && add_total(stage, reduce->column, how == How::fed))
        return;
    }
    stage.steps.push_back({std::move(work)});
  }

  /// Folds a roll-up's total along with its rows, or with other totals. False if the rows have come by an
  /// exchange, which leaves them in no known order.
  bool add_total(Stage& stage, ColumnId total, bool is_fed) const {
    const Column& column = program_.columns[total];
    std::vector<Step>& steps = stage.steps;
    const auto last = std::find_if(steps.rbegin(), steps.rend(), [&](const Step& step) {
      const auto* group = std::get_if<Group>(&step.work);
      return group != nullptr && group->table == column.table && group->is_fed == is_fed;
    });
    if (last == steps.rend() && !is_fed && stage.partitioning.is != Partitioning::Is::whole) return false;
    // Nothing in the stage reads what is fed, so that can wait for every argument.
    if (last != steps.rend() && is_fed) {
      std::rotate(last.base() - 1, last.base(), steps.end());
      std::get<Group>(steps.back().work).totals.push_back(total);
      return true;
    }
    const bool is_late = last == steps.rend() || std::any_of(steps.rbegin(), last, [&](const Step& step) {
                           return std::ranges::count(uses_of(program_, tasks_.needs, step.work).writes,
                                                     column.reduction.argument) > 0;
                         });
    if (is_late) {
      steps.push_back({Group{column.table, {total}, false, is_fed}});
    } else {
      std::get<Group>(last->work).totals.push_back(total);
    }
    return true;
  }

  Tasks& tasks_;
  const Program& program_;
  std::vector<Stage> stages_;
  std::set<TableId> unread_;
  std::set<TableId> made_whole_;
  std::vector<TableId> delivered_whole_;
};

}  // namespace

std::vector<Stage> make_stages(Tasks& tasks) { return Stager(tasks).make(); }

}  // namespace tariffc
