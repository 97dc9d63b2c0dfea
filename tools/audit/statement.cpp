#include "tools/audit/statement.h"

#include <fmt/core.h>

#include <filesystem>
#include <fstream>

#include "runtime/input/source.h"
#include "runtime/messages/wording.h"
#include "runtime/program/excerpt.h"

namespace tariffc::audit {
namespace {

class Twin {
 public:
  Twin(Program& program, TableId original, std::vector<ColumnId> figures)
      : values(std::move(figures)), program_(program), id_(static_cast<TableId>(program.tables.size())) {
    const Table& ours = program.tables[original];
    Table& table = program.tables.emplace_back(
        Table{.name = ours.name, .span = ours.span, .timing = ours.timing, .grain = ours.grain});
    for (const ColumnId key : ours.keys) table.keys.push_back(copy(key));
    if (ours.has_time()) std::tie(table.start, table.end) = std::pair(copy(ours.start), copy(ours.end));
    for (const ColumnId time : ours.times) table.times.push_back(copy(time));
    for (const ColumnId value : values) {
      Column& column = program.columns[copy(value)];
      column.role = Role::input;
      column.type.optional = true;
    }
    for (Layout layout : std::vector(program.layouts)) {
      if (layout.table != original) continue;
      layout.table = id_;
      for (const auto& [field, names] : std::exchange(layout.headings, {})) {
        if (field < 0 || twins.contains(field)) layout.headings[field < 0 ? field : twins[field]] = names;
      }
      for (const auto& [field, standby] : std::exchange(layout.standbys, {})) {
        if (twins.contains(field)) layout.standbys[twins[field]] = standby;
      }
      for (const auto& [field, occurrence] : std::exchange(layout.occurrences, {})) {
        if (field < 0 || twins.contains(field))
          layout.occurrences[field < 0 ? field : twins[field]] = occurrence;
      }
      for (const auto& [field, unit] : std::exchange(layout.units, {})) {
        if (twins.contains(field)) layout.units[twins[field]] = unit;
      }
      if (layout.across >= 0) layout.across = twins.at(*layout.across);
      program.layouts.push_back(std::move(layout));
    }
  }

  TableId id() const { return id_; }

  std::vector<ColumnId> values;
  std::map<ColumnId, ColumnId> twins;

 private:
  ColumnId copy(ColumnId original) {
    const auto [entry, added] = twins.try_emplace(original, static_cast<ColumnId>(program_.columns.size()));
    if (!added) return entry->second;
    const Column* named = &program_.columns[original];
    if (named->role == Role::reduction) named = &program_.columns[named->reduction.argument];
    const Column& ours = *named;
    program_.columns.push_back({.name = ours.name,
                                .table = id_,
                                .role = ours.role,
                                .type = ours.type,
                                .span = ours.span,
                                .owner = entry->second});
    if (!ours.name.empty()) program_.tables[id_].columns.push_back(entry->second);
    return entry->second;
  }

