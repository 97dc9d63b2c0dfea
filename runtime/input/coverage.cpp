#include "runtime/input/coverage.h"

#include <fmt/core.h>

#include <set>

#include "runtime/evaluate/ordering.h"
#include "runtime/messages/wording.h"
#include "runtime/time/stamp.h"

namespace tariffc {

Coverage::Coverage(const Program& program, const Frame& frame)
    : index_(program.tables[frame.table].keys.size()) {
  const Table& table = program.tables[frame.table];
  TupleReader keys(frame, table.keys);
  const int64_t* starts = frame.integers(table.start);
  const int64_t* ends = frame.integers(table.end);
  for (size_t row = 0; row < frame.size() && starts != nullptr; ++row) {
    keys.read(row);
    add(series_of(keys.tuple), {starts[row], ends[row]});
  }
}

std::optional<Period> Coverage::extent() const {
  if (series_.empty()) return std::nullopt;
  Period all{end_of_time, dawn_of_time};
  for (const PeriodSet& series : series_) {
    const Period its = series.extent();
    all = {std::min(all.start, its.start), std::max(all.end, its.end)};
  }
  return all;
}

std::optional<Diagnostic> Coverage::missing_rows(const Context& context, TableId table, Grain grain,
                                                 const std::string& user) const {
  const Program& program = context.program;

  size_t count = 0;
  std::string first;
  for (size_t number = 0; number < series_.size(); ++number) {
    const std::vector<Period> runs = series_[number].periods();
    std::set<Instant> partial;
    Period hole;
    Instant covered_to = dawn_of_time;
    for (auto run = runs.begin(); run != runs.end(); covered_to = run->end, ++run) {
      const Period opening = program.zone.period_at(run->start, grain);
      const Period closing = program.zone.period_at(run->end - 1, grain);
      const Instant resumes = std::next(run) == runs.end() ? end_of_time : std::next(run)->start;
      const auto note = [&](Instant period, Period uncovered) {
        if (partial.empty()) hole = uncovered;
        partial.insert(period);
      };
      if (opening.start != run->start) note(opening.start, {std::max(opening.start, covered_to), run->start});
      if (closing.end != run->end) note(closing.start, {run->end, std::min(closing.end, resumes)});
    }
    count += partial.size();
    if (partial.empty() || !first.empty()) continue;
    first = fmt::format("the first has no rows from {} to {}", context.show_time(table, hole.start),
                        context.show_time(table, hole.end));
    const std::vector<ColumnId>& keys = program.tables[table].keys;
    for (size_t i = 0; i < keys.size(); ++i) {
      const Column& key = program.columns[keys[i]];
      first += fmt::format("{} {} {}", i == 0 ? " for" : ",", key.name,
                           context.show(Value::of(index_[number][i]), key.type));
    }
  }
  if (count == 0) return std::nullopt;
  return warning(Code::missing_rows, fmt::format("`{}` has rows missing from {} of `{}`",
                                                 program.tables[table].name, counted(count, "period"), user))
      .note(std::move(first))
      .note("totals for those periods cover only the rows that are there");
}

}  // namespace tariffc
