#include "tools/changes/rule_changes.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"
#include "runtime/program/excerpt.h"
#include "runtime/program/needs.h"
#include "runtime/time/stamp.h"
#include "tools/changes/proof.h"

namespace tariffc::audit {
namespace {

constexpr size_t most_searches = 4;
constexpr const char* too_many_options =
    "its proposals and corrections can be combined in too many ways to try";

/// Whether a row of the table can be settled though it starts before the pack's first version.
bool can_start_early(const Program& program, TableId id, std::optional<Date> earliest) {
  const Table& table = program.tables[id];
  if (!table.has_time() || table.timing == Timing::onward) return true;
  if (table.source == none) return false;
  const Instant start = program.zone.midnight(earliest.value_or(0));
  const bool starts_in_step = table.derivation == Derivation::groups
                                  ? program.zone.period_at(start, table.grain).start == start
                                  : table.derivation == Derivation::runs || table.keeps_periods;
  return !starts_in_step || std::ranges::any_of(table.sources(), [&](TableId source) {
    return can_start_early(program, source, earliest);
  });
}

/// The columns that the compiler made for a version, and the named ones that it or they read.
std::vector<ColumnId> parts_of(const Program& program, ColumnId id, int32_t version) {
  std::vector<ColumnId> parts;
  reachable(program.columns.size(), reads_of(program, id, static_cast<size_t>(version)), [&](ColumnId each) {
    parts.push_back(each);
    return program.columns[each].name.empty() ? reads_of(program, each) : std::vector<ColumnId>{};
  });
  return parts;
}

/// What a version's aggregates say is normal.
std::set<Allowance> allowances_of(const Program& program, ColumnId id, int32_t version) {
  std::set<Allowance> all{{}};
  for (const ColumnId part : parts_of(program, id, version))
    all.insert(program.columns[part].reduction.allows);
  return all;
}

class RuleComparer {
 public:
  RuleComparer(const Survey& survey, const Pair& pair)
      : survey_(survey), meanings_(survey.meanings), pair_(pair) {
    for (Side side = 0; side < 2; ++side) {
      if (pair[side] == none) continue;
      const Program& it = program(side);
      name_ = it.full_name(pair[side]);
      reachable(it.columns.size(), {pair[side]}, [&](ColumnId id) {
        if (it.columns[id].is_dated()) dated_[side].push_back(id);
        return dependencies_of(it, id);
      });
    }
    is_paired_ = pair[0] != none && pair[1] != none;
    has_same_dates_ = is_paired_ && meanings_.of_dates(0, pair[0]) == meanings_.of_dates(1, pair[1]);
    // Its versions are then in force on both sides alike, unless a change to another rule parts them.
    is_in_step_ = has_same_dates_ && meanings_.basis_of(0, pair[0]) == meanings_.basis_of(1, pair[1]);
  }

  std::vector<Change> compare() {
    const bool is_complete = survey_.scenarios.explore(dated_, [&](const std::vector<Situation>& situations) {
      for (const Situation& each : situations) meet(each);
      ++scenarios_met_;
      return has_more_to_learn();
    });
    std::vector<Change> changes;
    for (Entry& entry : entries_) {
      Change& change = entry.change;
      if (!change.proof) continue;
      if (entry.is_open() && entry.is_harmless() && !is_complete)
        change.proof = {Proof::Is::undecided, too_many_options};
      change.can_alter_results = !entry.is_harmless();
    }
    std::ranges::transform(entries_, std::back_inserter(changes), &Entry::change);
    if (std::ranges::none_of(changes, &Change::can_alter_results)) account_for_dates(changes, is_complete);
    return changes;
  }

 private:
  using Numbers = std::array<int32_t, 2>;

  /// Two versions that differ, and are in force together.
  struct Entry {
    Change change;
    size_t scenario;  ///< The one that `change.when` is about.
    Date since;
    Date through;
    bool is_settled = true;
    bool reads_differ = false;  ///< So one side may need an input that the other does not.
    size_t searches = 0;
    std::set<std::vector<int32_t>> states;  ///< The versions of what they read, for each time it was tried.

