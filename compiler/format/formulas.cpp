#include "compiler/format/formulas.h"

#include <algorithm>

namespace tariffc::formatting {
namespace {

bool opens_with(const Sheet& sheet, const Phrase& phrase, std::string_view word) {
  return phrase.rule == "primary" && sheet.text(phrase.first) == word;
}

bool is_call(const Phrase& phrase) {
  return phrase.rule == "primary" && !phrase.parts.empty() && phrase.parts[0].rule == "name" &&
         phrase.parts[0].first == phrase.first;
}

bool is_chain(const Phrase& phrase) {
  return phrase.parts.size() > 1 &&
         (phrase.rule == "expression" || phrase.rule == "conjunction" || phrase.rule == "negation" ||
          phrase.rule == "sum" || phrase.rule == "product");
}

/// Where the later lines of a phrase start: under it if it opens a line or a bracket, or else one step in.
size_t hanging_indent(const Sheet& sheet, const Phrase& phrase) {
  if (sheet.starts_line(phrase.first) || sheet.text(phrase.first - 1) == "(")
    return sheet.column(phrase.first);
  return sheet.indent(phrase.first) + indent_step;
}

/// What follows `then` or `else`. A call can break inside its brackets; anything else moves below.
void lay_out_branch(Sheet& sheet, const Phrase& branch, size_t indent) {
  if (!sheet.fits(branch) && !is_call(branch)) sheet.break_before(branch.first, indent + indent_step);
  lay_out_formula(sheet, branch);
}

void lay_out_conditional(Sheet& sheet, const Phrase& whole) {
  const size_t indent = hanging_indent(sheet, whole);
  const bool is_ladder = opens_with(sheet, whole.parts[2], "if");
  const Phrase* rest = &whole;
  for (; opens_with(sheet, *rest, "if"); rest = &rest->parts[2]) {
    const Phrase& condition = rest->parts[0];
    const Phrase& branch = rest->parts[1];
    const size_t then = condition.last + 1;
    if (!sheet.fits(rest->first, branch.last)) {
      lay_out_formula(sheet, condition);
      if (is_ladder && sheet.fits(rest->first, then)) {
        sheet.break_before(branch.first, indent + indent_step);
      } else {
        sheet.break_before(then, indent);
      }
      lay_out_branch(sheet, branch, indent);
    }
    sheet.break_before(branch.last + 1, indent);
  }
  lay_out_branch(sheet, *rest, indent);
}

void lay_out_lets(Sheet& sheet, const Phrase& whole) {
  const size_t indent = hanging_indent(sheet, whole);
  std::vector<size_t> signs;
  const Phrase* rest = &whole;
  for (; opens_with(sheet, *rest, "let"); rest = &rest->parts[2]) {
    const Phrase& value = rest->parts[1];
    if (!sheet.fits(rest->first, value.last)) {
      sheet.break_before(value.first, indent + indent_step);
      lay_out_formula(sheet, value);
    }
    if (sheet.starts_line(rest->first) && sheet.is_one_line(rest->first, value.last))
      signs.push_back(value.first - 1);
    sheet.break_before(rest->parts[2].first, indent);
  }
  sheet.align(signs);
  lay_out_formula(sheet, *rest);
}

/// Lines the cases up as a table: each pattern, the figure in it, and `then`.
void align_cases(Sheet& sheet, const std::vector<const Phrase*>& cases, size_t subjects) {
  for (size_t subject = 0; subject <= subjects; ++subject) {
    std::vector<size_t> starts;
    std::vector<size_t> figures;
    for (const Phrase* each : cases) {
      const Phrase& part = each->parts[subject];
      starts.push_back(subject < subjects ? part.first : part.first - 1);
      if (subject < subjects && sheet.text(part.first) != "any")
        figures.push_back(part.parts[0].parts[0].parts.back().first);
    }
    sheet.align(starts);
    sheet.align(figures);
  }
}

void lay_out_decision(Sheet& sheet, const Phrase& whole) {
  const size_t indent = sheet.indent(whole.first);
  std::vector<const Phrase*> regular;
  size_t subjects = 0;
  for (const Phrase& part : whole.parts) {
    if (part.rule != "case_") {
      if (subjects++ > 0 && !sheet.fits(part)) sheet.break_before(part.first, indent + (2 * indent_step));
      lay_out_formula(sheet, part);
      continue;
    }
    sheet.break_before(part.first, indent + indent_step);
    lay_out_value(sheet, part.first, part.parts.back());
    if (part.parts.size() == subjects + 1 && sheet.is_one_line(part.first, part.parts.back().first - 1))
      regular.push_back(&part);
  }
  sheet.break_before(whole.last, indent);
  align_cases(sheet, regular, subjects);
}

/// One term to a line, each after its operator.
void lay_out_chain(Sheet& sheet, const Phrase& chain) {
  const size_t indent = hanging_indent(sheet, chain);
  for (const Phrase& term : chain.parts) {
    if (term.rule == "comparator") continue;
    if (term.first != chain.first) sheet.break_before(term.first - 1, indent);
    lay_out_formula(sheet, term);
  }
}

void promise_breaks(Sheet& sheet, const Phrase& phrase, bool stands_alone) {
  const bool is_let = opens_with(sheet, phrase, "let");
  const bool is_conditional = opens_with(sheet, phrase, "if");
  if (phrase.rule == "case_") sheet.promise_break(phrase.first);
  if (stands_alone && is_let) sheet.promise_break(phrase.parts[2].first);
  if (stands_alone && is_conditional && opens_with(sheet, phrase.parts[2], "if"))
    sheet.promise_break(phrase.parts[1].last + 1);
  const bool encloses = is_chain(phrase) || phrase.rule == "statement" ||
                        (phrase.rule == "primary" && !is_let && !is_conditional);
  for (const Phrase& part : phrase.parts) promise_breaks(sheet, part, stands_alone && !encloses);
}

}  // namespace

void promise_formula_breaks(Sheet& sheet, const Phrase& phrase) { promise_breaks(sheet, phrase, true); }

void lay_out_formula(Sheet& sheet, const Phrase& phrase) {
  if (sheet.fits(phrase)) return;
  if (opens_with(sheet, phrase, "if")) return lay_out_conditional(sheet, phrase);
  if (opens_with(sheet, phrase, "let")) return lay_out_lets(sheet, phrase);
  if (opens_with(sheet, phrase, "decide")) return lay_out_decision(sheet, phrase);
  if (is_chain(phrase)) return lay_out_chain(sheet, phrase);
  if (is_call(phrase) || phrase.rule == "reference")
    return lay_out_list(sheet, std::span(phrase.parts).subspan(1), indent_step);
  for (const Phrase& part : phrase.parts) lay_out_formula(sheet, part);
  if (phrase.rule == "formula" && phrase.last != phrase.parts[0].last)
    sheet.break_before(phrase.last - 1, sheet.indent(phrase.first));
}

void lay_out_value(Sheet& sheet, size_t first, const Phrase& value) {
  if (sheet.fits(first, value.last)) return;
  sheet.break_before(value.first, sheet.indent(first) + indent_step);
  lay_out_formula(sheet, value);
}

void lay_out_list(Sheet& sheet, std::span<const Phrase> items, size_t step) {
  if (items.empty()) return;
  const size_t indent = sheet.indent(items.front().first - 1) + step;
  sheet.break_before(items.front().first, indent);
  if (sheet.fits(items.front().first, items.back().last)) return;
  for (const Phrase& item : items) {
    sheet.break_before(item.first, indent);
    lay_out_formula(sheet, item);
  }
}

}  // namespace tariffc::formatting
