#include "tools/lsp/manifest_uses.h"

#include <algorithm>

#include "runtime/messages/wording.h"

namespace tariffc::lsp {
namespace {

using Path = std::vector<std::string_view>;

std::string_view unquoted(std::string_view text) {
  text = trim(text);
  if (!text.starts_with('"') && !text.starts_with('\'')) return text;
  return text.substr(1, text.find(text[0], 1) - 1);
}

void append_keys(Path& path, std::string_view dotted) {
  for (size_t begin = 0; begin <= dotted.size();) {
    const size_t end = std::min(dotted.find('.', begin), dotted.size());
    path.push_back(unquoted(dotted.substr(begin, end - begin)));
    begin = end + 1;
  }
}

/// The value, or each quoted item if it is a list.
std::vector<std::string_view> items_of(std::string_view value) {
  if (!trim(value).starts_with('[')) return {unquoted(value)};
  std::vector<std::string_view> items;
  for (size_t at = value.find_first_of("\"']"); at != std::string_view::npos && value[at] != ']';
       at = value.find_first_of("\"']", at + items.back().size() + 2))
    items.push_back(unquoted(value.substr(at)));
  return items;
}

/// Each setting's whole path of keys, with its value as the last part. A list gives one for each item.
std::vector<Path> settings_of(std::string_view text) {
  std::vector<Path> settings;
  Path section;
  for (size_t begin = 0; begin < text.size();) {
    const size_t end = std::min(text.find('\n', begin), text.size());
    const std::string_view line = trim(text.substr(begin, end - begin));
    begin = end + 1;
    if (line.starts_with('[')) {
      section.clear();
      append_keys(section, line.substr(1, line.find(']') - 1));
    } else if (const size_t equals = line.find('=');
               equals != std::string_view::npos && !line.starts_with('#')) {
      // A list may go on over the lines below.
      const std::string_view value = line.substr(equals + 1);
      const bool is_list = trim(value).starts_with('[');
      for (const std::string_view item :
           items_of(is_list ? text.substr(value.data() - text.data()) : value)) {
        append_keys(settings.emplace_back(section), line.substr(0, equals));
        settings.back().push_back(item);
      }
    }
  }
  return settings;
}

}  // namespace

std::vector<Use> manifest_uses(const Program& program) {
  std::vector<Use> uses;
  if (program.sources.empty()) return uses;
  const std::string_view text = program.sources[0].text;  // It is always read first.
  const auto add = [&](std::string_view name, Span declaration) {
    const auto at = static_cast<uint32_t>(name.data() - text.data());
    uses.push_back({{0, at, static_cast<uint32_t>(at + name.size())}, declaration});
  };
  const std::vector<Path> settings = settings_of(text);
  for (const Path& path : settings) {
    if (path.size() < 4) continue;
    const auto is = [&](std::string_view section, std::string_view key) {
      return path[0] == section && path[2] == key;
    };
    if (const int32_t revision = program.find_revision(path[3]);
        revision != none && (is("revisions", "builds_on") || is("samples", "with")))
      add(path[3], program.revisions[revision].span);
    const TableId table = program.find_table(path[3]);
    if (table == none) continue;
    if (is("samples", "inputs") || is("samples", "tables")) add(path[3], program.tables[table].span);
    if (!is("layouts", "table")) continue;
    add(path[3], program.tables[table].span);
    for (const Path& other : settings) {
      // A heading can name the key that runs across the columns.
      if (const size_t open = other.back().find('{');
          other.size() > 3 && other[0] == path[0] && other[1] == path[1] && open != std::string_view::npos) {
        const std::string_view name = other.back().substr(open + 1, other.back().find('}', open) - open - 1);
        if (const ColumnId column = name.empty() ? none : program.find_column(table, name); column != none)
          add(name, program.columns[column].span);
      }
      if (other.size() != 5 || other[0] != path[0] || other[1] != path[1] ||
          std::ranges::count(std::array{"columns", "constants", "title", "file_name"}, other[2]) == 0)
        continue;
      if (const ColumnId column = program.find_column(table, other[3]); column != none)
        add(other[3], program.columns[column].span);
    }
  }
  return uses;
}

}  // namespace tariffc::lsp
