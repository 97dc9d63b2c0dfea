#include "compiler/syntax/parse.h"

#include <fmt/core.h>

#include "compiler/syntax/recognize.h"
#include "runtime/messages/wording.h"

namespace tariffc::syntax {
namespace {

using P = TariffParser;
using Context = antlr4::ParserRuleContext;

constexpr size_t longest_chain = 500;

/// Turns the contexts of one declaration into expressions.
class Expressions {
 public:
  Expressions(const Tokens& tokens, std::string_view source) : tokens_(tokens), source_(source) {}

  Span span(const Context* context) const {
    return tokens_[context->start->getTokenIndex()].span.through(
        tokens_[context->stop->getTokenIndex()].span);
  }

  Word word(const antlr4::Token* token) const {
    if (token == nullptr) return {};
    const Token& ours = tokens_[token->getTokenIndex()];
    if (ours.type != P::STRING) return {std::string(ours.text), ours.span};
    Word unquoted{{}, ours.span};
    for (size_t at = 1; at + 1 < ours.text.size(); ++at)
      unquoted.text += ours.text[ours.text[at] == '\\' ? ++at : at];
    return unquoted;
  }
  Word word(antlr4::tree::TerminalNode* node) const {
    return node == nullptr ? Word{} : word(node->getSymbol());
  }
  Word word(const Context* context) const { return context == nullptr ? Word{} : word(context->start); }

  std::vector<Word> words(const std::vector<P::NameContext*>& names) const {
    std::vector<Word> all;
    all.reserve(names.size());
    for (const P::NameContext* name : names) all.push_back(word(name));
    return all;
  }

  TypeName type(const P::TypeContext* context) const {
    if (context == nullptr) return {};
    const size_t last = context->stop->getTokenIndex() - (context->optional == nullptr ? 0 : 1);
    TypeName name{{{}, span(context).through(tokens_[last].span)}, context->optional != nullptr};
    for (size_t at = context->start->getTokenIndex(); at <= last; ++at) name.word.text += tokens_[at].text;
    return name;
  }

  /// The `##` lines directly above.
  std::string doc(const Context* context) const {
    std::string_view above = source_.substr(0, span(context).begin);
    std::string doc;
    if (!tokens_[context->start->getTokenIndex()].starts_line) return doc;
    for (size_t end = above.rfind('\n'); end != std::string_view::npos; end = above.rfind('\n')) {
      above = above.substr(0, end);
      const std::string_view line = trim(above.substr(above.rfind('\n') + 1));
      if (!line.starts_with("##")) break;
      doc.insert(0, std::string(trim(line.substr(2))) + (doc.empty() ? "" : "\n"));
    }
    return doc;
  }

  Word cited(P::CitationContext* context) const {
    return context == nullptr ? Word{} : word(context->STRING());
  }

  Expression of(P::ExpressionContext* context) const { return chain(context, context->conjunction()); }
  Expression of(P::ConjunctionContext* context) const { return chain(context, context->negation()); }
  Expression of(P::SumContext* context) const { return chain(context, context->product()); }
  Expression of(P::ProductContext* context) const { return chain(context, context->signed_()); }
  Expression of(P::GrainContext* context) const {
    return context->name() != nullptr ? leaf(Form::name, context) : of(context->quantity());
  }

  Expression of(P::NegationContext* context) const {
    if (context->negation() != nullptr) return with(leaf(Form::operation, context), context->negation());
    if (context->sum().size() > 2) {
      throw Refusal(error(Code::syntax, "comparisons cannot be chained")
                        .at(span(context->comparator(1)))
                        .note("join them with `and`, as in `low <= x and x <= high`"));
    }
    return chain(context, context->sum());
  }

  Expression of(P::Signed_Context* context) const {
    if (context->primary() == nullptr) return with(leaf(Form::operation, context), context->signed_());
    if (context->signed_() == nullptr) return of(context->primary());
    return with({Form::operation, span(context), word_before(context->signed_())}, context->primary(),
                context->signed_());
  }

