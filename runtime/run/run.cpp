#include "runtime/run/run.h"

#include <fmt/core.h>

#include "runtime/evaluate/reference.h"
#include "runtime/execute/executor.h"
#include "runtime/input/reader.h"
#include "runtime/machine/threads.h"
#include "runtime/run/dates.h"
#include "runtime/run/harvest.h"

namespace tariffc {
namespace {

class Run {
 public:
  Run(const Program& program, const Request& request)
      : program_(program),
        request_(request),
        context_(program, request.dating, input_names(request)),
        needs_(program, context_.schedule, request.outputs, request.lenient),
        reader_(context_, request, needs_),
        harvest_(context_, request) {
    context_.threads = request.threads > 0 ? request.threads : core_count();
  }

  Outcome finish(const NativeEngine* native) {
    require_inputs();
    if (native == nullptr) {
      on_reference();
    } else {
      on_native(*native);
    }
    outcome_.statistics.rows_read = reader_.rows;
    outcome_.notices = std::move(reader_.warnings);
    warn_of_missing_rows();
    remark_on_dates();
    harvest_.report(outcome_, std::move(reader_.bad_cells));
    return std::move(outcome_);
  }

 private:
  static std::vector<std::string> input_names(const Request& request) {
    std::vector<std::string> names;
    names.reserve(request.inputs.size());
    for (const Input& input : request.inputs) names.push_back(input.shown());
    return names;
  }

  void require_inputs() const {
    Diagnostics errors = check_dates(program_, context_.schedule, needs_);
    for (TableId id = 0; id < std::ssize(program_.tables); ++id) {
      const Table& table = program_.tables[id];
      if (table.source != none || !needs_.always_needs_table(id) || request_.gives(id)) continue;
      errors.push_back(
          error(Code::missing_input, fmt::format("table `{}` is needed, but was not given", table.name))
              .at(table.span)
              .note(request_.lenient ? fmt::format("add `given {}`", table.name)
                                     : fmt::format("add `--input {}=FILE`", table.name)));
    }
    if (!errors.empty()) throw Refusal(std::move(errors));
  }

  /// Calls `visit` on each table that is needed.
  template <class Visit>
  void for_each_table(Visit visit) const {
    for (const std::vector<TableId>& group : needs_.table_groups()) std::ranges::for_each(group, visit);
  }

  void note_roll_up(const Frame& frame) {
    TableId table = frame.table;
    while (program_.is_plain_roll_up(table)) table = program_.tables[table].source;
    // Rows that were picked out or cut up leave gaps by design, and so do their roll-ups.
    if (program_.tables[table].source == none && !request_.select)
      reader_.coverage.try_emplace(frame.table, program_, frame);
  }

  void on_reference() {
    Reference reference(context_, needs_, [&](TableId table) { return reader_.hold(table); });
    for_each_table([&](TableId table) { note_roll_up(reference.table(table).frame); });
    if (request_.inspect) return request_.inspect(context_, reference);
    for (const Output& output : request_.outputs) {
      reference.compute(output.table, computed_for(program_, context_.schedule, output));
    }
    for_each_table([&](TableId table) { harvest_.take_all(reference.table(table).frame); });
  }

  void on_native(const NativeEngine& native) {
    const Plan plan = native.plan(program_, context_.schedule, needs_, request_.outputs);
    Executor executor(context_, reader_, native.compile, request_.block_rows,
                      [&](Slice slice) { return harvest_.take(slice); });
    executor.execute(plan);
    for (const auto& [table, held] : executor.held()) {
      note_roll_up(held.frame);
      harvest_.take_all(held.frame);
    }
    outcome_.statistics = executor.statistics();
  }

  void warn_of_missing_rows() {
    std::set<std::tuple<TableId, int64_t, int64_t>> warned;
    const auto warn = [&](TableId inner, Grain grain, const std::string& user) {
      const auto coverage = reader_.coverage.find(inner);
      if (coverage == reader_.coverage.end() || program_.tables[inner].timing == Timing::instants ||
          program_.tables[inner].is_sparse || !warned.emplace(inner, grain.seconds, grain.months).second) {
        return;
      }
      if (auto warning = coverage->second.missing_rows(context_, inner, grain, user))
        outcome_.notices.push_back(std::move(*warning));
    };
    const auto warn_for_table = [&](TableId inner, const Table& outer) {
      if (outer.timing == Timing::regular) warn(inner, outer.grain, outer.name);
    };
    for_each_table(
        [&](TableId table) { warn_for_table(program_.tables[table].source, program_.tables[table]); });
    for (ColumnId id = 0; id < std::ssize(program_.columns); ++id) {
      const Column& column = program_.columns[id];
      if (!needs_.needs(id) || column.role != Role::reduction) continue;
      const Reduction& reduction = column.reduction;
      const TableId inner = program_.columns[reduction.argument].table;
      if (reduction.within && reduction.extent == Extent::all)
        warn(inner, *reduction.within, program_.full_name(id));
      if (reduction.extent == Extent::overlapping && program_.tables[inner].timing == Timing::regular)
        warn_for_table(inner, program_.tables[column.table]);
    }
  }

  void remark_on_dates() {
    Period rows{end_of_time, dawn_of_time};
    for (const auto& [table, coverage] : reader_.coverage) {
      const auto extent =
          needs_.settles(table) && program_.tables[table].has_time() ? coverage.extent() : std::nullopt;
      if (extent) rows = {std::min(rows.start, extent->start), std::max(rows.end, extent->end)};
    }
    if (const auto as_of = request_.dating.as_of; as_of && rows.start > rows.end) {
      rows = {program_.zone.midnight(*as_of), program_.zone.midnight(*as_of + 1)};
    }
    if (rows.start > rows.end) return;
    outcome_.revisions_used = revisions_used(program_, context_.schedule, needs_, rows);
    std::ranges::move(remark_on_revisions(program_, context_.schedule, needs_, rows),
                      std::back_inserter(outcome_.notices));
  }

  const Program& program_;
  const Request& request_;
  Context context_;
  Needs needs_;
  Reader reader_;
  Harvest harvest_;
  Outcome outcome_;
};

}  // namespace

Outcome run(const Program& program, const Request& request, const NativeEngine* native) {
  return Run(program, request).finish(native);
}

}  // namespace tariffc
