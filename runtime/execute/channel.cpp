#include "runtime/execute/channel.h"

#include <algorithm>
#include <cstring>
#include <ranges>

#include "runtime/tables/keyed_rows.h"

namespace tariffc {
namespace {

/// A layout can split one line into several spans. Only their starts tell those apart.
const int64_t* tie_breakers(const Program& program, const Frame& frame) {
  const Table& table = program.tables[frame.table];
  return table.timing == Timing::spans && table.source == none ? frame.integers(table.start) : nullptr;
}

Buffer<KeyedRow> order_by_origin(const Program& program, const Frame& frame) {
  Buffer<KeyedRow> order(frame.size());
  for (RowIndex row = 0; row < order.size(); ++row) order[row] = {frame.origins[row].packed, row};
  sort_by_key(order);
  const int64_t* starts = tie_breakers(program, frame);
  for (auto at = order.begin(); starts != nullptr && at != order.end();) {
    const auto end = std::find_if(at, order.end(), [&](KeyedRow it) { return it.key != at->key; });
    if (end - at > 1)
      std::sort(at, end, [&](KeyedRow a, KeyedRow b) { return starts[a.row] < starts[b.row]; });
    at = end;
  }
  return order;
}

}  // namespace

Channel::Writer& Channel::borrow_writer() {
  const std::lock_guard lock(mutex_);
  if (idle_.empty()) return all_.emplace_back();
  Writer& writer = *idle_.back();
  idle_.pop_back();
  return writer;
}

// Pages start small and double, so that a partition with few rows takes little.
std::byte* Channel::make_room(std::vector<Page>& list, size_t bytes) {
  const size_t last = list.empty() ? 0 : list.back().bytes.capacity();
  if (list.empty() || list.back().bytes.size() + bytes > last) {
    if (!list.empty()) pages_.close(list.back());
    const size_t wanted = std::min(2 * last, pages_.usual_bytes());
    list.push_back(pages_.open(4 * bytes > wanted ? bytes : wanted));
  }
  Buffer<std::byte>& page = list.back().bytes;
  page.resize(page.size() + bytes);
  return page.data() + page.size() - bytes;
}

void Channel::add(const Frame& frame, const Scatter& scatter) {
  if (frame.size() == 0) return;
  Writer& writer = borrow_writer();
  const Packing& packing =
      writer.packings.emplace_back(program_.tables[frame.table], frame, exchange_.columns, scales_);
  for (const auto [partition, begin, end] : scatter.buckets) {
    const Header header{&packing, end - begin};
    const size_t bytes = sizeof(Header) + (header.rows * packing.row_bytes());
    std::vector<Page>& list = writer.pages[partition];
    std::byte* out = make_room(list, bytes);
    std::memcpy(out, &header, sizeof(Header));
    packing.pack(frame, std::span(scatter.rows).subspan(begin, header.rows), out + sizeof(Header));
    if (bytes > pages_.usual_bytes()) pages_.close(list.back());
  }
  const std::lock_guard lock(mutex_);
  idle_.push_back(&writer);
}

void Channel::list_partitions(std::set<uint64_t>& partitions) const {
  for (const Writer& writer : all_) {
    for (const auto& [partition, pages] : writer.pages) partitions.insert(partition);
  }
}

Frame Channel::take(uint64_t partition) {
  std::vector<Buffer<std::byte>> pages;
  std::vector<Packing::Piece> pieces;
  for (Writer& writer : all_) {
    const auto list = writer.pages.find(partition);
    if (list == writer.pages.end()) continue;
    for (Page& page : std::exchange(list->second, {})) {
      const Buffer<std::byte>& bytes = pages.emplace_back(pages_.take(std::move(page)));
      for (size_t at = 0; at < bytes.size();) {
        Header header{};
        std::memcpy(&header, bytes.data() + at, sizeof(Header));
        pieces.push_back({header.packing, bytes.data() + at + sizeof(Header), header.rows});
        at += sizeof(Header) + (header.rows * header.packing->row_bytes());
      }
    }
  }
  std::ranges::stable_sort(pieces, {}, [](const Packing::Piece& it) { return it.packing->first_origin(); });
  return Packing::unpack(exchange_.table, exchange_.columns, pieces);
}

void sort_by_origin(const Program& program, Frame& frame) {
  if (std::ranges::adjacent_find(frame.origins, std::greater_equal()) == frame.origins.end()) return;
  Buffer<RowIndex> rows(frame.size());
  std::ranges::transform(order_by_origin(program, frame), rows.begin(), &KeyedRow::row);
  frame.origins = Frame{frame.table, std::move(frame.origins)}.gather(rows).origins;
  for (auto& [id, cells] : frame.columns) cells = cells.gather(rows);
}

void join_by_origin(const Program& program, Frame& frame, Frame more) {
  const int64_t* starts = tie_breakers(program, frame);
  const bool is_aligned =
      frame.origins == more.origins &&
      (starts == nullptr || std::equal(starts, starts + frame.size(), tie_breakers(program, more)));
  Buffer<RowIndex> rows(is_aligned ? 0 : frame.size());
  if (!is_aligned) {
    const Buffer<KeyedRow> ours = order_by_origin(program, frame);
    const Buffer<KeyedRow> theirs = order_by_origin(program, more);
    for (size_t at = 0; at < rows.size(); ++at) rows[ours[at].row] = theirs[at].row;
  }
  for (auto& [id, cells] : more.columns) {
    if (!frame.has(id))
      frame.columns[id] = is_aligned ? std::move(cells) : std::exchange(cells, {}).gather(rows);
  }
}

}  // namespace tariffc
