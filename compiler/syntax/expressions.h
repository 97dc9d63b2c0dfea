// Turns the parser's contexts for one declaration into words and expressions.
#pragma once

#include "compiler/syntax/recognize.h"
#include "compiler/syntax/tree.h"

namespace tariffc::syntax {

class Expressions {
 public:
  using P = TariffParser;
  using Context = antlr4::ParserRuleContext;

  Expressions(const Tokens& tokens, std::string_view source, std::string_view document)
      : tokens_(tokens), source_(source), document_(document) {}

  Span span(const Context* context) const;

  Word word(const antlr4::Token* token) const;
  Word word(antlr4::tree::TerminalNode* node) const;
  Word word(const Context* context) const;
  Word word_before(const Context* context, size_t distance = 1) const;

  std::vector<Word> words(const std::vector<P::NameContext*>& names) const;

  TypeName type(const P::TypeContext* context) const;

  /// The `##` lines directly above.
  std::string doc(const Context* context) const;

  Word cited(P::CitationContext* context) const;

  Expression of(P::ExpressionContext* context) const;
  Expression of(P::ConjunctionContext* context) const;
  Expression of(P::SumContext* context) const;
  Expression of(P::ProductContext* context) const;
  Expression of(P::GrainContext* context) const;
  Expression of(P::NegationContext* context) const;
  Expression of(P::Signed_Context* context) const;
  Expression of(P::QuantityContext* context) const;
  Expression of(P::ReferenceContext* context) const;
  Expression of(P::PrimaryContext* context) const;
  Expression of(P::ClauseContext* context) const;
  Expression of(P::Case_Context* context) const;

  /// A clause of one expression, named by the keyword that stands `distance` tokens before it.
  Expression clause_of(P::ExpressionContext* context, size_t distance = 1) const;

  std::optional<Expression> maybe(auto* context) const {
    return context == nullptr ? std::nullopt : std::optional(of(context));
  }

 private:
  Expression leaf(Form form, const Context* context) const;

  template <class... Operand>
  Expression with(Expression parent, Operand*... operands) const;

  Expression with_all(Expression parent, const std::vector<P::ExpressionContext*>& operands) const;

  /// `a - b + c`, grouped from the left. Chains inside chains add up, since each link nests the tree.
  template <class Operand>
  Expression chain(const Context* context, const std::vector<Operand*>& operands) const;

  const Tokens& tokens_;
  std::string_view source_;
  std::string_view document_;
  mutable size_t links_ = 0;
};

}  // namespace tariffc::syntax
