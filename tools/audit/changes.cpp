#include "tools/audit/changes.h"

#include <fmt/core.h>

#include <set>

#include "runtime/program/excerpt.h"
#include "runtime/program/reads.h"
#include "runtime/time/stamp.h"
#include "tools/audit/structure.h"

namespace tariffc::audit {
namespace {

using Pair = std::array<ColumnId, 2>;

/// Options under which both sides are compared.
struct Scenario {
  std::array<Dating, 2> datings;
  std::string words;
};

bool is_declared(const Program& program, const Column& column) {
  const bool is_rule =
      (column.role == Role::rule || column.role == Role::check) && !program.tables[column.table].name.empty();
  return is_rule || (column.role == Role::parameter && !program.sources[column.span.file].in_library);
}

class Finder {
 public:
  Finder(const std::array<Edition, 2>& editions, Date today)
      : editions_(editions), meanings_({editions[0].program, editions[1].program}), today_(today) {}

  Changes find() {
    pair_up();
    changes_.structure = compare_structure(meanings_);
    for (const Scenario& scenario : scenarios()) compare_under(scenario);
    trace_effects();
    return std::move(changes_);
  }

 private:
  const Program& program(Side side) const { return *editions_[side].program; }
  const Column& column(Side side, const Pair& pair) const { return program(side).columns[pair[side]]; }

  std::vector<ColumnId> unpaired(Side side) const {
    std::vector<ColumnId> found;
    for (ColumnId id = 0; id < std::ssize(program(side).columns); ++id) {
      if (is_declared(program(side), program(side).columns[id]) && meanings_.twin_of(side, id) == none)
        found.push_back(id);
    }
    return found;
  }

  bool is_renamed(const Pair& pair) {
    const auto table_name = [&](Side side) {
      return column(side, pair).table == none ? "" : program(side).tables[column(side, pair).table].name;
    };
    if (column(0, pair).role != column(1, pair).role || table_name(0) != table_name(1) ||
        column(0, pair).type.unit.dimension != column(1, pair).type.unit.dimension) {
      return false;
    }
    // Supposing that it is lets a recurrence match itself.
    Meanings supposing = meanings_;
    supposing.rename(pair[0], pair[1]);
    return std::ranges::equal(column(0, pair).versions, column(1, pair).versions,
                              [&](const Version& a, const Version& b) {
                                return start_of(program(0), a) == start_of(program(1), b) &&
                                       supposing.of_version(0, a) == supposing.of_version(1, b);
                              });
  }

  void pair_up() {
    for (bool found = true; found;) {
      found = false;
      std::vector<ColumnId> added = unpaired(1);
      for (const ColumnId gone : unpaired(0)) {
        const auto match =
            std::ranges::find_if(added, [&](ColumnId each) { return is_renamed({gone, each}); });
        if (match == added.end()) continue;
        meanings_.rename(gone, *match);
        changes_.rules.push_back({.is = Change::Is::renamed,
                                  .name = program(1).full_name(*match),
                                  .columns = {gone, *match},
                                  .can_alter_results = program(1).columns[*match].role != Role::parameter});
        added.erase(match);
        found = true;
      }
    }
    for (ColumnId id = 0; id < std::ssize(program(1).columns); ++id) {
      if (is_declared(program(1), program(1).columns[id])) pairs_.push_back({meanings_.twin_of(1, id), id});
    }
    std::ranges::stable_sort(pairs_, {}, [&](const Pair& pair) { return column(1, pair).span; });
    for (const ColumnId id : unpaired(0)) pairs_.push_back({id, none});
  }

  std::vector<Scenario> scenarios() {
    const Scenario plain{{editions_[0].dating, editions_[1].dating}};
    std::vector<Scenario> all{plain};
    if (&program(0) == &program(1) || plain.datings[0].as_of || plain.datings[0].known_at ||
        !plain.datings[0].with.empty())
      return all;
    std::set<std::string> proposals;
    std::set<Date> issues;
    std::set<std::optional<Date>> adoptions{std::nullopt};
    for (Side side = 0; side < 2; ++side) {
      // A proposal from a date lasts until the next version, so each date on which one starts is a case.
      const Schedule schedule(program(side), {});
      for (size_t epoch = 1; epoch < schedule.epochs(); ++epoch)
        adoptions.insert(schedule.first_day_of(epoch) - 1);
      for (const Revision& revision : program(side).revisions) {
        if (revision.proposed) proposals.insert(revision.name);
        if (revision.issued && !revision.proposed) issues.insert(*revision.issued - 1);
      }
    }
    options_combine_ = proposals.size() + issues.size() > 1;
    for (const std::optional<Date> from : adoptions) {
      for (const std::string& name : proposals) {
        Scenario& scenario = all.emplace_back(Scenario{
            plain.datings, fmt::format(", under `--with {}{}`", name, from ? "@" + format_date(*from) : "")});
        for (Side side = 0; side < 2; ++side) {
          const int32_t revision = program(side).find_revision(name);
          if (revision != none && program(side).revisions[revision].proposed)
            scenario.datings[side].with.push_back({revision, from});
        }
      }
    }
    for (const Date date : issues) {
      Scenario& scenario = all.emplace_back(Scenario{plain.datings, ", as known on " + format_date(date)});
      for (Dating& dating : scenario.datings) dating.known_at = date;
    }
    return all;
  }

