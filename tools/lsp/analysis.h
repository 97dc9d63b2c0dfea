// One compilation of a pack, with its names indexed by place.
#pragma once

#include "compiler/compile.h"
#include "tools/lsp/places.h"
#include "tools/lsp/symbols.h"

namespace tariffc::lsp {

class Analysis {
 public:
  explicit Analysis(PackFiles from);
  Analysis(const Analysis&) = delete;
  Analysis& operator=(const Analysis&) = delete;

  const PackFiles files;
  const Pack pack;
  std::vector<Symbol> symbols;
  std::set<Use> uses;  ///< The checker's and pack.toml's. Each span is exactly a name.

  const Sources& sources() const { return pack.program.sources; }

  /// `none` if the pack does not read that file.
  int32_t file_at(const std::string& path) const;
  Span span_at(int32_t file, Point point) const;
  Location location_of(Span span) const;

  /// The name that `caret` touches. Unknown if there is none.
  Span word_at(Span caret) const;

  /// What the name at `word` declares, or else what it stands for. Null if it means nothing.
  const Symbol* symbol_at(Span word) const;

  /// What `word` stands for, or else itself if it is a declaration. A roll-up's key is both.
  std::vector<Span> declarations_of(Span word) const;

  /// The names that stand for `declaration`, also by way of a roll-up's key.
  std::set<Span> references_to(Span declaration) const;

 private:
  void add_use(Use use);
  const Symbol* declared_at(Span span) const;

  std::vector<Lines> lines_;
};

}  // namespace tariffc::lsp
