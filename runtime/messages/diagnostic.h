// Messages as data: what went wrong, where, and what would be right.
#pragma once

#include <cstdint>
#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "runtime/messages/codes.h"

namespace tariffc {

/// Bytes `begin` up to `end` of a source file.
struct Span {
  int32_t file = -1;
  uint32_t begin = 0;
  uint32_t end = 0;

  bool known() const { return file >= 0; }
  Span through(Span last) const { return {file, begin, last.end}; }
  auto operator<=>(const Span&) const = default;
};

struct SourceFile {
  std::string path;
  std::string text;
  bool in_library = false;           ///< Part of the standard library, not of the pack.
  std::optional<std::string> bytes;  ///< As they were read, if decoding has changed them.
  size_t contributor = 0;  ///< Which pack it is of: 0 for the pack itself, and not one that it builds on.

  bool is_own() const { return !in_library && contributor == 0; }
};
using Sources = std::vector<SourceFile>;

struct Position {
  size_t line;
  size_t column;
};
Position position_of(const Sources& sources, Span span);
std::string_view text_of(const Sources& sources, Span span);

/// A place in a data file. Lines and columns count from 1; 0 means the whole.
struct DataPlace {
  std::string file;
  uint64_t line = 0;
  size_t column = 0;
};
std::string describe(const DataPlace& place);

enum class Severity : uint8_t { error, warning, note };

struct Label {
  Span span;
  std::string text;
};

struct Diagnostic {
  Severity severity = Severity::error;
  Code code = Code::internal;
  std::string message;
  std::vector<Label> labels;  ///< The first is the main place.
  DataPlace data;
  std::vector<std::string> notes;

  /// If it sums up many rows: what it is about, and how much of that is amiss. Two runs can be compared by
  /// it.
  std::pair<std::string, uint64_t> tally;

  Diagnostic&& counting(std::string subject, uint64_t amount) &&;
  Diagnostic&& at(Span span, std::string text = {}) &&;
  Diagnostic&& in(DataPlace place) &&;
  /// An empty note is left out.
  Diagnostic&& note(std::string text) &&;
};
using Diagnostics = std::vector<Diagnostic>;

Diagnostic error(Code code, std::string message);
Diagnostic warning(Code code, std::string message);
Diagnostic remark(Code code, std::string message);
bool has_errors(const Diagnostics& diagnostics);

/// The code as users see it, such as `unit-mismatch`.
std::string name_of(Code code);
std::string_view name_of(Severity severity);

/// A run lists this many bad rows or cells before it gives up.
inline constexpr size_t listed_errors = 20;

/// A warning about many rows or keys shows this many.
inline constexpr size_t listed_cases = 3;

/// Thrown when the work in hand cannot go on.
struct Refusal : std::exception {
  Diagnostics diagnostics;

  explicit Refusal(Diagnostics all) : diagnostics(std::move(all)) {}
  explicit Refusal(Diagnostic one) { diagnostics.push_back(std::move(one)); }
  const char* what() const noexcept override { return diagnostics.front().message.c_str(); }
};

}  // namespace tariffc
