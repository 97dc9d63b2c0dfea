#include "compiler/check/examples.h"

#include <fmt/core.h>

#include "compiler/check/constants.h"
#include "compiler/check/definitions.h"
#include "compiler/check/expressions.h"
#include "compiler/check/rows.h"
#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"
#include "runtime/program/currencies.h"

namespace tariffc::checking {
namespace {

/// Bytes `begin` up to `end` of a cell, without the spaces around them.
Word part_of(const Word& cell, size_t begin, size_t end = std::string::npos) {
  const std::string_view text = trim(std::string_view(cell.text).substr(begin, end - begin));
  const auto at = static_cast<uint32_t>(cell.span.begin + (text.data() - cell.text.data()));
  return {std::string(text), {cell.span.file, at, static_cast<uint32_t>(at + text.size())}};
}

class ExampleChecker {
 public:
  ExampleChecker(Checker& checker, const syntax::Example& syntax)
      : checker_(checker),
        program_(checker.program),
        syntax_(syntax),
        example_{syntax.title.text, {}, syntax.title.span} {}

  Example check() {
    bool sound = true;
    for (const syntax::Option& option : syntax_.options) sound &= checker_.attempt([&] { apply(option); });
    for (const syntax::Rows& rows : syntax_.rows) {
      sound &= checker_.attempt([&] { rows.keyword.text == "given" ? give(rows) : expect(rows); });
    }
    if (!syntax_.claims.empty()) start_claims();
    for (const syntax::Claim& each : syntax_.claims) sound &= checker_.attempt([&] { claim(each); });
    if (!sound) throw Abandon{};
    if (example_.expectations.empty())
      reject(example_.span, "this example expects nothing, so it could never fail");
    if (printed_.known() && syntax_.misprints.empty())
      reject(printed_, "a printed figure needs its reason", "add a line: misprint \"why it is wrong\"");
    if (!printed_.known() && !syntax_.misprints.empty()) {
      reject(syntax_.misprints[0].span, "no figure is marked as misprinted",
             "write the right figure, then `printed` and the document's");
    }
    for (const Word& reason : syntax_.misprints) example_.misprints.push_back(reason.text);
    return std::move(example_);
  }

 private:
  [[noreturn]] void reject(Span span, std::string message, std::string advice = {}) const {
    checker_.reject(error(Code::bad_example, std::move(message)).at(span).note(std::move(advice)));
  }

  void apply(const syntax::Option& option) {
    const auto date =
        option.date.empty() ? std::nullopt : std::optional(check_moment(checker_, option.date, Kind::date));
    const std::string& keyword = option.keyword.text;
    if (keyword == "cite") example_.citation = option.text.text;
    if (keyword == "on") example_.dating.as_of = date;
    if (keyword == "known_at") example_.dating.known_at = date;
    if (keyword != "with") return;
    const int32_t revision = resolve_revision(checker_, option.text);
    if (!program_.revisions[revision].proposed)
      reject(option.text.span,
             fmt::format("`{}` is not a proposal: it applies from its own date", option.text.text));
    example_.dating.with.push_back({revision, date});
  }

  std::vector<ColumnId> columns_of(const syntax::Rows& rows, TableId table) const {
    if (rows.lines.empty()) reject(rows.table.span, "the table needs a line of headings");
    std::vector<ColumnId> columns;
    for (const Word& heading : rows.lines[0]) {
      checker_.attempt([&] {
        const ColumnId column = program_.find_column(table, heading.text);
        if (column == none) {
          checker_.reject_unknown(
              heading, fmt::format("table `{}` has no column `{}`", rows.table.text, heading.text),
              suggest(heading.text, program_.names_of(program_.tables[table].columns), "columns"));
        }
        checker_.note_use(heading.span, program_.columns[column].span);
        if (std::ranges::count(columns, column) > 0)
          reject(heading.span, fmt::format("`{}` is a heading twice", heading.text));
        columns.push_back(column);
      });
    }
    if (columns.size() != rows.lines[0].size()) throw Abandon{};
    for (const std::vector<Word>& line : rows.lines) {
      if (line.size() == columns.size()) continue;
      reject(line.front().span.through(line.back().span),
             fmt::format("this row has {}, but there are {}", counted(line.size(), "cell"),
                         counted(columns.size(), "heading")));
    }
    return columns;
  }