  Expression of(P::QuantityContext* context) const {
    Expression number{Form::number, span(context), word(context), word(context->UNIT())};
    if (context->MONEY() != nullptr) {
      number.word.text.erase(0, 1);
      number.second = {"$" + number.second.text, number.second.empty() ? number.span : number.second.span};
    }
    std::erase(number.word.text, '_');
    return number;
  }

  Expression of(P::ReferenceContext* context) const {
    Expression name = leaf(Form::name, context);
    for (P::Match_Context* match : context->match_())
      name.parts.push_back(with(leaf(Form::match, match), match->expression()));
    return name;
  }

  Expression of(P::PrimaryContext* context) const {
    if (auto* it = dynamic_cast<P::ReadContext*>(context)) {
      Expression read = of(it->reference());
      if (it->name() == nullptr) return read;
      return {Form::member, span(it), read.word, word(it->name()), {}, std::move(read.parts)};
    }
    if (auto* it = dynamic_cast<P::NumberContext*>(context)) return of(it->quantity());
    if (auto* it = dynamic_cast<P::CallContext*>(context)) {
      Expression call = with_all(leaf(Form::call, it), it->expression());
      for (P::ClauseContext* clause : it->clause()) call.parts.push_back(of(clause));
      return call;
    }
    if (auto* it = dynamic_cast<P::GroupContext*>(context)) {
      Expression inner = of(it->expression());
      inner.span = span(it);
      return inner;
    }
    if (auto* it = dynamic_cast<P::ConditionalContext*>(context))
      return with_all(leaf(Form::conditional, it), it->expression());
    if (auto* it = dynamic_cast<P::LetContext*>(context))
      return with_all({Form::let, span(it), word(it->name())}, it->expression());
    if (auto* it = dynamic_cast<P::DecideContext*>(context)) {
      Expression decide = with_all(leaf(Form::decide, it), it->expression());
      for (P::Case_Context* each : it->case_()) decide.parts.push_back(of(each));
      return decide;
    }
    switch (context->start->getType()) {
      case P::STRING: return leaf(Form::text, context);
      case P::DATE: return leaf(Form::date, context);
      case P::TIMESTAMP: return leaf(Form::timestamp, context);
      case P::CLOCK: return leaf(Form::clock, context);
      default: return leaf(Form::truth, context);
    }
  }

  Expression of(P::ClauseContext* context) const {
    Expression clause = leaf(Form::clause, context);
    if (clause.word.text == "over") {
      clause.second = context->far != nullptr ? Word{"so far", clause.span} : word(context->name(0));
      return context->sum() == nullptr ? clause : with(std::move(clause), context->sum());
    }
    if (clause.word.text == "for") {
      clause.second = word(context->name(0));
      return with_all(std::move(clause), context->expression());
    }
    for (const P::NameContext* name : context->name()) clause.operands.push_back(leaf(Form::name, name));
    for (P::SortKeyContext* key : context->sortKey()) {
      clause.parts.push_back(
          with({Form::clause, span(key), clause.word, word(key->descending)}, key->expression()));
    }
    if (context->grain() != nullptr) return with(std::move(clause), context->grain());
    return with_all(std::move(clause), context->expression());
  }

  Expression of(P::Case_Context* context) const {
    Expression result = with(leaf(Form::case_, context), context->expression());
    for (P::PatternContext* pattern : context->pattern()) {
      Expression& any = result.parts.emplace_back(Expression{Form::pattern, span(pattern), {"or"}});
      for (P::RangeContext* range : pattern->range()) {
        Expression& all = any.parts.emplace_back(Expression{Form::pattern, span(range), {"and"}});
        for (P::TestContext* test : range->test()) {
          const Word comparison =
              test->comparator() != nullptr ? word(test->comparator()) : Word{"==", span(test)};
          all.parts.push_back(with({Form::pattern, span(test), comparison}, test->sum()));
        }
      }
    }
    return result;
  }

  /// A clause of one expression, named by the keyword that stands `distance` tokens before it.
  Expression clause_of(P::ExpressionContext* context, size_t distance = 1) const {
    return with({Form::clause, span(context), word_before(context, distance)}, context);
  }

  std::optional<Expression> maybe(auto* context) const {
    return context == nullptr ? std::nullopt : std::optional(of(context));
  }

