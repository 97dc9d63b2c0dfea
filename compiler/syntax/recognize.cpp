#include "compiler/syntax/recognize.h"

#include <fmt/core.h>

#include "compiler/syntax/mistakes.h"
#include "compiler/syntax/phrases.h"

namespace tariffc::syntax {
namespace {

using Context = antlr4::ParserRuleContext;

constexpr size_t deepest_nesting = 200;
constexpr size_t rules_per_nesting = 7;  // From `expression` down to `primary`.

/// Stops at the first mistake, and words it.
class Stop : public antlr4::DefaultErrorStrategy, public antlr4::tree::ParseTreeListener {
 public:
  explicit Stop(const Tokens& tokens) : tokens_(tokens) {}

  void reportError(antlr4::Parser* parser, const antlr4::RecognitionException& cause) override {
    const antlr4::Token* found = cause.getOffendingToken();
    const auto* undecided = dynamic_cast<const antlr4::NoViableAltException*>(&cause);
    // If the parser looked ahead before it gave up, what it expected is of an earlier place.
    const bool looked_ahead = undecided != nullptr && undecided->getStartToken() != found;
    stop(parser, found, looked_ahead ? antlr4::misc::IntervalSet() : cause.getExpectedTokens());
  }

  antlr4::Token* recoverInline(antlr4::Parser* parser) override {
    stop(parser, parser->getCurrentToken(), parser->getExpectedTokens());
  }

  void sync(antlr4::Parser* parser) override {
    const antlr4::atn::ATN& atn = parser->getATN();
    const antlr4::misc::IntervalSet& next = atn.nextTokens(atn.states[parser->getState()]);
    if (next.contains(antlr4::Token::EPSILON) || next.contains(parser->getCurrentToken()->getType())) return;
    recoverInline(parser);
  }

  void enterEveryRule(Context* context) override {
    if (++depth_ <= deepest_nesting * rules_per_nesting) return;
    throw Refusal(error(Code::limit, fmt::format("this is nested more than {} deep", deepest_nesting))
                      .at(tokens_[std::min(context->start->getTokenIndex(), tokens_.size() - 1)].span)
                      .note("give some of its parts rules of their own"));
  }
  void exitEveryRule(Context* /*context*/) override { --depth_; }
  void visitTerminal(antlr4::tree::TerminalNode* /*node*/) override {}
  void visitErrorNode(antlr4::tree::ErrorNode* /*node*/) override {}

 private:
  [[noreturn]] void stop(antlr4::Parser* parser, const antlr4::Token* found,
                         const antlr4::misc::IntervalSet& expected) const {
    std::vector<std::string> names;
    for (const ssize_t type : expected.toList()) {
      if (type > 0) names.push_back(parser->getVocabulary().getDisplayName(static_cast<size_t>(type)));
    }
    throw Refusal(describe_mistake(tokens_, found->getTokenIndex(), names));
  }

  const Tokens& tokens_;
  size_t depth_ = 0;
};

Phrase phrase_of(const Context& context, const TariffParser& parser, size_t offset) {
  Phrase phrase{parser.getRuleNames()[context.getRuleIndex()], offset + context.start->getTokenIndex(),
                offset + context.stop->getTokenIndex()};
  for (const antlr4::tree::ParseTree* child : context.children) {
    if (const auto* part = dynamic_cast<const Context*>(child))
      phrase.parts.push_back(phrase_of(*part, parser, offset));
  }
  const size_t rule = context.getRuleIndex();
  const bool only_passes_on = rule >= TariffParser::RuleExpression && rule < TariffParser::RulePrimary &&
                              context.children.size() == 1 && phrase.parts.size() == 1;
  if (only_passes_on) return std::move(phrase.parts[0]);
  return phrase;
}

}  // namespace

void recognize(const Tokens& tokens, const TakeDeclaration& take) {
  if (auto mistake = find_bad_token(tokens)) throw Refusal(std::move(*mistake));
  std::vector<std::unique_ptr<antlr4::Token>> list;
  list.reserve(tokens.size() + 1);
  for (const Token& token : tokens) list.push_back(std::make_unique<antlr4::CommonToken>(token.type));
  list.push_back(std::make_unique<antlr4::CommonToken>(antlr4::Token::EOF));
  antlr4::ListTokenSource token_source(std::move(list));
  antlr4::CommonTokenStream stream(&token_source);
  const auto stop = std::make_shared<Stop>(tokens);
  TariffParser parser(&stream);
  parser.removeErrorListeners();
  parser.setErrorHandler(stop);
  parser.addParseListener(stop.get());
  parser.getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(
      antlr4::atn::PredictionMode::SLL);
  for (TariffParser::DeclarationContext* each : parser.declarations()->declaration()) take(each, parser);
}

Phrases parse_phrases(std::string_view text) {
  Phrases file;
  for (const Tokens& tokens : lex_declarations(text, 0)) {
    recognize(tokens, [&](const Context* each, const TariffParser& parser) {
      file.declarations.push_back(phrase_of(*each, parser, file.tokens.size()));
    });
    file.tokens.insert(file.tokens.end(), tokens.begin(), tokens.end());
  }
  return file;
}

}  // namespace tariffc::syntax