    bool is_harmless() const {
      return change.proof && change.proof->is == Proof::Is::equal && change.notes.empty();
    }
    bool is_open() const { return !is_settled || (reads_differ && is_harmless()); }
  };

  const Program& program(Side side) const { return *meanings_.programs[side]; }
  const Column& column(Side side) const { return program(side).columns[pair_[side]]; }
  bool is_parameter() const { return column(pair_[1] == none ? 0 : 1).role == Role::parameter; }

  const Version* version(Side side, int32_t number) const {
    return number == none ? nullptr : &column(side).versions[number];
  }

  /// Nothing if they do not differ.
  std::optional<Change::Is> kind_of(Numbers numbers) {
    const Version* old = version(0, numbers[0]);
    const Version* now = version(1, numbers[1]);
    if (old == nullptr && now == nullptr) return std::nullopt;
    if (old == nullptr || now == nullptr) return old == nullptr ? Change::Is::added : Change::Is::repealed;
    if (meanings_.of_version(0, *old) != meanings_.of_version(1, *now) || old->places != now->places)
      return Change::Is::changed;
    if (old->citation != now->citation) return Change::Is::recited;
    const bool says_the_same =
        std::ranges::equal(old->message, now->message, {}, &MessagePart::text, &MessagePart::text) &&
        allowances_of(program(0), pair_[0], numbers[0]) == allowances_of(program(1), pair_[1], numbers[1]);
    return says_the_same ? std::nullopt : std::optional(Change::Is::reworded);
  }

  bool has_more_to_learn() {
    if (std::ranges::any_of(entries_, &Entry::is_open)) return true;
    if (is_paired_ && !is_in_step_) return true;
    const Side side = pair_[0] == none ? 1 : 0;
    for (int32_t number = 0; number < std::ssize(column(side).versions); ++number) {
      const Numbers numbers{pair_[0] == none ? none : number, pair_[1] == none ? none : number};
      if (version(side, number)->formula != none && !listed_.contains(numbers) && kind_of(numbers))
        return true;
    }
    return false;
  }

  void meet(const Situation& situation) {
    const Numbers numbers{situation.version(0, pair_[0]), situation.version(1, pair_[1])};
    if (situation.is_early && !is_read_early(situation)) return;
    if (alike_.contains(numbers)) return;
    if (!listed_.contains(numbers)) {
      const auto is = kind_of(numbers);
      if (!is) return void(alike_.insert(numbers));
      listed_[numbers] = entries_.size();
      entries_.push_back(open(*is, numbers, situation));
    }
    Entry& entry = entries_[listed_[numbers]];
    if (entry.is_open()) decide(entry, situation);
    if (entry.scenario != scenarios_met_) return;
    if (situation.from == entry.through + 1) entry.through = situation.through;
    if (situation.through + 1 == entry.since) entry.since = situation.from;
    Situation whole = situation;
    whole.through = entry.through;
    entry.change.when = whole.describe(entry.since);
  }

  Entry open(Change::Is is, Numbers numbers, const Situation& situation) {
    Entry entry{{is, name_, pair_, {version(0, numbers[0]), version(1, numbers[1])}},
                scenarios_met_,
                situation.from,
                situation.through};
    Change& change = entry.change;
    change.can_alter_results =
        is != Change::Is::recited && is != Change::Is::reworded && (is_paired_ || !is_parameter());
    if (is == Change::Is::reworded) change.notes.emplace_back("Only messages and warnings can differ.");
    if (is == Change::Is::recited || is == Change::Is::reworded) return entry;
    note_history(change, situation);
    if (is != Change::Is::changed) {
      if (situation.is_early && is_paired_)
        change.notes.emplace_back("A row that has no time, or that is older than the pack, can read it.");
      return entry;
    }
    const auto [old, now] = change.versions;
    const std::array formulas{old->formula, now->formula};
    change.proof = {Proof::Is::equal};
    entry.is_settled = meanings_.of_node(0, formulas[0]) == meanings_.of_node(1, formulas[1]) ||
                       (!is_parameter() && are_equal_as_written(meanings_, formulas));
    if (is_parameter()) return entry;
    note_printing(change);
    entry.reads_differ = names_read(0, numbers[0]) != names_read(1, numbers[1]);
    return entry;
  }

