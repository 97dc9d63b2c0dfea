#include "runtime/input/sequence.h"

#include <fmt/core.h>

#include <numeric>

#include "runtime/messages/wording.h"
#include "runtime/numbers/decimal.h"
#include "runtime/program/dates.h"

namespace tariffc {

Sequence::Sequence(Context& context, TableId table, bool is_settled, std::vector<Clash> watched)
    : coverage(context.program.tables[table].keys.size()),
      context_(context),
      table_(context.program.tables[table]),
      clock_(context.program.zone),
      watched_(std::move(watched)) {
  if (!is_settled || !table_.has_time() || context.schedule.dating().as_of) return;
  const auto earliest = context.schedule.earliest();
  if (earliest != first_date) earliest_ = earliest ? context.program.zone.midnight(*earliest) : end_of_time;
}

void Sequence::settle(Batch& batch) {
  Frame& frame = batch.frame;
  TupleReader keys(frame, table_.keys);
  int64_t* starts = table_.has_time() ? frame.columns[table_.start].values.data() : nullptr;
  int64_t* ends = table_.has_time() ? frame.columns[table_.end].values.data() : nullptr;
  if (std::exchange(last_file_, batch.binding) != batch.binding) refuse_if_all_are_long(batch);
  to_come_.clear();
  for (const Batch::Ambiguity& each : batch.ambiguities) {
    if (each.column != table_.start || (!batch.unusable.empty() && batch.unusable[each.row])) continue;
    keys.read(each.row);
    ++to_come_[{coverage.series_of(keys.tuple), starts[each.row]}];
  }
  size_t ambiguity = 0;

  for (size_t row = batch.is_timed && watched_.empty() ? cover_runs(batch) : 0; row < frame.size(); ++row) {
    if (!batch.unusable.empty() && batch.unusable[row]) continue;
    keys.read(row);
    const uint32_t series = coverage.series_of(keys.tuple);
    Period period{0, 1};
    if (starts != nullptr) {
      for (; ambiguity < batch.ambiguities.size() && batch.ambiguities[ambiguity].row <= row; ++ambiguity) {
        if (batch.ambiguities[ambiguity].row == row) settle_ambiguity(batch, ambiguity, series);
      }
      const auto found = batch.is_timed ? Period{starts[row], ends[row]}
                                        : period_of(batch, row, series, {starts[row], ends[row]});
      if (!found) continue;
      period = *found;
      starts[row] = period.start;
      ends[row] = period.end;
      if (period.start < earliest_) report_too_early(batch, row, period.start);
    }
    if (!coverage.add(series, period)) report_clash(batch, row, series, period);
    for (Clash& clash : watched_) {
      const bool overlaps = clash.period.start < period.end && period.start < clash.period.end;
      if (!clash.earlier && clash.series == series && overlaps) clash.earlier = frame.origins[row];
    }
  }
  for (const auto& [row, column, cause, is_listed] : batch.bad_cells) {
    if (!batch.errors.empty()) break;
    const FailureId failure = context_.fail(cause.code, column, {}, cause.message, frame, row);
    frame.columns[column].set_failed(row, failure);
    if (is_listed) bad_cells.push_back(failure);
  }
  if (const auto grain = batch.binding->layout.split; grain && batch.errors.empty()) split(batch, *grain);
}

// A time in the repeated hour means its first passing, unless the series is past that already. But where each
// time comes twice in a row, its first sighting is the first passing.
void Sequence::settle_ambiguity(Batch& batch, size_t number, uint32_t series) {
  const auto [row, column, later, ends_the_hour] = batch.ambiguities[number];
  const bool stamps_end = batch.binding->layout.stamps_end;
  const bool is_end = column == table_.end;
  int64_t& stamp = batch.frame.columns[column].values[row];
  const Instant reached =
      is_end && !stamps_end ? batch.frame.integers(table_.start)[row] : coverage.last_end(series);
  bool passed = ends_the_hour ? reached + table_.grain.seconds != stamp
                              : stamp < reached || (stamp == reached && (is_end || stamps_end));
  if (!is_end && table_.timing != Timing::spans) {
    auto& [last, before] = last_sighted_[series];
    const bool goes_on_in_next_batch =
        batch.ambiguities.back().row + 1 == batch.frame.size() && last == before && last != 0;
    const bool comes_again = --to_come_[{series, stamp}] > 0 || goes_on_in_next_batch;
    if (sightings_[{series, stamp}]++ == 0 && comes_again) passed = false;
    before = std::exchange(last, stamp);
  }
  if (passed) stamp = later;
  if (reached <= later || ends_the_hour) return;
  report(
      batch, row,
      error(Code::bad_time, "the row is in the repeated hour, but comes after a later one")
          .note(batch.binding->layout.repeated_hour == RepeatedHour::by_order
                    ? fmt::format("layout `{}` tells that hour by order, so its rows must come oldest first",
                                  batch.binding->layout.name)
                    : "`A` and `DST` can mark either passing, so the rows must come oldest first"));
}

// A file of hourly figures can have the very headings of a file of intervals.
void Sequence::refuse_if_all_are_long(Batch& batch) {
  const std::optional<Grain>& longest = batch.binding->layout.longest;
  if (!longest || longest->seconds >= seconds_per_hour || !batch.unusable.empty() || batch.frame.size() == 0)
    return;
  const std::span ends(batch.frame.integers(table_.end), batch.frame.size());
  const auto is_on_the_hour = [&](Instant end) {
    return clock_.period_at(end, {seconds_per_hour}).start == end;
  };
  if (std::ranges::min(ends) == std::ranges::max(ends) || !std::ranges::all_of(ends, is_on_the_hour)) return;
  report(batch, 0,
         error(Code::bad_file, fmt::format("this is an hourly file, but `{}` has intervals of {} or less",
                                           table_.name, describe(*longest)))
             .note("every time in it is on the hour; to compare it with a table of hours, use `reconcile "
                   "--against`"));
}

void Sequence::time_rows(Batch& batch) const {
  const bool is_regular = table_.timing == Timing::regular;
  if (!batch.unusable.empty() || !batch.ambiguities.empty() || batch.frame.size() == 0) return;
  if (table_.timing == Timing::spans && !batch.binding->layout.stamps_end) {
    const int64_t* opens = batch.frame.integers(table_.start);
    batch.is_timed =
        std::equal(opens, opens + batch.frame.size(), batch.frame.integers(table_.end), std::less());
    if (batch.is_timed) find_runs(batch);
    return;
  }
  if (is_regular ? !table_.grain.fits_in({seconds_per_hour}) : table_.timing != Timing::instants) return;
  const size_t rows = batch.frame.size();
  int64_t* starts = batch.frame.columns[table_.start].values.data();
  int64_t* ends = batch.frame.columns[table_.end].values.data();
  const int64_t length = is_regular ? table_.grain.seconds : 1;
  const int64_t shift = batch.binding->layout.stamps_end ? length : 0;
  const Instant base = starts[0];
  Period all{base, base};
  for (size_t row = 1; row < rows; ++row) {
    if (starts[row] != starts[row - 1] + length && starts[row] != starts[row - 1] &&
        (starts[row] - base) % length != 0)
      return;
    all = {std::min(all.start, starts[row]), std::max(all.end, starts[row])};
  }
  // The rows share a grid, and it must be the local clock's for as long as they last.
  for (Instant at = all.start - shift; is_regular && at <= all.end && at < end_of_time;) {
    const Zone::Stretch& stretch = context_.program.zone.stretch_at(at);
    if ((base + stretch.offset) % length != 0) return;
    at = stretch.period.end;
  }
  for (size_t row = 0; row < rows; ++row) {
    starts[row] -= shift;
    ends[row] = starts[row] + length;
  }
  batch.is_timed = true;
  find_runs(batch);
}

void Sequence::find_runs(Batch& batch) const {
  TupleReader reader(batch.frame, table_.keys);
  const int64_t* starts = batch.frame.integers(table_.start);
  const int64_t* ends = batch.frame.integers(table_.end);
  const size_t rows = batch.frame.size();
  const size_t width = table_.keys.size();
  if (reader.is_scattered(rows)) {
    batch.runs = {Buffer<RowIndex>(rows + 1), reader.all_tuples(rows, width)};
    std::iota(batch.runs.firsts.begin(), batch.runs.firsts.end(), 0);
    return;
  }
  auto& [firsts, keys] = batch.runs = {Buffer<RowIndex>(rows + 1), Buffer<int64_t>(rows * width)};
  size_t count = 0;
  for (size_t row = 0; row < rows;) {
    reader.read(row);
    for (const size_t last = reader.end_of_run(row, rows); row < last; ++count) {
      for (size_t i = 0; i < width; ++i) keys[(count * width) + i] = reader.tuple[i];
      firsts[count] = static_cast<RowIndex>(row);
      for (++row; row < last && starts[row] == ends[row - 1];) ++row;
    }
  }
  firsts[count] = static_cast<RowIndex>(rows);
  firsts.resize(count + 1);
}

size_t Sequence::cover_runs(const Batch& batch) {
  const auto& [firsts, keys] = batch.runs;
  const int64_t* starts = batch.frame.integers(table_.start);
  const int64_t* ends = batch.frame.integers(table_.end);
  const size_t count = firsts.size() - 1;
  Buffer<uint32_t> series(count);
  coverage.number_series(keys.data(), series);
  constexpr size_t ahead = 24;
  for (size_t run = 0; run < count; ++run) {
    if (run + ahead < count) coverage.expect(series[run + ahead], starts[firsts[run + ahead]]);
    const Period period{starts[firsts[run]], ends[firsts[run + 1] - 1]};
    if (period.start < earliest_ || !coverage.add(series[run], period)) return firsts[run];
  }
  return batch.frame.size();
}

std::optional<Period> Sequence::period_of(Batch& batch, size_t row, uint32_t series, Period stamps) {
  const bool stamps_end = batch.binding->layout.stamps_end;
  if (table_.timing == Timing::regular) {
    const Period period = clock_.period_at(stamps.start - (stamps_end ? 1 : 0), table_.grain);
    if ((stamps_end ? period.end : period.start) == stamps.start) return period;
    const Zone& zone = context_.program.zone;
    report(batch, row,
           error(Code::bad_time, fmt::format("`{}` has a row every {}, and none {} at {}", table_.name,
                                             describe(table_.grain), stamps_end ? "ends" : "starts",
                                             format_instant(stamps.start, zone)))
               .note(fmt::format("the nearest times are {} and {}", format_instant(period.start, zone),
                                 format_instant(period.end, zone))));
    return std::nullopt;
  }
  if (table_.timing != Timing::spans) return Period{stamps.start, stamps.start + 1};
  if (stamps_end) return infer_span(batch, row, series, stamps.end);
  if (stamps.start < stamps.end) return stamps;
  report(batch, row, error(Code::bad_time, "the row does not end after it starts"));
  return std::nullopt;
}

std::optional<Period> Sequence::infer_span(Batch& batch, size_t row, uint32_t series, Instant end) {
  const Layout& layout = batch.binding->layout;
  const Period bounds = clock_.period_at(end - 1, layout.restart);
  const Instant reached = coverage.last_end(series);
  const bool continues = reached > bounds.start && reached <= bounds.end;
  if (continues && reached == end) return Period{end - 1, end};  // Left to be reported as a duplicate.
  if (continues && reached > end) {
    report(batch, row,
           error(Code::duplicate_row,
                 fmt::format("the row ends at {}, but earlier rows with its keys already reach {}",
                             format_instant(end, context_.program.zone),
                             format_instant(reached, context_.program.zone)))
               .note(fmt::format(
                   "in layout `{}` an interval starts where the last one ended, so each {}'s rows must "
                   "come once, in time order",
                   layout.name, describe(layout.restart))));
    return std::nullopt;
  }
  const Period period{continues ? reached : bounds.start, end};
  if (layout.longest && period.end - period.start > layout.longest->seconds && long_spans_++ == 0) {
    first_long_span_ =
        warning(Code::long_interval,
                fmt::format("longer than {} min", format_decimal(fraction(layout.longest->seconds, 60))))
            .in(context_.place_of(batch.frame.table, batch.frame.origins[row]))
            .note(fmt::format("the first runs from {} to {}; it may stand in for lost rows, or look ahead in "
                              "a file that was taken during the day",
                              format_instant(period.start, context_.program.zone),
                              format_instant(period.end, context_.program.zone)));
  }
  return period;
}

Diagnostics Sequence::warnings() const {
  if (long_spans_ == 0) return {};
  Diagnostic warning = first_long_span_;
  warning.message =
      fmt::format("`{}` has {} {}", table_.name, counted(long_spans_, "interval"), warning.message);
  return {warning};
}

void Sequence::report(Batch& batch, size_t row, Diagnostic diagnostic) const {
  // Each column may have had its say already, so leave room for these to sort in among them.
  if (batch.errors.size() > listed_errors * (table_.columns.size() + 2)) return;
  batch.errors.push_back(
      std::move(diagnostic).in(context_.place_of(batch.frame.table, batch.frame.origins[row])));
}

void Sequence::report_clash(Batch& batch, size_t row, uint32_t series, Period period) {
  if (clashes.size() >= listed_errors) return;
  const std::string name = context_.name_row(batch.frame, row);
  Diagnostic clash = error(
      Code::duplicate_row,
      name.empty() ? fmt::format("`{}` has no keys and no time, so it can have only one row", table_.name)
                   : fmt::format("`{}` already has a row {} {}", table_.name,
                                 table_.timing == Timing::spans ? "that overlaps the one for" : "for", name));
  if (clashes.size() < watched_.size()) {
    if (const auto earlier = watched_[clashes.size()].earlier) {
      clash.notes.push_back("the earlier row is at " +
                            describe(context_.place_of(batch.frame.table, *earlier)));
    }
  }
  if (const Zone& zone = context_.program.zone;
      batch.binding->layout.has_hours() && batch.binding->layout.repeated_hour == RepeatedHour::marked) {
    if (const Period day = zone.period_at(period.start, {seconds_per_day});
        day.end - day.start != seconds_per_day)
      clash.notes.emplace_back(
          day.end - day.start > seconds_per_day
              ? "the clocks went back that day: set `repeated_hour` or `repeated_hour_column` in the layout"
              : R"(the clocks went forward that day: leave the skipped hour out, or set `repeated_hour = "counted"` or `time_zone` in the layout)");
  }
  if (const Layout& layout = batch.binding->layout;
      layout.stamps_end && layout.repeated_hour == RepeatedHour::marked &&
      context_.program.zone.readings(context_.program.zone.wall_time(period.start)).count == 2)
    clash.notes.emplace_back(R"(the clocks went back then: set `repeated_hour = "by order"` in a layout)");
  clashes.push_back({series, period});
  report(batch, row, std::move(clash));
}

void Sequence::report_too_early(Batch& batch, size_t row, Instant start) {
  earliest_ = dawn_of_time;  // Once is enough.
  report(batch, row,
         too_early(context_.program, context_.schedule, "the row for " + context_.name_row(batch.frame, row),
                   start));
}

void Sequence::split(Batch& batch, Grain grain) {
  Frame& frame = batch.frame;
  const int64_t* starts = frame.integers(table_.start);
  const int64_t* ends = frame.integers(table_.end);
  Clock clock(context_.program.zone);
  std::vector<RowIndex> rows;
  std::vector<Period> pieces;
  for (RowIndex row = 0; row < frame.size(); ++row) {
    for (Instant at = starts[row]; at < ends[row]; at = pieces.back().end) {
      rows.push_back(row);
      pieces.push_back({at, std::min(ends[row], clock.period_at(at, grain).end)});
    }
  }
  if (rows.size() == frame.size()) return;
  frame = frame.gather(rows);
  for (size_t row = 0; row < pieces.size(); ++row) {
    frame.columns[table_.start].values[row] = pieces[row].start;
    frame.columns[table_.end].values[row] = pieces[row].end;
  }
}

}  // namespace tariffc
