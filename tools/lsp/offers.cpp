#include "tools/lsp/offers.h"

#include <algorithm>

#include "compiler/library.h"
#include "compiler/syntax/tokens.h"
#include "runtime/messages/wording.h"

namespace tariffc::lsp {
namespace {

using Words = std::initializer_list<std::string_view>;

bool is_among(std::string_view word, Words words) { return std::ranges::count(words, word) > 0; }

/// The tokens from the start of the declaration that `text` ends in.
syntax::Tokens last_declaration(std::string_view text) {
  const std::vector<syntax::Tokens> declarations = syntax::lex_declarations(text, 0);
  if (declarations.empty()) return {};
  // The lexer needs to see a name before it takes a keyword for the start of a declaration.
  const syntax::Token& last = declarations.back().back();
  const bool opens = last.starts_line && (last.span.begin == 0 || text[last.span.begin - 1] == '\n') &&
                     std::ranges::count(syntax::declaration_words(), last.text) > 0;
  syntax::Tokens tokens = opens ? syntax::Tokens{last} : declarations.back();
  if (tokens.size() > 1 && tokens[0].text == "amend") tokens.erase(tokens.begin());
  return tokens;
}

class Offers {
 public:
  /// `before` stops short of the word being typed.
  Offers(const Analysis& analysis, std::string_view before)
      : analysis_(analysis),
        line_(before.substr(before.rfind('\n') + 1)),
        tokens_(last_declaration(before)) {}

  std::vector<Symbol> all;

  void gather() {
    if (line_.empty() || tokens_.empty()) {
      for (const std::string& word : syntax::declaration_words()) add_keywords({word});
    } else if (back(0).starts_with('|') && line_.find('|') != std::string_view::npos) {
      add_cells();
    } else if (const char opener = open_text(); opener != 0) {
      if (opener == '{' && is_among(tokens_[0].text, {"check", "require"})) add_columns_and_parameters();
    } else if (!add_by_last_token()) {
      add_anything();
    }
  }

 private:
  std::string_view back(size_t distance) const {
    return distance < tokens_.size() ? tokens_[tokens_.size() - 1 - distance].text : "";
  }

  /// `#` in a comment, `"` in a text, `{` between a text's braces, and otherwise 0.
  char open_text() const {
    char open = 0;
    for (size_t at = 0; at < line_.size() && open != '#'; ++at) {
      const char byte = line_[at];
      if (open == 0) {
        open = byte == '#' || byte == '"' ? byte : '\0';
      } else if (byte == '\\') {
        ++at;
      } else if (byte == '"' || byte == '{' || byte == '}') {
        open = byte == '"' ? '\0' : byte == '{' ? '{' : '"';
      }
    }
    return open;
  }

  /// How many tokens back the innermost unclosed `open` stands, looking from `distance`.
  size_t distance_to(std::string_view open, std::string_view close, size_t distance = 0) const {
    for (int depth = 0; distance < tokens_.size(); ++distance) {
      if (back(distance) == close) ++depth;
      if (back(distance) == open && depth-- == 0) break;
    }
    return distance;
  }

  /// The table whose columns bare names mean.
  std::string_view own_table() const {
    if (tokens_.size() > 3 && tokens_[0].text == "table" && tokens_[2].text == "from") return tokens_[3].text;
    return tokens_.size() > 2 && (tokens_[2].text == "." || tokens_[0].text == "fit") ? tokens_[1].text : "";
  }

  void add(std::initializer_list<Sort> sorts, std::optional<std::string_view> owner = std::nullopt) {
    for (const Sort sort : sorts) {
      for (const Symbol& each : analysis_.symbols) {
        if (each.sort == sort && (!owner || each.owner == *owner) && seen_.insert(each.name).second)
          all.push_back(each);
      }
    }
  }

  void add_keywords(Words words, Sort sort = Sort::keyword) {
    for (const std::string_view word : words) {
      if (seen_.emplace(word).second) all.push_back({sort, std::string(word)});
    }
  }

  void add_columns(std::string_view table) { add({Sort::field, Sort::rule, Sort::check}, table); }

  void add_columns_and_parameters() {
    if (!own_table().empty()) {
      add_columns(own_table());
      add_columns("");
    }
    add({Sort::parameter});
  }

  /// Headings in a table's first row. Below it, the members of the column's enumeration.
  void add_cells() {
    size_t rows = 0;
    while (back(rows).starts_with('|')) ++rows;
    if (rows == 1) return add_columns(back(rows));
    const Program& program = analysis_.pack.program;
    const std::vector<std::string_view> headings = syntax::split_row(back(rows - 1)).cells;
    const auto index = static_cast<size_t>(std::ranges::count(line_, '|') - 1);
    const TableId table = program.find_table(back(rows));
    const ColumnId column =
        table == none || index >= headings.size() ? none : program.find_column(table, trim(headings[index]));
    if (column == none) return;
    const Type& type = program.columns[column].type;
    if (type.enumeration != none) add({Sort::member}, program.enumerations[type.enumeration].name);
    if (type.kind == Kind::boolean) add_keywords({"true", "false"});
  }

  bool is_in_type() const {
    size_t distance = 0;
    while (is_among(back(distance), {"/", "*", "-"})) distance += 2;
    return back(distance) == ":" ||
           (tokens_[0].text == "curve" && back(distance) == "(" && tokens_.size() < 6 + distance);
  }