  void note_printing(Change& change) {
    const auto [old, now] = change.versions;
    if (old->places != now->places) {
      const auto words = [](int places) {
        return places == 0 ? fmt::format("up to {} places", printed_places) : counted(places, "place");
      };
      change.notes.push_back(fmt::format("It was printed to {}, and is now printed to {}.",
                                         words(old->places), words(now->places)));
    }
    std::array<std::vector<int64_t>, 2> shown;
    for (Side side = 0; side < 2; ++side) {
      for (const MessagePart& part : change.versions[side]->message)
        if (part.value != none) shown[side].push_back(meanings_.of_column(side, part.value));
    }
    if (shown[0] != shown[1]) change.notes.emplace_back("Its message shows other figures.");
  }

  std::set<std::string> names_read(Side side, int32_t number) const {
    std::set<std::string> names;
    for (const ColumnId id : parts_of(program(side), pair_[side], number)) {
      const Column& it = program(side).columns[id];
      if (it.table != none)
        names.insert(it.name.empty() ? program(side).tables[it.table].name : meanings_.name_of(side, id));
    }
    return names;
  }

  void note_demands(Change& change, const Situation& situation) const {
    const std::array demands{demands_of(0, situation), demands_of(1, situation)};
    for (Side side = 0; side < 2; ++side) {
      std::vector<std::string> own;
      std::ranges::set_difference(demands[side], demands[1 - side], std::back_inserter(own));
      if (!own.empty())
        change.notes.push_back(
            fmt::format("Only the {} side needs {}.", side == 0 ? "old" : "new", list_words(own, "and", 3)));
    }
  }

  /// What a run of the rule refuses to go without.
  std::set<std::string> demands_of(Side side, const Situation& situation) const {
    const Program& it = program(side);
    const Schedule schedule(it, situation.dating(side));
    const Needs needs(it, schedule, {{column(side).table, {pair_[side]}}});
    std::set<std::string> demands;
    for (TableId table = 0; table < std::ssize(it.tables); ++table) {
      if (!needs.needs_table(table)) continue;
      const bool is_input = it.tables[table].source == none;
      if (is_input || !it.columns_of(table, Role::check).empty() || !it.is_plain_roll_up(table))
        demands.insert(fmt::format("table `{}`", it.tables[table].name));
      if (is_input && needs.settles(table) && it.tables[table].has_time() &&
          schedule.earliest() != first_date)
        demands.insert(fmt::format("`{}` to have no rows older than the pack", it.tables[table].name));
      for (const ColumnId id : it.columns_of(table, Role::input)) {
        if (needs.needs(id)) demands.insert(fmt::format("`{}`", it.full_name(id)));
      }
    }
    return demands;
  }

  /// Tries the two versions with those of what they read, if it has not met these before.
  void decide(Entry& entry, const Situation& situation) {
    std::vector<int32_t> state;
    for (Side side = 0; side < 2; ++side) {
      for (const ColumnId id : dated_[side]) state.push_back(situation.version(side, id));
    }
    if (!entry.states.insert(std::move(state)).second) return;
    Proof proof = entry.is_settled ? Proof{Proof::Is::equal} : prove(meanings_, situation, pair_);
    if (proof.is == Proof::Is::equal) {
      if (entry.reads_differ && entry.is_harmless()) note_demands(entry.change, situation);
      return;
    }
    entry.is_settled = proof.is == Proof::Is::different || ++entry.searches == most_searches;
    if (entry.scenario != scenarios_met_ && (proof.is == Proof::Is::different || entry.searches == 1))
      std::tie(entry.scenario, entry.since, entry.through) =
          std::tuple(scenarios_met_, situation.from, situation.through);
    entry.change.proof = std::move(proof);
  }

  /// The columns of tables that read it, directly or through parameters; or itself, if it is one.
  std::vector<ColumnId> first_readers(Side side) const {
    std::vector<ColumnId> found;
    reachable(program(side).columns.size(), {pair_[side]}, [&](ColumnId id) {
      const TableId table = program(side).columns[id].table;
      if (table == none) return survey_.readers[side][id];
      if (!program(side).tables[table].name.empty()) found.push_back(id);
      return std::vector<ColumnId>{};
    });
    return found;
  }

