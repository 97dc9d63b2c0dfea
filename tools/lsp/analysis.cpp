#include "tools/lsp/analysis.h"

#include <algorithm>

#include "tools/lsp/manifest_uses.h"

namespace tariffc::lsp {
namespace {

bool is_letter(std::string_view text, size_t at) {
  return at < text.size() && (std::isalnum(static_cast<unsigned char>(text[at])) != 0 || text[at] == '_');
}

/// Where `name` stands as a whole word in `span`, which can also hold quotes, spaces or a table's name.
Span narrowed(const Sources& sources, Span span, std::string_view name, bool is_table) {
  const std::string_view text = sources[span.file].text;
  Span found;
  for (uint32_t at = span.begin; at + name.size() <= span.end && !(is_table && found.known()); ++at) {
    if (text.substr(at).starts_with(name) && !is_letter(text, at - size_t{1}) &&
        !is_letter(text, at + name.size()))
      found = {span.file, at, static_cast<uint32_t>(at + name.size())};
  }
  return found;
}

}  // namespace

Analysis::Analysis(PackFiles from)
    : files(std::move(from)), pack(compile(files)), symbols(symbols_of(parse_pack(files).tree, pack)) {
  for (const SourceFile& file : sources()) lines_.emplace_back(file.text);
  std::ranges::stable_sort(symbols, {}, &Symbol::span);
  for (const Use& use : pack.uses) add_use(use);
  for (const Use& use : manifest_uses(pack.program)) add_use(use);
}

void Analysis::add_use(Use use) {
  const Symbol* symbol = declared_at(use.declaration);
  if (symbol == nullptr) return;
  use.span = narrowed(sources(), use.span, symbol->name,
                      symbol->sort == Sort::table || symbol->sort == Sort::enumeration);
  if (use.span.known()) uses.insert(use);
}

int32_t Analysis::file_at(const std::string& path) const {
  const auto found = std::ranges::find(sources(), path, &SourceFile::path);
  return found == sources().end() ? none : static_cast<int32_t>(found - sources().begin());
}

Span Analysis::span_at(int32_t file, Point point) const {
  const auto offset = static_cast<uint32_t>(lines_[file].offset_of(point));
  return {file, offset, offset};
}

Location Analysis::location_of(Span span) const {
  const Lines& lines = lines_[span.file];
  return {sources()[span.file].path, {lines.point_of(span.begin), lines.point_of(span.end)}};
}

Span Analysis::word_at(Span caret) const {
  const std::string_view text = sources()[caret.file].text;
  while (is_letter(text, caret.begin - size_t{1})) --caret.begin;
  while (is_letter(text, caret.end)) ++caret.end;
  // The figure in `5MW` is no part of the name.
  while (caret.begin < caret.end && std::isdigit(static_cast<unsigned char>(text[caret.begin])) != 0)
    ++caret.begin;
  return caret.begin == caret.end ? Span{} : caret;
}

const Symbol* Analysis::declared_at(Span span) const {
  const auto found = std::ranges::lower_bound(symbols, span, {}, &Symbol::span);
  return span.known() && found != symbols.end() && found->span == span ? &*found : nullptr;
}

const Symbol* Analysis::symbol_at(Span word) const {
  if (!word.known()) return nullptr;
  if (const Symbol* declared = declared_at(word)) return declared;
  if (const std::vector<Span> found = declarations_of(word); !found.empty()) return declared_at(found[0]);
  const bool is_called = std::string_view(sources()[word.file].text).substr(word.end).starts_with('(');
  for (const Symbol& each : symbols) {
    if (!each.span.known() && each.name == text_of(sources(), word) &&
        is_called == (each.sort == Sort::function))
      return &each;
  }
  return nullptr;
}

std::vector<Span> Analysis::declarations_of(Span word) const {
  std::vector<Span> found;
  for (auto use = uses.lower_bound({word}); use != uses.end() && use->span == word; ++use) {
    if (!use->implicit) found.push_back(use->declaration);
  }
  if (found.empty() && declared_at(word) != nullptr) found.push_back(word);
  return found;
}

std::set<Span> Analysis::references_to(Span declaration) const {
  std::set<Span> found;
  for (size_t before = SIZE_MAX; before != found.size();) {
    before = found.size();
    for (const Use& use : uses) {
      if (!use.implicit && (use.declaration == declaration || found.contains(use.declaration)))
        found.insert(use.span);
    }
  }
  return found;
}

}  // namespace tariffc::lsp
