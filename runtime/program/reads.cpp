#include "runtime/program/reads.h"

#include <algorithm>
#include <unordered_set>

namespace tariffc {

void make_set(std::vector<int32_t>& ids) {
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  std::erase(ids, none);
}

std::vector<NodeId> reading_nodes(const Program& program, NodeId formula) {
  std::vector<NodeId> found;
  std::unordered_set<NodeId> seen;
  for (std::vector<NodeId> pending{formula}; !pending.empty();) {
    const NodeId id = pending.back();
    pending.pop_back();
    if (id == none) continue;
    const Node& node = program.nodes[id];
    if (node.shared && !seen.insert(id).second) continue;
    if (node.op == Op::column) found.push_back(id);
    pending.insert(pending.end(), node.operands.rbegin(), node.operands.rend());
  }
  return found;
}

std::vector<ColumnId> reads_of(const Program& program, ColumnId id, size_t version) {
  const Column& column = program.columns[id];
  std::vector<ColumnId> reads{column.source};
  if (column.role == Role::reduction) {
    Reduction::visit_reads(column.reduction, [&](ColumnId read) { reads.push_back(read); });
  } else if (version < column.versions.size()) {
    for (const NodeId node : reading_nodes(program, column.versions[version].formula)) {
      reads.push_back(program.nodes[node].detail);
    }
    for (const MessagePart& part : column.versions[version].message) reads.push_back(part.value);
  }
  make_set(reads);
  return reads;
}

std::vector<ColumnId> reads_of(const Program& program, ColumnId column) {
  std::vector<ColumnId> reads = reads_of(program, column, 0);
  for (size_t version = 1; version < program.columns[column].versions.size(); ++version) {
    const std::vector<ColumnId> more = reads_of(program, column, version);
    reads.insert(reads.end(), more.begin(), more.end());
  }
  make_set(reads);
  return reads;
}

std::vector<ColumnId> columns_behind_rows(const Program& program, TableId table) {
  std::vector<ColumnId> all = program.row_sources(table);
  for (const TableId source : program.tables[table].sources())
    std::ranges::copy(columns_behind_rows(program, source), std::back_inserter(all));
  return all;
}

std::vector<ColumnId> dependencies_of(const Program& program, ColumnId column) {
  std::vector<ColumnId> all = reads_of(program, column);
  if (const TableId table = program.columns[column].table; table != none)
    std::ranges::copy(columns_behind_rows(program, table), std::back_inserter(all));
  return all;
}

// Tarjan's algorithm, with its own stack so that a long chain of rules cannot overflow the real one.
std::vector<std::vector<int32_t>> strong_components(const Graph& graph) {
  constexpr size_t finished = SIZE_MAX;
  struct Visit {
    int32_t vertex;
    size_t depth;
    size_t next_edge = 0;
  };
  std::vector<std::vector<int32_t>> components;
  std::vector<size_t> low(graph.size(), 0);
  std::vector<int32_t> open;
  std::vector<Visit> path;
  const auto enter = [&](int32_t vertex) {
    open.push_back(vertex);
    low[vertex] = open.size();
    path.push_back({vertex, open.size()});
  };
  for (int32_t root = 0; root < std::ssize(graph); ++root) {
    if (low[root] == 0) enter(root);
    while (!path.empty()) {
      Visit& visit = path.back();
      if (visit.next_edge < graph[visit.vertex].size()) {
        const int32_t target = graph[visit.vertex][visit.next_edge];
        if (low[target] == 0) {
          enter(target);
        } else {
          low[visit.vertex] = std::min(low[visit.vertex], low[target]);
          ++visit.next_edge;
        }
        continue;
      }
      if (low[visit.vertex] == visit.depth) {
        components.emplace_back(open.begin() + static_cast<ptrdiff_t>(visit.depth - 1), open.end());
        open.resize(visit.depth - 1);
        for (const int32_t member : components.back()) low[member] = finished;
      }
      path.pop_back();
    }
  }
  return components;
}

std::vector<bool> reachable(size_t vertices, std::vector<int32_t> roots,
                            const std::function<std::vector<int32_t>(int32_t)>& edges) {
  std::vector<bool> reached(vertices);
  while (!roots.empty()) {
    const int32_t vertex = roots.back();
    roots.pop_back();
    if (reached[vertex]) continue;
    reached[vertex] = true;
    const std::vector<int32_t> next = edges(vertex);
    roots.insert(roots.end(), next.begin(), next.end());
  }
  return reached;
}

}  // namespace tariffc
