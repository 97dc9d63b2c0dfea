#include "compiler/format/declarations.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "compiler/format/formulas.h"
#include "compiler/format/spacing.h"

namespace tariffc::formatting {
namespace {

/// The first `word` that belongs to `phrase` itself, and to none of its parts.
std::optional<size_t> find_word(const Sheet& sheet, const Phrase& phrase, std::string_view word) {
  auto part = phrase.parts.begin();
  for (size_t token = phrase.first; token <= phrase.last; ++token) {
    if (part != phrase.parts.end() && token == part->first) {
      token = (part++)->last;
    } else if (sheet.text(token) == word) {
      return token;
    }
  }
  return std::nullopt;
}

/// The phrase that holds a declaration's `=` or braces.
const Phrase& body_of(Phrase&& item) = delete;
const Phrase& body_of(const Phrase& item) {
  return !item.parts.empty() && item.parts.back().rule == "definition" ? item.parts.back() : item;
}

/// Where an item of one line is lined up: at its `=`, at the `{` of its version, or where a claim compares.
std::optional<size_t> mark_of(const Sheet& sheet, const Phrase& item) {
  if (!sheet.starts_line(item.first) || !sheet.is_one_line(item.first, item.last)) return std::nullopt;
  const Phrase& body = body_of(item);
  if (const auto sign = find_word(sheet, body, "=")) return sign;
  if (body.rule == "definition") return find_word(sheet, body, "{");
  const bool compares = item.rule == "statement" && !item.parts.empty() && item.parts[0].rule == "negation" &&
                        item.parts[0].parts.size() > 1;
  return compares ? std::optional(item.parts[0].parts[1].first) : std::nullopt;
}

/// Lines up like items on neighbouring lines.
void align_items(Sheet& sheet, std::span<const Phrase> items) {
  std::vector<size_t> marks;
  std::string kind;
  for (const Phrase& item : items) {
    const std::optional<size_t> mark = mark_of(sheet, item);
    std::string its_kind(mark ? sheet.text(*mark) : "");
    if (item.rule == "declaration") its_kind += sheet.text(item.first);
    if (its_kind != kind || sheet.has_lines_above(item.first)) sheet.align(std::exchange(marks, {}));
    if (mark) marks.push_back(*mark);
    kind = its_kind;
  }
  sheet.align(marks);
}

/// Lays out what comes before the `=` or `{` at `end`. The citation is the first thing to move down.
void lay_out_head(Sheet& sheet, const Phrase& item, size_t end) {
  if (sheet.fits(item.first, end)) return;
  const size_t indent = sheet.indent(item.first) + indent_step;
  std::vector<Phrase> arguments;
  std::ranges::copy_if(item.parts, std::back_inserter(arguments),
                       [](const Phrase& part) { return part.rule == "argument"; });
  if (!arguments.empty() && !sheet.fits(item.first, arguments.back().last + 3))
    lay_out_list(sheet, arguments, 2 * indent_step);
  const auto where = find_word(sheet, item, "where");
  bool moved = false;
  for (const Phrase& part : body_of(item).parts) {
    if (part.last >= end) break;
    if (where && part.first == *where + 1 && !sheet.fits(item.first, part.last + 1)) {
      sheet.break_before(*where, indent);
      lay_out_formula(sheet, part);
    }
    if ((part.rule == "citation" || part.rule == "option") &&
        (!moved || !sheet.fits(part.first, part.last + 1))) {
      sheet.break_before(part.first, indent);
      moved = true;
    }
  }
}

void lay_out_item(Sheet& sheet, const Phrase& item);

void lay_out_rows(Sheet& sheet, const Phrase& statement) {
  const size_t first = statement.parts.back().last + 1;
  for (size_t row = first; row <= statement.last; ++row)
    sheet.break_before(row, sheet.indent(statement.first) + indent_step);
  align_rows(sheet, first, statement.last);
}

void lay_out_claim(Sheet& sheet, const Phrase& claim) {
  const size_t indent = sheet.indent(claim.first) + indent_step;
  for (const Phrase& part : claim.parts) {
    if (part.rule == "figure" && !sheet.fits(part)) sheet.break_before(part.first - 1, indent);
    lay_out_formula(sheet, part);
  }
}

/// One item to a line. An item starts with its keyword, which for a few is no part of its phrase.
void lay_out_block(Sheet& sheet, const Phrase& body, size_t open) {
  const auto first = std::ranges::find_if(body.parts, [&](const Phrase& part) { return part.first > open; });
  size_t start = open + 1;
  for (auto item = first; item != body.parts.end(); ++item) {
    if (sheet.text(start) == ",") ++start;
    if (item == first) {
      sheet.break_before(start, indent_step);
    } else {
      sheet.start_item(start, indent_step);
    }
    if (start == item->first) {
      lay_out_item(sheet, *item);
    } else {
      lay_out_formula(sheet, *item);
    }
    start = item->last + 1;
  }
  if (body.last > open + 1 || sheet.starts_line(body.last)) sheet.break_before(body.last, 0);
  align_items(sheet, {first, body.parts.end()});
}

bool may_be_one_line(const Sheet& sheet, const Phrase& declaration) {
  const std::string_view keyword =
      sheet.text(declaration.first + (sheet.text(declaration.first) == "amend" ? 1 : 0));
  return keyword == "enum" || (keyword == "parameter" &&
                               std::ranges::count(body_of(declaration).parts, "version", &Phrase::rule) == 1);
}

void lay_out_item(Sheet& sheet, const Phrase& item) {
  const Phrase& body = body_of(item);
  if (sheet.text(item.last).starts_with('|')) return lay_out_rows(sheet, item);
  if (const auto open = find_word(sheet, body, "{")) {
    if (may_be_one_line(sheet, item) && sheet.fits(item)) return;
    lay_out_head(sheet, item, *open);
    return lay_out_block(sheet, body, *open);
  }
  if (sheet.fits(item)) return;
  if (item.rule == "statement") return lay_out_claim(sheet, item);
  if (const auto sign = find_word(sheet, body, "="); sign && item.rule != "closure") {
    lay_out_head(sheet, item, *sign);
    return lay_out_value(sheet, item.first, body.parts.back());
  }
  for (const Phrase& part : item.parts) lay_out_formula(sheet, part);
}

}  // namespace

void lay_out_declarations(Sheet& sheet, const std::vector<Phrase>& declarations) {
  const Phrase* last = nullptr;
  for (const Phrase& each : declarations) {
    set_spacing(sheet, each);
    promise_formula_breaks(sheet, each);
    if (last != nullptr) sheet.start_item(each.first, 0);
    lay_out_item(sheet, each);
    if (last != nullptr &&
        (!sheet.is_one_line(last->first, last->last) || !sheet.is_one_line(each.first, each.last) ||
         sheet.text(last->first) == "language")) {
      sheet.set_apart(each.first);
    }
    last = &each;
  }
  align_items(sheet, declarations);
}

}  // namespace tariffc::formatting
