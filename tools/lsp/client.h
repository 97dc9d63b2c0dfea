// What the editor has said that it can take.
#pragma once

#include "tools/lsp/requests.h"

namespace tariffc::lsp {

class Client {
 public:
  explicit Client(Json capabilities = Json::object()) : capabilities_(std::move(capabilities)) {}

  /// `path` is such as `/textDocument/rename/prepareSupport`.
  bool can(const char* path) const { return at(path) == true; }

  /// Leaves out of a result, or of the parameters of a notice, what the editor did not ask for.
  Json adapted(const std::string& method, Json json) const;

 private:
  Json at(const std::string& path) const;
  void adapt_markup(Json& markup, const char* formats) const;
  void adapt_kind(Json& item, const std::string& kinds, int plain_kind) const;
  void adapt_diagnostic(Json& diagnostic) const;

  Json capabilities_;
};

}  // namespace tariffc::lsp
