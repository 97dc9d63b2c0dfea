#include "compiler/format/spacing.h"

#include <algorithm>

#include "runtime/messages/wording.h"

namespace tariffc::formatting {
namespace {

bool is_one_of(std::string_view text, std::string_view marks) {
  return text.size() == 1 && marks.find(text[0]) != std::string_view::npos;
}

/// For a token that belongs to `phrase` itself, and to none of its parts.
void space_token(Sheet& sheet, const Phrase& phrase, size_t token) {
  const std::string_view text = sheet.text(token);
  const bool is_first = token == phrase.first;
  const bool is_sign = phrase.rule == "signed_" && is_first;
  const bool in_unit = (phrase.rule == "type" || phrase.rule == "unitPower") && is_one_of(text, "/*-^");
  const bool is_angle = phrase.rule == "variables";
  const bool opens_call = text == "(" && (!is_first || phrase.rule == "point");
  const bool is_close_unit = phrase.rule == "quantity" && !is_first && is_one_of(text.substr(0, 1), "%/");
  const bool is_empty_block = text == "}" && sheet.text(token - 1) == "{";
  if (is_one_of(text, ",:.@[])") || opens_call || in_unit || is_angle || is_close_unit || is_empty_block) {
    sheet.join(token);
  }
  if (is_one_of(text, "([.@~") || is_sign || in_unit || (is_angle && is_first)) sheet.join(token + 1);
}

}  // namespace

void set_spacing(Sheet& sheet, const Phrase& phrase) {
  size_t token = phrase.first;
  for (const Phrase& part : phrase.parts) {
    for (; token < part.first; ++token) space_token(sheet, phrase, token);
    set_spacing(sheet, part);
    token = part.last + 1;
  }
  for (; token <= phrase.last; ++token) space_token(sheet, phrase, token);
}

void align_rows(Sheet& sheet, size_t first, size_t last) {
  std::vector<size_t> widths;
  for (size_t token = first; token <= last; ++token) {
    const syntax::Cells row = syntax::split_row(sheet.text(token));
    widths.resize(std::max(widths.size(), row.cells.size()), 1);
    for (size_t i = 0; i < row.cells.size() && !row.is_dashes; ++i)
      widths[i] = std::max(widths[i], count_characters(trim(row.cells[i])));
  }
  for (size_t token = first; token <= last; ++token) {
    const syntax::Cells row = syntax::split_row(sheet.text(token));
    std::string text = "|";
    for (size_t i = 0; i < row.cells.size(); ++i) {
      const std::string_view cell = trim(row.cells[i]);
      if (row.is_dashes) {
        text.append(widths[i] + 2, '-');
      } else {
        text.append(" ").append(cell).append(widths[i] - count_characters(cell) + 1, ' ');
      }
      text += '|';
    }
    if (!row.comment.empty()) text.append(" ").append(row.comment);
    sheet.set_text(token, std::move(text));
  }
}

}  // namespace tariffc::formatting