  void compare_under(const Scenario& scenario) {
    std::set<Date> starts;
    std::array<std::optional<Date>, 2> earliest;
    for (Side side = 0; side < 2; ++side) {
      const Schedule schedule(program(side), scenario.datings[side]);
      earliest[side] = schedule.earliest();
      if (schedule.earliest() == first_date || schedule.epochs() == 1) starts.insert(first_date);
      for (size_t epoch = 1; epoch < schedule.epochs(); ++epoch) starts.insert(schedule.first_day_of(epoch));
    }
    if (scenario.words.empty() && !scenario.datings[0].as_of && earliest[0] != earliest[1]) {
      const auto words = [](std::optional<Date> date) {
        return !date ? "no date" : *date == first_date ? "any date" : format_date(*date);
      };
      changes_.structure.push_back(fmt::format("Rows were settled from {}, and are now from {}.",
                                               words(earliest[0]), words(earliest[1])));
    }
    open_.clear();
    for (auto start = starts.begin(); start != starts.end(); ++start) {
      std::array<Dating, 2> datings = scenario.datings;
      for (Dating& dating : datings) dating.as_of = dating.as_of.value_or(*start);
      Context old_run(program(0), datings[0]);
      Context new_run(program(1), datings[1]);
      const std::string until = std::next(start) == starts.end() ? "" : format_date(*std::next(start) - 1);
      for (const Pair& pair : pairs_) compare(pair, {&old_run, &new_run}, *start, until, scenario);
    }
  }

  void compare(const Pair& pair, const std::array<Context*, 2>& runs, Date start, const std::string& until,
               const Scenario& scenario) {
    Change change{.columns = pair};
    for (Side side = 0; side < 2; ++side) {
      const int32_t version = pair[side] == none ? none : runs[side]->schedule.version(pair[side], 0);
      if (version != none) change.versions[side] = &column(side, pair).versions[version];
      if (pair[side] != none) change.name = program(side).full_name(pair[side]);
    }
    const auto [old_version, new_version] = change.versions;
    if (old_version == nullptr && new_version == nullptr) return;
    const bool is_parameter = column(new_version == nullptr ? 0 : 1, pair).role == Role::parameter;
    if (old_version == nullptr || new_version == nullptr) {
      change.is = old_version == nullptr ? Change::Is::added : Change::Is::repealed;
      change.can_alter_results = !is_parameter || (pair[0] != none && pair[1] != none);
    } else if (meanings_.of_version(0, *old_version) != meanings_.of_version(1, *new_version)) {
      change.is = Change::Is::changed;
    } else if (old_version->citation != new_version->citation) {
      change.is = Change::Is::recited;
      change.can_alter_results = false;
    } else {
      return;
    }
    const auto key = std::pair(pair, change.versions);
    const auto earlier = open_.find(key);
    // Another scenario shows this only if it has something new to say.
    const bool is_settled = listed_.contains(key) && (change.is != Change::Is::changed ||
                                                      changes_.rules[listed_[key]].can_alter_results);
    if (is_settled && earlier == open_.end()) return;
    if (change.is == Change::Is::changed && !is_settled) {
      change.proof = prove(meanings_, runs, pair);
      if (change.proof->rests_on_options && options_combine_) {
        change.proof = {Proof::Is::undecided,
                        "it is equal here, but perhaps not under proposals and corrections taken together"};
      }
      change.can_alter_results = change.proof->is != Proof::Is::equal;
      if (!change.can_alter_results && earlier == open_.end() && listed_.contains(key)) return;
    }
    if (earlier == open_.end() ||
        (change.can_alter_results && !changes_.rules[earlier->second.first].can_alter_results)) {
      note_history(change, start, scenario);
      open_[key] = {listed_[key] = changes_.rules.size(), start};
      changes_.rules.push_back(std::move(change));
    }
    if (scenario.datings[0].as_of) return;
    const auto [index, from] = open_[key];
    const std::string since = from == first_date ? "" : "from " + format_date(from);
    changes_.rules[index].when = (since.empty() ? (until.empty() ? "on all dates" : "until " + until)
                                                : since + (until.empty() ? " on" : " to " + until)) +
                                 scenario.words;
  }

