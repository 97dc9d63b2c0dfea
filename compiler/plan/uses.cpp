#include "compiler/plan/uses.h"

#include <algorithm>

#include "runtime/program/reads.h"

namespace tariffc {
namespace {

class Lister {
 public:
  Lister(const Program& program, const Needs& needs) : program_(program), needs_(needs) {}

  Uses operator()(const Hold& step) const {
    Uses uses{step.table, none, true, {}, program_.columns_of(step.table, Role::input)};
    std::erase_if(uses.writes, [&](ColumnId id) { return !needs_.needs(id); });
    return uses;
  }

  Uses operator()(const Group& step) const {
    const TableId source = program_.tables[step.table].sources()[step.source];
    Uses uses{step.table, source, step.makes_rows, program_.row_sources(step.table, source), step.totals};
    for (const ColumnId id : step.totals) uses.reads.push_back(program_.columns[id].reduction.argument);
    return uses;
  }

  Uses operator()(const Compute& step) const {
    Uses uses{step.table, none, false, step.inputs, step.outputs};
    for (const ColumnId id : step.carried) add_matching(program_.columns[id].reduction, uses);
    return uses;
  }

  Uses operator()(const Reduce& step) const {
    const Column& column = program_.columns[step.column];
    const Reduction& it = column.reduction;
    Uses uses{column.table, program_.columns[it.argument].table, false, step.pairs.inputs, {step.column}};
    for (ColumnId& id : uses.reads) {
      if (program_.columns[id].role == Role::capture) id = program_.columns[id].source;
    }
    if (!it.is_pairwise()) uses.reads.push_back(it.argument);
    add_matching(it, uses);
    return uses;
  }

  Uses operator()(const Observe& step) const {
    Uses uses{step.table, none, false, needs_.watched()};
    std::erase_if(uses.reads, [&](ColumnId id) { return program_.columns[id].table != step.table; });
    return uses;
  }

 private:
  static void add_matching(const Reduction& it, Uses& uses) {
    uses.reads.insert(uses.reads.end(), it.partition.begin(), it.partition.end());
    uses.reads.insert(uses.reads.end(), it.probe.begin(), it.probe.end());
    for (const SortKey& key : it.order) uses.reads.push_back(key.column);
    uses.reads.insert(uses.reads.end(), {it.instant, it.until});
    std::ranges::copy(it.counts(), std::back_inserter(uses.reads));
  }

  const Program& program_;
  const Needs& needs_;
};

Uses without_spines(const Program& program, Uses uses) {
  make_set(uses.reads);
  for (const TableId table : {uses.own, uses.inner}) {
    for (const ColumnId id : table == none ? std::vector<ColumnId>{} : spine_of(program.tables[table]))
      std::erase(uses.reads, id);
  }
  return uses;
}

}  // namespace

Uses uses_of(const Program& program, const Needs& needs, const Work& work) {
  return without_spines(program, std::visit(Lister(program, needs), work));
}

Uses uses_of_delivery(const Program& program, const Schedule& schedule, const std::vector<Output>& outputs,
                      TableId table) {
  Uses uses{table};
  for (const Output& output : outputs) {
    if (output.table == table)
      std::ranges::copy(computed_for(program, schedule, output), std::back_inserter(uses.reads));
  }
  return without_spines(program, std::move(uses));
}

}  // namespace tariffc
