#include "tools/changes/witness.h"

#include <fmt/format.h>

#include "compiler/format/format.h"
#include "runtime/messages/wording.h"
#include "runtime/output/csv.h"
#include "runtime/time/stamp.h"

namespace tariffc::audit {
namespace {

/// `words` are those for `as_of`, `known_at` and `with`.
std::string spell(const Program& program, const Dating& dating, const std::array<const char*, 3>& words) {
  std::vector<std::string> parts;
  if (dating.as_of) parts.push_back(fmt::format("{} {}", words[0], format_date(*dating.as_of)));
  if (dating.known_at) parts.push_back(fmt::format("{} {}", words[1], format_date(*dating.known_at)));
  for (const auto& [revision, from] : dating.with)
    parts.push_back(fmt::format("{} {}{}", words[2], program.revisions[revision].name,
                                from ? "@" + format_date(*from) : ""));
  return fmt::format("{}", fmt::join(parts, " "));
}

std::string row_of(const std::vector<std::string>& cells) {
  return fmt::format("| {} |\n", fmt::join(cells, " | "));
}

}  // namespace

std::string Sheet::csv() const {
  std::string text = csv_line(headings);
  for (const auto& row : rows) text += row == std::vector<std::string>{""} ? "\"\"\n" : csv_line(row);
  return text;
}

std::string options_of(const Program& program, const Dating& dating) {
  return spell(program, dating, {"--as-of", "--known-at", "--with"});
}

std::string as_example(const Witness& witness, const Program& program, ColumnId column,
                       const std::string& name) {
  const Column& rule = program.columns[column];
  std::string text = fmt::format(
      "# The result is the new rule's own, so check it against the document. The old rule gives {}.\n"
      "example \"A change to {}\" {} {{\n",
      printable(witness.results[0]), name, spell(program, witness.datings[1], {"on", "known_at", "with"}));
  for (const Sheet& sheet : witness.inputs) {
    const TableId table = program.find_table(sheet.table);
    if (table == none || program.tables[table].source != none) continue;
    const auto known_of = [&](const std::vector<std::string>& cells) {
      std::vector<std::string> known;
      for (size_t i = 0; i < cells.size(); ++i) {
        const ColumnId id = program.find_column(table, sheet.headings[i]);
        if (id != none && (program.columns[id].role == Role::input ||
                           std::ranges::count(program.identity_of(table), id) > 0))
          known.push_back(cells[i]);
      }
      return row_of(known);
    };
    text += fmt::format("given {}\n{}", sheet.table, known_of(sheet.headings));
    for (const auto& row : sheet.rows) text += known_of(row);
  }
  std::array<std::vector<std::string>, 2> lines;
  for (const auto& [heading, value] : witness.row) {
    lines[0].push_back(heading);
    lines[1].push_back(value);
  }
  lines[0].push_back(rule.name);
  lines[1].push_back(witness.figure);
  text += fmt::format("expect {}{}\n{}{}}}\n", witness.row.empty() ? "" : "some ",
                      program.tables[rule.table].name, row_of(lines[0]), row_of(lines[1]));
  return format_rules({{"example.tariff", text}});
}

}  // namespace tariffc::audit
