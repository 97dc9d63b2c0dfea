#include "runtime/input/layouts/reshape.h"

#include <algorithm>
#include <set>

#include "runtime/input/cells/hours.h"
#include "runtime/input/layouts/headings.h"
#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

class Reshaper {
 public:
  Reshaper(const Program& program, TableId table, const Binding& binding, Grid grid)
      : table_(program.tables[table]),
        binding_(binding),
        from_(std::move(grid)),
        hours_(program.zone, table_.has_time() ? binding.layout_for(table_.times[0]) : binding.layout,
               table_.grain) {
    for (const auto& [id, field] : binding.fields) {
      std::vector<Cell>& cells = constants_[id];
      for (const std::string& text : field.texts) {
        cells.push_back({static_cast<uint32_t>(from_.chunk.size()),
                         static_cast<uint32_t>(from_.chunk.size() + text.size())});
        from_.chunk.append(text);
      }
    }
  }

  Grid run() {
    Grid to{.width = binding_.fields.size(),
            .errors = std::move(from_.errors),
            .notices = std::move(from_.notices)};
    for (size_t row = 0; row < from_.rows(); ++row) {
      if (!passes_filters(row)) continue;
      const Origin origin = from_.origins[row];
      for (const size_t spread : spreads_of(row)) {
        to.origins.push_back(Origin::of(origin.input(), origin.line(), spread));
        for (const auto& [id, field] : binding_.fields) {
          const size_t position = position_of(field, spread);
          to.add(cell_of(id, row, spread));
          to.places.push_back({origin, position == Field::absent ? 0 : position + 1});
        }
      }
    }
    to.chunk = std::move(from_.chunk);
    return to;
  }

 private:
  static size_t position_of(const Field& field, size_t spread) {
    return field.positions.empty() ? Field::absent : field.positions[field.is_spread ? spread : 0];
  }

  Cell cell_of(FieldId id, size_t row, size_t spread) const {
    const Field& field = binding_.fields.at(id);
    if (!field.texts.empty()) return constants_.at(id)[field.is_spread ? spread : 0];
    const size_t position = position_of(field, spread);
    if (position == Field::absent) return {};
    const std::string_view text = from_.at(row, position);
    const auto begin = static_cast<uint32_t>(text.data() - from_.chunk.text().data());
    return {begin, begin + static_cast<uint32_t>(text.size())};
  }

  std::string_view text_of(FieldId id, size_t row, size_t spread) const {
    const Cell cell = binding_.fields.contains(id) ? cell_of(id, row, spread) : Cell{};
    return trim(from_.chunk.text().substr(cell.begin, cell.end - cell.begin));
  }

  bool passes_filters(size_t row) const {
    for (size_t i = 0; i < binding_.filters.size(); ++i) {
      const Layout::Filter& filter = binding_.layout.filters[i];
      const std::string cell = lower_case(decoded(trim(from_.at(row, binding_.filters[i])), binding_.layout));
      if ((std::ranges::count(filter.values, cell, lower_case) > 0) != filter.keeps) return false;
    }
    return true;
  }

  /// A step that is left blank was not offered. An hour that is left blank is missing, unless the day does
  /// not have it.
  std::vector<size_t> spreads_of(size_t row) {
    if (!binding_.layout.across) return {0};
    std::vector<size_t> kept;
    std::vector<size_t> blank;
    for (size_t spread = 0; spread < binding_.spreads; ++spread) {
      const bool is_filled = std::ranges::any_of(binding_.fields, [&](const auto& each) {
        return each.second.is_spread && each.second.texts.empty() &&
               !text_of(each.first, row, spread).empty();
      });
      (is_filled ? kept : blank).push_back(spread);
    }
    if (blank.empty() ||
        (binding_.layout.across >= 0 && !(table_.has_time() && binding_.layout.across == table_.times[0])))
      return kept;
    const auto start_of = [&](size_t spread) -> std::optional<Instant> {
      if (binding_.layout.across >= 0) return static_cast<Instant>(spread);
      const Readings readings =
          hours_.read({text_of(table_.times[0], row, spread), text_of(aid::hour, row, spread),
                       text_of(aid::interval, row, spread)});
      return readings.count == 0 ? std::nullopt : std::optional(readings.first);
    };
    std::set<std::optional<Instant>> starts{std::nullopt};
    for (const size_t spread : kept) starts.insert(start_of(spread));
    for (const size_t spread : blank) {
      if (starts.insert(start_of(spread)).second) kept.push_back(spread);
    }
    std::ranges::sort(kept);
    return kept;
  }

  const Table& table_;
  const Binding& binding_;
  Grid from_;
  HourCells hours_;
  std::map<FieldId, std::vector<Cell>> constants_;
};

}  // namespace

Grid reshape(const Program& program, TableId table, const Binding& binding, Grid grid) {
  return Reshaper(program, table, binding, std::move(grid)).run();
}

}  // namespace tariffc
