#include "runtime/tables/frame.h"

namespace tariffc {

Frame Frame::gather(std::span<const RowIndex> rows) const {
  Frame result{table};
  result.origins.reserve(rows.size());
  for (const RowIndex row : rows) result.origins.push_back(origins[row]);
  for (const auto& [id, vector] : columns) result.columns[id] = vector.gather(rows);
  return result;
}

void Frame::append(Frame more) {
  if (size() + more.size() >= UINT32_MAX) {
    throw Refusal(error(Code::limit, "a table that must be held in memory has more than 4 billion rows"));
  }
  origins.insert(origins.end(), more.origins.begin(), more.origins.end());
  for (auto& [id, vector] : more.columns) columns[id].append(std::move(vector));
}

std::vector<ColumnId> spine_of(const Table& table) {
  std::vector<ColumnId> spine = table.keys;
  if (table.has_time()) spine.insert(spine.end(), {table.start, table.end});
  spine.insert(spine.end(), table.provenance.begin(), table.provenance.end());
  return spine;
}

}  // namespace tariffc
