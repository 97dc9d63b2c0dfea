#include "runtime/run/harvest.h"

#include <fmt/core.h>

#include "runtime/machine/threads.h"
#include "runtime/messages/wording.h"

namespace tariffc {

Finding Harvest::describe_finding(ColumnId check, const Frame& frame, size_t row) const {
  const Program& program = context_.program;
  const Version& version =
      program.columns[check].versions[context_.schedule.version(check, context_.epoch_of(frame, row))];
  std::string message;
  for (const auto& [text, value] : version.message) {
    message += text;
    if (value == none) continue;
    const Column& shown = program.columns[value];
    message += context_.show_with_unit(frame[value].get(row), shown.type, shown.versions[0].places);
  }
  return {check, context_.name_row(frame, row), std::move(message), version.citation,
          context_.place_of(frame.table, frame.origins[row])};
}

Harvest::Crop Harvest::inspect(const Output& output, Slice slice) const {
  Crop crop;
  for (const auto* list : {&output.columns, &output.checks}) {
    for (const ColumnId column : *list) {
      const Vector& cells = slice.frame[column];
      bool withdrawn = false;
      for (size_t row = slice.begin; row < slice.end && !cells.states.empty(); ++row) {
        if (cells.states[row] == State::failed &&
            (crop.failures.empty() || crop.failures.back() != cells.values[row])) {
          crop.failures.push_back(cells.values[row]);
        }
        withdrawn = withdrawn || cells.states[row] == State::not_in_force;
      }
      if (withdrawn) crop.not_in_force.push_back(column);
    }
  }
  std::vector<const Vector*> checks;
  checks.reserve(output.checks.size());
  for (const ColumnId check : output.checks) checks.push_back(&slice.frame[check]);
  for (size_t row = slice.begin; row < slice.end && !checks.empty(); ++row) {
    for (size_t i = 0; i < checks.size(); ++i) {
      if (checks[i]->state(row) == State::present && checks[i]->values[row] == 0) {
        crop.findings.push_back(describe_finding(output.checks[i], slice.frame, row));
      }
    }
  }
  return crop;
}

InOrder Harvest::take(Slice slice) {
  std::vector<InOrder> work;
  for (size_t index = 0; index < request_.outputs.size(); ++index) {
    if (request_.outputs[index].table != slice.frame.table) continue;
    if (request_.receive) work.push_back(request_.receive(context_, index, slice));
    work.emplace_back([this, index, crop = inspect(request_.outputs[index], slice)]() mutable {
      failures_.insert(failures_.end(), crop.failures.begin(), crop.failures.end());
      not_in_force_.insert(crop.not_in_force.begin(), crop.not_in_force.end());
      std::ranges::move(crop.findings, std::back_inserter(findings_[index]));
    });
  }
  return [work = std::move(work)] {
    for (const InOrder& each : work) each();
  };
}

void Harvest::take_all(const Frame& frame) {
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

void Harvest::report(Outcome& outcome, std::vector<FailureId> bad_cells) {
  bad_cells.insert(bad_cells.end(), failures_.begin(), failures_.end());
  const std::vector<Failure> causes = context_.failures.causes(std::move(bad_cells));
  for (const Failure& failure : causes) {
    if (outcome.errors.size() == listed_errors && !request_.keep_going) {
      outcome.errors.back().notes.push_back(
          fmt::format("{} more cannot be computed; `--keep-going` lists them all, and computes the rest",
                      counted(causes.size() - listed_errors, "cell")));
      break;
    }
    outcome.errors.push_back(context_.report(failure));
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