  /// A figure such as `800`, `-$4.50/MW` or `5 kW`: its value, and the size of its last digit.
  std::pair<Rational, Rational> quantity(const Word& cell, const Column& column) const {
    std::string figure = cell.text;
    const size_t sign = figure.starts_with('-') ? 1 : 0;
    const std::string currency(currency_sign_of(std::string_view(figure).substr(sign)));
    const size_t end =
        parse_decimal(figure)
            ? figure.size()
            : std::min(figure.find_first_not_of("0123456789.", sign + currency.size()), figure.size());
    Word unit_name = part_of(cell, end);
    figure.erase(end);
    figure.erase(sign, currency.size());
    unit_name.text.insert(0, currency);
    const auto decimal = parse_decimal(figure);
    if (!decimal || unit_name.text.find(',') != std::string::npos)
      reject(cell.span,
             fmt::format("{} is not a number, as `{}` must be", in_quotes(cell.text), column.name));
    Unit unit = column.type.unit;
    if (!unit_name.empty()) {
      unit = resolve_unit(checker_, unit_name);
      const Scope scope(checker_);
      require_type(scope, scope.constant(0, {Kind::number, unit}, cell.span), column.type,
                   "`" + column.name + "`");
    }
    return {decimal->value() * unit.factor, power_of_ten(-decimal->places) * unit.factor};
  }

  std::string csv_cell(const Word& cell, const Column& column) const {
    std::string text = cell.text;
    if (column.type.optional && text == "missing") return "";
    if (column.type.enumeration != none) checker_.note_member(cell, column.type.enumeration);
    if (column.type.kind == Kind::number && !text.empty() && !parse_decimal(text)) {
      const Rational value = quantity(cell, column).first / column.type.unit.factor;
      const auto places = decimal_places(value);
      if (!places)
        reject(cell.span, fmt::format("this is no exact decimal in {}, the unit of `{}`",
                                      column.type.unit.name, column.name));
      text = format_decimal(value, *places);
    }
    std::string escaped = "\"";
    for (const char byte : text) escaped.append(byte == '"' ? 2 : 1, byte);
    return escaped + '"';
  }

  /// The CSV keeps each row on its line, so that the reader's messages point into the rule file.
  void give(const syntax::Rows& rows) {
    const TableId table = resolve_table(Scope(checker_), rows.table);
    if (program_.tables[table].source != none)
      reject(rows.table.span,
             fmt::format("`{}` comes from another table, so it cannot be given", rows.table.text));
    if (rows.some) reject(rows.table.span, "`some` goes with `expect`");
    const std::vector<ColumnId> columns = columns_of(rows, table);
    for (size_t i = 0; i < columns.size(); ++i) {
      const Role role = program_.columns[columns[i]].role;
      if (role == Role::rule || role == Role::check)
        reject(rows.lines[0][i].span,
               fmt::format("`{}` is computed, so it cannot be given", rows.lines[0][i].text));
    }
    const SourceFile& file = program_.sources[rows.table.span.file];
    uint32_t reached = rows.lines[0][0].span.begin;
    std::string text;
    for (const std::vector<Word>& line : rows.lines) {
      text.append(static_cast<size_t>(
                      std::count(file.text.begin() + reached, file.text.begin() + line[0].span.begin, '\n')),
                  '\n');
      reached = line[0].span.begin;
      for (size_t i = 0; i < line.size(); ++i) {
        text += (i == 0 ? "" : ",") +
                (&line == rows.lines.data() ? line[i].text : csv_cell(line[i], program_.columns[columns[i]]));
      }
    }
    example_.inputs.push_back(
        {table, file.path, text, position_of(program_.sources, rows.lines[0][0].span).line, true});
  }

  Figure figure_in(const Word& cell, const Column& column) const {
    using enum Figure::Is;
    if (cell.text == "_") return {.is = anything, .span = cell.span};
    if (cell.empty() || cell.text == "missing") return {.is = empty, .span = cell.span};
    if (cell.text == "error") return {.is = Figure::Is::error, .span = cell.span};
    Figure figure{.is = value, .span = cell.span};
    const Type& type = column.type;
    if (type.kind == Kind::number) {
      const bool about = cell.text.starts_with('~') && cell.text.size() > 1;
      const auto [number, step] = quantity(part_of(cell, about ? 1 : 0), column);
      figure.number = number;
      if (about) figure.step = step;
    } else if (type.kind == Kind::text) {
      const Scope scope(checker_);
      require_type(scope,
                   {scope.constant(0, type, cell.span).node, of_kind(Kind::text), cell.span, {cell.text}},
                   type, "it");
      figure.text = cell.text;
      if (type.enumeration != none) checker_.note_member(cell, type.enumeration);
    } else if (type.kind == Kind::boolean) {
      if (cell.text != "true" && cell.text != "false")
        reject(cell.span, fmt::format("`{}` is `true` or `false`", column.name));
      figure.number = cell.text == "true" ? 1 : 0;
    } else {
      figure.number = check_moment(checker_, cell, type.kind);
    }
    return figure;
  }