  bool is_after_figure() const {
    const std::string_view last = back(0);
    return !last.empty() && line_.find_first_not_of(" \t") != std::string_view::npos &&
           last.find_first_not_of("0123456789._") == std::string_view::npos && !syntax::is_word(last);
  }

  /// For the places where only one kind of name can follow.
  bool add_by_last_token() {
    const std::string_view keyword = tokens_[0].text;
    const std::string_view last = back(0);
    const bool in_head = distance_to("{", "}") == tokens_.size();
    if (tokens_.size() == 1) {
      if (is_among(keyword, {"rule", "check", "require", "curve", "fit"})) add({Sort::table});
      if (keyword == "amend")
        add_keywords({"rule", "parameter", "check", "require", "table", "function", "curve", "calendar"});
      for (const LibraryModule& module : library_modules()) {
        if (keyword == "import") add_keywords({module.name}, Sort::module);
      }
    } else if (last == ".") {
      const std::string_view owner = back(back(1) == "]" ? distance_to("[", "]", 2) + 1 : 1);
      if (tokens_.size() > 3) add({Sort::field, Sort::rule, Sort::check, Sort::curve, Sort::member}, owner);
      if (tokens_.size() > 3 && analysis_.pack.program.find_table(owner) != none) add_columns("");
    } else if (is_in_type()) {
      add({Sort::unit, Sort::enumeration});
      add_keywords({"number", "boolean", "text", "date", "timestamp", "calendar"});
    } else if (last == "from" && tokens_.size() == 3) {
      add({keyword == "calendar" ? Sort::calendar : Sort::table});
    } else if ((last == "from" && is_among(keyword, {"rule", "check", "require", "parameter"}) &&
                distance_to("(", ")") == tokens_.size()) ||
               (last == "with" && keyword == "example" && in_head)) {
      add({Sort::revision});
    } else if (keyword == "example" && is_among(last, {"given", "some"})) {
      add({Sort::table});
    } else if (last == "[" || (last == "," && distance_to("[", "]") < distance_to("(", ")"))) {
      add({Sort::field}, back(distance_to("[", "]") + 1));
    } else if (is_after_figure() || is_among(last, {"every", "within"})) {
      add({Sort::unit});
      if (last == "within") add({Sort::table});
      if (is_after_figure()) add_formula_words();
    } else if (keyword == "table" && !in_head && line_.find_first_not_of(" \t") == std::string_view::npos) {
      add_keywords({"key", "time", "input", "starts", "ends"});
    } else {
      return false;
    }
    return true;
  }

  void add_formula_words() {
    add_keywords({"if", "then", "else", "and", "or", "not", "let", "in", "decide", "when", "otherwise",
                  "true", "false", "missing", "cite", "from"});
    if (distance_to("(", ")") == tokens_.size()) return;
    add_keywords({"where", "across", "within", "order by", "descending", "over", "rows", "weighted by",
                  "highest", "lowest", "skipping gaps", "allowing none", "allowing others",
                  "allowing overlaps", "until", "through", "taking first", "taking last", "when full"});
  }

  void add_anything() {
    const std::string_view keyword = tokens_[0].text;
    for (size_t at = 1; at + 1 < tokens_.size(); ++at) {
      const bool is_argument =
          keyword == "function" && tokens_[at + 1].text == ":" && syntax::is_word(tokens_[at].text);
      if (is_argument || is_among(tokens_[at - 1].text, {"let", "for", "find"}))
        add_keywords({tokens_[at].text}, Sort::local);
    }
    add_columns_and_parameters();
    if (!is_among(keyword, {"function", "parameter"})) add({Sort::table});
    add({Sort::curve}, own_table());
    add({Sort::curve}, "");
    add({Sort::function, Sort::member, Sort::enumeration, Sort::calendar});
    add_formula_words();
    if (keyword == "example")
      add_keywords({"given", "expect", "some", "printed", "misprint", "on", "with", "known_at"});
    if (keyword == "table")
      add_keywords(
          {"every", "until", "onward", "sparse", "split", "default", "optional", "where", "required when"});
    if (keyword == "curve")
      add_keywords({"through", "below", "beyond", "each", "stacking", "sloping to", "rising", "falling"});
    if (keyword == "calendar") add_keywords({"weekend", "holiday", "closed", "through"});
    if (keyword == "fit") add_keywords({"find", "least squares", "where"});
    if (is_among(keyword, {"rule", "check", "require", "parameter"})) add_keywords({"optional", "repealed"});
  }

  const Analysis& analysis_;
  std::string_view line_;
  syntax::Tokens tokens_;
  std::set<std::string> seen_;
};

}  // namespace

std::vector<Symbol> offers_at(const Analysis& analysis, Span caret) {
  const SourceFile& file = analysis.sources()[caret.file];
  if (file.path.ends_with(manifest_name)) return {};
  const Span word = analysis.word_at(caret);
  Offers offers(analysis, std::string_view(file.text).substr(
                              0, word.known() ? std::min(word.begin, caret.begin) : caret.begin));
  offers.gather();
  return std::move(offers.all);
}

}  // namespace tariffc::lsp
