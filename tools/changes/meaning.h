// Numbers formulas by their structure, across two programs. Equal numbers mean the same formula,
// whatever its layout, comments, units or `let` names.
//
// Here and in structure.cpp, each part of a `Program` is taken apart by a structured binding. A member that
// is added to one then stops the build, until it has been compared or shown not to matter.
#pragma once

#include <array>
#include <map>
#include <set>
#include <unordered_map>

#include "runtime/program/program.h"

namespace tariffc::audit {

/// 0 is the old program and 1 the new.
using Side = size_t;

/// A column of each side. Either may be `none`.
using Pair = std::array<ColumnId, 2>;

class Meanings {
 public:
  explicit Meanings(const std::array<const Program*, 2>& both);

  /// A named column goes by its name, so what it means is not part of its readers' meaning.
  int64_t of_node(Side side, NodeId id);
  int64_t of_column(Side side, ColumnId id);

  /// Of its formula, and of the values in its message.
  int64_t of_version(Side side, const Version& version);

  /// Of the rows that a reduction takes and how it folds them, apart from its argument.
  int64_t of_reach(Side side, const Column& column);

  /// Of when each of its versions starts and ends, under any options. Versions then match by number.
  int64_t of_dates(Side side, ColumnId id);

  /// The names of the dated columns on which it depends whether this one is in force.
  std::set<std::string> basis_of(Side side, ColumnId id) const;

  /// The same for equal texts, and for equal calendars.
  int64_t of_text(const std::string& text) { return number("text " + text); }
  Rational of_constant(Side side, const Node& node);

  /// The text that `of_text` gave a number, if it did.
  std::optional<std::string> text_numbered(int64_t wanted) const;

  /// The name by which a column is matched with the other side's.
  std::string name_of(Side side, ColumnId id) const;

  /// The column of the other side that has the same name and role, or `none`.
  ColumnId twin_of(Side side, ColumnId id) const;

  /// From now on, takes the old column to be the new one.
  void rename(ColumnId old_column, ColumnId new_column);

  const std::array<const Program*, 2> programs;

 private:
  int64_t number(const std::string& key) { return numbers_.try_emplace(key, numbers_.size()).first->second; }

  std::unordered_map<std::string, int64_t> numbers_;
  std::array<std::unordered_map<NodeId, int64_t>, 2> nodes_;
  std::array<std::unordered_map<std::string, ColumnId>, 2> named_;
  std::map<ColumnId, ColumnId> renamed_;
};

}  // namespace tariffc::audit
