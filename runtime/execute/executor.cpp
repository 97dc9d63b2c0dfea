#include "runtime/execute/executor.h"

#include <algorithm>

#include "runtime/evaluate/derive.h"
#include "runtime/evaluate/unavailable.h"

namespace tariffc {
namespace {

template <class... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};
template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

void number_rows(Frame& frame, uint64_t partition) {
  for (uint64_t row = 0; row < frame.size(); ++row) frame.origins[row] = {(partition << 32) | row};
}

}  // namespace

void Executor::execute(const Plan& plan) {
  plan_ = &plan;
  for (const Exchange& exchange : plan.exchanges)
    channels_.push_back(std::make_unique<Channel>(program_, exchange, pages_));
  for (at_ = 0; at_ < plan.stages.size(); ++at_) {
    const Stage& stage = plan.stages[at_];
    receive_whole_tables();
    for (const Step& step : stage.steps) {
      if (const auto* made = std::get_if<Group>(&step.work)) refusals_.begin(made->table);
    }
    stage.partitioning.is == Partitioning::Is::whole ? run_whole(stage) : run_divided(stage);
    refusals_.throw_if_due();
    for (size_t i = 0; i < channels_.size(); ++i) {
      if (plan.exchanges[i].to == at_) channels_[i].reset();
    }
    whole_.drop_orderings();
    whole_.drop(plan.drops[at_]);
  }
}

Statistics Executor::statistics() const {
  Statistics all = kernels_.statistics();
  all.exact_rows += context_.exact_folds;
  all.partitions = partitions_;
  all.exchanged_bytes = pages_.taken_bytes();
  all.spilled_bytes = pages_.spilled_bytes();
  return all;
}

FailureId Executor::why_not_given(TableId table) const {
  for (TableId id = table; id != none; id = program_.tables[id].source) {
    if (const auto held = whole_.tables.find(id); held != whole_.tables.end()) return held->second.not_given;
  }
  return no_failure;
}

void Executor::receive_whole_tables() {
  for (size_t i = 0; i < channels_.size(); ++i) {
    const Exchange& exchange = plan_->exchanges[i];
    if (exchange.to != at_ || !exchange.gathers) continue;
    Frame frame = channels_[i]->take(0);
    if (const auto held = whole_.tables.find(exchange.table); held != whole_.tables.end()) {
      join_by_origin(program_, held->second.frame, std::move(frame));
      continue;
    }
    if (program_.tables[exchange.table].source == none) {
      sort_by_origin(program_, frame);
    } else {
      frame = frame.gather(sorted_rows(context_, frame));
    }
    whole_.tables.emplace(exchange.table, HeldTable{std::move(frame), why_not_given(exchange.table)});
  }
}

void Executor::run_whole(const Stage& stage) {
  perform(stage, whole_, 0);
  refusals_.throw_if_due();
  for (const TableId table : stage.delivers) {
    Frame& frame = whole_.tables.at(table).frame;
    if (program_.tables[table].source != none) number_rows(frame, 0);
    listeners_.take_table(frame);
  }
}

void Executor::run_divided(const Stage& stage) {
  for (const Step& step : stage.steps) {
    if (const auto* feed = std::get_if<Group>(&step.work); feed != nullptr && feed->is_fed)
      fed_.try_emplace(feed, context_, feed->table, feed->totals);
  }
  if (stage.reads == none) {
    run_partitions(stage);
  } else {
    try {
      refusals_.begin(stage.reads);
      reader_.stream(stage.reads, [&](Frame& batch) -> InOrder {
        Workspace space(context_, kernels_, &whole_, Portion::batch);
        Frame& rows = space.tables.emplace(stage.reads, HeldTable{std::move(batch)}).first->second.frame;
        perform(stage, space, 0);
        batch = std::move(rows);
        return stage.delivers.empty() ? [] {} : listeners_.take_rows({batch, 0, batch.size()});
      });
    } catch (const Refusal& refusal) {
      refusals_.add(stage.reads, refusal);
    }
  }
  for (const Step& step : stage.steps) {
    if (auto fed = fed_.extract(std::get_if<Group>(&step.work)))
      keep(*fed.key(), whole_, [&] { return fed.mapped().finish(); });
  }
}

