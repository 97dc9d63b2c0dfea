#include "runtime/run/sink.h"

#include <fmt/core.h>

#include <numeric>

#include "runtime/machine/threads.h"
#include "runtime/messages/wording.h"

namespace tariffc {

Finding ResultSink::describe_finding(ColumnId check, const Frame& frame, size_t row) const {
  const Program& program = context_.program;
  const size_t epoch = context_.epoch_of(frame, row);
  const Version& version = program.columns[check].versions[context_.schedule.version(check, epoch)];
  return {check, context_.name_row(frame, row),
          context_.message_of(check, epoch, [&](ColumnId id) { return frame[id].get(row); }),
          version.citation, context_.place_of(frame.table, frame.origins[row])};
}

std::shared_ptr<const Frame> ResultSink::held_to_requirements(const Output& output, Slice slice) const {
  const Program& program = context_.program;
  std::shared_ptr<Frame> copy;
  for (const ColumnId gate : program.tables[output.table].gates) {
    const Vector& passed = slice.frame[gate];
    for (size_t row = slice.begin; row < slice.end && !passed.states.empty(); ++row) {
      if (passed.states[row] != State::failed) continue;
      if (!copy) {
        std::vector<RowIndex> rows(slice.end - slice.begin);
        std::iota(rows.begin(), rows.end(), slice.begin);
        copy = std::make_shared<Frame>(slice.frame.gather(rows));
      }
      for (auto& [id, cells] : copy->columns) {
        const Column& column = program.columns[id];
        const bool is_figure = column.role == Role::input || column.role == Role::rule ||
                               (column.role == Role::check && !column.is_required);
        const size_t at = row - slice.begin;
        if (!is_figure || cells.state(at) == State::not_in_force) continue;
        cells.set_failed(
            at, context_.failures.join(cells.state(at) == State::failed ? cells.values[at] : no_failure,
                                       passed.values[row]));
      }
    }
  }
  return copy;
}

ResultSink::Inspection ResultSink::inspect(const Output& output, Slice slice) const {
  Inspection found;
  for (const auto* list : {&output.columns, &output.checks}) {
    for (const ColumnId column : *list) {
      const Vector& cells = slice.frame[column];
      bool withdrawn = false;
      for (size_t row = slice.begin; row < slice.end && !cells.states.empty(); ++row) {
        if (cells.states[row] == State::failed) Failures::append(found.failures, cells.values[row]);
        withdrawn = withdrawn || cells.states[row] == State::not_in_force;
      }
      if (withdrawn) found.not_in_force.push_back(column);
    }
  }
  std::vector<const Vector*> checks;
  checks.reserve(output.checks.size());
  for (const ColumnId check : output.checks) checks.push_back(&slice.frame[check]);
  for (size_t row = slice.begin; row < slice.end && !checks.empty(); ++row) {
    for (size_t i = 0; i < checks.size(); ++i) {
      if (checks[i]->state(row) == State::present && checks[i]->values[row] == 0) {
        found.findings.push_back(describe_finding(output.checks[i], slice.frame, row));
      }
    }
  }
  return found;
}

InOrder ResultSink::take(Slice slice) {
  std::vector<InOrder> work;
  for (size_t index = 0; index < request_.outputs.size(); ++index) {
    if (request_.outputs[index].table != slice.frame.table) continue;
    const std::shared_ptr<const Frame> copy = held_to_requirements(request_.outputs[index], slice);
    const Slice rows = copy ? Slice{*copy, 0, copy->size()} : slice;
    if (request_.receive) work.push_back(request_.receive(context_, index, rows));
    work.emplace_back([this, index, copy, found = inspect(request_.outputs[index], rows)]() mutable {
      failures_.insert(failures_.end(), found.failures.begin(), found.failures.end());
      not_in_force_.insert(found.not_in_force.begin(), found.not_in_force.end());
      std::ranges::move(found.findings, std::back_inserter(findings_[index]));
    });
  }
  return [work = std::move(work)] {
    for (const InOrder& each : work) each();
  };
}

void ResultSink::take_all(const Frame& frame) {
  constexpr size_t slice_rows = 8192;
  if (frame.size() <= slice_rows) return take({frame, 0, frame.size()})();
  size_t next = 0;
  Turnstile delivery;
  in_pipeline(context_.threads, {&delivery}, [&]() -> std::function<void(size_t)> {
    if (next == frame.size()) return nullptr;
    const size_t begin = std::exchange(next, std::min(next + slice_rows, frame.size()));
    return [&, slice = Slice{frame, begin, next}](size_t number) { delivery.pass(number, take(slice)); };
  });
}

Causes ResultSink::failures(std::vector<FailureId> bad_cells) const {
  bad_cells.insert(bad_cells.end(), failures_.begin(), failures_.end());
  return context_.failures.causes(std::move(bad_cells), request_.keep_going ? SIZE_MAX : listed_errors);
}

void ResultSink::report(Outcome& outcome, const Causes& causes) {
  for (const Failure& failure : causes.first) outcome.errors.push_back(context_.report(failure));
  if (causes.count > causes.first.size()) {
    outcome.errors.back().notes.push_back(
        fmt::format("{} more cannot be computed; `--keep-going` lists them all, and computes the rest",
                    counted(causes.count - causes.first.size(), "cell")));
  }
  for (auto& some : findings_) std::ranges::move(some, std::back_inserter(outcome.findings));

  std::vector<std::string> names;
  names.reserve(not_in_force_.size());
  for (const ColumnId column : not_in_force_) names.push_back(context_.program.full_name(column));
  if (names.empty()) return;
  outcome.notices.push_back(
      remark(Code::not_in_force, fmt::format("{} {} left empty in rows where not in force", list_names(names),
                                             names.size() == 1 ? "is" : "are")));
}

}  // namespace tariffc
