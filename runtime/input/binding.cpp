#include "runtime/input/binding.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/input/figures.h"
#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

/// The unit at the end of a heading such as `Peak Load (kW)`, and where it starts.
std::optional<std::pair<Unit, size_t>> unit_in(const Program& program, std::string_view heading) {
  const size_t open = heading.find_last_of("([");
  if (open == std::string_view::npos || (!heading.ends_with(')') && !heading.ends_with(']'))) {
    if (!heading.ends_with('%')) return std::nullopt;
    return std::pair(Unit{"%", {}, Rational(1, 100)}, heading.size() - 1);
  }
  Unit unit{std::string(heading.substr(open + 1, heading.size() - open - 2))};
  int sign = 1;
  for (size_t at = 0; at <= unit.name.size();) {
    const size_t end = std::min(unit.name.find_first_of("/*-", at), unit.name.size());
    const std::string part(trim(std::string_view(unit.name).substr(at, end - at)));
    // Publishers write `kWH` and `MWHR`, but `mW` is not `MW`.
    auto known = program.units.find(part);
    if (const std::string lower = lower_case(part);
        known == program.units.end() && (lower.ends_with("wh") || lower.ends_with("whr"))) {
      known = program.units.find(part.substr(0, lower.rfind("wh")) + "Wh");
    }
    if (known == program.units.end()) return std::nullopt;
    unit.factor *= power(known->second.factor, sign);
    for (const auto& [base, exponent] : known->second.dimension) unit.dimension[base] += sign * exponent;
    if (unit.name[end] == '/') sign = -1;
    at = end + 1;
  }
  std::erase_if(unit.dimension, [](const auto& base) { return base.second == 0; });
  return std::pair(unit, open);
}

/// By the figures near the top. One file has one mark, so it is never guessed cell by cell.
DecimalMark find_decimal_mark(const Program& program, const Binding& binding, const Chunk& first) {
  constexpr size_t sampled_rows = 2000;
  const char delimiter = binding.headings.delimiter;
  if (delimiter == ',' && std::string_view(first.text.get(), first.size).find('"') == std::string_view::npos)
    return DecimalMark::point;
  Chunk copy{std::make_unique_for_overwrite<char[]>(first.size + Chunk::padding), first.size};
  std::copy_n(first.text.get(), first.size + Chunk::padding, copy.text.get());
  const Grid grid = split(std::move(copy), binding.headings, binding.file);
  for (size_t row = 0; row < std::min(grid.rows(), sampled_rows); ++row) {
    for (const auto& [id, position] : binding.positions) {
      const DecimalMark mark = program.columns[id].type.kind == Kind::number
                                   ? mark_shown_by(trim(grid.at(row, position)))
                                   : DecimalMark::unknown;
      if (mark != DecimalMark::unknown) return mark;
    }
  }
  return delimiter == ',' ? DecimalMark::point : DecimalMark::unknown;
}

class Binder {
 public:
  Binder(const Program& program, const Needs& needs, TableId table, const std::string& file,
         const Headings& headings)
      : program_(program), needs_(needs), table_(program.tables[table]), file_(file), headings_(headings) {
    for (const std::string& name : headings.names) {
      const auto unit = unit_in(program, name);
      normalized_.push_back(
          {normalize_heading(name), normalize_heading(name.substr(0, unit ? unit->second : name.size()))});
    }
  }

  /// The keys, the times that `layout` reads, and the inputs.
  std::vector<ColumnId> columns_under(const Layout& layout) const {
    std::vector<ColumnId> columns = table_.keys;
    const bool ends_alone = layout.stamps_end && table_.timing == Timing::spans;
    columns.insert(columns.end(), table_.times.begin() + (ends_alone ? 1 : 0), table_.times.end());
    for (const ColumnId id : table_.columns) {
      if (program_.columns[id].role == Role::input) columns.push_back(id);
    }
    return columns;
  }

