#include "tools/book/graph.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/program/reads.h"
#include "tools/report/document.h"

namespace tariffc::book {
namespace {

constexpr double letter_width = 6.7;
constexpr double box_height = 30;
constexpr double bend_height = 2;
constexpr double row_gap = 8;
constexpr double column_gap = 34;
constexpr double returning_offset = 9;
constexpr int sweeps = 6;

/// A box, or a point that an arrow passes through on its way across a column.
struct Vertex {
  const Target* target = nullptr;
  std::vector<int32_t> sources;
  std::vector<int32_t> readers;
  size_t column = 0;
  double y = 0;

  double height() const { return target == nullptr ? bend_height : box_height; }
};

/// A layered drawing: columns by depth, then order by neighbours.
class Drawing {
 public:
  Drawing(const Contents& contents, const std::set<Arrow>& arrows) {
    std::map<Span, int32_t> numbers;
    for (const auto& [from, to] : arrows) numbers.insert({{from, 0}, {to, 0}});
    for (auto& [span, number] : numbers) {
      number = static_cast<int32_t>(vertices_.size());
      vertices_.push_back({&contents.targets.at(span)});
    }
    Graph sources(vertices_.size());
    for (const auto& [from, to] : arrows) sources[numbers[to]].push_back(numbers[from]);
    assign_columns(sources);
    add_bends();
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      for (size_t i = 0; i < columns_.size(); ++i)
        arrange(columns_[sweep % 2 == 0 ? columns_.size() - 1 - i : i], sweep % 2 == 1);
    }
  }

  std::string svg() const {
    std::vector<double> lefts{1};
    for (const std::vector<int32_t>& column : columns_)
      lefts.push_back(lefts.back() + width_of(column) + column_gap);
    const double top = std::ranges::min_element(vertices_, {}, &Vertex::y)->y - (box_height / 2) - 1;
    const double height = std::ranges::max_element(vertices_, {}, &Vertex::y)->y + (box_height / 2) + 1 - top;
    const double width = lefts.back() - column_gap + 1;
    std::string lines;
    std::string boxes;
    for (const Vertex& vertex : vertices_) {
      const double left = lefts[vertex.column];
      const double right = lefts[vertex.column + 1] - column_gap;
      if (vertex.target == nullptr) lines += fmt::format("M{:.0f} {:.0f}H{:.0f}", left, vertex.y, right);
      if (vertex.target != nullptr) boxes += box(*vertex.target, left, right, vertex.y);
      if (vertex.target != nullptr && !vertex.sources.empty())
        lines += fmt::format("M{:.0f} {:.0f}l5 3l-5 3", left - 5, vertex.y - 3);
      for (const int32_t reader : vertex.readers) {
        lines += fmt::format("M{0:.0f} {1:.0f}C{2:.0f} {1:.0f} {2:.0f} {3:.0f} {4:.0f} {3:.0f}h5", right,
                             vertex.y, right + (column_gap / 2), vertices_[reader].y, right + column_gap - 5);
      }
    }
    std::string dashes;
    for (const auto& [from, to] : returning_) {
      const double x = lefts[vertices_[to].column + 1] - column_gap;
      const double y = vertices_[to].y + returning_offset;
      const double start = lefts[vertices_[from].column];
      dashes += fmt::format("M{0:.0f} {1:.0f}C{2:.0f} {1:.0f} {3:.0f} {4:.0f} {5:.0f} {4:.0f}", start,
                            vertices_[from].y + returning_offset, start - (column_gap / 2),
                            x + (column_gap / 2), y, x);
      lines += fmt::format("M{:.0f} {:.0f}l-5 3l5 3", x + 5, y - 3);
    }
    constexpr double smallest_scale = 0.72;
    return fmt::format(
        R"(<div class="wide"><svg class="graph" viewBox="0 {:.0f} {:.0f} {:.0f}" width="{:.0f}" style="min-width:{:.0f}px"><path d="{}"/><path class="back" d="{}"/>{}</svg></div>)",
        top, width, height, width, width * smallest_scale, lines, dashes, boxes);
  }

 private:
  static std::string box(const Target& target, double left, double right, double y) {
    const std::string caption = target.table.empty() ? target.kind : target.table;
    return fmt::format(
        R"(<a href="#{0}" class="{1}"><rect x="{2:.0f}" y="{3:.0f}" width="{4:.0f}" height="{5:.0f}" rx="3"/><text class="owner" x="{6:.0f}" y="{7:.0f}">{8}</text><text x="{6:.0f}" y="{9:.0f}">{10}</text></a>)",
        report::escape_markup(target.anchor), target.kind, left, y - (box_height / 2), right - left,
        box_height, left + 5, y - 4, report::escape_markup(caption), y + 9,
        report::escape_markup(target.name));
  }

