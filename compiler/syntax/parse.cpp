#include "compiler/syntax/parse.h"

#include <fmt/core.h>

#include "compiler/syntax/expressions.h"
#include "runtime/messages/wording.h"

namespace tariffc::syntax {
namespace {

using P = TariffParser;

class Declarations : Expressions {
 public:
  Declarations(const Tokens& tokens, std::string_view source, std::string_view document, Tree& tree)
      : Expressions(tokens, source, document), tree_(tree) {}

  void add(P::DeclarationContext* context) {
    add_one_of<P::Rule_Context, P::ExampleContext, P::ParameterContext, P::CheckContext, P::TableContext,
               P::FunctionContext, P::UnitContext, P::FitContext, P::CurveContext, P::CalendarContext,
               P::EnumerationContext, P::ImportLineContext, P::LanguageContext>(context);
  }

 private:
  template <class... Kind>
  void add_one_of(P::DeclarationContext* context) {
    static_cast<void>(
        ((dynamic_cast<Kind*>(context) != nullptr && (add_as(static_cast<Kind*>(context)), true)) || ...));
  }

  bool amends(const Context* declaration) const { return word(declaration).text == "amend"; }

  void add_as(P::LanguageContext* it) const {
    const Word version = word(it->NUMBER());
    if (version.text == std::to_string(language_version)) return;
    throw Refusal(
        error(Code::language_version, fmt::format("this file is written in language {}", version.text))
            .at(version.span)
            .note(fmt::format("this tariffc knows language {}; a newer release may read the file",
                              language_version)));
  }

  void add_as(P::ImportLineContext* it) {
    tree_.imports.push_back({word(it->stop), it->STRING() != nullptr});
  }
  void add_as(P::UnitContext* it) {
    tree_.units.push_back({word(it->unitName()), word(it->name()), maybe(it->expression()), doc(it)});
  }
  void add_as(P::ParameterContext* it) { define(it, {}, it->name(), it->type(), it->definition()); }
  void add_as(P::Rule_Context* it) { define(it, it->name(0), it->name(1), it->type(), it->definition()); }
  void add_as(P::CheckContext* it) { define(it, it->name(0), it->name(1), {}, it->definition()); }

  void add_as(P::EnumerationContext* it) {
    const std::vector<Word> names = words(it->name());
    tree_.enumerations.push_back({names[0], {names.begin() + 1, names.end()}, doc(it)});
  }

  void add_as(P::TableContext* it) {
    Table table{word(it->name(0)), word(it->name(1)), doc(it), {}, {}, cited(it->citation())};
    if (const std::vector<Word> names = words(it->name()); names.size() > 2)
      table.other_sources.assign(names.begin() + 2, names.end());
    table.optional = it->optional != nullptr;
    table.amends = amends(it);
    if (it->expression() != nullptr) table.clauses.push_back(clause_of(it->expression()));
    for (P::FieldContext* each : it->field()) {
      if (auto* edge = dynamic_cast<P::EdgeContext*>(each)) {
        table.clauses.push_back(clause_of(edge->expression(), 2));
        continue;
      }
      Field field{word(each), word(each->getRuleContext<P::NameContext>(0)), doc(each),
                  type(each->getRuleContext<P::TypeContext>(0))};
      if (auto* input = dynamic_cast<P::InputContext*>(each))
        (input->required == nullptr ? field.value : field.condition) = maybe(input->expression());
      if (auto* key = dynamic_cast<P::KeyContext*>(each)) {
        for (P::ExpressionContext* end : key->expression()) field.counted.push_back(of(end));
      }
      if (auto* time = dynamic_cast<P::TimeContext*>(each)) {
        field.value = maybe(time->grain());
        field.until = word(time->name(1));
        field.onward = time->onward != nullptr;
        field.sparse = time->sparse != nullptr;
      }
      table.fields.push_back(std::move(field));
    }
    tree_.tables.push_back(std::move(table));
  }

  void define(const Context* whole, const Context* table, const Context* name, const P::TypeContext* declared,
              P::DefinitionContext* it) {
    Definition definition{word_before(table == nullptr ? name : table),
                          word(table),
                          word(name),
                          doc(whole),
                          type(declared),
                          {},
                          amends(whole)};
    const auto add_version = [&](Word from, P::CitationContext* citation, P::FormulaContext* formula,
                                 Span place) {
      if (citation == nullptr) citation = it->citation();
      Version version{std::move(from), cited(citation), {}, {}, place};
      if (formula != nullptr) version.formula = of(formula->expression());
      if (formula != nullptr && formula->STRING() != nullptr) version.message = word(formula->STRING());
      definition.versions.push_back(std::move(version));
    };
    if (it->formula() != nullptr) add_version({}, nullptr, it->formula(), span(whole));
    for (P::VersionContext* each : it->version()) {
      add_version(each->name() != nullptr ? word(each->name()) : word(each->DATE()), each->citation(),
                  each->formula(), span(each));
    }
    tree_.definitions.push_back(std::move(definition));
  }

