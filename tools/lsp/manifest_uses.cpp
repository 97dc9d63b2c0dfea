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

/// Each setting's whole path of keys, with its value as the last part.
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
      append_keys(settings.emplace_back(section), line.substr(0, equals));
      settings.back().push_back(unquoted(line.substr(equals + 1)));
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
    if (path.size() != 4) continue;
    if (const int32_t base = program.find_revision(path[3]);
        path[0] == "revisions" && path[2] == "builds_on" && base != none)
      add(path[3], program.revisions[base].span);
    const TableId table = program.find_table(path[3]);
    if (path[0] != "layouts" || path[2] != "table" || table == none) continue;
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