  double width_of(const std::vector<int32_t>& column) const {
    size_t letters = 8;
    for (const int32_t id : column) {
      if (const Target* target = vertices_[id].target)
        letters = std::max({letters, target->name.size(), target->table.size() * 5 / 6});
    }
    return (static_cast<double>(letters) * letter_width) + 10;
  }

  void assign_columns(const Graph& sources) {
    std::vector<int32_t> order;
    for (std::vector<int32_t> cycle : strong_components(sources)) {
      std::ranges::sort(cycle);
      std::ranges::copy(cycle, std::back_inserter(order));
    }
    std::map<int32_t, std::set<int32_t>> ancestors;
    for (const int32_t id : order) {
      std::vector<int32_t> direct = sources[id];
      const auto comes_later = [&](int32_t source) { return !ancestors.contains(source); };
      for (const int32_t source : direct) {
        if (comes_later(source)) returning_.emplace_back(source, id);
      }
      std::erase_if(direct, comes_later);
      std::set<int32_t>& all = ancestors[id];
      for (const int32_t source : direct) all.insert(ancestors[source].begin(), ancestors[source].end());
      for (const int32_t source : direct) {
        if (!all.insert(source).second) continue;
        vertices_[id].sources.push_back(source);
        vertices_[source].readers.push_back(id);
        vertices_[id].column = std::max(vertices_[id].column, vertices_[source].column + 1);
      }
    }
    // Each then moves up to its nearest reader, which shortens the arrows.
    std::ranges::reverse(order);
    for (const int32_t id : order) {
      size_t nearest = SIZE_MAX;
      for (const int32_t reader : vertices_[id].readers)
        nearest = std::min(nearest, vertices_[reader].column);
      if (nearest != SIZE_MAX) vertices_[id].column = nearest - 1;
    }
  }

  /// The long arrows from one vertex share their bends.
  void add_bends() {
    for (int32_t id = 0; id < std::ssize(vertices_); ++id) {
      const size_t next = vertices_[id].column + 1;
      Vertex bend{nullptr, {id}, {}, next};
      std::erase_if(vertices_[id].readers, [&](int32_t reader) {
        if (vertices_[reader].column == next) return false;
        bend.readers.push_back(reader);
        std::ranges::replace(vertices_[reader].sources, id, static_cast<int32_t>(vertices_.size()));
        return true;
      });
      columns_.resize(std::max(columns_.size(), next));
      vertices_[id].y = static_cast<double>(columns_[next - 1].size()) * (box_height + row_gap);
      columns_[next - 1].push_back(id);
      if (bend.readers.empty()) continue;
      vertices_[id].readers.push_back(static_cast<int32_t>(vertices_.size()));
      vertices_.push_back(std::move(bend));
    }
  }

  /// Puts each vertex level with its neighbours on one side, as far as the others leave room.
  void arrange(std::vector<int32_t>& column, bool by_sources) {
    if (column.empty()) return;
    for (const int32_t id : column) {
      Vertex& vertex = vertices_[id];
      const std::vector<int32_t>& neighbours =
          (by_sources && !vertex.sources.empty()) || vertex.readers.empty() ? vertex.sources : vertex.readers;
      if (neighbours.empty()) continue;
      vertex.y = 0;
      for (const int32_t other : neighbours)
        vertex.y += vertices_[other].y / static_cast<double>(neighbours.size());
    }
    std::ranges::stable_sort(column, {}, [&](int32_t id) { return vertices_[id].y; });
    double pushed = 0;
    for (size_t i = 1; i < column.size(); ++i) {
      const Vertex& above = vertices_[column[i - 1]];
      Vertex& vertex = vertices_[column[i]];
      const double push =
          std::max(0.0, above.y + ((above.height() + vertex.height()) / 2) + row_gap - vertex.y);
      vertex.y += push;
      pushed += push;
    }
    for (const int32_t id : column) vertices_[id].y -= pushed / static_cast<double>(column.size());
  }

  std::vector<Vertex> vertices_;
  std::vector<std::pair<int32_t, int32_t>> returning_;
  std::vector<std::vector<int32_t>> columns_;
};

}  // namespace

std::string draw_graph(const Contents& contents, const std::set<Arrow>& arrows) {
  std::string drawings;
  for (std::set<Arrow> left = arrows; !left.empty();) {
    std::set<Span> members{left.begin()->first};
    std::set<Arrow> group;
    const auto joins = [&](const Arrow& arrow) {
      if (!members.contains(arrow.first) && !members.contains(arrow.second)) return false;
      members.insert({arrow.first, arrow.second});
      return group.insert(arrow).second;
    };
    while (std::erase_if(left, joins) > 0) {
    }
    drawings += Drawing(contents, group).svg();
  }
  return drawings;
}

}  // namespace tariffc::book
