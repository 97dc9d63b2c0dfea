#include "tools/cli/json.h"

#include <fmt/core.h>

#include "runtime/time/stamp.h"

namespace tariffc::cli {

std::string dump(const Json& json, int indent) {
  const std::string text = json.dump(indent, ' ', false, Json::error_handler_t::replace);
  // JSON lets the second range of control characters through, and a terminal obeys them.
  std::string safe;
  for (size_t at = 0; at < text.size(); ++at) {
    const auto next = static_cast<unsigned char>(text[at + 1]);
    if (text[at] == '\xC2' && next < 0xA0) {
      safe += fmt::format("\\u{:04x}", next);
      ++at;
    } else {
      safe += text[at];
    }
  }
  return safe;
}

Json or_null(const std::string& text) { return text.empty() ? Json() : Json(text); }
Json or_null(std::optional<Date> date) { return date ? Json(format_date(*date)) : Json(); }

Json to_json(const Diagnostic& diagnostic, const Sources& sources) {
  Json places = Json::array();
  if (const DataPlace& data = diagnostic.data; !data.file.empty()) {
    Json place{{"file", data.file}};
    if (data.line > 0) place["line"] = data.line;
    if (data.column > 0) place["column"] = data.column;
    places.push_back(place);
  }
  for (const auto& [span, text] : diagnostic.labels) {
    const Position position = position_of(sources, span);
    places.push_back({{"file", sources[span.file].path},
                      {"line", position.line},
                      {"column", position.column},
                      {"label", text}});
  }
  return {{"severity", name_of(diagnostic.severity)},
          {"code", name_of(diagnostic.code)},
          {"message", diagnostic.message},
          {"places", places},
          {"notes", diagnostic.notes}};
}

std::string json_rows(const Context& context, const std::vector<ColumnId>& columns, Slice slice) {
  std::string out;
  for (size_t row = slice.begin; row < slice.end; ++row) {
    out += ",\n{";
    for (const ColumnId& id : columns) {
      const Column& column = context.program.columns[id];
      const Value value = slice.frame[id].get(row);
      out += (&id == columns.data() ? "\"" : ",\"") + column.name + "\":";
      const std::string text = context.show(value, column.type, context.places(id, slice.frame, row));
      const bool is_bare = column.type.kind == Kind::number || column.type.kind == Kind::boolean;
      out += !value.is_present() ? "null" : is_bare ? text : dump(text);
    }
    out += '}';
  }
  return out;
}

}  // namespace tariffc::cli
