#include "tools/book/mathml.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/messages/wording.h"
#include "runtime/program/excerpt.h"
#include "runtime/tables/context.h"
#include "tools/report/document.h"

namespace tariffc::book {
namespace {

using report::escape_markup;
using syntax::Expression;
using syntax::Form;

/// Browsers do not break lines of MathML, so widths are reckoned here, in letters.
constexpr size_t line_room = 112;
constexpr size_t longest_under_sum = 48;

/// Markup, and about how wide it will be.
struct Box {
  std::string markup;
  size_t width = 0;
  bool is_tall = false;  ///< More than one line, so that brackets around it must stretch.

  Box operator+(const Box& next) const {
    return {markup + next.markup, width + next.width, is_tall || next.is_tall};
  }
};

Box element(std::string_view tag, const Box& inside, std::string_view attributes = {}) {
  return {fmt::format("<{0}{1}>{2}</{0}>", tag, attributes, inside.markup), inside.width, inside.is_tall};
}

Box letters(std::string_view text) { return {escape_markup(text), count_characters(text)}; }
Box row(const Box& inside) { return element("mrow", inside); }
Box sign(std::string_view text) { return element("mo", {escape_markup(text), 2}); }
Box word(std::string_view text) { return element("mtext", letters(text) + Box{"", 1}, R"( class="word")"); }
Box fenced(std::string_view open, const Box& inside, std::string_view close) {
  const std::string_view attributes = inside.is_tall ? "" : R"( stretchy="false")";
  return row(element("mo", letters(open), attributes) + row(inside) +
             element("mo", letters(close), attributes));
}
Box comma() { return element("mo", {",", 2}, R"( rspace="0.35em")"); }

/// An element such as `mfrac`, whose two parts stand one above the other.
Box stacked(std::string_view tag, const Box& first, const Box& second) {
  return {element(tag, row(first) + row(second)).markup, std::max(first.width, second.width), true};
}

Box table(const std::vector<std::vector<Box>>& rows, std::string_view style) {
  Box all{.is_tall = true};
  std::vector<size_t> widths;
  for (const std::vector<Box>& cells : rows) {
    widths.resize(std::max(widths.size(), cells.size()));
    Box line;
    for (size_t i = 0; i < cells.size(); ++i) {
      line = line + element("mtd", cells[i]);
      widths[i] = std::max(widths[i], cells[i].width);
    }
    all.markup += element("mtr", line).markup;
  }
  for (const size_t width : widths) all.width += width + 1;
  return element("mtable", all, fmt::format(R"( class="{}")", style));
}

/// Side by side while they fit, and then on further lines.
Box flowed(const std::vector<Box>& pieces, size_t room) {
  std::vector<std::vector<Box>> lines{{Box{}}};
  for (const Box& piece : pieces) {
    if (lines.back()[0].width > 0 && lines.back()[0].width + piece.width > room)
      lines.push_back({{"<mspace></mspace>"}});
    lines.back()[0] = lines.back()[0] + piece;
  }
  return lines.size() == 1 ? row(lines[0][0]) : table(lines, "lines");
}

size_t less(size_t room, size_t taken) {
  constexpr size_t least_room = 24;
  return std::max(room - std::min(room, taken), least_room);
}

Box operator_of(const std::string& text) {
  static const std::map<std::string, std::string> signs{{"-", "−"},  {"*", "×"},  {"<=", "≤"},
                                                        {">=", "≥"}, {"==", "="}, {"!=", "≠"}};
  if (text == "and" || text == "or" || text == "not") return word(text);
  return sign(signs.contains(text) ? signs.at(text) : text);
}

/// Operators of one family are set in one row.
std::string family_of(const Expression& formula) {
  if (formula.form != Form::operation || formula.operands.size() != 2) return {};
  return formula.word.text == "-" ? "+" : formula.word.text;
}

class Typesetter {
 public:
  explicit Typesetter(const Contents& contents) : contents_(contents) {}

  /// Without the brackets that the author put around it.
  Box bare(const Expression& formula, size_t room) const {
    switch (formula.form) {
      case Form::number: return number(formula);
      case Form::text: return element("mtext", letters("“" + formula.word.text + "”"));
      case Form::truth: return element("mi", letters(formula.word.text));
      case Form::name: return looked_up(formula, "");
      case Form::member:
        return row(looked_up(formula, R"( class="owner")") + element("mtext", letters(".")) +
                   name(formula.second));
      case Form::call: return call(formula, room);
      case Form::point:
        return row(bare(formula.operands[0], room) +
                   fenced("(", bare(formula.operands[1], less(room, 12)), ")"));
      case Form::among: return membership(formula, room);
      case Form::grain:
        return row(bare(formula.operands[0], room) +
                   (formula.word.empty() ? Box{} : word("from " + formula.word.text)));
      case Form::operation: return operation(formula, room);
      case Form::conditional: return conditional(formula, room);
      case Form::decide: return decision(formula, room);
      case Form::let: return with_lets(formula, {}, room);
      default: return element("mn", letters(formula.word.text));
    }
  }

