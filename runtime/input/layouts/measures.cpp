#include "runtime/input/layouts/measures.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "runtime/messages/wording.h"

namespace tariffc {

bool Measures::takes(const Binding& other) const {
  const auto same_field = [](const auto& a, const auto& b) {
    return a.first == b.first && a.second.measures == b.second.measures;
  };
  const auto same_unit = [](const auto& a, const auto& b) { return a.second.factor == b.second.factor; };
  return other.layout.name == binding->layout.name &&
         other.layout.decimal_mark == binding->layout.decimal_mark &&
         std::ranges::equal(other.fields, binding->fields, same_field) &&
         std::ranges::equal(other.units, binding->units, same_unit);
}

Measures::Held Measures::hold(const Grid& grid, size_t row, size_t position) {
  const std::string_view text = trim(grid.at(row, position));
  text_ += text;
  return {text_.size() - text.size(), static_cast<uint32_t>(text.size()), true, grid.place_of(row, position)};
}

void Measures::add(const Grid& grid, const Binding& from) {
  for (const Diagnostic& each : grid.errors) {
    if (errors_.size() < listed_errors) errors_.push_back(each);
  }
  const Cells names = grid.column(*binding->position_of(aid::measure));
  for (size_t row = 0; row < grid.rows(); ++row) {
    auto known = positions_.find(trim(names[row]));
    if (known == positions_.end()) {
      known = positions_.try_emplace(std::string(trim(names[row]))).first;
      for (const auto& [id, field] : binding->fields) {
        if (std::ranges::count(field.measures, normalize_heading(known->first)) > 0)
          known->second.push_back(*binding->position_of(id));
      }
    }
    if (known->first.empty() && errors_.size() < listed_errors)
      errors_.push_back(error(Code::empty_cell, "the row does not name its measure")
                            .in({from.file, grid.origins[row].line()}));
    for (const size_t position : known->second) add_row(grid, row, position, from);
  }
}

void Measures::add_row(const Grid& grid, size_t row, size_t position, const Binding& from) {
  std::string identity;
  size_t at = 0;
  for (const auto& [id, field] : binding->fields) {
    if (id < 0 ? id != aid::measure && id != aid::value : program_.columns[id].role != Role::input)
      (identity += trim(grid.at(row, at))) += '\0';
    ++at;
  }
  Namesakes& namesakes = namesakes_[identity];
  const size_t nth = namesakes.uses[position]++;
  if (nth == namesakes.rows.size()) {
    namesakes.rows.push_back(origins_.size());
    origins_.push_back(grid.origins[row]);
    cells_.resize(cells_.size() + grid.width, {.place = {grid.origins[row]}});
  }
  Held* cells = &cells_[namesakes.rows[nth] * grid.width];
  cells[position] = hold(grid, row, *binding->position_of(aid::value));
  at = 0;
  for (const auto& [id, field] : binding->fields) {
    Held& cell = cells[at++];
    if (!field.measures.empty() || id == aid::measure || id == aid::value) continue;
    if (!cell.is_given) cell = hold(grid, row, at - 1);
    if (text_of(cell) == trim(grid.at(row, at - 1)) || errors_.size() >= listed_errors) continue;
    errors_.push_back(
        error(Code::bad_row, fmt::format("`{}` is {} here, but {} for another measure of the same row",
                                         program_.columns[id].name, in_quotes(trim(grid.at(row, at - 1))),
                                         in_quotes(text_of(cell))))
            .in({from.file, grid.origins[row].line(), grid.place_of(row, at - 1).column}));
  }
}

std::optional<Grid> Measures::next() {
  constexpr size_t batch_bytes = size_t{256} << 10;
  if (given_ == origins_.size() && errors_.empty()) return std::nullopt;
  Grid grid{.width = binding->fields.size(), .errors = std::exchange(errors_, {})};
  for (; given_ < origins_.size() && grid.chunk.size() + grid.ends.size() < batch_bytes; ++given_) {
    grid.origins.push_back(origins_[given_]);
    for (const Held& cell : std::span(cells_).subspan(given_ * grid.width, grid.width)) {
      const auto begin = static_cast<uint32_t>(grid.chunk.size());
      grid.chunk.append(text_of(cell));
      grid.add({begin, begin + cell.size});
      grid.places.push_back(cell.place);
    }
  }
  return grid;
}

Diagnostics Measures::unseen(const Needs& needs) const {
  std::vector<std::string> names;
  std::set<size_t> seen;
  for (const auto& [name, positions] : positions_) {
    seen.insert(positions.begin(), positions.end());
    if (positions.empty()) names.push_back(name);
  }
  Diagnostics warnings;
  for (const auto& [id, field] : binding->fields) {
    if (field.measures.empty() || names.empty() || !needs.needs(id) ||
        seen.contains(*binding->position_of(id)))
      continue;
    warnings.push_back(
        warning(Code::missing_column, fmt::format("no row has a measure for `{}`", program_.columns[id].name))
            .in({binding->file})
            .note("the measures that are not read are " + list_names(names)));
  }
  return warnings;
}

}  // namespace tariffc
