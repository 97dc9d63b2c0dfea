#include "tools/lsp/rename.h"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

#include "compiler/syntax/tokens.h"
#include "runtime/messages/wording.h"
#include "runtime/program/excerpt.h"

namespace tariffc::lsp {
namespace {

/// Where `span` is once every place holds a name that is `growth` bytes longer.
Span moved(Span span, const std::set<Span>& places, int64_t growth) {
  Span result = span;
  for (auto place = places.lower_bound({span.file});
       place != places.end() && place->file == span.file && place->end <= span.end; ++place) {
    if (place->end <= span.begin) result.begin += growth;
    result.end += growth;
  }
  return result;
}

}  // namespace

std::set<Span> names_tied_to(const Analysis& analysis, Span word) {
  if (has_errors(analysis.pack.diagnostics))
    refuse_call("mend the pack's errors first: they can hide uses of the name");
  const Symbol* symbol = analysis.symbol_at(word);
  if (symbol == nullptr || symbol->sort == Sort::example) refuse_call("there is nothing here to rename");
  if (!symbol->span.known()) refuse_call(fmt::format("`{}` is built in", symbol->name));
  std::set<Span> tied{word};
  for (size_t before = 0; before != tied.size();) {
    before = tied.size();
    for (const Use& use : analysis.uses) {
      if (tied.contains(use.span) || tied.contains(use.declaration)) tied.insert({use.span, use.declaration});
    }
  }
  for (const Span span : tied) {
    const SourceFile& file = analysis.sources()[span.file];
    if (file.in_library) refuse_call(fmt::format("`{}` belongs to the standard library", symbol->name));
    if (!file.is_own())
      refuse_call(
          fmt::format("`{}` belongs to {}", symbol->name, analysis.pack.program.contributor_of(span).name));
    if (*std::filesystem::path(file.path).lexically_relative(analysis.files.folder).begin() == "..")
      refuse_call(fmt::format("`{}` is also in {}, which other packs may import", symbol->name, file.path));
  }
  return tied;
}

void check_rename(const Analysis& analysis, const std::set<Span>& places, const std::string& name) {
  if (!syntax::is_name(name)) {
    refuse_call(fmt::format("{} cannot be a name: {}", in_quotes(name),
                            syntax::is_reserved(name)
                                ? "it is a reserved word"
                                : "use letters, digits and `_`, starting with a letter"));
  }
  Sources edited = analysis.sources();
  for (const Span span : std::views::reverse(places))
    edited[span.file].text.replace(span.begin, span.end - span.begin, name);
  PackFiles files = analysis.files;
  files.read = [&](const std::filesystem::path& path) {
    const int32_t file = analysis.file_at(path);
    return file == none ? analysis.files.read(path) : edited[file].text;
  };
  const Analysis after(files);
  for (const Diagnostic& each : after.pack.diagnostics) {
    if (each.severity != Severity::error) continue;
    refuse_call(
        fmt::format("with that name the pack would not compile: {}{}", each.message,
                    each.labels.empty() ? "" : " (" + place_of(after.sources(), each.labels[0].span) + ")"));
  }
  const int64_t growth = std::ssize(name) - (places.begin()->end - places.begin()->begin);
  std::set<Use> expected;
  for (const Use& use : analysis.uses)
    expected.insert({moved(use.span, places, growth), moved(use.declaration, places, growth), use.implicit});
  std::vector<Use> changed;
  std::ranges::set_symmetric_difference(expected, after.uses, std::back_inserter(changed));
  if (!changed.empty()) {
    refuse_call(fmt::format("`{}` is in use: the rename would change what it means at {}", name,
                            place_of(after.sources(), changed[0].span)));
  }
}

}  // namespace tariffc::lsp
