// A derived table has gaps by design, so every reading is traced to the input table that its rows come from.
// There, each series that could give it rows is expected to cover all the time that it reads.
#include "runtime/completeness/missing_rows.h"

#include <fmt/core.h>

#include <numeric>

#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

/// Which series of an input table a reading expects.
struct Expectation {
  Lineage lineage;
  Projection series;           ///< Of the root: the keys that tell those series apart.
  std::optional<Grain> grain;  ///< A series needs only some row in each such period.

  /// The columns that the reading matches on, in the table nearest the root that has them all. They come
  /// after `links` of its keys, which are copies of the root's.
  Projection matched;
  size_t links = 0;
  std::vector<size_t> probes;  ///< The reading's own positions of those columns.
};

bool expects_rows(const Program& program, const Reading& reading, const Lineage& lineage) {
  const Timing timing = program.tables[lineage.root].timing;
  if (lineage.is_sparse || timing == Timing::instants || !lineage.keeps_time || reading.asks == Asks::for_row)
    return false;
  if (reading.asks == Asks::whether)
    return lineage.is_filtered && timing == Timing::regular && !reading.allows.gaps;
  // A window over a filtered table has to skip the gaps that the filter makes. That excuses no others.
  return !reading.allows.gaps || (!lineage.is_dense && reading.inner == reading.demand.table);
}

void trace_partition(const Program& program, const Reading& reading, Expectation& expectation) {
  std::vector<ColumnId> columns;
  for (size_t i = 0; i < reading.partition.size(); ++i) {
    // A constant picks among the rows as `where` does, unless it names a series.
    if (reading.is_constant[i] && program.columns[reading.partition[i]].role != Role::key) continue;
    columns.push_back(reading.partition[i]);
    expectation.probes.push_back(i);
  }
  TableId table = reading.inner;
  const auto is_key = [&](ColumnId id) { return program.columns[id].role == Role::key; };
  for (; !is_root(program.tables[table]) && std::ranges::all_of(columns, is_key);
       table = program.tables[table].source) {
    for (size_t i = columns.size(); i-- > 0;) {
      columns[i] = program.columns[columns[i]].source;
      if (columns[i] != none) continue;
      columns.erase(columns.begin() + static_cast<ptrdiff_t>(i));
      expectation.probes.erase(expectation.probes.begin() + static_cast<ptrdiff_t>(i));
    }
  }
  expectation.matched.table = table;
  expectation.matched.ignores_time = true;
  for (const ColumnId key : program.tables[table].keys) {
    if (std::ranges::count(expectation.series.columns, root_key_of(program, key)) > 0)
      expectation.matched.columns.push_back(key);
  }
  expectation.links = expectation.matched.columns.size();
  std::ranges::copy(columns, std::back_inserter(expectation.matched.columns));
}

std::optional<Expectation> expectation_of(const Program& program, const Reading& reading) {
  Expectation expectation{Lineage(program, reading.inner)};
  const Lineage& lineage = expectation.lineage;
  if (!expects_rows(program, reading, lineage)) return std::nullopt;
  const Table& inner = program.tables[reading.inner];
  expectation.series = {lineage.root, program.tables[lineage.root].keys};
  // The roll-up's own aggregates answer for what is missing inside its rows.
  if (lineage.is_dense && reading.inner != lineage.root) {
    std::erase_if(expectation.series.columns, [&](ColumnId key) {
      return std::ranges::none_of(inner.keys, [&](ColumnId own) { return root_key_of(program, own) == key; });
    });
    if (inner.timing == Timing::regular) expectation.grain = inner.grain;
  }
  trace_partition(program, reading, expectation);
  return expectation;
}

/// Days and months are counted on the local clock.
Instant moved(const Zone& zone, Instant from, Grain step, int64_t count) {
  constexpr int64_t most_steps = int64_t{1} << 24;
  const Instant limit = count < 0 ? dawn_of_time : end_of_time;
  if (count == 0 || from <= dawn_of_time || from >= end_of_time) return from;
  if (std::abs(count) > most_steps) return limit;
  if (!step.is_whole_days()) return std::clamp(from + (count * step.seconds), dawn_of_time, end_of_time);
  const WallTime time = zone.wall_time(from);
  const Date date =
      add_months(date_of(time), count * step.months).value_or(count < 0 ? first_date : last_date) +
      (count * (step.seconds / seconds_per_day));
  if (date <= first_date || date >= last_date) return limit;
  return zone.readings((date * seconds_per_day) + floor_modulo(time, seconds_per_day)).first;
}

