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
    return;
  }
  require_room_for(size() + more.size());
  origins.insert(origins.end(), more.origins.begin(), more.origins.end());
  for (const auto& [id, vector] : more.columns) columns[id].append(vector, 0, more.size());
}

void require_room_for(size_t rows) {
  if (rows >= UINT32_MAX)
    throw Refusal(error(Code::limit, "a table that must be held in memory has more than 4 billion rows"));
}

}  // namespace tariffc
