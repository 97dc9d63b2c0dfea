// An input table and all that derive from it are a family, which is either divided or whole in every part.
// Anything may read a whole family. A divided one may be read only from a row of the same part.
#include "compiler/plan/split.h"

#include <fmt/core.h>

#include "compiler/plan/periods.h"
#include "runtime/messages/wording.h"
#include "runtime/run/job.h"

namespace tariffc {
namespace {

/// The key of an input table that `column` is or is a copy of, by first sources; else `none`.
ColumnId input_key_of(const Program& program, ColumnId column) {
  for (ColumnId id = column; id != none && program.columns[id].role == Role::key;
       id = program.columns[id].source) {
    if (program.tables[program.columns[id].table].source == none) return id;
  }
  return none;
}

/// Two sources of one table, whose rows must go to the same parts. Their input keys match by position.
struct Tie {
  TableId table;
  std::array<TableId, 2> families;
  std::array<std::vector<ColumnId>, 2> keys;

  /// The keys of the other side that match `some` of this one, as far as there are any.
  std::vector<ColumnId> across(size_t side, const std::vector<ColumnId>& some) const {
    std::vector<ColumnId> found;
    for (const ColumnId key : some) {
      const auto at = static_cast<size_t>(std::ranges::find(keys[side], key) - keys[side].begin());
      if (at < keys[side].size() && keys[1 - side][at] != none) found.push_back(keys[1 - side][at]);
    }
    return found;
  }
};

std::vector<Tie> ties_of(const Program& program, const Needs& needs) {
  std::vector<Tie> ties;
  for (TableId id = 0; id < std::ssize(program.tables); ++id) {
    const Table& table = program.tables[id];
    for (const OtherSource& other :
         needs.needs_table(id) ? table.other_sources : std::vector<OtherSource>{}) {
      Tie& tie = ties.emplace_back(Tie{id, {program.root_of(id), program.root_of(other.table)}});
      for (size_t i = 0; i < table.keys.size(); ++i) {
        tie.keys[0].push_back(input_key_of(program, table.keys[i]));
        tie.keys[1].push_back(input_key_of(program, other.keys[i]));
      }
    }
  }
  return ties;
}

class Divider {
 public:
  Divider(const Program& program, const Schedule& schedule, const Output& output, const Split& split)
      : program_(program),
        output_(output),
        split_(split),
        needs_(program, schedule, {output}),
        main_(program.root_of(output.table)),
        ties_(ties_of(program, needs_)) {
    if (split.period) periods_.emplace(program, *split.period);
    for (ColumnId id = 0; id < std::ssize(program.columns); ++id) {
      if (needs_.needs(id) && program.columns[id].role == Role::reduction && !schedule.reads(id).empty())
        reductions_.push_back(id);
    }
  }

  /// Starts from dividing all that might be, and gives up one family at a time.
  Division divide(std::set<TableId> whole) {
    const std::vector<ColumnId> keys = main_keys();
    for (;;) {
      divided_ = {{main_, keys}};
      while (spread(whole)) {
      }
      auto breach = find_breach();
      if (!breach) break;
      if (breach->family == main_) refuse(breach->cause, breach->span);
      whole.insert(breach->family);
    }
    Division division{divided_};
    for (TableId id = 0; id < std::ssize(program_.tables); ++id) {
      if (program_.tables[id].source == none && needs_.needs_table(id) && !divided_.contains(id))
        division.whole.push_back(id);
    }
    return division;
  }

 private:
  /// Why a family cannot be divided.
  struct Breach {
    TableId family;
    std::string cause;
    Span span;
  };

  [[noreturn]] void refuse(const std::string& cause, Span span) const {
    std::vector<std::string> ways;
    ways.reserve(split_.keys.size() + 1);
    for (const ColumnId key : split_.keys) ways.push_back("`" + program_.columns[key].name + "`");
    if (split_.period) ways.push_back(describe(*split_.period));
    throw Refusal(
        error(Code::usage, fmt::format("`{}` cannot be split by {}: {}", program_.tables[output_.table].name,
                                       list_words(ways), cause))
            .at(span));
  }

  std::vector<ColumnId> main_keys() const {
    std::vector<ColumnId> keys;
    for (const ColumnId key : split_.keys) {
      if (keys.emplace_back(input_key_of(program_, key)) != none) continue;
      refuse(fmt::format("`{}` is not a key of `{}`, which its rows come from", program_.columns[key].name,
                         program_.tables[main_].name),
             program_.columns[key].span);
    }
    return keys;
  }

  TableId table_read_by(ColumnId id) const {
    return program_.columns[program_.columns[id].reduction.argument].table;
  }

  /// The input keys that a reduction requires to equal `key` of its own row.
  std::vector<ColumnId> keys_matched(ColumnId id, ColumnId key) const {
    const Reduction& reduction = program_.columns[id].reduction;
    std::vector<ColumnId> matched;
    for (size_t i = 0; i < reduction.probe.size(); ++i) {
      if (input_key_of(program_, reduction.probe[i]) == key)
        matched.push_back(input_key_of(program_, reduction.partition[i]));
    }
    std::erase(matched, none);
    return matched;
  }