  /// How well the file fits: first by whether its rows can be told apart, then by columns found.
  std::pair<bool, size_t> fit(const Layout& layout) const {
    std::pair<bool, size_t> fit{layout.zone_heading.empty() || !find({layout.zone_heading}).empty(), 0};
    for (const ColumnId id : columns_under(layout)) {
      const bool found = !find(names_of(layout, id)).empty();
      fit = {fit.first && (found || program_.columns[id].role == Role::input), fit.second + (found ? 1 : 0)};
    }
    return fit;
  }

  /// A layout wins a tie with the columns' own names, since it may have been written for its settings alone.
  std::pair<std::pair<bool, size_t>, Layout> choose_layout(bool only_plain) const {
    std::pair best{fit({}), Layout{}};
    for (const Layout& layout : program_.layouts) {
      if (only_plain || &program_.tables[layout.table] != &table_) continue;
      const auto found = fit(layout);
      if (found > best.first || (found == best.first && found.first && best.second.name.empty()))
        best = {found, layout};
    }
    return best;
  }

  void place(Binding& binding, Diagnostics& errors) const {
    const Layout& layout = binding.layout;
    std::vector<ColumnId> lacking;
    for (const ColumnId id : columns_under(layout)) {
      const Column& column = program_.columns[id];
      const bool is_input = column.role == Role::input;
      const std::vector<size_t> found = find(names_of(layout, id));
      if (!found.empty()) binding.positions[id] = found[0];
      if (is_input && !needs_.needs(id)) continue;
      if (found.empty() &&
          (!is_input || (needs_.always_needs(id) && !column.fallback && !column.type.optional))) {
        lacking.push_back(id);
      }
      if (found.size() > 1) errors.push_back(twice(id, found));
      if (!found.empty() && is_input && column.type.kind == Kind::number)
        take_unit(binding, id, found[0], errors);
    }
    for (const ColumnId id : lacking)
      errors.push_back(missing(names_of(layout, id), binding).at(program_.columns[id].span));
    for (const ColumnId id : columns_under(layout)) {
      const Column& column = program_.columns[id];
      if (binding.positions.contains(id) || (!column.fallback && !column.type.optional)) continue;
      const std::string name = normalize_heading(names_of(layout, id)[0]);
      for (size_t position = 0; position < normalized_.size(); ++position) {
        const std::string& spare = normalized_[position][1];
        const bool is_taken =
            std::ranges::any_of(binding.positions, [&](const auto& each) { return each.second == position; });
        if (is_taken || std::abs(std::ssize(spare) - std::ssize(name)) > 3 || name.size() < 4 ||
            !closest(name, {spare}))
          continue;
        binding.near_misses.push_back(
            warning(Code::missing_column, fmt::format("the file has no column `{}`, but has one headed {}",
                                                      column.name, in_quotes(headings_.names[position])))
                .in({file_, headings_.line, position + 1})
                .note("if that is the one meant, rename it, or list the heading in a layout in pack.toml"));
      }
    }
    if (layout.zone_heading.empty()) return;
    const std::vector<size_t> zone = find({layout.zone_heading});
    if (zone.empty()) errors.push_back(missing({layout.zone_heading}, binding));
    if (!zone.empty()) binding.zone_position = zone[0];
  }

 private:
  std::vector<std::string> names_of(const Layout& layout, ColumnId id) const {
    const auto found = layout.headings.find(id);
    return found == layout.headings.end() ? std::vector{program_.columns[id].name} : found->second;
  }

  std::vector<size_t> find(std::vector<std::string> names) const {
    for (std::string& name : names) name = normalize_heading(name);
    std::vector<size_t> found;
    for (size_t form = 0; form < 2 && found.empty(); ++form) {
      for (size_t position = 0; position < normalized_.size(); ++position) {
        if (std::ranges::count(names, normalized_[position][form]) > 0) found.push_back(position);
      }
    }
    return found;
  }

