#include "runtime/messages/diagnostic.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/messages/wording.h"

namespace tariffc {

Position position_of(const Sources& sources, Span span) {
  const std::string_view before = std::string_view(sources[span.file].text).substr(0, span.begin);
  return {static_cast<size_t>(std::ranges::count(before, '\n')) + 1,
          count_characters(before.substr(before.rfind('\n') + 1)) + 1};
}

std::string_view text_of(const Sources& sources, Span span) {
  return std::string_view(sources[span.file].text).substr(span.begin, span.end - span.begin);
}

std::string describe(const DataPlace& place) {
  if (place.line == 0) return place.file;
  if (place.column == 0) return fmt::format("{}:{}", place.file, place.line);
  return fmt::format("{}:{}, column {}", place.file, place.line, place.column);
}

Diagnostic&& Diagnostic::at(Span span, std::string text) && {
  if (span.known()) labels.push_back({span, std::move(text)});
  return std::move(*this);
}

Diagnostic&& Diagnostic::counting(std::string subject, uint64_t amount) && {
  tally = {std::move(subject), amount};
  return std::move(*this);
}

Diagnostic&& Diagnostic::in(DataPlace place) && {
  data = std::move(place);
  return std::move(*this);
}

Diagnostic&& Diagnostic::note(std::string text) && {
  if (!text.empty()) notes.push_back(std::move(text));
  return std::move(*this);
}

Diagnostic error(Code code, std::string message) { return {Severity::error, code, std::move(message)}; }
Diagnostic warning(Code code, std::string message) { return {Severity::warning, code, std::move(message)}; }
Diagnostic remark(Code code, std::string message) { return {Severity::note, code, std::move(message)}; }

bool has_errors(const Diagnostics& diagnostics) {
  return std::ranges::any_of(diagnostics, [](const auto& each) { return each.severity == Severity::error; });
}

std::string name_of(Code code) {
  std::string name(code_names[static_cast<size_t>(code)]);
  std::ranges::replace(name, '_', '-');
  return name;
}

std::string_view name_of(Severity severity) {
  constexpr std::array names{"error", "warning", "note"};
  return names[static_cast<size_t>(severity)];
}

}  // namespace tariffc
