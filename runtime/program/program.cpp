#include "runtime/program/program.h"

#include <algorithm>

namespace tariffc {
namespace {

template <class All>
int32_t index_named(const All& all, std::string_view name) {
  const auto found = std::ranges::find(all, name, &All::value_type::name);
  return found == all.end() ? none : static_cast<int32_t>(found - all.begin());
}

template <class All>
std::vector<std::string> all_names(const All& all) {
  std::vector<std::string> names;
  for (const auto& each : all) {
    if (!each.name.empty()) names.push_back(each.name);
  }
  return names;
}

}  // namespace

TableId Program::find_table(std::string_view wanted) const {
  return wanted.empty() ? none : index_named(tables, wanted);
}

int32_t Program::find_revision(std::string_view wanted) const { return index_named(revisions, wanted); }
std::vector<std::string> Program::table_names() const { return all_names(tables); }
std::vector<std::string> Program::revision_names() const { return all_names(revisions); }

std::vector<std::string> Program::source_names(const Table& table) const {
  std::vector<std::string> names;
  for (const TableId source : table.sources()) names.push_back(tables[source].name);
  return names;
}

ColumnId Program::find_column(TableId table, std::string_view wanted) const {
  for (const ColumnId id : tables[table].columns) {
    if (columns[id].name == wanted) return id;
  }
  return none;
}

std::vector<std::string> Program::names_of(const std::vector<ColumnId>& ids) const {
  std::vector<std::string> names;
  names.reserve(ids.size());
  for (const ColumnId id : ids) names.push_back(columns[id].name);
  return names;
}

std::vector<ColumnId> Program::columns_of(TableId table, Role role) const {
  std::vector<ColumnId> found = tables[table].columns;
  std::erase_if(found, [&](ColumnId id) { return columns[id].role != role; });
  return found;
}

std::string Program::full_name(ColumnId column) const {
  const Column& named = columns[columns[column].owner];
  if (named.table != none && tables[named.table].stand_in == columns[column].owner)
    return tables[named.table].name;
  if (named.table == none || tables[named.table].name.empty()) return named.name;
  return tables[named.table].name + "." + named.name;
}

TableId Program::root_of(TableId table) const {
  while (tables[table].source != none) table = tables[table].source;
  return table;
}

std::vector<TableId> Program::roots_of(TableId table) const {
  if (tables[table].source == none) return {table};
  std::vector<TableId> roots;
  for (const TableId source : tables[table].sources()) {
    for (const TableId root : roots_of(source)) {
      if (std::ranges::count(roots, root) == 0) roots.push_back(root);
    }
  }
  return roots;
}

bool Program::is_money(ColumnId column) const {
  const Dimension& dimension = columns[column].type.unit.dimension;
  return dimension.size() == 1 && dimension.begin()->second == 1 &&
         std::ranges::count(currencies, dimension.begin()->first) > 0;
}

const Contributor& Program::contributor_of(Span span) const {
  return contributors[span.known() ? sources[span.file].contributor : 0];
}

bool Program::is_plain_roll_up(TableId id) const {
  const Table& table = tables[id];
  return table.source != none && table.derivation == Derivation::groups && table.filter == none &&
         !table.is_union() &&
         std::ranges::none_of(table.keys, [&](ColumnId key) { return columns[key].source == none; });
}

std::vector<ColumnId> Program::row_sources(TableId id) const {
  const Table& table = tables[id];
  std::vector<ColumnId> found;
  found.reserve(table.keys.size());
  for (const ColumnId key : table.keys) found.push_back(columns[key].source);
  found.insert(found.end(), {table.filter, table.opens, table.closes});
  for (const OtherSource& other : table.other_sources)
    found.insert(found.end(), other.keys.begin(), other.keys.end());
  std::erase(found, none);
  return found;
}

std::vector<ColumnId> Program::row_sources(TableId table, TableId source) const {
  std::vector<ColumnId> found = row_sources(table);
  std::erase_if(found, [&](ColumnId id) { return columns[id].table != source; });
  return found;
}

std::vector<ColumnId> Program::identity_of(TableId table) const {
  std::vector<ColumnId> identity = tables[table].keys;
  identity.insert(identity.end(), tables[table].times.begin(), tables[table].times.end());
  return identity;
}

std::vector<ColumnId> Reduction::counts() const {
  std::vector<ColumnId> all;
  all.reserve(picks.size());
  for (const Pick& pick : picks) all.push_back(pick.count);
  return all;
}

std::vector<TableId> Table::sources() const {
  std::vector<TableId> all;
  if (source != none) all.push_back(source);
  for (const OtherSource& other : other_sources) all.push_back(other.table);
  return all;
}

std::vector<ColumnId> spine_of(const Table& table) {
  std::vector<ColumnId> spine = table.keys;
  if (table.has_time()) spine.insert(spine.end(), {table.start, table.end});
  spine.insert(spine.end(), table.provenance.begin(), table.provenance.end());
  return spine;
}

}  // namespace tariffc
