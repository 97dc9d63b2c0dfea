#include "compiler/syntax/expressions.h"

#include <fmt/core.h>

#include "compiler/syntax/comments.h"
#include "runtime/messages/wording.h"
#include "runtime/program/currencies.h"

namespace tariffc::syntax {
namespace {

constexpr size_t longest_chain = 500;

}  // namespace

template <class... Operand>
Expression Expressions::with(Expression parent, Operand*... operands) const {
  (parent.operands.push_back(of(operands)), ...);
  return parent;
}

template <class Operand>
Expression Expressions::chain(const Context* context, const std::vector<Operand*>& operands) const {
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

Span Expressions::span(const Context* context) const {
  return tokens_[context->start->getTokenIndex()].span.through(tokens_[context->stop->getTokenIndex()].span);
}

Word Expressions::word(const antlr4::Token* token) const {
  if (token == nullptr) return {};
  const Token& ours = tokens_[token->getTokenIndex()];
  if (ours.type != P::STRING) return {std::string(ours.text), ours.span};
  Word unquoted{{}, ours.span};
  for (size_t at = 1; at + 1 < ours.text.size(); ++at)
    unquoted.text += ours.text[ours.text[at] == '\\' ? ++at : at];
  return unquoted;
}

Word Expressions::word(antlr4::tree::TerminalNode* node) const {
  return node == nullptr ? Word{} : word(node->getSymbol());
}

Word Expressions::word(const Context* context) const {
  return context == nullptr ? Word{} : word(context->start);
}

std::vector<Word> Expressions::words(const std::vector<P::NameContext*>& names) const {
  std::vector<Word> all;
  all.reserve(names.size());
  for (const P::NameContext* name : names) all.push_back(word(name));
  return all;
}

TypeName Expressions::type(const P::TypeContext* context) const {
  if (context == nullptr) return {};
  const size_t last = context->stop->getTokenIndex() - (context->optional == nullptr ? 0 : 1);
  TypeName name{{{}, span(context).through(tokens_[last].span)}, context->optional != nullptr};
  for (size_t at = context->start->getTokenIndex(); at <= last; ++at) name.word.text += tokens_[at].text;
  return name;
}

std::string Expressions::doc(const Context* context) const {
  std::string_view above = source_.substr(0, span(context).begin);
  std::string doc;
  if (!tokens_[context->start->getTokenIndex()].starts_line) return doc;
  for (size_t end = above.rfind('\n'); end != std::string_view::npos; end = above.rfind('\n')) {
    above = above.substr(0, end);
    const std::string_view line = trim(above.substr(above.rfind('\n') + 1));
    if (is_excuse(line)) continue;
    if (!line.starts_with("##")) break;
    doc.insert(0, std::string(trim(line.substr(2))) + (doc.empty() ? "" : "\n"));
  }
  return doc;
}

Word Expressions::cited(P::CitationContext* context) const {
  if (context == nullptr) return {};
  Word citation = word(context->STRING(0));
  const std::string document =
      context->STRING(1) != nullptr ? word(context->STRING(1)).text : std::string(document_);
  if (!citation.text.starts_with(document)) citation.text.insert(0, document + ", ");
  return citation;
}

Expression Expressions::of(P::ExpressionContext* context) const {
  return chain(context, context->conjunction());
}

Expression Expressions::of(P::ConjunctionContext* context) const {
  return chain(context, context->negation());
}

Expression Expressions::of(P::SumContext* context) const { return chain(context, context->product()); }

Expression Expressions::of(P::ProductContext* context) const { return chain(context, context->signed_()); }

Expression Expressions::of(P::GrainContext* context) const {
  Expression grain{Form::grain, span(context)};
  grain.operands.push_back(context->quantity() == nullptr ? leaf(Form::name, context->name(0))
                                                          : of(context->quantity()));
  if (context->children.size() > 1) grain.word = word(context->stop);
  return grain;
}

Expression Expressions::of(P::NegationContext* context) const {
  if (context->negation() != nullptr) return with(leaf(Form::operation, context), context->negation());
  if (P::MembersContext* members = context->members()) {
    const Word keyword = word_before(members, context->not_ == nullptr ? 1 : 2);
    return with_all(with({Form::among, span(context), keyword}, context->sum(0)), members->expression());
  }
  if (context->sum().size() > 2) {
    throw Refusal(error(Code::syntax, "comparisons cannot be chained")
                      .at(span(context->comparator(1)))
                      .note("join them with `and`, as in `low <= x and x <= high`"));
  }
  return chain(context, context->sum());
}

Expression Expressions::of(P::Signed_Context* context) const {
  if (context->primary() == nullptr) return with(leaf(Form::operation, context), context->signed_());
  if (context->signed_() == nullptr) return of(context->primary());
  return with({Form::operation, span(context), word_before(context->signed_())}, context->primary(),
              context->signed_());
}

Expression Expressions::of(P::QuantityContext* context) const {
  Expression number{Form::number, span(context), word(context), word(context->UNIT())};
  if (context->MONEY() != nullptr) {
    const std::string sign(currency_sign_of(number.word.text));
    number.word.text.erase(0, sign.size());
    number.second = {sign + number.second.text, number.second.empty() ? number.span : number.second.span};
  }
  std::erase(number.word.text, '_');
  return number;
}

Expression Expressions::of(P::ReferenceContext* context) const {
  Expression name = leaf(Form::name, context);
  for (P::Match_Context* match : context->match_())
    name.parts.push_back(with(leaf(Form::match, match), match->expression()));
  return name;
}

Expression Expressions::of(P::PrimaryContext* context) const {
  if (auto* it = dynamic_cast<P::ReadContext*>(context)) {
    Expression read = of(it->reference());
    if (it->name() == nullptr) return read;
    Expression member{Form::member, read.span.through(span(it->name())),
                      read.word,    word(it->name()),
                      {},           std::move(read.parts)};
    if (it->point() == nullptr) return member;
    return with({Form::point, span(it), member.second, {}, {std::move(member)}}, it->point()->expression());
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

Expression Expressions::of(P::ClauseContext* context) const {
  Expression clause = leaf(Form::clause, context);
  if (clause.word.text == "over" || clause.word.text == "taking" || clause.word.text == "when") {
    clause.second = context->far != nullptr ? Word{"so far", clause.span} : word(context->name(0));
    return context->sum() == nullptr ? clause : with(std::move(clause), context->sum());
  }
  if (clause.word.text == "for" || clause.word.text == "from") {
    clause.second = context->end != nullptr ? word(context->end) : word(context->name(0));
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

Expression Expressions::of(P::Case_Context* context) const {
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

Expression Expressions::clause_of(P::ExpressionContext* context, size_t distance) const {
  return with({Form::clause, span(context), word_before(context, distance)}, context);
}

Expression Expressions::leaf(Form form, const Context* context) const {
  return {form, span(context), word(context)};
}

Word Expressions::word_before(const Context* context, size_t distance) const {
  const Token& token = tokens_[context->start->getTokenIndex() - distance];
  return {std::string(token.text), token.span};
}

Expression Expressions::with_all(Expression parent,
                                 const std::vector<P::ExpressionContext*>& operands) const {
  for (P::ExpressionContext* operand : operands) parent.operands.push_back(of(operand));
  return parent;
}

}  // namespace tariffc::syntax
