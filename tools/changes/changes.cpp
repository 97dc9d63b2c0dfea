#include "tools/changes/changes.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/time/stamp.h"
#include "tools/changes/rule_changes.h"

namespace tariffc::audit {
namespace {

/// Leaves out what belongs to examples.
bool is_declared(const Program& program, const Column& column) {
  return column.role == Role::parameter || ((column.role == Role::rule || column.role == Role::check) &&
                                            !program.tables[column.table].name.empty());
}

/// It is no part of the pack's results, and matters only through what reads it.
bool is_incidental(const Program& program, const Column& column) {
  return column.is_unamended() || (column.span.known() && program.sources[column.span.file].in_library);
}

/// What reads each column, under any version that the comparison covers.
Graph readers_in(const Edition& edition) {
  const Program& program = *edition.program;
  const Schedule schedule(program, edition.dating);
  Graph readers(program.columns.size());
  for (ColumnId id = 0; id < std::ssize(readers); ++id) {
    for (const ColumnId read : edition.dating.as_of ? schedule.reads(id) : reads_of(program, id))
      readers[read].push_back(id);
    const TableId table = program.columns[id].table;
    for (const ColumnId read : table == none ? std::vector<ColumnId>{} : columns_behind_rows(program, table))
      readers[read].push_back(id);
  }
  return readers;
}

class Finder {
 public:
  Finder(const std::array<Edition, 2>& editions, Date today)
      : editions_(editions),
        meanings_({editions[0].program, editions[1].program}),
        scenarios_(editions),
        readers_{readers_in(editions[0]), readers_in(editions[1])},
        today_(today) {}

  Changes find() {
    pair_up();
    changes_.structure = compare_structure(meanings_);
    compare_first_dates();
    for (const Pair& pair : pairs_)
      std::ranges::move(compare_rule({meanings_, scenarios_, readers_, today_}, pair),
                        std::back_inserter(changes_.rules));
    trace_effects();
    return std::move(changes_);
  }

 private:
  const Program& program(Side side) const { return *editions_[side].program; }
  const Column& column(Side side, const Pair& pair) const { return program(side).columns[pair[side]]; }

  std::vector<ColumnId> unpaired(Side side) const {
    std::vector<ColumnId> found;
    for (ColumnId id = 0; id < std::ssize(program(side).columns); ++id) {
      const Column& it = program(side).columns[id];
      if (is_declared(program(side), it) && !is_incidental(program(side), it) &&
          meanings_.twin_of(side, id) == none)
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
    if (meanings_.of_dates(0, pair[0]) != meanings_.of_dates(1, pair[1])) return false;
    // Supposing that it is lets a recurrence match itself.
    Meanings supposing = meanings_;
    supposing.rename(pair[0], pair[1]);
    return std::ranges::equal(column(0, pair).versions, column(1, pair).versions,
                              [&](const Version& a, const Version& b) {
                                return supposing.of_version(0, a) == supposing.of_version(1, b);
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
      const Column& it = program(1).columns[id];
      if (is_declared(program(1), it) && (!is_incidental(program(1), it) || meanings_.twin_of(1, id) != none))
        pairs_.push_back({meanings_.twin_of(1, id), id});
    }
    std::ranges::stable_sort(pairs_, {}, [&](const Pair& pair) { return column(1, pair).span; });
    for (const ColumnId id : unpaired(0)) pairs_.push_back({id, none});
  }

  /// A row that is older than the pack is refused. Each proposal moves that date on its own.
  void compare_first_dates() {
    if (editions_[0].dating.as_of && editions_[1].dating.as_of) return;
    std::array<std::vector<ColumnId>, 2> dated;
    std::array<std::set<int64_t>, 2> kinds;
    for (Side side = 0; side < 2; ++side) {
      for (ColumnId id = 0; id < std::ssize(program(side).columns); ++id) {
        if (!program(side).columns[id].is_dated()) continue;
        dated[side].push_back(id);
        kinds[side].insert(meanings_.of_dates(side, id));
      }
    }
    const auto words = [](std::optional<Date> date) {
      return !date ? "no date" : *date == first_date ? "any date" : format_date(*date);
    };
    const auto compare = [&](const std::vector<Situation>& situations) {
      const auto [old, now] = situations[0].schedules;
      if (old->earliest() == now->earliest()) return kinds[0] != kinds[1];
      changes_.structure.push_back(
          {"The first date",
           fmt::format("Rows were settled from {}, and are now from {}{}.", words(old->earliest()),
                       words(now->earliest()), situations[0].options)});
      return false;
    };
    if (!scenarios_.explore(dated, compare, true))
      changes_.structure.push_back({"The first date", "The first date that is settled may differ."});
  }

  /// Says whether it reaches any table.
  bool trace(Change& change, std::array<std::set<ColumnId>, 2>& affected) const {
    bool reaches_table = false;
    std::set<std::string> named{change.name};
    for (const Side side : {1, 0}) {
      if (change.columns[side] == none) continue;
      const Program& it = program(side);
      const std::vector<bool> reached = reachable(it.columns.size(), {change.columns[side]},
                                                  [&](ColumnId id) { return readers_[side][id]; });
      const bool is_listed = side == (change.versions[1] == nullptr && change.columns[0] != none ? 0 : 1);
      for (ColumnId id = 0; id < std::ssize(reached); ++id) {
        const Column& reader = it.columns[id];
        if (!reached[id] || reader.table == none || it.tables[reader.table].name.empty()) continue;
        reaches_table = true;
        if (!is_declared(it, reader) || reader.is_unamended()) continue;
        affected[side].insert(id);
        if (is_listed && named.insert(it.full_name(id)).second) change.downstream.push_back(it.full_name(id));
      }
    }
    return reaches_table;
  }

  void trace_effects() {
    std::array<std::set<ColumnId>, 2> affected;
    const auto differs_only_in_places = [&](const Change& change) {
      return change.is == Change::Is::changed &&
             meanings_.of_version(0, *change.versions[0]) == meanings_.of_version(1, *change.versions[1]);
    };
    // Places follow from what a rule reads, so a change upstream may have told of them already.
    for (Change& change : changes_.rules) {
      if (change.can_alter_results && change.is != Change::Is::renamed && !differs_only_in_places(change))
        change.can_alter_results = trace(change, affected);
    }
    std::erase_if(changes_.rules, [&](const Change& change) {
      return differs_only_in_places(change) &&
             (affected[1].contains(change.columns[1]) || !change.can_alter_results);
    });
    const bool is_restructured = std::ranges::any_of(changes_.structure, &Edit::can_alter_results);
    for (const Pair& pair : pairs_) {
      const bool may_differ =
          affected[0].contains(pair[0]) || affected[1].contains(pair[1]) || is_restructured;
      if (pair[0] != none && pair[1] != none && column(1, pair).role != Role::parameter &&
          !column(1, pair).is_unamended() && may_differ)
        changes_.affected.push_back(pair);
    }
  }

  const std::array<Edition, 2>& editions_;
  Meanings meanings_;
  Scenarios scenarios_;
  std::array<Graph, 2> readers_;
  Date today_;
  std::vector<Pair> pairs_;
  Changes changes_;
};

}  // namespace

bool Changes::can_alter_results() const {
  return std::ranges::any_of(structure, &Edit::can_alter_results) ||
         std::ranges::any_of(rules, &Change::can_alter_results);
}

Changes find_changes(const std::array<Edition, 2>& editions, Date today) {
  return Finder(editions, today).find();
}

}  // namespace tariffc::audit
