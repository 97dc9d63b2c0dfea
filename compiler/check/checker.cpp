#include "compiler/check/checker.h"

#include <fmt/core.h>

#include "compiler/library.h"

namespace tariffc::checking {
namespace {

/// The library module that declares `name`, found by its text since it has not been parsed.
std::string_view module_declaring(const std::string& name) {
  for (const LibraryModule& module : library_modules()) {
    for (const char* form : {"\nfunction {}(", "\nfunction {}<", "\ncalendar {} ", "\nparameter {}:"}) {
      if (module.text.find(fmt::format(fmt::runtime(form), name)) != std::string_view::npos)
        return module.name;
    }
  }
  return {};
}

}  // namespace

Checker::Checker(const syntax::Tree& declarations, Pack& output)
    : tree(declarations),
      pack(output),
      program(output.program),
      broken(tree.broken_names.begin(), tree.broken_names.end()) {}

TableId Checker::find_table(const Word& name) const {
  const TableId table = program.find_table(home_of(name.span).prefix + name.text);
  return table != none ? table : program.find_table(name.text);  // A declaration has its prefix already.
}

std::string Checker::source(Span span) const {
  std::string text;
  for (const char byte : text_of(program.sources, span)) {
    const bool is_space = std::isspace(static_cast<unsigned char>(byte)) != 0;
    if (!is_space || !text.ends_with(' ')) text += is_space ? ' ' : byte;
  }
  return text;
}

int64_t Checker::text_number(const std::string& text) {
  const auto [entry, added] = text_numbers_.try_emplace(text, program.texts.size());
  if (added) program.texts.push_back(text);
  return entry->second;
}

ColumnId Checker::add_column(Column column) {
  const auto id = static_cast<ColumnId>(program.columns.size());
  if (column.owner == none) column.owner = id;
  program.columns.push_back(std::move(column));
  return id;
}

void Checker::note_use(Span use, Span declaration, bool implicit) {
  if (use.known() && declaration.known() && use != declaration)
    pack.uses.insert({use, declaration, implicit});
}

void Checker::note_member(const Word& name, int32_t enumeration) {
  for (int32_t id = 0; id < std::ssize(tree.enumerations); ++id) {
    if (enumeration != none && id != enumeration) continue;
    for (const Word& member : tree.enumerations[id].members) {
      if (member.text == name.text) note_use(name.span, member.span);
    }
  }
}

void Checker::report(Diagnostic diagnostic) {
  // A function or curve is checked again at each use, and would repeat itself.
  const Span place = diagnostic.labels.empty() ? Span{} : diagnostic.labels[0].span;
  if (reported_.emplace(place, diagnostic.message).second) pack.diagnostics.push_back(std::move(diagnostic));
}

void Checker::reject(Diagnostic diagnostic) {
  report(std::move(diagnostic));
  throw Abandon{};
}

void Checker::reject_unknown(const Word& name, std::string message, std::string advice) {
  if (broken.contains(name.text)) throw Abandon{};
  const std::string_view module = module_declaring(name.text);
  const bool imported =
      std::ranges::any_of(tree.imports, [&](const auto& each) { return each.target.text == module; });
  if (!module.empty() && !imported)
    advice = fmt::format("the standard library has one: add `import {}`", module);
  reject(error(Code::unknown_name, std::move(message)).at(name.span).note(std::move(advice)));
}

void Checker::report_duplicate(const Word& name, Span earlier, std::string advice) {
  report(error(Code::duplicate_name, fmt::format("the name `{}` is taken", name.text))
             .at(name.span)
             .at(earlier, "by this")
             .note(std::move(advice)));
}

}  // namespace tariffc::checking