 private:
  Expression leaf(Form form, const Context* context) const { return {form, span(context), word(context)}; }

  Word word_before(const Context* context, size_t distance = 1) const {
    const Token& token = tokens_[context->start->getTokenIndex() - distance];
    return {std::string(token.text), token.span};
  }

  template <class... Operand>
  Expression with(Expression parent, Operand*... operands) const {
    (parent.operands.push_back(of(operands)), ...);
    return parent;
  }

  Expression with_all(Expression parent, const std::vector<P::ExpressionContext*>& operands) const {
    for (P::ExpressionContext* operand : operands) parent.operands.push_back(of(operand));
    return parent;
  }

  /// `a - b + c`, grouped from the left. Chains inside chains add up, since each link nests the tree.
  template <class Operand>
  Expression chain(const Context* context, const std::vector<Operand*>& operands) const {
    links_ += operands.size() - 1;
    if (links_ > longest_chain) {
      throw Refusal(error(Code::limit, fmt::format("this joins more than {} terms", longest_chain))
                        .at(span(context))
                        .note("give some of its parts rules of their own"));
    }
    Expression left = of(operands[0]);
    for (size_t i = 1; i < operands.size(); ++i) {
      Expression joined{Form::operation, left.span.through(span(operands[i])), word_before(operands[i])};
      joined.operands.push_back(std::move(left));
      left = with(std::move(joined), operands[i]);
    }
    links_ -= operands.size() - 1;
    return left;
  }

  const Tokens& tokens_;
  std::string_view source_;
  mutable size_t links_ = 0;
};

class Declarations : Expressions {
 public:
  Declarations(const Tokens& tokens, std::string_view source, Tree& tree)
      : Expressions(tokens, source), tree_(tree) {}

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
    if (it->expression() != nullptr) table.clauses.push_back(clause_of(it->expression()));
    for (P::FieldContext* each : it->field()) {
      if (auto* edge = dynamic_cast<P::EdgeContext*>(each)) {
        table.clauses.push_back(clause_of(edge->expression(), 2));
        continue;
      }
      Field field{word(each), word(each->getRuleContext<P::NameContext>(0)), doc(each),
                  type(each->getRuleContext<P::TypeContext>(0))};
      if (auto* input = dynamic_cast<P::InputContext*>(each)) field.value = maybe(input->expression());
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
    Definition definition{word(whole), word(table), word(name), doc(whole), type(declared)};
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
    if (it->variables() != nullptr) function.variables = words(it->variables()->name());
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
                maybe(it->expression()),
                {},
                doc(it),
                cited(it->citation())};
    for (P::StepContext* each : it->step()) {
      const auto values = each->expression();
      curve.steps.push_back({maybe(each->reference()), word(each->side),
                             maybe(values.size() > 1 ? values[0] : nullptr), of(values.back())});
    }
    tree_.curves.push_back(std::move(curve));
  }

  void add_as(P::CalendarContext* it) {
    Calendar calendar{word(it->name(0)), word(it->name(1)), {}, doc(it), cited(it->citation())};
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
      example.options.push_back({word(each->kind),
                                 each->name() != nullptr ? word(each->name()) : word(each->STRING()),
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

void parse(const Sources& sources, int32_t file, Tree& tree, Diagnostics& diagnostics) {
  const std::string_view source = sources[file].text;
  for (const Tokens& tokens : lex_declarations(source, file)) {
    try {
      Declarations declarations(tokens, source, tree);
      recognize(tokens, [&](P::DeclarationContext* each, const P& /*parser*/) { declarations.add(each); });
    } catch (Refusal& refusal) {
      diagnostics.push_back(std::move(refusal.diagnostics.front()));
      if (diagnostics.back().code == Code::language_version) return;
      const bool has_table = tokens.size() > 3 && tokens[2].text == ".";
      if (tokens.size() > 1) tree.broken_names.emplace_back(tokens[has_table ? 3 : 1].text);
      for (size_t at = 2; at < tokens.size() && (tokens[0].text == "enum" || tokens[0].text == "fit"); ++at)
        tree.broken_names.emplace_back(tokens[at].text);
    }
  }
}

}  // namespace tariffc::syntax
