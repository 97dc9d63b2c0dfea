// What the parts of the checker share: the pack being built, and its names.
#pragma once

#include <map>
#include <set>
#include <unordered_map>

#include "compiler/pack.h"
#include "compiler/syntax/tree.h"

namespace tariffc::checking {

using syntax::Expression;
using syntax::Form;
using syntax::Word;

/// Thrown, once the cause has been reported, to give up on the formula or declaration in hand.
struct Abandon {};

/// Where a name is written.
struct Home {
  bool in_library = false;
  std::string prefix;  ///< That of the pack's own names, if another pack uses it.
};

/// One kind of name. The pack's hide the library's, and the library sees only its own.
template <class Meaning>
class Names {
 public:
  struct Entry {
    Meaning meaning;
    Span span;
  };

  /// The entry that has the name already, or null if it was free.
  const Entry* add(const Word& name, bool in_library, Meaning meaning) {
    const auto [entry, added] =
        entries_.try_emplace({in_library, name.text}, Entry{std::move(meaning), name.span});
    return added ? nullptr : &entry->second;
  }

  Meaning* find(const std::string& name, const Home& home) {
    auto found = entries_.find({home.in_library, home.prefix + name});
    if (found == entries_.end()) found = entries_.find({true, name});
    return found == entries_.end() ? nullptr : &found->second.meaning;
  }

  void list(std::vector<std::string>& names) const {
    for (const auto& [key, entry] : entries_) names.push_back(key.second);
  }

 private:
  std::map<std::pair<bool, std::string>, Entry> entries_;
};

/// Something worked out when first needed, since declarations come in any order.
enum class Progress : uint8_t { waiting, under_way, done, failed };

struct DeclaredUnit {
  const syntax::Unit* syntax;
  Unit unit;
  Progress progress = Progress::waiting;
};

struct DeclaredCalendar {
  const syntax::Calendar* syntax;
  int32_t number = none;
  std::bitset<8> weekend;
  std::vector<Date> holidays;
  Progress progress = Progress::waiting;
};

struct DeclaredColumn {
  const syntax::Definition* syntax;
  Progress progress = Progress::waiting;
};

/// A `where`, or a match in brackets, that picks among the rows of another table in a row's own period.
struct Narrowing {
  TableId outer;
  TableId inner;
  Span span;
  NodeId filter = none;
  ColumnId column = none;  ///< With no filter: this column of the inner table must equal `probe`.
  ColumnId probe = none;
};

/// The row of another table that holds each row of a table.
struct Grouping {
  ColumnId is_held = none;
  TimeRange time;  ///< For a row that none holds, its own.
};

struct Checker {
  Checker(const syntax::Tree& declarations, Pack& output);

  const syntax::Tree& tree;
  Pack& pack;
  Program& program;

  Names<DeclaredUnit> units;
  Names<int32_t> enumerations;
  Names<ColumnId> parameters;
  Names<const syntax::Function*> functions;
  Names<const syntax::Curve*> curves;  ///< As `table.name` if they have a table.
  Names<DeclaredCalendar> calendars;
  std::map<ColumnId, DeclaredColumn> definitions;

  /// Names whose declarations are wrong. A use of one gives up without a further error.
  std::set<std::string> broken;
  std::vector<const void*> expanding;  ///< The functions and curves being inlined, outermost first.
  std::vector<uint16_t> node_depths;
  std::vector<bool> node_is_used;
  std::map<std::pair<TableId, Grain>, ColumnId> period_starts;
  std::map<std::pair<TableId, TableId>, Grouping>
      groupings;  ///< By the table of the rows, and of the groups.
  std::map<ColumnId, const Expression*> input_conditions;
  std::unordered_map<NodeId, NodeId> absences;  ///< The condition under which a node has no value.
  std::vector<Narrowing> narrowings;

  bool in_library(Span span) const { return span.known() && program.sources[span.file].in_library; }
  Home home_of(Span span) const { return {in_library(span), program.contributor_of(span).prefix}; }

  /// `none` if there is no such table.
  TableId find_table(const Word& name) const;
  std::string source(Span span) const;
  int64_t text_number(const std::string& text);
  ColumnId add_column(Column column);

  void note_use(Span use, Span declaration, bool implicit = false);
  /// Notes `name` if it is a member of the enumeration. With `none`, that is any enumeration.
  void note_member(const Word& name, int32_t enumeration);

  void report(Diagnostic diagnostic);
  [[noreturn]] void reject(Diagnostic diagnostic);

  /// Rejects a name that means nothing here, unless its declaration was reported already.
  [[noreturn]] void reject_unknown(const Word& name, std::string message, std::string advice);
  void report_duplicate(const Word& name, Span earlier, std::string advice = {});

  /// Runs `work`, and says whether it was not abandoned.
  template <class Work>
  bool attempt(Work work) {
    const size_t depth = expanding.size();
    try {
      work();
      return true;
    } catch (const Abandon&) {
      expanding.resize(depth);
      return false;
    }
  }

  /// Runs `work` the first time only. Abandons if that failed, or if it comes back to itself.
  template <class Work>
  void once(Progress& progress, const Word& name, Work work) {
    if (progress == Progress::under_way)
      reject(error(Code::cycle, "`" + name.text + "` is defined by itself").at(name.span));
    if (progress == Progress::waiting) {
      constexpr int deepest = 100;
      if (nesting_ == deepest)
        reject(error(Code::limit, "more than 100 declarations rest on one another here").at(name.span));
      progress = Progress::under_way;
      ++nesting_;
      progress = attempt(work) ? Progress::done : Progress::failed;
      --nesting_;
    }
    if (progress == Progress::failed) throw Abandon{};
  }

 private:
  std::map<std::string, int64_t> text_numbers_;
  std::set<std::pair<Span, std::string>> reported_;
  int nesting_ = 0;
};

}  // namespace tariffc::checking
