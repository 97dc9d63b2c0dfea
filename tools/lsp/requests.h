// The editor's questions and their answers, in the protocol's JSON.
#pragma once

#include <nlohmann/json.hpp>

#include "tools/lsp/workspace.h"

namespace tariffc::lsp {

using Json = nlohmann::json;

/// Those of the server, for the answer to `initialize`.
Json capabilities();

/// Nothing if there is no such method. Throws a `Refusal` if it cannot be done, and a `Json::exception`
/// if the parameters are malformed.
std::optional<Json> answer(Workspace& workspace, const std::string& method, const Json& parameters);

Range range_of(const Json& range);
Json json_of(const Workspace& workspace, const Problem& problem);

/// For a module of the standard library, this is a read-only copy in the user's cache folder.
std::string uri_of(const Workspace& workspace, const std::string& path);

}  // namespace tariffc::lsp
