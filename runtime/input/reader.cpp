#include "runtime/input/reader.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/evaluate/unavailable.h"
#include "runtime/input/feed.h"
#include "runtime/machine/threads.h"

namespace tariffc {
namespace {

void add_once(Diagnostics& notices, const Diagnostic& notice) {
  const bool is_known = std::ranges::any_of(notices, [&](const Diagnostic& known) {
    return known.code == notice.code && (known.message == notice.message || notice.code == Code::encoding) &&
           (notice.severity != Severity::note || known.data.file == notice.data.file);
  });
  if (!is_known) notices.push_back(notice);
}

}  // namespace

Diagnostics Reader::pass(TableId table, Sequence& sequence, const Consumer& consume) {
  Feed feed(context_.program, inputs_, needs_, table);
  Decoder decoder(context_, needs_, table, settings_.keep_going, settings_.traces);
  Diagnostics errors;
  std::atomic<bool> enough = false;
  std::shared_ptr<const Binding> filtered;
  Diagnostics notices;
  uint64_t rows_read = 0;
  uint64_t bytes = bytes_;

  // Gives whether the batch is to be computed.
  const auto settle = [&](const Feed::Part& part, Batch& batch) {
    if (batch.binding && !enough) sequence.settle(batch);
    std::ranges::stable_sort(batch.errors, {},
                             [](const Diagnostic& it) { return std::pair(it.data.line, it.data.column); });
    for (size_t i = 0; i < batch.errors.size() && errors.size() < listed_errors; ++i)
      errors.push_back(std::move(batch.errors[i]));
    enough = errors.size() >= listed_errors;
    if (!errors.empty() || !consume) return false;
    for (const Diagnostic& each : part.notices) add_once(notices, each);
    for (const Diagnostic& each : batch.notices) add_once(notices, each);
    if (batch.binding && !batch.binding->filters.empty()) filtered = batch.binding;
    rows_read += batch.frame.size();
    if (settings_.progress) settings_.progress(bytes += part.bytes);
    return batch.binding != nullptr;
  };
  Turnstile settling;
  Turnstile finishing;
  in_pipeline(context_.threads, {&settling, &finishing}, [&]() -> std::function<void(size_t)> {
    std::optional<Feed::Part> next = enough ? std::nullopt : feed.next();
    if (!next) return nullptr;
    return [&, part = std::move(*next)](size_t number) mutable {
      Batch batch = part.binding ? decoder.decode(feed.grid_of(part), part.binding)
                                 : Batch{.errors = feed.grid_of(part).errors};
      sequence.time_rows(batch);
      bool is_sound = false;
      settling.pass(number, [&] { is_sound = settle(part, batch); });
      const InOrder finish = is_sound ? consume(batch.frame) : [] {};
      finishing.pass(number, finish);
    };
  });
  if (filtered && rows_read == 0)
    add_once(notices, warning(Code::missing_rows,
                              fmt::format("layout `{}` leaves no row to read", filtered->layout.name))
                          .in({filtered->file}));
  std::ranges::move(notices, std::back_inserter(warnings[table]));
  rows += rows_read;
  bytes_ = bytes;
  return errors;
}

bool Reader::can_read_twice(TableId table) const {
  return std::ranges::all_of(
      inputs_, [&](const Input& input) { return input.table != table || input.can_be_read_twice(); });
}

void Reader::stream(TableId table, const Consumer& consume) {
  Sequence sequence(context_, table, needs_.settles(table), {});
  Diagnostics errors = pass(table, sequence, consume);
  if (!sequence.clashes.empty() && can_read_twice(table)) {
    Sequence again(context_, table, needs_.settles(table), sequence.clashes);
    if (Diagnostics fuller = pass(table, again, nullptr); !fuller.empty()) errors = std::move(fuller);
  }
  if (errors.size() == listed_errors)
    errors.back().notes.emplace_back("reading stopped here; there may be more");
  const auto asks_for_layout = [](const std::string& note) {
    return note.find(" a layout") != std::string::npos;
  };
  const auto last = std::find_if(errors.rbegin(), errors.rend(), [&](const Diagnostic& it) {
    return std::ranges::any_of(it.notes, asks_for_layout);
  });
  if (last != errors.rend() && std::ranges::count(last->notes, layout_advice) == 0)
    last->notes.emplace_back(layout_advice);
  if (!errors.empty()) throw Refusal(std::move(errors));
  std::ranges::move(sequence.warnings(), std::back_inserter(warnings[table]));
  bad_cells.insert(bad_cells.end(), sequence.bad_cells.begin(), sequence.bad_cells.end());
  coverage.emplace(table, std::move(sequence.coverage));
}

Frame Reader::empty_frame(TableId table) const {
  Frame frame{table};
  for (const ColumnId id : spine_of(context_.program.tables[table])) frame.columns[id] = {};
  for (const ColumnId id : context_.program.columns_of(table, Role::input)) {
    if (needs_.needs(id)) frame.columns[id] = {};
  }
  return frame;
}

HeldTable Reader::hold(TableId table) {
  HeldTable held{empty_frame(table)};
  const Table& declared = context_.program.tables[table];
  if (!is_given(table) && declared.is_optional) {
    if (needs_.result_needs_table(table))
      warnings[table].push_back(remark(
          Code::missing_input, fmt::format("table `{}` was not given, so it has no rows", declared.name)));
    return held;
  }
  if (!is_given(table)) {
    held.not_given =
        context_.failures.add({Code::missing_input, none, declared.span,
                               fmt::format("some rows need table `{}`, which was not given", declared.name)});
    return held;
  }
  return made_or_unavailable(context_, needs_, table, [&] {
    stream(table, [&](Frame& batch) {
      if (settings_.select) batch = batch.gather(settings_.select(context_, batch));
      return [&] { held.frame.append(std::move(batch)); };
    });
    if (declared.timing == Timing::onward) close_onward_rows(held.frame);
    return std::move(held);
  });
}

void Reader::close_onward_rows(Frame& frame) {
  const Table& table = context_.program.tables[frame.table];
  const Ordering ordering(context_, frame, {.partition = table.keys}, Ordering::Sorting::quick);
  const int64_t* starts = frame.integers(table.start);
  Buffer<int64_t>& ends = frame.columns[table.end].values;
  for (const Ordering::Partition& series : ordering.partitions) {
    for (RowIndex at = series.begin; at < series.end; ++at) {
      ends[ordering.rows[at]] = at + 1 < series.end ? starts[ordering.rows[at + 1]] : end_of_time;
    }
  }
}

}  // namespace tariffc
