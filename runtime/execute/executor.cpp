#include "runtime/execute/executor.h"

#include <algorithm>

#include "runtime/evaluate/derive.h"
#include "runtime/evaluate/unavailable.h"
#include "runtime/execute/recurrence.h"
#include "runtime/execute/reduce.h"
#include "runtime/execute/series.h"

namespace tariffc {

void Executor::execute(const Plan& plan) {
  for (size_t at = 0; at < plan.steps.size(); ++at) {
    if (const auto* step = std::get_if<BySeries>(&plan.steps[at])) {
      perform_overtaken(*step, std::span(plan.steps).subspan(at + 1, step->overtaking));
      at += step->overtaking;
    } else {
      perform_any(plan.steps[at]);
    }
  }
  for (const auto& [table, held] : held_) {
    const bool was_in_blocks = std::ranges::any_of(plan.steps, [&, id = table](const Step& each) {
      const auto* step = std::get_if<BySeries>(&each);
      return step != nullptr && step->table == id;
    });
    if (!was_in_blocks) listeners_.observe(held.frame);
  }
}

void Executor::perform_any(const Step& step) {
  std::visit([&](const auto& each) { perform(each); }, step);
}

// Messages keep the order in which the reference evaluator reads the tables.
void Executor::perform_overtaken(const BySeries& step, std::span<const Step> overtaking) {
  Diagnostics& warnings = reader_.warnings;
  const std::ptrdiff_t first = std::ssize(warnings);
  try {
    for (const Step& each : overtaking) perform_any(each);
  } catch (const Refusal&) {
    reader_.stream(step.table, nullptr);
    throw;
  }
  const std::ptrdiff_t middle = std::ssize(warnings);
  perform(step);
  std::rotate(warnings.begin() + first, warnings.begin() + middle, warnings.end());
}

void Executor::perform(const Hold& step) { held_[step.table] = reader_.hold(step.table); }

void Executor::perform(const Group& step) {
  held_[step.table] = made_or_unavailable(context_, needs_, step.table, [&]() -> HeldTable {
    if (auto fed = fed_.extract(step.table)) return {fed.mapped().finish()};
    const HeldTable& source = held_.at(context_.program.tables[step.table].source);
    return {derive_rows(context_, step.table, source.frame), source.not_given};
  });
}

void Executor::perform(const Compute& step) { perform_on(step, held_.at(step.table), whole_tables_); }

void Executor::perform(const Reduce& step) {
  perform_on(step, held_.at(context_.program.columns[step.column].table), whole_tables_);
}

void Executor::perform_on(const Compute& step, HeldTable& rows, Workspace& space) {
  if (step.carried.empty()) return kernels_.compute(step, rows.frame, space.is_whole);
  const Reduction& reduction = context_.program.columns[step.carried[0]].reduction;
  recur(context_, kernels_, step, rows, space.orderings.of(context_, rows.frame, reduction), space.ranges);
}

void Executor::perform_on(const Reduce& step, HeldTable& rows, Workspace& space) {
  const Reduction& reduction = context_.program.columns[step.column].reduction;
  const TableId table = context_.program.columns[reduction.argument].table;
  const bool is_own = table == rows.frame.table;
  const HeldTable& inner = is_own ? rows : held_.at(table);
  const Ordering& ordering = (is_own ? space : whole_tables_).orderings.of(context_, inner.frame, reduction);
  reduce(context_, kernels_, step, rows.frame, inner, ordering, space.ranges);
}

void Executor::open_feeds(const std::vector<Group>& feeds) {
  for (const Group& feed : feeds) {
    fed_.erase(feed.table);
    fed_.try_emplace(feed.table, context_, feed.table, feed.totals);
  }
}

void Executor::perform_all(const std::vector<BatchStep>& steps, const std::vector<Group>& feeds,
                           HeldTable& rows, Workspace& space) {
  for (const BatchStep& each : steps) std::visit([&](const auto& it) { perform_on(it, rows, space); }, each);
  for (const Group& feed : feeds) fed_.at(feed.table).add(rows.frame);
  listeners_.observe(rows.frame);
}

void Executor::perform(const Stream& step) {
  open_feeds(step.feeds);
  reader_.stream(step.table, [&](Frame& batch) {
    HeldTable rows{std::move(batch)};
    Workspace space{false};
    perform_all(step.steps, step.feeds, rows, space);
    batch = std::move(rows.frame);
    return listeners_.take_batch({batch, 0, batch.size()});
  });
}

void Executor::compute(const BySeries& step, Block& block, std::deque<Dealer>& dealers, bool is_last) {
  HeldTable rows{std::move(block.frame)};
  Workspace space{true};
  perform_all(step.steps, step.feeds, rows, space);
  for (size_t i = 0; i < step.outward.size(); ++i) {
    const Column& column = context_.program.columns[step.outward[i].column];
    std::vector<RowIndex> readers = dealers[i].rows_for(rows.frame);
    if (is_last) std::ranges::copy(dealers[i].rest(), std::back_inserter(readers));
    Frame outer = held_.at(column.table).frame.gather(readers);
    KnownRanges ranges;
    reduce(context_, kernels_, step.outward[i], outer, rows,
           space.orderings.of(context_, rows.frame, column.reduction), ranges);
    block.shares.push_back({std::move(readers), std::move(outer.columns[step.outward[i].column])});
  }
  block.frame = std::move(rows.frame);
  std::erase_if(block.frame.columns,
                [&](const auto& column) { return std::ranges::count(step.kept, column.first) == 0; });
  if (step.kept.empty()) block.frame = {};
}

void Executor::take_in_blocks(const BySeries& step, size_t least_rows) {
  open_feeds(step.feeds);
  std::deque<Dealer> dealers;
  for (const Reduce& each : step.outward)
    dealers.emplace_back(context_, step, each.column,
                         held_.at(context_.program.columns[each.column].table).frame);
  SeriesCutter cutter(step.keys, least_rows, reader_.empty_frame(step.table));
  std::deque<Block> blocks;
  size_t started = 0;
  std::mutex mutex;
  const auto cut = [&](const Frame& batch) {
    for (Frame& frame : cutter.add(batch)) {
      const std::lock_guard lock(mutex);
      blocks.push_back({std::move(frame)});
    }
  };
  const auto next_block = [&] {
    const std::lock_guard lock(mutex);
    return started < blocks.size() ? &blocks[started++] : nullptr;
  };
  reader_.stream(
      step.table, [&](Frame& batch) -> InOrder { return [&] { cut(batch); }; },
      [&] {
        while (Block* block = next_block()) compute(step, *block, dealers, false);
      });
  compute(step, blocks.emplace_back(Block{cutter.finish()}), dealers, true);

  for (size_t i = 0; i < dealers.size(); ++i) {
    const ColumnId column = step.outward[i].column;
    held_.at(context_.program.columns[column].table).frame.columns[column] = dealers[i].join(blocks, i);
  }
  for (Block& block : blocks) {
    if (!step.kept.empty())
      held_.try_emplace(step.table, HeldTable{{step.table}})
          .first->second.frame.append(std::move(block.frame));
  }
}

void Executor::perform(const BySeries& step) {
  try {
    take_in_blocks(step, reader_.can_read_twice(step.table) ? block_rows_ : SIZE_MAX);
  } catch (const SeriesCutter::CutTooSoon&) {
    listeners_.forget(step.table);
    take_in_blocks(step, SIZE_MAX);
  }
}

}  // namespace tariffc