  /// The formula first, as a tariff has it, and then the names that it uses.
  Box with_lets(const Expression& whole, const Box& lead, size_t room) const {
    std::vector<std::vector<Box>> lines(1);
    const Expression* body = &whole;
    for (; body->form == Form::let; body = &body->operands[1]) {
      const Box left = word(body == &whole ? "where" : "and") + name(body->word) + sign("=");
      lines.push_back({left + bare(body->operands[0], less(room, left.width))});
    }
    lines[0] = {lead + bare(*body, less(room, lead.width))};
    return lines.size() == 1 ? lines[0][0] : table(lines, "lines");
  }

 private:
  bool is_bracketed(const Expression& formula) const {
    const bool opens_with_operand =
        formula.form == Form::among || (formula.form == Form::operation && formula.operands.size() == 2);
    return contents_.program.sources[formula.span.file].text[formula.span.begin] == '(' &&
           (!opens_with_operand || formula.span.begin < formula.operands[0].span.begin);
  }

  /// A fraction's bar does the work of brackets.
  Box operand(const Expression& formula, size_t room) const {
    const bool needs_brackets = formula.form == Form::let || formula.form == Form::conditional ||
                                formula.form == Form::decide ||
                                (is_bracketed(formula) && family_of(formula) != "/");
    return needs_brackets ? fenced("(", bare(formula, less(room, 2)), ")") : bare(formula, room);
  }

  Box name(const syntax::Word& written, std::string_view attributes = {}) const {
    const std::string text = written.text.substr(0, written.text.find(' '));  // As `unamended` was written.
    return element("mi", {contents_.link(contents_.declaration_of(written.span), text), text.size()},
                   attributes);
  }

  static Box number(const Expression& formula) {
    return element("mn", letters(with_unit(formula.word.text, formula.second.text)));
  }

  Box looked_up(const Expression& formula, std::string_view attributes) const {
    std::vector<Box> matches;
    matches.reserve(formula.parts.size());
    for (const Expression& match : formula.parts) {
      matches.push_back(name(match.word) + sign("=") + bare(match.operands[0], line_room / 2) +
                        (&match == &formula.parts.back() ? Box{} : comma()));
    }
    const Box owner = name(formula.word, attributes);
    return matches.empty() ? owner : row(owner + fenced("[", flowed(matches, line_room / 2), "]"));
  }

  Box operation(const Expression& formula, size_t room) const {
    const std::vector<Expression>& operands = formula.operands;
    if (operands.size() == 1)
      return row(operator_of(formula.word.text) + operand(operands[0], less(room, 4)));
    if (formula.word.text == "/") return stacked("mfrac", bare(operands[0], room), bare(operands[1], room));
    if (formula.word.text == "^") {
      const bool is_plain = operands[0].form == Form::name || operands[0].form == Form::member ||
                            (operands[0].form == Form::number && operands[0].second.empty());
      const Box base = bare(operands[0], room);
      return element("msup", (is_plain ? base : fenced("(", base, ")")) + row(bare(operands[1], room)));
    }
    std::vector<Box> terms;
    const Expression* rest = &formula;
    for (; rest == &formula || (family_of(*rest) == family_of(formula) && !is_bracketed(*rest));
         rest = rest->operands.data())
      terms.push_back(operator_of(rest->word.text) + operand(rest->operands[1], less(room, 4)));
    terms.push_back(operand(*rest, room));
    std::ranges::reverse(terms);
    return flowed(terms, room);
  }

  Box membership(const Expression& whole, size_t room) const {
    std::vector<Box> members;
    for (const Expression& each : std::span(whole.operands).subspan(1))
      members.push_back(bare(each, room) + (&each == &whole.operands.back() ? Box{} : comma()));
    const Box subject = operand(whole.operands[0], room) + sign(whole.word.text == "not" ? "∉" : "∈");
    return row(subject + fenced("{", flowed(members, less(room, subject.width)), "}"));
  }

  /// Each row is a value and when it holds: side by side if they fit, or else one above the other.
  static Box cases(std::vector<std::vector<Box>> rows, size_t room) {
    if (Box beside = table(rows, "cases"); beside.width <= room) return beside;
    for (std::vector<Box>& each : rows) each = {table({{each[0]}, {each[1]}}, "case")};
    return table(rows, "cases");
  }

  Box conditional(const Expression& whole, size_t room) const {
    const size_t each = less(room, 4);
    std::vector<std::vector<Box>> rows;
    const Expression* rest = &whole;
    for (; rest->form == Form::conditional; rest = &rest->operands[2]) {
      rows.push_back({bare(rest->operands[1], each),
                      word(rest == &whole ? "if" : "else if") + bare(rest->operands[0], less(each, 10))});
    }
    rows.push_back({bare(*rest, each), word("otherwise")});
    return cases(std::move(rows), room);
  }