/// The time that the rows in `rows` read.
Periods time_read(const Zone& zone, const Window& window, const Periods& rows) {
  Periods time = window.is == Window::Is::everything && !rows.empty() ? Periods{all_time} : rows;
  for (Period& each : window.is == Window::Is::around ? std::span(time) : std::span<Period>()) {
    const Period bounds = window.within ? widened({each}, zone, *window.within)[0] : all_time;
    each = {std::max(bounds.start, moved(zone, each.start, window.step, -window.before)),
            std::min(bounds.end, moved(zone, each.end, window.step, window.after))};
  }
  time = joined(std::move(time));
  return window.within ? common(time, widened(joined(rows), zone, *window.within)) : time;
}

/// A neighbouring span is sought in the second next to a row, but what is missing is all up to the next row.
Periods in_full(Periods gaps, const Periods& cover) {
  Periods between = without({{cover.front().start, cover.back().end}}, cover);
  std::erase_if(between, [&](Period gap) { return !overlaps(gaps, gap); });
  return united(std::move(gaps), between);
}

class MissingRows {
 public:
  MissingRows(const Context& context, Evidence& evidence) : program_(context.program), evidence_(evidence) {}

  void add(const Reading& reading, const std::set<ColumnId>& readers) {
    const auto expectation = expectation_of(program_, reading);
    if (!expectation || !evidence_.has(expectation->lineage.root)) return;
    const Supply supply = supply_for(*expectation);
    const Footprint& demand = evidence_.demand(reading.demand);
    const Periods extent = evidence_.extent(expectation->lineage.root);
    for (size_t number = 0; number < demand.times.size(); ++number) {
      Periods rows = demand.times[number];
      if (reading.demand.until != none) {
        std::erase_if(rows, [](Period row) { return row.start >= row.end; });
      } else if (reading.demand.keeps_rows_apart) {
        std::erase_if(rows, [&](Period row) { return !overlaps(reading.live, {row.start, row.start + 1}); });
      } else {
        rows = common(rows, reading.live);
      }
      if (rows.empty()) continue;
      const std::vector<int64_t> tuple = pick(demand.tuples[number], expectation->probes);
      const uint32_t group = supply.groups.find(tuple);
      if (group == TupleIndex::absent || is_before_all(*expectation, supply, group, reading, rows)) {
        note_nothing(reading, *expectation, supply, tuple, readers);
      } else if (has_gaps_to_find(reading, *expectation)) {
        Periods time = time_read(program_.zone, reading.window, rows);
        if (!is_bounded(reading)) time = common(time, extent);
        for (const uint32_t series : supply.members[group]) {
          const Periods& cover = supply.series.times[series];
          Periods gaps = without(expected_of(reading, *expectation, cover, rows, time), cover);
          if (reading.window.is == Window::Is::around && reading.window.step == Grain{1} &&
              program_.tables[expectation->lineage.root].timing == Timing::spans)
            gaps = in_full(std::move(gaps), cover);
          note_gaps(*expectation, supply.series.tuples[series], gaps, reading, readers);
        }
      }
    }
  }

  Diagnostics finish() {
    Diagnostics warnings;
    for (const auto& [columns, nothing] : nothing_) warnings.push_back(describe_nothing(columns, nothing));
    for (auto& [root, gaps] : gaps_) warnings.push_back(describe_gaps(root, gaps));
    return warnings;
  }

 private:
  /// The series of the root, and which of them can give rows to each tuple that is matched on.
  struct Supply {
    Footprint series;
    TupleIndex groups;
    std::vector<std::vector<uint32_t>> members;
  };

  /// The tuples for which some readings find no rows.
  struct Nothing {
    TupleIndex tuples;
    TupleIndex offered;
    std::set<ColumnId> readers;
  };

  struct Gaps {
    std::map<std::vector<ColumnId>, Footprint> by_keys;
    std::set<ColumnId> readers;
    bool can_be_skipped = true;
  };