  bool is_read_early(const Situation& situation) const {
    for (Side side = 0; side < 2 && is_paired_; ++side) {
      const Program& it = program(side);
      for (const ColumnId id : first_readers(side)) {
        const Column& reader = it.columns[id];
        // A table that only lends its rows to another's aggregate may have rows of any age.
        const TableId asker = it.columns[reader.owner].table;
        if (can_start_early(it, reader.table, situation.schedules[side]->earliest()) || asker == none ||
            it.roots_of(asker) != it.roots_of(reader.table))
          return true;
      }
    }
    return false;
  }

  /// With no difference met, other dates are harmless only if every choice of options has been tried.
  void account_for_dates(std::vector<Change>& changes, bool is_complete) {
    const bool is_unsure = !is_complete && has_more_to_learn() && (is_paired_ || !is_parameter());
    if (!is_unsure && (has_same_dates_ || !is_paired_)) return;
    Change change{.is = Change::Is::redated, .name = name_, .columns = pair_, .can_alter_results = is_unsure};
    if (is_unsure) change.proof = {Proof::Is::undecided, too_many_options};
    for (Side side = 0; side < 2; ++side) {
      if (pair_[side] == none) continue;
      std::vector<std::string> starts;
      for (const Version& each : column(side).versions) {
        starts.push_back(each.is_dated() ? describe(program(side), {each.revision, each.date}) : "undated");
      }
      change.notes.push_back(
          fmt::format("The {} versions: {}.", side == 0 ? "old" : "new", list_words(starts)));
      const auto has_no_time = [&](ColumnId id) {
        return !program(side).tables[program(side).columns[id].table].has_time();
      };
      if (!change.can_alter_results && std::ranges::any_of(first_readers(side), has_no_time)) {
        change.can_alter_results = true;
        change.notes.insert(change.notes.begin(),
                            "A table without time reads it, and may need `--as-of` for it.");
      }
    }
    if (change.can_alter_results || changes.empty()) changes.push_back(std::move(change));
  }

  void note_history(Change& change, const Situation& situation) const {
    const auto [old, now] = change.versions;
    if (&program(0) == &program(1)) return;
    const auto other_has = [&](Side side, const Version* version) {
      return pair_[1 - side] != none &&
             std::ranges::any_of(column(1 - side).versions, [&](const Version& each) {
               return start_of(program(1 - side), each) == start_of(program(side), *version);
             });
    };
    const auto is_proposed = [&](Side side, const Version* version) {
      return version != nullptr && version->revision != none &&
             program(side).revisions[version->revision].proposed;
    };
    const bool is_past = situation.schedules[0]->dating().as_of.value_or(situation.from) <= survey_.today &&
                         !is_proposed(0, old) && !is_proposed(1, now);
    if (now != nullptr && !whose(program(1), *now).empty() && now->layer > (old == nullptr ? 0 : old->layer))
      return;
    if (old != nullptr && now != nullptr && start_of(program(0), *old) == start_of(program(1), *now)) {
      change.history = is_past ? "It rewrites a version that is already in force."
                               : "It edits a version that is not yet in force.";
      change.rewrites_history = is_past;
    } else if (now != nullptr && !other_has(1, now)) {
      change.history = pair_[0] == none ? ""
                       : is_past        ? "It adds a new version, from a date that has passed."
                                        : "It adds a new version.";
    } else if (old != nullptr && !other_has(0, old)) {
      change.history = is_past ? "It removes a version that is already in force."
                               : "It removes a version that is not yet in force.";
      change.rewrites_history = is_past;
    }
  }

  const Survey& survey_;
  Meanings& meanings_;
  Pair pair_;
  std::string name_;
  std::array<std::vector<ColumnId>, 2> dated_;  ///< Among itself and all that it rests on.
  bool is_paired_;
  bool has_same_dates_;
  bool is_in_step_;
  size_t scenarios_met_ = 0;
  std::vector<Entry> entries_;
  std::map<Numbers, size_t> listed_;
  std::set<Numbers> alike_;
};

}  // namespace

std::vector<Change> compare_rule(const Survey& survey, const Pair& pair) {
  return RuleComparer(survey, pair).compare();
}

}  // namespace tariffc::audit