  void expect(const syntax::Rows& rows) {
    const TableId table = resolve_table(Scope(checker_), rows.table);
    Expectation expectation{table, rows.keyword.span.through(rows.table.span), rows.some,
                            columns_of(rows, table)};
    if (rows.some && rows.lines.size() == 1)
      reject(expectation.span, "this expects nothing, so it could never fail");
    for (const std::vector<Word>& line : std::span(rows.lines).subspan(1)) {
      std::vector<ExpectedCell>& cells = expectation.rows.emplace_back();
      for (size_t i = 0; i < line.size(); ++i) {
        constexpr std::string_view mark = " printed ";
        const Column& column = program_.columns[expectation.columns[i]];
        const size_t at = line[i].text.find(mark);
        cells.push_back({figure_in(at == std::string::npos ? line[i] : part_of(line[i], 0, at), column)});
        if (at == std::string::npos) continue;
        cells.back().printed = figure_in(part_of(line[i], at + mark.size()), column);
        printed_ = line[i].span;
      }
    }
    example_.expectations.push_back(std::move(expectation));
  }

  /// Claims are the rules of a nameless table of one row.
  void start_claims() {
    const auto table = static_cast<TableId>(program_.tables.size());
    program_.tables.push_back({.span = example_.span});
    example_.inputs.push_back({table, "", "row\n1\n", 1, true});
    example_.expectations.push_back({table, example_.span, false, {}, {{}}});
  }

  Figure figure_of(const Scope& scope, const syntax::Figure& written, const Term& subject) const {
    const Expression& expression = written.value;
    if (expression.form == Form::name &&
        (expression.word.text == "error" || expression.word.text == "missing")) {
      return figure_in(expression.word, {});
    }
    const Term term = check_against(scope, expression, subject.type);
    require_alike(scope, subject, term, "cannot compare {0} with {1}");
    Figure figure{
        Figure::Is::value, require_constant(scope, term, "an expected figure"), {}, {}, expression.span};
    if (term.type.kind == Kind::text) figure.text = program_.texts[figure.number.get_num().get_ui()];
    if (!written.about) return figure;
    const Expression& number =
        expression.word.text == "-" && expression.operands.size() == 1 ? expression.operands[0] : expression;
    const auto decimal = number.form == Form::number ? parse_decimal(number.word.text) : std::nullopt;
    if (!decimal) reject(expression.span, "`~` goes before a single figure");
    figure.step = power_of_ten(-decimal->places) * term.type.unit.factor;
    return figure;
  }

  void claim(const syntax::Claim& claim) {
    Expectation& expectation = example_.expectations.back();
    const Span span = claim.subject.span;
    const ColumnId id = checker_.add_column(
        {.name = checker_.source(span), .table = expectation.table, .role = Role::rule, .span = span});
    Level level{expectation.table};
    const Scope scope(checker_, id, &level);
    const Term subject = check_expression(scope, claim.subject);
    Column& column = program_.columns[id];
    column.type = subject.type;
    column.versions = {{.formula = subject.node, .span = span}};
    ExpectedCell cell{{Figure::Is::value, 1, {}, {}, span}};
    if (claim.figures.empty()) {
      require_kind(scope, subject, Kind::boolean, "`expect` without `=`");
    } else {
      cell.right = figure_of(scope, claim.figures[0], subject);
      if (cell.right.is == Figure::Is::value)
        column.type.unit = check_against(scope, claim.figures[0].value, subject.type).type.unit;
    }
    if (claim.figures.size() > 1) {
      cell.printed = figure_of(scope, claim.figures[1], subject);
      printed_ = claim.figures[1].value.span;
    }
    expectation.columns.push_back(id);
    expectation.rows[0].push_back(std::move(cell));
  }

  Checker& checker_;
  Program& program_;
  const syntax::Example& syntax_;
  Example example_;
  Span printed_;
};

}  // namespace

Example check_example(Checker& checker, const syntax::Example& example) {
  return ExampleChecker(checker, example).check();
}

}  // namespace tariffc::checking
