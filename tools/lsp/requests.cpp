#include "tools/lsp/requests.h"

#include <fmt/core.h>

#include "compiler/format/format.h"
#include "runtime/messages/wording.h"
#include "tools/lsp/library_copy.h"
#include "tools/lsp/offers.h"
#include "tools/lsp/rename.h"

namespace tariffc::lsp {
namespace {

/// The protocol's `SymbolKind` and `CompletionItemKind`.
struct Kinds {
  int symbol;
  int offer;
};

Kinds kinds_of(Sort sort) {
  switch (sort) {
    case Sort::table: return {23, 22};
    case Sort::field: return {8, 5};
    case Sort::rule: return {7, 10};
    case Sort::check: return {17, 10};
    case Sort::parameter: return {14, 21};
    case Sort::function:
    case Sort::curve: return {12, 3};
    case Sort::calendar: return {19, 12};
    case Sort::enumeration: return {10, 13};
    case Sort::member: return {22, 20};
    case Sort::unit: return {26, 11};
    case Sort::revision:
    case Sort::example: return {24, 23};
    case Sort::local: return {13, 6};
    case Sort::module: return {2, 9};
    case Sort::keyword: break;
  }
  return {20, 14};
}

Point point_of(const Json& point) { return {point.at("line"), point.at("character")}; }
Json json_of(Point point) { return {{"line", point.line}, {"character", point.character}}; }
Json json_of(const Range& range) { return {{"start", json_of(range.start)}, {"end", json_of(range.end)}}; }
Json markdown(const std::string& text) { return {{"kind", "markdown"}, {"value", text}}; }

Json json_of(const Workspace& workspace, const Location& place) {
  return {{"uri", uri_of(workspace, place.path)}, {"range", json_of(place.range)}};
}

/// A request about one file.
struct Question {
  const Workspace& workspace;
  const Analysis& analysis;
  int32_t file;
  const Json& parameters;

