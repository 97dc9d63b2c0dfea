#include "runtime/completeness/evidence.h"

#include <fmt/core.h>

#include "runtime/completeness/likeness.h"
#include "runtime/messages/wording.h"

namespace tariffc {

bool Evidence::is_covered(const Projection& projection) const {
  const Program& program = context_.program;
  return program.tables[projection.table].source == none && projection.instant == none &&
         projection.condition == none && !projection.keeps_rows_apart &&
         std::ranges::all_of(projection.columns,
                             [&](ColumnId id) { return program.columns[id].role == Role::key; });
}

void Evidence::want_demand(const Projection& projection) {
  if (is_selective_ || !is_covered(projection))
    gathered_.try_emplace(projection, projection.columns.size(), projection.keeps_rows_apart);
}

void Evidence::want_supply(const Projection& projection) {
  if (!is_covered(projection)) gathered_.try_emplace(projection, projection.columns.size());
}

bool Evidence::has_span_longer_than(TableId table, Grain grain) const {
  const int64_t longest_period =
      grain.seconds + (grain.months * 31 * seconds_per_day) + (grain.is_whole_days() ? seconds_per_hour : 0);
  return longest_spans_.contains(table) && longest_spans_.at(table) > longest_period;
}

void Evidence::observe(const Frame& frame) {
  if (const Table& table = context_.program.tables[frame.table]; table.timing == Timing::spans) {
    const int64_t* starts = frame.integers(table.start);
    const int64_t* ends = frame.integers(table.end);
    int64_t longest = 0;
    for (size_t row = 0; row < frame.size(); ++row) longest = std::max(longest, ends[row] - starts[row]);
    const std::lock_guard lock(mutex_);
    longest_spans_[frame.table] = std::max(longest_spans_[frame.table], longest);
  }
  for (auto& [projection, footprint] : gathered_) {
    if (projection.table != frame.table || frame.size() == 0) continue;
    const Footprint part(context_.program, projection, frame);
    const std::lock_guard lock(mutex_);
    footprint.add(part);
  }
}

const Footprint& Evidence::demand(const Projection& projection) {
  auto found = gathered_.find(projection);
  if (found == gathered_.end())
    found = gathered_.emplace(projection, from_coverage(projection, {}, false)).first;
  if (finished_.insert(projection).second) found->second.finish();
  return found->second;
}

Footprint Evidence::supply(const Projection& projection, std::optional<Grain> grain, bool is_rough) {
  if (is_covered(projection)) return from_coverage(projection, grain, is_rough);
  Footprint footprint = demand(projection);
  for (Periods& each : footprint.times) {
    if (grain) each = widened(each, context_.program.zone, *grain);
  }
  return footprint;
}

Footprint Evidence::from_coverage(const Projection& projection, std::optional<Grain> grain,
                                  bool is_rough) const {
  const Table& table = context_.program.tables[projection.table];
  const std::vector<size_t> positions = positions_in(table.keys, projection.columns);
  Footprint footprint(positions.size());
  const auto coverage = coverage_.find(projection.table);
  for (size_t series = 0; coverage != coverage_.end() && series < coverage->second.size(); ++series) {
    const PeriodSet& its = coverage->second[series];
    Periods periods = !table.has_time() || projection.ignores_time ? Periods{all_time}
                      : table.timing == Timing::onward ? Periods{{its.extent().start, end_of_time}}
                      : is_rough                       ? Periods{its.extent()}
                                                       : its.periods();
    if (grain) periods = widened(periods, context_.program.zone, *grain);
    footprint.add(pick(coverage->second.keys(series), positions), periods);
  }
  footprint.finish();
  return footprint;
}

bool Evidence::has(TableId root) const {
  return std::ranges::any_of(context_.program.roots_of(root),
                             [&](TableId id) { return coverage_.contains(id); });
}

Periods Evidence::extent(TableId root) const {
  if (const Table& table = context_.program.tables[root]; table.source != none) {
    Periods all;
    for (const TableId source : table.sources()) all = united(std::move(all), extent(source));
    if (all.empty() || !table.has_time()) return all.empty() ? all : Periods{all_time};
    return {{all.front().start, all.back().end}};
  }
  const auto extent = has(root) ? coverage_.at(root).extent() : std::nullopt;
  if (!extent) return {};
  const Timing timing = context_.program.tables[root].timing;
  return {timing == Timing::timeless ? all_time
          : timing == Timing::onward ? Period{extent->start, end_of_time}
                                     : *extent};
}

std::string Evidence::describe(const std::vector<ColumnId>& columns, TupleIndex::Tuple tuple) const {
  const Program& program = context_.program;
  std::string text;
  for (size_t i = 0; i < columns.size(); ++i) {
    const Column* named = &program.columns[columns[i]];
    const std::string value = context_.show(Value::of(tuple[i]), named->type);
    // A number that is matched as a key passes through a step that holds it to be whole.
    if (named->name.empty()) {
      const std::vector<ColumnId> reads = context_.schedule.reads(columns[i]);
      if (!reads.empty()) named = &program.columns[reads[0]];
    }
    text += fmt::format("{}{} {}", i == 0 ? "" : ", ", named->name, value);
  }
  return text;
}

std::string Evidence::describe(TableId table, Period period) const {
  const std::string from = "from " + context_.show_time(table, period.start);
  return period.end >= end_of_time ? from + " on" : from + " until " + context_.show_time(table, period.end);
}

std::string Evidence::likeness(const std::vector<ColumnId>& columns, TupleIndex::Tuple tuple) const {
  std::string likeness;
  for (size_t i = 0; i < columns.size(); ++i)
    likeness +=
        (is_text(columns[i]) ? likeness_of(context_.texts[tuple[i]]) : std::to_string(tuple[i])) + "|";
  return likeness;
}

std::string Evidence::differing(const std::vector<ColumnId>& columns, TupleIndex::Tuple tuple,
                                TupleIndex::Tuple other) const {
  std::vector<std::string> texts;
  for (size_t i = 0; i < columns.size(); ++i) {
    if (tuple[i] != other[i]) texts.push_back(in_quotes(context_.texts[tuple[i]]));
  }
  return list_words(texts);
}

void Evidence::sort_first(const std::vector<ColumnId>& columns, const TupleIndex& tuples,
                          std::vector<uint32_t>& numbers) const {
  const auto before = [&](uint32_t a, uint32_t b) {
    for (size_t i = 0; i < columns.size(); ++i) {
      const int64_t first = tuples[a][i];
      const int64_t second = tuples[b][i];
      if (first != second)
        return is_text(columns[i]) ? context_.texts[first] < context_.texts[second] : first < second;
    }
    return false;
  };
  std::ranges::partial_sort(numbers, numbers.begin() + std::min<ptrdiff_t>(listed_cases, std::ssize(numbers)),
                            before);
}

std::string list_readers(const Program& program, const std::set<ColumnId>& readers) {
  std::vector<std::string> names;
  for (const ColumnId id : readers) {
    if (std::ranges::count(names, program.full_name(id)) == 0) names.push_back(program.full_name(id));
  }
  return list_names(names, "and", listed_cases + 1);
}

}  // namespace tariffc
