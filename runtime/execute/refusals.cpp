#include "runtime/execute/refusals.h"

#include "runtime/evaluate/derive.h"

namespace tariffc {

void Refusals::check_inputs_before(TableId table) {
  for (const TableId id : order_) {
    if (id == table || context_.program.tables[id].source != none) return;
    if (!begun_.contains(id) && needs_.result_needs_table(id) && reader_.is_given(id))
      reader_.stream(id, nullptr);
  }
}

void Refusals::add(TableId table, const Refusal& refusal) {
  if (context_.program.tables[table].source != none) {
    refused_.try_emplace(table, Refused{refusal});
    return;
  }
  check_inputs_before(table);
  throw Refusal(refusal.diagnostics);
}

void Refusals::add(TableId table, const Refusal& refusal, const Frame& source) {
  const Program& program = context_.program;
  Frame rows{source.table, source.origins};
  for (const auto& columns : {spine_of(program.tables[source.table]), program.row_sources(table)}) {
    for (const ColumnId id : columns) {
      if (id != none) rows.columns[id] = source[id];
    }
  }
  const std::lock_guard lock(mutex_);
  refused_.try_emplace(table, Refused{refusal}).first->second.source.append(std::move(rows));
}

void Refusals::throw_if_due() {
  for (const TableId id : refused_.empty() ? std::vector<TableId>{} : order_) {
    if (context_.program.tables[id].source != none && !begun_.contains(id)) return;
    const auto found = refused_.find(id);
    if (found == refused_.end()) continue;
    check_inputs_before(id);
    // Made again from all those partitions together, it is refused as the whole table would be.
    if (found->second.source.size() > 0) derive_rows(context_, id, found->second.source);
    throw std::move(found->second.refusal);
  }
}

}  // namespace tariffc