  Program& program_;
  TableId id_;
};

void note_unknown(const Program& program, TableId table, const Binding& binding,
                  std::set<std::string>& unknown) {
  std::vector<std::string> headings = binding.headings.names;
  for (const auto& [id, field] : binding.fields) {
    for (const size_t position : field.positions) {
      if (position < headings.size()) headings[position].clear();
    }
  }
  const std::vector<std::string> known = program.names_of(program.tables[table].columns);
  for (const std::string& heading : headings) {
    if (!heading.empty() && std::ranges::count(known, normalize_heading(heading), normalize_heading) == 0)
      unknown.insert(heading);
  }
}

/// If it `is_exacting`, each file must have some of the figures, and no heading that is nearly one's name.
Statement add_twin(Program& program, TableId table, std::vector<ColumnId> figures, std::vector<Input>& files,
                   bool is_exacting) {
  Twin twin(program, table, std::move(figures));
  const Schedule schedule(program, {});
  const Needs nothing(program, schedule, {});
  std::vector<bool> offered(twin.values.size());
  Statement statement{twin.id()};
  for (Input& file : files) {
    file.table = twin.id();
    if (!file.can_be_read_twice()) {
      std::ifstream pipe(file.name == "-" ? "/dev/stdin" : file.name, std::ios::binary);
      if (std::error_code ignored; pipe && !std::filesystem::is_directory(file.name, ignored))
        file.text.emplace(std::istreambuf_iterator<char>(pipe), std::istreambuf_iterator<char>());
    }
    const Source source(program, nothing, file, 0);
    if (!source.binding) continue;
    const Binding& binding = *source.binding;
    if (is_exacting && !binding.near_misses.empty()) {
      Diagnostic miss = binding.near_misses[0];
      miss.severity = Severity::error;
      throw Refusal(std::move(miss));
    }
    if (binding.layout.name.empty()) note_unknown(program, table, binding, statement.unknown);
    bool has_figures = false;
    for (size_t i = 0; i < offered.size(); ++i) {
      const ColumnId id = twin.twins[twin.values[i]];
      const auto field = binding.fields.find(id);
      // Which measures a file has is not known yet, so the layout must list them.
      if (field != binding.fields.end() &&
          (field->second.measures.empty() || binding.layout.headings.contains(id)))
        offered[i] = has_figures = true;
    }
    if (has_figures || !is_exacting) continue;
    throw Refusal(
        error(Code::missing_column,
              fmt::format("the file has no figures for any rule of `{}`", program.tables[table].name))
            .in({file.name, binding.headings.line})
            .note(fmt::format("its headings are {}; the rules are {}", list_names(binding.headings.names),
                              list_names(program.names_of(twin.values)))));
  }
  for (size_t i = 0; i < offered.size(); ++i) {
    if (!offered[i]) continue;
    statement.ours.push_back(twin.values[i]);
    statement.theirs.push_back(twin.twins[twin.values[i]]);
  }
  return statement;
}

/// The look-ups of a table's rules that a heading can stand for: no other has the name of what they give.
std::vector<ColumnId> look_ups_of(const Program& program, TableId table) {
  std::map<std::string, std::vector<ColumnId>> by_name;
  for (ColumnId id = 0; id < std::ssize(program.columns); ++id) {
    const Column& column = program.columns[id];
    if (column.table != table || column.role != Role::reduction || column.reduction.extent != Extent::one)
      continue;
    const Column& given = program.columns[column.reduction.argument];
    if ((given.role == Role::input || given.role == Role::rule) &&
        program.find_column(table, given.name) == none)
      by_name[given.name].push_back(id);
  }
  std::vector<ColumnId> found;
  for (const auto& [name, ids] : by_name) {
    const auto text_of = [&](ColumnId id) { return one_line(program.sources, program.columns[id].span); };
    if (std::ranges::count(ids, text_of(ids[0]), text_of) == std::ssize(ids)) found.push_back(ids[0]);
  }
  return found;
}

}  // namespace

Statement add_statement(Program& program, TableId table, std::vector<Input>& files, bool may_have_no_rule) {
  const std::vector<ColumnId> rules = program.columns_of(table, Role::rule);
  const std::vector<ColumnId> inputs = program.columns_of(table, Role::input);
  const bool has_only_inputs =
      rules.empty() ||
      (may_have_no_rule && !inputs.empty() && add_twin(program, table, rules, files, false).ours.empty() &&
       !add_twin(program, table, inputs, files, false).ours.empty());
  return add_twin(program, table, has_only_inputs ? inputs : rules, files, true);
}

Statement add_workings(Program& program, TableId table, std::vector<Input>& files) {
  std::vector<ColumnId> figures = look_ups_of(program, table);
  for (const Role role : {Role::input, Role::rule})
    std::ranges::copy(program.columns_of(table, role), std::back_inserter(figures));
  return add_twin(program, table, figures, files, false);
}

}  // namespace tariffc::audit