  /// Divides one more family, by the keys that a divided one reads it by. False if there is none.
  bool spread(const std::set<TableId>& whole) {
    for (const ColumnId id : reductions_) {
      const auto outer = divided_.find(program_.root_of(program_.columns[id].table));
      const TableId inner = program_.root_of(table_read_by(id));
      if (outer == divided_.end() || divided_.contains(inner) || whole.contains(inner)) continue;
      std::vector<ColumnId> keys;
      for (const ColumnId key : outer->second) {
        if (const std::vector<ColumnId> matched = keys_matched(id, key); !matched.empty())
          keys.push_back(matched[0]);
      }
      if (keys.size() == split_.keys.size()) return divided_.emplace(inner, std::move(keys)).second;
    }
    for (const Tie& tie : ties_) {
      const size_t side = divided_.contains(tie.families[0]) ? 0 : 1;
      const TableId other = tie.families[1 - side];
      if (!divided_.contains(tie.families[side]) || divided_.contains(other) || whole.contains(other))
        continue;
      std::vector<ColumnId> keys = tie.across(side, divided_.at(tie.families[side]));
      if (keys.size() == split_.keys.size()) return divided_.emplace(other, std::move(keys)).second;
    }
    return false;
  }

  /// Whether each row lies in one period, and is made from rows of that period alone.
  bool is_made_within_periods(TableId id) const {
    const Table& table = program_.tables[id];
    return periods_->hold(id) && table.derivation == Derivation::groups &&
           std::ranges::all_of(table.sources(),
                               [&](TableId source) { return is_made_within_periods(source); });
  }

  std::optional<Breach> find_breach() const {
    if (auto breach = breach_by_table(output_.table)) return breach;
    for (const ColumnId id : reductions_) {
      if (auto breach = breach_by_reduction(id)) return breach;
    }
    for (TableId id = 0; id < std::ssize(program_.tables); ++id) {
      if (auto breach = needs_.needs_table(id) ? breach_by_table(id) : std::nullopt) return breach;
    }
    for (const auto& tie : ties_) {
      const auto [first, second] = tie.families;
      if (divided_.contains(first) == divided_.contains(second) &&
          (!divided_.contains(first) || tie.across(0, divided_.at(first)) == divided_.at(second)))
        continue;
      const Table& table = program_.tables[tie.table];
      return Breach{
          divided_.contains(second) && (second != main_ || !divided_.contains(first)) ? second : first,
          fmt::format("the sources of `{}` cannot all be divided in that way", table.name), table.span};
    }
    return std::nullopt;
  }

  std::optional<Breach> breach_by_table(TableId id) const {
    const Table& table = program_.tables[id];
    const TableId family = program_.root_of(id);
    if (!divided_.contains(family)) return std::nullopt;
    for (const ColumnId key : divided_.at(family)) {
      if (std::ranges::any_of(table.keys, [&](ColumnId own) { return input_key_of(program_, own) == key; }))
        continue;
      return Breach{family,
                    fmt::format("a row of `{}` can come from rows with any `{}`", table.name,
                                program_.columns[key].name),
                    table.span};
    }
    if (!periods_ || is_made_within_periods(id)) return std::nullopt;
    return Breach{family,
                  fmt::format("a row of `{}`, or one that it comes from, need not lie in one {}", table.name,
                              describe(*split_.period)),
                  table.span};
  }

  std::optional<Breach> breach_by_reduction(ColumnId id) const {
    const Column& column = program_.columns[id];
    const TableId family = program_.root_of(table_read_by(id));
    if (!divided_.contains(family)) return std::nullopt;
    const auto reads = [&](const std::string& rows) {
      return Breach{family,
                    fmt::format("`{}` can read rows of `{}` {}", program_.full_name(id),
                                program_.tables[table_read_by(id)].name, rows),
                    column.span};
    };
    const auto outer = divided_.find(program_.root_of(column.table));
    if (outer == divided_.end()) return reads("in any part");
    for (size_t i = 0; i < split_.keys.size(); ++i) {
      const ColumnId key = divided_.at(family)[i];
      if (std::ranges::count(keys_matched(id, outer->second[i]), key) == 0)
        return reads(fmt::format("with another `{}`", program_.columns[key].name));
    }
    if (periods_ && !(is_made_within_periods(column.table) && is_made_within_periods(table_read_by(id)) &&
                      periods_->confine(column)))
      return reads("in another " + describe(*split_.period));
    return std::nullopt;
  }

  const Program& program_;
  const Output& output_;
  const Split& split_;
  Needs needs_;
  TableId main_;  ///< The family of the output.
  std::vector<Tie> ties_;
  std::optional<PeriodProofs> periods_;
  std::vector<ColumnId> reductions_;
  std::map<TableId, std::vector<ColumnId>> divided_;
};

}  // namespace

Division divide(const Program& program, const Schedule& schedule, const Output& output, const Split& split,
                const std::set<TableId>& kept_whole) {
  Division division = Divider(program, schedule, output, split).divide(kept_whole);
  // Another table's check comes along if it leaves the division as it is, and has no more tables broadcast.
  std::set<ColumnId> unsplit;
  Output checked = output;
  for (const ColumnId check : checks_of_tables_read(program, Needs(program, schedule, {output}), {output})) {
    checked.checks.push_back(check);
    try {
      Division wider = Divider(program, schedule, checked, split).divide(kept_whole);
      const auto is_at_hand = [&](TableId id) {
        return kept_whole.contains(id) || std::ranges::count(division.whole, id) > 0;
      };
      if (std::ranges::includes(wider.divided, division.divided) &&
          std::ranges::all_of(wider.whole, is_at_hand) &&
          std::ranges::includes(wider.whole, division.whole)) {
        division = std::move(wider);
        continue;
      }
    } catch (const Refusal&) {  // NOLINT(bugprone-empty-catch): it reads across parts
    }
    checked.checks.pop_back();
    unsplit.insert(check);
  }
  division.unsplit_checks = std::move(unsplit);
  return division;
}

}  // namespace tariffc
