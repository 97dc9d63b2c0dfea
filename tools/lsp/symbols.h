// Everything in a pack that has a name, with what an editor shows of it.
#pragma once

#include "compiler/pack.h"
#include "compiler/syntax/tree.h"

namespace tariffc::lsp {

enum class Sort : uint8_t {
  table,
  field,  ///< A key, a time or an input.
  rule,
  check,
  parameter,
  function,
  curve,
  calendar,
  enumeration,
  member,
  unit,
  revision,
  local,  ///< Named by `let` or `for`, or a function's argument.
  example,
  module,
  keyword,
};

struct Symbol {
  Sort sort;
  std::string name;
  Span span;              ///< Of the name. Unknown if it is built in.
  std::string owner;      ///< Its table or enumeration.
  std::string signature;  ///< The head of its declaration, as in `rule days.uplift: $`.
  std::string markdown;   ///< Its description, citation and versions.
};

/// The pack may have errors: a declaration that is wrong is then left out, or has less to show.
std::vector<Symbol> symbols_of(const syntax::Tree& tree, const Pack& pack);

}  // namespace tariffc::lsp