  /// A layout that lists a heading has said that it fits, whatever its unit seems to be.
  void take_unit(Binding& binding, ColumnId id, size_t position, Diagnostics& errors) const {
    const Column& column = program_.columns[id];
    const auto unit = unit_in(program_, headings_.names[position]);
    if (unit && unit->first.dimension == column.type.unit.dimension) {
      binding.units[id] = unit->first;
    } else if (unit && !binding.layout.headings.contains(id)) {
      errors.push_back(
          error(Code::unit_mismatch,
                fmt::format("the heading {} is in {}, but `{}` is {}", in_quotes(headings_.names[position]),
                            unit->first.name, column.name,
                            column.type.unit.name.empty() ? "a plain number" : "in " + column.type.unit.name))
              .in({file_, headings_.line, position + 1})
              .note("if the figures are right as they are, list the heading in a layout in pack.toml"));
    }
  }

  Diagnostic twice(ColumnId id, const std::vector<size_t>& found) const {
    return error(Code::bad_file, fmt::format("columns {} and {} could both be `{}`", found[0] + 1,
                                             found[1] + 1, program_.columns[id].name))
        .in({file_, headings_.line})
        .note(fmt::format("they are headed {} and {}; rename or remove one",
                          in_quotes(headings_.names[found[0]]), in_quotes(headings_.names[found[1]])));
  }

  Diagnostic missing(const std::vector<std::string>& names, const Binding& binding) const {
    std::vector<std::string> spare = headings_.names;
    for (const auto& [id, position] : binding.positions) spare[position].clear();
    const auto guess = closest(names[0], spare);
    return error(Code::missing_column, fmt::format("the file has no column {}, which table `{}` needs",
                                                   list_names(names, "or"), table_.name))
        .in({file_, headings_.line})
        .note(
            guess
                ? fmt::format(
                      "is it the column headed {}? Rename that, or list the heading in a layout in pack.toml",
                      in_quotes(*guess))
                : "its headings are " + list_names(headings_.names))
        .note(binding.layout.name.empty()
                  ? ""
                  : fmt::format("the file was read in layout `{}`", binding.layout.name));
  }

  const Program& program_;
  const Needs& needs_;
  const Table& table_;
  const std::string& file_;
  const Headings& headings_;
  std::vector<std::array<std::string, 2>> normalized_;  ///< Each heading with its unit, and without.
};

}  // namespace

std::string normalize_heading(std::string_view heading) {
  std::string result = lower_case(heading);
  for (size_t at = 0; (at = result.find("\xC2\xA0", at)) != std::string::npos;) result.erase(at, 2);
  std::erase_if(result, [](unsigned char byte) { return byte < 0x80 && std::isalnum(byte) == 0; });
  return result;
}

Binding bind_headings(const Program& program, const Needs& needs, const Input& input,
                      std::optional<Chunk>& first, char delimiter) {
  constexpr int most_title_rows = 50;
  Binding best{0, input.shown()};
  std::pair<bool, size_t> best_fit;
  for (int row = 0; first && row <= most_title_rows && !(best_fit.first && best_fit.second > 0); ++row) {
    Headings headings = take_headings(*first, delimiter, best.file);
    if (headings.names.empty()) break;
    const Binder binder(program, needs, input.table, best.file, headings);
    const auto [fit, layout] = binder.choose_layout(input.is_example);
    if (row == 0 || fit > best_fit) {
      best_fit = fit;
      best.layout = layout;
      best.headings = std::move(headings);
    }
    // With nothing to know its headings by, a file has no title.
    if (input.is_example || binder.columns_under({}).empty()) break;
  }
  if (best.headings.names.empty()) {
    throw Refusal(
        error(Code::bad_file, "the file is empty: it needs at least a line of headings").in({best.file}));
  }
  Diagnostics errors;
  Binder(program, needs, input.table, best.file, best.headings).place(best, errors);
  if (errors.empty() && best_fit.second == 0 && !input.is_example) {
    errors.push_back(error(Code::missing_column, fmt::format("the file has no column of table `{}`",
                                                             program.tables[input.table].name))
                         .in({best.file, best.headings.line}));
  }
  if (!errors.empty()) throw Refusal(std::move(errors));
  if (best.layout.decimal_mark == DecimalMark::unknown && first && !input.is_example)
    best.layout.decimal_mark = find_decimal_mark(program, best, *first);
  return best;
}

}  // namespace tariffc