  void add_as(P::FitContext* it) {
    const Span residual = span(it->expression(0));
    Fit fit{word(it->name()),
            cited(it->citation()),
            span(it),
            {},
            {Form::call, residual, word(it->least), {}, {of(it->expression(0))}},
            doc(it)};
    if (it->expression(1) != nullptr) fit.residual.parts.push_back(clause_of(it->expression(1)));
    for (P::UnknownContext* each : it->unknown()) {
      fit.unknowns.push_back(
          {word(each), word(each->name()), doc(each), type(each->type()), of(each->expression())});
    }
    tree_.fits.push_back(std::move(fit));
  }

  void add_as(P::FunctionContext* it) {
    Function function{word(it->name()),     doc(it), {}, {}, type(it->type()), of(it->expression()),
                      cited(it->citation())};
    function.amends = amends(it);
    for (P::VariableContext* each :
         it->variables() == nullptr ? std::vector<P::VariableContext*>{} : it->variables()->variable()) {
      function.variables.push_back(word(each->name(0)));
      function.measures.push_back(word(each->name(1)));
    }
    for (P::ArgumentContext* each : it->argument())
      function.parameters.emplace_back(word(each->name()), type(each->type()));
    tree_.functions.push_back(std::move(function));
  }

  void add_as(P::CurveContext* it) {
    const std::vector<Word> names = words(it->name());
    Curve curve{names.size() > 1 ? names[0] : Word{},
                names.back(),
                type(it->type(0)),
                type(it->type(1)),
                {},
                {},
                doc(it),
                cited(it->citation())};
    if (P::OriginContext* origin = it->origin()) {
      curve.from = of(origin->expression(0));
      curve.first_value = maybe(origin->expression(1));
    }
    curve.direction = word(it->direction);
    curve.amends = amends(it);
    for (P::StepContext* each : it->step()) {
      const auto values = each->expression();
      curve.steps.push_back({maybe(each->reference()), word(each->side),
                             maybe(values.size() > 1 ? values[0] : nullptr), of(values.back())});
    }
    tree_.curves.push_back(std::move(curve));
  }

  void add_as(P::CalendarContext* it) {
    Calendar calendar{word(it->name(0)), word(it->name(1)), {}, doc(it), cited(it->citation()), amends(it)};
    for (P::ClosureContext* each : it->closure()) {
      Closure& closure = calendar.closures.emplace_back(
          Closure{word(each->kind), words(each->name()), {}, word(each->STRING())});
      for (P::ExpressionContext* date : each->expression()) closure.dates.push_back(of(date));
    }
    tree_.calendars.push_back(std::move(calendar));
  }

  void add_as(P::ExampleContext* it) {
    Example example{.title = word(it->STRING()), .doc = doc(it)};
    for (P::OptionContext* each : it->option()) {
      example.options.push_back({word(each),
                                 each->name() != nullptr ? word(each->name()) : cited(each->citation()),
                                 word(each->DATE())});
    }
    for (P::StatementContext* each : it->statement()) {
      if (auto* misprint = dynamic_cast<P::MisprintContext*>(each))
        example.misprints.push_back(word(misprint->STRING()));
      if (auto* rows = dynamic_cast<P::RowsContext*>(each)) {
        Rows& added =
            example.rows.emplace_back(Rows{word(rows->kind), rows->some != nullptr, word(rows->name())});
        for (antlr4::tree::TerminalNode* row : rows->ROW()) add_cells(added, word(row));
      }
      if (auto* claim = dynamic_cast<P::ClaimContext*>(each)) {
        Claim& added = example.claims.emplace_back(Claim{of(claim->expression())});
        for (P::FigureContext* figure : claim->figure())
          added.figures.push_back({figure->about != nullptr, of(figure->expression())});
      }
    }
    tree_.examples.push_back(std::move(example));
  }

  static void add_cells(Rows& rows, const Word& line) {
    const Cells row = split_row(line.text);
    if (row.is_dashes) return;
    std::vector<Word>& cells = rows.lines.emplace_back();
    for (const std::string_view padded : row.cells) {
      const std::string_view cell = trim(padded);
      const std::string_view marked = cell.empty() ? padded : cell;
      const auto at = static_cast<uint32_t>(line.span.begin + (marked.data() - line.text.data()));
      cells.push_back({std::string(cell), {line.span.file, at, static_cast<uint32_t>(at + marked.size())}});
    }
  }

  Tree& tree_;
};

}  // namespace

void parse(const Sources& sources, int32_t file, Tree& tree, Diagnostics& diagnostics,
           std::string_view document) {
  const std::string_view source = sources[file].text;
  for (const Tokens& tokens : lex_declarations(source, file)) {
    try {
      Declarations declarations(tokens, source, document, tree);
      recognize(tokens, [&](P::DeclarationContext* each, const P& /*parser*/) { declarations.add(each); });
    } catch (Refusal& refusal) {
      diagnostics.push_back(std::move(refusal.diagnostics.front()));
      if (diagnostics.back().code == Code::language_version) return;
      if (tokens[0].text == "amend") continue;
      const bool has_table = tokens.size() > 3 && tokens[2].text == ".";
      if (tokens.size() > 1) tree.broken_names.emplace_back(tokens[has_table ? 3 : 1].text);
      for (size_t at = 2; at < tokens.size() && (tokens[0].text == "enum" || tokens[0].text == "fit"); ++at)
        tree.broken_names.emplace_back(tokens[at].text);
    }
  }
}

}  // namespace tariffc::syntax
