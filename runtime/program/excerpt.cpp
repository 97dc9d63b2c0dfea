#include "runtime/program/excerpt.h"

#include <fmt/core.h>

#include <sstream>

#include "runtime/time/stamp.h"

namespace tariffc {
namespace {

std::string without_comments(const std::string& source) {
  std::string text;
  bool in_text = false;
  for (size_t at = 0; at < source.size(); ++at) {
    if (source[at] == '#' && !in_text) {
      text.erase(text.find_last_not_of(" \t\r\n") + 1);
      at = std::min(source.find('\n', at), source.size()) - 1;
      continue;
    }
    if (in_text && source[at] == '\\' && at + 1 < source.size()) {
      text += source[at++];
    } else if (source[at] == '"') {
      in_text = !in_text;
    }
    text += source[at];
  }
  return text;
}

}  // namespace

std::string excerpt(const Sources& sources, Span span,
                    const std::vector<std::pair<Span, std::string>>& replacements) {
  if (!span.known()) return {};
  const std::string& source = sources[span.file].text;
  std::string text;
  uint32_t at = span.begin;
  for (const auto& [part, replacement] : replacements) {
    if (part.begin < at) continue;
    text += without_comments(source.substr(at, part.begin - at)) + replacement;
    at = part.end;
  }
  text += without_comments(source.substr(at, span.end - at));

  std::erase(text, '\r');
  std::ranges::replace(text, '\t', ' ');
  size_t indent = position_of(sources, span).column - 1;
  for (size_t line = 0; (line = text.find('\n', line)) != std::string::npos;) {
    ++line;
    if (text[line] != '\n') indent = std::min(indent, text.find_first_not_of(' ', line) - line);
  }
  for (size_t line = 0; (line = text.find('\n', line)) != std::string::npos;) {
    if (text[++line] == ' ') text.erase(line, indent);
  }
  return text;
}

std::string one_line(const Sources& sources, Span span) {
  std::istringstream words(excerpt(sources, span));
  std::string text;
  for (std::string word; words >> word;) text += (text.empty() ? "" : " ") + word;
  return text;
}

std::string place_of(const Sources& sources, Span span) {
  return span.known() ? fmt::format("{}:{}", sources[span.file].path, position_of(sources, span).line) : "";
}

std::string start_of(const Program& program, const Version& version) {
  if (version.revision != none) return program.revisions[version.revision].name;
  return version.date ? format_date(*version.date) : "";
}

std::string whose(const Program& program, const Version& version) {
  const Contributor& contributor = program.contributor_of(version.span);
  if (contributor.is_setting) return "set for this run";
  const bool has_bases = program.contributors.size() > 1 && !program.contributors[1].is_setting;
  if (!has_bases || !version.span.known() || program.sources[version.span.file].in_library) return {};
  return (version.layer > 0 ? "as amended by " : "of ") + contributor.name;
}

std::string describe(const Program& program, const Version& version) {
  std::string text = start_of(program, version);
  if (!text.empty()) text = "from " + text;
  if (version.revision != none) {
    const Revision& revision = program.revisions[version.revision];
    text += revision.proposed ? " (proposed)"
                              : fmt::format(" ({}{})", format_date(revision.effective.value_or(0)),
                                            revision.assumed.empty() ? "" : ", assumed");
  }
  for (const std::string& more : {version.citation, whose(program, version)}) {
    if (!more.empty()) text += (text.empty() ? "" : "; ") + more;
  }
  return text;
}

}  // namespace tariffc
