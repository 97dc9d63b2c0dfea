// A table of prices may well have more than is asked of it. Rows are missed only by an aggregate that matches
// on all the keys of its own table, since each of them then belongs to one of that table's series.
#include "runtime/completeness/unused_rows.h"

#include <fmt/core.h>

#include "runtime/messages/wording.h"

namespace tariffc {
namespace {

/// What of the other table a reading should take all of.
enum class Claim : uint8_t { nothing, keys, keys_and_time };

struct Taker {
  const Reading* reading;
  const std::set<ColumnId>* readers;
  Projection demand;
  Claim claim;
};

Claim claim_of(const Program& program, const Reading& reading) {
  const Table& outer = program.tables[reading.demand.table];
  const Lineage lineage(program, reading.demand.table);
  const bool matches_all_keys = std::ranges::all_of(
      outer.keys, [&](ColumnId key) { return std::ranges::count(reading.demand.columns, key) > 0; });
  const bool is_whole = reading.asks == Asks::for_row ? reading.takes_all : matches_all_keys;
  if (reading.allows.other_rows || !is_whole || lineage.is_sparse || lineage.is_filtered ||
      program.tables[lineage.root].timing == Timing::instants)
    return Claim::nothing;
  const Timing timing = program.tables[reading.inner].timing;
  const bool reads_period =
      reading.takes_all || (reading.asks == Asks::for_rows && reading.demand.instant == none);
  const bool takes_periods = reads_period && outer.timing == Timing::regular && timing != Timing::timeless &&
                             timing != Timing::onward;
  return takes_periods ? Claim::keys_and_time : Claim::keys;
}

/// Tables with one set of keys can share a table out between them, so their readings are judged together.
class UnusedRows {
 public:
  UnusedRows(const Context& context, Evidence& evidence, const Projection& supply,
             const std::vector<Taker>& takers)
      : program_(context.program),
        evidence_(evidence),
        projection_(supply),
        takers_(takers),
        left_(supply.columns.size()) {
    for (const Taker& taker : takers) {
      const Table& outer = program_.tables[taker.demand.table];
      if (taker.claim == Claim::keys_and_time && (!grain_ || outer.grain.fits_in(*grain_)))
        grain_ = outer.grain;
    }
    const Table& inner = program_.tables[supply.table];
    if (grain_ && inner.timing == Timing::regular && grain_->fits_in(inner.grain)) grain_ = inner.grain;
    // A span that is longer than the periods that take it is taken if any of them does.
    if (grain_ && evidence.has_span_longer_than(supply.table, *grain_)) grain_.reset();
  }

  std::optional<Diagnostic> find() {
    const Footprint supply = evidence_.supply(projection_, grain_, !grain_);
    Periods claimed;
    for (const Taker& taker : takers_) {
      if (makes_claim(taker, supply)) claimed = united(std::move(claimed), taker.reading->live);
    }
    for (size_t number = 0; number < supply.times.size(); ++number) {
      const TupleIndex::Tuple tuple = supply.tuples[number];
      Periods left = supply.times[number];
      bool is_asked_for = false;
      for (const Taker& taker : takers_) {
        const Footprint& demand = evidence_.demand(taker.demand);
        const uint32_t asked = demand.tuples.find(tuple);
        if (asked == TupleIndex::absent) continue;
        is_asked_for = true;
        left = taker.claim == Claim::keys_and_time && grain_
                   ? without(left, widened(demand.times[asked], program_.zone, *grain_))
                   : Periods{};
      }
      const std::string near = is_asked_for ? "" : near_match(tuple);
      if (near.empty()) left = common(left, claimed);
      if (left.empty()) continue;
      left_.add(tuple, left);
      remarks_.push_back(near);
      is_whole_.push_back(!is_asked_for);
    }
    return left_.times.empty() ? std::nullopt : std::optional(describe());
  }

 private:
  /// An `exists` that always finds its key cannot have missed one.
  bool makes_claim(const Taker& taker, const Footprint& supply) {
    if (taker.claim == Claim::nothing || taker.reading->asks != Asks::whether)
      return taker.claim != Claim::nothing;
    const TupleIndex& asked = evidence_.demand(taker.demand).tuples;
    for (size_t number = 0; number < asked.size(); ++number) {
      if (supply.tuples.find(asked[number]) == TupleIndex::absent) return true;
    }
    return false;
  }

  std::string near_match(TupleIndex::Tuple tuple) {
    const std::vector<ColumnId>& columns = projection_.columns;
    for (size_t i = 0; !has_likenesses_ && i < takers_.size(); ++i) {
      const TupleIndex& asked = evidence_.demand(takers_[i].demand).tuples;
      for (size_t number = 0; number < asked.size(); ++number)
        asked_.emplace(evidence_.likeness(columns, asked[number]),
                       std::pair(takers_[i].demand.table, asked[number]));
    }
    has_likenesses_ = true;
    std::set<std::string> remarks;
    for (auto [near, end] = asked_.equal_range(evidence_.likeness(columns, tuple)); near != end; ++near) {
      remarks.insert(fmt::format("; `{}` has {}, which only looks the same",
                                 program_.tables[near->second.first].name,
                                 evidence_.differing(columns, near->second.second, tuple)));
    }
    return remarks.empty() ? "" : *remarks.begin();
  }

