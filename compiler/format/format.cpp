#include "compiler/format/format.h"

#include <algorithm>

#include "compiler/format/declarations.h"
#include "compiler/syntax/parse.h"
#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

using syntax::Phrase;
using syntax::Phrases;

void add_shape(const Phrase& phrase, std::vector<std::string>& content) {
  content.push_back(phrase.rule + " " + std::to_string(phrase.first) + " " + std::to_string(phrase.last));
  for (const Phrase& part : phrase.parts) add_shape(part, content);
}

void add_row(std::string_view row, std::vector<std::string>& content) {
  const syntax::Cells split = syntax::split_row(row);
  content.emplace_back("|");
  if (split.is_dashes) return;
  for (const std::string_view cell : split.cells) content.emplace_back(trim(cell));
  content.emplace_back(split.comment);
}

/// All that a file says apart from its layout: its tokens, cells and comments in order, and its tree.
std::vector<std::string> content_of(std::string_view text, const Phrases& file) {
  std::vector<std::string> content;
  const auto add_comments = [&](size_t begin, size_t end) {
    const syntax::Comments comments = syntax::comments_between(text, begin, end);
    content.emplace_back(comments.trailing);
    for (const std::string_view line : comments.lines) {
      if (!line.empty()) content.emplace_back(line);
    }
  };
  size_t reached = 0;
  for (const syntax::Token& token : file.tokens) {
    add_comments(reached, token.span.begin);
    if (token.text.starts_with('|')) {
      add_row(token.text, content);
    } else {
      content.emplace_back(token.text);
    }
    reached = token.span.end;
  }
  add_comments(reached, text.size());
  for (const Phrase& declaration : file.declarations) add_shape(declaration, content);
  return content;
}

bool says_the_same(std::string_view before, const Phrases& file, std::string_view after) {
  try {
    return content_of(before, file) == content_of(after, syntax::parse_phrases(after));
  } catch (const Refusal&) {
    return false;
  }
}

std::string_view line_ending_of(std::string_view text) {
  return text.substr(0, text.find('\n') + 1).ends_with("\r\n") ? "\r\n" : "\n";
}

}  // namespace

std::string format_rules(const Sources& sources) {
  syntax::Tree tree;
  Diagnostics mistakes;
  syntax::parse(sources, 0, tree, mistakes);
  if (!mistakes.empty()) throw Refusal(std::move(mistakes));

  const std::string& text = sources[0].text;
  const Phrases file = syntax::parse_phrases(text);
  formatting::Sheet sheet(text, file.tokens);
  formatting::lay_out_declarations(sheet, file.declarations);
  std::string result = sheet.print(line_ending_of(text));
  if (!says_the_same(text, file, result)) {
    throw Refusal(
        error(Code::internal, "the new layout would change what this file says, so it is left as it is")
            .in({sources[0].path})
            .note("this is a fault in tariffc; please report it with the file"));
  }
  return result;
}

}  // namespace tariffc
