// Calls: of the pack's functions and curves, of the library's, and of those built in.
#pragma once

#include "compiler/check/scope.h"

namespace tariffc::checking {

/// The function's name, as a message has it.
inline std::string user_of(const Expression& call) { return "`" + call.word.text + "`"; }

Term check_call(const Scope& scope, const Expression& call);

/// Checks a function's body once for any units, apart from its calls.
void check_function(Checker& checker, const syntax::Function& function);

/// The scope of a function's or curve's body, inlined at `call`. Rejects recursion.
class Expansion {
 public:
  Expansion(const Scope& caller, const void* declaration, const Word& name, Span call);
  Expansion(const Expansion&) = delete;
  Expansion& operator=(const Expansion&) = delete;
  ~Expansion();

  Scope scope;

 private:
  size_t depth_;
};

/// Rejects a call with too few or too many arguments. `usage` shows a right one.
void require_arguments(const Scope& scope, const Expression& call, size_t least, size_t most,
                       std::string_view usage);

/// Rejects `where` and the like on a function that reads no other rows.
void require_no_clauses(const Scope& scope, const Expression& call);

/// A right call of each built-in function, such as `round(x, $0.01)`.
std::vector<std::string> builtin_usages();
std::vector<std::string> builtin_names();

}  // namespace tariffc::checking
