// A pack's declarations in the order of its files, and the links between them.
#pragma once

#include <variant>

#include "compiler/pack.h"
#include "compiler/syntax/tree.h"

namespace tariffc::book {

/// Something that a link can lead to.
struct Target {
  std::string kind;  ///< The keyword that declares it.
  std::string table;
  std::string name;
  std::string anchor;

  std::string full_name() const { return table.empty() ? name : table + "." + name; }
};

/// One declaration.
struct Entry {
  std::variant<const syntax::Table*, const syntax::Definition*, const syntax::Fit*, const syntax::Function*,
               const syntax::Curve*, const syntax::Calendar*, const syntax::Enumeration*, const syntax::Unit*,
               const syntax::Example*>
      syntax;
  Span name;
  Span extent;
  std::vector<std::string> remarks;  ///< The paragraphs of `#` comments above it.

  bool is_example() const { return std::holds_alternative<const syntax::Example*>(syntax); }
};

class Contents {
 public:
  Contents(const Pack& compiled, const syntax::Tree& tree);

  const Pack& pack;
  const Program& program;
  std::vector<Entry> entries;      ///< Of the library's, only those that the pack uses.
  std::map<Span, Target> targets;  ///< By the span of the declared name.

  // Between targets. An example reads what it tests.
  std::map<Span, std::set<Span>> reads;
  std::map<Span, std::set<Span>> read_by;

  /// The declaration of the name at `use`. Unknown if that is built in.
  Span declaration_of(Span use) const;

  /// `text`, as a link if `declaration` is a target.
  std::string link(Span declaration, std::string_view text) const;

  /// A link that shows the target's full name.
  std::string link(Span declaration) const;
  /// By the name of an amended rule: the versions that its amendments read as `unamended`.
  std::map<Span, std::vector<const syntax::Definition*>> unamended;

 private:
  void add_entries(const syntax::Tree& tree);
  void add_target(const syntax::Word& name, std::string kind, std::string table = {});
  void measure(int32_t file);
  void connect(const Entry& entry);
  void connect(const Entry& entry, const std::vector<Span>& readers, Span extent);
  void drop_unused_library();
};

/// The members of a relation such as `reads`; none if it has no entry for `target`.
const std::set<Span>& related(const std::map<Span, std::set<Span>>& relation, Span target);

}  // namespace tariffc::book