  static std::vector<size_t> positions_from(size_t first, size_t end) {
    std::vector<size_t> positions(end - first);
    std::iota(positions.begin(), positions.end(), first);
    return positions;
  }

  Supply supply_for(const Expectation& it) {
    Supply supply{evidence_.supply(it.series, it.grain), TupleIndex(it.probes.size())};
    std::vector<ColumnId> linked(it.matched.columns.begin(),
                                 it.matched.columns.begin() + static_cast<ptrdiff_t>(it.links));
    for (ColumnId& key : linked) key = root_key_of(program_, key);
    const std::vector<size_t> link_positions = positions_in(it.series.columns, linked);
    TupleIndex links(it.links);
    std::vector<std::vector<uint32_t>> by_link;
    for (uint32_t series = 0; series < supply.series.times.size(); ++series) {
      const uint32_t link = links.add(pick(supply.series.tuples[series], link_positions));
      by_link.resize(links.size());
      by_link[link].push_back(series);
    }
    const Footprint matched = evidence_.supply(it.matched, {}, true);
    const std::vector<size_t> matched_positions = positions_from(it.links, it.matched.columns.size());
    std::vector<bool> is_seen(links.size());
    for (size_t number = 0; number < matched.times.size(); ++number) {
      const uint32_t group = supply.groups.add(pick(matched.tuples[number], matched_positions));
      supply.members.resize(supply.groups.size());
      const uint32_t link = links.find(matched.tuples[number].first(it.links));
      std::ranges::copy(by_link[link], std::back_inserter(supply.members[group]));
      is_seen[link] = true;
    }
    // A run that holds only some rows cannot tell where a series with none of them belongs, but by its keys.
    for (uint32_t link = 0; link < is_seen.size() && evidence_.is_selective(); ++link) {
      for (uint32_t group = 0; !is_seen[link] && group < supply.members.size(); ++group) {
        if (keys_agree(it, links[link], supply.groups[group]))
          std::ranges::copy(by_link[link], std::back_inserter(supply.members[group]));
      }
    }
    return supply;
  }

  static bool keys_agree(const Expectation& it, TupleIndex::Tuple link, TupleIndex::Tuple group) {
    const std::vector<ColumnId>& columns = it.matched.columns;
    for (size_t i = 0; i < group.size(); ++i) {
      const auto key =
          static_cast<size_t>(std::ranges::find(columns, columns[it.links + i]) - columns.begin());
      if (key < it.links && link[key] != group[i]) return false;
    }
    return true;
  }

  /// Rows that last until the next have no gaps, but can start too late.
  bool is_before_all(const Expectation& it, const Supply& supply, uint32_t group, const Reading& reading,
                     const Periods& rows) const {
    return program_.tables[it.lineage.root].timing == Timing::onward &&
           reading.window.is == Window::Is::own_period &&
           std::ranges::all_of(supply.members[group], [&](uint32_t series) {
             return supply.series.times[series][0].start > rows[0].start;
           });
  }

  bool has_gaps_to_find(const Reading& reading, const Expectation& it) const {
    const Timing timing = program_.tables[it.lineage.root].timing;
    return (timing == Timing::regular || timing == Timing::spans) &&
           (program_.tables[reading.inner].has_time() || !it.lineage.is_dense);
  }

  /// If not, nothing tells where the rows should begin and end but the table's own first and last.
  bool is_bounded(const Reading& reading) const {
    return reading.asks == Asks::for_rows &&
           (reading.window.within || (reading.window.is == Window::Is::own_period &&
                                      (reading.demand.instant != none ||
                                       program_.tables[reading.demand.table].timing != Timing::onward)));
  }

  /// The part of `time` that a series which covers `cover` is expected to.
  Periods expected_of(const Reading& reading, const Expectation& it, const Periods& cover,
                      const Periods& rows, Periods time) const {
    const Periods lifetime{{cover.front().start, cover.back().end}};
    const Table& outer = program_.tables[reading.demand.table];
    if (reading.refuses_gaps) time = without(time, lifetime);
    // Spans, such as billing periods, start and end where they will.
    if (is_bounded(reading)
            ? reading.allows.no_rows && reading.demand.until != none
            : reading.allows.no_rows || program_.tables[it.lineage.root].timing == Timing::spans)
      return common(time, lifetime);
    if (!reading.allows.no_rows) return time;
    if (reading.demand.instant != none) return {};
    if (reading.demand.keeps_rows_apart) {
      Periods touched = rows;
      std::erase_if(touched, [&](Period row) { return !overlaps(cover, row); });
      return joined(std::move(touched));
    }
    if (!reading.window.within && outer.timing != Timing::regular) return {};
    return common(time, widened(cover, program_.zone, reading.window.within.value_or(outer.grain)));
  }

