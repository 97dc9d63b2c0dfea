// What the passes promise each other, for the packs that ship and for generated ones.
#include <gtest/gtest.h>

#include <set>

#include "compiler/plan/planner.h"
#include "compiler/plan/print.h"
#include "compiler/plan/uses.h"
#include "runtime/program/reads.h"
#include "runtime/run/choices.h"
#include "runtime/run/job.h"
#include "tests/harness.h"
#include "tests/property/generator.h"
#include "tests/property/settle.h"

namespace tariffc::testing {
namespace {

void check_reduction(const Program& program, const Column& column) {
  const Reduction& it = column.reduction;
  const TableId inner = program.columns[it.argument].table;
  ASSERT_EQ(it.partition.size(), it.probe.size());
  for (size_t i = 0; i < it.probe.size(); ++i) {
    EXPECT_EQ(program.columns[it.partition[i]].table, inner);
    EXPECT_EQ(program.columns[it.probe[i]].table, column.table);
  }
  for (const SortKey& key : it.order) EXPECT_EQ(program.columns[key.column].table, inner);
  std::vector<ColumnId> own{it.instant, it.until, it.expects.from, it.expects.until};
  for (const auto& more : {it.counts(), it.captures}) own.insert(own.end(), more.begin(), more.end());
  for (const ColumnId id : own) EXPECT_TRUE(id == none || program.columns[id].table == column.table);
  EXPECT_TRUE(!it.rolls_up || program.tables[column.table].source == inner);
}

/// A formula sees one row, so all that it reads is of its own table, or of none.
void check_program(const Program& program) {
  for (ColumnId id = 0; id < std::ssize(program.columns); ++id) {
    const Column& column = program.columns[id];
    SCOPED_TRACE(program.full_name(id));
    if (column.role == Role::reduction) check_reduction(program, column);
    for (const ColumnId read : column.has_formula() ? reads_of(program, id) : std::vector<ColumnId>{})
      EXPECT_TRUE(program.columns[read].table == none || program.columns[read].table == column.table);
  }
}

/// Follows a plan with the names of the columns in place of their cells.
class PlanChecker {
 public:
  PlanChecker(const Job& job, const std::vector<Output>& outputs, const Plan& plan)
      : program_(job.program()), job_(job), outputs_(outputs), plan_(plan), local_(plan.stages.size()) {}

  void check() {
    for (size_t at = 0; at < plan_.stages.size(); ++at) check_stage(at);
    for (TableId id = 0; id < std::ssize(program_.tables); ++id) {
      const size_t once = job_.needs().needs_table(id) ? 1 : 0;
      EXPECT_EQ(made_.count(id), once * (1 + program_.tables[id].other_sources.size()));
      EXPECT_EQ(observed_.count(id), once);
      EXPECT_EQ(delivered_.count(id), std::ranges::count(outputs_, id, &Output::table));
    }
  }

 private:
  using Columns = std::set<ColumnId>;

  void expect_in(const Columns& present, const std::vector<ColumnId>& wanted) const {
    for (const ColumnId id : wanted)
      EXPECT_TRUE(present.contains(id)) << program_.full_name(id) << " #" << id;
  }

  void use(const Uses& uses, Columns& own, const Columns& inner) {
    const std::vector<ColumnId> spine = spine_of(program_.tables[uses.own]);
    if (uses.makes_rows) {
      made_.insert(uses.own);
      own.insert(spine.begin(), spine.end());
    }
    expect_in(own, spine);
    if (uses.inner != none) expect_in(inner, spine_of(program_.tables[uses.inner]));
    for (const ColumnId id : uses.reads)
      expect_in(program_.columns[id].table == uses.own ? own : inner, {id});
    for (const ColumnId id : uses.writes) {
      EXPECT_TRUE(written_.insert(id).second) << program_.full_name(id);
      own.insert(id);
    }
  }

