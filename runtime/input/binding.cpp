#include "runtime/input/binding.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

class Binder {
 public:
  Binder(const Program& program, const Needs& needs, TableId table, const std::string& file,
         const Headings& headings)
      : program_(program), needs_(needs), table_(program.tables[table]), file_(file), headings_(headings) {
    for (const std::string& name : headings.names) normalized_.push_back(normalize_heading(name));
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
      if (!found.empty() && is_input && !layout.headings.contains(id) && column.type.kind == Kind::number &&
          headings_.names[found[0]].find('%') != std::string::npos && column.type.unit.name != "%") {
        errors.push_back(
            error(Code::bad_file, fmt::format("the heading {} says percent, but `{}` is not declared in %",
                                              in_quotes(headings_.names[found[0]]), column.name))
                .in({file_, headings_.line, found[0] + 1}));
      }
    }
    for (const ColumnId id : lacking)
      errors.push_back(missing(names_of(layout, id), binding).at(program_.columns[id].span));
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
    for (size_t position = 0; position < normalized_.size(); ++position) {
      if (std::ranges::count(names, normalized_[position]) > 0) found.push_back(position);
    }
    return found;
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
  std::vector<std::string> normalized_;
};

}  // namespace

std::string normalize_heading(std::string_view heading) {
  std::string result = lower_case(heading);
  for (size_t at = 0; (at = result.find("\xC2\xA0", at)) != std::string::npos;) result.erase(at, 2);
  std::erase_if(result, [](unsigned char byte) { return byte < 0x80 && std::isalnum(byte) == 0; });
  return result;
}

Binding bind(const Program& program, const Needs& needs, const Input& input, Headings headings) {
  const TableId table = input.table;
  const std::string& file = input.name;
  if (headings.names.empty()) {
    throw Refusal(
        error(Code::bad_file, "the file is empty: it needs at least a line of headings").in({file}));
  }
  Binding binding{0, file, std::move(headings)};
  const Binder binder(program, needs, table, file, binding.headings);
  auto best = binder.fit(binding.layout);
  for (const Layout& layout : program.layouts) {
    if (layout.table != table || input.is_example) continue;
    const auto fit = binder.fit(layout);
    if (fit > best || (fit == best && fit.first && binding.layout.name.empty())) {
      best = fit;
      binding.layout = layout;
    }
  }
  Diagnostics errors;
  binder.place(binding, errors);
  if (!errors.empty()) throw Refusal(std::move(errors));
  return binding;
}

}  // namespace tariffc
