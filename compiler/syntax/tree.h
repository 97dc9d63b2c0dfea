// A rule file as plain data: what was written and where, with no meaning attached yet.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "runtime/messages/diagnostic.h"

namespace tariffc::syntax {

/// A name or other scrap of source. Empty if it was left out.
struct Word {
  std::string text;
  Span span;

  bool empty() const { return text.empty(); }
};

enum class Form : uint8_t {
  number,  ///< `word` is the figure, `second` the unit.
  text,    ///< `word`, unquoted.
  truth,
  date,
  timestamp,
  clock,
  name,         ///< `word`; `parts` are matches if it names a table.
  member,       ///< `word`.`second`; `parts` are matches.
  call,         ///< `word`(`operands`); `parts` are clauses.
  point,        ///< The curve `operands[0]`, which is a member, at `operands[1]`.
  among,        ///< `operands[0]` is one of the other `operands`; or none of them, if `word` is `not`.
  operation,    ///< `word` is the operator, with one or two `operands`.
  conditional,  ///< Three `operands`.
  let,          ///< `word` = `operands[0]` in `operands[1]`.
  decide,       ///< `operands` are the subjects, `parts` the cases.

  // Forms that are only parts of others.
  grain,    ///< The length `operands[0]`, and any start as `word`.
  match,    ///< `word` = `operands[0]`, in brackets after a table.
  clause,   ///< `word` is its keyword. `second` is the word after `over`, `taking`, `when` or `for`; what
            ///< ends a `from`; or `descending`.
  case_,    ///< `parts` are its patterns (none for `otherwise`); `operands[0]` is the result.
  pattern,  ///< `word` is `or` or `and` of `parts`, or a comparison with `operands[0]`.
};

struct Expression {
  Form form = Form::name;
  Span span;
  Word word;
  Word second;
  std::vector<Expression> operands;
  std::vector<Expression> parts;
};

struct TypeName {
  Word word;
  bool optional = false;
};

struct Field {
  Word keyword;  ///< `key`, `time` or `input`.
  Word name;
  std::string doc;
  TypeName type;
  std::optional<Expression> value;  ///< The default of an input, or the grain of a time or of its split.
  Word until;
  bool onward = false;
  bool sparse = false;
  std::vector<Expression> counted;  ///< The first and last values of a key that counts, or its enumeration.
  std::optional<Expression> condition;  ///< Under which an input is required.
};

struct Table {
  Word name;
  Word source;
  std::string doc;
  std::vector<Field> fields;
  std::vector<Expression> clauses;  ///< `where`, `starts` and `ends`.
  Word citation;
  std::vector<Word> other_sources;
  bool optional = false;
  bool amends = false;
};

struct Fit {
  Word table;
  Word citation;
  Span span;
  std::vector<Field> unknowns;  ///< Each `value` is a starting value.
  Expression residual;          ///< A call of the residual, with any `where`.
  std::string doc;
};

struct Version {
  Word from;  ///< A revision or a date; empty if undated.
  Word citation;
  std::optional<Expression> formula;
  std::optional<Word> message;
  Span span;
  int layer = 0;  ///< How many amendments deep it is.
};

/// A parameter, a rule, a check or a requirement.
struct Definition {
  Word keyword;
  Word table;
  Word name;
  std::string doc;
  TypeName type;
  std::vector<Version> versions;
  bool amends = false;
  std::vector<std::pair<Word, Word>> amended_at;  ///< The table and the name in each amendment of it.

  /// A copy of what an amendment hides, which that amendment reads.
  bool is_unamended() const { return name.text.starts_with("unamended "); }

  bool is_check() const { return keyword.text == "check" || keyword.text == "require"; }
};

struct Unit {
  Word name;
  Word measures;
  std::optional<Expression> value;
  std::string doc;
};

struct Enumeration {
  Word name;
  std::vector<Word> members;
  std::string doc;
};

struct Function {
  Word name;
  std::string doc;
  std::vector<Word> variables;
  std::vector<std::pair<Word, TypeName>> parameters;
  TypeName result;
  Expression body;
  Word citation;
  std::vector<Word> measures;  ///< By variable: what it must be a unit of, if that is said.
  bool amends = false;
};

struct Step {
  std::optional<Expression> each;
  Word side;  ///< `through`, `below`, `stacking`, `sloping` or `beyond`.
  std::optional<Expression> bound;
  Expression value;
};

struct Curve {
  Word table;
  Word name;
  TypeName domain;
  TypeName result;
  std::optional<Expression> from;
  std::vector<Step> steps;
  std::string doc;
  Word citation;
  std::optional<Expression> first_value;  ///< At `from`.
  Word direction;                         ///< `rising` or `falling`.
  bool amends = false;
};

struct Closure {
  Word keyword;  ///< `weekend`, `holiday` or `closed`.
  std::vector<Word> weekdays;
  std::vector<Expression> dates;  ///< One, or the first and last.
  Word title;
};

struct Calendar {
  Word name;
  Word base;
  std::vector<Closure> closures;
  std::string doc;
  Word citation;
  bool amends = false;
};

struct Rows {
  Word keyword;  ///< `given` or `expect`.
  bool some = false;
  Word table;
  std::vector<std::vector<Word>> lines;  ///< The headings first.
};

struct Figure {
  bool about = false;
  Expression value;
};

struct Claim {
  Expression subject;
  std::vector<Figure> figures;  ///< None, the right one, or the right one and the printed one.
};

struct Option {
  Word keyword;
  Word text;
  Word date;
};

struct Example {
  Word title;
  std::vector<Option> options;
  std::vector<Rows> rows;
  std::vector<Claim> claims;
  std::vector<Word> misprints;
  std::string doc;
};

struct Import {
  Word target;
  bool is_path = false;
};

/// The declarations of any number of files.
struct Tree {
  std::vector<Import> imports;
  std::vector<Unit> units;
  std::vector<Enumeration> enumerations;
  std::vector<Table> tables;
  std::vector<Definition> definitions;
  std::vector<Fit> fits;
  std::vector<Function> functions;
  std::vector<Curve> curves;
  std::vector<Calendar> calendars;
  std::vector<Example> examples;

  /// Names of declarations that could not be parsed. Uses of them draw no further errors.
  std::vector<std::string> broken_names;
};

}  // namespace tariffc::syntax