void Executor::run_partitions(const Stage& stage) {
  std::set<uint64_t> found;
  for (size_t i = 0; i < channels_.size(); ++i) {
    const Exchange& exchange = plan_->exchanges[i];
    if (exchange.to != at_ || exchange.gathers) continue;
    if (exchange.from == Exchange::whole_tables) {
      const Frame& frame = whole_.tables.at(exchange.table).frame;
      channels_[i]->add(frame, Scatter(program_, stage.partitioning, frame));
    }
    channels_[i]->list_partitions(found);
  }
  const std::vector partitions(found.begin(), found.end());
  partitions_ += partitions.size();
  Turnstile delivery;
  const auto run = [&](size_t number) {
    Workspace space(context_, kernels_, &whole_, Portion::partition);
    load(partitions[number], space);
    perform(stage, space, number);
    if (stage.delivers.empty()) return;
    const Frame& rows = space.tables.at(stage.delivers[0]).frame;
    delivery.pass(number, listeners_.take_rows({rows, 0, rows.size()}));
  };
  if (stage.delivers.empty()) return in_parallel(context_.threads, partitions.size(), run);
  size_t started = 0;
  in_pipeline(context_.threads, {&delivery}, [&]() -> std::function<void(size_t)> {
    if (started++ == partitions.size()) return nullptr;
    return run;
  });
}

void Executor::load(uint64_t partition, Workspace& space) {
  for (size_t i = 0; i < channels_.size(); ++i) {
    const Exchange& exchange = plan_->exchanges[i];
    if (exchange.to != at_ || exchange.gathers) continue;
    Frame frame = channels_[i]->take(partition);
    if (plan_->stages[at_].partitioning.is == Partitioning::Is::in_order) sort_by_origin(program_, frame);
    if (const auto held = space.tables.find(exchange.table); held != space.tables.end()) {
      join_by_origin(program_, held->second.frame, std::move(frame));
    } else {
      space.tables.emplace(exchange.table, HeldTable{std::move(frame), why_not_given(exchange.table)});
    }
  }
}

void Executor::send(const Workspace& space) {
  for (size_t i = 0; i < channels_.size(); ++i) {
    const Exchange& exchange = plan_->exchanges[i];
    if (exchange.from != at_) continue;
    const Frame& frame = space.tables.at(exchange.table).frame;
    channels_[i]->add(
        frame, Scatter(program_, exchange.gathers ? Partitioning{} : plan_->stages[exchange.to].partitioning,
                       frame));
  }
}

void Executor::perform(const Stage& stage, Workspace& space, uint64_t partition) {
  for (const Step& step : stage.steps) {
    std::visit(Overloaded{[&](const Hold& it) { hold(it.table); },
                          [&](const Group& it) { group(it, space, partition); },
                          [&](const Compute& it) { space.perform(it); },
                          [&](const Reduce& it) { space.perform(it); },
                          [&](const Observe& it) { listeners_.observe(space.tables.at(it.table).frame); }},
               step.work);
    space.tidy(step);
  }
  send(space);
}

void Executor::hold(TableId table) {
  try {
    refusals_.begin(table);
    whole_.tables[table] = reader_.hold(table);
  } catch (const Refusal& refusal) {
    refusals_.add(table, refusal);
  }
}

void Executor::group(const Group& step, Workspace& space, uint64_t partition) {
  const Frame& source = space.tables.at(program_.tables[step.table].sources()[step.source]).frame;
  if (step.is_fed) return fed_.at(&step).add(source);
  keep(step, space, [&] {
    if (step.totals.empty()) return derive_rows(context_, step.table, source);
    RollUp rows(context_, step.table, step.totals);
    rows.add(source);
    return rows.finish();
  });
  if (step.makes_rows) number_rows(space.tables.at(step.table).frame, partition);
}

// A roll-up's rows come out in one order, however often they are made.
void Executor::keep(const Group& step, Workspace& space, const std::function<Frame()>& make) {
  const TableId source = program_.tables[step.table].sources()[step.source];
  HeldTable made{{step.table}};
  try {
    made = made_or_unavailable(context_, needs_, step.table,
                               [&] { return HeldTable{make(), why_not_given(source)}; });
  } catch (const Refusal& refusal) {
    if (&space == &whole_) {
      refusals_.add(step.table, refusal);
    } else {
      refusals_.add(step.table, refusal, space.tables.at(source).frame);
    }
    for (const ColumnId id : spine_of(program_.tables[step.table])) made.frame.columns[id] = {};
  }
  if (step.makes_rows) {
    for (const ColumnId id : step.totals) made.frame.columns.try_emplace(id);
    const auto [held, is_new] = space.tables.try_emplace(step.table);
    HeldTable& earlier = held->second;
    if (!is_new && program_.tables[step.table].is_union()) {
      made.frame = united_rows(context_, std::move(earlier.frame), std::move(made.frame));
      if (earlier.not_given != no_failure) made.not_given = earlier.not_given;
    }
    earlier = std::move(made);
    return;
  }
  Frame& frame = space.tables.at(step.table).frame;
  for (const ColumnId id : step.totals) {
    // They differ only if the run is to be refused.
    frame.columns[id] =
        made.frame.size() == frame.size() ? std::move(made.frame.columns[id]) : Vector(frame.size());
  }
}

}  // namespace tariffc
