#include "tools/lsp/client.h"

#include <algorithm>

namespace tariffc::lsp {
namespace {

bool has(const Json& list, const Json& item) {
  return list.is_array() && std::find(list.begin(), list.end(), item) != list.end();
}

/// Undoes the fences and escapes of the server's own Markdown.
std::string as_plain_text(std::string_view markdown) {
  std::string text;
  bool is_fenced = false;
  for (size_t at = 0; at < markdown.size(); ++at) {
    if ((at == 0 || markdown[at - 1] == '\n') && markdown.substr(at).starts_with("```")) {
      is_fenced = !is_fenced;
      at = std::min(markdown.find('\n', at), markdown.size());
    } else if (!is_fenced && markdown.substr(at).starts_with("**")) {
      ++at;
    } else {
      text += markdown[!is_fenced && markdown[at] == '\\' && at + 1 < markdown.size() ? ++at : at];
    }
  }
  return text;
}

}  // namespace

Json Client::at(const std::string& path) const {
  const Json::json_pointer pointer(path);
  return capabilities_.contains(pointer) ? capabilities_[pointer] : Json();
}

void Client::adapt_markup(Json& markup, const char* formats) const {
  if (!has(at(formats), "markdown"))
    markup = {{"kind", "plaintext"}, {"value", as_plain_text(markup["value"].get<std::string>())}};
}

// An editor that lists its kinds promises to cope with others. One that does not knows only the first 18.
void Client::adapt_kind(Json& item, const std::string& kinds, int plain_kind) const {
  constexpr int first_kinds = 18;
  if (item["kind"] > first_kinds && !at(kinds + "/valueSet").is_array()) item["kind"] = plain_kind;
}

void Client::adapt_diagnostic(Json& diagnostic) const {
  if (!can("/textDocument/publishDiagnostics/relatedInformation")) diagnostic.erase("relatedInformation");
}

Json Client::adapted(const std::string& method, Json json) const {
  constexpr int variable_symbol = 13;
  constexpr int variable_item = 6;
  if (json.is_null()) return json;
  if (method == "initialize") {
    if (!can("/textDocument/rename/prepareSupport")) json["capabilities"]["renameProvider"] = true;
    json["capabilities"]["codeActionProvider"] =
        at("/textDocument/codeAction/codeActionLiteralSupport").is_object();
  } else if (method == "textDocument/hover") {
    adapt_markup(json["contents"], "/textDocument/hover/contentFormat");
  } else if (method == "textDocument/completion") {
    for (Json& item : json) {
      adapt_kind(item, "/textDocument/completion/completionItemKind", variable_item);
      if (item.contains("documentation"))
        adapt_markup(item["documentation"], "/textDocument/completion/completionItem/documentationFormat");
    }
  } else if (method == "textDocument/documentSymbol" || method == "workspace/symbol") {
    for (Json& item : json) adapt_kind(item, "/" + method + "/symbolKind", variable_symbol);
  } else if (method == "textDocument/codeAction") {
    if (!at("/textDocument/codeAction/codeActionLiteralSupport").is_object()) return Json::array();
    for (Json& action : json) adapt_diagnostic(action["diagnostics"][0]);
  } else if (method == "textDocument/publishDiagnostics") {
    for (Json& diagnostic : json["diagnostics"]) adapt_diagnostic(diagnostic);
    if (!can("/textDocument/publishDiagnostics/versionSupport")) json.erase("version");
  }
  return json;
}

}  // namespace tariffc::lsp
