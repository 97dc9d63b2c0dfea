#include "tools/verify/gaps.h"

#include <fmt/core.h>

#include "compiler/syntax/comments.h"
#include "runtime/machine/threads.h"
#include "runtime/messages/wording.h"
#include "runtime/run/run.h"
#include "runtime/tables/context.h"
#include "tools/verify/drops.h"
#include "tools/verify/samples.h"

namespace tariffc {
namespace {

/// What a user would see of a run.
struct Result {
  std::map<std::string, std::vector<std::pair<State, std::string>>> rows;  ///< By name.
  std::map<std::string, uint64_t> messages;  ///< What each is about, and how much of that is amiss.

  /// A small example draws warnings even when it is whole, so what counts is one that is new or has grown.
  bool says_more_than(const Result& before) const {
    return std::ranges::any_of(messages, [&](const auto& each) {
      return !before.messages.contains(each.first) || before.messages.at(each.first) < each.second;
    });
  }
};

/// An example or a sample. Each output is run alone, since a user may ask for it alone.
class Trial {
 public:
  Trial(const Program& program, std::string name, Request request)
      : title(std::move(name)), program_(program), request_(std::move(request)) {
    std::set<TableId> tables;
    for (const Input& input : request_.inputs) {
      if (!program.tables[input.table].name.empty() && tables.insert(input.table).second)
        given_.push_back(read_rows(program, request_.inputs, input.table));
    }
    std::erase_if(request_.inputs, [&](const Input& input) { return tables.contains(input.table); });
    for (const Rows& rows : given_) std::ranges::move(drops_of(program, rows), std::back_inserter(drops));
    const Schedule schedule(program, request_.dating);
    for (const Output& output : request_.outputs) {
      whole_.push_back(result_of(output, {}));
      const Needs needs(program, schedule, {output}, true);
      std::erase_if(tables_read_.emplace_back(tables), [&](TableId id) { return !needs.needs_table(id); });
    }
  }

  /// The first figure that the drop changes with no message; nothing if there is none.
  std::optional<std::string> silent_change(const Drop& drop) const {
    for (size_t i = 0; i < whole_.size(); ++i) {
      if (!tables_read_[i].contains(drop.table)) continue;
      try {
        const Result result = result_of(request_.outputs[i], drop);
        if (result.says_more_than(whole_[i])) continue;
        if (auto change = first_change(request_.outputs[i], whole_[i], result)) return change;
      } catch (const Refusal&) {
        continue;
      }
    }
    return std::nullopt;
  }

  std::string title;
  std::vector<Drop> drops;

 private:
  Result result_of(const Output& output, const Drop& drop) const {
    Request request{request_.dating, request_.inputs, {output}, true, request_.lenient, true, 1};
    for (const Rows& rows : given_) request.inputs.push_back(input_of(program_, rows, drop));
    Result result;
    request.receive = [&](const Context& context, size_t /*output*/, Slice slice) -> InOrder {
      for (size_t row = slice.begin; row < slice.end; ++row) {
        auto& cells = result.rows[context.name_row(slice.frame, row)];
        for (const ColumnId id : output.columns) {
          const Value value = slice.frame[id].get(row);
          cells.emplace_back(value.state, context.show_with_unit(value, program_.columns[id].type));
        }
      }
      return [] {};
    };
    const Outcome outcome = run(program_, request, nullptr);
    for (const auto* list : {&outcome.errors, &outcome.notices}) {
      for (const Diagnostic& each : *list) {
        if (each.severity == Severity::note) continue;
        const auto& [subject, amount] = each.tally;
        result.messages[name_of(each.code) +
                        (subject.empty() ? each.message + list_words(each.notes) : subject)] += amount;
      }
    }
    for (const Finding& each : outcome.findings)
      result.messages[program_.full_name(each.check) + each.row + each.message];
    return result;
  }

  /// A row or a cell that is gone is no figure.
  std::optional<std::string> first_change(const Output& output, const Result& before,
                                          const Result& after) const {
    for (const auto& [name, cells] : after.rows) {
      const auto earlier = before.rows.find(name);
      for (size_t i = 0; earlier != before.rows.end() && i < cells.size(); ++i) {
        const auto& [state, text] = earlier->second[i];
        if (cells[i].first != State::present || state == State::failed || cells[i].second == text) continue;
        return fmt::format("`{}`{} goes from {} to {}", program_.full_name(output.columns[i]),
                           name.empty() ? "" : " (" + name + ")", text, cells[i].second);
      }
    }
    return std::nullopt;
  }

  const Program& program_;
  Request request_;
  std::vector<Rows> given_;
  std::vector<Result> whole_;  ///< By output, as is the next.
  std::vector<std::set<TableId>> tables_read_;
};

std::vector<std::unique_ptr<Trial>> trials_of(const Pack& pack, Samples& samples) {
  std::vector<std::pair<std::string, Request>> runs;
  for (const Example& example : pack.examples) {
    Request request{.dating = example.dating, .inputs = example.inputs, .lenient = true};
    for (const Expectation& each : example.expectations)
      request.outputs.push_back({each.table, each.columns});
    runs.emplace_back("example " + in_quotes(example.title), std::move(request));
  }
  for (auto& [name, request] : samples.runs)
    runs.emplace_back(fmt::format("sample `{}`", name), std::move(request));
  std::vector<std::unique_ptr<Trial>> trials(runs.size());
  in_parallel(core_count(), runs.size(), [&](size_t i) {
    trials[i] = std::make_unique<Trial>(pack.program, runs[i].first, std::move(runs[i].second));
  });
  return trials;
}

}  // namespace

Survey survey_gaps(const std::filesystem::path& folder, const Pack& pack) {
  Samples samples = samples_of(folder, pack);
  const std::vector<std::unique_ptr<Trial>> trials = trials_of(pack, samples);
  std::vector<std::pair<const Trial*, const Drop*>> drops;
  for (const auto& trial : trials) {
    for (const Drop& drop : trial->drops) drops.emplace_back(trial.get(), &drop);
  }
  std::vector<std::optional<std::string>> changes(drops.size());
  in_parallel(core_count(), drops.size(),
              [&](size_t i) { changes[i] = drops[i].first->silent_change(*drops[i].second); });

  Survey survey{drops.size()};
  std::map<Span, Diagnostic> by_place;
  for (size_t i = 0; i < drops.size(); ++i) {
    if (!changes[i]) continue;
    const auto& [trial, drop] = drops[i];
    if (std::ranges::any_of(drop->places, [&](Span span) {
          return syntax::is_excused(pack.program.sources[span.file].text, span.begin, syntax::absence_mark);
        })) {
      ++survey.excused;
      continue;
    }
    ++survey.survivors;
    const Span place = drop->places[0];
    by_place
        .try_emplace(place, warning(Code::silent_gap,
                                    fmt::format("to lose {} changes a figure with no message", drop->kind))
                                .at(place))
        .first->second.notes.push_back(
            fmt::format("in {}, without {}: {}", trial->title, drop->words, *changes[i]));
  }
  for (auto& [place, each] : by_place) {
    survey.unnoticed.push_back(std::move(each).note(
        "add a `require` that catches the loss, or say why it cannot be known: `# may be absent: …`"));
  }
  std::ranges::move(samples.warnings, std::back_inserter(survey.unnoticed));
  return survey;
}

}  // namespace tariffc