  void note_nothing(const Reading& reading, const Expectation& it, const Supply& supply,
                    TupleIndex::Tuple tuple, const std::set<ColumnId>& readers) {
    if (reading.allows.no_rows || reading.asks == Asks::whether ||
        Lineage(program_, it.matched.table).is_filtered)
      return;
    Projection matched = it.matched;
    matched.columns.erase(matched.columns.begin(),
                          matched.columns.begin() + static_cast<ptrdiff_t>(it.links));
    auto found = nothing_.find(matched);
    if (found == nothing_.end())
      found = nothing_.emplace(matched, Nothing{TupleIndex(tuple.size()), supply.groups}).first;
    found->second.tuples.add(tuple);
    found->second.readers.insert(readers.begin(), readers.end());
  }

  void note_gaps(const Expectation& it, TupleIndex::Tuple series, const Periods& gaps, const Reading& reading,
                 const std::set<ColumnId>& readers) {
    if (gaps.empty()) return;
    Gaps& known = gaps_[it.lineage.root];
    known.by_keys.try_emplace(it.series.columns, series.size()).first->second.add(series, gaps);
    known.readers.insert(readers.begin(), readers.end());
    const bool is_own_window = !it.lineage.is_dense && reading.inner == reading.demand.table;
    if (is_own_window || readers.contains(program_.tables[reading.demand.table].stand_in))
      known.can_be_skipped = false;
  }

  Diagnostic describe_nothing(const Projection& matched, const Nothing& nothing) const {
    const std::vector<ColumnId>& columns = matched.columns;
    const std::string& table = program_.tables[matched.table].name;
    const size_t count = nothing.tuples.size();
    const bool is_one = nothing.readers.size() == 1;
    Diagnostic result =
        warning(Code::missing_rows,
                fmt::format("{} {} no rows of `{}`{}", list_readers(program_, nothing.readers),
                            is_one ? "finds" : "find", table,
                            columns.empty() ? "" : " for " + counted(count, "key")))
            .counting("keys absent from " + table, count);
    std::map<std::string, uint32_t> alike;
    for (uint32_t number = 0; number < nothing.offered.size(); ++number) {
      const auto [known, added] = alike.emplace(evidence_.likeness(columns, nothing.offered[number]), number);
      if (!added && evidence_.describe(columns, nothing.offered[number]) <
                        evidence_.describe(columns, nothing.offered[known->second]))
        known->second = number;
    }
    std::vector<uint32_t> numbers(columns.empty() ? 0 : count);
    std::iota(numbers.begin(), numbers.end(), 0);
    evidence_.sort_first(columns, nothing.tuples, numbers);
    for (size_t i = 0; i < std::min(numbers.size(), listed_cases); ++i) {
      const TupleIndex::Tuple tuple = nothing.tuples[numbers[i]];
      const auto near = alike.find(evidence_.likeness(columns, tuple));
      const std::string other =
          near == alike.end() ? "" : evidence_.differing(columns, nothing.offered[near->second], tuple);
      result.notes.push_back(
          "none for " + evidence_.describe(columns, tuple) +
          (other.empty() ? "" : fmt::format("; `{}` has {}, which only looks the same", table, other)));
    }
    if (numbers.size() > listed_cases)
      result.notes.push_back(fmt::format("and {} more", count - listed_cases));
    if (nothing.offered.size() == 0 && evidence_.extent(Lineage(program_, matched.table).root).empty())
      result.notes.push_back(fmt::format("`{}` was given with no rows at all",
                                         program_.tables[Lineage(program_, matched.table).root].name));
    return std::move(result).note("if no rows is a normal answer, add `allowing none` to the aggregate");
  }

