#include "runtime/run/run.h"

#include <fmt/core.h>

#include "runtime/completeness/doubtful_keys.h"
#include "runtime/execute/executor.h"
#include "runtime/input/reader.h"
#include "runtime/machine/threads.h"
#include "runtime/program/dates.h"
#include "runtime/reference/reference.h"
#include "runtime/run/audit.h"
#include "runtime/run/sink.h"

namespace tariffc {
namespace {

class Run {
 public:
  Run(const Program& program, const Request& request)
      : job_(program, request),
        program_(job_.program()),
        request_(request),
        needs_(job_.needs()),
        order_(needs_.table_order()),
        context_(program_, job_.schedule(), input_names(request)),
        reader_(context_, needs_, request.inputs,
                {request.keep_going, request.inspect != nullptr, request.select, request.progress}),
        sink_(context_, request) {
    context_.threads = request.threads > 0 ? request.threads : core_count();
    if (request.warns) audit_.emplace(context_, request, job_, reader_.coverage);
  }

  Outcome finish(const NativeEngine* native) {
    require_inputs();
    if (native == nullptr) {
      on_reference();
    } else {
      on_native(*native);
    }
    outcome_.statistics.rows_read = reader_.rows;
    for (const TableId table : order_)
      std::ranges::move(reader_.warnings[table], std::back_inserter(outcome_.notices));
    for (const auto& [table, coverage] : reader_.coverage) {
      if (audit_ && needs_.result_needs_table(table))
        std::ranges::move(find_doubtful_keys(context_, table, coverage),
                          std::back_inserter(outcome_.notices));
    }
    const Causes failures = sink_.failures(std::move(reader_.bad_cells));
    const Period rows = settled_time();
    const auto in_errors = [&](ColumnId id) { return failures.columns.contains(id); };
    if (audit_) std::ranges::move(audit_->warnings(rows, in_errors), std::back_inserter(outcome_.notices));
    remark_on_dates(rows);
    sink_.report(outcome_, failures);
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
      if (!needs_.always_needs_table(id) || !request_.lacks(program_, id)) continue;
      errors.push_back(
          error(Code::missing_input, fmt::format("table `{}` is needed, but was not given", table.name))
              .at(table.span)
              .note(request_.lenient ? fmt::format("add `given {}`", table.name)
                                     : fmt::format("add `--input {}=FILE`", table.name)));
    }
    if (!errors.empty()) throw Refusal(std::move(errors));
  }

  void on_reference() {
    Reference reference(context_, needs_, [&](TableId table) { return reader_.hold(table); });
    for (const TableId table : order_) reference.table(table);
    if (request_.inspect) request_.inspect(context_, reference);
    for (const Output& output : request_.inspect ? std::vector<Output>{} : request_.outputs)
      reference.compute(output.table, computed_for(program_, context_.schedule, output));
    for (const TableId table : order_) {
      if (audit_) audit_->observe(reference.compute(table, audit_->columns_of(table)));
      if (!request_.inspect) sink_.take_all(reference.table(table).frame);
    }
  }

  void on_native(const NativeEngine& native) {
    Sizes sizes{request_.budget.filled_in(), context_.threads, std::vector<uint64_t>(program_.tables.size())};
    for (const Input& input : request_.inputs) {
      if (needs_.needs_table(input.table)) sizes.bytes[input.table] += input.expected_bytes();
    }
    const Plan plan = native.plan(program_, context_.schedule, needs_, request_.outputs, sizes);
    Executor executor(
        context_, needs_, reader_, native.compile, sizes.budget,
        {[&](Slice slice) { return sink_.take(slice); }, [&](const Frame& frame) { sink_.take_all(frame); },
         [&](const Frame& frame) {
           if (audit_) audit_->observe(frame);
         }});
    executor.execute(plan);
    outcome_.statistics = executor.statistics();
  }

  /// It ends before it starts if there are no rows.
  Period settled_time() const {
    Period rows{end_of_time, dawn_of_time};
    for (const auto& [table, coverage] : reader_.coverage) {
      const auto extent =
          needs_.settles(table) && program_.tables[table].has_time() ? coverage.extent() : std::nullopt;
      if (extent) rows = {std::min(rows.start, extent->start), std::max(rows.end, extent->end)};
    }
    return rows;
  }

  void remark_on_dates(Period rows) {
    if (const auto as_of = request_.dating.as_of; as_of && rows.start > rows.end) {
      rows = {program_.zone.midnight(*as_of), program_.zone.midnight(*as_of + 1)};
    }
    if (rows.start > rows.end) return;
    outcome_.revisions_used = revisions_used(program_, context_.schedule, needs_, rows);
    std::ranges::move(remark_on_revisions(program_, context_.schedule, needs_, rows),
                      std::back_inserter(outcome_.notices));
  }

  Job job_;
  const Program& program_;
  const Request& request_;
  const Needs& needs_;
  std::vector<TableId> order_;
  Context context_;
  Reader reader_;
  ResultSink sink_;
  std::optional<Audit> audit_;
  Outcome outcome_;
};

}  // namespace

Outcome run(const Program& program, const Request& request, const NativeEngine* native) {
  return Run(program, request).finish(native);
}

}  // namespace tariffc