  void check_stage(size_t at) {
    const Stage& stage = plan_.stages[at];
    const bool is_whole = stage.partitioning.is == Partitioning::Is::whole;
    Columns& usual = is_whole ? whole_ : local_[at];
    for (const Exchange& each : plan_.exchanges) {
      if (each.to != at) continue;
      expect_in(each.from == Exchange::whole_tables ? whole_ : local_.at(each.from), each.columns);
      EXPECT_TRUE(each.gathers || stage.partitioning.keys.contains(each.table));
      (each.gathers ? whole_ : usual).insert(each.columns.begin(), each.columns.end());
    }
    if (stage.reads != none) use(uses_of(program_, job_.needs(), Hold{stage.reads}), usual, usual);
    const Columns shared = whole_;
    for (const Step& step : stage.steps) {
      const auto* group = std::get_if<Group>(&step.work);
      const auto* reduce = std::get_if<Reduce>(&step.work);
      use(uses_of(program_, job_.needs(), step.work), group != nullptr && group->is_fed ? whole_ : usual,
          reduce != nullptr && reduce->is_shared ? shared : usual);
      if (const auto* observe = std::get_if<Observe>(&step.work)) observed_.insert(observe->table);
      for (const ColumnId id : step.drops) EXPECT_EQ(usual.erase(id), 1);
    }
    for (const TableId table : stage.delivers) {
      EXPECT_NE(stage.partitioning.is, Partitioning::Is::hashed);
      use(uses_of_delivery(program_, job_.schedule(), outputs_, table), usual, usual);
      delivered_.insert(table);
    }
    for (const ColumnId id : plan_.drops[at]) EXPECT_EQ(whole_.erase(id), 1);
  }

  const Program& program_;
  const Job& job_;
  const std::vector<Output>& outputs_;
  const Plan& plan_;
  std::vector<Columns> local_;
  Columns whole_;
  Columns written_;
  std::multiset<TableId> made_;
  std::multiset<TableId> observed_;
  std::multiset<TableId> delivered_;
};

/// For one table in three as the output, under sizes that make some tables small and others large.
void check_plans(const Program& program, std::mt19937_64& random) {
  for (auto table = static_cast<TableId>(random() % 3); table < std::ssize(program.tables); table += 3) {
    Request request{.outputs = {whole_table(program, table)}};
    for (int32_t id = 0; id < std::ssize(program.revisions); ++id) {
      if (program.revisions[id].proposed && request.dating.with.empty()) request.dating.with.push_back({id});
    }
    Sizes sizes{{uint64_t{1} << (random() % 40), 1000}, 2};
    for (TableId id = 0; id < std::ssize(program.tables); ++id) {
      if (program.tables[id].source == none) request.inputs.push_back({id});
      sizes.bytes.push_back(uint64_t{1} << (random() % 30));
    }
    const Job job(program, request);
    const Plan plan = make_plan(job.program(), job.schedule(), job.needs(), request.outputs, sizes);
    SCOPED_TRACE(print_plan(job.program(), plan));
    PlanChecker(job, request.outputs, plan).check();
  }
}

TEST(Invariants, HoldForThePacksThatShip) {
  std::mt19937_64 random(seeds(1));
  for (const auto& folder : std::filesystem::directory_iterator(project_root() / "rules")) {
    if (!folder.is_directory()) continue;
    SCOPED_TRACE(folder.path());
    const Pack pack = compile(files_on_disk(folder.path()));
    ASSERT_FALSE(has_errors(pack.diagnostics));
    check_program(pack.program);
    check_plans(pack.program, random);
  }
}

TEST(Invariants, HoldForGeneratedPacks) {
  for (uint64_t seed = 0; seed < seeds(60) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Generator generator(seed + 3'000'000);
    const Pack pack = compile_text(generator.rules(false), Generator::manifest());
    check_program(pack.program);
    check_plans(pack.program, generator.random());
  }
}

}  // namespace
}  // namespace tariffc::testing