  void note_history(Change& change, Date start, const Scenario& scenario) const {
    const auto [old_version, new_version] = change.versions;
    if (&program(0) == &program(1) || change.is == Change::Is::recited) return;
    const auto other_has = [&](Side side, const Version* version) {
      return version != nullptr && change.columns[1 - side] != none &&
             std::ranges::any_of(column(1 - side, change.columns).versions, [&](const Version& each) {
               return start_of(program(1 - side), each) == start_of(program(side), *version);
             });
    };
    const auto is_proposed = [&](Side side, const Version* version) {
      return version != nullptr && version->revision != none &&
             program(side).revisions[version->revision].proposed;
    };
    const bool is_past = scenario.datings[0].as_of.value_or(start) <= today_ &&
                         !is_proposed(0, old_version) && !is_proposed(1, new_version);
    if (old_version != nullptr && new_version != nullptr &&
        start_of(program(0), *old_version) == start_of(program(1), *new_version)) {
      change.history = is_past ? "It rewrites a version that is already in force."
                               : "It edits a version that is not yet in force.";
      change.rewrites_history = is_past;
    } else if (new_version != nullptr && !other_has(1, new_version)) {
      change.history = change.columns[0] == none ? ""
                       : is_past                 ? "It adds a new version, from a date that has passed."
                                                 : "It adds a new version.";
    } else if (old_version != nullptr && !other_has(0, old_version)) {
      change.history = is_past ? "It removes a version that is already in force."
                               : "It removes a version that is not yet in force.";
      change.rewrites_history = is_past;
    }
  }

  /// Everything that reads a column of one side, under any version that the comparison covers.
  Graph readers_on(Side side) const {
    const Program& it = program(side);
    const Schedule schedule(it, editions_[side].dating);
    Graph readers(it.columns.size());
    for (ColumnId id = 0; id < std::ssize(readers); ++id) {
      std::vector<ColumnId> reads = editions_[side].dating.as_of ? schedule.reads(id) : reads_of(it, id);
      for (TableId table = it.columns[id].table; table != none; table = it.tables[table].source) {
        std::ranges::copy(it.row_sources(table), std::back_inserter(reads));
      }
      for (const ColumnId read : reads) readers[read].push_back(id);
    }
    return readers;
  }

  void trace_effects() {
    const std::array readers{readers_on(0), readers_on(1)};
    std::array<std::set<ColumnId>, 2> affected;
    for (Change& change : changes_.rules) {
      if (!change.can_alter_results || change.is == Change::Is::renamed) continue;
      const Side side = change.versions[1] == nullptr ? 0 : 1;
      const Program& it = program(side);
      const std::vector<bool> reached = reachable(it.columns.size(), {change.columns[side]},
                                                  [&](ColumnId id) { return readers[side][id]; });
      for (ColumnId id = 0; id < std::ssize(reached); ++id) {
        if (!reached[id] || !is_declared(it, it.columns[id]) || it.columns[id].role == Role::parameter)
          continue;
        affected[side].insert(id);
        if (id != change.columns[side]) change.downstream.push_back(it.full_name(id));
      }
      if (column(side, change.columns).role == Role::parameter && change.downstream.empty())
        change.can_alter_results = false;
    }
    for (const Pair& pair : pairs_) {
      const bool may_differ =
          affected[0].contains(pair[0]) || affected[1].contains(pair[1]) || !changes_.structure.empty();
      if (pair[0] != none && pair[1] != none && column(1, pair).role != Role::parameter && may_differ)
        changes_.affected.push_back(pair);
    }
  }

  using Key = std::pair<Pair, std::array<const Version*, 2>>;

  const std::array<Edition, 2>& editions_;
  Meanings meanings_;
  Date today_;
  bool options_combine_ = false;  ///< There are more choices of options than the scenarios cover.
  std::vector<Pair> pairs_;
  std::map<Key, size_t> listed_;
  std::map<Key, std::pair<size_t, Date>>
      open_;  ///< In this scenario: where each is listed, and since when it holds.
  Changes changes_;
};

}  // namespace

bool Changes::can_alter_results() const {
  return !structure.empty() || std::ranges::any_of(rules, &Change::can_alter_results);
}

Changes find_changes(const std::array<Edition, 2>& editions, Date today) {
  return Finder(editions, today).find();
}

}  // namespace tariffc::audit