  /// Empty for `any`.
  Box pattern(const Expression& test, const Box& subject, size_t room) const {
    if (!test.operands.empty()) {
      const Expression& bound = test.operands[0];
      const bool is_any = test.word.text == "==" && bound.form == Form::name && bound.word.text == "any";
      return is_any ? Box{} : subject + operator_of(test.word.text) + bare(bound, room);
    }
    std::vector<Box> parts;
    for (const Expression& part : test.parts) {
      const Box one = pattern(part, subject, room);
      if (one.width == 0 && test.word.text == "or") return {};
      if (one.width > 0) parts.push_back(parts.empty() ? one : word(test.word.text) + one);
    }
    return parts.empty() ? Box{} : flowed(parts, room);
  }

  Box decision(const Expression& whole, size_t room) const {
    const size_t each = less(room, 4);
    std::vector<std::vector<Box>> rows;
    for (const Expression& one : whole.parts) {
      std::vector<Box> tests;
      for (size_t i = 0; i < one.parts.size(); ++i) {
        const Box test = pattern(one.parts[i], operand(whole.operands[i], each), less(each, 6));
        const bool is_either = one.parts[i].parts.size() > 1 && one.parts.size() > 1;
        if (test.width > 0)
          tests.push_back(word(tests.empty() ? "if" : "and") + (is_either ? fenced("(", test, ")") : test));
      }
      rows.push_back({bare(one.operands[0], each), tests.empty() ? word("otherwise") : flowed(tests, each)});
    }
    return cases(std::move(rows), room);
  }

  Box clause(const Expression& whole, size_t room) const {
    const std::string& keyword = whole.word.text;
    if (keyword == "for") {
      return word("for") + name(whole.second) + word("from") + bare(whole.operands[0], room) +
             word("through") + bare(whole.operands[1], room) + word("by") + bare(whole.operands[2], room);
    }
    if (keyword == "skipping") return word("skipping gaps");
    if (keyword == "when") return word("when " + whole.second.text);
    if (keyword == "taking") return word("taking " + whole.second.text) + bare(whole.operands[0], room);
    if (keyword == "from")
      return word("from") + bare(whole.operands[0], room) + word(whole.second.text) +
             bare(whole.operands[1], room);
    if (keyword == "allowing") return word(one_line(contents_.program.sources, whole.span));
    if (keyword == "over" && whole.operands.empty())
      return word(whole.second.text == "so far" ? "over rows so far" : "over " + whole.second.text + " rows");
    if (keyword == "over")
      return word("over " + whole.second.text) + bare(whole.operands[0], room) +
             (whole.operands[0].span.end < whole.span.end ? word("rows") : Box{});
    Box box = word(keyword == "order" || keyword == "weighted" ? keyword + " by" : keyword);
    for (const Expression& each : whole.operands)
      box = box + (&each == whole.operands.data() ? Box{} : comma()) + bare(each, less(room, 12));
    for (const Expression& key : whole.parts) {
      box = box + (&key == whole.parts.data() ? Box{} : comma()) + bare(key.operands[0], less(room, 12)) +
            (key.second.empty() ? Box{} : word("descending"));
    }
    return box;
  }

  Box call(const Expression& whole, size_t room) const {
    const std::string builtin = contents_.declaration_of(whole.word.span).known() ? "" : whole.word.text;
    const size_t inside = less(room, whole.word.text.size() + 2);
    std::vector<Box> pieces;
    pieces.reserve(whole.operands.size());
    for (const Expression& each : whole.operands) pieces.push_back(bare(each, inside));
    if (builtin == "abs") return element("mrow", pieces[0] + Box{"", 2}, R"( class="size")");
    if (builtin == "sqrt") return element("msqrt", pieces[0]);
    if (builtin == "integral") {
      const Box point = element("mi", letters("𝑞"));
      return row(element("msubsup", sign("∫") + row(pieces[1]) + row(pieces[2])) + pieces[0] +
                 fenced("(", point, ")") + element("mo", letters("d"), R"( rspace="0")") + point);
    }
    for (size_t i = 0; i + 1 < pieces.size(); ++i) pieces[i] = pieces[i] + comma();
    Box clauses;
    for (const Expression& each : whole.parts) clauses = clauses + pieces.emplace_back(clause(each, inside));
    if (builtin != "sum") return row(name(whole.word) + fenced("(", flowed(pieces, inside), ")"));
    if (whole.parts.empty() || clauses.width > longest_under_sum)
      return row(sign("∑") + fenced("(", flowed(pieces, inside), ")"));
    return row(stacked("munder", sign("∑"), clauses) + fenced("(", pieces[0], ")"));
  }

  const Contents& contents_;
};

}  // namespace

std::string typeset(const Contents& contents, const Expression& formula, std::string_view name) {
  const Box lead = name.empty() ? Box{} : element("mi", letters(name)) + sign("=");
  return element("math", Typesetter(contents).with_lets(formula, lead, line_room), R"( displaystyle="true")")
      .markup;
}

}  // namespace tariffc::book
