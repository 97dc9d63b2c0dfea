// What depends on what.
#pragma once

#include <functional>
#include <vector>

#include "runtime/program/program.h"

namespace tariffc {

/// The `column` nodes under `formula`, each once.
std::vector<NodeId> reading_nodes(const Program& program, NodeId formula);

/// The columns that one version of a column reads directly. A column with no formula has only version 0.
std::vector<ColumnId> reads_of(const Program& program, ColumnId column, size_t version);

/// The columns that any version reads directly.
std::vector<ColumnId> reads_of(const Program& program, ColumnId column);

/// The columns that a table's rows are made from, and those of its sources in turn.
std::vector<ColumnId> columns_behind_rows(const Program& program, TableId table);

/// What a column reads directly, and the columns behind its table's rows.
std::vector<ColumnId> dependencies_of(const Program& program, ColumnId column);

using Graph = std::vector<std::vector<int32_t>>;

/// The graph's cycles and single vertices, each after all that it points to.
std::vector<std::vector<int32_t>> strong_components(const Graph& graph);

/// Marks the vertices that can be reached from `roots`.
std::vector<bool> reachable(size_t vertices, std::vector<int32_t> roots,
                            const std::function<std::vector<int32_t>(int32_t)>& edges);

/// Sorts, and drops repeats.
void make_set(std::vector<int32_t>& ids);

}  // namespace tariffc