  /// Gaps that were found in a roll-up's series are those of each series of the root that goes into it.
  Footprint by_series(TableId root, Gaps& gaps) {
    const Table& table = program_.tables[root];
    const Footprint all = evidence_.supply({root, table.keys}, {}, true);
    Footprint result(table.keys.size());
    for (auto& [keys, some] : gaps.by_keys) {
      some.finish();
      const std::vector<size_t> positions = positions_in(table.keys, keys);
      for (size_t series = 0; series < all.times.size(); ++series) {
        const uint32_t number = some.tuples.find(pick(all.tuples[series], positions));
        if (number != TupleIndex::absent) result.add(all.tuples[series], some.times[number]);
      }
    }
    result.finish();
    for (Periods& each : result.times) {
      if (table.timing == Timing::regular) each = widened(each, program_.zone, table.grain);
    }
    return result;
  }

  /// A misspelt key leaves a gap in one series, and makes another that is all gaps.
  std::string look_alikes(const Table& table, const Footprint& found,
                          const std::vector<uint32_t>& numbers) const {
    std::map<std::string, std::map<std::string, uint32_t>> alike;
    for (const uint32_t number : numbers)
      alike[evidence_.likeness(table.keys, found.tuples[number])].emplace(
          evidence_.describe(table.keys, found.tuples[number]), number);
    for (const auto& [likeness, some] : alike) {
      if (some.size() < 2) continue;
      const TupleIndex::Tuple first = found.tuples[some.begin()->second];
      const TupleIndex::Tuple second = found.tuples[std::next(some.begin())->second];
      return fmt::format("{} and {} only look the same, and are taken for two keys",
                         evidence_.differing(table.keys, first, second),
                         evidence_.differing(table.keys, second, first));
    }
    return {};
  }

  Diagnostic describe_gaps(TableId root, Gaps& gaps) {
    const Table& table = program_.tables[root];
    const Footprint found = by_series(root, gaps);
    uint64_t stretches = 0;
    uint64_t amount = 0;
    for (const Periods& each : found.times) {
      stretches += each.size();
      amount += count_in(each, program_.zone, table.timing == Timing::regular ? table.grain : Grain{1});
    }
    Diagnostic result =
        warning(Code::missing_rows, fmt::format("`{}` {} that {} would take", table.name,
                                                table.timing == Timing::regular
                                                    ? "lacks " + counted(amount, "row")
                                                    : "has " + counted(stretches, "gap") + " in the time",
                                                list_readers(program_, gaps.readers)))
            .counting("gaps in " + table.name, amount);
    std::vector<uint32_t> numbers(found.times.size());
    std::iota(numbers.begin(), numbers.end(), 0);
    evidence_.sort_first(table.keys, found.tuples, numbers);
    for (const uint32_t number : numbers) {
      for (size_t i = 0; i < found.times[number].size() && result.notes.size() < listed_cases; ++i) {
        result.notes.push_back(fmt::format("none {}{}{}", evidence_.describe(root, found.times[number][i]),
                                           table.keys.empty() ? "" : " for ",
                                           evidence_.describe(table.keys, found.tuples[number])));
      }
    }
    if (stretches > listed_cases)
      result.notes.push_back("and " + counted(stretches - listed_cases, "more gap"));
    return std::move(result)
        .note(look_alikes(table, found, numbers))
        .note("the figures rest on only the rows that are there")
        .note(fmt::format("if gaps are normal, end the table's time with `sparse`{}",
                          gaps.can_be_skipped ? ", or add `skipping gaps` to the aggregate" : ""));
  }

  const Program& program_;
  Evidence& evidence_;
  std::map<Projection, Nothing> nothing_;
  std::map<TableId, Gaps> gaps_;
};

}  // namespace

std::vector<Projection> needed_to_find_missing_rows(const Program& program, const Reading& reading) {
  const auto expectation = expectation_of(program, reading);
  if (!expectation) return {};
  const TableId root = expectation->lineage.root;
  if (!program.tables[root].is_union()) return {reading.demand, expectation->matched};
  // No reader has noted what such a table covers.
  return {reading.demand,      expectation->matched, reading.demand,
          expectation->series, reading.demand,       {root, program.tables[root].keys}};
}

Diagnostics find_missing_rows(const Context& context, const ReadersByReading& readings, Evidence& evidence) {
  MissingRows finder(context, evidence);
  for (const auto& [reading, readers] : readings) finder.add(reading, readers);
  return finder.finish();
}

}  // namespace tariffc