  Diagnostic describe() const {
    const std::vector<ColumnId>& columns = projection_.columns;
    const Table& table = program_.tables[projection_.table];
    std::set<ColumnId> readers;
    for (const Taker& taker : takers_) readers.insert(taker.readers->begin(), taker.readers->end());
    // Keys with a near match come first, since they are surely wrong.
    std::array<std::vector<uint32_t>, 2> numbers;
    uint64_t amount = 0;
    for (uint32_t number = 0; number < left_.times.size(); ++number) {
      numbers[remarks_[number].empty() ? 1 : 0].push_back(number);
      amount += grain_ ? count_in(left_.times[number], program_.zone, *grain_) : 1;
    }
    const size_t count = left_.times.size();
    Diagnostic result =
        warning(Code::unused_rows,
                fmt::format("`{}` has rows{} that {} {} not take", table.name,
                            columns.empty() ? "" : " for " + counted(count, "key"),
                            list_readers(program_, readers), readers.size() == 1 ? "does" : "do"))
            .counting(fmt::format("rows of {} left by {}", table.name, list_readers(program_, readers)),
                      amount);
    for (std::vector<uint32_t>& some : numbers) {
      evidence_.sort_first(columns, left_.tuples, some);
      for (size_t i = 0; i < some.size() && result.notes.size() < listed_cases; ++i)
        result.notes.push_back(describe_rows(some[i]) + remarks_[some[i]]);
    }
    if (count > listed_cases) result.notes.push_back(fmt::format("and {} more", count - listed_cases));
    if (numbers[1].empty()) return std::move(result).note("keys must be spelt alike, to the letter");
    const bool shares = std::ranges::all_of(takers_, [](const Taker& it) { return it.reading->takes_all; });
    return std::move(result).note(
        fmt::format("no row has those keys and that time; if that is normal, add `allowing others` to {}",
                    shares ? "`allocate`" : "the aggregate"));
  }

  std::string describe_rows(uint32_t number) const {
    const std::string keys = projection_.columns.empty()
                                 ? ""
                                 : " for " + evidence_.describe(projection_.columns, left_.tuples[number]);
    if (is_whole_[number]) return "all the rows" + keys;
    const Periods& times = left_.times[number];
    return fmt::format("the rows{} {}{}", keys, evidence_.describe(projection_.table, times[0]),
                       times.size() == 1 ? "" : ", and in " + counted(times.size() - 1, "later period"));
  }

  const Program& program_;
  Evidence& evidence_;
  const Projection& projection_;
  const std::vector<Taker>& takers_;
  std::optional<Grain> grain_;  ///< Time is compared in whole periods of this.
  bool has_likenesses_ = false;
  std::multimap<std::string, std::pair<TableId, TupleIndex::Tuple>> asked_;  ///< By likeness.

  Footprint left_;
  std::vector<std::string> remarks_;  ///< By tuple of `left_`, as is the next.
  std::vector<bool> is_whole_;
};

}  // namespace

std::vector<Projection> needed_to_find_unused_rows(const Program& program, const Reading& reading) {
  if (std::ranges::count(program.roots_of(reading.demand.table), program.root_of(reading.inner)) > 0 &&
      !program.tables[Lineage(program, reading.inner).root].is_union())
    return {};
  // A row that a constant, or a branch, passes over is left out on purpose.
  std::map<ColumnId, ColumnId> matches;
  for (size_t i = 0; i < reading.partition.size(); ++i) {
    if (!reading.is_constant[i]) matches.emplace(reading.partition[i], reading.demand.columns[i]);
  }
  const Claim claim = claim_of(program, reading);
  const bool has_text = std::ranges::any_of(matches, [&](const auto& match) {
    const Type& type = program.columns[match.first].type;
    return type.kind == Kind::text && type.enumeration == none;
  });
  if (claim == Claim::nothing && !has_text) return {};
  Projection demand{reading.demand.table};
  demand.ignores_time = claim != Claim::keys_and_time;
  Projection supply{reading.inner};
  for (const auto& [column, probe] : matches) {
    supply.columns.push_back(column);
    demand.columns.push_back(probe);
  }
  return {demand, supply};
}

Diagnostics find_unused_rows(const Context& context, const ReadersByReading& readings, Evidence& evidence,
                             const std::function<bool(TableId outer, TableId inner)>& sees_all) {
  const Program& program = context.program;
  std::map<Projection, std::vector<Taker>> takers;
  for (const auto& [reading, readers] : readings) {
    const std::vector<Projection> sides = needed_to_find_unused_rows(program, reading);
    const TableId outer = program.root_of(reading.demand.table);
    if (sides.empty() || !evidence.has(reading.demand.table)) continue;
    const bool can_claim = sees_all(outer, program.root_of(reading.inner));
    takers[sides[1]].push_back(
        {&reading, &readers, sides[0], can_claim ? claim_of(program, reading) : Claim::nothing});
  }
  Diagnostics warnings;
  for (const auto& [supply, some] : takers) {
    if (auto warning = UnusedRows(context, evidence, supply, some).find())
      warnings.push_back(std::move(*warning));
  }
  return warnings;
}

}  // namespace tariffc
