// The JSON forms of messages and results.
#pragma once

#include <nlohmann/json.hpp>

#include "runtime/tables/context.h"

namespace tariffc::cli {

using Json = nlohmann::ordered_json;

/// Never throws on text that is not UTF-8.
std::string dump(const Json& json, int indent = -1);

/// Null for an empty text, or no date.
Json or_null(const std::string& text);
Json or_null(std::optional<Date> date);

Json to_json(const Diagnostic& diagnostic, const Sources& sources);

/// An object for each row, each after a comma. Numbers keep all the digits that CSV would show.
std::string json_rows(const Context& context, const std::vector<ColumnId>& columns, Slice slice);

}  // namespace tariffc::cli