  Span caret() const { return analysis.span_at(file, point_of(parameters.at("position"))); }
  Span word() const { return analysis.word_at(caret()); }
  Json range(Span span) const { return json_of(analysis.location_of(span).range); }
  Json location(Span span) const { return json_of(workspace, analysis.location_of(span)); }
};

Json hover(const Question& question) {
  const Symbol* symbol = question.analysis.symbol_at(question.word());
  if (symbol == nullptr) return {};
  return {{"contents",
           markdown(fmt::format("```tariff\n{}\n```\n\n{}", printable(symbol->signature), symbol->markdown))},
          {"range", question.range(question.word())}};
}

Json definition(const Question& question) {
  Json places = Json::array();
  for (const Span span : question.analysis.declarations_of(question.word()))
    places.push_back(question.location(span));
  return places;
}

std::set<Span> occurrences(const Question& question, bool with_declaration) {
  const Symbol* symbol = question.analysis.symbol_at(question.word());
  if (symbol == nullptr || !symbol->span.known()) return {};
  std::set<Span> found = question.analysis.references_to(symbol->span);
  std::erase_if(found, [&](Span span) { return question.analysis.sources()[span.file].in_library; });
  if (with_declaration) found.insert(symbol->span);
  return found;
}

Json references(const Question& question) {
  Json places = Json::array();
  for (const Span span : occurrences(question, question.parameters.at("context").at("includeDeclaration")))
    places.push_back(question.location(span));
  return places;
}

Json highlights(const Question& question) {
  Json places = Json::array();
  for (const Span span : occurrences(question, true)) {
    if (span.file == question.file) places.push_back({{"range", question.range(span)}});
  }
  return places;
}

std::set<Span> places_to_rename(const Question& question) {
  if (question.workspace.buffers().contains(question.analysis.files.folder))
    throw Refusal(error(Code::usage, "this file is in no pack, so the uses of its names are not known"));
  return names_tied_to(question.analysis, question.word());
}

Json prepare_rename(const Question& question) {
  places_to_rename(question);
  return question.range(question.word());
}

Json rename_everywhere(const Question& question) {
  const std::string name = question.parameters.at("newName");
  const std::set<Span> places = places_to_rename(question);
  check_rename(question.analysis, places, name);
  Json changes = Json::object();
  for (const Span span : places) {
    changes[uri_of(question.workspace, question.analysis.sources()[span.file].path)].push_back(
        {{"range", question.range(span)}, {"newText", name}});
  }
  return {{"changes", changes}};
}

Json completion(const Question& question) {
  Json items = Json::array();
  for (const Symbol& offer : offers_at(question.analysis, question.caret())) {
    Json item{{"label", offer.name},
              {"kind", kinds_of(offer.sort).offer},
              {"sortText", fmt::format("{:05}", items.size())}};
    if (!offer.signature.empty()) item["detail"] = offer.signature;
    if (!offer.markdown.empty()) item["documentation"] = markdown(offer.markdown);
    items.push_back(std::move(item));
  }
  return items;
}

/// One edit, of the lines from the first that changes to the last. A file with a mistake is left alone.
Json formatting(const Question& question) {
  const SourceFile& file = question.analysis.sources()[question.file];
  if (file.path.ends_with(manifest_name)) return {};
  const std::string_view before = file.text;
  std::string after;
  try {
    after = format_rules({file});
  } catch (const Refusal& refusal) {
    if (refusal.diagnostics[0].code == Code::internal) throw;
    return {};
  }
  if (after == before) return Json::array();
  const auto same = static_cast<size_t>(std::ranges::mismatch(before, after).in1 - before.begin());
  const size_t begin = before.substr(0, same).rfind('\n') + 1;
  const auto same_at_end =
      std::mismatch(before.rbegin(), before.rend() - begin, after.rbegin(), after.rend() - begin).first -
      before.rbegin();
  const size_t end = std::min(before.find('\n', before.size() - same_at_end), before.size() - 1) + 1;
  const Span span{question.file, static_cast<uint32_t>(begin), static_cast<uint32_t>(end)};
  return Json::array({{{"range", question.range(span)},
                       {"newText", after.substr(begin, after.size() - begin - (before.size() - end))}}});
}

Json quick_fixes(const Question& question) {
  Json actions = Json::array();
  const Range asked = range_of(question.parameters.at("range"));
  for (const Diagnostic& diagnostic : question.analysis.pack.diagnostics) {
    const Problem problem = problem_of(question.analysis, diagnostic);
    const Range& range = problem.place.range;
    if (problem.mend.empty() || question.analysis.file_at(problem.place.path) != question.file ||
        range.start.line > asked.end.line || range.end.line < asked.start.line)
      continue;
    Json changes;
    changes[uri_of(question.workspace, problem.place.path)].push_back(
        {{"range", json_of(range)}, {"newText", problem.mend}});
    actions.push_back({{"title", fmt::format("Change to {}", problem.mend)},
                       {"kind", "quickfix"},
                       {"diagnostics", Json::array({json_of(question.workspace, problem)})},
                       {"edit", {{"changes", changes}}}});
  }
  return actions;
}

template <class Wanted>
void add_symbols(Json& all, const Workspace& workspace, const Analysis& analysis, Wanted wanted) {
  for (const Symbol& each : analysis.symbols) {
    if (!each.span.known() || analysis.sources()[each.span.file].in_library || each.sort == Sort::local ||
        trim(each.name).empty() || !wanted(each))
      continue;
    all.push_back({{"name", each.owner.empty() ? each.name : each.owner + "." + each.name},
                   {"kind", kinds_of(each.sort).symbol},
                   {"location", json_of(workspace, analysis.location_of(each.span))}});
  }
}

Json outline(const Question& question) {
  Json all = Json::array();
  add_symbols(all, question.workspace, question.analysis,
              [&](const Symbol& each) { return each.span.file == question.file; });
  return all;
}

Json search(Workspace& workspace, const std::string& query) {
  Json all = Json::array();
  for (const Analysis* analysis : workspace.analyses()) {
    add_symbols(all, workspace, *analysis, [&](const Symbol& each) {
      return lower_case(each.owner + "." + each.name).find(lower_case(query)) != std::string::npos;
    });
  }
  return all;
}

}  // namespace

Json capabilities() {
  constexpr int incremental = 2;
  return {{"positionEncoding", "utf-16"},
          {"textDocumentSync", {{"openClose", true}, {"change", incremental}, {"save", true}}},
          {"hoverProvider", true},
          {"definitionProvider", true},
          {"referencesProvider", true},
          {"documentHighlightProvider", true},
          {"renameProvider", {{"prepareProvider", true}}},
          {"completionProvider", {{"triggerCharacters", {".", "["}}}},
          {"documentFormattingProvider", true},
          {"codeActionProvider", true},
          {"documentSymbolProvider", true},
          {"workspaceSymbolProvider", true}};
}

std::optional<Json> answer(Workspace& workspace, const std::string& method, const Json& parameters) {
  static const std::map<std::string, Json (*)(const Question&)> about_a_file{
      {"textDocument/hover", hover},
      {"textDocument/definition", definition},
      {"textDocument/references", references},
      {"textDocument/documentHighlight", highlights},
      {"textDocument/prepareRename", prepare_rename},
      {"textDocument/rename", rename_everywhere},
      {"textDocument/completion", completion},
      {"textDocument/formatting", formatting},
      {"textDocument/codeAction", quick_fixes},
      {"textDocument/documentSymbol", outline}};
  if (method == "workspace/symbol") return search(workspace, parameters.at("query"));
  const auto handler = about_a_file.find(method);
  if (handler == about_a_file.end()) return std::nullopt;
  // Other files may have changed on disk unannounced, and edits to a stale text would damage them.
  if (handler->second == rename_everywhere) workspace.forget_all();
  const std::string path = path_of_uri(parameters.at("textDocument").at("uri"));
  const Analysis& analysis = workspace.analysis_of(path);
  const int32_t file = analysis.file_at(path);
  return file == none ? Json() : handler->second({workspace, analysis, file, parameters});
}

Range range_of(const Json& range) { return {point_of(range.at("start")), point_of(range.at("end"))}; }

Json json_of(const Workspace& workspace, const Problem& problem) {
  Json related = Json::array();
  for (const auto& [place, text] : problem.related)
    related.push_back({{"location", json_of(workspace, place)}, {"message", text}});
  return {{"range", json_of(problem.place.range)},
          {"severity", static_cast<int>(problem.severity) + 1},
          {"code", name_of(problem.code)},
          {"source", "tariffc"},
          {"message", problem.message},
          {"relatedInformation", related}};
}

std::string uri_of(const Workspace& workspace, const std::string& path) {
  const auto buffer = workspace.buffers().find(path);
  return buffer == workspace.buffers().end() ? uri_of_path(path_to_open(path)) : buffer->second.uri;
}

}  // namespace tariffc::lsp
