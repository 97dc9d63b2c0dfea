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
  if (size() == 0) {
    *this = std::move(more);
  } else {
    append(more, 0, more.size());
  }
}

void Frame::append(const Frame& more, size_t begin, size_t end) {
  if (size() + (end - begin) >= UINT32_MAX) {
    throw Refusal(error(Code::limit, "a table that must be held in memory has more than 4 billion rows"));
  }
  origins.insert(origins.end(), more.origins.data() + begin, more.origins.data() + end);
  for (const auto& [id, vector] : more.columns) columns[id].append(vector, begin, end);
}

void Frame::reserve(size_t rows) {
  origins.reserve(rows);
  for (auto& [id, vector] : columns) vector.values.reserve(padded(rows));
}

std::vector<ColumnId> spine_of(const Table& table) {
  std::vector<ColumnId> spine = table.keys;
  if (table.has_time()) spine.insert(spine.end(), {table.start, table.end});
  spine.insert(spine.end(), table.provenance.begin(), table.provenance.end());
  return spine;
}

}  // namespace tariffc
